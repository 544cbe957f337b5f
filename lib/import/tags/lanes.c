/* Lane counts, markings and widths. A direction that carries traffic ends with 1 to KERB_MAX_LANES lanes,
 * whatever the tags say. */
#include "import/tags/carriageway.h"

#include <string.h>

#define NARROWEST_LANE 3.0      /* m: two buses can pass */
#define WIDEST_LANE 3.75        /* m: any more of a road's width is parking or shoulder */
#define NARROWEST_CYCLEWAY 1.25 /* m, in each direction */
#define WIDEST_CYCLEWAY 2.0     /* m, likewise */

enum {
    UNKNOWN = -1,
    MOST_LANES_TAGGED = 40 /* more than at any toll plaza */
};

static const char *const CONTRADICTION = "lane counts that contradict each other are reconciled";

static int read_count(const struct kerb_tagged *road, enum kerb_key key)
{
    const char *text = kerb_tag(road->tags, key);
    if (!*text)
        return UNKNOWN;
    double count;
    if (kerb_value_number(&text, &count) && (*text == '\0' || *text == ';') && count <= MOST_LANES_TAGGED &&
        (count >= 1 || key != KERB_KEY_LANES))
        return (int)count;
    kerb_doubt(road, key, "a lane count that makes no sense is ignored");
    return UNKNOWN;
}

/* A count of lanes may have its cycle lanes in it, wrongly. It then equals the length of their list. */
static int without_cycle_lanes(const struct kerb_carriageway *way, int count)
{
    int length = (int)kerb_max(kerb_list_length(way, KERB_KEY_BICYCLE_LANES),
                               kerb_list_length(way, KERB_KEY_CYCLEWAY_LANES));
    return count > 0 && count == length ? count - __builtin_popcount(way->cycle_entries) : count;
}

static int count_listed_lanes(const struct kerb_carriageway *way)
{
    static const enum kerb_key lists[] = {
        KERB_KEY_TURN_LANES,     KERB_KEY_BUS_LANES,     KERB_KEY_PSV_LANES,           KERB_KEY_BICYCLE_LANES,
        KERB_KEY_CYCLEWAY_LANES, KERB_KEY_VEHICLE_LANES, KERB_KEY_MOTOR_VEHICLE_LANES, KERB_KEY_ACCESS_LANES,
        KERB_KEY_HGV_LANES,      KERB_KEY_CHANGE_LANES};
    for (uint32_t i = 0; i < KERB_COUNT_OF(lists); i++)
        if (kerb_list_length(way, lists[i]) > 0)
            return without_cycle_lanes(way, (int)kerb_list_length(way, lists[i]));
    return UNKNOWN;
}

static int read_own_count(const struct kerb_carriageway *way)
{
    return without_cycle_lanes(way, read_count(way->road, kerb_key_towards(KERB_KEY_LANES, way->direction)));
}

/* Bus lanes come on top of it, where cars may use the road at all. */
static int usual_lanes(const struct kerb_carriageway *way, const struct kerb_edge *edge)
{
    bool main_line = !(edge->flags & (KERB_EDGE_SLIP_ROAD | KERB_EDGE_ROUNDABOUT));
    int lanes = edge->road_class <= KERB_TRUNK && main_line && way->one_way ? 2 : 1;
    int bus_lanes = (int)kerb_read_bus_lanes(way).count;
    return way->result->access & KERB_KIND_BIT(KERB_CAR) ? lanes + bus_lanes
                                                         : (int)kerb_max(lanes, bus_lanes);
}

/* `total` includes any contraflow lane for buses. */
static void count_one_way(const struct kerb_carriageway *way, const struct kerb_carriageway *against,
                          const struct kerb_edge *edge, int total, int *counts)
{
    int own = read_own_count(way);
    int opposed = read_own_count(against);
    if (opposed == UNKNOWN)
        opposed = against->result->lanes;
    if (own > 0 && total != UNKNOWN && own + opposed != total)
        kerb_doubt(way->road, KERB_KEY_LANES, CONTRADICTION);
    if (own <= 0)
        own = total != UNKNOWN ? without_cycle_lanes(way, total - opposed) : count_listed_lanes(way);
    counts[way->direction] = own == UNKNOWN && total == UNKNOWN ? usual_lanes(way, edge) : own;
    counts[against->direction] = opposed;
}

/* An odd lane goes with a bus lane, or else forward. */
static void share_lanes(const struct kerb_carriageway ways[2], int lanes, int *counts)
{
    int more = (int)kerb_read_bus_lanes(&ways[KERB_FORWARD]).count -
               (int)kerb_read_bus_lanes(&ways[KERB_BACKWARD]).count;
    if (lanes > 1 && lanes % 2 && more == 0)
        kerb_doubt(ways->road, KERB_KEY_LANES, "the odd lane of a two-way road is taken to run forward");
    counts[KERB_FORWARD] = (lanes + (more >= 0)) / 2;
    counts[KERB_BACKWARD] = lanes - counts[KERB_FORWARD];
}

/* A count that comes to less than one is one. */
static void count_two_way(const struct kerb_carriageway ways[2], const struct kerb_edge *edge, int total,
                          int *counts)
{
    const struct kerb_tagged *road = ways->road;
    int shared = read_count(road, KERB_KEY_LANES_BOTH_WAYS);
    if (shared == UNKNOWN)
        shared = kerb_tag_exists(road->tags, KERB_KEY_TURN_LANES_BOTH_WAYS);
    for (uint32_t way = KERB_FORWARD; way <= KERB_BACKWARD; way++) {
        counts[way] = read_own_count(&ways[way]);
        if (counts[way] == UNKNOWN)
            counts[way] = count_listed_lanes(&ways[way]);
        if (counts[way] == UNKNOWN && total == UNKNOWN)
            counts[way] = usual_lanes(&ways[way], edge);
    }
    if (total == UNKNOWN)
        return;
    int own = total - shared;
    if (counts[KERB_FORWARD] == UNKNOWN && counts[KERB_BACKWARD] == UNKNOWN) {
        share_lanes(ways, own, counts);
        return;
    }
    for (uint32_t way = KERB_FORWARD; way <= KERB_BACKWARD; way++) {
        if (counts[way] == UNKNOWN)
            counts[way] = own - counts[!way];
    }
    if (counts[KERB_FORWARD] < 1 || counts[KERB_BACKWARD] < 1 ||
        counts[KERB_FORWARD] + counts[KERB_BACKWARD] != own)
        kerb_doubt(road, KERB_KEY_LANES, CONTRADICTION);
}

/* A bus lane that is mapped only by its side takes no road's last lane from cars. */
static int with_room_for_cars(const struct kerb_carriageway *way, int count)
{
    struct kerb_bus_lanes bus_lanes = kerb_read_bus_lanes(way);
    bool crowded = bus_lanes.count > 0 && !bus_lanes.counted && count <= 1;
    return crowded && way->result->access & KERB_KIND_BIT(KERB_CAR) && count_listed_lanes(way) == UNKNOWN
               ? 2
               : count;
}

void kerb_count_lanes(const struct kerb_carriageway ways[2], struct kerb_edge *edge)
{
    const struct kerb_tagged *road = ways->road;
    int total = read_count(road, KERB_KEY_LANES);
    int counts[2] = {1, 1};
    if (ways[KERB_FORWARD].one_way || ways[KERB_BACKWARD].one_way) {
        uint32_t direction = ways[KERB_FORWARD].one_way ? KERB_FORWARD : KERB_BACKWARD;
        count_one_way(&ways[direction], &ways[!direction], edge, total, counts);
    } else if (kerb_tag_among(road->tags, KERB_KEY_ONEWAY, "alternating")) {
        edge->flags |= KERB_EDGE_SINGLE_TRACK;
    } else {
        count_two_way(ways, edge, total, counts);
        if (total == 1 && counts[KERB_FORWARD] + counts[KERB_BACKWARD] <= 1)
            edge->flags |= KERB_EDGE_SINGLE_TRACK;
    }
    if (counts[KERB_FORWARD] > KERB_MAX_LANES || counts[KERB_BACKWARD] > KERB_MAX_LANES)
        kerb_doubt(road, KERB_KEY_LANES, "lanes beyond eight in one direction are left out");
    for (uint32_t way = KERB_FORWARD; way <= KERB_BACKWARD; way++) {
        if (!(edge->flags & KERB_EDGE_SINGLE_TRACK))
            counts[way] = with_room_for_cars(&ways[way], counts[way]);
        if (edge->directions[way].lanes)
            edge->directions[way].lanes = (uint8_t)kerb_clamp(counts[way], 1, KERB_MAX_LANES);
    }
}

static void read_arrows(const struct kerb_carriageway *way)
{
    /* In the order of their bits. */
    static const char *const arrow_names[] = {"sharp_left",   "left",  "slight_left", "through",
                                              "slight_right", "right", "sharp_right", "reverse"};
    struct kerb_direction *result = way->result;
    if (!kerb_list_fits(way, KERB_KEY_TURN_LANES, "turn lanes that do not match the lane count are ignored"))
        return;
    for (uint32_t lane = 0; lane < result->lanes; lane++) {
        struct kerb_words_at entry = kerb_lane_entry(way, KERB_KEY_TURN_LANES, lane);
        for (uint32_t bit = 0; bit < KERB_COUNT_OF(arrow_names); bit++)
            result->arrows[lane] |= (uint8_t)(kerb_words_among(entry, arrow_names[bit]) << bit);
        result->ending |= (uint8_t)(kerb_words_among(entry, "merge_to_left merge_to_right") << lane);
    }
}

static bool forbids_passing(const struct kerb_carriageway *way)
{
    enum kerb_key directed = kerb_key_towards(KERB_KEY_OVERTAKING, way->direction);
    if (kerb_tag_exists(way->road->tags, directed))
        return kerb_way_has(way, directed, "no");
    return kerb_way_has(way, KERB_KEY_OVERTAKING,
                        way->direction == KERB_FORWARD ? "no backward" : "no forward");
}

static void read_solid_lines(const struct kerb_carriageway *way)
{
    struct kerb_direction *result = way->result;
    bool listed = kerb_list_fits(way, KERB_KEY_CHANGE_LANES,
                                 "solid lines that do not match the lane count are ignored");
    enum kerb_key key = kerb_key_towards(KERB_KEY_CHANGE, way->direction);
    const char *all =
        kerb_tag(way->road->tags, kerb_tag_exists(way->road->tags, key) ? key : KERB_KEY_CHANGE);
    unsigned left = 0;
    unsigned right = 0;
    for (uint32_t lane = 0; lane < result->lanes; lane++) {
        struct kerb_words_at entry = listed ? kerb_lane_entry(way, KERB_KEY_CHANGE_LANES, lane)
                                            : (struct kerb_words_at){all, strlen(all)};
        left |= (unsigned)kerb_words_among(entry, "no not_left only_right") << lane;
        right |= (unsigned)kerb_words_among(entry, "no not_right only_left") << lane;
    }
    /* Of the two outer edges, only a centre line is ever crossed. */
    const unsigned leftmost = 1;
    const unsigned rightmost = 1U << result->lanes >> 1;
    bool keeps_right = way->road->side == KERB_DRIVE_RIGHT;
    bool centre = way->oncoming->lanes > 0 &&
                  ((keeps_right ? left & leftmost : right & rightmost) || forbids_passing(way));
    result->solid_left = (uint8_t)((left & ~leftmost) | (centre && keeps_right ? leftmost : 0));
    result->solid_right = (uint8_t)((right & ~rightmost) | (centre && !keeps_right ? rightmost : 0));
}

void kerb_read_markings(const struct kerb_carriageway *way)
{
    read_arrows(way);
    read_solid_lines(way);
}

static uint8_t without_lane(unsigned lanes, uint32_t lane)
{
    return (uint8_t)((lanes & kerb_all_lanes(lane)) | lanes >> (lane + 1) << lane);
}

/* A hard shoulder, a bay or a painted island is mapped as a lane that is closed to all. */
void kerb_drop_unused_lanes(struct kerb_direction *direction)
{
    unsigned unused = direction->access & KERB_VEHICLE_KINDS ? UINT8_MAX : 0;
    for (enum kerb_kind kind = 0; kind < KERB_VEHICLE_KIND_COUNT; kind++)
        if (direction->access & KERB_KIND_BIT(kind))
            unused &= direction->closed_lanes[kind];
    for (uint32_t lane = direction->lanes; lane-- > 0;) {
        if (!(unused >> lane & 1))
            continue;
        direction->lanes--;
        memmove(direction->arrows + lane, direction->arrows + lane + 1, direction->lanes - lane);
        direction->arrows[direction->lanes] = 0;
        uint8_t *const sets[] = {&direction->solid_left, &direction->solid_right, &direction->ending};
        for (uint32_t i = 0; i < KERB_COUNT_OF(sets); i++)
            *sets[i] = without_lane(*sets[i], lane);
        for (enum kerb_kind kind = 0; kind < KERB_VEHICLE_KIND_COUNT; kind++)
            direction->closed_lanes[kind] = without_lane(direction->closed_lanes[kind], lane);
    }
}

void kerb_read_lane_width(const struct kerb_tags *tags, struct kerb_edge *edge)
{
    static const double usual[KERB_ROAD_CLASS_COUNT] = {
        [KERB_MOTORWAY] = 3.5, [KERB_TRUNK] = 3.5, [KERB_PRIMARY] = 3.25, [KERB_SECONDARY] = 3.25};
    double width = kerb_tag_metres(tags, KERB_KEY_WIDTH);
    int lanes = 0;
    for (const struct kerb_direction *way = edge->directions; way < edge->directions + 2; way++) {
        lanes += way->lanes;
        width -= width > 0 && way->cycle_lane == KERB_CYCLE_PAINTED ? way->cycle_width : 0;
    }
    double each = width / (edge->flags & KERB_EDGE_SINGLE_TRACK ? 1 : lanes);
    if (edge->road_class == KERB_CYCLEWAY)
        edge->lane_width = (float)kerb_clamp(each, NARROWEST_CYCLEWAY, WIDEST_CYCLEWAY);
    else
        edge->lane_width =
            (float)kerb_clamp(width > 0 ? each : usual[edge->road_class], NARROWEST_LANE, WIDEST_LANE);
}
