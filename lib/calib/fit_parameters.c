/* Which parameters are fitted, and within what bounds. The bounds are the parameters' declared ranges. */
#include "calib/plan.h"

#include "base/text/decimal.h"
#include "base/text/text.h"

#include <string.h>
#include <strings.h>

/* A name with _strength and _range after it stands for the two. */
#define USUAL_IN_AREAS                                                                                       \
    "relaxation,start_rate,response,from_pedestrian,from_bicycle,from_car,headway,"                          \
    "alignment,alignment_range,alignment_speed,conflict_weight,conflict_margin,"                             \
    "yielding,yield_lead,yield_doubt,yield_margin,"
static const char usual_on_foot[] =
    USUAL_IN_AREAS "anisotropy,from_wall,anticipation,berth,turning,homing,detour";
static const char usual_on_wheels[] =
    USUAL_IN_AREAS "reflex,following,braking_time,acceleration_range,braking_range,yield_braking,stop_gap";
static const char usual_in_steering[] = "town.turn_rate,pedestrian.radius";
static const char usual_in_lanes[] = "desired_speed,min_gap,acceleration,braking,headway";

static const char *const parameters_of_pace_rules[KERB_PACE_COUNT] = {
    [KERB_PACE_BLEND] = "pace_blend", [KERB_PACE_FITTED] = "desired_speed"};

static const double least_knee = 0.002; /* of a range */
static const double idle_knee = 0.05;   /* for a parameter whose default is 0 */

enum {
    WORD_SIZE = 128
};

struct fit_parameters {
    struct kerb_fit_parameter items[KERB_KIND_COUNT * KERB_MOST_FIT_PARAMETERS];
    uint32_t count;
};

double kerb_fit_parameter_value(const struct kerb_fit_parameter *fit_parameter, double scaled)
{
    double value =
        fit_parameter->low +
        fit_parameter->knee *
            expm1(scaled * log1p((fit_parameter->high - fit_parameter->low) / fit_parameter->knee));
    return scaled >= 1 ? fit_parameter->high : kerb_clamp(value, fit_parameter->low, fit_parameter->high);
}

double kerb_fit_parameter_scaled(const struct kerb_fit_parameter *fit_parameter, double value)
{
    return log1p((kerb_clamp(value, fit_parameter->low, fit_parameter->high) - fit_parameter->low) /
                 fit_parameter->knee) /
           log1p((fit_parameter->high - fit_parameter->low) / fit_parameter->knee);
}

/* The section of the parameter file that is a kind's own under a model. */
static const char *section_of(int model, enum kerb_kind kind)
{
    if (kerb_fits_lanes(model) || kind == KERB_PEDESTRIAN)
        return kerb_kind_name(kind);
    return kind == KERB_BICYCLE ? "area_bicycle" : "area_car";
}

void kerb_name_desired_speed(char name[KERB_PARAMETER_NAME_SIZE], enum kerb_kind kind)
{
    (void)snprintf(name, KERB_PARAMETER_NAME_SIZE, "%s.desired_speed", section_of(KERB_FIT_SHARED, kind));
}

static bool is_in(const char *name, const char *section)
{
    return strncmp(name, section, strlen(section)) == 0 && name[strlen(section)] == '.';
}

/* The kind whose block fits a parameter; KERB_KIND_COUNT if there is none. */
static enum kerb_kind owner_of(int model, const char *name)
{
    if (kerb_fits_lanes(model) && is_in(name, "following"))
        return KERB_CAR;
    if (model == KERB_FIT_STEERING && is_in(name, "town"))
        return KERB_PEDESTRIAN;
    enum kerb_kind kind = model == KERB_FIT_SOCIAL || model == KERB_FIT_STEERING ? KERB_PEDESTRIAN : KERB_CAR;
    while (kind < KERB_KIND_COUNT && !is_in(name, section_of(model, kind)))
        kind++;
    return kind == KERB_PEDESTRIAN && kerb_fits_lanes(model) ? KERB_KIND_COUNT : kind;
}

static bool narrow(struct kerb_fit_parameter *fit_parameter, const char *range, struct kerb_error *error)
{
    const struct kerb_parameter *parameter = &fit_parameter->parameter;
    char low[WORD_SIZE];
    size_t length = strcspn(range, ":");
    (void)snprintf(low, sizeof low, "%.*s", (int)length, range);
    if (!range[length] || !kerb_decimal_parse(low, '.', &fit_parameter->low, error) ||
        !kerb_decimal_parse(range + length + 1, '.', &fit_parameter->high, error) ||
        fit_parameter->low < parameter->least || fit_parameter->high > parameter->most ||
        fit_parameter->low >= fit_parameter->high)
        return KERB_FAIL(error, "\"%.*s\" is not a range for %s: write LOW:HIGH, within %g:%g",
                         KERB_QUOTED(range), parameter->name, parameter->least, parameter->most);
    return true;
}

static double aloof_value(const char *name)
{
    static const char *const least[] = {
        "_strength", "pedestrian.headway", ".anticipation", ".conflict_weight",
        ".detour",   ".following",         ".stop_gap"};
    for (uint32_t i = 0; i < KERB_COUNT_OF(least); i++)
        if (strstr(name, least[i]))
            return 0;
    return strstr(name, ".yield_braking") ? 1 : NAN;
}

/* `range` may be NULL. */
static bool add_fit_parameter(struct fit_parameters *fit_parameters, int model, const char *name,
                              const char *range, struct kerb_error *error)
{
    struct kerb_fit_parameter fit_parameter;
    if (!kerb_parameter_find(name, &fit_parameter.parameter, error))
        return false;
    const struct kerb_parameter *parameter = &fit_parameter.parameter;
    enum kerb_kind kind = owner_of(model, parameter->name);
    if (kind == KERB_KIND_COUNT || parameter->form == KERB_PARAMETER_SWITCH ||
        parameter->form == KERB_PARAMETER_SPREAD)
        return KERB_FAIL(error, "%s cannot be fitted under the model %s: give it a value with --set",
                         parameter->name, kerb_fitted_model_names[model]);
    uint32_t fellows = 0;
    for (uint32_t i = 0; i < fit_parameters->count; i++) {
        if (fit_parameters->items[i].parameter.offset == parameter->offset)
            return KERB_FAIL(error, "%s is named twice", parameter->name);
        fellows += owner_of(model, fit_parameters->items[i].parameter.name) == kind;
    }
    if (fellows == KERB_MOST_FIT_PARAMETERS)
        return KERB_FAIL(error, "at most %d parameters of one kind can be fitted", KERB_MOST_FIT_PARAMETERS);
    fit_parameter.aloof = aloof_value(parameter->name);
    fit_parameter.lag = strstr(parameter->name, ".response") != NULL;
    fit_parameter.low = parameter->least;
    fit_parameter.high = parameter->most;
    if (range && !narrow(&fit_parameter, range, error))
        return false;
    /* A range that the user chose is searched, and scanned, evenly. So is one that spans 0. */
    double width = fit_parameter.high - fit_parameter.low;
    fit_parameter.knee =
        range || parameter->least < 0
            ? width / least_knee
            : kerb_max(parameter->initial / 2, (parameter->initial > 0 ? least_knee : idle_knee) * width);
    fit_parameters->items[fit_parameters->count++] = fit_parameter;
    return true;
}

/* Each name gets `section` ahead of it, unless that is empty. */
static bool add_list(struct fit_parameters *fit_parameters, int model, const char *section, const char *list,
                     struct kerb_error *error)
{
    for (const char *at = list;; at++) {
        char word[WORD_SIZE];
        char pair[2][2 * WORD_SIZE];
        size_t length = strcspn(at, ",");
        (void)snprintf(word, sizeof word, "%s%s%.*s", section, *section ? "." : "", (int)length, at);
        char *range = strchr(word, '=');
        if (range)
            *range++ = '\0';
        (void)snprintf(pair[0], sizeof pair[0], "%s_strength", word);
        (void)snprintf(pair[1], sizeof pair[1], "%s_range", word);
        struct kerb_parameter parameter;
        if (!(!range && kerb_parameter_find(pair[0], &parameter, error)
                  ? add_fit_parameter(fit_parameters, model, pair[0], NULL, error) &&
                        add_fit_parameter(fit_parameters, model, pair[1], NULL, error)
                  : add_fit_parameter(fit_parameters, model, kerb_text_trim(word), range, error)))
            return false;
        at += length;
        if (*at == '\0')
            return true;
    }
}

static bool add_asked(struct fit_parameters *fit_parameters, const struct kerb_fit_settings *settings,
                      int model, struct kerb_error *error)
{
    for (uint32_t i = 0; i < settings->fit.count; i++)
        if (!add_list(fit_parameters, model, "", settings->fit.items[i], error))
            return KERB_FAIL_WITHIN(error, "--fit");
    if (settings->grid > 0 && fit_parameters->count == 0 && model == KERB_FIT_STEERING)
        return add_list(fit_parameters, model, "", usual_in_steering, error);
    if (settings->grid > 0 && fit_parameters->count == 0)
        return add_list(fit_parameters, model, "",
                        kerb_fits_lanes(model) ? "car.headway,car.min_gap" : "pedestrian.from_pedestrian",
                        error);
    return true;
}

bool kerb_plan_check(const struct kerb_fit_settings *settings, int model, struct kerb_error *error)
{
    struct fit_parameters fit_parameters = {.count = 0};
    if (!add_asked(&fit_parameters, settings, model, error))
        return false;
    if (settings->grid > 0 &&
        (fit_parameters.count != 2 || owner_of(model, fit_parameters.items[0].parameter.name) !=
                                          owner_of(model, fit_parameters.items[1].parameter.name)))
        return KERB_FAIL(error, "--grid scans two parameters of one kind, as in --fit pedestrian.from_car");
    return true;
}

bool kerb_plan_holds(const struct kerb_plan *plan, const char *name)
{
    const struct kerb_words *assignments = &plan->settings.held;
    for (uint32_t i = 0; i < assignments->count; i++) {
        const char *word = assignments->items[i] + strspn(assignments->items[i], " ");
        if (strncasecmp(word, name, strlen(name)) == 0 && strchr("= ", word[strlen(name)]))
            return true;
    }
    return false;
}

/* Whether one of the usual parameters has anything to act on. `kinds` is the set that the tracks have. */
static bool applies(const struct kerb_plan *plan, const char *name, unsigned kinds)
{
    const struct kerb_replay *replay = plan->replay;
    if (strstr(name, "from_wall"))
        return replay->grounds.count > 0;
    if (strstr(name, "from_pedestrian"))
        return kinds & KERB_KIND_BIT(KERB_PEDESTRIAN);
    if (strstr(name, "from_bicycle"))
        return kinds & KERB_KIND_BIT(KERB_BICYCLE);
    if (strstr(name, "from_car"))
        return kinds & KERB_MOTOR_KINDS;
    if (strstr(name, ".yield") && !strstr(name, "braking"))
        return kinds & KERB_VEHICLE_KINDS && kinds & KERB_KIND_BIT(KERB_PEDESTRIAN);
    if (strstr(name, "conflict") || strstr(name, "detour"))
        return kinds & KERB_VEHICLE_KINDS;
    return replay->settings.model != KERB_FIT_STOPPING || !strstr(name, "headway");
}

static bool add_usual(struct fit_parameters *fit_parameters, const struct kerb_replay_settings *settings,
                      struct kerb_error *error)
{
    int model = settings->model;
    for (enum kerb_kind kind = 0; kind < KERB_KIND_COUNT; kind++) {
        const char *section = section_of(model, kind);
        const char *list = kind == KERB_PEDESTRIAN ? usual_on_foot : usual_on_wheels;
        char name[WORD_SIZE];
        (void)snprintf(name, sizeof name, "%s.", section);
        if (owner_of(model, name) != kind)
            continue;
        bool steers = model == KERB_FIT_STEERING;
        list = kerb_fits_lanes(model) ? usual_in_lanes : list;
        if (!add_list(fit_parameters, model, steers ? "" : section, steers ? usual_in_steering : list,
                      error) ||
            (!kerb_fits_lanes(model) && parameters_of_pace_rules[settings->pace] &&
             !add_list(fit_parameters, model, section, parameters_of_pace_rules[settings->pace], error)))
            return false;
    }
    return true;
}

bool kerb_plan_choose_fit_parameters(struct kerb_plan *plan, struct kerb_error *error)
{
    const struct kerb_replay *replay = plan->replay;
    struct fit_parameters fit_parameters = {.count = 0};
    if (!add_asked(&fit_parameters, &plan->settings, replay->settings.model, error))
        return false;
    bool usual = fit_parameters.count == 0;
    if (usual && !add_usual(&fit_parameters, &replay->settings, error))
        return false;
    unsigned kinds = 0;
    for (uint32_t i = 0; i < replay->recording->pieces.count; i++)
        kinds |= KERB_KIND_BIT(replay->recording->pieces.items[i].kind);
    for (uint32_t i = 0; i < fit_parameters.count; i++) {
        const char *name = fit_parameters.items[i].parameter.name;
        if (usual && (kerb_plan_holds(plan, name) || !applies(plan, name, kinds)))
            continue;
        enum kerb_kind kind = owner_of(replay->settings.model, name);
        if (!KERB_PUSH(plan->fit_parameters[kind], fit_parameters.items[i]))
            return KERB_NO_MEMORY(error);
    }
    return true;
}
