#include "base/files/input.h"

#include "base/files/memory_fixture.h"
#include "base/files/sample_fixture.h"
#include "base/random.h"

#include <bzlib.h>
#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum {
    LARGE = 300000,
    ROOM = 2 * LARGE
};

static char plain[LARGE];
static char packed[ROOM];
static struct kerb_error error;

static void fill_plain(void)
{
    struct kerb_random random = {1};
    for (size_t i = 0; i < LARGE; i++)
        plain[i] = (char)('a' + kerb_random_below(&random, 26));
}

TestSuite(input, .init = fill_plain);

/* Each appends a member to `packed`, and returns the new size. */
static size_t add_gzip(size_t used, size_t from, size_t size)
{
    z_stream encoder = {.next_in = (Bytef *)plain + from,
                        .avail_in = (unsigned)size,
                        .next_out = (Bytef *)packed + used,
                        .avail_out = (unsigned)(ROOM - used)};
    cr_assert_eq(deflateInit2(&encoder, 1, Z_DEFLATED, MAX_WBITS + 16, 8, Z_DEFAULT_STRATEGY), Z_OK);
    cr_assert_eq(deflate(&encoder, Z_FINISH), Z_STREAM_END);
    cr_assert_eq(deflateEnd(&encoder), Z_OK);
    return used + encoder.total_out;
}

static size_t add_bzip2(size_t used, size_t from, size_t size)
{
    unsigned room = (unsigned)(ROOM - used);
    cr_assert_eq(BZ2_bzBuffToBuffCompress(packed + used, &room, plain + from, (unsigned)size, 1, 0, 0),
                 BZ_OK);
    return used + room;
}

static size_t (*const PACKERS[])(size_t, size_t, size_t) = {add_gzip, add_bzip2};

/* If the bytes can be read at all, they must be the first `expected` of `plain`. */
static bool reads_as_plain(const char *bytes, size_t size, size_t expected, size_t limit)
{
    struct kerb_input *input;
    char *text = NULL;
    size_t length = 0;
    bool sound = kerb_input_open_memory(&input, "sample", bytes, size, &error) &&
                 kerb_input_read_all(input, limit, &text, &length, &error);
    cr_assert(!sound || (length == expected && memcmp(text, plain, length) == 0 && !text[length]));
    free(text);
    kerb_input_close(input);
    return sound;
}

Test(input, undoes_every_member_and_passes_over_padding)
{
    for (int i = 0; i < 2; i++) {
        size_t size = PACKERS[i](PACKERS[i](PACKERS[i](0, 0, 10), 10, 0), 10, LARGE - 10);
        memset(packed + size, 0, 100);
        kerb_expect_success(reads_as_plain(packed, size, LARGE, LARGE), &error);
        kerb_expect_success(reads_as_plain(packed, size + 100, LARGE, LARGE), &error);
    }
}

Test(input, refuses_every_truncation_of_compressed_data)
{
    for (int i = 0; i < 2; i++)
        for (size_t size = PACKERS[i](0, 0, 200) - 1; size >= 4; size--)
            kerb_expect_refusal(reads_as_plain(packed, size, 0, LARGE), &error, "data is cut off");
}

Test(input, refuses_damage_and_trailing_rubbish)
{
    for (int i = 0; i < 2; i++) {
        size_t size = PACKERS[i](0, 0, 2000);
        memset(packed + size, 'x', 20);
        kerb_expect_refusal(reads_as_plain(packed, size + 20, 0, LARGE), &error, "data is damaged");
        packed[size / 2] ^= 1;
        kerb_expect_refusal(reads_as_plain(packed, size, 0, LARGE), &error, "sample: the");
    }
}

Test(input, holds_to_the_limit_on_size)
{
    kerb_expect_success(reads_as_plain(plain, LARGE, LARGE, LARGE), &error);
    kerb_expect_refusal(reads_as_plain(plain, LARGE, 0, LARGE - 1), &error, "larger than the limit");
    kerb_expect_refusal(reads_as_plain(plain, 11, 0, 10), &error, "larger than the limit");
}

Test(input, peeks_at_a_file_without_consuming_it)
{
    struct kerb_specimen file = kerb_specimen_of_bytes(packed, add_gzip(0, 0, LARGE));
    struct kerb_input *input;
    kerb_expect_success(kerb_input_open(&input, file.path, &error), &error);
    cr_assert_str_eq(kerb_input_name(input), file.path);
    size_t size;
    cr_assert_arr_eq(kerb_input_peek(input, &size), plain, KERB_PEEK_SIZE);
    cr_assert_eq(size, KERB_PEEK_SIZE);
    kerb_expect_success(kerb_input_read(input, packed, ROOM, &size, &error), &error);
    cr_assert(size == LARGE && memcmp(packed, plain, LARGE) == 0);
    kerb_input_close(input);
    kerb_specimen_remove(&file);
}

Test(input, names_what_is_wrong_with_a_path)
{
    struct kerb_input *input;
    kerb_expect_refusal(kerb_input_open(&input, "no/such", &error), &error,
                        "no/such: cannot open: No such file");
    kerb_expect_refusal(kerb_input_open(&input, ".", &error), &error, ".: is a directory");
    kerb_expect_refusal(kerb_input_open(&input, "/dev/null", &error), &error, "/dev/null: is empty");
    kerb_expect_refusal(reads_as_plain(packed, add_gzip(0, 0, 0), 0, LARGE), &error, "sample: is empty");
    cr_assert_null(input);
}
