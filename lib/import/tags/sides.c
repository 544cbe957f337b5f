/* Bus lanes and cycle lanes that are mapped by the side of the way that they are on. */
#include "import/tags/carriageway.h"

#include "net/network.h"

#define NARROWEST_CYCLE_LANE 1.25 /* m: a bus can pass a bicycle */
#define WIDEST_CYCLE_LANE 3.0     /* m */

/* Looking along the way. */
enum hand {
    LEFT,
    RIGHT
};

struct side_keys {
    enum kerb_key hands[2], both, plain;
};

static const struct side_keys busways = {
    {KERB_KEY_BUSWAY_LEFT, KERB_KEY_BUSWAY_RIGHT}, KERB_KEY_BUSWAY_BOTH, KERB_KEY_BUSWAY};
static const struct side_keys cycleways = {
    {KERB_KEY_CYCLEWAY_LEFT, KERB_KEY_CYCLEWAY_RIGHT}, KERB_KEY_CYCLEWAY_BOTH, KERB_KEY_CYCLEWAY};
static const struct side_keys cycle_widths = {{KERB_KEY_CYCLEWAY_LEFT_WIDTH, KERB_KEY_CYCLEWAY_RIGHT_WIDTH},
                                              KERB_KEY_CYCLEWAY_BOTH_WIDTH,
                                              KERB_KEY_CYCLEWAY_WIDTH};
static const enum kerb_key cycle_oneways[2] = {KERB_KEY_CYCLEWAY_LEFT_ONEWAY, KERB_KEY_CYCLEWAY_RIGHT_ONEWAY};

static enum kerb_key key_on(const struct kerb_tags *tags, const struct side_keys *keys, enum hand hand)
{
    if (kerb_tag_exists(tags, keys->hands[hand]))
        return keys->hands[hand];
    return kerb_tag_exists(tags, keys->both) ? keys->both : keys->plain;
}

static bool side_is(const struct kerb_tags *tags, const struct side_keys *keys, enum hand hand,
                    const char *words)
{
    return kerb_tag_among(tags, key_on(tags, keys, hand), words);
}

static enum hand kerb_of(const struct kerb_carriageway *way)
{
    return (way->road->side == KERB_DRIVE_RIGHT) == (way->direction == KERB_FORWARD) ? RIGHT : LEFT;
}

/* Whether a side's cycle lane is expressly for a direction. */
static bool runs(const struct kerb_tags *tags, enum hand hand, uint32_t direction)
{
    return kerb_tag_among(tags, cycle_oneways[hand], direction == KERB_FORWARD ? "no yes" : "no -1");
}

bool kerb_sides_allow_contraflow(const struct kerb_tags *tags, enum kerb_kind kind, uint32_t direction)
{
    bool allowed = false;
    for (enum hand hand = LEFT; hand <= RIGHT; hand++) {
        allowed |= side_is(tags, &cycleways, hand, "opposite_share_busway");
        if (kind == KERB_BUS)
            allowed |= side_is(tags, &busways, hand, "opposite_lane opposite");
        else
            allowed |= side_is(tags, &cycleways, hand, "opposite opposite_lane opposite_track") ||
                       (side_is(tags, &cycleways, hand, "lane track shared_lane share_busway") &&
                        runs(tags, hand, direction));
    }
    return allowed;
}

static uint32_t count_of(const struct kerb_tags *tags, enum kerb_key bus, enum kerb_key psv)
{
    const char *text = kerb_tag(tags, kerb_tag_exists(tags, bus) ? bus : psv);
    double count;
    return kerb_value_number(&text, &count) && count <= 2 * KERB_MAX_LANES ? (uint32_t)count : 0;
}

static bool has_bus_lane_on(const struct kerb_tags *tags, enum hand hand)
{
    return side_is(tags, &busways, hand, "lane") || side_is(tags, &cycleways, hand, "share_busway") ||
           kerb_tag_among(tags, KERB_KEY_PSV, "lane") || kerb_tag_among(tags, KERB_KEY_BUS, "lane");
}

/* This direction's part of a count for the whole road. An odd one goes where a side says, or else to the
 * direction with more lanes; and to neither if it would close one. */
static uint32_t share_of(const struct kerb_carriageway *way, uint32_t total)
{
    const struct kerb_tags *tags = way->road->tags;
    if (way->one_way)
        return total - (uint32_t)kerb_min(total, way->oncoming->lanes);
    bool here = has_bus_lane_on(tags, kerb_of(way));
    if (here != has_bus_lane_on(tags, !kerb_of(way)))
        return here ? total : 0;
    int more = way->result->lanes - way->oncoming->lanes;
    bool odd =
        way->result->lanes > total / 2 + 1 && (more > 0 || (more == 0 && way->direction == KERB_FORWARD));
    return (total + odd) / 2;
}

struct kerb_bus_lanes kerb_read_bus_lanes(const struct kerb_carriageway *way)
{
    const struct kerb_tags *tags = way->road->tags;
    enum hand hand = kerb_of(way);
    /* A one-way street may have it on either side. */
    if (way->one_way && way->oncoming->lanes == 0 && !side_is(tags, &busways, hand, "lane") &&
        (side_is(tags, &busways, !hand, "lane") ||
         (has_bus_lane_on(tags, !hand) && !has_bus_lane_on(tags, hand))))
        hand = !hand;
    uint32_t count = count_of(tags, kerb_key_towards(KERB_KEY_LANES_BUS, way->direction),
                              kerb_key_towards(KERB_KEY_LANES_PSV, way->direction));
    if (count == 0)
        count = share_of(way, count_of(tags, KERB_KEY_LANES_BUS, KERB_KEY_LANES_PSV));
    return (struct kerb_bus_lanes){count > 0 ? count : has_bus_lane_on(tags, hand),
                                   (hand == LEFT) == (way->direction == KERB_FORWARD), count > 0};
}

static enum kerb_cycle_lane form_on(const struct kerb_tags *tags, enum hand hand, bool opposite)
{
    if (side_is(tags, &cycleways, hand, opposite ? "opposite_track" : "track"))
        return KERB_CYCLE_TRACK;
    return side_is(tags, &cycleways, hand, opposite ? "opposite_lane" : "lane") ? KERB_CYCLE_PAINTED
                                                                                : KERB_NO_CYCLE_LANE;
}

/* What one side has for this direction. */
static enum kerb_cycle_lane cycle_lane_on(const struct kerb_carriageway *way, enum hand hand)
{
    const struct kerb_tags *tags = way->road->tags;
    bool at_kerb = hand == kerb_of(way);
    if (way->contraflow && form_on(tags, hand, true))
        return form_on(tags, hand, true);
    bool meant = at_kerb || (way->one_way && !kerb_is_for_bicycles(way->oncoming->access));
    /* On a one-way street, the key with no side speaks only of the traffic's own direction. */
    if (way->contraflow && key_on(tags, &cycleways, hand) == cycleways.plain)
        meant = false;
    /* On a two-way street, "yes" means no more than that it runs with the traffic beside it. */
    if (kerb_tag_among(tags, cycle_oneways[hand], way->one_way || way->contraflow ? "no yes -1" : "no -1"))
        meant = runs(tags, hand, way->direction);
    return meant ? form_on(tags, hand, false) : KERB_NO_CYCLE_LANE;
}

void kerb_read_cycle_lane(const struct kerb_carriageway *way)
{
    static const float usual_widths[KERB_CYCLE_LANE_COUNT] = {
        [KERB_CYCLE_UNMARKED] = NARROWEST_CYCLE_LANE, [KERB_CYCLE_PAINTED] = 1.5F, [KERB_CYCLE_TRACK] = 2};
    const struct kerb_tags *tags = way->road->tags;
    struct kerb_direction *result = way->result;
    enum hand hand = cycle_lane_on(way, kerb_of(way)) ? kerb_of(way) : !kerb_of(way);
    enum kerb_cycle_lane form = cycle_lane_on(way, hand);
    if (!form && way->cycle_entries)
        form = KERB_CYCLE_PAINTED;
    if (!form && result->lanes == 0)
        form = KERB_CYCLE_UNMARKED;
    /* Where bicycles are sent off the road, it is on to the track. */
    if (form == KERB_CYCLE_TRACK && kerb_way_has(way, KERB_KEY_BICYCLE, "use_sidepath"))
        result->local &= (uint8_t)~KERB_KIND_BIT(KERB_BICYCLE);
    /* They need no lane of their own where they have the road, or share one with buses. */
    if (!(result->access & KERB_KIND_BIT(KERB_BICYCLE)) ||
        (result->lanes > 0 && !(result->access & KERB_MOTOR_KINDS)) ||
        (result->lanes > 0 && side_is(tags, &cycleways, kerb_of(way), "share_busway")))
        return;
    double width = form ? kerb_tag_metres(tags, key_on(tags, &cycle_widths, hand)) : 0;
    if (kerb_tag_among(tags, cycle_oneways[hand], "no"))
        width /= 2;
    result->cycle_lane = (uint8_t)form;
    result->cycle_width =
        width > 0 ? (float)kerb_clamp(width, NARROWEST_CYCLE_LANE, WIDEST_CYCLE_LANE) : usual_widths[form];
}
