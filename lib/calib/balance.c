#include "calib/balance.h"

#include "calib/site.h"
#include "models/forces/model.h"

#include <string.h>

static const double near_speed = 0.02;     /* of the observed speed: nearer is lost in a run's noise */
static const double near_standing = 0.015; /* of the time, likewise */
static const double too_far = 0.1;         /* of the observed speed */
static const double too_still = 0.05;      /* of the time, by which the share spent standing may be out */
static const double widest_factor = 2;     /* on the tracks' own speeds, up or down */
/* The power of a correction of speed that turns back on the last. Quicker agents also stand less, so the
 * whole of it would overshoot again. */
static const double rebound = 0.6;

/* What sets the time that each mode spends standing. No forecast depends on these: a window in which an agent
 * stands is not scored, and is over before any patience here. */
static const struct lever {
    const char *name;
    double least, most;
    double effect; /* about the least that one unit adds to the share of the time */
} levers[KERB_MODE_COUNT] = {{"pedestrian.wary_share", 0, 0.5, 0.25},
                             {"area_bicycle.patience", 2, 10, 0.01},
                             {"area_car.patience", 2, 10, 0.01}};

enum {
    FEWEST_TRIPS = 10,  /* of a mode */
    ENOUGH_TRIPS = 800, /* for chance to average out: fewer are run again with other seeds */
    MOST_REPEATS = 10,
    ROUNDS = 6,
    DIGITS = 4
};

static bool add_track(void *tallies, enum kerb_kind kind, const struct kerb_polyline *track, bool arrived)
{
    struct kerb_speed_tally *tally = (struct kerb_speed_tally *)tallies + kerb_mode_of(kind);
    tally->arrivals += arrived;
    for (uint32_t i = KERB_MEASURING_TICKS; i < track->count; i++)
        kerb_speed_tally_add(tally, track->items[i - KERB_MEASURING_TICKS], track->items[i]);
    return true;
}

struct balance {
    struct kerb_recorded_site site;
    struct kerb_parameters parameters;
    struct kerb_free_run run; /* but for its trips and its context */
    struct target {
        const json_t *observed; /* NULL for a mode that is left as it is */
        struct kerb_parameter lever;
        bool lever_held;
        bool short_tracks; /* on which a start from rest loses too much for one speed to suit both starts */
        double trips;
        double first;               /* m/s desired before balancing */
        double last_factor;         /* on the desired speed; 0 before any */
        double effect;              /* of the lever, as far as it is known */
        double last, last_standing; /* the lever before its last move, and the share that it gave */
    } targets[KERB_MODE_COUNT];
};

static void choose_targets(struct balance *balance, const json_t *site, const json_t *kinds)
{
    for (uint32_t i = 0; i < balance->site.at_rest.count; i++)
        balance->targets[kerb_mode_of(balance->site.at_rest.items[i].kind)].trips++;
    for (int mode = 0; mode < KERB_MODE_COUNT; mode++) {
        const char *name = kerb_kind_name(kerb_kind_for(mode));
        struct target *target = &balance->targets[mode];
        struct kerb_error unused;
        (void)kerb_parameter_find(levers[mode].name, &target->lever, &unused);
        target->lever_held = json_is_true(json_object_get(json_object_get(site, "held"), levers[mode].name));
        target->effect = levers[mode].effect;
        target->last = NAN;
        target->first = balance->parameters.area.movers[mode].desired_speed.mean;
        if (target->trips >= FEWEST_TRIPS &&
            json_is_object(json_object_get(json_object_get(kinds, name), "desired_speed")))
            target->observed = json_object_get(json_object_get(site, "observed"), name);
    }
    /* With no vehicles to wait for, whatever keeps people standing is not wariness. */
    balance->targets[KERB_ON_FOOT].lever_held |=
        balance->targets[KERB_ON_FOOT].trips == balance->site.at_rest.count;
}

static bool run_trips(const struct balance *balance, const struct kerb_free_trips *trips,
                      struct kerb_speed_tally tallies[KERB_MODE_COUNT], struct kerb_error *error)
{
    struct kerb_free_run run = balance->run;
    run.trips = trips;
    run.context = tallies;
    int repeats = (int)kerb_clamp(round((double)ENOUGH_TRIPS / trips->count), 1, MOST_REPEATS);
    for (int i = 0; i < repeats; i++, run.seed++)
        if (!kerb_run_freely(&run, error))
            return false;
    for (int mode = 0; mode < KERB_MODE_COUNT; mode++)
        tallies[mode].arrivals /= repeats;
    return true;
}

/* simrun starts a listed trip at rest, and one from a source at speed. The result is to serve for both, so
 * both are run and pooled. Where it cannot, as the first round shows, only the start that was seen counts. */
static bool run_both_starts(struct balance *balance, int round,
                            struct kerb_speed_tally tallies[KERB_MODE_COUNT], struct kerb_error *error)
{
    struct kerb_speed_tally from_rest[KERB_MODE_COUNT] = {0};
    if (!run_trips(balance, &balance->site.at_rest, from_rest, error) ||
        !run_trips(balance, &balance->site.as_seen, tallies, error))
        return false;
    for (int mode = 0; mode < KERB_MODE_COUNT; mode++) {
        struct kerb_speed_tally *own = &tallies[mode];
        const struct kerb_speed_tally *other = &from_rest[mode];
        balance->targets[mode].short_tracks |=
            round == 0 && other->speeds * own->samples < (1 - 2 * too_far) * own->speeds * other->samples;
        if (!balance->targets[mode].short_tracks)
            *own = (struct kerb_speed_tally){(own->arrivals + other->arrivals) / 2,
                                             own->samples + other->samples, own->speeds + other->speeds,
                                             own->standing + other->standing};
    }
    return true;
}

/* Runs the trips, and describes each mode that is being balanced. */
static json_t *try_values(struct balance *balance, int round, struct kerb_error *error)
{
    struct kerb_speed_tally tallies[KERB_MODE_COUNT] = {0};
    if (!run_both_starts(balance, round, tallies, error))
        return NULL;
    json_t *outcome = json_object();
    for (int mode = 0; mode < KERB_MODE_COUNT; mode++) {
        const struct target *target = &balance->targets[mode];
        char name[KERB_PARAMETER_NAME_SIZE];
        kerb_name_desired_speed(name, kerb_kind_for(mode));
        if (target->observed &&
            json_object_set_new(
                outcome, kerb_kind_name(kerb_kind_for(mode)),
                json_pack("{si sf s{sf sf} sO so}", "agents", (int)target->trips, "arrived",
                          kerb_rounded(tallies[mode].arrivals / target->trips, DIGITS), "values", name,
                          balance->parameters.area.movers[mode].desired_speed.mean, target->lever.name,
                          kerb_parameter_get(&balance->parameters, &target->lever), "observed",
                          target->observed, "simulated", kerb_speed_tally_describe(&tallies[mode]))) != 0) {
            json_decref(outcome);
            outcome = NULL;
        }
    }
    return outcome || KERB_NO_MEMORY(error) ? outcome : NULL;
}

static double excess_of(const json_t *one, const char *key)
{
    return kerb_json_number(json_object_get(one, "simulated"), key) -
           kerb_json_number(json_object_get(one, "observed"), key);
}

/* As a share of the observed speed. */
static double miss_of(const json_t *one)
{
    return fabs(excess_of(one, "speed")) /
           kerb_max(kerb_json_number(json_object_get(one, "observed"), "speed"), KERB_STANDING_SPEED);
}

/* The mean over the agents, in units of what would be too much. */
static double mean_miss(const json_t *outcome)
{
    double sum = 0;
    double agents = 0;
    const char *name = NULL;
    const json_t *one = NULL;
    json_object_foreach((json_t *)outcome, name, one)
    {
        sum += kerb_json_number(one, "agents") *
               (miss_of(one) / too_far + fabs(excess_of(one, "standing")) / too_still);
        agents += kerb_json_number(one, "agents");
    }
    return sum / agents;
}

/* A step of the secant method. Returns the change in the share of standing that it expects. */
static double correct_standing(struct balance *balance, int mode, const json_t *one)
{
    struct target *target = &balance->targets[mode];
    const struct lever *lever = &levers[mode];
    double standing = kerb_json_number(json_object_get(one, "simulated"), "standing");
    double value = kerb_parameter_get(&balance->parameters, &target->lever);
    if (fabs(value - target->last) * lever->effect >= near_standing)
        target->effect = kerb_max((standing - target->last_standing) / (value - target->last), lever->effect);
    double excess = excess_of(one, "standing");
    double next = kerb_clamp(kerb_rounded(value - excess / target->effect, DIGITS),
                             kerb_min(lever->least, value), kerb_max(lever->most, value));
    struct kerb_error unused;
    if (target->lever_held || fabs(excess) < near_standing ||
        !kerb_parameter_set(&balance->parameters, &target->lever, next, &unused))
        return 0;
    target->last = value;
    target->last_standing = standing;
    return target->effect * (next - value);
}

/* Scales the desired speed by what the mean will lack, once `more_standing` has come about. True if it moved.
 */
static bool correct_speed(struct balance *balance, int mode, const json_t *one, double more_standing)
{
    struct kerb_trait *desired = &balance->parameters.area.movers[mode].desired_speed;
    const json_t *simulated = json_object_get(one, "simulated");
    double moving = kerb_max(1 - kerb_json_number(simulated, "standing"), too_still);
    double expected = kerb_json_number(simulated, "speed") * (1 - more_standing / moving);
    double factor =
        kerb_json_number(json_object_get(one, "observed"), "speed") / kerb_max(expected, KERB_STANDING_SPEED);
    struct target *target = &balance->targets[mode];
    bool turns_back = target->last_factor > 0 && (factor < 1) != (target->last_factor < 1);
    double next = kerb_clamp(desired->mean * pow(factor, turns_back ? rebound : 1),
                             target->first / widest_factor, target->first * widest_factor);
    next = kerb_clamp(kerb_rounded(next, DIGITS), desired->least, desired->most);
    if (fabs(factor - 1) < near_speed || next == desired->mean)
        return false;
    desired->mean = next;
    target->last_factor = factor;
    return true;
}

/* False if all are near enough, or can come no nearer. */
static bool correct(struct balance *balance, const json_t *outcome)
{
    bool changed = false;
    for (int mode = 0; mode < KERB_MODE_COUNT; mode++) {
        const json_t *one = json_object_get(outcome, kerb_kind_name(kerb_kind_for(mode)));
        double more_standing = one ? correct_standing(balance, mode, one) : 0;
        changed |= one && (correct_speed(balance, mode, one, more_standing) || more_standing != 0);
    }
    return changed;
}

/* The outcome with the least miss, or NULL after a failure. */
static json_t *find_values(struct balance *balance, struct kerb_error *error)
{
    json_t *best = NULL;
    bool changed = true;
    for (int round = 0; changed && round < ROUNDS; round++) {
        json_t *outcome = try_values(balance, round, error);
        changed = outcome && correct(balance, outcome);
        bool better = !outcome || !best || mean_miss(outcome) < mean_miss(best);
        json_decref(better ? best : outcome);
        best = better ? outcome : best;
    }
    return best;
}

static bool adopt(json_t *report, json_t *outcome, struct kerb_warnings *warnings)
{
    bool ok = json_object_set(report, "free_run", outcome) == 0;
    const char *kind = NULL;
    json_t *one = NULL;
    json_object_foreach(outcome, kind, one)
    {
        ok = ok && json_object_update(json_object_get(report, "values"), json_object_get(one, "values")) == 0;
        if (ok && (miss_of(one) > too_far || fabs(excess_of(one, "standing")) > too_still))
            ok = kerb_report_warn(report, warnings,
                                  "run freely, a kind does not move as fast or stand as much as was observed",
                                  kind);
    }
    return ok;
}

bool kerb_balance(json_t *report, const json_t *checkpoint, int threads, struct kerb_warnings *warnings,
                  struct kerb_error *error)
{
    const json_t *settings = json_object_get(checkpoint, "settings");
    const json_t *site = json_object_get(checkpoint, "site");
    struct balance balance = {0};
    balance.run = (struct kerb_free_run){
        .scene = &balance.site.scene,
        .side = strcmp(kerb_json_text(settings, "side"), "left") == 0 ? KERB_DRIVE_LEFT : KERB_DRIVE_RIGHT,
        .parameters = &balance.parameters,
        .seed = (uint64_t)json_integer_value(json_object_get(settings, "seed")),
        .threads = threads,
        .take = add_track};
    bool ok = kerb_report_parameters(report, &balance.parameters, error) &&
              (kerb_recorded_site_read(&balance.site, site) || KERB_NO_MEMORY(error));
    choose_targets(&balance, site, json_object_get(report, "kinds"));
    bool wanted = false;
    for (int mode = 0; mode < KERB_MODE_COUNT; mode++)
        wanted |= balance.targets[mode].observed != NULL;
    if (ok && wanted) {
        json_t *outcome = find_values(&balance, error);
        ok = outcome && (adopt(report, outcome, warnings) || KERB_NO_MEMORY(error));
        json_decref(outcome);
    }
    kerb_recorded_site_free(&balance.site);
    return ok;
}
