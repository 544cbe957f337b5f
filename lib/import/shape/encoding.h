/* The text of a shapefile's table, in whatever encoding it has, as UTF-8. */
#ifndef KERB_IMPORT_SHAPE_ENCODING_H
#define KERB_IMPORT_SHAPE_ENCODING_H

#include "base/error.h"

#include <iconv.h>
#include <shapefil.h>

/* All zeros is closed. */
struct kerb_table_encoding {
    bool declared; /* the file names it */
    bool is_open;
    iconv_t converter;
    struct kerb_warnings *warnings;
};

/* `table` may be NULL. */
bool kerb_table_encoding_open(struct kerb_table_encoding *encoding, DBFHandle table,
                              struct kerb_warnings *warnings, struct kerb_error *error);
void kerb_table_encoding_close(struct kerb_table_encoding *encoding);

/* Converts as much of a record's text as fits in `size` bytes. */
void kerb_table_decode(const struct kerb_table_encoding *encoding, int record, const char *raw, char *text,
                       size_t size);

#endif
