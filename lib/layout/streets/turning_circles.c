/* Moves the circle on which vehicles turn round at a dead end back along its street, and to one side, to
 * where it takes least from the buildings. It keeps its size, since no car could follow a smaller one. */
#include "layout/layout.h"

#include "net/world.h"

#include <stdlib.h>

static const double half_width = 1.4;     /* m of ground to either side of a turning vehicle's line */
static const double step = 1;             /* m between two places that are tried */
static const double cost_of_moving = 0.4; /* m2 of buildings that a circle must spare for each metre */
static const double least_link = 20;      /* m that a street keeps for its lanes */
static const double surroundings = 36;    /* m from a dead end, within which its circle lies */

/* In steps. The street's pavements end with its lanes, and must still reach the footways at its end. */
enum {
    MOST_BACK = 10,
    MOST_ASIDE = 3
};

struct fitting {
    struct layout *layout;
    struct kerb_scene buildings;
    struct kerb_box *boxes; /* of those */
    struct kerb_grid grid;
    struct kerb_indices near; /* the buildings round one dead end */
    struct kerb_curve curve;
    bool failed;
};

/* Whether a course begins where its traffic has to turn round. */
static bool starts_at_dead_end(const struct layout *layout, uint32_t course)
{
    const struct street *street = street_of(layout, course);
    uint32_t node = course_start(layout, course);
    bool barred =
        road_arm_count(layout, node) == 2 && layout->nodes.items[node].barred & KERB_KIND_BIT(KERB_CAR);
    return is_two_way(street) && !street->internal && !is_cycleway(layout, course) &&
           (is_dead_end(layout, course) || barred);
}

static struct kerb_box surroundings_of(const struct layout *layout, uint32_t course)
{
    struct kerb_box box = KERB_EMPTY_BOX;
    kerb_box_include(&box, course_knot(layout, course, 0)->at, surroundings);
    return box;
}

static bool is_built_on(const struct fitting *self, struct kerb_vec point)
{
    const struct kerb_box box = {point.x, point.y, point.x, point.y};
    for (uint32_t i = 0; i < self->near.count; i++) {
        uint32_t index = self->near.items[i];
        if (kerb_boxes_meet(&self->boxes[index], &box) &&
            kerb_zone_contains(&self->buildings, &self->buildings.zones.items[index], point))
            return true;
    }
    return false;
}

/* m2 of buildings under a turn between lanes that end `setback` m along a course; or anything from `enough`
 * up. */
static double intrusion(struct fitting *self, uint32_t course, double setback, double aside, double enough)
{
    const struct street *street = street_of(self->layout, course);
    double place = setback / street->length * (street->knot_count - 1);
    uint32_t index = (uint32_t)kerb_min(place, street->knot_count - 2);
    const struct knot *outer = course_knot(self->layout, course, index);
    const struct knot *inner = course_knot(self->layout, course, index + 1);
    struct kerb_vec middle = kerb_between(outer->at, inner->at, place - index);
    struct kerb_vec ahead = kerb_unit(kerb_minus(outer->at, inner->at));
    struct kerb_pose start = {kerb_along(middle, kerb_left_of(ahead), -outer->spread / 2),
                              kerb_heading(ahead)};
    struct kerb_pose end = {kerb_along(middle, kerb_left_of(ahead), outer->spread / 2),
                            start.heading + KERB_PI};
    self->curve.count = 0;
    self->failed |=
        !KERB_PUSH(self->curve, start) || !kerb_curve_turn_back(&self->curve, end, 1, TURNING_RADIUS, aside);
    double area = 0;
    for (uint32_t i = 1; i < self->curve.count && area < enough; i++) {
        const struct kerb_pose *pose = &self->curve.items[i];
        struct kerb_vec run = kerb_minus(pose->at, pose[-1].at);
        struct kerb_vec left = kerb_left_of(kerb_unit(run));
        for (int side = -1; side <= 1; side++)
            if (is_built_on(self, kerb_along(pose->at, left, side * half_width)))
                area += kerb_norm(run) * 2 * half_width / 3;
    }
    return area;
}

static void fit_circle(struct fitting *self, uint32_t course)
{
    struct street *street = &self->layout->streets.items[course / 2];
    struct kerb_box box = surroundings_of(self->layout, course);
    self->failed |= !kerb_grid_find(&self->grid, &box, &self->near);
    double usual = street->setbacks[course % 2];
    double longest = street->length - street->setbacks[1 - course % 2] - least_link;
    double least = self->near.count > 0 ? intrusion(self, course, usual, 0, INFINITY) : 0;
    for (int back = 0; back <= MOST_BACK; back++) {
        for (int across = -MOST_ASIDE; across <= MOST_ASIDE; across++) {
            double aside = across * step;
            double moved = back * step + fabs(aside);
            /* A circle that lies to one side takes longer to swing into. */
            double setback = usual + back * step + KERB_RUN_FOR_SWING * fabs(aside);
            double cost = cost_of_moving * moved;
            if (moved == 0 || setback > longest || cost >= least)
                continue;
            cost += intrusion(self, course, setback, aside, least - cost);
            if (cost < least) {
                least = cost;
                street->setbacks[course % 2] = setback;
                street->circles[course % 2] = (float)aside;
            }
        }
    }
}

static bool find_buildings(struct fitting *self)
{
    const struct layout *layout = self->layout;
    struct KERB_ARRAY(struct kerb_box) ends = {0};
    struct kerb_grid wanted = {0};
    bool ok = true;
    for (uint32_t course = 0; ok && course < 2 * layout->streets.count; course++)
        ok = !starts_at_dead_end(layout, course) || KERB_PUSH(ends, surroundings_of(layout, course));
    ok = ok && kerb_grid_build(&wanted, ends.items, ends.count, 2 * surroundings) &&
         kerb_backdrop_footprints(&layout->paving.world->backdrop, &wanted, &self->buildings) &&
         KERB_ALLOCATE(self->boxes, self->buildings.zones.count);
    for (uint32_t i = 0; ok && i < self->buildings.zones.count; i++)
        self->boxes[i] = kerb_zone_box(&self->buildings, &self->buildings.zones.items[i]);
    kerb_grid_free(&wanted);
    free(ends.items);
    return ok && kerb_grid_build(&self->grid, self->boxes, self->buildings.zones.count, surroundings);
}

bool kerb_layout_turning_circles(struct layout *layout)
{
    if (!layout->paving.world || layout->paving.world->backdrop.buildings.count == 0)
        return true;
    struct fitting self = {.layout = layout};
    self.failed = !find_buildings(&self);
    for (uint32_t course = 0; !self.failed && course < 2 * layout->streets.count; course++)
        if (starts_at_dead_end(layout, course))
            fit_circle(&self, course);
    kerb_grid_free(&self.grid);
    kerb_scene_free(&self.buildings);
    free(self.boxes);
    free(self.near.items);
    free(self.curve.items);
    return !self.failed;
}
