/* What tags mean. Each rule sees the tags of one object and nothing else, so a shapefile's columns can be
 * read by the same rules. A value that makes no sense gives way to the default, and is counted. */
#ifndef KERB_IMPORT_TAGS_RULES_H
#define KERB_IMPORT_TAGS_RULES_H

#include "base/error.h"
#include "import/tags/tags.h"
#include "net/footways.h"
#include "net/graph.h"

#define KERB_KMH(speed) ((speed) / 3.6)
#define KERB_MPH(speed) ((speed)*0.44704)

/* An object being read, and where doubts about it go. */
struct kerb_tagged {
    const struct kerb_tags *tags;
    const char *noun; /* such as "way" */
    int64_t id;
    struct kerb_warnings *warnings;
    const char *text_id; /* or NULL if the number is the id */
    enum kerb_side side; /* that traffic keeps to, on which the meaning of left and right depends */
};

/* Counts `what`, with the object and its tag as the example. */
void kerb_doubt(const struct kerb_tagged *object, enum kerb_key key, const char *what);

/* Whether it is for vehicles: a road, or a cycleway. */
bool kerb_is_road(const struct kerb_tags *tags);

/* Whether it is a way for bicycles and no other vehicle. */
bool kerb_is_cycleway(const struct kerb_tags *tags);

/* Whether `highway` has a value that is known to be no road, such as footway. */
bool kerb_is_other_highway(const struct kerb_tags *tags);

/* The keys that say what a line is if it has no class of road, ended by NULL; and the warning for such a
 * line. */
extern const char *const kerb_other_line_keys[];
#define KERB_OTHER_LINE "a river, a railway or another line that is no road is left out"

/* Fills all of an edge that tags decide, but for its name. The object is a road. */
void kerb_read_road(const struct kerb_tagged *road, struct kerb_edge *edge);

/* Sets the level, and the flags of a bridge or tunnel. */
void kerb_read_level(const struct kerb_tagged *road, struct kerb_edge *edge);

/* Whether it is a way that is no road, and that people may walk along. */
bool kerb_is_footway(const struct kerb_tags *tags);

/* All that tags decide of such a way, but for its name. */
struct kerb_footway kerb_read_footway(const struct kerb_tagged *way);

struct kerb_pavement_tag kerb_read_pavements(const struct kerb_tagged *road);

/* Whether a node is a place to cross a road, and then of what type. */
bool kerb_read_crossing(const struct kerb_tags *tags, enum kerb_crossing_type *type);

/* Its name, or else its number. */
const char *kerb_road_name(const struct kerb_tags *tags);

/* m/s; `usual` where the tags do not say. */
double kerb_read_speed(const struct kerb_tagged *road, uint32_t direction, double usual);

/* Sets the limits of the kinds that have lower ones, once `speed_limit` is set. */
void kerb_read_kind_limits(const struct kerb_tagged *road, uint32_t direction, struct kerb_direction *result);

/* Sets `access` and `local`. `usual` is the kinds that such a way is for. If that has only one vehicle, the
 * way is designated for it, and stays open to it when it is closed to vehicles in general. */
void kerb_read_access(const struct kerb_tags *tags, uint32_t direction, uint8_t usual,
                      struct kerb_direction *result);

/* The kinds that a node's barrier stops. */
uint8_t kerb_read_barrier(const struct kerb_tags *tags);

/* What a node's tags say, as bits. */
enum {
    KERB_MARK_SIGNAL = 1,
    KERB_MARK_CROSSING = 2, /* signals for people crossing */
    KERB_MARK_STOP = 4,
    KERB_MARK_GIVE_WAY = 8,
    KERB_MARK_ALL_WAY = 16,
    KERB_MARK_FORWARD = 32, /* it faces traffic that follows the way */
    KERB_MARK_BACKWARD = 64,
    KERB_MARK_MINI_ROUNDABOUT = 128,
    KERB_MARK_CLOCKWISE = 256,
    KERB_MARK_ANTICLOCKWISE = 512,
    KERB_MARK_DEAD_END = 1024,   /* the road is known to end here */
    KERB_MARK_MINOR_ONLY = 2048, /* a stop that spares the main road */
    KERB_MARK_CUT = 4096,        /* from no tag: the road goes on, but the map does not */
    KERB_MARK_OUTSIDE = 8192     /* from no tag: it is beyond the area that the map covers in full */
};

uint16_t kerb_read_marks(const struct kerb_tags *tags);

#endif
