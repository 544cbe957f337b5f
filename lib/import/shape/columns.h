/* A shapefile's table, read as OpenStreetMap tags so that one set of rules serves both. */
#ifndef KERB_IMPORT_SHAPE_COLUMNS_H
#define KERB_IMPORT_SHAPE_COLUMNS_H

#include "import/shape/shape.h"
#include "import/tags/rules.h"

#include <iconv.h>
#include <shapefil.h>

/* What a column can give beside a tag. */
enum {
    KERB_FIELD_ID = KERB_KEY_COUNT,
    KERB_FIELD_FROM_ID,
    KERB_FIELD_TO_ID,
    KERB_FIELD_MPH,
    KERB_FIELD_COUNT
};

struct kerb_columns {
    DBFHandle table; /* borrowed; NULL if there is none */
    struct kerb_warnings *warnings;
    int of_field[KERB_FIELD_COUNT]; /* the column of each key or other field; -1 if none */
    bool geofabrik;                 /* it has the layout of Geofabrik's OpenStreetMap extracts */
    bool open_roads;                /* it has the layout of OS Open Roads */
    bool from_to_letters; /* one-ways are F (from the start) and T (to it), and not false and true */
    bool declared;        /* the file names its encoding */
    bool has_converter;
    iconv_t converter;
};

/* Finds the columns by the settings' fields, and the rest by their names. Close it whatever the result. */
bool kerb_columns_open(struct kerb_columns *columns, DBFHandle table,
                       const struct kerb_shape_settings *settings, struct kerb_warnings *warnings,
                       struct kerb_error *error);
void kerb_columns_close(struct kerb_columns *columns);

/* Replaces `tags` with a record's. */
bool kerb_columns_read(struct kerb_columns *columns, int record, struct kerb_tags *tags,
                       struct kerb_error *error);

/* A record's cell for a field, as UTF-8; empty if there is none. */
void kerb_columns_text(struct kerb_columns *columns, int record, int field,
                       char value[KERB_MAX_TAG_LENGTH + 1]);

#endif
