/* The CSV of counts. */
#include "base/table/table.h"

#include "base/limits.h"
#include "base/text/text.h"
#include "measure/counts/reading.h"

#include <string.h>
#include <strings.h>

enum column {
    ID,
    LON,
    LAT,
    X,
    Y,
    BEARING,
    BEGIN,
    END,
    COUNT,
    KIND,
    TURN,
    COLUMN_COUNT
};

static const char *const column_names[COLUMN_COUNT] = {"id",    "lon", "lat",   "x",    "y",   "bearing",
                                                       "begin", "end", "count", "kind", "turn"};

static const double full_turn = 360; /* degrees */
static const double day = 86400;     /* s */

/* A word and what it stands for. Lists end with no text. */
struct word {
    const char *text;
    int value;
};

static const struct word compass[] = {
    {"n", 0},          {"north", 0},  {"northbound", 0},  {"ne", 45},     {"e", 90},           {"east", 90},
    {"eastbound", 90}, {"se", 135},   {"s", 180},         {"south", 180}, {"southbound", 180}, {"sw", 225},
    {"w", 270},        {"west", 270}, {"westbound", 270}, {"nw", 315},    {"both", -1},        {NULL, 0}};

static const struct word turns[] = {{"", KERB_NO_TURN},
                                    {"all", KERB_NO_TURN},
                                    {"left", KERB_TURN_LEFT},
                                    {"right", KERB_TURN_RIGHT},
                                    {"ahead", KERB_TURN_STRAIGHT},
                                    {"straight", KERB_TURN_STRAIGHT},
                                    {"through", KERB_TURN_STRAIGHT},
                                    {"back", KERB_TURN_BACK},
                                    {"u-turn", KERB_TURN_BACK},
                                    {NULL, 0}};

/* NULL if the text is none of them, in any letter case. */
static const struct word *find_word(const struct word *words, const char *text)
{
    while (words->text && strcasecmp(words->text, text) != 0)
        words++;
    return words->text ? words : NULL;
}

static bool choose_columns(const struct kerb_count_reading *reading, const struct kerb_table *table,
                           bool *in_degrees)
{
    bool on_earth = reading->world->graph.crs != NULL;
    int degrees = kerb_table_has(table, LON) + kerb_table_has(table, LAT);
    int metres = kerb_table_has(table, X) + kerb_table_has(table, Y);
    *in_degrees = degrees > metres || (degrees == metres && on_earth);
    const enum column needed[] = {ID,   *in_degrees ? LON : X, *in_degrees ? LAT : Y, BEARING, BEGIN, END,
                                  COUNT};
    for (uint32_t i = 0; i < KERB_COUNT_OF(needed); i++)
        if (!kerb_table_require(table, needed[i], reading->error))
            return false;
    return on_earth || !*in_degrees ||
           KERB_FAIL(reading->error,
                     "%s: the sites are in longitude and latitude, but this network is in local metres: "
                     "give x and y",
                     kerb_table_name(table));
}

static bool read_within(struct kerb_table *table, enum column column, double low, double high, double *value,
                        struct kerb_error *error)
{
    return kerb_table_number(table, column, value, error) &&
           ((*value >= low && *value <= high) ||
            KERB_TABLE_FAIL(table, column, error, "%.15g is out of range: it must be from %.0f to %.0f",
                            *value, low, high));
}

static bool read_place(struct kerb_table *table, struct kerb_count_site *site, struct kerb_error *error)
{
    if (site->in_degrees)
        return read_within(table, LON, -full_turn / 2, full_turn / 2, &site->at.x, error) &&
               read_within(table, LAT, -full_turn / 4, full_turn / 4, &site->at.y, error);
    return read_within(table, X, -KERB_FARTHEST, KERB_FARTHEST, &site->at.x, error) &&
           read_within(table, Y, -KERB_FARTHEST, KERB_FARTHEST, &site->at.y, error);
}

static bool read_bearing(struct kerb_table *table, double *bearing, struct kerb_error *error)
{
    const char *text = kerb_table_text(table, BEARING);
    const struct word *word = find_word(compass, text);
    if (word) {
        *bearing = word->value < 0 ? NAN : (double)word->value;
        return true;
    }
    if (!strpbrk(text, "0123456789"))
        return KERB_TABLE_FAIL(table, BEARING, error,
                               "\"%.*s\" is not a bearing: give the direction of the traffic in degrees from "
                               "north, as N, NE and so on, or as both",
                               KERB_QUOTED(text));
    return read_within(table, BEARING, -full_turn, full_turn, bearing, error);
}

static bool read_traffic(const struct kerb_table *table, struct kerb_count_site *site,
                         struct kerb_error *error)
{
    const char *text = kerb_table_text(table, KIND);
    enum kerb_kind kind = KERB_CAR;
    if (!*text || strcasecmp(text, "all") == 0)
        site->kinds = KERB_MOTOR_KINDS;
    else if (kerb_kind_parse(text, &kind))
        site->kinds = KERB_KIND_BIT(kind);
    else
        return KERB_TABLE_FAIL(table, KIND, error,
                               "\"%.*s\" is not a kind: write car, truck, bus or bicycle, or all for every "
                               "motor vehicle",
                               KERB_QUOTED(text));
    text = kerb_table_text(table, TURN);
    const struct word *turn = find_word(turns, text);
    site->turn = turn ? (uint8_t)turn->value : 0;
    return turn || KERB_TABLE_FAIL(table, TURN, error,
                                   "\"%.*s\" is not a turn: write left, right, ahead or back, or nothing for "
                                   "the whole road",
                                   KERB_QUOTED(text));
}

static bool read_row(struct kerb_count_reading *reading, struct kerb_table *table, bool in_degrees)
{
    struct kerb_error *error = reading->error;
    struct kerb_count_site site = {.edges = {KERB_NONE, KERB_NONE}, .in_degrees = in_degrees};
    struct kerb_count count = {0};
    const char *name = kerb_table_text(table, ID);
    if (!*name)
        return KERB_TABLE_FAIL(table, ID, error, "the cell is empty, and every row needs its site's id");
    if (!read_place(table, &site, error) || !read_bearing(table, &site.bearing, error) ||
        !kerb_table_time(table, BEGIN, &count.begin, error) ||
        !kerb_table_time(table, END, &count.end, error) || !read_traffic(table, &site, error))
        return false;
    bool is_blank = !*kerb_table_text(table, COUNT);
    if (is_blank || site.kinds == KERB_KIND_BIT(KERB_PEDESTRIAN)) {
        kerb_warn(reading->warnings,
                  is_blank ? "a row with an empty count is left out" : "a count of pedestrians is left out",
                  "%s: line %lu", kerb_table_name(table), kerb_table_line(table));
        return true;
    }
    /* As in "23:45" to "0:00". */
    if (count.end == 0 && count.begin > 0 && strchr(kerb_table_text(table, END), ':'))
        count.end = day;
    return read_within(table, COUNT, 0, KERB_MOST_TRIPS, &count.vehicles, error) &&
           (kerb_reading_add_count(reading, name, site, count) ||
            KERB_FAIL_WITHIN(error, "%s: line %lu", kerb_table_name(table), kerb_table_line(table)));
}

bool kerb_reading_add_table(struct kerb_count_reading *reading, struct kerb_input *input)
{
    struct kerb_table *table = NULL;
    bool in_degrees = false;
    bool ok =
        kerb_table_adopt(&table, input, column_names, COLUMN_COUNT, reading->warnings, reading->error) &&
        choose_columns(reading, table, &in_degrees);
    for (bool found = true; ok && found;)
        ok = kerb_table_next(table, &found, reading->error) &&
             (!found || read_row(reading, table, in_degrees));
    kerb_table_close(table);
    return ok;
}
