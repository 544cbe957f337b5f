#include "sim/tally.h"

unsigned kerb_tally_trips(struct kerb_tally *tally, const struct kerb_demand *demand,
                          const struct kerb_territory *territory)
{
    unsigned kinds = 0;
    for (uint32_t i = 0; i < demand->trips.count; i++) {
        bool routable = demand->trips.items[i].form != KERB_TRIP_UNROUTABLE;
        kinds |= routable ? KERB_KIND_BIT(demand->trips.items[i].kind) : 0;
        tally->waiting += routable && kerb_starts_in(territory, i);
        tally->unroutable += !routable && kerb_starts_in(territory, i);
    }
    return kinds;
}

void kerb_tally_add(struct kerb_tally *sum, const struct kerb_tally *more)
{
    sum->unroutable += more->unroutable;
    sum->waiting += more->waiting;
    sum->running += more->running;
    sum->arrived += more->arrived;
    sum->updates += more->updates;
    sum->trip_seconds += more->trip_seconds;
    sum->lane_changes += more->lane_changes;
    sum->imperative_changes += more->imperative_changes;
    sum->missed_turns += more->missed_turns;
    sum->reroutes += more->reroutes;
    sum->gridlocks_undone += more->gridlocks_undone;
}
