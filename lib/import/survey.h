/* Roads as their source draws them: lines through shared nodes, not yet cut where they meet. Every importer
 * fills a survey, and the same stages turn any survey into a graph:
 *
 *     kerb_survey_project, kerb_survey_link, kerb_survey_place_controls, kerb_survey_assemble */
#ifndef KERB_IMPORT_SURVEY_H
#define KERB_IMPORT_SURVEY_H

#include "import/id_map.h"
#include "import/tags/rules.h"

struct kerb_node {
    struct kerb_point at; /* degrees east and north until the survey is projected, then metres */
    int64_t source_id;
    uint32_t vertex; /* once assembled; KERB_NONE inside an edge */
    uint16_t marks;  /* KERB_MARK_* */
    uint8_t barred;  /* the kinds that a barrier here stops */
    bool crossing;   /* it has signals of its own, between junctions */
};

/* A visit is a line's passing through a node. A step leads from a visit to the next or the one before, and is
 * numbered 2 * visit + KERB_FORWARD or KERB_BACKWARD. */
struct kerb_survey {
    struct kerb_graph *graph; /* borrowed; it gets the names as lines are added, and the rest later */
    struct kerb_warnings *warnings;
    struct KERB_ARRAY(struct kerb_node) nodes;
    struct KERB_ARRAY(struct kerb_edge) lines; /* their points are visits; from, to and road are unused */
    struct kerb_indices visits;                /* the node of each */
    struct kerb_id_map names;                  /* from a name's hash to its offset */

    /* Once linked: */
    uint32_t *same_node;     /* for each node, the one that stands for it and any others on its spot */
    uint32_t *visit_lines;   /* the line of each visit */
    struct kerb_groups arms; /* the steps that leave each node, with those on cycleways last */
    uint8_t *controls;       /* for each step, the enum kerb_control at its end */
};

void kerb_survey_free(struct kerb_survey *survey);

/* Reads a road's tags and name into `line`. False if memory ran out, as for all below that take no error. */
bool kerb_survey_describe(struct kerb_survey *survey, const struct kerb_tagged *road, struct kerb_edge *line);

/* Makes a line like `line` of the visits pushed since the last one. Fewer than two are taken back. */
bool kerb_survey_end_line(struct kerb_survey *survey, const struct kerb_edge *line);

/* Turns the nodes' degrees into metres of `crs`, or of a transverse Mercator centred on them if that is NULL,
 * and records the CRS in the graph. There is at least one node. */
bool kerb_survey_project(struct kerb_survey *survey, const char *crs, struct kerb_error *error);

/* For a source that does not say what area it covers: gives KERB_MARK_OUTSIDE to the projected nodes at the
 * rim of their extent. */
void kerb_survey_mark_rim(struct kerb_survey *survey);

/* Merges neighbours along a line that are on one spot, so that no step is of zero length, and finds the arms.
 */
bool kerb_survey_link(struct kerb_survey *survey);

/* Moves each signal and sign to the junction that it governs. */
void kerb_survey_place_controls(struct kerb_survey *survey);

/* Cuts the lines into the graph's edges, marks its borders and traces its roads. */
bool kerb_survey_assemble(struct kerb_survey *survey);

static inline uint32_t kerb_step_end(uint32_t step)
{
    return step % 2 == KERB_FORWARD ? step / 2 + 1 : step / 2 - 1;
}

static inline uint32_t kerb_step_reverse(uint32_t step)
{
    return 2 * kerb_step_end(step) + (step % 2 ^ 1);
}

/* The node that a step leaves, and the one that it reaches. */
static inline uint32_t kerb_step_tail(const struct kerb_survey *survey, uint32_t step)
{
    return survey->visits.items[step / 2];
}

static inline uint32_t kerb_step_head(const struct kerb_survey *survey, uint32_t step)
{
    return survey->visits.items[kerb_step_end(step)];
}

static inline const struct kerb_edge *kerb_step_line(const struct kerb_survey *survey, uint32_t step)
{
    return &survey->lines.items[survey->visit_lines[step / 2]];
}

static inline struct kerb_vec kerb_step_span(const struct kerb_survey *survey, uint32_t step)
{
    return kerb_minus(kerb_plan(survey->nodes.items[kerb_step_head(survey, step)].at),
                      kerb_plan(survey->nodes.items[kerb_step_tail(survey, step)].at));
}

/* The steps that leave `node`. */
static inline const uint32_t *kerb_node_arms(const struct kerb_survey *survey, uint32_t node, uint32_t *count)
{
    *count = survey->arms.first[node + 1] - survey->arms.first[node];
    return survey->arms.members + survey->arms.first[node];
}

/* Those of them that are on no cycleway. */
static inline const uint32_t *kerb_node_roads(const struct kerb_survey *survey, uint32_t node,
                                              uint32_t *count)
{
    const uint32_t *arms = kerb_node_arms(survey, node, count);
    while (*count > 0 && kerb_step_line(survey, arms[*count - 1])->road_class == KERB_CYCLEWAY)
        --*count;
    return arms;
}

#endif
