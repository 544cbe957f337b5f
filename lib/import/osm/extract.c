#include "import/osm/extract.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

void kerb_osm_extract_free(struct kerb_osm_extract *extract)
{
    kerb_spool_free(&extract->nodes);
    kerb_spool_free(&extract->roads);
    kerb_spool_free(&extract->outlines);
    kerb_spool_free(&extract->footway_spool);
    kerb_id_map_free(&extract->near_box);
    free(extract->crossings.items);
    kerb_scene_free(&extract->squares);
    free(extract->multipolygons.items);
    free(extract->posts.items);
    for (uint32_t i = 0; i < extract->stops.count; i++)
        free(extract->stops.items[i].name);
    free(extract->stops.items);
    kerb_id_map_free(&extract->bay_sides);
    free(extract->sides.items);
    free(extract->marked.items);
    free(extract->restrictions.items);
    free(extract->members.items);
    free(extract->credit);
}

bool kerb_osm_add_copyright(struct kerb_osm_extract *extract, const char *text, struct kerb_error *error)
{
    if (extract->credit || !*text || strstr(text, "OpenStreetMap"))
        return true;
    extract->credit = strdup(text);
    return extract->credit || KERB_NO_MEMORY(error);
}

bool kerb_osm_add_place(struct kerb_osm_extract *extract, int64_t id, struct kerb_vec lonlat,
                        struct kerb_error *error)
{
    if (!(fabs(lonlat.x) <= 180 && fabs(lonlat.y) <= 90))
        return KERB_FAIL(error, "node %" PRId64 " is off the globe, at longitude %g and latitude %g", id,
                         lonlat.x, lonlat.y);
    struct kerb_osm_place place = {id, (int32_t)lrint(lonlat.x * KERB_OSM_UNITS_PER_DEGREE),
                                   (int32_t)lrint(lonlat.y * KERB_OSM_UNITS_PER_DEGREE)};
    int64_t *record = kerb_spool_append(&extract->nodes, sizeof place / sizeof *record, error);
    if (record)
        memcpy(record, &place, sizeof place);
    extract->last_place = place;
    extract->node_count++;
    return record != NULL;
}

bool kerb_osm_add_node_tags(struct kerb_osm_extract *extract, int64_t id, const struct kerb_tags *tags,
                            struct kerb_error *error)
{
    if (tags->used == 0)
        return true;
    if (!kerb_osm_add_post(extract, id, tags) || !kerb_osm_add_stop(extract, id, tags))
        return KERB_NO_MEMORY(error);
    enum kerb_crossing_type type;
    if (extract->footways && kerb_read_crossing(tags, &type) &&
        !KERB_PUSH(extract->crossings, (struct kerb_osm_crossing){id, (uint8_t)type}))
        return KERB_NO_MEMORY(error);
    struct kerb_osm_marked node = {id, kerb_read_marks(tags), kerb_read_barrier(tags)};
    return !(node.marks || node.barred) || KERB_PUSH(extract->marked, node) || KERB_NO_MEMORY(error);
}

static void count_side(struct kerb_side_votes *votes, const struct kerb_tags *tags, bool road)
{
    for (enum kerb_side side = KERB_DRIVE_RIGHT; side <= KERB_DRIVE_LEFT; side++) {
        bool tagged = kerb_tag_among(tags, KERB_KEY_DRIVING_SIDE, kerb_side_names[side]);
        votes->roads[side] += tagged && road;
        votes->countries[side] += tagged && !road;
    }
    votes->untagged_roads += road && !kerb_tag_exists(tags, KERB_KEY_DRIVING_SIDE);
}

bool kerb_osm_add_way(struct kerb_osm_extract *extract, int64_t id, const struct kerb_tags *tags,
                      const int64_t *nodes, size_t node_count, struct kerb_error *error)
{
    extract->way_count++;
    if (!kerb_osm_add_outline(extract, id, tags, nodes, node_count, error))
        return false;
    if (!kerb_osm_add_footway(extract, id, tags, nodes, node_count, error))
        return false;
    if (node_count == 0 || !kerb_is_road(tags))
        return true;
    count_side(&extract->votes, tags, true);
    if (!kerb_osm_add_bays(extract, id, tags))
        return KERB_NO_MEMORY(error);
    struct kerb_osm_road road = {id, (uint32_t)node_count, tags->used};
    size_t head_words = sizeof road / sizeof *nodes;
    size_t words = head_words + node_count + (road.tags_size + sizeof *nodes - 1) / sizeof *nodes;
    int64_t *record = kerb_spool_append(&extract->roads, words, error);
    if (!record)
        return false;
    record[words - 1] = 0;
    memcpy(record, &road, sizeof road);
    memcpy(record + head_words, nodes, node_count * sizeof *nodes);
    memcpy(record + head_words + node_count, tags->text, road.tags_size);
    extract->road_count++;
    return true;
}

bool kerb_osm_add_member(struct kerb_osm_extract *extract, enum kerb_osm_type type, int64_t id,
                         const char *role, size_t role_length, struct kerb_error *error)
{
    if (extract->wants_buildings && type == KERB_OSM_WAY &&
        kerb_value_among(role, role_length, "outer inner") && !KERB_PUSH(extract->sides, id))
        return KERB_NO_MEMORY(error);
    struct kerb_osm_member member = {.id = id};
    if (type != KERB_OSM_RELATION && kerb_value_among(role, role_length, "via"))
        member.role = type == KERB_OSM_NODE ? KERB_OSM_VIA_NODE : KERB_OSM_VIA_WAY;
    else if (type == KERB_OSM_WAY && kerb_value_among(role, role_length, "from"))
        member.role = KERB_OSM_FROM;
    else if (type == KERB_OSM_WAY && kerb_value_among(role, role_length, "to"))
        member.role = KERB_OSM_TO;
    else
        return true;
    return KERB_PUSH(extract->members, member) || KERB_NO_MEMORY(error);
}

/* The key of the restriction that binds `kind`, or KERB_KEY_COUNT. */
static enum kerb_key binding_key(const struct kerb_tags *tags, enum kerb_kind kind)
{
    enum {
        LONGEST_CHAIN = 5
    };
    /* From the most specific key to the plain one. The same words end a relation's type, and are exceptions.
     */
    static const enum kerb_key chains[KERB_VEHICLE_KIND_COUNT][LONGEST_CHAIN] = {
        [KERB_CAR] = {KERB_KEY_RESTRICTION_MOTORCAR, KERB_KEY_RESTRICTION_MOTOR_VEHICLE,
                      KERB_KEY_RESTRICTION_VEHICLE, KERB_KEY_RESTRICTION},
        [KERB_TRUCK] = {KERB_KEY_RESTRICTION_HGV, KERB_KEY_RESTRICTION_MOTOR_VEHICLE,
                        KERB_KEY_RESTRICTION_VEHICLE, KERB_KEY_RESTRICTION},
        [KERB_BUS] = {KERB_KEY_RESTRICTION_BUS, KERB_KEY_RESTRICTION_PSV, KERB_KEY_RESTRICTION_MOTOR_VEHICLE,
                      KERB_KEY_RESTRICTION_VEHICLE, KERB_KEY_RESTRICTION},
        [KERB_BICYCLE] = {KERB_KEY_RESTRICTION_BICYCLE, KERB_KEY_RESTRICTION_VEHICLE, KERB_KEY_RESTRICTION},
    };
    enum kerb_key binding = KERB_KEY_COUNT;
    bool typed = false;
    for (const enum kerb_key *key = chains[kind];; key++) {
        const char *name = kerb_key_name(*key);
        typed |= kerb_tag_among(tags, KERB_KEY_TYPE, name);
        if (binding == KERB_KEY_COUNT && kerb_tag_exists(tags, *key))
            binding = *key;
        if (*key == KERB_KEY_RESTRICTION)
            return typed ? binding : KERB_KEY_COUNT;
        if (kerb_tag_among(tags, KERB_KEY_EXCEPT, strchr(name, ':') + 1))
            return KERB_KEY_COUNT;
    }
}

/* One restriction for each sign that the relation shows to some kind. */
static bool add_restrictions(struct kerb_osm_extract *extract, int64_t id, const struct kerb_tags *tags)
{
    static const struct {
        const char *values;
        bool only;
        int degrees;
    } signs[] = {
        {"no_left_turn", false, 90},  {"no_right_turn", false, -90},
        {"no_u_turn", false, 180},    {"no_straight_on no_entry no_exit", false, 0},
        {"only_left_turn", true, 90}, {"only_right_turn", true, -90},
        {"only_u_turn", true, 180},   {"only_straight_on", true, 0},
    };
    uint32_t first = extract->settled_members;
    for (uint32_t sign = 0; sign < KERB_COUNT_OF(signs); sign++) {
        struct kerb_osm_restriction restriction = {id, first, extract->members.count - first,
                                                   (float)KERB_DEGREES(signs[sign].degrees),
                                                   .only = signs[sign].only};
        for (enum kerb_kind kind = 0; kind < KERB_VEHICLE_KIND_COUNT; kind++) {
            enum kerb_key key = binding_key(tags, kind);
            if (key != KERB_KEY_COUNT && kerb_tag_among(tags, key, signs[sign].values))
                restriction.kinds |= (uint8_t)KERB_KIND_BIT(kind);
        }
        if (restriction.kinds == 0)
            continue;
        if (!KERB_PUSH(extract->restrictions, restriction))
            return false;
        extract->settled_members = extract->members.count;
    }
    return true;
}

bool kerb_osm_add_relation(struct kerb_osm_extract *extract, int64_t id, const struct kerb_tags *tags,
                           struct kerb_error *error)
{
    count_side(&extract->votes, tags, false);
    if (!kerb_osm_add_multipolygon(extract, id, tags))
        return KERB_NO_MEMORY(error);
    if (extract->members.count > extract->settled_members && !add_restrictions(extract, id, tags))
        return KERB_NO_MEMORY(error);
    extract->members.count = extract->settled_members;
    return true;
}
