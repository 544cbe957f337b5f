#include "base/array.h"
#include "base/files/sample_fixture.h"
#include "models/parameters/parameters.h"

#include <criterion/criterion.h>
#include <stdlib.h>

static void expect_changes(const struct kerb_parameters *parameters, const char *expected)
{
    char *changes = kerb_parameters_changes(parameters);
    cr_expect_str_eq(changes, expected);
    free(changes);
}

static bool read_text(struct kerb_parameters *parameters, const char *text, struct kerb_error *error)
{
    struct kerb_specimen sample = kerb_specimen_of(text);
    *parameters = kerb_default_parameters();
    bool ok = kerb_parameters_read(parameters, sample.path, NULL, error);
    kerb_specimen_remove(&sample);
    return ok;
}

Test(parameter_text, a_file_changes_only_what_it_names)
{
    struct kerb_parameters parameters = kerb_default_parameters();
    struct kerb_error error;
    expect_changes(&parameters, "");
    cr_assert(read_text(&parameters, "demand.period = 61\n[Car]\nHeadway = 1.234 ; s\n[change]\nfree = off\n",
                        &error));
    expect_changes(&parameters, "car.headway=1.234 change.free=0 demand.period=61");
}

Test(parameter_text, what_is_written_reads_back_to_the_same_bits)
{
    struct kerb_parameters written = kerb_default_parameters();
    struct kerb_parameter parameter;
    struct kerb_random random = {3};
    struct kerb_error error;
    for (uint32_t i = 0; kerb_parameter_describe(i, &parameter); i++) {
        double value = parameter.least + kerb_random_unit(&random) * (parameter.most - parameter.least);
        cr_assert(kerb_parameter_set(&written, &parameter,
                                     parameter.form == KERB_PARAMETER_SWITCH ? 0 : value, &error));
    }
    char *text = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&text, &size);
    cr_assert(kerb_parameters_write(file, &written, &error));
    cr_assert_eq(fclose(file), 0);
    struct kerb_parameters read;
    cr_assert(read_text(&read, text, &error), "%s", error.message);
    for (uint32_t i = 0; kerb_parameter_describe(i, &parameter); i++)
        cr_expect_eq(kerb_parameter_get(&read, &parameter), kerb_parameter_get(&written, &parameter));
    free(text);
}

Test(parameter_text, faults_have_a_line_and_a_cause)
{
    static const char *const cases[][2] = {
        {"[car]\n\nheadwya = 1\n",
         "line 3: there is no parameter \"car.headwya\": the nearest is car.headway"},
        {"[cars]\nheadway = 1\n", "the nearest is car.headway"},
        {"[car]\nheadway = 1,2\n", "line 2: car.headway: \"1,2\" is not a number: write a decimal point"},
        {"[car]\nheadway =\n", "line 2: car.headway: a number is missing"},
        {"[car]\ndesired_speed = 120\n",
         "line 2: car.desired_speed cannot be 120: its range is 0.5 to 70 m/s"},
        {"car.width = 2\n[car]\nwidth = 1\n", "line 3: car.width is already set on line 1"},
    };
    for (uint32_t i = 0; i < KERB_COUNT_OF(cases); i++) {
        struct kerb_parameters parameters;
        struct kerb_error error;
        cr_assert_not(read_text(&parameters, cases[i][0], &error));
        kerb_expect_part(error.message, cases[i][1]);
    }
}

Test(parameter_text, presets_come_before_files_and_files_before_assignments)
{
    struct kerb_specimen sample = kerb_specimen_of("[bus]\nshare = 3\n[truck]\nshare = 4\n");
    const char *presets[] = {"mixed"};
    const char *paths[] = {sample.path};
    const char *assignments[] = {"truck.share=5", " truck.share = 6 ", "truck.share"};
    struct kerb_parameter_sources sources = {presets, paths, assignments, 1, 1, 2};
    struct kerb_parameters parameters;
    struct kerb_error error;
    bool misused = false;
    cr_assert(kerb_parameters_load(&parameters, &sources, &misused, NULL, &error));
    expect_changes(&parameters, "car.share=0.85 truck.share=6 bus.share=3 bicycle.share=0.07");

    sources.assignment_count = 3;
    cr_assert_not(kerb_parameters_load(&parameters, &sources, &misused, NULL, &error));
    cr_expect(misused);
    kerb_expect_part(error.message, "--set: \"truck.share\" has no value");

    kerb_specimen_remove(&sample);
    cr_assert_not(kerb_parameters_load(&parameters, &sources, &misused, NULL, &error));
    cr_expect_not(misused);
}
