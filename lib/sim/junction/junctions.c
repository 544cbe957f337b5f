#include "sim/junction/junctions.h"

bool kerb_junctions_create(struct kerb_junctions *junctions, struct kerb_core *core)
{
    *junctions = (struct kerb_junctions){.core = core};
    return kerb_signals_create(&junctions->signals, core->network) &&
           kerb_districts_create(&junctions->districts, core) && kerb_foes_create(&junctions->foes, core);
}

void kerb_junctions_archive(struct kerb_junctions *junctions, struct kerb_archive *archive)
{
    kerb_signals_archive(&junctions->signals, archive);
    kerb_districts_archive(&junctions->districts, archive);
}

void kerb_junctions_free(struct kerb_junctions *junctions)
{
    kerb_signals_free(&junctions->signals);
    kerb_districts_free(&junctions->districts);
    kerb_foes_free(&junctions->foes);
}

uint8_t kerb_path_controls(const struct kerb_junctions *junctions, uint32_t path)
{
    const struct kerb_path *own = &junctions->core->network->paths.items[path];
    const uint32_t *from = junctions->districts.of_lanes[own->from_lane];
    const uint32_t *to = junctions->districts.of_lanes[own->to_lane];
    return (uint8_t)(own->flags % KERB_PATH_SIGNALLED | (own->signal != KERB_NONE ? KERB_PATH_SIGNALLED : 0) |
                     (from[KERB_RING] != to[KERB_RING] ? KERB_PATH_CHANGES_RING : 0) |
                     (from[KERB_REGION] != to[KERB_REGION] ? KERB_PATH_CHANGES_REGION : 0));
}
