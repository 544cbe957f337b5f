#include "import/shape/columns.h"

#include "base/c_locale.h"
#include "base/text/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    NO_COLUMN = -1,
    LONGEST_COLUMN_NAME = 11,
    VALUE_SIZE = KERB_MAX_TAG_LENGTH + 1
};

/* The field that `length` bytes name, or KERB_FIELD_COUNT. */
static int find_field(const char *name, size_t length)
{
    static const struct {
        const char *name;
        int field;
    } others[] = {{"class", KERB_KEY_HIGHWAY},
                  {"id", KERB_FIELD_ID},
                  {"from_id", KERB_FIELD_FROM_ID},
                  {"to_id", KERB_FIELD_TO_ID},
                  {"maxspeed_mph", KERB_FIELD_MPH}};
    for (uint32_t i = 0; i < KERB_COUNT_OF(others); i++) {
        if (kerb_value_among(name, length, others[i].name))
            return others[i].field;
    }
    enum kerb_key key = kerb_key_find(name, length);
    return key == KERB_KEY_COUNT ? KERB_FIELD_COUNT : (int)key;
}

bool kerb_shape_check_field(const char *field, struct kerb_error *error)
{
    size_t length = strcspn(field, "=");
    if (!field[length] || !field[length + 1])
        return KERB_FAIL(error, "\"%.*s\" is not NAME=COLUMN", KERB_QUOTED(field));
    return find_field(field, length) != KERB_FIELD_COUNT ||
           KERB_FAIL(
               error,
               "\"%.*s\" names no field: use class, name, oneway, lanes, maxspeed, maxspeed_mph, width, "
               "layer, bridge, tunnel, junction, access, id, from_id or to_id",
               KERB_QUOTED(field));
}

static int find_column(const struct kerb_columns *columns, const char *name)
{
    return columns->table ? DBFGetFieldIndex(columns->table, name) : NO_COLUMN;
}

static bool fail_for_column(const struct kerb_columns *columns, const char *wanted, struct kerb_error *error)
{
    char names[sizeof error->message / 2] = " none";
    size_t used = 0;
    for (int i = 0; columns->table && i < DBFGetFieldCount(columns->table) && used < sizeof names; i++) {
        char name[LONGEST_COLUMN_NAME + 1];
        (void)DBFGetFieldInfo(columns->table, i, name, NULL, NULL);
        used += (size_t)snprintf(names + used, sizeof names - used, "%s %s", i ? "," : "", name);
    }
    return KERB_FAIL(error, "there is no column \"%.*s\": it has%s", KERB_QUOTED(wanted), names);
}

/* The text as stored, until the next read. */
static const char *read_raw(const struct kerb_columns *columns, int record, int column)
{
    if (column == NO_COLUMN || DBFIsAttributeNULL(columns->table, record, column))
        return "";
    const char *text = DBFReadStringAttribute(columns->table, record, column);
    return text ? text : "";
}

static bool raw_among(const struct kerb_columns *columns, int record, int column, const char *words)
{
    const char *text = read_raw(columns, record, column);
    return kerb_value_among(text, strlen(text), words);
}

static void recognise_columns(struct kerb_columns *columns)
{
    /* Beside the columns that are named as their keys. Where two are present the later stands. */
    static const struct {
        const char *column;
        int field;
    } known[] = {{"fclass", KERB_KEY_HIGHWAY},
                 {"osmid", KERB_FIELD_ID},
                 {"osm_id", KERB_FIELD_ID},
                 {"name1", KERB_KEY_NAME},
                 {"roadNumber", KERB_KEY_REF}};
    for (enum kerb_key key = 0; key < KERB_KEY_COUNT; key++)
        columns->of_field[key] = find_column(columns, kerb_key_name(key));
    for (int field = KERB_KEY_COUNT; field < KERB_FIELD_COUNT; field++)
        columns->of_field[field] = NO_COLUMN;
    for (uint32_t i = 0; i < KERB_COUNT_OF(known); i++) {
        if (find_column(columns, known[i].column) != NO_COLUMN)
            columns->of_field[known[i].field] = find_column(columns, known[i].column);
    }
    /* Geofabrik's older layout has the class under "type". */
    if (columns->of_field[KERB_KEY_HIGHWAY] == NO_COLUMN && find_column(columns, "osm_id") != NO_COLUMN)
        columns->of_field[KERB_KEY_HIGHWAY] = find_column(columns, "type");
    columns->other_tags = find_column(columns, "other_tags");
    columns->geofabrik = find_column(columns, "fclass") != NO_COLUMN;
    columns->open_roads =
        find_column(columns, "formOfWay") != NO_COLUMN && find_column(columns, "function") != NO_COLUMN;
    if (columns->open_roads) {
        columns->of_field[KERB_FIELD_ID] = find_column(columns, "identifier");
        columns->of_field[KERB_FIELD_FROM_ID] = find_column(columns, "startNode");
        columns->of_field[KERB_FIELD_TO_ID] = find_column(columns, "endNode");
    }
}

bool kerb_columns_open(struct kerb_columns *columns, DBFHandle table,
                       const struct kerb_shape_settings *settings, struct kerb_warnings *warnings,
                       struct kerb_error *error)
{
    *columns = (struct kerb_columns){.table = table};
    recognise_columns(columns);
    for (uint32_t i = 0; i < settings->field_count; i++) {
        const char *field = settings->fields[i];
        if (!kerb_shape_check_field(field, error))
            return false;
        size_t length = strcspn(field, "=");
        int column = find_column(columns, field + length + 1);
        if (column == NO_COLUMN)
            return fail_for_column(columns, field + length + 1, error);
        columns->of_field[find_field(field, length)] = column;
    }
    int one_way = columns->of_field[KERB_KEY_ONEWAY];
    columns->from_to_letters = columns->geofabrik;
    for (int i = 0; one_way != NO_COLUMN && !columns->from_to_letters && i < DBFGetRecordCount(table); i++)
        columns->from_to_letters = raw_among(columns, i, one_way, "B");
    return kerb_table_encoding_open(&columns->encoding, table, warnings, error);
}

void kerb_columns_close(struct kerb_columns *columns)
{
    kerb_table_encoding_close(&columns->encoding);
}

/* A value as UTF-8, and a number without the zeros that pad its fraction. */
static void read_value(struct kerb_columns *columns, int record, int column, char *value)
{
    char raw[VALUE_SIZE];
    size_t length = strnlen(read_raw(columns, record, column), sizeof raw - 1);
    memcpy(raw, read_raw(columns, record, column), length);
    raw[length] = '\0';
    char *point = strchr(raw, '.');
    if (point && point > raw && isdigit((unsigned char)point[-1]) &&
        strspn(raw, "-0123456789") == (size_t)(point - raw) && point[1 + strspn(point + 1, "0")] == '\0')
        *point = '\0';
    kerb_table_decode(&columns->encoding, record, raw, value, VALUE_SIZE);
}

/* The tag's way of saying what tables say in many; empty if the value stands for none. */
static const char *translate(const struct kerb_columns *columns, enum kerb_key key, const char *value)
{
    size_t length = strlen(value);
    if (kerb_value_among(value, length, "nan null") && key != KERB_KEY_NAME)
        return "";
    if (key == KERB_KEY_LANES || key == KERB_KEY_MAXSPEED || key == KERB_KEY_WIDTH)
        return kerb_value_among(value, length, "0 -1") ? "" : value;
    if (key == KERB_KEY_HIGHWAY)
        return kerb_value_among(value, length, "unknown") ? "road" : value;
    if (key == KERB_KEY_ONEWAY) {
        if (kerb_value_among(value, length, columns->from_to_letters ? "T TF" : "TF"))
            return "-1";
        if (kerb_value_among(value, length, columns->from_to_letters ? "F FT" : "FT"))
            return "yes";
        if (kerb_value_among(value, length, "B both"))
            return "no";
    }
    if (key == KERB_KEY_NAME || key == KERB_KEY_REF)
        return value;
    if (kerb_value_among(value, length, "T Y"))
        return "yes";
    return kerb_value_among(value, length, "F N") ? "no" : value;
}

static void set_tag(struct kerb_tags *tags, enum kerb_key key, const char *value)
{
    kerb_tags_set(tags, key, value, strlen(value));
}

static bool column_is(const struct kerb_columns *columns, int record, const char *name, const char *value)
{
    return strcasecmp(read_raw(columns, record, find_column(columns, name)), value) == 0;
}

/* The data set has no directions, so all but its roundabouts are two-way. */
static void read_open_roads(const struct kerb_columns *columns, int record, struct kerb_tags *tags)
{
    static const struct {
        const char *function, *highway, *slip_road;
    } functions[] = {{"Motorway", "motorway", "motorway_link"},
                     {"A Road", "primary", "primary_link"},
                     {"B Road", "secondary", "secondary_link"},
                     {"Minor Road", "tertiary", "tertiary_link"},
                     {"Local Road", "residential", "residential"},
                     {"Local Access Road", "service", "service"},
                     {"Restricted Local Access Road", "service", "service"},
                     {"Secondary Access Road", "service", "service"}};
    bool slip_road = column_is(columns, record, "formOfWay", "Slip Road");
    for (uint32_t i = 0; i < KERB_COUNT_OF(functions); i++) {
        if (column_is(columns, record, "function", functions[i].function))
            set_tag(tags, KERB_KEY_HIGHWAY, slip_road ? functions[i].slip_road : functions[i].highway);
    }
    if (column_is(columns, record, "function", "A Road") && column_is(columns, record, "primary", "true"))
        set_tag(tags, KERB_KEY_HIGHWAY, slip_road ? "trunk_link" : "trunk");
    if (column_is(columns, record, "function", "Restricted Local Access Road"))
        set_tag(tags, KERB_KEY_ACCESS, "destination");
    if (column_is(columns, record, "formOfWay", "Guided Busway"))
        set_tag(tags, KERB_KEY_HIGHWAY, "busway");
    if (column_is(columns, record, "formOfWay", "Collapsed Dual Carriageway"))
        set_tag(tags, KERB_KEY_LANES, "4");
    if (column_is(columns, record, "structure", "Road In Tunnel"))
        set_tag(tags, KERB_KEY_TUNNEL, "yes");
    if (column_is(columns, record, "formOfWay", "Roundabout"))
        set_tag(tags, KERB_KEY_JUNCTION, "roundabout");
    else
        set_tag(tags, KERB_KEY_ONEWAY, "no");
}

/* Copies a text between quotation marks, which `at` begins with, and gives what follows; NULL if it is cut
 * off. */
static const char *unquote(const char *at, char text[VALUE_SIZE])
{
    size_t length = 0;
    for (at++; *at && *at != '"'; at++) {
        at += at[0] == '\\' && at[1];
        text[length++] = *at;
    }
    text[length] = '\0';
    return *at ? at + 1 : NULL;
}

/* GDAL keeps the tags that have no column as "key"=>"value","key"=>"value". */
static void read_other_tags(struct kerb_columns *columns, int record, struct kerb_tags *tags)
{
    char list[VALUE_SIZE];
    char name[VALUE_SIZE];
    char value[VALUE_SIZE];
    read_value(columns, record, columns->other_tags, list);
    for (const char *at = list; *at == '"'; at += *at == ',') {
        at = unquote(at, name);
        at = at && strncmp(at, "=>\"", 3) == 0 ? unquote(at + 2, value) : NULL;
        if (!at) {
            kerb_warn(columns->encoding.warnings, "other_tags is cut short, and may lack tags", "record %d",
                      record + 1);
            return;
        }
        enum kerb_key key = kerb_key_find(name, strlen(name));
        if (key != KERB_KEY_COUNT && !kerb_tag_exists(tags, key))
            set_tag(tags, key, value);
    }
}

bool kerb_columns_is_other_line(const struct kerb_columns *columns, int record)
{
    int class_column = columns->of_field[KERB_KEY_HIGHWAY];
    if (*read_raw(columns, record, class_column))
        return raw_among(
            columns, record, class_column,
            "river stream canal drain ditch rail light_rail subway tram narrow_gauge monorail funicular");
    bool is_other = columns->other_tags != NO_COLUMN && class_column != NO_COLUMN;
    for (const char *const *key = kerb_other_line_keys; *key; key++)
        is_other |= *read_raw(columns, record, find_column(columns, *key)) &&
                    !raw_among(columns, record, find_column(columns, *key), "no 0 F N");
    return is_other;
}

bool kerb_columns_read(struct kerb_columns *columns, int record, struct kerb_tags *tags,
                       struct kerb_error *error)
{
    if (columns->table && !DBFReadTuple(columns->table, record))
        return KERB_FAIL(error, "record %d: its .dbf file is cut short: copy it again", record + 1);
    kerb_tags_clear(tags);
    if (columns->open_roads)
        read_open_roads(columns, record, tags);
    char value[VALUE_SIZE];
    for (enum kerb_key key = 0; key < KERB_KEY_COUNT; key++) {
        if (columns->of_field[key] == NO_COLUMN)
            continue;
        read_value(columns, record, columns->of_field[key], value);
        set_tag(tags, key, translate(columns, key, value));
    }
    if (columns->other_tags != NO_COLUMN)
        read_other_tags(columns, record, tags);
    double miles = kerb_strtod(read_raw(columns, record, columns->of_field[KERB_FIELD_MPH]), NULL);
    if (miles > 0) {
        (void)kerb_snprintf(value, sizeof value, "%g mph", miles);
        set_tag(tags, KERB_KEY_MAXSPEED, value);
    }
    return true;
}

void kerb_columns_text(struct kerb_columns *columns, int record, int field,
                       char value[KERB_MAX_TAG_LENGTH + 1])
{
    *value = '\0';
    if (columns->of_field[field] != NO_COLUMN)
        read_value(columns, record, columns->of_field[field], value);
}
