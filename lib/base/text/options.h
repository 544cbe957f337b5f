/* A tool's command line, declared once as a table. Each option points at the variable that it sets, and what
 * that holds beforehand is the default. Help shows it unless it is NULL, NaN or out of the option's range.
 *
 * Options are `--name VALUE` or `--name=VALUE`, before or after the files; `--` ends them. Every command also
 * takes `-o FILE` (`--output`), `-h` (`--help`) and `--version`. */
#ifndef KERB_BASE_TEXT_OPTIONS_H
#define KERB_BASE_TEXT_OPTIONS_H

#include "base/array.h"
#include "base/error.h"

#include <stdio.h>

/* The strings are borrowed from the command line. */
struct kerb_words KERB_ARRAY(const char *);

/* Exactly one of the pointers from `flag` to `list` is set. */
struct kerb_option {
    const char *name;  /* without the dashes */
    const char *value; /* the value's name in help, such as "FILE"; NULL for a flag or a choice */
    const char *help;  /* a phrase without a full stop */

    bool *flag;
    int64_t *integer; /* from `low` to `high` */
    double *number;   /* likewise; `count` of them with commas between, if that is above 1 */
    int *choice;      /* an index into `choices` */
    const char **text;
    struct kerb_words *list; /* the option may be repeated; the caller frees the items */

    double low, high; /* inclusive; either may be infinite */
    uint32_t count;
    const char *const *choices; /* ended by NULL */
    bool clock;                 /* its number is of seconds, and may be written H:MM or H:MM:SS */
    bool incidental;            /* it does not affect the result, so provenance leaves it out */
};

struct kerb_command {
    const char *name;
    const char *purpose; /* one sentence */
    const char *example; /* one or more lines, without a newline after the last */
    const struct kerb_option *options;
    uint32_t option_count;
    bool many_inputs;                          /* otherwise it takes at most one */
    const bool *without_input;                 /* a flag with which it reads none, or NULL */
    bool needs_file;                           /* it cannot read standard input, and help says so */
    const struct kerb_words *instead_of_input; /* an option that names its inputs if it is given, or NULL */
};

struct kerb_arguments {
    struct kerb_words inputs; /* the caller frees the items */
    const char *output;       /* NULL for standard output */
    bool help, version;       /* if either is set, parsing stopped there */
};

/* An error is one of usage. */
bool kerb_options_parse(const struct kerb_command *command, int argc, char *const *argv,
                        struct kerb_arguments *arguments, struct kerb_error *error);

void kerb_options_help(const struct kerb_command *command, FILE *file);

/* The options that are not incidental and have a value, as words for a shell: "--cell 6 --side left". The
 * caller frees it. NULL if memory ran out. */
char *kerb_options_describe(const struct kerb_command *command);

#endif
