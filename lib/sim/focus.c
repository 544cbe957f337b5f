#include "sim/focus.h"

#include "base/text/decimal.h"
#include "geom/projection.h"
#include "sim/cell/cells.h"

#include <stdlib.h>
#include <string.h>

static const double run_up = 14;     /* m of hold before a gate, and after its landing */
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
static struct kerb_stretch gateway_of(const struct kerb_scenario *scenario, const struct kerb_link *link)
{
    const struct kerb_network *network = &scenario->world->network;
    uint8_t hold_case = scenario->demand->hold_cases[KERB_CAR] == KERB_HOLD_SMALL_ALONE
                            ? KERB_HOLD_SMALL_ALONE
                            : KERB_HOLD_LARGE;
    struct kerb_stretch gateway = {0, INFINITY};
    for (uint32_t lane = link->first_lane; lane < link->first_lane + link->lane_count; lane++) {
        struct kerb_stretch hold = network->lanes.items[lane].holds[hold_case];
        gateway.from = fmaxf(gateway.from,
                             (float)kerb_lane_abreast(network, lane, hold.from + run_up, link->first_lane));
        gateway.to =
            fminf(gateway.to, (float)kerb_lane_abreast(
                                  network, lane, hold.to - run_up - kerb_landing(network), link->first_lane));
        if (kerb_stretch_is_empty(hold))
            return KERB_EMPTY_STRETCH;
    }
    return gateway;
}

/* False if no road is in the focus. */
static bool choose_junctions(bool *focused, const struct kerb_network *network,
                             const struct kerb_focus *focus)
{
    const struct kerb_link *end = network->links.items + network->links.count;
    bool any = false;
    for (uint32_t i = 0; i < network->junctions.count; i++)
        any |= focused[i] =
            contains(focus, network->junctions.items[i].at.x, network->junctions.items[i].at.y);
    for (const struct kerb_link *link = network->links.items; link < end; link++) {
        const struct kerb_point *ends[] = {&network->junctions.items[link->from].at,
                                           &network->junctions.items[link->to].at};
        if (!contains(focus, ends[0]->x, ends[0]->y) && !contains(focus, ends[1]->x, ends[1]->y) &&
            !kerb_stretch_is_empty(part_within(network, link, focus)))
            any = focused[link->from] = focused[link->to] = true;
    }
    return any;
}

static void grow(bool *focused, const struct kerb_scenario *scenario)
{
    const struct kerb_network *network = &scenario->world->network;
    const struct kerb_link *end = network->links.items + network->links.count;
    for (uint32_t i = 0; i < network->shared_links.count; i++) {
        const struct kerb_link *link = &network->links.items[network->shared_links.items[i].link];
        focused[link->from] = focused[link->to] = true;
    }
    for (bool grown = true; grown;) {
        grown = false;
        for (const struct kerb_link *link = network->links.items; link < end; link++)
            if (focused[link->from] != focused[link->to] && kerb_stretch_is_empty(gateway_of(scenario, link)))
                grown = focused[link->from] = focused[link->to] = true;
    }
}

static bool place_gates(struct kerb_division *division, const struct kerb_scenario *scenario,
                        const struct kerb_focus *focus)
{
    const struct kerb_network *network = &scenario->world->network;
    for (uint32_t lane = 0; lane < network->lanes.count; lane++) {
        const struct kerb_link *link = &network->links.items[network->lanes.items[lane].link];
        division->exit_gates[KERB_IN_LANES][lane] = division->exit_gates[KERB_IN_CELLS][lane] = INFINITY;
        if (division->focused[link->from] == division->focused[link->to])
            continue;
        int detail = division->focused[link->from] ? KERB_IN_LANES : KERB_IN_CELLS;
        struct kerb_stretch part = part_within(network, link, focus);
        struct kerb_stretch gateway = gateway_of(scenario, link);
        double edge =
            detail == KERB_IN_LANES ? part.to + probe_step : part.from - probe_step - kerb_landing(network);
        division->exit_gates[detail][lane] = (float)kerb_lane_abreast(
            network, link->first_lane, kerb_clamp(edge, gateway.from, gateway.to), lane);
        if (!KERB_PUSH(division->gates[detail], lane))
            return false;
    }
    return true;
}

static bool starts_in_lanes(const struct kerb_division *division, const struct kerb_network *network,
                            const struct kerb_trip *trip)
{
    if (trip->form == KERB_TRIP_UNROUTABLE)
        return true;
    const struct kerb_link *link = &network->links.items[trip->start.link];
    bool focused = division->focused[link->from];
    double gate =
        focused ? division->exit_gates[KERB_IN_LANES][link->first_lane]
                : division->exit_gates[KERB_IN_CELLS][link->first_lane] + kerb_landing(network) + run_up / 2;
    return focused == (trip->start.position < gate);
}

bool kerb_divide(struct kerb_division *division, const struct kerb_scenario *scenario,
                 const struct kerb_focus *focus, const struct kerb_territory *unshared,
                 struct kerb_error *error)
{
    const struct kerb_focus nowhere = {KERB_EMPTY_BOX, 0};
    const struct kerb_network *network = &scenario->world->network;
    const struct kerb_demand *demand = scenario->demand;
    *division = (struct kerb_division){0};
    bool ok = KERB_ALLOCATE(division->focused, network->junctions.count);
    for (int detail = 0; ok && detail < KERB_DETAIL_COUNT; detail++) {
        ok = KERB_ALLOCATE(division->exit_gates[detail], network->lanes.count) &&
             KERB_ALLOCATE(division->trips[detail], demand->trips.count);
        division->territories[detail] =
            (struct kerb_territory){division->exit_gates[detail], division->trips[detail]};
    }
    if (!ok)
        return KERB_NO_MEMORY(error);
    if (focus && !choose_junctions(division->focused, network, focus))
        return KERB_FAIL(error, "no road is within the focus: longitude comes before latitude");
    grow(division->focused, scenario);
    if (!place_gates(division, scenario, focus ? focus : &nowhere))
        return KERB_NO_MEMORY(error);
    for (uint32_t trip = 0; trip < demand->trips.count; trip++) {
        bool in_focus = starts_in_lanes(division, network, &demand->trips.items[trip]);
        division->trips[KERB_IN_LANES][trip] = in_focus && kerb_starts_in(unshared, trip);
        division->trips[KERB_IN_CELLS][trip] = !in_focus;
    }
    float *gates = division->exit_gates[KERB_IN_LANES];
    for (uint32_t lane = 0; unshared && lane < network->lanes.count; lane++)
        gates[lane] = fminf(gates[lane], unshared->exit_gates[lane]);
    return true;
}

void kerb_division_free(struct kerb_division *division)
{
    free(division->focused);
    for (int detail = 0; detail < KERB_DETAIL_COUNT; detail++) {
        free(division->gates[detail].items);
        free(division->exit_gates[detail]);
        free(division->trips[detail]);
    }
}
