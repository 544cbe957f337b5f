/* Named sets of parameters. A preset changes only what it is about, so presets combine. */
#include "base/array.h"
#include "models/parameters/fitted_presets.h"
#include "models/parameters/parameters.h"

#include <string.h>
#include <strings.h>

static const char *const mixed[] = {"car.share=0.85", "truck.share=0.06", "bus.share=0.02",
                                    "bicycle.share=0.07", NULL};

/* Shen and Jin, "Detailed Traffic Animation for Urban Road Networks". 100 +- 20 km/h. */
static const char *const animation[] = {"car.desired_speed=27.78",
                                        "car.desired_speed_spread=5.56",
                                        "car.min_gap=2.5",
                                        "car.min_gap_spread=1",
                                        "car.acceleration=3",
                                        "car.acceleration_spread=1",
                                        "car.braking=2.2",
                                        "car.braking_spread=1",
                                        "car.headway=1",
                                        "car.headway_spread=0.5",
                                        "car.politeness=0.25",
                                        "car.politeness_spread=0.15",
                                        "change.threshold=0.1",
                                        "change.threshold_spread=0.02",
                                        "change.rest=12.5",
                                        "change.rest_spread=7.5",
                                        "change.yield_speed=3.8",
                                        "change.yield_speed_spread=1",
                                        "change.yield_time=2.75",
                                        "change.yield_time_spread=0.95",
                                        "following.coolness=0.99",
                                        "follow_up.signal_ahead=0",
                                        "follow_up.signal_near_turn=0",
                                        "follow_up.signal_far_turn=0",
                                        "junction.headway_share=1",
                                        "change.cut_in_blend=1",
                                        "change.growing_clone=1",
                                        "change.kerb_bias=0",
                                        "change.kerbside_passing_speed=100",
                                        "change.queue_passing_speed=100",
                                        "change.least_headway=1",
                                        "demand.unevenness=0.83",
                                        NULL};

/* What that paper uses but gives no value for, chosen to give its share of drivers who are changing lane. */
static const char *const animation_weights[] = {"change.gap_weight=0.1",
                                                "change.courtesy_weight=0.1",
                                                "change.density_bias=400",
                                                "change.large_gain=6.5",
                                                "change.duration=4",
                                                "change.interval=0.1",
                                                NULL};

/* The shared-space thesis's pedestrian, who has none of the terms that Kerb adds. */
static const char *const published_walker[] = {"pedestrian.desired_speed_spread=0",
                                               "pedestrian.relaxation=0.5",
                                               "pedestrian.radius=0.5",
                                               "pedestrian.noise=0.2",
                                               "pedestrian.headway=0",
                                               "pedestrian.anticipation=0",
                                               "pedestrian.queue_weight=0",
                                               "pedestrian.gear=1",
                                               "area.skin=0.05",
                                               NULL};

/* What its two streets have in common. Its view of 10 degrees is taken as the whole field, just as it calls
 * 30 degrees to either side a field of 60. Its drivers steer by the forces alone and make nobody give way, so
 * their patience is long, and only guards against a lock. */
static const char *const published_street[] = {"pedestrian.desired_speed=1.3",
                                               "pedestrian.contact=1",
                                               "pedestrian.friction=1.8",
                                               "pedestrian.anisotropy=0.2",
                                               "pedestrian.from_wall_strength=5.1",
                                               "pedestrian.from_wall_range=0.5",
                                               "pedestrian.conflict_margin=0",
                                               "car.length=4.6",
                                               "car.width=1.8",
                                               "area_car.desired_speed=8.9",
                                               "area_car.desired_speed_spread=0",
                                               "area_car.anisotropy=0.2",
                                               "area_car.from_wall_strength=0.5",
                                               "area_car.from_wall_range=6",
                                               "area_car.conflict_margin=0",
                                               "area_car.lock=30",
                                               "area_car.cornering=3.4",
                                               "area_car.view=5",
                                               "area_car.noise=0.2",
                                               "area_car.sidestep=0",
                                               "area_car.patience=30",
                                               "area_car.min_gap=1",
                                               "area_car.acceleration_range=4",
                                               "area_car.braking_range=6",
                                               "area_car.passing_angle=10",
                                               NULL};

/* The thesis cuts off no force, so a pedestrian's reach is where the push has fallen to 0.03 m/s2. */
static const char *const new_road[] = {"pedestrian.reach=8.1",
                                       "pedestrian.from_pedestrian_strength=0.7",
                                       "pedestrian.from_pedestrian_range=2.25",
                                       "pedestrian.from_car_strength=3",
                                       "pedestrian.from_car_range=5",
                                       "area_car.from_pedestrian_strength=6",
                                       "area_car.from_pedestrian_range=5",
                                       "area_car.from_car_strength=7",
                                       "area_car.from_car_range=6",
                                       "area_car.relaxation=2",
                                       "area_car.headway=0.74",
                                       "area_car.braking_time=0.7",
                                       NULL};

static const char *const exhibition_road[] = {"pedestrian.reach=4.3",
                                              "pedestrian.from_pedestrian_strength=0.8",
                                              "pedestrian.from_pedestrian_range=1",
                                              "pedestrian.from_car_strength=3",
                                              "pedestrian.from_car_range=4",
                                              "area_car.from_pedestrian_strength=7",
                                              "area_car.from_pedestrian_range=11",
                                              "area_car.from_car_strength=8",
                                              "area_car.from_car_range=12",
                                              "area_car.relaxation=2.4",
                                              "area_car.headway=0.7",
                                              "area_car.braking_time=1.4",
                                              NULL};

/* The values with which it shows the phenomena of crowds: its Table 7.2. */
static const char *const social_force[] = {"pedestrian.desired_speed=1.34",
                                           "pedestrian.reach=2.3",
                                           "pedestrian.contact=2.1",
                                           "pedestrian.friction=0.1",
                                           "pedestrian.anisotropy=1",
                                           "pedestrian.from_pedestrian_strength=2.1",
                                           "pedestrian.from_pedestrian_range=0.3",
                                           "pedestrian.from_wall_strength=10",
                                           "pedestrian.from_wall_range=0.2",
                                           NULL};

/* In a crush those further off are hidden, and leaving them out halves the work. */
static const char *const crowd[] = {"pedestrian.reach=2", NULL};

static void reset(struct kerb_parameters *parameters)
{
    kerb_parameters_free(parameters);
    *parameters = kerb_default_parameters();
}

static void reset_pedestrians(struct kerb_parameters *parameters)
{
    struct kerb_area_parameters defaults = kerb_default_parameters().area;
    parameters->area.movers[KERB_ON_FOOT] = defaults.movers[KERB_ON_FOOT];
    parameters->area.walker = defaults.walker;
    parameters->area.skin = defaults.skin;
}

static void remove_spreads(struct kerb_parameters *parameters)
{
    struct kerb_parameter parameter;
    struct kerb_error unused; /* 0 is in every spread's range */
    for (uint32_t i = 0; kerb_parameters_describe(parameters, i, &parameter); i++)
        if (parameter.form == KERB_PARAMETER_SPREAD)
            (void)kerb_parameter_set(parameters, &parameter, 0, &unused);
}

enum {
    MOST_LISTS = 3
};

static const struct preset {
    const char *name;
    const char *const *lists[MOST_LISTS];    /* of assignments, each ended by NULL */
    void (*apply)(struct kerb_parameters *); /* or NULL */
} presets_known[] = {
    {"default", {NULL}, reset},
    {"mixed", {mixed}, NULL},
    {"animation", {animation, animation_weights}, NULL},
    {"uniform", {NULL}, remove_spreads},
    {"crowd", {crowd}, reset_pedestrians},
    {"new-road", {published_walker, published_street, new_road}, NULL},
    {"exhibition-road", {published_walker, published_street, exhibition_road}, NULL},
    {"hbs-street", {hbs_street}, NULL},
    {"ngsim", {ngsim}, NULL},
    {"social-force", {published_walker, social_force}, NULL},
};

static bool apply(struct kerb_parameters *parameters, const struct preset *preset, struct kerb_error *error)
{
    if (preset->apply)
        preset->apply(parameters);
    for (uint32_t i = 0; i < MOST_LISTS; i++)
        for (const char *const *assignment = preset->lists[i]; assignment && *assignment; assignment++)
            if (!kerb_parameters_assign(parameters, *assignment, error))
                return false;
    return true;
}

static bool apply_named(struct kerb_parameters *parameters, const char *name, size_t length,
                        struct kerb_error *error)
{
    char names[sizeof error->message] = "";
    for (uint32_t i = 0; i < KERB_COUNT_OF(presets_known); i++) {
        const struct preset *preset = &presets_known[i];
        if (strlen(preset->name) == length && strncasecmp(preset->name, name, length) == 0)
            return apply(parameters, preset, error);
        size_t used = strlen(names);
        (void)snprintf(names + used, sizeof names - used, "%s%s", i > 0 ? ", " : "", preset->name);
    }
    return KERB_FAIL(error, "there is no preset \"%.*s\": choose from %s", (int)length, name, names);
}

static bool apply_each(struct kerb_parameters *parameters, const char *presets, struct kerb_error *error)
{
    for (;;) {
        size_t length = strcspn(presets, ",");
        if (!apply_named(parameters, presets, length, error))
            return false;
        if (presets[length] == '\0')
            return true;
        presets += length + 1;
    }
}

bool kerb_parameters_apply_presets(struct kerb_parameters *parameters, const char *presets,
                                   struct kerb_error *error)
{
    struct kerb_parameters changed;
    bool ok = (kerb_parameters_copy(&changed, parameters) || KERB_NO_MEMORY(error)) &&
              apply_each(&changed, presets, error);
    kerb_parameters_free(ok ? parameters : &changed);
    if (ok)
        *parameters = changed;
    return ok;
}
