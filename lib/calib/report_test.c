#include "calib/checkpoint.h"

#include <criterion/criterion.h>

/* The pooled desired speed of drivers of whom some were found to want 10 m/s, and the rest could want 30. */
static double pooled_speed(int determined, int undetermined)
{
    json_t *checkpoint = json_pack("{s{ss sb s{}} si s[]}", "settings", "model", "idm", "per_driver", true,
                                   "params", "blocks", determined + undetermined, "tasks");
    for (int i = 0; i < determined + undetermined; i++)
        cr_assert_eq(
            json_array_append_new(json_object_get(checkpoint, "tasks"),
                                  json_pack("{sb s{ss s{s{sf sb}}}}", "complete", true, "fit", "kind", "car",
                                            "parameters", "car.desired_speed", "value",
                                            i < determined ? 10.0 : 30.0, "undetermined", i >= determined)),
            0);
    json_t *report = NULL;
    struct kerb_error error;
    cr_assert(kerb_report_make(&report, checkpoint, NULL, &error));
    double speed = kerb_json_number(json_object_get(report, "values"), "car.desired_speed");
    json_decref(report);
    json_decref(checkpoint);
    return speed;
}

Test(report, drivers_whose_tracks_determine_a_value_set_it)
{
    cr_assert_eq(pooled_speed(5, 35), 10);
    cr_assert_eq(pooled_speed(1, 1), 10);
    cr_assert_eq(pooled_speed(0, 3), 30);
}

Test(report, one_driver_does_not_speak_for_many)
{
    cr_assert_eq(pooled_speed(1, 19), 29);
}
