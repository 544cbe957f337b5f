/* What a map says about walking: its footways, its crossings, and the pavements that its roads are tagged
 * with. Traffic in lanes reads none of it. Footways meet where they have a point in common. */
#ifndef KERB_NET_FOOTWAYS_H
#define KERB_NET_FOOTWAYS_H

#include "base/stream/schema.h"
#include "geom/plane.h"

/* m */
#define KERB_USUAL_FOOTWAY 2.0
#define KERB_WIDEST_WALKWAY 40.0

enum {
    KERB_FOOTWAY_STEPS = 1,
    KERB_FOOTWAY_RISES = 2, /* from its first point to its last */
    KERB_FOOTWAY_FALLS = 4,
    KERB_FOOTWAY_PASSAGE = 8 /* it leads through whatever stands on its line */
};

/* Its points follow those of the footway before. */
struct kerb_footway {
    uint32_t point_count; /* two or more */
    int8_t level;         /* as an edge's */
    uint8_t flags;        /* KERB_FOOTWAY_* */
    uint16_t step_count;  /* 0 if unknown */
    float width;          /* m */
    float grade;          /* the rise or fall in a metre; 0 if unknown */
    char *name;           /* owned; NULL if it has none */
};

struct kerb_foot_point {
    int64_t x, y;   /* cm */
    uint8_t barred; /* 1 if a barrier here stops pedestrians */
};

enum kerb_crossing_type {
    KERB_CROSSING_UNMARKED,
    KERB_CROSSING_ZEBRA,
    KERB_CROSSING_SIGNAL,
    KERB_CROSSING_TYPE_COUNT
};

struct kerb_mapped_crossing {
    struct kerb_foot_point at;
    uint8_t type; /* enum kerb_crossing_type */
};

enum kerb_pavement {
    KERB_PAVEMENT_UNSAID,
    KERB_PAVEMENT_PRESENT,
    KERB_PAVEMENT_ABSENT,
    KERB_PAVEMENT_SEPARATE, /* it is among the footways */
    KERB_PAVEMENT_COUNT
};

/* Of every edge that has this source. */
struct kerb_pavement_tag {
    int64_t source_id;
    uint8_t left, right;           /* enum kerb_pavement, looking forwards */
    float left_width, right_width; /* m; 0 if unknown */
};

struct kerb_footways {
    struct KERB_ARRAY(struct kerb_footway) lines;
    struct KERB_ARRAY(struct kerb_foot_point) points;
    struct KERB_ARRAY(struct kerb_mapped_crossing) crossings;
    struct KERB_ARRAY(struct kerb_pavement_tag) pavements; /* by rising source */
};

extern const struct kerb_schema kerb_footways_schema; /* of a struct kerb_footways */

/* m */
static inline struct kerb_vec kerb_foot_place(struct kerb_foot_point point)
{
    return (struct kerb_vec){(double)point.x / 100, (double)point.y / 100};
}

/* Both sides are unsaid if the source has no row. */
struct kerb_pavement_tag kerb_pavements_of(const struct kerb_footways *footways, int64_t source_id);

bool kerb_footways_check(const struct kerb_footways *footways, struct kerb_error *error);
void kerb_footways_free(struct kerb_footways *footways);

#endif
