/* What the stages of laying share: joins.c finds what each stroke's ends meet, lay.c fits the curves,
 * crossings.c finds where they are cut, and splice.c writes them into the graph. An *old* edge is one that
 * stays: mapped, or of a settled stroke. */
#ifndef KERB_DESIGN_STROKES_LAYING_H
#define KERB_DESIGN_STROKES_LAYING_H

#include "design/plan/fit.h"
#include "design/plan/segments.h"
#include "design/strokes/lay.h"

enum anchor_kind {
    ANCHOR_FREE,
    ANCHOR_VERTEX,   /* of old edges, met at any angle */
    ANCHOR_STRAIGHT, /* a dead end of an old edge, carried on */
    ANCHOR_SIDE,     /* of an old edge */
    ANCHOR_GUEST     /* somewhere on another chain, or further along this one */
};

/* What an end meets. */
struct anchor {
    enum anchor_kind kind;
    struct kerb_vec at;
    struct kerb_vec direction; /* of the road that is met; out of it, at a dead end; zero if none counts */
    double curvature;          /* 1/m at a dead end, going out */
    uint32_t edge;
    double position; /* along the edge's points: a side's index, plus a share of it */
    uint32_t host;   /* a stroke while joining, and then its chain */
};

/* A stroke within a chain. */
struct member {
    uint32_t stroke;
    bool reversed;
    struct kerb_vec start; /* where it takes over from the one before */
    double station;        /* m along the chain, of that */
};

enum chain_state {
    CHAIN_WAITING,
    CHAIN_BEGUN,
    CHAIN_LAID
};

/* Strokes that meet end to end, which are fitted as one curve. */
struct chain {
    uint32_t first_member, member_count;
    bool closed;
    struct anchor anchors[2];
    struct kerb_polyline marks;

    enum chain_state state;
    double least_radius, width; /* m */
    struct kerb_guide guide;
    struct kerb_polyline pins; /* where guests that were laid first end */
    struct kerb_pieces pieces;
    struct kerb_polyline line; /* evenly spaced along the pieces */
    double length;             /* m */
};

/* Where an edge ends or is divided. */
struct cut {
    uint32_t line;   /* an old edge, or a chain */
    double position; /* as an anchor's on an edge, and m along a chain */
    struct kerb_vec at;
    uint32_t vertex;
};

struct cuts KERB_ARRAY(struct cut);

struct laying {
    struct kerb_graph *graph;
    const struct kerb_plan_settings *settings;
    uint32_t first_stroke, stroke_count; /* those being laid */
    struct kerb_edge *patterns;          /* by stroke, counted from the first */
    struct kerb_segments old;            /* the sides of the old edges */
    struct KERB_ARRAY(struct member) members;
    struct KERB_ARRAY(struct chain) chains;
    struct cuts edge_cuts, chain_cuts;
    struct kerb_warnings *warnings;
    struct kerb_error *error;
};

static inline bool is_old(const struct laying *laying, uint32_t edge)
{
    uint32_t stroke = kerb_design_stroke(&laying->graph->design, edge);
    return stroke == KERB_NONE || stroke < laying->first_stroke;
}

static inline const struct kerb_edge *member_pattern(const struct laying *laying, const struct member *member)
{
    return &laying->patterns[member->stroke - laying->first_stroke];
}

/* The member at the start (`end` 0) or the finish (1). */
static inline const struct member *end_member(const struct laying *laying, const struct chain *chain, int end)
{
    return &laying->members.items[chain->first_member + (end ? chain->member_count - 1 : 0)];
}

static inline const struct member *member_at(const struct laying *laying, const struct chain *chain,
                                             double station)
{
    const struct member *member = end_member(laying, chain, 1);
    while (member > end_member(laying, chain, 0) && member->station > station)
        member--;
    return member;
}

static inline struct kerb_pose chain_pose(const struct chain *chain, double station)
{
    return kerb_clothoids_pose(chain->pieces.items, chain->pieces.count, station);
}

/* The stages. Each is false only if memory ran out. */
bool kerb_strokes_join(struct laying *laying);
bool kerb_strokes_cross(struct laying *laying);
bool kerb_strokes_splice(struct laying *laying);

#endif
