/* Adds, removes and closes the lanes of one arc. The graph counts them from the driver's left. A given street
 * grows and shrinks at its kerb, so that it keeps clear of the one against it. */
#include "design/scheme/editor.h"

#include <string.h>

static uint32_t from_left(const struct editor *editor, uint32_t lane, uint32_t count)
{
    return editor->graph->side == KERB_DRIVE_LEFT ? lane : count - 1 - lane;
}

uint8_t *kerb_arrows_of(const struct editor *editor, uint32_t arc, uint32_t lane)
{
    struct kerb_direction *direction = direction_of(editor, arc);
    return &direction->arrows[from_left(editor, lane, direction->lanes)];
}

/* A set with a clear bit put in at a place, if `step` is 1, or with that bit taken out, if it is -1. */
static uint8_t spliced(unsigned set, uint32_t place, int step)
{
    unsigned low = kerb_all_lanes(place);
    return (uint8_t)((set & low) | (step > 0 ? (set & ~low) << 1 : set >> 1 & ~low));
}

/* The new number of a lane. One that is removed passes on what it had to the next towards the kerb. */
static uint32_t renumbered(uint32_t number, uint32_t place, int step)
{
    return number < place || (step < 0 && number == 0) ? number : number + (uint32_t)step;
}

static void move_references(struct editor *editor, uint32_t arc, uint32_t lane, int step)
{
    struct kerb_graph *graph = editor->graph;
    for (uint32_t i = 0; i < graph->stops.count; i++) {
        struct kerb_stop *stop = &graph->stops.items[i];
        if (stop->arc == arc && stop->lane + step < KERB_MAX_LANES &&
            (stop->lane > 0 || editor->has_given_lanes))
            stop->lane = (uint8_t)renumbered(stop->lane, lane, step);
    }
    uint32_t kept = 0;
    for (uint32_t i = 0; i < graph->scheme.closures.count; i++) {
        struct kerb_timed_closure closure = graph->scheme.closures.items[i];
        if (closure.arc == arc && closure.lanes != KERB_WHOLE_ROAD)
            closure.lanes = spliced(closure.lanes, lane, step);
        if (closure.lanes)
            graph->scheme.closures.items[kept++] = closure;
    }
    graph->scheme.closures.count = kept;
    for (uint32_t i = 0; i < editor->turns.count; i++) {
        uint32_t *ends[] = {&editor->turns.items[i].turn.from_lane, &editor->turns.items[i].turn.to_lane};
        for (int k = 0; k < 2; k++)
            if (*ends[k] / KERB_MAX_LANES == arc / 2)
                *ends[k] = arc / 2 * KERB_MAX_LANES + renumbered(*ends[k] % KERB_MAX_LANES, lane, step);
    }
}

static void splice_given(struct editor *editor, uint32_t arc, uint32_t lane, int step)
{
    struct given_street *street = &editor->streets.items[arc / 2];
    struct kerb_given_lane *lanes = street->lanes;
    uint32_t count = direction_of(editor, arc)->lanes;
    struct kerb_given_lane own = lanes[lane < count ? lane : count - 1];
    if (step > 0) {
        double inner = own.offset + (lane < count ? -own.width : own.width) / 2;
        own.width = edge_of(editor, arc)->lane_width;
        own.offset = (float)(inner - own.width / 2);
        memmove(lanes + lane + 1, lanes + lane, (count - lane) * sizeof *lanes);
        lanes[lane] = own;
    } else {
        memmove(lanes + lane, lanes + lane + 1, (count - lane - 1) * sizeof *lanes);
    }
    for (uint32_t i = 0; i < count + (uint32_t)step; i++) {
        lanes[i].offset -= i < lane ? (float)step * own.width : 0;
        lanes[i].index = lanes[0].index + i;
    }
    for (int turn = 0; turn < KERB_TURN_COUNT; turn++)
        street->pockets[turn] = spliced(street->pockets[turn], lane, step);
    street->reopened = true;
}

static void splice_lane(struct editor *editor, uint32_t arc, uint32_t lane, int step)
{
    struct kerb_direction *direction = direction_of(editor, arc);
    unsigned open[KERB_VEHICLE_KIND_COUNT];
    for (enum kerb_kind kind = 0; kind < KERB_VEHICLE_KIND_COUNT; kind++) {
        open[kind] = kerb_arc_open_lanes(editor->graph, arc, kind);
        open[kind] = spliced(open[kind], lane, step) | (step > 0 && open[kind] ? 1U << lane : 0);
    }
    if (editor->has_given_lanes)
        splice_given(editor, arc, lane, step);
    move_references(editor, arc, lane, step);
    uint32_t place = from_left(editor, lane, direction->lanes + (step > 0 ? 1U : 0U));
    uint8_t *arrows = direction->arrows + place;
    memmove(arrows + (step > 0), arrows + (step < 0), KERB_MAX_LANES - 1 - place);
    direction->arrows[step > 0 ? place : KERB_MAX_LANES - 1] = 0;
    direction->solid_left = direction->solid_right = 0;
    direction->ending = spliced(direction->ending, place, step);
    direction->lanes = (uint8_t)(direction->lanes + step);
    edge_of(editor, arc)->flags &= (uint8_t)~KERB_EDGE_SINGLE_TRACK;
    for (enum kerb_kind kind = 0; kind < KERB_VEHICLE_KIND_COUNT; kind++)
        kerb_open_lanes_to(editor, arc, kind, open[kind]);
}

bool kerb_insert_lane(struct editor *editor, uint32_t arc, uint32_t lane)
{
    if (direction_of(editor, arc)->lanes == KERB_MAX_LANES)
        return EDIT_FAIL(editor, "%s would have more than %d lanes one way",
                         kerb_road_label(editor, arc).text, KERB_MAX_LANES);
    splice_lane(editor, arc, lane, 1);
    return true;
}

void kerb_remove_lane(struct editor *editor, uint32_t arc, uint32_t lane)
{
    splice_lane(editor, arc, lane, -1);
    memset(direction_of(editor, arc)->arrows, 0, KERB_MAX_LANES);
}

void kerb_open_lanes_to(struct editor *editor, uint32_t arc, enum kerb_kind kind, unsigned lanes)
{
    struct kerb_direction *direction = direction_of(editor, arc);
    lanes &= kerb_all_lanes(direction->lanes);
    editor->obstructed |= !lanes && direction->access & KERB_KIND_BIT(kind);
    /* Counting from the other side is its own inverse. */
    direction->closed_lanes[kind] =
        (uint8_t)(lanes ? kerb_arc_lanes_from_kerb(editor->graph, arc, ~lanes) : 0);
    direction->access =
        (uint8_t)((direction->access & ~KERB_KIND_BIT(kind)) | (lanes ? KERB_KIND_BIT(kind) : 0));
    direction->local &= direction->access;
    if (editor->has_given_lanes)
        editor->streets.items[arc / 2].reopened = true;
}

unsigned kerb_cycle_lanes_of(const struct editor *editor, uint32_t arc)
{
    unsigned motor = 0;
    for (enum kerb_kind kind = KERB_CAR; kind <= KERB_BUS; kind++)
        motor |= kerb_arc_open_lanes(editor->graph, arc, kind);
    return motor ? kerb_arc_open_lanes(editor->graph, arc, KERB_BICYCLE) & ~motor : 0;
}
