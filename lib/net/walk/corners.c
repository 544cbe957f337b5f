/* Joins the pavements of neighbouring streets round a junction, unless that is a locked gate. */
#include "net/walk/laying.h"

#include <stdlib.h>

/* Goes round anticlockwise, from the left of each street to the next pavement that there is. */
static void join_ends(struct laying *laying, const struct kerb_street_end *ends, uint32_t count,
                      bool signalled)
{
    struct paving crossing =
        odd_crossing(signalled ? KERB_WALKWAY_SIGNAL : KERB_WALKWAY_UNMARKED, THROUGH_BARRIERS);
    for (uint32_t i = 0; count > 1 && i < count; i++) {
        uint32_t from = ends[i].nodes[ends[i].nodes[LEFT] != KERB_NONE];
        uint32_t to = KERB_NONE;
        const struct kerb_street_end *next = NULL;
        for (uint32_t k = 1; k < count && to == KERB_NONE; k++) {
            next = &ends[(i + k) % count];
            to = next->nodes[next->nodes[RIGHT] == KERB_NONE];
        }
        if (from == KERB_NONE || to == KERB_NONE)
            continue;
        double width = kerb_max(kerb_min(ends[i].width, next->width), USUAL_PAVEMENT);
        if (!kerb_laying_force(laying, from, to, paving_of(KERB_WALKWAY_PAVEMENT, width, KERB_ALL_OBSTACLES),
                               -1, KERB_OBSTACLE_BARRIER))
            (void)kerb_laying_cross(laying, from, to, &crossing, NULL);
    }
}

void kerb_lay_corners(struct laying *laying, uint32_t junction)
{
    struct kerb_walkways *walkways = laying->walkways;
    const uint32_t *members = walkways->streets.members + walkways->streets.first[junction];
    uint32_t count = walkways->streets.first[junction + 1] - walkways->streets.first[junction];
    uint32_t vertex = laying->world->network.junctions.items[junction].vertex;
    if (count == 2 && vertex != KERB_NONE &&
        laying->world->graph.vertices.items[vertex].barred & KERB_KIND_BIT(KERB_PEDESTRIAN))
        return;
    struct kerb_street_end *ends = NULL;
    walkways->failed |= !KERB_ALLOCATE(ends, count);
    for (uint32_t i = 0; ends && i < count; i++) {
        kerb_lay_part(walkways, members[i] / 2);
        uint32_t place = i;
        for (; place > 0 && ends[place - 1].bearing > walkways->street_ends[members[i]].bearing; place--)
            ends[place] = ends[place - 1];
        ends[place] = walkways->street_ends[members[i]];
    }
    if (ends && !walkways->failed)
        join_ends(laying, ends, count,
                  laying->world->network.junctions.items[junction].controller != KERB_NONE);
    free(ends);
}
