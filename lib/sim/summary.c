#include "sim/summary.h"

#include "geom/projection.h"

#include <jansson.h>

enum {
    MOST_JAMS = 10
};

static json_t *rounded(double value, double steps)
{
    return json_real(round(value * steps) / steps);
}

/* A queue is placed at its head. `projection` is NULL for a network in local metres. */
static json_t *describe_jam(const struct kerb_jam *jam, const struct kerb_world *world,
                            struct kerb_projection *projection)
{
    const struct kerb_link *link = &world->network.links.items[jam->link];
    const struct kerb_shape *shape = &world->network.lanes.items[link->first_lane].shape;
    struct kerb_station head = kerb_shape_at(&world->network, shape, shape->length);
    struct kerb_vec lonlat = {head.x, head.y};
    bool placed = projection && kerb_projection_to_lonlat(projection, &lonlat, 1);
    struct kerb_source_id id = kerb_link_id(&world->graph, &world->network, jam->link);
    return json_pack(
        "{ss ss so so so so sI so so ss}", "street", kerb_graph_name(&world->graph, link->name), "class",
        kerb_road_class_name(link->road_class), "lon", placed ? rounded(lonlat.x, 1e6) : json_null(), "lat",
        placed ? rounded(lonlat.y, 1e6) : json_null(), "x", rounded(head.x, 10), "y", rounded(head.y, 10),
        "link", (json_int_t)jam->link, "lost_seconds", rounded(jam->lost_seconds, 1), "longest_wait_seconds",
        rounded(jam->longest_wait, 1), "link_id", id.text);
}

static json_t *mean_of(double sum, double count)
{
    return count > 0 ? rounded(sum / count, 100) : json_null();
}

static json_int_t total_of(const struct kerb_trip_tally *trips)
{
    return (json_int_t)trips->unroutable + trips->waiting + trips->running + trips->arrived;
}

static int describe_town(json_t *summary, const struct kerb_core *core)
{
    const struct kerb_tally *tally = &core->tally;
    const struct kerb_trip_tally *walks = &tally->walks;
    int failed = 0;
    if (total_of(walks) > 0)
        failed |= json_object_set_new(summary, "walks",
                                      json_pack("{sI sI sI so sI sI so}", "trips", total_of(walks),
                                                "unroutable", (json_int_t)walks->unroutable, "arrived",
                                                (json_int_t)walks->arrived, "mean_trip_seconds",
                                                mean_of(walks->seconds, walks->arrived), "crossings",
                                                (json_int_t)tally->crossings, "diagonal_crossings",
                                                (json_int_t)tally->diagonal_crossings, "mean_kerb_seconds",
                                                mean_of(tally->kerb_seconds, (double)tally->crossings)));
    if (core->network->shared_links.count > 0)
        failed |=
            json_object_set_new(summary, "shared_streets",
                                json_pack("{sI so sI}", "visits", (json_int_t)tally->street_visits,
                                          "mean_speed", mean_of(tally->street_metres, tally->street_seconds),
                                          "swerves", (json_int_t)tally->swerves));
    return failed;
}

/* It takes over `places`. */
static json_t *describe(const struct kerb_core *core, double step_seconds, json_t *places)
{
    const struct kerb_trip_tally *trips = &core->tally.trips;
    const struct kerb_driving_tally *driving = &core->tally.driving;
    const struct {
        const char *key;
        uint64_t value;
    } counts[] = {
        {"trips", (uint64_t)total_of(trips)},
        {"unroutable", trips->unroutable},
        {"waiting", trips->waiting},
        {"departed", (uint64_t)trips->running + trips->arrived},
        {"running", trips->running},
        {"arrived", trips->arrived},
        {"lane_changes", driving->lane_changes},
        {"imperative_lane_changes", driving->imperative_changes},
        {"missed_turns", driving->missed_turns},
        {"reroutes", driving->reroutes},
        {"gridlocks_undone", driving->gridlocks_undone},
        {"updates", core->tally.updates},
        {"passes", driving->passes},
    };
    json_t *summary = json_object();
    int failed = 0;
    for (uint32_t i = 0; i < KERB_COUNT_OF(counts); i++)
        failed |= json_object_set_new(summary, counts[i].key, json_integer((json_int_t)counts[i].value));
    if (core->network->links.count == 0 || kerb_demand_uses_areas(core->demand)) {
        failed |= json_object_set_new(summary, "squeezes", json_integer((json_int_t)core->tally.squeezes));
        failed |=
            json_object_set_new(summary, "manoeuvres", json_integer((json_int_t)core->tally.manoeuvres));
    }
    failed |= json_object_set_new(summary, "mean_trip_seconds", mean_of(trips->seconds, trips->arrived));
    failed |= json_object_set_new(summary, "simulated_seconds", rounded(core->now, 1e6));
    failed |= json_object_set_new(summary, "step_seconds", rounded(step_seconds, 1e9));
    if (core->demand->calls.count > 0)
        failed |= json_object_set_new(summary, "calls", json_integer(core->visits.count));
    failed |= describe_town(summary, core);
    failed |= json_object_set_new(summary, "worst_places", places);
    if (!failed)
        return summary;
    json_decref(summary);
    return NULL;
}

bool kerb_summary_write(const struct kerb_sim *sim, double step_seconds, struct kerb_output *output,
                        struct kerb_error *error)
{
    const struct kerb_world *world = sim->core.world;
    struct kerb_jam jams[MOST_JAMS];
    uint32_t count = kerb_jams_rank(&sim->core.jams, jams, MOST_JAMS);
    struct kerb_projection *projection = NULL;
    if (count && world->graph.crs) {
        projection = kerb_projection_open(world->graph.crs, error);
        if (!projection)
            return false;
    }
    json_t *places = json_array();
    int failed = 0;
    for (uint32_t i = 0; i < count; i++)
        failed |= json_array_append_new(places, describe_jam(&jams[i], world, projection));
    kerb_projection_close(projection);
    json_t *summary = describe(&sim->core, step_seconds, places);
    if (summary && !failed)
        (void)json_dumpf(summary, output->file, JSON_INDENT(2) | JSON_REAL_PRECISION(12));
    json_decref(summary);
    return ((summary && !failed) || KERB_NO_MEMORY(error)) && kerb_output_write(output, "\n", 1, error) &&
           kerb_output_flush(output, error);
}
