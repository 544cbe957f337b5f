/* Arrays of structs as chunks of named columns. One declaration of a table drives writing, reading, the
 * check of every value's range in both, and its form as text.
 *
 * To store a new member, add a column for it with `.optional = true`, so that older streams still open, and
 * describe it in formats/. Readers pass over columns that they do not know. */
#ifndef KERB_BASE_STREAM_SCHEMA_H
#define KERB_BASE_STREAM_SCHEMA_H

#include "base/stream/stream.h"

enum kerb_type {
    KERB_TYPE_U8,
    KERB_TYPE_I8,
    KERB_TYPE_U16,
    KERB_TYPE_U32,
    KERB_TYPE_I32,
    KERB_TYPE_I64,
    KERB_TYPE_F32,
    KERB_TYPE_F64,
    KERB_TYPE_TEXT /* a char * that the row owns; the empty text is read as NULL */
};

enum {
    KERB_MAX_SCHEMA_COLUMNS = 64, /* that a table declares */
    KERB_CHUNK_ROWS = 8192        /* as written: few enough that the passes over them stay in the cache */
};

struct kerb_schema_column {
    const char *name;
    enum kerb_type type;
    size_t offset;    /* within a row */
    double low, high; /* inclusive; if both are zero, any finite value of the type */
    bool optional;    /* a stream may lack it, and then every row has `fallback` */
    double fallback;
    /* If not NULL, an optional column is written and printed only where this is true of the table's owner. */
    bool (*needed)(const void *owner);
};

// clang-format off
#define KERB_TYPE_OF(value)                                                                                  \
    _Generic((value), uint8_t: KERB_TYPE_U8, char: KERB_TYPE_U8, int8_t: KERB_TYPE_I8,                       \
             uint16_t: KERB_TYPE_U16, uint32_t: KERB_TYPE_U32, int32_t: KERB_TYPE_I32,                       \
             int64_t: KERB_TYPE_I64, float: KERB_TYPE_F32, double: KERB_TYPE_F64, char *: KERB_TYPE_TEXT)
// clang-format on

/* Within a column's initialiser, after its name: the member of `struct row` that it holds. */
#define KERB_MEMBER(row, member)                                                                             \
    .type = KERB_TYPE_OF(((struct row *)0)->member), .offset = offsetof(struct row, member)

/* A table lives in a struct, its owner: as a KERB_ARRAY there, or as the one row that is the owner itself. */
struct kerb_schema_table {
    const char *name;
    const struct kerb_schema_column *columns;
    uint32_t column_count;
    size_t offset;   /* of the array within the owner */
    size_t row_size; /* 0 if the owner is the row */
    bool residuals;  /* its integers scatter about zero, rather than about those of the row before */
    bool rare;       /* it is not printed if it has no rows */
};

/* Within a table's initialiser, after its name. */
#define KERB_COLUMNS(list) .columns = (list), .column_count = KERB_COUNT_OF(list)
#define KERB_ROWS(owner, array)                                                                              \
    .offset = offsetof(struct owner, array), .row_size = sizeof *((struct owner *)0)->array.items

/* The tables of one owner. */
struct kerb_schema {
    const struct kerb_schema_table *tables;
    uint32_t table_count;
    uint32_t flags; /* KERB_CHUNK_*, for their chunks */
};

/* NULL if there is none of that name. */
const struct kerb_schema_table *kerb_schema_find(const struct kerb_schema *schema, const char *name);

/* Writes each table in as many chunks as it needs: none, if it has no rows. */
bool kerb_schema_write(const struct kerb_schema *schema, const void *owner, struct kerb_stream_writer *writer,
                       struct kerb_error *error);

/* Adds the rows of the chunk last read to the table. After a failure the owner is fit only to be freed. */
bool kerb_schema_read(const struct kerb_schema_table *table, void *owner,
                      const struct kerb_stream_reader *reader, struct kerb_error *error);

/* Makes room at once for the rows that a stream says are to come. It does nothing if that seems too much. */
void kerb_schema_expect(const struct kerb_schema_table *table, void *owner, uint32_t row_count);

uint32_t kerb_schema_row_count(const struct kerb_schema_table *table, const void *owner);

/* Frees the texts of every table and leaves the arrays empty, but with their room. */
void kerb_schema_clear(const struct kerb_schema *schema, void *owner);

/* Prints each table as a heading, a line of column names and a line a row, with tabs between. */
void kerb_schema_print(const struct kerb_schema *schema, const void *owner, FILE *file);

#endif
