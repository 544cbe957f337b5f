#include "track/pose.h"

#include <criterion/criterion.h>

enum {
    STATIONS = 100,
    SAMPLES = 333
};

Test(pose, turns_the_wheels_by_the_curvature_up_to_full_lock)
{
    for (int i = -50; i <= 50; i++) {
        double angle = kerb_clamp(atan(3 * i / 100.0), -KERB_DEGREES(40), KERB_DEGREES(40));
        cr_assert_float_eq(kerb_wheel_angle(5, i / 100.0), angle, 2e-5);
    }
}

Test(pose, follows_a_bend_with_uneven_stations_and_stops_at_its_end)
{
    const double radius = 50;
    struct kerb_station stations[STATIONS];
    for (int i = 0; i < STATIONS; i++) {
        double along = 0.1 * i + 0.004 * i * i;
        stations[i] = (struct kerb_station){radius * sin(along / radius),
                                            -radius * cos(along / radius),
                                            (float)(along / 10),
                                            (float)(along / radius),
                                            (float)along,
                                            0};
    }
    struct kerb_lane lane = {.shape = {0, 2, 1, stations[1].position}};
    struct kerb_connection connection = {.shape = {0, STATIONS, 1, stations[STATIONS - 1].position}};
    struct kerb_network network = {
        .stations = {stations, STATIONS, 0}, .lanes = {&lane, 1, 0}, .connections = {&connection, 1, 0}};
    struct kerb_sample samples[SAMPLES];
    for (uint32_t i = 0; i < SAMPLES; i++)
        samples[i] =
            (struct kerb_sample){.x = -1, .position = (float)i / 6, .lane = i % 5 > 0, .unposed = i % 7 > 0};
    kerb_poses_fill(&network, &(struct kerb_agent){.length = 5}, samples, SAMPLES);
    for (const struct kerb_sample *sample = samples; sample < samples + SAMPLES; sample++) {
        if (!sample->unposed) {
            cr_assert_eq(sample->x, -1);
            continue;
        }
        double along = kerb_min(sample->position, sample->lane ? connection.shape.length : lane.shape.length);
        cr_assert_lt(
            hypot(sample->x - radius * sin(along / radius), sample->y + radius * cos(along / radius)), 0.003);
        cr_assert_float_eq(sample->z, along / 10, 1e-5);
        cr_assert_float_eq(sample->heading, along / radius, 1e-5);
        cr_assert_float_eq(sample->wheel_angle, atan(3 / radius), 1e-4);
    }
}
