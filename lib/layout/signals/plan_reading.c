/* Reads plans section by section into copies, which reach the network only once the whole file is good. */
#include "base/files/input.h"
#include "base/limits.h"
#include "base/text/decimal.h"
#include "base/text/settings_file.h"
#include "base/text/spelling.h"
#include "layout/plans.h"
#include "layout/signals/plan_calls.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    HIGHEST_PHASE = 99,
    MOST_TIMING_KEYS = 32
};

enum field {
    OFFSET,
    GREEN, /* this and the rest belong to a phase */
    MIN_GREEN,
    MAX_GREEN,
    AMBER,
    ALL_RED,
    LATE_AMBER,
    FIELD_COUNT
};

static const struct {
    const char *key;
    float least, most, usual; /* s */
} fields[FIELD_COUNT] = {
    [OFFSET] = {"offset", 0, 3600, 0},      [GREEN] = {"green", 0, 0, 0},
    [MIN_GREEN] = {"min_green", 1, 600, 6}, [MAX_GREEN] = {"max_green", 1, 600, 0},
    [AMBER] = {"amber", 0, 10, 3},          [ALL_RED] = {"all_red", 0, 60, 1},
    [LATE_AMBER] = {"late_amber", 0, 0, 0},
};

struct part {
    unsigned long first_line, lines[FIELD_COUNT]; /* 0 if not given */
    float seconds[FIELD_COUNT];
    uint32_t green, late_amber;
};

struct section {
    unsigned long line;  /* of its heading; 0 before the first section */
    uint32_t controller; /* KERB_NONE under the heading of a street, or of all */
    struct kerb_signal_timing timing;
    unsigned long timing_lines[MOST_TIMING_KEYS];
    struct kerb_signal_group groups[KERB_MAX_SIGNALS];
    struct part parts[HIGHEST_PHASE + 1]; /* the controller's own settings, then each phase by its number */
};

struct reading {
    const char *name;
    const struct kerb_network *network;
    struct kerb_warnings *warnings;
    struct kerb_junction_finder finder;
    struct kerb_foe_groups *foes;
    unsigned long *heading_lines;                /* for each controller */
    struct kerb_controller *controllers;         /* their first_phase is in `phases` */
    struct KERB_ARRAY(struct kerb_phase) phases; /* the network's, then the file's */
    struct section section;
    struct kerb_timings *timings;
    uint32_t wide_timings;
    const char *origin; /* of the scheme's setting in hand; NULL in a file */
};

static bool find_field(const char *key, uint32_t *number, enum field *field, struct kerb_error *error)
{
    enum {
        DECIMAL = 10
    };
    const char *name = key;
    *number = 0;
    if (strncasecmp(key, "phase", strlen("phase")) == 0) {
        char *end = NULL;
        long value = strtol(key + strlen("phase"), &end, DECIMAL);
        if (value < 1 || value > HIGHEST_PHASE || *end != '.')
            return KERB_FAIL(error, "there is no key \"%s\": number phases from 1 to %d, as in phase1.green",
                             key, HIGHEST_PHASE);
        *number = (uint32_t)value;
        name = end + 1;
    }
    *field = *number > 0 ? GREEN : OFFSET;
    for (enum field other = *field; other < FIELD_COUNT; other++)
        if (kerb_spelling_distance(name, fields[other].key) <
            kerb_spelling_distance(name, fields[*field].key))
            *field = other;
    const char *nearest = fields[*field].key;
    for (uint32_t i = 0; *number == 0 && kerb_timing_key(i); i++)
        if (kerb_spelling_distance(name, kerb_timing_key(i)) < kerb_spelling_distance(name, nearest))
            nearest = kerb_timing_key(i);
    if (*field >= GREEN && nearest == fields[*field].key &&
        (*number == 0 || strcasecmp(name, fields[*field].key) != 0))
        return KERB_FAIL(error, "there is no key \"%s\": the nearest is phase%u.%s", key,
                         *number > 0 ? *number : 1, fields[*field].key);
    return strcasecmp(name, fields[*field].key) == 0 ||
           KERB_FAIL(error, "there is no key \"%s\": the nearest is %s", key, nearest);
}

static bool read_groups(const struct reading *reading, const char *text, uint32_t *green,
                        struct kerb_error *error)
{
    static const char separators[] = " \t,;";
    if (strcasecmp(text, "none") == 0)
        return true;
    for (text += strspn(text, separators); *text; text += strspn(text, separators)) {
        size_t length = strcspn(text, separators);
        uint32_t group = 0;
        if (!kerb_find_group(reading->section.groups,
                             reading->controllers[reading->section.controller].signal_count, text, length,
                             &group, error))
            return false;
        *green |= 1U << group;
        text += length;
    }
    return *green != 0 || KERB_FAIL(error, "list the groups that may go, or write none");
}

static bool read_seconds(struct part *part, enum field field, const char *text, struct kerb_error *error)
{
    double seconds = 0;
    if (!kerb_decimal_parse(text, '.', &seconds, error))
        return false;
    if (seconds < fields[field].least || seconds > fields[field].most)
        return KERB_FAIL(error, "%s is out of range: give %g to %g s", text, fields[field].least,
                         fields[field].most);
    part->seconds[field] = (float)seconds;
    return true;
}

static bool read_value(const struct reading *reading, struct part *part, enum field field, const char *text,
                       struct kerb_error *error)
{
    return field == GREEN || field == LATE_AMBER
               ? read_groups(reading, text, field == GREEN ? &part->green : &part->late_amber, error)
               : read_seconds(part, field, text, error);
}

/* KERB_NONE if it is no key of a timing. */
static uint32_t find_timing_key(const char *key)
{
    for (uint32_t i = 0; kerb_timing_key(i); i++)
        if (strcasecmp(key, kerb_timing_key(i)) == 0)
            return i;
    return KERB_NONE;
}

bool kerb_plan_setting_check(const struct kerb_junction_setting *setting, struct kerb_error *error)
{
    uint32_t number = find_timing_key(setting->key);
    enum field field = OFFSET;
    if (number != KERB_NONE)
        return kerb_timing_set(&(struct kerb_signal_timing){0}, number, setting->value, error) ||
               KERB_FAIL_WITHIN(error, "%s", setting->key);
    return find_field(setting->key, &number, &field, error) &&
           (field == GREEN || field == LATE_AMBER ||
            read_seconds(&(struct part){0}, field, setting->value, error) ||
            KERB_FAIL_WITHIN(error, "%s", setting->key));
}

static float seconds_of(const struct part *part, enum field field)
{
    return part->lines[field] ? part->seconds[field] : fields[field].usual;
}

static bool add_phase(struct reading *reading, uint32_t number, unsigned long *blamed_line,
                      struct kerb_error *error)
{
    const struct part *part = &reading->section.parts[number];
    struct kerb_phase phase = {.green = part->green,
                               .min_green = seconds_of(part, MIN_GREEN),
                               .max_green = seconds_of(part, MAX_GREEN),
                               .amber = seconds_of(part, AMBER),
                               .all_red = seconds_of(part, ALL_RED),
                               .late_amber = part->late_amber & ~part->green};
    if (!part->lines[GREEN] || !part->lines[MAX_GREEN]) {
        *blamed_line = part->first_line;
        return KERB_FAIL(error, "phase%u.%s is missing: a section with phases must give the whole cycle",
                         number, fields[part->lines[GREEN] ? MAX_GREEN : GREEN].key);
    }
    if (phase.min_green > phase.max_green && part->lines[MIN_GREEN]) {
        *blamed_line = part->lines[MIN_GREEN];
        return KERB_FAIL(error, "phase%u.min_green is %g s, which is more than its max_green of %g s", number,
                         phase.min_green, phase.max_green);
    }
    phase.min_green = fminf(phase.min_green, phase.max_green);
    return KERB_PUSH(reading->phases, phase) || KERB_NO_MEMORY(error);
}

/* The signals that the network's own plan ever shows green together with `signal`. */
static uint32_t companions_of(const struct kerb_network *network, const struct kerb_controller *controller,
                              uint32_t signal)
{
    uint32_t companions = 0;
    for (uint32_t i = 0; i < controller->phase_count; i++) {
        uint32_t green = network->phases.items[controller->first_phase + i].green;
        companions |= green & 1U << signal ? green : 0;
    }
    return companions;
}

static void warn_of_crossing(const struct reading *reading, const struct part *part)
{
    const struct section *section = &reading->section;
    const struct kerb_controller *original = &reading->network->controllers.items[section->controller];
    for (uint32_t signal = 0; signal < original->signal_count; signal++) {
        uint32_t crossing = part->green & reading->foes[original->first_signal + signal].crossing &
                            ~companions_of(reading->network, original, signal);
        if (part->green & 1U << signal && crossing) {
            kerb_warn(
                reading->warnings,
                "a phase is green for straight-ahead movements that cross, so one gives way to the other",
                "%s: line %lu: %s and %s", reading->name, part->lines[GREEN], section->groups[signal].name,
                section->groups[__builtin_ctz(crossing)].name);
            return;
        }
    }
}

/* A plan that is only retimed keeps the network's calls. */
static void set_calls(struct reading *reading)
{
    const struct kerb_controller *edited = &reading->controllers[reading->section.controller];
    const struct kerb_controller *original =
        &reading->network->controllers.items[reading->section.controller];
    struct kerb_phase *phases = reading->phases.items + edited->first_phase;
    bool retimed = edited->phase_count == original->phase_count;
    for (uint32_t i = 0; retimed && i < edited->phase_count; i++) {
        const struct kerb_phase *before = &reading->network->phases.items[original->first_phase + i];
        retimed = phases[i].green == before->green;
        phases[i].calls = before->calls;
    }
    if (!retimed)
        kerb_choose_calls(phases, edited->phase_count, reading->section.groups,
                          reading->foes + edited->first_signal, edited->signal_count);
}

static bool keep_plan(struct reading *reading, unsigned long *blamed_line, struct kerb_error *error)
{
    const struct section *section = &reading->section;
    struct kerb_controller *controller = &reading->controllers[section->controller];
    if (section->parts[0].lines[OFFSET])
        controller->offset = section->parts[0].seconds[OFFSET];
    uint32_t first_phase = reading->phases.count;
    uint32_t served = 0;
    for (uint32_t number = 1; number <= HIGHEST_PHASE; number++) {
        if (section->parts[number].first_line == 0)
            continue;
        if (!add_phase(reading, number, blamed_line, error))
            return false;
        warn_of_crossing(reading, &section->parts[number]);
        served |= section->parts[number].green;
    }
    if (reading->phases.count == first_phase)
        return true;
    for (uint32_t signal = 0; signal < controller->signal_count; signal++) {
        if (!(served & 1U << signal) &&
            kerb_is_cycle_link(&reading->network->links.items[section->groups[signal].link])) {
            kerb_warn(reading->warnings,
                      "a plan leaves out the group of a cycleway, which then gives way in every phase",
                      "group %s", section->groups[signal].name);
            for (uint32_t phase = first_phase; phase < reading->phases.count; phase++)
                reading->phases.items[phase].green |= 1U << signal;
        } else if (!(served & 1U << signal)) {
            *blamed_line = section->line;
            return KERB_FAIL(error,
                             "group %s is never green, so its traffic would wait for ever: add it to a phase",
                             section->groups[signal].name);
        }
    }
    controller->first_phase = first_phase;
    controller->phase_count = reading->phases.count - first_phase;
    set_calls(reading);
    return true;
}

/* A junction's mode alone needs no timing. */
static bool close_section(struct reading *reading, unsigned long *blamed_line, struct kerb_error *error)
{
    const struct section *section = &reading->section;
    const struct kerb_signal_timing *timing = &section->timing;
    if (section->line == 0)
        return true;
    if (section->controller != KERB_NONE && !keep_plan(reading, blamed_line, error))
        return false;
    if (section->controller != KERB_NONE && timing->given <= 1) {
        if (timing->given)
            reading->controllers[section->controller].actuated = timing->actuated;
        return true;
    }
    bool ok = kerb_timing_check(timing, error) &&
              (!timing->has_start || !section->parts[0].lines[OFFSET] ||
               KERB_FAIL(error, "offset and green_start both say when the cycle begins: keep one")) &&
              (KERB_PUSH(*reading->timings, *timing) || KERB_NO_MEMORY(error));
    *blamed_line = ok ? *blamed_line : section->line;
    return ok;
}

/* Of two sets of signals with one name, a heading means the first that has no plan yet. */
static unsigned merit_of(const void *context, uint32_t junction)
{
    const struct reading *reading = context;
    uint32_t controller = reading->network->junctions.items[junction].controller;
    return controller == KERB_NONE ? 0 : 1U + (reading->heading_lines[controller] == 0);
}

static bool open_section(struct reading *reading, const struct kerb_setting *setting,
                         struct kerb_error *error)
{
    const char *heading = setting->section;
    uint32_t controller = KERB_NONE;
    reading->section = (struct section){setting->section_line, KERB_NONE, .timing.controller = KERB_NONE};
    struct kerb_signal_timing *timing = &reading->section.timing;
    if (reading->origin)
        (void)snprintf(timing->origin, sizeof timing->origin, "%s", reading->origin);
    else
        (void)snprintf(timing->origin, sizeof timing->origin, "%s: line %lu", reading->name,
                       setting->section_line);
    if (strncasecmp(heading, "street ", strlen("street ")) == 0)
        (void)snprintf(timing->street, sizeof timing->street, "%s",
                       heading + strlen("street") + strspn(heading + strlen("street"), " "));
    if (*timing->street || strcasecmp(heading, "all") == 0)
        return ++reading->wide_timings <= KERB_MOST_SCHEME_SECTIONS ||
               KERB_FAIL(error, "at most %d sections may be for streets", KERB_MOST_SCHEME_SECTIONS);
    if (!kerb_find_controller(&reading->finder, setting->section, &controller, error))
        return false;
    if (reading->heading_lines[controller] != 0)
        return KERB_FAIL(error, "these signals already have a plan, on line %lu: keep one of the two",
                         reading->heading_lines[controller]);
    reading->heading_lines[controller] = reading->origin ? 0 : setting->section_line;
    reading->section.controller = timing->controller = controller;
    kerb_name_groups(reading->network, &reading->network->controllers.items[controller],
                     reading->section.groups);
    return true;
}

static bool take_setting(void *context, const struct kerb_setting *setting, struct kerb_error *error)
{
    struct reading *reading = context;
    if (reading->section.line == 0 || reading->section.line != setting->section_line) {
        if (!close_section(reading, setting->blamed_line, error))
            return false;
        if (!open_section(reading, setting, error)) {
            *setting->blamed_line = setting->section_line ? setting->section_line : setting->line;
            return false;
        }
    }
    struct section *section = &reading->section;
    uint32_t key = find_timing_key(setting->key);
    uint32_t number = 0;
    enum field field = OFFSET;
    if (key == KERB_NONE && !find_field(setting->key, &number, &field, error))
        return false;
    if (key == KERB_NONE && section->controller == KERB_NONE)
        return KERB_FAIL(error, "%s can be set only for one junction", setting->key);
    struct part *part = &section->parts[number];
    unsigned long *line = key == KERB_NONE ? &part->lines[field] : &section->timing_lines[key];
    if (*line != 0)
        return KERB_FAIL(error, "%s is already set on line %lu: keep one of the two", setting->key, *line);
    *line = setting->line;
    part->first_line = part->first_line ? part->first_line : setting->line;
    return (key == KERB_NONE ? read_value(reading, part, field, setting->value, error)
                             : kerb_timing_set(&section->timing, key, setting->value, error)) ||
           KERB_FAIL_WITHIN(error, "%s", setting->key);
}

/* A run of settings under one heading is a section, until a key comes again. */
static bool take_scheme(struct reading *reading, const struct kerb_scheme *scheme, struct kerb_error *error)
{
    const struct kerb_junction_setting *all = scheme->settings.items;
    unsigned long unused = 0;
    for (uint32_t first = 0, end; first < scheme->settings.count; first = end) {
        bool ok = true;
        reading->origin = reading->name = all[first].origin ? all[first].origin : "the scheme";
        for (end = first; ok && end < scheme->settings.count; end++) {
            bool belongs =
                all[end].use == KERB_FOR_PLANS && strcmp(all[end].heading, all[first].heading) == 0;
            for (uint32_t i = first; belongs && i < end; i++)
                belongs = strcasecmp(all[i].key, all[end].key) != 0;
            if (!belongs)
                break;
            ok = take_setting(reading,
                              &(struct kerb_setting){all[end].heading, all[end].key, all[end].value, end + 1,
                                                     first + 1, &unused},
                              error);
        }
        if (!ok || !close_section(reading, &unused, error))
            return KERB_FAIL_WITHIN(error, "%s", reading->origin);
        reading->section.line = 0;
        end += end == first;
    }
    reading->origin = NULL;
    return true;
}

/* A file's own plan for a junction takes the place of how the scheme has timed it. */
static bool take_file(struct reading *reading, const char *path, struct kerb_error *error)
{
    struct kerb_timings *timings = reading->timings;
    uint32_t from_scheme = timings->count;
    uint32_t kept = 0;
    unsigned long line = 0;
    reading->name = kerb_path_is_standard(path) ? "standard input" : path;
    if (!kerb_settings_read(path, take_setting, reading, reading->warnings, error) ||
        !(close_section(reading, &line, error) ||
          KERB_FAIL_WITHIN(error, "%s: line %lu", reading->name, line)))
        return false;
    for (uint32_t i = 0; i < timings->count; i++)
        if (i >= from_scheme || timings->items[i].controller == KERB_NONE ||
            !reading->heading_lines[timings->items[i].controller])
            timings->items[kept++] = timings->items[i];
    timings->count = kept;
    return true;
}

static bool copy_plans(struct reading *reading)
{
    const struct kerb_network *network = reading->network;
    reading->foes = kerb_find_foe_groups(network);
    if (!reading->foes || !KERB_ALLOCATE(reading->heading_lines, network->controllers.count) ||
        !KERB_ALLOCATE(reading->controllers, network->controllers.count) ||
        !KERB_RESIZE(reading->phases, network->phases.count))
        return false;
    for (uint32_t i = 0; i < network->controllers.count; i++)
        reading->controllers[i] = network->controllers.items[i];
    for (uint32_t i = 0; i < network->phases.count; i++)
        reading->phases.items[i] = network->phases.items[i];
    return true;
}

/* Leaves the phases in the order of their controllers, with none unused. */
static bool install_plans(const struct reading *reading, struct kerb_network *network)
{
    if (!KERB_RESERVE(network->phases, reading->phases.count))
        return false;
    network->phases.count = 0;
    for (uint32_t i = 0; i < network->controllers.count; i++) {
        const struct kerb_controller *edited = &reading->controllers[i];
        network->controllers.items[i] = *edited;
        network->controllers.items[i].first_phase = network->phases.count;
        for (uint32_t phase = 0; phase < edited->phase_count; phase++)
            network->phases.items[network->phases.count++] =
                reading->phases.items[edited->first_phase + phase];
    }
    return true;
}

bool kerb_plans_read(const char *path, const struct kerb_graph *graph, struct kerb_network *network,
                     struct kerb_timings *timings, struct kerb_warnings *warnings, struct kerb_error *error)
{
    if (!path && !kerb_scheme_has_settings(&graph->scheme, KERB_FOR_PLANS))
        return true;
    struct reading reading = {
        .timings = timings,
        .network = network,
        .warnings = warnings,
        .finder = {.graph = graph, .network = network, .merit = merit_of, .context = &reading}};
    bool ok =
        ((copy_plans(&reading) && kerb_junction_finder_open(&reading.finder)) || KERB_NO_MEMORY(error)) &&
        take_scheme(&reading, &graph->scheme, error) && (!path || take_file(&reading, path, error)) &&
        (install_plans(&reading, network) || KERB_NO_MEMORY(error));
    kerb_junction_finder_close(&reading.finder);
    free(reading.foes);
    free(reading.heading_lines);
    free(reading.controllers);
    free(reading.phases.items);
    return ok;
}
