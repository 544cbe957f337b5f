/* Who may use a road or a lane, or pass a barrier. For each kind the most specific key with a known value
 * decides. */
#include "import/tags/rules.h"

#include <string.h>

enum right {
    UNSAID,
    CLOSED,
    LOCAL,
    OPEN
};

enum {
    LONGEST_CHAIN = 5,
    NO_DIRECTION = 2,
    TO_LANES_FORM = KERB_KEY_ACCESS_LANES - KERB_KEY_ACCESS
};

/* From the most specific key to KERB_KEY_ACCESS, which is zero and so ends each. */
static const enum kerb_key chains[KERB_KIND_COUNT][LONGEST_CHAIN] = {
    [KERB_CAR] = {KERB_KEY_MOTORCAR, KERB_KEY_MOTOR_VEHICLE, KERB_KEY_VEHICLE},
    [KERB_TRUCK] = {KERB_KEY_HGV, KERB_KEY_MOTOR_VEHICLE, KERB_KEY_VEHICLE},
    [KERB_BUS] = {KERB_KEY_BUS, KERB_KEY_PSV, KERB_KEY_MOTOR_VEHICLE, KERB_KEY_VEHICLE},
    [KERB_BICYCLE] = {KERB_KEY_BICYCLE, KERB_KEY_VEHICLE},
    [KERB_PEDESTRIAN] = {KERB_KEY_FOOT},
};

static enum right read_words(const char *value, size_t length, enum kerb_kind kind)
{
    if (length == 0)
        return UNSAID;
    if (kerb_value_among(value, length, "yes designated permissive official public discouraged"))
        return OPEN;
    if (kerb_value_among(value, length, "destination customers"))
        return LOCAL;
    if (kerb_value_among(value, length, "delivery"))
        return kind == KERB_TRUCK ? LOCAL : CLOSED;
    if (kerb_value_among(value, length, "psv bus"))
        return kind == KERB_BUS ? OPEN : CLOSED;
    bool closed = kerb_value_among(value, length,
                                   "no private permit residents agricultural forestry emergency military "
                                   "use_sidepath dismount");
    return closed ? CLOSED : UNSAID;
}

static enum right read_value(const struct kerb_tags *tags, enum kerb_key key, enum kerb_kind kind)
{
    return kerb_tag_exists(tags, key) ? read_words(kerb_tag(tags, key), strlen(kerb_tag(tags, key)), kind)
                                      : UNSAID;
}

/* `general` tells whether it was the bare `access` key that decided. */
static enum right read_right(const struct kerb_tags *tags, enum kerb_kind kind, uint32_t direction,
                             bool *general)
{
    for (const enum kerb_key *key = chains[kind];; key++) {
        enum right right = UNSAID;
        if (direction != NO_DIRECTION)
            right = read_value(tags, kerb_key_towards(*key, direction), kind);
        if (right == UNSAID)
            right = read_value(tags, *key, kind);
        /* A sign that keeps cars out keeps trucks out too. */
        if (right == UNSAID && *key == KERB_KEY_HGV && read_value(tags, KERB_KEY_MOTORCAR, kind) == CLOSED)
            right = CLOSED;
        *general = *key == KERB_KEY_ACCESS;
        if (right != UNSAID || *general)
            return right;
    }
}

void kerb_read_access(const struct kerb_tags *tags, uint32_t direction, uint8_t usual,
                      struct kerb_direction *result)
{
    result->access = result->local = 0;
    for (enum kerb_kind kind = 0; kind < KERB_KIND_COUNT; kind++) {
        uint8_t bit = (uint8_t)KERB_KIND_BIT(kind);
        bool general;
        enum right right = read_right(tags, kind, direction, &general);
        /* access=yes puts no walkers on a motorway. */
        if (right == CLOSED || (general && !(usual & bit)))
            continue;
        result->access |= bit;
        if (right == LOCAL)
            result->local |= bit;
    }
}

/* One direction of a road, whose lanes are counted from the driver's left. */
struct carriageway {
    const struct kerb_tags *tags;
    uint32_t direction, lane_count;
    bool one_way;
};

/* The key that lists, lane by lane, what a key of access says. */
static enum kerb_key list_key(const struct carriageway *way, enum kerb_key key)
{
    enum kerb_key plain = (enum kerb_key)(key + TO_LANES_FORM);
    enum kerb_key directed = kerb_key_towards(plain, way->direction);
    return way->one_way && !kerb_tag_exists(way->tags, directed) ? plain : directed;
}

static bool fits_lanes(const struct carriageway *way, const char *list)
{
    uint32_t count = 1;
    for (; *list; list++)
        count += *list == '|';
    return count == way->lane_count;
}

/* A lane's part of a list, which runs up to the next bar; empty if the list does not fit. */
static const char *lane_entry(const struct carriageway *way, enum kerb_key key, uint32_t lane)
{
    const char *list = kerb_tag(way->tags, list_key(way, key));
    if (!fits_lanes(way, list))
        return "";
    for (; lane > 0; lane--)
        list += strcspn(list, "|") + 1;
    return list;
}

static bool lane_is(const struct carriageway *way, enum kerb_key key, uint32_t lane, const char *word)
{
    const char *entry = lane_entry(way, key, lane);
    return kerb_value_among(entry, strcspn(entry, "|"), word);
}

static bool is_closed(const struct carriageway *way, enum kerb_kind kind, uint32_t lane)
{
    for (const enum kerb_key *key = chains[kind];; key++) {
        const char *entry = lane_entry(way, *key, lane);
        enum right right = read_words(entry, strcspn(entry, "|"), kind);
        if (right != UNSAID)
            return right == CLOSED;
        if (*key == KERB_KEY_HGV && lane_is(way, KERB_KEY_MOTORCAR, lane, "no"))
            return true;
        /* Most bus lanes are mapped by this alone. */
        if (*key == KERB_KEY_ACCESS)
            return (kind == KERB_CAR || kind == KERB_TRUCK) &&
                   (lane_is(way, KERB_KEY_BUS, lane, "designated") ||
                    lane_is(way, KERB_KEY_PSV, lane, "designated"));
    }
}

/* Whether there is any list for the direction. Those that cannot be used are counted. */
static bool has_lists(const struct kerb_tagged *road, const struct carriageway *way)
{
    static const enum kerb_key keys[] = {KERB_KEY_ACCESS,   KERB_KEY_VEHICLE, KERB_KEY_MOTOR_VEHICLE,
                                         KERB_KEY_MOTORCAR, KERB_KEY_HGV,     KERB_KEY_PSV,
                                         KERB_KEY_BUS,      KERB_KEY_BICYCLE};
    bool any = false;
    for (uint32_t i = 0; i < KERB_COUNT_OF(keys); i++) {
        enum kerb_key key = list_key(way, keys[i]);
        enum kerb_key plain = (enum kerb_key)(keys[i] + TO_LANES_FORM);
        if (!way->one_way && way->direction == KERB_FORWARD && kerb_tag_exists(way->tags, plain))
            kerb_doubt(road, plain,
                       "access by lane without :forward or :backward on a two-way road is ignored");
        if (!kerb_tag_exists(way->tags, key))
            continue;
        any = true;
        if (!fits_lanes(way, kerb_tag(way->tags, key)))
            kerb_doubt(road, key, "access by lane that does not match the lane count is ignored");
    }
    return any;
}

void kerb_read_lane_access(const struct kerb_tagged *road, struct kerb_edge *edge, uint32_t direction)
{
    struct kerb_direction *result = &edge->directions[direction];
    const struct carriageway way = {road->tags, direction, result->lanes,
                                    edge->directions[!direction].lanes == 0};
    if (!has_lists(road, &way))
        return;
    for (enum kerb_kind kind = 0; kind < KERB_VEHICLE_KIND_COUNT; kind++) {
        unsigned closed = 0;
        for (uint32_t lane = 0; lane < way.lane_count; lane++)
            closed |= (unsigned)is_closed(&way, kind, lane) << lane;
        if (closed == kerb_all_lanes(way.lane_count))
            result->access &= (uint8_t)~KERB_KIND_BIT(kind);
        if (result->access & KERB_KIND_BIT(kind))
            result->closed_lanes[kind] = (uint8_t)closed;
    }
    result->local &= result->access;
}

/* The kinds that the thing itself stops, whatever the law says. Gates and the like stop none. */
static uint8_t read_obstacle(const struct kerb_tags *tags)
{
    if (kerb_tag_among(tags, KERB_KEY_BARRIER, "wall fence hedge retaining_wall ditch"))
        return KERB_ALL_KINDS;
    /* People step round or over the rest, locked or not. */
    if (kerb_tag_among(tags, KERB_KEY_LOCKED, "yes") &&
        kerb_tag_among(tags, KERB_KEY_BARRIER,
                       "yes gate door wicket_gate sliding_gate kissing_gate hampshire_gate turnstile "
                       "full-height_turnstile"))
        return KERB_ALL_KINDS;
    if (kerb_tag_among(tags, KERB_KEY_BARRIER, "stile turnstile full-height_turnstile kissing_gate") ||
        kerb_tag_among(tags, KERB_KEY_LOCKED, "yes"))
        return KERB_VEHICLE_KINDS;
    if (kerb_tag_among(tags, KERB_KEY_BARRIER, "bus_trap sump_buster"))
        return KERB_KIND_BIT(KERB_CAR) | KERB_KIND_BIT(KERB_TRUCK);
    bool solid = kerb_tag_among(tags, KERB_KEY_BARRIER,
                                "bollard block jersey_barrier planter cycle_barrier motorcycle_barrier chain "
                                "rope log debris guard_rail");
    return solid ? KERB_MOTOR_KINDS : 0;
}

uint8_t kerb_read_barrier(const struct kerb_tags *tags)
{
    if (!kerb_tag_exists(tags, KERB_KEY_BARRIER) || kerb_tag_among(tags, KERB_KEY_BARRIER, "no"))
        return 0;
    uint8_t obstacle = read_obstacle(tags);
    bool sinks = kerb_tag_among(tags, KERB_KEY_BOLLARD, "rising");
    uint8_t barred = 0;
    for (enum kerb_kind kind = 0; kind < KERB_KIND_COUNT; kind++) {
        uint8_t bit = (uint8_t)KERB_KIND_BIT(kind);
        bool general;
        enum right right = read_right(tags, kind, NO_DIRECTION, &general);
        /* access=yes on a fixed bollard speaks of those who fit through. */
        bool let_through = right != UNSAID && (!general || sinks);
        if (right == CLOSED || ((obstacle & bit) && !let_through))
            barred |= bit;
    }
    return barred;
}
