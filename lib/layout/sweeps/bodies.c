#include "layout/bodies.h"

static const float near_junction = 18;      /* m from a lane's end */
static const float connection_turn = 0.22F; /* rad that one pose stands for */
static const float level_step = 0.125F;
static const float most_parts = 64; /* of one segment */

/* What is the same for all the poses of a stretch. */
struct tracing {
    float turn;     /* rad, the most of one pose */
    float offset;   /* m */
    float junction; /* that of the poses which reach into `near` */
    struct kerb_stretch near;
};

void kerb_pieces_begin(struct pieces *pieces, uint32_t shape, const struct kerb_stretch *ranges)
{
    pieces->draft.count = 0;
    pieces->draft.owner = shape;
    pieces->draft.bicycles = kerb_shape_is_for_bicycles(pieces->network, shape);
    pieces->winding = 0;
    pieces->first = pieces->done.count;
    for (int size = 0; size < KERB_STORED_SIZES; size++)
        pieces->draft.ranges[size] = ranges ? ranges[size] : (struct kerb_stretch){-INFINITY, INFINITY};
}

static bool finish_draft(struct pieces *pieces)
{
    if (pieces->draft.count == 0)
        return true;
    if (!KERB_RESERVE(pieces->done, (size_t)pieces->done.count + 1))
        return false;
    pieces->kernels->finish(&pieces->draft, &pieces->done.items[pieces->done.count++]);
    pieces->draft.count = 0;
    return true;
}

static inline float lesser(float a, float b)
{
    return a < b ? a : b;
}

static inline float greater(float a, float b)
{
    return a > b ? a : b;
}

bool kerb_pieces_end(struct pieces *pieces)
{
    if (!finish_draft(pieces))
        return false;
    float curvature = 0;
    float slip = 0;
    for (uint32_t i = pieces->first; i < pieces->done.count; i++) {
        curvature = greater(curvature, pieces->done.items[i].curvature);
        slip = greater(slip, pieces->done.items[i].slip);
    }
    for (uint32_t i = pieces->first; i < pieces->done.count; i++) {
        pieces->done.items[i].winding = pieces->winding;
        pieces->done.items[i].curvature = curvature;
        pieces->done.items[i].slip = slip;
    }
    return true;
}

/* Adds the part of the segment that begins at station `a` which lies between two positions. */
static inline bool add_segment(struct pieces *pieces, const struct tracing *tracing,
                               const struct kerb_station *a, float from, float to)
{
    struct draft *draft = &pieces->draft;
    float per_metre = 1 / (a[1].position - a[0].position);
    float turn = a[1].heading - a[0].heading;
    float rise = a[1].level - a[0].level;
    float run_x = (float)(a[1].x - a[0].x);
    float run_y = (float)(a[1].y - a[0].y);
    float half = (to - from) * per_metre / 2; /* of the segment, as a share */
    float share = (from - a[0].position) * per_metre;
    float excess = 2 * half * greater(fabsf(turn) / tracing->turn, fabsf(rise) / level_step);
    float slide = (to - from) / 2;
    pieces->winding += 2 * half * fabsf(turn);
    int parts = 1;
    if (excess > 1) {
        parts += (int)lesser(excess, most_parts);
        half /= (float)parts;
        slide /= (float)parts;
    }
    for (int part = 0; part < parts; part++) {
        if (draft->count == PIECE_POSES && !finish_draft(pieces))
            return false;
        float middle = share + (float)(2 * part + 1) * half;
        float position = from + (float)(2 * part + 1) * slide;
        struct kerb_vec at = {a[0].x + middle * (a[1].x - a[0].x), a[0].y + middle * (a[1].y - a[0].y)};
        uint32_t i = draft->count++;
        if (i == 0)
            draft->origin = at;
        draft->x[i] = (float)(at.x - draft->origin.x);
        draft->y[i] = (float)(at.y - draft->origin.y);
        draft->run_x[i] = half * run_x;
        draft->run_y[i] = half * run_y;
        draft->heading[i] = a[0].heading + middle * turn;
        draft->swing[i] = half * fabsf(turn);
        draft->position[i] = position + tracing->offset;
        draft->slide[i] = slide;
        draft->level[i] = a[0].level + middle * rise;
        bool near = position + slide > tracing->near.from && position - slide < tracing->near.to;
        draft->junction[i] = near ? tracing->junction : NAN;
    }
    return true;
}

static bool add_stretch(struct pieces *pieces, const struct tracing *tracing, const struct kerb_shape *shape,
                        struct kerb_stretch stretch)
{
    if (stretch.from >= stretch.to)
        return true;
    const struct kerb_station *a = pieces->network->stations.items + shape->first_station;
    const struct kerb_station *last = a + shape->station_count - 1;
    for (a += stretch.from > 0 ? kerb_shape_segment(pieces->network, shape, stretch.from) : 0;
         a < last && a->position < stretch.to; a++)
        if (!add_segment(pieces, tracing, a, greater(a[0].position, stretch.from),
                         lesser(a[1].position, stretch.to)))
            return false;
    return true;
}

bool kerb_pieces_add_lane(struct pieces *pieces, uint32_t lane, struct kerb_stretch stretch, float offset)
{
    const struct kerb_network *network = pieces->network;
    const struct kerb_shape *shape = &network->lanes.items[lane].shape;
    const struct kerb_link *link = &network->links.items[network->lanes.items[lane].link];
    const struct tracing head = {pieces->lane_turn, offset, (float)link->from, {0, near_junction}};
    const struct tracing tail = {
        pieces->lane_turn, offset, (float)link->to, {shape->length - near_junction, shape->length}};
    float middle = shape->length / 2;
    return add_stretch(pieces, &head, shape,
                       (struct kerb_stretch){stretch.from, lesser(stretch.to, middle)}) &&
           add_stretch(pieces, &tail, shape,
                       (struct kerb_stretch){greater(stretch.from, middle), stretch.to});
}

bool kerb_pieces_add_connection(struct pieces *pieces, uint32_t connection)
{
    const struct kerb_network *network = pieces->network;
    const struct kerb_connection *own = &network->connections.items[connection];
    uint32_t junction = network->links.items[network->lanes.items[own->from_lane].link].to;
    const struct tracing tracing = {connection_turn, 0, (float)junction, {-INFINITY, INFINITY}};
    return add_stretch(pieces, &tracing, &own->shape, (struct kerb_stretch){0, own->shape.length});
}

static struct kerb_vec point_on(const struct kerb_station *a, float position)
{
    return kerb_between((struct kerb_vec){a[0].x, a[0].y}, (struct kerb_vec){a[1].x, a[1].y},
                        (position - a[0].position) / (a[1].position - a[0].position));
}

void kerb_bodies_bound(const struct kerb_network *network, const struct kerb_shape *shape,
                       struct kerb_stretch stretch, double reach, struct kerb_box *box)
{
    const struct kerb_station *a = network->stations.items + shape->first_station;
    const struct kerb_station *last = a + shape->station_count - 1;
    a += stretch.from > 0 ? kerb_shape_segment(network, shape, stretch.from) : 0;
    struct kerb_box centres = KERB_EMPTY_BOX;
    kerb_box_include(&centres, point_on(a, stretch.from), 0);
    for (; a + 1 < last && a[1].position < stretch.to; a++)
        kerb_box_include(&centres, (struct kerb_vec){a[1].x, a[1].y}, 0);
    kerb_box_include(&centres, point_on(a, stretch.to), 0);
    kerb_box_include(box, (struct kerb_vec){centres.west, centres.south}, reach);
    kerb_box_include(box, (struct kerb_vec){centres.east, centres.north}, reach);
}
