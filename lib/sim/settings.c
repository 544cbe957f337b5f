#include "sim/settings.h"

#include "base/limits.h"
#include "sim/core/core.h"

#include <string.h>

static const char *const model_names[] = {[KERB_MODEL_IDM_PLUS] = "idm-plus",
                                          [KERB_MODEL_IDM] = "idm",
                                          [KERB_MODEL_IDM_RELAXED] = "idm-relaxed",
                                          [KERB_MODEL_GIPPS] = "gipps",
                                          [KERB_MODEL_STOPPING] = "stopping",
                                          [KERB_MODEL_NASCH] = "nasch",
                                          NULL};
static const char *const walk_names[] = {
    [KERB_WALK_SOCIAL] = "social", [KERB_WALK_STEERING] = "steering", NULL};

struct kerb_run_settings kerb_default_run_settings(void)
{
    return (struct kerb_run_settings){.trips = -1,
                                      .walkers = -1,
                                      .seed = 1,
                                      .threads = -1,
                                      .inflow = -1,
                                      .density = -1,
                                      .step = NAN,
                                      .end = NAN,
                                      .every = 1,
                                      .walk = -1};
}

void kerb_run_options(struct kerb_run_settings *settings, struct kerb_option *options)
{
    const struct kerb_option table[] = {
        {"demand", "FILE", "trips from a CSV file", .text = &settings->demand},
        {"trips", "N", "random routed trips", .integer = &settings->trips, .high = KERB_MOST_TRIPS},
        {"walkers", "N", "random walks, along the streets or within the areas", .integer = &settings->walkers,
         .high = KERB_MOST_TRIPS},
        {"inflow", "VEH_PER_H", "vehicles that enter on each road into the map, and turn at random",
         .number = &settings->inflow, .high = 1e6},
        {"density", "VEH_PER_M", "vehicles on each metre of lane at the start, which turn at random",
         .number = &settings->density, .high = 1},
        {"model", NULL, "how drivers follow one another", .choice = &settings->model, .choices = model_names},
        {"walk", NULL, "how pedestrians move along streets", .choice = &settings->walk,
         .choices = walk_names},
        {"focus", "REGION", "use the model within W,S,E,N or LON,LAT,METRES, and nasch outside",
         .text = &settings->focus},
        {"raw-cells", NULL, "show vehicles under nasch at the centres of their cells",
         .flag = &settings->raw_cells},
        {"preset", "NAME",
         "a set of parameters: default, mixed, animation, uniform, crowd, new-road, "
         "exhibition-road, social-force, hbs-street or ngsim",
         .list = &settings->presets},
        {"params", "FILE", "parameters from a file, after the presets", .list = &settings->files},
        {"set", "NAME=VALUE", "one parameter, after the files", .list = &settings->assignments},
        {"step", "S", "the time step, if not 0.5, or 0.1 when anyone is in an area",
         .number = &settings->step, .low = 0.01, .high = 1},
        {"end", "TIME", "stop at this time, if not every trip is over by then", .number = &settings->end,
         .high = KERB_LATEST_END, .clock = true},
        {"every", "S", "the time between frames; 0 for none", .number = &settings->every,
         .high = KERB_LATEST_END},
        {"seed", "N", "for trips and drivers", .integer = &settings->seed, .high = 1e15},
        {"compress", NULL, "deflate the stream", .flag = &settings->compress, .incidental = true},
        {"threads", "N", "the most threads to use, if not one a core", .integer = &settings->threads,
         .low = 1, .high = KERB_MOST_THREADS, .incidental = true},
        {"no-avx2", NULL, "use plain instructions only; the result is the same", .flag = &settings->plain,
         .incidental = true},
    };
    _Static_assert(KERB_COUNT_OF(table) == KERB_RUN_OPTION_COUNT, "callers make room for so many");
    memcpy(options, table, sizeof table);
}

bool kerb_run_settings_check(const struct kerb_run_settings *settings, struct kerb_error *error)
{
    return !settings->focus || settings->model != KERB_MODEL_NASCH ||
           KERB_FAIL(error, "--focus uses nasch outside the region, and needs another --model for inside it");
}
