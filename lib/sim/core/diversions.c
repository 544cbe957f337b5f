#include "base/text/text.h"
#include "route/lanes.h"
#include "sim/core/core.h"

#include <stdlib.h>

static const double short_closure = 600; /* s at most, for which drivers will queue at a barrier */
/* A driver may come to a place in this share of the time that the empty road takes, or so much later. */
static const double soonest = 0.8, latest = 1.5;
static const double mishaps = 60; /* s */

static bool is_short(const struct kerb_posted_closure *closure)
{
    return closure->what.end - closure->what.begin <= short_closure;
}

/* Nobody leaves a margin for a short closure, since it costs little to be caught. */
static const struct kerb_posted_closure *closure_met(const struct kerb_timekeeping *clock, uint32_t link,
                                                     double seconds)
{
    const struct kerb_core *core = clock->core;
    if (!core->roadworks.links.items[link].first)
        return NULL;
    double ahead = kerb_max(seconds - clock->behind, 0);
    const struct kerb_posted_closure *closure = kerb_road_closure_between(
        core, clock->kind, link, core->now + soonest * ahead, core->now + latest * ahead + mishaps);
    return closure && is_short(closure)
               ? kerb_road_closure_between(core, clock->kind, link, core->now + ahead, core->now + ahead)
               : closure;
}

float kerb_closure_surcharge(const void *context, uint32_t link, float seconds)
{
    const struct kerb_timekeeping *clock = context;
    const struct kerb_posted_closure *closure = closure_met(clock, link, seconds);
    if (!closure)
        return 0;
    return is_short(closure)
               ? (float)kerb_clamp(closure->what.end - clock->core->now - seconds + clock->behind, 0,
                                   short_closure)
               : KERB_PROHIBITIVE;
}

struct kerb_timekeeping kerb_timekeeping_at(const struct kerb_core *core,
                                            const struct kerb_itinerary *itinerary, uint32_t leg,
                                            double share)
{
    struct kerb_timekeeping clock = {core, itinerary->kind, 0};
    if (leg + 1 < itinerary->leg_count)
        clock.behind = share * kerb_leg_seconds(core->router, clock.kind, itinerary->legs[leg],
                                                itinerary->legs[leg + 1]);
    return clock;
}

/* Where a route meets a closure. */
struct meeting {
    const struct kerb_posted_closure *closure; /* NULL if it meets none */
    uint32_t leg;
    double seconds; /* from the start of the first leg that was looked at */
};

static struct meeting next_meeting(const struct kerb_timekeeping *clock,
                                   const struct kerb_itinerary *itinerary, struct meeting at)
{
    const struct kerb_core *core = clock->core;
    uint32_t end = itinerary->leg_count;
    while (end > at.leg + 1 &&
           !core->roadworks.links.items[kerb_itinerary_link(core, itinerary, end - 1)].first)
        end--;
    for (at.closure = NULL; !at.closure && ++at.leg < end;) {
        at.seconds +=
            kerb_leg_seconds(core->router, clock->kind, itinerary->legs[at.leg - 1], itinerary->legs[at.leg]);
        at.closure = closure_met(clock, kerb_itinerary_link(core, itinerary, at.leg), at.seconds);
    }
    return at;
}

const struct kerb_posted_closure *kerb_closure_on_route(const struct kerb_timekeeping *clock,
                                                        const struct kerb_itinerary *itinerary, uint32_t leg)
{
    return next_meeting(clock, itinerary, (struct meeting){.leg = leg}).closure;
}

enum kerb_plight kerb_plight_at(const struct kerb_core *core, const struct kerb_itinerary *itinerary,
                                uint32_t leg, const struct kerb_posted_closure *closure)
{
    double departed = core->trips.departed.items[itinerary->trip];
    bool is_late = !is_short(closure) && closure->announced < departed && departed < closure->what.begin;
    return is_late || kerb_road_is_closed(core, itinerary->kind, kerb_itinerary_link(core, itinerary, leg))
               ? KERB_LET_THROUGH
               : KERB_MUST_WAIT;
}

bool kerb_is_barred(const struct kerb_core *core, const struct kerb_itinerary *itinerary, uint32_t link)
{
    return itinerary->plight != KERB_LET_THROUGH && kerb_road_is_closed(core, itinerary->kind, link);
}

/* The diversion of one trip that is due. */
struct planning {
    struct kerb_core *core;
    const struct kerb_trip *trip;
    struct kerb_itinerary own;
    struct kerb_timekeeping clock;
    struct kerb_diversion diversion;
    unsigned lanes; /* by which the last leg so far can be left */
    double seconds; /* to the start of that leg */
};

/* False if the vehicle cannot go on into the link. */
static bool extend(struct planning *work, uint32_t link)
{
    const struct kerb_router *router = work->core->router;
    struct kerb_indices *legs = &work->diversion.legs;
    enum kerb_kind kind = work->trip->kind;
    uint32_t leg = legs->items[legs->count - 1];
    uint32_t next = kerb_leg_after(router, kind, leg, link);
    if (next == KERB_NONE)
        return false;
    work->seconds += kerb_leg_seconds(router, kind, leg, next);
    work->lanes = kerb_lanes_reached(
        router, kind, link,
        kerb_lanes_after(work->core->network, kind, kerb_leg_link(router, leg), work->lanes, link));
    return work->lanes && kerb_got_memory(work->core, KERB_PUSH(*legs, next));
}

/* Goes on to one of the trip's own legs by the quickest way. False if a long closure is in it. */
static bool go_round(struct planning *work, uint32_t leg)
{
    struct kerb_core *core = work->core;
    struct kerb_timekeeping clock = work->clock;
    clock.behind -= work->seconds;
    struct kerb_detour detour = {.kind = work->trip->kind,
                                 .leg = work->diversion.legs.items[work->diversion.legs.count - 1],
                                 .goal = kerb_itinerary_link(core, &work->own, leg),
                                 .limit = KERB_PROHIBITIVE,
                                 .lanes = work->lanes,
                                 .surcharge = kerb_closure_surcharge,
                                 .context = &clock};
    struct kerb_found found;
    bool ok =
        kerb_route_detour(core->router, core->search, &detour, &found) &&
        kerb_trip_fits(core->demand, work->trip, core->network, core->router, found.legs, found.leg_count);
    for (uint32_t i = 0; ok && i < found.leg_count; i++)
        ok = extend(work, kerb_leg_link(core->router, found.legs[i]));
    return ok;
}

/* Goes from one of the trip's own legs to a later one: as it meant to, unless that way is closed. After a
 * failure the diversion is as it was. */
static bool go_on(struct planning *work, uint32_t *from, uint32_t to)
{
    struct planning before = *work;
    struct meeting meeting =
        next_meeting(&work->clock, &work->own, (struct meeting){.leg = *from, .seconds = work->seconds});
    bool ok = true;
    if (meeting.closure && meeting.leg <= to)
        ok = go_round(work, to);
    else
        for (uint32_t leg = *from + 1; ok && leg <= to; leg++)
            ok = extend(work, kerb_itinerary_link(work->core, &work->own, leg));
    if (ok) {
        *from = to;
        return true;
    }
    work->diversion.legs.count = before.diversion.legs.count;
    work->lanes = before.lanes;
    work->seconds = before.seconds;
    return false;
}

/* From call to call, leaving out those that cannot be reached. */
static bool find_diversion(struct planning *work)
{
    struct kerb_core *core = work->core;
    const struct kerb_trip *trip = work->trip;
    uint32_t leg = 0;
    work->lanes = kerb_starting_lanes(core->demand, core->network, trip, trip->start.link);
    if (!kerb_got_memory(core, KERB_PUSH(work->diversion.legs, work->own.legs[0])))
        return false;
    for (uint32_t i = trip->first_call; i < trip->first_call + trip->call_count; i++) {
        struct kerb_diverted_call kept = {core->demand->calls.items[i], i};
        if (!go_on(work, &leg, kept.call.leg))
            continue;
        kept.call.leg = work->diversion.legs.count - 1;
        work->seconds += kept.call.dwell;
        kerb_got_memory(core, KERB_PUSH(work->diversion.calls, kept));
    }
    return go_on(work, &leg, work->own.leg_count - 1);
}

static void free_diversion(struct kerb_diversion *diversion)
{
    free(diversion->legs.items);
    free(diversion->calls.items);
}

static bool divert(struct planning *work)
{
    struct kerb_core *core = work->core;
    uint32_t number = work->own.trip;
    if (!find_diversion(work) || !kerb_got_memory(core, number < core->diversions.count ||
                                                            KERB_RESIZE(core->diversions, number + 1))) {
        free_diversion(&work->diversion);
        return false;
    }
    if (work->diversion.calls.count < work->trip->call_count)
        kerb_warn(core->warnings, "a vehicle was diverted round a closed road, and missed stops",
                  "\"%.*s\" at %.0f s", KERB_QUOTED(kerb_trip_id(core->demand, work->trip)), core->now);
    core->diversions.items[number] = work->diversion;
    return true;
}

double kerb_diversion_plan(struct kerb_core *core, uint32_t number)
{
    const double least_wait = 10; /* s */
    const struct kerb_trip *trip = &core->demand->trips.items[number];
    if (trip->form == KERB_TRIP_UNROUTABLE || trip->form == KERB_TRIP_PLACED)
        return core->now;
    const struct kerb_posted_closure *here =
        kerb_road_closure_between(core, trip->kind, trip->start.link, core->now, core->now);
    if (here)
        return here->what.end;
    if (trip->form != KERB_TRIP_ROUTED || kerb_diversion_of(&core->diversions, number))
        return core->now;
    const struct kerb_network *network = core->network;
    double length = network->lanes.items[network->links.items[trip->start.link].first_lane].shape.length;
    struct planning work = {core, trip, .own = kerb_itinerary_of(core, number)};
    work.clock = kerb_timekeeping_at(core, &work.own, 0, kerb_min(trip->start.position / length, 1));
    struct meeting meeting = next_meeting(&work.clock, &work.own, (struct meeting){0});
    if (!meeting.closure || divert(&work))
        return core->now;
    while (meeting.closure && is_short(meeting.closure))
        meeting = next_meeting(&work.clock, &work.own, meeting);
    return meeting.closure
               ? kerb_max(meeting.closure->what.end - soonest * (meeting.seconds - work.clock.behind),
                          core->now + least_wait)
               : core->now;
}

void kerb_diversions_archive(struct kerb_diversions *diversions, struct kerb_archive *archive)
{
    if (kerb_is_loading(archive))
        kerb_diversions_free(diversions);
    KERB_ARCHIVE_ARRAY(archive, *diversions);
    for (uint32_t i = 0; i < diversions->count; i++) {
        KERB_ARCHIVE_OWNED_ARRAY(archive, diversions->items[i].legs);
        KERB_ARCHIVE_OWNED_ARRAY(archive, diversions->items[i].calls);
    }
}

void kerb_diversions_free(struct kerb_diversions *diversions)
{
    for (uint32_t i = 0; i < diversions->count; i++)
        free_diversion(&diversions->items[i]);
    free(diversions->items);
    *diversions = (struct kerb_diversions){0};
}
