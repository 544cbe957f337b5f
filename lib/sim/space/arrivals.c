/* What the rest of the program sees of an agent: its samples, and its arrival. */
#include "sim/space/area/areas.h"
#include "sim/space/stages.h"
#include "sim/space/streets/streets.h"
#include "sim/space/walks/walks.h"

#include <stdlib.h>

static const double brake_light = -0.6; /* m/s2 */
static const double standstill = 0.1;   /* m/s */

static struct kerb_sample sample_pedestrian(const struct pedestrian *pedestrian)
{
    return (struct kerb_sample){.x = pedestrian->walker.at.x,
                                .y = pedestrian->walker.at.y,
                                .z = pedestrian->z,
                                .heading = atan2f(pedestrian->facing[1], pedestrian->facing[0]),
                                .speed = pedestrian->speed,
                                .accel = pedestrian->accel,
                                .lane = KERB_NONE,
                                .agent = pedestrian->trip};
}

static struct kerb_sample sample_vehicle(const struct kerb_space *space, const struct vehicle *vehicle)
{
    const struct kerb_driver *driver = &vehicle->driver;
    const struct kerb_outline *outline = &driver->presence.body.outline;
    bool braking = driver->accel < brake_light || driver->speed < standstill;
    struct kerb_sample sample = {.x = outline->at.x,
                                 .y = outline->at.y,
                                 .heading = (float)kerb_heading(outline->facing),
                                 .speed = (float)driver->speed,
                                 .accel = (float)driver->accel,
                                 .wheel_angle = (float)atan(2 * outline->half_length * driver->curvature),
                                 .lane = KERB_NONE,
                                 .agent = vehicle->trip,
                                 .lights = braking ? KERB_LIGHT_BRAKE : 0};
    if (is_in_street(vehicle))
        kerb_streets_describe(space, vehicle, &sample);
    else
        sample.z = vehicle->ground->surface->z;
    return sample;
}

uint32_t kerb_space_sample(const struct kerb_engine *engine, bool posed, struct kerb_sample *samples)
{
    const struct kerb_space *space = (const struct kerb_space *)engine;
    (void)posed; /* they always are */
    uint32_t count = 0;
    for (uint32_t i = 0; i < space->pedestrians.count; i++)
        samples[count++] = sample_pedestrian(&space->pedestrians.items[i]);
    for (uint32_t i = 0; i < space->vehicles.count; i++)
        if (!space->vehicles.items[i].driver.presence.absent)
            samples[count++] = sample_vehicle(space, &space->vehicles.items[i]);
    return count;
}

static void arrive(struct kerb_space *space, uint32_t trip, double distance, struct kerb_vec at)
{
    if (!kerb_is_town_walk(kerb_area_trip_at(space->core->demand, trip)))
        visit_of(space, trip)->trip.to = at;
    kerb_trip_arrive(space->core, trip, now_of(space), distance);
}

struct kerb_vec kerb_areas_arrival(const struct kerb_engine *engine, uint32_t trip)
{
    const struct kerb_space *space = (const struct kerb_space *)engine;
    return visit_of(space, trip)->trip.to;
}

void kerb_space_remove_arrivals(struct kerb_space *space)
{
    for (uint32_t i = space->pedestrians.count; space->anyone_arrived && i-- > 0;) {
        struct pedestrian *pedestrian = &space->pedestrians.items[i];
        if (pedestrian->progress != ARRIVED)
            continue;
        arrive(space, pedestrian->trip, pedestrian->distance, pedestrian->walker.at);
        space->core->tally.squeezes += pedestrian->squeezed;
        free(pedestrian->way);
        kerb_person_free(pedestrian->person);
        *pedestrian = space->pedestrians.items[--space->pedestrians.count];
        space->index.intact = false;
    }
    space->anyone_arrived = false;
    for (uint32_t i = 0; i < space->vehicles.count; i++) {
        const struct vehicle *vehicle = &space->vehicles.items[i];
        if (vehicle->gone)
            arrive(space, vehicle->trip, vehicle->distance, outline_of(vehicle)->at);
    }
    kerb_space_remove_vehicles(space);
}
