/* The stages: give each cell its period, round the cells, join the zones to the roads, draw each trip's ends,
 * and spread the departures. */
#include "assign/matrix/matrix.h"

#include "assign/matrix/connectors.h"
#include "assign/matrix/rounding.h"
#include "assign/store.h"
#include "base/limits.h"
#include "base/text/text.h"

#include <stdlib.h>
#include <string.h>

#define DRAW_ROUNDING UINT64_C(0x3a700000001)
#define DRAW_TRIP UINT64_C(0x3a700000002)

enum {
    CHOOSY_TRIES = 16, /* at ends by their weights, and not too near each other */
    MOST_TRIES = 200
};

static const double hour = 3600;         /* s */
static const double shortest_trip = 100; /* m */
static const double far_away = 50000; /* m: if all zones are so far from the roads, they are of another map */

/* Why trips are left out. */
enum loss {
    UNMATCHED,
    NEVER_ENTER,
    NO_ROUTE,
    LOSS_COUNT
};

/* A trip's place in the order of its segment's departures. */
struct departure {
    double order;
    const struct kerb_matrix_cell *cell;
    uint32_t flow;
};

struct zone_totals {
    uint32_t departures, arrivals;
};

struct work {
    struct kerb_fitting *fitting;
    const struct kerb_matrix_settings *settings;
    struct kerb_matrix_period period; /* each end may be NaN */
    struct kerb_matrix_zones zones;
    struct kerb_day_profile profile;
    struct kerb_matrix_cells cells;
    uint32_t segment_count;
    double asked; /* trips in the period */
    struct kerb_router *router;
    struct kerb_search *search;
    struct kerb_zoning zonings[KERB_VEHICLE_KIND_COUNT];
    json_t *serials; /* the next number for each stem of an id */
    struct KERB_ARRAY(struct departure) departures;
    struct zone_totals *totals;
    uint32_t lost[LOSS_COUNT];
    struct kerb_error *error;
};

static int compare(double a, double b)
{
    return (a > b) - (a < b);
}

static int by_segment(const void *first, const void *second)
{
    const struct kerb_matrix_cell *a = first;
    const struct kerb_matrix_cell *b = second;
    if (a->type != b->type)
        return compare(a->type, b->type);
    return a->period.begin != b->period.begin ? compare(a->period.begin, b->period.begin)
                                              : compare(a->period.end, b->period.end);
}

static int by_pair(const void *first, const void *second)
{
    const struct kerb_matrix_cell *a = first;
    const struct kerb_matrix_cell *b = second;
    if (a->from != b->from)
        return compare(a->from, b->from);
    if (a->to != b->to)
        return compare(a->to, b->to);
    return a->segment != b->segment ? compare(a->segment, b->segment) : compare(a->trips, b->trips);
}

/* Gives a cell its part of the run's period, and the trips of that part. */
static void time_cell(const struct work *work, struct kerb_matrix_cell *cell)
{
    double from = work->period.begin;
    double to = work->period.end;
    struct kerb_matrix_period whole = cell->period;
    if (isnan(whole.begin) && !kerb_day_profile_span(&work->profile, cell->kind, &whole)) {
        whole.begin = isnan(from) ? fmax(to - hour, 0) : from;
        whole.end = isnan(to) ? fmin(whole.begin + hour, KERB_LATEST_DEPARTURE) : to;
    }
    cell->period = (struct kerb_matrix_period){fmax(whole.begin, from), fmin(whole.end, to)};
    cell->trips *= (isnan(work->settings->scale) ? 1 : work->settings->scale) *
                   (cell->hourly ? (whole.end - whole.begin) / hour : 1);
    cell->trips *= cell->period.begin < cell->period.end
                       ? kerb_day_profile_share(&work->profile, cell->kind, whole, cell->period)
                       : 0;
}

/* Leaves the cells in order of pair and segment, with one for each. */
static void sort_cells(struct work *work)
{
    struct kerb_matrix_cell *cells = work->cells.items;
    qsort(cells, work->cells.count, sizeof *cells, by_segment);
    for (uint32_t i = 0; i < work->cells.count; i++) {
        work->segment_count += i == 0 || by_segment(&cells[i - 1], &cells[i]) != 0;
        cells[i].segment = work->segment_count - 1;
    }
    qsort(cells, work->cells.count, sizeof *cells, by_pair);
    uint32_t last = 0;
    for (uint32_t i = 1; i < work->cells.count; i++) {
        if (cells[i].from != cells[last].from || cells[i].to != cells[last].to ||
            cells[i].segment != cells[last].segment) {
            cells[++last] = cells[i];
            continue;
        }
        cells[last].trips += cells[i].trips;
        kerb_warn(work->fitting->warnings,
                  "a matrix has the same pair, kind and period twice, and they are added",
                  "from \"%.*s\" to \"%.*s\"", KERB_QUOTED(work->zones.ids.items[cells[i].from]),
                  KERB_QUOTED(work->zones.ids.items[cells[i].to]));
    }
    work->cells.count = last + 1;
}

static bool count_trips(struct work *work)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < work->cells.count; i++) {
        time_cell(work, &work->cells.items[i]);
        work->asked += work->cells.items[i].trips;
        if (work->cells.items[i].trips > 0)
            work->cells.items[kept++] = work->cells.items[i];
    }
    work->cells.count = kept;
    if (kept == 0)
        return KERB_FAIL(work->error, "%s: none of its trips is between --from and --to",
                         work->settings->path);
    if (work->asked + work->fitting->world->graph.demand.flows.count > KERB_MOST_TRIPS)
        return KERB_FAIL(work->error, "%s: it has %.0f trips, and a run can have %d: check --scale",
                         work->settings->path, work->asked, KERB_MOST_TRIPS);
    sort_cells(work);
    struct kerb_random random = kerb_random_for((uint64_t)work->fitting->run.seed, 0, DRAW_ROUNDING);
    return kerb_matrix_round(&work->cells, work->zones.ids.count, work->segment_count, &random) ||
           KERB_NO_MEMORY(work->error);
}

/* Pedestrians begin and end where cyclists can. */
static enum kerb_kind road_kind(const struct kerb_matrix_cell *cell)
{
    return cell->kind == KERB_PEDESTRIAN ? KERB_BICYCLE : (enum kerb_kind)cell->kind;
}

static bool join_zones(struct work *work)
{
    unsigned kinds = 0;
    for (uint32_t i = 0; i < work->cells.count; i++)
        kinds |= KERB_KIND_BIT(road_kind(&work->cells.items[i]));
    if (!kerb_fitting_router(work->fitting, kinds, &work->router, work->error))
        return false;
    work->search = kerb_search_create(work->router);
    bool ok = work->search != NULL;
    for (enum kerb_kind kind = KERB_CAR; ok && kind < KERB_VEHICLE_KIND_COUNT; kind++)
        ok = !(kinds & KERB_KIND_BIT(kind)) ||
             kerb_zoning_create(&work->zonings[kind], &work->zones, work->fitting->world, work->router, kind);
    for (uint32_t i = 0; ok && i < work->cells.count; i++) {
        const struct kerb_matrix_cell *cell = &work->cells.items[i];
        ok = kerb_zoning_join(&work->zonings[road_kind(cell)], cell->from) &&
             kerb_zoning_join(&work->zonings[road_kind(cell)], cell->to);
    }
    return ok || KERB_NO_MEMORY(work->error);
}

/* How a zone is joined for the kind that fares worst; NULL if it has no trips. */
static const struct kerb_joined_zone *worst_join(const struct work *work, uint32_t zone)
{
    const struct kerb_joined_zone *worst = NULL;
    for (enum kerb_kind kind = KERB_CAR; kind < KERB_VEHICLE_KIND_COUNT; kind++) {
        const struct kerb_joined_zone *joined = work->zonings[kind].joined;
        if (joined && joined[zone].match > (worst ? worst->match : KERB_ZONE_UNUSED))
            worst = &joined[zone];
    }
    return worst;
}

/* One warning that names as many of the zones with a match as it has room for. */
static void name_zones(const struct work *work, enum kerb_zone_match match, const char *what)
{
    const size_t room = 110; /* bytes */
    char list[sizeof work->fitting->warnings->items->example] = "";
    uint32_t more = 0;
    for (uint32_t zone = 0; zone < work->zones.ids.count; zone++) {
        const struct kerb_joined_zone *joined = worst_join(work, zone);
        if (!joined || joined->match != match)
            continue;
        size_t used = strlen(list);
        (void)snprintf(list + used, sizeof list - used, "%s\"%.*s\" is %.0f m", used ? ", " : "",
                       KERB_QUOTED(work->zones.ids.items[zone]), fmin(joined->distance, KERB_FARTHEST));
        if (strlen(list) > room) {
            list[used] = '\0';
            more++;
        }
    }
    if (more > 0)
        kerb_warn(work->fitting->warnings, what, "%s from a road; --report has %u more", list, more);
    else if (*list)
        kerb_warn(work->fitting->warnings, what, "%s from a road", list);
}

static bool check_zones(const struct work *work)
{
    uint32_t nearest = 0;
    double least = INFINITY;
    for (uint32_t zone = 0; zone < work->zones.ids.count; zone++) {
        const struct kerb_joined_zone *joined = worst_join(work, zone);
        nearest = joined && joined->distance < least ? zone : nearest;
        least = joined ? kerb_min(least, joined->distance) : least;
    }
    if (isinf(least))
        return KERB_FAIL(work->error, "%s: no road of this network is open to its vehicles",
                         work->settings->path);
    if (least > far_away)
        return KERB_FAIL(
            work->error,
            "%s: no zone is on this map, and the nearest, \"%.*s\", is %.0f km from a road: check "
            "that longitude comes before latitude, and the CRS",
            work->zones.name, KERB_QUOTED(work->zones.ids.items[nearest]), least / 1000);
    name_zones(work, KERB_ZONE_NEAR_ROADS, "a zone has no road, and uses the nearest");
    name_zones(work, KERB_ZONE_OUTSIDE, "a zone lies outside the map, so its trips cross the border");
    name_zones(work, KERB_ZONE_UNMATCHED, "a zone matches no road, and its trips are left out");
    return true;
}

static bool has_route(const struct work *work, enum kerb_kind kind, struct kerb_spot start,
                      struct kerb_spot goal)
{
    struct kerb_journey journey = {
        .kind = kind, .start_count = 1, .goal_count = 1, .starts = {start}, .goals = {goal}};
    struct kerb_route route;
    return kind == KERB_PEDESTRIAN ||
           (kerb_link_in_core(work->router, kind, start.link) &&
            kerb_link_in_core(work->router, kind, goal.link)) ||
           kerb_route_journey(work->router, work->search, &journey, &route);
}

/* If the likely places have no route, all are as likely in turn, and at last a standby serves. */
static const struct kerb_connector *draw_end(const struct kerb_joined_zone *zone, enum kerb_way_through way,
                                             uint32_t tries, struct kerb_random *random)
{
    if (tries >= 2 * CHOOSY_TRIES && zone->standbys[way].upto > 0)
        return &zone->standbys[way];
    return tries < CHOOSY_TRIES || tries % 3 == way
               ? kerb_connector_draw(&zone->ends[way], random)
               : &zone->ends[way].items[kerb_random_below(random, zone->ends[way].count)];
}

/* Draws until a route joins the ends. */
static bool draw_ends(const struct work *work, const struct kerb_matrix_cell *cell,
                      struct kerb_random *random, struct kerb_vec *points)
{
    const struct kerb_joined_zone *joined = work->zonings[road_kind(cell)].joined;
    for (uint32_t tries = 0; tries < MOST_TRIES; tries++) {
        const struct kerb_connector *start = draw_end(&joined[cell->from], KERB_INWARDS, tries, random);
        const struct kerb_connector *goal = draw_end(&joined[cell->to], KERB_OUTWARDS, tries, random);
        bool may_be_short = tries >= CHOOSY_TRIES && !(start->is_gateway && goal->is_gateway);
        if ((!may_be_short && kerb_distance(start->at, goal->at) < shortest_trip) ||
            !has_route(work, cell->kind, start->spot, goal->spot))
            continue;
        bool starts_aside = start == &joined[cell->from].standbys[KERB_INWARDS];
        if (starts_aside || goal == &joined[cell->to].standbys[KERB_OUTWARDS])
            kerb_warn(work->fitting->warnings,
                      "a zone's roads are cut off from the rest, so a trip uses the nearest that is not",
                      "\"%.*s\"", KERB_QUOTED(work->zones.ids.items[starts_aside ? cell->from : cell->to]));
        points[0] = start->at;
        points[1] = goal->at;
        return true;
    }
    return false;
}

/* Why a cell can have no trips, as far as its zones tell; or LOSS_COUNT. */
static enum loss loss_of(const struct work *work, const struct kerb_matrix_cell *cell)
{
    const struct kerb_joined_zone *from = &work->zonings[road_kind(cell)].joined[cell->from];
    const struct kerb_joined_zone *to = &work->zonings[road_kind(cell)].joined[cell->to];
    if (from->match == KERB_ZONE_UNMATCHED || to->match == KERB_ZONE_UNMATCHED)
        return UNMATCHED;
    bool same_side = from->match >= KERB_ZONE_AT_BORDER && to->match >= KERB_ZONE_AT_BORDER &&
                     (from == to || (from->match == KERB_ZONE_OUTSIDE && to->match == KERB_ZONE_OUTSIDE &&
                                     kerb_distance(from->ends[KERB_INWARDS].items->at,
                                                   to->ends[KERB_OUTWARDS].items->at) < shortest_trip));
    return same_side ? NEVER_ENTER : LOSS_COUNT;
}

static void lose(struct work *work, const struct kerb_matrix_cell *cell, enum loss loss, uint32_t trips)
{
    static const char *const warnings[LOSS_COUNT] = {
        [NEVER_ENTER] = "trips between zones on one side of the map never enter it, and are left out",
        [NO_ROUTE] = "no route joins two zones, and their trips are left out"};
    work->lost[loss] += trips;
    if (warnings[loss] && trips > 0)
        kerb_warn(work->fitting->warnings, warnings[loss], "%u by %s from \"%.*s\" to \"%.*s\"", trips,
                  kerb_kind_name(cell->kind), KERB_QUOTED(work->zones.ids.items[cell->from]),
                  KERB_QUOTED(work->zones.ids.items[cell->to]));
}

static uint32_t store_type(const struct work *work, const struct kerb_matrix_cell *cell)
{
    const char *name = cell->type == KERB_NONE ? kerb_kind_name(cell->kind)
                                               : kerb_type_at(work->fitting->parameters, cell->type)->name;
    return kerb_store_type(&work->fitting->world->graph.demand, name, cell->kind);
}

/* False if memory ran out. */
static bool add_trips(struct work *work, const struct kerb_matrix_cell *cell)
{
    struct kerb_stored_demand *demand = &work->fitting->world->graph.demand;
    char stem[2 * KERB_LONGEST_ZONE_ID + 2];
    (void)snprintf(stem, sizeof stem, "%s-%s", work->zones.ids.items[cell->from],
                   work->zones.ids.items[cell->to]);
    json_int_t serial = json_integer_value(json_object_get(work->serials, stem));
    uint32_t share = store_type(work, cell);
    uint32_t made = 0;
    for (; share != KERB_NONE && made < cell->whole; made++) {
        char id[KERB_LONGEST_ID];
        (void)snprintf(id, sizeof id, "%s.%" JSON_INTEGER_FORMAT, stem, serial + made);
        struct kerb_random random =
            kerb_random_for((uint64_t)work->fitting->run.seed, kerb_random_key(id), DRAW_TRIP);
        struct departure departure = {(made + kerb_random_unit(&random)) / cell->whole, cell,
                                      demand->flows.count};
        struct kerb_vec points[2];
        if (!draw_ends(work, cell, &random, points))
            break;
        uint32_t route = kerb_store_points(demand, points, 2);
        if (route == KERB_NONE || !kerb_store_trip(demand, id, 0, share, route) ||
            !KERB_PUSH(work->departures, departure))
            return false;
    }
    lose(work, cell, NO_ROUTE, cell->whole - made);
    work->totals[cell->from].departures += made;
    work->totals[cell->to].arrivals += made;
    return share != KERB_NONE &&
           json_object_set_new_nocheck(work->serials, stem, json_integer(serial + made)) == 0;
}

static int by_departure(const void *first, const void *second)
{
    const struct departure *a = first;
    const struct departure *b = second;
    if (a->cell->segment != b->cell->segment)
        return compare(a->cell->segment, b->cell->segment);
    return a->order != b->order ? compare(a->order, b->order) : compare(a->flow, b->flow);
}

/* The trips of a segment take its profile's quantiles, so that any interval has its share of them. */
static void set_departures(struct work *work)
{
    const double steps = 100; /* a second */
    struct departure *departures = work->departures.items;
    qsort(departures, work->departures.count, sizeof *departures, by_departure);
    for (uint32_t first = 0, end = 0; first < work->departures.count; first = end) {
        const struct kerb_matrix_cell *cell = departures[first].cell;
        while (end < work->departures.count && departures[end].cell->segment == cell->segment)
            end++;
        for (uint32_t i = first; i < end; i++) {
            double time = kerb_day_profile_time(&work->profile, cell->kind, cell->period,
                                                (i - first + 0.5) / (end - first));
            struct kerb_flow *flow = &work->fitting->world->graph.demand.flows.items[departures[i].flow];
            flow->begin = flow->end = kerb_max(floor(time * steps) / steps, cell->period.begin);
        }
    }
}

static bool make_trips(struct work *work)
{
    work->serials = json_object();
    bool ok = work->serials && KERB_ALLOCATE(work->totals, work->zones.ids.count);
    for (uint32_t i = 0; ok && i < work->cells.count; i++) {
        const struct kerb_matrix_cell *cell = &work->cells.items[i];
        enum loss loss = loss_of(work, cell);
        if (loss != LOSS_COUNT)
            lose(work, cell, loss, cell->whole);
        else if (cell->whole > 0)
            ok = add_trips(work, cell);
        if (i == 0 || cell->from != cell[-1].from)
            kerb_fitting_progress(work->fitting, "matrix: %u of %.0f trips", work->departures.count,
                                  work->asked);
    }
    if (!ok)
        return KERB_NO_MEMORY(work->error);
    if (work->departures.count == 0)
        return KERB_FAIL(work->error, "%s: none of its %g trips can be made on this network",
                         work->settings->path, work->asked);
    set_departures(work);
    return true;
}

static json_t *report_of(const struct work *work)
{
    static const char *const matches[KERB_ZONE_MATCH_COUNT] = {"unused", "own_roads", "nearest_roads",
                                                               "border", "outside",   "none"};
    json_t *zones = json_array();
    for (uint32_t zone = 0; zone < work->zones.ids.count; zone++) {
        const struct kerb_joined_zone *joined = worst_join(work, zone);
        json_t *row =
            json_pack("{s:s, s:s, s:o, s:i, s:i}", "id", work->zones.ids.items[zone], "match",
                      matches[joined ? joined->match : KERB_ZONE_UNUSED], "distance_m",
                      kerb_report_number(joined ? joined->distance : NAN, 0), "departures",
                      (int)work->totals[zone].departures, "arrivals", (int)work->totals[zone].arrivals);
        if (json_array_append_new(zones, row) != 0) {
            json_decref(zones);
            return NULL;
        }
    }
    return json_pack("{s:o, s:i, s:{s:i, s:i, s:i}, s:o}", "asked", kerb_report_number(work->asked, 2),
                     "trips", (int)work->departures.count, "left_out", "unmatched_zone",
                     (int)work->lost[UNMATCHED], "never_enter", (int)work->lost[NEVER_ENTER], "no_route",
                     (int)work->lost[NO_ROUTE], "zones", zones);
}

bool kerb_add_matrix(struct kerb_fitting *fitting, const struct kerb_matrix_settings *settings, double from,
                     double to, struct kerb_error *error)
{
    struct work work = {fitting, settings, {from, to}, .error = error};
    struct kerb_warnings *warnings = fitting->warnings;
    bool ok =
        kerb_zones_read(&work.zones, &settings->zones, &fitting->world->graph, warnings, error) &&
        (!settings->profile || kerb_day_profile_read(&work.profile, settings->profile, warnings, error)) &&
        kerb_matrix_read(&work.cells, settings->path, &work.zones, fitting->parameters, warnings, error) &&
        count_trips(&work) && join_zones(&work) && check_zones(&work) && make_trips(&work) &&
        kerb_fitting_report(fitting, "matrix", report_of(&work), error);
    for (enum kerb_kind kind = KERB_CAR; kind < KERB_VEHICLE_KIND_COUNT; kind++)
        kerb_zoning_free(&work.zonings[kind]);
    kerb_search_free(work.search);
    kerb_router_free(work.router);
    json_decref(work.serials);
    kerb_zones_free(&work.zones);
    kerb_day_profile_free(&work.profile);
    free(work.cells.items);
    free(work.departures.items);
    free(work.totals);
    return ok;
}
