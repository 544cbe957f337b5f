#include "sim/core/core.h"

#include <stdlib.h>

/* Adds a change to the counts that a trip is in. Its members wrap round, so that 1 can be taken away. */
static void count(struct kerb_core *core, uint32_t trip, struct kerb_trip_tally change)
{
    const struct kerb_area_trip *off_road = kerb_area_trip_at(core->demand, trip);
    struct kerb_trip_tally *tallies[] = {&core->tally.trips, &core->tally.walks};
    for (int i = 0; i <= (off_road && kerb_is_town_walk(off_road)); i++) {
        tallies[i]->unroutable += change.unroutable;
        tallies[i]->waiting += change.waiting;
        tallies[i]->running += change.running;
        tallies[i]->arrived += change.arrived;
        tallies[i]->seconds += change.seconds;
    }
}

static void report(struct kerb_core *core, struct kerb_trip_event event)
{
    core->trips.last_news = kerb_max(core->trips.last_news, core->now);
    kerb_got_memory(core, KERB_PUSH(core->trips.events, event));
}

bool kerb_trips_add(struct kerb_core *core, uint8_t engine)
{
    struct kerb_trips *trips = &core->trips;
    uint32_t trip = trips->engines.count;
    if (!KERB_PUSH(trips->engines, engine) || !KERB_PUSH(trips->departed, NAN) ||
        !KERB_PUSH(trips->arrived, false))
        return false;
    bool routable = engine != KERB_ENGINE_COUNT;
    count(core, trip, (struct kerb_trip_tally){.unroutable = !routable, .waiting = routable});
    if (routable) {
        trips->last_news = kerb_max(trips->last_news, kerb_trip_due(core->demand, trip));
        trips->any_wanders |=
            trip < core->demand->trips.count && core->demand->trips.items[trip].form != KERB_TRIP_ROUTED;
    }
    return true;
}

void kerb_trip_depart(struct kerb_core *core, uint32_t trip, double time)
{
    core->trips.departed.items[trip] = time;
    count(core, trip, (struct kerb_trip_tally){.waiting = UINT32_MAX, .running = 1});
    report(core, (struct kerb_trip_event){time, 0, trip, KERB_DEPARTED, KERB_ROUTABLE});
}

void kerb_trip_arrive(struct kerb_core *core, uint32_t trip, double time, double distance)
{
    core->trips.arrived.items[trip] = true;
    count(core, trip,
          (struct kerb_trip_tally){
              .running = UINT32_MAX, .arrived = 1, .seconds = time - core->trips.departed.items[trip]});
    report(core, (struct kerb_trip_event){time, distance, trip, KERB_ARRIVED, KERB_ROUTABLE});
}

void kerb_trip_refuse(struct kerb_core *core, uint32_t trip, enum kerb_cause cause)
{
    core->trips.engines.items[trip] = KERB_ENGINE_COUNT;
    count(core, trip, (struct kerb_trip_tally){.waiting = UINT32_MAX, .unroutable = 1});
    report(core, (struct kerb_trip_event){core->now, 0, trip, KERB_REFUSED, (uint8_t)cause});
}

void kerb_trips_forget_events(struct kerb_trips *trips)
{
    const uint32_t burst = 1 << 16; /* as when the roads are filled at the start, whose room is not kept */
    trips->events.count = 0;
    if (trips->events.capacity > burst)
        KERB_SHRINK(trips->events);
}

void kerb_trips_archive(struct kerb_trips *trips, struct kerb_archive *archive)
{
    KERB_ARCHIVE_ARRAY(archive, trips->engines);
    KERB_ARCHIVE_ARRAY(archive, trips->departed);
    KERB_ARCHIVE_ARRAY(archive, trips->arrived);
    KERB_ARCHIVE_ARRAY(archive, trips->events);
    KERB_ARCHIVE(archive, trips->last_news);
}

void kerb_trips_free(struct kerb_trips *trips)
{
    free(trips->engines.items);
    free(trips->departed.items);
    free(trips->arrived.items);
    free(trips->events.items);
}
