#include "base/text/options.h"

#include "base/files/memory_fixture.h"
#include "base/files/sample_fixture.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdlib.h>

static bool quiet;
static int64_t threads = 2;
static double cell = 6;
static double box[2] = {NAN, NAN};
static int side = 1;
static const char *title;
static struct kerb_words sets;
static struct kerb_arguments arguments;
static struct kerb_error error;

static const char *const SIDES[] = {"left", "right", NULL};
static const struct kerb_option OPTIONS[] = {
    {"quiet", NULL, "say less", .flag = &quiet},
    {"threads", "N", "workers", .integer = &threads, .low = 1, .high = INFINITY, .incidental = true},
    {"cell", "M", "cell length", .number = &cell, .low = 0.5, .high = 100},
    {"box", "W,E", "extent", .number = box, .count = 2, .low = -180, .high = 180},
    {"side", NULL, "driving side", .choice = &side, .choices = SIDES},
    {"title", "TEXT", "a name", .text = &title},
    {"set", "NAME=VALUE", "a parameter", .list = &sets},
};
static const struct kerb_command COMMAND = {"tool", "Does things.", "tool a\ntool b", OPTIONS,
                                            .option_count = KERB_COUNT_OF(OPTIONS)};

static void release(void)
{
    free(arguments.inputs.items);
    free(sets.items);
}

TestSuite(options, .fini = release);

static bool parse(char *const *words)
{
    int count = 0;
    while (words[count])
        count++;
    free(arguments.inputs.items);
    return kerb_options_parse(&COMMAND, count, words, &arguments, &error);
}

#define PARSE(...) parse((char *[]){"tool", __VA_ARGS__, NULL})

Test(options, sets_each_type_in_either_spelling)
{
    kerb_expect_success(PARSE("--quiet", "--threads=7", "in", "--cell", "1e1", "--box", "-3.5, 4",
                              "--side=left", "--set", "a=1", "--set=b=2", "--title", "it's", "-o", "out"),
                        &error);
    cr_assert(quiet && threads == 7 && cell == 10 && box[0] == -3.5 && box[1] == 4 && side == 0);
    cr_assert_str_eq(arguments.inputs.items[0], "in");
    cr_assert_str_eq(arguments.output, "out");
    char *settings = kerb_options_describe(&COMMAND);
    cr_assert_str_eq(settings,
                     "--quiet --cell 10 --box -3.5,4 --side left --title 'it'\\''s' --set a=1 --set b=2");
    free(settings);
}

Test(options, takes_only_files_after_two_dashes)
{
    kerb_expect_success(PARSE("--", "--quiet"), &error);
    cr_assert_not(quiet);
    cr_assert_str_eq(arguments.inputs.items[0], "--quiet");
}

Test(options, names_each_misuse)
{
    static char *const cases[][3] = {
        {"--cell", "6m", "--cell: '6m' is not a number"},
        {"--cell", "6,5", "write decimals with a point"},
        {"--cell", "nan", "is not a number"},
        {"--cell", "0x10", "is not a number"},
        {"--cell", "0.4", "0.4 is not between 0.5 and 100"},
        {"--cell", "1e999", "is not between"},
        {"--cell", "", "--cell: needs a value"},
        {"--title", "--quiet", "--title: needs a value"},
        {"--threads", "1.5", "is not a whole number"},
        {"--threads", "0", "0 is less than 1"},
        {"--threads", "99999999999999999999", "is out of range"},
        {"--box", "1", "is not 2 numbers as W,E"},
        {"--box", "1,2,3", "is not 2 numbers as W,E"},
        {"--side", "up", "'up' is not one of left, right"},
        {"--quiet=1", "in", "takes no value"},
        {"--cel", "6", "unknown option '--cel': did you mean --cell?"},
        {"-x", "6", "unknown option '-x'"},
        {"a", "b", "takes one input, but was given 'a' and 'b'"},
        {"a", "-o", "--output: needs a value"},
    };
    for (uint32_t i = 0; i < KERB_COUNT_OF(cases); i++)
        kerb_expect_refusal(PARSE(cases[i][0], cases[i][1]), &error, cases[i][2]);
}

Test(options, help_shows_live_defaults_and_the_example)
{
    struct kerb_memory page;
    kerb_memory_open(&page);
    cell = 7.25;
    kerb_options_help(&COMMAND, page.output.file);
    kerb_expect_success(kerb_output_flush(&page.output, &error), &error);
    kerb_expect_part(page.bytes, "cell length (default 7.25)\n");
    kerb_expect_part(page.bytes, "  --side left|right       driving side (default right)\n");
    kerb_expect_part(page.bytes, "extent\n");
    kerb_expect_part(page.bytes, "Example:\n  tool a\n  tool b\n");
    kerb_memory_free(&page);
}
