/* Parameters as text: files and assignments. A name is SECTION.KEY in both, and what is written reads back.
 */
#include "base/array.h"
#include "base/text/decimal.h"
#include "base/text/settings_file.h"
#include "base/text/text.h"
#include "models/parameters/names.h"
#include "models/parameters/types.h"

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

/* The keys that are not numbers, but say what a new type starts from. */
static bool declares(const char *name)
{
    const char *key = kerb_name_parts(name).key;
    return key != name &&
           (strcasecmp(key, "class") == 0 || strcasecmp(key, "kind") == 0 || strcasecmp(key, "like") == 0);
}

/* A type may be declared again with the same class, so that one file can add to another. */
static bool declare(struct kerb_parameters *parameters, const char *name, const char *value,
                    struct kerb_error *error)
{
    struct kerb_name_parts parts = kerb_name_parts(name);
    bool by_class = strcasecmp(parts.key, "like") != 0;
    uint32_t model = kerb_type_named(parameters, value);
    if (by_class && model >= KERB_VEHICLE_KIND_COUNT)
        return KERB_FAIL(error, "\"%.*s\" is not a class: write car, truck, bus or bicycle%s",
                         KERB_QUOTED(value),
                         model == KERB_NONE ? "" : ", or start from that type with the key \"like\"");
    if (!kerb_type_find(parameters, value, &model, error))
        return false;
    uint32_t type = KERB_NONE;
    if (!kerb_type_find(parameters, parts.section, &type, error)) {
        size_t used = strlen(error->message);
        (void)snprintf(error->message + used, sizeof error->message - used,
                       ", and a new one is written [type NAME] or type.NAME.%s", parts.key);
        return parts.of_type && kerb_type_add(parameters, parts.section, model, error);
    }
    const struct kerb_vehicle_parameters *known = kerb_type_at(parameters, type);
    return (by_class && known->kind == model) ||
           KERB_FAIL(error, "there is already a type %s, of the class %s: give the new one another name",
                     known->name, kerb_kind_name(known->kind));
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
    const char *trimmed = kerb_text_trim(name);
    value = kerb_text_trim(value);
    bool ok = declares(trimmed) ? declare(parameters, trimmed, value, error)
                                : kerb_parameters_find(parameters, trimmed, &parameter, error) &&
                                      set_from_text(parameters, &parameter, value, error);
    free(name);
    return ok;
}

struct reading {
    struct kerb_parameters parameters;
    struct KERB_ARRAY(unsigned long) lines; /* by a parameter's offset in doubles: where it was set, or 0 */
};

static bool take_setting(void *context, const struct kerb_setting *setting, struct kerb_error *error)
{
    struct reading *reading = context;
    char name[sizeof error->message];
    bool whole = *setting->section == '\0' || strchr(setting->key, '.');
    (void)snprintf(name, sizeof name, "%s%s%s", whole ? "" : setting->section, whole ? "" : ".",
                   setting->key);
    if (declares(name))
        return declare(&reading->parameters, name, setting->value, error);
    struct kerb_parameter parameter;
    if (!kerb_parameters_find(&reading->parameters, name, &parameter, error))
        return false;
    size_t place = parameter.offset / sizeof(double);
    if (place >= reading->lines.count && !KERB_RESIZE(reading->lines, place + 1))
        return KERB_NO_MEMORY(error);
    unsigned long *line = &reading->lines.items[place];
    if (*line != 0)
        return KERB_FAIL(error, "%s is already set on line %lu: keep one of the two", parameter.name, *line);
    *line = setting->line;
    return set_from_text(&reading->parameters, &parameter, setting->value, error);
}

bool kerb_parameters_read(struct kerb_parameters *parameters, const char *path,
                          struct kerb_warnings *warnings, struct kerb_error *error)
{
    struct reading reading = {0};
    bool ok = (kerb_parameters_copy(&reading.parameters, parameters) || KERB_NO_MEMORY(error)) &&
              kerb_settings_read(path, take_setting, &reading, warnings, error);
    free(reading.lines.items);
    kerb_parameters_free(ok ? parameters : &reading.parameters);
    if (ok)
        *parameters = reading.parameters;
    return ok;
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
    *misused = sources->assignment_count > 0;
    return kerb_types_check(parameters, error);
}

/* The user's type whose first parameter this is, or NULL. */
static const struct kerb_vehicle_parameters *type_begun(const struct kerb_parameters *parameters,
                                                        const struct kerb_parameter *parameter)
{
    const size_t size = sizeof(struct kerb_vehicle_parameters);
    size_t offset = parameter->offset - sizeof *parameters;
    return parameter->offset >= sizeof *parameters &&
                   offset % size == offsetof(struct kerb_vehicle_parameters, share)
               ? &parameters->user_types.items[offset / size]
               : NULL;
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
                "# Each driver's own KEY is drawn evenly from within KEY_spread of KEY.\n"
                "# To add a type of vehicle, write [type NAME], then class = car, truck, bus or bicycle, "
                "then its keys.\n",
                file);
    struct kerb_parameter last = {0};
    struct kerb_parameter parameter;
    for (uint32_t i = 0; kerb_parameters_describe(parameters, i, &parameter); i++) {
        size_t section = strcspn(parameter.name, ".");
        const struct kerb_vehicle_parameters *type = type_begun(parameters, &parameter);
        if (type)
            (void)fprintf(file, "\n[type %s]\nclass = %s\n", type->name, kerb_kind_name(type->kind));
        else if (strncmp(parameter.name, last.name, section + 1) != 0)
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
    for (uint32_t i = 0; kerb_parameters_describe(parameters, i, &parameter); i++) {
        const struct kerb_vehicle_parameters *type = type_begun(parameters, &parameter);
        if (type) {
            (void)fprintf(file, "%stype.%s.class=%s", separator, type->name, kerb_kind_name(type->kind));
            separator = " ";
        }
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
