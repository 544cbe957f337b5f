/* What the stages of a draft have in common. */
#include "demand/draft.h"

#include "base/limits.h"
#include "route/lanes.h"

#include <stdlib.h>
#include <string.h>

void kerb_draft_free(struct kerb_draft *draft)
{
    free(draft->extras.items);
    free(draft->halts.items);
    free(draft->named_stops.items);
    free(draft->stored_types);
    free(draft->generated_types.items);
    free(draft->surface_boxes);
}

bool kerb_draft_admits(const struct kerb_draft *draft, double count, const char *cause,
                       struct kerb_error *error)
{
    double total = (double)draft->demand->trips.count + draft->demand->area_trips.count + count;
    return total <= KERB_MOST_TRIPS ||
           KERB_FAIL(error, "%s makes %.0f trips, and a run can have %d: ask for fewer", cause, total,
                     KERB_MOST_TRIPS);
}

bool kerb_draft_reserve(struct kerb_draft *draft, double count, const char *cause, struct kerb_error *error)
{
    double total = draft->demand->trips.count + count;
    return kerb_draft_admits(draft, count, cause, error) &&
           (KERB_RESERVE(draft->demand->trips, (size_t)total) || KERB_NO_MEMORY(error));
}

bool kerb_draft_name(struct kerb_draft *draft, struct kerb_trip *trip, const char *id)
{
    size_t size = strlen(id) + 1;
    trip->id = draft->demand->ids.count;
    if (!KERB_RESIZE(draft->demand->ids, trip->id + size))
        return false;
    memcpy(draft->demand->ids.items + trip->id, id, size);
    return true;
}

struct membership {
    uint64_t group_key;
    uint32_t trip;
};

static int by_group(const void *first, const void *second)
{
    const struct membership *a = first;
    const struct membership *b = second;
    return (a->group_key > b->group_key) - (a->group_key < b->group_key);
}

bool kerb_draft_number_groups(struct kerb_draft *draft)
{
    struct KERB_ARRAY(struct membership) members = {0};
    bool ok = true;
    for (uint32_t i = 0; ok && i < draft->extras.count; i++)
        ok = !draft->extras.items[i].group_key ||
             KERB_PUSH(members, (struct membership){draft->extras.items[i].group_key, i});
    if (members.count > 0)
        qsort(members.items, members.count, sizeof *members.items, by_group);
    for (uint32_t i = 0; i < members.count; i++) {
        draft->group_count += i == 0 || by_group(&members.items[i - 1], &members.items[i]) != 0;
        draft->extras.items[members.items[i].trip].group = draft->group_count;
    }
    free(members.items);
    return ok;
}

static double share_among(const struct kerb_draft *draft, unsigned builds, uint32_t type)
{
    const struct kerb_vehicle_parameters *vehicle = &draft->demand->types.items[type];
    return builds >> kerb_build_of(vehicle) & 1 ? vehicle->share : 0;
}

uint32_t kerb_draft_draw_type(const struct kerb_draft *draft, unsigned builds, struct kerb_random *random)
{
    const struct kerb_indices *types = &draft->generated_types;
    double total = 0;
    for (uint32_t i = 0; i < types->count; i++)
        total += share_among(draft, builds, types->items[i]);
    double left = kerb_random_unit(random) * total;
    uint32_t drawn = KERB_CAR;
    for (uint32_t i = 0; i < types->count && left >= 0; i++) {
        double share = share_among(draft, builds, types->items[i]);
        drawn = share > 0 ? types->items[i] : drawn;
        left -= share;
    }
    return drawn;
}

uint32_t kerb_draft_starting_lane(const struct kerb_draft *draft, struct kerb_build build, uint32_t link)
{
    const struct kerb_link *road = &draft->network->links.items[link];

    for (uint32_t lane = road->first_lane; lane < road->first_lane + road->lane_count; lane++)
        if ((draft->network->lanes.items[lane].access & KERB_KIND_BIT(build.kind)) &&
            !kerb_stretch_is_empty(kerb_draft_storage(draft, build, lane)))
            return lane;
    return KERB_NONE;
}

bool kerb_draft_find_route(const struct kerb_draft *draft, struct kerb_search *search,
                           const struct kerb_trip *trip, struct kerb_journey *journey,
                           struct kerb_route *route)
{
    journey->kind = trip->kind;
    journey->depart = trip->depart;
    for (uint32_t i = 0; i < journey->start_count && kerb_lanes_matter(draft->router, trip->kind); i++)
        journey->start_lanes[i] =
            (uint8_t)kerb_starting_lanes(draft->demand, draft->network, trip, journey->starts[i].link);
    return kerb_route_journey(draft->router, search, journey, route);
}

struct kerb_spot kerb_lane_spot(const struct kerb_network *network, uint32_t lane, double position)
{
    uint32_t link = network->lanes.items[lane].link;
    uint32_t kerbside = network->links.items[link].first_lane;
    if (lane != kerbside)
        position = kerb_lane_abreast(network, lane, position, kerbside);
    return (struct kerb_spot){link, (float)position};
}

struct kerb_vec kerb_lane_point(const struct kerb_network *network, uint32_t lane, double position)
{
    struct kerb_station station = kerb_shape_at(network, &network->lanes.items[lane].shape, position);
    return (struct kerb_vec){station.x, station.y};
}
