/* Finds a parameter by its name, or the one that was meant. */
#include "models/parameters/names.h"

#include "base/text/spelling.h"
#include "base/text/text.h"
#include "models/parameters/junction_values.h"
#include "models/parameters/types.h"

#include <string.h>
#include <strings.h>

struct kerb_name_parts kerb_name_parts(const char *name)
{
    const size_t word = strlen("type");
    const char *dot = strrchr(name, '.');
    struct kerb_name_parts parts = {.key = dot ? dot + 1 : name};
    parts.of_type =
        dot && dot > name + word && strncasecmp(name, "type", word) == 0 && strchr(". ", name[word]);
    if (parts.of_type)
        name += word + 1 + strspn(name + word + 1, " ");
    if (dot)
        (void)snprintf(parts.section, sizeof parts.section, "%.*s", (int)(dot - name), name);
    return parts;
}

/* Among the parameters of one type, or among all if that is KERB_NONE. */
static bool describe(const struct kerb_parameters *parameters, uint32_t type, uint32_t number,
                     struct kerb_parameter *parameter)
{
    return type == KERB_NONE ? kerb_parameters_describe(parameters, number, parameter)
                             : kerb_type_describe(parameters, type, number, parameter);
}

bool kerb_parameters_find(const struct kerb_parameters *parameters, const char *name,
                          struct kerb_parameter *parameter, struct kerb_error *error)
{
    struct kerb_name_parts parts = kerb_name_parts(name);
    uint32_t type = kerb_type_named(parameters, parts.section);
    if (parts.of_type && !kerb_type_find(parameters, parts.section, &type, error)) {
        size_t used = strlen(error->message);
        (void)snprintf(error->message + used, sizeof error->message - used,
                       ", and a new one starts with its class, as in type.coach.class=bus");
        return false;
    }
    /* A name without its section is most like one with the same key. */
    bool by_key = type != KERB_NONE || parts.key == name;
    for (uint32_t i = 0; describe(parameters, type, i, parameter); i++)
        if (type != KERB_NONE ? strcasecmp(parts.key, strchr(parameter->name, '.') + 1) == 0
                              : strcasecmp(name, parameter->name) == 0)
            return true;
    struct kerb_parameter nearest = {0};
    uint32_t least = UINT32_MAX;
    for (uint32_t i = 0; describe(parameters, type, i, parameter); i++) {
        uint32_t distance = by_key ? kerb_spelling_distance(parts.key, strchr(parameter->name, '.') + 1)
                                   : kerb_spelling_distance(name, parameter->name);
        if (distance < least) {
            least = distance;
            nearest = *parameter;
        }
    }
    return KERB_FAIL(error, "there is no parameter \"%.*s\": the nearest is %s", KERB_QUOTED(name),
                     nearest.name);
}

bool kerb_parameter_find(const char *name, struct kerb_parameter *parameter, struct kerb_error *error)
{
    struct kerb_parameters defaults = kerb_default_parameters();
    return kerb_parameters_find(&defaults, name, parameter, error);
}

bool kerb_parameters_set(struct kerb_parameters *parameters, const char *name, double value,
                         struct kerb_error *error)
{
    struct kerb_junction_value own;
    if (kerb_names_a_junction(name))
        return kerb_junction_value_parse(&own, NULL, name, error) &&
               kerb_junction_value_set(parameters, &own, value, "", error);
    struct kerb_parameter parameter;
    return kerb_parameters_find(parameters, name, &parameter, error) &&
           kerb_parameter_set(parameters, &parameter, value, error);
}
