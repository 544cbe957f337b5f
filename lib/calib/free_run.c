#include "calib/free_run.h"

#include "sim/sim.h"
#include "sim/space/area/areas.h"

#include <stdlib.h>
#include <string.h>

static const double open_margin = 15;   /* m of ground round tracks that have no scene */
static const double least_trip = 1;     /* m; one who goes less far only stands about */
static const double overtime = 120;     /* s after the last observation at which a free run is ended */
static const double moving_speed = 0.5; /* m/s */

bool kerb_free_trips_find(const struct kerb_replay *replay, struct kerb_free_trips *trips)
{
    const struct kerb_recording *recording = replay->recording;
    const struct kerb_scene *surfaces = &replay->settings.scene->network.surfaces;
    for (uint32_t i = 0; i < recording->pieces.count; i++) {
        const struct kerb_piece *piece = &recording->pieces.items[i];
        const struct kerb_posture *poses = recording->poses.items + piece->first;
        struct kerb_vec velocity = kerb_recording_velocity(recording, piece->first, KERB_MEASURING_TICKS);
        struct kerb_free_trip trip = {piece->first_tick,
                                      piece->count,
                                      i,
                                      poses->at,
                                      poses[piece->count - 1].at,
                                      kerb_norm(velocity) > moving_speed ? velocity : (struct kerb_vec){0},
                                      piece->kind};
        if (kerb_distance(trip.from, trip.to) >= least_trip &&
            (surfaces->zones.count == 0 || kerb_surface_under(surfaces, trip.from, trip.kind) != KERB_NONE) &&
            !KERB_PUSH(*trips, trip))
            return false;
    }
    return true;
}

struct running {
    const struct kerb_free_run *asked;
    struct kerb_world world; /* borrows all but `open` */
    struct kerb_scene open;
    struct kerb_demand demand; /* grows as the trips begin */
    struct kerb_sim *sim;
    struct kerb_polyline *tracks; /* by trip */
    struct kerb_sample *samples;
};

static bool lay_ground(struct running *run)
{
    run->world = *run->asked->scene;
    run->world.graph.side = (uint8_t)run->asked->side;
    run->world.network = (struct kerb_network){.surfaces = run->world.network.surfaces};
    if (run->world.network.surfaces.zones.count > 0)
        return true;
    struct kerb_box box = KERB_EMPTY_BOX;
    for (uint32_t i = 0; i < run->asked->trips->count; i++) {
        kerb_box_include(&box, run->asked->trips->items[i].from, open_margin);
        kerb_box_include(&box, run->asked->trips->items[i].to, open_margin);
    }
    const struct kerb_vec corners[] = {
        {box.west, box.south}, {box.east, box.south}, {box.east, box.north}, {box.west, box.north}};
    bool ok = kerb_scene_add_zone(&run->open,
                                  (struct kerb_zone){.role = KERB_ROLE_AREA, .kinds = KERB_ALL_KINDS}) &&
              kerb_scene_add_ring(&run->open, corners, KERB_COUNT_OF(corners));
    run->world.network.surfaces = run->open;
    return ok;
}

static bool set_off(struct running *run, const struct kerb_free_trip *seen, struct kerb_error *error)
{
    struct kerb_area_trip trip = {run->sim->core.now,
                                  seen->from,
                                  seen->to,
                                  kerb_surface_under(&run->world.network.surfaces, seen->from, seen->kind),
                                  KERB_NONE,
                                  .id = run->demand.ids.count,
                                  .type = seen->kind,
                                  .kind = (uint8_t)seen->kind,
                                  .moving = kerb_norm(seen->velocity) > 0};
    if (trip.surface == KERB_NONE)
        return true;
    char id[sizeof "4294967295"];
    size_t size = (size_t)snprintf(id, sizeof id, "%u", seen->piece) + 1;
    if (!KERB_RESIZE(run->demand.ids, trip.id + size) || !KERB_PUSH(run->demand.area_trips, trip))
        return KERB_NO_MEMORY(error);
    memcpy(run->demand.ids.items + trip.id, id, size);
    if (kerb_sim_add_trips(run->sim) && trip.moving)
        (void)kerb_areas_hand_in(run->sim->core.engines[KERB_SPACE], run->demand.area_trips.count - 1,
                                 kerb_heading(seen->velocity), kerb_norm(seen->velocity));
    return kerb_sim_check(run->sim, error);
}

static bool take_step(struct running *run, struct kerb_error *error)
{
    bool ok = true;
    for (uint32_t i = 0, count = kerb_sim_sample(run->sim, true, run->samples); ok && i < count; i++)
        ok = KERB_PUSH(run->tracks[run->samples[i].agent],
                       (struct kerb_vec){run->samples[i].x, run->samples[i].y});
    const struct kerb_core *core = &run->sim->core;
    ok = ok && kerb_sim_advance(run->sim);
    for (uint32_t i = 0; ok && i < core->trips.events.count; i++) {
        uint32_t trip = core->trips.events.items[i].trip;
        struct kerb_polyline *track = &run->tracks[trip];
        if (core->trips.events.items[i].news != KERB_ARRIVED)
            continue;
        ok = KERB_PUSH(*track, kerb_areas_arrival(core->engines[KERB_SPACE], trip)) &&
             run->asked->take(run->asked->context, run->demand.area_trips.items[trip].kind, track, true);
        free(track->items);
        *track = (struct kerb_polyline){0};
    }
    return ok || KERB_NO_MEMORY(error);
}

/* Time in which nobody is about is skipped. */
static bool run_through(struct running *run, struct kerb_error *error)
{
    const struct kerb_free_trip *next = run->asked->trips->items;
    const struct kerb_free_trip *last = next + run->asked->trips->count - 1;
    const struct kerb_trip_tally *tally = &run->sim->core.tally.trips;
    for (int64_t tick = next->tick, end = tick;; tick++) {
        bool idle = tally->running + tally->waiting == 0 || (double)(tick - end) * KERB_TICK > overtime;
        if (idle && next > last)
            return true;
        tick = idle && next->tick > tick ? next->tick : tick;
        for (; next <= last && next->tick <= tick; next++) {
            end = tick + next->ticks > end ? tick + next->ticks : end;
            if (!set_off(run, next, error))
                return false;
        }
        if (!take_step(run, error))
            return false;
    }
}

bool kerb_run_freely(const struct kerb_free_run *asked, struct kerb_error *error)
{
    uint32_t count = asked->trips->count;
    if (count == 0)
        return true;
    struct running run = {.asked = asked};
    bool ok = (lay_ground(&run) && KERB_ALLOCATE(run.tracks, count) && KERB_ALLOCATE(run.samples, count)) ||
              KERB_NO_MEMORY(error);
    for (enum kerb_kind kind = KERB_CAR; ok && kind < KERB_VEHICLE_KIND_COUNT; kind++)
        ok = KERB_PUSH(run.demand.types, asked->parameters->vehicles[kind]) || KERB_NO_MEMORY(error);
    struct kerb_sim_settings settings = {
        .step = KERB_TICK, .end = INFINITY, .seed = asked->seed, .threads = asked->threads};
    if (ok)
        run.sim = kerb_sim_create(&(struct kerb_scenario){&run.world, NULL, &run.demand, asked->parameters},
                                  &settings, NULL, error);
    ok = run.sim && run_through(&run, error);
    for (uint32_t i = 0; run.tracks && i < count; i++) {
        if (ok && run.tracks[i].count > 0)
            ok = asked->take(asked->context, run.demand.area_trips.items[i].kind, &run.tracks[i], false) ||
                 KERB_NO_MEMORY(error);
        free(run.tracks[i].items);
    }
    kerb_sim_free(run.sim);
    kerb_demand_free(&run.demand);
    kerb_scene_free(&run.open);
    free(run.tracks);
    free(run.samples);
    return ok;
}
