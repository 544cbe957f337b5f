/* Sets a run's settings by name, from the table that simrun's options are. */
#include "public/handle.h"

#include "base/text/clock.h"
#include "base/text/decimal.h"

#include <stdlib.h>
#include <string.h>

enum {
    SETTING_COUNT = KERB_RUN_OPTION_COUNT + 1
};

static void list_settings(struct kerb_run_settings *settings, struct kerb_option *options)
{
    kerb_run_options(settings, options);
    options[KERB_RUN_OPTION_COUNT] = (struct kerb_option){"expect", .text = &settings->expect};
}

static bool append_copy(struct kerb_words *list, const char *word)
{
    return KERB_RESERVE(*list, (size_t)list->count + 1) && (list->items[list->count] = strdup(word)) &&
           ++list->count;
}

bool kerb_settings_copy(struct kerb_run_settings *copy, struct kerb_run_settings settings)
{
    struct kerb_option options[SETTING_COUNT];
    bool ok = true;
    *copy = settings;
    list_settings(copy, options);
    for (const struct kerb_option *option = options; option < options + SETTING_COUNT; option++) {
        if (option->text && *option->text)
            ok &= (*option->text = strdup(*option->text)) != NULL;
        if (!option->list)
            continue;
        struct kerb_words words = *option->list;
        *option->list = (struct kerb_words){0};
        for (uint32_t i = 0; i < words.count; i++)
            ok &= append_copy(option->list, words.items[i]);
    }
    return ok;
}

void kerb_settings_free(struct kerb_run_settings *settings)
{
    struct kerb_option options[SETTING_COUNT];
    list_settings(settings, options);
    for (const struct kerb_option *option = options; option < options + SETTING_COUNT; option++) {
        if (option->text)
            free((char *)*option->text);
        for (uint32_t i = 0; option->list && i < option->list->count; i++)
            free((char *)option->list->items[i]);
        if (option->list)
            free(option->list->items);
    }
}

/* An underscore may stand for a hyphen. */
static bool find_option(struct kerb *kerb, const char *name, struct kerb_option *found)
{
    struct kerb_option options[SETTING_COUNT];
    list_settings(&kerb->settings, options);
    for (int i = 0; i < SETTING_COUNT; i++) {
        const char *own = options[i].name;
        size_t at = 0;
        while (own[at] && own[at] == (name[at] == '_' ? '-' : name[at]))
            at++;
        if (!own[at] && !name[at]) {
            *found = options[i];
            return true;
        }
    }
    return false;
}

/* Notes a preset, a file or an assignment that has been applied, for the provenance. One that it overrides is
 * dropped, so that a caller who sets a value in each of many runs does not make the list grow. */
static bool note_word(struct kerb *kerb, struct kerb_words *list, const char *word)
{
    size_t length = list == &kerb->settings.assignments ? strcspn(word, "=") : strlen(word);
    uint32_t kept = 0;
    for (uint32_t i = 0; i < list->count; i++) {
        if (strncmp(list->items[i], word, length + 1) == 0)
            free((char *)list->items[i]);
        else
            list->items[kept++] = list->items[i];
    }
    list->count = kept;
    return append_copy(list, word) || KERB_NO_MEMORY(&kerb->error);
}

static bool set_parameter(struct kerb *kerb, const char *name, double value)
{
    if (!strchr(name, '.'))
        return KERB_FAIL(&kerb->error, "there is no number \"%s\" to set: see libkerb(3)", name);
    char assignment[sizeof kerb->error.message];
    if (!kerb_parameters_set(&kerb->parameters, name, value, &kerb->error))
        return false;
    (void)snprintf(assignment, sizeof assignment, "%s=%s", name, kerb_decimal_of(value).text);
    return note_word(kerb, &kerb->settings.assignments, assignment);
}

static bool set_number(struct kerb *kerb, const char *name, double value)
{
    struct kerb_option option;
    if (!find_option(kerb, name, &option) || !(option.number || option.integer || option.flag))
        return set_parameter(kerb, name, value);
    double high = option.flag ? 1 : option.high;
    if (!(value >= option.low && value <= high) || (!option.number && value != floor(value)))
        return KERB_FAIL(&kerb->error, "%s cannot be %.15g: it is a %snumber from %.15g to %.15g", name,
                         value, option.number ? "" : "whole ", option.low, high);
    if (option.number)
        *option.number = value;
    else if (option.integer)
        *option.integer = (int64_t)value;
    else
        *option.flag = value > 0;
    return true;
}

bool kerb_set_number(struct kerb *kerb, const char *name, double value)
{
    kerb_enter(kerb);
    return kerb_leave(kerb, set_number(kerb, name, value));
}

/* Presets, files and assignments apply at once, and whole or not at all. */
static bool change_parameters(struct kerb *kerb, const struct kerb_words *list, const char *value)
{
    if (list == &kerb->settings.presets)
        return kerb_parameters_apply_presets(&kerb->parameters, value, &kerb->error);
    if (list == &kerb->settings.files)
        return kerb_parameters_read(&kerb->parameters, value, &kerb->warnings, &kerb->error);
    return kerb_parameters_assign(&kerb->parameters, value, &kerb->error);
}

static bool replace_text(struct kerb *kerb, const char **text, const char *value)
{
    char *copy = value ? strdup(value) : NULL;
    if (value && !copy)
        return KERB_NO_MEMORY(&kerb->error);
    free((char *)*text);
    *text = copy;
    return true;
}

static bool set_text(struct kerb *kerb, const char *name, const char *value)
{
    struct kerb_option option;
    if (!find_option(kerb, name, &option) || !(option.text || option.choice || option.list || option.clock))
        return KERB_FAIL(&kerb->error, "there is no setting \"%s\" that takes a text: see libkerb(3)", name);
    if (option.text)
        return replace_text(kerb, option.text, value);
    if (!value)
        return KERB_FAIL(&kerb->error, "%s needs a value", name);
    if (option.choice)
        return kerb_choose_name(name, option.choices, value, option.choice, &kerb->error);
    if (option.list)
        return change_parameters(kerb, option.list, value) && note_word(kerb, option.list, value);
    double seconds;
    return kerb_clock_parse(value, &seconds)
               ? set_number(kerb, name, seconds)
               : KERB_FAIL(&kerb->error, "%s as a text is a clock time, such as 9:00 or 9:00:30", name);
}

bool kerb_set_text(struct kerb *kerb, const char *name, const char *value)
{
    kerb_enter(kerb);
    return kerb_leave(kerb, set_text(kerb, name, value));
}
