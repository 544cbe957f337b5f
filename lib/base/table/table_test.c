#include "base/array.h"
#include "base/files/sample_fixture.h"
#include "base/table/table.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

enum {
    ID,
    FROM_X,
    NOTE
};

static const char *const names[] = {"id", "from_x", "note"};

struct outcome {
    char text[2048]; /* "id=from_x" and the note of each row, or the error */
    struct kerb_warnings warnings;
};

static bool list_rows(struct kerb_table *table, struct outcome *outcome, struct kerb_error *error)
{
    bool found = false;
    double value = 0;
    while (kerb_table_next(table, &found, error)) {
        if (!found)
            return true;
        if (!kerb_table_number(table, FROM_X, &value, error))
            return false;
        size_t used = strlen(outcome->text);
        (void)snprintf(outcome->text + used, sizeof outcome->text - used, "%s=%g%s|",
                       kerb_table_text(table, ID), value, kerb_table_text(table, NOTE));
    }
    return false;
}

static struct outcome read_table(const char *text)
{
    struct outcome outcome = {0};
    struct kerb_error error;
    struct kerb_table *table = NULL;
    struct kerb_specimen sample = kerb_specimen_of(text);
    if (!kerb_table_open(&table, sample.path, names, KERB_COUNT_OF(names), &outcome.warnings, &error) ||
        !kerb_table_require(table, FROM_X, &error) || !list_rows(table, &outcome, &error)) {
        kerb_expect_part(error.message, sample.path);
        (void)snprintf(outcome.text, sizeof outcome.text, "%s", error.message);
    }
    kerb_table_close(table);
    kerb_specimen_remove(&sample);
    return outcome;
}

Test(table, every_way_of_saving_gives_the_clean_result)
{
    static const char *const files[] = {
        "id,from_x\na,1.5\nb,-2\n",
        "\xef\xbb\xbfID, From X\r\na , 1.5\r\n\r\n,\r\nb,-2",
        "FromX;Id;\n1,5;a;\n;;\n-2;b;\n",
        "sep=;\nid;from_x\na;1.5\nb;-2\n",
        "id\tfrom_x\tnote\na\t1,5\t\nb\t-2\n",
        "id|from_x\na|15e-1\nb|-2\n",
        "Survey of \"5\" May, by id\n\n\"id\",\"from_x\"\n\"a\",\"1,5\"\n\"b\",\" -2\"\n",
        "# has: id, from_x, note\n# id,from_x\na,1.5\n# c,\"3\n#end\nb,-2\n",
        "id,from_x\na,1.5\nid,from_x\nb,-2\n",
        "id,from_x\n,m\na,1.5\nb,-2\n",
        "id,from_x\n,-\na,1.5\nb,-2\n",
        "id;from_x\n[-];[m]\na;1,5\nb;-2\n",
        ",id,from_x\n0,a,1.5\n1,b,-2\n",
    };
    for (uint32_t i = 0; i < KERB_COUNT_OF(files); i++) {
        struct outcome outcome = read_table(files[i]);
        cr_expect_str_eq(outcome.text, "a=1.5|b=-2|", "file %u gave %s", i, outcome.text);
        cr_expect_eq(outcome.warnings.count, 0);
    }
}

Test(table, text_stays_text)
{
    cr_expect_str_eq(read_table("id,from_x,note\n\"a,\"\"b\"\"\",1,\"x\n\n# y\"\n#7,2\n007,3\n").text,
                     "a,\"b\"=1x\n\n# y|#7=2|007=3|");
}

Test(table, the_guard_against_formulas_comes_off)
{
    cr_expect_str_eq(read_table("id,from_x\n'-1#0,1\n''@a,2\n't Hof,3\n").text, "-1#0=1|'@a=2|'t Hof=3|");
}

Test(table, an_unknown_column_is_a_warning)
{
    struct outcome outcome = read_table("id,from_x,nots\na,1,b\n");
    cr_expect_str_eq(outcome.text, "a=1|");
    cr_assert_eq(kerb_count_warnings(&outcome.warnings, "unknown name"), 1);
    kerb_expect_part(outcome.warnings.items[0].example, "\"nots\"");
}

Test(table, a_mark_is_decimal_only_beyond_doubt)
{
    cr_expect_str_eq(read_table("id;from_x\na;1,200\n").text, "a=1.2|");
    cr_expect_str_eq(read_table("id\tfrom_x\na\t1,200\nb\t0,125\n").text, "a=1.2|b=0.125|");
    kerb_expect_part(read_table("id,from_x\na,7\nb,\"1,200\"\n").text,
                     "line 3, column from_x: the comma in \"1,200\" could mark decimals or thousands");
    kerb_expect_part(read_table("id;from_x\na;1.200\nb;2,5\n").text,
                     "line 3, column from_x: \"2,5\" here and \"1.200\" on line 2 mix");
    kerb_expect_part(read_table("id;from_x\na;1.200\nb;7\n").text, "the point in \"1.200\" could mark");
    kerb_expect_part(read_table("id;from_x\na;1.200,5\n").text, "thousands");
}

Test(table, faults_have_a_place_and_a_cause)
{
    static const char *const cases[][2] = {
        {" \n\n", "the file is blank"},
        {"a,1\nb,2\n", "there is no header"},
        {"Survey, in May\nname;east;north\na;1;2\n", "line 2: the columns \"name,east,north\" are not those "
                                                     "that are needed: rename them, from among id,"},
        {"id,from_x\n,km\na,1\n", "line 2, column from_x: it is in km"},
        {"title\nid,note\n", "line 2: there is no column from_x: add it"},
        {"id,note,form_x\n", "rename \"form_x\""},
        {"id,note,from_x (km)\n", "rename \"from_x (km)\""},
        {"id,from_x,ID\n", "columns 1 and 3 are both named id"},
        {"id,from_x\n\na,1,5\n", "line 3: the row has 3 cells, and the header names 2"},
        {"id,from_x\n\"a\nb\",1\nc\n", "line 4, column from_x: a number is missing"},
        {"id,from_x\na,x\n", "line 2, column from_x: \"x\" is not a number"},
        {"id,from_x\na,\"1\nb,2\n", "line 2, column 2: a quotation mark is not closed"},
        {"id,from_x\na\"b,1\n", "line 2, column 1: a quotation mark is out of place"},
    };
    for (uint32_t i = 0; i < KERB_COUNT_OF(cases); i++)
        kerb_expect_part(read_table(cases[i][0]).text, cases[i][1]);
}
