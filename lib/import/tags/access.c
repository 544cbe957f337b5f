/* Who may use a road or a lane, or pass a barrier. For each kind the most specific key with a known value
 * decides. */
#include "import/tags/carriageway.h"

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
    if (kerb_value_among(value, length, "yes designated permissive official public discouraged only"))
        return OPEN;
    if (kerb_value_among(value, length, "destination customers use_sidepath"))
        return LOCAL;
    if (kerb_value_among(value, length, "delivery"))
        return kind == KERB_TRUCK ? LOCAL : CLOSED;
    if (kerb_value_among(value, length, "psv bus"))
        return kind == KERB_BUS ? OPEN : CLOSED;
    bool closed = kerb_value_among(
        value, length, "no private permit residents agricultural forestry emergency military dismount");
    return closed ? CLOSED : UNSAID;
}

static enum right read_value(const struct kerb_tags *tags, enum kerb_key key, enum kerb_kind kind)
{
    return kerb_tag_exists(tags, key) ? read_words(kerb_tag(tags, key), strlen(kerb_tag(tags, key)), kind)
                                      : UNSAID;
}

/* `decider` gets the key of the chain that decided, or the last. */
static enum right read_right(const struct kerb_tags *tags, enum kerb_kind kind, uint32_t direction,
                             enum kerb_key *decider)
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
        *decider = *key;
        if (right != UNSAID || *key == KERB_KEY_ACCESS)
            return right;
    }
}

void kerb_read_access(const struct kerb_tags *tags, uint32_t direction, uint8_t usual,
                      struct kerb_direction *result)
{
    result->access = result->local = 0;
    for (enum kerb_kind kind = 0; kind < KERB_KIND_COUNT; kind++) {
        uint8_t bit = (uint8_t)KERB_KIND_BIT(kind);
        enum kerb_key key;
        enum right right = read_right(tags, kind, direction, &key);
        bool general = key == KERB_KEY_ACCESS;
        if ((usual & KERB_VEHICLE_KINDS) == bit && key != chains[kind][0] && key != KERB_KEY_PSV &&
            kerb_tag_among(tags, key, "no"))
            right = OPEN;
        /* access=yes puts no walkers on a motorway. */
        if (right == CLOSED || (general && !(usual & bit)))
            continue;
        result->access |= bit;
        if (right == LOCAL)
            result->local |= bit;
    }
}

static enum kerb_key list_key(enum kerb_key key)
{
    return (enum kerb_key)(key + TO_LANES_FORM);
}

static bool lane_is(const struct kerb_carriageway *way, enum kerb_key key, uint32_t lane, const char *words)
{
    return kerb_words_among(kerb_lane_entry(way, list_key(key), lane), words);
}

/* The set of bus lanes. A list that has one stands before all other tags. */
static unsigned find_bus_lanes(const struct kerb_carriageway *way, bool listed)
{
    uint32_t count = way->result->lanes;
    unsigned lanes = 0;
    for (uint32_t lane = 0; listed && lane < count; lane++)
        lanes |= (unsigned)(lane_is(way, KERB_KEY_BUS, lane, "designated") ||
                            lane_is(way, KERB_KEY_PSV, lane, "designated"))
                 << lane;
    struct kerb_bus_lanes mapped = kerb_read_bus_lanes(way);
    uint32_t taken = (uint32_t)kerb_min(mapped.count, count - !mapped.counted);
    return lanes ? lanes : kerb_all_lanes(taken) << (mapped.on_the_left ? 0 : count - taken);
}

/* A list opens a lane on a road that is closed to the kind only if its key is as specific as the one that
 * closes it. */
static enum right read_lane_right(const struct kerb_carriageway *way, enum kerb_kind kind, uint32_t lane)
{
    bool on_road = way->result->access & KERB_KIND_BIT(kind);
    enum kerb_key decider;
    (void)read_right(way->road->tags, kind, way->direction, &decider);
    for (const enum kerb_key *key = chains[kind];; key++) {
        struct kerb_words_at entry = kerb_lane_entry(way, list_key(*key), lane);
        enum right right = read_words(entry.text, entry.length, kind);
        if (right != UNSAID)
            return on_road || (*key != KERB_KEY_ACCESS && way->usual & KERB_KIND_BIT(kind)) ? right : CLOSED;
        if ((*key == KERB_KEY_HGV && lane_is(way, KERB_KEY_MOTORCAR, lane, "no")) ||
            (*key == decider && !on_road))
            return CLOSED;
        if (*key == KERB_KEY_ACCESS)
            return UNSAID;
    }
}

/* Those that cannot be used are counted. */
static bool has_lists(const struct kerb_carriageway *way)
{
    static const enum kerb_key keys[] = {KERB_KEY_ACCESS,   KERB_KEY_VEHICLE, KERB_KEY_MOTOR_VEHICLE,
                                         KERB_KEY_MOTORCAR, KERB_KEY_HGV,     KERB_KEY_PSV,
                                         KERB_KEY_BUS,      KERB_KEY_BICYCLE};
    bool any = false;
    for (uint32_t i = 0; i < KERB_COUNT_OF(keys); i++)
        any |= kerb_list_fits(way, list_key(keys[i]),
                              "access by lane that does not match the lane count is ignored");
    return any;
}

static unsigned find_closed_lanes(const struct kerb_carriageway *way, enum kerb_kind kind, unsigned bus_lanes)
{
    bool kept_out = kind == KERB_CAR || kind == KERB_TRUCK;
    unsigned closed = 0;
    for (uint32_t lane = 0; lane < way->result->lanes; lane++) {
        enum right right = read_lane_right(way, kind, lane);
        closed |= (unsigned)(right == CLOSED || (right == UNSAID && kept_out && bus_lanes >> lane & 1))
                  << lane;
    }
    return closed;
}

void kerb_read_lane_access(const struct kerb_carriageway *way)
{
    struct kerb_direction *result = way->result;
    bool listed = has_lists(way);
    unsigned bus_lanes = find_bus_lanes(way, listed);
    for (enum kerb_kind kind = 0; (listed || bus_lanes) && kind < KERB_VEHICLE_KIND_COUNT; kind++) {
        uint8_t bit = (uint8_t)KERB_KIND_BIT(kind);
        /* Bicycles that have a lane of their own need the others where that is not laid. */
        if (!(way->kinds & bit) || (kind == KERB_BICYCLE && way->cycle_entries))
            continue;
        unsigned closed = find_closed_lanes(way, kind, bus_lanes);
        bool shut = closed == kerb_all_lanes(result->lanes);
        result->access = shut ? result->access & (uint8_t)~bit : result->access | bit;
        result->closed_lanes[kind] = shut ? 0 : (uint8_t)closed;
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
        enum kerb_key key;
        enum right right = read_right(tags, kind, NO_DIRECTION, &key);
        /* access=yes on a fixed bollard speaks of those who fit through. */
        bool let_through = right != UNSAID && (key != KERB_KEY_ACCESS || sinks);
        if (right == CLOSED || ((obstacle & bit) && !let_through))
            barred |= bit;
    }
    return barred;
}
