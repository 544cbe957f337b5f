/* The layers that are not roads: buildings, open areas and heat maps. */
#include "export/view/map.h"

#include "base/algorithms/order.h"
#include "base/c_locale.h"

#include <stdio.h>
#include <stdlib.h>

static bool add_buildings(struct kerb_map *map)
{
    const double tall = 40;          /* m: the height that is drawn darkest */
    const double least_scale = 0.08; /* pixels a metre, below which a house is no more than dirt */
    const double shades = 4;
    const uint32_t veil = 0xe3dcd050; /* through which the ground shows, under a roof or over a cellar */
    const struct kerb_backdrop *backdrop = &map->summary->world->backdrop;
    if (!kerb_map_wants(map, KERB_INK_BUILDING) || (map->scale > 0 && map->scale < least_scale))
        return true;
    for (uint32_t i = 0, ring = 0, corner = 0; i < backdrop->buildings.count; i++) {
        const struct kerb_building *building = &backdrop->buildings.items[i];
        uint32_t first = map->rings.count;
        for (uint32_t k = 0; k < building->ring_count; k++) {
            for (uint32_t end = corner + backdrop->rings.items[ring++]; corner < end; corner++)
                if (!KERB_PUSH(map->points, kerb_building_corner(building, backdrop->corners.items[corner])))
                    return false;
            if (!kerb_map_end_ring(map))
                return false;
        }
        double shade = round(kerb_min(building->height / tall, 1) * shades) / shades;
        uint32_t colour =
            kerb_building_is_grounded(building) ? kerb_blend(0xe3dcd0ff, 0xcbc0b0ff, shade) : veil;
        if (!kerb_map_add(
                map, (struct kerb_figure){kerb_map_keep_rings(map, first), colour,
                                          .ink = building->level < 0 ? KERB_INK_CELLAR : KERB_INK_BUILDING,
                                          .level = KERB_LEVEL_BENEATH}))
            return false;
    }
    return true;
}

/* A road that goes through a building is veiled in the building's colour. */
static bool add_passages(struct kerb_map *map)
{
    const uint32_t veil = 0xe3dcd0b0;
    const float pavements = 4; /* m, on both sides together */
    const struct kerb_world *world = map->summary->world;
    for (uint32_t i = 0; world->backdrop.buildings.count > 0 && i < world->graph.edges.count; i++) {
        const struct kerb_edge *edge = &world->graph.edges.items[i];
        if (!(edge->flags & KERB_EDGE_TUNNEL) || edge->level != 0)
            continue;
        for (uint32_t k = 0; k < edge->point_count; k++)
            if (!KERB_PUSH(map->points, kerb_plan(world->graph.points.items[edge->first_point + k])))
                return false;
        float width = edge->lane_width * (float)(edge->directions[0].lanes + edge->directions[1].lanes);
        if (!kerb_map_end_ring(map) ||
            !kerb_map_add(map, (struct kerb_figure){kerb_map_keep_rings(map, map->rings.count - 1), veil,
                                                    width + pavements, .ink = KERB_INK_PASSAGE}))
            return false;
    }
    return true;
}

static const uint32_t role_colours[KERB_ROLE_COUNT] = {[KERB_ROLE_AREA] = 0xdedbd6ff,
                                                       [KERB_ROLE_OBSTACLE] = 0x8f887cff,
                                                       [KERB_ROLE_SOURCE] = 0x4caf6a55,
                                                       [KERB_ROLE_GOAL] = 0x3f8fe055,
                                                       [KERB_ROLE_ATTRACTION] = 0xf0a03066};

static const uint32_t shared_colour = 0xead9bcff;

/* `roles` has a bit for each that is wanted, and gets one in `found` for each that is in sight. */
static bool add_zones(struct kerb_map *map, const struct kerb_scene *scene, unsigned roles, unsigned *found)
{
    for (uint32_t i = 0; i < scene->zones.count; i++) {
        const struct kerb_zone *zone = &scene->zones.items[i];
        if (!(roles >> zone->role & 1))
            continue;
        uint32_t first = map->rings.count;
        for (uint32_t k = 0; k < zone->ring_count; k++) {
            const struct kerb_ring *ring = &scene->rings.items[zone->first_ring + k];
            for (uint32_t corner = 0; corner < ring->corner_count; corner++)
                if (!KERB_PUSH(map->points, kerb_ring_corner(scene, ring, corner)))
                    return false;
            if (!kerb_map_end_ring(map))
                return false;
        }
        struct kerb_figure figure = {kerb_map_keep_rings(map, first), role_colours[zone->role],
                                     .ink = KERB_INK_AREA, .rank = zone->role};
        if (scene == &map->summary->world->network.shared_grounds)
            figure = (struct kerb_figure){figure.rings, shared_colour, .ink = KERB_INK_SHARED};
        *found |= figure.rings.count ? 1U << zone->role : 0;
        if (!kerb_map_add(map, figure))
            return false;
    }
    return true;
}

bool kerb_map_add_ground(struct kerb_map *map)
{
    const struct kerb_world *world = map->summary->world;
    const unsigned areas = 1U << KERB_ROLE_AREA;
    unsigned found = 0;
    unsigned shared = 0;
    if (!add_buildings(map) || !add_passages(map) ||
        !add_zones(map, &world->network.shared_grounds, areas, &shared) ||
        !add_zones(map, &world->network.surfaces, areas, &found) ||
        !add_zones(map, &world->graph.scene, world->network.surfaces.zones.count ? ~areas : ~0U, &found))
        return false;
    struct kerb_legend_key key = {"Open ground", KERB_LAYER_AREAS, .zooms = KERB_ZOOM_ANY};
    uint32_t count = 0;
    for (enum kerb_role role = 0; role < KERB_ROLE_COUNT; role++) {
        if (found >> role & 1) {
            key.swatches[count].text = kerb_role_name(role);
            key.swatches[count++].colour = role_colours[role];
        }
    }
    if (shared) {
        key.swatches[count].text = "shared street";
        key.swatches[count].colour = shared_colour;
    }
    kerb_map_add_key(map, key);
    return true;
}

/* The top of a scale that a few outliers do not stretch. It sorts the values. */
static double top_of(double *values, uint32_t count)
{
    const double covered = 0.98;
    qsort(values, count, sizeof *values, kerb_compare_doubles);
    return kerb_scale_top(values[(uint32_t)(covered * (count - 1))]);
}

/* Crowds are counted by the square metre, and traffic by the hectare. */
static double heat_of(const struct kerb_run_summary *summary, struct kerb_totals totals, bool crowd)
{
    const double hectare = 1e4; /* m2 */
    double duration = kerb_run_summary_to(summary) - kerb_run_summary_from(summary);
    if (!(totals.seconds > 0 && duration > 0))
        return 0;
    if (summary->settings->heat == KERB_HEAT_SPEED)
        return kerb_mean_speed(totals) * KERB_KMH;
    return totals.seconds / (duration * summary->heat.side * summary->heat.side) * (crowd ? 1 : hectare);
}

bool kerb_map_add_heat(struct kerb_map *map)
{
    const struct kerb_run_summary *summary = map->summary;
    const struct kerb_heat *heat = &summary->heat;
    bool crowd = summary->kinds == KERB_KIND_BIT(KERB_PEDESTRIAN);
    bool speed = summary->settings->heat == KERB_HEAT_SPEED;
    double *values = NULL;
    if (heat->squares.count == 0)
        return true;
    if (!KERB_ALLOCATE(values, heat->squares.count))
        return false;
    for (uint32_t i = 0; i < heat->squares.count; i++)
        values[i] = heat_of(summary, heat->squares.items[i].totals, crowd);
    struct kerb_legend_key key = {.layer = KERB_LAYER_HEAT,
                                  .zooms = KERB_ZOOM_ANY,
                                  .ramp = speed ? KERB_RAMP_SPEED : KERB_RAMP_AMOUNT,
                                  .top = top_of(values, heat->squares.count)};
    free(values);
    const char *density = crowd ? "People per m\xc2\xb2" : "Agents per hectare";
    (void)kerb_snprintf(key.title, sizeof key.title, "%s, by %g m square", speed ? "Mean km/h" : density,
                        heat->side);
    kerb_map_add_key(map, key);
    bool ok = true;
    for (uint32_t i = 0; ok && i < heat->squares.count; i++) {
        const struct kerb_square *square = &heat->squares.items[i];
        if (!(square->totals.seconds > 0))
            continue;
        for (int corner = 0; ok && corner < 4; corner++)
            ok = KERB_PUSH(
                map->points,
                (struct kerb_vec){(double)(square->column + (corner == 1 || corner == 2)) * heat->side,
                                  (double)(square->row + (corner >= 2)) * heat->side});
        uint32_t colour = kerb_ramp_colour(key.ramp, heat_of(summary, square->totals, crowd) / key.top);
        ok = ok && kerb_map_end_ring(map) &&
             kerb_map_add(map, (struct kerb_figure){kerb_map_keep_rings(map, map->rings.count - 1), colour,
                                                    .ink = KERB_INK_HEAT, .level = KERB_LEVEL_OVERLAY});
    }
    return ok;
}
