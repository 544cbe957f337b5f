/* Parameters as text: files and assignments. A name is SECTION.KEY in both, and what is written reads back.
 */
#include "base/array.h"
#include "base/text/decimal.h"
#include "base/text/settings_file.h"
#include "base/text/text.h"
#include "models/parameters/parameters.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool set_from_text(struct kerb_parameters *parameters, const struct kerb_parameter *parameter,
                          const char *text, struct kerb_error *error)
{
    static const char *const switch_words[] = {"off", "on", "no", "yes", "false", "true"};
    for (uint32_t i = 0; parameter->form == KERB_PARAMETER_SWITCH && i < KERB_COUNT_OF(switch_words); i++)
        if (strcasecmp(text, switch_words[i]) == 0)
            return kerb_parameter_set(parameters, parameter, i % 2, error);
    double value = 0;
    if (!kerb_decimal_parse(text, '.', &value, error))
        return KERB_FAIL_WITHIN(error, "%s", parameter->name);
    return kerb_parameter_set(parameters, parameter, value, error);
}

bool kerb_parameters_assign(struct kerb_parameters *parameters, const char *assignment,
                            struct kerb_error *error)
{
    if (!strchr(assignment, '='))
        return KERB_FAIL(error, "\"%.*s\" has no value: write NAME=VALUE, as in car.headway=1.2",
                         KERB_QUOTED(assignment));
    char *name = strdup(assignment);
    if (!name)
        return KERB_NO_MEMORY(error);
    char *value = name + strcspn(name, "=");
    *value++ = '\0';
    struct kerb_parameter parameter;
    bool ok = kerb_parameter_find(kerb_text_trim(name), &parameter, error) &&
              set_from_text(parameters, &parameter, kerb_text_trim(value), error);
    free(name);
    return ok;
}

struct reading {
    struct kerb_parameters *parameters;
    unsigned long lines[sizeof(struct kerb_parameters) / sizeof(double)]; /* where each was set, or 0 */
};

static bool take_setting(void *context, const struct kerb_setting *setting, struct kerb_error *error)
{
    struct reading *reading = context;
    char name[sizeof error->message];
    bool whole = *setting->section == '\0' || strchr(setting->key, '.');
    (void)snprintf(name, sizeof name, "%s%s%s", whole ? "" : setting->section, whole ? "" : ".",
                   setting->key);
    struct kerb_parameter parameter;
    if (!kerb_parameter_find(name, &parameter, error))
        return false;
    unsigned long *line = &reading->lines[parameter.offset / sizeof(double)];
    if (*line != 0)
        return KERB_FAIL(error, "%s is already set on line %lu: keep one of the two", parameter.name, *line);
    *line = setting->line;
    return set_from_text(reading->parameters, &parameter, setting->value, error);
}

bool kerb_parameters_read(struct kerb_parameters *parameters, const char *path,
                          struct kerb_warnings *warnings, struct kerb_error *error)
{
    struct reading reading = {.parameters = parameters};
    return kerb_settings_read(path, take_setting, &reading, warnings, error);
}

bool kerb_parameters_load(struct kerb_parameters *parameters, const struct kerb_parameter_sources *sources,
                          bool *misused, struct kerb_warnings *warnings, struct kerb_error *error)
{
    *parameters = kerb_default_parameters();
    *misused = true;
    for (uint32_t i = 0; i < sources->preset_count; i++)
        if (!kerb_parameters_apply_presets(parameters, sources->presets[i], error))
            return KERB_FAIL_WITHIN(error, "--preset");
    *misused = false;
    for (uint32_t i = 0; i < sources->path_count; i++)
        if (!kerb_parameters_read(parameters, sources->paths[i], warnings, error))
            return false;
    for (uint32_t i = 0; i < sources->assignment_count; i++) {
        *misused = !kerb_parameters_assign(parameters, sources->assignments[i], error);
        if (*misused)
            return KERB_FAIL_WITHIN(error, "--set");
    }
    return true;
}

static void write_help(FILE *file, const struct kerb_parameter *parameter)
{
    if (parameter->form == KERB_PARAMETER_SWITCH)
        (void)fprintf(file, "# %s (0 or 1)\n", parameter->help);
    else if (parameter->form != KERB_PARAMETER_SPREAD)
        (void)fprintf(file, "# %s (%s to %s%s%s)\n", parameter->help, kerb_decimal_of(parameter->least).text,
                      kerb_decimal_of(parameter->most).text, *parameter->unit ? " " : "", parameter->unit);
}

bool kerb_parameters_write(FILE *file, const struct kerb_parameters *parameters, struct kerb_error *error)
{
    (void)fputs("# Kerb's parameters, for simrun --params. Any of them may be left out.\n"
                "# Each driver's own KEY is drawn evenly from within KEY_spread of KEY.\n",
                file);
    struct kerb_parameter last = {0};
    struct kerb_parameter parameter;
    for (uint32_t i = 0; kerb_parameter_describe(i, &parameter); i++) {
        size_t section = strcspn(parameter.name, ".");
        if (strncmp(parameter.name, last.name, section + 1) != 0)
            (void)fprintf(file, "\n[%.*s]\n", (int)section, parameter.name);
        write_help(file, &parameter);
        (void)fprintf(file, "%s = %s\n", parameter.name + section + 1,
                      kerb_decimal_of(kerb_parameter_get(parameters, &parameter)).text);
        last = parameter;
    }
    return (fflush(file) == 0 && !ferror(file)) ||
           KERB_FAIL(error, "cannot write the parameters: %s", strerror(errno));
}

char *kerb_parameters_changes(const struct kerb_parameters *parameters)
{
    char *text = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&text, &size);
    if (!file)
        return NULL;
    const char *separator = "";
    struct kerb_parameter parameter;
    for (uint32_t i = 0; kerb_parameter_describe(i, &parameter); i++) {
        double value = kerb_parameter_get(parameters, &parameter);
        if (value != parameter.initial) {
            (void)fprintf(file, "%s%s=%s", separator, parameter.name, kerb_decimal_of(value).text);
            separator = " ";
        }
    }
    bool written = !ferror(file);
    if (fclose(file) == 0 && written)
        return text;
    free(text);
    return NULL;
}
