/* Wide encodings are turned into UTF-8 block by block, ahead of the search for line ends. A code page cannot
 * be told from the start of a file, so that choice is made line by line. */
#include "base/text/text.h"

#include "base/array.h"
#include "base/files/input.h"
#include "base/limits.h"

#include <errno.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

enum {
    BLOCK_SIZE = 1 << 14,
    MOST_GROWTH = 3, /* bytes of UTF-8 for one of any other encoding */
    END_OF_DOS_FILE = 0x1a,
    DELETE = 0x7f,
    CONTINUATION_MASK = 0xc0,
    CONTINUATION = 0x80
};

struct bytes KERB_ARRAY(char);

struct converter {
    iconv_t state;
    const char *encoding; /* NULL until it is open */
};

struct kerb_text {
    struct kerb_input *input;
    struct kerb_warnings *warnings;
    struct converter wide, code_page;
    char block[BLOCK_SIZE];
    size_t carried;       /* bytes at the start of the block that are part of a character */
    struct bytes pending; /* from `start` on, what no line has taken yet */
    uint32_t start;
    struct bytes recoded;
    unsigned long line_count;
    bool ended, broken; /* the input is over; and that is because it stopped being wide text */
};

static const struct signature {
    const char *bytes;
    size_t size;
    const char *meaning;
} byte_order_marks[] = {{"\xff\xfe\0\0", 4, "UTF-32LE"},
                        {"\0\0\xfe\xff", 4, "UTF-32BE"},
                        {"\xff\xfe", 2, "UTF-16LE"},
                        {"\xfe\xff", 2, "UTF-16BE"}},
  other_formats[] = {
      {"PK\3\4", 4, "a zip archive or a workbook, not text: unpack it, or save the sheet as CSV"},
      {"\xd0\xcf\x11\xe0", 4, "an Office file, not text: save it as CSV or plain text"},
      {"\x89KERB", 5, "a Kerb stream, not text: check which file goes with which option"},
      {"{\\rtf", 5, "rich text: save it as plain text"}};

static const char *recognise(const struct signature *signatures, uint32_t count,
                             const struct kerb_input *input)
{
    size_t size = 0;
    const unsigned char *head = kerb_input_peek(input, &size);
    for (uint32_t i = 0; i < count; i++)
        if (size >= signatures[i].size && memcmp(head, signatures[i].bytes, signatures[i].size) == 0)
            return signatures[i].meaning;
    return NULL;
}

/* Without a mark, UTF-16 shows in the zero halves of its ASCII characters. */
static const char *wide_encoding(const struct kerb_input *input)
{
    const char *marked = recognise(byte_order_marks, KERB_COUNT_OF(byte_order_marks), input);
    if (marked)
        return marked;
    size_t size = 0;
    const unsigned char *head = kerb_input_peek(input, &size);
    size_t little = 0;
    size_t big = 0;
    for (size_t i = 0; i + 1 < size; i += 2) {
        little += head[i] != 0 && head[i + 1] == 0;
        big += head[i] == 0 && head[i + 1] != 0;
    }
    if (little > size / 4)
        return "UTF-16LE";
    return big > size / 4 ? "UTF-16BE" : NULL;
}

static bool open_converter(struct converter *converter, const char *encoding, struct kerb_error *error)
{
    converter->state = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter->state == -1)
        return KERB_FAIL(error, "this system cannot read %s: save the file as UTF-8", encoding);
    converter->encoding = encoding;
    return true;
}

/* Appends as much as can be converted, for which there must be room. Gives 0 or the errno of what stopped it.
 */
static int convert(const struct converter *converter, char **from, size_t *size, struct bytes *to)
{
    char *end = to->items + to->count;
    size_t room = to->capacity - to->count;
    int problem = iconv(converter->state, from, size, &end, &room) == (size_t)-1 ? errno : 0;
    to->count = (uint32_t)(end - to->items);
    return problem;
}

static bool choose_encoding(struct kerb_text *text, struct kerb_error *error)
{
    const char *other = recognise(other_formats, KERB_COUNT_OF(other_formats), text->input);
    if (other)
        return KERB_FAIL(error, "this is %s", other);
    const char *encoding = wide_encoding(text->input);
    return !encoding || open_converter(&text->wide, encoding, error);
}

bool kerb_text_open(struct kerb_text **text, const char *path, struct kerb_warnings *warnings,
                    struct kerb_error *error)
{
    struct kerb_input *input;
    *text = NULL;
    return kerb_input_open(&input, path, error) && kerb_text_adopt(text, input, warnings, error);
}

bool kerb_text_adopt(struct kerb_text **text, struct kerb_input *input, struct kerb_warnings *warnings,
                     struct kerb_error *error)
{
    struct kerb_text *made = NULL;
    *text = NULL;
    if (!KERB_ALLOCATE(made, 1)) {
        kerb_input_close(input);
        return KERB_NO_MEMORY(error);
    }
    made->warnings = warnings;
    made->input = input;
    if (choose_encoding(made, error) || KERB_FAIL_WITHIN(error, "%s", kerb_text_name(made))) {
        *text = made;
        return true;
    }
    kerb_text_close(made);
    return false;
}

void kerb_text_close(struct kerb_text *text)
{
    if (!text)
        return;
    if (text->wide.encoding)
        (void)iconv_close(text->wide.state);
    if (text->code_page.encoding)
        (void)iconv_close(text->code_page.state);
    kerb_input_close(text->input);
    free(text->pending.items);
    free(text->recoded.items);
    free(text);
}

const char *kerb_text_name(const struct kerb_text *text)
{
    return kerb_input_name(text->input);
}

/* Drops the lines that have been taken, and appends one block. A zero follows what is pending. */
static bool read_block(struct kerb_text *text, struct kerb_error *error)
{
    struct bytes *pending = &text->pending;
    if (!KERB_RESERVE(*pending, pending->count + (size_t)MOST_GROWTH * BLOCK_SIZE))
        return KERB_NO_MEMORY(error);
    pending->count -= text->start;
    memmove(pending->items, pending->items + text->start, pending->count);
    text->start = 0;
    size_t wanted = BLOCK_SIZE - text->carried;
    size_t got = 0;
    char *from = text->wide.encoding ? text->block + text->carried : pending->items + pending->count;
    if (!kerb_input_read(text->input, from, wanted, &got, error))
        return false;
    text->ended = got < wanted;
    if (text->wide.encoding) {
        from = text->block;
        text->carried += got;
        int problem = convert(&text->wide, &from, &text->carried, pending);
        memmove(text->block, from, text->carried);
        text->broken = problem != 0 && (problem != EINVAL || text->ended);
        text->ended = text->ended || text->broken;
    } else {
        pending->count += (uint32_t)got;
    }
    pending->items[pending->count] = '\0';
    return true;
}

/* Finds the length of the next line, with its end and the byte after that in view unless the input is over.
 */
static bool measure_line(struct kerb_text *text, uint32_t *length, struct kerb_error *error)
{
    for (*length = 0;;) {
        uint32_t left = text->pending.count - text->start;
        if (*length < left)
            *length += (uint32_t)strcspn(text->pending.items + text->start + *length, "\r\n");
        if (*length > KERB_LONGEST_LINE)
            return KERB_FAIL(error,
                             "%s: line %lu: it is longer than the limit of %d MiB: check that this is the "
                             "right file, and break its lines",
                             kerb_text_name(text), text->line_count + 1, KERB_LONGEST_LINE / KERB_MEBIBYTE);
        if (text->ended || *length + 2 < left)
            return true;
        if (!read_block(text, error))
            return false;
    }
}

/* The Unicode Standard, table 3-7. */
size_t kerb_text_sequence_length(const unsigned char *at)
{
    static const struct {
        unsigned char first_low, first_high, second_low, second_high, length;
    } forms[] = {{0xc2, 0xdf, 0x80, 0xbf, 2}, {0xe0, 0xe0, 0xa0, 0xbf, 3}, {0xe1, 0xec, 0x80, 0xbf, 3},
                 {0xed, 0xed, 0x80, 0x9f, 3}, {0xee, 0xef, 0x80, 0xbf, 3}, {0xf0, 0xf0, 0x90, 0xbf, 4},
                 {0xf1, 0xf3, 0x80, 0xbf, 4}, {0xf4, 0xf4, 0x80, 0x8f, 4}};
    for (uint32_t i = 0; i < KERB_COUNT_OF(forms); i++) {
        if (at[0] < forms[i].first_low || at[0] > forms[i].first_high || at[1] < forms[i].second_low ||
            at[1] > forms[i].second_high)
            continue;
        for (size_t j = 2; j < forms[i].length; j++)
            if ((at[j] & CONTINUATION_MASK) != CONTINUATION)
                return 0;
        return forms[i].length;
    }
    return 0;
}

enum content {
    UTF8,
    OTHER_TEXT,
    CONTROL_CHARACTERS
};

size_t kerb_text_control_length(const char *text)
{
    static const unsigned char high_first = 0xc2;
    static const unsigned char high_last_second = 0x9f;
    const unsigned char *at = (const unsigned char *)text;
    if ((at[0] < ' ' && at[0] != '\t') || at[0] == DELETE)
        return 1;
    return at[0] == high_first && at[1] >= CONTINUATION && at[1] <= high_last_second ? 2 : 0;
}

static enum content classify(const struct kerb_line *line)
{
    const unsigned char *bytes = (const unsigned char *)line->text;
    enum content content = UTF8;
    for (size_t i = 0; i < line->length; i++) {
        if (kerb_text_control_length(line->text + i) > 0)
            return CONTROL_CHARACTERS;
        if (bytes[i] < DELETE)
            continue;
        size_t length = kerb_text_sequence_length(bytes + i);
        if (length == 0)
            content = OTHER_TEXT;
        else
            i += length - 1;
    }
    return content;
}

static bool recode(struct kerb_text *text, struct kerb_line *line, struct kerb_error *error)
{
    if (!text->code_page.encoding && !open_converter(&text->code_page, "WINDOWS-1252", error))
        return false;
    size_t size = line->length + 1;
    text->recoded.count = 0;
    if (!KERB_RESERVE(text->recoded, MOST_GROWTH * size))
        return KERB_NO_MEMORY(error);
    if (convert(&text->code_page, &line->text, &size, &text->recoded) != 0)
        return KERB_FAIL(error, "this is neither UTF-8 nor Windows-1252 text: save the file as UTF-8");
    line->text = text->recoded.items;
    line->length = text->recoded.count - 1;
    kerb_warn(text->warnings,
              "a line is not UTF-8, and was read as Windows-1252: save the file as UTF-8 if that is wrong",
              "%s: line %lu", kerb_text_name(text), line->number);
    return true;
}

static bool decode(struct kerb_text *text, struct kerb_line *line, struct kerb_error *error)
{
    static const char mark[] = "\xef\xbb\xbf";
    /* Files that were joined have a mark at each seam. */
    while (strncmp(line->text, mark, strlen(mark)) == 0) {
        line->text += strlen(mark);
        line->length -= strlen(mark);
    }
    if (line->length > 0 && line->text[line->length - 1] == END_OF_DOS_FILE)
        line->text[--line->length] = '\0';
    enum content content = classify(line);
    if (content == CONTROL_CHARACTERS)
        return KERB_FAIL(
            error, "this is not text, for it holds control characters: check that it is the right file");
    return content == UTF8 || recode(text, line, error);
}

bool kerb_text_next(struct kerb_text *text, struct kerb_line *line, struct kerb_error *error)
{
    uint32_t length = 0;
    *line = (struct kerb_line){.number = text->line_count + 1};
    if (!measure_line(text, &length, error))
        return false;
    char *start = text->pending.items + text->start;
    bool last = text->start + length == text->pending.count;
    if (last && text->broken)
        return KERB_FAIL(error, "%s: line %lu: the %s text is damaged or cut off", kerb_text_name(text),
                         line->number, text->wide.encoding);
    if (last && length == 0)
        return true;
    line->text = start;
    /* A zero byte stops the search for a line's end. It stays in the line, to be refused with the other
     * controls. */
    line->length = length + (!last && start[length] == '\0');
    text->start += length + !last + (start[length] == '\r' && start[length + 1] == '\n');
    text->line_count++;
    start[length] = '\0';
    return decode(text, line, error) ||
           KERB_FAIL_WITHIN(error, "%s: line %lu", kerb_text_name(text), line->number);
}

/* The bytes of the blank that `text` starts with, or 0. */
static size_t blank_length(const char *text)
{
    if (*text == ' ' || *text == '\t')
        return 1;
    return text[0] == KERB_NO_BREAK_SPACE[0] && text[1] == KERB_NO_BREAK_SPACE[1] ? 2 : 0;
}

char *kerb_text_trim(char *text)
{
    while (blank_length(text) > 0)
        text += blank_length(text);
    char *end = text;
    for (char *at = text; *at;) {
        size_t blank = blank_length(at);
        at += blank > 0 ? blank : 1;
        end = blank > 0 ? end : at;
    }
    *end = '\0';
    return text;
}

bool kerb_text_read_all(struct kerb_text *text, size_t limit, char **bytes, size_t *size,
                        struct kerb_error *error)
{
    struct bytes all = {0};
    struct kerb_line line = {0};
    bool ok = KERB_PUSH(all, '\0') || KERB_NO_MEMORY(error);
    for (bool first = true; ok && (ok = kerb_text_next(text, &line, error)) && line.text; first = false) {
        uint32_t start = all.count - first;
        all.items[all.count - 1] = '\n';
        ok = (start + line.length <= limit ||
              KERB_FAIL(error, "%s: is larger than the limit of %g MiB", kerb_text_name(text),
                        (double)limit / KERB_MEBIBYTE)) &&
             (KERB_RESIZE(all, start + line.length + 1) || KERB_NO_MEMORY(error));
        if (ok)
            memcpy(all.items + start, line.text, line.length + 1);
    }
    if (!ok)
        free(all.items);
    *bytes = ok ? all.items : NULL;
    *size = ok ? all.count - 1 : 0;
    return ok;
}

int kerb_text_clip(const char *text, int most)
{
    int length = (int)strnlen(text, (size_t)most);
    while (length > 0 && (text[length] & CONTINUATION_MASK) == CONTINUATION)
        length--;
    return length;
}
