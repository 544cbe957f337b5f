/* Mappers put signals and signs on the junction's node or at the stop line. Either way the control ends up on
 * the step that arrives at the junction. Signals that govern no junction become a crossing where they stand.
 * Cycleways make no difference to any of that. */
#include "import/survey.h"

#include <inttypes.h>

/* How far, in metres along the road, */
#define FACING_REACH 50.0   /* a control that faces one way looks ahead for its junction; */
#define PLAIN_REACH 35.0    /* one that may face either way looks both ways; */
#define CROSSING_REACH 25.0 /* a crossing is part of other signals; */
#define MOUTH_REACH 12.0    /* a crossing is in a junction's mouth, where no queue could stand. */

enum {
    FACING = KERB_MARK_FORWARD | KERB_MARK_BACKWARD
};

/* From the least claim on a control up. */
enum meeting {
    NO_MEETING,    /* a plain road, a fork, or a road parting round an island */
    MINOR_MEETING, /* a street that only service roads join */
    MAJOR_MEETING
};

/* The junction that a walk along the road found. */
struct find {
    enum meeting meeting;
    uint32_t arrival; /* the step */
    double distance;  /* m */
    bool signals;     /* the walk came on signals that are already placed */
};

/* Whether buses or bicycles may take a step, against the cars of a one-way street. */
static bool is_contraflow(const struct kerb_survey *survey, uint32_t step)
{
    const struct kerb_direction *directions = kerb_step_line(survey, step)->directions;
    return directions[step % 2].access & KERB_VEHICLE_KINDS &&
           (directions[step % 2].lanes == 0 ||
            ~directions[step % 2].access & directions[step % 2 ^ 1].access & KERB_KIND_BIT(KERB_CAR));
}

static bool carries_traffic(const struct kerb_survey *survey, uint32_t step)
{
    return kerb_step_line(survey, step)->directions[step % 2].lanes > 0 && !is_contraflow(survey, step);
}

static double alignment(const struct kerb_survey *survey, uint32_t a, uint32_t b)
{
    return kerb_dot(kerb_unit(kerb_step_span(survey, a)), kerb_unit(kerb_step_span(survey, b)));
}

/* A two-way road and, at a sharp angle to each other, its two carriageways. */
static bool is_island_tip(const struct kerb_survey *survey, const uint32_t *arms, uint32_t count)
{
    const double widest_cosine = 0.5;
    uint32_t in = KERB_NONE;
    uint32_t out = KERB_NONE;
    bool stem = false;
    for (uint32_t i = 0; count == 3 && i < count; i++) {
        if (!carries_traffic(survey, arms[i]))
            in = arms[i];
        else if (!carries_traffic(survey, kerb_step_reverse(arms[i])))
            out = arms[i];
        else
            stem = true;
    }
    return stem && in != KERB_NONE && out != KERB_NONE && alignment(survey, in, out) > widest_cosine;
}

/* What `node` is to traffic on `line`. */
static enum meeting classify(const struct kerb_survey *survey, uint32_t node, const struct kerb_edge *line)
{
    uint32_t count;
    const uint32_t *arms = kerb_node_roads(survey, node, &count);
    uint32_t arrivals = 0;
    uint32_t streets = 0;
    for (uint32_t i = 0; i < count; i++) {
        arrivals += carries_traffic(survey, kerb_step_reverse(arms[i]));
        streets += kerb_step_line(survey, arms[i])->road_class != KERB_SERVICE;
    }
    if (count < 3 || arrivals < 2 || is_island_tip(survey, arms, count))
        return NO_MEETING;
    return streets >= 3 || line->road_class == KERB_SERVICE ? MAJOR_MEETING : MINOR_MEETING;
}

static bool has_signals(const struct kerb_survey *survey, uint32_t node)
{
    uint32_t count;
    const uint32_t *arms = kerb_node_roads(survey, node, &count);
    for (uint32_t i = 0; i < count; i++) {
        if (survey->controls[kerb_step_reverse(arms[i])] >= KERB_CONTROL_SIGNAL)
            return true;
    }
    return false;
}

/* The step that carries on best from `step`, or KERB_NONE. */
static uint32_t carry_on(const struct kerb_survey *survey, uint32_t step, bool with_traffic)
{
    uint32_t count;
    const uint32_t *arms = kerb_node_roads(survey, kerb_step_head(survey, step), &count);
    uint32_t best = KERB_NONE;
    double best_score = -INFINITY;
    for (uint32_t i = 0; i < count; i++) {
        if (arms[i] == kerb_step_reverse(step) || (with_traffic && !carries_traffic(survey, arms[i])))
            continue;
        bool same_class =
            kerb_step_line(survey, arms[i])->road_class == kerb_step_line(survey, step)->road_class;
        double score = alignment(survey, step, arms[i]) + same_class;
        if (score > best_score) {
            best_score = score;
            best = arms[i];
        }
    }
    return best;
}

static void keep_better(struct find *best, struct find other)
{
    other.signals = best->signals = best->signals || other.signals;
    if (other.meeting > best->meeting || (other.meeting == best->meeting && other.distance < best->distance))
        *best = other;
}

/* Walks from the start of `step` as far as `reach` or the first major junction. */
static struct find walk(const struct kerb_survey *survey, uint32_t step, double reach, bool with_traffic)
{
    struct find best = {0};
    double distance = 0;
    for (; step != KERB_NONE && best.meeting != MAJOR_MEETING; step = carry_on(survey, step, with_traffic)) {
        distance += kerb_norm(kerb_step_span(survey, step));
        if (distance > reach)
            break;
        uint32_t node = kerb_step_head(survey, step);
        keep_better(&best, (struct find){classify(survey, node, kerb_step_line(survey, step)), step, distance,
                                         has_signals(survey, node)});
    }
    return best;
}

/* What lies within `reach` of `node`, with the traffic or against it. */
static struct find look_around(const struct kerb_survey *survey, uint32_t node, double reach)
{
    uint32_t count;
    const uint32_t *arms = kerb_node_roads(survey, node, &count);
    struct find best = {0};
    for (uint32_t i = 0; i < count; i++)
        keep_better(&best, walk(survey, arms[i], reach, false));
    return best;
}

/* The junction that traffic comes to after passing the control at `node`. */
static struct find look_ahead(const struct kerb_survey *survey, uint32_t node)
{
    uint32_t count;
    const uint32_t *arms = kerb_node_roads(survey, node, &count);
    uint16_t marks = survey->nodes.items[node].marks;
    struct find best = {0};
    for (uint32_t i = 0; i < count; i++) {
        bool one_way = !carries_traffic(survey, kerb_step_reverse(arms[i]));
        bool faces = marks & (arms[i] % 2 == KERB_FORWARD ? KERB_MARK_FORWARD : KERB_MARK_BACKWARD);
        if (!carries_traffic(survey, arms[i]) || ((marks & FACING) && !faces && !one_way))
            continue;
        double reach = faces || one_way ? FACING_REACH : PLAIN_REACH;
        if ((marks & KERB_MARK_SIGNAL) && (marks & KERB_MARK_CROSSING))
            reach = CROSSING_REACH;
        keep_better(&best, walk(survey, arms[i], reach, true));
    }
    return best;
}

/* Of two controls on one arrival the stricter stands. */
static void control_step(struct kerb_survey *survey, uint32_t step, enum kerb_control control)
{
    if ((carries_traffic(survey, step) || is_contraflow(survey, step)) && survey->controls[step] < control)
        survey->controls[step] = (uint8_t)control;
}

static void control_all(struct kerb_survey *survey, uint32_t node, enum kerb_control control)
{
    uint32_t count;
    const uint32_t *arms = kerb_node_roads(survey, node, &count);
    for (uint32_t i = 0; i < count; i++)
        control_step(survey, kerb_step_reverse(arms[i]), control);
}

/* Lower is more important. */
static int rank(const struct kerb_survey *survey, uint32_t step)
{
    const struct kerb_edge *line = kerb_step_line(survey, step);
    if (line->flags & KERB_EDGE_ROUNDABOUT)
        return -1;
    return 2 * line->road_class + ((line->flags & KERB_EDGE_SLIP_ROAD) != 0);
}

/* The main road is the pair of arms of highest rank, and among equals the straightest. A stop at a crossroads
 * of equals, where there is no telling, binds all. */
static void control_minor_roads(struct kerb_survey *survey, uint32_t node, enum kerb_control control)
{
    const double rank_weight = 4; /* above any difference in alignment */
    uint32_t count;
    const uint32_t *arms = kerb_node_roads(survey, node, &count);
    uint32_t main[2] = {0, 0};
    double lowest = INFINITY;
    bool equals = true;
    for (uint32_t a = 0; a < count; a++) {
        equals = equals && rank(survey, arms[a]) == rank(survey, arms[0]);
        for (uint32_t b = 0; b < count; b++) {
            if (a == b || !carries_traffic(survey, kerb_step_reverse(arms[a])) ||
                !carries_traffic(survey, arms[b]))
                continue;
            double cost = rank_weight * (rank(survey, arms[a]) + rank(survey, arms[b])) +
                          alignment(survey, arms[a], arms[b]);
            if (cost < lowest) {
                lowest = cost;
                main[0] = a;
                main[1] = b;
            }
        }
    }
    uint16_t marks = survey->nodes.items[node].marks;
    bool all = control == KERB_CONTROL_STOP &&
               ((marks & KERB_MARK_ALL_WAY) || (equals && count > 3 && !(marks & KERB_MARK_MINOR_ONLY)));
    for (uint32_t i = 0; i < count; i++) {
        if (all || (i != main[0] && i != main[1]))
            control_step(survey, kerb_step_reverse(arms[i]), control);
    }
}

/* What `node` is to its most important road. */
static enum meeting classify_node(const struct kerb_survey *survey, uint32_t node)
{
    uint32_t count;
    const uint32_t *arms = kerb_node_roads(survey, node, &count);
    uint32_t main = arms[0];
    for (uint32_t i = 1; i < count; i++)
        main = rank(survey, arms[i]) < rank(survey, main) ? arms[i] : main;
    return classify(survey, node, kerb_step_line(survey, main));
}

/* The step from `node` that a control there faces, if only contraflow takes it; else KERB_NONE. */
static uint32_t faced_contraflow(const struct kerb_survey *survey, uint32_t node)
{
    uint32_t count;
    const uint32_t *arms = kerb_node_roads(survey, node, &count);
    uint16_t marks = survey->nodes.items[node].marks;
    for (uint32_t i = 0; count == 2 && i < count; i++)
        if (marks & (arms[i] % 2 == KERB_FORWARD ? KERB_MARK_FORWARD : KERB_MARK_BACKWARD) &&
            is_contraflow(survey, arms[i]))
            return arms[i];
    return KERB_NONE;
}

/* Puts a control on the first arrival within reach, from `step` on, at which a road meets more than another.
 * False if there is none. */
static bool control_next_meeting(struct kerb_survey *survey, uint32_t step, double reach,
                                 enum kerb_control control)
{
    for (; step != KERB_NONE; step = carry_on(survey, step, false)) {
        uint32_t count;
        (void)kerb_node_arms(survey, kerb_step_head(survey, step), &count);
        reach -= kerb_norm(kerb_step_span(survey, step));
        if (reach < 0)
            return false;
        if (count > 2) {
            control_step(survey, step, control);
            return true;
        }
    }
    return false;
}

/* A sign that governs no junction of roads may give priority to a cycleway that crosses. */
static bool place_at_cycleway(struct kerb_survey *survey, uint32_t node, enum kerb_control control)
{
    uint32_t count;
    const uint32_t *arms = kerb_node_roads(survey, node, &count);
    uint16_t marks = survey->nodes.items[node].marks;
    bool placed = false;
    for (uint32_t i = 0; count == 2 && i < count; i++)
        if (carries_traffic(survey, arms[i]) &&
            !(marks & (arms[i] % 2 == KERB_FORWARD ? KERB_MARK_BACKWARD : KERB_MARK_FORWARD)))
            placed |= !placed && control_next_meeting(survey, arms[i], MOUTH_REACH, control);
    return placed;
}

/* False if the control at `node` governs no junction. */
static bool place(struct kerb_survey *survey, uint32_t node, enum kerb_control control)
{
    uint32_t contraflow = faced_contraflow(survey, node);
    if (contraflow != KERB_NONE) {
        /* Signals of its own do not make a junction signalled. */
        if (control != KERB_CONTROL_SIGNAL)
            (void)control_next_meeting(survey, contraflow, FACING_REACH, control);
        return true;
    }
    enum meeting here = classify_node(survey, node);
    struct find ahead = here == MAJOR_MEETING ? (struct find){0} : look_ahead(survey, node);
    /* Where a service road joins, a control is that junction's unless it is plainly a stop line for the next.
     */
    if (here == MINOR_MEETING && ahead.distance > CROSSING_REACH)
        ahead.meeting = NO_MEETING;
    if (ahead.meeting > here)
        control_step(survey, ahead.arrival, control);
    else if (here == NO_MEETING)
        return control != KERB_CONTROL_SIGNAL && place_at_cycleway(survey, node, control);
    else if (control == KERB_CONTROL_SIGNAL)
        control_all(survey, node, control);
    else
        control_minor_roads(survey, node, control);
    return true;
}

static void place_crossing(struct kerb_survey *survey, uint32_t node)
{
    uint32_t count;
    (void)kerb_node_roads(survey, node, &count);
    if (count < 2 || has_signals(survey, node) || look_around(survey, node, CROSSING_REACH).signals)
        return;
    if (classify_node(survey, node) != NO_MEETING) {
        control_all(survey, node, KERB_CONTROL_SIGNAL);
    } else if (look_around(survey, node, MOUTH_REACH).meeting != MAJOR_MEETING) {
        survey->nodes.items[node].crossing = true;
        control_all(survey, node, KERB_CONTROL_CROSSING);
    }
}

/* The marks of a node that is on a road. */
static uint16_t marks_in_use(const struct kerb_survey *survey, uint32_t node)
{
    uint32_t count;
    (void)kerb_node_roads(survey, node, &count);
    return count > 0 ? survey->nodes.items[node].marks : 0;
}

void kerb_survey_place_controls(struct kerb_survey *survey)
{
    for (uint32_t node = 0; node < survey->nodes.count; node++) {
        uint16_t marks = marks_in_use(survey, node);
        if (marks & KERB_MARK_SIGNAL) {
            if (place(survey, node, KERB_CONTROL_SIGNAL))
                survey->nodes.items[node].marks &= (uint16_t) ~(KERB_MARK_SIGNAL | KERB_MARK_CROSSING);
        } else if ((marks & (KERB_MARK_STOP | KERB_MARK_GIVE_WAY)) &&
                   !place(survey, node, marks & KERB_MARK_STOP ? KERB_CONTROL_STOP : KERB_CONTROL_GIVE_WAY)) {
            kerb_warn(survey->warnings, "a stop or give-way sign with no junction ahead is ignored",
                      "node %" PRId64, survey->nodes.items[node].source_id);
        }
    }
    /* Where a crossing and its stop lines are all mapped, the crossing comes first and stands for them. */
    const uint16_t turns[] = {KERB_MARK_CROSSING, KERB_MARK_SIGNAL};
    for (uint32_t turn = 0; turn < KERB_COUNT_OF(turns); turn++) {
        for (uint32_t node = 0; node < survey->nodes.count; node++) {
            if (marks_in_use(survey, node) & turns[turn])
                place_crossing(survey, node);
        }
    }
}
