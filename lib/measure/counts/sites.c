/* Finds the link that each site counts, and the links that its turn leads to. */
#include "demand/snap.h"
#include "geom/projection.h"
#include "measure/counts/reading.h"

#include <stdlib.h>
#include <string.h>

enum {
    MOST_JOINTS = 32,    /* between a site and its junction */
    MOST_RING_LINKS = 64 /* of a roundabout */
};

static const double widest_angle = KERB_DEGREES(60); /* between a bearing and its road */
static const double angle_metres = 15;               /* that count as much as the widest angle */
static const double end_margin = 20; /* m of a link, within which a trip may begin or end between frames */
static const double arm_length = 30; /* m over which the arm of a roundabout has its direction */

struct matching {
    struct kerb_count_reading *reading;
    const struct kerb_network *network;
    struct kerb_projection *projection; /* opened when it is needed */
    struct kerb_lane_index index;
    uint32_t *named_links; /* by name: the link with that id; KERB_NONE for none, and one less for several */
    struct kerb_indices near;
};

/* A place and direction that is looked for, and the best lane so far. */
struct search {
    struct kerb_vec at;
    double heading; /* rad; NaN for any */
    unsigned kinds;
    double reach; /* m */
    double cost;  /* m, with those that the angle counts as; infinite if there is none */
    double distance, found_heading;
    struct kerb_spot spot;
};

static const struct kerb_shape *kerbside_of(const struct kerb_network *network, uint32_t link)
{
    return &network->lanes.items[network->links.items[link].first_lane].shape;
}

static void try_piece(const struct kerb_network *network, const struct kerb_lane_piece *piece,
                      struct search *search)
{
    const struct kerb_link *road = &network->links.items[piece->link];
    for (uint32_t lane = road->first_lane; lane < road->first_lane + road->lane_count; lane++) {
        const struct kerb_lane *own = &network->lanes.items[lane];
        const struct kerb_station *a =
            &network->stations.items[own->shape.first_station + piece->first_segment];
        for (uint32_t i = 0; own->access & search->kinds && i < piece->segment_count; i++, a++) {
            struct kerb_vec from = {a->x, a->y};
            struct kerb_vec to = {a[1].x, a[1].y};
            double share = kerb_nearest_share(from, to, search->at);
            double distance = kerb_distance(kerb_between(from, to, share), search->at);
            double angle =
                isnan(search->heading) ? 0 : kerb_wrap(a->heading - search->heading) / widest_angle;
            double cost = distance + angle_metres * angle * angle;
            if (fabs(angle) > 1 || distance > search->reach || cost >= search->cost)
                continue;
            double position = a->position + share * (a[1].position - a->position);
            search->cost = cost;
            search->distance = distance;
            search->found_heading = a->heading;
            search->spot = kerb_lane_spot(network, lane, position);
        }
    }
}

/* False if memory ran out. */
static bool search_near(struct matching *work, struct search *search)
{
    struct kerb_box box = KERB_EMPTY_BOX;
    kerb_box_include(&box, search->at, KERB_SITE_REACH);
    search->reach = KERB_SITE_REACH;
    search->cost = INFINITY;
    if (!kerb_grid_find(&work->index.grid, &box, &work->near))
        return false;
    for (uint32_t i = 0; i < work->near.count; i++)
        try_piece(work->network, &work->index.pieces.items[work->near.items[i]], search);
    return true;
}

static double nearest_distance(const struct matching *work, struct search search)
{
    search.reach = search.cost = search.distance = INFINITY;
    for (uint32_t i = 0; i < work->index.pieces.count; i++) {
        const struct kerb_box *box = &work->index.boxes.items[i];
        struct kerb_vec nearest = {kerb_clamp(search.at.x, box->west, box->east),
                                   kerb_clamp(search.at.y, box->south, box->north)};
        if (kerb_distance(nearest, search.at) < search.cost)
            try_piece(work->network, &work->index.pieces.items[i], &search);
    }
    return search.distance;
}

static bool add_detector(const struct matching *work, uint32_t site, struct kerb_spot spot, uint32_t exit)
{
    struct kerb_counts *counts = work->reading->counts;
    for (uint32_t i = counts->sites.items[site].first_detector; i < counts->detectors.count; i++)
        if (counts->detectors.items[i].link == spot.link && counts->detectors.items[i].exit == exit)
            return true;
    double length = kerbside_of(work->network, spot.link)->length;
    double margin = kerb_min(end_margin, length / 2);
    double position = exit == KERB_NONE ? kerb_clamp(spot.position, margin, length - margin) : length;
    return KERB_PUSH(counts->detectors, (struct kerb_detector){site, spot.link, exit, (float)position});
}

/* The ways out of a link, one for each call, as connections:
 *
 *     for (uint32_t next = 0; (way = next_way(network, link, &next));)
 */
static const struct kerb_connection *next_way(const struct kerb_network *network, uint32_t link,
                                              uint32_t *next)
{
    const struct kerb_junction *junction = &network->junctions.items[network->links.items[link].to];
    while (*next < junction->connection_count) {
        const struct kerb_connection *way =
            &network->connections.items[junction->first_connection + (*next)++];
        if (network->lanes.items[way->from_lane].link == link)
            return way;
    }
    return NULL;
}

static bool is_ring(const struct kerb_network *network, uint32_t link)
{
    return network->links.items[link].flags & KERB_LINK_ROUNDABOUT;
}

/* The link by which traffic comes to the next junction, past places where its street merely goes on. */
static uint32_t find_approach(const struct kerb_network *network, uint32_t link, unsigned kinds)
{
    for (int joints = 0; joints < MOST_JOINTS; joints++) {
        if (!(network->junctions.items[network->links.items[link].to].flags & KERB_JUNCTION_JOINT))
            break;
        uint32_t after = link;
        const struct kerb_connection *way = NULL;
        for (uint32_t next = 0; (way = next_way(network, link, &next));)
            if (way->turn != KERB_TURN_BACK && kerb_connection_access(network, way) & kinds)
                after = network->lanes.items[way->to_lane].link;
        if (after == link || is_ring(network, after))
            break;
        link = after;
    }
    return link;
}

/* A roundabout's arms flare, so each has the direction that it has some way off. */
static enum kerb_turn turn_across_ring(const struct kerb_network *network, uint32_t approach, uint32_t exit)
{
    const struct kerb_shape *in = kerbside_of(network, approach);
    double angle = kerb_wrap(kerb_shape_at(network, kerbside_of(network, exit), arm_length).heading -
                             kerb_shape_at(network, in, in->length - arm_length).heading);
    if (network->links.items[approach].opposite == exit || fabs(angle) > KERB_DEGREES(150))
        return KERB_TURN_BACK;
    if (fabs(angle) < KERB_DEGREES(45))
        return KERB_TURN_STRAIGHT;
    return angle > 0 ? KERB_TURN_LEFT : KERB_TURN_RIGHT;
}

static bool is_among(const uint32_t *links, uint32_t count, uint32_t link)
{
    while (count > 0 && links[count - 1] != link)
        count--;
    return count > 0;
}

/* Adds a detector for each exit that the site's turn leads to, or for the one that is `wanted`. From outside,
 * a roundabout is one junction. */
static bool add_turns(const struct matching *work, uint32_t site, uint32_t approach, uint32_t wanted)
{
    const struct kerb_network *network = work->network;
    const struct kerb_count_site *own = &work->reading->counts->sites.items[site];
    uint32_t met[MOST_RING_LINKS] = {approach};
    for (uint32_t done = 0, count = 1; done < count; done++) {
        const struct kerb_connection *way = NULL;
        for (uint32_t next = 0; (way = next_way(network, met[done], &next));) {
            uint32_t exit = network->lanes.items[way->to_lane].link;
            if (!(kerb_connection_access(network, way) & own->kinds))
                continue;
            if (is_ring(network, exit) && !is_ring(network, approach) && (done > 0 || exit != wanted)) {
                if (count < MOST_RING_LINKS && !is_among(met, count, exit))
                    met[count++] = exit;
                continue;
            }
            enum kerb_turn turn = done == 0 ? way->turn : turn_across_ring(network, approach, exit);
            if ((exit == wanted || turn == own->turn) &&
                !add_detector(work, site, (struct kerb_spot){approach, 0}, exit))
                return false;
        }
    }
    return true;
}

static bool add_stream(const struct matching *work, uint32_t site, struct kerb_spot spot)
{
    const struct kerb_count_site *own = &work->reading->counts->sites.items[site];
    return own->turn == KERB_NO_TURN
               ? add_detector(work, site, spot, KERB_NONE)
               : add_turns(work, site, find_approach(work->network, spot.link, own->kinds), KERB_NONE);
}

/* A bearing is from true north, which a map's own may not be. False if the CRS does not reach the site. */
static bool locate(const struct matching *work, const struct kerb_count_site *site, struct search *search)
{
    const double step = 1e-5; /* degrees */
    double sign = site->at.y > 0 ? -1 : 1;
    struct kerb_vec points[] = {site->at, {site->at.x, site->at.y + sign * step}};
    if (site->in_degrees && !kerb_projection_from_lonlat(work->projection, points, KERB_COUNT_OF(points)))
        return false;
    struct kerb_vec north = kerb_along((struct kerb_vec){0}, kerb_minus(points[1], points[0]), sign);
    *search = (struct search){.at = points[0],
                              .heading = (site->in_degrees ? kerb_heading(north) : KERB_PI / 2) -
                                         KERB_DEGREES(site->bearing),
                              .kinds = site->kinds};
    return true;
}

/* False if memory ran out. */
static bool match_place(struct matching *work, uint32_t site)
{
    struct kerb_count_site *own = &work->reading->counts->sites.items[site];
    struct search search;
    own->mismatch = KERB_SITE_FAR;
    if (!locate(work, own, &search))
        return true;
    if (!search_near(work, &search))
        return false;
    if (isinf(search.cost)) {
        struct search any_way = search;
        any_way.heading = NAN;
        own->distance = nearest_distance(work, any_way);
        if (own->distance <= KERB_SITE_REACH) {
            own->mismatch = KERB_SITE_WRONG_WAY;
            own->distance = nearest_distance(work, search);
        }
        return true;
    }
    own->mismatch = KERB_SITE_NO_TURN;
    own->distance = search.distance;
    if (!add_stream(work, site, search.spot))
        return false;
    search.heading = search.found_heading + KERB_PI;
    return !isnan(own->bearing) ||
           (search_near(work, &search) && (isinf(search.cost) || add_stream(work, site, search.spot)));
}

static bool name_links(struct matching *work)
{
    const struct kerb_sumo_ids *names = &work->reading->counts->names;
    if (!KERB_ALLOCATE(work->named_links, names->offsets.count))
        return false;
    memset(work->named_links, UINT8_MAX, names->offsets.count * sizeof *work->named_links);
    for (uint32_t link = 0; link < work->network->links.count; link++) {
        struct kerb_source_id id = kerb_link_id(&work->reading->world->graph, work->network, link);
        uint32_t name = kerb_sumo_ids_find(names, id.text, strlen(id.text));
        if (name != KERB_NONE)
            work->named_links[name] = work->named_links[name] == KERB_NONE ? link : KERB_NONE - 1;
    }
    return true;
}

/* False if memory ran out. */
static bool match_edges(struct matching *work, uint32_t site)
{
    const struct kerb_network *network = work->network;
    struct kerb_count_site *own = &work->reading->counts->sites.items[site];
    if (!work->named_links && !name_links(work))
        return false;
    bool is_turn = own->edges[1] != KERB_NONE;
    uint32_t link = work->named_links[own->edges[0]];
    uint32_t exit = work->named_links[own->edges[is_turn]];
    own->mismatch = KERB_SITE_NO_EDGE;
    if (link >= network->links.count || exit >= network->links.count)
        return true;
    own->mismatch = KERB_SITE_NO_TURN;
    if (kerb_is_for_bicycles(network->links.items[link].access & network->links.items[exit].access))
        own->kinds = KERB_KIND_BIT(KERB_BICYCLE);
    return is_turn
               ? add_turns(work, site, link, exit)
               : add_detector(work, site, (struct kerb_spot){link, kerbside_of(network, link)->length / 2},
                              KERB_NONE);
}

static bool match_site(struct matching *work, uint32_t site)
{
    struct kerb_counts *counts = work->reading->counts;
    struct kerb_count_site *own = &counts->sites.items[site];
    if (own->in_degrees && !work->projection &&
        !(work->projection = kerb_projection_open(work->reading->world->graph.crs, work->reading->error)))
        return false;
    own->first_detector = counts->detectors.count;
    own->distance = NAN;
    if (!(own->edges[0] == KERB_NONE ? match_place(work, site) : match_edges(work, site)))
        return KERB_NO_MEMORY(work->reading->error);
    own->detector_count = counts->detectors.count - own->first_detector;
    own->mismatch = own->detector_count > 0 ? KERB_SITE_MATCHED : own->mismatch;
    return true;
}

bool kerb_reading_match_sites(struct kerb_count_reading *reading)
{
    struct matching work = {reading, .network = &reading->world->network};
    bool ok = kerb_lane_index_build(&work.index, work.network) || KERB_NO_MEMORY(reading->error);
    for (uint32_t site = 0; ok && site < reading->counts->sites.count; site++)
        ok = match_site(&work, site);
    kerb_projection_close(work.projection);
    kerb_lane_index_free(&work.index);
    free(work.named_links);
    free(work.near.items);
    return ok;
}
