/* Vehicles that enter where roads come into the map. Each entry gets its exact share of them, at independent
 * uniform times: a Poisson stream, given its count. */
#include "demand/draft.h"

#include <stdlib.h>

static const double seconds_an_hour = 3600;

/* Only the links of the highest rank that the network has are entries. */
enum rank {
    NO_ENTRY,
    PRIVATE_END,
    MINOR_END,
    THROUGH_ROAD
};

/* Those that may pass through if there are any, and otherwise those for which the road is `local`. */
static unsigned entering_builds(const struct kerb_draft *draft, uint32_t link, bool *local)
{
    unsigned builds = 0;
    unsigned passing = 0;
    for (uint32_t i = 0; i < KERB_BUILD_COUNT; i++) {
        struct kerb_build build = kerb_build_at(i);
        if (!(draft->generated_builds >> i & 1) || kerb_draft_starting_lane(draft, build, link) == KERB_NONE)
            continue;
        builds |= 1U << i;
        passing |= draft->network->links.items[link].local & KERB_KIND_BIT(build.kind) ? 0 : 1U << i;
    }
    *local = !passing;
    return passing ? passing : builds;
}

static enum rank rank_of(const struct kerb_draft *draft, uint32_t link, bool led_into)
{
    const struct kerb_link *road = &draft->network->links.items[link];
    unsigned flags = draft->network->junctions.items[road->from].flags;
    if (road->flags & KERB_LINK_CYCLE_LANE ||
        (led_into && !(flags & (KERB_JUNCTION_TERMINAL | KERB_JUNCTION_BORDER))))
        return NO_ENTRY;
    bool local = false;
    if (!entering_builds(draft, link, &local))
        return NO_ENTRY;
    if (local || road->road_class >= KERB_SERVICE)
        return PRIVATE_END;
    return (flags & KERB_JUNCTION_BORDER) || road->road_class <= KERB_TERTIARY ? THROUGH_ROAD : MINOR_END;
}

static bool find_entries(const struct kerb_draft *draft, struct kerb_indices *entries)
{
    const struct kerb_network *network = draft->network;
    bool *led_into = NULL;
    bool ok = KERB_ALLOCATE(led_into, network->links.count);
    for (uint32_t connection = 0; ok && connection < network->connections.count; connection++)
        led_into[network->lanes.items[network->connections.items[connection].to_lane].link] = true;
    enum rank best = PRIVATE_END;
    for (uint32_t link = 0; ok && link < network->links.count; link++) {
        enum rank rank = rank_of(draft, link, led_into[link]);
        if (rank > best) {
            best = rank;
            entries->count = 0;
        }
        if (rank == best)
            ok = KERB_PUSH(*entries, link);
    }
    free(led_into);
    return ok;
}

/* The link of the cycle lane beside one, which is among the next three; or else the link itself. */
static uint32_t cycle_link_of(const struct kerb_network *network, uint32_t link)
{
    const struct kerb_link *links = network->links.items;
    for (uint32_t other = link + 1; other <= link + 3 && other < network->links.count; other++)
        if (links[other].flags & KERB_LINK_CYCLE_LANE && links[other].from == links[link].from &&
            network->link_arcs.items[links[other].first_arc] ==
                network->link_arcs.items[links[link].first_arc])
            return other;
    return link;
}

/* There must be room for them. */
static void add_arrivals(struct kerb_draft *draft, uint32_t road, uint32_t count, double duration)
{
    struct kerb_random random = kerb_random_for(draft->settings->seed, road, KERB_DRAW_INFLOW);
    bool local = false;
    uint32_t cycle_link = cycle_link_of(draft->network, road);
    unsigned builds = entering_builds(draft, road, &local) | entering_builds(draft, cycle_link, &local);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t type = kerb_draft_draw_type(draft, builds, &random);
        struct kerb_build build = kerb_draft_build(draft, type);
        uint32_t lane =
            kerb_draft_starting_lane(draft, build, build.kind == KERB_BICYCLE ? cycle_link : road);
        double position = kerb_draft_storage(draft, build, lane).from;
        struct kerb_vec point = kerb_lane_point(draft->network, lane, position);
        draft->demand->trips.items[draft->demand->trips.count++] = (struct kerb_trip){
            .depart = kerb_random_unit(&random) * duration,
            .from = point,
            .to = point,
            .start = kerb_lane_spot(draft->network, lane, position),
            .goal = {KERB_NONE, 0},
            .lane = KERB_NONE,
            .type = type,
            .kind = (uint8_t)build.kind,
            .form = KERB_TRIP_INFLOW,
        };
    }
}

bool kerb_draft_add_inflow(struct kerb_draft *draft, struct kerb_error *error)
{
    const struct kerb_demand_settings *settings = draft->settings;
    double duration = settings->duration > 0 ? settings->duration : draft->parameters->demand_period;
    double each = settings->inflow * duration / seconds_an_hour;
    struct kerb_indices entries = {0};
    bool ok = find_entries(draft, &entries) || KERB_NO_MEMORY(error);
    if (ok && entries.count == 0)
        ok = KERB_FAIL(error,
                       "--inflow: no road comes into this network with room for a vehicle: use --trips or "
                       "--density instead");
    ok = ok && kerb_draft_reserve(draft, round(each * entries.count), "--inflow", error);
    for (uint32_t i = 0; ok && i < entries.count; i++)
        add_arrivals(draft, entries.items[i], (uint32_t)(round(each * (i + 1)) - round(each * i)), duration);
    free(entries.items);
    return ok;
}

double kerb_trip_entry_speed(const struct kerb_network *network, const struct kerb_parameters *parameters,
                             const struct kerb_trip *trip)
{
    if (trip->has_depart_speed)
        return trip->depart_speed;
    if (trip->form != KERB_TRIP_ROUTED)
        return trip->form == KERB_TRIP_INFLOW ? INFINITY : 0;
    bool at_border =
        trip->start.position < parameters->border_reach &&
        network->junctions.items[network->links.items[trip->start.link].from].flags & KERB_JUNCTION_BORDER;
    return at_border ? INFINITY : 0;
}
