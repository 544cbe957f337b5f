#include "demand/snap.h"

#include <stdlib.h>

/* m */
static const double piece_length = 40;
static const double first_reach = 6; /* most ends are on a road, and a small search finds it */
static const double junction_mouth = 30;
static const double tie = 0.5; /* lanes within this of the nearest are as near */

static bool index_link(struct kerb_lane_index *index, const struct kerb_network *network, uint32_t link)
{
    const struct kerb_link *road = &network->links.items[link];
    const struct kerb_lane *lanes = &network->lanes.items[road->first_lane];
    const struct kerb_station *kerbside = &network->stations.items[lanes->shape.first_station];
    uint32_t last = lanes->shape.station_count - 1;
    for (uint32_t first = 0, end = 1; first < last; first = end++) {
        while (end < last && kerbside[end + 1].position - kerbside[first].position <= piece_length)
            end++;
        struct kerb_box box = KERB_EMPTY_BOX;
        for (uint32_t lane = 0; lane < road->lane_count; lane++) {
            const struct kerb_station *stations = &network->stations.items[lanes[lane].shape.first_station];
            for (uint32_t i = first; i <= end; i++)
                kerb_box_include(&box, (struct kerb_vec){stations[i].x, stations[i].y}, 0);
        }
        if (!KERB_PUSH(index->boxes, box) ||
            !KERB_PUSH(index->pieces, (struct kerb_lane_piece){link, first, end - first}))
            return false;
    }
    return true;
}

bool kerb_lane_index_build(struct kerb_lane_index *index, const struct kerb_network *network)
{
    *index = (struct kerb_lane_index){0};
    for (uint32_t link = 0; link < network->links.count; link++)
        if (!index_link(index, network, link))
            return false;
    return kerb_grid_build(&index->grid, index->boxes.items, index->boxes.count, 2 * piece_length);
}

void kerb_lane_index_free(struct kerb_lane_index *index)
{
    kerb_grid_free(&index->grid);
    free(index->pieces.items);
    free(index->boxes.items);
}

void kerb_snapper_free(struct kerb_snapper *snapper)
{
    free(snapper->pieces.items);
    free(snapper->starts.items);
    free(snapper->goals.items);
}

/* One end of a trip. */
struct end {
    struct kerb_vec point;
    struct kerb_build build;
    bool is_start;
};

/* The point of the segment after station `a`, within `allowed`, that is nearest to `point`. */
static struct kerb_candidate nearest_on_segment(const struct kerb_station *a, struct kerb_stretch allowed,
                                                struct kerb_vec point)
{
    const struct kerb_station *b = a + 1;
    if (allowed.from > b->position || allowed.to < a->position)
        return (struct kerb_candidate){.distance = INFINITY};
    struct kerb_vec from = {a->x, a->y};
    struct kerb_vec to = {b->x, b->y};
    double length = (double)b->position - a->position;
    double position = a->position + kerb_nearest_share(from, to, point) * length;
    position = kerb_clamp(position, allowed.from, allowed.to);
    struct kerb_vec nearest = kerb_between(from, to, (position - a->position) / length);
    return (struct kerb_candidate){.distance = kerb_distance(nearest, point), .position = position};
}

/* Vehicles start and arrive within a lane's storage, and what else is in the run must not move that. A goal
 * may lie in the short way from there to the lane's end. */
static struct kerb_stretch allowed_on(const struct kerb_draft *draft, uint32_t lane, const struct end *end)
{
    struct kerb_stretch storage =
        kerb_lane_storage(draft->network, &draft->demand->long_sweeps, lane, end->build.size, KERB_SMALL);
    float length = draft->network->lanes.items[lane].shape.length;
    if (end->is_start)
        return storage;
    if (kerb_stretch_is_empty(storage))
        return (struct kerb_stretch){0, length};
    return (struct kerb_stretch){storage.from > junction_mouth ? storage.from : 0,
                                 storage.to < length - junction_mouth ? storage.to : length};
}

static struct kerb_candidate nearest_on_piece(const struct kerb_draft *draft,
                                              const struct kerb_lane_piece *piece, const struct end *end)
{
    const struct kerb_network *network = draft->network;
    const struct kerb_link *road = &network->links.items[piece->link];
    struct kerb_candidate best = {.distance = INFINITY};

    for (uint32_t lane = road->first_lane; lane < road->first_lane + road->lane_count; lane++) {
        if (!(network->lanes.items[lane].access & KERB_KIND_BIT(end->build.kind)))
            continue;
        const struct kerb_shape *shape = &network->lanes.items[lane].shape;
        const struct kerb_station *stations = &network->stations.items[shape->first_station];
        struct kerb_stretch allowed = allowed_on(draft, lane, end);
        for (uint32_t i = 0; i < piece->segment_count && !kerb_stretch_is_empty(allowed); i++) {
            struct kerb_candidate here =
                nearest_on_segment(stations + piece->first_segment + i, allowed, end->point);
            if (here.distance < best.distance)
                best = (struct kerb_candidate){here.distance, here.position, lane, piece->link};
        }
    }
    return best;
}

static int by_distance(const void *first, const void *second)
{
    const struct kerb_candidate *a = first;
    const struct kerb_candidate *b = second;
    if (a->distance != b->distance)
        return a->distance < b->distance ? -1 : 1;
    return (a->link > b->link) - (a->link < b->link);
}

static bool find_candidates(struct kerb_snapper *snapper, const struct end *end, double reach,
                            struct kerb_candidates *found)
{
    struct kerb_box box = KERB_EMPTY_BOX;
    kerb_box_include(&box, end->point, reach);
    found->count = 0;
    if (!kerb_grid_find(&snapper->index->grid, &box, &snapper->pieces))
        return false;
    for (uint32_t i = 0; i < snapper->pieces.count; i++) {
        const struct kerb_lane_piece *piece = &snapper->index->pieces.items[snapper->pieces.items[i]];
        struct kerb_candidate here = nearest_on_piece(snapper->draft, piece, end);
        if (!(here.distance <= reach))
            continue;
        uint32_t same = 0;
        while (same < found->count && found->items[same].link != here.link)
            same++;
        if (same == found->count && !KERB_PUSH(*found, here))
            return false;
        if (here.distance < found->items[same].distance)
            found->items[same] = here;
    }
    if (found->count > 1)
        qsort(found->items, found->count, sizeof *found->items, by_distance);
    return true;
}

/* Finds at least the nearest candidate and its ties. */
static bool find_nearest(struct kerb_snapper *snapper, const struct end *end, struct kerb_candidates *found)
{
    enum {
        GROWTH = 4
    };
    double reach = first_reach;
    while (find_candidates(snapper, end, reach, found)) {
        if (reach == KERB_SNAP_REACH || (found->count > 0 && found->items->distance + tie <= reach))
            return true;
        reach = kerb_min(reach * GROWTH, KERB_SNAP_REACH);
    }
    return false;
}

/* The spots of candidate `first` and of those after it that are as near. */
static uint32_t list_ties(const struct kerb_network *network, const struct kerb_candidates *candidates,
                          uint32_t first, struct kerb_spot *spots)
{
    const struct kerb_candidate *ties = candidates->items + first;
    uint32_t count = 0;
    for (; count < KERB_MAX_SPOTS && first + count < candidates->count; count++) {
        if (ties[count].distance > ties->distance + tie)
            break;
        spots[count] = kerb_lane_spot(network, ties[count].lane, ties[count].position);
    }
    return count;
}

static bool route_ties(struct kerb_snapper *snapper, const struct kerb_trip *trip, uint32_t start,
                       uint32_t goal, struct kerb_route *route)
{
    struct kerb_journey journey = {0};
    journey.start_count = list_ties(snapper->draft->network, &snapper->starts, start, journey.starts);
    journey.goal_count = list_ties(snapper->draft->network, &snapper->goals, goal, journey.goals);
    return kerb_draft_find_route(snapper->draft, snapper->search, trip, &journey, route);
}

static bool are_joined(struct kerb_snapper *snapper, const struct kerb_trip *trip,
                       const struct kerb_candidate *start, const struct kerb_candidate *goal)
{
    const struct kerb_draft *draft = snapper->draft;
    if (!kerb_route_may_exist(draft->router, trip->kind, start->link, goal->link) &&
        start->link != goal->link)
        return false;
    struct kerb_journey journey = {.start_count = 1,
                                   .goal_count = 1,
                                   .starts = {kerb_lane_spot(draft->network, start->lane, start->position)},
                                   .goals = {kerb_lane_spot(draft->network, goal->lane, goal->position)}};
    struct kerb_route route;
    return kerb_draft_find_route(draft, snapper->search, trip, &journey, &route);
}

/* Routes between the joined pair with the least total distance, or its ties. */
static bool route_best_pair(struct kerb_snapper *snapper, const struct kerb_trip *trip,
                            struct kerb_route *route)
{
    const struct kerb_candidate *starts = snapper->starts.items;
    const struct kerb_candidate *goals = snapper->goals.items;
    double least = INFINITY;
    uint32_t best_start = KERB_NONE;
    uint32_t best_goal = KERB_NONE;
    for (uint32_t i = 0; i < snapper->starts.count; i++) {
        for (uint32_t j = 0; j < snapper->goals.count && starts[i].distance + goals[j].distance < least;
             j++) {
            if (are_joined(snapper, trip, &starts[i], &goals[j])) {
                least = starts[i].distance + goals[j].distance;
                best_start = i;
                best_goal = j;
            }
        }
    }
    return best_start != KERB_NONE && route_ties(snapper, trip, best_start, best_goal, route);
}

const struct kerb_candidates *kerb_snap_point(struct kerb_snapper *snapper, const struct kerb_trip *trip,
                                              struct kerb_vec point, bool is_start, bool widely)
{
    struct end end = {point, kerb_draft_build(snapper->draft, trip->type), is_start};
    struct kerb_candidates *found = &snapper->starts;
    if (widely ? !find_candidates(snapper, &end, KERB_SNAP_REACH, found)
               : !find_nearest(snapper, &end, found))
        return NULL;
    while (!widely && found->count > 1 &&
           found->items[found->count - 1].distance > found->items->distance + tie)
        found->count--;
    return found;
}

enum kerb_cause kerb_snap_trip(struct kerb_snapper *snapper, const struct kerb_trip *trip,
                               struct kerb_route *route)
{
    struct kerb_build build = kerb_draft_build(snapper->draft, trip->type);
    struct end start = {trip->from, build, true};
    struct end goal = {trip->to, build, false};
    if (!find_nearest(snapper, &start, &snapper->starts) || !find_nearest(snapper, &goal, &snapper->goals))
        return KERB_CAUSE_NO_MEMORY;
    if (snapper->starts.count == 0)
        return KERB_CAUSE_START_TOO_FAR;
    if (snapper->goals.count == 0)
        return KERB_CAUSE_GOAL_TOO_FAR;
    if (route_ties(snapper, trip, 0, 0, route))
        return KERB_ROUTABLE;
    if (!find_candidates(snapper, &start, KERB_SNAP_REACH, &snapper->starts) ||
        !find_candidates(snapper, &goal, KERB_SNAP_REACH, &snapper->goals))
        return KERB_CAUSE_NO_MEMORY;
    return route_best_pair(snapper, trip, route) ? KERB_ROUTABLE : KERB_CAUSE_NO_WAY;
}
