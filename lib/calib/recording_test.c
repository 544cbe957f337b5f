#include "calib/site_fixture.h"

#include <criterion/criterion.h>

static struct kerb_vec in_file(uint32_t agent, double time)
{
    return (struct kerb_vec){time - 2.0 * agent, 0};
}

/* Even noise with a standard deviation of 2 cm. */
static struct kerb_vec shaky(uint32_t agent, double time)
{
    struct kerb_random random = kerb_random_for(1, agent, (uint64_t)(10 * time + 10.5));
    struct kerb_vec noise = {kerb_random_unit(&random) - 0.5, 0};
    noise.y = kerb_random_unit(&random) - 0.5;
    return kerb_along(in_file(agent, time), noise, 0.02 * sqrt(12));
}

Test(recording, finds_those_near_in_a_large_frame)
{
    struct kerb_test_site site;
    kerb_test_site_open(&site, KERB_FIT_SOCIAL, KERB_PEDESTRIAN, 50, in_file);
    struct kerb_company near =
        kerb_recording_near(&site.recording, 10, kerb_band_at(in_file(11, 1).y), -19, 3);
    cr_assert_eq(near.end - near.begin, 3);
    cr_assert_eq(site.recording.poses.items[*near.begin].piece, 11);
    cr_assert_eq(site.replay.span_ticks, 1);
    kerb_test_site_free(&site);
}

Test(recording, noise_is_measured_and_lengthens_the_span_of_a_velocity)
{
    struct kerb_test_site site;
    double noise = 0;
    kerb_test_site_open(&site, KERB_FIT_SOCIAL, KERB_PEDESTRIAN, 20, shaky);
    cr_assert(kerb_recording_noise(&site.recording, &noise));
    cr_assert_float_eq(noise, 0.02, 0.002);
    cr_assert_eq(site.replay.span_ticks, KERB_WINDOW_LEAD);
    kerb_test_site_free(&site);
}
