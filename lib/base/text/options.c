#include "base/text/options.h"

#include "base/c_locale.h"
#include "base/text/clock.h"
#include "base/text/spelling.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    DECIMAL = 10,
    PHRASE_SIZE = 256,
    LETTERS_PER_SLIP = 3,
    HELP_INDENT = 26, /* columns */
    HELP_WIDTH = 100,
    ROUND_DIGITS = 15, /* show any decimal that a person typed as it was */
    EXACT_DIGITS = 17
};

static uint32_t number_count(const struct kerb_option *option)
{
    return option->count > 1 ? option->count : 1;
}

static bool in_range(const struct kerb_option *option, double value)
{
    return isfinite(value) && value >= option->low && value <= option->high;
}

static bool refuse_range(const struct kerb_option *option, const char *value, struct kerb_error *error)
{
    if (isfinite(option->low) && isfinite(option->high))
        return KERB_FAIL(error, "%s is not between %.15g and %.15g", value, option->low, option->high);
    if (isfinite(option->low) && kerb_strtod(value, NULL) < option->low)
        return KERB_FAIL(error, "%s is less than %.15g", value, option->low);
    return KERB_FAIL(error, "%s is out of range", value);
}

static bool set_integer(const struct kerb_option *option, const char *value, struct kerb_error *error)
{
    char *end;
    errno = 0;
    int64_t integer = strtoll(value, &end, DECIMAL);
    if (end == value || *end || isspace((unsigned char)*value))
        return KERB_FAIL(error, "'%s' is not a whole number", value);
    if (errno == ERANGE || !in_range(option, (double)integer))
        return refuse_range(option, value, error);
    *option->integer = integer;
    return true;
}

static bool set_numbers(const struct kerb_option *option, const char *value, struct kerb_error *error)
{
    uint32_t count = number_count(option);
    const char *at = value;
    for (uint32_t i = 0; i < count; i++) {
        at += i > 0 ? strspn(at, " ") : 0;
        char *end;
        double number = kerb_strtod(at, &end);
        bool decimal = end > at && end == at + strspn(at, "0123456789+-.eE");
        if (!decimal || *end != (i + 1 < count ? ',' : '\0')) {
            if (count > 1)
                return KERB_FAIL(error, "'%s' is not %u numbers as %s", value, count, option->value);
            return KERB_FAIL(error, "'%s' is not a number%s", value,
                             *end == ',' ? ": write decimals with a point" : "");
        }
        if (!in_range(option, number))
            return refuse_range(option, value, error);
        option->number[i] = number;
        at = end + 1;
    }
    return true;
}

static bool set_clock(const struct kerb_option *option, const char *value, struct kerb_error *error)
{
    double seconds;
    if (!kerb_clock_parse(value, &seconds))
        return KERB_FAIL(error, "'%s' is not a time: write seconds, H:MM or H:MM:SS", value);
    if (!in_range(option, seconds))
        return refuse_range(option, value, error);
    *option->number = seconds;
    return true;
}

static void join_choices(const struct kerb_option *option, const char *separator, char phrase[PHRASE_SIZE])
{
    phrase[0] = '\0';
    for (int i = 0; option->choices[i]; i++) {
        size_t used = strlen(phrase);
        (void)snprintf(phrase + used, PHRASE_SIZE - used, "%s%s", i ? separator : "", option->choices[i]);
    }
}

static bool set_choice(const struct kerb_option *option, const char *value, struct kerb_error *error)
{
    for (int i = 0; option->choices[i]; i++) {
        if (strcmp(option->choices[i], value) == 0) {
            *option->choice = i;
            return true;
        }
    }
    char choices[PHRASE_SIZE];
    join_choices(option, ", ", choices);
    return KERB_FAIL(error, "'%s' is not one of %s", value, choices);
}

static bool set_value(const struct kerb_option *option, const char *value, struct kerb_error *error)
{
    if (!value || !*value)
        return KERB_FAIL(error, "needs a value");
    if (option->integer)
        return set_integer(option, value, error);
    if (option->number)
        return option->clock && strchr(value, ':') ? set_clock(option, value, error)
                                                   : set_numbers(option, value, error);
    if (option->choice)
        return set_choice(option, value, error);
    if (option->list)
        return KERB_PUSH(*option->list, value) || KERB_NO_MEMORY(error);
    *option->text = value;
    return true;
}

static const struct kerb_option *find(const struct kerb_option *options, uint32_t count, const char *name,
                                      size_t length)
{
    for (uint32_t i = 0; i < count; i++)
        if (strlen(options[i].name) == length && memcmp(options[i].name, name, length) == 0)
            return &options[i];
    return NULL;
}

static bool refuse_unknown(const struct kerb_command *command, const char *word, struct kerb_error *error)
{
    const char *start = word + strspn(word, "-");
    char name[PHRASE_SIZE];
    (void)snprintf(name, sizeof name, "%.*s", (int)strcspn(start, "="), start);
    for (uint32_t slips = 0; slips <= strlen(name) / LETTERS_PER_SLIP; slips++)
        for (uint32_t i = 0; i < command->option_count; i++)
            if (kerb_spelling_distance(name, command->options[i].name) == slips)
                return KERB_FAIL(error, "unknown option '%s': did you mean --%s?", word,
                                 command->options[i].name);
    return KERB_FAIL(error, "unknown option '%s'", word);
}

/* Sets the option that argv[*at] names, and moves `at` past its value. */
static bool take_option(const struct kerb_command *command, struct kerb_arguments *arguments, int argc,
                        char *const *argv, int *at, struct kerb_error *error)
{
    const struct kerb_option common[] = {{"output", .text = &arguments->output},
                                         {"help", .flag = &arguments->help},
                                         {"version", .flag = &arguments->version}};
    const char *word = argv[*at];
    const struct kerb_option *option = NULL;
    const char *value = NULL;
    if (word[1] == '-') {
        size_t length = strcspn(word + 2, "=");
        value = word[2 + length] ? word + 2 + length + 1 : NULL;
        option = find(command->options, command->option_count, word + 2, length);
        option = option ? option : find(common, KERB_COUNT_OF(common), word + 2, length);
    } else if (strcmp(word, "-o") == 0 || strcmp(word, "-h") == 0) {
        option = &common[word[1] == 'h'];
    }
    if (!option)
        return refuse_unknown(command, word, error);
    if (option->flag) {
        *option->flag = true;
        return !value || KERB_FAIL(error, "--%s: takes no value", option->name);
    }
    /* A forgotten value must not swallow the next option. */
    if (!value && *at + 1 < argc && strncmp(argv[*at + 1], "--", 2) != 0)
        value = argv[++*at];
    return set_value(option, value, error) || KERB_FAIL_WITHIN(error, "--%s", option->name);
}

bool kerb_options_parse(const struct kerb_command *command, int argc, char *const *argv,
                        struct kerb_arguments *arguments, struct kerb_error *error)
{
    *arguments = (struct kerb_arguments){0};
    bool only_files = false;
    for (int at = 1; at < argc; at++) {
        const char *word = argv[at];
        if (only_files || word[0] != '-' || !word[1]) {
            if (!KERB_PUSH(arguments->inputs, word))
                return KERB_NO_MEMORY(error);
        } else if (strcmp(word, "--") == 0) {
            only_files = true;
        } else if (!take_option(command, arguments, argc, argv, &at, error)) {
            return false;
        }
        if (arguments->help || arguments->version)
            return true;
    }
    if (arguments->inputs.count > 1 && !command->many_inputs)
        return KERB_FAIL(error, "takes one input, but was given '%s' and '%s'", arguments->inputs.items[0],
                         arguments->inputs.items[1]);
    return true;
}

static bool has_value(const struct kerb_option *option)
{
    if (option->flag)
        return *option->flag;
    if (option->integer)
        return in_range(option, (double)*option->integer);
    if (option->number)
        return in_range(option, *option->number);
    if (option->choice) {
        for (int i = 0; option->choices[i]; i++)
            if (i == *option->choice)
                return true;
        return false;
    }
    return option->list ? option->list->count > 0 : *option->text != NULL;
}

static void print_word(FILE *file, const char *word)
{
    size_t plain = 0;
    while (word[plain] && (isalnum((unsigned char)word[plain]) || strchr("+,-./:=@_", word[plain])))
        plain++;
    if (plain > 0 && !word[plain]) {
        (void)fputs(word, file);
        return;
    }
    (void)fputc('\'', file);
    for (; *word; word++)
        (void)(*word == '\'' ? fputs("'\\''", file) : fputc(*word, file));
    (void)fputc('\'', file);
}

/* For a list, its item of that index. */
static void print_value(FILE *file, const struct kerb_option *option, uint32_t index)
{
    if (option->integer) {
        (void)fprintf(file, "%" PRId64, *option->integer);
    } else if (option->number) {
        for (uint32_t i = 0; i < number_count(option); i++) {
            char round[PHRASE_SIZE];
            (void)kerb_snprintf(round, sizeof round, "%.*g", ROUND_DIGITS, option->number[i]);
            int digits = kerb_strtod(round, NULL) == option->number[i] ? ROUND_DIGITS : EXACT_DIGITS;
            (void)kerb_fprintf(file, "%s%.*g", i ? "," : "", digits, option->number[i]);
        }
    } else if (option->choice) {
        print_word(file, option->choices[*option->choice]);
    } else {
        print_word(file, option->list ? option->list->items[index] : *option->text);
    }
}

/* Prints text in the column of help, broken between words. It takes and returns the column reached. */
static int print_words(FILE *file, int column, const char *text)
{
    while (*text) {
        int length = (int)strcspn(text, " ");
        if (column > HELP_INDENT && column + 1 + length > HELP_WIDTH) {
            (void)fputc('\n', file);
            column = 0;
        }
        column += fprintf(file, "%*s%.*s", column < HELP_INDENT ? HELP_INDENT - column : 1, "", length, text);
        text += length;
        text += strspn(text, " ");
    }
    return column;
}

/* The same after an option's name, which may have left no room on its line. */
static int print_help(FILE *file, int column, const char *text)
{
    if (column <= HELP_INDENT - 2)
        return print_words(file, column, text);
    (void)fputc('\n', file);
    return print_words(file, 0, text);
}

static void print_option(FILE *file, const struct kerb_option *option)
{
    char choices[PHRASE_SIZE] = "";
    if (option->choice)
        join_choices(option, "|", choices);
    const char *value = option->value ? option->value : choices;
    int column =
        print_help(file, fprintf(file, "  --%s%s%s", option->name, *value ? " " : "", value), option->help);
    char shown[PHRASE_SIZE] = "";
    FILE *note =
        !option->flag && !option->list && has_value(option) ? fmemopen(shown, sizeof shown - 1, "w") : NULL;
    if (note) {
        (void)fputs("(default ", note);
        print_value(note, option, 0);
        (void)fputc(')', note);
        (void)fclose(note);
    }
    (void)print_words(file, column, option->list ? "(repeatable)" : shown);
    (void)fputc('\n', file);
}

void kerb_options_help(const struct kerb_command *command, FILE *file)
{
    static const char *const common[][2] = {{"-o, --output FILE", "write FILE instead of standard output"},
                                            {"-h, --help", "show this help"},
                                            {"--version", "show the version"}};
    (void)fprintf(file, "Usage: %s [OPTION]... %s%s\n%s\n%s\n", command->name,
                  command->needs_file ? "FILE" : "[FILE]", command->many_inputs ? "..." : "",
                  command->purpose,
                  command->needs_file ? "" : "With no FILE, or -, it reads standard input.\n");
    for (uint32_t i = 0; i < command->option_count; i++)
        print_option(file, &command->options[i]);
    for (uint32_t i = 0; i < KERB_COUNT_OF(common); i++) {
        (void)print_help(file, fprintf(file, "  %s", common[i][0]), common[i][1]);
        (void)fputc('\n', file);
    }
    (void)fputs("\nExample:\n", file);
    for (const char *line = command->example; *line;) {
        int length = (int)strcspn(line, "\n");
        (void)fprintf(file, "  %.*s\n", length, line);
        line += length + (line[length] != '\0');
    }
}

char *kerb_options_describe(const struct kerb_command *command)
{
    char *text = NULL;
    size_t size;
    FILE *file = open_memstream(&text, &size);
    if (!file)
        return NULL;
    for (uint32_t i = 0; i < command->option_count; i++) {
        const struct kerb_option *option = &command->options[i];
        if (option->incidental || !has_value(option))
            continue;
        for (uint32_t item = 0; item < (option->list ? option->list->count : 1); item++) {
            (void)fprintf(file, "%s--%s%s", ftell(file) ? " " : "", option->name, option->flag ? "" : " ");
            if (!option->flag)
                print_value(file, option, item);
        }
    }
    if (fclose(file) == 0)
        return text;
    free(text);
    return NULL;
}
