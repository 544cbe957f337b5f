/* They are kept as a JSON object, which is an ordered hash table, from each name to [value, origin]. */
#include "models/parameters/junction_values.h"

#include "base/text/decimal.h"
#include "base/text/spelling.h"
#include "base/text/text.h"
#include "net/junction_names.h"

#include <jansson.h>
#include <string.h>
#include <strings.h>

static const char prefix[] = "junction";
static const char joints[] = ". \t"; /* after the prefix, and after the word that follows it */

const char kerb_junction_heading_advice[] =
    "one junction is [junction node ID], [junction lonlat LON LAT] or [junction xy X Y]";
static const char name_advice[] =
    "a value for one junction is named as in junction.node.123.follow_up.roundabout, "
    "or with lonlat.LON,LAT or xy.X,Y in place of node.123";

bool kerb_names_a_junction(const char *text)
{
    if (strncasecmp(text, prefix, strlen(prefix)) != 0)
        return false;
    text += strlen(prefix);
    /* The general section of that name has keys of one word. */
    return *text == ' ' || *text == '\t' || (*text == '.' && strpbrk(text + 1, joints));
}

/* Whether an id would come back unchanged from a heading. */
static bool suits_a_heading(const char *id)
{
    for (const char *at = id; *at; at++)
        if ((unsigned char)*at < ' ' || strchr("]=", *at) ||
            (strchr("#;", *at) && (at == id || at[-1] == ' ')))
            return false;
    json_t *utf8 = json_string(id);
    json_decref(utf8);
    return utf8 && !strstr(id, KERB_NO_BREAK_SPACE);
}

/* `text` is what follows the prefix, and is overwritten. Spells the name in one way, and begins `name`. */
static bool parse_junction(struct kerb_junction_value *own, char *text, const char *advice,
                           struct kerb_error *error)
{
    text += strspn(text, joints);
    char *joint = strpbrk(text, joints);
    if (joint)
        *joint = ' ';
    struct kerb_junction_name name;
    if (!kerb_junction_name_parse(&name, kerb_text_trim(text), advice, error))
        return false;
    char place[2 * KERB_DECIMAL_SIZE];
    (void)snprintf(place, sizeof place, "%s,%s", kerb_decimal_of(name.point.x).text,
                   kerb_decimal_of(name.point.y).text);
    const char *word = kerb_naming_words[name.naming];
    const char *rest = name.naming == KERB_BY_NODE ? name.id : place;
    int room = (int)(sizeof own->junction - 1 - strlen(word) - 1);
    if (strlen(rest) > (size_t)room && name.naming != KERB_BY_NODE)
        return KERB_FAIL(error, "a place may have at most %d bytes: give fewer digits", room);
    if (strlen(rest) > (size_t)room || !suits_a_heading(rest))
        return KERB_FAIL(
            error,
            "an id of over %d bytes, or with ], = or a comment in it, cannot stand in a heading: "
            "name this junction by lonlat or xy",
            room);
    (void)snprintf(own->name, sizeof own->name, "%s.%s.%.*s.", prefix, word, room, rest);
    place[strcspn(place, ",")] = ' ';
    (void)snprintf(own->junction, sizeof own->junction, "%s %.*s", word, room, rest);
    return true;
}

static bool find_key(const char *key, struct kerb_parameter *parameter, struct kerb_error *error)
{
    for (uint32_t i = 0; kerb_gap_parameter_describe(i, parameter); i++)
        if (strcasecmp(key, parameter->name) == 0)
            return true;
    struct kerb_parameter nearest = {0};
    uint32_t least = UINT32_MAX;
    for (uint32_t i = 0; kerb_gap_parameter_describe(i, parameter); i++) {
        uint32_t distance = kerb_spelling_distance(key, strchr(key, '.') ? parameter->name
                                                                         : strchr(parameter->name, '.') + 1);
        if (distance < least) {
            least = distance;
            nearest = *parameter;
        }
    }
    return KERB_FAIL(error,
                     "\"%.*s\" cannot be set for one junction, which has only critical_gap.KEY and "
                     "follow_up.KEY: the nearest is %s",
                     KERB_QUOTED(key), nearest.name);
}

bool kerb_gap_values_parse(struct kerb_gap_values *values, const char *key, const char *value,
                           struct kerb_error *error)
{
    struct kerb_parameter parameter;
    size_t length = strlen(key);
    *values = (struct kerb_gap_values){0};
    if (!kerb_decimal_parse(value, '.', &values->value, error))
        return KERB_FAIL_WITHIN(error, "%.*s", KERB_QUOTED(key));
    for (uint32_t i = 0; kerb_gap_parameter_describe(i, &parameter); i++) {
        if (strncasecmp(parameter.name, key, length) != 0 || !strchr(".", parameter.name[length]))
            continue;
        if (!kerb_parameter_allows(&parameter, values->value, error))
            return false;
        values->numbers |= 1U << i;
    }
    return values->numbers || find_key(key, &parameter, error);
}

/* Cuts SECTION.KEY off the end of a whole name, and returns it. NULL if there is none. */
static const char *cut_key(char *name)
{
    char *at = strrchr(name, '.');
    while (at && at > name && *--at != '.')
        ;
    if (!at || at == name)
        return NULL;
    *at = '\0';
    return at + 1;
}

bool kerb_junction_value_parse(struct kerb_junction_value *own, const char *heading, const char *name,
                               struct kerb_error *error)
{
    char text[sizeof error->message];
    (void)snprintf(text, sizeof text, "%s", (heading ? heading : name) + strlen(prefix));
    *own->junction = '\0';
    const char *key = heading ? name : cut_key(text);
    if (!key)
        return KERB_FAIL(error, "%s", name_advice);
    if (!parse_junction(own, text, heading ? kerb_junction_heading_advice : name_advice, error) ||
        !find_key(key, &own->parameter, error))
        return false;
    size_t used = strlen(own->name);
    (void)snprintf(own->name + used, sizeof own->name - used, "%s", own->parameter.name);
    return true;
}

bool kerb_junction_value_set(struct kerb_parameters *parameters, const struct kerb_junction_value *own,
                             double value, const char *origin, struct kerb_error *error)
{
    if (!kerb_parameter_allows(&own->parameter, value, error))
        return false;
    if (!parameters->junction_values)
        parameters->junction_values = json_object();
    json_t *values = parameters->junction_values;
    (void)json_object_del(values, own->name);
    if (json_object_size(values) >= KERB_MOST_JUNCTION_VALUES)
        return KERB_FAIL(error, "at most %d values may be set for single junctions",
                         KERB_MOST_JUNCTION_VALUES);
    return json_object_set_new_nocheck(values, own->name,
                                       json_pack("[fo]", value, json_string_nocheck(origin))) == 0 ||
           KERB_NO_MEMORY(error);
}

bool kerb_junction_value_next(const struct kerb_parameters *parameters, struct kerb_junction_value *own)
{
    json_t *values = parameters->junction_values;
    own->cursor = own->cursor ? json_object_iter_next(values, own->cursor) : json_object_iter(values);
    struct kerb_error unused;
    if (!own->cursor || !kerb_junction_value_parse(own, NULL, json_object_iter_key(own->cursor), &unused))
        return false;
    const json_t *entry = json_object_iter_value(own->cursor);
    own->value = json_real_value(json_array_get(entry, 0));
    own->origin = json_string_value(json_array_get(entry, 1));
    return true;
}

void kerb_junction_values_write(FILE *file, const struct kerb_parameters *parameters)
{
    char last[KERB_JUNCTION_NAME_SIZE] = "";
    for (struct kerb_junction_value own = {0}; kerb_junction_value_next(parameters, &own);) {
        if (strcmp(own.junction, last) != 0)
            (void)fprintf(file, "\n[%s %s]\n", prefix, own.junction);
        (void)fprintf(file, "%s = %s\n", own.parameter.name, kerb_decimal_of(own.value).text);
        memcpy(last, own.junction, sizeof last);
    }
}
