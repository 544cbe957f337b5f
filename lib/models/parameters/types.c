#include "models/parameters/types.h"

#include "base/text/spelling.h"
#include "base/text/text.h"

#include <string.h>

static const double shortest_part = 1; /* m: of a wheelbase, and of the leading unit ahead of the trailer */

static int folded(char letter)
{
    if (letter == ' ' || letter == '-')
        return '_';
    return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter;
}

/* Whether `text` is the name, up to its end or to a dot. */
static bool is_named(const char *text, const char *name)
{
    for (; *name && folded(*text) == folded(*name); text++)
        name++;
    return !*name && (!*text || *text == '.');
}

uint32_t kerb_type_named(const struct kerb_parameters *parameters, const char *name)
{
    for (uint32_t type = strchr(name, '.') ? 0 : kerb_type_count(parameters); type-- > 0;)
        if (is_named(name, kerb_type_at(parameters, type)->name))
            return type;
    return KERB_NONE;
}

bool kerb_type_find(const struct kerb_parameters *parameters, const char *name, uint32_t *type,
                    struct kerb_error *error)
{
    *type = kerb_type_named(parameters, name);
    if (*type != KERB_NONE)
        return true;
    const char *nearest = NULL;
    uint32_t least = UINT32_MAX;
    for (uint32_t i = 0; i < kerb_type_count(parameters); i++) {
        uint32_t distance = kerb_spelling_distance(name, kerb_type_at(parameters, i)->name);
        if (distance < least) {
            least = distance;
            nearest = kerb_type_at(parameters, i)->name;
        }
    }
    return KERB_FAIL(error, "there is no type \"%.*s\": the nearest is %s", KERB_QUOTED(name), nearest);
}

static bool is_well_spelt(const char *name)
{
    const char *at = name;
    while (*at && !kerb_text_control_length(at)) {
        int letter = folded(*at);
        bool plain = (letter >= 'a' && letter <= 'z') || (letter >= '0' && letter <= '9') ||
                     (letter == '_' && at > name);
        size_t length = plain ? 1 : kerb_text_sequence_length((const unsigned char *)at);
        if (length == 0)
            break;
        at += length;
    }
    return !*at && at > name && at - name <= KERB_LONGEST_TYPE_NAME;
}

static bool is_a_section(const char *name)
{
    struct kerb_parameter parameter;
    for (uint32_t i = 0; kerb_parameter_describe(i, &parameter); i++)
        if (is_named(parameter.name, name))
            return true;
    return is_named(name, "type");
}

bool kerb_type_add(struct kerb_parameters *parameters, const char *name, uint32_t model,
                   struct kerb_error *error)
{
    if (!is_well_spelt(name))
        return KERB_FAIL(error,
                         "\"%.*s\" cannot name a type: start with a letter or a digit, and go on with those, "
                         "- and _, up to %d bytes",
                         KERB_QUOTED(name), KERB_LONGEST_TYPE_NAME);
    if (is_a_section(name) || kerb_type_named(parameters, name) != KERB_NONE)
        return KERB_FAIL(error, "%s already names some parameters: give the new type another name", name);
    struct kerb_vehicle_parameters type = *kerb_type_at(parameters, model);
    type.share = 0;
    memset(type.name, 0, sizeof type.name);
    for (size_t i = 0; name[i]; i++)
        type.name[i] = (char)(name[i] == ' ' ? '_' : name[i]);
    return KERB_PUSH(parameters->user_types, type) || KERB_NO_MEMORY(error);
}

void kerb_type_set(struct kerb_vehicle_parameters *type, const struct kerb_parameter *parameter, double value)
{
    size_t first = parameter->offset < sizeof(struct kerb_parameters)
                       ? offsetof(struct kerb_parameters, vehicles)
                       : sizeof(struct kerb_parameters);
    memcpy((char *)type + (parameter->offset - first) % sizeof *type, &value, sizeof value);
}

bool kerb_type_check(const struct kerb_vehicle_parameters *type, struct kerb_error *error)
{
    const char *name = type->name;
    if (!(type->hitch > 0))
        return true;
    if (type->hitch + shortest_part > type->length)
        return KERB_FAIL(error,
                         "%s.hitch is %g m, which leaves no trailer on a length of %g m: lessen it, or make "
                         "it 0 for a rigid body",
                         name, type->hitch, type->length);
    if (type->trailer_wheelbase < shortest_part || type->trailer_wheelbase > type->length - type->hitch)
        return KERB_FAIL(
            error, "%s.trailer_wheelbase is %g m: make it from %g m to the %g m that lie behind the hitch",
            name, type->trailer_wheelbase, shortest_part, type->length - type->hitch);
    if (type->trailer_overhang + shortest_part > type->hitch)
        return KERB_FAIL(error,
                         "%s.hitch is %g m: make it at least %g m more than the trailer_overhang of %g m",
                         name, type->hitch, shortest_part, type->trailer_overhang);
    return type->hitch + type->trailer_overhang <= type->length ||
           KERB_FAIL(error, "%s.trailer_overhang is %g m: make it at most the %g m that lie behind the hitch",
                     name, type->trailer_overhang, type->length - type->hitch);
}

bool kerb_types_check(const struct kerb_parameters *parameters, struct kerb_error *error)
{
    for (uint32_t i = 0; i < kerb_type_count(parameters); i++)
        if (!kerb_type_check(kerb_type_at(parameters, i), error))
            return false;
    return true;
}
