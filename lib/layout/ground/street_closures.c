/* Closes a shared street to the vehicles that a sketched obstacle leaves no room for, so that routes go round
 * it. */
#include "layout/shared_street.h"

#include "base/text/text.h"
#include "net/walk/sweeps.h"

static const double pitch = 0.25;       /* m between two looks, along a lane and across it */
static const double clearance = 0.35;   /* m that a driver needs on each side */
static const double widest_offset = 12; /* m */

/* The kinds that are judged by one body. */
static const struct body {
    unsigned kinds;
    double length, width; /* m */
} bodies[] = {
    {KERB_KIND_BIT(KERB_BICYCLE), 2, 0.7},
    {KERB_KIND_BIT(KERB_CAR), KERB_SMALL_LENGTH, KERB_SMALL_WIDTH},
    {KERB_KIND_BIT(KERB_TRUCK) | KERB_KIND_BIT(KERB_BUS), KERB_LARGE_LENGTH, KERB_LARGE_WIDTH},
};

struct survey {
    const struct kerb_world *world;
    const struct kerb_shape *shape;
    const struct body *body;
};

/* Beyond its ends a shape goes straight on. */
static struct kerb_vec point_beside(const struct survey *survey, double position, double offset)
{
    struct kerb_station at = kerb_shape_at(&survey->world->network, survey->shape, position);
    struct kerb_vec facing = kerb_facing(at.heading);
    return kerb_along(kerb_along((struct kerb_vec){at.x, at.y}, facing, position - at.position),
                      kerb_left_of(facing), offset);
}

static bool is_near(const struct survey *survey, const struct kerb_zone *obstacle, struct kerb_vec at,
                    double margin)
{
    return obstacle->role == KERB_ROLE_OBSTACLE && obstacle->kinds & survey->body->kinds &&
           kerb_distance(at, kerb_zone_nearest(&survey->world->graph.scene, obstacle, at)) <
               survey->body->width / 2 + margin;
}

static bool has_room(const struct survey *survey, struct kerb_vec at)
{
    const struct kerb_scene *scene = &survey->world->graph.scene;
    const struct kerb_scene *grounds = &survey->world->network.shared_grounds;
    for (uint32_t i = 0; i < scene->zones.count; i++)
        if (is_near(survey, &scene->zones.items[i], at, clearance))
            return false;
    for (const struct kerb_zone *ground = grounds->zones.items; ground < KERB_END_OF(grounds->zones);
         ground++)
        if (kerb_zone_contains(grounds, ground, at))
            return kerb_distance(at, kerb_zone_nearest_edge(grounds, ground, at)) >
                   survey->body->width / 2 + clearance / 2;
    return false;
}

/* Whether the body has a line of its own beside a stretch, for all of its length. */
static bool can_pass(const struct survey *survey, struct kerb_stretch stretch)
{
    double from = stretch.from - survey->body->length / 2;
    uint32_t looks = (uint32_t)((stretch.to - stretch.from + survey->body->length) / pitch) + 1;
    for (int side = (int)(widest_offset / pitch), i = -side; i <= side; i++) {
        uint32_t look = 0;
        while (look < looks && has_room(survey, point_beside(survey, from + look * pitch, i * pitch)))
            look++;
        if (look == looks)
            return true;
    }
    return false;
}

static bool is_blocked(const struct survey *survey, const struct kerb_zone *obstacle,
                       struct kerb_stretch unshared)
{
    struct kerb_box box = kerb_zone_box(&survey->world->graph.scene, obstacle);
    struct kerb_stretch stretch = {INFINITY, -INFINITY};
    for (uint32_t i = 0; i * pitch <= survey->shape->length; i++) {
        struct kerb_station at = kerb_shape_at(&survey->world->network, survey->shape, i * pitch);
        struct kerb_box near = KERB_EMPTY_BOX;
        kerb_box_include(&near, (struct kerb_vec){at.x, at.y}, survey->body->width);
        if ((at.position < unshared.from || at.position > unshared.to) && fabsf(at.level) < KERB_LEVEL_GAP &&
            kerb_boxes_meet(&near, &box) && is_near(survey, obstacle, (struct kerb_vec){at.x, at.y}, 0))
            stretch = (struct kerb_stretch){fminf(stretch.from, at.position), at.position};
    }
    return !kerb_stretch_is_empty(stretch) && !can_pass(survey, stretch);
}

/* Those of `kinds` that cannot get past on the part of a shape outside `unshared`. */
static unsigned kinds_stopped(const struct kerb_world *world, const struct kerb_shape *shape,
                              struct kerb_stretch unshared, unsigned kinds, struct kerb_warnings *warnings)
{
    const struct kerb_scene *scene = &world->graph.scene;
    unsigned stopped = 0;
    for (const struct kerb_zone *zone = scene->zones.items; zone < KERB_END_OF(scene->zones); zone++) {
        for (uint32_t i = 0; zone->role == KERB_ROLE_OBSTACLE && i < KERB_COUNT_OF(bodies); i++) {
            unsigned own = bodies[i].kinds & kinds & zone->kinds & ~stopped;
            if (!own || !is_blocked(&(struct survey){world, shape, &bodies[i]}, zone, unshared))
                continue;
            stopped |= own;
            kerb_warn(
                warnings,
                "an obstacle leaves some vehicles no room, and closes that part of a shared street to them",
                "\"%.*s\", to a %s", KERB_QUOTED(zone->name ? zone->name : ""),
                kerb_kind_name((enum kerb_kind)__builtin_ctz(own)));
        }
    }
    return stopped;
}

void kerb_close_blocked_streets(struct kerb_world *world, struct kerb_warnings *warnings)
{
    struct kerb_network *network = &world->network;
    for (uint32_t i = 0; i < network->shared_links.count; i++) {
        struct kerb_link *link = &network->links.items[network->shared_links.items[i].link];
        unsigned stopped = 0;
        for (uint32_t k = link->first_lane; k < link->first_lane + link->lane_count; k++) {
            const struct kerb_lane *lane = &network->lanes.items[k];
            stopped |= kinds_stopped(world, &lane->shape, kerb_lane_unshared(network, k),
                                     link->access & ~stopped, warnings);
            for (uint32_t n = lane->first_connection; n < lane->first_connection + lane->connection_count;
                 n++) {
                struct kerb_connection *connection = &network->connections.items[n];
                if (kerb_connection_is_shared(network, n))
                    connection->access &= (uint8_t)~kinds_stopped(world, &connection->shape,
                                                                  (struct kerb_stretch){INFINITY, INFINITY},
                                                                  connection->access, warnings);
            }
        }
        link->access &= (uint8_t)~stopped;
        link->local &= link->access;
        for (uint32_t k = link->first_lane; k < link->first_lane + link->lane_count; k++)
            network->lanes.items[k].access &= link->access;
    }
}
