/* Lays each street as a ladder: a pavement on each side, and rungs on which to cross. The first and the last
 * rung lie ahead of the stop lines. Where walls leave no room for a pavement, people walk in the road. */
#include "net/walk/laying.h"

#include <stdlib.h>

static const double rung_spacing = 8;      /* m at most */
static const double verge_width = 1.8;     /* m */
static const double cycleway_margin = 1.3; /* m on each side of a cycleway that people share */
static const double gutter = 0.5;       /* m by which a pavement that is short of room may enter the lane */
static const double widest_setback = 5; /* m from its place, where vehicles swing out */
static const double corner_slack =
    1.5; /* m of that, at an end, beyond which it is set back from the junction too */
static const double crossing_ahead = 2;    /* m from a stop line */
static const double bumper_room = 1.3;     /* m from a waiting vehicle, at least */
static const double junction_depth = 8;    /* m beyond an end rung within which a mapped crossing is at it */
static const double signals_reach = 25;    /* m from signals within which a signal crossing is theirs */
static const double fastest_paved = 20;    /* m/s: a trunk road with a higher limit has no pavement */
static const double longest_in_road = 120; /* m */
static const double lane_dread = 5;        /* m of walking, for each lane crossed unaided */
static const double class_dread = 5;       /* m, for each class above residential */
static const double signal_dread = 15;     /* m */

enum {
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
    bool indoors;  /* the street passes through a building here */
};

struct street {
    const struct kerb_link *link;
    const struct kerb_shape *shape;
    uint32_t lanes;
    double edges[2];  /* m to the left of the kerbside lane */
    int types[2];     /* enum kerb_walkway_type, or NO_WALKWAY */
    double widths[2]; /* m */
};

struct work {
    struct laying *laying;
    const struct kerb_network *network;
    struct KERB_ARRAY(struct rung) rungs;
};

static int side_type(const struct kerb_edge *edge, enum kerb_pavement tag, bool median)
{
    if (tag == KERB_PAVEMENT_PRESENT)
        return KERB_WALKWAY_PAVEMENT;
    if (tag == KERB_PAVEMENT_SEPARATE)
        return KERB_WALKWAY_VERGE;
    if (!kerb_edge_admits_walkers(edge) || (median && edge->flags & KERB_EDGE_ROUNDABOUT))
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

static uint32_t lanes_across(const struct kerb_network *network, const struct kerb_link *link)
{
    bool both = link->opposite != KERB_NONE && !(link->flags & KERB_LINK_SINGLE_TRACK);
    return link->lane_count + (both ? network->links.items[link->opposite].lane_count : 0);
}

double kerb_street_reach(const struct kerb_network *network, const struct kerb_link *link)
{
    return (double)link->lane_width * lanes_across(network, link) + link->cycle_widths[KERB_NEARSIDE] +
           link->cycle_widths[KERB_OFFSIDE] + KERB_WIDEST_WALKWAY / 2 + junction_depth;
}

static struct street street_of(const struct kerb_world *world, const struct kerb_link *link)
{
    const struct kerb_network *network = &world->network;
    struct street street = {link, &network->lanes.items[link->first_lane].shape,
                            .lanes = lanes_across(network, link)};
    uint32_t arc = network->link_arcs.items[link->first_arc + link->arc_count / 2];
    const struct kerb_edge *edge = &world->graph.edges.items[arc / 2];
    struct kerb_pavement_tag tag = kerb_pavements_of(&world->footways, edge->source_id);
    int kerbside = world->graph.side == KERB_DRIVE_RIGHT ? RIGHT : LEFT;
    for (int side = RIGHT; side <= LEFT; side++) {
        street.edges[side] = (side == LEFT ? 1.0 : -1.0) *
                             (link->lane_width * (side == kerbside ? 0.5 : street.lanes - 0.5) +
                              link->cycle_widths[side == kerbside ? KERB_NEARSIDE : KERB_OFFSIDE]);
        bool left = (side == LEFT) == (arc % 2 == KERB_FORWARD);
        street.types[side] =
            side_type(edge, left ? tag.left : tag.right, side != kerbside && link->opposite == KERB_NONE);
        street.widths[side] = street.types[side] == KERB_WALKWAY_PAVEMENT
                                  ? (left ? tag.left_width : tag.right_width)
                                  : verge_width;
        if (street.widths[side] == 0)
            street.widths[side] = edge->road_class == KERB_CYCLEWAY ? cycleway_margin : USUAL_PAVEMENT;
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

/* False if memory ran out. */
static bool space_rungs(struct work *work, const struct street *street)
{
    struct laying *laying = work->laying;
    uint32_t gaps = (uint32_t)ceil(street->shape->length / rung_spacing);
    if (!KERB_RESIZE(work->rungs, gaps + 1))
        return false;
    for (uint32_t i = 0; i <= gaps; i++) {
        struct rung *rung = &work->rungs.items[i];
        if (i == 0 || i == gaps)
            *rung = end_rung(work, street, i == gaps);
        else
            *rung = (struct rung){
                kerb_shape_at(work->network, street->shape, (double)street->shape->length * i / gaps),
                .crossing =
                    i % 2 == 0 && street->lanes <= MOST_LANES_UNAIDED ? KERB_WALKWAY_UNMARKED : NO_CROSSING};
    }
    struct kerb_indices found = {0};
    bool ok = kerb_grid_find(&laying->walkways->crossings, &laying->walkways->boxes[laying->part], &found);
    for (uint32_t i = 0; i < found.count; i++)
        place_crossing(work, street, &laying->world->footways.crossings.items[found.items[i]]);
    free(found.items);
    return ok;
}

static struct kerb_vec middle_of(const struct street *street, const struct rung *rung)
{
    return beside(&rung->station, (street->edges[RIGHT] + street->edges[LEFT]) / 2);
}

static void find_passages(struct work *work, const struct street *street)
{
    for (struct rung *rung = work->rungs.items + 1; rung < KERB_END_OF(work->rungs); rung++) {
        struct kerb_strip middle = {middle_of(street, rung - 1), middle_of(street, rung), KERB_WALL_CLEARANCE,
                                    rung->station.level, rung->station.level};
        if (kerb_walk_obstacles_gap(&work->laying->walkways->obstacles, &middle, KERB_OBSTACLE_BUILDING) == 0)
            rung[-1].indoors = rung->indoors = true;
    }
}

static struct paving side_paving(const struct street *street, int side)
{
    int type = street->types[side] == NO_WALKWAY ? KERB_WALKWAY_VERGE : street->types[side];
    return paving_of((enum kerb_walkway_type)type, street->widths[side], KERB_ALL_OBSTACLES);
}

/* m from the lane to the middle of a pavement, which ends at a wall. A barrier that leaves no room in front
 * of it is a railing, and the pavement is behind that. */
static double pavement_middle(struct laying *laying, const struct kerb_walk_node *edge,
                              struct kerb_vec outwards, double width)
{
    struct kerb_strip across = kerb_strip_between(edge, edge, 0);
    across.to = kerb_along(edge->at, outwards, width);
    double room = width * kerb_walk_obstacles_hit(&laying->walkways->obstacles, &across,
                                                  edge->indoors ? 0 : KERB_ALL_OBSTACLES);
    return (room > 2 * (KERB_LEAST_STRAY + KERB_WALL_CLEARANCE) ? kerb_min(room, width) : width) / 2;
}

static uint32_t lay_node(struct laying *laying, const struct street *street, struct rung *rung, int side)
{
    const struct kerb_station *station = &rung->station;
    const double inward_step = 0.5; /* m */
    struct paving paving = side_paving(street, side);
    struct kerb_vec outwards = kerb_facing(station->heading + (side == LEFT ? KERB_PI : -KERB_PI) / 2);
    struct kerb_vec edge = beside(station, street->edges[side]);
    struct kerb_walk_node node = {edge, station->z, station->level, station->level, .indoors = rung->indoors};
    double middle = pavement_middle(laying, &node, outwards, paving.width);
    /* A shared street may be narrower between its walls than a street with pavements. */
    bool shared = kerb_shared_link_of(&laying->world->network, laying->part);
    for (uint32_t i = 0; shared && i * inward_step < street->link->lane_width + middle; i++) {
        node.at = kerb_along(edge, outwards, middle - i * inward_step);
        if (kerb_laying_fits(laying, &node, &paving) && node.ground != KERB_NONE)
            return kerb_laying_add(laying, node);
    }
    node.at = kerb_along(edge, outwards, middle);
    if (street->types[side] == NO_WALKWAY)
        return KERB_NONE;
    struct kerb_walk_node back = node;
    bool placed = kerb_laying_place(laying, &node, &paving, outwards, middle + gutter,
                                    rung->backwards ? corner_slack : widest_setback);
    struct kerb_vec aslant = kerb_unit(kerb_along(outwards, kerb_facing(station->heading), rung->backwards));
    if (rung->backwards && !(placed && kerb_laying_fits(laying, &node, &paving)) &&
        kerb_laying_place(laying, &back, &paving, aslant, 0, junction_depth) &&
        (!placed || back.stray > node.stray)) {
        rung->set_back = true;
        return kerb_laying_add(laying, back);
    }
    return placed ? kerb_laying_add(laying, node) : KERB_NONE;
}

static double dread_of(const struct street *street, const struct rung *rung)
{
    if (rung->crossing != KERB_WALKWAY_UNMARKED)
        return rung->crossing == KERB_WALKWAY_SIGNAL ? signal_dread : 1;
    double dread =
        lane_dread * street->lanes + class_dread * kerb_max(KERB_RESIDENTIAL - street->link->road_class, 0);
    return rung->mapped ? dread / 2 : dread;
}

/* A railing stops those who would cross anywhere, and has an opening where a crossing is marked or mapped. */
static void lay_crossing(struct laying *laying, const struct street *street, const struct rung *rung)
{
    const double waiting_room = 1.3; /* m from a lane, which leaves those who queue in it off the crossing */
    if (rung->crossing == NO_CROSSING || rung->nodes[RIGHT] == KERB_NONE || rung->nodes[LEFT] == KERB_NONE)
        return;
    bool opened = rung->mapped || rung->crossing != KERB_WALKWAY_UNMARKED;
    struct paving paving =
        paving_of((enum kerb_walkway_type)rung->crossing, 0, opened ? THROUGH_BARRIERS : KERB_ALL_OBSTACLES);
    paving.dread = dread_of(street, rung);
    const struct kerb_vec kerbs[] = {beside(&rung->station, street->edges[RIGHT] - waiting_room),
                                     beside(&rung->station, street->edges[LEFT] + waiting_room)};
    (void)kerb_laying_cross(laying, rung->nodes[RIGHT], rung->nodes[LEFT], &paving,
                            rung->set_back ? kerbs : NULL);
}

/* A walk in the road closes it as a crossing does, so only in a minor street may it be long. It goes
 * straight, or else by way of the lane between two positions on that. */
static bool walk_in_road(struct laying *laying, const struct street *street, const uint32_t ends[2],
                         double first, double last)
{
    const double shares[] = {0, 1 / 6.0, 1 / 3.0};
    if (ends[0] == KERB_NONE || ends[1] == KERB_NONE || ends[0] == ends[1])
        return false;
    struct paving paving = odd_crossing(KERB_WALKWAY_UNMARKED, THROUGH_BARRIERS);
    paving.longest = street->link->road_class >= KERB_UNCLASSIFIED ? longest_in_road : paving.longest;
    paving.dread += kerb_distance(node_at(laying, ends[0])->at, node_at(laying, ends[1])->at);
    bool joined = kerb_laying_cross(laying, ends[0], ends[1], &paving, NULL);
    for (uint32_t i = 0; !joined && i < KERB_COUNT_OF(shares); i++) {
        struct kerb_station from =
            kerb_shape_at(&laying->world->network, street->shape, first + shares[i] * (last - first));
        struct kerb_station to =
            kerb_shape_at(&laying->world->network, street->shape, last - shares[i] * (last - first));
        joined = kerb_laying_cross(laying, ends[0], ends[1], &paving,
                                   (struct kerb_vec[]){beside(&from, 0), beside(&to, 0)});
    }
    return joined;
}

/* `before` has the last rung with a node on each side, or NULL. A street that is open leads through any
 * barrier that crosses it. Where a pavement has no room, people take to the road: to where it goes on, or to
 * the other side. */
static void extend_side(struct laying *laying, const struct street *street,
                        const struct rung *const before[2], const struct rung *rung, int side)
{
    double gaps[2];
    for (int i = RIGHT; i <= LEFT; i++)
        gaps[i] = before[i] ? rung->station.position - before[i]->station.position : INFINITY;
    if (before[side] && gaps[side] < signals_reach &&
        kerb_laying_force(laying, before[side]->nodes[side], rung->nodes[side], side_paving(street, side),
                          side == LEFT ? 1 : -1, KERB_OBSTACLE_BARRIER))
        return;
    for (int i = RIGHT; i <= LEFT; i++)
        if (before[i] && gaps[i] <= kerb_max(gaps[!i], signals_reach) &&
            (i == side || street->lanes <= MOST_LANES_UNAIDED))
            (void)walk_in_road(laying, street, (uint32_t[]){before[i]->nodes[i], rung->nodes[side]},
                               before[i]->station.position, rung->station.position);
}

static struct kerb_street_end end_of(const struct work *work, const struct street *street, bool last)
{
    const double outwards = 5; /* m: the end rungs of a joint lie on the junction itself */
    const struct rung *rung = &work->rungs.items[last ? work->rungs.count - 1 : 0];
    const struct kerb_junction *junction =
        &work->network->junctions.items[last ? street->link->to : street->link->from];
    struct kerb_vec at =
        kerb_along(middle_of(street, rung), kerb_facing(rung->station.heading), last ? -outwards : outwards);
    struct kerb_street_end end = {{KERB_NONE, KERB_NONE},
                                  (float)kerb_heading(kerb_minus(at, kerb_plan(junction->at))),
                                  (float)kerb_max(street->widths[RIGHT], street->widths[LEFT])};
    for (uint32_t i = 0; i < CORNER_RUNGS && i < work->rungs.count; i++)
        for (int side = RIGHT; side <= LEFT; side++)
            if (end.nodes[side] == KERB_NONE)
                end.nodes[side] = last ? (rung - i)->nodes[!side] : rung[i].nodes[side];
    return end;
}

static void lay_ladder(struct work *work, const struct street *street)
{
    struct laying *laying = work->laying;
    const struct rung *before[2] = {NULL, NULL};
    for (struct rung *rung = work->rungs.items; rung < KERB_END_OF(work->rungs); rung++) {
        for (int side = RIGHT; side <= LEFT; side++)
            rung->nodes[side] = lay_node(laying, street, rung, side);
        for (int side = RIGHT; side <= LEFT; side++)
            if (rung->nodes[side] != KERB_NONE)
                extend_side(laying, street, before, rung, side);
        for (int side = RIGHT; side <= LEFT; side++)
            before[side] = rung->nodes[side] == KERB_NONE ? before[side] : rung;
        lay_crossing(laying, street, rung);
    }
}

void kerb_lay_street(struct laying *laying, uint32_t link)
{
    struct work work = {laying, .network = &laying->world->network};
    struct street street = street_of(laying->world, &work.network->links.items[link]);
    if (space_rungs(&work, &street)) {
        find_passages(&work, &street);
        lay_ladder(&work, &street);
        for (uint32_t last = 0; last < 2; last++)
            laying->walkways->street_ends[2 * link + last] = end_of(&work, &street, last);
    } else {
        laying->walkways->failed = true;
    }
    free(work.rungs.items);
}

/* The street's own node that is nearest to a place, or KERB_NONE. */
static uint32_t own_node_near(const struct laying *laying, uint32_t link, struct kerb_vec at)
{
    uint32_t best = laying->walkways->parts[link].first_node;
    for (uint32_t node = best; node != KERB_NONE; node = node_at(laying, node)->sibling)
        if (kerb_distance(node_at(laying, node)->at, at) < kerb_distance(node_at(laying, best)->at, at))
            best = node;
    return best;
}

/* The nearest node of another street, or of a corner, that can be seen from an end of the street. */
static uint32_t other_node_near(struct laying *laying, uint32_t link, const struct kerb_station *end)
{
    struct kerb_near_nodes near = {0};
    uint32_t best = KERB_NONE;
    kerb_find_pavements(laying->walkways, beside(end, 0), signals_reach, &near);
    for (uint32_t i = 0; best == KERB_NONE && i < near.count; i++) {
        const struct kerb_walk_node *node = node_at(laying, near.items[i].node);
        struct kerb_strip sight = {beside(end, 0), node->at, 0, end->level, end->level};
        if (node->part != link && fabsf(node->low - end->level) < KERB_LEVEL_GAP &&
            kerb_walk_obstacles_hit(&laying->walkways->obstacles, &sight, KERB_ALL_OBSTACLES) > 1)
            best = near.items[i].node;
    }
    free(near.items);
    return best;
}

/* Leads along the road from each end that has no pavement to where one begins, or to the other end. */
void kerb_lay_road_ends(struct laying *laying, uint32_t link)
{
    const struct kerb_network *network = &laying->world->network;
    struct street street = street_of(laying->world, &network->links.items[link]);
    if (street.types[RIGHT] == NO_WALKWAY && street.types[LEFT] == NO_WALKWAY)
        return;
    kerb_lay_part(laying->walkways, link);
    double length = street.shape->length;
    uint32_t outer[2] = {KERB_NONE, KERB_NONE};
    for (uint32_t last = 0; last < 2 && !laying->walkways->failed; last++) {
        const uint32_t *nodes = laying->walkways->street_ends[2 * link + last].nodes;
        if (nodes[RIGHT] != KERB_NONE || nodes[LEFT] != KERB_NONE)
            continue;
        struct kerb_station end = kerb_shape_at(network, street.shape, last * length);
        outer[last] = other_node_near(laying, link, &end);
        uint32_t own = own_node_near(laying, link, beside(&end, 0));
        double gap = own == KERB_NONE ? 0 : kerb_distance(node_at(laying, own)->at, beside(&end, 0));
        (void)walk_in_road(laying, &street, (uint32_t[]){outer[last], own}, last * length,
                           last ? length - gap : gap);
    }
    if (laying->walkways->parts[link].first_node == KERB_NONE)
        (void)walk_in_road(laying, &street, outer, 0, length);
}
