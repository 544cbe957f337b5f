#include "net/walk/sweeps.h"

#include "net/bays.h"

#include <stdlib.h>

static const double longest_piece = 8;  /* m */
static const double gated_piece = 1;    /* m, on a lane that is partly shared */
static const double widest_turn = 0.1;  /* rad within a piece */
static const double longest_bunch = 12; /* m */
static const double fine_step = 0.25;   /* m to which stretches are found */
static const double changing = 0.25;    /* m by which a tail swings out in a change of lane */
static const double index_cell = 48;    /* m */
static const double body_reach = 8;     /* m from its shape within which a piece of a large body lies */
static const double rig_reach = 32;     /* m, and one of a long vehicle */

static bool begin_bunch(struct kerb_sweeps *sweeps)
{
    return KERB_PUSH(sweeps->first_pieces, sweeps->pieces.count) && KERB_PUSH(sweeps->boxes, KERB_EMPTY_BOX);
}

/* The last bunch is always one of the shape that is being cut. */
static bool add_piece(struct kerb_sweeps *sweeps, struct kerb_sweep piece)
{
    uint32_t index = sweeps->first_pieces.items[sweeps->boxes.count - 1];
    const struct kerb_sweep *first = index < sweeps->pieces.count ? &sweeps->pieces.items[index] : &piece;
    if ((first->shape != piece.shape || piece.from < first->from || piece.to - first->from > longest_bunch) &&
        !begin_bunch(sweeps))
        return false;
    struct kerb_vec half = kerb_sweep_extent(&piece, KERB_LARGE);
    struct kerb_vec reach = {half.x * fabs(piece.facing.x) + half.y * fabs(piece.facing.y),
                             half.x * fabs(piece.facing.y) + half.y * fabs(piece.facing.x)};
    for (int sign = -1; sign <= 1; sign += 2)
        kerb_box_include(&sweeps->boxes.items[sweeps->boxes.count - 1], kerb_along(piece.at, reach, sign), 0);
    bool ok = KERB_PUSH(sweeps->pieces, piece);
    sweeps->first_pieces.items[sweeps->boxes.count] = sweeps->pieces.count;
    return ok;
}

static struct kerb_stretch unshared_part(const struct kerb_network *network, uint32_t shape)
{
    if (shape < network->lanes.count)
        return kerb_lane_unshared(network, shape);
    float end = kerb_connection_is_shared(network, shape - network->lanes.count) ? -INFINITY : INFINITY;
    return (struct kerb_stretch){-end, end};
}

static double drift_on(const struct kerb_network *network, uint32_t shape)
{
    return shape < network->lanes.count &&
                   network->links.items[network->lanes.items[shape].link].lane_count > 1
               ? changing
               : 0;
}

static uint8_t use_of(const struct kerb_sweep *piece, struct kerb_stretch unshared)
{
    return (piece->to >= unshared.from && piece->from <= unshared.to ? KERB_SWEPT_IN_LANE : 0) |
           (piece->from < unshared.from + KERB_RUN_OUT || piece->to > unshared.to ? KERB_SWEPT_SHARED : 0);
}

static bool add_shape(struct kerb_sweeps *sweeps, uint32_t index)
{
    const struct kerb_network *network = sweeps->network;
    const struct kerb_shape *shape = kerb_shape_numbered(network, index);
    struct kerb_stretch unshared = unshared_part(network, index);
    double drift = drift_on(network, index);
    bool bicycles = kerb_shape_is_for_bicycles(network, index);
    const struct kerb_station *a = network->stations.items + shape->first_station;
    double longest = isfinite(unshared.from) || isfinite(unshared.to) ? gated_piece : longest_piece;
    for (const struct kerb_station *last = a + shape->station_count - 1; a < last; a++) {
        double length = a[1].position - a[0].position;
        double turn = a[1].heading - a[0].heading;
        struct kerb_vec run = {a[1].x - a[0].x, a[1].y - a[0].y};
        uint32_t parts =
            (uint32_t)ceil(kerb_max(length / longest, kerb_min(fabs(turn), 2 * KERB_PI) / widest_turn));
        for (uint32_t i = 0; i < parts; i++) {
            double share = (i + 0.5) / parts;
            struct kerb_sweep piece = {.at = kerb_along((struct kerb_vec){a->x, a->y}, run, share),
                                       .facing = kerb_facing(a->heading + share * turn),
                                       .from = (float)(a->position + length * i / parts),
                                       .to = (float)(a->position + length * (i + 1) / parts),
                                       .swing = (float)kerb_min(fabs(turn) / parts / 2, widest_turn),
                                       .level = (float)(a[0].level + share * (a[1].level - a[0].level)),
                                       .shape = index,
                                       .bicycles = bicycles};
            piece.drift = (float)(drift + fabs(kerb_cross(piece.facing, run)) / parts / 2);
            piece.use = use_of(&piece, unshared);
            if (!add_piece(sweeps, piece))
                return false;
        }
    }
    return true;
}

static bool add_bay(struct kerb_sweeps *sweeps, const struct kerb_bay *bay)
{
    const double pitch = 2;   /* m */
    const float drift = 0.4F; /* m, which covers bodies of other lengths */
    struct kerb_stretch reach = kerb_bay_reach(bay, 0);
    bool ok = true;
    for (int i = 0; ok && reach.from + i * pitch < reach.to; i++) {
        double middle = reach.from + (i + 0.5) * pitch;
        struct kerb_station at =
            kerb_shape_at(sweeps->network, &sweeps->network->lanes.items[bay->lane].shape, middle);
        struct kerb_vec centre = {at.x, at.y};
        kerb_bay_steer(bay, middle, KERB_LARGE_LENGTH / 2, &centre, &at.heading);
        ok = add_piece(sweeps,
                       (struct kerb_sweep){centre, kerb_facing(at.heading), (float)(middle - pitch / 2),
                                           (float)(middle + pitch / 2), .drift = drift, .level = at.level,
                                           .shape = bay->lane, .use = KERB_SWEPT_IN_LANE});
    }
    return ok;
}

/* Adds the part of the slides of a long vehicle whose middle lies on a shape that starts at the position
 * `start`. Out of lanes, vehicles keep to no sweep. */
static bool cut_slides(struct kerb_sweeps *sweeps, uint32_t shape, double start)
{
    double length = kerb_shape_numbered(sweeps->network, shape)->length;
    struct kerb_stretch unshared = unshared_part(sweeps->network, shape);
    unshared.to -= (float)KERB_LONG_APRON;
    double longest = isfinite(unshared.from) || isfinite(unshared.to) ? gated_piece : longest_piece;
    for (uint32_t i = 0; i < sweeps->slides.count; i++) {
        const struct kerb_slide *slide = &sweeps->slides.items[i];
        double from = kerb_max(slide->position - slide->reach - start, 0);
        double span = kerb_min(slide->position + slide->reach - start, length) - from;
        int parts = (int)ceil(span / longest);
        for (int part = 0; part < parts; part++) {
            double middle = from + span * (part + 0.5) / parts;
            struct kerb_sweep piece = {
                .at = kerb_along(slide->body.centre, slide->body.facing, start + middle - slide->position),
                .facing = slide->body.facing,
                .from = (float)(from + span * part / parts),
                .to = (float)(from + span * (part + 1) / parts),
                .drift = (float)drift_on(sweeps->network, shape),
                .level = slide->level,
                .half_length = (float)slide->body.half_length,
                .half_width = (float)slide->body.half_width,
                .shape = shape};
            piece.use = use_of(&piece, unshared);
            if (piece.use & KERB_SWEPT_IN_LANE && !add_piece(sweeps, piece))
                return false;
        }
    }
    return true;
}

/* The same for a lane that ends at the position `end`, and for all that leads to it as far back as the slides
 * begin. */
/* NOLINTNEXTLINE(misc-no-recursion): `depth` bounds it */
static bool cut_behind(struct kerb_sweeps *sweeps, uint32_t lane, double end, int depth)
{
    const struct kerb_network *network = sweeps->network;
    double first = sweeps->slides.items->position - sweeps->slides.items->reach;
    double start = end - network->lanes.items[lane].shape.length;
    bool ok = end <= first || cut_slides(sweeps, lane, start);
    for (uint32_t i = sweeps->arriving.first[lane];
         ok && depth > 0 && start > first && i < sweeps->arriving.first[lane + 1]; i++) {
        const struct kerb_connection *connection = &network->connections.items[sweeps->arriving.members[i]];
        ok = cut_slides(sweeps, network->lanes.count + sweeps->arriving.members[i],
                        start - connection->shape.length) &&
             cut_behind(sweeps, connection->from_lane, start - connection->shape.length, depth - 1);
    }
    return ok;
}

static bool add_long_shape(struct kerb_sweeps *sweeps, const struct kerb_long_rig *rig, uint32_t shape)
{
    const struct kerb_fineness fineness = {0.06F, 0.25F};
    const int most_junctions = 4; /* between the middle of a rig and its tractor */
    const struct kerb_network *network = sweeps->network;
    struct kerb_way way = kerb_way_of(network, rig, shape);
    sweeps->slides.count = 0;
    if (!kerb_envelope_add(&sweeps->slides, network, &rig->rig, &way,
                           kerb_own_stretch(network, &rig->rig, shape), fineness))
        return false;
    if (shape < network->lanes.count || sweeps->slides.count == 0)
        return cut_slides(sweeps, shape, 0);
    const struct kerb_connection *connection = &network->connections.items[shape - network->lanes.count];
    return cut_behind(sweeps, connection->from_lane, 0, most_junctions) && cut_slides(sweeps, shape, 0) &&
           cut_slides(sweeps, connection->to_lane, connection->shape.length);
}

static bool cut_shape(struct kerb_sweeps *sweeps, uint32_t shape)
{
    uint32_t first = sweeps->boxes.count;
    bool ok = begin_bunch(sweeps) && add_shape(sweeps, shape);
    for (const struct kerb_bay *bay = kerb_bays_from(sweeps->network, shape);
         ok && kerb_bay_is_on(sweeps->network, bay, shape); bay++)
        ok = add_bay(sweeps, bay);
    for (uint32_t i = 0; ok && i < sweeps->rigs.count && !kerb_shape_is_for_bicycles(sweeps->network, shape);
         i++)
        ok = add_long_shape(sweeps, &sweeps->rigs.items[i], shape);
    sweeps->bunches[shape] = (struct kerb_bunches){first, sweeps->boxes.count};
    return ok;
}

bool kerb_sweeps_open(struct kerb_sweeps *sweeps, const struct kerb_network *network,
                      const struct kerb_long_rigs *rigs)
{
    *sweeps = (struct kerb_sweeps){.network = network, .near_box = KERB_EMPTY_BOX};
    uint32_t count = network->lanes.count + network->connections.count;
    bool has_rigs = rigs && rigs->count > 0;
    if (has_rigs)
        sweeps->rigs = *rigs;
    if (!KERB_ALLOCATE(sweeps->shape_boxes, count) || !KERB_ALLOCATE(sweeps->bunches, count) ||
        !KERB_PUSH(sweeps->first_pieces, 0) ||
        (has_rigs && !kerb_arriving_connections(network, &sweeps->arriving)))
        return false;
    for (uint32_t i = 0; i < count; i++)
        sweeps->shape_boxes[i] =
            kerb_shape_box(network, kerb_shape_numbered(network, i), has_rigs ? rig_reach : body_reach);
    return kerb_grid_build(&sweeps->shape_grid, sweeps->shape_boxes, count, index_cell);
}

bool kerb_sweeps_build(struct kerb_sweeps *sweeps, const struct kerb_network *network,
                       const struct kerb_box *box, const struct kerb_long_rigs *rigs)
{
    bool ok = kerb_sweeps_open(sweeps, network, rigs);
    for (uint32_t shape = 0; ok && shape < network->lanes.count + network->connections.count; shape++)
        ok = (box && !kerb_boxes_meet(&sweeps->shape_boxes[shape], box)) || cut_shape(sweeps, shape);
    return ok;
}

void kerb_sweeps_free(struct kerb_sweeps *sweeps)
{
    kerb_grid_free(&sweeps->shape_grid);
    kerb_groups_free(&sweeps->arriving);
    void *arrays[] = {sweeps->shape_boxes,        sweeps->bunches,      sweeps->boxes.items,
                      sweeps->first_pieces.items, sweeps->pieces.items, sweeps->slides.items,
                      sweeps->found.items,        sweeps->near.items};
    for (uint32_t i = 0; i < KERB_COUNT_OF(arrays); i++)
        free(arrays[i]);
    *sweeps = (struct kerb_sweeps){0};
}

/* Fills sweeps->near with the bunches that meet a box, in an order that depends on the box alone. */
static void find_bunches(struct kerb_sweeps *sweeps, struct kerb_box box)
{
    sweeps->near.count = 0;
    sweeps->near_box = box;
    sweeps->failed |= !kerb_grid_find(&sweeps->shape_grid, &box, &sweeps->found);
    for (uint32_t i = 0; i < sweeps->found.count && !sweeps->failed; i++) {
        const struct kerb_bunches *bunches = &sweeps->bunches[sweeps->found.items[i]];
        sweeps->failed |= bunches->end == 0 && !cut_shape(sweeps, sweeps->found.items[i]);
        for (uint32_t k = bunches->first; k < bunches->end; k++)
            sweeps->failed |= kerb_boxes_meet(&box, &sweeps->boxes.items[k]) && !KERB_PUSH(sweeps->near, k);
    }
}

/* The same with others among them, and in any order. Questions come in runs about one place. */
static void recall_bunches(struct kerb_sweeps *sweeps, struct kerb_box box)
{
    const double margin = 12; /* m */
    if (!kerb_box_holds(&sweeps->near_box, &box))
        find_bunches(sweeps, kerb_box_grown(box, margin));
}

static struct kerb_vec seen_from(const struct kerb_sweep *piece, struct kerb_vec point)
{
    struct kerb_vec offset = kerb_minus(point, piece->at);
    return (struct kerb_vec){kerb_dot(piece->facing, offset), kerb_cross(piece->facing, offset)};
}

/* m from the strip's line to a body on the piece, or anything over the strip's radius. */
static inline double gap_to(const struct kerb_sweep *piece, enum kerb_size size,
                            const struct kerb_strip *strip)
{
    struct kerb_vec half = kerb_sweep_extent(piece, size);
    struct kerb_vec a = seen_from(piece, strip->from);
    struct kerb_vec b = seen_from(piece, strip->to);
    struct kerb_vec gap = {kerb_max(kerb_min(a.x, b.x), -kerb_max(a.x, b.x)) - half.x,
                           kerb_max(kerb_min(a.y, b.y), -kerb_max(a.y, b.y)) - half.y};
    if (gap.x > strip->radius || gap.y > strip->radius || piece->level < strip->low - KERB_LEVEL_GAP ||
        piece->level > strip->high + KERB_LEVEL_GAP)
        return INFINITY;
    struct kerb_vec run = kerb_minus(b, a);
    if (run.x == 0 && run.y == 0)
        return kerb_norm((struct kerb_vec){kerb_max(gap.x, 0), kerb_max(gap.y, 0)});
    if (gap.x <= 0 && gap.y <= 0 && fabs(kerb_cross(a, run)) <= half.x * fabs(run.y) + half.y * fabs(run.x))
        return 0;
    /* They do not cross, so they are nearest at an end of the one or a corner of the other. */
    double least = INFINITY;
    for (int i = 0; i < 4; i++) {
        struct kerb_vec end = i & 1 ? a : b;
        struct kerb_vec corner = {i & 1 ? half.x : -half.x, i & 2 ? half.y : -half.y};
        struct kerb_vec to_end = {kerb_max(fabs(end.x) - half.x, 0), kerb_max(fabs(end.y) - half.y, 0)};
        struct kerb_vec to_corner = kerb_minus(corner, kerb_along(a, run, kerb_nearest_share(a, b, corner)));
        least = kerb_min(least, kerb_min(kerb_dot(to_end, to_end), kerb_dot(to_corner, to_corner)));
    }
    return sqrt(least);
}

static bool touches(const struct kerb_sweep *piece, enum kerb_size size, const struct kerb_strip *strip)
{
    return gap_to(piece, size, strip) <= strip->radius;
}

static bool add_stretches(struct kerb_swept_list *list, const struct kerb_sweep *piece,
                          const struct kerb_strip *strip)
{
    uint32_t index = 0;
    while (index < list->count && list->items[index].shape != piece->shape)
        index++;
    if (index == list->count &&
        !KERB_PUSH(*list, (struct kerb_swept){piece->shape,
                                              {KERB_EMPTY_STRETCH, KERB_EMPTY_STRETCH, KERB_EMPTY_STRETCH}}))
        return false;
    double length = piece->to - piece->from;
    uint32_t parts = (uint32_t)kerb_max(ceil(length / fine_step), 1);
    for (uint32_t i = 0; i < parts; i++) {
        struct kerb_sweep part = *piece;
        part.at = kerb_along(piece->at, piece->facing, length * ((i + 0.5) / parts - 0.5));
        part.from = (float)(piece->from + length * i / parts);
        part.to = (float)(piece->from + length * (i + 1) / parts);
        int least = piece->half_length > 0 ? KERB_LONG : KERB_SMALL;
        for (int size = KERB_LONG;
             size >= least && (size == KERB_LARGE || touches(&part, (enum kerb_size)size, strip)); size--) {
            struct kerb_stretch *stretch = &list->items[index].stretches[size];
            *stretch =
                kerb_stretch_is_empty(*stretch)
                    ? (struct kerb_stretch){part.from, part.to}
                    : (struct kerb_stretch){fminf(stretch->from, part.from), fmaxf(stretch->to, part.to)};
        }
    }
    return true;
}

unsigned kerb_sweeps_list(struct kerb_sweeps *sweeps, const struct kerb_strip *strip,
                          struct kerb_swept_list *list)
{
    struct kerb_box box = kerb_strip_box(strip);
    (list ? find_bunches : recall_bunches)(sweeps, box);
    unsigned use = 0;
    for (uint32_t i = 0; i < sweeps->near.count && !sweeps->failed; i++) {
        const uint32_t *first = &sweeps->first_pieces.items[sweeps->near.items[i]];
        if (!kerb_boxes_meet(&box, &sweeps->boxes.items[sweeps->near.items[i]]))
            continue;
        for (const struct kerb_sweep *piece = sweeps->pieces.items + first[0];
             piece < sweeps->pieces.items + first[1]; piece++) {
            if ((list || piece->use & ~use) && touches(piece, KERB_LARGE, strip)) {
                use |= piece->use;
                sweeps->failed |= list && !add_stretches(list, piece, strip);
            }
        }
    }
    return sweeps->failed ? KERB_SWEPT_IN_LANE | KERB_SWEPT_SHARED : use;
}

double kerb_sweeps_gap(struct kerb_sweeps *sweeps, const struct kerb_strip *strip, unsigned uses)
{
    struct kerb_box box = kerb_strip_box(strip);
    recall_bunches(sweeps, box);
    struct kerb_strip clear = *strip;
    for (uint32_t i = 0; i < sweeps->near.count && clear.radius > 0 && !sweeps->failed; i++) {
        const uint32_t *first = &sweeps->first_pieces.items[sweeps->near.items[i]];
        if (!kerb_boxes_meet(&box, &sweeps->boxes.items[sweeps->near.items[i]]))
            continue;
        for (const struct kerb_sweep *piece = sweeps->pieces.items + first[0];
             piece < sweeps->pieces.items + first[1]; piece++)
            if (piece->use & uses)
                clear.radius = kerb_min(clear.radius, gap_to(piece, KERB_LARGE, &clear));
    }
    return sweeps->failed ? 0 : clear.radius;
}

struct kerb_box kerb_shape_box(const struct kerb_network *network, const struct kerb_shape *shape,
                               double reach)
{
    struct kerb_box box = KERB_EMPTY_BOX;
    for (uint32_t i = shape->first_station; i < shape->first_station + shape->station_count; i++)
        kerb_box_include(&box, (struct kerb_vec){network->stations.items[i].x, network->stations.items[i].y},
                         reach);
    return box;
}
