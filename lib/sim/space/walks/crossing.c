/* Who steps off the kerb, and when. A walker goes only once no vehicle is on its line or unable to stop short
 * of it, and it closes the line at that moment. The rules below add to that, and never relax it.
 *
 * Where nothing is marked it tries five lines, from direct to square-on, and takes the first that no vehicle
 * will reach while it crosses. At a zebra, at a red light or out of patience, it asks drivers to stop. */
#include "sim/space/walks/person.h"

static const double longest_slant = 14;   /* m along the far side */
static const double signal_patience = 75; /* s, after which the lights are taken to be resting */
static const double firm_after = 8;       /* s of asking, after which drivers must brake firmly */
static const double asking_cycle = 25;    /* s */
static const double asking_pause = 5;     /* s of each, which frees drivers whom two crossings hold up */
static const double longest_turn = 15;    /* s for which walkers may follow one another on to a crossing */
static const double drivers_turn = 10;    /* s after that */
static const double longest_wait = 110;   /* s before it looks for another way */
static const double close_vehicle = 5;    /* m */
static const double at_stop_line = 1.5;   /* m into a connection */
static const double along_street =
    0.6; /* the sine of the angle to the crossing, of traffic along its street */

enum {
    SQUARE_ON = CROSSING_LINES - 1
};

static struct kerb_closure closure_of(const struct kerb_swept *swept)
{
    return (struct kerb_closure){
        swept->shape,
        {swept->stretches[KERB_SMALL], swept->stretches[KERB_LARGE], swept->stretches[KERB_LONG]}};
}

static void close_road(struct kerb_walkers *walkers, struct person *person, struct kerb_closure closure)
{
    uint32_t closed = kerb_road_close(walkers->core, &closure);
    walkers->failed |= !KERB_PUSH(person->closures, closed);
}

static void reopen_road(struct kerb_walkers *walkers, struct person *person)
{
    for (; person->closures.count > 0; person->closures.count--)
        kerb_road_reopen(walkers->core, person->closures.items[person->closures.count - 1]);
}

/* The point that lies `length` m along the route beyond a stage, or as far as plain walkways go. */
static double walk_on(const struct kerb_walkers *walkers, const struct person *person, uint32_t stage,
                      double length, struct line *line)
{
    double walked = 0;
    line->to = stage_node(walkers, person, stage)->at;
    line->next = stage;
    for (const struct kerb_walkway *way = stage_way(walkers, person, ++stage);
         walked < length && way && way->type < KERB_WALKWAY_OPEN; way = stage_way(walkers, person, ++stage)) {
        struct kerb_vec run = kerb_minus(stage_node(walkers, person, stage)->at, line->to);
        double part = kerb_min(kerb_norm(run), length - walked);
        line->to = kerb_along(line->to, kerb_unit(run), part);
        line->next = stage;
        walked = part < kerb_norm(run) ? length : walked + part;
    }
    return walked;
}

static void survey_corners(struct kerb_walkers *walkers, const struct person *person, struct line *line)
{
    const uint32_t *ends = walkers->walkways.ways.items[person->crossing].ends;
    struct kerb_strip strip =
        kerb_strip_between(&walkers->walkways.nodes.items[ends[0]], &walkers->walkways.nodes.items[ends[1]],
                           KERB_CROSSING_STRAY + KERB_WALK_CLEARANCE);
    line->swept.count = 0;
    line->usable = true;
    line->stray = KERB_CROSSING_STRAY;
    for (uint32_t i = 1; i < line->corner_count; i++) {
        strip.from = line->corners[i - 1];
        strip.to = line->corners[i];
        line->usable &=
            !(kerb_sweeps_list(&walkers->walkways.sweeps, &strip, &line->swept) & KERB_SWEPT_SHARED);
        line->stray = kerb_min(
            line->stray, kerb_walk_obstacles_gap(&walkers->walkways.obstacles, &strip, KERB_ALL_OBSTACLES) -
                             KERB_WALL_CLEARANCE);
    }
}

static void survey_line(struct kerb_walkers *walkers, const struct person *person, struct kerb_vec from,
                        struct line *line)
{
    line->corners[0] = from;
    line->corners[1] = line->to;
    line->corner_count = 2;
    survey_corners(walkers, person, line);
    line->usable &= line->stray >= KERB_LEAST_STRAY;
}

static void survey_lines(struct kerb_walkers *walkers, struct person *person)
{
    struct kerb_vec from = stage_node(walkers, person, person->next)->at;
    uint32_t far = person->next + 1;
    double slant = 0;
    if (stage_way(walkers, person, far)->type == KERB_WALKWAY_UNMARKED)
        slant = walk_on(walkers, person, far,
                        kerb_min(kerb_distance(from, stage_node(walkers, person, far)->at), longest_slant),
                        &person->lines[0]);
    for (uint32_t i = 0; i < CROSSING_LINES; i++) {
        struct line *line = &person->lines[i];
        line->usable = false;
        (void)walk_on(walkers, person, far, slant * (SQUARE_ON - i) / SQUARE_ON, line);
        /* Only a line that cuts a corner is worth its longer time on the road. */
        struct kerb_vec across = kerb_minus(stage_node(walkers, person, far)->at, from);
        if (i != SQUARE_ON && fabs(kerb_cross(kerb_unit(across), kerb_minus(line->to, from))) > 1)
            survey_line(walkers, person, from, line);
    }
    struct line *square = &person->lines[SQUARE_ON];
    square->corner_count = kerb_walkway_corners(&walkers->walkways, stage_way(walkers, person, far),
                                                person->route.items[person->next].node, square->corners);
    survey_corners(walkers, person, square);
    square->usable = true;
    square->stray = stage_way(walkers, person, far)->stray;
}

static struct kerb_threat threat_to(const struct kerb_walkers *walkers, const struct line *line)
{
    struct kerb_threat worst = {.seconds = INFINITY};
    for (uint32_t i = 0; i < line->swept.count && !worst.unstoppable; i++) {
        struct kerb_closure closure = closure_of(&line->swept.items[i]);
        worst = kerb_threats_joined(worst, kerb_road_threat(walkers->core, &closure));
    }
    return worst;
}

/* Traffic that turns into the street gives way to those crossing it, so its lights do not count. */
static bool lights_allow(const struct kerb_walkers *walkers, const struct line *line)
{
    const struct kerb_network *network = &walkers->core->world->network;
    struct kerb_vec across = kerb_unit(
        kerb_minus(line->corners[line->corner_count / 2], line->corners[line->corner_count / 2 - 1]));
    for (uint32_t i = 0; i < line->swept.count; i++) {
        const struct kerb_swept *swept = &line->swept.items[i];
        if (swept->shape < network->lanes.count || kerb_stretch_is_empty(swept->stretches[KERB_SMALL]))
            continue;
        const struct kerb_connection *connection =
            &network->connections.items[swept->shape - network->lanes.count];
        struct kerb_vec facing =
            kerb_facing(network->stations.items[connection->shape.first_station].heading);
        if (connection->signal != KERB_NONE && fabs(kerb_cross(across, facing)) > along_street &&
            (connection->turn == KERB_TURN_STRAIGHT || swept->stretches[KERB_SMALL].from < at_stop_line) &&
            kerb_signal_colour(&walkers->space->junctions->signals, connection->signal) != KERB_COLOUR_RED)
            return false;
    }
    return true;
}

/* Closes only where vehicles come on to the line, so that those who are on it can leave. */
static void ask_drivers(struct kerb_walkers *walkers, struct person *person)
{
    const struct line *line = &person->lines[SQUARE_ON];
    if (person->closures.count > 0)
        return;
    person->asked_since = kerb_min(person->asked_since, walkers->core->now);
    for (int pass = 0; pass < 2; pass++) {
        for (uint32_t i = 0; i < line->swept.count; i++) {
            struct kerb_closure closure = closure_of(&line->swept.items[i]);
            for (int size = KERB_SMALL; size < KERB_SIZE_COUNT; size++)
                if (closure.stretches[size].from <= 0)
                    closure.stretches[size] = KERB_EMPTY_STRETCH;
            if (pass == 1) {
                close_road(walkers, person, closure);
                continue;
            }
            struct kerb_threat threat = kerb_road_threat(walkers->core, &closure);
            if (threat.sudden && !threat.unstoppable && walkers->core->now - person->asked_since < firm_after)
                return;
        }
    }
}

static void close_line(struct kerb_walkers *walkers, struct person *person, uint32_t index)
{
    const struct line *line = &person->lines[index];
    reopen_road(walkers, person);
    for (uint32_t i = 0; i < line->swept.count; i++)
        close_road(walkers, person, closure_of(&line->swept.items[i]));
    person->line = index;
    person->corner = 0;
}

static void step_off(struct kerb_walkers *walkers, struct person *person, uint32_t index)
{
    struct usage *usage = &walkers->usages.items[person->crossing];
    if (usage->users++ == 0)
        usage->busy_since = (float)walkers->core->now;
    close_line(walkers, person, index);
    person->activity = CLEARED;
    walkers->core->tally.crossings++;
    walkers->core->tally.diagonal_crossings += index != SQUARE_ON;
    walkers->core->tally.kerb_seconds += walkers->core->now - person->kerb_since;
}

void kerb_crossing_release(struct kerb_walkers *walkers, struct person *person)
{
    struct usage *usage = &walkers->usages.items[person->crossing];
    reopen_road(walkers, person);
    if (--usage->users == 0 && walkers->core->now - usage->busy_since > longest_turn)
        usage->rest_until = (float)(walkers->core->now + drivers_turn);
    person->crossing = KERB_NONE;
}

static double length_of(const struct line *line, struct kerb_vec from)
{
    double length = 0;
    for (uint32_t i = 1; i < line->corner_count; from = line->corners[i++])
        length += kerb_distance(from, line->corners[i]);
    return length;
}

/* The first line that no vehicle will reach in time, or KERB_NONE. */
static uint32_t find_gap(const struct kerb_walkers *walkers, const struct person *person)
{
    for (uint32_t i = 0; i < CROSSING_LINES; i++) {
        const struct line *line = &person->lines[i];
        if (!line->usable)
            continue;
        struct kerb_threat threat = threat_to(walkers, line);
        double seconds = length_of(line, person->body->at) / person->level_speed;
        if (!threat.unstoppable && !threat.sudden &&
            threat.seconds > walkers->core->parameters->town.caution * seconds)
            return i;
    }
    return KERB_NONE;
}

static void give_up(struct kerb_walkers *walkers, struct person *person)
{
    reopen_road(walkers, person);
    uint32_t kerb = person->route.items[person->next].node;
    kerb_walk_route(walkers, kerb, person->route.items[person->route.count - 1].node, kerb, &person->route);
    person->next = 0;
    person->crossing = KERB_NONE;
    person->activity = WALKING;
}

void kerb_crossing_look(struct kerb_walkers *walkers, struct person *person)
{
    if (person->crossing == KERB_NONE) {
        walkers->failed |= !person->lines && !KERB_ALLOCATE(person->lines, CROSSING_LINES);
        if (walkers->failed)
            return;
        person->crossing = person->route.items[person->next + 1].way;
        person->kerb_since = walkers->core->now;
        person->asked_since = INFINITY;
        survey_lines(walkers, person);
    }
    const struct line *square = &person->lines[SQUARE_ON];
    const struct usage *usage = &walkers->usages.items[person->crossing];
    uint8_t type = walkers->walkways.ways.items[person->crossing].type;
    double waited = walkers->core->now - person->kerb_since;
    bool green = type == KERB_WALKWAY_SIGNAL && lights_allow(walkers, square);
    bool barred = usage->users > 0 ? walkers->core->now - usage->busy_since > longest_turn
                                   : walkers->core->now < usage->rest_until;
    if (barred || (type == KERB_WALKWAY_SIGNAL && !green && waited < signal_patience)) {
        reopen_road(walkers, person);
        return;
    }
    bool has_priority = type != KERB_WALKWAY_UNMARKED || waited > walkers->core->parameters->town.patience;
    uint32_t line = has_priority ? KERB_NONE : find_gap(walkers, person);
    if (line == KERB_NONE && (has_priority || usage->users > 0)) {
        struct kerb_threat threat = threat_to(walkers, square);
        bool expected = person->closures.count > 0 || usage->users > 0;
        line = !threat.unstoppable && (expected || !threat.sudden) ? SQUARE_ON : KERB_NONE;
    }
    if (line != KERB_NONE)
        step_off(walkers, person, line);
    else if (waited > longest_wait)
        give_up(walkers, person);
    else if (has_priority && fmod(walkers->core->now, asking_cycle) < asking_cycle - asking_pause)
        ask_drivers(walkers, person);
    else
        reopen_road(walkers, person);
}

static bool has_vehicle_close(struct kerb_walkers *walkers, struct kerb_vec at)
{
    if (!walkers->vehicles_known) {
        walkers->failed |= !KERB_RESERVE(walkers->vehicles, (size_t)walkers->core->tally.trips.running + 1);
        walkers->vehicles.count =
            walkers->failed ? 0 : kerb_core_sample(walkers->core, KERB_SPACE, true, walkers->vehicles.items);
        walkers->vehicles_known = true;
    }
    for (uint32_t i = 0; i < walkers->vehicles.count; i++) {
        const struct kerb_sample *vehicle = &walkers->vehicles.items[i];
        if (kerb_distance(at, (struct kerb_vec){vehicle->x, vehicle->y}) <
            close_vehicle + KERB_SMALL_LENGTH / 2)
            return true;
    }
    return false;
}

/* With a vehicle close by, one who is crossing aslant heads straight for the pavement, if that too is safe.
 */
void kerb_crossing_watch(struct kerb_walkers *walkers, struct person *person)
{
    if (person->line == SQUARE_ON || !has_vehicle_close(walkers, person->body->at))
        return;
    struct line *line = &person->lines[SQUARE_ON];
    const struct line *taken = &person->lines[person->line];
    line->to = taken->to;
    line->next = taken->next;
    for (uint32_t stage = person->next + 2; stage <= taken->next; stage++) {
        struct kerb_corridor pavement = {stage_node(walkers, person, stage - 1)->at,
                                         stage_node(walkers, person, stage)->at, 0};
        struct kerb_vec nearest = kerb_corridor_middle(&pavement, person->body->at);
        if (kerb_distance(person->body->at, nearest) < kerb_distance(person->body->at, line->to)) {
            line->to = nearest;
            line->next = stage;
        }
    }
    survey_line(walkers, person, person->body->at, line);
    struct kerb_threat threat = threat_to(walkers, line);
    if (!line->usable || threat.unstoppable || threat.sudden)
        return;
    close_line(walkers, person, SQUARE_ON);
    person->corner = 1;
    enter_corridor(person, (struct kerb_corridor){person->body->at, line->to, line->stray});
}
