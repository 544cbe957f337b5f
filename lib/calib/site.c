#include "calib/site.h"

#include "calib/members.h"
#include "calib/search.h"

#include <stdlib.h>

enum {
    MOST_TRIPS = 1000,
    DIGITS = 4
};

void kerb_speed_tally_add(struct kerb_speed_tally *tally, struct kerb_vec from, struct kerb_vec to)
{
    double speed = kerb_distance(from, to) / (KERB_MEASURING_TICKS * KERB_TICK);
    tally->samples++;
    tally->speeds += speed;
    tally->standing += speed < KERB_STANDING_SPEED;
}

json_t *kerb_speed_tally_describe(const struct kerb_speed_tally *tally)
{
    double samples = kerb_max(tally->samples, 1);
    return json_pack("{sf sf}", "speed", kerb_rounded(tally->speeds / samples, DIGITS), "standing",
                     kerb_rounded(tally->standing / samples, DIGITS));
}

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
    struct kerb_speed_tally tallies[KERB_MODE_COUNT] = {0};
    bool ok = kerb_free_trips_find(replay, &trips);
    for (uint32_t i = 0; ok && i < trips.count && i < MOST_TRIPS; i++) {
        const struct kerb_free_trip *trip = &trips.items[i];
        const struct kerb_posture *poses =
            replay->recording->poses.items + replay->recording->pieces.items[trip->piece].first;
        for (uint32_t tick = KERB_MEASURING_TICKS; tick < trip->ticks; tick++)
            kerb_speed_tally_add(&tallies[kerb_mode_of(trip->kind)], poses[tick - KERB_MEASURING_TICKS].at,
                                 poses[tick].at);
        ok = append(json_object_get(site, "trips"),
                    json_pack("[sIi ff ff ff]", kerb_kind_name(trip->kind), (json_int_t)trip->tick,
                              (int)trip->ticks, trip->from.x, trip->from.y, trip->to.x, trip->to.y,
                              trip->velocity.x, trip->velocity.y));
    }
    for (int mode = 0; ok && mode < KERB_MODE_COUNT; mode++)
        ok = json_object_set_new(json_object_get(site, "observed"), kerb_kind_name(kerb_kind_for(mode)),
                                 kerb_speed_tally_describe(&tallies[mode])) == 0;
    free(trips.items);
    return ok;
}

json_t *kerb_recorded_site_describe(const struct kerb_plan *plan)
{
    const struct kerb_replay *replay = plan->replay;
    if (replay->settings.model > KERB_FIT_SOCIAL || replay->settings.pace == KERB_PACE_FITTED ||
        plan->settings.evaluate || plan->settings.grid > 0 || plan->settings.fit.count > 0)
        return json_null();
    const struct kerb_world *scene = replay->settings.scene;
    json_t *site = json_pack("{s[] s{} s[] s[] s{}}", "trips", "observed", "areas", "surfaces", "held");
    bool ok = site != NULL;
    struct kerb_parameter parameter;
    for (uint32_t i = 0; ok && kerb_parameter_describe(i, &parameter); i++)
        ok = !kerb_plan_holds(plan, parameter.name) ||
             json_object_set_new(json_object_get(site, "held"), parameter.name, json_true()) == 0;
    if (ok && describe_trips(site, replay) &&
        describe_areas(json_object_get(site, "areas"), &scene->graph.scene, &replay->recording->box) &&
        describe_areas(json_object_get(site, "surfaces"), &scene->network.surfaces, &replay->recording->box))
        return site;
    json_decref(site);
    return NULL;
}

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

bool kerb_recorded_site_read(struct kerb_recorded_site *site, const json_t *described)
{
    const json_t *trips = json_object_get(described, "trips");
    for (uint32_t i = 0; i < json_array_size(trips); i++) {
        const json_t *row = json_array_get(trips, i);
        const char *kind = json_string_value(json_array_get(row, 0));
        struct kerb_free_trip trip = {json_integer_value(json_array_get(row, 1)), (uint32_t)number_at(row, 2),
                                      i, vec_at(row, 3), .to = vec_at(row, 5)};
        if (!kind || !kerb_kind_parse(kind, &trip.kind))
            continue;
        if (!KERB_PUSH(site->at_rest, trip))
            return false;
        trip.velocity = vec_at(row, 7);
        trip.piece += MOST_TRIPS;
        if (!KERB_PUSH(site->as_seen, trip))
            return false;
    }
    return read_areas(&site->scene.graph.scene, json_object_get(described, "areas")) &&
           read_areas(&site->scene.network.surfaces, json_object_get(described, "surfaces"));
}

void kerb_recorded_site_free(struct kerb_recorded_site *site)
{
    kerb_scene_free(&site->scene.graph.scene);
    kerb_scene_free(&site->scene.network.surfaces);
    free(site->at_rest.items);
    free(site->as_seen.items);
}
