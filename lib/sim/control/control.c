#include "sim/control/control.h"

#include "base/text/text.h"
#include "demand/snap.h"
#include "demand/traits.h"

#include <stdlib.h>
#include <string.h>

static const double slowest = 0.1; /* m/s, as in a demand file */

/* NULL for an engine that the run lacks, or that has no lanes. */
static const struct kerb_control_calls *calls_of(const struct kerb_core *core, int name)
{
    return core->engines[name] ? core->engines[name]->calls->control : NULL;
}

/* Grows an array without freeing or moving what it held. */
static bool outgrow(struct kerb_changes *control, void *address, uint32_t *capacity, size_t wanted,
                    size_t item_size)
{
    void *old;
    void *grown = NULL;
    uint32_t room = 0;
    if (wanted <= *capacity)
        return true;
    memcpy(&old, address, sizeof old);
    if (!KERB_RESERVE(control->outgrown, (size_t)control->outgrown.count + 1) ||
        !kerb_array_grow(&grown, &room, wanted + wanted / 2, item_size))
        return false;
    if (old)
        memcpy(grown, old, *capacity * item_size);
    control->outgrown.items[control->outgrown.count++] = old;
    memcpy(address, &grown, sizeof grown);
    *capacity = room;
    return true;
}

static bool hold_trips(struct kerb_changes *control)
{
    if (control->trips.capacity <= control->trip_room)
        return true;
    control->trip_room = control->trips.capacity;
    for (int name = 0; name < KERB_ENGINE_COUNT; name++)
        if (calls_of(control->core, name) &&
            !calls_of(control->core, name)->hold_trips(control->core->engines[name], control->trip_room))
            return false;
    return true;
}

static bool lend_to_core(struct kerb_changes *control)
{
    control->demand = *control->asked;
    control->demand.trips.items = control->trips.items;
    control->demand.legs.items = control->legs.items;
    control->demand.ids.items = control->ids.items;
    control->core->demand = &control->demand;
    return hold_trips(control);
}

static bool copy_demand(struct kerb_changes *control)
{
    const struct kerb_demand *asked = control->asked;
    if (!KERB_RESIZE(control->trips, (size_t)asked->trips.count + asked->area_trips.count) ||
        !KERB_RESIZE(control->legs, asked->legs.count) || !KERB_RESIZE(control->ids, asked->ids.count))
        return false;
    for (uint32_t i = 0; i < asked->trips.count; i++)
        control->trips.items[i] = asked->trips.items[i];
    for (uint32_t i = 0; i < asked->legs.count; i++)
        control->legs.items[i] = asked->legs.items[i];
    for (uint32_t i = 0; i < asked->ids.count; i++)
        control->ids.items[i] = asked->ids.items[i];
    return true;
}

bool kerb_control_reserve(struct kerb_changes *control, size_t trips, size_t legs, size_t bytes)
{
    control->changed = true;
    return kerb_got_memory(
        control->core, (control->core->demand != control->asked || copy_demand(control)) &&
                           outgrow(control, &control->trips.items, &control->trips.capacity,
                                   control->trips.count + trips, sizeof *control->trips.items) &&
                           outgrow(control, &control->legs.items, &control->legs.capacity,
                                   control->legs.count + legs, sizeof *control->legs.items) &&
                           KERB_RESERVE(control->ids, control->ids.count + bytes) && lend_to_core(control));
}

static void tell_limit(const struct kerb_core *core, uint32_t lane, float speed)
{
    for (int name = 0; name < KERB_ENGINE_COUNT; name++)
        if (calls_of(core, name))
            calls_of(core, name)->set_limit(core->engines[name], lane, speed);
}

/* Tells the engines of every limit that has been set, or takes them all back. */
static void tell_limits(const struct kerb_changes *control, bool in_force)
{
    for (uint32_t lane = 0; lane < control->limits.count; lane++)
        if (control->limits.items[lane] > 0)
            tell_limit(control->core, lane, in_force ? control->limits.items[lane] : 0);
}

static void free_outgrown(struct kerb_changes *control)
{
    for (; control->outgrown.count > 0; control->outgrown.count--)
        free(control->outgrown.items[control->outgrown.count - 1]);
}

void kerb_control_archive(struct kerb_changes *control, struct kerb_archive *archive)
{
    if (kerb_is_loading(archive))
        tell_limits(control, false);
    KERB_ARCHIVE(archive, control->changed);
    KERB_ARCHIVE_ARRAY(archive, control->trips);
    KERB_ARCHIVE_ARRAY(archive, control->legs);
    KERB_ARCHIVE_ARRAY(archive, control->ids);
    KERB_ARCHIVE_ARRAY(archive, control->limits);
    if (!kerb_is_loading(archive))
        return;
    tell_limits(control, true);
    free_outgrown(control);
    control->names.count = control->named = control->located_step = 0;
    control->core->demand = control->asked;
    archive->failed |= control->trips.count > 0 && !lend_to_core(control);
}

void kerb_control_free(struct kerb_changes *control)
{
    free_outgrown(control);
    if (control->index)
        kerb_lane_index_free(control->index);
    free(control->index);
    void *arrays[] = {control->trips.items,   control->legs.items,     control->ids.items,
                      control->limits.items,  control->outgrown.items, control->names.items,
                      control->located.items, control->places.items,   control->ready_types.items};
    for (uint32_t i = 0; i < KERB_COUNT_OF(arrays); i++)
        free(arrays[i]);
}

/* The entry of the table of names that has an id, or the empty one that would. */
static uint32_t *entry_of(const struct kerb_changes *control, const char *id)
{
    uint32_t at = (uint32_t)(kerb_random_key(id) % control->names.count);
    while (control->names.items[at] &&
           strcmp(kerb_trip_name(control->core->demand, control->names.items[at] - 1), id) != 0)
        at = (at + 1) % control->names.count;
    return &control->names.items[at];
}

uint32_t kerb_control_find(struct kerb_changes *control, const char *id)
{
    size_t count = control->core->trips.engines.count;
    if (2 * count >= control->names.count) {
        control->names.count = control->named = 0;
        if (!kerb_got_memory(control->core, KERB_RESIZE(control->names, 4 * count + 1)))
            return KERB_NONE;
    }
    for (; control->named < count; control->named++)
        *entry_of(control, kerb_trip_name(control->core->demand, control->named)) = control->named + 1;
    return *entry_of(control, id) - 1;
}

static bool locate_all(struct kerb_changes *control)
{
    struct kerb_core *core = control->core;
    control->located.count = 0;
    if (!kerb_got_memory(core, KERB_RESERVE(control->located, (size_t)core->tally.trips.running + 1) &&
                                   KERB_RESIZE(control->places, core->trips.engines.count)))
        return false;
    for (int name = 0; name < KERB_ENGINE_COUNT; name++)
        if (calls_of(core, name))
            control->located.count +=
                calls_of(core, name)
                    ->locate(core->engines[name], control->located.items + control->located.count);
    for (uint32_t i = 0; i < control->located.count; i++)
        control->places.items[control->located.items[i].itinerary->trip] = i;
    control->located_step = core->steps + 1;
    return true;
}

const struct kerb_whereabouts *kerb_control_locate(struct kerb_changes *control, uint32_t trip)
{
    if ((control->located_step != control->core->steps + 1 && !locate_all(control)) ||
        trip >= control->places.count)
        return NULL;
    uint32_t place = control->places.items[trip];
    return place < control->located.count && control->located.items[place].itinerary->trip == trip
               ? &control->located.items[place]
               : NULL;
}

bool kerb_control_find_vehicle(struct kerb_changes *control, const char *id, uint32_t *trip,
                               struct kerb_error *error)
{
    const struct kerb_core *core = control->core;
    *trip = kerb_control_find(control, id);
    if (*trip == KERB_NONE)
        return core->out_of_memory ? KERB_NO_MEMORY(error)
                                   : KERB_FAIL(error, "no trip has the id \"%.*s\"", KERB_QUOTED(id));
    if (kerb_area_trip_at(core->demand, *trip))
        return KERB_FAIL(error, "\"%.*s\" is on foot or within an area, and has no way over the roads",
                         KERB_QUOTED(id));
    if (core->trips.engines.items[*trip] == KERB_ENGINE_COUNT)
        return KERB_FAIL(error, "\"%.*s\" is unroutable", KERB_QUOTED(id));
    return !core->trips.arrived.items[*trip] || KERB_FAIL(error, "\"%.*s\" has arrived", KERB_QUOTED(id));
}

static bool check_speed(const struct kerb_core *core, double speed, struct kerb_error *error)
{
    double fastest = core->parameters->vehicles[KERB_CAR].desired_speed.most;
    return speed == 0 || (speed >= slowest && speed <= fastest) ||
           KERB_FAIL(error, "%.15g is not a speed from %g to %g m/s, nor 0 for the usual one", speed, slowest,
                     fastest);
}

bool kerb_control_set_desired_speed(struct kerb_changes *control, const char *id, double speed,
                                    struct kerb_error *error)
{
    const struct kerb_core *core = control->core;
    uint32_t number;
    if (!kerb_control_find_vehicle(control, id, &number, error) || !check_speed(core, speed, error))
        return false;
    if (!kerb_control_reserve(control, 0, 0, 0))
        return KERB_NO_MEMORY(error);
    struct kerb_trip *trip = &control->trips.items[number];
    trip->speed = speed > 0 || number >= control->asked->trips.count
                      ? (float)speed
                      : control->asked->trips.items[number].speed;
    const struct kerb_whereabouts *vehicle = kerb_control_locate(control, number);
    if (vehicle)
        vehicle->engine->calls->control->set_desired_speed(
            vehicle,
            kerb_trip_traits(core->demand, core->parameters, trip, core->settings.seed).desired_speed);
    return true;
}

static void alert(const struct kerb_core *core, uint32_t lane)
{
    for (int name = 0; name < KERB_ENGINE_COUNT; name++)
        if (calls_of(core, name))
            calls_of(core, name)->alert(core->engines[name], lane);
}

bool kerb_control_set_limit(struct kerb_changes *control, uint32_t lane, double speed,
                            struct kerb_error *error)
{
    struct kerb_core *core = control->core;
    if (!check_speed(core, speed, error))
        return false;
    if (kerb_shared_link_of(core->network, core->network->lanes.items[lane].link))
        return KERB_FAIL(error, "lane %u is in a shared street, whose speed is set by cellify", lane);
    if (!kerb_got_memory(core, KERB_RESIZE(control->limits, core->network->lanes.count)))
        return KERB_NO_MEMORY(error);
    if (control->limits.items[lane] == (float)speed)
        return true;
    control->changed = true;
    control->limits.items[lane] = (float)speed;
    tell_limit(core, lane, (float)speed);
    alert(core, lane);
    return true;
}

/* Those who wait at a red light would not look at it again until the plan could have changed it. */
void kerb_control_choose_phase(struct kerb_changes *control, uint32_t controller, uint32_t phase)
{
    struct kerb_signals *signals = &control->junctions->signals;
    const struct kerb_network *network = signals->network;
    const struct kerb_junction *junction =
        &network->junctions.items[network->controllers.items[controller].junction];
    bool takes_over = phase != KERB_NONE && signals->controllers[controller].chosen == KERB_NONE;
    control->changed |= takes_over;
    kerb_signals_choose(signals, controller, phase);
    for (uint32_t i = 0; takes_over && i < junction->connection_count; i++)
        alert(control->core, network->connections.items[junction->first_connection + i].from_lane);
}

void kerb_control_close_lane(struct kerb_changes *control, uint32_t lane, bool closed)
{
    struct kerb_core *core = control->core;
    struct kerb_lane_closure closure = {core->network->lanes.items[lane].link,
                                        (uint8_t)kerb_lane_bit(core->network, lane), KERB_VEHICLE_KINDS,
                                        core->now, INFINITY};
    if (!closed && !kerb_control_is_closed(control, lane))
        return;
    control->changed = true;
    if (!closed) {
        kerb_roadworks_lift(core, closure.link, closure.lanes);
        return;
    }
    for (uint32_t i = 0; i < core->roadworks.closures.count; i++) {
        const struct kerb_lane_closure *posted = &core->roadworks.closures.items[i].what;
        if (posted->link == closure.link && posted->lanes & closure.lanes && posted->kinds == closure.kinds &&
            posted->begin <= core->now && isinf(posted->end))
            return;
    }
    (void)kerb_roadworks_add(core, closure);
}

bool kerb_control_is_closed(const struct kerb_changes *control, uint32_t lane)
{
    const struct kerb_core *core = control->core;
    unsigned closed = 0;
    for (int kind = 0; core->roadworks.links.count > 0 && kind < KERB_VEHICLE_KIND_COUNT; kind++)
        closed |= core->roadworks.links.items[core->network->lanes.items[lane].link].closed[kind];
    return closed & kerb_lane_bit(core->network, lane);
}
