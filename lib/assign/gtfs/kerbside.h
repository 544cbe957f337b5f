/* Puts a feed's stops among the graph's. Each is added once for each link on which some line passes it,
 * unless the map has a bay there, which then serves. */
#ifndef KERB_ASSIGN_GTFS_KERBSIDE_H
#define KERB_ASSIGN_GTFS_KERBSIDE_H

#include "assign/gtfs/matching.h"
#include "assign/gtfs/timetable.h"
#include "net/world.h"

struct kerb_bus_stand {
    uint32_t stop;                       /* the graph's */
    float front;                         /* m along the link at which a bus's front halts */
    uint32_t next;                       /* one more than the next stand on its link, or 0 */
    const struct kerb_feed_stop *source; /* NULL for a bay of the map */
};

/* All zeros is empty. */
struct kerb_kerbside {
    struct kerb_world *world;
    struct KERB_ARRAY(struct kerb_bus_stand) stands;
    uint32_t *firsts; /* by link, as a stand's `next` */
};

/* Each is false if memory ran out. */
bool kerb_kerbside_create(struct kerb_kerbside *kerbside, struct kerb_world *world,
                          const struct kerb_groups *arc_links);
bool kerb_kerbside_find(struct kerb_kerbside *kerbside, const struct kerb_feed_stop *source,
                        const struct kerb_matched_stop *matched, struct kerb_bus_stand *stand);
void kerb_kerbside_free(struct kerb_kerbside *kerbside);

#endif
