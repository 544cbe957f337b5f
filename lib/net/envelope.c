#include "net/envelope.h"

static const double near_junction = 18;  /* m from a lane's end */
static const double level_step = 0.13;   /* within one slide */
static const double coarsest_turn = 0.2; /* rad within one slide, for a rig that is much bent */
static const double bend_share = 0.25; /* of its bend that a slide may turn, as it then sweeps wide anyway */

/* m by which a body can stray between two steps of the towing. */
static const double rigid_margin = 0.01;
static const double trailer_margin = 0.04;

enum {
    MOST_STEPS = 12 /* of one slide */
};

enum part {
    LEADER,
    TRAILER,
    OUTLINE
};

struct step {
    struct kerb_stance stances[2];
    double position; /* m, of the middle */
    double spread;   /* rad between the two trailers */
};

struct tracing {
    struct kerb_slides *slides;
    const struct kerb_network *network;
    const struct kerb_rig *rig;
    const struct kerb_way *way;
    struct step steps[MOST_STEPS]; /* of the slides in hand */
    uint32_t count;
};

/* Gives a slide the level and the junction of a position on the way. */
static void locate(const struct tracing *tracing, double position, struct kerb_slide *slide)
{
    const struct kerb_network *network = tracing->network;
    const uint32_t *shape = tracing->way->shapes;
    position -= tracing->way->start;
    for (; shape + 1 < tracing->way->shapes + tracing->way->count &&
           position > kerb_shape_numbered(network, *shape)->length;
         shape++)
        position -= kerb_shape_numbered(network, *shape)->length;
    const struct kerb_shape *own = kerb_shape_numbered(network, *shape);
    bool on_connection = *shape >= network->lanes.count;
    uint32_t lane =
        on_connection ? network->connections.items[*shape - network->lanes.count].from_lane : *shape;
    const struct kerb_link *link = &network->links.items[network->lanes.items[lane].link];
    bool at_head = !on_connection && position < own->length / 2;
    bool near = on_connection || (at_head ? position : own->length - position) - slide->reach < near_junction;
    slide->junction = near ? (float)(at_head ? link->from : link->to) : NAN;
    slide->level = kerb_shape_at(network, own, position).level;
}

/* A part of the rig, with its trailer `share` of the way from the one extreme to the other. */
static struct kerb_rectangle body_at(const struct kerb_rig *rig, const struct step *step, enum part part,
                                     double share)
{
    struct kerb_stance stance = step->stances[share > 0];
    if (share > 0 && share < 1) {
        struct kerb_vec turn = kerb_facing(share * step->spread);
        struct kerb_vec first = step->stances[0].trailing;
        stance.trailing =
            kerb_along((struct kerb_vec){first.x * turn.x, first.y * turn.x}, kerb_left_of(first), turn.y);
    }
    return part == LEADER    ? kerb_rig_leader(rig, &stance)
           : part == TRAILER ? kerb_rig_trailer(rig, &stance)
                             : kerb_rig_outline(rig, &stance);
}

/* Each of the rows has a body for each step. The first two give the facing. `slide` lacks only its body. */
static bool add_slide(const struct tracing *tracing, struct kerb_slide slide,
                      const struct kerb_rectangle *const *sides, int side_count, double margin)
{
    uint32_t last = tracing->count - 1;
    struct kerb_vec facing = {0, 0};
    for (int side = 0; side < 2; side++) {
        const struct kerb_rectangle *row = sides[side];
        facing = kerb_along(kerb_along(facing, row[0].facing, row->half_length), row[last].facing,
                            row->half_length);
        facing = kerb_along(facing, kerb_minus(row[last].centre, row[0].centre), 1);
    }
    facing = kerb_unit(facing);
    struct kerb_vec origin = sides[0]->centre;
    struct kerb_vec low = {INFINITY, INFINITY};
    struct kerb_vec high = {-INFINITY, -INFINITY};
    for (int side = 0; side < side_count; side++) {
        for (uint32_t i = 0; i <= last; i++) {
            const struct kerb_rectangle *body = &sides[side][i];
            struct kerb_vec offset = kerb_minus(body->centre, origin);
            double aligned = fabs(kerb_dot(facing, body->facing));
            double skew = fabs(kerb_cross(facing, body->facing));
            struct kerb_vec at = {kerb_dot(facing, offset) - (tracing->steps[i].position - slide.position),
                                  kerb_cross(facing, offset)};
            struct kerb_vec half = {body->half_length * aligned + body->half_width * skew,
                                    body->half_length * skew + body->half_width * aligned};
            low = (struct kerb_vec){kerb_min(low.x, at.x - half.x), kerb_min(low.y, at.y - half.y)};
            high = (struct kerb_vec){kerb_max(high.x, at.x + half.x), kerb_max(high.y, at.y + half.y)};
        }
    }
    slide.body =
        (struct kerb_rectangle){kerb_along(kerb_along(origin, facing, (low.x + high.x) / 2),
                                           kerb_left_of(facing), (low.y + high.y) / 2),
                                facing, (high.x - low.x) / 2 + margin, (high.y - low.y) / 2 + margin};
    return KERB_PUSH(*tracing->slides, slide);
}

/* The bends that the trailer may have are cut into a fan of slices, each at most `turn` rad wide. */
static bool add_part(const struct tracing *tracing, enum part part, struct kerb_slide slide, double turn)
{
    const double sagitta = 1.0 / 8; /* of an arc, as a share of its radius times the square of its angle */
    double spread = 0;
    for (uint32_t i = 0; part != LEADER && i < tracing->count; i++)
        spread = kerb_max(spread, fabs(tracing->steps[i].spread));
    int slices = (int)ceil(spread / turn);
    double width = slices > 0 ? spread / slices : 0;
    double margin =
        part == LEADER ? rigid_margin : trailer_margin + sagitta * tracing->rig->length * width * width;
    struct kerb_rectangle rows[2][MOST_STEPS];
    for (int edge = 0; edge <= slices; edge++) {
        for (uint32_t i = 0; i < tracing->count; i++)
            rows[edge % 2][i] =
                body_at(tracing->rig, &tracing->steps[i], part, edge > 0 ? (double)edge / slices : 0);
        const struct kerb_rectangle *const sides[2] = {rows[0], rows[slices > 0]};
        if ((edge > 0 || slices == 0) && !add_slide(tracing, slide, sides, slices > 0 ? 2 : 1, margin))
            return false;
    }
    return true;
}

/* The sine of the greater of its two bends. */
static double sharpest_bend(const struct kerb_stance stances[2])
{
    return kerb_max(fabs(kerb_cross(stances[0].leading, stances[0].trailing)),
                    fabs(kerb_cross(stances[1].leading, stances[1].trailing)));
}

/* One slide for all the parts, which is hardly wider than three if the rig is nearly straight. */
static bool add_whole(const struct tracing *tracing, struct kerb_slide slide)
{
    const enum part parts[] = {OUTLINE, OUTLINE, TRAILER, TRAILER, LEADER};
    struct kerb_rectangle rows[KERB_COUNT_OF(parts)][MOST_STEPS];
    const struct kerb_rectangle *sides[KERB_COUNT_OF(parts)];
    for (uint32_t row = 0; row < KERB_COUNT_OF(parts); row++) {
        for (uint32_t i = 0; i < tracing->count; i++)
            rows[row][i] = body_at(tracing->rig, &tracing->steps[i], parts[row], row % 2);
        sides[row] = rows[row];
    }
    return add_slide(tracing, slide, sides, KERB_COUNT_OF(parts), trailer_margin);
}

/* Turns the steps in hand into slides, and keeps the last to begin the next. */
static bool add_slides(struct tracing *tracing, double turn)
{
    if (tracing->count < 2)
        return true;
    double from = tracing->steps[0].position;
    double to = tracing->steps[tracing->count - 1].position;
    struct kerb_slide slide = {.position = (float)((from + to) / 2), .reach = (float)((to - from) / 2)};
    locate(tracing, slide.position + kerb_rig_lead(tracing->rig), &slide);
    struct kerb_slide behind = slide;
    double bend = 0;
    for (uint32_t i = 0; i < tracing->count; i++)
        bend = kerb_max(bend, sharpest_bend(tracing->steps[i].stances));
    bool ok;
    if (kerb_rig_bends(tracing->rig)) {
        locate(tracing, slide.position, &behind);
        ok = bend < turn && behind.level == slide.level
                 ? add_whole(tracing, behind)
                 : add_part(tracing, LEADER, slide, turn) && add_part(tracing, TRAILER, behind, turn) &&
                       add_part(tracing, OUTLINE, behind, turn);
    } else {
        ok = add_part(tracing, LEADER, slide, turn);
    }
    tracing->steps[0] = tracing->steps[tracing->count - 1];
    tracing->count = 1;
    return ok;
}

static void note_step(struct tracing *tracing, const struct kerb_towing *towing, double start)
{
    const struct kerb_stance *stances = towing->stances;
    tracing->steps[tracing->count++] =
        (struct step){{stances[0], stances[1]},
                      start + towing->position - kerb_rig_lead(tracing->rig),
                      kerb_slight_turn(stances[0].trailing, stances[1].trailing)};
}

/* Whether a slide that began at a step would be too loose if it went on to here. */
static bool strays(const struct step *first, const struct kerb_towing *towing, double length, double turn)
{
    const struct kerb_stance *now = towing->stances;
    double turned = fabs(kerb_cross(first->stances[0].leading, now[0].leading));
    for (int i = 0; i < 2; i++)
        turned = kerb_max(turned, fabs(kerb_cross(first->stances[i].trailing, now[i].trailing)));
    double aside =
        fabs(kerb_cross(first->stances[0].leading, kerb_minus(now[0].centre, first->stances[0].centre)));
    return turned > turn || aside > turn * length / 2;
}

/* Follows the leading unit up to `end` m along a shape that starts at the position `start`. */
static bool trace(struct tracing *tracing, struct kerb_towing *towing, double start, double end,
                  double fine_turn)
{
    const struct kerb_rig *rig = tracing->rig;
    double level = towing->level;
    double turn = fine_turn;
    tracing->count = 0;
    note_step(tracing, towing, start);
    while (towing->position < end) {
        double bend = sharpest_bend(towing->stances);
        double last_level = towing->level;
        turn = kerb_clamp(bend_share * bend, fine_turn, kerb_max(fine_turn, coarsest_turn));
        /* A trailer turns by the sine of its bend in each wheelbase. */
        (void)kerb_towing_step(
            towing, bend > turn ? kerb_min(end, towing->position + turn / 2 * rig->wheelbase / bend) : end);
        if (tracing->count == MOST_STEPS || fabs(towing->level - level) > level_step ||
            strays(tracing->steps, towing, rig->length, turn)) {
            if (!add_slides(tracing, turn))
                return false;
            level = last_level;
        }
        note_step(tracing, towing, start);
    }
    return add_slides(tracing, turn);
}

bool kerb_envelope_add(struct kerb_slides *slides, const struct kerb_network *network,
                       const struct kerb_rig *rig, const struct kerb_way *way, struct kerb_stretch stretch,
                       struct kerb_fineness fineness)
{
    struct tracing tracing = {.slides = slides, .network = network, .rig = rig, .way = way};
    struct kerb_bends bends = way->bends;
    double start = way->start;
    for (uint32_t i = 0; i < way->count && !kerb_bends_are_empty(bends); i++) {
        double length = kerb_shape_numbered(network, way->shapes[i])->length;
        bool on_lane = way->shapes[i] < network->lanes.count;
        double from = kerb_max(stretch.from + kerb_rig_lead(rig) - start, 0);
        from = length - from < rigid_margin && i + 1 < way->count ? length : from;
        double to = stretch.to + kerb_rig_lead(rig) - start;
        if (i + 1 < way->count) {
            from = kerb_min(from, length);
            to = kerb_min(to, length);
        }
        if (to < from)
            break;
        if (i == 0 && way->count > 1 && from >= length) {
            bends = way->leaving;
            start += length;
            continue;
        }
        struct kerb_towing towing = kerb_towing_from(network, rig, way->shapes[i], bends, from);
        /* The halves of a lane are near different junctions. */
        double turn = on_lane ? fineness.on_lanes : fineness.on_connections;
        if ((on_lane &&
             !trace(&tracing, &towing, start, kerb_min(to, length / 2 + kerb_rig_lead(rig)), turn)) ||
            !trace(&tracing, &towing, start, to, turn))
            return false;
        bends = kerb_towing_bends(&towing);
        start += length;
    }
    return true;
}

struct kerb_way kerb_way_of(const struct kerb_network *network, const struct kerb_long_rig *rig,
                            uint32_t shape)
{
    const struct kerb_bend_map *map = rig ? &rig->map : NULL;
    const struct kerb_bends straight = {0, 0};
    if (shape < network->lanes.count)
        return (struct kerb_way){{shape}, 1, 0, map ? map->entering[shape] : straight, straight};
    const struct kerb_connection *connection = &network->connections.items[shape - network->lanes.count];
    struct kerb_way way = {{connection->from_lane, shape, connection->to_lane},
                           KERB_MOST_WAY_SHAPES,
                           -network->lanes.items[connection->from_lane].shape.length,
                           straight,
                           straight};
    if (map) {
        bool open = kerb_connection_access(network, connection) & rig->kinds;
        way.bends = open ? map->entering[connection->from_lane] : KERB_NO_BENDS;
        way.leaving = map->leaving[connection->from_lane];
    }
    return way;
}

struct kerb_stretch kerb_own_stretch(const struct kerb_network *network, const struct kerb_rig *rig,
                                     uint32_t shape)
{
    float half_length = (float)rig->length / 2;
    if (shape < network->lanes.count)
        return (struct kerb_stretch){half_length, network->lanes.items[shape].shape.length};
    const struct kerb_connection *connection = &network->connections.items[shape - network->lanes.count];
    return (struct kerb_stretch){
        (float)-kerb_rig_lead(rig),
        connection->shape.length +
            fminf(half_length, network->lanes.items[connection->to_lane].shape.length)};
}
