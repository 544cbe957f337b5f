/* Shapefiles of points, lines or polygons. Each field of the .dbf file is a property. */
#include "design/read/formats.h"

#include "base/c_locale.h"
#include "design/read/beside.h"
#include "import/shape/encoding.h"

#include <shapefil.h>
#include <stdlib.h>
#include <string.h>

struct reading {
    struct kerb_features *features;
    SHPHandle shapes;
    DBFHandle table;
    struct kerb_table_encoding encoding;
    uint32_t number, first_property;
};

static void stay_silent(const char *message)
{
    (void)message;
}

static bool add_properties(struct reading *self, int record)
{
    self->first_property = self->features->properties.count;
    for (int field = 0; self->table && field < DBFGetFieldCount(self->table); field++) {
        char name[XBASE_FLDNAME_LEN_READ + 1];
        DBFFieldType type = DBFGetFieldInfo(self->table, field, name, NULL, NULL);
        if (DBFIsAttributeNULL(self->table, record, field))
            continue;
        const char *value = DBFReadStringAttribute(self->table, record, field);
        char number[32];
        if (value && type == FTLogical)
            value = strchr("TtYy", *value) ? "yes" : "no";
        /* A real field pads a count of lanes with decimals. */
        if (value && type == FTDouble &&
            kerb_snprintf(number, sizeof number, "%.15g", kerb_strtod(value, NULL)) > 0)
            value = number;
        char text[4 * XBASE_FLD_MAX_WIDTH];
        kerb_table_decode(&self->encoding, record, value ? value : "", text, sizeof text);
        if (!kerb_features_add_property(self->features, name, text))
            return false;
    }
    return true;
}

static int part_end(const SHPObject *shape, int part)
{
    return part + 1 < shape->nParts ? shape->panPartStart[part + 1] : shape->nVertices;
}

static struct kerb_vec corner(const SHPObject *shape, int index)
{
    return (struct kerb_vec){shape->padfX[index], shape->padfY[index]};
}

static bool add_points(struct reading *self, const SHPObject *shape, int first, int end)
{
    for (int i = first; i < end; i++)
        if (!KERB_PUSH(self->features->points, corner(shape, i)))
            return false;
    return kerb_features_end_part(self->features);
}

static bool encloses(const SHPObject *shape, int part, struct kerb_vec point)
{
    bool inside = false;
    for (int i = shape->panPartStart[part] + 1; i < part_end(shape, part); i++) {
        struct kerb_vec a = corner(shape, i - 1);
        struct kerb_vec b = corner(shape, i);
        if ((a.y > point.y) != (b.y > point.y))
            inside ^= (kerb_cross(kerb_minus(b, a), kerb_minus(point, a)) > 0) == (b.y > a.y);
    }
    return inside;
}

static bool is_clockwise(const SHPObject *shape, int part)
{
    double area = 0;
    int first = shape->panPartStart[part];
    for (int i = first + 2; i < part_end(shape, part); i++)
        area += kerb_cross(kerb_minus(corner(shape, i - 1), corner(shape, first)),
                           kerb_minus(corner(shape, i), corner(shape, first)));
    return area <= 0;
}

/* An outline runs clockwise. A ring that does not is a hole in the outline around it, if there is one. */
static bool add_polygons(struct reading *self, const SHPObject *shape)
{
    int *outlines;
    if (!KERB_ALLOCATE(outlines, (size_t)shape->nParts))
        return false;
    for (int i = 0; i < shape->nParts; i++)
        outlines[i] = is_clockwise(shape, i) ? i : -1;
    for (int i = 0; i < shape->nParts; i++)
        for (int j = 0; outlines[i] < 0 && j < shape->nParts; j++)
            if (outlines[j] == j &&
                encloses(shape, j, corner(shape, (shape->panPartStart[i] + part_end(shape, i)) / 2)))
                outlines[i] = j;
    bool ok = true;
    for (int i = 0; ok && i < shape->nParts; i++) {
        if (outlines[i] >= 0 && outlines[i] != i)
            continue;
        ok = add_points(self, shape, shape->panPartStart[i], part_end(shape, i));
        for (int j = 0; ok && j < shape->nParts; j++)
            ok = j == i || outlines[j] != i ||
                 add_points(self, shape, shape->panPartStart[j], part_end(shape, j));
        ok = ok &&
             kerb_features_end(self->features, KERB_GEOMETRY_POLYGON, self->number, self->first_property);
    }
    free(outlines);
    return ok;
}

static bool add_shape(struct reading *self, const SHPObject *shape)
{
    /* The types with heights and measures are ten and twenty on from the plain ones. */
    int type = shape->nSHPType == SHPT_MULTIPATCH ? SHPT_NULL : shape->nSHPType % 10;
    if (type == SHPT_POLYGON)
        return add_polygons(self, shape);
    bool lines = type == SHPT_ARC;
    for (int i = 0; type != SHPT_NULL && i < (lines ? shape->nParts : shape->nVertices); i++)
        if (!add_points(self, shape, lines ? shape->panPartStart[i] : i,
                        lines ? part_end(shape, i) : i + 1) ||
            !kerb_features_end(self->features, lines ? KERB_GEOMETRY_LINE : KERB_GEOMETRY_POINT, self->number,
                               self->first_property))
            return false;
    return true;
}

static bool is_sound(const SHPObject *shape)
{
    bool sound = shape != NULL;
    for (int i = 0; sound && i < shape->nVertices; i++)
        sound = isfinite(shape->padfX[i]) && isfinite(shape->padfY[i]);
    return sound;
}

static bool read_records(struct reading *self, struct kerb_error *error)
{
    for (int record = 0; record < self->shapes->nRecords; record++) {
        if (self->table && DBFIsRecordDeleted(self->table, record))
            continue;
        SHPObject *shape = SHPReadObject(self->shapes, record);
        self->number = (uint32_t)record + 1;
        bool ok =
            (is_sound(shape) ||
             KERB_FAIL(error, "record %u: the file is cut short or damaged: copy it again", self->number)) &&
            ((add_properties(self, record) && add_shape(self, shape)) || KERB_NO_MEMORY(error));
        SHPDestroyObject(shape);
        if (!ok)
            return false;
    }
    return true;
}

static bool open_files(struct reading *self, const char *path, struct kerb_error *error)
{
    SAHooks hooks;
    SASetupDefaultHooks(&hooks);
    hooks.Error = stay_silent;
    if (kerb_path_is_standard(path))
        return KERB_FAIL(error, "a shapefile is several files, so it cannot be piped: name the .shp file");
    self->shapes = SHPOpenLL(path, "rb", &hooks);
    if (!self->shapes)
        return KERB_FAIL(error, "it or its .shx file is missing, cut short or damaged: copy them again");
    bool exists;
    char *other = kerb_path_beside(path, "dbf", &exists);
    self->table = exists ? DBFOpenLL(other, "rb", &hooks) : NULL;
    free(other);
    return !exists || (self->table && DBFGetRecordCount(self->table) == self->shapes->nRecords) ||
           KERB_FAIL(error, "its .dbf file is damaged, or of another shapefile: copy it again");
}

bool kerb_shapefile_read(struct kerb_features *features, const char *path, struct kerb_warnings *warnings,
                         struct kerb_error *error)
{
    struct reading self = {.features = features};
    features->noun = "record";
    bool ok = (open_files(&self, path, error) &&
               kerb_table_encoding_open(&self.encoding, self.table, warnings, error) &&
               read_records(&self, error)) ||
              KERB_FAIL_WITHIN(error, "%s", features->name);
    kerb_table_encoding_close(&self.encoding);
    if (self.table)
        DBFClose(self.table);
    if (self.shapes)
        SHPClose(self.shapes);
    return ok && kerb_read_prj(path, &features->crs, error);
}
