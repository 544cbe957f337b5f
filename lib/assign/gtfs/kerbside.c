#include "assign/gtfs/kerbside.h"

#include "assign/store.h"
#include "net/stops.h"

#include <stdlib.h>

/* m */
static const double same_stop = 30;
static const double stop_length = 20;
static const double past_pole = 2; /* at which a bus's front halts */

static bool add_stand(struct kerb_kerbside *kerbside, uint32_t link, struct kerb_bus_stand stand)
{
    stand.next = kerbside->firsts[link];
    kerbside->firsts[link] = kerbside->stands.count + 1;
    return KERB_PUSH(kerbside->stands, stand);
}

bool kerb_kerbside_create(struct kerb_kerbside *kerbside, struct kerb_world *world,
                          const struct kerb_groups *arc_links)
{
    kerbside->world = world;
    bool ok = KERB_ALLOCATE(kerbside->firsts, world->network.links.count);
    for (uint32_t i = 0; ok && i < world->graph.stops.count; i++) {
        struct kerb_stop_place place;
        if (world->graph.stops.items[i].bay &&
            kerb_stop_place(&world->graph, &world->network, arc_links, i, &place))
            ok = add_stand(kerbside, place.link,
                           (struct kerb_bus_stand){.stop = i, .front = place.stretch.to});
    }
    return ok;
}

/* The one nearest to the kerb; but a platform in the middle of the street is served from a bus lane beside
 * it. */
static uint8_t lane_for(const struct kerb_network *network, const struct kerb_matched_stop *matched)
{
    uint32_t link = matched->spot.link;
    unsigned open = kerb_open_lanes(network, KERB_BUS, link);
    unsigned reserved = open & ~kerb_open_lanes(network, KERB_CAR, link);
    bool is_outermost = 2 * reserved > kerb_all_lanes(network->links.items[link].lane_count);
    return (uint8_t)(matched->is_offside && is_outermost ? network->links.items[link].lane_count - 1
                                                         : (uint32_t)__builtin_ctz(open));
}

bool kerb_kerbside_find(struct kerb_kerbside *kerbside, const struct kerb_feed_stop *source,
                        const struct kerb_matched_stop *matched, struct kerb_bus_stand *stand)
{
    struct kerb_world *world = kerbside->world;
    struct kerb_spot front = {matched->spot.link, matched->spot.position + (float)past_pole};
    for (uint32_t i = kerbside->firsts[front.link]; i > 0; i = stand->next) {
        *stand = kerbside->stands.items[i - 1];
        if (stand->source == source || (!stand->source && fabsf(stand->front - front.position) <= same_stop))
            return true;
    }
    struct kerb_arc_place place = kerb_arc_place_of(world, front);
    struct kerb_stop stop = {place.arc, fmaxf(place.position - (float)stop_length, 0), place.position,
                             .lane = lane_for(&world->network, matched)};
    *stand = (struct kerb_bus_stand){world->graph.stops.count, front.position, .source = source};
    return kerb_stop_add(&world->graph, stop, source->id, source->name) &&
           add_stand(kerbside, front.link, *stand);
}

void kerb_kerbside_free(struct kerb_kerbside *kerbside)
{
    free(kerbside->stands.items);
    free(kerbside->firsts);
}
