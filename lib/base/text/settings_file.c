/* inih parses. It gets one line for each of the file's, so its line numbers hold, but decoded, trimmed and
 * without the comment: it would otherwise split a long line and take an indented one for a continuation. */
#include "base/text/settings_file.h"

#include "base/text/text.h"

#include <ini.h>
#include <string.h>

struct reading {
    struct kerb_text *text;
    kerb_setting_handler *handler;
    void *context;
    struct kerb_error *error;
    unsigned long line, section_line;
    bool failed; /* and the error says why */
};

/* Text pasted from a page or a word processor has no-break spaces where it seems to have spaces. */
static char *with_plain_spaces(char *line)
{
    for (char *at = strstr(line, KERB_NO_BREAK_SPACE); at; at = strstr(at, KERB_NO_BREAK_SPACE))
        memset(at, ' ', strlen(KERB_NO_BREAK_SPACE));
    return line;
}

static char *without_comment(char *line)
{
    line = kerb_text_trim(line);
    for (char *at = line; *at; at++) {
        if ((*at == '#' || *at == ';') && (at == line || strchr(" \t]", at[-1]))) {
            *at = '\0';
            break;
        }
    }
    return kerb_text_trim(line);
}

static bool check_line(const char *line, size_t room, struct kerb_error *error)
{
    size_t length = strlen(line);
    if (length >= room)
        return KERB_FAIL(error, "without its comment, a line may have at most %zu bytes", room - 1);
    if (*line == '[' && strchr(line, ']') != line + length - 1)
        return KERB_FAIL(error, "a heading stands alone on its line, between [ and ]");
    if (*line == '[' && length > KERB_LONGEST_HEADING + strlen("[]"))
        return KERB_FAIL(error, "a heading may have at most %d bytes", KERB_LONGEST_HEADING);
    return true;
}

static void blame(struct reading *reading, unsigned long line)
{
    kerb_error_prefix(reading->error, "%s: line %lu", kerb_text_name(reading->text), line);
    reading->failed = true;
}

static char *give_line(char *buffer, int size, void *context)
{
    struct reading *reading = context;
    struct kerb_line line;
    if (reading->failed)
        return NULL;
    reading->failed = !kerb_text_next(reading->text, &line, reading->error);
    reading->line = line.number;
    if (reading->failed || !line.text)
        return NULL;
    const char *content = without_comment(with_plain_spaces(line.text));
    if (!check_line(content, (size_t)size - strlen("\r\n"), reading->error)) {
        blame(reading, line.number);
        return NULL;
    }
    if (*content == '[')
        reading->section_line = line.number;
    return memcpy(buffer, content, strlen(content) + 1);
}

static const char *tidy(const char *text, char copy[INI_MAX_LINE])
{
    (void)snprintf(copy, INI_MAX_LINE, "%s", text);
    char *start = kerb_text_trim(copy);
    size_t length = strlen(start);
    if (length < 2 || !strchr("\"'", *start) || start[length - 1] != *start)
        return start;
    start[length - 1] = '\0';
    return kerb_text_trim(start + 1);
}

static int take_setting(void *context, const char *section, const char *key, const char *value)
{
    struct reading *reading = context;
    char copies[3][INI_MAX_LINE];
    unsigned long blamed_line = reading->line;
    struct kerb_setting setting = {.section = tidy(section, copies[0]),
                                   .key = tidy(key, copies[1]),
                                   .value = tidy(value, copies[2]),
                                   .line = reading->line,
                                   .section_line = reading->section_line,
                                   .blamed_line = &blamed_line};
    if (!reading->handler(reading->context, &setting, reading->error))
        blame(reading, blamed_line);
    return true;
}

bool kerb_settings_read(const char *path, kerb_setting_handler *handler, void *context,
                        struct kerb_warnings *warnings, struct kerb_error *error)
{
    struct reading reading = {.handler = handler, .context = context, .error = error};
    if (!kerb_text_open(&reading.text, path, warnings, error))
        return false;
    /* inih reads on past a line that it cannot parse, so such a line comes before any other failure. */
    int unparsed = ini_parse_stream(give_line, &reading, take_setting, &reading);
    if (unparsed > 0) {
        kerb_error_set(error, "expected KEY = VALUE, a [heading] or a # comment");
        blame(&reading, (unsigned long)unparsed);
    }
    kerb_text_close(reading.text);
    return unparsed < 0 ? KERB_NO_MEMORY(error) : !reading.failed;
}
