#include "import/shape/shapefile_fixture.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_POINTS = 64,
    TEXT_WIDTH = 80
};

struct kerb_shape_settings shape_settings = {.side = KERB_SIDE_UNKNOWN, .metres = true, .snap = 1};

static struct kerb_specimen stem;

const char *kerb_shapefile_path(const char *extension)
{
    static char path[sizeof stem.path + 8];
    if (!stem.path[0])
        stem = kerb_specimen_of("");
    (void)snprintf(path, sizeof path, "%s.%s", stem.path, extension);
    return path;
}

void kerb_remove_shapefile(void)
{
    const char *const extensions[] = {"shp", "shx", "dbf", "prj", "cpg"};
    for (uint32_t i = 0; i < KERB_COUNT_OF(extensions); i++)
        (void)remove(kerb_shapefile_path(extensions[i]));
    kerb_specimen_remove(&stem);
}

/* Copies the value at `*text` and moves past it. False if the line has no more. */
static bool next_value(const char **text, char *value)
{
    int length = (int)strcspn(*text, "|\n");
    if ((*text)[length] != '|')
        return false;
    (void)snprintf(value, TEXT_WIDTH, "%.*s", length, *text);
    *text += length + 1;
    return true;
}

static const char *write_shape(SHPHandle shapes, int type, const char *text)
{
    double axes[3][MOST_POINTS] = {{0}};
    int starts[MOST_POINTS] = {0};
    int parts = 1;
    int count = 0;
    while (*text && *text != '\n') {
        for (int axis = 0; axis < 3 && !strchr(",/\n", *text); axis++) {
            char *end;
            axes[axis][count] = strtod(text, &end);
            text = end + strspn(end, " ");
        }
        count++;
        if (*text == '/')
            starts[parts++] = count;
        text += strspn(text, ",/");
    }
    SHPObject *shape = SHPCreateObject(count ? type : SHPT_NULL, -1, parts, starts, NULL, count, axes[0],
                                       axes[1], axes[2], NULL);
    cr_assert_geq(SHPWriteObject(shapes, -1, shape), 0);
    SHPDestroyObject(shape);
    return text;
}

void kerb_write_shapefile(int type, const char *text)
{
    SHPHandle shapes = SHPCreate(kerb_shapefile_path("shp"), type);
    DBFHandle table = DBFCreate(kerb_shapefile_path("dbf"));
    cr_assert(shapes && table);
    char value[TEXT_WIDTH];
    while (next_value(&text, value))
        cr_assert_geq(DBFAddField(table, value, FTString, TEXT_WIDTH, 0), 0);
    for (int record = 0; *text == '\n'; record++) {
        text++;
        for (int column = 0; next_value(&text, value); column++)
            cr_assert(DBFWriteStringAttribute(table, record, column, value));
        text = write_shape(shapes, type, text);
    }
    DBFClose(table);
    SHPClose(shapes);
}

void kerb_write_beside(const char *extension, const char *text)
{
    FILE *file = fopen(kerb_shapefile_path(extension), "w");
    cr_assert(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static bool read_shapes(void)
{
    kerb_forget_import();
    return kerb_shape_import(kerb_shapefile_path("shp"), &shape_settings, &imported.graph,
                             &imported.side_source, &imported.warnings, &imported.error);
}

void kerb_expect_shapes_read(void)
{
    cr_assert(read_shapes(), "%s", imported.error.message);
    kerb_expect_sound_graph();
}

void kerb_expect_shapes_refused(const char *cause)
{
    cr_expect_not(read_shapes(), "%s", cause);
    kerb_expect_part(imported.error.message, ".shp: ");
    kerb_expect_part(imported.error.message, cause);
}

void kerb_import_shapes(const char *text)
{
    kerb_write_shapefile(SHPT_ARCZ, text);
    kerb_expect_shapes_read();
}
