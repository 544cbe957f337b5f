#include "sim/junction/junctions.h"

#include <stdlib.h>

bool kerb_junctions_create(struct kerb_junctions *junctions, struct kerb_core *core, struct kerb_error *error)
{
    *junctions = (struct kerb_junctions){.core = core};
    bool ok = kerb_signals_create(&junctions->signals, core->network) &&
              kerb_components_create(&junctions->components, core) &&
              kerb_foes_create(&junctions->foes, core) &&
              kerb_movements_create(&junctions->movements, core, &junctions->foes) &&
              KERB_ALLOCATE_LINES(junctions->lines, core->network->lanes.count);
    return ok ? kerb_local_gaps_create(&junctions->local_gaps, core, &junctions->movements, error)
              : KERB_NO_MEMORY(error);
}

void kerb_junctions_archive(struct kerb_junctions *junctions, struct kerb_archive *archive)
{
    kerb_signals_archive(&junctions->signals, archive);
    kerb_components_archive(&junctions->components, archive);
    KERB_ARCHIVE_ITEMS(archive, junctions->lines, junctions->core->network->lanes.count);
}

void kerb_junctions_free(struct kerb_junctions *junctions)
{
    kerb_signals_free(&junctions->signals);
    kerb_components_free(&junctions->components);
    kerb_foes_free(&junctions->foes);
    kerb_movements_free(&junctions->movements);
    kerb_local_gaps_free(&junctions->local_gaps);
    free(junctions->lines);
}

uint8_t kerb_connection_controls(const struct kerb_junctions *junctions, uint32_t connection)
{
    const struct kerb_connection *own = &junctions->core->network->connections.items[connection];
    const uint32_t *from = junctions->components.of_lanes[own->from_lane];
    const uint32_t *to = junctions->components.of_lanes[own->to_lane];
    return (uint8_t)(junctions->foes.flags[connection] % KERB_CONNECTION_SIGNALLED |
                     (own->signal != KERB_NONE ? KERB_CONNECTION_SIGNALLED : 0) |
                     (from[KERB_RING] != to[KERB_RING] ? KERB_CONNECTION_CHANGES_RING : 0) |
                     (from[KERB_REGION] != to[KERB_REGION] ? KERB_CONNECTION_CHANGES_REGION : 0));
}
