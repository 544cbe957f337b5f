/* What every tool does alike: arguments, messages, progress, outputs and the exit status.
 *
 *     #include "shared/tool.h"
 *
 *     int main(int argc, char **argv)
 *     {
 *         struct settings settings = {.cell = 6};
 *         const struct kerb_option options[] = {
 *             {"cell", "M", "the length of a cell", .number = &settings.cell, .low = 1, .high = 100},
 *         };
 *         const struct kerb_command command = {"cellify", "Lays lanes.", "cellify town.road -o lanes.road",
 *                                              options, .option_count = KERB_COUNT_OF(options)};
 *         struct tool tool;
 *         tool_start(&tool, &command, argc, argv);
 *         return tool_finish(&tool, run(&tool, &settings));
 *     }
 *
 * No tool calls setlocale, so the locale changes nothing. */
#ifndef KERB_CMD_TOOL_H
#define KERB_CMD_TOOL_H

#include "base/files/output.h"
#include "base/text/options.h"

enum {
    TOOL_MAX_OUTPUTS = 8,
    TOOL_MAX_LOCKS = 3
};

enum tool_content {
    TOOL_TEXT,
    TOOL_BINARY /* refused by a terminal, as bad usage */
};

struct tool {
    const struct kerb_command *command;
    struct kerb_arguments arguments;
    const char *input;  /* the first file argument; NULL for standard input */
    const char *output; /* the value of -o; NULL for standard output */
    char *settings;     /* the options that affect the result, for provenance */
    struct kerb_error error;
    struct kerb_warnings warnings;

    struct kerb_output outputs[TOOL_MAX_OUTPUTS];
    uint32_t output_count;
    bool on_terminal, progress_shown;
    double next_progress; /* s on the monotonic clock */
};

/* Parses the command line. It exits after --help or --version, on bad usage, and if the input would be a
 * terminal. From here on a fatal signal, or a closed pipe, removes unfinished outputs and ends the tool. */
void tool_start(struct tool *tool, const struct kerb_command *command, int argc, char **argv);

/* Exits with status 2, for bad usage that the table of options cannot express. */
_Noreturn void tool_misuse(struct tool *tool, const char *format, ...) KERB_PRINTF(2, 3);

/* Opens `path` (NULL or "-": standard output), which tool_finish commits or removes. Open outputs before long
 * work, so that a wrong path is found at once. NULL on failure, with the cause in tool->error. */
struct kerb_output *tool_open(struct tool *tool, const char *path, enum tool_content content);

/* Closes the last output that was opened, now. If it is to be kept it is committed, whatever becomes of the
 * others. False on failure, with the cause in tool->error. */
bool tool_close_last(struct tool *tool, bool keep);

/* Holds the lock of base/files/lock.h until the tool ends. False on failure, with the cause in tool->error.
 */
bool tool_lock(struct tool *tool, const char *path, const char *suffix);

/* Rewrites one line of progress, a few times a second and only on a terminal. Cheap enough for every step. */
void tool_progress(struct tool *tool, const char *format, ...) KERB_PRINTF(2, 3);

/* Prints "tool: message" on standard error. */
void tool_say(struct tool *tool, const char *format, ...) KERB_PRINTF(2, 3);

/* Commits the outputs if `succeeded`, and otherwise removes them. Prints the warnings and any error, frees
 * the options' lists, and returns the exit status. */
int tool_finish(struct tool *tool, bool succeeded);

#endif
