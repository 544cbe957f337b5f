/* Gives streets the room that their lanes need. Bends are widened for long vehicles, and streets that are
 * mapped side by side but too close, as the halves of a divided road and slip roads often are, move apart. */
#include "geom/grid.h"
#include "layout/layout.h"

#include <stdlib.h>
#include <string.h>

enum {
    SPAN_KNOTS = 16,
    PUSH_ROUNDS = 2,
    SPREAD_ROUNDS = 3,
    BLUR_ROUNDS = 4,
    SWING_KNOTS = 6,
    OVERHANG_KNOTS = 4
};
static const double widest_spread = 6.5, widest_ring_spread = 5.6; /* m */
static const double mouth_spread = 4, mouth_length = 14;           /* m, at a roundabout */
static const double back_street_spread = 3.8; /* m: there two large vehicles take turns at a bend */
static const double side_clearance = 0.42;    /* m between two large bodies on a bend */
static const double cycle_clearance = 0.34;   /* m, likewise between two bicycles */
static const double cycleway_verge = 0.75;    /* m at least between a cycleway and a road */
static const double easing_room = 0.2;        /* m more, for bodies that are askew where a bend begins */
static const double eased_radius = 200;       /* m, below which all of that is needed */
static const double weave_share = 1.15;       /* for the lanes, which weave more than the line between them */
static const double junction_swing = 1.5;     /* m more near a junction, where large vehicles swing out */
static const double widening_slope = 0.06;
static const double push_slope = 0.07;
static const double furthest_push = 6;       /* m in one round */
static const double parallel = 0.87;         /* the cosine of 30 degrees */
static const double undecided_offset = 0.15; /* m: nearer than this, neither street is left of the other */
static const double level_apart = 0.5;

/* Raises each value to what its neighbours demand, so that it falls by at most `fall` a knot. */
static void dilate(float *values, uint32_t count, double fall)
{
    for (uint32_t i = 1; i < count; i++)
        values[i] = (float)kerb_max(values[i], values[i - 1] - fall);
    for (uint32_t i = count - 1; i-- > 0;)
        values[i] = (float)kerb_max(values[i], values[i + 1] - fall);
}

static void blur(float *values, uint32_t count)
{
    for (int round = 0; round < BLUR_ROUNDS; round++) {
        float before = values[0];
        for (uint32_t i = 1; i + 1 < count; i++) {
            float here = values[i];
            values[i] = (before + here + values[i + 1]) / 3;
            before = here;
        }
    }
}

static double knot_step(const struct street *street)
{
    return street->length / (street->knot_count - 1);
}

/* Where a street meets a roundabout its two directions part, so that those who enter and those who leave do
 * not touch as they turn. False if it meets none. */
static bool widen_at_rings(const struct layout *layout, uint32_t index, float *spreads)
{
    const struct street *street = &layout->streets.items[index];
    bool widened = false;
    for (int end = 0; end < 2 && is_two_way(street) && street->road_class != KERB_CYCLEWAY; end++) {
        if (!is_on_ring(layout, street->nodes[end]))
            continue;
        widened = true;
        for (uint32_t i = 0; i < street->knot_count && i * knot_step(street) < mouth_length; i++) {
            float *spread = &spreads[end ? street->knot_count - 1 - i : i];
            *spread = (float)kerb_max(*spread, mouth_spread);
        }
    }
    return widened;
}

/* Where a street bends one way and then the other, bodies overhang a knot from both sides. This is the m
 * between the furthest to its left and right of the tangents nearby. */
static double weave_at(const struct street *street, const struct knot *knots, uint32_t knot)
{
    const uint32_t reach = OVERHANG_KNOTS - 1;
    double sides[2] = {0, 0};
    for (uint32_t i = knot > reach ? knot - reach : 1; i <= knot + reach && i + 1 < street->knot_count; i++) {
        double aside =
            kerb_cross(kerb_minus(knots[i + 1].at, knots[i - 1].at), kerb_minus(knots[knot].at, knots[i].at));
        sides[0] = kerb_min(sides[0], aside);
        sides[1] = kerb_max(sides[1], aside);
    }
    return (sides[1] - sides[0]) / (2 * knot_step(street));
}

/* The ends of a body tangent to a bend of radius r overhang it by about (length / 2)^2 / 2r. */
static double needed_spread(const struct layout *layout, const struct street *own, uint32_t knot)
{
    const struct knot *at = layout->knots.items + own->first_knot + knot;
    double step = knot_step(own);
    double turn = kerb_cross(kerb_minus(at[0].at, at[-1].at), kerb_minus(at[1].at, at[0].at));
    double curvature = fabs(turn) / (step * step * step);
    double inner =
        curvature / kerb_max(1 - curvature * own->lane_width * (lanes_to_side(layout, own, turn) - 0.7), 0.3);
    if (own->road_class == KERB_CYCLEWAY)
        return KERB_CYCLE_WIDTH + cycle_clearance + KERB_CYCLE_LENGTH * KERB_CYCLE_LENGTH / 4 * inner;
    double overhang = KERB_LARGE_LENGTH * KERB_LARGE_LENGTH / 8 * inner;
    if (!(own->flags & KERB_EDGE_ROUNDABOUT))
        overhang = kerb_max(overhang, weave_share * weave_at(own, at - knot, knot)) +
                   easing_room * kerb_min(inner * eased_radius, 1);
    return KERB_LARGE_WIDTH + side_clearance + overhang;
}

static double most_spread(const struct street *street)
{
    if (street->road_class >= KERB_LIVING_STREET)
        return back_street_spread;
    return street->flags & KERB_EDGE_ROUNDABOUT ? widest_ring_spread : widest_spread;
}

bool kerb_is_pinched(const struct layout *layout, const struct street *street, uint32_t knot)
{
    return needed_spread(layout, street, knot) >
           (street->lanes[0] + street->lanes[1] > 1 ? most_spread(street) + easing_room : widest_spread);
}

/* `spreads` is scratch for each knot, and is left zero. */
static void widen_bends(struct layout *layout, uint32_t index, float *spreads)
{
    const struct street *street = &layout->streets.items[index];
    struct knot *knots = layout->knots.items + street->first_knot;
    double step = knot_step(street);
    bool widened = false;
    for (uint32_t i = 0; i < street->knot_count; i++)
        spreads[i] = street->lane_width;
    for (uint32_t i = 1; i + 1 < street->knot_count; i++) {
        float spread = (float)kerb_min(needed_spread(layout, street, i), most_spread(street));
        if (spread <= street->lane_width)
            continue;
        widened = true;
        for (uint32_t j = i > OVERHANG_KNOTS ? i - OVERHANG_KNOTS : 0;
             j <= i + OVERHANG_KNOTS && j < street->knot_count; j++)
            spreads[j] = (float)kerb_max(spreads[j], spread);
    }
    widened |= widen_at_rings(layout, index, spreads);
    if (widened) {
        dilate(spreads, street->knot_count, widening_slope * step);
        blur(spreads, street->knot_count);
        for (uint32_t i = 0; i < street->knot_count; i++)
            knots[i].spread = spreads[i];
    }
    memset(spreads, 0, street->knot_count * sizeof *spreads);
}

/* Some consecutive knots of a street. */
struct span {
    uint32_t street, first, last;
    struct kerb_vec direction; /* a unit vector */
    double cone;               /* the cosine of the widest angle between that and any of its sides */
};

struct pushing {
    struct layout *layout;
    struct KERB_ARRAY(struct span) spans;
    struct KERB_ARRAY(struct kerb_box) boxes;
    uint32_t *first_spans; /* by street, and one more */
    float *pushes[2];      /* by knot, m: to the left, and to the right */
    bool *pushed;          /* by street: it has some push */
    bool *moved;           /* by street: since its spans were described */
    bool *crowded;         /* by span: it, or one near it, has moved */
};

static bool cut_spans(struct pushing *work)
{
    const struct layout *layout = work->layout;
    for (uint32_t index = 0; index < layout->streets.count; index++) {
        const struct street *street = &layout->streets.items[index];
        for (uint32_t first = 0; first + 1 < street->knot_count; first += SPAN_KNOTS) {
            uint32_t last =
                first + SPAN_KNOTS < street->knot_count ? first + SPAN_KNOTS : street->knot_count - 1;
            if (!KERB_PUSH(work->spans, (struct span){.street = index, .first = first, .last = last}))
                return false;
        }
        work->first_spans[index + 1] = work->spans.count;
        work->moved[index] = true;
    }
    return KERB_RESIZE(work->boxes, work->spans.count) && KERB_ALLOCATE(work->crowded, work->spans.count);
}

/* m to the further of a street's edges. */
static double half_width(const struct layout *layout, uint32_t street, double spread)
{
    return kerb_max(width_beside(layout, 2 * street, 1, spread),
                    width_beside(layout, 2 * street, -1, spread));
}

static void describe_span(struct pushing *work, uint32_t index)
{
    const struct layout *layout = work->layout;
    struct span *span = &work->spans.items[index];
    const struct street *street = &layout->streets.items[span->street];
    const struct knot *knots = layout->knots.items + street->first_knot;
    struct kerb_box box = KERB_EMPTY_BOX;
    for (uint32_t i = span->first; i <= span->last; i++)
        kerb_box_include(&box, knots[i].at,
                         half_width(layout, span->street, knots[i].spread) +
                             (street->road_class == KERB_CYCLEWAY ? cycleway_verge + junction_swing : 0));
    work->boxes.items[index] = box;
    span->direction = kerb_unit(kerb_minus(knots[span->last].at, knots[span->first].at));
    /* The tangents at its ends lean towards the sides beyond them. */
    double least = 1; /* the cosine squared, with its sign */
    for (uint32_t i = span->first - (span->first > 0); i <= span->last && i + 1 < street->knot_count; i++) {
        struct kerb_vec side = kerb_minus(knots[i + 1].at, knots[i].at);
        double along = kerb_dot(side, span->direction);
        least = kerb_min(least, along * fabs(along) / kerb_max(kerb_dot(side, side), 1e-12));
    }
    span->cone = sqrt(kerb_max(least, 0));
}

/* False if no part of one span can run beside the other. A street crowds itself only where it doubles back.
 */
static bool may_run_beside(const struct span *own, const struct span *other)
{
    double cones =
        own->cone * other->cone - sqrt((1 - own->cone * own->cone) * (1 - other->cone * other->cone));
    double alignment = kerb_dot(own->direction, other->direction);
    return cones <= 0 || (own->street == other->street ? -alignment : fabs(alignment)) >=
                             cones * parallel - sqrt((1 - cones * cones) * (1 - parallel * parallel));
}

/* The lesser street gives ground; equals share. */
static double share_of_push(const struct street *street, const struct street *other)
{
    int ranks[2];
    for (int i = 0; i < 2; i++) {
        const struct street *each = i ? other : street;
        ranks[i] = each->flags & KERB_EDGE_ROUNDABOUT
                       ? -1
                       : each->road_class + (each->flags & KERB_EDGE_SLIP_ROAD ? KERB_TERTIARY : 0);
    }
    if (ranks[0] == ranks[1])
        return 0.5;
    return ranks[0] > ranks[1];
}

/* The side of the span that is nearest to `point`, found by walking from `side`. */
static uint32_t nearest_side(const struct knot *knots, struct span span, uint32_t side, struct kerb_vec point)
{
    while (side + 1 < span.last && kerb_dot(kerb_minus(point, knots[side + 1].at),
                                            kerb_minus(knots[side + 2].at, knots[side].at)) > 0)
        side++;
    while (side > span.first && kerb_dot(kerb_minus(point, knots[side].at),
                                         kerb_minus(knots[side + 1].at, knots[side - 1].at)) < 0)
        side--;
    return side;
}

static void push_from(struct pushing *work, struct span own, struct span other, const struct kerb_box *near)
{
    const struct layout *layout = work->layout;
    const struct street *street = &layout->streets.items[own.street];
    const struct street *neighbour = &layout->streets.items[other.street];
    const struct knot *knots = layout->knots.items + neighbour->first_knot;
    /* A roundabout's arms run into it at a tangent. */
    bool joins = neighbour->flags & KERB_EDGE_ROUNDABOUT &&
                 (is_on_ring(layout, street->nodes[0]) || is_on_ring(layout, street->nodes[1]));
    double share = joins && street->road_class != KERB_CYCLEWAY ? 0 : share_of_push(street, neighbour);
    uint32_t side = other.first;
    for (uint32_t i = own.first; share > 0 && i <= own.last; i++) {
        const struct knot *knot = &layout->knots.items[street->first_knot + i];
        struct kerb_box reach = KERB_EMPTY_BOX;
        /* With enough for the slant at which the other may lie. */
        kerb_box_include(&reach, knot->at,
                         half_width(layout, own.street, knot->spread) + 0.5 * knot->spread +
                             (street->road_class == KERB_CYCLEWAY ? cycleway_verge + junction_swing : 0));
        if (!kerb_boxes_meet(&reach, near))
            continue;
        side = nearest_side(knots, other, side, knot->at);
        struct kerb_vec run = kerb_minus(knots[side + 1].at, knots[side].at);
        double along =
            kerb_dot(kerb_minus(knot->at, knots[side].at), run) / kerb_max(kerb_dot(run, run), 1e-9);
        if (along < -0.1 || along > 1.1 || fabsf(knot->level - knots[side].level) > level_apart)
            continue;
        struct kerb_vec tangent = street_tangent(layout, street, i);
        double alignment = kerb_dot(tangent, kerb_unit(run));
        double offset = kerb_cross(tangent, kerb_minus(kerb_along(knots[side].at, run, along), knot->at));
        if (fabs(alignment) < parallel || fabs(offset) < undecided_offset ||
            (street == neighbour && alignment > 0))
            continue;
        double needed = width_beside(layout, 2 * own.street, offset, knot->spread) +
                        width_beside(layout, 2 * other.street, -offset * alignment, knots[side].spread);
        if (street->road_class == KERB_CYCLEWAY && neighbour->road_class != KERB_CYCLEWAY)
            needed += cycleway_verge + 0.6 * (knots[side].spread - neighbour->lane_width) +
                      (kerb_min(side, neighbour->knot_count - side) < SWING_KNOTS ? junction_swing : 0);
        float *push = &work->pushes[offset > 0][street->first_knot + i];
        *push = (float)kerb_max(*push, kerb_min(share * (needed - fabs(offset)), furthest_push));
        if (*push > 0)
            work->pushed[own.street] = true;
    }
}

/* The one arm that carries on another's line, or KERB_NONE where the road forks or ends. */
static uint32_t sequel_of(const struct layout *layout, uint32_t arm)
{
    uint32_t node = course_start(layout, arm);
    uint32_t sequel = KERB_NONE;
    for (uint32_t i = 0; i < arm_count(layout, node); i++) {
        if (!arms_align(layout, arm, arms_of(layout, node)[i]) ||
            is_cycleway(layout, arm) != is_cycleway(layout, arms_of(layout, node)[i]))
            continue;
        if (sequel != KERB_NONE)
            return KERB_NONE;
        sequel = arms_of(layout, node)[i];
    }
    return sequel;
}

/* Lets a push die away along its street and on along the road, so that no step is left at a node. */
static void spread_push(struct pushing *work, uint32_t index)
{
    const struct layout *layout = work->layout;
    const struct street *street = &layout->streets.items[index];
    if (!work->pushed[index])
        return;
    for (int side = 0; side < 2; side++)
        dilate(work->pushes[side] + street->first_knot, street->knot_count, push_slope * knot_step(street));
    for (uint32_t arm = 2 * index; arm < 2 * index + 2; arm++) {
        uint32_t sequel = sequel_of(layout, arm);
        if (sequel == KERB_NONE || sequel_of(layout, sequel) != arm ||
            street_of(layout, sequel)->flags & KERB_EDGE_ROUNDABOUT)
            continue;
        for (uint32_t side = 0; side < 2; side++) {
            float *theirs = &work->pushes[side ^ (arm % 2 == sequel % 2)]
                                         [course_knot(layout, sequel, 0) - layout->knots.items];
            *theirs = fmaxf(*theirs, work->pushes[side][course_knot(layout, arm, 0) - layout->knots.items]);
            work->pushed[sequel / 2] |= *theirs > 0;
        }
    }
}

static void move_street(struct pushing *work, uint32_t index)
{
    const struct street *street = &work->layout->streets.items[index];
    float *left = work->pushes[0] + street->first_knot;
    float *right = work->pushes[1] + street->first_knot;
    work->moved[index] = work->pushed[index];
    work->pushed[index] = false;
    if (!work->moved[index])
        return;
    dilate(left, street->knot_count, push_slope * knot_step(street));
    dilate(right, street->knot_count, push_slope * knot_step(street));
    for (uint32_t i = 0; i < street->knot_count; i++)
        left[i] -= right[i];
    blur(left, street->knot_count);
    struct knot *knots = work->layout->knots.items + street->first_knot;
    struct kerb_vec before = knots[0].at;
    for (uint32_t i = 0; i < street->knot_count; i++) {
        struct kerb_vec tangent = kerb_unit(kerb_minus(knots[i + (i + 1 < street->knot_count)].at, before));
        before = knots[i].at;
        knots[i].at = kerb_along(before, kerb_left_of(tangent), left[i]);
        left[i] = right[i] = 0;
    }
}

static bool find_pushes(struct pushing *work, const struct kerb_grid *grid)
{
    const struct span *spans = work->spans.items;
    bool ok = true;
#pragma omp parallel num_threads(work->layout->threads) reduction(&& : ok)
    {
        struct kerb_indices near = {0};
#pragma omp for schedule(dynamic, 64) nowait
        for (uint32_t street = 0; street < work->layout->streets.count; street++) {
            for (uint32_t i = work->first_spans[street]; ok && i < work->first_spans[street + 1]; i++) {
                near.count = 0;
                ok = !work->crowded[i] || kerb_grid_find(grid, &work->boxes.items[i], &near);
                for (uint32_t j = 0; j < near.count; j++)
                    if (near.items[j] != i && may_run_beside(&spans[i], &spans[near.items[j]]))
                        push_from(work, spans[i], spans[near.items[j]], &work->boxes.items[near.items[j]]);
            }
        }
        free(near.items);
    }
    return ok;
}

/* Where nothing has moved, nothing was too close, and so nothing is now. */
static bool find_crowded(struct pushing *work, const struct kerb_grid *grid, bool all)
{
    struct kerb_indices near = {0};
    bool ok = true;
    memset(work->crowded, all, work->spans.count * sizeof *work->crowded);
    for (uint32_t i = 0; ok && !all && i < work->spans.count; i++) {
        near.count = 0;
        ok = !work->moved[work->spans.items[i].street] || kerb_grid_find(grid, &work->boxes.items[i], &near);
        for (uint32_t j = 0; j < near.count; j++)
            work->crowded[near.items[j]] = true;
    }
    free(near.items);
    return ok;
}

static bool push_apart(struct pushing *work, bool first)
{
    const double cell_size = 64; /* m */
#pragma omp parallel for num_threads(work->layout->threads) schedule(dynamic, 512)
    for (uint32_t i = 0; i < work->spans.count; i++)
        if (work->moved[work->spans.items[i].street])
            describe_span(work, i);
    struct kerb_grid grid = {0};
    bool ok = kerb_grid_build(&grid, work->boxes.items, work->boxes.count, cell_size) &&
              find_crowded(work, &grid, first) && find_pushes(work, &grid);
    for (int round = 0; ok && round < SPREAD_ROUNDS; round++)
        for (uint32_t i = 0; i < work->layout->streets.count; i++)
            spread_push(work, i);
    for (uint32_t i = 0; ok && i < work->layout->streets.count; i++)
        move_street(work, i);
    kerb_grid_free(&grid);
    return ok;
}

bool kerb_layout_spacing(struct layout *layout)
{
    uint32_t street_count = layout->streets.count;
    struct pushing work = {.layout = layout};
    bool ok = KERB_ALLOCATE(work.pushes[0], layout->knots.count) &&
              KERB_ALLOCATE(work.pushes[1], layout->knots.count) &&
              KERB_ALLOCATE(work.first_spans, (size_t)street_count + 1) &&
              KERB_ALLOCATE(work.pushed, street_count) && KERB_ALLOCATE(work.moved, street_count) &&
              cut_spans(&work);
#pragma omp parallel for num_threads(layout->threads) schedule(dynamic, 128)
    for (uint32_t i = 0; i < street_count; i++)
        if (ok)
            widen_bends(layout, i, work.pushes[0] + layout->streets.items[i].first_knot);
    for (int round = 0; ok && round < PUSH_ROUNDS; round++)
        ok = push_apart(&work, round == 0);
    free(work.pushes[0]);
    free(work.pushes[1]);
    free(work.first_spans);
    free(work.pushed);
    free(work.moved);
    free(work.crowded);
    free(work.spans.items);
    free(work.boxes.items);
    return ok;
}
