#include "import/osm/spool.h"

#include "base/files/sample_fixture.h"

#include <criterion/criterion.h>
#include <stdlib.h>

static bool expect_counting(void *context, const int64_t *words, uint32_t count, struct kerb_error *error)
{
    int64_t *next = context;
    for (uint32_t i = 0; i < count; i++) {
        if (words[i] != (*next)++)
            return KERB_FAIL(error, "out of order");
    }
    return true;
}

Test(spool, records_come_back_in_order_from_a_file_while_memory_stays_one_block)
{
    const int64_t record_words = 1000;
    const int64_t total = 1500 * record_words;
    struct kerb_spool spool = {0};
    struct kerb_error error;
    for (int64_t next = 0; next < total;) {
        int64_t *record = kerb_spool_append(&spool, (size_t)record_words, &error);
        cr_assert(record, "%s", error.message);
        for (int64_t i = 0; i < record_words; i++)
            record[i] = next++;
    }
    cr_expect_lt(spool.block.capacity, 2 * KERB_SPOOL_BLOCK_WORDS);
    for (int pass = 0; pass < 2; pass++) {
        int64_t next = 0;
        cr_expect(kerb_spool_replay(&spool, expect_counting, &next, &error), "%s", error.message);
        cr_expect_eq(next, total);
    }
    kerb_spool_free(&spool);
}

Test(spool, an_unusable_directory_is_named)
{
    struct kerb_spool spool = {0};
    struct kerb_error error;
    cr_assert_eq(setenv("TMPDIR", "/dev/null/absent", 1), 0);
    cr_assert(kerb_spool_append(&spool, KERB_SPOOL_BLOCK_WORDS, &error));
    cr_expect_null(kerb_spool_append(&spool, 1, &error));
    kerb_expect_part(error.message, "/dev/null/absent");
    kerb_spool_free(&spool);
}
