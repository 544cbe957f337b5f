/* A link is in one section with the link of another network on which most of its length lies. Both networks
 * are asked, so a link that is cut in three finds all its pieces. */
#include "measure/matching/parts.h"

#include "base/algorithms/sets.h"
#include "base/random.h"
#include "geom/grid.h"
#include "track/totals.h"

#include <stdlib.h>

static const double REACH = 12;            /* m by which a road's kerb lane may have moved */
static const double STRANGER_COST = 9;     /* m of that which it costs to have no source id in common */
static const double MOST_OVERSHOOT = 1;    /* m */
static const double LEAST_AGREEMENT = 0.7; /* the cosine between two directions */
static const double LEVEL_GAP = 0.5;
static const double PROBE_SPACING = 10; /* m */
static const double CELL = 100;         /* m */

enum {
    LEAST_PROBES = 3,
    MOST_PROBES = 31
};

struct kerb_lane_foot kerb_foot_on_lane(const struct kerb_network *network, uint32_t lane,
                                        struct kerb_vec point)
{
    const struct kerb_shape *shape = &network->lanes.items[lane].shape;
    const struct kerb_station *stations = network->stations.items + shape->first_station;
    double least = INFINITY;
    double position = 0;
    for (const struct kerb_station *a = stations; a + 1 < stations + shape->station_count; a++) {
        struct kerb_vec from = {a->x, a->y};
        struct kerb_vec to = {a[1].x, a[1].y};
        double share = kerb_nearest_share(from, to, point);
        struct kerb_vec off = kerb_minus(point, kerb_between(from, to, share));
        if (kerb_dot(off, off) < least) {
            least = kerb_dot(off, off);
            position = a->position + share * (a[1].position - a->position);
        }
    }
    struct kerb_station at = kerb_shape_at(network, shape, position);
    double along = kerb_dot(kerb_facing(at.heading), kerb_minus(point, (struct kerb_vec){at.x, at.y}));
    return (struct kerb_lane_foot){at, sqrt(least),
                                   position <= 0 || position >= shape->length ? fabs(along) : 0};
}

/* One network's links, to be found by place. */
struct link_index {
    const struct kerb_matched_network *matched;
    struct kerb_box *boxes;
    struct kerb_grid grid;
    struct kerb_indices near; /* scratch */
    uint32_t first;           /* the number of its first link among those of all networks */
};

static bool open_index(struct link_index *index)
{
    const struct kerb_network *network = &index->matched->world->network;
    if (!KERB_ALLOCATE(index->boxes, network->links.count))
        return false;
    for (uint32_t link = 0; link < network->links.count; link++) {
        const struct kerb_shape *shape = &network->lanes.items[network->links.items[link].first_lane].shape;
        index->boxes[link] = KERB_EMPTY_BOX;
        for (uint32_t i = shape->first_station; i < shape->first_station + shape->station_count; i++)
            kerb_box_include(&index->boxes[link],
                             (struct kerb_vec){network->stations.items[i].x, network->stations.items[i].y},
                             REACH);
    }
    return kerb_grid_build(&index->grid, index->boxes, network->links.count, CELL);
}

static void close_index(struct link_index *index)
{
    kerb_grid_free(&index->grid);
    free(index->boxes);
    free(index->near.items);
}

static uint64_t source_of(const struct kerb_world *world, const struct kerb_link *link, uint32_t arc)
{
    int64_t number =
        world->graph.edges.items[world->network.link_arcs.items[link->first_arc + arc] / 2].source_id;
    const char *text = kerb_text_id(&world->graph.ids.edges, number);
    return text ? kerb_random_key(text) : (uint64_t)number;
}

static bool share_a_source(const struct kerb_world *world, const struct kerb_link *link,
                           const struct kerb_world *other_world, const struct kerb_link *other)
{
    for (uint32_t i = 0; i < link->arc_count; i++) {
        uint64_t source = source_of(world, link, i);
        for (uint32_t j = 0; j < other->arc_count; j++)
            if (source == source_of(other_world, other, j))
                return true;
    }
    return false;
}

/* The link of the index that a point of a link of `own` lies on, or KERB_NONE. */
static bool find_under(struct link_index *index, const struct kerb_matched_network *own,
                       const struct kerb_link *link, struct kerb_station at, uint32_t *found)
{
    const struct kerb_world *world = index->matched->world;
    struct kerb_vec point =
        kerb_shifted(&index->matched->from_base, kerb_shifted(&own->to_base, (struct kerb_vec){at.x, at.y}));
    if (!kerb_grid_find(&index->grid, &(struct kerb_box){point.x, point.y, point.x, point.y}, &index->near))
        return false;
    double least = REACH;
    *found = KERB_NONE;
    for (uint32_t i = 0; i < index->near.count; i++) {
        const struct kerb_link *other = &world->network.links.items[index->near.items[i]];
        if ((link->flags ^ other->flags) & (KERB_LINK_ROUNDABOUT | KERB_LINK_CYCLE_LANE))
            continue;
        struct kerb_lane_foot foot = kerb_foot_on_lane(&world->network, other->first_lane, point);
        if (foot.distance >= least || foot.overshoot > MOST_OVERSHOOT ||
            cosf(foot.station.heading - at.heading) < LEAST_AGREEMENT)
            continue;
        if (!share_a_source(own->world, link, world, other))
            foot.distance += fabsf(foot.station.level - at.level) > LEVEL_GAP ? REACH : STRANGER_COST;
        if (foot.distance < least) {
            least = foot.distance;
            *found = index->near.items[i];
        }
    }
    return true;
}

/* The value that more than half of them have, or KERB_NONE. */
static uint32_t majority_of(const uint32_t *votes, uint32_t count)
{
    for (uint32_t i = 0; 2 * i < count; i++) {
        uint32_t agreeing = 0;
        for (uint32_t j = i; j < count; j++)
            agreeing += votes[j] == votes[i];
        if (2 * agreeing > count)
            return votes[i];
    }
    return KERB_NONE;
}

static bool join_links(const struct link_index *own, struct link_index *other, uint32_t *sets)
{
    const struct kerb_network *network = &own->matched->world->network;
    for (uint32_t i = 0; i < network->links.count; i++) {
        const struct kerb_link *link = &network->links.items[i];
        const struct kerb_shape *shape = &network->lanes.items[link->first_lane].shape;
        uint32_t votes[MOST_PROBES];
        uint32_t count = (uint32_t)kerb_clamp(shape->length / PROBE_SPACING, LEAST_PROBES, MOST_PROBES);
        for (uint32_t probe = 0; probe < count; probe++)
            if (!find_under(other, own->matched, link,
                            kerb_shape_at(network, shape, shape->length * (probe + 0.5) / count),
                            &votes[probe]))
                return false;
        uint32_t partner = majority_of(votes, count);
        if (partner != KERB_NONE)
            kerb_sets_join(sets, own->first + i, other->first + partner);
    }
    return true;
}

static bool join_networks(const struct kerb_matching *matching, uint32_t *sets)
{
    struct link_index base = {.matched = matching->networks.items};
    uint32_t first = base.matched->world->network.links.count;
    bool ok = open_index(&base);
    for (uint32_t i = 1; ok && i < matching->networks.count; i++) {
        struct link_index own = {.matched = &matching->networks.items[i], .first = first};
        uint32_t count = own.matched->world->network.links.count;
        if (kerb_network_fingerprint(own.matched->world) != kerb_network_fingerprint(base.matched->world))
            ok = open_index(&own) && join_links(&own, &base, sets) && join_links(&base, &own, sets);
        else
            for (uint32_t link = 0; link < count && link < base.matched->world->network.links.count; link++)
                kerb_sets_join(sets, link, first + link);
        close_index(&own);
        first += count;
    }
    close_index(&base);
    return ok;
}

/* `numbers` has the section of each set that has been met. */
static bool number_sections(struct kerb_matching *matching, uint32_t which, uint32_t first, uint32_t *sets,
                            uint32_t *numbers)
{
    struct kerb_matched_network *own = &matching->networks.items[which];
    const struct kerb_network *network = &own->world->network;
    if (!KERB_ALLOCATE(own->sections, network->links.count) ||
        !KERB_ALLOCATE(own->lengths, network->links.count))
        return false;
    for (uint32_t link = 0; link < network->links.count; link++) {
        uint32_t set = kerb_sets_find(sets, first + link);
        if (set == first + link) {
            numbers[set] = matching->sections.count;
            if (!KERB_PUSH(matching->sections, (struct kerb_common_part){.network = which, .index = link}))
                return false;
        }
        struct kerb_common_part *section = &matching->sections.items[own->sections[link] = numbers[set]];
        own->lengths[link] = kerb_link_length(network, link);
        section->networks |= 1U << which;
        if (section->network != which || own->lengths[link] < own->lengths[section->index])
            continue;
        const struct kerb_shape *shape = &network->lanes.items[network->links.items[link].first_lane].shape;
        struct kerb_station middle = kerb_shape_at(network, shape, shape->length / 2);
        section->index = link;
        section->at = kerb_shifted(&own->to_base, (struct kerb_vec){middle.x, middle.y});
    }
    return true;
}

static bool find_ends(struct kerb_matched_network *own, uint32_t section_count)
{
    const struct kerb_network *network = &own->world->network;
    if (!KERB_ALLOCATE(own->ends, network->links.count) ||
        !kerb_groups_build(&own->members, own->sections, network->links.count, section_count))
        return false;
    for (uint32_t link = 0; link < network->links.count; link++)
        own->ends[link] = KERB_OPENS_SECTION | KERB_CLOSES_SECTION;
    for (uint32_t i = 0; i < network->connections.count; i++) {
        const struct kerb_connection *connection = &network->connections.items[i];
        uint32_t from = network->lanes.items[connection->from_lane].link;
        uint32_t to = network->lanes.items[connection->to_lane].link;
        if (from == to || own->sections[from] != own->sections[to] ||
            !(own->ends[from] & KERB_CLOSES_SECTION))
            continue;
        own->ends[from] &= (uint8_t)~KERB_CLOSES_SECTION;
        own->ends[to] &= (uint8_t)~KERB_OPENS_SECTION;
        own->lengths[from] += connection->shape.length;
    }
    return true;
}

bool kerb_match_sections(struct kerb_matching *matching)
{
    uint64_t total = 0;
    for (uint32_t i = 0; i < matching->networks.count; i++)
        total += matching->networks.items[i].world->network.links.count;
    uint32_t *sets = total < KERB_NONE ? kerb_sets_new((uint32_t)total) : NULL;
    uint32_t *numbers = NULL;
    bool ok = sets && KERB_ALLOCATE(numbers, total) &&
              (matching->networks.count == 1 || join_networks(matching, sets));
    for (uint32_t i = 0, first = 0; ok && i < matching->networks.count; i++) {
        ok = number_sections(matching, i, first, sets, numbers);
        first += matching->networks.items[i].world->network.links.count;
    }
    for (uint32_t i = 0; ok && i < matching->networks.count; i++)
        ok = find_ends(&matching->networks.items[i], matching->sections.count);
    free(sets);
    free(numbers);
    return ok;
}
