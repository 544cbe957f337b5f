#include "calib/balance.h"

#include "calib/free_run.h"
#include "models/forces/model.h"

#include <stdlib.h>
#include <string.h>

static const double standing_speed = 0.2;  /* m/s */
static const double near_speed = 0.02;     /* of the observed speed: nearer is lost in a run's noise */
static const double near_standing = 0.015; /* of the time, likewise */
static const double too_far = 0.1;         /* of the observed speed */
static const double too_still = 0.05;      /* of the time, by which the share spent standing may be out */
static const double widest_factor = 2;     /* on the tracks' own speeds, up or down */
static const double least_response = 0.5;  /* m/s of mean speed that a desired m/s is taken to bring */

/* What sets the time that each mode spends standing. No forecast depends on these: a window in which an agent
 * stands is not scored, and is over before any patience here. */
static const struct lever {
    const char *name;
    double least, most;
    double effect; /* about what one unit adds to the share of the time */
} levers[KERB_MODE_COUNT] = {{"pedestrian.wary_share", 0, 1, 0.25},
                             {"area_bicycle.patience", 2, 10, 0.01},
                             {"area_car.patience", 2, 10, 0.01}};

enum {
    MOST_TRIPS = 1000,
    FEWEST_TRIPS = 10, /* of a mode */
    ROUNDS = 6,
    DIGITS = 4
};

static const enum kerb_kind kind_of_mode[KERB_MODE_COUNT] = {KERB_PEDESTRIAN, KERB_BICYCLE, KERB_CAR};

struct tally {
    double trips, arrivals;
    double samples, speeds, standing;
};

static void add_sample(struct tally *tally, struct kerb_vec from, struct kerb_vec to)
{
    double speed = kerb_distance(from, to) / (KERB_MEASURING_TICKS * KERB_TICK);
    tally->samples++;
    tally->speeds += speed;
    tally->standing += speed < standing_speed;
}

static bool add_track(void *tallies, enum kerb_kind kind, const struct kerb_polyline *track, bool arrived)
{
    struct tally *tally = (struct tally *)tallies + kerb_mode_of(kind);
    tally->arrivals += arrived;
    for (uint32_t i = KERB_MEASURING_TICKS; i < track->count; i++)
        add_sample(tally, track->items[i - KERB_MEASURING_TICKS], track->items[i]);
    return true;
}

static json_t *describe_tally(const struct tally *tally)
{
    double samples = kerb_max(tally->samples, 1);
    return json_pack("{sf sf}", "speed", kerb_rounded(tally->speeds / samples, DIGITS), "standing",
                     kerb_rounded(tally->standing / samples, DIGITS));
}

/* The site, from the plan to JSON. */

static bool append(json_t *array, json_t *value)
{
    return json_array_append_new(array, value) == 0;
}

/* The areas that reach into a box, each with its rings as lists of x and y by turns. */
static bool describe_areas(json_t *areas, const struct kerb_scene *scene, const struct kerb_box *box)
{
    bool ok = true;
    for (uint32_t i = 0; ok && i < scene->zones.count; i++) {
        const struct kerb_zone *zone = &scene->zones.items[i];
        struct kerb_box own = kerb_zone_box(scene, zone);
        if (zone->role != KERB_ROLE_AREA || !kerb_boxes_meet(&own, box))
            continue;
        json_t *rings = json_array();
        ok = append(areas,
                    json_pack("{si sf so}", "kinds", zone->kinds, "speed", zone->speed, "rings", rings));
        for (uint32_t r = 0; ok && r < zone->ring_count; r++) {
            const struct kerb_ring *ring = &scene->rings.items[zone->first_ring + r];
            json_t *corners = json_array();
            ok = append(rings, corners);
            for (uint32_t c = 0; ok && c < ring->corner_count; c++)
                ok = append(corners, json_real(kerb_ring_corner(scene, ring, c).x)) &&
                     append(corners, json_real(kerb_ring_corner(scene, ring, c).y));
        }
    }
    return ok;
}

static bool describe_trips(json_t *site, const struct kerb_replay *replay)
{
    struct kerb_free_trips trips = {0};
    struct tally tallies[KERB_MODE_COUNT] = {0};
    bool ok = kerb_free_trips_find(replay, &trips);
    for (uint32_t i = 0; ok && i < trips.count && i < MOST_TRIPS; i++) {
        const struct kerb_free_trip *trip = &trips.items[i];
        const struct kerb_posture *poses =
            replay->recording->poses.items + replay->recording->pieces.items[trip->piece].first;
        for (uint32_t tick = KERB_MEASURING_TICKS; tick < trip->ticks; tick++)
            add_sample(&tallies[kerb_mode_of(trip->kind)], poses[tick - KERB_MEASURING_TICKS].at,
                       poses[tick].at);
        ok = append(json_object_get(site, "trips"),
                    json_pack("[sIi ff ff ff]", kerb_kind_name(trip->kind), (json_int_t)trip->tick,
                              (int)trip->ticks, trip->from.x, trip->from.y, trip->to.x, trip->to.y,
                              trip->velocity.x, trip->velocity.y));
    }
    for (int mode = 0; ok && mode < KERB_MODE_COUNT; mode++)
        ok = json_object_set_new(json_object_get(site, "observed"), kerb_kind_name(kind_of_mode[mode]),
                                 describe_tally(&tallies[mode])) == 0;
    free(trips.items);
    return ok;
}

json_t *kerb_balance_site(const struct kerb_plan *plan)
{
    const struct kerb_replay *replay = plan->replay;
    if (replay->settings.model > KERB_FIT_SOCIAL || replay->settings.pace == KERB_PACE_FITTED ||
        plan->settings.evaluate || plan->settings.grid > 0 || plan->settings.fit.count > 0)
        return json_null();
    const struct kerb_world *scene = replay->settings.scene;
    json_t *site = json_pack("{s[] s{} s[] s[] s{}}", "trips", "observed", "areas", "surfaces", "held");
    bool ok = site != NULL;
    for (int mode = 0; ok && mode < KERB_MODE_COUNT; mode++)
        ok = json_object_set_new(json_object_get(site, "held"), levers[mode].name,
                                 json_boolean(kerb_plan_holds(plan, levers[mode].name))) == 0;
    if (ok && describe_trips(site, replay) &&
        describe_areas(json_object_get(site, "areas"), &scene->graph.scene, &replay->recording->box) &&
        describe_areas(json_object_get(site, "surfaces"), &scene->network.surfaces, &replay->recording->box))
        return site;
    json_decref(site);
    return NULL;
}

/* And back. */

static double number_at(const json_t *array, size_t index)
{
    return json_number_value(json_array_get(array, index));
}

static struct kerb_vec vec_at(const json_t *array, size_t index)
{
    return (struct kerb_vec){number_at(array, index), number_at(array, index + 1)};
}

static bool read_areas(struct kerb_scene *scene, const json_t *areas)
{
    struct kerb_polyline corners = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < json_array_size(areas); i++) {
        const json_t *area = json_array_get(areas, i);
        const json_t *rings = json_object_get(area, "rings");
        ok = kerb_scene_add_zone(scene, (struct kerb_zone){.role = KERB_ROLE_AREA,
                                                           .kinds = (uint8_t)kerb_json_number(area, "kinds"),
                                                           .speed = (float)kerb_json_number(area, "speed")});
        for (size_t r = 0; ok && r < json_array_size(rings); r++) {
            ok = KERB_RESIZE(corners, json_array_size(json_array_get(rings, r)) / 2);
            for (size_t c = 0; ok && c < corners.count; c++)
                corners.items[c] = vec_at(json_array_get(rings, r), 2 * c);
            ok = ok && kerb_scene_add_ring(scene, corners.items, corners.count);
        }
        if (ok)
            (void)kerb_scene_drop_empty(scene);
    }
    free(corners.items);
    return ok;
}

struct balance {
    struct kerb_world scene;
    /* simrun starts a listed trip at rest, and one from a source at speed. The result is to serve for both.
     */
    struct kerb_free_trips at_rest, as_seen;
    struct kerb_parameters parameters;
    struct kerb_free_run run;
    struct tally tallies[KERB_MODE_COUNT];
    struct target {
        const json_t *observed; /* NULL for a mode that is left as it is */
        struct kerb_parameter lever;
        bool lever_held;
        double trips;
        double first;            /* m/s desired before balancing */
        double last, last_speed; /* m/s desired in the round before, and the mean that came of it */
    } targets[KERB_MODE_COUNT];
};

static bool read_site(struct balance *balance, const json_t *site, const json_t *kinds)
{
    const json_t *trips = json_object_get(site, "trips");
    for (uint32_t i = 0; i < json_array_size(trips); i++) {
        const json_t *row = json_array_get(trips, i);
        const char *kind = json_string_value(json_array_get(row, 0));
        struct kerb_free_trip trip = {json_integer_value(json_array_get(row, 1)), (uint32_t)number_at(row, 2),
                                      i, vec_at(row, 3), .to = vec_at(row, 5)};
        if (!kind || !kerb_kind_parse(kind, &trip.kind))
            continue;
        balance->targets[kerb_mode_of(trip.kind)].trips++;
        if (!KERB_PUSH(balance->at_rest, trip))
            return false;
        trip.velocity = vec_at(row, 7);
        trip.piece += MOST_TRIPS;
        if (!KERB_PUSH(balance->as_seen, trip))
            return false;
    }
    for (int mode = 0; mode < KERB_MODE_COUNT; mode++) {
        const char *name = kerb_kind_name(kind_of_mode[mode]);
        struct target *target = &balance->targets[mode];
        struct kerb_error unused;
        (void)kerb_parameter_find(levers[mode].name, &target->lever, &unused);
        target->lever_held = json_is_true(json_object_get(json_object_get(site, "held"), levers[mode].name));
        target->first = balance->parameters.area.movers[mode].desired_speed.mean;
        if (target->trips >= FEWEST_TRIPS &&
            json_is_object(json_object_get(json_object_get(kinds, name), "desired_speed")))
            target->observed = json_object_get(json_object_get(site, "observed"), name);
    }
    return read_areas(&balance->scene.graph.scene, json_object_get(site, "areas")) &&
           read_areas(&balance->scene.network.surfaces, json_object_get(site, "surfaces"));
}

/* Runs both ways, and describes each mode that is being balanced. */
static json_t *try_values(struct balance *balance, struct kerb_error *error)
{
    memset(balance->tallies, 0, sizeof balance->tallies);
    for (int way = 0; way < 2; way++) {
        balance->run.trips = way ? &balance->as_seen : &balance->at_rest;
        if (!kerb_run_freely(&balance->run, error))
            return NULL;
    }
    json_t *outcome = json_object();
    for (int mode = 0; mode < KERB_MODE_COUNT; mode++) {
        const struct target *target = &balance->targets[mode];
        char name[KERB_PARAMETER_NAME_SIZE];
        kerb_name_desired_speed(name, kind_of_mode[mode]);
        if (target->observed &&
            json_object_set_new(
                outcome, kerb_kind_name(kind_of_mode[mode]),
                json_pack("{si sf s{sf sf} sO so}", "agents", (int)target->trips, "arrived",
                          kerb_rounded(balance->tallies[mode].arrivals / (2 * target->trips), DIGITS),
                          "values", name, balance->parameters.area.movers[mode].desired_speed.mean,
                          target->lever.name, kerb_parameter_get(&balance->parameters, &target->lever),
                          "observed", target->observed, "simulated",
                          describe_tally(&balance->tallies[mode]))) != 0) {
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
           kerb_max(kerb_json_number(json_object_get(one, "observed"), "speed"), standing_speed);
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

/* A step of the secant method, whose slope is kept within reason since a run is noisy. True if it moved. */
static bool correct_speed(struct target *target, struct kerb_trait *desired, const json_t *one)
{
    double speed = kerb_json_number(json_object_get(one, "simulated"), "speed");
    double slope = (speed - target->last_speed) / (desired->mean - target->last);
    double next = desired->mean - excess_of(one, "speed") / kerb_clamp(slope, least_response, 1);
    next = kerb_clamp(next, target->first / widest_factor, target->first * widest_factor);
    next = kerb_clamp(kerb_rounded(next, DIGITS), desired->least, desired->most);
    if (miss_of(one) < near_speed || next == desired->mean)
        return false;
    target->last = desired->mean;
    target->last_speed = speed;
    desired->mean = next;
    return true;
}

/* True if it moved. */
static bool correct_standing(struct balance *balance, int mode, const json_t *one)
{
    const struct target *target = &balance->targets[mode];
    const struct lever *lever = &levers[mode];
    double excess = excess_of(one, "standing");
    double value = kerb_parameter_get(&balance->parameters, &target->lever);
    double next = kerb_clamp(kerb_rounded(value - excess / lever->effect, DIGITS),
                             kerb_min(lever->least, value), kerb_max(lever->most, value));
    struct kerb_error unused;
    return !target->lever_held && fabs(excess) >= near_standing && next != value &&
           kerb_parameter_set(&balance->parameters, &target->lever, next, &unused);
}

/* False if all are near enough, or can come no nearer. */
static bool correct(struct balance *balance, const json_t *outcome)
{
    bool changed = false;
    for (int mode = 0; mode < KERB_MODE_COUNT; mode++) {
        const json_t *one = json_object_get(outcome, kerb_kind_name(kind_of_mode[mode]));
        if (!one)
            continue;
        changed |=
            correct_speed(&balance->targets[mode], &balance->parameters.area.movers[mode].desired_speed, one);
        changed |= correct_standing(balance, mode, one);
    }
    return changed;
}

/* The outcome with the least miss, or NULL after a failure. */
static json_t *find_values(struct balance *balance, struct kerb_error *error)
{
    json_t *best = NULL;
    bool changed = true;
    for (int round = 0; changed && round < ROUNDS; round++) {
        json_t *outcome = try_values(balance, error);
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
    struct balance balance = {0};
    balance.run = (struct kerb_free_run){
        .scene = &balance.scene,
        .side = strcmp(kerb_json_text(settings, "side"), "left") == 0 ? KERB_DRIVE_LEFT : KERB_DRIVE_RIGHT,
        .parameters = &balance.parameters,
        .seed = (uint64_t)json_integer_value(json_object_get(settings, "seed")),
        .threads = threads,
        .take = add_track,
        .context = balance.tallies};
    bool ok = kerb_report_parameters(report, &balance.parameters, error) &&
              (read_site(&balance, json_object_get(checkpoint, "site"), json_object_get(report, "kinds")) ||
               KERB_NO_MEMORY(error));
    bool wanted = false;
    for (int mode = 0; mode < KERB_MODE_COUNT; mode++)
        wanted |= balance.targets[mode].observed != NULL;
    if (ok && wanted) {
        json_t *outcome = find_values(&balance, error);
        ok = outcome && (adopt(report, outcome, warnings) || KERB_NO_MEMORY(error));
        json_decref(outcome);
    }
    kerb_scene_free(&balance.scene.graph.scene);
    kerb_scene_free(&balance.scene.network.surfaces);
    free(balance.at_rest.items);
    free(balance.as_seen.items);
    return ok;
}
