#include "sim/core/drive_fixture.h"

#include "geom/rig_fixture.h"
#include "sim/sim.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

struct kerb_driven driven;
struct kerb_sim *sim_under_test;

static struct {
    FILE *file;
    char *text;
    size_t size;
    int count;
} trips;

struct run {
    struct kerb_drive drive;
    struct kerb_parameters parameters;
    struct kerb_demand demand;
    struct kerb_core *core;
    struct kerb_sample *samples;
};

enum kerb_colour kerb_colour_now(uint32_t signal)
{
    return kerb_signal_colour(&sim_under_test->junctions.signals, signal);
}

static struct {
    struct kerb_world world;
    struct kerb_demand demand;
    struct kerb_core core;
    struct kerb_parameters parameters;
} bare;

struct kerb_core *kerb_bare_core(void)
{
    bare.world = (struct kerb_world){.graph = imported.graph, .network = laid, .has_network = true};
    bare.parameters = kerb_default_parameters();
    cr_assert(kerb_core_create(&bare.core,
                               &(struct kerb_scenario){&bare.world, .demand = &bare.demand, &bare.parameters},
                               &(struct kerb_sim_settings){.step = 1}, NULL));
    return &bare.core;
}

void kerb_forget_drive(void)
{
    kerb_core_free(&bare.core);
    memset(&bare, 0, sizeof bare);
    free(driven.journals);
    driven = (struct kerb_driven){0};
    kerb_forget_lanes();
}

void kerb_add_trips(enum kerb_kind kind, struct kerb_vec from, struct kerb_vec to, double depart, int count,
                    double interval)
{
    if (!trips.file) {
        trips.file = open_memstream(&trips.text, &trips.size);
        (void)fputs("id,depart,from_x,from_y,to_x,to_y,kind\n", trips.file);
    }
    for (int i = 0; i < count; i++)
        (void)fprintf(trips.file, "%d,%f,%f,%f,%f,%f,%s\n", trips.count++, depart + i * interval, from.x,
                      from.y, to.x, to.y, kerb_kind_name(kind));
}

void kerb_set_parameters(struct kerb_parameters *parameters, const char *words)
{
    struct kerb_error error;
    *parameters = kerb_default_parameters();
    while (words && *words) {
        char word[100] = "";
        size_t length = strcspn(words, " ");
        memcpy(word, words, length);
        cr_assert(strchr(word, '=') ? kerb_parameters_assign(parameters, word, &error)
                                    : kerb_parameters_apply_presets(parameters, word, &error),
                  "%s", error.message);
        words += length + (words[length] == ' ');
    }
}

static struct kerb_rig rig_of(const struct kerb_demand *demand, const struct kerb_sample *sample)
{
    return kerb_vehicle_rig(kerb_trip_vehicle(demand, &demand->trips.items[sample->agent]));
}

struct kerb_vec kerb_guided_point(const struct kerb_demand *demand, const struct kerb_sample *sample)
{
    const struct kerb_rig rig = rig_of(demand, sample);
    return kerb_rig_bends(&rig) ? kerb_sample_stance(&rig, sample).centre
                                : (struct kerb_vec){sample->x, sample->y};
}

uint32_t kerb_body_parts(const struct kerb_demand *demand, const struct kerb_sample *sample,
                         struct kerb_rectangle parts[KERB_BODY_PARTS])
{
    const struct kerb_rig rig = rig_of(demand, sample);
    uint32_t count = 0;
    parts[count++] = (struct kerb_rectangle){
        {sample->x, sample->y}, kerb_facing(sample->heading), rig.length / 2, rig.width / 2};
    if (kerb_rig_bends(&rig)) {
        struct kerb_stance stance = kerb_sample_stance(&rig, sample);
        parts[count++] = kerb_rig_leader(&rig, &stance);
        parts[count++] = kerb_rig_trailer(&rig, &stance);
    }
    for (uint32_t i = 0; i < count; i++) {
        parts[i].half_length -= 0.01;
        parts[i].half_width -= 0.01;
    }
    return count;
}

bool kerb_bodies_touch(const struct kerb_demand *demand, const struct kerb_sample *a,
                       const struct kerb_sample *b)
{
    struct kerb_rectangle parts[2][KERB_BODY_PARTS];
    const uint32_t counts[2] = {kerb_body_parts(demand, a, parts[0]), kerb_body_parts(demand, b, parts[1])};
    for (uint32_t i = 0; i < counts[0] * counts[1]; i++)
        if (kerb_rectangles_touch(&parts[0][i / counts[1]], &parts[1][i % counts[1]]))
            return true;
    return false;
}

static bool collide(const struct run *run, const struct kerb_sample *a, const struct kerb_sample *b)
{
    if (!run->drive.focus && run->drive.model != KERB_MODEL_NASCH)
        return kerb_bodies_touch(&run->demand, a, b);
    return driven.end == floor(driven.end) && a->lane == b->lane && fabsf(a->position - b->position) < 0.01;
}

static int west_first(const void *a, const void *b)
{
    double first = ((const struct kerb_sample *)a)->x;
    double second = ((const struct kerb_sample *)b)->x;
    return (first > second) - (first < second);
}

static void audit_move(const struct run *run, const struct kerb_sample *sample)
{
    double now = run->core->now;
    struct kerb_journal *journal = &driven.journals[sample->agent];
    const struct kerb_sample *before = journal->departed < now ? &journal->last : NULL;
    /* A vehicle in cells changes its speed at once, and lane within a second. */
    bool cells = run->drive.focus || run->drive.model == KERB_MODEL_NASCH;
    double reach = before && cells ? 1.25 * fmaxf(sample->speed, before->speed) + 6 : 1.2 * sample->speed;
    if (before && kerb_distance(kerb_guided_point(&run->demand, sample),
                                kerb_guided_point(&run->demand, before)) > reach * run->drive.step + 0.01)
        cr_assert_fail("trip %u jumps at %g s", sample->agent, now);
    if (before && !cells && before->speed - sample->speed > 9 * run->drive.step)
        cr_assert_fail("trip %u brakes from %g to %g m/s at %g s", sample->agent, before->speed,
                       sample->speed, now);
    unsigned access =
        sample->lane < laid.lanes.count
            ? laid.lanes.items[sample->lane].access
            : kerb_connection_access(&laid, &laid.connections.items[sample->lane - laid.lanes.count]);
    if (!(access & KERB_KIND_BIT(run->demand.trips.items[sample->agent].kind)))
        cr_assert_fail("trip %u is where its kind may not be at %g s", sample->agent, now);
    if (run->drive.watch)
        run->drive.watch(run->core, sample, before);
    journal->standing = sample->speed < 0.1 ? journal->standing + run->drive.step : 0;
    journal->longest_stand = kerb_max(journal->longest_stand, journal->standing);
    driven.longest_stand = kerb_max(driven.longest_stand, journal->standing);
    journal->last = *sample;
}

static void audit_step(const struct run *run)
{
    const struct kerb_trip_event *events = run->core->trips.events.items;
    for (uint32_t i = 0; i < run->core->trips.events.count; i++)
        *(events[i].news == KERB_ARRIVED ? &driven.journals[events[i].trip].arrived
                                         : &driven.journals[events[i].trip].departed) = events[i].time;
    uint32_t count = kerb_sim_sample(sim_under_test, true, run->samples);
    driven.tally = run->core->tally;
    driven.end = run->core->now;
    if (count != driven.tally.trips.running ||
        count + driven.tally.trips.waiting + driven.tally.trips.arrived + driven.tally.trips.unroutable !=
            run->demand.trips.count)
        cr_assert_fail("a vehicle is lost at %g s", driven.end);
    qsort(run->samples, count, sizeof *run->samples, west_first);
    for (const struct kerb_sample *a = run->samples; a < run->samples + count; a++) {
        audit_move(run, a);
        for (const struct kerb_sample *b = a + 1;
             b < run->samples + count && b->x < a->x + KERB_LONG_LENGTH + 1; b++)
            if (fabs(a->y - b->y) < KERB_LONG_LENGTH + 1 && collide(run, a, b))
                cr_assert_fail("trips %u and %u touch at %g s, at %.0f, %.0f", a->agent, b->agent, driven.end,
                               a->x, a->y);
    }
}

static struct kerb_router *make_demand(struct run *run)
{
    struct kerb_specimen file = {""};
    if (trips.file) {
        cr_assert_eq(fclose(trips.file), 0);
        file = kerb_specimen_of(trips.text);
        run->drive.demand.path = file.path;
        free(trips.text);
        memset(&trips, 0, sizeof trips);
    }
    struct kerb_router *router;
    bool made = kerb_demand_create(&run->demand, &router, &run->drive.demand, &imported.graph, &laid,
                                   &run->parameters, NULL, &imported.error);
    run->drive.demand.path = NULL;
    if (*file.path)
        kerb_specimen_remove(&file);
    cr_assert(made, "%s", imported.error.message);
    return router;
}

void kerb_drive(struct kerb_drive drive)
{
    const double day = 86400;
    drive.step = drive.step > 0 ? drive.step : 0.5;
    drive.demand.in_cells = drive.model == KERB_MODEL_NASCH;
    struct run run = {.drive = drive};
    kerb_set_parameters(&run.parameters, drive.set);
    struct kerb_router *router = make_demand(&run);
    free(driven.journals);
    driven = (struct kerb_driven){0};
    cr_assert(KERB_ALLOCATE(driven.journals, run.demand.trips.count) &&
              KERB_ALLOCATE(run.samples, run.demand.trips.count));
    for (uint32_t i = 0; i < run.demand.trips.count; i++)
        driven.journals[i].departed = driven.journals[i].arrived = NAN;
    struct kerb_world world = {.graph = imported.graph, .network = laid, .has_network = true};
    struct kerb_scenario scenario = {&world, router, &run.demand, &run.parameters};
    struct kerb_sim_settings settings = {drive.model,
                                         .step = drive.step,
                                         .end = drive.end > 0 ? drive.end : day,
                                         .seed = drive.demand.seed,
                                         .focus =
                                             drive.focus ? *drive.focus : (struct kerb_focus){.radius = 0},
                                         .partition_size = drive.partition_size,
                                         .threads = drive.threads > 1 ? drive.threads : 1,
                                         .plain = drive.plain};
    sim_under_test = kerb_sim_create(&scenario, &settings, NULL, &imported.error);
    cr_assert_not_null(sim_under_test);
    run.core = &sim_under_test->core;
    audit_step(&run);
    while (kerb_sim_step(sim_under_test)) {
        audit_step(&run);
        if (drive.meddle)
            drive.meddle(run.core);
    }
    cr_expect(drive.end > 0 || driven.tally.trips.arrived == run.demand.trips.count, "only %u of %u arrive",
              driven.tally.trips.arrived, run.demand.trips.count);
    kerb_jams_rank(&run.core->jams, &driven.worst, 1);
    kerb_sim_free(sim_under_test);
    kerb_router_free(router);
    kerb_demand_free(&run.demand);
    free(run.samples);
    kerb_parameters_free(&run.parameters);
}
