#include "tool.h"

#include "base/files/lock.h"
#include "base/text/escape.h"
#include "base/version.h"

#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum {
    STATUS_FAILURE = 1,
    STATUS_MISUSE = 2,
    PROGRESS_WIDTH = 79 /* columns */
};

static const double PROGRESS_DELAY = 0.5;    /* s, so that quick work shows none */
static const double PROGRESS_INTERVAL = 0.2; /* s */
static const double NANOSECOND = 1e-9;

static const int FATAL_SIGNALS[] = {SIGHUP,  SIGINT,  SIGQUIT, SIGPIPE, SIGTERM,
                                    SIGXCPU, SIGALRM, SIGUSR1, SIGUSR2};

/* The temporary files and the locks, where a signal handler can reach them. The names are freed only once
 * signals are ignored for good. */
static const char *volatile unfinished[TOOL_MAX_OUTPUTS];
static struct kerb_lock locks[TOOL_MAX_LOCKS];
static volatile sig_atomic_t lock_count;

static void remove_unfinished(int signal_number)
{
    for (int i = 0; i < TOOL_MAX_OUTPUTS; i++)
        if (unfinished[i])
            (void)unlink(unfinished[i]);
    for (int i = 0; i < lock_count; i++)
        kerb_lock_remove_file(&locks[i]);
    (void)signal(signal_number, SIG_DFL);
    (void)raise(signal_number);
}

static void catch_signals(void)
{
    for (uint32_t i = 0; i < KERB_COUNT_OF(FATAL_SIGNALS); i++) {
        struct sigaction action;
        (void)sigaction(FATAL_SIGNALS[i], NULL, &action);
        /* Under nohup a hang-up stays ignored, but a closed pipe always ends the tool. */
        if (action.sa_handler == SIG_IGN && FATAL_SIGNALS[i] != SIGPIPE)
            continue;
        action = (struct sigaction){.sa_handler = remove_unfinished};
        (void)sigfillset(&action.sa_mask);
        (void)sigaction(FATAL_SIGNALS[i], &action, NULL);
    }
    /* A limit on file size is then a failed write, like a full disk. */
    (void)signal(SIGXFSZ, SIG_IGN);
}

/* A file opened later would take the place of a closed one, and so receive the tool's messages. Each is
 * opened the wrong way round, so that using it still fails. */
static void hold_standard_descriptors(void)
{
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++)
        if (fcntl(descriptor, F_GETFD) < 0)
            (void)open("/dev/null", descriptor == STDIN_FILENO ? O_WRONLY : O_RDONLY);
}

static double now(void)
{
    struct timespec time;
    (void)clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * NANOSECOND;
}

static void clear_progress(struct tool *tool)
{
    if (tool->progress_shown)
        (void)fputs("\r\033[K", stderr);
    tool->progress_shown = false;
}

/* Messages quote users' text, which must not be able to steer a terminal or forge a line. */
static void disarm(char *text)
{
    for (; *text; text++)
        memset(text, '?', kerb_control_length(text));
}

static void say(struct tool *tool, const char *format, va_list values) KERB_PRINTF(2, 0);

static void say(struct tool *tool, const char *format, va_list values)
{
    char line[2 * sizeof tool->error.message];
    (void)vsnprintf(line, sizeof line, format, values);
    disarm(line);
    clear_progress(tool);
    (void)fprintf(stderr, "%s: %s\n", tool->command->name, line);
}

void tool_say(struct tool *tool, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    say(tool, format, values);
    va_end(values);
}

void tool_progress(struct tool *tool, const char *format, ...)
{
    if (!tool->on_terminal || now() < tool->next_progress)
        return;
    tool->next_progress = now() + PROGRESS_INTERVAL;
    char line[PROGRESS_WIDTH + 1];
    size_t used = (size_t)snprintf(line, sizeof line, "%s: ", tool->command->name);
    va_list values;
    va_start(values, format);
    (void)vsnprintf(line + used, sizeof line - used, format, values);
    va_end(values);
    disarm(line);
    (void)fprintf(stderr, "\r%s\033[K", line);
    tool->progress_shown = true;
}

/* Renaming and removing are brief, and must not be left half done. */
static void ignore_signals(void)
{
    for (uint32_t i = 0; i < KERB_COUNT_OF(FATAL_SIGNALS); i++)
        (void)signal(FATAL_SIGNALS[i], SIG_IGN);
}

static void release(struct tool *tool)
{
    for (uint32_t i = 0; i < tool->output_count; i++)
        kerb_output_close(&tool->outputs[i]);
    while (lock_count > 0)
        kerb_lock_release(&locks[--lock_count]);
    for (uint32_t i = 0; i < tool->command->option_count; i++)
        if (tool->command->options[i].list)
            free(tool->command->options[i].list->items);
    free(tool->arguments.inputs.items);
    free(tool->settings);
}

void tool_misuse(struct tool *tool, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    say(tool, format, values);
    va_end(values);
    (void)fprintf(stderr, "Try '%s --help'.\n", tool->command->name);
    ignore_signals();
    release(tool);
    exit(STATUS_MISUSE);
}

static _Noreturn void inform(struct tool *tool, const char *help)
{
    struct kerb_output *output = tool_open(tool, NULL, TOOL_TEXT);
    if (output && tool->arguments.help)
        (void)fputs(help, output->file);
    else if (output)
        (void)fprintf(output->file, "%s (Kerb) %s\n", tool->command->name, KERB_VERSION);
    exit(tool_finish(tool, output != NULL));
}

void tool_start(struct tool *tool, const struct kerb_command *command, int argc, char **argv)
{
    *tool = (struct tool){
        .command = command, .on_terminal = isatty(STDERR_FILENO), .next_progress = now() + PROGRESS_DELAY};
    hold_standard_descriptors();
    catch_signals();

    /* Help is composed first, while the variables still hold their defaults. */
    char help[BUFSIZ * 4] = "";
    FILE *page = fmemopen(help, sizeof help - 1, "w");
    if (page) {
        kerb_options_help(command, page);
        (void)fclose(page);
    }
    if (!kerb_options_parse(command, argc, argv, &tool->arguments, &tool->error))
        tool_misuse(tool, "%s", tool->error.message);
    if (tool->arguments.help || tool->arguments.version)
        inform(tool, help);

    tool->input = tool->arguments.inputs.count ? tool->arguments.inputs.items[0] : NULL;
    tool->output = tool->arguments.output;
    bool reads_input = !(command->without_input && *command->without_input) &&
                       !(command->instead_of_input && command->instead_of_input->count > 0);
    if (!tool->input && reads_input && isatty(STDIN_FILENO))
        tool_misuse(tool, "no input: name a file, or pipe one in");
    tool->settings = kerb_options_describe(command);
    if (!tool->settings)
        exit(tool_finish(tool, KERB_NO_MEMORY(&tool->error)));
}

static bool same_place(const struct kerb_output *a, const struct kerb_output *b)
{
    return kerb_output_same_target(a, b) ||
           (strcmp(a->name, b->name) == 0 && strcmp(a->name, "/dev/null") != 0);
}

/* No signal may come between making a temporary file and noting its name. A FIFO needs none, and opening one
 * may wait for ever. */
static bool open_unfinished(struct tool *tool, const char *path)
{
    struct stat status;
    sigset_t held;
    sigset_t before;
    (void)(path && stat(path, &status) == 0 && !S_ISREG(status.st_mode) ? sigemptyset(&held)
                                                                        : sigfillset(&held));
    (void)pthread_sigmask(SIG_BLOCK, &held, &before);
    struct kerb_output *output = &tool->outputs[tool->output_count];
    bool opened = kerb_output_open(output, path, &tool->error);
    if (opened)
        unfinished[tool->output_count++] = output->temporary;
    (void)pthread_sigmask(SIG_SETMASK, &before, NULL);
    return opened;
}

struct kerb_output *tool_open(struct tool *tool, const char *path, enum tool_content content)
{
    if (tool->output_count == TOOL_MAX_OUTPUTS)
        tool_misuse(tool, "more than %d outputs", TOOL_MAX_OUTPUTS);
    struct kerb_output *output = &tool->outputs[tool->output_count];
    if (!open_unfinished(tool, path))
        return NULL;
    output->holds_seal = true;
    bool terminal = isatty(fileno(output->file));
    if (terminal && content == TOOL_BINARY)
        tool_misuse(tool,
                    "will not write binary data to a terminal: use -o FILE, or pipe it into another tool");
    /* Progress would garble the text. */
    tool->on_terminal &= !terminal;
    for (const struct kerb_output *other = tool->outputs; other < output; other++)
        if (same_place(other, output))
            tool_misuse(tool, "two outputs would both go to %s", output->name);
    return output;
}

bool tool_close_last(struct tool *tool, bool keep)
{
    struct kerb_output *output = &tool->outputs[tool->output_count - 1];
    bool ok = !keep || kerb_output_seal(output, &tool->error);
    unfinished[--tool->output_count] = NULL;
    ok = ok && (!keep || kerb_output_commit(output, &tool->error));
    kerb_output_close(output);
    return ok;
}

bool tool_lock(struct tool *tool, const char *path, const char *suffix)
{
    if (lock_count == TOOL_MAX_LOCKS)
        return KERB_FAIL(&tool->error, "more than %d locks", TOOL_MAX_LOCKS);
    if (!kerb_lock_take(&locks[lock_count], path, suffix, &tool->error))
        return false;
    lock_count++;
    return true;
}

static void print_warnings(struct tool *tool)
{
    for (uint32_t i = 0; i < tool->warnings.count; i++) {
        char text[sizeof tool->error.message];
        kerb_warning_describe(&tool->warnings.items[i], text, sizeof text);
        tool_say(tool, "warning: %s", text);
    }
}

int tool_finish(struct tool *tool, bool succeeded)
{
    clear_progress(tool);
    /* Everything is written before anything is renamed, so that one full disk leaves no output at all. */
    for (uint32_t i = 0; i < tool->output_count; i++) {
        struct kerb_error ignored;
        succeeded = kerb_output_flush(&tool->outputs[i], succeeded ? &tool->error : &ignored) && succeeded;
    }
    /* Only now does a stream get its end, so the next tool in a pipe hears of a side output that failed. */
    for (uint32_t i = 0; succeeded && i < tool->output_count; i++)
        succeeded = kerb_output_seal(&tool->outputs[i], &tool->error);
    ignore_signals();
    for (uint32_t i = 0; succeeded && i < tool->output_count; i++)
        succeeded = kerb_output_commit(&tool->outputs[i], &tool->error);
    print_warnings(tool);
    if (!succeeded)
        tool_say(tool, "%s", tool->error.message);
    release(tool);
    return succeeded ? EXIT_SUCCESS : STATUS_FAILURE;
}
