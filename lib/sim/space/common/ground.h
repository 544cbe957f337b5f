/* What the parts of the engine for two dimensions have in common: its short steps, and saving a ground. */
#ifndef KERB_SIM_SPACE_COMMON_GROUND_H
#define KERB_SIM_SPACE_COMMON_GROUND_H

#include "models/forces/model.h"
#include "models/wayfinding/ground.h"
#include "sim/core/core.h"

/* The steps of the model in one of the simulation's. */
static inline uint32_t kerb_substeps(const struct kerb_core *core)
{
    return (uint32_t)ceil(core->settings.step / core->parameters->area.step - 1e-6);
}

/* `origin` is as in kerb_space_model_of. */
static inline struct kerb_space_model kerb_model_for(const struct kerb_core *core, struct kerb_vec origin)
{
    return kerb_space_model_of(core->parameters, core->settings.step / kerb_substeps(core),
                               core->world->graph.side, origin, core->settings.seed, core->settings.plain);
}

/* What a pedestrian's noise is drawn for. */
static inline uint32_t kerb_walker_number(const struct kerb_core *core, uint32_t trip)
{
    uint64_t key = kerb_random_key(kerb_trip_name(core->demand, trip));
    return (uint32_t)(key ^ key >> 32);
}

/* The distances to one goal serve for others near it, so which goals a ground keeps is part of the state.
 * Their zones are those of `scene`. */
void kerb_ground_archive(struct kerb_ground *ground, const struct kerb_scene *scene,
                         struct kerb_archive *archive);

#endif
