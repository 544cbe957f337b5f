/* What stands beside the roads, and traffic in lanes never meets: buildings and street furniture. With them
 * is the credit for the data. */
#ifndef KERB_NET_BACKDROP_H
#define KERB_NET_BACKDROP_H

#include "base/stream/schema.h"
#include "net/scene.h"

#define KERB_OSM_CREDIT "\xc2\xa9 OpenStreetMap contributors"
#define KERB_TALLEST_BUILDING 2000 /* m */

enum kerb_cover {
    KERB_COVER_BUILDING,
    KERB_COVER_WOOD,
    KERB_COVER_WATER,
    KERB_COVER_SQUARE,   /* on its way to a scene; its height is an index that the importer keeps */
    KERB_COVER_FURNITURE /* plus a form: on its way to the furniture; its height is its width */
};

/* Its rings follow those of the building before, and their corners likewise. */
struct kerb_building {
    int64_t x, y;        /* cm */
    uint32_t ring_count; /* one or more; a point within an odd number of them is inside */
    float height;        /* m; 0 if unknown */
    uint8_t cover;       /* enum kerb_cover; a stream holds only buildings */
    int8_t level;        /* 0 on the ground; 1 a roof, or raised above it; -1 beneath it */
};

enum kerb_furniture_form {
    KERB_FURNITURE_POST,    /* a disc about one point */
    KERB_FURNITURE_BARRIER, /* a strip along a line: a wall, a fence or a hedge */
    KERB_FURNITURE_ROW,     /* posts along a line, between which people pass */
    KERB_FURNITURE_BED,     /* all that a ring encloses */
    KERB_FURNITURE_GATEWAY, /* no obstacle, but a gap in the barriers about one point */
    KERB_FURNITURE_FORM_COUNT
};

#define KERB_WIDEST_FURNITURE 10 /* m */

/* Its points follow those of the piece before. */
struct kerb_furniture {
    int64_t x, y;         /* cm */
    uint32_t point_count; /* one or more */
    float width;          /* m */
    uint8_t form;         /* enum kerb_furniture_form */
};

struct kerb_offset {
    int32_t x, y; /* cm from the point of the building or the furniture */
};

struct kerb_backdrop {
    char *credit; /* owned; NULL if there is none */
    struct KERB_ARRAY(struct kerb_building) buildings;
    struct kerb_indices rings; /* the corners of each: three or more, and the last is not the first again */
    struct KERB_ARRAY(struct kerb_offset) corners;
    struct KERB_ARRAY(struct kerb_furniture) furniture;
    struct KERB_ARRAY(struct kerb_offset) furniture_points;
};

extern const struct kerb_schema kerb_backdrop_schema; /* of a struct kerb_backdrop */

static inline bool kerb_backdrop_is_empty(const struct kerb_backdrop *backdrop)
{
    return !backdrop->credit && backdrop->buildings.count == 0 && backdrop->furniture.count == 0;
}

/* Whether it is in the way of those on the ground, as a roof, a raised part or a cellar is not. */
static inline bool kerb_building_is_grounded(const struct kerb_building *building)
{
    return building->level == 0;
}

/* m */
static inline struct kerb_vec kerb_building_corner(const struct kerb_building *building,
                                                   struct kerb_offset offset)
{
    return (struct kerb_vec){(double)(building->x + offset.x) / 100, (double)(building->y + offset.y) / 100};
}

/* m */
static inline struct kerb_vec kerb_furniture_point(const struct kerb_furniture *piece,
                                                   struct kerb_offset offset)
{
    return kerb_building_corner(&(struct kerb_building){.x = piece->x, .y = piece->y}, offset);
}

/* Adds a zone to `footprints` for each building on the ground whose box meets any box of `wanted`. Its rings
 * are in no order. False if memory ran out. */
bool kerb_backdrop_footprints(const struct kerb_backdrop *backdrop, const struct kerb_grid *wanted,
                              struct kerb_scene *footprints);

bool kerb_backdrop_check(const struct kerb_backdrop *backdrop, struct kerb_error *error);
void kerb_backdrop_free(struct kerb_backdrop *backdrop);

#endif
