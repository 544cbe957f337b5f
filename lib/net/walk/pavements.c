/* Lays each street as a ladder: a pavement on each side, and rungs on which to cross. The first and the last
 * rung lie ahead of the stop lines, and the ends of neighbouring ladders are joined round each junction. */
#include "net/walk/laying.h"

#include <stdlib.h>

static const double rung_spacing = 8;   /* m at most */
static const double kerb_to_line = 1.1; /* m from a lane's edge to the middle of its pavement */
static const double widest_setback = 5; /* m more, where vehicles swing out */
static const double corner_slack =
    1.5; /* m of that, at an end, beyond which it is set back from the junction too */
static const double crossing_ahead = 2; /* m from a stop line */
static const double bumper_room = 1.3;  /* m from a waiting vehicle, at least */
static const double junction_depth = 8; /* m beyond an end rung within which a mapped crossing is at it */
static const double signals_reach = 25; /* m from signals within which a signal crossing is theirs */
static const double fastest_paved = 20; /* m/s: a trunk road with a higher limit has no pavement */
static const double index_cell = 64;    /* m */
static const double lane_dread = 5;     /* m of walking, for each lane crossed unaided */
static const double class_dread = 5;    /* m, for each class above residential */
static const double signal_dread = 15;  /* m */

enum {
    RIGHT,
    LEFT,
    NO_WALKWAY = -1,
    NO_CROSSING = -1,
    MOST_LANES_UNAIDED = 4,
    CORNER_RUNGS = 3 /* from an end, among which its corner is found */
};

struct rung {
    struct kerb_station station; /* on the kerbside lane */
    uint32_t nodes[2];           /* or KERB_NONE */
    int crossing;                /* enum kerb_walkway_type, or NO_CROSSING */
    int backwards; /* at an end of the street, 1 or -1 along it away from the junction; else 0 */
    bool mapped;
    bool set_back; /* a node is off its line */
};

struct street {
    const struct kerb_link *link;
    const struct kerb_shape *shape;
    uint32_t lanes;
    double edges[2]; /* m to the left of the kerbside lane */
    int types[2];    /* enum kerb_walkway_type, or NO_WALKWAY */
};

/* One end of a ladder, as seen from its junction. */
struct arm {
    uint32_t junction, order;
    double bearing;
    uint32_t nodes[2];
};

struct work {
    struct laying *laying;
    const struct kerb_network *network;
    struct kerb_grid crossings;
    struct KERB_ARRAY(struct rung) rungs;
    struct KERB_ARRAY(struct arm) arms;
};

static int side_type(const struct kerb_edge *edge, enum kerb_pavement tag, bool median)
{
    if (tag == KERB_PAVEMENT_PRESENT)
        return KERB_WALKWAY_PAVEMENT;
    if (tag == KERB_PAVEMENT_SEPARATE)
        return KERB_WALKWAY_VERGE;
    if (!((edge->directions[0].access | edge->directions[1].access) & KERB_KIND_BIT(KERB_PEDESTRIAN)) ||
        (median && edge->flags & KERB_EDGE_ROUNDABOUT))
        return NO_WALKWAY;
    if (tag == KERB_PAVEMENT_ABSENT)
        return edge->road_class >= KERB_TERTIARY ? KERB_WALKWAY_VERGE : NO_WALKWAY;
    double limit = kerb_max(edge->directions[0].speed_limit, edge->directions[1].speed_limit);
    if (edge->road_class <= KERB_PRIMARY && edge->level < 0)
        return NO_WALKWAY;
    bool bare = (edge->road_class <= KERB_TRUNK && limit > fastest_paved) ||
                (median && edge->road_class <= KERB_SECONDARY) || edge->road_class == KERB_SERVICE;
    return bare ? KERB_WALKWAY_VERGE : KERB_WALKWAY_PAVEMENT;
}

static struct street street_of(const struct kerb_world *world, const struct kerb_link *link)
{
    const struct kerb_network *network = &world->network;
    struct street street = {link, &network->lanes.items[link->first_lane].shape, .lanes = link->lane_count};
    if (link->opposite != KERB_NONE && !(link->flags & KERB_LINK_SINGLE_TRACK))
        street.lanes += network->links.items[link->opposite].lane_count;
    uint32_t arc = network->link_arcs.items[link->first_arc + link->arc_count / 2];
    const struct kerb_edge *edge = &world->graph.edges.items[arc / 2];
    struct kerb_pavement_tag tag = kerb_pavements_of(&world->footways, edge->source_id);
    int kerbside = world->graph.side == KERB_DRIVE_RIGHT ? RIGHT : LEFT;
    for (int side = RIGHT; side <= LEFT; side++) {
        street.edges[side] =
            (side == LEFT ? 1.0 : -1.0) * link->lane_width * (side == kerbside ? 0.5 : street.lanes - 0.5);
        street.types[side] =
            side_type(edge, (side == LEFT) == (arc % 2 == KERB_FORWARD) ? tag.left : tag.right,
                      side != kerbside && link->opposite == KERB_NONE);
    }
    return street;
}

static struct kerb_vec beside(const struct kerb_station *station, double left)
{
    return kerb_along((struct kerb_vec){station->x, station->y}, kerb_left_of(kerb_facing(station->heading)),
                      left);
}

/* m beyond the end of a link at which a crossing is clear of whoever waits there. */
static double room_ahead(const struct kerb_network *network, uint32_t link)
{
    double ahead = crossing_ahead;
    const struct kerb_link *own = link == KERB_NONE ? NULL : &network->links.items[link];
    for (uint32_t i = 0; own && i < own->lane_count; i++) {
        const struct kerb_lane *lane = &network->lanes.items[own->first_lane + i];
        struct kerb_stretch storage = lane->storage[KERB_STORAGE_SMALL_ALONE];
        if (!kerb_stretch_is_empty(storage))
            ahead = kerb_max(ahead, storage.to - lane->shape.length + KERB_SMALL_LENGTH / 2 + bumper_room);
    }
    return ahead;
}

/* Between two streets end to end, both ladders end on one line. */
static struct rung end_rung(const struct work *work, const struct street *street, bool last)
{
    const struct kerb_network *network = work->network;
    const struct kerb_junction *junction =
        &network->junctions.items[last ? street->link->to : street->link->from];
    double ahead = junction->flags & KERB_JUNCTION_JOINT && junction->connection_count > 0
                       ? network->connections.items[junction->first_connection].shape.length / 2
                       : room_ahead(network, last ? (uint32_t)(street->link - network->links.items)
                                                  : street->link->opposite);
    ahead = kerb_min(ahead, junction_depth) * (last ? 1 : -1);
    struct rung rung = {kerb_shape_at(network, street->shape, last ? street->shape->length : 0),
                        .crossing =
                            junction->controller == KERB_NONE ? KERB_WALKWAY_UNMARKED : KERB_WALKWAY_SIGNAL};
    rung.backwards = last ? -1 : 1;
    rung.station.x += ahead * cosf(rung.station.heading);
    rung.station.y += ahead * sinf(rung.station.heading);
    return rung;
}

/* Makes the nearest rung the crossing, if that is on this street. */
static void place_crossing(struct work *work, const struct street *street,
                           const struct kerb_mapped_crossing *crossing)
{
    struct kerb_vec at = kerb_foot_place(crossing->at);
    double middle = (street->edges[RIGHT] + street->edges[LEFT]) / 2;
    struct rung *first = work->rungs.items;
    struct rung *last = first + work->rungs.count - 1;
    struct rung *rung = first;
    for (struct rung *other = first; other <= last; other++)
        if (kerb_distance(beside(&other->station, middle), at) <
            kerb_distance(beside(&rung->station, middle), at))
            rung = other;
    struct kerb_vec offset = kerb_minus(at, beside(&rung->station, middle));
    double ahead = kerb_dot(kerb_facing(rung->station.heading), offset);
    double position = rung->station.position;
    bool signalled =
        (first->crossing == KERB_WALKWAY_SIGNAL && position < signals_reach) ||
        (last->crossing == KERB_WALKWAY_SIGNAL && position > street->shape->length - signals_reach);
    if (fabs(kerb_cross(kerb_facing(rung->station.heading), offset)) > street->edges[LEFT] - middle ||
        fabs(ahead) > junction_depth || rung->crossing == KERB_WALKWAY_SIGNAL ||
        (signalled && crossing->type == KERB_CROSSING_SIGNAL))
        return;
    if (rung > first && rung < last && !rung->mapped)
        rung->station = kerb_shape_at(work->network, street->shape, position + ahead);
    rung->mapped = true;
    if (rung->crossing != KERB_WALKWAY_ZEBRA)
        rung->crossing =
            crossing->type == KERB_CROSSING_UNMARKED ? KERB_WALKWAY_UNMARKED : KERB_WALKWAY_ZEBRA;
}

/* False if the street is to be left out. */
static bool space_rungs(struct work *work, const struct street *street)
{
    struct laying *laying = work->laying;
    uint32_t gaps = (uint32_t)ceil(street->shape->length / rung_spacing);
    laying->failed |= !KERB_RESIZE(work->rungs, gaps + 1);
    struct kerb_box box = KERB_EMPTY_BOX;
    for (uint32_t i = 0; i <= gaps && !laying->failed; i++) {
        struct rung *rung = &work->rungs.items[i];
        if (i == 0 || i == gaps)
            *rung = end_rung(work, street, i == gaps);
        else
            *rung = (struct rung){
                kerb_shape_at(work->network, street->shape, (double)street->shape->length * i / gaps),
                .crossing =
                    i % 2 == 0 && street->lanes <= MOST_LANES_UNAIDED ? KERB_WALKWAY_UNMARKED : NO_CROSSING};
        kerb_box_include(&box, beside(&rung->station, 0), signals_reach);
    }
    if (laying->failed || !kerb_boxes_meet(&box, &laying->box))
        return false;
    laying->failed |= !kerb_grid_find(&work->crossings, &box, &laying->found);
    for (uint32_t i = 0; i < laying->found.count; i++)
        place_crossing(work, street, &laying->world->footways.crossings.items[laying->found.items[i]]);
    return !laying->failed;
}

static uint32_t lay_node(struct laying *laying, const struct street *street, struct rung *rung, int side)
{
    const struct kerb_station *station = &rung->station;
    const double inward_step = 0.5; /* m */
    double sign = side == LEFT ? 1 : -1;
    double left = street->edges[side] + sign * kerb_to_line;
    struct kerb_walk_node node = {.z = station->z, .low = station->level, .high = station->level};
    /* A shared street may be narrower between its walls than a street with pavements. */
    bool shared = kerb_shared_link_of(&laying->world->network,
                                      (uint32_t)(street->link - laying->world->network.links.items));
    for (uint32_t i = 0; shared && i * inward_step < street->link->lane_width + kerb_to_line; i++) {
        node.at = beside(station, left - sign * i * inward_step);
        if (kerb_laying_fits(laying, &node) && node.ground != KERB_NONE)
            return kerb_laying_add(laying, node);
    }
    node.at = beside(station, left);
    if (street->types[side] == NO_WALKWAY)
        return KERB_NONE;
    struct kerb_vec outwards = kerb_facing(station->heading + sign * KERB_PI / 2);
    if (kerb_laying_push(laying, &node, outwards, rung->backwards ? corner_slack : widest_setback))
        return kerb_laying_add(laying, node);
    rung->set_back = rung->backwards != 0;
    struct kerb_vec aslant = kerb_unit(kerb_along(outwards, kerb_facing(station->heading), rung->backwards));
    return rung->set_back && kerb_laying_push(laying, &node, aslant, junction_depth)
               ? kerb_laying_add(laying, node)
               : KERB_NONE;
}

static double dread_of(const struct street *street, const struct rung *rung)
{
    if (rung->crossing != KERB_WALKWAY_UNMARKED)
        return rung->crossing == KERB_WALKWAY_SIGNAL ? signal_dread : 1;
    double dread =
        lane_dread * street->lanes + class_dread * kerb_max(KERB_RESIDENTIAL - street->link->road_class, 0);
    return rung->mapped ? dread / 2 : dread;
}

static void lay_crossing(struct laying *laying, const struct street *street, const struct rung *rung)
{
    const double waiting_room = 1.3; /* m from a lane, which leaves those who queue in it off the crossing */
    if (rung->crossing == NO_CROSSING || rung->nodes[RIGHT] == KERB_NONE || rung->nodes[LEFT] == KERB_NONE)
        return;
    enum kerb_walkway_type type = (enum kerb_walkway_type)rung->crossing;
    const struct kerb_vec kerbs[] = {beside(&rung->station, street->edges[RIGHT] - waiting_room),
                                     beside(&rung->station, street->edges[LEFT] + waiting_room)};
    if (rung->set_back)
        kerb_laying_cross_between(laying, rung->nodes, kerbs, type, dread_of(street, rung));
    else
        kerb_laying_cross(laying, rung->nodes[RIGHT], rung->nodes[LEFT], type, dread_of(street, rung));
}

static void add_arm(struct work *work, const struct street *street, bool last)
{
    const double outwards = 5; /* m: the end rungs of a joint lie on the junction itself */
    const struct rung *end = &work->rungs.items[last ? work->rungs.count - 1 : 0];
    struct arm arm = {last ? street->link->to : street->link->from, work->arms.count,
                      .nodes = {KERB_NONE, KERB_NONE}};
    struct kerb_vec at = kerb_along(beside(&end->station, (street->edges[RIGHT] + street->edges[LEFT]) / 2),
                                    kerb_facing(end->station.heading), last ? -outwards : outwards);
    arm.bearing = kerb_heading(kerb_minus(at, kerb_plan(work->network->junctions.items[arm.junction].at)));
    for (uint32_t i = 0; i < CORNER_RUNGS && i < work->rungs.count; i++)
        for (int side = RIGHT; side <= LEFT; side++)
            if (arm.nodes[side] == KERB_NONE)
                arm.nodes[side] = last ? (end - i)->nodes[!side] : end[i].nodes[side];
    work->laying->failed |= !KERB_PUSH(work->arms, arm);
}

static void lay_street(struct work *work, const struct kerb_link *link)
{
    struct laying *laying = work->laying;
    struct street street = street_of(laying->world, link);
    if (!space_rungs(work, &street))
        return;
    uint32_t before[2] = {KERB_NONE, KERB_NONE};
    for (struct rung *rung = work->rungs.items; rung < work->rungs.items + work->rungs.count; rung++) {
        for (int side = RIGHT; side <= LEFT; side++) {
            uint32_t node = rung->nodes[side] = lay_node(laying, &street, rung, side);
            if (node == KERB_NONE)
                continue;
            int type = street.types[side] == NO_WALKWAY ? KERB_WALKWAY_VERGE : street.types[side];
            if (before[side] != KERB_NONE &&
                (kerb_distance(node_at(laying, before[side])->at, node_at(laying, node)->at) <
                 signals_reach) &&
                !kerb_laying_skirt(laying, before[side], node, (enum kerb_walkway_type)type,
                                   side == LEFT ? 1 : -1))
                kerb_laying_cross(laying, before[side], node, KERB_WALKWAY_UNMARKED, ODD_CROSSING_DREAD);
            before[side] = node;
        }
        lay_crossing(laying, &street, rung);
    }
    add_arm(work, &street, false);
    add_arm(work, &street, true);
}

static int compare_arms(const void *left, const void *right)
{
    const struct arm *a = left;
    const struct arm *b = right;
    if (a->junction != b->junction)
        return a->junction < b->junction ? -1 : 1;
    if (a->bearing != b->bearing)
        return a->bearing < b->bearing ? -1 : 1;
    return a->order < b->order ? -1 : 1;
}

/* Goes round anticlockwise, from the left of each arm to the next pavement that there is. */
static void lay_corners(struct work *work, const struct arm *arms, uint32_t count)
{
    bool signalled = work->network->junctions.items[arms->junction].controller != KERB_NONE;
    for (uint32_t i = 0; count > 1 && i < count; i++) {
        uint32_t from = arms[i].nodes[arms[i].nodes[LEFT] != KERB_NONE];
        uint32_t to = KERB_NONE;
        for (uint32_t k = 1; k < count && to == KERB_NONE; k++) {
            const struct arm *next = &arms[(i + k) % count];
            to = next->nodes[next->nodes[RIGHT] == KERB_NONE];
        }
        if (from != KERB_NONE && to != KERB_NONE &&
            !kerb_laying_skirt(work->laying, from, to, KERB_WALKWAY_PAVEMENT, -1))
            kerb_laying_cross(work->laying, from, to, signalled ? KERB_WALKWAY_SIGNAL : KERB_WALKWAY_UNMARKED,
                              ODD_CROSSING_DREAD);
    }
}

void kerb_lay_pavements(struct laying *laying)
{
    const struct kerb_footways *footways = &laying->world->footways;
    struct work work = {laying, .network = &laying->world->network};
    struct kerb_box *boxes = NULL;
    laying->failed |= !KERB_ALLOCATE(boxes, footways->crossings.count);
    for (uint32_t i = 0; !laying->failed && i < footways->crossings.count; i++) {
        struct kerb_vec at = kerb_foot_place(footways->crossings.items[i].at);
        boxes[i] = (struct kerb_box){at.x, at.y, at.x, at.y};
    }
    laying->failed =
        laying->failed || !kerb_grid_build(&work.crossings, boxes, footways->crossings.count, index_cell);
    for (uint32_t i = 0; !laying->failed && i < work.network->links.count; i++)
        if (i < work.network->links.items[i].opposite)
            lay_street(&work, &work.network->links.items[i]);
    if (work.arms.count > 0)
        qsort(work.arms.items, work.arms.count, sizeof *work.arms.items, compare_arms);
    for (uint32_t first = 0, end = 0; !laying->failed && first < work.arms.count; first = end) {
        while (end < work.arms.count && work.arms.items[end].junction == work.arms.items[first].junction)
            end++;
        lay_corners(&work, work.arms.items + first, end - first);
    }
    kerb_grid_free(&work.crossings);
    free(boxes);
    free(work.rungs.items);
    free(work.arms.items);
}
