/* From a file's rows to fixes. A subject is one id in one clip of one file. */
#include "import/tracks/fixes.h"

#include "base/c_locale.h"
#include "base/limits.h"
#include "base/text/clock.h"
#include "base/text/decimal.h"
#include "base/text/text.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const double farthest = 1e8;     /* m */
static const double latest = 1e10;      /* s */
static const double largest_body = 100; /* m */

struct reading {
    struct kerb_fixes *fixes;
    const struct kerb_tracks_settings *settings;
    struct kerb_track_sheet sheet;
    json_t *numbers; /* of the subjects and clips, by name */
    struct kerb_warnings *warnings;
    struct kerb_error *error;
};

static bool is_missing(const struct kerb_table *table, uint32_t column)
{
    static const char *const words[] = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-"};
    const char *text = kerb_table_text(table, column);
    for (uint32_t i = 0; !(*text >= '0' && *text <= '9') && i < KERB_COUNT_OF(words); i++)
        if (strcasecmp(text, words[i]) == 0)
            return true;
    return false;
}

/* Leaves `value` as it is if the cell is missing. */
static bool read_number(struct reading *reading, uint32_t column, double scale, double most, double *value)
{
    struct kerb_table *table = reading->sheet.table;
    if (is_missing(table, column))
        return true;
    if (!kerb_table_number(table, column, value, reading->error))
        return false;
    *value *= scale;
    return fabs(*value) <= most ||
           KERB_TABLE_FAIL(table, column, reading->error,
                           "%g is beyond %g: check the columns and their units", *value, most);
}

static bool read_time(const struct kerb_track_sheet *sheet, double *seconds, struct kerb_error *error)
{
    const char *text = kerb_table_text(sheet->table, sheet->clock);
    if (sheet->clock == KERB_COLUMN_TIME && strchr(text, ':'))
        return kerb_clock_parse(text, seconds) || kerb_instant_parse(text, seconds) ||
               KERB_TABLE_FAIL(sheet->table, sheet->clock, error,
                               "\"%.*s\" is not a time: write seconds, H:MM:SS or YYYY-MM-DD H:MM:SS",
                               KERB_QUOTED(text));
    if (!kerb_table_number(sheet->table, sheet->clock, seconds, error))
        return false;
    *seconds /= sheet->per_second;
    return true;
}

/* The number that `key` has in this file, which is `next` if it is new. */
static bool number_of(struct reading *reading, const char *key, uint32_t next, uint32_t *number)
{
    const json_t *known = json_object_get(reading->numbers, key);
    *number = known ? (uint32_t)json_integer_value(known) : next;
    return known || json_object_set_new_nocheck(reading->numbers, key, json_integer(next)) == 0 ||
           KERB_NO_MEMORY(reading->error);
}

static bool read_kind(struct reading *reading, enum kerb_kind *kind)
{
    const struct kerb_table *table = reading->sheet.table;
    const char *label = kerb_table_text(table, KERB_COLUMN_KIND);
    if (kerb_track_kind_parse(label, kind))
        return true;
    *kind = reading->sheet.pairs ? KERB_CAR : KERB_PEDESTRIAN;
    if (reading->settings->kind >= 0)
        *kind = (enum kerb_kind)reading->settings->kind;
    return reading->settings->kind >= 0 || !kerb_table_has(table, KERB_COLUMN_KIND) ||
           KERB_TABLE_FAIL(table, KERB_COLUMN_KIND, reading->error,
                           "\"%.*s\" is no kind: write car, truck, bus, bicycle or pedestrian, or give "
                           "--kind for all such",
                           KERB_QUOTED(label));
}

static bool add_subject(struct reading *reading, const char *id, const char *clip, enum kerb_kind kind)
{
    struct kerb_fixes *fixes = reading->fixes;
    struct kerb_subject subject = {.file = fixes->files.count - 1, .kind = (uint8_t)kind};
    char key[KERB_LONGEST_TRACK_NAME + 2];
    (void)snprintf(key, sizeof key, "\n%s", clip);
    double size[2] = {0};
    /* A tracker's box round a figure is in pixels, and is not the body. */
    bool sized = !reading->settings->homography;
    if ((sized &&
         (!read_number(reading, KERB_COLUMN_LENGTH, reading->sheet.metres, largest_body, &size[0]) ||
          !read_number(reading, KERB_COLUMN_WIDTH, reading->sheet.metres, largest_body, &size[1]))) ||
        ((*clip || reading->settings->sequence) &&
         !number_of(reading, key, fixes->clip_count + 1, &subject.clip)))
        return false;
    fixes->clip_count += subject.clip > fixes->clip_count;
    subject.length = (float)kerb_max(size[0], 0);
    subject.width = (float)kerb_max(size[1], 0);
    subject.id = strdup(id);
    if (subject.id && KERB_PUSH(fixes->subjects, subject))
        return true;
    free(subject.id);
    return KERB_NO_MEMORY(reading->error);
}

static bool find_subject(struct reading *reading, const char *name, uint32_t *number)
{
    struct kerb_table *table = reading->sheet.table;
    const char *clip = kerb_table_text(table, KERB_COLUMN_CLIP);
    if (!*name || strlen(name) > KERB_LONGEST_TRACK_NAME || strlen(clip) > KERB_LONGEST_TRACK_NAME)
        return KERB_TABLE_FAIL(table, KERB_COLUMN_ID, reading->error, "an id needs 1 to %d bytes",
                               KERB_LONGEST_TRACK_NAME);
    /* Programs that write every cell as a real number give 7 as 7.0000000e+00. */
    double value = 0;
    struct kerb_error unused;
    bool whole = (strstr(name, "e+") || strstr(name, "E+")) && strchr(name, '.') &&
                 kerb_decimal_parse(name, '.', &value, &unused) && value == floor(value) &&
                 fabs(value) < latest;
    char id[2 * KERB_LONGEST_TRACK_NAME + 2];
    int used = snprintf(id, sizeof id, "%s%s", reading->sheet.pairs ? clip : "",
                        reading->sheet.pairs && *clip ? "-" : "");
    (void)(whole ? kerb_snprintf(id + used, sizeof id - (size_t)used, "%.0f", value)
                 : snprintf(id + used, sizeof id - (size_t)used, "%s", name));
    enum kerb_kind kind = KERB_CAR;
    char key[sizeof id + KERB_LONGEST_TRACK_NAME + 2];
    (void)snprintf(key, sizeof key, "%s\n%s", id, clip);
    uint32_t next = reading->fixes->subjects.count;
    if (!read_kind(reading, &kind) || !number_of(reading, key, next, number))
        return false;
    if (*number == next)
        return add_subject(reading, id, clip, kind);
    if (reading->fixes->subjects.items[*number].kind != kind)
        kerb_warn(reading->warnings, "an agent changes its kind, and keeps the first", "%s: line %lu",
                  kerb_table_name(table), kerb_table_line(table));
    return true;
}

/* `north` is KERB_NONE for a place on a line. */
static bool add_fix(struct reading *reading, const char *id, uint32_t east, uint32_t north)
{
    const struct kerb_track_sheet *sheet = &reading->sheet;
    const struct kerb_table *table = sheet->table;
    const uint32_t needed[] = {sheet->clock, east, north == KERB_NONE ? east : north};
    for (uint32_t i = 0; i < KERB_COUNT_OF(needed); i++)
        if (!kerb_table_reaches(table, needed[i]))
            return KERB_TABLE_FAIL(
                table, needed[i], reading->error,
                "the row ends before this column: mend it, or remove it if the file is cut short");
    struct kerb_fix fix = {.at = {NAN, north == KERB_NONE ? 0 : NAN},
                           .line = (uint32_t)kerb_table_line(table)};
    double scale = sheet->lonlat || reading->settings->homography ? 1 : sheet->metres;
    double z = 0;
    double motion[3] = {NAN, NAN, NAN};
    struct kerb_error *error = reading->error;
    if (!read_time(sheet, &fix.time, error) ||
        !read_number(reading, east, scale, sheet->lonlat ? 180 : farthest, &fix.at.x) ||
        (north != KERB_NONE &&
         !read_number(reading, north, scale, sheet->lonlat ? 90 : farthest, &fix.at.y)) ||
        !read_number(reading, KERB_COLUMN_Z, sheet->metres, farthest, &z))
        return false;
    for (uint32_t i = 0; sheet->has_motion && i < KERB_COUNT_OF(motion); i++)
        if (!read_number(reading, KERB_COLUMN_HEADING + i, i ? scale : KERB_DEGREES(1), farthest, &motion[i]))
            return false;
    if (fabs(fix.time) > latest)
        return KERB_TABLE_FAIL(
            table, sheet->clock, error,
            "%g s is centuries away: for milliseconds, call the column frame and give --fps 1000", fix.time);
    if (isnan(fix.at.x) || isnan(fix.at.y)) {
        kerb_warn(reading->warnings, "a row has no place, and is left out", "%s: line %u",
                  kerb_table_name(table), fix.line);
        return true;
    }
    fix.z = (float)z;
    fix.heading = (float)motion[0];
    fix.speed = (float)motion[1];
    fix.accel = (float)motion[2];
    return find_subject(reading, id, &fix.subject) &&
           (KERB_PUSH(reading->fixes->all, fix) || KERB_NO_MEMORY(error));
}

static bool add_row(struct reading *reading)
{
    if (reading->sheet.pairs)
        return add_fix(reading, "leader", KERB_COLUMN_LEADER, KERB_NONE) &&
               add_fix(reading, "follower", KERB_COLUMN_FOLLOWER, KERB_NONE);
    uint32_t east = reading->sheet.lonlat ? KERB_COLUMN_LON : KERB_COLUMN_X;
    return add_fix(reading, kerb_table_text(reading->sheet.table, KERB_COLUMN_ID), east, east + 1);
}

static bool read_rows(struct reading *reading)
{
    struct kerb_fixes *fixes = reading->fixes;
    const char *name = kerb_table_name(reading->sheet.table);
    if (fixes->files.count > 0 && fixes->lonlat != reading->sheet.lonlat)
        return KERB_FAIL(reading->error,
                         "%s: of this file and %s, only one is in degrees: convert them apart", name,
                         fixes->files.items[0]);
    fixes->lonlat = reading->sheet.lonlat;
    fixes->metres = reading->sheet.metres;
    char *copy = strdup(name);
    if (!copy || !KERB_PUSH(fixes->files, copy)) {
        free(copy);
        return KERB_NO_MEMORY(reading->error);
    }
    uint32_t before = fixes->all.count;
    for (bool found = true; found;)
        if (!kerb_table_next(reading->sheet.table, &found, reading->error) || (found && !add_row(reading)))
            return false;
    if (fixes->all.count == before)
        kerb_warn(reading->warnings, "a file has no rows", "%s", name);
    return true;
}

bool kerb_fixes_read(struct kerb_fixes *fixes, const char *path, const struct kerb_track_layout *layout,
                     const struct kerb_tracks_settings *settings, struct kerb_warnings *warnings,
                     struct kerb_error *error)
{
    struct reading reading = {fixes, settings, .warnings = warnings, .error = error};
    reading.numbers = json_object();
    bool ok = (reading.numbers || KERB_NO_MEMORY(error)) &&
              kerb_track_sheet_open(&reading.sheet, path, layout, settings, warnings, error) &&
              read_rows(&reading);
    kerb_table_close(reading.sheet.table);
    json_decref(reading.numbers);

    return ok;
}
