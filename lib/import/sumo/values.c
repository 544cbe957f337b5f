#include "import/sumo/values.h"

#include "base/text/text.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t hash_of(const char *id, size_t length)
{
    uint64_t hash = length;
    for (size_t i = 0; i < length; i++)
        hash = (hash ^ (uint8_t)id[i]) * UINT64_C(0x100000001b3);
    return hash;
}

/* Texts with one hash have the keys that follow it. Leaves the text's key, or the first that is free. */
static uint32_t look_up(const struct kerb_sumo_ids *ids, const char *id, size_t length, uint64_t *key)
{
    for (*key = hash_of(id, length);; ++*key) {
        uint32_t index = kerb_id_map_find(&ids->hashes, (int64_t)*key);
        if (index == KERB_NONE ||
            (strncmp(kerb_sumo_id(ids, index), id, length) == 0 && !kerb_sumo_id(ids, index)[length]))
            return index;
    }
}

uint32_t kerb_sumo_ids_find(const struct kerb_sumo_ids *ids, const char *id, size_t length)
{
    uint64_t key;
    return look_up(ids, id, length, &key);
}

bool kerb_sumo_ids_add(struct kerb_sumo_ids *ids, const char *id, uint32_t *index)
{
    uint64_t key;
    size_t length = strlen(id);
    *index = look_up(ids, id, length, &key);
    if (*index != KERB_NONE)
        return true;
    *index = ids->offsets.count;
    uint32_t offset = ids->bytes.count;
    if (!KERB_RESIZE(ids->bytes, offset + length + 1) || !KERB_PUSH(ids->offsets, offset))
        return false;
    memcpy(ids->bytes.items + offset, id, length + 1);
    return kerb_id_map_add(&ids->hashes, (int64_t)key, index);
}

void kerb_sumo_ids_free(struct kerb_sumo_ids *ids)
{
    kerb_id_map_free(&ids->hashes);
    free(ids->offsets.items);
    free(ids->bytes.items);
    *ids = (struct kerb_sumo_ids){0};
}

const char *kerb_sumo_required(const struct kerb_xml_element *element, const char *name,
                               struct kerb_error *error)
{
    const char *text = kerb_xml_text(element, name);
    if (text && *text)
        return text;
    kerb_error_set(error, "the <%.40s> has no %s", element->name, name);
    return NULL;
}

static bool read_clock(const char *text, double *seconds)
{
    static const double units[] = {24, 60, 60}; /* hours in a day, and so on */
    uint32_t colons = 0;
    for (const char *at = text; *at; at++)
        colons += *at == ':';
    if (colons == 1 || colons > KERB_COUNT_OF(units))
        return false;
    double sign = *text == '-' ? -1 : 1;
    text += *text == '-';
    *seconds = 0;
    for (;; colons--) {
        struct kerb_xml_span part = {text, strcspn(text, ":")};
        double value;
        if (!kerb_xml_decimal(part, &value) || value < 0)
            return false;
        *seconds += sign * value;
        if (colons == 0)
            return true;
        *seconds *= units[KERB_COUNT_OF(units) - colons];
        text += part.length + 1;
    }
}

static bool read_value(const struct kerb_xml_element *element, const char *name, bool is_time, double low,
                       double high, double *value, struct kerb_error *error)
{
    const char *text = kerb_xml_text(element, name);
    if (!text)
        return true;
    const char *rest = text;
    struct kerb_xml_span word = kerb_sumo_word(&rest);
    if (!(is_time && strchr(text, ':') ? read_clock(text, value)
                                       : kerb_xml_decimal(word, value) && !kerb_sumo_word(&rest).length))
        return KERB_FAIL(error, "the %s of the <%.40s> is no %s: \"%.*s\"", name, element->name,
                         is_time ? "time" : "number", KERB_QUOTED(text));
    return (*value >= low && *value <= high) ||
           KERB_FAIL(error, "the %s of the <%.40s> is %.*s, and must be from %g to %g", name, element->name,
                     KERB_QUOTED(text), low, high);
}

bool kerb_sumo_number(const struct kerb_xml_element *element, const char *name, double low, double high,
                      double *value, struct kerb_error *error)
{
    return read_value(element, name, false, low, high, value, error);
}

bool kerb_sumo_time(const struct kerb_xml_element *element, const char *name, double low, double high,
                    double *value, struct kerb_error *error)
{
    return read_value(element, name, true, low, high, value, error);
}

bool kerb_sumo_is_true(const struct kerb_xml_element *element, const char *name)
{
    const char *text = kerb_xml_text(element, name);
    return text && (kerb_xml_is(text, "true") || kerb_xml_is(text, "yes") || kerb_xml_is(text, "on") ||
                    kerb_xml_is(text, "x") || strcmp(text, "1") == 0);
}

struct kerb_xml_span kerb_sumo_word(const char **list)
{
    const char *start = *list;
    while (*start && (unsigned char)*start <= ' ')
        start++;
    const char *end = start;
    while ((unsigned char)*end > ' ')
        end++;
    *list = end;
    return (struct kerb_xml_span){start, (size_t)(end - start)};
}

#define NO_KIND KERB_KIND_COUNT
#define DELIVERY KERB_KIND_COUNT /* its place below */

/* The first of each kind are in the order of the kinds, and decide where that kind may go. */
static const struct {
    const char *name;
    enum kerb_kind kind;
} classes[] = {
    {"passenger", KERB_CAR},
    {"truck", KERB_TRUCK},
    {"bus", KERB_BUS},
    {"bicycle", KERB_BICYCLE},
    {"pedestrian", KERB_PEDESTRIAN},
    {"delivery", KERB_TRUCK},
    {"trailer", KERB_TRUCK},
    {"coach", KERB_BUS},
    {"private", KERB_CAR},
    {"emergency", KERB_CAR},
    {"authority", KERB_CAR},
    {"army", KERB_CAR},
    {"vip", KERB_CAR},
    {"hov", KERB_CAR},
    {"taxi", KERB_CAR},
    {"motorcycle", KERB_CAR},
    {"moped", KERB_CAR},
    {"evehicle", KERB_CAR},
    {"custom1", KERB_CAR},
    {"custom2", KERB_CAR},
    {"scooter", KERB_BICYCLE},
    {"wheelchair", KERB_PEDESTRIAN},
    {"tram", NO_KIND},
    {"rail_urban", NO_KIND},
    {"rail", NO_KIND},
    {"rail_electric", NO_KIND},
    {"rail_fast", NO_KIND},
    {"subway", NO_KIND},
    {"cable_car", NO_KIND},
    {"ship", NO_KIND},
    {"aircraft", NO_KIND},
    {"drone", NO_KIND},
    {"container", NO_KIND},
};

static bool is_word(struct kerb_xml_span span, const char *word)
{
    return span.length > 0 && *span.start == *word && strncmp(span.start, word, span.length) == 0 &&
           !word[span.length];
}

uint64_t kerb_sumo_class(struct kerb_xml_span name)
{
    for (uint32_t i = 0; i < KERB_COUNT_OF(classes); i++)
        if (is_word(name, classes[i].name))
            return UINT64_C(1) << i;
    return is_word(name, "all") || is_word(name, "ignoring") ? UINT64_MAX : 0;
}

enum kerb_kind kerb_sumo_kind(uint64_t set)
{
    for (uint32_t i = 0; i < KERB_COUNT_OF(classes); i++)
        if (set >> i & 1)
            return classes[i].kind;
    return NO_KIND;
}

bool kerb_sumo_has_rail(uint64_t set)
{
    for (uint32_t i = 0; i < KERB_COUNT_OF(classes); i++)
        if (set >> i & 1 && (strncmp(classes[i].name, "rail", strlen("rail")) == 0 ||
                             strcmp(classes[i].name, "tram") == 0 || strcmp(classes[i].name, "subway") == 0))
            return true;
    return false;
}

unsigned kerb_sumo_access(uint64_t set, unsigned *local)
{
    unsigned kinds = set & KERB_ALL_KINDS;
    *local = set >> DELIVERY & 1 ? KERB_KIND_BIT(KERB_TRUCK) & ~kinds : 0;
    return kinds | *local;
}

void kerb_sumo_omit_many(struct kerb_sumo_omissions *omissions, uint64_t count, const char *what)
{
    uint32_t i = 0;
    while (i < omissions->count &&
           strncmp(omissions->items[i].what, what, sizeof omissions->items->what - 1) != 0)
        i++;
    if (i >= KERB_SUMO_MOST_OMISSIONS - 1) {
        i = KERB_SUMO_MOST_OMISSIONS - 1;
        what = "other things";
    }
    if (i == omissions->count)
        (void)snprintf(omissions->items[omissions->count++].what, sizeof omissions->items->what, "%s", what);
    omissions->items[i].count += count;
}

void kerb_sumo_omit(struct kerb_sumo_omissions *omissions, const char *format, ...)
{
    char what[sizeof omissions->items->what];
    va_list values;
    va_start(values, format);
    (void)vsnprintf(what, sizeof what, format, values);
    va_end(values);
    kerb_sumo_omit_many(omissions, 1, what);
}

void kerb_sumo_describe_omissions(const struct kerb_sumo_omissions *omissions, char *text, size_t size)
{
    size_t used = 0;
    *text = '\0';
    for (uint32_t i = 0; i < omissions->count && used < size; i++)
        used += (size_t)snprintf(text + used, size - used, "%s %s (%" PRIu64 ")",
                                 i ? "," : "left out:", omissions->items[i].what, omissions->items[i].count);
}
