#include "sim/core/outing_fixture.h"

#include "models/wayfinding/outline.h"
#include "sim/sim.h"

#include <criterion/criterion.h>
#include <stdlib.h>

struct kerb_tally whole_tally;

struct run {
    struct kerb_outing outing;
    struct kerb_parameters parameters;
    struct kerb_demand demand;
    struct kerb_sim *sim;
    struct kerb_sample *samples;
    struct kerb_sample *before; /* by trip; its agent is one more, or 0 until it has been seen */
};

static enum kerb_kind kind_of(const struct run *run, const struct kerb_sample *sample)
{
    return sample->agent < run->demand.trips.count ? run->demand.trips.items[sample->agent].kind
                                                   : KERB_PEDESTRIAN;
}

static bool has_cells(const struct run *run)
{
    return run->outing.focus || run->outing.model == KERB_MODEL_NASCH;
}

static bool hits(const struct run *run, const struct kerb_rectangle *part, const struct kerb_sample *walker)
{
    struct kerb_outline outline = {part->centre, part->facing, part->half_length, part->half_width};
    return kerb_outline_near(&outline, (struct kerb_vec){walker->x, walker->y},
                             run->parameters.area.walker.radius);
}

static struct kerb_vec place_of(const struct run *run, const struct kerb_sample *sample)
{
    return kind_of(run, sample) == KERB_PEDESTRIAN ? (struct kerb_vec){sample->x, sample->y}
                                                   : kerb_guided_point(&run->demand, sample);
}

static void audit_vehicle(const struct run *run, const struct kerb_sample *sample, uint32_t count)
{
    struct kerb_rectangle parts[KERB_BODY_PARTS];
    uint32_t part_count = kerb_body_parts(&run->demand, sample, parts);
    for (const struct kerb_sample *other = run->samples; other < run->samples + count; other++) {
        bool on_foot = kind_of(run, other) == KERB_PEDESTRIAN;
        bool touches =
            !on_foot && other != sample && !has_cells(run) && kerb_bodies_touch(&run->demand, sample, other);
        for (uint32_t i = 0; on_foot && i < part_count; i++)
            touches |= hits(run, &parts[i], other);
        if (touches)
            cr_assert_fail("trip %u at %.1f, %.1f touches trip %u at %.1f, %.1f at %g s", sample->agent,
                           sample->x, sample->y, other->agent, other->x, other->y, run->sim->core.now);
    }
}

static void audit_step(const struct run *run)
{
    double now = run->sim->core.now;
    uint32_t count = kerb_sim_sample(run->sim, true, run->samples);
    for (const struct kerb_sample *sample = run->samples; sample < run->samples + count; sample++) {
        struct kerb_sample *before = &run->before[sample->agent];
        double reach = (1.2 * kerb_max(sample->speed, before->speed) + 1.5) * run->outing.step;
        struct kerb_sample last = *before;
        last.agent = sample->agent;
        if (before->agent && kerb_distance(place_of(run, sample), place_of(run, &last)) > reach)
            cr_assert_fail("trip %u jumps at %g s", sample->agent, now);
        if (kind_of(run, sample) != KERB_PEDESTRIAN) {
            if (!has_cells(run) && before->speed - sample->speed > 9 * run->outing.step)
                cr_assert_fail("trip %u brakes from %g to %g m/s at %g s", sample->agent, before->speed,
                               sample->speed, now);
            audit_vehicle(run, sample, count);
        }
        if (run->outing.watch)
            run->outing.watch(&run->sim->core, kind_of(run, sample), sample);
        *before = *sample;
        before->agent++;
    }
}

static void run_to_the_end(struct run *run)
{

    size_t trips = (size_t)run->demand.trips.count + run->demand.area_trips.count;
    cr_assert(KERB_ALLOCATE(run->samples, trips) && KERB_ALLOCATE(run->before, trips));
    do
        audit_step(run);
    while (kerb_sim_step(run->sim));
    whole_tally = run->sim->core.tally;
    cr_assert_eq(whole_tally.trips.arrived + whole_tally.trips.unroutable, trips,
                 "%u are running and %u waiting", whole_tally.trips.running, whole_tally.trips.waiting);
}

void kerb_go_out(struct kerb_outing outing)
{
    const double longest_run = 3000; /* s */
    struct run run = {.outing = outing};
    struct kerb_error error;
    struct kerb_router *router;
    run.outing.step = outing.step > 0 ? outing.step : 0.5;
    kerb_set_parameters(&run.parameters, outing.set);
    char text[4096];
    int commas = 0;
    for (const char *c = outing.trips; c && *c != '\n'; c++)
        commas += *c == ',';
    (void)snprintf(text, sizeof text, "id,depart,from_x,from_y,to_x,to_y,kind%s\n%s",
                   commas > 6 ? ",speed" : "", outing.trips ? outing.trips : "");
    struct kerb_specimen file = kerb_specimen_of(text);
    outing.demand.path = outing.trips ? file.path : NULL;
    outing.demand.threads = 1;
    cr_assert(kerb_demand_create(&run.demand, &router, &outing.demand, &test_town.graph, &test_town.network,
                                 &run.parameters, &imported.warnings, &error),
              "%s", error.message);
    kerb_specimen_remove(&file);
    struct kerb_scenario scenario = {&test_town, router, &run.demand, &run.parameters};
    struct kerb_sim_settings settings = {outing.model,
                                         outing.gait,
                                         run.outing.step,
                                         longest_run,
                                         .focus =
                                             outing.focus ? *outing.focus : (struct kerb_focus){.radius = 0},
                                         .threads = 1};
    sim_under_test = run.sim = kerb_sim_create(&scenario, &settings, &imported.warnings, &error);
    cr_assert_not_null(run.sim, "%s", error.message);
    run_to_the_end(&run);
    kerb_sim_free(run.sim);
    kerb_router_free(router);
    kerb_demand_free(&run.demand);
    free(run.samples);
    free(run.before);
    kerb_parameters_free(&run.parameters);
}
