/* A time counts towards the two intervals whose middles it lies between, the nearer for more, just as a
 * search reads them. One who is still held up at the end of the run counts with the time so far. */
#include "assign/equilibrium/times.h"

#include <stdlib.h>

static const double usual_interval = 300;   /* s: some cycles of a signal, whose phase then averages out */
static const double aftermath = 3600;       /* s after the last trip is due, that are measured too */
static const double prior_weight = 0.5;     /* vehicles that the link's mean counts as, in that of a turn */
static const double before_closures = -1e9; /* s */
enum {
    MOST_INTERVALS = 144
};

struct mean {
    float sum, weight;
};

struct survey {
    struct kerb_measured_times *times;
    const struct kerb_trial *run;
    struct mean *turns, *links, *waits; /* each by its own and then by interval */
};

bool kerb_measured_times_create(struct kerb_measured_times *times, const struct kerb_network *network,
                                const struct kerb_router *router, double begin, double end)
{
    *times = (struct kerb_measured_times){network, router, .waits = NULL};
    double span = end + aftermath - begin;
    double interval = kerb_max(usual_interval, span / MOST_INTERVALS);
    uint32_t count = (uint32_t)ceil(span / interval);
    return kerb_delays_create(&times->delays, router, begin, interval, count) &&
           KERB_ALLOCATE(times->waits, (size_t)network->links.count * count);
}

void kerb_measured_times_free(struct kerb_measured_times *times)
{
    kerb_delays_free(&times->delays);
    free(times->waits);
}

/* The interval whose middle is the last before a time, and how far that is on to the next. */
struct between {
    size_t interval;
    double share;
};

static struct between locate(const struct kerb_delays *delays, double time)
{
    double at = kerb_clamp((time - delays->begin) / delays->interval - 0.5, 0, delays->interval_count - 1);
    double interval = kerb_min(floor(at), delays->interval_count - 2);
    return (struct between){(size_t)interval, at - interval};
}

static void note(const struct kerb_delays *delays, struct mean *table, uint32_t row, double time,
                 double seconds)
{
    struct between at = locate(delays, time);
    struct mean *means = table + (size_t)row * delays->interval_count + at.interval;
    const double weights[] = {1 - at.share, at.share};
    for (uint32_t i = 0; i < KERB_COUNT_OF(weights); i++) {
        means[i].sum += (float)(weights[i] * seconds);
        means[i].weight += (float)weights[i];
    }
}

double kerb_measured_wait(const struct kerb_measured_times *times, uint32_t link, double due)
{
    struct between at = locate(&times->delays, due);
    const float *waits = times->waits + (size_t)link * times->delays.interval_count + at.interval;
    return waits[0] + at.share * (waits[1] - waits[0]);
}

/* The link after a traversal: the one that was driven, or else the one that was planned; or KERB_NONE. */
static uint32_t link_after(const struct kerb_trial *run, uint32_t number, uint32_t step)
{
    const struct kerb_trial_trip *drive = &run->drives[number];
    const struct kerb_trip *trip = &run->demand.trips.items[number];
    const struct kerb_traversal *own = &run->traversals.items[drive->first_traversal + step];
    const uint32_t *legs = run->demand.legs.items + trip->first_leg;
    if (step + 1 < drive->traversal_count)
        return own[1].link;
    return isinf(drive->arrived) && step + 1 < trip->leg_count &&
                   kerb_leg_link(run->router, legs[step]) == own->link
               ? kerb_leg_link(run->router, legs[step + 1])
               : KERB_NONE;
}

static void note_turns(const struct survey *survey, uint32_t number)
{
    const struct kerb_measured_times *times = survey->times;
    const struct kerb_trial *run = survey->run;
    const struct kerb_trip *trip = &run->demand.trips.items[number];
    const struct kerb_trial_trip *drive = &run->drives[number];
    for (uint32_t step = 0; step < drive->traversal_count; step++) {
        const struct kerb_traversal *own = &run->traversals.items[drive->first_traversal + step];
        uint32_t next = link_after(run, number, step);
        uint32_t turn = next == KERB_NONE ? KERB_NONE : kerb_turn_number(times->network, own->link, next);
        const uint32_t legs[] = {own->link, next};
        struct kerb_route route = {{own->link, step == 0 ? trip->start.position : 0}, {next, 0}, legs, 2, 0};
        double empty = turn == KERB_NONE ? INFINITY
                                         : kerb_route_seconds(times->router, trip->kind, NULL,
                                                              before_closures, &route, NULL);
        if (isinf(empty))
            continue;
        double delay = (step + 1 < drive->traversal_count ? own[1].entered : run->end) - own->entered - empty;
        note(&times->delays, survey->turns, turn, own->entered, delay);
        note(&times->delays, survey->links, own->link, own->entered, kerb_max(delay, 0));
    }
}

/* Where nobody has come by for a while, a link is as it was at its emptiest. */
static double least_mean(const struct mean *means, uint32_t count)
{
    double least = INFINITY;
    for (uint32_t i = 0; i < count; i++)
        least = means[i].weight > 0 ? kerb_min(means[i].sum / means[i].weight, least) : least;
    return isinf(least) ? 0 : least;
}

/* The turns of a link share its queue, so one that few have made takes after the others. */
static void set_delays(const struct survey *survey)
{
    const struct kerb_network *network = survey->times->network;
    struct kerb_delays *delays = &survey->times->delays;
    uint32_t count = delays->interval_count;
    for (uint32_t turn = 0; turn < delays->turn_count; turn++) {
        uint32_t link = network->lanes.items[network->connections.items[turn].from_lane].link;
        const struct mean *own = survey->turns + (size_t)turn * count;
        const struct mean *all = survey->links + (size_t)link * count;
        double least = least_mean(all, count);
        for (uint32_t i = 0; i < count; i++) {
            double prior = all[i].weight > 0 ? all[i].sum / all[i].weight : least;
            kerb_delays_of_turn(delays, turn)[i] =
                (float)((own[i].sum + prior_weight * prior) / (own[i].weight + prior_weight));
        }
    }
    kerb_delays_commit(delays);
}

/* Those who wait keep their order, so nobody sets off sooner by being due later. */
static void set_waits(const struct survey *survey)
{
    const struct kerb_measured_times *times = survey->times;
    uint32_t count = times->delays.interval_count;
    for (size_t i = 0; i < (size_t)times->network->links.count * count; i++) {
        const struct mean *own = &survey->waits[i];
        double left_over = i % count > 0 ? times->waits[i - 1] - times->delays.interval : 0;
        times->waits[i] = (float)(own->weight > 0 ? own->sum / own->weight : kerb_max(left_over, 0));
    }
}

bool kerb_measured_times_take(struct kerb_measured_times *times, const struct kerb_trial *run)
{
    struct survey survey = {times, run, NULL, NULL, NULL};
    size_t count = times->delays.interval_count;
    bool ok = KERB_ALLOCATE(survey.turns, times->delays.turn_count * count) &&
              KERB_ALLOCATE(survey.links, times->network->links.count * count) &&
              KERB_ALLOCATE(survey.waits, times->network->links.count * count);
    for (uint32_t i = 0; ok && i < run->demand.trips.count; i++) {
        const struct kerb_trip *trip = &run->demand.trips.items[i];
        if (trip->form != KERB_TRIP_ROUTED || trip->kind == KERB_BICYCLE || trip->call_count > 0 ||
            trip->depart > run->end)
            continue;
        note(&times->delays, survey.waits, trip->start.link, trip->depart,
             kerb_min(run->drives[i].departed, run->end) - trip->depart);
        note_turns(&survey, i);
    }
    if (ok) {
        set_delays(&survey);
        set_waits(&survey);
    }
    free(survey.turns);
    free(survey.links);
    free(survey.waits);
    return ok;
}

/* From the last middle before the closure on, so that no route counts on just getting through. */
static void close_link(const struct kerb_measured_times *times, uint32_t link,
                       const struct kerb_timed_closure *closure)
{
    const struct kerb_network *network = times->network;
    const struct kerb_delays *delays = &times->delays;
    const struct kerb_junction *junction = &network->junctions.items[network->links.items[link].from];
    for (uint32_t turn = junction->first_connection;
         turn < junction->first_connection + junction->connection_count; turn++) {
        if (network->lanes.items[network->connections.items[turn].to_lane].link != link)
            continue;
        float *own = kerb_delays_of_turn(delays, turn);
        for (uint32_t i = 0; i < delays->interval_count; i++) {
            double middle = delays->begin + (i + 0.5) * delays->interval;
            if (middle + delays->interval > closure->begin)
                own[i] = (float)kerb_max(own[i], closure->end - middle);
        }
    }
}

void kerb_measured_times_close_roads(struct kerb_measured_times *times, const struct kerb_scheme *scheme,
                                     const struct kerb_groups *arc_links)
{
    for (uint32_t number = 0; number < scheme->closures.count; number++) {
        const struct kerb_timed_closure *closure = &scheme->closures.items[number];
        for (uint32_t i = arc_links->first[closure->arc]; i < arc_links->first[closure->arc + 1]; i++)
            if (closure->kinds & KERB_KIND_BIT(KERB_CAR) &&
                !(kerb_open_lanes(times->network, KERB_CAR, arc_links->members[i]) &
                  ~(unsigned)closure->lanes))
                close_link(times, arc_links->members[i], closure);
    }
    if (scheme->closures.count > 0)
        kerb_delays_commit(&times->delays);
}
