#include "sim/core/drive_fixture.h"

#include <criterion/criterion.h>

TestSuite(trailers, .fini = kerb_forget_drive);

#define LONG_FLEET "articulated_truck.share=0.12 articulated_bus.share=0.08 van.share=0.1"

static double sharpest, worst_slip;

/* The angle between the way that the trailer's axle moves and the way that it points. */
static void watch_trailer(const struct kerb_core *core, const struct kerb_sample *sample,
                          const struct kerb_sample *before)
{
    const struct kerb_rig rig =
        kerb_vehicle_rig(kerb_trip_vehicle(core->demand, &core->demand->trips.items[sample->agent]));
    if (!before)
        return;
    const struct kerb_stance stances[2] = {kerb_sample_stance(&rig, before),
                                           kerb_sample_stance(&rig, sample)};
    struct kerb_vec axles[2];
    for (int i = 0; i < 2; i++)
        axles[i] = kerb_along(kerb_rig_hitch(&rig, &stances[i]), stances[i].trailing, -rig.wheelbase);
    sharpest = fabsf(sample->articulation) > fabs(sharpest) ? sample->articulation : sharpest;
    if (kerb_distance(axles[0], axles[1]) > 0.1)
        worst_slip = kerb_max(
            worst_slip, fabs(kerb_turn_between(kerb_between(stances[0].trailing, stances[1].trailing, 0.5),
                                               kerb_minus(axles[1], axles[0]))));
}

Test(trailers, one_that_turns_left_bends_to_the_left_and_does_not_slip)
{
    kerb_lay(KERB_CROSSROADS("", "highway=primary, lanes=2", "highway=primary, lanes=2"), KERB_DRIVE_RIGHT);
    kerb_add_trips(KERB_TRUCK, (struct kerb_vec){-100, -2}, (struct kerb_vec){2, 100}, 0, 1, 0);
    kerb_drive((struct kerb_drive){.set = "truck.length=16.5 truck.hitch=4.5 truck.trailer_wheelbase=7.7",
                                   .step = 0.1,
                                   .watch = watch_trailer});
    cr_expect(sharpest > KERB_DEGREES(30) && sharpest < KERB_DEGREES(70), "%g", sharpest);
    cr_expect_lt(worst_slip, KERB_DEGREES(2), "%g", worst_slip);
    cr_expect_lt(fabsf(driven.journals[0].last.articulation), 0.001);
}

Test(trailers, on_random_towns_neither_unit_touches_anything_and_all_arrive)
{
    static const char *const fleets[] = {
        LONG_FLEET " demand.period=400", "mixed " LONG_FLEET " demand.period=500",
        ("mixed bus.length=15 type.stub.like=articulated_truck stub.length=11 stub.trailer_wheelbase=5 "
         "stub.share=0.1 demand.period=500")};
    const double steps[] = {0.5, 1, 0.2};
    struct kerb_seeds seeds = kerb_town_seeds(6);
    for (uint64_t seed = seeds.first; seed < seeds.end; seed++) {
        kerb_lay_random_town(seed);
        kerb_drive((struct kerb_drive){
            .set = fleets[seed % 3], .step = steps[seed / 3 % 3], .demand = {.trips = 120, .seed = seed}});
        cr_expect_eq(driven.tally.trips.arrived, 120, "in town %d", (int)seed);
    }
}

Test(trailers, they_pass_between_cells_and_lanes)
{
    const struct kerb_focus middle = {{-50, -50, 50, 50}, INFINITY};
    kerb_lay(KERB_DIVIDED_CROSSING(""), KERB_DRIVE_RIGHT);
    kerb_drive((struct kerb_drive){.set = LONG_FLEET, .model = KERB_MODEL_NASCH, .demand = {.trips = 100}});
    kerb_drive((struct kerb_drive){.set = LONG_FLEET, .focus = &middle, .demand = {.trips = 100}});
}
