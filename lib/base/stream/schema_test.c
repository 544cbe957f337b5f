#include "base/stream/schema.h"

#include "base/files/memory_fixture.h"
#include "base/files/sample_fixture.h"
#include "base/random.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdlib.h>

struct item {
    int64_t wide;
    double exact;
    char *label;
    uint32_t index;
    int32_t change;
    float rough;
    uint16_t half;
    uint8_t small;
    int8_t level;
};

struct shelf {
    struct KERB_ARRAY(struct item) items;
};

static const struct kerb_schema_column COLUMNS[] = {
    {"wide", KERB_MEMBER(item, wide)},     {"exact", KERB_MEMBER(item, exact)},
    {"label", KERB_MEMBER(item, label)},   {"index", KERB_MEMBER(item, index)},
    {"change", KERB_MEMBER(item, change)}, {"rough", KERB_MEMBER(item, rough)},
    {"half", KERB_MEMBER(item, half)},     {"small", KERB_MEMBER(item, small)},
    {"level", KERB_MEMBER(item, level)},
};
static const struct kerb_schema_table TABLE = {"items", KERB_COLUMNS(COLUMNS), KERB_ROWS(shelf, items)};
static const struct kerb_schema SCHEMA = {&TABLE, 1, 0};

static struct shelf written;
static struct shelf copy;
static struct kerb_error error;

static void release(void)
{
    kerb_schema_clear(&SCHEMA, &written);
    kerb_schema_clear(&SCHEMA, &copy);
    free(written.items.items);
    free(copy.items.items);
}

TestSuite(schema, .fini = release);

/* Writes `written` by one declaration, and reads `copy` by another. */
static bool pass(const struct kerb_schema_table *from, const struct kerb_schema_table *to, bool compress)
{
    struct kerb_memory memory;
    kerb_memory_open(&memory);
    struct kerb_stream_writer writer = {.output = &memory.output, .compress = compress};
    bool sound = kerb_schema_write(&(struct kerb_schema){from, 1, 0}, &written, &writer, &error) &&
                 kerb_stream_write_end(&writer, &error);
    struct kerb_stream_reader reader = {.input = sound ? kerb_memory_input(&memory) : NULL};
    kerb_schema_clear(&SCHEMA, &copy);
    while (sound && !reader.ended)
        sound = kerb_stream_read(&reader, &error) &&
                (reader.ended || kerb_schema_read(to, &copy, &reader, &error));
    kerb_input_close(reader.input);
    kerb_stream_reader_free(&reader);
    kerb_stream_writer_free(&writer);
    kerb_memory_free(&memory);
    return sound;
}

static bool read_by(struct kerb_schema_column column)
{
    return pass(&TABLE, &(struct kerb_schema_table){"items", &column, 1, KERB_ROWS(shelf, items)}, false);
}

static bool same_item(const struct item *a, const struct item *b)
{
    return a->wide == b->wide && a->exact == b->exact && a->index == b->index && a->change == b->change &&
           a->rough == b->rough && a->half == b->half && a->small == b->small && a->level == b->level &&
           (a->label && b->label ? strcmp(a->label, b->label) == 0 : a->label == b->label);
}

Test(schema, gives_back_every_type_over_several_chunks)
{
    struct kerb_random random = {7};
    cr_assert(KERB_RESIZE(written.items, 20000));
    for (uint32_t i = 0; i < written.items.count; i++) {
        uint64_t bits = kerb_random_bits(&random) >> i % 64;
        written.items.items[i] = (struct item){(int64_t)bits,
                                               (kerb_random_unit(&random) - 0.5) * (double)bits,
                                               i % 3 ? NULL
                                                     : strdup("Stra\xc3\x9f"
                                                              "e"),
                                               (uint32_t)bits,
                                               (int32_t)bits,
                                               (float)bits,
                                               (uint16_t)bits,
                                               (uint8_t)bits,
                                               (int8_t)bits};
    }
    written.items.items[1].wide = INT64_MIN;
    written.items.items[2].wide = INT64_MAX;
    for (int way = 0; way < 4; way++) {
        struct kerb_schema_table table = TABLE;
        table.residuals = way / 2;
        kerb_expect_success(pass(&table, &TABLE, way % 2), &error);
        cr_assert_eq(copy.items.count, written.items.count);
        uint32_t same = 0;
        for (uint32_t i = 0; i < copy.items.count; i++)
            same += same_item(&copy.items.items[i], &written.items.items[i]);
        cr_assert_eq(same, written.items.count);
    }
}

Test(schema, keeps_residuals_at_the_edge_of_one_byte_and_of_their_range)
{
    const int32_t rare[] = {63, 64, -64, -65, INT32_MAX, INT32_MIN};
    cr_assert(KERB_RESIZE(written.items, 250));
    for (uint32_t i = 0; i < written.items.count; i++)
        written.items.items[i].change = i % 40 == 37 ? rare[i / 40] : (int32_t)(i % 7) - 3;
    struct kerb_schema_column column = {"change", KERB_MEMBER(item, change)};
    struct kerb_schema_table table = {"items", &column, 1, KERB_ROWS(shelf, items), .residuals = true};
    kerb_expect_success(pass(&table, &table, false), &error);
    for (uint32_t i = 0; i < written.items.count; i++)
        cr_assert_eq(copy.items.items[i].change, written.items.items[i].change);
    column.low = -10;
    column.high = 10;
    kerb_expect_refusal(pass(&table, &table, false), &error, "cannot write items: row 37 has change 63");
}

Test(schema, lets_a_later_release_add_drop_and_widen_columns)
{
    cr_assert(KERB_PUSH(written.items, (struct item){.small = 200, .rough = 0.5F}));
    cr_assert(read_by((struct kerb_schema_column){"small", KERB_MEMBER(item, wide)}));
    cr_assert(copy.items.items[0].wide == 200 && copy.items.items[0].small == 0);
    cr_assert(read_by((struct kerb_schema_column){"rough", KERB_MEMBER(item, exact)}));
    cr_assert_eq(copy.items.items[0].exact, 0.5);
    cr_assert(read_by((struct kerb_schema_column){"new", KERB_MEMBER(item, index), .optional = true,
                                                  .fallback = KERB_NONE}));
    cr_assert_eq(copy.items.items[0].index, KERB_NONE);
    kerb_expect_refusal(read_by((struct kerb_schema_column){"new", KERB_MEMBER(item, index)}), &error,
                        "lacks column new");
}

Test(schema, refuses_values_out_of_range_both_ways)
{
    cr_assert(KERB_PUSH(written.items, (struct item){0}) &&
              KERB_PUSH(written.items, (struct item){.index = 256, .exact = 3}));
    const struct {
        struct kerb_schema_column column;
        const char *message;
    } cases[] = {
        {{"index", KERB_MEMBER(item, small)}, "chunk 'items' at byte 12: row 1 has index 256"},
        {{"exact", KERB_MEMBER(item, exact), .high = 2}, "row 1 has exact 3, which is not between 0 and 2"},
        {{"half", KERB_MEMBER(item, half), .low = 1, .high = 2}, "row 0 has half 0"},
        {{"exact", KERB_MEMBER(item, wide)}, "does not hold one value of its type"},
        {{"index", KERB_MEMBER(item, label)}, "does not hold one value of its type"},
    };
    for (uint32_t i = 0; i < KERB_COUNT_OF(cases); i++)
        kerb_expect_refusal(read_by(cases[i].column), &error, cases[i].message);
    written.items.items[0].rough = NAN;
    kerb_expect_refusal(pass(&TABLE, &TABLE, false), &error, "cannot write items: row 0 has rough nan");
}

Test(schema, prints_text_safely_and_numbers_exactly)
{
    cr_assert(KERB_PUSH(written.items,
                        (struct item){-1, 0.1 + 0.2, strdup("a\t\"\033\xc2\x9b"), KERB_NONE, .rough = 0.1F}));
    struct kerb_memory page;
    kerb_memory_open(&page);
    kerb_schema_print(&SCHEMA, &written, page.output.file);
    kerb_expect_success(kerb_output_flush(&page.output, &error), &error);
    kerb_expect_part(page.bytes, "[items]\nrow\twide\texact\t");
    kerb_expect_part(page.bytes,
                     "\n0\t-1\t0.30000000000000004\t\"a\\011\\\"\\033\\302\\233\"\tnone\t0\t0.1\t0\t0\t0\n");
    kerb_memory_free(&page);
}
