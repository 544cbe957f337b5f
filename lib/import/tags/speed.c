/* Speed limits: numbers with units, words, and the legal limits that a country and a kind of road imply. */
#include "import/tags/rules.h"

#include <string.h>
#include <strings.h>

#define SLOWEST KERB_KMH(3)
#define FASTEST KERB_KMH(200)
#define KNOT 0.514444 /* m/s */

struct named_speed {
    const char *names;
    double speed; /* m/s */
};

enum zone {
    URBAN,
    RURAL,
    TRUNK,
    MOTORWAY,
    LIVING_STREET,
    ZONE_COUNT
};

static const char *const zone_names[ZONE_COUNT] = {"urban nsl_restricted", "rural nsl_single nsl national",
                                                   "trunk motorroad expressway express nsl_dual", "motorway",
                                                   "living_street"};

/* A country's or a region's legal limits by zone, in its own unit; 0 where `zones` holds. */
struct country {
    const char *codes;
    uint8_t cars[ZONE_COUNT];
    uint8_t trucks[LIVING_STREET];
};

/* A region that has no row, or a 0 in it, has its country's. */
static const struct country countries[] = {
    {"AR", {40, 110, 120, 130}, {0, 80, 80, 80}},
    {"AT", {50, 100, 100, 130, 7}, {0, 70, 80, 80}},
    {"AU", {50, 100, 100, 110, 10}, {0, 0, 0, 100}},
    {"BE", {50, 70, 120, 120, 20}, {0, 60, 90, 90}},
    {"BE-BRU", {30}, {0}},
    {"BE-WAL", {0, 90}, {0}},
    {"BG", {50, 90, 120, 140, 20}, {0, 80, 90, 100}},
    {"BR", {60, 100, 110, 110, 30}, {0, 90, 90, 90}},
    {"BY RU", {60, 90, 90, 110, 20}, {0, 70, 70, 90}},
    {"CA", {50, 80, 100, 100}, {0}},
    {"CA-MB CA-QC", {0, 90}, {0}},
    {"CH LI", {50, 80, 100, 120, 20}, {0, 0, 80, 80}},
    {"CN", {50, 70, 100, 120}, {0, 0, 0, 100}},
    {"CZ SI", {50, 90, 110, 130, 20}, {0, 80, 80, 80}},
    {"DE", {50, 100, 100, 130, 7}, {0, 60, 60, 80}},
    {"DK", {50, 80, 80, 130, 15}, {0, 0, 0, 80}},
    {"EE LT LV", {50, 90, 110, 110, 20}, {0, 80, 80, 90}},
    {"ES", {50, 90, 90, 120, 20}, {0, 80, 80, 90}},
    {"FI", {50, 80, 100, 120, 20}, {0, 0, 80, 80}},
    {"FR", {50, 80, 110, 130, 20}, {0, 0, 90, 90}},
    {"GB UK", {30, 60, 70, 70}, {0, 50, 60, 60}},
    {"GB-WLS", {20}, {0}},
    {"GR HR HU UA", {50, 90, 110, 130, 20}, {0, 70, 70, 80}},
    {"ID", {50, 80, 80, 100}, {0}},
    {"IE", {50, 80, 100, 120}, {0, 0, 80, 90}},
    {"IL", {50, 80, 100, 110, 30}, {0}},
    {"IN", {70, 70, 100, 120}, {60, 60, 80, 80}},
    {"IS", {50, 90, 90, 90, 15}, {0, 80, 80, 80}},
    {"IT", {50, 90, 110, 130}, {0, 70, 70, 80}},
    {"JP", {60, 60, 100, 100}, {0, 0, 90, 90}},
    {"KR", {50, 60, 80, 100}, {0, 0, 0, 80}},
    {"KZ", {60, 100, 110, 140, 20}, {0, 70, 90, 90}},
    {"LU", {50, 90, 90, 130, 20}, {0, 75, 75, 90}},
    {"MT", {50, 80, 80, 80}, {40, 60, 60, 60}},
    {"NL", {50, 80, 100, 130, 15}, {0, 0, 80, 80}},
    {"NO", {50, 80, 90, 110, 7}, {0, 0, 80, 80}},
    {"NZ", {50, 100, 100, 100}, {0, 90, 90, 90}},
    {"PH", {40, 80, 100, 100}, {30, 50, 80, 80}},
    {"PL", {50, 90, 120, 140, 20}, {0, 70, 80, 80}},
    {"PT", {50, 90, 100, 120, 20}, {0, 80, 80, 90}},
    {"RO", {50, 90, 100, 130, 20}, {0, 80, 90, 110}},
    {"RS", {50, 80, 100, 130, 10}, {0, 70, 80, 90}},
    {"SE", {50, 70, 90, 110, 7}, {0, 0, 0, 90}},
    {"SK", {50, 90, 90, 130, 20}, {0, 0, 0, 90}},
    {"TR", {50, 90, 110, 120, 20}, {0, 80, 85, 90}},
    {"US", {25, 55, 55, 65}, {0}},
    {"UZ", {70, 100, 100, 110, 30}, {0}},
    {"ZA", {60, 100, 100, 120}, {0, 80, 80, 80}},
};

/* What follows the country's code, or stands alone. */
static const struct named_speed zones[] = {
    {"none unlimited motorway", KERB_KMH(130)},
    {"trunk motorroad expressway", KERB_KMH(100)},
    {"rural", KERB_KMH(90)},
    {"urban", KERB_KMH(50)},
    {"bicycle_road cyclestreet", KERB_KMH(30)},
    {"living_street", KERB_KMH(15)},
    {"walk", KERB_KMH(7)},
};

static double look_up(const struct named_speed *table, uint32_t count, const char *text)
{
    for (uint32_t i = 0; i < count; i++) {
        if (kerb_value_among(text, strcspn(text, ";"), table[i].names))
            return table[i].speed;
    }
    return 0;
}

/* Each parser gives m/s, or 0 for nonsense. `unit` is the m/s in a bare number. */
static double parse_number(const char *text, double unit)
{
    double number;
    if (!kerb_value_number(&text, &number))
        return 0;
    size_t length = strcspn(text, ";|");
    if (kerb_value_among(text, length, "mph"))
        unit = KERB_MPH(1);
    else if (kerb_value_among(text, length, "knots"))
        unit = KNOT;
    else if (length > 0 && !kerb_value_among(text, length, "km/h kmh kph kmph"))
        return 0;
    return number * unit >= SLOWEST && number * unit <= FASTEST ? number * unit : 0;
}

/* The m/s in a country's unit. */
static double unit_of(const char *code)
{
    return kerb_value_among(code, strcspn(code, "-:"), "GB UK US") ? KERB_MPH(1) : KERB_KMH(1);
}

/* The limit for cars or for trucks in a zone such as CA-ON:rural. */
static double legal_limit(const char *text, bool trucks)
{
    const size_t lengths[] = {strcspn(text, ":;"), strcspn(text, "-:;")};
    if (text[lengths[0]] != ':')
        return 0;
    const char *name = text + lengths[0] + 1;
    enum zone zone = 0;
    while (zone < ZONE_COUNT && !kerb_value_among(name, strcspn(name, ":;|"), zone_names[zone]))
        zone++;
    for (uint32_t i = 0; i < KERB_COUNT_OF(lengths) && zone < (trucks ? LIVING_STREET : ZONE_COUNT); i++) {
        for (const struct country *row = countries; row < countries + KERB_COUNT_OF(countries); row++) {
            uint8_t limit = trucks ? row->trucks[zone] : row->cars[zone];
            if (limit > 0 && kerb_value_among(text, lengths[i], row->codes))
                return limit * unit_of(text);
        }
    }
    return 0;
}

static double parse_zone(const char *text)
{
    double speed = legal_limit(text, false);
    if (speed > 0)
        return speed;
    const char *zone = text + strcspn(text, ":;");
    if (*zone != ':')
        return look_up(zones, KERB_COUNT_OF(zones), text);
    zone++;
    speed = look_up(zones, KERB_COUNT_OF(zones), zone);
    if (speed > 0)
        return speed;
    /* DE:zone30, DE:zone:30 and DE:30 */
    if (strncmp(zone, "zone", strlen("zone")) == 0)
        zone += strlen("zone");
    return parse_number(zone + (*zone == ':'), unit_of(text));
}

/* Of several values, the lowest. */
static double parse_speed(const char *text)
{
    double lowest = 0;
    while (*text) {
        double speed = parse_number(text, KERB_KMH(1));
        if (speed == 0)
            speed = parse_zone(text);
        if (speed > 0 && (lowest == 0 || speed < lowest))
            lowest = speed;
        text += strcspn(text, ";|");
        text += *text != '\0';
    }
    return lowest;
}

/* The keys that may name a road's zone, from the most telling. */
static const enum kerb_key zone_keys[] = {KERB_KEY_MAXSPEED, KERB_KEY_ZONE_MAXSPEED, KERB_KEY_MAXSPEED_TYPE,
                                          KERB_KEY_SOURCE_MAXSPEED, KERB_KEY_ZONE_TRAFFIC};

/* What a key with directions says; 0 if nothing. */
static double read_limit(const struct kerb_tagged *road, enum kerb_key key, uint32_t direction)
{
    const enum kerb_key limits[] = {kerb_key_towards(key, direction), key};
    for (uint32_t i = 0; i < KERB_COUNT_OF(limits); i++) {
        double speed = parse_speed(kerb_tag(road->tags, limits[i]));
        if (speed > 0)
            return speed;
        if (kerb_tag_exists(road->tags, limits[i]) &&
            !kerb_tag_among(road->tags, limits[i], "signals variable national implicit"))
            kerb_doubt(road, limits[i], "a speed limit that makes no sense is replaced by the usual one");
    }
    return 0;
}

double kerb_read_speed(const struct kerb_tagged *road, uint32_t direction, double usual)
{
    double speed = read_limit(road, KERB_KEY_MAXSPEED, direction);
    if (speed == 0)
        speed = parse_speed(kerb_tag(road->tags, KERB_KEY_MAXSPEED_LANES));
    for (uint32_t i = 1; speed == 0 && i < KERB_COUNT_OF(zone_keys); i++) {
        const char *hint = kerb_tag(road->tags, zone_keys[i]);
        speed = strchr(hint, ':') ? parse_zone(hint) : 0;
    }
    return speed > 0 ? speed : usual;
}

void kerb_read_kind_limits(const struct kerb_tagged *road, uint32_t direction, struct kerb_direction *result)
{
    double limits[KERB_VEHICLE_KIND_COUNT] = {
        [KERB_TRUCK] = read_limit(road, KERB_KEY_MAXSPEED_HGV, direction),
        [KERB_BUS] = read_limit(road, KERB_KEY_MAXSPEED_BUS, direction),
        [KERB_BICYCLE] = read_limit(road, KERB_KEY_MAXSPEED_BICYCLE, direction)};
    if (limits[KERB_BUS] == 0)
        limits[KERB_BUS] = read_limit(road, KERB_KEY_MAXSPEED_PSV, direction);
    for (uint32_t i = 0; limits[KERB_TRUCK] == 0 && i < KERB_COUNT_OF(zone_keys); i++)
        limits[KERB_TRUCK] = legal_limit(kerb_tag(road->tags, zone_keys[i]), true);
    for (enum kerb_kind kind = 0; kind < KERB_VEHICLE_KIND_COUNT; kind++)
        result->kind_limits[kind] = (float)limits[kind] < result->speed_limit ? (float)limits[kind] : 0;
}
