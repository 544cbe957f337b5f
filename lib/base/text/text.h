/* Text as people save it, line by line. Whatever the file's compression, encoding and line ends, each line
 * comes out as valid UTF-8 with no control character but the tab. Every error begins with the file's name. */
#ifndef KERB_BASE_TEXT_TEXT_H
#define KERB_BASE_TEXT_TEXT_H

#include "base/files/input.h"

#include <stddef.h>

struct kerb_text;

struct kerb_line {
    char *text; /* NULL after the last line; the caller may change it, and it lasts until the next call */
    size_t length;
    unsigned long number; /* from 1 */
};

/* Reads UTF-8, UTF-16 and UTF-32. A line that is not UTF-8 is taken for Windows-1252, which holds Latin-1,
 * and counted in `warnings`. NULL and "-" are standard input. */
bool kerb_text_open(struct kerb_text **text, const char *path, struct kerb_warnings *warnings,
                    struct kerb_error *error);

/* The same for an input from which nothing has been read. It closes the input, even after a failure. */
bool kerb_text_adopt(struct kerb_text **text, struct kerb_input *input, struct kerb_warnings *warnings,
                     struct kerb_error *error);

/* `text` may be NULL. */
void kerb_text_close(struct kerb_text *text);

/* The path, or "standard input". */
const char *kerb_text_name(const struct kerb_text *text);

bool kerb_text_next(struct kerb_text *text, struct kerb_line *line, struct kerb_error *error);

/* The lines that are left, with newlines between them and a zero after. The caller frees them. More than
 * `limit` bytes is an error. */
bool kerb_text_read_all(struct kerb_text *text, size_t limit, char **bytes, size_t *size,
                        struct kerb_error *error);

/* The bytes of the control character that UTF-8 text starts with, or 0. A tab does not count. */
size_t kerb_text_control_length(const char *text);

#define KERB_NO_BREAK_SPACE "\xc2\xa0"

/* Cuts spaces, tabs and no-break spaces from both ends, in place. */
char *kerb_text_trim(char *text);

/* The length of the well-formed UTF-8 character of more than one byte at `at`, or 0. */
size_t kerb_text_sequence_length(const unsigned char *at);

/* The most bytes, up to `most`, that end on a whole character: the precision for quoting text in a message.
 */
int kerb_text_clip(const char *text, int most);

enum {
    KERB_QUOTED_BYTES = 60
};

/* The two arguments of a "%.*s" that quotes a user's text. */
#define KERB_QUOTED(text) kerb_text_clip(text, KERB_QUOTED_BYTES), (text)

#endif
