#include "sim/core/drive_fixture.h"

#include <criterion/criterion.h>

TestSuite(closures, .fini = kerb_forget_drive);

static const struct kerb_stretch crossing = {195, 205};
static uint32_t numbers[2];
static bool closed, clear;
static int crossings;

/* Closes both lanes for 13 s in every 30. */
static void cross_now_and_then(struct kerb_core *core)
{
    bool wanted = fmod(core->now, 30) < 13;
    bool threatened = false;
    for (uint32_t lane = 0; lane < 2; lane++) {
        struct kerb_closure closure = {lane, {crossing, crossing, crossing}};
        if (wanted && !closed)
            numbers[lane] = kerb_road_close(core, &closure);
        if (closed && !wanted)
            kerb_road_reopen(core, numbers[lane]);
        threatened |= kerb_road_threat(core, &closure).unstoppable;
    }
    closed = wanted;
    crossings += closed && !clear && !threatened;
    clear = closed && (clear || !threatened);
}

static void watch_crossing(const struct kerb_core *core, const struct kerb_sample *sample,
                           const struct kerb_sample *before)
{
    if (clear && sample->position > crossing.from && (before ? before : sample)->position < crossing.to)
        cr_assert_fail("a vehicle is on the crossing at %g s", core->now);
}

Test(closures, once_nobody_is_unstoppable_nobody_enters_by_driving_changing_lane_or_setting_off)
{
    kerb_lay("n1 0 0\nn2 500 0\nw1 1 2: highway=primary, oneway=yes, lanes=2\n", KERB_DRIVE_RIGHT);
    kerb_add_trips(KERB_CAR, (struct kerb_vec){200, 0}, (struct kerb_vec){480, 0}, 5, 20, 31);
    kerb_drive((struct kerb_drive){
        .set = "mixed", .demand = {.inflow = 900}, .meddle = cross_now_and_then, .watch = watch_crossing});
    cr_expect_gt(crossings, 25);
}
