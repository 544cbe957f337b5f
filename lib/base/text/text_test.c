#include "base/files/sample_fixture.h"
#include "base/text/text.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

/* Every line with a bar after it, or the error. The caller frees it. */
static char *read_lines(const struct kerb_specimen *sample, struct kerb_warnings *warnings)
{
    char *lines = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&lines, &size);
    struct kerb_text *text = NULL;
    struct kerb_error error = {""};
    struct kerb_line line;
    if (kerb_text_open(&text, sample->path, warnings, &error))
        while (kerb_text_next(text, &line, &error) && line.text)
            (void)fprintf(file, "%.*s|", (int)line.length, line.text);
    (void)fputs(error.message, file);
    cr_assert_eq(fclose(file), 0);
    kerb_text_close(text);
    kerb_specimen_remove(sample);
    return lines;
}

static void expect_lines(const char *bytes, size_t size, const char *expected)
{
    struct kerb_specimen sample = kerb_specimen_of_bytes(bytes, size);
    char *lines = read_lines(&sample, NULL);
    cr_expect_str_eq(lines, expected);
    free(lines);
}

static void expect_refusal(const char *bytes, size_t size, const char *cause)
{
    struct kerb_specimen sample = kerb_specimen_of_bytes(bytes, size);
    char *lines = read_lines(&sample, NULL);
    kerb_expect_part(lines, sample.path);
    kerb_expect_part(lines, cause);
    free(lines);
}

#define BYTES(literal) literal, sizeof(literal) - 1

Test(text, takes_every_line_end)
{
    expect_lines(BYTES("a\nb\r\nc\rd"), "a|b|c|d|");
    expect_lines(BYTES("\n\r\n\r"), "|||");
    expect_lines(BYTES("a\r\n\x1a"), "a||");
}

Test(text, decodes_unicode_with_and_without_a_mark)
{
    expect_lines(BYTES("\xef\xbb\xbfé\n\xef\xbb\xbfx"), "é|x|");
    expect_lines(BYTES("\xff\xfe\xe9\0\r\0\n\0\x3d\xd8\x97\xde"), "é|\xf0\x9f\x9a\x97|");
    expect_lines(BYTES("\xfe\xff\0\xe9\0\n\0x"), "é|x|");
    expect_lines(BYTES("i\0d\0\n\0"), "id|");
    expect_lines(BYTES("\0i\0d\0\n"), "id|");
    expect_lines(BYTES("\xff\xfe\0\0\xe9\0\0\0"), "é|");
}

Test(text, falls_back_on_windows_1252_and_says_so)
{
    struct kerb_warnings warnings = {0};
    struct kerb_specimen sample = kerb_specimen_of("plain\nStra\xdf"
                                                   "e \x80\n\xed\xa0\x80\n");
    char *lines = read_lines(&sample, &warnings);
    cr_expect_str_eq(lines, "plain|Straße €|í\xc2\xa0€|");
    cr_expect_eq(kerb_count_warnings(&warnings, "Windows-1252"), 2);
    kerb_expect_part(warnings.items[0].example, "line 2");
    free(lines);
}

Test(text, undoes_gzip)
{
    struct kerb_specimen sample = kerb_specimen_of("");
    gzFile file = gzopen(sample.path, "wb");
    cr_assert_gt(gzputs(file, "one\r\ntwo\r\n"), 0);
    cr_assert_eq(gzclose(file), Z_OK);
    char *lines = read_lines(&sample, NULL);
    cr_expect_str_eq(lines, "one|two|");
    free(lines);
}

/* A unit of an odd length comes to lie across the edge of a block at each of its places. */
static void expect_repeats(const char *unit, size_t size, const char *line)
{
    const size_t repeats = 60000;
    size_t length = strlen(line);
    char *bytes = malloc(repeats * size);
    char *expected = malloc(repeats * length + 1);
    cr_assert(bytes && expected);
    for (size_t i = 0; i < repeats; i++) {
        memcpy(bytes + i * size, unit, size);
        memcpy(expected + i * length, line, length + 1);
    }
    expect_lines(bytes, repeats * size, expected);
    free(bytes);
    free(expected);
}

Test(text, blocks_split_neither_characters_nor_line_ends)
{
    expect_repeats(BYTES("aé\r\n"), "aé|");
    expect_repeats(BYTES("a\0\x3d\xd8\x97\xde\r\0\n\0"), "a\xf0\x9f\x9a\x97|");
}

Test(text, refuses_what_is_not_text)
{
    expect_refusal(BYTES("PK\3\4rest"), "save the sheet as CSV");
    expect_refusal(BYTES("some text\nwith a \0 in it\n"), "line 2: this is not text");
    expect_refusal(BYTES("it ends in zeros\n\0"), "line 2: this is not text");
    expect_refusal(BYTES("a\x1b[31m"), "line 1: this is not text");
    expect_refusal(BYTES("a\xc2\x9b"), "line 1: this is not text");
    expect_refusal(BYTES("a\n\x81"), "line 2: this is neither UTF-8 nor Windows-1252");
    expect_refusal(BYTES("\xff\xfex\0\n\0y"), "line 2: the UTF-16LE text is damaged or cut off");
    expect_refusal(BYTES("\xff\xfex\0\x97\xdex\0"), "line 1: the UTF-16LE text is damaged");
}

Test(text, trims_and_clips_on_whole_characters)
{
    char padded[] = " \t\xc2\xa0x à\xc2\xa0 ";
    cr_expect_str_eq(kerb_text_trim(padded), "x à");
    cr_expect_eq(kerb_text_clip("aéb", 2), 1);
    cr_expect_eq(kerb_text_clip("aéb", 3), 3);
    cr_expect_eq(kerb_text_clip("aéb", 9), 4);
}
