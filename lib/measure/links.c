/* Measures along the lanes: by link, by street, and each change of lane. A link or street that nobody used in
 * an interval has no row for it. Pedestrians are kept apart from vehicles, and have the rows only where they
 * are alone. In a comparison a row of links is a section, as measure/matching/matching.h has it. */
#include "measure/gauge.h"

#include <stdlib.h>
#include <string.h>

/* A place is a link or a named way for pedestrians, as kerb_street_at numbers them; or, after those, all the
 * rest. */
struct named_place {
    const char *name;
    uint32_t place;
};

struct state {
    struct kerb_link_totals *totals; /* of vehicles, by link */
    struct KERB_ARRAY(struct named_place) by_name;
    bool has_vehicles;

    /* From the first pedestrian on. */
    struct kerb_street_finder finder;
    struct kerb_link_totals *walked; /* by place */
};

static int compare_names(const void *first, const void *second)
{
    const struct named_place *a = first;
    const struct named_place *b = second;
    int order = strcmp(a->name, b->name);
    return order ? order : (a->place > b->place) - (a->place < b->place);
}

static const char *name_of(const struct kerb_meter *meter, uint32_t link)
{
    return kerb_graph_name(&meter->world->graph, meter->world->network.links.items[link].name);
}

static void sort_by_name(struct state *state)
{
    if (state->by_name.count > 0)
        qsort(state->by_name.items, state->by_name.count, sizeof *state->by_name.items, compare_names);
}

static bool start(struct kerb_meter *meter)
{
    struct state *state = meter->state;
    uint32_t count = meter->world->network.links.count;
    if (!KERB_ALLOCATE(state->totals, count) || !KERB_RESIZE(state->by_name, count))
        return KERB_NO_MEMORY(meter->error);
    for (uint32_t link = 0; link < count; link++)
        state->by_name.items[link] = (struct named_place){name_of(meter, link), link};
    sort_by_name(state);
    return true;
}

static uint32_t last_place(const struct kerb_meter *meter)
{
    const struct state *state = meter->state;
    return meter->world->network.links.count + state->finder.lines.count;
}

static bool start_walks(struct kerb_meter *meter)
{
    struct state *state = meter->state;
    const struct kerb_map_lines *lines = &state->finder.lines;
    bool ok = kerb_street_finder_open(&state->finder, meter->world) &&
              KERB_ALLOCATE(state->walked, (size_t)last_place(meter) + 1) &&
              KERB_PUSH(state->by_name, (struct named_place){"", last_place(meter)});
    for (uint32_t line = 0; ok && line < lines->count; line++) {
        const char *name = kerb_map_line(lines, line).name;
        if (name && kerb_map_line_is_path(lines, line))
            ok = KERB_PUSH(state->by_name,
                           (struct named_place){name, meter->world->network.links.count + line});
    }
    sort_by_name(state);
    return ok;
}

static void release(struct kerb_meter *meter)
{
    struct state *state = meter->state;
    kerb_street_finder_free(&state->finder);
    free(state->totals);
    free(state->walked);
    free(state->by_name.items);
}

static bool add_walk(struct kerb_meter *meter, const struct kerb_stride *stride, struct kerb_period period)
{
    struct state *state = meter->state;
    double seconds = kerb_min(stride->end, period.to) - kerb_max(stride->start, period.from);
    if (seconds <= 0)
        return true;
    if (!state->walked && !start_walks(meter))
        return KERB_NO_MEMORY(meter->error);
    uint32_t place = kerb_street_at(&state->finder, kerb_stride_at(stride, 0.5));
    struct kerb_link_totals *walked = &state->walked[place == KERB_NONE ? last_place(meter) : place];
    double metres = kerb_stride_length(stride) * seconds / (stride->end - stride->start);
    walked->totals.seconds += seconds;
    walked->totals.metres += metres;
    walked->free_seconds += kerb_gait_free_time(&meter->gaits.items[stride->to.agent], metres);
    return !state->finder.failed || KERB_NO_MEMORY(meter->error);
}

static bool add_stride(struct kerb_meter *meter, const struct kerb_stride *stride, struct kerb_period period)
{
    struct state *state = meter->state;
    if (meter->agents[stride->to.agent].kind == KERB_PEDESTRIAN)
        return add_walk(meter, stride, period);
    state->has_vehicles = true;
    const struct kerb_network *network = &meter->matched->yardstick;
    struct kerb_leg legs[KERB_MOST_LEGS];
    uint32_t count = kerb_stride_legs(stride, network, legs);
    for (const struct kerb_leg *leg = legs; leg < legs + count; leg++) {
        uint32_t lane = leg->lane;
        if (lane >= network->lanes.count) {
            const struct kerb_connection *connection =
                &network->connections.items[lane - network->lanes.count];
            if (!kerb_connection_is_inner(meter->matched, connection))
                continue;
            lane = connection->from_lane;
        }
        kerb_leg_totals_add(&state->totals[network->lanes.items[lane].link], network, leg, period.from,
                            period.to);
    }
    return true;
}

/* With intervals, vehicles may be yet to come. */
static bool shows_walks(const struct kerb_meter *meter)
{
    const struct state *state = meter->state;
    return state->walked && !state->has_vehicles &&
           (meter->settings->interval == 0 || meter->settings->kinds == KERB_KIND_BIT(KERB_PEDESTRIAN));
}

#define TRAFFIC_HEADINGS                                                                                     \
    {"time_s", KERB_SUM, 2}, {"distance_m", KERB_SUM, 2}, {"delay_s", KERB_SUM, 2},                          \
        {"flow_per_h", KERB_RATE, 1}, {"density_per_km", KERB_RATE, 2},                                      \
    {                                                                                                        \
        "speed_m_s", KERB_MEAN, 2                                                                            \
    }

enum {
    TRAFFIC_COLUMNS = 6
};

static void fill_traffic(struct kerb_value cells[TRAFFIC_COLUMNS], const struct kerb_link_totals *link,
                         double length, struct kerb_period interval)
{
    double region = length * (interval.to - interval.from);
    const struct kerb_value traffic[TRAFFIC_COLUMNS] = {
        KERB_NUMBER(link->totals.seconds),
        KERB_NUMBER(link->totals.metres),
        KERB_NUMBER(link->totals.seconds - link->free_seconds),
        KERB_NUMBER(kerb_ratio(link->totals.metres * KERB_HOUR, region)),
        KERB_NUMBER(kerb_ratio(link->totals.seconds * KERB_KILOMETRE, region)),
        KERB_NUMBER(kerb_mean_speed(link->totals))};
    memcpy(cells, traffic, sizeof traffic);
}

static const struct kerb_heading LINK_HEADINGS[] = {
    {"start_s", KERB_PERIOD, 2}, {"end_s", KERB_NOTE, 2},    {"link", KERB_KEY, 0},
    {"street", KERB_KEY, 0},     {"x_m", KERB_KEY, 2},       {"y_m", KERB_KEY, 2},
    {"lanes", KERB_NOTE, 0},     {"length_m", KERB_NOTE, 2}, {"entered", KERB_SUM, 0},
    {"left", KERB_SUM, 0},       TRAFFIC_HEADINGS,           {"link_id", KERB_SOURCE, 0}};

static void move_totals(struct kerb_link_totals *sum, struct kerb_link_totals *part)
{
    sum->totals.seconds += part->totals.seconds;
    sum->totals.metres += part->totals.metres;
    sum->free_seconds += part->free_seconds;
    *part = (struct kerb_link_totals){0};
}

/* A section that some network lacks is listed even if nobody used it. */
static bool write_section(struct kerb_meter *meter, uint32_t index, struct kerb_period interval)
{
    const struct kerb_matched_network *matched = meter->matched;
    const struct kerb_common_part *section = &meter->matching->sections.items[index];
    struct state *state = meter->state;
    bool walks = shows_walks(meter);
    struct kerb_link_totals totals = {0};
    double length = 0;
    for (uint32_t i = matched->members.first[index]; i < matched->members.first[index + 1]; i++) {
        uint32_t link = matched->members.members[i];
        struct kerb_link_totals *part = walks ? &state->walked[link] : &state->totals[link];
        totals.entered += matched->ends[link] & KERB_OPENS_SECTION ? part->entered : 0;
        totals.left += matched->ends[link] & KERB_CLOSES_SECTION ? part->left : 0;
        move_totals(&totals, part);
        length += matched->lengths[link];
    }
    uint32_t lacking = kerb_meter_lacking(meter, section->networks);
    if (length == 0 || (totals.totals.seconds == 0 && totals.entered + totals.left == 0 && !lacking))
        return true;
    const struct kerb_world *world = meter->matching->networks.items[section->network].world;
    struct kerb_value row[KERB_COUNT_OF(LINK_HEADINGS)] = {
        KERB_NUMBER(interval.from),
        KERB_NUMBER(interval.to),
        KERB_NUMBER(section->index),
        KERB_TEXT(kerb_section_street(meter->matching, section)),
        KERB_NUMBER(section->at.x),
        KERB_NUMBER(section->at.y),
        KERB_NUMBER(world->network.links.items[section->index].lane_count),
        KERB_NUMBER(length),
        KERB_NUMBER(walks ? NAN : (double)totals.entered),
        KERB_NUMBER(walks ? NAN : (double)totals.left)};
    fill_traffic(row + KERB_COUNT_OF(row) - 1 - TRAFFIC_COLUMNS, &totals, length, interval);
    struct kerb_source_id id = kerb_link_id(&world->graph, &world->network, section->index);
    row[KERB_COUNT_OF(row) - 1] = KERB_TEXT(id.text);
    meter->sheet->subject = (struct kerb_row_subject){index, lacking};
    return kerb_sheet_add(meter->sheet, row, meter->error);
}

static bool write_links(struct kerb_meter *meter, struct kerb_period interval)
{
    for (uint32_t section = 0; section < meter->matching->sections.count; section++)
        if (!write_section(meter, section, interval))
            return false;
    return true;
}

const struct kerb_gauge kerb_links_gauge = {KERB_HEADINGS(LINK_HEADINGS),
                                            .state_size = sizeof(struct state),
                                            .needs_lanes = true,
                                            .presence = KERB_PRESENT_BY_NETWORK,
                                            .start = start,
                                            .stride = add_stride,
                                            .close = write_links,
                                            .release = release};

static const struct kerb_heading STREET_HEADINGS[] = {{"start_s", KERB_PERIOD, 2},
                                                      {"end_s", KERB_NOTE, 2},
                                                      {"street", KERB_KEY, 0},
                                                      {"length_m", KERB_NOTE, 2},
                                                      TRAFFIC_HEADINGS,
                                                      {"walk_time_s", KERB_SUM, 2},
                                                      {"walk_distance_m", KERB_SUM, 2},
                                                      {"walk_delay_s", KERB_SUM, 2}};

enum {
    STREET_COLUMNS = 4, /* before those of its traffic */
    WALK_COLUMNS = 3
};

struct street {
    struct kerb_link_totals driven, walked;
    double link_length, path_length; /* m */
    uint32_t networks;               /* the set that has some link of it */
};

static void add_place(struct kerb_meter *meter, struct street *street, uint32_t place)
{
    const struct kerb_network *network = &meter->world->network;
    struct state *state = meter->state;
    const struct kerb_map_lines *lines = &state->finder.lines;
    if (state->walked)
        move_totals(&street->walked, &state->walked[place]);
    if (place < network->links.count) {
        move_totals(&street->driven, &state->totals[place]);
        street->link_length += meter->matched->lengths[place];
        street->networks |= meter->matching->sections.items[meter->matched->sections[place]].networks;
    } else if (place < last_place(meter)) {
        uint32_t line = place - network->links.count;
        street->path_length +=
            2 * kerb_map_line_length(lines, line, kerb_map_line(lines, line).point_count - 1);
    }
}

static bool write_streets(struct kerb_meter *meter, struct kerb_period interval)
{
    struct state *state = meter->state;
    bool walks = shows_walks(meter);
    for (uint32_t i = 0; i < state->by_name.count;) {
        const char *name = state->by_name.items[i].name;
        struct street street = {0};
        for (; i < state->by_name.count && strcmp(state->by_name.items[i].name, name) == 0; i++)
            add_place(meter, &street, state->by_name.items[i].place);
        const struct kerb_link_totals *shown = walks ? &street.walked : &street.driven;
        /* The nameless ground that people walk on has no length. */
        double length = !walks ? street.link_length : *name ? street.link_length + street.path_length : NAN;
        struct kerb_value row[KERB_COUNT_OF(STREET_HEADINGS)] = {
            KERB_NUMBER(interval.from), KERB_NUMBER(interval.to), KERB_TEXT(name), KERB_NUMBER(length)};
        struct kerb_value walked[TRAFFIC_COLUMNS];
        fill_traffic(row + STREET_COLUMNS, shown, length, interval);
        fill_traffic(walked, &street.walked, length, interval);
        memcpy(row + STREET_COLUMNS + TRAFFIC_COLUMNS, walked, WALK_COLUMNS * sizeof *walked);
        meter->sheet->subject.lacking = street.networks ? kerb_meter_lacking(meter, street.networks) : 0;
        if ((shown->totals.seconds > 0 || meter->sheet->subject.lacking) &&
            !kerb_sheet_add(meter->sheet, row, meter->error))
            return false;
    }
    return true;
}

const struct kerb_gauge kerb_streets_gauge = {KERB_HEADINGS(STREET_HEADINGS),
                                              .state_size = sizeof(struct state),
                                              .needs_lanes = true,
                                              .presence = KERB_PRESENT_BY_NETWORK,
                                              .start = start,
                                              .stride = add_stride,
                                              .close = write_streets,
                                              .release = release};

static const struct kerb_heading CHANGE_HEADINGS[] = {
    {"t_s", KERB_NOTE, 2},     {"id", KERB_NOTE, 0},        {"kind", KERB_NOTE, 0},
    {"link", KERB_NOTE, 0},    {"street", KERB_NOTE, 0},    {"from_lane", KERB_NOTE, 0},
    {"to_lane", KERB_NOTE, 0}, {"direction", KERB_NOTE, 0}, {"speed_m_s", KERB_NOTE, 2},
    {"x_m", KERB_NOTE, 2},     {"y_m", KERB_NOTE, 2},       {"link_id", KERB_SOURCE, 0}};

static bool write_change(struct kerb_meter *meter, const struct kerb_stride *stride,
                         const struct kerb_leg *leg, uint32_t from, uint32_t to)
{
    const struct kerb_network *network = &meter->world->network;
    const struct kerb_agent *agent = &meter->agents[stride->to.agent];
    uint32_t link = network->lanes.items[to].link;
    uint32_t kerbside = network->links.items[link].first_lane;
    bool leftwards = (to > from) == (meter->world->graph.side == KERB_DRIVE_RIGHT);
    struct kerb_station at = kerb_shape_at(network, &network->lanes.items[to].shape, leg->to);
    struct kerb_source_id id = kerb_link_id(&meter->world->graph, network, link);
    const struct kerb_value row[KERB_COUNT_OF(CHANGE_HEADINGS)] = {KERB_NUMBER(leg->end),
                                                                   KERB_TEXT(agent->id),
                                                                   KERB_TEXT(kerb_kind_name(agent->kind)),
                                                                   KERB_NUMBER(link),
                                                                   KERB_TEXT(name_of(meter, link)),
                                                                   KERB_NUMBER(from - kerbside),
                                                                   KERB_NUMBER(to - kerbside),
                                                                   KERB_TEXT(leftwards ? "left" : "right"),
                                                                   KERB_NUMBER(stride->to.speed),
                                                                   KERB_NUMBER(at.x),
                                                                   KERB_NUMBER(at.y),
                                                                   KERB_TEXT(id.text)};
    return kerb_sheet_add(meter->sheet, row, meter->error);
}

static bool write_changes(struct kerb_meter *meter, const struct kerb_stride *stride,
                          struct kerb_period period)
{
    struct kerb_leg legs[KERB_MOST_LEGS];
    uint32_t count = kerb_stride_legs(stride, &meter->world->network, legs);
    for (const struct kerb_leg *leg = legs; leg < legs + count; leg++) {
        for (uint32_t lane = leg->lane; lane != leg->last_lane && kerb_period_holds(period, leg->end);) {
            uint32_t next = lane < leg->last_lane ? lane + 1 : lane - 1;
            if (!write_change(meter, stride, leg, lane, next))
                return false;
            lane = next;
        }
    }
    return true;
}

const struct kerb_gauge kerb_lane_changes_gauge = {KERB_HEADINGS(CHANGE_HEADINGS), .needs_lanes = true,
                                                   .presence = KERB_PRESENT_BY_NETWORK,
                                                   .stride = write_changes};
