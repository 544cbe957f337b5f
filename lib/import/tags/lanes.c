/* Lane counts, arrows and widths. A direction that carries traffic ends with 1 to KERB_MAX_LANES lanes,
 * whatever the tags say. */
#include "import/tags/rules.h"

#include <string.h>

#define NARROWEST_LANE 3.0 /* m: two buses can pass */
#define WIDEST_LANE 3.75   /* m: any more of a road's width is parking or shoulder */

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

static bool is_one_way(const struct kerb_edge *edge)
{
    return !edge->directions[KERB_FORWARD].lanes || !edge->directions[KERB_BACKWARD].lanes;
}

static enum kerb_key arrows_key(const struct kerb_tags *tags, const struct kerb_edge *edge,
                                uint32_t direction)
{
    enum kerb_key key = kerb_key_towards(KERB_KEY_TURN_LANES, direction);
    return is_one_way(edge) && !kerb_tag_exists(tags, key) ? KERB_KEY_TURN_LANES : key;
}

static int count_arrowed_lanes(const struct kerb_tags *tags, const struct kerb_edge *edge, uint32_t direction)
{
    const char *text = kerb_tag(tags, arrows_key(tags, edge, direction));
    int count = *text ? 1 : UNKNOWN;
    for (; *text; text++)
        count += *text == '|';
    return count;
}

static int usual_lanes(const struct kerb_edge *edge)
{
    bool main_line = !(edge->flags & (KERB_EDGE_SLIP_ROAD | KERB_EDGE_ROUNDABOUT));
    return edge->road_class <= KERB_TRUNK && main_line && is_one_way(edge) ? 2 : 1;
}

/* `total` includes any contraflow lane for buses, which is left out. */
static int count_one_way(const struct kerb_tagged *road, const struct kerb_edge *edge, uint32_t direction,
                         int total)
{
    int own = read_count(road, kerb_key_towards(KERB_KEY_LANES, direction));
    int opposed = read_count(road, kerb_key_towards(KERB_KEY_LANES, !direction));
    if (opposed == UNKNOWN)
        opposed = kerb_tag_among(road->tags, KERB_KEY_ONEWAY_BUS, "no") ||
                  kerb_tag_among(road->tags, KERB_KEY_ONEWAY_PSV, "no");
    if (own > 0) {
        if (total != UNKNOWN && own + opposed != total)
            kerb_doubt(road, KERB_KEY_LANES, CONTRADICTION);
        return own;
    }
    if (total != UNKNOWN)
        return total - opposed;
    int arrowed = count_arrowed_lanes(road->tags, edge, direction);
    return arrowed != UNKNOWN ? arrowed : usual_lanes(edge);
}

/* A count that stays UNKNOWN, or comes to less than one, is one. */
static void count_two_way(const struct kerb_tagged *road, const struct kerb_edge *edge, int total,
                          int *counts)
{
    int shared = read_count(road, KERB_KEY_LANES_BOTH_WAYS);
    for (uint32_t way = KERB_FORWARD; way <= KERB_BACKWARD; way++) {
        counts[way] = read_count(road, kerb_key_towards(KERB_KEY_LANES, way));
        if (counts[way] == UNKNOWN)
            counts[way] = count_arrowed_lanes(road->tags, edge, way);
    }
    if (total == UNKNOWN)
        return;
    int own = total - (shared > 0 ? shared : 0);
    if (counts[KERB_FORWARD] == UNKNOWN && counts[KERB_BACKWARD] == UNKNOWN) {
        if (own > 1 && own % 2)
            kerb_doubt(road, KERB_KEY_LANES, "the odd lane of a two-way road is taken to run forward");
        counts[KERB_FORWARD] = (own + 1) / 2;
        counts[KERB_BACKWARD] = own / 2;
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

static void read_arrows(const struct kerb_tagged *road, struct kerb_edge *edge, uint32_t direction)
{
    /* In the order of their bits. */
    static const char *const arrow_names[] = {"sharp_left",   "left",  "slight_left", "through",
                                              "slight_right", "right", "sharp_right", "reverse"};
    struct kerb_direction *result = &edge->directions[direction];
    enum kerb_key key = arrows_key(road->tags, edge, direction);
    const char *text = kerb_tag(road->tags, key);
    if (!*text || result->lanes == 0)
        return;
    if (count_arrowed_lanes(road->tags, edge, direction) != result->lanes) {
        kerb_doubt(road, key, "turn lanes that do not match the lane count are ignored");
        return;
    }
    for (uint32_t lane = 0; lane < result->lanes; lane++) {
        size_t length = strcspn(text, "|");
        for (uint32_t bit = 0; bit < KERB_COUNT_OF(arrow_names); bit++) {
            if (kerb_value_among(text, length, arrow_names[bit]))
                result->arrows[lane] |= (uint8_t)(1U << bit);
        }
        text += length + (text[length] == '|');
    }
}

static double read_lane_width(const struct kerb_tags *tags, const struct kerb_edge *edge)
{
    static const double usual[KERB_ROAD_CLASS_COUNT] = {
        [KERB_MOTORWAY] = 3.5, [KERB_TRUNK] = 3.5, [KERB_PRIMARY] = 3.25, [KERB_SECONDARY] = 3.25};
    double width = kerb_tag_metres(tags, KERB_KEY_WIDTH);
    if (width == 0)
        return kerb_max(usual[edge->road_class], NARROWEST_LANE);
    int lanes = edge->directions[KERB_FORWARD].lanes + edge->directions[KERB_BACKWARD].lanes;
    return kerb_clamp(width / (edge->flags & KERB_EDGE_SINGLE_TRACK ? 1 : lanes), NARROWEST_LANE,
                      WIDEST_LANE);
}

void kerb_read_lanes(const struct kerb_tagged *road, struct kerb_edge *edge)
{
    int total = read_count(road, KERB_KEY_LANES);
    int counts[2] = {1, 1};
    if (is_one_way(edge)) {
        uint32_t direction = edge->directions[KERB_FORWARD].lanes ? KERB_FORWARD : KERB_BACKWARD;
        counts[direction] = count_one_way(road, edge, direction, total);
    } else if (kerb_tag_among(road->tags, KERB_KEY_ONEWAY, "alternating")) {
        edge->flags |= KERB_EDGE_SINGLE_TRACK;
    } else {
        count_two_way(road, edge, total, counts);
        if (total == 1 && counts[KERB_FORWARD] + counts[KERB_BACKWARD] <= 1)
            edge->flags |= KERB_EDGE_SINGLE_TRACK;
    }
    if (counts[KERB_FORWARD] > KERB_MAX_LANES || counts[KERB_BACKWARD] > KERB_MAX_LANES)
        kerb_doubt(road, KERB_KEY_LANES, "lanes beyond eight in one direction are left out");
    for (uint32_t way = KERB_FORWARD; way <= KERB_BACKWARD; way++) {
        if (edge->directions[way].lanes)
            edge->directions[way].lanes = (uint8_t)kerb_clamp(counts[way], 1, KERB_MAX_LANES);
        read_arrows(road, edge, way);
    }
    edge->lane_width = (float)read_lane_width(road->tags, edge);
}
