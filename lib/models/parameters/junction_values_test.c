#include "base/files/sample_fixture.h"
#include "models/parameters/junction_values.h"

#include <criterion/criterion.h>
#include <stdlib.h>

static struct kerb_parameters parameters;
static struct kerb_error error;

static void forget(void)
{
    kerb_parameters_free(&parameters);
}

TestSuite(junction_values, .fini = forget);

static bool read_text(const char *text)
{
    struct kerb_specimen sample = kerb_specimen_of(text);
    forget();
    parameters = kerb_default_parameters();
    bool ok = kerb_parameters_read(&parameters, sample.path, NULL, &error);
    kerb_specimen_remove(&sample);
    return ok;
}

static void expect_changes(const char *expected)
{
    char *changes = kerb_parameters_changes(&parameters);
    cr_expect_str_eq(changes, expected);
    free(changes);
}

Test(junction_values, files_assignments_and_numbers_set_them_and_they_read_back)
{
    cr_assert(
        read_text(
            "[Junction  Node A.7]\nCritical_Gap.stop_ahead = 5.8\nfollow_up.roundabout = 3\n"
            "[junction lonlat 15.60, -48.4]\nfollow_up.signal_ahead = 2.1\n[junction]\nimpatience = 0\n"),
        "%s", error.message);
    cr_assert(kerb_parameters_assign(&parameters, "junction.node.A.7.critical_gap.stop_ahead = 6", &error));
    cr_assert(kerb_parameters_set(&parameters, "junction xy 1.5 2.follow_up.all_way_stop", 4, &error));
    const char *expected =
        "junction.impatience=0 junction.node.A.7.follow_up.roundabout=3 "
        "junction.lonlat.15.6,-48.4.follow_up.signal_ahead=2.1 "
        "junction.node.A.7.critical_gap.stop_ahead=6 junction.xy.1.5,2.follow_up.all_way_stop=4";
    expect_changes(expected);
    char *text = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&text, &size);
    cr_assert(kerb_parameters_write(file, &parameters, &error));
    cr_assert_eq(fclose(file), 0);
    cr_assert(read_text(text), "%s", error.message);
    free(text);
    expect_changes(expected);
    cr_assert(kerb_parameters_apply_presets(&parameters, "default", &error));
    expect_changes("");
}

Test(junction_values, faults_have_a_line_and_a_cause)
{
    static const char *const cases[][2] = {
        {"[junction node 1]\ncar.headway = 1\n", "line 2: \"car.headway\" cannot be set for one junction"},
        {"[junction node 1]\nfolow_up.stop_ahed = 1\n", "the nearest is follow_up.stop_ahead"},
        {"[junction node 1]\nfollow_up.roundabout = -1\n", "line 2: follow_up.roundabout cannot be -1"},
        {"[junction 1]\n\nfollow_up.roundabout = 1\n", "line 1: one junction is [junction node ID]"},
        {"[node 1]\n\nfollow_up.roundabout = 1\n", "line 1: there is no section [node 1]: one junction is"},
        {"[junction xy 1 north]\nfollow_up.roundabout = 1\n", "line 1: \"north\" is not a number"},
        {"junction.node.1.roundabout = 1\n", "line 1: a value for one junction is named as in"},
        {"junction.node.a]b.follow_up.roundabout = 1\n", "name this junction by lonlat or xy"},
        {"junction.node.1.follow_up.roundabout = 1\n[junction node 1]\nfollow_up.roundabout = 2\n",
         "line 3: follow_up.roundabout is already set for this junction on line 1"},
    };
    for (uint32_t i = 0; i < KERB_COUNT_OF(cases); i++) {
        cr_assert_not(read_text(cases[i][0]), "%s", cases[i][0]);
        kerb_expect_part(error.message, cases[i][1]);
    }
}

Test(junction_values, there_is_a_limit_to_how_many_but_not_to_how_often)
{
    struct kerb_junction_value own;
    parameters = kerb_default_parameters();
    cr_assert(kerb_junction_value_parse(&own, "junction node 1", "follow_up.roundabout", &error));
    uint32_t count = 0;
    do
        (void)snprintf(own.name, sizeof own.name, "junction.node.%u.follow_up.roundabout", count + 1);
    while (kerb_junction_value_set(&parameters, &own, 3, "", &error) && ++count <= KERB_MOST_JUNCTION_VALUES);
    cr_expect_eq(count, KERB_MOST_JUNCTION_VALUES);
    kerb_expect_part(error.message, "at most 100000 values");
    cr_expect(kerb_parameters_set(&parameters, "junction.node.1.follow_up.roundabout", 2, &error));
}
