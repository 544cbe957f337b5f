/* A cell lists stops between bars. Each is a stop's id or name, or a point, and then perhaps "parked",
 * "for SECONDS" and "until TIME". It is read from the right, since a name may have any words in it. */
#include "demand/halts.h"

#include "base/limits.h"
#include "base/text/clock.h"
#include "base/text/decimal.h"
#include "base/text/text.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static int by_name(const void *first, const void *second)
{
    const struct kerb_named_stop *a = first;
    const struct kerb_named_stop *b = second;
    int order = strcmp(a->name, b->name);
    if (order != 0 || a->is_id != b->is_id)
        return order != 0 ? order : b->is_id - a->is_id;
    return (a->stop > b->stop) - (a->stop < b->stop);
}

static bool list_stops(struct kerb_draft *draft)
{
    for (uint32_t i = 0; i < draft->graph->stops.count; i++) {
        const struct kerb_stop *stop = &draft->graph->stops.items[i];
        if ((stop->id && !KERB_PUSH(draft->named_stops, (struct kerb_named_stop){stop->id, i, true})) ||
            (stop->name && !KERB_PUSH(draft->named_stops, (struct kerb_named_stop){stop->name, i, false})))
            return false;
    }
    if (draft->named_stops.count > 0)
        qsort(draft->named_stops.items, draft->named_stops.count, sizeof *draft->named_stops.items, by_name);
    return true;
}

/* Those with that id; or if there are none, those with that name. */
static void find_stops(const struct kerb_draft *draft, const char *name, struct kerb_halt *halt)
{
    const struct kerb_named_stop *stops = draft->named_stops.items;
    uint32_t first = 0;
    for (uint32_t end = draft->named_stops.count; first < end;) {
        uint32_t middle = first + (end - first) / 2;
        if (strcmp(stops[middle].name, name) < 0)
            first = middle + 1;
        else
            end = middle;
    }
    halt->first_stop = first;
    for (uint32_t i = first; i < draft->named_stops.count && halt->stop_count < KERB_MOST_ROUTE_ENDS &&
                             strcmp(stops[i].name, name) == 0 && stops[i].is_id == stops[first].is_id;
         i++)
        halt->stop_count++;
}

static bool read_number(const char *text, double *value)
{
    struct kerb_error unused;
    return kerb_decimal_parse(text, strchr(text, ',') ? ',' : '.', value, &unused);
}

/* Cuts "KEYWORD TIME" from the end of an entry. False if that is not how it ends. */
static bool cut_time(char *entry, const char *keyword, double *seconds)
{
    size_t length = strlen(keyword);
    for (char *at = entry + strlen(entry); at > entry; at--) {
        if (strncasecmp(at, keyword, length) != 0)
            continue;
        const char *time = at + length + strspn(at + length, " ");
        if (!(strchr(time, ':') ? kerb_clock_parse(time, seconds) : read_number(time, seconds)))
            return false;
        *at = '\0';
        (void)kerb_text_trim(entry);
        return true;
    }
    return false;
}

static bool cut_word(char *entry, const char *word)
{
    size_t length = strlen(entry);
    if (length <= strlen(word) || strcasecmp(entry + length - strlen(word), word) != 0)
        return false;
    entry[length - strlen(word)] = '\0';
    (void)kerb_text_trim(entry);
    return true;
}

static bool read_point(char *text, struct kerb_vec *point)
{
    char *space = strchr(text, ' ');
    if (!space)
        return false;
    *space = '\0';
    bool ok = read_number(text, &point->x) && read_number(space + 1 + strspn(space + 1, " "), &point->y) &&
              kerb_max(fabs(point->x), fabs(point->y)) <= KERB_FARTHEST;
    *space = ' ';
    return ok;
}

static bool read_halt(struct kerb_draft *draft, char *entry, double usual_dwell, struct kerb_error *error)
{
    double until = 0;
    double dwell = 0;
    bool timed = cut_time(entry, " until ", &until);
    bool lasts = cut_time(entry, " for ", &dwell);
    timed = timed || cut_time(entry, " until ", &until);
    if (kerb_min(until, dwell) < 0 || kerb_max(until, dwell) > KERB_LATEST_DEPARTURE)
        return KERB_FAIL(error, "a time at \"%.*s\" is out of range: give 0 to %d s", KERB_QUOTED(entry),
                         KERB_LATEST_DEPARTURE);
    struct kerb_halt halt = {until, (float)(lasts || timed ? dwell : usual_dwell),
                             .point = draft->demand->vias.count};
    find_stops(draft, entry, &halt);
    halt.parked = halt.stop_count == 0 && cut_word(entry, " parked");
    if (halt.parked)
        find_stops(draft, entry, &halt);
    struct kerb_vec point = {0, 0};
    if (halt.stop_count == 0 && !read_point(entry, &point))
        return KERB_FAIL(
            error,
            "\"%.*s\" is no point, nor the id or name of a stop on this network: write each stop as in "
            "\"Town Hall for 20 until 8:05|15.61 48.41 for 30\"",
            KERB_QUOTED(entry));
    return ((halt.stop_count > 0 || KERB_PUSH(draft->demand->vias, point)) &&
            KERB_PUSH(draft->halts, halt)) ||
           KERB_NO_MEMORY(error);
}

bool kerb_draft_read_halts(struct kerb_draft *draft, const char *cell, const struct kerb_trip *trip,
                           struct kerb_error *error)
{
    const double brief_halt = 20; /* s, for a type that has no dwell time */
    double dwell = trip->kind == KERB_PEDESTRIAN ? 0 : kerb_trip_vehicle(draft->demand, trip)->dwell;
    char *copy = strdup(cell);
    bool ok = (copy && (draft->named_stops.count > 0 || list_stops(draft))) || KERB_NO_MEMORY(error);
    char *rest = NULL;
    for (char *entry = ok ? strtok_r(copy, "|", &rest) : NULL; ok && entry;
         entry = strtok_r(NULL, "|", &rest)) {
        entry = kerb_text_trim(entry);
        ok = !*entry || read_halt(draft, entry, dwell > 0 ? dwell : brief_halt, error);
    }
    free(copy);
    return ok;
}
