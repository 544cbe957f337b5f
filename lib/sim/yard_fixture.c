#include "sim/core/yard_fixture.h"

#include "models/wayfinding/outline.h"

#include "sim/sim.h"

#include <criterion/criterion.h>
#include <string.h>

struct yard yard;

static struct kerb_error error;

void kerb_yard_begin(void)
{
    yard = (struct yard){.parameters = kerb_default_parameters(),
                         .settings = {.step = 0.1, .end = INFINITY, .seed = 1, .threads = 1},
                         .nearest_walkers = INFINITY};
    cr_assert(kerb_scene_add_zone(&yard.world.network.surfaces, (struct kerb_zone){.kinds = KERB_ALL_KINDS}));
}

void kerb_yard_end(void)
{
    kerb_sim_free(yard.sim);
    kerb_demand_free(&yard.demand);
    kerb_world_free(&yard.world);
    yard.sim = NULL;
}

void kerb_yard_ring(const struct kerb_vec *corners, uint32_t count)
{
    cr_assert(kerb_scene_add_ring(&yard.world.network.surfaces, corners, count));
}

void kerb_yard_box(double west, double south, double east, double north)
{
    kerb_yard_ring((struct kerb_vec[]){{west, south}, {east, south}, {east, north}, {west, north}}, 4);
}

void kerb_yard_rooms(double door, double thickness)
{
    double x = thickness / 2;
    double y = door / 2;
    const struct kerb_vec corners[] = {{-10, -5}, {-x, -5}, {-x, -y}, {x, -y}, {x, -5}, {10, -5},
                                       {10, 5},   {x, 5},   {x, y},   {-x, y}, {-x, 5}, {-10, 5}};
    kerb_yard_ring(corners, KERB_COUNT_OF(corners));
}

void kerb_yard_set(const char *assignment)
{
    cr_assert(kerb_parameters_assign(&yard.parameters, assignment, &error), "%s", error.message);
}

struct kerb_area_trip kerb_yard_trip(enum kerb_kind kind, double x, double y, double to_x, double to_y)
{
    return (struct kerb_area_trip){
        .from = {x, y}, .to = {to_x, to_y}, .goal = KERB_NONE, .type = kind, .kind = (uint8_t)kind};
}

uint32_t kerb_yard_add(struct kerb_area_trip trip, const struct kerb_vec *vias)
{
    struct kerb_demand *demand = &yard.demand;
    for (enum kerb_kind kind = KERB_CAR; !yard.sim && kind < KERB_VEHICLE_KIND_COUNT; kind++)
        cr_assert(KERB_PUSH(demand->types, yard.parameters.vehicles[kind]));
    if (!yard.sim)
        yard.sim = kerb_sim_create(&(struct kerb_scenario){&yard.world, NULL, demand, &yard.parameters},
                                   &yard.settings, &yard.warnings, &error);
    cr_assert_not_null(yard.sim);
    yard.core = &yard.sim->core;
    for (uint32_t i = 0; i < trip.via_count; i++)
        cr_assert(KERB_PUSH(demand->vias, vias[trip.first_via + i]));
    trip.first_via = demand->vias.count - trip.via_count;
    trip.id = demand->ids.count;
    trip.group_key = trip.group;
    cr_assert(KERB_RESIZE(demand->ids, trip.id + sizeof "4294967295"));
    (void)snprintf(demand->ids.items + trip.id, sizeof "4294967295", "%u", yard.trip_count);
    cr_assert(KERB_PUSH(demand->area_trips, trip) && kerb_sim_add_trips(yard.sim));
    yard.tracks[yard.trip_count] = (struct yard_track){.kind = trip.kind, .extent = KERB_EMPTY_BOX};
    return yard.trip_count++;
}

uint32_t kerb_yard_go(enum kerb_kind kind, double x, double y, double to_x, double to_y)
{
    return kerb_yard_add(kerb_yard_trip(kind, x, y, to_x, to_y), NULL);
}

/* Criterion's assertions are slow even when they pass. */
static void require(bool holds, const char *what, uint32_t trip)
{
    if (!holds)
        cr_assert_fail("trip %u %s at %.1f s", trip, what, yard.core->now);
}

static bool walks(const struct kerb_sample *sample)
{
    return yard.tracks[sample->agent].kind == KERB_PEDESTRIAN;
}

static struct kerb_outline outline_of(const struct kerb_sample *sample)
{
    struct kerb_outline outline = {{sample->x, sample->y}, {1, 0}, 0, 0};
    if (walks(sample))
        return outline;
    const struct kerb_vehicle_parameters *body = &yard.parameters.vehicles[yard.tracks[sample->agent].kind];
    return (struct kerb_outline){outline.at, kerb_facing(sample->heading), body->length / 2, body->width / 2};
}

static void check_alone(const struct kerb_sample *sample)
{
    const struct kerb_scene *surfaces = &yard.world.network.surfaces;
    struct yard_track *track = &yard.tracks[sample->agent];
    struct kerb_outline outline = outline_of(sample);
    for (int i = 0; i < (walks(sample) ? 1 : 4); i++) {
        struct kerb_vec corner = {i & 1 ? outline.half_length : -outline.half_length,
                                  i & 2 ? outline.half_width : -outline.half_width};
        require(kerb_zone_contains(surfaces, surfaces->zones.items, kerb_outline_world(&outline, corner)),
                "is in a wall", sample->agent);
    }
    if (!walks(sample) && isfinite(track->extent.west)) {
        struct kerb_vec back = kerb_outline_local(&outline, (struct kerb_vec){track->last.x, track->last.y});
        require(fabs(back.y) <= 0.15 * fabs(back.x) + 1e-6, "moves sideways", sample->agent);
        require(sample->accel > -4.5, "brakes too hard", sample->agent);
        track->reversed |= back.x > 0.01;
    }
    kerb_box_include(&track->extent, outline.at, 0);
    track->last = *sample;
}

static void check_against(const struct kerb_sample *sample, const struct kerb_sample *others, uint32_t count)
{
    struct kerb_outline own = outline_of(sample);
    for (const struct kerb_sample *other = others; other < others + count; other++) {
        struct kerb_outline its = outline_of(other);
        if (other == sample || (walks(sample) && !walks(other)))
            continue;
        if (walks(sample))
            yard.nearest_walkers = kerb_min(yard.nearest_walkers, kerb_distance(own.at, its.at));
        else
            require(walks(other) ? !kerb_outline_near(&own, its.at, yard.parameters.area.walker.radius)
                                 : !kerb_outlines_meet(&own, &its, 0),
                    "touches someone", sample->agent);
    }
}

static void observe(void)
{
    enum {
        MOST_PAIRED = 100
    };
    static struct kerb_sample samples[YARD_MOST_TRIPS];
    const struct kerb_trip_event *events = yard.core->trips.events.items;
    for (uint32_t i = 0; i < yard.core->trips.events.count; i++) {
        struct yard_track *track = &yard.tracks[events[i].trip];
        track->news = events[i].news;
        track->time = events[i].time;
        track->distance = events[i].distance;
    }
    uint32_t count = kerb_sim_sample(yard.sim, true, samples);
    for (uint32_t i = 0; i < count; i++) {
        check_alone(&samples[i]);
        check_against(&samples[i], samples, count <= MOST_PAIRED ? count : 0);
    }
}

bool kerb_yard_run(double end)
{
    const struct kerb_trip_tally *tally = &yard.core->tally.trips;
    kerb_departures_insert(yard.core);
    for (observe(); tally->waiting + tally->running > 0 && yard.core->now < end - 1e-6; observe())
        require(kerb_sim_advance(yard.sim), "ran out of memory", 0);
    return tally->waiting + tally->running == 0;
}

static struct kerb_sim_state saved;

void kerb_yard_save(void)
{
    struct kerb_error error;
    require(kerb_sim_save(yard.sim, &saved, &error), "could not be saved", 0);
}

void kerb_yard_load(void)
{
    struct kerb_error error;
    require(kerb_sim_load(yard.sim, saved, &error), "could not be loaded", 0);
    free(saved.bytes);
}

bool kerb_yard_refused(uint32_t trip, const char *words)
{
    bool warned = false;
    for (uint32_t i = 0; i < yard.warnings.count; i++)
        warned |= strstr(yard.warnings.items[i].what, words) != NULL;
    return warned && yard.tracks[trip].news == KERB_REFUSED;
}
