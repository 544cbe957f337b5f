#include "sim/cell/cells.h"

#include "sim/cell/state.h"

#include <stdlib.h>

static const double rounding = 1e-9; /* s */

/* Vehicles are shown part of the way through moves that have been worked out already. */
static void move(struct kerb_engine *engine)
{
    (void)engine;
}

static void hand_over(struct kerb_engine *engine)
{
    struct kerb_cell_engine *cells = (struct kerb_cell_engine *)engine;
    cells->updating = cells->core->now + rounding >= cells->update;
    if (!cells->updating)
        return;
    if (cells->gates)
        kerb_cell_vehicles_leave(cells);
    cells->update = (uint32_t)(cells->core->now + rounding) + 1;
    cells->traces.current = false;
    kerb_cell_vehicles_arrive(cells);
    kerb_cell_gates_heed(cells);
}

static void survey_jams(struct kerb_cell_engine *cells)
{
    for (const struct vehicle *vehicle = cells->vehicles.items; vehicle < KERB_END_OF(cells->vehicles);
         vehicle++) {
        const struct strip *strip = &cells->strips[vehicle->strip];
        if (vehicle->speed == 0)
            kerb_jams_note_slow(&cells->core->jams, strip->link,
                                cells->core->now - trip_state_of(cells, vehicle)->entered -
                                    (double)(vehicle->cell - strip->first_cell) / vehicle->top_speed);
    }
}

static void plan(struct kerb_engine *engine)
{
    struct kerb_cell_engine *cells = (struct kerb_cell_engine *)engine;
    if (kerb_is_surveying(cells->core))
        survey_jams(cells);
    if (!cells->updating)
        return;
    kerb_cell_gates_heed(cells);
    kerb_cell_vehicles_move(cells);
    cells->core->tally.updates += cells->vehicles.count;
}

static void free_routes(struct kerb_cell_engine *cells)
{
    for (uint32_t i = 0; i < cells->trip_states.count; i++)
        kerb_itinerary_free(&cells->trip_states.items[i].route);
}

static void archive_cells(struct kerb_engine *engine, struct kerb_archive *archive)
{
    struct kerb_cell_engine *cells = (struct kerb_cell_engine *)engine;
    size_t strip_count = (size_t)cells->network->lanes.count + cells->network->connections.count;
    const struct strip last = cells->strips[strip_count - 1];
    if (kerb_is_loading(archive))
        free_routes(cells);
    cells->traces.current = false;
    KERB_ARCHIVE(archive, cells->update);
    KERB_ARCHIVE_ITEMS(archive, cells->strips, strip_count);
    KERB_ARCHIVE_ITEMS(archive, cells->unlockings, cells->network->lanes.count);
    KERB_ARCHIVE_ITEMS(archive, cells->activities, cells->network->junctions.count);
    KERB_ARCHIVE_ITEMS(archive, cells->taken, last.first_cell + last.cell_count);
    KERB_ARCHIVE_ARRAY(archive, cells->vehicles);
    KERB_ARCHIVE_ARRAY(archive, cells->free_trip_states);
    KERB_ARCHIVE_ARRAY(archive, cells->arrivals);
    KERB_ARCHIVE_ARRAY(archive, cells->trip_states);
    for (uint32_t i = 0; i < cells->trip_states.count; i++)
        kerb_itinerary_archive(cells->core, &cells->trip_states.items[i].route, archive);
    archive->failed |= !KERB_RESERVE(cells->free_trip_states, cells->trip_states.count);
}

static void free_cells(struct kerb_engine *engine)
{
    struct kerb_cell_engine *cells = (struct kerb_cell_engine *)engine;
    free_routes(cells);
    kerb_precedence_free(&cells->precedence);
    void *arrays[] = {cells->traces.all.items,
                      cells->traces.firsts,
                      cells->strips,
                      cells->taken,
                      cells->occupants,
                      cells->unlockings,
                      cells->activities,
                      cells->signposts,
                      cells->arrivals.items,
                      cells->vehicles.items,
                      cells->trip_states.items,
                      cells->free_trip_states.items,
                      cells->listed.items,
                      cells};
    for (uint32_t i = 0; i < KERB_COUNT_OF(arrays); i++)
        free(arrays[i]);
}

static const struct kerb_engine_calls calls = {
    .move = move,
    .hand_over = hand_over,
    .insert = kerb_cells_insert,
    .plan = plan,
    .sample = kerb_cells_sample,
    .archive = archive_cells,
    .free = free_cells,
    .room = kerb_cells_room,
    .take = kerb_cells_take,
    .threat = kerb_cells_threat,
    .replan = kerb_cells_replan,
    .control = &kerb_cells_control,
};

struct kerb_engine *kerb_cells_create(struct kerb_junctions *junctions)
{
    struct kerb_core *core = junctions->core;
    struct kerb_cell_engine *cells;
    if (!KERB_ALLOCATE(cells, 1))
        return NULL;
    *cells = (struct kerb_cell_engine){
        .engine = {&calls},
        .core = core,
        .has_calls = core->demand->calls.count > 0,
        .junctions = junctions,
        .network = core->network,
        .gates = core->gates[KERB_CELLS].positions,
        .slowdown = (uint64_t)(core->parameters->cell_slowdown * 0x1p32),
    };
    if (kerb_strips_create(cells) && kerb_precedence_create(&cells->precedence, core->demand->trips.count))
        return &cells->engine;
    free_cells(&cells->engine);
    return NULL;
}
