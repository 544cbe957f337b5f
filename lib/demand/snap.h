/* From points in the plane to a route between the nearest lanes that have one. */
#ifndef KERB_DEMAND_SNAP_H
#define KERB_DEMAND_SNAP_H

#include "demand/draft.h"
#include "geom/grid.h"

/* The furthest that a trip's end may be from its lane, m. */
#define KERB_SNAP_REACH 100.0

/* Some consecutive segments of all the lanes of a link. */
struct kerb_lane_piece {
    uint32_t link, first_segment, segment_count;
};

/* Constant once built, so threads share it. */
struct kerb_lane_index {
    struct KERB_ARRAY(struct kerb_lane_piece) pieces;
    struct KERB_ARRAY(struct kerb_box) boxes;
    struct kerb_grid grid;
};

bool kerb_lane_index_build(struct kerb_lane_index *index, const struct kerb_network *network);
void kerb_lane_index_free(struct kerb_lane_index *index);

struct kerb_candidate {
    double distance; /* m */
    double position; /* m along the lane */
    uint32_t lane, link;
};

/* The nearest point of each link within some reach, nearest first. */
struct kerb_candidates KERB_ARRAY(struct kerb_candidate);

/* One thread's snapping. The arrays are scratch space, and start empty. */
struct kerb_snapper {
    const struct kerb_draft *draft;
    const struct kerb_lane_index *index;
    struct kerb_search *search; /* borrowed */
    struct kerb_indices pieces;
    struct kerb_candidates starts, goals;
};

void kerb_snapper_free(struct kerb_snapper *snapper);

/* The lanes nearest to a point for a trip's vehicle, or with `widely` all within reach, nearest first. They
 * last until the snapper's next use. NULL if memory ran out. */
const struct kerb_candidates *kerb_snap_point(struct kerb_snapper *snapper, const struct kerb_trip *trip,
                                              struct kerb_vec point, bool is_start, bool widely);

/* Routes a trip by its type, `from` and `to`. */
enum kerb_cause kerb_snap_trip(struct kerb_snapper *snapper, const struct kerb_trip *trip,
                               struct kerb_route *route);

#endif
