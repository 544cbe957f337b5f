#include "sim/core/core.h"

#include <stdlib.h>

static const double rounding = 1e-6; /* s */

static void keep_postponed(struct kerb_core *core, struct kerb_postponement postponement)
{
    struct kerb_departures *departures = &core->departures;
    if (departures->postponed.count == 0 || postponement.until < departures->next_release)
        departures->next_release = postponement.until;
    if (isfinite(postponement.until))
        core->trips.last_news = kerb_max(core->trips.last_news, postponement.until);
    kerb_got_memory(core, KERB_PUSH(departures->postponed, postponement));
}

/* True if a trip on roads must wait for one to open. */
static bool postpone(struct kerb_core *core, uint32_t trip)
{
    double until = kerb_diversion_plan(core, trip);
    if (until > core->now)
        keep_postponed(core, (struct kerb_postponement){until, trip});
    return until > core->now;
}

/* True if the trip need not wait in a line. */
static bool try_to_start(struct kerb_core *core, uint32_t trip)
{
    uint8_t name = core->trips.engines.items[trip];
    if (core->roadworks.any && trip < core->demand->trips.count) {
        const struct kerb_trip *own = &core->demand->trips.items[trip];
        if (name != KERB_ENGINE_COUNT && kerb_road_is_closed(core, own->kind, own->start.link) &&
            postpone(core, trip))
            return true;
    }
    return name == KERB_ENGINE_COUNT || core->engines[name]->calls->insert(core->engines[name], trip);
}

/* NULL for a trip that starts on no link. */
static uint32_t *lines_at_start(const struct kerb_core *core, uint32_t trip)
{
    uint32_t link =
        kerb_area_trip_at(core->demand, trip) ? KERB_NONE : core->demand->trips.items[trip].start.link;
    return link == KERB_NONE ? NULL : &core->departures.first_at_links[link];
}

static struct kerb_departure_line *find_line(const struct kerb_core *core, uint32_t trip)
{
    const uint32_t *first = lines_at_start(core, trip);
    for (uint32_t next = first ? *first : 0; next;) {
        struct kerb_departure_line *line = &core->departures.lines.items[next - 1];
        const struct kerb_trip *own = &core->demand->trips.items[trip];
        const struct kerb_trip *other = &core->demand->trips.items[line->first];
        if (other->start.position == own->start.position && other->lane == own->lane &&
            other->depart_lanes == own->depart_lanes)
            return line;
        next = line->next_at_link;
    }
    return NULL;
}

/* There must be room for it. */
static void add_line(struct kerb_core *core, uint32_t first, uint32_t last)
{
    struct kerb_departures *departures = &core->departures;
    uint32_t *at_link = lines_at_start(core, first);
    departures->lines.items[departures->lines.count++] =
        (struct kerb_departure_line){first, last, at_link ? *at_link : 0};
    if (at_link)
        *at_link = departures->lines.count;
}

static void retry_lines(struct kerb_core *core)
{
    struct kerb_departures *departures = &core->departures;
    uint32_t count = departures->lines.count;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t *at_link = lines_at_start(core, departures->lines.items[i].first);
        if (at_link)
            *at_link = 0;
    }
    departures->lines.count = 0;
    for (uint32_t i = 0; i < count; i++) {
        struct kerb_departure_line line = departures->lines.items[i];
        while (line.first != KERB_NONE && try_to_start(core, line.first))
            line.first = departures->behind.items[line.first];
        if (line.first != KERB_NONE)
            add_line(core, line.first, line.last);
    }
}

static void start_or_wait(struct kerb_core *core, uint32_t trip)
{
    struct kerb_departures *departures = &core->departures;
    if (core->roadworks.any && !kerb_area_trip_at(core->demand, trip) && postpone(core, trip))
        return;
    struct kerb_departure_line *line = find_line(core, trip);
    if ((!line && try_to_start(core, trip)) ||
        !kerb_got_memory(core, KERB_RESIZE(departures->behind, core->trips.engines.count)))
        return;
    departures->behind.items[trip] = KERB_NONE;
    if (line)
        line->last = departures->behind.items[line->last] = trip;
    else if (kerb_got_memory(core, KERB_RESERVE(departures->lines, (size_t)departures->lines.count + 1)))
        add_line(core, trip, trip);
}

static void release_postponed(struct kerb_core *core)
{
    struct kerb_departures *departures = &core->departures;
    uint32_t count = departures->postponed.count;
    bool all = departures->closures_changed;
    departures->closures_changed = false;
    if (!all && departures->next_release > core->now)
        return;
    departures->postponed.count = 0;
    for (uint32_t i = 0; i < count; i++) {
        struct kerb_postponement postponement = departures->postponed.items[i];
        if (all || postponement.until <= core->now)
            start_or_wait(core, postponement.trip);
        else
            keep_postponed(core, postponement);
    }
}

static bool is_due(const struct kerb_core *core, uint32_t trip, uint32_t end)
{
    return trip < end && kerb_trip_due(core->demand, trip) <= core->now + rounding;
}

static uint32_t end_off_road(const struct kerb_core *core)
{
    return core->trips.engines.count - core->departures.added.count;
}

bool kerb_departures_add(struct kerb_core *core, uint32_t trip)
{
    struct kerb_indices *added = &core->departures.added;
    if (!KERB_PUSH(*added, trip))
        return false;
    uint32_t place = added->count - 1;
    for (; place > core->departures.next_added &&
           kerb_trip_due(core->demand, added->items[place - 1]) > kerb_trip_due(core->demand, trip);
         place--)
        added->items[place] = added->items[place - 1];
    added->items[place] = trip;
    return true;
}

static double next_added(const struct kerb_core *core)
{
    const struct kerb_departures *departures = &core->departures;
    return departures->next_added < departures->added.count
               ? kerb_trip_due(core->demand, departures->added.items[departures->next_added])
               : INFINITY;
}

void kerb_departures_insert(struct kerb_core *core)
{
    struct kerb_departures *departures = &core->departures;
    const struct kerb_trip *trips = core->demand->trips.items;
    uint32_t on_road = core->demand->trips.count;
    retry_lines(core);
    if (departures->postponed.count > 0)
        release_postponed(core);
    /* Those who stand on the road at the start take no notice of others, so they come first. */
    for (uint32_t trip = departures->next_on_road; is_due(core, trip, on_road); trip++)
        if (trips[trip].form == KERB_TRIP_PLACED)
            start_or_wait(core, trip);
    for (; is_due(core, departures->next_on_road, on_road); departures->next_on_road++)
        if (trips[departures->next_on_road].form != KERB_TRIP_PLACED)
            start_or_wait(core, departures->next_on_road);
    while (next_added(core) <= core->now + rounding)
        start_or_wait(core, departures->added.items[departures->next_added++]);
    for (; is_due(core, on_road + departures->next_off_road, end_off_road(core)); departures->next_off_road++)
        start_or_wait(core, on_road + departures->next_off_road);
}

static double next_among(const struct kerb_core *core, uint32_t trip, uint32_t end)
{
    while (trip < end && core->trips.engines.items[trip] == KERB_ENGINE_COUNT)
        trip++;
    return trip < end ? kerb_trip_due(core->demand, trip) : INFINITY;
}

double kerb_departures_next(const struct kerb_core *core)
{
    const struct kerb_departures *departures = &core->departures;
    uint32_t on_road = core->demand->trips.count;
    /* A vehicle in an area may wait a little in the engine that has taken it. */
    const double settling = 60; /* s */
    if (departures->lines.count > 0 || departures->postponed.count > 0 ||
        (departures->next_off_road > 0 &&
         kerb_trip_due(core->demand, on_road + departures->next_off_road - 1) > core->now - settling))
        return core->now;
    return kerb_min(kerb_min(next_among(core, departures->next_on_road, on_road), next_added(core)),
                    next_among(core, on_road + departures->next_off_road, end_off_road(core)));
}

void kerb_departures_survey(struct kerb_core *core)
{
    const struct kerb_departures *departures = &core->departures;
    for (uint32_t i = 0; i < departures->lines.count; i++) {
        for (uint32_t number = departures->lines.items[i].first;
             number != KERB_NONE && !kerb_area_trip_at(core->demand, number);
             number = departures->behind.items[number]) {
            const struct kerb_trip *trip = &core->demand->trips.items[number];
            kerb_jams_note_waiting(&core->jams, trip->start.link, core->now - trip->depart);
        }
    }
}

void kerb_departures_archive(struct kerb_core *core, struct kerb_archive *archive)
{
    struct kerb_departures *departures = &core->departures;
    KERB_ARCHIVE(archive, departures->next_on_road);
    KERB_ARCHIVE(archive, departures->next_off_road);
    KERB_ARCHIVE_ARRAY(archive, departures->added);
    KERB_ARCHIVE(archive, departures->next_added);
    KERB_ARCHIVE_ARRAY(archive, departures->lines);
    KERB_ARCHIVE_ARRAY(archive, departures->behind);
    KERB_ARCHIVE_ARRAY(archive, departures->postponed);
    KERB_ARCHIVE(archive, departures->next_release);
    KERB_ARCHIVE(archive, departures->closures_changed);
    KERB_ARCHIVE_ITEMS(archive, departures->first_at_links, core->network->links.count);
}

void kerb_departures_free(struct kerb_departures *departures)
{
    free(departures->added.items);
    free(departures->lines.items);
    free(departures->behind.items);
    free(departures->postponed.items);
    free(departures->first_at_links);
}
