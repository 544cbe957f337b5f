#include "assign/gtfs/archive.h"

#include "base/array.h"
#include "base/limits.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <zip.h>

/* The table by which a feed is known. */
static const char landmark[] = "stop_times.txt";

enum {
    SHORTEST_TABLE = 8 /* bytes; fewer are at most a byte-order mark and a line end */
};

struct kerb_archive {
    char *name;
    zip_t *zip;         /* NULL for a folder */
    char *bytes;        /* of a zip file that came through a pipe */
    char *folder;       /* within the zip file, with its slash */
    uint64_t size;      /* of the zip file */
    uint64_t unpacked;  /* bytes so far */
    zip_file_t *member; /* that is being read */
    struct kerb_warnings *warnings;
};

const char *kerb_archive_name(const struct kerb_archive *archive)
{
    return archive->name;
}

static bool find_folder(struct kerb_archive *archive, struct kerb_error *error)
{
    for (zip_int64_t i = 0; i < zip_get_num_entries(archive->zip, 0); i++) {
        const char *name = zip_get_name(archive->zip, (zip_uint64_t)i, 0);
        size_t length = name ? strlen(name) : 0;
        size_t start = length - strlen(landmark);
        if (!name || length < strlen(landmark) || strcasecmp(name + start, landmark) != 0 ||
            (start > 0 && !strchr("/\\", name[start - 1])))
            continue;
        if (archive->folder)
            return KERB_FAIL(error, "it holds more than one feed: unpack it, and name the folder of one");
        archive->folder = strndup(name, start);
        if (!archive->folder)
            return KERB_NO_MEMORY(error);
    }
    return archive->folder || KERB_FAIL(error, "it has no %s, so it is no GTFS feed", landmark);
}

/* A zip file's index is at its end, so one that cannot be sought in is read whole. */
static bool open_zip(struct kerb_archive *archive, const char *path, bool is_file, struct kerb_error *error)
{
    struct kerb_input *input = NULL;
    size_t size = 0;
    bool ok = is_file || (kerb_input_open(&input, path, error) &&
                          kerb_input_read_all(input, KERB_LARGEST_DOCUMENT, &archive->bytes, &size, error));
    kerb_input_close(input);
    if (!ok)
        return false;
    archive->size = is_file ? archive->size : size;
    zip_error_t fault;
    zip_error_init(&fault);
    zip_source_t *source = is_file ? zip_source_file_create(path, 0, -1, &fault)
                                   : zip_source_buffer_create(archive->bytes, size, 0, &fault);
    archive->zip = source ? zip_open_from_source(source, ZIP_RDONLY, &fault) : NULL;
    if (archive->zip)
        ok = find_folder(archive, error);
    else if (zip_error_code_zip(&fault) == ZIP_ER_NOZIP)
        ok = KERB_FAIL(error, "this is no zip file, or it is cut off: give a whole GTFS feed, or its folder");
    else
        ok = KERB_FAIL(error, "cannot open it as a zip file: %s", zip_error_strerror(&fault));
    if (!archive->zip)
        zip_source_free(source);
    zip_error_fini(&fault);
    return ok || KERB_FAIL_WITHIN(error, "%s", archive->name);
}

bool kerb_archive_open(struct kerb_archive **archive, const char *path, struct kerb_warnings *warnings,
                       struct kerb_error *error)
{
    if (!KERB_ALLOCATE(*archive, 1))
        return KERB_NO_MEMORY(error);
    bool is_standard = kerb_path_is_standard(path);
    struct stat status = {0};
    bool exists = !is_standard && stat(path, &status) == 0;
    **archive = (struct kerb_archive){strdup(is_standard ? "standard input" : path),
                                      .size = (uint64_t)status.st_size, .warnings = warnings};
    if (!(*archive)->name)
        return KERB_NO_MEMORY(error);
    return (exists && S_ISDIR(status.st_mode)) ||
           open_zip(*archive, path, exists && S_ISREG(status.st_mode), error);
}

void kerb_archive_close(struct kerb_archive *archive)
{
    if (!archive)
        return;
    if (archive->zip)
        zip_discard(archive->zip);
    free(archive->name);
    free(archive->bytes);
    free(archive->folder);
    free(archive);
}

static bool unpack(void *context, void *buffer, size_t wanted, size_t *got, struct kerb_error *error)
{
    struct kerb_archive *archive = context;
    zip_int64_t count = zip_fread(archive->member, buffer, wanted);
    if (count < 0)
        return KERB_FAIL(error, "the zip file is damaged (%s): fetch or copy it again",
                         zip_file_strerror(archive->member));
    *got = (size_t)count;
    archive->unpacked += *got;
    return kerb_may_unpack(archive->size, archive->unpacked) ||
           KERB_FAIL(
               error,
               "it unpacks to over %d times its size, which is the limit: if that is right, unpack it first",
               KERB_MOST_UNPACKING);
}

/* It leaves `input` NULL if there is no such table. */
static bool open_table(struct kerb_archive *archive, const char *file, struct kerb_input **input,
                       struct kerb_error *error)
{
    char path[2 * PATH_MAX];
    const char *slash = archive->name[strlen(archive->name) - 1] == '/' ? "" : "/";
    (void)snprintf(path, sizeof path, "%s%s%s%s", archive->name, slash, archive->zip ? archive->folder : "",
                   file);
    if (!archive->zip) {
        struct stat status;
        return stat(path, &status) != 0 || (S_ISREG(status.st_mode) && status.st_size < SHORTEST_TABLE) ||
               kerb_input_open(input, path, error);
    }
    zip_stat_t status;
    const char *member = path + strnlen(path, strlen(archive->name) + strlen(slash));
    if (zip_stat(archive->zip, member, ZIP_FL_NOCASE, &status) != 0 || status.size < SHORTEST_TABLE)
        return true;
    archive->member = zip_fopen_index(archive->zip, status.index, 0);
    if (!archive->member)
        return KERB_FAIL(error, "%s: cannot unpack it (%s): unpack the feed, and name its folder", path,
                         zip_strerror(archive->zip));
    return kerb_input_open_source(input, path, unpack, archive, error);
}

static bool read_rows(struct kerb_table *table, const struct kerb_feed_table *wanted, void *context,
                      struct kerb_error *error)
{
    for (uint32_t column = 0; column < wanted->needed; column++)
        if (!kerb_table_require(table, column, error))
            return false;
    bool found = true;
    for (uint32_t rows = 0; found; rows++) {
        if (rows > KERB_MOST_FEED_ROWS)
            return KERB_FAIL(error, "%s: it has more rows than the limit of %d", kerb_table_name(table),
                             KERB_MOST_FEED_ROWS);
        if (!kerb_table_next(table, &found, error) || (found && !wanted->take_row(context, table, error)))
            return false;
    }
    return true;
}

/* GTFS has many columns that are of no use here, and most have an underscore. */
static bool is_other_column(const void *context, const char *heading)
{
    (void)context;
    return strchr(heading, '_') && !strpbrk(heading, " .");
}

bool kerb_archive_read(struct kerb_archive *archive, const struct kerb_feed_table *wanted, void *context,
                       struct kerb_error *error)
{
    char headless[sizeof error->message / 2] = "it needs a header with ";
    for (uint32_t i = 0; i < wanted->needed; i++)
        (void)snprintf(headless + strlen(headless), sizeof headless - strlen(headless), "%s%s",
                       i > 0 ? "," : "", wanted->columns[i]);
    const struct kerb_table_form form = {.headless = headless, .is_heading = is_other_column};
    struct kerb_input *input = NULL;
    struct kerb_table *table = NULL;
    bool ok = open_table(archive, wanted->file, &input, error);
    if (ok && !input)
        ok = wanted->optional || KERB_FAIL(error, "%s: %s is missing or empty, and a GTFS feed needs it",
                                           archive->name, wanted->file);
    else if (ok)
        ok = kerb_table_adopt_as(&table, input, wanted->columns, wanted->column_count, &form,
                                 archive->warnings, error) &&
             read_rows(table, wanted, context, error);
    kerb_table_close(table);
    if (archive->member)
        (void)zip_fclose(archive->member);
    archive->member = NULL;
    return ok;
}
