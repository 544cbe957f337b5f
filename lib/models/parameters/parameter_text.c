/* Parameters as text: files and assignments. A name is SECTION.KEY in both, and what is written reads back.
 */
#include "base/array.h"
#include "base/files/input.h"
#include "base/text/decimal.h"
#include "base/text/settings_file.h"
#include "base/text/text.h"
#include "models/parameters/junction_values.h"
#include "models/parameters/names.h"
#include "models/parameters/types.h"

#include <errno.h>
#include <jansson.h>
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

static bool set_for_junction(struct kerb_parameters *parameters, const struct kerb_junction_value *own,
                             const char *text, const char *origin, struct kerb_error *error)
{
    double value = 0;
    return (kerb_decimal_parse(text, '.', &value, error) ||
            KERB_FAIL_WITHIN(error, "%s", own->parameter.name)) &&
           kerb_junction_value_set(parameters, own, value, origin, error);
}

static bool assign(struct kerb_parameters *parameters, const char *name, const char *value,
                   struct kerb_error *error)
{
    struct kerb_junction_value own;
    struct kerb_parameter parameter;
    if (kerb_names_a_junction(name))
        return kerb_junction_value_parse(&own, NULL, name, error) &&
               set_for_junction(parameters, &own, value, "", error);
    return declares(name) ? declare(parameters, name, value, error)
                          : kerb_parameters_find(parameters, name, &parameter, error) &&
                                set_from_text(parameters, &parameter, value, error);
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
    bool ok = assign(parameters, kerb_text_trim(name), kerb_text_trim(value), error);
    free(name);
    return ok;
}

struct reading {
    struct kerb_parameters parameters;
    struct KERB_ARRAY(unsigned long) lines; /* by a parameter's offset in doubles: where it was set, or 0 */
    json_t *junction_lines;                 /* the same by the name of a junction's value */
    const char *name;                       /* of the file */
};

static bool take_for_junction(struct reading *reading, const struct kerb_setting *setting,
                              struct kerb_error *error)
{
    struct kerb_junction_value own;
    if (!kerb_junction_value_parse(&own, kerb_names_a_junction(setting->key) ? NULL : setting->section,
                                   setting->key, error)) {
        if (!*own.junction && !kerb_names_a_junction(setting->key))
            *setting->blamed_line = setting->section_line;
        return false;
    }
    const json_t *line = json_object_get(reading->junction_lines, own.name);
    if (line)
        return KERB_FAIL(error, "%s is already set for this junction on line %lu: keep one of the two",
                         own.parameter.name, (unsigned long)json_integer_value(line));
    if (json_object_set_new_nocheck(reading->junction_lines, own.name,
                                    json_integer((json_int_t)setting->line)) != 0)
        return KERB_NO_MEMORY(error);
    char origin[sizeof error->message];
    (void)snprintf(origin, sizeof origin, "%s: line %lu", reading->name, setting->line);
    return set_for_junction(&reading->parameters, &own, setting->value, origin, error);
}

/* A whole name may stand under any heading. But a gap under one that is no section was meant for a junction,
 * and must not change all the others. */
static bool is_astray(const struct kerb_parameters *parameters, const struct kerb_parameter *parameter,
                      const char *heading)
{
    size_t length = strlen(heading);
    if (length == 0 ||
        parameter->offset - offsetof(struct kerb_parameters, gaps) >= sizeof parameters->gaps ||
        strncasecmp(heading, "type ", strlen("type ")) == 0)
        return false;
    struct kerb_parameter other;
    for (uint32_t i = 0; kerb_parameters_describe(parameters, i, &other); i++)
        if (strncasecmp(other.name, heading, length) == 0 && other.name[length] == '.')
            return false;
    return true;
}

static bool take_setting(void *context, const struct kerb_setting *setting, struct kerb_error *error)
{
    struct reading *reading = context;
    if (kerb_names_a_junction(setting->section) || kerb_names_a_junction(setting->key))
        return take_for_junction(reading, setting, error);
    char name[sizeof error->message];
    bool whole = *setting->section == '\0' || strchr(setting->key, '.');
    (void)snprintf(name, sizeof name, "%s%s%s", whole ? "" : setting->section, whole ? "" : ".",
                   setting->key);
    if (declares(name))
        return declare(&reading->parameters, name, setting->value, error);
    struct kerb_parameter parameter;
    if (!kerb_parameters_find(&reading->parameters, name, &parameter, error))
        return false;
    if (is_astray(&reading->parameters, &parameter, setting->section)) {
        *setting->blamed_line = setting->section_line;
        return KERB_FAIL(error, "there is no section [%s]: %s", setting->section,
                         kerb_junction_heading_advice);
    }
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
    struct reading reading = {.junction_lines = json_object(),
                              .name = kerb_path_is_standard(path) ? "standard input" : path};
    bool ok = ((kerb_parameters_copy(&reading.parameters, parameters) && reading.junction_lines) ||
               KERB_NO_MEMORY(error)) &&
              kerb_settings_read(path, take_setting, &reading, warnings, error);
    free(reading.lines.items);
    json_decref(reading.junction_lines);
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
                "then its keys.\n"
                "# For one junction, write [junction node ID], then any critical_gap.KEY or follow_up.KEY.\n",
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
    kerb_junction_values_write(file, parameters);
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
    for (struct kerb_junction_value own = {0}; kerb_junction_value_next(parameters, &own); separator = " ")
        (void)fprintf(file, "%s%s=%s", separator, own.name, kerb_decimal_of(own.value).text);
    bool written = !ferror(file);
    if (fclose(file) == 0 && written)
        return text;
    free(text);
    return NULL;
}
