/* INI files: `key = value` lines under `[section]` headings. `#` or `;` starts a comment at the start of a
 * line or after a blank. Indenting means nothing, and a value may be in quotes. */
#ifndef KERB_BASE_TEXT_SETTINGS_FILE_H
#define KERB_BASE_TEXT_SETTINGS_FILE_H

#include "base/error.h"

/* The strings are trimmed, and last for one call. */
enum {
    KERB_LONGEST_HEADING = 49 /* bytes; inih cuts the rest off */
};

struct kerb_setting {
    const char *section; /* empty above the first heading */
    const char *key, *value;
    unsigned long line, section_line;
    unsigned long *blamed_line; /* starts as `line`; a handler whose error lies elsewhere moves it */
};

typedef bool kerb_setting_handler(void *context, const struct kerb_setting *setting,
                                  struct kerb_error *error);

/* Calls `handler` for each setting in order, and stops at the first error, which gets the file's name and the
 * line. The file is decoded as base/text/text.h says. */
bool kerb_settings_read(const char *path, kerb_setting_handler *handler, void *context,
                        struct kerb_warnings *warnings, struct kerb_error *error);

#endif
