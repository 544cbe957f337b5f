/* The open ground of shared streets. It reaches out from their lanes and connections to the walls of
 * buildings, or to where a pavement would end if there is no wall near. No vehicle that is still in a lane
 * can touch it. */
#include "layout/shared_street.h"

#include "geom/polyline.h"
#include "layout/surfaces.h"
#include "net/walk/sweeps.h"

#include <stdlib.h>

static const double pitch = 2.5;           /* m between two looks for a wall */
static const double farthest_wall = 16;    /* m from the middle of a lane */
static const double widest_junction = 100; /* m that a connection may lie from any lane */
static const double unwalled = 3;          /* m beyond the edge of a lane */
static const double into_wall = 0.6;       /* m, which the building takes back */
static const double overlap = 0.3;         /* m at the ends of a lane or connection */
static const double lane_margin = 0.15;    /* m round the bodies of vehicles in lanes */
static const double level_gap = 0.75;      /* beyond which a lane is off the ground */
static const double index_cell = 16;       /* m */

struct wall {
    struct kerb_vec from, to;
};

enum {
    GAP_SECTIONS = 10
};

/* A look to either side of a lane or connection. */
struct section {
    struct kerb_vec at, facing;
    double walls[2]; /* m to the right and to the left; 0 if there is none */
    bool grounded;
};

struct work {
    const struct kerb_world *world;
    struct kerb_scene *scene; /* areas and obstacles, to be joined */
    struct KERB_ARRAY(struct wall) walls;
    struct KERB_ARRAY(struct kerb_box) boxes;
    struct kerb_grid grid;
    struct kerb_indices found;
    struct KERB_ARRAY(struct section) sections; /* of one stretch */
    struct kerb_polyline middles;               /* of all sections */
};

static struct kerb_box extent_of_streets(const struct kerb_network *network)
{
    struct kerb_box box = KERB_EMPTY_BOX;
    for (uint32_t i = 0; i < network->shared_links.count; i++) {
        const struct kerb_link *link = &network->links.items[network->shared_links.items[i].link];
        const struct kerb_shape *shape = &network->lanes.items[link->first_lane].shape;
        for (uint32_t k = shape->first_station; k < shape->first_station + shape->station_count; k++)
            kerb_box_include(&box,
                             (struct kerb_vec){network->stations.items[k].x, network->stations.items[k].y},
                             widest_junction + farthest_wall);
    }
    return box;
}

static bool index_walls(struct work *work)
{
    const struct kerb_backdrop *backdrop = &work->world->backdrop;
    struct kerb_box extent = extent_of_streets(&work->world->network);
    const struct kerb_offset *corners = backdrop->corners.items;
    const uint32_t *ring = backdrop->rings.items;
    for (uint32_t i = 0; i < backdrop->buildings.count; i++) {
        const struct kerb_building *building = &backdrop->buildings.items[i];
        for (const uint32_t *end = ring + building->ring_count; ring < end; corners += *ring++) {
            for (uint32_t k = 0; k < *ring; k++) {
                struct wall wall = {kerb_building_corner(building, corners[k]),
                                    kerb_building_corner(building, corners[(k + 1) % *ring])};
                struct kerb_box box = KERB_EMPTY_BOX;
                kerb_box_include(&box, wall.from, 0);
                kerb_box_include(&box, wall.to, 0);
                if (kerb_boxes_meet(&box, &extent) &&
                    (!KERB_PUSH(work->walls, wall) || !KERB_PUSH(work->boxes, box)))
                    return false;
            }
        }
    }
    return kerb_grid_build(&work->grid, work->boxes.items, work->boxes.count, index_cell);
}

/* m along a unit vector to a wall, or 0 if there is none. The walls near `from` have been found. */
static double find_wall(const struct work *work, struct kerb_vec from, struct kerb_vec direction)
{
    double nearest = farthest_wall;
    for (uint32_t i = 0; i < work->found.count; i++) {
        const struct wall *wall = &work->walls.items[work->found.items[i]];
        double a = kerb_cross(direction, kerb_minus(wall->from, from));
        double b = kerb_cross(direction, kerb_minus(wall->to, from));
        if ((a < 0) == (b < 0))
            continue;
        double distance =
            kerb_dot(direction, kerb_minus(kerb_between(wall->from, wall->to, a / (a - b)), from));
        nearest = distance > 0 ? kerb_min(nearest, distance) : nearest;
    }
    return nearest < farthest_wall ? nearest : 0;
}

/* Where the ground ends on one side of a section. Across a gap between buildings it keeps to their line. */
static struct kerb_vec find_edge(const struct work *work, uint32_t index, int side, double half_width)
{
    const struct section *sections = work->sections.items;
    double before = 0;
    double after = 0;
    for (uint32_t i = 0; i <= GAP_SECTIONS; i++) {
        before = before == 0 && i <= index ? sections[index - i].walls[side] : before;
        after = after == 0 && index + i < work->sections.count ? sections[index + i].walls[side] : after;
    }
    double reach = sections[index].walls[side] > 0 ? before + into_wall
                                                   : kerb_max(kerb_min(before, after), half_width + unwalled);
    return kerb_along(sections[index].at, kerb_left_of(sections[index].facing), side ? reach : -reach);
}

static bool add_polygon(struct work *work, enum kerb_role role, const struct kerb_vec *corners,
                        uint32_t count)
{
    bool ok = kerb_scene_add_zone(work->scene,
                                  (struct kerb_zone){.role = (uint8_t)role, .kinds = KERB_ALL_KINDS}) &&
              kerb_scene_add_ring(work->scene, corners, count);
    if (ok)
        (void)kerb_scene_drop_empty(work->scene);
    return ok;
}

static bool add_stretch(struct work *work, const struct kerb_shape *shape, double from, double to,
                        double width)
{
    from = kerb_max(from, 0) - overlap;
    to = kerb_min(to, shape->length) + overlap;
    uint32_t steps = to - from > 2 * overlap ? (uint32_t)ceil((to - from) / pitch) : 0;
    work->sections.count = 0;
    for (uint32_t i = 0; steps > 0 && i <= steps; i++) {
        double position = from + (to - from) * i / steps;
        struct kerb_station station = kerb_shape_at(&work->world->network, shape, position);
        struct kerb_vec facing = kerb_facing(station.heading);
        struct kerb_vec at =
            kerb_along((struct kerb_vec){station.x, station.y}, facing, position - station.position);
        struct kerb_box near = KERB_EMPTY_BOX;
        kerb_box_include(&near, at, farthest_wall);
        if (!kerb_grid_find(&work->grid, &near, &work->found) || !KERB_PUSH(work->middles, at) ||
            !KERB_PUSH(work->sections,
                       (struct section){at,
                                        facing,
                                        {find_wall(work, at, (struct kerb_vec){facing.y, -facing.x}),
                                         find_wall(work, at, kerb_left_of(facing))},
                                        fabsf(station.level) < level_gap}))
            return false;
    }
    for (uint32_t i = 1; i < work->sections.count; i++) {
        struct kerb_vec facing = work->sections.items[i].facing;
        const struct kerb_vec corners[] = {kerb_along(find_edge(work, i - 1, 0, width / 2), facing, -overlap),
                                           kerb_along(find_edge(work, i - 1, 1, width / 2), facing, -overlap),
                                           find_edge(work, i, 1, width / 2),
                                           find_edge(work, i, 0, width / 2)};
        if (work->sections.items[i].grounded &&
            !add_polygon(work, KERB_ROLE_AREA, corners, KERB_COUNT_OF(corners)))
            return false;
    }
    return true;
}

static bool add_link(struct work *work, const struct kerb_link *link)
{
    const struct kerb_network *network = &work->world->network;
    bool ok = true;
    for (uint32_t i = link->first_lane; ok && i < link->first_lane + link->lane_count; i++) {
        const struct kerb_lane *lane = &network->lanes.items[i];
        struct kerb_stretch unshared = kerb_lane_unshared(network, i);
        ok = add_stretch(work, &lane->shape, 0, unshared.from - KERB_APRON, link->lane_width) &&
             (isinf(unshared.to) ||
              add_stretch(work, &lane->shape, unshared.to + KERB_APRON, INFINITY, link->lane_width));
        for (uint32_t k = 0; ok && unshared.to < INFINITY && k < lane->connection_count; k++)
            ok = add_stretch(work, &network->connections.items[lane->first_connection + k].shape, 0, INFINITY,
                             link->lane_width);
    }
    return ok;
}

static bool add_lanes_as_obstacles(struct work *work)
{
    struct kerb_sweeps sweeps;
    bool *near = NULL;
    struct kerb_box extent = extent_of_streets(&work->world->network);
    bool ok = kerb_sweeps_build(&sweeps, &work->world->network, &extent, NULL) &&
              KERB_ALLOCATE(near, sweeps.boxes.count);
    for (uint32_t i = 0; ok && i < work->scene->zones.count; i++) {
        struct kerb_box box = kerb_zone_box(work->scene, &work->scene->zones.items[i]);
        ok = kerb_grid_find(&sweeps.grid, &box, &work->found);
        for (uint32_t k = 0; ok && k < work->found.count; k++)
            near[work->found.items[k]] = true;
    }
    for (uint32_t i = 0; ok && i < sweeps.boxes.count; i++) {
        for (uint32_t k = sweeps.first_pieces.items[i]; ok && near[i] && k < sweeps.first_pieces.items[i + 1];
             k++) {
            const struct kerb_sweep *piece = &sweeps.pieces.items[k];
            struct kerb_vec half = kerb_sweep_extent(piece, KERB_LARGE);
            struct kerb_vec corners[4];
            for (uint32_t n = 0; n < KERB_COUNT_OF(corners); n++)
                corners[n] = kerb_along(
                    kerb_along(piece->at, piece->facing, (half.x + lane_margin) * (n < 2 ? 1 : -1)),
                    kerb_left_of(piece->facing), (half.y + lane_margin) * (n % 3 ? 1 : -1));
            ok = !(piece->use & KERB_SWEPT_IN_LANE) || fabsf(piece->level) >= level_gap ||
                 add_polygon(work, KERB_ROLE_OBSTACLE, corners, KERB_COUNT_OF(corners));
        }
    }
    free(near);
    kerb_sweeps_free(&sweeps);
    return ok;
}

/* With `within`, only those that hold one of its points: the rest are scraps beyond other roads. */
static bool copy_zones(struct kerb_scene *to, const struct kerb_scene *from, enum kerb_role role,
                       const struct kerb_polyline *within)
{
    bool ok = true;
    for (uint32_t i = 0; ok && i < from->zones.count; i++) {
        const struct kerb_zone *zone = &from->zones.items[i];
        bool wanted = !within;
        for (uint32_t k = 0; !wanted && k < within->count; k++)
            wanted = kerb_zone_contains(from, zone, within->items[k]);
        if (!wanted)
            continue;
        ok = kerb_scene_add_zone(to, (struct kerb_zone){.role = (uint8_t)role, .kinds = KERB_ALL_KINDS});
        for (uint32_t k = zone->first_ring; ok && k < zone->first_ring + zone->ring_count; k++)
            ok = kerb_scene_add_ring(to, from->corners.items + from->rings.items[k].first_corner,
                                     from->rings.items[k].corner_count);
    }
    return ok;
}

bool kerb_lay_shared_grounds(struct kerb_world *world, struct kerb_error *error)
{
    struct kerb_network *network = &world->network;
    /* A world of nothing but these polygons and the buildings, which it borrows. */
    struct kerb_world draft = {.backdrop = world->backdrop};
    struct work work = {world, .scene = &draft.graph.scene};
    bool ok = index_walls(&work);
    for (uint32_t i = 0; ok && i < network->shared_links.count; i++)
        ok = add_link(&work, &network->links.items[network->shared_links.items[i].link]);
    ok = (ok && add_lanes_as_obstacles(&work) &&
          copy_zones(work.scene, &network->surfaces, KERB_ROLE_OBSTACLE, NULL)) ||
         KERB_NO_MEMORY(error);
    ok = ok && (kerb_scene_has(work.scene, KERB_ROLE_AREA) ||
                KERB_FAIL(error, "the street is all on bridges or in tunnels: choose one on the ground"));
    ok = ok && kerb_lay_surfaces(&draft, NULL, error) &&
         (copy_zones(&network->shared_grounds, &draft.network.surfaces, KERB_ROLE_AREA, &work.middles) ||
          KERB_NO_MEMORY(error));
    kerb_graph_free(&draft.graph);
    kerb_network_free(&draft.network);
    kerb_grid_free(&work.grid);
    free(work.walls.items);
    free(work.boxes.items);
    free(work.found.items);
    free(work.sections.items);
    free(work.middles.items);
    return ok;
}
