/* The OpenStreetMap tags of one object, of those keys that Kerb reads. Its text alone is enough to
 * make it again, so a stored copy does not grow with the number of keys that Kerb knows. */
#ifndef KERB_IMPORT_TAGS_TAGS_H
#define KERB_IMPORT_TAGS_TAGS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* In strcmp order. The :lanes form of a key of access follows its :backward and :forward forms. */
#define KERB_KEYS(KEY)                                                                                       \
    KEY(ACCESS, "access")                                                                                    \
    KEY(ACCESS_BACKWARD, "access:backward")                                                                  \
    KEY(ACCESS_FORWARD, "access:forward")                                                                    \
    KEY(ACCESS_LANES, "access:lanes")                                                                        \
    KEY(ACCESS_LANES_BACKWARD, "access:lanes:backward")                                                      \
    KEY(ACCESS_LANES_FORWARD, "access:lanes:forward")                                                        \
    KEY(AMENITY, "amenity")                                                                                  \
    KEY(AREA, "area")                                                                                        \
    KEY(BARRIER, "barrier")                                                                                  \
    KEY(BICYCLE, "bicycle")                                                                                  \
    KEY(BICYCLE_BACKWARD, "bicycle:backward")                                                                \
    KEY(BICYCLE_FORWARD, "bicycle:forward")                                                                  \
    KEY(BICYCLE_LANES, "bicycle:lanes")                                                                      \
    KEY(BICYCLE_LANES_BACKWARD, "bicycle:lanes:backward")                                                    \
    KEY(BICYCLE_LANES_FORWARD, "bicycle:lanes:forward")                                                      \
    KEY(BOLLARD, "bollard")                                                                                  \
    KEY(BRIDGE, "bridge")                                                                                    \
    KEY(BUILDING, "building")                                                                                \
    KEY(BUILDING_LEVELS, "building:levels")                                                                  \
    KEY(BUILDING_MIN_LEVEL, "building:min_level")                                                            \
    KEY(BUS, "bus")                                                                                          \
    KEY(BUS_BACKWARD, "bus:backward")                                                                        \
    KEY(BUS_FORWARD, "bus:forward")                                                                          \
    KEY(BUS_LANES, "bus:lanes")                                                                              \
    KEY(BUS_LANES_BACKWARD, "bus:lanes:backward")                                                            \
    KEY(BUS_LANES_FORWARD, "bus:lanes:forward")                                                              \
    KEY(BUS_BAY, "bus_bay")                                                                                  \
    KEY(BUSWAY, "busway")                                                                                    \
    KEY(BUSWAY_BOTH, "busway:both")                                                                          \
    KEY(BUSWAY_LEFT, "busway:left")                                                                          \
    KEY(BUSWAY_RIGHT, "busway:right")                                                                        \
    KEY(CHANGE, "change")                                                                                    \
    KEY(CHANGE_BACKWARD, "change:backward")                                                                  \
    KEY(CHANGE_FORWARD, "change:forward")                                                                    \
    KEY(CHANGE_LANES, "change:lanes")                                                                        \
    KEY(CHANGE_LANES_BACKWARD, "change:lanes:backward")                                                      \
    KEY(CHANGE_LANES_FORWARD, "change:lanes:forward")                                                        \
    KEY(COVERED, "covered")                                                                                  \
    KEY(CROSSING, "crossing")                                                                                \
    KEY(CROSSING_MARKINGS, "crossing:markings")                                                              \
    KEY(CROSSING_SIGNALS, "crossing:signals")                                                                \
    KEY(CROSSING_REF, "crossing_ref")                                                                        \
    KEY(CYCLEWAY, "cycleway")                                                                                \
    KEY(CYCLEWAY_BOTH, "cycleway:both")                                                                      \
    KEY(CYCLEWAY_BOTH_WIDTH, "cycleway:both:width")                                                          \
    KEY(CYCLEWAY_LANES, "cycleway:lanes")                                                                    \
    KEY(CYCLEWAY_LANES_BACKWARD, "cycleway:lanes:backward")                                                  \
    KEY(CYCLEWAY_LANES_FORWARD, "cycleway:lanes:forward")                                                    \
    KEY(CYCLEWAY_LEFT, "cycleway:left")                                                                      \
    KEY(CYCLEWAY_LEFT_ONEWAY, "cycleway:left:oneway")                                                        \
    KEY(CYCLEWAY_LEFT_WIDTH, "cycleway:left:width")                                                          \
    KEY(CYCLEWAY_RIGHT, "cycleway:right")                                                                    \
    KEY(CYCLEWAY_RIGHT_ONEWAY, "cycleway:right:oneway")                                                      \
    KEY(CYCLEWAY_RIGHT_WIDTH, "cycleway:right:width")                                                        \
    KEY(CYCLEWAY_WIDTH, "cycleway:width")                                                                    \
    KEY(DIRECTION, "direction")                                                                              \
    KEY(DRIVING_SIDE, "driving_side")                                                                        \
    KEY(EST_WIDTH, "est_width")                                                                              \
    KEY(EXCEPT, "except")                                                                                    \
    KEY(FOOT, "foot")                                                                                        \
    KEY(FOOT_BACKWARD, "foot:backward")                                                                      \
    KEY(FOOT_FORWARD, "foot:forward")                                                                        \
    KEY(HEIGHT, "height")                                                                                    \
    KEY(HGV, "hgv")                                                                                          \
    KEY(HGV_BACKWARD, "hgv:backward")                                                                        \
    KEY(HGV_FORWARD, "hgv:forward")                                                                          \
    KEY(HGV_LANES, "hgv:lanes")                                                                              \
    KEY(HGV_LANES_BACKWARD, "hgv:lanes:backward")                                                            \
    KEY(HGV_LANES_FORWARD, "hgv:lanes:forward")                                                              \
    KEY(HIGHWAY, "highway")                                                                                  \
    KEY(HISTORIC, "historic")                                                                                \
    KEY(INCLINE, "incline")                                                                                  \
    KEY(INDOOR, "indoor")                                                                                    \
    KEY(JUNCTION, "junction")                                                                                \
    KEY(LANDUSE, "landuse")                                                                                  \
    KEY(LANES, "lanes")                                                                                      \
    KEY(LANES_BACKWARD, "lanes:backward")                                                                    \
    KEY(LANES_BOTH_WAYS, "lanes:both_ways")                                                                  \
    KEY(LANES_BUS, "lanes:bus")                                                                              \
    KEY(LANES_BUS_BACKWARD, "lanes:bus:backward")                                                            \
    KEY(LANES_BUS_FORWARD, "lanes:bus:forward")                                                              \
    KEY(LANES_FORWARD, "lanes:forward")                                                                      \
    KEY(LANES_PSV, "lanes:psv")                                                                              \
    KEY(LANES_PSV_BACKWARD, "lanes:psv:backward")                                                            \
    KEY(LANES_PSV_FORWARD, "lanes:psv:forward")                                                              \
    KEY(LAYER, "layer")                                                                                      \
    KEY(LEVEL, "level")                                                                                      \
    KEY(LOCATION, "location")                                                                                \
    KEY(LOCKED, "locked")                                                                                    \
    KEY(MAN_MADE, "man_made")                                                                                \
    KEY(MAXSPEED, "maxspeed")                                                                                \
    KEY(MAXSPEED_BACKWARD, "maxspeed:backward")                                                              \
    KEY(MAXSPEED_BICYCLE, "maxspeed:bicycle")                                                                \
    KEY(MAXSPEED_BICYCLE_BACKWARD, "maxspeed:bicycle:backward")                                              \
    KEY(MAXSPEED_BICYCLE_FORWARD, "maxspeed:bicycle:forward")                                                \
    KEY(MAXSPEED_BUS, "maxspeed:bus")                                                                        \
    KEY(MAXSPEED_BUS_BACKWARD, "maxspeed:bus:backward")                                                      \
    KEY(MAXSPEED_BUS_FORWARD, "maxspeed:bus:forward")                                                        \
    KEY(MAXSPEED_FORWARD, "maxspeed:forward")                                                                \
    KEY(MAXSPEED_HGV, "maxspeed:hgv")                                                                        \
    KEY(MAXSPEED_HGV_BACKWARD, "maxspeed:hgv:backward")                                                      \
    KEY(MAXSPEED_HGV_FORWARD, "maxspeed:hgv:forward")                                                        \
    KEY(MAXSPEED_LANES, "maxspeed:lanes")                                                                    \
    KEY(MAXSPEED_PSV, "maxspeed:psv")                                                                        \
    KEY(MAXSPEED_PSV_BACKWARD, "maxspeed:psv:backward")                                                      \
    KEY(MAXSPEED_PSV_FORWARD, "maxspeed:psv:forward")                                                        \
    KEY(MAXSPEED_TYPE, "maxspeed:type")                                                                      \
    KEY(MEMORIAL, "memorial")                                                                                \
    KEY(MIN_HEIGHT, "min_height")                                                                            \
    KEY(MOTOR_VEHICLE, "motor_vehicle")                                                                      \
    KEY(MOTOR_VEHICLE_BACKWARD, "motor_vehicle:backward")                                                    \
    KEY(MOTOR_VEHICLE_FORWARD, "motor_vehicle:forward")                                                      \
    KEY(MOTOR_VEHICLE_LANES, "motor_vehicle:lanes")                                                          \
    KEY(MOTOR_VEHICLE_LANES_BACKWARD, "motor_vehicle:lanes:backward")                                        \
    KEY(MOTOR_VEHICLE_LANES_FORWARD, "motor_vehicle:lanes:forward")                                          \
    KEY(MOTORCAR, "motorcar")                                                                                \
    KEY(MOTORCAR_BACKWARD, "motorcar:backward")                                                              \
    KEY(MOTORCAR_FORWARD, "motorcar:forward")                                                                \
    KEY(MOTORCAR_LANES, "motorcar:lanes")                                                                    \
    KEY(MOTORCAR_LANES_BACKWARD, "motorcar:lanes:backward")                                                  \
    KEY(MOTORCAR_LANES_FORWARD, "motorcar:lanes:forward")                                                    \
    KEY(MOTORROAD, "motorroad")                                                                              \
    KEY(NAME, "name")                                                                                        \
    KEY(NATURAL, "natural")                                                                                  \
    KEY(NOEXIT, "noexit")                                                                                    \
    KEY(ONEWAY, "oneway")                                                                                    \
    KEY(ONEWAY_BICYCLE, "oneway:bicycle")                                                                    \
    KEY(ONEWAY_BUS, "oneway:bus")                                                                            \
    KEY(ONEWAY_HGV, "oneway:hgv")                                                                            \
    KEY(ONEWAY_MOTOR_VEHICLE, "oneway:motor_vehicle")                                                        \
    KEY(ONEWAY_MOTORCAR, "oneway:motorcar")                                                                  \
    KEY(ONEWAY_PSV, "oneway:psv")                                                                            \
    KEY(ONEWAY_VEHICLE, "oneway:vehicle")                                                                    \
    KEY(OVERTAKING, "overtaking")                                                                            \
    KEY(OVERTAKING_BACKWARD, "overtaking:backward")                                                          \
    KEY(OVERTAKING_FORWARD, "overtaking:forward")                                                            \
    KEY(PARKING, "parking")                                                                                  \
    KEY(PLACE, "place")                                                                                      \
    KEY(PSV, "psv")                                                                                          \
    KEY(PSV_BACKWARD, "psv:backward")                                                                        \
    KEY(PSV_FORWARD, "psv:forward")                                                                          \
    KEY(PSV_LANES, "psv:lanes")                                                                              \
    KEY(PSV_LANES_BACKWARD, "psv:lanes:backward")                                                            \
    KEY(PSV_LANES_FORWARD, "psv:lanes:forward")                                                              \
    KEY(PUBLIC_TRANSPORT, "public_transport")                                                                \
    KEY(REF, "ref")                                                                                          \
    KEY(RESTRICTION, "restriction")                                                                          \
    KEY(RESTRICTION_BICYCLE, "restriction:bicycle")                                                          \
    KEY(RESTRICTION_BUS, "restriction:bus")                                                                  \
    KEY(RESTRICTION_HGV, "restriction:hgv")                                                                  \
    KEY(RESTRICTION_MOTOR_VEHICLE, "restriction:motor_vehicle")                                              \
    KEY(RESTRICTION_MOTORCAR, "restriction:motorcar")                                                        \
    KEY(RESTRICTION_PSV, "restriction:psv")                                                                  \
    KEY(RESTRICTION_VEHICLE, "restriction:vehicle")                                                          \
    KEY(SERVICE, "service")                                                                                  \
    KEY(SIDEWALK, "sidewalk")                                                                                \
    KEY(SIDEWALK_BOTH, "sidewalk:both")                                                                      \
    KEY(SIDEWALK_BOTH_WIDTH, "sidewalk:both:width")                                                          \
    KEY(SIDEWALK_LEFT, "sidewalk:left")                                                                      \
    KEY(SIDEWALK_LEFT_WIDTH, "sidewalk:left:width")                                                          \
    KEY(SIDEWALK_RIGHT, "sidewalk:right")                                                                    \
    KEY(SIDEWALK_RIGHT_WIDTH, "sidewalk:right:width")                                                        \
    KEY(SIDEWALK_WIDTH, "sidewalk:width")                                                                    \
    KEY(SOURCE_MAXSPEED, "source:maxspeed")                                                                  \
    KEY(STEP_COUNT, "step_count")                                                                            \
    KEY(STOP, "stop")                                                                                        \
    KEY(STOP_DIRECTION, "stop:direction")                                                                    \
    KEY(TRAFFIC_SIGNALS, "traffic_signals")                                                                  \
    KEY(SIGNALS_DIRECTION, "traffic_signals:direction")                                                      \
    KEY(TUNNEL, "tunnel")                                                                                    \
    KEY(TURN_LANES, "turn:lanes")                                                                            \
    KEY(TURN_LANES_BACKWARD, "turn:lanes:backward")                                                          \
    KEY(TURN_LANES_BOTH_WAYS, "turn:lanes:both_ways")                                                        \
    KEY(TURN_LANES_FORWARD, "turn:lanes:forward")                                                            \
    KEY(TYPE, "type")                                                                                        \
    KEY(VEHICLE, "vehicle")                                                                                  \
    KEY(VEHICLE_BACKWARD, "vehicle:backward")                                                                \
    KEY(VEHICLE_FORWARD, "vehicle:forward")                                                                  \
    KEY(VEHICLE_LANES, "vehicle:lanes")                                                                      \
    KEY(VEHICLE_LANES_BACKWARD, "vehicle:lanes:backward")                                                    \
    KEY(VEHICLE_LANES_FORWARD, "vehicle:lanes:forward")                                                      \
    KEY(WATERWAY, "waterway")                                                                                \
    KEY(WIDTH, "width")                                                                                      \
    KEY(ZONE_MAXSPEED, "zone:maxspeed")                                                                      \
    KEY(ZONE_TRAFFIC, "zone:traffic")

enum kerb_key {
#define KERB_KEY_ENUMERATOR(name, text) KERB_KEY_##name,
    KERB_KEYS(KERB_KEY_ENUMERATOR)
#undef KERB_KEY_ENUMERATOR
    KERB_KEY_COUNT
};

enum {
    KERB_TAG_TEXT_SIZE = 8192,
    KERB_MAX_TAG_LENGTH = 1020 /* bytes: OpenStreetMap allows 255 characters */
};

struct kerb_tags {
    uint16_t used;                 /* bytes of text; 0 if there is no tag */
    uint16_t at[KERB_KEY_COUNT];   /* one more than the value's offset in text; 0 if absent */
    char text[KERB_TAG_TEXT_SIZE]; /* for each tag, its key in a byte, its value and a zero */
};

/* The key spelt by `length` bytes, or KERB_KEY_COUNT if Kerb does not read it. */
enum kerb_key kerb_key_find(const char *text, size_t length);
const char *kerb_key_name(enum kerb_key key);

/* The form for KERB_FORWARD or KERB_BACKWARD of a key that has them. */
enum kerb_key kerb_key_towards(enum kerb_key key, uint32_t direction);

/* Empties tags that were zeroed or in use. */
void kerb_tags_clear(struct kerb_tags *tags);

/* Stores a value without the spaces round it, and as valid UTF-8. A blank one, and one for which there is no
 * room, is left out. */
void kerb_tags_set(struct kerb_tags *tags, enum kerb_key key, const char *value, size_t length);

/* Makes tags again from the first `size` bytes of the text of others, which are all that those used. */
void kerb_tags_restore(struct kerb_tags *tags, const void *text, size_t size);

static inline bool kerb_tag_exists(const struct kerb_tags *tags, enum kerb_key key)
{
    return tags->at[key] != 0;
}

/* The empty string if it is absent. */
static inline const char *kerb_tag(const struct kerb_tags *tags, enum kerb_key key)
{
    return tags->at[key] ? tags->text + tags->at[key] - 1 : "";
}

/* Whether any part of a value, between its semicolons, is one of the space-separated `words`. Letter case is
 * ignored. */
bool kerb_value_among(const char *value, size_t length, const char *words);
bool kerb_tag_among(const struct kerb_tags *tags, enum kerb_key key, const char *words);

/* Reads digits with an optional decimal point or comma, and moves `text` past them and any spaces. */
bool kerb_value_number(const char **text, double *number);

/* A length in m, cm, or feet and inches, as m. 0 if it is absent or no number. */
double kerb_tag_metres(const struct kerb_tags *tags, enum kerb_key key);

#endif
