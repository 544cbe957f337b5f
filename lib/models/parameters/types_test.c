#include "models/parameters/types.h"

#include "base/files/sample_fixture.h"

#include <criterion/criterion.h>
#include <stdlib.h>

static struct kerb_parameters parameters;
static struct kerb_error error;

static void set_up(void)
{
    parameters = kerb_default_parameters();
}

static void tear_down(void)
{
    kerb_parameters_free(&parameters);
}

TestSuite(types, .init = set_up, .fini = tear_down);

static bool read_text(const char *text)
{
    struct kerb_specimen sample = kerb_specimen_of(text);
    bool ok = kerb_parameters_read(&parameters, sample.path, NULL, &error);
    kerb_specimen_remove(&sample);
    return ok;
}

Test(types, a_new_one_starts_from_its_class_or_from_another_but_without_a_share)
{
    cr_assert(read_text("[car]\nheadway = 1.4\n[type City Taxi]\nclass = car\nlength = 4.9\n"
                        "[type.rig]\nlike = Articulated-Truck\n"),
              "%s", error.message);
    cr_assert(kerb_parameters_set(&parameters, "city-taxi.width", 1.9, &error));
    const struct kerb_vehicle_parameters *taxi =
        kerb_type_at(&parameters, kerb_type_named(&parameters, "CITY TAXI"));
    cr_expect(taxi->kind == KERB_CAR && taxi->headway.mean == 1.4 && taxi->length == 4.9 &&
              taxi->width == 1.9 && taxi->share == 0);
    const struct kerb_vehicle_parameters *rig =
        kerb_type_at(&parameters, kerb_type_named(&parameters, "rig"));
    cr_expect(rig->kind == KERB_TRUCK && rig->length == 16.5 && rig->hitch == 4.5);
}

Test(types, the_changes_declare_them)
{
    cr_assert(read_text("[type coach]\nclass = bus\nlength = 13.5\n[bus]\nheadway = 2\n"));
    char *changes = kerb_parameters_changes(&parameters);
    cr_expect_str_eq(changes, "bus.headway=2 type.coach.class=bus coach.length=13.5 coach.headway=1.5");
    free(changes);
}

Test(types, there_may_be_any_number)
{
    for (int i = 0; i < 1000; i++) {
        char assignment[64];
        (void)snprintf(assignment, sizeof assignment, "type.t%d.class=truck", i);
        cr_assert(kerb_parameters_assign(&parameters, assignment, &error));
    }
    cr_assert(kerb_parameters_assign(&parameters, "t999.length=7", &error));
    cr_expect_eq(kerb_type_at(&parameters, KERB_BUILT_IN_TYPE_COUNT + 999)->length, 7);
}

Test(types, a_mistake_never_makes_one)
{
    static const char *const cases[][2] = {
        {"[articulated_truk]\nlength = 15\n", "the nearest is articulated_truck.length"},
        {"[vann]\nclass = car\n", "there is no type \"vann\": the nearest is van"},
        {"[type coach]\nlength = 13\n", "a new one starts with its class"},
        {"[type coach]\nclass = tram\n", "line 2: \"tram\" is not a class"},
        {"[type coach]\nclass = van\n", "with the key \"like\""},
        {"[type coach]\nclass = bus\nlenght = 13\n", "the nearest is coach.length"},
        {"[type van]\nclass = truck\n", "there is already a type van, of the class car"},
        {"[type change]\nclass = car\n", "change already names some parameters"},
        {"[type a,b]\nclass = car\n", "cannot name a type"},
    };
    for (uint32_t i = 0; i < KERB_COUNT_OF(cases); i++) {
        cr_assert_not(read_text(cases[i][0]), "%s", cases[i][0]);
        kerb_expect_part(error.message, cases[i][1]);
        cr_expect_eq(kerb_type_count(&parameters), KERB_BUILT_IN_TYPE_COUNT);
    }
}

Test(types, a_trailer_must_fit_its_body)
{
    cr_expect(kerb_types_check(&parameters, &error));
    parameters.vehicles[KERB_ARTICULATED_TRUCK].length = 11;
    cr_assert_not(kerb_types_check(&parameters, &error));
    kerb_expect_part(error.message, "articulated_truck.trailer_wheelbase is 7.7 m");
}
