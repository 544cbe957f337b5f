#include "base/stream/schema.h"

#include "base/c_locale.h"
#include "base/limits.h"
#include "base/pages.h"
#include "base/stream/column.h"
#include "base/text/escape.h"

#include <float.h>
#include <inttypes.h>
#include <stdlib.h>

enum {
    MOST_EXPECTED = 1 << 30, /* bytes of one table that are set aside on a stream's word alone */
    TABLE_HEADER_SIZE = 8,
    COLUMN_HEADER_SIZE = 6 /* besides its name: the name's length, the encoding and the size */
};

/* Any KERB_ARRAY. */
struct rows KERB_ARRAY(unsigned char);

static struct rows rows_of(const struct kerb_schema_table *table, const void *owner)
{
    struct rows rows = {(unsigned char *)owner, 1, 1};
    if (table->row_size)
        memcpy(&rows, (const char *)owner + table->offset, sizeof rows);
    return rows;
}

static void set_rows(const struct kerb_schema_table *table, void *owner, struct rows rows)
{
    if (table->row_size)
        memcpy((char *)owner + table->offset, &rows, sizeof rows);
}

/* One column of the rows from `first` to the last of `rows`. */
static struct kerb_cells cells_of(const struct kerb_schema_table *table,
                                  const struct kerb_schema_column *column, struct rows rows, uint32_t first)
{
    return (struct kerb_cells){column, rows.items + first * table->row_size + column->offset, table->row_size,
                               rows.count - first, first};
}

uint32_t kerb_schema_row_count(const struct kerb_schema_table *table, const void *owner)
{
    return rows_of(table, owner).count;
}

void kerb_schema_expect(const struct kerb_schema_table *table, void *owner, uint32_t row_count)
{
    struct rows rows = rows_of(table, owner);
    if (rows.capacity > 0 || (uint64_t)row_count * table->row_size > MOST_EXPECTED ||
        !kerb_array_grow(&rows.items, &rows.capacity, row_count, table->row_size))
        return;
    kerb_prefer_huge_pages(rows.items, row_count * table->row_size);
    set_rows(table, owner, rows);
}

/* A copy of the table that has only the columns that its owner needs, which it keeps in `columns`. */
static struct kerb_schema_table as_needed(const struct kerb_schema_table *table, const void *owner,
                                          struct kerb_schema_column columns[KERB_MAX_SCHEMA_COLUMNS])
{
    struct kerb_schema_table narrow = *table;
    narrow.columns = columns;
    narrow.column_count = 0;
    bool needed = true;
    for (const struct kerb_schema_column *column = table->columns;
         column < table->columns + table->column_count; column++) {
        if (column == table->columns || column->needed != column[-1].needed)
            needed = !column->needed || column->needed(owner);
        if (needed)
            columns[narrow.column_count++] = *column;
    }
    return narrow;
}

const struct kerb_schema_table *kerb_schema_find(const struct kerb_schema *schema, const char *name)
{
    for (uint32_t i = 0; i < schema->table_count; i++)
        if (strcmp(schema->tables[i].name, name) == 0)
            return &schema->tables[i];
    return NULL;
}

static enum kerb_encoding best_encoding(const struct kerb_schema_table *table, enum kerb_type type,
                                        bool compress)
{
    if (type == KERB_TYPE_TEXT)
        return KERB_ENCODING_TEXTS;
    if (type == KERB_TYPE_F32)
        return compress ? KERB_ENCODING_FLOAT_PLANES : KERB_ENCODING_FLOATS;
    if (type == KERB_TYPE_F64)
        return compress ? KERB_ENCODING_DOUBLE_PLANES : KERB_ENCODING_DOUBLES;
    return table->residuals ? KERB_ENCODING_INTEGERS : KERB_ENCODING_DIFFERENCES;
}

static bool draft_column(const struct kerb_cells *cells, enum kerb_encoding encoding,
                         struct kerb_bytes *draft, struct kerb_error *error)
{
    size_t name_length = strlen(cells->column->name);
    size_t header_at = draft->count;
    size_t values_at = header_at + COLUMN_HEADER_SIZE + name_length;
    if (!KERB_RESIZE(*draft, values_at))
        return KERB_NO_MEMORY(error);
    if (!kerb_cells_encode(cells, &encoding, draft, error))
        return false;
    unsigned char *header = draft->items + header_at;
    header[0] = (unsigned char)name_length;
    memcpy(header + 1, cells->column->name, name_length);
    header[1 + name_length] = (unsigned char)encoding;
    kerb_store32(header + 2 + name_length, (uint32_t)(draft->count - values_at));
    return true;
}

/* Composes a chunk of the rows from `first` to the last of `rows`. */
static bool draft_chunk(const struct kerb_schema_table *table, struct rows rows, uint32_t first,
                        struct kerb_stream_writer *writer, struct kerb_error *error)
{
    if (!KERB_RESIZE(writer->draft, TABLE_HEADER_SIZE))
        return KERB_NO_MEMORY(error);
    kerb_store32(writer->draft.items, rows.count - first);
    kerb_store32(writer->draft.items + sizeof(uint32_t), table->column_count);
    for (uint32_t i = 0; i < table->column_count; i++) {
        struct kerb_cells cells = cells_of(table, &table->columns[i], rows, first);
        if (!draft_column(&cells, best_encoding(table, cells.column->type, writer->compress), &writer->draft,
                          error))
            return KERB_FAIL_WITHIN(error, "%s: cannot write %s", writer->output->name, table->name);
    }
    return true;
}

bool kerb_schema_write(const struct kerb_schema *schema, const void *owner, struct kerb_stream_writer *writer,
                       struct kerb_error *error)
{
    for (uint32_t i = 0; i < schema->table_count; i++) {
        struct kerb_schema_column columns[KERB_MAX_SCHEMA_COLUMNS];
        const struct kerb_schema_table narrow = as_needed(&schema->tables[i], owner, columns);
        const struct kerb_schema_table *table = &narrow;
        struct rows rows = rows_of(table, owner);
        for (uint32_t first = 0, total = rows.count; first < total; first = rows.count) {
            rows.count = total - first > KERB_CHUNK_ROWS ? first + KERB_CHUNK_ROWS : total;
            if (!draft_chunk(table, rows, first, writer, error) ||
                !kerb_stream_write(writer, table->name, schema->flags, writer->draft.items,
                                   writer->draft.count, error))
                return false;
        }
    }
    return true;
}

/* Finds the bytes of each column that the table declares. Those that the chunk lacks are left NULL. */
static bool locate_columns(const struct kerb_schema_table *table, const struct kerb_chunk *chunk,
                           struct kerb_encoded *found, struct kerb_error *error)
{
    const unsigned char *at = chunk->bytes + TABLE_HEADER_SIZE;
    size_t left = chunk->size - TABLE_HEADER_SIZE;
    for (uint32_t count = kerb_load32(chunk->bytes + sizeof(uint32_t)); count > 0; count--) {
        size_t name_length = left ? at[0] : 0;
        size_t header_size = COLUMN_HEADER_SIZE + name_length;
        if (left < header_size || left - header_size < kerb_load32(at + 2 + name_length))
            return KERB_FAIL(error, "its columns overrun it");
        struct kerb_encoded encoded = {at[1 + name_length], at + header_size,
                                       kerb_load32(at + 2 + name_length)};
        for (uint32_t i = 0; i < table->column_count; i++) {
            const char *name = table->columns[i].name;
            if (strlen(name) != name_length || memcmp(name, at + 1, name_length) != 0)
                continue;
            if (found[i].bytes)
                return KERB_FAIL(error, "it has column %s twice", name);
            found[i] = encoded;
        }
        at += header_size + encoded.size;
        left -= header_size + encoded.size;
    }
    return left == 0 || KERB_FAIL(error, "its columns do not fill it");
}

static bool read_rows(const struct kerb_schema_table *table, void *owner, const struct kerb_chunk *chunk,
                      struct kerb_error *error)
{
    uint32_t count = chunk->size >= TABLE_HEADER_SIZE ? kerb_load32(chunk->bytes) : 0;
    if (count == 0 || count > (table->row_size ? KERB_MOST_CHUNK_ROWS : 1))
        return KERB_FAIL(error, "it cannot have %u rows", count);
    struct kerb_encoded found[KERB_MAX_SCHEMA_COLUMNS] = {0};
    if (!locate_columns(table, chunk, found, error))
        return false;
    struct rows rows = rows_of(table, owner);
    uint32_t first = table->row_size ? rows.count : 0;
    if (table->row_size &&
        !kerb_array_resize(&rows.items, &rows.count, &rows.capacity, (size_t)first + count, table->row_size))
        return KERB_NO_MEMORY(error);
    set_rows(table, owner, rows);
    for (uint32_t i = 0; i < table->column_count; i++) {
        struct kerb_cells cells = cells_of(table, &table->columns[i], rows, first);
        if (!found[i].bytes && !cells.column->optional)
            return KERB_FAIL(error, "it lacks column %s", cells.column->name);
        if (!found[i].bytes)
            kerb_cells_fill(&cells);
        else if (!kerb_cells_decode(&cells, &found[i], error))
            return false;
    }
    return true;
}

bool kerb_schema_read(const struct kerb_schema_table *table, void *owner,
                      const struct kerb_stream_reader *reader, struct kerb_error *error)
{
    return read_rows(table, owner, &reader->chunk, error) || kerb_stream_blame(reader, error);
}

void kerb_schema_clear(const struct kerb_schema *schema, void *owner)
{
    for (const struct kerb_schema_table *table = schema->tables; table < schema->tables + schema->table_count;
         table++) {
        struct rows rows = rows_of(table, owner);
        for (uint32_t i = 0; i < table->column_count; i++) {
            for (uint32_t row = 0; table->columns[i].type == KERB_TYPE_TEXT && row < rows.count; row++) {
                char **text = (void *)cells_of(table, &table->columns[i], rows, row).first;
                free(*text);
                *text = NULL;
            }
        }
        rows.count = 0;
        set_rows(table, owner, rows);
    }
}

/* Reals have as many digits as give back their bits, and no more if fewer will do. */
static void print_cell(FILE *file, enum kerb_type type, const unsigned char *cell)
{
    if (type == KERB_TYPE_TEXT) {
        kerb_print_escaped(file, kerb_cell_text(cell), "\"");
    } else if (type == KERB_TYPE_F32 || type == KERB_TYPE_F64) {
        bool narrow = type == KERB_TYPE_F32;
        double value = kerb_cell_real(type, cell);
        char brief[2 * DBL_DECIMAL_DIG];
        (void)kerb_snprintf(brief, sizeof brief, "%.*g", narrow ? FLT_DIG : DBL_DIG, value);
        if ((narrow ? kerb_strtof(brief, NULL) : kerb_strtod(brief, NULL)) == value)
            (void)fputs(brief, file);
        else
            (void)kerb_fprintf(file, "%.*g", narrow ? FLT_DECIMAL_DIG : DBL_DECIMAL_DIG, value);
    } else if (type == KERB_TYPE_U32 && kerb_cell_integer(type, cell) == KERB_NONE) {
        (void)fputs("none", file);
    } else {
        (void)fprintf(file, "%" PRId64, kerb_cell_integer(type, cell));
    }
}

void kerb_schema_print(const struct kerb_schema *schema, const void *owner, FILE *file)
{
    for (uint32_t index = 0; index < schema->table_count; index++) {
        struct kerb_schema_column columns[KERB_MAX_SCHEMA_COLUMNS];
        const struct kerb_schema_table narrow = as_needed(&schema->tables[index], owner, columns);
        const struct kerb_schema_table *table = &narrow;
        struct rows rows = rows_of(table, owner);
        if (table->rare && rows.count == 0)
            continue;
        (void)fprintf(file, "[%s]\nrow", table->name);
        for (uint32_t i = 0; i < table->column_count; i++)
            (void)fprintf(file, "\t%s", table->columns[i].name);
        for (uint32_t row = 0; row < rows.count; row++) {
            (void)fprintf(file, "\n%u", row);
            for (uint32_t i = 0; i < table->column_count; i++) {
                (void)fputc('\t', file);
                print_cell(file, table->columns[i].type,
                           cells_of(table, &table->columns[i], rows, row).first);
            }
        }
        (void)fputs("\n\n", file);
    }
}
