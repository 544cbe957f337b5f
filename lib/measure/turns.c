/* Flow, control delay and queues, by movement and by junction. A vehicle counts at the moment that it leaves
 * its approach, as it does among those that `left` that link, so the two add up. */
#include "measure/gauge.h"

#include "measure/junctions/movements.h"
#include "measure/junctions/passages.h"

#include <stdlib.h>
#include <string.h>

static const double PERCENTILE = 0.95;

enum {
    LONGEST_QUEUE = 20000, /* m that a percentile can show */
    STREETS_SIZE = 400     /* bytes */
};

/* Of a movement or a junction, in the interval in hand. */
struct tally {
    double vehicles, delay;            /* s in all */
    double seconds, metres;            /* within a junction */
    float queue;                       /* m, while a frame's queues are gathered */
    double queue_area;                 /* m s */
    struct KERB_ARRAY(double) lengths; /* the s for which the queue was so many whole m long */
};

struct state {
    struct kerb_queues queues;
    struct kerb_passages passages;
    struct kerb_counted_movements movements;
    struct tally *tallies; /* by movement, and then by site */
    uint32_t tally_count;
    struct kerb_indices queued; /* scratch: tallies */
    double first_departure;     /* s; a run may be empty for hours before it */
    double counted;             /* s up to which queues have been tallied */
};

static bool start(struct kerb_meter *meter)
{
    struct state *state = meter->state;
    const struct kerb_network *network = &meter->matched->yardstick;
    uint32_t site_count = meter->matching->sites.count;
    state->first_departure = state->counted = INFINITY;
    bool ok = kerb_queues_start(&state->queues, network, meter->settings->queue_speed) &&
              kerb_passages_start(&state->passages, &state->queues) &&
              kerb_counted_movements_list(&state->movements, network, meter->matched->sites, site_count) &&
              KERB_ALLOCATE(state->tallies, (size_t)state->movements.list.count + site_count) &&
              KERB_RESERVE(state->queued, (size_t)state->movements.list.count + site_count);
    state->tally_count = ok ? state->movements.list.count + site_count : 0;
    return ok || KERB_NO_MEMORY(meter->error);
}

static void clear_tallies(struct state *state)
{
    for (uint32_t i = 0; i < state->tally_count; i++) {
        free(state->tallies[i].lengths.items);
        state->tallies[i] = (struct tally){0};
    }
}

static void release(struct kerb_meter *meter)
{
    struct state *state = meter->state;
    clear_tallies(state);
    kerb_queues_free(&state->queues);
    kerb_passages_free(&state->passages);
    kerb_counted_movements_free(&state->movements);
    free(state->tallies);
    free(state->queued.items);
}

/* The tally of the junction at a link's end. */
static uint32_t site_tally(const struct kerb_meter *meter, uint32_t link)
{
    const struct state *state = meter->state;
    return state->movements.list.count + meter->matched->sites[meter->world->network.links.items[link].to];
}

static void tally_passages(struct kerb_meter *meter, double until)
{
    struct state *state = meter->state;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < state->passages.made.count; i++) {
        struct kerb_junction_passage passage = state->passages.made.items[i];
        uint32_t movement = kerb_counted_movement_find(&state->movements, passage.from, passage.to);
        if (movement == KERB_NONE || !kerb_period_holds(kerb_meter_period(meter), passage.time))
            continue;
        if (passage.time > until) {
            state->passages.made.items[kept++] = passage;
            continue;
        }
        const uint32_t tallies[] = {movement, site_tally(meter, passage.from)};
        for (uint32_t j = 0; j < KERB_COUNT_OF(tallies); j++) {
            state->tallies[tallies[j]].vehicles += passage.vehicles;
            state->tallies[tallies[j]].delay += passage.delay;
        }
    }
    state->passages.made.count = kept;
}

static void lengthen(struct state *state, uint32_t tally, float length)
{
    if (state->tallies[tally].queue == 0)
        state->queued.items[state->queued.count++] = tally;
    state->tallies[tally].queue = fmaxf(state->tallies[tally].queue, length);
}

/* A movement has the longest queue of the lanes that are meant for it, and a junction the longest of all. */
static void gather_queues(struct kerb_meter *meter)
{
    const struct kerb_network *network = &meter->world->network;
    struct state *state = meter->state;
    for (uint32_t i = 0; i < state->queues.heads.count; i++) {
        const struct kerb_lane *lane = &network->lanes.items[state->queues.heads.items[i]];
        float length = state->queues.lanes[state->queues.heads.items[i]].length;
        if (kerb_link_is_ring(network, lane->link))
            continue;
        lengthen(state, site_tally(meter, lane->link), length);
        for (uint32_t j = lane->first_connection; j < lane->first_connection + lane->connection_count; j++)
            if (!(network->connections.items[j].flags & KERB_CONNECTION_LAST_RESORT))
                lengthen(state, state->movements.of_connection[j], length);
    }
}

/* The latest frame's queues stand for the time since the frame before. */
static bool tally_queues(struct kerb_meter *meter, double until)
{
    struct state *state = meter->state;
    until = kerb_min(until, state->queues.time);
    double seconds = kerb_min(until, meter->settings->to) - kerb_max(state->counted, meter->settings->from);
    if (isinf(state->queues.time) || !(seconds > 0))
        return true;
    state->counted = until;
    gather_queues(meter);
    while (state->queued.count > 0) {
        struct tally *tally = &state->tallies[state->queued.items[--state->queued.count]];
        uint32_t bin = (uint32_t)kerb_min(tally->queue + 0.5, LONGEST_QUEUE);
        if (bin >= tally->lengths.count && !KERB_RESIZE(tally->lengths, (size_t)bin + 1))
            return KERB_NO_MEMORY(meter->error);
        tally->lengths.items[bin] += seconds;
        tally->queue_area += tally->queue * seconds;
        tally->queue = 0;
    }
    return true;
}

/* What the event before brought is tallied first, since any interval that it belonged to has now closed. */
static bool add_event(struct kerb_meter *meter, const struct kerb_event *event)
{
    struct state *state = meter->state;
    if (event->type == KERB_EVENT_DEPARTURE && isinf(state->first_departure))
        state->first_departure = state->counted = event->time;
    if (event->type == KERB_EVENT_FRAME) {
        tally_passages(meter, INFINITY);
        if (!tally_queues(meter, INFINITY))
            return false;
        if (isfinite(state->queues.time))
            state->counted = kerb_max(state->counted, state->queues.time);
    }
    return (kerb_queues_add(&state->queues, event) &&
            kerb_passages_add(&state->passages, event, &meter->strider, meter->settings->kinds)) ||
           KERB_NO_MEMORY(meter->error);
}

static double queue_percentile(const struct tally *tally, double seconds)
{
    double longer = 0;
    for (uint32_t length = tally->lengths.count; length-- > 0;) {
        longer += tally->lengths.items[length];
        if (longer > (1 - PERCENTILE) * seconds)
            return length;
    }
    return seconds > 0 ? 0 : NAN;
}

#define SERVICE_HEADINGS                                                                                     \
    {"vehicles", KERB_SUM, 0}, {"flow_per_h", KERB_RATE, 1}, {"mean_delay_s", KERB_MEAN, 2},                 \
        {"total_delay_s", KERB_SUM, 1}, {"mean_queue_m", KERB_SUM, 1}, {"queue95_m", KERB_SUM, 0},           \
        {"los", KERB_NOTE, 0}, {"control", KERB_NOTE, 0}, {"x_m", KERB_KEY, 2},                              \
    {                                                                                                        \
        "y_m", KERB_KEY, 2                                                                                   \
    }

enum {
    SERVICE_COLUMNS = 10
};

/* Drivers who speed could otherwise give a movement less than no delay. */
static void fill_service(const struct kerb_meter *meter, struct kerb_value cells[SERVICE_COLUMNS],
                         uint32_t site, const struct tally *traffic, const struct tally *queue,
                         struct kerb_period interval)
{
    const struct state *state = meter->state;
    enum kerb_junction_control control = state->movements.controls[site];
    double watched = interval.to - kerb_max(interval.from, state->first_departure);
    double delay = traffic->vehicles > 0 ? kerb_max(traffic->delay, 0) : 0;
    const struct kerb_value service[SERVICE_COLUMNS] = {
        KERB_NUMBER(traffic->vehicles),
        KERB_NUMBER(kerb_ratio(traffic->vehicles * KERB_HOUR, interval.to - interval.from)),
        KERB_NUMBER(kerb_ratio(delay, traffic->vehicles)),
        KERB_NUMBER(delay),
        KERB_NUMBER(kerb_ratio(queue->queue_area, watched)),
        KERB_NUMBER(queue_percentile(queue, watched)),
        KERB_TEXT(kerb_level_of_service(control, kerb_ratio(delay, traffic->vehicles))),
        KERB_TEXT(kerb_junction_control_names[control]),
        KERB_NUMBER(meter->matching->sites.items[site].at.x),
        KERB_NUMBER(meter->matching->sites.items[site].at.y)};
    memcpy(cells, service, sizeof service);
}

/* What the source calls a site, or else its number. */
static struct kerb_source_id name_site(const struct kerb_meter *meter, uint32_t site)
{
    const struct kerb_common_part *part = &meter->matching->sites.items[site];
    const struct kerb_world *world = meter->matching->networks.items[part->network].world;
    struct kerb_source_id id = kerb_junction_id(&world->graph, &world->network, part->index);
    if (!*id.text)
        (void)snprintf(id.text, sizeof id.text, "j%u", part->index);
    return id;
}

/* A junction that some network lacks is listed even if nobody used it. */
static bool has_rows(const struct kerb_meter *meter, uint32_t site)
{
    const struct state *state = meter->state;
    const struct tally *tally = &state->tallies[state->movements.list.count + site];
    uint32_t networks = meter->matching->sites.items[site].networks;
    return tally->vehicles + tally->queue_area + tally->seconds > 0 ||
           (state->movements.controls[site] != KERB_UNCONTROLLED && kerb_meter_lacking(meter, networks));
}

static bool close_interval(struct kerb_meter *meter, struct kerb_period interval,
                           bool (*write)(struct kerb_meter *meter, uint32_t site,
                                         struct kerb_period interval))
{
    tally_passages(meter, interval.to);
    bool ok = tally_queues(meter, interval.to);
    for (uint32_t site = 0; ok && site < meter->matching->sites.count; site++)
        ok = !has_rows(meter, site) || write(meter, site, interval);
    clear_tallies(meter->state);
    return ok;
}

static const struct kerb_heading TURN_HEADINGS[] = {{"start_s", KERB_PERIOD, 2},
                                                    {"end_s", KERB_NOTE, 2},
                                                    {"junction", KERB_KEY, 0},
                                                    {"from_street", KERB_KEY, 0},
                                                    {"to_street", KERB_KEY, 0},
                                                    {"turn", KERB_LABEL, 0},
                                                    SERVICE_HEADINGS,
                                                    {"from_link", KERB_KEY, 0},
                                                    {"to_link", KERB_KEY, 0},
                                                    {"from_bearing", KERB_NOTE, 0},
                                                    {"to_bearing", KERB_NOTE, 0}};

static struct kerb_value bearing_of(const struct kerb_meter *meter, uint32_t link, bool at_end)
{
    double degrees = 90 - kerb_arm_heading(&meter->world->network, link, at_end) / KERB_DEGREES(1);
    return KERB_NUMBER(fmod(round(degrees) + 360, 360));
}

static bool write_turn(struct kerb_meter *meter, uint32_t site, uint32_t index, struct kerb_period interval)
{
    static const char *const turns[KERB_TURN_COUNT + 1] = {"ahead", "left", "right", "back", ""};
    const struct state *state = meter->state;
    const struct kerb_counted_movement *movement = &state->movements.list.items[index];
    if (state->tallies[index].vehicles == 0 && movement->turn >= KERB_TURN_BACK)
        return true;
    const uint32_t sections[] = {meter->matched->sections[movement->from],
                                 meter->matched->sections[movement->to]};
    const struct kerb_common_part *from = &meter->matching->sections.items[sections[0]];
    const struct kerb_common_part *to = &meter->matching->sections.items[sections[1]];
    struct kerb_source_id id = name_site(meter, site);
    struct kerb_value row[KERB_COUNT_OF(TURN_HEADINGS)] = {
        KERB_NUMBER(interval.from),
        KERB_NUMBER(interval.to),
        KERB_TEXT(id.text),
        KERB_TEXT(kerb_section_street(meter->matching, from)),
        KERB_TEXT(kerb_section_street(meter->matching, to)),
        KERB_TEXT(turns[movement->turn])};
    const struct kerb_value last[] = {KERB_NUMBER(from->index), KERB_NUMBER(to->index),
                                      bearing_of(meter, movement->from, true),
                                      bearing_of(meter, movement->to, false)};
    struct kerb_value *end = row + KERB_COUNT_OF(row) - KERB_COUNT_OF(last);
    fill_service(meter, end - SERVICE_COLUMNS, site, &state->tallies[index], &state->tallies[movement->queue],
                 interval);
    memcpy(end, last, sizeof last);
    meter->sheet->subject =
        (struct kerb_row_subject){(uint64_t)sections[0] << 32 | sections[1],
                                  kerb_meter_lacking(meter, meter->matching->sites.items[site].networks &
                                                                from->networks & to->networks)};
    return kerb_sheet_add(meter->sheet, row, meter->error);
}

static bool write_site_turns(struct kerb_meter *meter, uint32_t site, struct kerb_period interval)
{
    const struct kerb_groups *groups = &((const struct state *)meter->state)->movements.by_site;
    for (uint32_t i = groups->first[site]; i < groups->first[site + 1]; i++)
        if (!write_turn(meter, site, groups->members[i], interval))
            return false;
    return true;
}

static bool write_turns(struct kerb_meter *meter, struct kerb_period interval)
{
    return close_interval(meter, interval, write_site_turns);
}

const struct kerb_gauge kerb_turns_gauge = {KERB_HEADINGS(TURN_HEADINGS),
                                            .state_size = sizeof(struct state),
                                            .needs_lanes = true,
                                            .presence = KERB_PRESENT_BY_NETWORK,
                                            .start = start,
                                            .event = add_event,
                                            .close = write_turns,
                                            .release = release};

static const struct kerb_heading JUNCTION_HEADINGS[] = {
    {"start_s", KERB_PERIOD, 2}, {"end_s", KERB_NOTE, 2}, {"junction", KERB_KEY, 0},
    {"streets", KERB_LABEL, 0},  SERVICE_HEADINGS,        {"time_s", KERB_SUM, 2},
    {"distance_m", KERB_SUM, 2}};

static bool add_time_within(struct kerb_meter *meter, const struct kerb_stride *stride,
                            struct kerb_period period)
{
    const struct kerb_network *network = &meter->world->network;
    struct state *state = meter->state;
    if (stride->from.lane == stride->to.lane && stride->to.lane < network->lanes.count)
        return true;
    struct kerb_leg legs[KERB_MOST_LEGS];
    uint32_t count = kerb_stride_legs(stride, network, legs);
    for (const struct kerb_leg *leg = legs; leg < legs + count; leg++) {
        if (leg->lane < network->lanes.count)
            continue;
        struct kerb_link_totals within = {0};
        kerb_leg_totals_add(&within, network, leg, period.from, period.to);
        uint32_t lane = network->connections.items[leg->lane - network->lanes.count].from_lane;
        struct tally *tally = &state->tallies[site_tally(meter, network->lanes.items[lane].link)];
        tally->seconds += within.totals.seconds;
        tally->metres += within.totals.metres;
    }
    return true;
}

/* The names of the streets that meet at a site, with slashes between, for as many as fit. */
static void name_streets(const struct kerb_meter *meter, uint32_t site, char text[STREETS_SIZE])
{
    const struct kerb_counted_movements *movements = &((const struct state *)meter->state)->movements;
    const struct kerb_groups *groups = &movements->by_site;
    const char *names[STREETS_SIZE / 4];
    uint32_t count = 0;
    size_t used = 0;
    *text = '\0';
    for (uint32_t i = 2 * groups->first[site]; i < 2 * groups->first[site + 1]; i++) {
        const struct kerb_counted_movement *movement = &movements->list.items[groups->members[i / 2]];
        const struct kerb_link *link =
            &meter->world->network.links.items[i % 2 ? movement->to : movement->from];
        const char *name = kerb_graph_name(&meter->world->graph, link->name);
        bool known = !*name || used + strlen(name) + sizeof " / " > STREETS_SIZE;
        for (uint32_t j = 0; !known && j < count; j++)
            known = strcmp(names[j], name) == 0;
        if (known)
            continue;
        used += (size_t)snprintf(text + used, STREETS_SIZE - used, "%s%s", count ? " / " : "", name);
        names[count++] = name;
    }
}

static bool write_junction(struct kerb_meter *meter, uint32_t site, struct kerb_period interval)
{
    const struct state *state = meter->state;
    const struct tally *tally = &state->tallies[state->movements.list.count + site];
    struct kerb_source_id id = name_site(meter, site);
    char streets[STREETS_SIZE];
    name_streets(meter, site, streets);
    struct kerb_value row[KERB_COUNT_OF(JUNCTION_HEADINGS)] = {
        KERB_NUMBER(interval.from), KERB_NUMBER(interval.to), KERB_TEXT(id.text), KERB_TEXT(streets)};
    struct kerb_value *end = row + KERB_COUNT_OF(row) - 2;
    fill_service(meter, end - SERVICE_COLUMNS, site, tally, tally, interval);
    end[0] = KERB_NUMBER(tally->seconds);
    end[1] = KERB_NUMBER(tally->metres);
    meter->sheet->subject = (struct kerb_row_subject){
        site, kerb_meter_lacking(meter, meter->matching->sites.items[site].networks)};
    return kerb_sheet_add(meter->sheet, row, meter->error);
}

static bool write_junctions(struct kerb_meter *meter, struct kerb_period interval)
{
    return close_interval(meter, interval, write_junction);
}

const struct kerb_gauge kerb_junctions_gauge = {KERB_HEADINGS(JUNCTION_HEADINGS),
                                                .state_size = sizeof(struct state),
                                                .needs_lanes = true,
                                                .presence = KERB_PRESENT_BY_NETWORK,
                                                .start = start,
                                                .event = add_event,
                                                .stride = add_time_within,
                                                .close = write_junctions,
                                                .release = release};
