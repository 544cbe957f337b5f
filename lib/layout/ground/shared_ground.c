#include "layout/ground/shared_ground.h"

#include "layout/ground/street_outline.h"
#include "layout/shared_street.h"
#include "layout/surfaces.h"
#include "net/walk/sweeps.h"

#include <stdlib.h>

static const double body_margin = 0.15; /* m round the bodies of vehicles */
static const double narrowest = 1.2;    /* m: ground that is narrower between walls is left out */
static const double deepest_pocket = 4; /* m from the outline, for enclosed ground to be taken in */
static const double surroundings = 50;  /* m from a shared lane, within which anything can shape the ground */
static const double leeway = 1;         /* m beside its passages, that a street takes from a sketched area */
static const double thinnest_pier = 7;  /* m of building between two passages, or they are one */
static const double party_gap = 0.05;   /* m by which rounding may part two buildings that share a wall */
static const double hairline = 0.01;    /* m */
static const double index_cell = 64;    /* m */

#define PASSAGE                                                                                              \
    (KERB_LARGE_WIDTH / 2 + body_margin) /* m to either side of a line, that any vehicle needs               \
                                          */

struct work {
    struct kerb_workshop shop;
    struct kerb_world *world;
    struct kerb_warnings *warnings;
    struct KERB_ARRAY(struct kerb_box) boxes; /* the surroundings of the shared lanes */
    struct kerb_grid grid;
    struct kerb_obstacles obstacles;
    struct kerb_pile in_lanes, shared; /* the ground that vehicles sweep, in and out of their lanes */
    struct kerb_street_outline outline;
    struct kerb_pile tracks; /* the passage along each line of the outline's marks */
};

static bool find_surroundings(struct work *work, struct kerb_box *all)
{
    const struct kerb_network *network = &work->world->network;
    for (uint32_t i = 0; i < network->shared_links.count; i++) {
        const struct kerb_link *link = &network->links.items[network->shared_links.items[i].link];
        const struct kerb_shape *shape = &network->lanes.items[link->first_lane].shape;
        struct kerb_box box = KERB_EMPTY_BOX;
        for (uint32_t k = shape->first_station; k < shape->first_station + shape->station_count; k++)
            kerb_box_include(&box,
                             (struct kerb_vec){network->stations.items[k].x, network->stations.items[k].y},
                             surroundings);
        kerb_box_join(all, &box);
        if (!KERB_PUSH(work->boxes, box))
            return false;
    }
    return kerb_grid_build(&work->grid, work->boxes.items, work->boxes.count, index_cell);
}

static void corners_of(const struct kerb_sweep *piece, struct kerb_vec corners[4])
{
    struct kerb_vec half = kerb_sweep_extent(piece, KERB_LARGE);
    for (uint32_t i = 0; i < 4; i++)
        corners[i] =
            kerb_along(kerb_along(piece->at, piece->facing, (half.x + body_margin) * (i < 2 ? 1 : -1)),
                       kerb_left_of(piece->facing), (half.y + body_margin) * (i % 3 ? 1 : -1));
}

/* Each body is joined to the next, which leaves no saw teeth on a bend. */
static void add_sweep(struct work *work, const struct kerb_sweep *piece, const struct kerb_sweep *next)
{
    if (fabsf(piece->level) >= KERB_LEVEL_GAP)
        return;
    struct kerb_vec corners[8];
    bool goes_on = next && next->shape == piece->shape && next->use == piece->use;
    corners_of(piece, corners);
    corners_of(goes_on ? next : piece, corners + 4);
    kerb_polygons swept = kerb_polygons_hull(&work->shop, corners, KERB_COUNT_OF(corners));
    kerb_pile_add(&work->shop, piece->use & KERB_SWEPT_IN_LANE ? &work->in_lanes : &work->shared, swept);
}

static bool find_sweeps(struct work *work, const struct kerb_box *extent)
{
    struct kerb_sweeps sweeps;
    struct kerb_indices found = {0};
    bool ok = kerb_sweeps_build(&sweeps, &work->world->network, extent, NULL);
    for (uint32_t i = 0; ok && i < sweeps.boxes.count; i++) {
        ok = kerb_grid_find(&work->grid, &sweeps.boxes.items[i], &found);
        for (uint32_t k = sweeps.first_pieces.items[i];
             ok && found.count && k < sweeps.first_pieces.items[i + 1]; k++)
            add_sweep(work, &sweeps.pieces.items[k],
                      k + 1 < sweeps.pieces.count ? &sweeps.pieces.items[k + 1] : NULL);
    }
    free(found.items);
    kerb_sweeps_free(&sweeps);
    return ok;
}

/* Leaves out the furniture that vehicles would run into: a post whole, and a barrier as far as it is in the
 * way. */
static void clear_the_way(struct work *work, struct kerb_pile *furniture, bool whole)
{
    struct kerb_workshop *shop = &work->shop;
    struct kerb_pile kept = {.failed = furniture->failed};
    for (uint32_t i = 0; i < furniture->pieces.count; i++) {
        kerb_polygons piece = furniture->pieces.items[i];
        if (!kerb_pile_meets(shop, &work->shared, piece)) {
            kerb_pile_add(shop, &kept, piece);
            continue;
        }
        struct kerb_vec at = kerb_polygons_point(shop, piece);
        kerb_warn(work->warnings,
                  "street furniture is left out where it is in the way of a shared street's traffic",
                  "that at x %.0f, y %.0f", at.x, at.y);
        if (!whole)
            kerb_pile_add(
                shop, &kept,
                kerb_polygons_minus(shop, piece,
                                    kerb_polygons_without_slits(
                                        shop, kerb_pile_meeting(shop, &work->shared, piece), narrowest)));
    }
    kept.failed |= work->shared.failed;
    kerb_pile_free(furniture);
    *furniture = kept;
}

/* The passage along the marks from `first` up to `end`. */
static kerb_polygons passage_along(struct work *work, uint32_t first, uint32_t end, bool beyond)
{
    struct kerb_polyline line = {0};
    bool ok = true;
    for (uint32_t i = first; ok && i < end; i++)
        ok = KERB_PUSH(line, work->outline.marks.items[i].at);
    kerb_polygons passage =
        ok ? kerb_polygons_strip(&work->shop, line.items, line.count, PASSAGE, beyond) : NULL;
    free(line.items);
    return passage;
}

static void find_tracks(struct work *work)
{
    for (uint32_t first = 0, end = 1; end <= work->outline.marks.count; end++) {
        if (end < work->outline.marks.count && work->outline.marks.items[end].follows)
            continue;
        kerb_pile_add(&work->shop, &work->tracks, passage_along(work, first, end, false));
        first = end;
    }
}

/* The ground with the pockets within `near` that it and the walls enclose, such as doorways and the corners
 * of junctions. */
static kerb_polygons with_pockets(struct work *work, kerb_polygons ground, kerb_polygons walls,
                                  kerb_polygons near)
{
    struct kerb_workshop *shop = &work->shop;
    kerb_polygons both = kerb_polygons_plus(shop, ground, kerb_polygons_grown(shop, walls, party_gap));
    struct kerb_polyline corners = {0};
    struct kerb_pile pieces = {.failed = !both || !near};
    kerb_pile_add(shop, &pieces, ground);
    for (uint32_t i = 0; i < kerb_polygons_part_count(shop, both); i++) {
        kerb_polygons part = kerb_polygons_part(shop, both, i);
        for (uint32_t ring = 1; !pieces.failed && ring < kerb_polygons_ring_count(shop, part); ring++) {
            kerb_polygons pocket = kerb_polygons_ring(shop, part, ring, &corners)
                                       ? kerb_polygons_within(shop, corners.items, corners.count, NULL)
                                       : NULL;

            if (kerb_polygons_part_count(shop, kerb_polygons_minus(shop, pocket, near)) == 0)
                kerb_pile_add(shop, &pieces, kerb_polygons_grown(shop, pocket, party_gap + hairline));
        }
    }
    free(corners.items);
    return kerb_pile_join(shop, &pieces);
}

/* Whether buildings leave a vehicle no room at a mark, even if it moves aside by half its width. */
static bool is_built_over(struct work *work, const struct kerb_street_mark *mark)
{
    struct kerb_workshop *shop = &work->shop;
    struct kerb_vec left = kerb_left_of(mark->facing);
    const struct kerb_vec ends[] = {kerb_along(mark->at, left, PASSAGE),
                                    kerb_along(mark->at, left, -PASSAGE)};
    kerb_polygons across = kerb_polygons_strip(shop, ends, KERB_COUNT_OF(ends), hairline, false);
    if (!kerb_pile_meets(shop, &work->obstacles.buildings, across))
        return false;
    kerb_polygons near = kerb_pile_meeting(shop, &work->obstacles.buildings,
                                           kerb_polygons_surroundings(shop, across, PASSAGE));
    kerb_polygons room = kerb_polygons_minus(shop, across, kerb_polygons_surroundings(shop, near, PASSAGE));
    return kerb_polygons_part_count(shop, room) == 0;
}

/* The ways through buildings, such as arches, without which the street would be closed. */
static kerb_polygons find_passages(struct work *work)
{
    const struct kerb_street_mark *marks = work->outline.marks.items;
    uint32_t count = work->outline.marks.count;
    struct kerb_pile passages = {0};
    for (uint32_t first = 0, end = 0; first < count; first = end) {
        end = first + 1;
        if (!is_built_over(work, &marks[first]))
            continue;
        while (end < count && marks[end].follows && is_built_over(work, &marks[end]))
            end++;
        kerb_warn(work->warnings, "a shared street passes through a building, which would otherwise close it",
                  "at x %.0f, y %.0f", marks[first].at.x, marks[first].at.y);
        kerb_pile_add(&work->shop, &passages,
                      passage_along(work, first - marks[first].follows,
                                    end + (end < count && marks[end].follows), true));
    }
    return kerb_polygons_without_slits(&work->shop, kerb_pile_join(&work->shop, &passages), thinnest_pier);
}

/* The walls with those passages cut through them, less the crumbs that this leaves. */
static kerb_polygons pierce(struct work *work, kerb_polygons walls)
{
    struct kerb_workshop *shop = &work->shop;
    kerb_polygons passages = find_passages(work);
    kerb_polygons left = kerb_polygons_minus(shop, walls, passages);
    struct kerb_pile beside = {0};
    struct kerb_pile kept = {.failed = !left};
    kerb_pile_add(shop, &beside, kerb_polygons_grown(shop, passages, hairline));
    for (uint32_t i = 0; i < kerb_polygons_part_count(shop, left); i++) {
        kerb_polygons part = kerb_polygons_part(shop, left, i);
        if (!kerb_pile_meets(shop, &beside, part) ||
            kerb_polygons_part_count(shop, kerb_polygons_grown(shop, part, -narrowest)) > 0)
            kerb_pile_add(shop, &kept, part);
    }
    kerb_pile_free(&beside);
    return kerb_pile_join(shop, &kept);
}

/* What the user drew in one role. The squares of a map give way to a shared street. */
static kerb_polygons find_sketched(struct work *work, enum kerb_role role)
{
    const struct kerb_scene *scene = &work->world->graph.scene;
    struct kerb_pile pile = {0};
    for (const struct kerb_zone *zone = scene->zones.items; zone < KERB_END_OF(scene->zones); zone++)
        if (zone->role == role && !zone->source_id)
            kerb_pile_add(&work->shop, &pile, kerb_polygons_of_zone(&work->shop, scene, zone, NULL));
    return kerb_pile_join(&work->shop, &pile);
}

static kerb_polygons cut_ground(struct work *work)
{
    struct kerb_workshop *shop = &work->shop;
    kerb_polygons ground = work->outline.ground;
    kerb_polygons near = kerb_polygons_surroundings(shop, ground, deepest_pocket);
    kerb_polygons tracks = kerb_pile_meeting(shop, &work->tracks, ground);
    kerb_polygons walls = kerb_polygons_plus(shop, kerb_pile_meeting(shop, &work->obstacles.buildings, near),
                                             kerb_pile_meeting(shop, &work->obstacles.barriers, near));
    ground = with_pockets(work, ground, walls, near);
    ground = kerb_polygons_minus(shop, ground, pierce(work, walls));
    ground = kerb_polygons_minus(shop, ground, kerb_polygons_minus(shop, work->outline.mouths, tracks));
    ground = kerb_polygons_minus(shop, ground,
                                 kerb_polygons_minus(shop, find_sketched(work, KERB_ROLE_AREA),
                                                     kerb_polygons_surroundings(shop, tracks, leeway)));
    ground = kerb_polygons_clear_of(shop, ground, &work->in_lanes);
    ground = kerb_polygons_without_slivers(shop, ground, narrowest);
    ground = kerb_polygons_clear_of(shop, ground, &work->obstacles.posts);
    return kerb_polygons_minus(shop, ground, find_sketched(work, KERB_ROLE_OBSTACLE));
}

/* Only the polygons that vehicles drive on: the rest lie behind walls or beyond other roads. */
static bool store_grounds(struct work *work, kerb_polygons ground)
{
    struct kerb_workshop *shop = &work->shop;
    bool ok = ground != NULL;
    for (uint32_t i = 0; ok && i < kerb_polygons_part_count(shop, ground); i++) {
        kerb_polygons part = kerb_polygons_part(shop, ground, i);
        if (kerb_pile_meets(shop, &work->tracks, kerb_polygons_grown(shop, part, -narrowest)))
            ok = kerb_polygons_store(shop, part, (struct kerb_zone){.kinds = KERB_ALL_KINDS},
                                     &work->world->network.shared_grounds);
    }
    return ok && !work->tracks.failed;
}

static bool lay_grounds(struct work *work)
{
    struct kerb_box extent = KERB_EMPTY_BOX;
    if (!find_surroundings(work, &extent) || !find_sweeps(work, &extent))
        return false;
    kerb_obstacles_gather(&work->obstacles, &work->shop, &work->world->backdrop, &work->grid);
    clear_the_way(work, &work->obstacles.barriers, false);
    clear_the_way(work, &work->obstacles.posts, true);
    if (!kerb_outline_streets(&work->outline, &work->shop, &work->world->network, &work->obstacles))
        return false;
    find_tracks(work);
    return store_grounds(work, cut_ground(work));
}

bool kerb_pave_shared_streets(struct kerb_world *world, struct kerb_warnings *warnings,
                              struct kerb_error *error)
{
    struct work work = {.world = world, .warnings = warnings};
    kerb_scene_free(&world->network.shared_grounds);
    bool ok = kerb_workshop_open(&work.shop) && lay_grounds(&work);
    kerb_obstacles_free(&work.obstacles);
    kerb_pile_free(&work.in_lanes);
    kerb_pile_free(&work.shared);
    kerb_pile_free(&work.tracks);
    kerb_grid_free(&work.grid);
    free(work.boxes.items);
    free(work.outline.marks.items);
    if (!kerb_workshop_close(&work.shop, ok, error))
        return false;
    if (work.outline.marks.count == 0)
        return KERB_FAIL(error, "the street is all on bridges or in tunnels: choose one on the ground");
    return kerb_lay_surfaces(world, NULL, error);
}
