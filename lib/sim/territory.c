#include "sim/territory.h"

#include "base/text/decimal.h"
#include "geom/projection.h"
#include "net/towing.h"

#include <stdlib.h>
#include <string.h>

static const double run_up = 14;     /* m of storage before a gate, and after its landing */
static const double probe_step = 10; /* m */

static uint32_t read_numbers(const char *text, double *numbers, uint32_t most)
{
    struct kerb_error unused;
    for (uint32_t count = 0; count < most;) {
        char number[64] = "";
        size_t length = strcspn(text, ",");
        memcpy(number, text, length < sizeof number ? length : 0);
        if (!kerb_decimal_parse(number, '.', &numbers[count++], &unused))
            break;
        if (text[length] == '\0')
            return count;
        text += length + 1;
    }
    return 0;
}

bool kerb_focus_parse(struct kerb_focus *focus, const char *text, const struct kerb_graph *graph,
                      struct kerb_error *error)
{
    double given[4];
    uint32_t count = read_numbers(text, given, KERB_COUNT_OF(given));
    if (count == 3 ? given[2] <= 0 : count != 4 || given[0] >= given[2] || given[1] >= given[3])
        return KERB_FAIL(error,
                         "\"%s\" is no region: give west,south,east,north, or a place and a radius in metres",
                         text);
    struct kerb_vec corners[] = {{given[0], given[1]},
                                 {given[count - 2 - count % 2], given[count - 1 - count % 2]}};
    if (graph->crs) {
        struct kerb_projection *projection = kerb_projection_open(graph->crs, error);
        if (!projection)
            return false;
        bool placed = kerb_projection_from_lonlat(projection, corners, KERB_COUNT_OF(corners));
        kerb_projection_close(projection);
        if (!placed)
            return KERB_FAIL(error, "\"%s\" is not on this map: places are longitude and latitude", text);
    }
    *focus = (struct kerb_focus){KERB_EMPTY_BOX, count == 3 ? given[2] : INFINITY};
    for (int i = 0; i < 2; i++)
        kerb_box_include(&focus->box, corners[i], count == 3 ? given[2] : 0);
    return true;
}

static bool contains(const struct kerb_focus *focus, double x, double y)
{
    const struct kerb_box *box = &focus->box;
    return kerb_boxes_meet(box, &(struct kerb_box){x, y, x, y}) &&
           hypot(x - (box->west + box->east) / 2, y - (box->south + box->north) / 2) <= focus->radius;
}

/* The part of a link's kerbside lane from where it first is in the focus to where it last is. */
static struct kerb_stretch part_within(const struct kerb_network *network, const struct kerb_link *link,
                                       const struct kerb_focus *focus)
{
    const struct kerb_shape *shape = &network->lanes.items[link->first_lane].shape;
    struct kerb_stretch part = {INFINITY, -INFINITY};
    for (uint32_t i = 0; i * probe_step < shape->length; i++) {
        struct kerb_station at = kerb_shape_at(network, shape, i * probe_step);
        if (contains(focus, at.x, at.y))
            part = (struct kerb_stretch){fminf(part.from, at.position), at.position};
    }
    return part;
}

/* Where a gate may be on every lane of a link, by the kerbside one. */
static struct kerb_stretch gateway_of(const struct kerb_core *core, const struct kerb_link *link)
{
    const struct kerb_network *network = core->network;
    enum kerb_size size = core->largest == KERB_LONG ? KERB_LONG : KERB_LARGE;
    struct kerb_stretch gateway = {0, INFINITY};
    for (uint32_t lane = link->first_lane; lane < link->first_lane + link->lane_count; lane++) {
        struct kerb_stretch storage = kerb_storage(core, lane, size, size);
        gateway.from = fmaxf(
            gateway.from, (float)kerb_lane_abreast(network, lane, storage.from + run_up, link->first_lane));
        gateway.to = fminf(gateway.to, (float)kerb_lane_abreast(network, lane,
                                                                storage.to - run_up - kerb_landing(network),
                                                                link->first_lane));
        if (kerb_stretch_is_empty(storage))
            return KERB_EMPTY_STRETCH;
    }
    return gateway;
}

static void focus_on(struct kerb_core *core, const struct kerb_link *link)
{
    core->junction_engines[link->from] = core->junction_engines[link->to] = KERB_LANES;
}

/* False if no road is in the focus. */
static bool choose_junctions(struct kerb_core *core, const struct kerb_focus *focus)
{
    const struct kerb_network *network = core->network;
    for (uint32_t i = 0; i < network->junctions.count; i++)
        if (contains(focus, network->junctions.items[i].at.x, network->junctions.items[i].at.y))
            core->junction_engines[i] = KERB_LANES;
    for (uint32_t i = 0; i < network->links.count; i++) {
        const struct kerb_link *link = &network->links.items[i];
        const struct kerb_point *ends[] = {&network->junctions.items[link->from].at,
                                           &network->junctions.items[link->to].at};
        if (!contains(focus, ends[0]->x, ends[0]->y) && !contains(focus, ends[1]->x, ends[1]->y) &&
            !kerb_stretch_is_empty(part_within(network, link, focus)))
            focus_on(core, link);
    }
    return memchr(core->junction_engines, KERB_LANES, network->junctions.count) != NULL;
}

static bool changes_engine(const struct kerb_core *core, const struct kerb_link *link)
{
    return core->junction_engines[link->from] != core->junction_engines[link->to];
}

static void grow(struct kerb_core *core)
{
    const struct kerb_network *network = core->network;
    for (uint32_t i = 0; i < network->shared_links.count; i++)
        focus_on(core, &network->links.items[network->shared_links.items[i].link]);
    for (bool grown = true; grown;) {
        grown = false;
        for (uint32_t i = 0; i < network->links.count; i++) {
            const struct kerb_link *link = &network->links.items[i];
            if (changes_engine(core, link) && kerb_stretch_is_empty(gateway_of(core, link))) {
                focus_on(core, link);
                grown = true;
            }
        }
    }
}

/* False if memory ran out. */
static bool add_gate(struct kerb_core *core, enum kerb_engine_name from, enum kerb_engine_name to,
                     uint32_t lane, double position)
{
    struct kerb_gates *gates = &core->gates[from];
    if (!gates->positions) {
        if (!KERB_ALLOCATE(gates->beyond, core->network->lanes.count) ||
            !KERB_ALLOCATE(gates->positions, core->network->lanes.count))
            return false;
        for (uint32_t i = 0; i < core->network->lanes.count; i++)
            gates->positions[i] = INFINITY;
    }
    gates->positions[lane] = (float)position;
    gates->beyond[lane] = (uint8_t)to;
    return KERB_PUSH(gates->lanes, lane);
}

/* The network's gate leaves room to stop for the junction ahead. Among long vehicles everyone stops further
 * back. */
static double street_gate(const struct kerb_core *core, uint32_t lane)
{
    double gate = kerb_lane_unshared(core->network, lane).to - kerb_extra_apron(core);
    for (int size = KERB_LONG; core->largest == KERB_LONG && size >= KERB_SMALL; size--) {
        struct kerb_stretch storage = kerb_storage(core, lane, (enum kerb_size)size, KERB_LONG);
        double rejoined = kerb_lane_unshared(core->network, lane).from + KERB_RUN_OUT;
        if (!kerb_stretch_is_empty(storage))
            return kerb_min(gate, kerb_max(storage.to - KERB_APRON, kerb_max(storage.from, rejoined)));
    }
    return gate;
}

static bool place_gate(struct kerb_core *core, uint32_t lane, const struct kerb_focus *focus)
{
    const struct kerb_network *network = core->network;
    const struct kerb_link *link = &network->links.items[network->lanes.items[lane].link];
    float street = kerb_lane_unshared(network, lane).to;
    if (isfinite(street))
        return add_gate(core, KERB_LANES, KERB_SPACE, lane, street_gate(core, lane));
    if (!changes_engine(core, link))
        return true;
    enum kerb_engine_name from = core->junction_engines[link->from];
    struct kerb_stretch part = part_within(network, link, focus);
    struct kerb_stretch gateway = gateway_of(core, link);
    double edge = from == KERB_LANES ? part.to + probe_step : part.from - probe_step - kerb_landing(network);
    return add_gate(
        core, from, core->junction_engines[link->to], lane,
        kerb_lane_abreast(network, link->first_lane, kerb_clamp(edge, gateway.from, gateway.to), lane));
}

/* Routes keep a long vehicle from the gates that have no room for it, but one that turns at random has none.
 */
static bool check_long_wanderers(const struct kerb_core *core, struct kerb_error *error)
{
    const struct kerb_network *network = core->network;
    unsigned checked = 0;
    for (uint32_t i = 0; network->shared_links.count > 0 && i < core->demand->trips.count; i++) {
        const struct kerb_trip *trip = &core->demand->trips.items[i];
        if ((trip->form != KERB_TRIP_INFLOW && trip->form != KERB_TRIP_PLACED) ||
            checked & KERB_KIND_BIT(trip->kind) || kerb_trip_size(core->demand, trip) != KERB_LONG)
            continue;
        checked |= KERB_KIND_BIT(trip->kind);
        for (uint32_t k = 0; k < network->shared_links.count; k++)
            if (!kerb_long_fits_gates(network, &core->demand->long_sweeps, trip->kind,
                                      network->shared_links.items[k].link))
                return KERB_FAIL(error,
                                 "%s turns at random, and has no room at the edge of the shared street on "
                                 "link %u: give it routes, with --trips or --demand",
                                 kerb_trip_vehicle(core->demand, trip)->name,
                                 network->shared_links.items[k].link);
    }
    return true;
}

bool kerb_territories_divide(struct kerb_core *core, struct kerb_error *error)
{
    const struct kerb_focus nowhere = {KERB_EMPTY_BOX, 0};
    const struct kerb_focus *focus = core->settings.focus.radius > 0 ? &core->settings.focus : &nowhere;
    if (focus != &nowhere || core->settings.model == KERB_MODEL_NASCH) {
        memset(core->junction_engines, KERB_CELLS, core->network->junctions.count);
        if (focus != &nowhere && core->network->links.count > 0 && !choose_junctions(core, focus))
            return KERB_FAIL(error, "no road is within the focus: longitude comes before latitude");
        grow(core);
    }
    for (uint32_t lane = 0; lane < core->network->lanes.count; lane++)
        if (!place_gate(core, lane, focus))
            return KERB_NO_MEMORY(error);
    return check_long_wanderers(core, error);
}

static enum kerb_engine_name engine_at_start(const struct kerb_core *core, const struct kerb_trip *trip)
{
    const struct kerb_link *link = &core->network->links.items[trip->start.link];
    uint32_t lane = trip->form == KERB_TRIP_PLACED ? trip->lane : link->first_lane;
    struct kerb_stretch unshared = kerb_lane_unshared(core->network, lane);
    if (trip->start.position < unshared.from ||
        (isfinite(unshared.to) && trip->start.position >= core->gates[KERB_LANES].positions[lane]))
        return KERB_SPACE;
    enum kerb_engine_name first = core->junction_engines[link->from];
    if (!changes_engine(core, link))
        return first;
    double gate = core->gates[first].positions[link->first_lane] +
                  (first == KERB_CELLS ? kerb_landing(core->network) + run_up / 2 : 0);
    return trip->start.position < gate ? first : core->junction_engines[link->to];
}

enum kerb_engine_name kerb_starting_engine(const struct kerb_core *core, uint32_t trip)
{
    const struct kerb_area_trip *off_road = kerb_area_trip_at(core->demand, trip);
    if (off_road && off_road->surface != KERB_NONE)
        return KERB_SPACE;
    if (off_road || core->demand->trips.items[trip].form == KERB_TRIP_UNROUTABLE)
        return KERB_ENGINE_COUNT;
    return engine_at_start(core, &core->demand->trips.items[trip]);
}
