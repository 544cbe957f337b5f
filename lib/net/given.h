/* The lanes, turns, right of way and signal programs that come with a graph, as from SUMO, and that cellify
 * keeps rather than working out its own. Every edge of such a graph is one-way. Its first and last points are
 * only its vertices: its lanes run beside the points between. All zeros is a graph that has none. */
#ifndef KERB_NET_GIVEN_H
#define KERB_NET_GIVEN_H

#include "base/stream/schema.h"
#include "geom/plane.h"

/* There is one for each edge of the graph. */
struct kerb_given_edge {
    uint32_t first_lane; /* its lanes follow from the kerb outwards, and those of the next edge after them */
    uint32_t opposite;   /* the edge back along the same street, or KERB_NONE */
};

struct kerb_given_lane {
    uint32_t edge;
    float offset; /* m from the edge's line to the lane's centre, away from the kerb */
    float width;  /* m */
    float speed_limit;
    uint32_t index; /* that its source gives it, which counts pavements too */
};

/* A way through a junction from one lane to another. */
struct kerb_given_turn {
    uint32_t from_lane, to_lane;
    uint32_t first_foe, foe_count; /* in `foes`: the turns that it gives way to, ascending */
    uint32_t program;              /* or KERB_NONE */
    uint32_t light;                /* its place in each state of that program */
    struct kerb_vec middle;        /* of its line */
    float heading;                 /* rad, there */
    float length;                  /* m of that line; 0 if it has none */
    float speed_limit;
    uint8_t turn;   /* enum kerb_turn */
    uint8_t stops;  /* 1 at a stop sign */
    uint8_t access; /* kinds */
};

struct kerb_given_program {
    uint32_t first_phase, phase_count; /* one or more, which follow those of the program before */
    uint32_t light_count;
    float offset;     /* s by which it is late */
    uint8_t actuated; /* 1: a phase lasts from its least to its most time, for as long as traffic comes */
};

/* The letters of a state. */
enum {
    KERB_STATE_GREEN = 'G',
    KERB_STATE_GIVE_WAY = 'g',
    KERB_STATE_AMBER = 'y',
    KERB_STATE_RED = 'r'
};

struct kerb_given_phase {
    float duration, least, most; /* s */
    char *state;                 /* owned; a letter for each light */
};

struct kerb_given {
    struct KERB_ARRAY(struct kerb_given_edge) edges;
    struct KERB_ARRAY(struct kerb_given_lane) lanes;
    struct KERB_ARRAY(struct kerb_given_turn) turns; /* by rising from_lane */
    struct kerb_indices foes;
    struct KERB_ARRAY(struct kerb_given_program) programs;
    struct KERB_ARRAY(struct kerb_given_phase) phases;
};

extern const struct kerb_schema kerb_given_schema; /* of a struct kerb_given */

static inline bool kerb_state_is_green(char letter)
{
    return letter == KERB_STATE_GREEN || letter == KERB_STATE_GIVE_WAY;
}

struct kerb_graph;
bool kerb_given_check(const struct kerb_graph *graph, struct kerb_error *error);
void kerb_given_free(struct kerb_given *given);

#endif
