#include "net/given.h"

#include "base/limits.h"
#include "net/network.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#define COORDINATE .low = -KERB_FARTHEST, .high = KERB_FARTHEST
#define SPEED .low = FLT_MIN, .high = KERB_FASTEST
#define DURATION .high = KERB_LONGEST_PHASE

static const struct kerb_schema_column EDGES[] = {
    {"first_lane", KERB_MEMBER(kerb_given_edge, first_lane)},
    {"opposite", KERB_MEMBER(kerb_given_edge, opposite)},
};

static const struct kerb_schema_column LANES[] = {
    {"edge", KERB_MEMBER(kerb_given_lane, edge)},
    {"offset", KERB_MEMBER(kerb_given_lane, offset), .low = -KERB_WIDEST_ROAD, .high = KERB_WIDEST_ROAD},
    {"width", KERB_MEMBER(kerb_given_lane, width), .low = FLT_MIN, .high = KERB_WIDEST_ROAD},
    {"speed_limit", KERB_MEMBER(kerb_given_lane, speed_limit), SPEED},
    {"index", KERB_MEMBER(kerb_given_lane, index)},
};

static const struct kerb_schema_column TURNS[] = {
    {"from_lane", KERB_MEMBER(kerb_given_turn, from_lane)},
    {"to_lane", KERB_MEMBER(kerb_given_turn, to_lane)},
    {"first_foe", KERB_MEMBER(kerb_given_turn, first_foe)},
    {"foe_count", KERB_MEMBER(kerb_given_turn, foe_count)},
    {"program", KERB_MEMBER(kerb_given_turn, program)},
    {"light", KERB_MEMBER(kerb_given_turn, light)},
    {"x", KERB_MEMBER(kerb_given_turn, middle.x), COORDINATE},
    {"y", KERB_MEMBER(kerb_given_turn, middle.y), COORDINATE},
    {"heading", KERB_MEMBER(kerb_given_turn, heading), .low = -4, .high = 4},
    {"length", KERB_MEMBER(kerb_given_turn, length), .high = KERB_LONGEST_LANE},
    {"speed_limit", KERB_MEMBER(kerb_given_turn, speed_limit), SPEED},
    {"turn", KERB_MEMBER(kerb_given_turn, turn), .high = KERB_TURN_COUNT - 1},
    {"stops", KERB_MEMBER(kerb_given_turn, stops), .high = 1},
    {"access", KERB_MEMBER(kerb_given_turn, access), .high = KERB_ALL_KINDS},
};

static const struct kerb_schema_column FOES[] = {{"turn", .type = KERB_TYPE_U32}};

static const struct kerb_schema_column PROGRAMS[] = {
    {"first_phase", KERB_MEMBER(kerb_given_program, first_phase)},
    {"phase_count", KERB_MEMBER(kerb_given_program, phase_count), .low = 1, .high = UINT32_MAX},
    {"light_count", KERB_MEMBER(kerb_given_program, light_count)},
    {"offset", KERB_MEMBER(kerb_given_program, offset)},
    {"actuated", KERB_MEMBER(kerb_given_program, actuated), .high = 1},
};

static const struct kerb_schema_column PHASES[] = {
    {"duration", KERB_MEMBER(kerb_given_phase, duration), DURATION},
    {"least", KERB_MEMBER(kerb_given_phase, least), DURATION},
    {"most", KERB_MEMBER(kerb_given_phase, most), DURATION},
    {"state", KERB_MEMBER(kerb_given_phase, state)},
};

static const struct kerb_schema_table TABLES[] = {
    {"given_edges", KERB_COLUMNS(EDGES), KERB_ROWS(kerb_given, edges), .rare = true},
    {"given_lanes", KERB_COLUMNS(LANES), KERB_ROWS(kerb_given, lanes), .rare = true},
    {"given_turns", KERB_COLUMNS(TURNS), KERB_ROWS(kerb_given, turns), .rare = true},
    {"given_foes", KERB_COLUMNS(FOES), KERB_ROWS(kerb_given, foes), .rare = true},
    {"given_programs", KERB_COLUMNS(PROGRAMS), KERB_ROWS(kerb_given, programs), .rare = true},
    {"given_phases", KERB_COLUMNS(PHASES), KERB_ROWS(kerb_given, phases), .rare = true},
};

const struct kerb_schema kerb_given_schema = {TABLES, KERB_COUNT_OF(TABLES), KERB_CHUNK_FROM_GRAPH};

static bool check_edges(const struct kerb_graph *graph, struct kerb_error *error)
{
    const struct kerb_given *given = &graph->given;
    uint32_t lane = 0;
    for (uint32_t i = 0; i < given->edges.count; i++) {
        const struct kerb_edge *edge = &graph->edges.items[i];
        uint32_t opposite = given->edges.items[i].opposite;
        if (edge->point_count < 4 || !edge->directions[KERB_FORWARD].lanes ||
            edge->directions[KERB_BACKWARD].lanes || given->edges.items[i].first_lane != lane)
            return KERB_FAIL(error, "given edge %u is no one-way road with lanes of its own", i);
        if (opposite != KERB_NONE &&
            (opposite >= given->edges.count || opposite == i || given->edges.items[opposite].opposite != i ||
             graph->edges.items[opposite].from != edge->to))
            return KERB_FAIL(error, "given edge %u has an opposite that does not lead back", i);
        for (uint32_t k = 0; k < edge->directions[KERB_FORWARD].lanes; k++, lane++)
            if (lane >= given->lanes.count || given->lanes.items[lane].edge != i)
                return KERB_FAIL(error, "given edge %u lacks a lane", i);
    }
    return lane == given->lanes.count || KERB_FAIL(error, "a given lane belongs to no edge");
}

static bool check_programs(const struct kerb_given *given, struct kerb_error *error)
{
    uint32_t phase = 0;
    for (uint32_t i = 0; i < given->programs.count; i++) {
        const struct kerb_given_program *program = &given->programs.items[i];
        if (program->first_phase != phase || program->phase_count > given->phases.count - phase)
            return KERB_FAIL(error, "given program %u has no phases of its own", i);
        for (; phase < program->first_phase + program->phase_count; phase++) {
            const struct kerb_given_phase *own = &given->phases.items[phase];
            if (!own->state || strlen(own->state) != program->light_count || !(own->duration > 0) ||
                !(own->most > 0) || own->least > own->most)
                return KERB_FAIL(error, "given phase %u lacks a light, or its times do not agree", phase);
        }
    }
    return true;
}

/* `foes` counts those of the turns so far. */
static const char *turn_fault(const struct kerb_graph *graph, uint32_t index, uint32_t *foes)
{
    const struct kerb_given *given = &graph->given;
    const struct kerb_given_turn *turn = &given->turns.items[index];
    if (turn->from_lane >= given->lanes.count || turn->to_lane >= given->lanes.count ||
        (index > 0 && turn[-1].from_lane > turn->from_lane))
        return "is out of order, or has a lane that does not exist";
    if (graph->edges.items[given->lanes.items[turn->from_lane].edge].to !=
        graph->edges.items[given->lanes.items[turn->to_lane].edge].from)
        return "joins edges that do not meet";
    if (turn->program != KERB_NONE && (turn->program >= given->programs.count ||
                                       turn->light >= given->programs.items[turn->program].light_count))
        return "has a light that does not exist";
    if (turn->first_foe != *foes || turn->foe_count > given->foes.count - *foes)
        return "has no foes of its own";
    *foes += turn->foe_count;
    return NULL;
}

bool kerb_given_check(const struct kerb_graph *graph, struct kerb_error *error)
{
    const struct kerb_given *given = &graph->given;
    if (given->edges.count > 0 && given->edges.count != graph->edges.count)
        return KERB_FAIL(error, "the given edges are not those of the graph");
    if (!check_edges(graph, error) || !check_programs(given, error))
        return false;
    for (uint32_t i = 0, foes = 0; i < given->turns.count; i++) {
        const char *fault = turn_fault(graph, i, &foes);
        if (fault)
            return KERB_FAIL(error, "given turn %u %s", i, fault);
    }
    return true;
}

void kerb_given_free(struct kerb_given *given)
{
    kerb_schema_clear(&kerb_given_schema, given);
    void *arrays[] = {given->edges.items, given->lanes.items,    given->turns.items,
                      given->foes.items,  given->programs.items, given->phases.items};
    for (uint32_t i = 0; i < KERB_COUNT_OF(arrays); i++)
        free(arrays[i]);
    *given = (struct kerb_given){0};
}
