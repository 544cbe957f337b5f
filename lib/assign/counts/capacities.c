/* The most that each link and each turn can pass. */
#include "assign/counts/state.h"

#include <stdlib.h>

/* A guess is on the high side, since only a run can show that it is wrong. */
static const double lane_flow = 2300.0 / 3600;   /* vehicles a second */
static const double signal_flow = 2100.0 / 3600; /* likewise, of green and amber */

static const double queue_speed = 2;      /* m/s */
static const double entrance = 15;        /* m of a lane's storage */
static const double backed_up = 0.2;      /* of the time, for which a full link has a queue at its entrance */
static const double lasting_delay = 100;  /* s in one queue, which is more than a signal's cycle explains */
static const double headroom = 0.9;       /* of what a bottleneck has passed, at which its queue clears */
static const double easing = 1.3;         /* of a measured capacity at which nobody has queued */
static const double notable_change = 0.1; /* of a capacity */
enum {
    FEWEST_QUEUED = 10 /* vehicles to judge a turn by */
};

/* An actuated green is at its longest while the others are at their shortest. */
static double green_share(const struct kerb_network *network, const struct kerb_connection *way)
{
    uint32_t link = network->lanes.items[way->from_lane].link;
    uint32_t controller = network->junctions.items[network->links.items[link].to].controller;
    if (way->signal == KERB_NONE || controller == KERB_NONE)
        return 1;
    const struct kerb_controller *own = &network->controllers.items[controller];
    uint32_t bit = 1U << (way->signal - own->first_signal) % KERB_MAX_SIGNALS;
    double green = 0;
    double cycle = 0;
    for (uint32_t i = 0; i < own->phase_count; i++) {
        const struct kerb_phase *phase = &network->phases.items[own->first_phase + i];
        bool stays = network->phases.items[own->first_phase + (i + 1) % own->phase_count].green & bit;
        bool goes = (phase->green | phase->late_amber) & bit;
        double seconds = goes || !own->actuated ? phase->max_green : phase->calls ? 0 : phase->min_green;
        green += goes ? seconds + phase->amber + (stays ? phase->all_red : 0) : 0;
        cycle += seconds > 0 ? seconds + phase->amber + phase->all_red : 0;
    }
    return cycle > 0 ? kerb_min(green / cycle, 1) : 1;
}

static double flow_of(const struct kerb_network *network, const struct kerb_connection *way)
{
    return way->signal == KERB_NONE ? lane_flow : signal_flow * green_share(network, way);
}

bool kerb_capacities_guess(struct kerb_count_fit *fit)
{
    const struct kerb_network *network = fit->network;
    if (!KERB_ALLOCATE(fit->capacities, kerb_capacity_count(network)))
        return false;
    for (uint32_t i = 0; i < kerb_capacity_count(network); i++)
        fit->capacities[i].watched = KERB_NONE;
    for (const struct kerb_lane *lane = network->lanes.items; lane < KERB_END_OF(network->lanes); lane++) {
        double most = 0;
        for (uint32_t i = 0; i < lane->connection_count; i++) {
            const struct kerb_connection *way = &network->connections.items[lane->first_connection + i];
            uint32_t turn = kerb_turn_number(network, lane->link, network->lanes.items[way->to_lane].link);
            fit->capacities[network->links.count + turn].flow += (float)flow_of(network, way);
            most = kerb_max(most, flow_of(network, way));
        }
        if (lane->access & KERB_MOTOR_KINDS)
            fit->capacities[lane->link].flow += (float)(lane->connection_count > 0 ? most : lane_flow);
    }
    return true;
}

static uint32_t window_at(const struct kerb_queue_survey *survey, double time)
{
    return (uint32_t)kerb_clamp((survey->end - time) / KERB_QUEUE_WINDOW, 0, survey->window_count - 1);
}

bool kerb_queue_survey_open(struct kerb_queue_survey *survey, const struct kerb_count_fit *fit)
{
    double span = fit->counts->end - fit->profile.begin;
    *survey = (struct kerb_queue_survey){fit->network, fit->counts->end,
                                         .window_count = (uint32_t)(span / KERB_QUEUE_WINDOW) + 1};
    return KERB_ALLOCATE(survey->full_seconds, (size_t)fit->network->links.count * survey->window_count) &&
           KERB_ALLOCATE(survey->noted, fit->network->links.count);
}

void kerb_queue_survey_free(struct kerb_queue_survey *survey)
{
    free(survey->full_seconds);
    free(survey->noted);
}

void kerb_queue_survey_note(struct kerb_queue_survey *survey, double now, const struct kerb_sample *sample)
{
    if (sample->speed >= queue_speed || sample->lane >= survey->network->lanes.count)
        return;
    const struct kerb_lane *lane = &survey->network->lanes.items[sample->lane];
    if (sample->position > lane->storage[KERB_STORAGE_SMALL_ALONE].from + entrance ||
        survey->noted[lane->link] == now)
        return;
    survey->noted[lane->link] = now;
    survey->full_seconds[(size_t)lane->link * survey->window_count + window_at(survey, now)]++;
}

/* Of one link or turn in one window. */
struct discharge {
    float vehicles;
    float delay; /* s that they have lost in its queue, however far back that reaches */
};

struct learning {
    const struct kerb_queue_survey *survey;
    const struct kerb_trial *run;
    struct discharge *discharges; /* by capacity and window */
    bool *held_up;                /* by link and window: some of its traffic has gone into a full link */
};

static bool has_storage(const struct kerb_network *network, uint32_t link)
{
    const struct kerb_link *road = &network->links.items[link];
    for (uint32_t lane = road->first_lane; lane < road->first_lane + road->lane_count; lane++)
        if (!kerb_stretch_is_empty(network->lanes.items[lane].storage[KERB_STORAGE_SMALL_ALONE]))
            return true;
    return false;
}

static void note(const struct learning *work, uint32_t place, double time, double lost)
{
    struct discharge *own =
        &work->discharges[(size_t)place * work->survey->window_count + window_at(work->survey, time)];
    *own = (struct discharge){own->vehicles + 1, own->delay + (float)lost};
}

/* A queue may reach back over many links, and out of the map. What is lost in it adds up towards its head. */
static void note_trip(const struct learning *work, uint32_t number)
{
    const struct kerb_queue_survey *survey = work->survey;
    const struct kerb_network *network = survey->network;
    const struct kerb_trip *trip = &work->run->demand.trips.items[number];
    const struct kerb_trial_trip *drive = &work->run->drives[number];
    const struct kerb_traversal *own = work->run->traversals.items + drive->first_traversal;
    double lost = drive->departed - trip->depart;
    for (uint32_t i = 0; i + 1 < drive->traversal_count; i++) {
        uint32_t turn = kerb_turn_number(network, own[i].link, own[i + 1].link);
        if (turn == KERB_NONE)
            return;
        double time = own[i + 1].entered;
        bool stores = has_storage(network, own[i].link);
        lost += kerb_max(time - own[i].entered -
                             kerb_leg_seconds(work->run->router, trip->kind, own[i].link, own[i + 1].link),
                         0);
        note(work, own[i].link, time, stores ? lost : 0);
        note(work, network->links.count + turn, time, stores ? lost : 0);
        uint32_t next = i + 1;
        while (next + 1 < drive->traversal_count && !has_storage(network, own[next].link))
            next++;
        uint32_t at = window_at(survey, time);
        if (survey->full_seconds[(size_t)own[next].link * survey->window_count + at] >
            backed_up * KERB_QUEUE_WINDOW)
            work->held_up[(size_t)own[i].link * survey->window_count + at] = true;
        else if (stores)
            lost = 0;
    }
    if (isfinite(drive->arrived) && drive->traversal_count > 0)
        note(work, own[drive->traversal_count - 1].link, drive->arrived, lost);
}

/* The new capacity of a link, or of a turn from it. Only while it is the head of a lasting queue does it show
 * what it can pass. */
static struct kerb_capacity judge(const struct learning *work, struct kerb_capacity capacity, uint32_t place,
                                  uint32_t link)
{
    uint32_t count = work->survey->window_count;
    const struct discharge *own = work->discharges + (size_t)place * count;
    struct discharge all = {0};
    double vehicles = 0;
    double seconds = 0;
    double most = 0; /* vehicles in a window */
    for (uint32_t i = 0; i < count; i++) {
        bool is_head =
            own[i].delay > lasting_delay * own[i].vehicles && !work->held_up[(size_t)link * count + i];
        vehicles += is_head ? own[i].vehicles : 0;
        seconds += is_head ? KERB_QUEUE_WINDOW : 0;
        most = kerb_max(most, own[i].vehicles);
        all = (struct discharge){all.vehicles + own[i].vehicles, all.delay + own[i].delay};
    }
    if (vehicles >= FEWEST_QUEUED && headroom * vehicles / seconds < capacity.flow) {
        capacity.flow = (float)(headroom * vehicles / seconds);
        capacity.measured = true;
    } else if (capacity.measured && !work->run->cut_short && seconds == 0 &&
               most > headroom * capacity.flow * KERB_QUEUE_WINDOW &&
               all.delay <= lasting_delay / 2 * all.vehicles) {
        capacity.flow *= (float)easing;
    }
    return capacity;
}

static uint32_t link_of(const struct kerb_network *network, uint32_t place)
{
    return place < network->links.count
               ? place
               : network->lanes.items[network->connections.items[place - network->links.count].from_lane]
                     .link;
}

/* Turns that share the only lane share its queue, which is then the link's, so that a counted turn can take
 * the place of others. Elsewhere a queue is first put down to its turns. If it outlasts that and jams a run,
 * it is the whole link's, with the trips that end on it. */
static bool judge_all(struct kerb_count_fit *fit, const struct learning *work, bool *lowered)
{
    const struct kerb_network *network = fit->network;
    bool *suspect = NULL; /* by link */
    if (!KERB_ALLOCATE(suspect, network->links.count))
        return false;
    for (uint32_t place = 0; place < kerb_capacity_count(network); place++)
        suspect[link_of(network, place)] |= fit->capacities[place].measured;
    *lowered = false;
    for (uint32_t place = 0; place < kerb_capacity_count(network); place++) {
        struct kerb_capacity *capacity = &fit->capacities[place];
        bool is_link = place < network->links.count;
        bool is_single = __builtin_popcount(kerb_open_lanes(network, KERB_CAR, link_of(network, place))) == 1;
        if (is_single ? !is_link
                      : is_link && !capacity->measured && !(suspect[place] && work->run->cut_short))
            continue;
        struct kerb_capacity judged = judge(work, *capacity, place, link_of(network, place));
        *lowered = *lowered || judged.flow < (1 - notable_change) * capacity->flow;
        *capacity = judged;
    }
    free(suspect);
    return true;
}

bool kerb_capacities_learn(struct kerb_count_fit *fit, const struct kerb_trial *run,
                           const struct kerb_queue_survey *survey, bool *lowered)
{
    struct learning work = {survey, run, NULL, NULL};
    bool ok =
        KERB_ALLOCATE(work.discharges, (size_t)kerb_capacity_count(fit->network) * survey->window_count) &&
        KERB_ALLOCATE(work.held_up, (size_t)fit->network->links.count * survey->window_count);
    for (uint32_t i = 0; ok && i < run->demand.trips.count; i++)
        if (run->demand.trips.items[i].kind != KERB_BICYCLE && run->demand.trips.items[i].call_count == 0)
            note_trip(&work, i);
    ok = ok && judge_all(fit, &work, lowered);
    free(work.discharges);
    free(work.held_up);
    return ok;
}
