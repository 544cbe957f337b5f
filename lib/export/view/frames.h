/* The frames of a run, as a page plays them. When they outgrow their room it is thinned: first to fewer
 * frames, while vehicles can still be drawn between them, and then to fewer agents. */
#ifndef KERB_EXPORT_VIEW_FRAMES_H
#define KERB_EXPORT_VIEW_FRAMES_H

#include "export/view/run_summary.h"

enum {
    KERB_PAGE_STEPS_PER_METRE = 50,
    KERB_PAGE_STEPS_PER_TURN = 720,
    KERB_PAGE_STEPS_PER_SPEED = 20, /* in 1 m/s, and in 1 m/s2 */
    KERB_PAGE_STATES_PER_LEVEL = 8  /* a state is its lights, plus this times the sign of its level plus 1 */
};

/* A sample in whole steps. */
struct kerb_still {
    int32_t x, y; /* from the frames' origin */
    uint32_t actor;
    uint32_t street; /* its name in the graph */
    int16_t heading, speed, accel, articulation;
    uint8_t state;
};

struct kerb_actor {
    struct kerb_agent agent; /* it owns its id, after which its type lies */
    uint32_t serial;
    uint32_t number; /* as an agent */
    double arrive;   /* s; NaN until it has */
};

struct kerb_kept_frame {
    double time; /* s */
    uint32_t still_count;
};

/* Start with all zeros and `room`. */
struct kerb_frames {
    size_t room; /* bytes of memory */
    struct kerb_vec origin;
    struct KERB_ARRAY(struct kerb_actor) actors; /* the agents that have a still */
    struct KERB_ARRAY(struct kerb_kept_frame) kept;
    struct KERB_ARRAY(struct kerb_still) stills;
    struct KERB_ARRAY(uint8_t) colours; /* of every signal, frame after frame */
    uint32_t frame_shift, actor_shift;  /* one in 2^this is kept */

    uint64_t frames_seen;
    size_t id_bytes;
    struct kerb_indices casting; /* by agent: 1 + its actor, or 0 */
};

/* Takes each event, after the summary has. False if memory ran out. */
bool kerb_frames_add(struct kerb_frames *frames, const struct kerb_run_summary *summary,
                     const struct kerb_event *event);

/* Halves the frames or the agents, unless `thinned` is cleared because there is no more to take. False if
 * memory ran out. */
bool kerb_frames_thin(struct kerb_frames *frames, bool *thinned);

void kerb_frames_free(struct kerb_frames *frames);

#endif
