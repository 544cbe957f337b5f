#include "net/stops.h"
#include "sim/core/core.h"

#include <stdlib.h>

static bool is_in_force(const struct kerb_lane_closure *closure, double now)
{
    return closure->begin <= now && now < closure->end;
}

static const struct kerb_posted_closure *closure_at(const struct kerb_roadworks *roadworks, uint32_t place)
{
    return place ? &roadworks->closures.items[place - 1] : NULL;
}

static void replan(const struct kerb_core *core, uint32_t link)
{
    for (int name = 0; core->network->links.items[link].lane_count > 1 && name < KERB_ENGINE_COUNT; name++)
        if (core->engines[name] && core->engines[name]->calls->replan)
            core->engines[name]->calls->replan(core->engines[name], link);
}

/* Has drivers choose their lanes afresh, on a link and on those that lead to it. */
static void tell_drivers(const struct kerb_core *core, uint32_t link)
{
    const struct kerb_network *network = core->network;
    const struct kerb_junction *junction = &network->junctions.items[network->links.items[link].from];
    uint32_t told = link;
    replan(core, link);
    for (uint32_t i = 0; i < junction->connection_count; i++) {
        const struct kerb_connection *connection =
            &network->connections.items[junction->first_connection + i];
        uint32_t entry = network->lanes.items[connection->from_lane].link;
        if (entry != told && network->lanes.items[connection->to_lane].link == link)
            replan(core, told = entry);
    }
}

/* True if that changes which lanes drivers must keep out of. */
static bool set_closed_lanes(struct kerb_core *core, uint32_t link)
{
    struct kerb_roadworks *roadworks = &core->roadworks;
    struct kerb_link_works *works = &roadworks->links.items[link];
    bool changed = false;
    for (enum kerb_kind kind = 0; kind < KERB_VEHICLE_KIND_COUNT; kind++) {
        unsigned before = kerb_closed_lanes(core, kind, link);
        unsigned closed = 0;
        for (const struct kerb_posted_closure *posted = closure_at(roadworks, works->first); posted;
             posted = closure_at(roadworks, posted->next))
            if (posted->what.kinds & KERB_KIND_BIT(kind) && is_in_force(&posted->what, core->now))
                closed |= posted->what.lanes;
        works->closed[kind] = (uint8_t)(closed & kerb_open_lanes(core->network, kind, link));
        changed |= kerb_closed_lanes(core, kind, link) != before;
        roadworks->narrowed |= kerb_closed_lanes(core, kind, link) != 0;
    }
    return changed;
}

static void list_by_link(struct kerb_roadworks *roadworks, uint32_t index)
{
    struct kerb_posted_closure *posted = &roadworks->closures.items[index];
    posted->next = roadworks->links.items[posted->what.link].first;
    roadworks->links.items[posted->what.link].first = index + 1;
}

static void forget_past_closures(struct kerb_roadworks *roadworks, double now)
{
    uint32_t count = roadworks->closures.count;
    for (uint32_t i = 0; i < count; i++)
        roadworks->links.items[roadworks->closures.items[i].what.link].first = 0;
    roadworks->closures.count = 0;
    roadworks->next_change = INFINITY;
    for (uint32_t i = 0; i < count; i++) {
        struct kerb_posted_closure posted = roadworks->closures.items[i];
        if (posted.what.end <= now || !posted.what.lanes)
            continue;
        roadworks->next_change =
            kerb_min(roadworks->next_change, posted.what.begin > now ? posted.what.begin : posted.what.end);
        roadworks->closures.items[roadworks->closures.count] = posted;
        list_by_link(roadworks, roadworks->closures.count++);
    }
    roadworks->any = roadworks->closures.count > 0;
}

/* Drivers are told only once every link is up to date, since they look at more than one. */
static void apply(struct kerb_core *core)
{
    struct kerb_roadworks *roadworks = &core->roadworks;
    struct kerb_indices changed = {0};
    roadworks->narrowed = false;
    for (uint32_t i = 0; i < roadworks->closures.count; i++) {
        uint32_t link = roadworks->closures.items[i].what.link;
        if (roadworks->links.items[link].first == i + 1 && set_closed_lanes(core, link))
            kerb_got_memory(core, KERB_PUSH(changed, link));
    }
    forget_past_closures(roadworks, core->now);
    for (uint32_t i = 0; i < changed.count; i++)
        tell_drivers(core, changed.items[i]);
    free(changed.items);
    core->departures.closures_changed = true;
}

static bool post(struct kerb_core *core, struct kerb_lane_closure closure, double announced)
{
    struct kerb_roadworks *roadworks = &core->roadworks;
    if (!KERB_RESIZE(roadworks->links, core->network->links.count) ||
        !KERB_PUSH(roadworks->closures, (struct kerb_posted_closure){closure, announced, 0}))
        return false;
    list_by_link(roadworks, roadworks->closures.count - 1);
    return true;
}

void kerb_roadworks_update(struct kerb_core *core)
{
    if (core->roadworks.any && core->now >= core->roadworks.next_change)
        apply(core);
}

bool kerb_roadworks_add(struct kerb_core *core, struct kerb_lane_closure closure)
{
    if (kerb_got_memory(core, post(core, closure, core->now)))
        apply(core);
    return !core->out_of_memory;
}

void kerb_roadworks_lift(struct kerb_core *core, uint32_t link, unsigned lanes)
{
    for (uint32_t i = 0; i < core->roadworks.closures.count; i++) {
        struct kerb_lane_closure *closure = &core->roadworks.closures.items[i].what;
        if (closure->link == link && is_in_force(closure, core->now))
            closure->lanes &= (uint8_t)(~lanes & kerb_all_lanes(core->network->links.items[link].lane_count));
    }
    apply(core);
}

/* On the cycle lanes of its arc, or on the other links. */
static bool post_along(struct kerb_core *core, const struct kerb_timed_closure *closure,
                       const struct kerb_groups *arc_links, bool cycle_lanes)
{
    for (uint32_t i = arc_links->first[closure->arc]; i < arc_links->first[closure->arc + 1]; i++) {
        struct kerb_lane_closure own = {arc_links->members[i], closure->lanes, closure->kinds, closure->begin,
                                        closure->end};
        if (((core->network->links.items[own.link].flags & KERB_LINK_CYCLE_LANE) != 0) == cycle_lanes &&
            !post(core, own, -INFINITY))
            return false;
    }
    return true;
}

/* One section of a scheme closes many arcs, of which those within junctions have no link. */
static bool post_scheme(struct kerb_core *core, const struct kerb_groups *arc_links,
                        const struct kerb_groups *cycle_links)
{
    const struct kerb_timed_closure *closure = core->world->graph.scheme.closures.items;
    const struct kerb_timed_closure *end = closure + core->world->graph.scheme.closures.count;
    for (uint32_t posted = 0; closure < end; closure++) {
        if (!post_along(core, closure, arc_links, false) ||
            (closure->lanes == KERB_WHOLE_ROAD && !post_along(core, closure, cycle_links, true)))
            return false;
        if (closure + 1 < end && closure[1].begin == closure->begin && closure[1].end == closure->end)
            continue;
        if (posted == core->roadworks.closures.count)
            kerb_warn(core->warnings,
                      "a closure has no effect, for its road has no lanes or lies in a junction", "way %s",
                      kerb_edge_id(&core->world->graph, closure->arc / 2).text);
        posted = core->roadworks.closures.count;
    }
    return true;
}

bool kerb_roadworks_create(struct kerb_core *core)
{
    if (core->world->graph.scheme.closures.count == 0)
        return true;
    struct kerb_groups arc_links = {0};
    struct kerb_groups cycle_links = {0};
    bool ok = kerb_arc_links_build(&arc_links, &core->world->graph, core->network) &&
              kerb_arc_cycle_links_build(&cycle_links, &core->world->graph, core->network) &&
              post_scheme(core, &arc_links, &cycle_links);
    kerb_groups_free(&cycle_links);
    kerb_groups_free(&arc_links);
    if (ok)
        apply(core);
    return ok && !core->out_of_memory;
}

void kerb_roadworks_archive(struct kerb_roadworks *roadworks, struct kerb_archive *archive)
{
    KERB_ARCHIVE(archive, roadworks->any);
    KERB_ARCHIVE(archive, roadworks->narrowed);
    KERB_ARCHIVE(archive, roadworks->next_change);
    KERB_ARCHIVE_ARRAY(archive, roadworks->closures);
    KERB_ARCHIVE_ARRAY(archive, roadworks->links);
}

void kerb_roadworks_free(struct kerb_roadworks *roadworks)
{
    free(roadworks->closures.items);
    free(roadworks->links.items);
}

static unsigned all_closed_lanes(const struct kerb_core *core, enum kerb_kind kind, uint32_t link)
{
    return core->roadworks.links.count ? core->roadworks.links.items[link].closed[kind] : 0;
}

bool kerb_road_is_closed(const struct kerb_core *core, enum kerb_kind kind, uint32_t link)
{
    unsigned closed = all_closed_lanes(core, kind, link);
    return closed && closed == kerb_open_lanes(core->network, kind, link);
}

unsigned kerb_closed_lanes(const struct kerb_core *core, enum kerb_kind kind, uint32_t link)
{
    return kerb_road_is_closed(core, kind, link) ? 0 : all_closed_lanes(core, kind, link);
}

/* Those of a leg's link with a proper connection into some lanes of the next. */
static unsigned lanes_into(const struct kerb_core *core, const struct kerb_itinerary *itinerary, uint32_t leg,
                           unsigned entering)
{
    const struct kerb_network *network = core->network;
    const struct kerb_link *link = &network->links.items[kerb_itinerary_link(core, itinerary, leg)];
    uint32_t next = kerb_itinerary_link(core, itinerary, leg + 1);
    unsigned lanes = 0;
    for (uint32_t number = 0; number < link->lane_count; number++) {
        const struct kerb_lane *lane = &network->lanes.items[link->first_lane + number];
        for (uint32_t i = lane->first_connection; i < lane->first_connection + lane->connection_count; i++)
            if (network->lanes.items[network->connections.items[i].to_lane].link == next &&
                !(network->connections.items[i].flags & KERB_CONNECTION_LAST_RESORT) &&
                kerb_itinerary_allows(core, itinerary, i, entering))
                lanes |= 1U << number;
    }
    return lanes;
}

unsigned kerb_lanes_past_works(const struct kerb_core *core, const struct kerb_itinerary *itinerary,
                               uint32_t leg, unsigned lanes)
{
    unsigned open =
        lanes & ~kerb_closed_lanes(core, itinerary->kind, kerb_itinerary_link(core, itinerary, leg));
    lanes = open ? open : lanes;
    unsigned beyond =
        leg + 1 < itinerary->leg_count
            ? kerb_closed_lanes(core, itinerary->kind, kerb_itinerary_link(core, itinerary, leg + 1))
            : 0;
    unsigned leading = beyond
                           ? lanes & lanes_into(core, itinerary, leg,
                                                ~beyond & kerb_itinerary_entering(core, itinerary, leg + 1))
                           : 0;
    return leading ? leading : lanes;
}

const struct kerb_posted_closure *kerb_road_closure_between(const struct kerb_core *core, enum kerb_kind kind,
                                                            uint32_t link, double from, double to)
{
    const struct kerb_roadworks *roadworks = &core->roadworks;
    const struct kerb_posted_closure *last = NULL;
    unsigned closed = 0;
    for (const struct kerb_posted_closure *posted = closure_at(roadworks, roadworks->links.items[link].first);
         posted; posted = closure_at(roadworks, posted->next)) {
        if (!(posted->what.kinds & KERB_KIND_BIT(kind)) || posted->what.begin > to ||
            posted->what.end <= from)
            continue;
        closed |= posted->what.lanes;
        last = !last || posted->what.end > last->what.end ? posted : last;
    }
    return last && !(kerb_open_lanes(core->network, kind, link) & ~closed) ? last : NULL;
}
