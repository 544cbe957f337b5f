/* What the rest of the program sees of an agent: its samples, and its arrival. */
#include "sim/space/area/areas.h"
#include "sim/space/area/state.h"

#include <stdlib.h>

static const double brake_light = -0.6; /* m/s2 */
static const double standstill = 0.1;   /* m/s */

static struct kerb_sample sample_pedestrian(const struct kerb_area_engine *areas,
                                            const struct pedestrian *pedestrian)
{
    return (struct kerb_sample){.x = pedestrian->walker.at.x,
                                .y = pedestrian->walker.at.y,
                                .z = pedestrian->ground->surface->z,
                                .heading = atan2f(pedestrian->facing[1], pedestrian->facing[0]),
                                .speed = pedestrian->speed,
                                .accel = pedestrian->accel,
                                .lane = KERB_NONE,
                                .agent = areas->visits.items[pedestrian->visit].number};
}

static struct kerb_sample sample_vehicle(const struct kerb_area_engine *areas, const struct vehicle *vehicle)
{
    const struct kerb_driver *driver = &vehicle->driver;
    const struct kerb_outline *outline = &driver->presence.body.outline;
    bool braking = driver->accel < brake_light || driver->speed < standstill;
    return (struct kerb_sample){.x = outline->at.x,
                                .y = outline->at.y,
                                .z = vehicle->ground->surface->z,
                                .heading = (float)kerb_heading(outline->facing),
                                .speed = (float)driver->speed,
                                .accel = (float)driver->accel,
                                .wheel_angle = (float)atan(2 * outline->half_length * driver->curvature),
                                .lane = KERB_NONE,
                                .agent = areas->visits.items[vehicle->visit].number,
                                .lights = braking ? KERB_LIGHT_BRAKE : 0};
}

uint32_t kerb_areas_sample(const struct kerb_engine *engine, bool posed, struct kerb_sample *samples)
{
    const struct kerb_area_engine *areas = (const struct kerb_area_engine *)engine;
    (void)posed; /* they always are */
    uint32_t count = 0;
    for (uint32_t i = 0; i < areas->pedestrians.count; i++)
        samples[count++] = sample_pedestrian(areas, &areas->pedestrians.items[i]);
    for (uint32_t i = 0; i < areas->vehicles.count; i++)
        if (!areas->vehicles.items[i].driver.presence.absent)
            samples[count++] = sample_vehicle(areas, &areas->vehicles.items[i]);
    return count;
}

static void arrive(struct kerb_area_engine *areas, uint32_t visit, double distance, struct kerb_vec at)
{
    areas->visits.items[visit].trip.to = at;
    kerb_trip_arrive(areas->core, areas->visits.items[visit].number, now_of(areas), distance);
}

struct kerb_vec kerb_areas_arrival(const struct kerb_engine *engine, uint32_t trip)
{
    const struct kerb_area_engine *areas = (const struct kerb_area_engine *)engine;
    return areas->visits.items[trip - areas->core->demand->trips.count].trip.to;
}

void kerb_areas_remove_arrivals(struct kerb_area_engine *areas)
{
    for (uint32_t i = areas->pedestrians.count; areas->anyone_arrived && i-- > 0;) {
        struct pedestrian *pedestrian = &areas->pedestrians.items[i];
        if (pedestrian->progress != ARRIVED)
            continue;
        arrive(areas, pedestrian->visit, pedestrian->distance, pedestrian->walker.at);
        areas->core->tally.squeezes += pedestrian->squeezed;
        free(pedestrian->way);
        *pedestrian = areas->pedestrians.items[--areas->pedestrians.count];
        areas->index.intact = false;
    }
    areas->anyone_arrived = false;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < areas->vehicles.count; i++) {
        struct vehicle *vehicle = &areas->vehicles.items[i];
        if (vehicle->arrived) {
            arrive(areas, vehicle->visit, vehicle->distance, vehicle->driver.presence.body.outline.at);
            free(vehicle->course.items);
        } else if (kept++ != i) {
            areas->vehicles.items[kept - 1] = *vehicle;
            areas->vehicles.items[kept - 1].driver.course = &areas->vehicles.items[kept - 1].course;
        }
    }
    areas->vehicles.count = kept;
}
