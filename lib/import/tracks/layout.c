/* What a file's columns mean. Nothing is guessed that would change a number: a unit or a frame rate comes
 * from the user or from the file. */
#include "import/tracks/fixes.h"

#include "base/c_locale.h"
#include "base/text/text.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

const char *const kerb_length_unit_names[KERB_UNIT_COUNT + 1] = {"m", "cm", "mm", "ft", NULL};

static const char *const names[KERB_TRACK_COLUMN_COUNT] = {"t",
                                                           "frame",
                                                           "id",
                                                           "kind",
                                                           "x",
                                                           "y",
                                                           "z",
                                                           "lon",
                                                           "lat",
                                                           "heading",
                                                           "speed",
                                                           "accel",
                                                           "length",
                                                           "width",
                                                           "clip",
                                                           "leader_position",
                                                           "follower_position"};

/* For each column, what other programs call it, the likeliest first. */
/* clang-format off */
static const char *const other_names[KERB_TRACK_COLUMN_COUNT][9] = {
    [KERB_COLUMN_TIME] = {"time", "seconds", "time_s", "timestamp_ms", "time_ms", "timestamp"},
    [KERB_COLUMN_FRAME] = {"fr", "frame_id", "frame_number", "frame_no"},
    [KERB_COLUMN_ID] = {"track_id", "agent_id", "vehicle_id", "ped_id", "pers_id", "object_id", "track", "agent"},
    [KERB_COLUMN_KIND] = {"label", "class", "agent_type", "type"},
    [KERB_COLUMN_X] = {"x_est", "x_center", "pos_x", "local_x", "x_m", "u"},
    [KERB_COLUMN_Y] = {"y_est", "y_center", "pos_y", "local_y", "y_m", "v"},
    [KERB_COLUMN_LON] = {"longitude", "lng", "long"},
    [KERB_COLUMN_LAT] = {"latitude"},
    [KERB_COLUMN_LENGTH] = {"v_length"},
    [KERB_COLUMN_WIDTH] = {"v_width"},
    [KERB_COLUMN_CLIP] = {"trajectory_number", "recording_id"},
};

static const char *const labels[KERB_KIND_COUNT][8] = {
    [KERB_CAR] = {"veh", "vehicle", "van", "taxi", "auto", "cart", "motorcycle"},
    [KERB_TRUCK] = {"lorry", "hgv", "truck_bus", "trailer"},
    [KERB_BUS] = {"coach"},
    [KERB_BICYCLE] = {"bike", "biker", "cycle", "cyclist"},
    [KERB_PEDESTRIAN] = {"ped", "person", "walker"},
};
/* clang-format on */

struct unit {
    const char *name;
    double size;
};

/* The first are those of enum kerb_length_unit. */
static const struct unit metres_in[] = {{"m", 1},       {"cm", 0.01},     {"mm", 0.001},
                                        {"ft", 0.3048}, {"feet", 0.3048}, {"metres", 1},
                                        {"meters", 1},  {"", 1},          {NULL, 0}};
static const struct unit per_second[] = {{"", 1},        {"s", 1},     {"sec", 1},
                                         {"seconds", 1}, {"ms", 1000}, {NULL, 0}};

bool kerb_track_kind_parse(const char *label, enum kerb_kind *kind)
{
    for (*kind = 0; *kind < KERB_KIND_COUNT; ++*kind)
        for (const char *const *other = labels[*kind]; *other; other++)
            if (strcasecmp(label, *other) == 0)
                return true;
    return kerb_kind_parse(label, kind);
}

static bool add_word(struct kerb_track_layout *layout, char *word, struct kerb_error *error)
{
    char *heading = strchr(word, '=');
    if (heading)
        *heading++ = '\0';
    word = kerb_text_trim(word);
    uint32_t column = 0;
    while (column < KERB_TRACK_COLUMN_COUNT && strcasecmp(word, names[column]) != 0)
        column++;
    if (heading && column == KERB_TRACK_COLUMN_COUNT)
        return KERB_FAIL(error, "there is no column \"%.*s\": write NAME=HEADING, as in x=east",
                         KERB_QUOTED(word));
    if (heading)
        return KERB_PUSH(layout->aliases, (struct kerb_table_alias){kerb_text_trim(heading), column}) ||
               KERB_NO_MEMORY(error);
    for (uint32_t i = 0; column < KERB_TRACK_COLUMN_COUNT && i < layout->order.count; i++)
        if (strcasecmp(word, layout->order.items[i]) == 0)
            return KERB_FAIL(error, "%s is named twice: write - for a column to pass over", names[column]);
    return KERB_PUSH(layout->order, word) || KERB_NO_MEMORY(error);
}

bool kerb_track_layout_parse(struct kerb_track_layout *layout, const char *columns, struct kerb_error *error)
{
    *layout = (struct kerb_track_layout){.words = columns ? strdup(columns) : NULL};
    if (columns && !layout->words)
        return KERB_NO_MEMORY(error);
    for (char *word = layout->words, *next = NULL; word; word = next) {
        next = strchr(word, ',');
        if (next)
            *next++ = '\0';
        if (!add_word(layout, word, error))
            return false;
    }
    layout->renamed = layout->aliases.count;
    if (layout->renamed && layout->order.count)
        return KERB_FAIL(error, "give either every column's name in order, or only NAME=HEADING pairs");
    bool ok = true;
    for (uint32_t column = 0; column < KERB_TRACK_COLUMN_COUNT; column++) {
        ok = ok && KERB_PUSH(layout->aliases, (struct kerb_table_alias){names[column], column});
        for (const char *const *other = other_names[column]; *other; other++)
            ok = ok && KERB_PUSH(layout->aliases, (struct kerb_table_alias){*other, column});
    }
    layout->form = (struct kerb_table_form){
        layout->aliases.items, layout->aliases.count, layout->order.items, layout->order.count,
        .headless =
            layout->order.count
                ? "this is not a table of tracks: no line has numbers where --columns puts them"
                : "this is not a table with a header such as t,id,x,y: name its columns in order, as in "
                  "--columns id,frame,x,y, or by their headings, as in --columns x=east,y=north"};
    return ok || KERB_NO_MEMORY(error);
}

void kerb_track_layout_free(struct kerb_track_layout *layout)
{
    free(layout->words);
    free(layout->order.items);
    free(layout->aliases.items);
}

bool kerb_tracks_check_columns(const char *columns, struct kerb_error *error)
{
    struct kerb_track_layout layout;
    bool ok = kerb_track_layout_parse(&layout, columns, error);
    kerb_track_layout_free(&layout);
    return ok;
}

/* From a comment such as "# framerate: 25 fps"; NaN if there is none. */
static double stated_rate(const char *text)
{
    static const char *const keys[] = {"framerate", "frame rate", "frame_rate", "fps"};
    for (; *text; text++)
        for (uint32_t i = 0; i < KERB_COUNT_OF(keys); i++) {
            if (strncasecmp(text, keys[i], strlen(keys[i])) != 0)
                continue;
            const char *number = text + strlen(keys[i]);
            number += strspn(number, ":= \t");
            char *end = NULL;
            double rate = kerb_strtod(number, &end);
            if (rate > 0 && isfinite(rate) && !(end[0] == ',' && end[1] >= '0' && end[1] <= '9'))
                return rate;
        }
    return NAN;
}

/* 0 if it is none of them. */
static double size_of(const struct unit *units, const char *name)
{
    while (units->name && strcasecmp(units->name, name) != 0)
        units++;
    return units->size;
}

static bool find_clock(struct kerb_track_sheet *sheet, double fps, struct kerb_error *error)
{
    const struct kerb_table *table = sheet->table;
    bool framed = kerb_table_has(table, KERB_COLUMN_FRAME);
    if (framed && (!isnan(fps) || !kerb_table_has(table, KERB_COLUMN_TIME))) {
        sheet->clock = KERB_COLUMN_FRAME;
        sheet->per_second = isnan(fps) ? stated_rate(kerb_table_preamble(table)) : fps;
        return !isnan(sheet->per_second) ||
               KERB_FAIL(error, "%s: it counts frames, and does not say how many make a second: give --fps",
                         kerb_table_name(table));
    }
    sheet->clock = KERB_COLUMN_TIME;
    if (!kerb_table_require(table, KERB_COLUMN_TIME, error))
        return false;
    if (!isnan(fps))
        return KERB_FAIL(error,
                         "%s: --fps is for a column of frames, and this has times: leave it out, or give "
                         "--columns frame=%.*s",
                         kerb_table_name(table), KERB_QUOTED(kerb_table_heading(table, KERB_COLUMN_TIME)));
    const char *heading = kerb_table_heading(table, KERB_COLUMN_TIME);
    const char *suffix = strrchr(heading, '_');
    struct kerb_table_unit unit = kerb_table_unit(table, KERB_COLUMN_TIME);
    sheet->per_second = size_of(per_second, suffix && strcasecmp(suffix, "_ms") == 0 ? "ms" : unit.text);
    return sheet->per_second > 0 ||
           KERB_FAIL(error,
                     "%s: the time is in \"%s\", not s or ms: call it frame with --columns, and give --fps",
                     kerb_table_name(table), unit.text);
}

static bool find_unit(struct kerb_track_sheet *sheet, const struct kerb_tracks_settings *settings,
                      struct kerb_error *error)
{
    struct kerb_table_unit unit =
        kerb_table_unit(sheet->table, sheet->pairs ? KERB_COLUMN_LEADER : KERB_COLUMN_X);
    double stated = size_of(metres_in, settings->homography ? "" : unit.text);
    sheet->metres = settings->unit == KERB_UNIT_UNSTATED ? stated : metres_in[settings->unit].size;
    if (sheet->metres == 0)
        return KERB_FAIL(error, "%s: places are in \"%s\": give --unit, or --homography for pixels",
                         kerb_table_name(sheet->table), unit.text);
    if (settings->unit >= 0 && settings->unit < KERB_UNIT_COUNT && *unit.text && !settings->homography &&
        stated > 0 && stated != sheet->metres)
        return KERB_FAIL(error, "%s: the header says %s, and --unit says %s: change one",
                         kerb_table_name(sheet->table), unit.text, kerb_length_unit_names[settings->unit]);
    return true;
}

static bool check_renamed(const struct kerb_table *table, const struct kerb_track_layout *layout,
                          struct kerb_error *error)
{
    for (uint32_t i = 0; i < layout->renamed; i++) {
        const struct kerb_table_alias *alias = &layout->aliases.items[i];
        if (strncasecmp(kerb_table_heading(table, alias->column), alias->name, strlen(alias->name)) != 0)
            return KERB_FAIL(error, "%s: the header has no \"%.*s\": spell it in --columns as the file does",
                             kerb_table_name(table), KERB_QUOTED(alias->name));
    }
    return true;
}

bool kerb_track_sheet_open(struct kerb_track_sheet *sheet, const char *path,
                           const struct kerb_track_layout *layout,
                           const struct kerb_tracks_settings *settings, struct kerb_warnings *warnings,
                           struct kerb_error *error)
{
    *sheet = (struct kerb_track_sheet){0};
    struct kerb_input *input = NULL;
    if (!kerb_input_open(&input, path, error) ||
        !kerb_table_adopt_as(&sheet->table, input, names, KERB_TRACK_COLUMN_COUNT, &layout->form, warnings,
                             error))
        return false;
    const struct kerb_table *table = sheet->table;
    bool planar = kerb_table_has(table, KERB_COLUMN_X);
    /* Beside x and y, degrees count only when there is a CRS to put them in. */
    sheet->lonlat =
        kerb_table_has(table, KERB_COLUMN_LON) && !settings->homography && (!planar || settings->crs);
    sheet->pairs = !planar && !sheet->lonlat && kerb_table_has(table, KERB_COLUMN_LEADER);
    sheet->has_motion = kerb_table_has(table, KERB_COLUMN_HEADING) &&
                        kerb_table_has(table, KERB_COLUMN_SPEED) &&
                        kerb_table_has(table, KERB_COLUMN_ACCEL) && !sheet->lonlat && !settings->homography &&
                        !*kerb_table_unit(table, KERB_COLUMN_SPEED).text &&
                        !*kerb_table_unit(table, KERB_COLUMN_HEADING).text;
    uint32_t east = sheet->lonlat ? KERB_COLUMN_LON : KERB_COLUMN_X;
    return check_renamed(table, layout, error) &&
           (sheet->pairs
                ? kerb_table_require(table, KERB_COLUMN_FOLLOWER, error)
                : kerb_table_require(table, KERB_COLUMN_ID, error) &&
                      kerb_table_require(table, east, error) && kerb_table_require(table, east + 1, error)) &&
           find_clock(sheet, settings->fps, error) && find_unit(sheet, settings, error);
}
