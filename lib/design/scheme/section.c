/* The lines of one section, their values, and the report of what it has changed. */
#include "base/text/decimal.h"
#include "base/text/spelling.h"
#include "design/scheme/editor.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char of_roads[] = "roads that are picked by street, way or within";
static const char of_junctions[] = "a junction that is picked by node or at";

static const struct {
    const char *name;
    enum key key;
    const char *use; /* what it goes with */
} keys[] = {
    {"street", STREET, "changes to roads or a crossing: pick a junction's arm with from"},
    {"way", WAY, "changes to roads or a crossing: pick a junction's arm with from"},
    {"within", WITHIN, "changes to roads"},
    {"direction", DIRECTION, "changes to roads"},
    {"node", NODE, "changes to a junction"},
    {"at", AT, "changes to a junction or a crossing, and not with node"},
    {"from", FROM, "ban or pocket"},
    {"to", TO, "ban"},
    {"classes", CLASSES, "closed, maxspeed, oneway or ban"},
    {"except", EXCEPT, "closed, maxspeed, oneway or ban"},
    {"lane", LANE, "closed"},
    {"length", LENGTH, "pocket"},
    {"diameter", DIAMETER, "control = roundabout"},
    {"major", MAJOR, "control = priority or stop"},
    {"oneway", ONEWAY, of_roads},
    {"lanes", LANES, "roads that are picked by street, way or within, or control = roundabout"},
    {"bus_lane", BUS_LANE, of_roads},
    {"cycle_lane", CYCLE_LANE, of_roads},
    {"maxspeed", MAXSPEED, "roads that are picked by street, way or within, or control = roundabout"},
    {"closed", CLOSED, of_roads},
    {"crossing", CROSSING, "at"},
    {"control", CONTROL, of_junctions},
    {"ban", BAN, of_junctions},
    {"pocket", POCKET, of_junctions},
    {"mode", TIMING, NULL},
    {"offset", TIMING, NULL},
    {"cycle", TIMING, NULL},
    {"splits", TIMING, NULL},
    {"saturation_flow", TIMING, NULL},
    {"green_start", TIMING, NULL},
    {"green_wave", TIMING, NULL},
    {"wave_speed", TIMING, NULL},
    {"critical_gap", GAP, of_junctions},
    {"follow_up", GAP, of_junctions},
};

/* A gap's key may go on after a dot. */
static uint32_t find_key(const char *name)
{
    size_t length = strcspn(name, ".");
    uint32_t i = 0;
    while (i < KERB_COUNT_OF(keys) && (keys[i].key == GAP ? strlen(keys[i].name) != length ||
                                                                strncasecmp(name, keys[i].name, length) != 0
                                                          : strcasecmp(name, keys[i].name) != 0))
        i++;
    return i;
}

bool kerb_section_add(struct editor *editor, const char *name, const char *value, unsigned long number)
{
    uint32_t found = find_key(strncasecmp(name, "phase", strlen("phase")) == 0 ? "mode" : name);
    if (found == KERB_COUNT_OF(keys)) {
        struct kerb_nearest_names nearest = {.word = name};
        for (uint32_t i = 0; i < KERB_COUNT_OF(keys); i++)
            kerb_nearest_offer(&nearest, keys[i].name);
        return EDIT_FAIL(editor, "there is no key \"%.*s\": the nearest are %s", KERB_QUOTED(name),
                         kerb_nearest_list(&nearest));
    }
    enum key key = keys[found].key;
    if (!*value)
        return EDIT_FAIL(editor, "%s has no value", name);
    if (editor->lines.count == KERB_MOST_SECTION_LINES)
        return EDIT_FAIL(editor, "a section may have at most %d settings", KERB_MOST_SECTION_LINES);
    for (uint32_t i = 0; key != STREET && key != WAY && i < editor->lines.count; i++)
        if (strcasecmp(editor->lines.items[i].name, name) == 0)
            return EDIT_FAIL(editor, "%s is already set on line %lu: give each change a section of its own",
                             name, editor->lines.items[i].number);
    if (!got_memory(editor, KERB_RESIZE(editor->lines, (size_t)editor->lines.count + 1)))
        return false;
    struct line *line = &editor->lines.items[editor->lines.count - 1];
    *line = (struct line){key, strdup(name), strdup(value), number, false};
    return got_memory(editor, line->name && line->value);
}

void kerb_section_clear(struct editor *editor)
{
    for (uint32_t i = 0; i < editor->lines.count; i++) {
        free(editor->lines.items[i].name);
        free(editor->lines.items[i].value);
    }
    editor->lines.count = editor->change_count = 0;
    *editor->report = '\0';
}

bool kerb_section_has(const struct editor *editor, enum key key)
{
    for (uint32_t i = 0; i < editor->lines.count; i++)
        if (editor->lines.items[i].key == key)
            return true;
    return false;
}

struct line *kerb_section_next(struct editor *editor, enum key key, struct line *line)
{
    for (line = line ? line + 1 : editor->lines.items; line < KERB_END_OF(editor->lines); line++) {
        if (line->key == key) {
            line->used = true;
            editor->blamed_line = line->number;
            return line;
        }
    }
    return NULL;
}

const char *kerb_section_text(struct editor *editor, enum key key)
{
    const struct line *line = kerb_section_next(editor, key, NULL);
    return line ? line->value : NULL;
}

/* A length may be followed by m, and a speed by km/h or mph. */
bool kerb_section_number(struct editor *editor, enum key key, double low, double high, double *number)
{
    const double mile = 1.609344; /* km */
    const struct line *line = kerb_section_next(editor, key, NULL);
    if (!line)
        return true;
    char digits[KERB_LONGEST_SOURCE_ID + 1];
    int length = (int)strspn(line->value, "+-0123456789.,");
    const char *unit = line->value + length + strspn(line->value + length, " \t");
    int index = 0;
    bool is_known = key == MAXSPEED
                        ? kerb_word_among(unit, (const char *const[]){"km/h|kmh|kph", "mph", NULL}, &index)
                        : key != LANES && strcasecmp(unit, "m") == 0;
    (void)snprintf(digits, sizeof digits, "%.*s", is_known ? length : (int)sizeof digits - 1, line->value);
    if (!kerb_decimal_parse(digits, strchr(digits, ',') ? ',' : '.', number, editor->error))
        return KERB_FAIL_WITHIN(editor->error, "%s", line->name);
    *number *= index ? mile : 1;
    if (key == LANES && *number != floor(*number))
        return EDIT_FAIL(editor, "lanes is a whole number, for each direction");
    return (*number >= low && *number <= high) ||
           EDIT_FAIL(editor, "%s: %s is out of range: give %g to %g", line->name, line->value, low, high);
}

/* Blanks, hyphens and underscores within a word are all alike. */
static bool is_spelt(const char *text, const char *word, size_t length)
{
    for (size_t i = 0; i < length; i++)
        if (!text[i] ||
            (strncasecmp(text + i, word + i, 1) != 0 && !(strchr(" -_", text[i]) && strchr(" -", word[i]))))
            return false;
    return !text[length];
}

bool kerb_word_among(const char *text, const char *const *words, int *index)
{
    for (int i = 0; words[i]; i++) {
        for (const char *word = words[i]; *word; word += strcspn(word, "|"), word += *word == '|') {
            if (is_spelt(text, word, strcspn(word, "|"))) {
                *index = i;
                return true;
            }
        }
    }
    return false;
}

bool kerb_section_word(struct editor *editor, enum key key, const char *const *words, int *index)
{
    const struct line *line = kerb_section_next(editor, key, NULL);
    if (!line || kerb_word_among(line->value, words, index))
        return true;
    char list[sizeof editor->error->message / 2] = "";
    for (int i = 0; words[i]; i++)
        (void)snprintf(list + strlen(list), sizeof list - strlen(list), "%s%.*s",
                       i == 0         ? ""
                       : words[i + 1] ? ", "
                                      : " or ",
                       (int)strcspn(words[i], "|"), words[i]);
    return EDIT_FAIL(editor, "%s cannot be \"%.*s\": give %s", line->name, KERB_QUOTED(line->value), list);
}

bool kerb_next_item(const char **list, char item[KERB_LONGEST_SOURCE_ID + 1])
{
    *list += strspn(*list, ",; \t");
    size_t length = strcspn(*list, ",;");
    (void)snprintf(item, KERB_LONGEST_SOURCE_ID + 1, "%.*s", (int)length, *list);
    (void)kerb_text_trim(item);
    *list += length;
    return length > 0;
}

static bool read_kinds(struct editor *editor, enum key key, unsigned *kinds)
{
    static const char *const words[] = {"car|cars",  "truck|trucks|lorry|lorries|hgv|hgvs",
                                        "bus|buses", "bicycle|bicycles|bike|bikes",
                                        "motor",     "all",
                                        NULL};
    static const unsigned sets[] = {KERB_KIND_BIT(KERB_CAR), KERB_KIND_BIT(KERB_TRUCK),
                                    KERB_KIND_BIT(KERB_BUS), KERB_KIND_BIT(KERB_BICYCLE),
                                    KERB_MOTOR_KINDS,        KERB_VEHICLE_KINDS};
    const char *list = kerb_section_text(editor, key);
    char item[KERB_LONGEST_SOURCE_ID + 1];
    *kinds = list ? 0 : *kinds;
    while (list && kerb_next_item(&list, item)) {
        char *rest = NULL;
        for (const char *word = strtok_r(item, " \t", &rest); word; word = strtok_r(NULL, " \t", &rest)) {
            int index = 0;
            if (!kerb_word_among(word, words, &index))
                return EDIT_FAIL(editor,
                                 "there is no class \"%.*s\": give car, truck, bus, bicycle, motor or all",
                                 KERB_QUOTED(word));
            *kinds |= sets[index];
        }
    }
    return true;
}

bool kerb_section_kinds(struct editor *editor, unsigned *kinds)
{
    unsigned long blamed_line = editor->blamed_line;
    unsigned exempt = 0;
    *kinds = KERB_VEHICLE_KINDS;
    if (!read_kinds(editor, CLASSES, kinds) || !read_kinds(editor, EXCEPT, &exempt))
        return false;
    *kinds &= ~exempt;
    editor->blamed_line = *kinds ? blamed_line : editor->blamed_line;
    return *kinds || EDIT_FAIL(editor, "this leaves no class for the change to bind");
}

bool kerb_section_is_spent(struct editor *editor)
{
    for (const struct line *line = editor->lines.items; line < KERB_END_OF(editor->lines); line++) {
        if (line->used)
            continue;
        editor->blamed_line = line->number;
        return EDIT_FAIL(editor, "%s has no use in this section: it goes with %s", line->name,
                         line->key == TIMING ? "one street, or a junction that is picked by node or at"
                                             : keys[find_key(line->name)].use);
    }
    return true;
}

static KERB_PRINTF(2, 0) void report(struct editor *editor, const char *format, va_list values)
{
    size_t used = strlen(editor->report);
    (void)vsnprintf(editor->report + used, sizeof editor->report - used, format, values);
}

void kerb_report_more(struct editor *editor, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    report(editor, format, values);
    va_end(values);
}

void kerb_report_change(struct editor *editor, const char *format, ...)
{
    kerb_report_more(editor, "%s", editor->change_count++ ? "; " : ": ");
    va_list values;
    va_start(values, format);
    report(editor, format, values);
    va_end(values);
}

void kerb_report_kinds(struct editor *editor, const char *preposition, unsigned kinds)
{
    for (enum kerb_kind kind = 0; kinds != KERB_VEHICLE_KINDS && kind < KERB_VEHICLE_KIND_COUNT; kind++)
        if (kinds & KERB_KIND_BIT(kind))
            kerb_report_more(editor, " %s %s", kinds & (KERB_KIND_BIT(kind) - 1) ? "and" : preposition,
                             kerb_kind_name(kind));
}

bool kerb_section_keep(struct editor *editor, enum key key, const char *heading)
{
    struct kerb_scheme *scheme = &editor->graph->scheme;
    const char *slash = strrchr(editor->path, '/');
    for (struct line *line = NULL; (line = kerb_section_next(editor, key, line));) {
        char origin[sizeof editor->error->message];
        (void)snprintf(origin, sizeof origin, "%s: line %lu", slash ? slash + 1 : editor->path, line->number);
        if (!got_memory(editor, KERB_RESIZE(scheme->settings, (size_t)scheme->settings.count + 1)))
            return false;
        struct kerb_junction_setting *setting = &scheme->settings.items[scheme->settings.count - 1];
        *setting =
            (struct kerb_junction_setting){strdup(heading), strdup(line->name), strdup(line->value),
                                           strdup(origin), key == GAP ? KERB_FOR_GAPS : KERB_FOR_PLANS};
        if (!got_memory(editor, setting->heading && setting->key && setting->value && setting->origin) ||
            (editor->calls->check && !editor->calls->check(setting, editor->error)))
            return false;
        kerb_report_change(editor, "%s %s", line->name, line->value);
    }
    return true;
}
