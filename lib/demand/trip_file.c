/* The demand CSV, as formats/demand.md specifies it. Every row becomes one trip, or the whole file is
 * refused. */
#include "base/limits.h"
#include "base/table/table.h"
#include "base/text/decimal.h"
#include "base/text/text.h"
#include "demand/halts.h"
#include "models/parameters/types.h"
#include "track/track.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum column {
    ID,
    DEPART,
    FROM_LON,
    FROM_LAT,
    TO_LON,
    TO_LAT,
    FROM_X,
    FROM_Y,
    TO_X,
    TO_Y,
    KIND,
    SPEED,
    VIA,
    GROUP,
    TYPE,
    STOPS,
    USUAL_WAY,
    OWN_TYPE,
    COLUMN_COUNT,
    COORDINATE_COUNT = FROM_X - FROM_LON
};

static const char *const column_names[COLUMN_COUNT] = {
    "id",   "depart", "from_lon", "from_lat", "to_lon", "to_lat", "from_x", "from_y",    "to_x",
    "to_y", "kind",   "speed",    "via",      "group",  "type",   "stops",  "usual_way", "own_type"};

static const double furthest_metres = 1e9;

struct stored_name {
    const char *name;
    uint32_t type; /* in the demand */
};

struct listing {
    struct kerb_draft *draft;
    struct kerb_table *table;
    enum column first_coordinate;                       /* FROM_LON or FROM_X */
    struct KERB_ARRAY(unsigned long) lines;             /* for each trip */
    struct KERB_ARRAY(struct stored_name) stored_names; /* of the stream's types, in order */
};

static uint32_t count_coordinates(const struct kerb_table *table, enum column first)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < COORDINATE_COUNT; i++)
        count += kerb_table_has(table, first + i);
    return count;
}

static bool choose_columns(struct listing *listing, struct kerb_error *error)
{
    const struct kerb_table *table = listing->table;
    bool on_earth = listing->draft->graph->crs != NULL;
    uint32_t degrees = count_coordinates(table, FROM_LON);
    uint32_t metres = count_coordinates(table, FROM_X);
    listing->first_coordinate = degrees > metres || (degrees == metres && on_earth) ? FROM_LON : FROM_X;
    if (!kerb_table_require(table, ID, error) || !kerb_table_require(table, DEPART, error))
        return false;
    if (degrees + metres == 0)
        return KERB_FAIL(error,
                         "%s: no columns give the trips' ends: name them from_lon,from_lat,to_lon,to_lat or "
                         "from_x,from_y,to_x,to_y",
                         kerb_table_name(table));
    for (uint32_t i = 0; i < COORDINATE_COUNT; i++)
        if (!kerb_table_require(table, listing->first_coordinate + i, error))
            return false;
    if (listing->first_coordinate == FROM_LON && !on_earth)
        return KERB_FAIL(error,
                         "%s: the trips are in longitude and latitude, but this network is in local metres: "
                         "give from_x,from_y,to_x,to_y",
                         kerb_table_name(table));
    return true;
}

static bool read_coordinate(struct kerb_table *table, enum column column, double *value,
                            struct kerb_error *error)
{
    if (!kerb_table_number(table, column, value, error))
        return false;
    if (column >= FROM_X)
        return fabs(*value) <= furthest_metres ||
               KERB_TABLE_FAIL(table, column, error, "%.15g m is beyond any map", *value);
    if (fabs(*value) > KERB_MOST_LONGITUDE)
        return KERB_TABLE_FAIL(table, column, error,
                               "%.15g is not in degrees: for metres in the network's coordinates, "
                               "name the columns from_x,from_y,to_x,to_y",
                               *value);
    if ((column == FROM_LAT || column == TO_LAT) && fabs(*value) > KERB_MOST_LATITUDE)
        return KERB_TABLE_FAIL(table, column, error,
                               "%.15g is not a latitude: are longitude and latitude swapped?", *value);
    return true;
}

static int by_name(const void *first, const void *second)
{
    return strcmp(((const struct stored_name *)first)->name, ((const struct stored_name *)second)->name);
}

static bool list_stored_names(struct listing *listing)
{
    const struct kerb_draft *draft = listing->draft;
    for (uint32_t i = 0; i < draft->graph->demand.types.count; i++)
        if (draft->stored_types[i] != KERB_NONE &&
            !KERB_PUSH(listing->stored_names, (struct stored_name){draft->graph->demand.types.items[i].name,
                                                                   draft->stored_types[i]}))
            return false;
    if (listing->stored_names.count > 0)
        qsort(listing->stored_names.items, listing->stored_names.count, sizeof *listing->stored_names.items,
              by_name);
    return true;
}

/* The stream's type with exactly this name, or KERB_NONE. */
static uint32_t stored_type(const struct listing *listing, const char *name)
{
    const struct stored_name *found =
        listing->stored_names.count > 0 ? bsearch(&(struct stored_name){name, 0}, listing->stored_names.items,
                                                  listing->stored_names.count, sizeof *found, by_name)
                                        : NULL;
    return found ? found->type : KERB_NONE;
}

/* Either column may name a class or a type, as each class has a type of its own name. */
static bool read_type(const struct listing *listing, struct kerb_trip *trip, struct kerb_error *error)
{
    const struct kerb_table *table = listing->table;
    const struct kerb_parameters *parameters = listing->draft->parameters;
    const enum column columns[] = {KIND, TYPE};
    trip->kind = KERB_CAR;
    trip->type = KERB_CAR;
    for (uint32_t i = 0; i < KERB_COUNT_OF(columns); i++) {
        const char *text = kerb_table_text(table, columns[i]);
        if (!*text)
            continue;
        enum kerb_kind kind = KERB_CAR;
        uint32_t type = columns[i] == TYPE ? stored_type(listing, text) : KERB_NONE;
        struct kerb_error cause;
        if (type != KERB_NONE)
            kind = listing->draft->demand->types.items[type].kind;
        else if (kerb_kind_parse(text, &kind))
            type = kind == KERB_PEDESTRIAN ? KERB_NONE : kind;
        else if (kerb_type_find(parameters, text, &type, &cause))
            kind = kerb_type_at(parameters, type)->kind;
        else if (columns[i] == KIND)
            return KERB_TABLE_FAIL(table, KIND, error,
                                   "\"%.*s\" is not a kind: write car, truck, bus, bicycle or pedestrian",
                                   KERB_QUOTED(text));
        else
            return KERB_TABLE_FAIL(table, TYPE, error, "%s, and others can be declared with --params",
                                   cause.message);
        const char *stated = columns[i] == TYPE ? kerb_table_text(table, KIND) : "";
        if (*stated && (kind != trip->kind || (trip->type >= KERB_VEHICLE_KIND_COUNT && type != trip->type)))
            return KERB_TABLE_FAIL(table, TYPE, error,
                                   "\"%.*s\" is of the class %s, but the column kind says \"%.*s\": correct "
                                   "one, or leave kind empty",
                                   KERB_QUOTED(text), kerb_kind_name(kind), KERB_QUOTED(stated));
        trip->kind = (uint8_t)kind;
        trip->type = type;
    }
    uint32_t own = stored_type(listing, kerb_table_text(table, OWN_TYPE));
    if (own != KERB_NONE && listing->draft->demand->types.items[own].kind == trip->kind)
        trip->type = own;
    return true;
}

static bool read_speed(const struct listing *listing, struct kerb_trip *trip, struct kerb_error *error)
{
    static const double slowest = 0.1; /* m/s */
    double fastest = listing->draft->parameters->vehicles[KERB_CAR].desired_speed.most;
    double speed = 0;
    if (*kerb_table_text(listing->table, SPEED) == '\0')
        return true;
    if (!kerb_table_number(listing->table, SPEED, &speed, error))
        return false;
    if (speed < slowest || speed > fastest)
        return KERB_TABLE_FAIL(listing->table, SPEED, error,
                               "%.15g is out of range: give the desired speed in m/s, "
                               "%g to %g, or leave the cell empty",
                               speed, slowest, fastest);
    trip->speed = (float)speed;
    return true;
}

/* Pairs of numbers with a space within each. A comma between digits is a decimal mark. */
static bool read_waypoints(struct listing *listing, enum column column, struct kerb_trip_extras *extras,
                           struct kerb_error *error)
{
    struct kerb_demand *demand = listing->draft->demand;
    const char *text = kerb_table_text(listing->table, column);
    const char *separators = " ;|()[]";
    double pair[2];
    uint32_t count = 0;
    for (const char *at = text + strspn(text, separators); *at; at += strspn(at, separators), count++) {
        char word[2 * KERB_DECIMAL_SIZE] = "";
        size_t length = strcspn(at, separators);
        memcpy(word, at, length < sizeof word ? length : 0);
        at += length;
        /* As in "1 2, 3 4". */
        if (length < sizeof word && word[length - 1] == ',')
            word[length - 1] = '\0';
        struct kerb_error unused;
        bool plain = !strchr(word, ',') || strchr(text, ' ');
        if (!plain || !kerb_decimal_parse(word, strchr(word, ',') ? ',' : '.', &pair[count % 2], &unused) ||
            fabs(pair[count % 2]) > furthest_metres) {
            count = 1;
            break;
        }
        if (count % 2 == 1 && !KERB_PUSH(demand->vias, (struct kerb_vec){pair[0], pair[1]}))
            return KERB_NO_MEMORY(error);
    }
    extras->via_count = count / 2;
    return count % 2 == 0 ||
           KERB_TABLE_FAIL(
               listing->table, column, error,
               "\"%.*s\" is not a list of waypoints: write each as two numbers with a space between, as in "
               "\"10 2.5|30 4\"",
               KERB_QUOTED(text));
}

static bool read_way(struct listing *listing, struct kerb_trip_extras *extras, struct kerb_error *error)
{
    enum {
        POINTS_OF_STRETCH = 2
    };
    const char *text = kerb_table_text(listing->table, USUAL_WAY);
    if (!*text)
        return read_waypoints(listing, VIA, extras, error);
    if (*kerb_table_text(listing->table, VIA))
        return KERB_TABLE_FAIL(listing->table, USUAL_WAY, error,
                               "the trip has waypoints too: leave this cell or that of via empty");
    extras->usual_way = true;
    return strcasecmp(text, "quickest") == 0 ||
           (read_waypoints(listing, USUAL_WAY, extras, error) &&
            (extras->via_count % POINTS_OF_STRETCH == 0 ||
             KERB_TABLE_FAIL(listing->table, USUAL_WAY, error,
                             "a stretch of road needs two points, as in \"10 2.5 14 2.5|30 4 30 9\"")));
}

static bool read_extras(struct listing *listing, const struct kerb_trip *trip, struct kerb_error *error)
{
    struct kerb_draft *draft = listing->draft;
    struct kerb_trip_extras extras = {.first_via = draft->demand->vias.count,
                                      .first_halt = draft->halts.count};
    if (!read_way(listing, &extras, error))
        return false;
    const char *stops = kerb_table_text(listing->table, STOPS);
    struct kerb_error cause;
    if (*stops && !kerb_draft_read_halts(draft, stops, trip, &cause))
        return KERB_TABLE_FAIL(listing->table, STOPS, error, "%s", cause.message);
    extras.halt_count = draft->halts.count - extras.first_halt;
    enum column way = extras.usual_way ? USUAL_WAY : VIA;
    if (extras.via_count > KERB_LONGEST_ROUTE || extras.halt_count > KERB_LONGEST_ROUTE)
        return KERB_TABLE_FAIL(listing->table, extras.halt_count > KERB_LONGEST_ROUTE ? STOPS : way, error,
                               "it lists more places than the limit of %d", KERB_LONGEST_ROUTE);
    const char *group = kerb_table_text(listing->table, GROUP);
    if (*group && trip->kind == KERB_PEDESTRIAN)
        extras.group_key = kerb_random_key(group);
    return KERB_PUSH(draft->extras, extras) || KERB_NO_MEMORY(error);
}

static bool read_trip(struct listing *listing, struct kerb_error *error)
{
    struct kerb_draft *draft = listing->draft;
    struct kerb_table *table = listing->table;
    struct kerb_trip trip = {
        .start = {KERB_NONE, 0}, .goal = {KERB_NONE, 0}, .lane = KERB_NONE, .form = KERB_TRIP_ROUTED};
    const char *id = kerb_table_text(table, ID);
    if (*id == '\0')
        return KERB_TABLE_FAIL(table, ID, error, "the cell is empty, and every trip needs an id");
    if (strchr(id, '\n') || strlen(id) > KERB_LONGEST_ID)
        return KERB_TABLE_FAIL(table, ID, error, "an id must be one line of at most %d bytes",
                               KERB_LONGEST_ID);
    if (!kerb_table_time(table, DEPART, &trip.depart, error))
        return false;
    double *coordinates[COORDINATE_COUNT] = {&trip.from.x, &trip.from.y, &trip.to.x, &trip.to.y};
    for (uint32_t i = 0; i < COORDINATE_COUNT; i++)
        if (!read_coordinate(table, listing->first_coordinate + i, coordinates[i], error))
            return false;
    if (!read_type(listing, &trip, error) || !read_speed(listing, &trip, error) ||
        !read_extras(listing, &trip, error) || !kerb_draft_reserve(draft, 1, kerb_table_name(table), error))
        return false;
    return (kerb_draft_name(draft, &trip, id) && KERB_PUSH(draft->demand->trips, trip) &&
            KERB_PUSH(listing->lines, kerb_table_line(table))) ||
           KERB_NO_MEMORY(error);
}

static bool read_rows(struct listing *listing, struct kerb_error *error)
{
    bool found = false;
    while (kerb_table_next(listing->table, &found, error)) {
        if (!found)
            return listing->lines.count > 0 || KERB_FAIL(error, "%s: there are no trips below the header",
                                                         kerb_table_name(listing->table));
        if (!read_trip(listing, error))
            return false;
    }
    return false;
}

struct use {
    const char *id;
    unsigned long line;
};

static int by_id(const void *first, const void *second)
{
    const struct use *a = first;
    const struct use *b = second;
    int order = strcmp(a->id, b->id);
    return order != 0 ? order : (a->line > b->line) - (a->line < b->line);
}

static bool check_ids(const struct listing *listing, struct kerb_error *error)
{
    const struct kerb_demand *demand = listing->draft->demand;
    struct use *uses = NULL;
    if (!KERB_ALLOCATE(uses, listing->lines.count))
        return KERB_NO_MEMORY(error);
    for (uint32_t i = 0; i < listing->lines.count; i++)
        uses[i] = (struct use){kerb_trip_id(demand, &demand->trips.items[i]), listing->lines.items[i]};
    qsort(uses, listing->lines.count, sizeof *uses, by_id);
    uint32_t repeat = KERB_NONE;
    for (uint32_t i = 1; i < listing->lines.count; i++)
        if (strcmp(uses[i].id, uses[i - 1].id) == 0 &&
            (repeat == KERB_NONE || uses[i].line < uses[repeat].line))
            repeat = i;
    if (repeat != KERB_NONE)
        kerb_error_set(error,
                       "%s: line %lu, column id: \"%.*s\" is also the id on line %lu: give each trip its own",
                       kerb_table_name(listing->table), uses[repeat].line, KERB_QUOTED(uses[repeat].id),
                       uses[repeat - 1].line);
    free(uses);
    return repeat == KERB_NONE;
}

bool kerb_draft_read_trips(struct kerb_draft *draft, struct kerb_error *error)
{
    struct listing listing = {.draft = draft};
    bool ok = (list_stored_names(&listing) || KERB_NO_MEMORY(error)) &&
              kerb_table_open(&listing.table, draft->settings->path, column_names, COLUMN_COUNT,
                              draft->warnings, error) &&
              choose_columns(&listing, error) && read_rows(&listing, error) && check_ids(&listing, error) &&
              (kerb_draft_locate_ends(draft, listing.first_coordinate == FROM_LON, error) ||
               KERB_FAIL_WITHIN(error, "%s", kerb_table_name(listing.table)));
    kerb_table_close(listing.table);
    free(listing.lines.items);
    free(listing.stored_names.items);
    return ok;
}
