/* Which ways are roads, of what class, at what level and in which directions. */
#include "import/tags/carriageway.h"

#include "base/text/text.h"

#include <inttypes.h>
#include <string.h>

enum {
    HIGHEST_LAYER = 9,
    BUSES = KERB_KIND_BIT(KERB_BUS),
    BICYCLES = KERB_KIND_BIT(KERB_BICYCLE),
    WALKERS = KERB_KIND_BIT(KERB_PEDESTRIAN)
};

struct highway {
    const char *value;
    uint8_t road_class;
    uint8_t flags;
    uint8_t kinds;
    uint8_t speed; /* km/h */
};

static const struct highway highways[] = {
    {"residential", KERB_RESIDENTIAL, 0, KERB_ALL_KINDS, 50},
    {"service", KERB_SERVICE, 0, KERB_ALL_KINDS, 20},
    {"unclassified", KERB_UNCLASSIFIED, 0, KERB_ALL_KINDS, 50},
    {"motorway", KERB_MOTORWAY, 0, KERB_MOTOR_KINDS, 120},
    {"trunk", KERB_TRUNK, 0, KERB_ALL_KINDS, 90},
    {"primary", KERB_PRIMARY, 0, KERB_ALL_KINDS, 70},
    {"secondary", KERB_SECONDARY, 0, KERB_ALL_KINDS, 70},
    {"tertiary", KERB_TERTIARY, 0, KERB_ALL_KINDS, 60},
    {"motorway_link", KERB_MOTORWAY, KERB_EDGE_SLIP_ROAD, KERB_MOTOR_KINDS, 70},
    {"trunk_link", KERB_TRUNK, KERB_EDGE_SLIP_ROAD, KERB_ALL_KINDS, 60},
    {"primary_link", KERB_PRIMARY, KERB_EDGE_SLIP_ROAD, KERB_ALL_KINDS, 50},
    {"secondary_link", KERB_SECONDARY, KERB_EDGE_SLIP_ROAD, KERB_ALL_KINDS, 50},
    {"tertiary_link", KERB_TERTIARY, KERB_EDGE_SLIP_ROAD, KERB_ALL_KINDS, 50},
    {"living_street", KERB_LIVING_STREET, 0, KERB_ALL_KINDS, 15},
    {"road", KERB_UNCLASSIFIED, 0, KERB_ALL_KINDS, 50},
    {"busway bus_guideway", KERB_UNCLASSIFIED, 0, BUSES, 50},
    {"cycleway", KERB_CYCLEWAY, 0, BICYCLES, 30},
};

/* It is a way for vehicles only if it is designated for bicycles. */
static const struct highway shared_path = {"path footway track bridleway", KERB_CYCLEWAY, 0,
                                           BICYCLES | WALKERS, 20};

void kerb_doubt(const struct kerb_tagged *object, enum kerb_key key, const char *what)
{
    if (object->text_id)
        kerb_warn(object->warnings, what, "%s %.*s, %s=%.60s", object->noun, KERB_QUOTED(object->text_id),
                  kerb_key_name(key), kerb_tag(object->tags, key));
    else
        kerb_warn(object->warnings, what, "%s %" PRId64 ", %s=%.60s", object->noun, object->id,
                  kerb_key_name(key), kerb_tag(object->tags, key));
}

static const struct highway *find_highway(const struct kerb_tags *tags)
{
    for (uint32_t i = 0; kerb_tag_exists(tags, KERB_KEY_HIGHWAY) && i < KERB_COUNT_OF(highways); i++) {
        if (kerb_tag_among(tags, KERB_KEY_HIGHWAY, highways[i].value))
            return &highways[i];
    }
    bool shared = kerb_tag_among(tags, KERB_KEY_BICYCLE, "designated official") &&
                  kerb_tag_among(tags, KERB_KEY_HIGHWAY, shared_path.value);
    return shared ? &shared_path : NULL;
}

bool kerb_is_road(const struct kerb_tags *tags)
{
    return find_highway(tags) && !kerb_tag_among(tags, KERB_KEY_AREA, "yes true 1");
}

bool kerb_is_cycleway(const struct kerb_tags *tags)
{
    return kerb_is_road(tags) && find_highway(tags)->road_class == KERB_CYCLEWAY;
}

const char *const kerb_other_line_keys[] = {"waterway", "railway", "aerialway", "barrier",  "man_made",
                                            "power",    "natural", "boundary",  "building", NULL};

bool kerb_is_other_highway(const struct kerb_tags *tags)
{
    return kerb_tag_among(tags, KERB_KEY_HIGHWAY,
                          "footway path steps cycleway bridleway pedestrian corridor platform elevator track "
                          "track_grade1 track_grade2 track_grade3 track_grade4 track_grade5 construction "
                          "proposed abandoned raceway escape services rest_area");
}

const char *kerb_road_name(const struct kerb_tags *tags)
{
    return kerb_tag(tags, kerb_tag_exists(tags, KERB_KEY_NAME) ? KERB_KEY_NAME : KERB_KEY_REF);
}

static bool is_set(const struct kerb_tags *tags, enum kerb_key key)
{
    return kerb_tag_exists(tags, key) && !kerb_tag_among(tags, key, "no false 0");
}

void kerb_read_level(const struct kerb_tagged *road, struct kerb_edge *edge)
{
    const struct kerb_tags *tags = road->tags;
    if (is_set(tags, KERB_KEY_BRIDGE)) {
        edge->flags |= KERB_EDGE_BRIDGE;
        edge->level = 1;
    } else if (is_set(tags, KERB_KEY_TUNNEL)) {
        edge->flags |= KERB_EDGE_TUNNEL;
        edge->level = kerb_tag_among(tags, KERB_KEY_TUNNEL, "building_passage") ? 0 : -1;
    }
    const char *text = kerb_tag(tags, KERB_KEY_LAYER);
    if (!*text)
        return;
    bool below = *text == '-';
    text += below || *text == '+';
    double layer;
    if (!kerb_value_number(&text, &layer) || layer > HIGHEST_LAYER)
        kerb_doubt(road, KERB_KEY_LAYER, "a layer that is no small number is ignored");
    else if (layer >= 1)
        edge->level = (int8_t)(below ? -layer : layer);
}

/* Sets of directions. */
enum {
    FORWARDS = 1 << KERB_FORWARD,
    BACKWARDS = 1 << KERB_BACKWARD,
    BOTH_WAYS = FORWARDS | BACKWARDS
};

/* `otherwise` if the key does not say. */
static unsigned read_one_way(const struct kerb_tagged *road, enum kerb_key key, unsigned otherwise)
{
    if (!kerb_tag_exists(road->tags, key))
        return otherwise;
    if (kerb_tag_among(road->tags, key, "yes true 1 reversible"))
        return FORWARDS;
    if (kerb_tag_among(road->tags, key, "-1 reverse"))
        return BACKWARDS;
    if (kerb_tag_among(road->tags, key, "no false 0 alternating"))
        return BOTH_WAYS;
    kerb_doubt(road, key, "an unknown oneway value is ignored");
    return otherwise;
}

/* Whether anything but a key of one-ways lets a kind go in a direction that other traffic may not. */
static bool has_contraflow(const struct kerb_tags *tags, enum kerb_kind kind, uint32_t direction)
{
    const char *open = "yes designated 1 2";
    if (kind == KERB_BICYCLE)
        return kerb_tag_among(tags, kerb_key_towards(KERB_KEY_BICYCLE, direction), open) ||
               kerb_sides_allow_contraflow(tags, kind, direction);
    static const enum kerb_key keys[] = {KERB_KEY_BUS, KERB_KEY_PSV, KERB_KEY_LANES_BUS, KERB_KEY_LANES_PSV};
    for (uint32_t i = 0; i < KERB_COUNT_OF(keys); i++)
        if (kerb_tag_among(tags, kerb_key_towards(keys[i], direction), open))
            return true;
    return kerb_sides_allow_contraflow(tags, kind, direction);
}

static unsigned with_contraflow(const struct kerb_tags *tags, enum kerb_kind kind, unsigned flows)
{
    return flows != BOTH_WAYS && has_contraflow(tags, kind, flows == FORWARDS ? KERB_BACKWARD : KERB_FORWARD)
               ? BOTH_WAYS
               : flows;
}

/* The directions in which each kind may go. Each key stands before the more general ones. */
static void read_flows(const struct kerb_tagged *road, struct kerb_edge *edge, unsigned *flows)
{
    const struct kerb_tags *tags = road->tags;
    bool implied = kerb_tag_among(tags, KERB_KEY_HIGHWAY, "motorway") ||
                   kerb_tag_among(tags, KERB_KEY_JUNCTION, "roundabout circular");
    unsigned all = read_one_way(road, KERB_KEY_ONEWAY, implied ? FORWARDS : BOTH_WAYS);
    all = read_one_way(road, KERB_KEY_ONEWAY_VEHICLE, all);
    unsigned motors = read_one_way(road, KERB_KEY_ONEWAY_MOTOR_VEHICLE, all);
    flows[KERB_CAR] = read_one_way(road, KERB_KEY_ONEWAY_MOTORCAR, motors);
    flows[KERB_TRUCK] = read_one_way(road, KERB_KEY_ONEWAY_HGV, flows[KERB_CAR]);
    flows[KERB_BUS] =
        read_one_way(road, KERB_KEY_ONEWAY_BUS,
                     read_one_way(road, KERB_KEY_ONEWAY_PSV, with_contraflow(tags, KERB_BUS, motors)));
    flows[KERB_BICYCLE] =
        read_one_way(road, KERB_KEY_ONEWAY_BICYCLE, with_contraflow(tags, KERB_BICYCLE, all));
    bool ring = flows[KERB_CAR] != BOTH_WAYS && kerb_tag_among(tags, KERB_KEY_JUNCTION, "roundabout");
    for (enum kerb_kind kind = 0; kind < KERB_VEHICLE_KIND_COUNT; kind++)
        if (ring || edge->road_class == KERB_CYCLEWAY)
            flows[kind] = flows[ring ? KERB_CAR : KERB_BICYCLE];
    /* Bicycles need no rules of a roundabout among themselves. */
    if (ring && edge->road_class != KERB_CYCLEWAY)
        edge->flags |= KERB_EDGE_ROUNDABOUT;
}

/* Sets who may use a direction, and gives it one lane if it needs any. */
static struct kerb_carriageway open_way(const struct kerb_tagged *road, struct kerb_edge *edge,
                                        uint32_t direction, const unsigned *flows, uint8_t usual)
{
    struct kerb_direction *result = &edge->directions[direction];
    struct kerb_carriageway way = {road,
                                   direction,
                                   result,
                                   &edge->directions[!direction],
                                   usual,
                                   .one_way = flows[KERB_CAR] == 1U << direction,
                                   .contraflow = flows[KERB_CAR] == 1U << !direction};
    for (enum kerb_kind kind = 0; kind < KERB_VEHICLE_KIND_COUNT; kind++)
        way.kinds |= (uint8_t)((flows[kind] >> direction & 1) << kind);
    if (edge->road_class == KERB_CYCLEWAY)
        way.kinds &= BICYCLES;
    if (kerb_tag_among(road->tags, KERB_KEY_ONEWAY, "reversible"))
        way.kinds = 0;
    if (way.kinds)
        kerb_read_access(road->tags, direction, usual, result);
    result->access &= way.kinds | WALKERS;
    result->lanes = !way.contraflow || result->access & KERB_MOTOR_KINDS;
    if (!result->lanes)
        result->access &= BICYCLES;
    result->local &= result->access;
    kerb_find_cycle_entries(&way);
    return way;
}

static void read_lanes(const struct kerb_carriageway ways[2], struct kerb_edge *edge)
{
    kerb_count_lanes(ways, edge);
    for (const struct kerb_carriageway *way = ways; way < ways + 2; way++) {
        if (way->result->lanes) {
            kerb_read_lane_access(way);
            kerb_read_markings(way);
        }
    }
    for (const struct kerb_carriageway *way = ways; way < ways + 2; way++) {
        kerb_drop_unused_lanes(way->result);
        if (!(edge->flags & KERB_EDGE_SINGLE_TRACK))
            kerb_read_cycle_lane(way);
    }
}

static void read_limits(const struct kerb_tagged *road, struct kerb_edge *edge, double usual)
{
    bool guessed = true;
    struct kerb_tagged doubting = *road;
    for (uint32_t way = KERB_FORWARD; way <= KERB_BACKWARD; way++) {
        struct kerb_direction *direction = &edge->directions[way];
        if (direction->lanes == 0 && !direction->cycle_lane)
            continue;
        double mapped = kerb_read_speed(&doubting, way, 0);
        guessed &= mapped == 0;
        direction->speed_limit = (float)(mapped > 0 ? mapped : usual);
        kerb_read_kind_limits(&doubting, way, direction);
        doubting.warnings = NULL; /* a road counts once */
    }
    if (guessed)
        edge->flags |= KERB_EDGE_GUESSED_SPEED;
}

void kerb_read_road(const struct kerb_tagged *road, struct kerb_edge *edge)
{
    const struct kerb_tags *tags = road->tags;
    const struct highway *highway = find_highway(tags);
    *edge =
        (struct kerb_edge){.source_id = road->id, .road_class = highway->road_class, .flags = highway->flags};
    if (highway->road_class == KERB_SERVICE &&
        kerb_tag_among(tags, KERB_KEY_SERVICE,
                       "driveway parking_aisle drive-through emergency_access slipway"))
        edge->flags |= KERB_EDGE_DRIVEWAY;
    kerb_read_level(road, edge);
    unsigned flows[KERB_VEHICLE_KIND_COUNT];
    read_flows(road, edge, flows);
    uint8_t usual =
        highway->kinds & (kerb_tag_among(tags, KERB_KEY_MOTORROAD, "yes") ? KERB_MOTOR_KINDS : UINT8_MAX);
    const struct kerb_carriageway ways[2] = {open_way(road, edge, KERB_FORWARD, flows, usual),
                                             open_way(road, edge, KERB_BACKWARD, flows, usual)};
    if (edge->road_class != KERB_CYCLEWAY)
        read_lanes(ways, edge);
    kerb_read_lane_width(tags, edge);
    read_limits(road, edge, KERB_KMH(highway->speed));
}
