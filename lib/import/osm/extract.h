/* What is kept of an OpenStreetMap file while it is read, whatever its encoding and order. Nobody knows which
 * nodes the roads need until the last way has come, so nodes and roads wait in spools. */
#ifndef KERB_IMPORT_OSM_EXTRACT_H
#define KERB_IMPORT_OSM_EXTRACT_H

#include "base/files/input.h"
#include "geom/grid.h"
#include "import/osm/spool.h"
#include "import/survey.h"
#include "import/tags/side.h"
#include "net/backdrop.h"

#define KERB_OSM_UNITS_PER_DEGREE 1e7

/* A record of the nodes' spool. */
struct kerb_osm_place {
    int64_t id;
    int32_t lon, lat; /* in 1 / KERB_OSM_UNITS_PER_DEGREE */
};

/* The head of a record of the roads' spool. Its nodes' ids follow, and then its tags. */
struct kerb_osm_road {
    int64_t id;
    uint32_t node_count;
    uint32_t tags_size; /* bytes */
};

struct kerb_osm_marked {
    int64_t id;
    uint16_t marks;
    uint8_t barred;
};

enum kerb_osm_role {
    KERB_OSM_FROM,
    KERB_OSM_VIA_NODE,
    KERB_OSM_VIA_WAY,
    KERB_OSM_TO
};

enum kerb_osm_type {
    KERB_OSM_NODE,
    KERB_OSM_WAY,
    KERB_OSM_RELATION
};

struct kerb_osm_member {
    int64_t id;
    enum kerb_osm_role role;
};

struct kerb_osm_restriction {
    int64_t id;
    uint32_t first_member, member_count;
    float turn; /* radians to the left that its sign shows */
    uint8_t kinds;
    bool only;
};

/* What the tags say of an object that goes to the backdrop, as in struct kerb_building. */
struct kerb_osm_look {
    float height; /* m; 0 if unknown; NaN if it is nothing that is kept */
    uint8_t cover;
    int8_t level;
};

/* A relation that is a building. */
struct kerb_osm_multipolygon {
    int64_t id;
    uint32_t first_side, side_count;
    struct kerb_osm_look look;
};

/* A node that is street furniture. */
struct kerb_osm_post {
    int64_t id;
    struct kerb_osm_look look;
};

struct kerb_osm_crossing {
    int64_t id;
    uint8_t type; /* enum kerb_crossing_type */
};

struct kerb_osm_stop {
    struct kerb_osm_place place;
    char *name;     /* owned, or NULL */
    bool serves[2]; /* each direction of its way, if it is a node of one */
    bool bay;
};

struct kerb_osm_extract {
    struct kerb_spool nodes, roads;
    struct KERB_ARRAY(struct kerb_osm_marked) marked;
    struct KERB_ARRAY(struct kerb_osm_restriction) restrictions;
    struct KERB_ARRAY(struct kerb_osm_member) members;
    uint32_t settled_members; /* the rest are of the relation being read */
    struct kerb_box bounds;   /* degrees; KERB_EMPTY_BOX if the file gives none */
    char *credit;             /* owned; NULL unless the file says that it is not OpenStreetMap's */
    struct kerb_side_votes votes;
    int given_side; /* enum kerb_side, or KERB_SIDE_UNKNOWN */
    enum kerb_side_source side_source;
    uint64_t node_count, way_count, road_count;

    bool wants_buildings;
    bool wants_land;            /* woods and water count as buildings */
    struct kerb_scene squares;  /* what their tags say; they have no rings */
    struct kerb_spool outlines; /* every way that a building might be made of */
    struct KERB_ARRAY(struct kerb_osm_multipolygon) multipolygons;
    struct KERB_ARRAY(struct kerb_osm_post) posts;
    struct kerb_osm_words sides; /* the ways of those */
    uint32_t settled_sides;      /* the rest are of the relation being read */

    struct kerb_footways *footways; /* borrowed; NULL if they are not wanted */
    struct kerb_warnings *warnings; /* borrowed, for what their tags leave in doubt; may be NULL */
    struct kerb_spool footway_spool;
    struct KERB_ARRAY(struct kerb_osm_crossing) crossings;

    struct kerb_osm_place last_place;
    struct KERB_ARRAY(struct kerb_osm_stop) stops;
    struct kerb_id_map bay_sides; /* by way: a bit for each side with a bay, as in enum kerb_side */

    struct kerb_id_map near_box; /* a set of the nodes in or near the box, if there is one */

    int threads;                                       /* 1 or more */
    void (*progress)(void *context, uint64_t objects); /* may be NULL */
    void *progress_context;
};

void kerb_osm_extract_free(struct kerb_osm_extract *extract);

/* The readers of each encoding. Their errors begin with the input's name. */
bool kerb_osm_read_xml(struct kerb_input *input, struct kerb_osm_extract *extract, struct kerb_error *error);
bool kerb_osm_read_pbf(struct kerb_input *input, struct kerb_osm_extract *extract, struct kerb_error *error);

/* What the readers call. A relation's members come before it. */
bool kerb_osm_add_copyright(struct kerb_osm_extract *extract, const char *text, struct kerb_error *error);
bool kerb_osm_add_place(struct kerb_osm_extract *extract, int64_t id, struct kerb_vec lonlat,
                        struct kerb_error *error);
bool kerb_osm_add_node_tags(struct kerb_osm_extract *extract, int64_t id, const struct kerb_tags *tags,
                            struct kerb_error *error);
bool kerb_osm_add_way(struct kerb_osm_extract *extract, int64_t id, const struct kerb_tags *tags,
                      const int64_t *nodes, size_t node_count, struct kerb_error *error);
bool kerb_osm_add_member(struct kerb_osm_extract *extract, enum kerb_osm_type type, int64_t id,
                         const char *role, size_t role_length, struct kerb_error *error);
bool kerb_osm_add_relation(struct kerb_osm_extract *extract, int64_t id, const struct kerb_tags *tags,
                           struct kerb_error *error);

static inline void kerb_osm_report_progress(const struct kerb_osm_extract *extract)
{
    if (extract->progress)
        extract->progress(extract->progress_context, extract->node_count + extract->way_count);
}

/* Finds the nodes near `box`, if there is one, so that only ways with such a node come into memory. Roads,
 * buildings and footways may then be gathered at once, on different threads. */
bool kerb_osm_find_near(struct kerb_osm_extract *extract, const struct kerb_box *box,
                        struct kerb_error *error);
bool kerb_osm_is_near(const struct kerb_osm_extract *extract, const struct kerb_box *box,
                      const int64_t *nodes, uint32_t count);

/* Fills the survey with the roads, in the order of their ids, cut at missing nodes and at `box`. That is in
 * degrees and may be NULL; its west is above its east if it spans the 180th meridian. */
bool kerb_osm_gather(struct kerb_osm_extract *extract, const struct kerb_box *box, struct kerb_survey *survey,
                     struct kerb_error *error);

/* What kerb_osm_add_node_tags, kerb_osm_add_way and kerb_osm_add_relation do for the backdrop. */
bool kerb_osm_add_post(struct kerb_osm_extract *extract, int64_t id, const struct kerb_tags *tags);
bool kerb_osm_add_outline(struct kerb_osm_extract *extract, int64_t id, const struct kerb_tags *tags,
                          const int64_t *nodes, size_t node_count, struct kerb_error *error);
bool kerb_osm_add_multipolygon(struct kerb_osm_extract *extract, int64_t id, const struct kerb_tags *tags);

/* Adds the buildings that lie wholly in `box`. They are in the file's units until
 * they are projected, which drops any that the CRS cannot hold. */
bool kerb_osm_gather_buildings(struct kerb_osm_extract *extract, const struct kerb_box *box,
                               struct kerb_backdrop *backdrop, struct kerb_error *error);
bool kerb_osm_project_buildings(struct kerb_backdrop *backdrop, const char *crs, struct kerb_error *error);

/* The same three steps for footways, crossings and the pavements of roads. */
bool kerb_osm_add_footway(struct kerb_osm_extract *extract, int64_t id, const struct kerb_tags *tags,
                          const int64_t *nodes, size_t node_count, struct kerb_error *error);
bool kerb_osm_gather_footways(struct kerb_osm_extract *extract, const struct kerb_box *box,
                              struct kerb_error *error);
bool kerb_osm_project_footways(struct kerb_footways *footways, const char *crs, struct kerb_error *error);

bool kerb_osm_is_inside(const struct kerb_box *box, struct kerb_osm_place place);

/* A square is gathered and projected as a building is, with its index among the extract's squares for a
 * height. */
bool kerb_osm_is_square(const struct kerb_osm_extract *extract, const struct kerb_tags *tags,
                        enum kerb_osm_type type);
bool kerb_osm_note_square(struct kerb_osm_extract *extract, int64_t id, const struct kerb_tags *tags,
                          float *index);

/* Where the first square lies, before the backdrop is projected. False if there is none, or no backdrop. */
bool kerb_osm_find_square(const struct kerb_backdrop *backdrop, struct kerb_vec *lonlat);

/* Adds a projected square to the scene. False if memory ran out. */
bool kerb_osm_add_square(struct kerb_scene *scene, const struct kerb_osm_extract *extract,
                         const struct kerb_building *square, const uint32_t *rings,
                         const struct kerb_offset *offsets);

/* Street furniture is gathered and projected as a building is, with its points for a ring. */
struct kerb_osm_look kerb_osm_read_furniture(const struct kerb_tags *tags, enum kerb_osm_type type,
                                             bool closed);

/* Moves the projected squares to the scene, and the furniture to its own tables. False if memory ran out. */
bool kerb_osm_sort_backdrop(const struct kerb_osm_extract *extract, struct kerb_backdrop *backdrop,
                            struct kerb_scene *scene);

/* Bus stops are noted as they are read, and put on the graph once it has its driving side. */
bool kerb_osm_add_stop(struct kerb_osm_extract *extract, int64_t id, const struct kerb_tags *tags);
bool kerb_osm_add_bays(struct kerb_osm_extract *extract, int64_t id, const struct kerb_tags *tags);
bool kerb_osm_place_stops(struct kerb_osm_extract *extract, const struct kerb_box *box,
                          struct kerb_graph *graph, struct kerb_error *error);

/* Adds the turn restrictions to an assembled survey's graph. False if memory ran out. */
bool kerb_osm_restrict(struct kerb_osm_extract *extract, const struct kerb_survey *survey);

#define KERB_OSM_HISTORY "this is a history file: take one moment from it with `osmium time-filter`"

#endif
