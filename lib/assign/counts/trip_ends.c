#include "assign/counts/trip_ends.h"

#include "demand/snap.h"

#include <stdlib.h>

/* Round figures for a busy hour. Only their ratios matter, since the counts set the scale. They lie closer
 * together than typical flows do, because a class says little of one road. */
static const struct {
    double gateway;  /* vehicles an hour on one lane that comes into the map, and on one that leaves it */
    double frontage; /* trips an hour that begin along each km of one side, and as many that end */
} usual_traffic[KERB_ROAD_CLASS_COUNT] = {
    [KERB_MOTORWAY] = {600, 0},    [KERB_TRUNK] = {450, 4},         [KERB_PRIMARY] = {300, 40},
    [KERB_SECONDARY] = {250, 40},  [KERB_TERTIARY] = {170, 40},     [KERB_UNCLASSIFIED] = {120, 30},
    [KERB_RESIDENTIAL] = {60, 40}, [KERB_LIVING_STREET] = {20, 40}, [KERB_SERVICE] = {20, 20},
    [KERB_CYCLEWAY] = {170, 10},
};

static const double lane_power = 1.5;      /* a road has more lanes where each is busier, too */
static const double slip_road_share = 0.4; /* of a lane of its road */
static const double dead_end_share = 0.1;  /* of a minor road that the map does not mark as going on */
static const double building_share = 0.6;  /* of the streets' trips that go by floor area, on a full map */
static const double full_floor = 15;       /* m2 for each m of one side of a street, on such a map */
static const double building_reach = 80;   /* m to its street */
static const double storey = 3;            /* m */
static const double usual_storeys = 2, most_storeys = 30;
static const double clearance = 10; /* m from a trip's end to a detector */
enum {
    MOST_SHORT_LINKS = 4 /* between an entry and the first room to set off */
};

struct link_survey {
    bool led_into, leads_on; /* other than by turning round */
    double entering;         /* trips an hour */
    double frontage;         /* likewise, by its length */
    double floor;            /* m2 */
};

static const struct kerb_shape *kerbside_of(const struct kerb_network *network, uint32_t link)
{
    return &network->lanes.items[network->links.items[link].first_lane].shape;
}

static struct kerb_stretch storage_of(const struct kerb_trip_ends *ends, uint32_t lane)
{
    return kerb_lane_storage(&ends->world->network, NULL, lane,
                             ends->size == KERB_SMALL ? KERB_SMALL : KERB_LARGE, KERB_SMALL);
}

unsigned kerb_lanes_with_room(const struct kerb_trip_ends *ends, uint32_t link)
{
    const struct kerb_link *road = &ends->world->network.links.items[link];
    unsigned lanes = kerb_open_lanes(&ends->world->network, ends->kind, link);
    for (uint32_t i = 0; i < road->lane_count; i++)
        lanes &= ~((unsigned)kerb_stretch_is_empty(storage_of(ends, road->first_lane + i)) << i);
    return lanes;
}

/* In m along the kerbside lane. */
static struct kerb_stretch room_on(const struct kerb_trip_ends *ends, uint32_t link)
{
    const struct kerb_network *network = &ends->world->network;
    uint32_t lane =
        network->links.items[link].first_lane + (uint32_t)__builtin_ctz(kerb_lanes_with_room(ends, link));
    struct kerb_stretch storage = storage_of(ends, lane);
    return (struct kerb_stretch){kerb_lane_spot(network, lane, storage.from).position,
                                 kerb_lane_spot(network, lane, storage.to).position};
}

struct kerb_spot kerb_link_end(const struct kerb_trip_ends *ends, uint32_t link, bool is_start)
{
    return (struct kerb_spot){link, is_start ? room_on(ends, link).from
                                             : kerbside_of(&ends->world->network, link)->length};
}

static bool is_forward(const struct kerb_trip_ends *ends, const struct kerb_connection *way)
{
    return way->turn != KERB_TURN_BACK &&
           kerb_connection_access(&ends->world->network, way) & KERB_KIND_BIT(ends->kind);
}

/* The trips an hour by which a link's start or end joins the world beyond the map. */
static double gateway_flow(const struct kerb_trip_ends *ends, uint32_t link, uint32_t junction,
                           bool is_joined, bool marks_borders)
{
    const struct kerb_network *network = &ends->world->network;
    const struct kerb_link *road = &network->links.items[link];
    bool is_border = network->junctions.items[junction].flags & KERB_JUNCTION_BORDER;
    if (is_joined && !is_border)
        return 0;
    enum kerb_road_class road_class = road->road_class;
    double share = road->flags & KERB_LINK_SLIP_ROAD ? slip_road_share : 1;
    if (road_class > KERB_TERTIARY && marks_borders && !is_border)
        share = dead_end_share;
    if (road->local & KERB_KIND_BIT(ends->kind))
        road_class = KERB_SERVICE;
    else if (ends->kind == KERB_BICYCLE && road_class < KERB_TERTIARY)
        road_class = KERB_TERTIARY;
    return share * usual_traffic[road_class].gateway *
           pow(__builtin_popcount(kerb_open_lanes(network, ends->kind, link)), lane_power);
}

/* Those who enter by a link that is too short to stand on set off on the next. */
static void pass_entries_on(const struct kerb_trip_ends *ends, struct link_survey *links)
{
    const struct kerb_network *network = &ends->world->network;
    for (uint32_t link = 0; link < network->links.count; link++) {
        if (links[link].entering == 0 || kerb_lanes_with_room(ends, link))
            continue;
        const struct kerb_junction *junction = &network->junctions.items[network->links.items[link].to];
        const struct kerb_connection *ways = network->connections.items + junction->first_connection;
        uint32_t count = 0;
        for (uint32_t i = 0; i < junction->connection_count; i++)
            count += network->lanes.items[ways[i].from_lane].link == link && is_forward(ends, &ways[i]);
        for (uint32_t i = 0; i < junction->connection_count; i++)
            if (network->lanes.items[ways[i].from_lane].link == link && is_forward(ends, &ways[i]))
                links[network->lanes.items[ways[i].to_lane].link].entering += links[link].entering / count;
        links[link].entering = 0;
    }
}

/* By its first ring, which is the outer one of all but a few. */
static double floor_area(const struct kerb_building *building, const struct kerb_offset *corners,
                         uint32_t count)
{
    double twice = 0;
    for (uint32_t i = 0; i < count; i++)
        twice += (double)corners[i].x * corners[(i + 1) % count].y -
                 (double)corners[i].y * corners[(i + 1) % count].x;
    double storeys =
        building->height > 0 ? kerb_clamp(building->height / storey, 1, most_storeys) : usual_storeys;
    return fabs(twice) / 2 / (100 * 100) * storeys;
}

/* The nearest link that has frontage, or KERB_NONE. */
static uint32_t street_of(const struct kerb_network *network, const struct kerb_lane_index *index,
                          const struct kerb_indices *near, const struct link_survey *links,
                          struct kerb_vec at)
{
    uint32_t best = KERB_NONE;
    double least = building_reach;
    for (uint32_t i = 0; i < near->count; i++) {
        const struct kerb_lane_piece *piece = &index->pieces.items[near->items[i]];
        const struct kerb_station *first =
            &network->stations.items[kerbside_of(network, piece->link)->first_station + piece->first_segment];
        struct kerb_vec from = {first->x, first->y};
        struct kerb_vec to = {first[piece->segment_count].x, first[piece->segment_count].y};
        double distance = kerb_distance(kerb_between(from, to, kerb_nearest_share(from, to, at)), at);
        if (distance < least && links[piece->link].frontage > 0) {
            least = distance;
            best = piece->link;
        }
    }
    return best;
}

static bool place_buildings(const struct kerb_world *world, struct link_survey *links)
{
    const struct kerb_backdrop *backdrop = &world->backdrop;
    struct kerb_lane_index index = {0};
    struct kerb_indices near = {0};
    bool ok = backdrop->buildings.count == 0 || kerb_lane_index_build(&index, &world->network);
    for (uint32_t i = 0, ring = 0, corner = 0; ok && i < backdrop->buildings.count; i++) {
        const struct kerb_building *building = &backdrop->buildings.items[i];
        const struct kerb_offset *corners = backdrop->corners.items + corner;
        double area = floor_area(building, corners, backdrop->rings.items[ring]);
        for (uint32_t k = 0; k < building->ring_count; k++)
            corner += backdrop->rings.items[ring++];
        struct kerb_vec at = kerb_building_corner(building, *corners);
        struct kerb_box box = KERB_EMPTY_BOX;
        kerb_box_include(&box, at, building_reach);
        ok = kerb_grid_find(&index.grid, &box, &near);
        uint32_t link = ok ? street_of(&world->network, &index, &near, links, at) : KERB_NONE;
        if (link == KERB_NONE || !kerb_building_is_grounded(building))
            continue;
        uint32_t opposite = world->network.links.items[link].opposite;
        links[link].floor += area / 2;
        links[opposite != KERB_NONE && links[opposite].frontage > 0 ? opposite : link].floor += area / 2;
    }
    kerb_lane_index_free(&index);
    free(near.items);
    return ok;
}

/* Buildings share out part of the streets' trips: the more, the more fully they are mapped. */
static void weigh_buildings(const struct kerb_network *network, struct link_survey *links)
{
    double trips = 0;
    double floor = 0;
    double metres = 0;
    for (uint32_t link = 0; link < network->links.count; link++) {
        trips += links[link].frontage;
        floor += links[link].floor;
        metres += links[link].frontage > 0 ? kerbside_of(network, link)->length : 0;
    }
    for (uint32_t link = 0; floor > 0 && link < network->links.count; link++)
        links[link].frontage += building_share * kerb_min(floor / metres / full_floor, 1) *
                                (trips * links[link].floor / floor - links[link].frontage);
}

static bool add_choice(struct kerb_end_choices *choices, uint32_t link, bool is_gateway, double trips)
{
    double before = choices->count > 0 ? choices->items[choices->count - 1].upto : 0;
    return !(trips > 0) || KERB_PUSH(*choices, (struct kerb_end_choice){link, is_gateway, before + trips});
}

static bool survey_links(struct kerb_trip_ends *ends, struct link_survey *links)
{
    const struct kerb_network *network = &ends->world->network;
    bool marks_borders = false;
    for (uint32_t i = 0; i < network->junctions.count; i++)
        marks_borders = marks_borders || network->junctions.items[i].flags & KERB_JUNCTION_BORDER;
    for (uint32_t i = 0; i < network->connections.count; i++) {
        const struct kerb_connection *way = &network->connections.items[i];
        if (is_forward(ends, way))
            links[network->lanes.items[way->from_lane].link].leads_on =
                links[network->lanes.items[way->to_lane].link].led_into = true;
    }
    for (uint32_t link = 0; link < network->links.count; link++) {
        const struct kerb_link *road = &network->links.items[link];
        links[link].entering = gateway_flow(ends, link, road->from, links[link].led_into, marks_borders);
        if (kerb_lanes_with_room(ends, link) && !(road->flags & (KERB_LINK_ROUNDABOUT | KERB_LINK_SLIP_ROAD)))
            links[link].frontage =
                usual_traffic[road->road_class].frontage * kerbside_of(network, link)->length / 1000;
        if (!add_choice(&ends->goals, link, true,
                        gateway_flow(ends, link, road->to, links[link].leads_on, marks_borders)))
            return false;
    }
    for (int i = 0; i < MOST_SHORT_LINKS; i++)
        pass_entries_on(ends, links);
    return true;
}

static void mark_counted(struct kerb_trip_ends *ends)
{
    for (uint32_t link = 0; link < ends->world->network.links.count; link++)
        ends->counted[link] = (struct kerb_stretch){INFINITY, -INFINITY};
    for (uint32_t i = 0; i < ends->counts->detectors.count; i++) {
        const struct kerb_detector *detector = &ends->counts->detectors.items[i];
        struct kerb_stretch *counted = &ends->counted[detector->link];
        counted->from = fminf(counted->from, detector->position - (float)clearance);
        counted->to = fmaxf(counted->to, detector->position + (float)clearance);
    }
}

bool kerb_trip_ends_find(struct kerb_trip_ends *ends)
{
    const struct kerb_network *network = &ends->world->network;
    struct link_survey *links = NULL;
    bool ok = KERB_ALLOCATE(links, network->links.count) &&
              KERB_ALLOCATE(ends->counted, network->links.count) && survey_links(ends, links) &&
              place_buildings(ends->world, links);
    if (ok) {
        weigh_buildings(network, links);
        mark_counted(ends);
    }
    for (uint32_t link = 0; ok && link < network->links.count; link++)
        ok = add_choice(&ends->starts, link, true,
                        kerb_lanes_with_room(ends, link) ? links[link].entering : 0) &&
             add_choice(&ends->starts, link, false, links[link].frontage) &&
             add_choice(&ends->goals, link, false, links[link].frontage);
    free(links);
    return ok;
}

void kerb_trip_ends_free(struct kerb_trip_ends *ends)
{
    free(ends->counted);
    free(ends->starts.items);
    free(ends->goals.items);
}

struct kerb_trip_end kerb_trip_end_draw(const struct kerb_trip_ends *ends, bool is_start,
                                        struct kerb_random *random)
{
    const struct kerb_end_choices *choices = is_start ? &ends->starts : &ends->goals;
    const struct kerb_end_choice *choice = choices->items;
    double drawn = kerb_random_unit(random) * choice[choices->count - 1].upto;
    for (uint32_t count = choices->count; count > 1; count -= count / 2)
        choice += choice[count / 2 - 1].upto <= drawn ? count / 2 : 0;
    struct kerb_trip_end end = {kerb_link_end(ends, choice->link, is_start), choice->is_gateway};
    if (choice->is_gateway)
        return end;
    struct kerb_stretch room = room_on(ends, choice->link);
    struct kerb_stretch counted = ends->counted[choice->link];
    float position = room.from + (float)kerb_random_unit(random) * (room.to - room.from);
    if (position > counted.from && position < counted.to)
        position = counted.to <= room.to && counted.to - position < position - counted.from ? counted.to
                                                                                            : counted.from;
    /* A link that is counted from end to end has its trips begin before that, and end after it. */
    end.spot.position = position >= room.from ? position : end.spot.position;
    return end;
}

void kerb_trip_end_add_traits(const struct kerb_trip_ends *ends, struct kerb_trip_end end,
                              float traits[KERB_END_TRAIT_COUNT])
{
    const struct kerb_network *network = &ends->world->network;
    if (!end.is_gateway) {
        traits[KERB_END_ROADSIDE]++;
        return;
    }
    traits[KERB_END_CLASS] +=
        (float)log(usual_traffic[network->links.items[end.spot.link].road_class].gateway /
                   usual_traffic[KERB_UNCLASSIFIED].gateway);
    traits[KERB_END_LANES] +=
        (float)log(__builtin_popcount(kerb_open_lanes(network, ends->kind, end.spot.link)));
}
