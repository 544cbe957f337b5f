/* Sets a run's settings by name, from the table that simrun's options are. */
#include "public/handle.h"

#include <stdlib.h>
#include <string.h>

/* Its index, or -1. An underscore may stand for a hyphen. */
static int find_option(struct kerb *kerb, const char *name, struct kerb_option *found)
{
    struct kerb_option options[KERB_RUN_OPTION_COUNT];
    kerb_run_options(&kerb->settings, options);
    for (int i = 0; i < KERB_RUN_OPTION_COUNT; i++) {
        const char *own = options[i].name;
        size_t at = 0;
        while (own[at] && own[at] == (name[at] == '_' ? '-' : name[at]))
            at++;
        if (!own[at] && !name[at]) {
            *found = options[i];
            return i;
        }
    }
    return -1;
}

static bool set_parameter(struct kerb *kerb, const char *name, double value)
{
    if (!strchr(name, '.'))
        return KERB_FAIL(&kerb->error, "there is no number \"%s\" to set: see libkerb(3)", name);

    return kerb_parameters_set(&kerb->parameters, name, value, &kerb->error);
}

static bool set_number(struct kerb *kerb, const char *name, double value)
{
    struct kerb_option option;
    if (find_option(kerb, name, &option) < 0 || !(option.number || option.integer || option.flag))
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

static bool set_text(struct kerb *kerb, const char *name, const char *value)
{
    struct kerb_option option;
    int index = find_option(kerb, name, &option);
    if (index < 0 || !(option.text || option.choice || option.list))
        return KERB_FAIL(&kerb->error, "there is no setting \"%s\" that takes a text: see libkerb(3)", name);
    if (!value && !option.text)
        return KERB_FAIL(&kerb->error, "%s needs a value", name);
    if (option.choice)
        return kerb_choose_name(name, option.choices, value, option.choice, &kerb->error);
    if (option.list)
        return change_parameters(kerb, option.list, value);
    char *copy = value ? strdup(value) : NULL;
    if (value && !copy)
        return KERB_NO_MEMORY(&kerb->error);
    free(kerb->texts[index]);
    *option.text = kerb->texts[index] = copy;
    return true;
}

bool kerb_set_text(struct kerb *kerb, const char *name, const char *value)
{
    kerb_enter(kerb);
    return kerb_leave(kerb, set_text(kerb, name, value));
}
