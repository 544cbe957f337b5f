/* Which ways are roads, of what class, at what level and in which directions. */
#include "import/tags/rules.h"

#include "base/text/text.h"

#include <inttypes.h>
#include <string.h>

enum {
    HIGHEST_LAYER = 9,
    BUSES = KERB_KIND_BIT(KERB_BUS)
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
    {"busway", KERB_UNCLASSIFIED, 0, BUSES, 50},
};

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
    return NULL;
}

bool kerb_is_road(const struct kerb_tags *tags)
{
    return find_highway(tags) && !kerb_tag_among(tags, KERB_KEY_AREA, "yes true 1");
}

bool kerb_is_other_highway(const struct kerb_tags *tags)
{
    return kerb_tag_among(tags, KERB_KEY_HIGHWAY,
                          "footway path steps cycleway bridleway pedestrian corridor platform elevator track "
                          "track_grade1 track_grade2 track_grade3 track_grade4 track_grade5 construction "
                          "proposed abandoned raceway bus_guideway escape services rest_area");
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

/* Gives one lane to each direction that traffic takes. */
static void read_directions(const struct kerb_tagged *road, struct kerb_edge *edge)
{
    const struct kerb_tags *tags = road->tags;
    bool forward = true;
    bool backward = !kerb_tag_among(tags, KERB_KEY_HIGHWAY, "motorway") &&
                    !kerb_tag_among(tags, KERB_KEY_JUNCTION, "roundabout circular");
    if (kerb_tag_among(tags, KERB_KEY_ONEWAY, "yes true 1 reversible")) {
        backward = false;
    } else if (kerb_tag_among(tags, KERB_KEY_ONEWAY, "-1 reverse")) {
        forward = false;
        backward = true;
    } else if (kerb_tag_among(tags, KERB_KEY_ONEWAY, "no false 0 alternating")) {
        backward = true;

    } else if (kerb_tag_exists(tags, KERB_KEY_ONEWAY)) {
        kerb_doubt(road, KERB_KEY_ONEWAY, "an unknown oneway value is ignored");
    }
    edge->directions[KERB_FORWARD].lanes = forward;
    edge->directions[KERB_BACKWARD].lanes = backward;
    if (forward != backward && kerb_tag_among(tags, KERB_KEY_JUNCTION, "roundabout"))
        edge->flags |= KERB_EDGE_ROUNDABOUT;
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
    read_directions(road, edge);
    kerb_read_lanes(road, edge);

    uint8_t kinds = highway->kinds;
    if (kerb_tag_among(tags, KERB_KEY_MOTORROAD, "yes"))
        kinds &= KERB_MOTOR_KINDS;
    bool reversible = kerb_tag_among(tags, KERB_KEY_ONEWAY, "reversible");
    bool guessed = true;
    struct kerb_tagged doubting = *road;
    for (uint32_t way = KERB_FORWARD; way <= KERB_BACKWARD; way++) {
        struct kerb_direction *direction = &edge->directions[way];
        if (direction->lanes == 0)
            continue;
        double mapped = kerb_read_speed(&doubting, way, 0);
        guessed &= mapped == 0;
        direction->speed_limit = (float)(mapped > 0 ? mapped : KERB_KMH(highway->speed));
        doubting.warnings = NULL; /* a road counts once */
        if (!reversible)
            kerb_read_access(tags, way, kinds, direction);
        kerb_read_lane_access(road, edge, way);
    }
    if (guessed)
        edge->flags |= KERB_EDGE_GUESSED_SPEED;
}
