/* What a picture shows beside the roads, and traffic in lanes never meets: buildings, and the credit for the
 * data. */
#ifndef KERB_NET_BACKDROP_H
#define KERB_NET_BACKDROP_H

#include "base/stream/schema.h"
#include "geom/plane.h"

#define KERB_OSM_CREDIT "\xc2\xa9 OpenStreetMap contributors"
#define KERB_TALLEST_BUILDING 2000 /* m */

enum kerb_cover {
    KERB_COVER_BUILDING,
    KERB_COVER_WOOD,
    KERB_COVER_WATER,
    KERB_COVER_SQUARE /* on its way to a scene; its height is an index that the importer keeps */
};

/* Its rings follow those of the building before, and their corners likewise. */
struct kerb_building {
    int64_t x, y;        /* cm */
    uint32_t ring_count; /* one or more; a point within an odd number of them is inside */
    float height;        /* m; 0 if unknown */
    uint8_t cover;       /* enum kerb_cover; a stream holds only buildings */
};

struct kerb_offset {
    int32_t x, y; /* cm from the building's point */
};

struct kerb_backdrop {
    char *credit; /* owned; NULL if there is none */
    struct KERB_ARRAY(struct kerb_building) buildings;
    struct kerb_indices rings; /* the corners of each: three or more, and the last is not the first again */
    struct KERB_ARRAY(struct kerb_offset) corners;
};

extern const struct kerb_schema kerb_backdrop_schema; /* of a struct kerb_backdrop */

static inline bool kerb_backdrop_is_empty(const struct kerb_backdrop *backdrop)
{
    return !backdrop->credit && backdrop->buildings.count == 0;
}

/* m */
static inline struct kerb_vec kerb_building_corner(const struct kerb_building *building,
                                                   struct kerb_offset offset)
{
    return (struct kerb_vec){(double)(building->x + offset.x) / 100, (double)(building->y + offset.y) / 100};
}

bool kerb_backdrop_check(const struct kerb_backdrop *backdrop, struct kerb_error *error);
void kerb_backdrop_free(struct kerb_backdrop *backdrop);

#endif
