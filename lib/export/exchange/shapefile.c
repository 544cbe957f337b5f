/* Shapefiles, by shapelib, which writes only into the outputs' own temporary files, so that all five appear
 * together or not at all. */
#include "export/exchange/layers.h"

#include "base/c_locale.h"
#include "base/text/text.h"

#include <errno.h>
#include <shapefil.h>
#include <stdlib.h>
#include <string.h>

enum part {
    SHP,
    SHX,
    DBF,
    PRJ,
    CPG
};

enum {
    NAME_SIZE = 32,
    TEXT_SIZE = 256
};

struct shapefile {
    struct kerb_job *job;
    SHPHandle shapes;
    DBFHandle table;
    int type;
    int failure;      /* the errno of the first write that failed, which shapelib may overlook */
    enum part failed; /* and its file */
    struct KERB_ARRAY(double) x, y, z;
    struct KERB_ARRAY(int) starts;
};

struct handle {
    struct shapefile *owner;
    enum part part;
    FILE *file;
};

static int note(struct handle *handle, bool failed)
{
    if (failed && !handle->owner->failure) {
        handle->owner->failure = errno ? errno : EIO;
        handle->owner->failed = handle->part;
    }
    return failed ? -1 : 0;
}

/* shapelib's hooks take no context, so the name that it is given is the shapefile's address. */
static SAFile open_part(const char *name, const char *mode)
{
    static const char *const extensions[] = {[SHP] = ".shp", [SHX] = ".shx", [DBF] = ".dbf"};
    void *owner = NULL;
    int length = 0;
    struct handle *handle;
    if (sscanf(name, "%p%n", &owner, &length) != 1)
        return NULL;
    for (enum part part = SHP; part <= DBF; part++) {
        if (strcmp(name + length, extensions[part]) != 0 || !KERB_ALLOCATE(handle, 1))
            continue;
        *handle = (struct handle){owner, part, NULL};
        handle->file = fopen(kerb_output_draft_path(handle->owner->job->outputs[part]), mode);
        if (note(handle, !handle->file) == 0)
            return (SAFile)handle;
        free(handle);
    }
    return NULL;
}

static struct handle *handle_of(void *file)
{
    return file;
}

static SAOffset read_part(void *bytes, SAOffset size, SAOffset count, SAFile file)
{
    return fread(bytes, size, count, handle_of(file)->file);
}

static SAOffset write_part(void *bytes, SAOffset size, SAOffset count, SAFile file)
{
    size_t written = fwrite(bytes, size, count, handle_of(file)->file);
    (void)note(handle_of(file), size > 0 && written < count);
    return written;
}

static SAOffset seek_part(SAFile file, SAOffset offset, int whence)
{
    return (SAOffset)note(handle_of(file), fseeko(handle_of(file)->file, (off_t)offset, whence) != 0);
}

static SAOffset tell_part(SAFile file)
{
    return (SAOffset)ftello(handle_of(file)->file);
}

static int flush_part(SAFile file)
{
    return note(handle_of(file), fflush(handle_of(file)->file) != 0);
}

static int close_part(SAFile file)
{
    int status = note(handle_of(file), fclose(handle_of(file)->file) != 0);
    free(file);
    return status;
}

static int remove_nothing(const char *name)
{
    (void)name;
    return 0;
}

static void stay_silent(const char *message)
{
    (void)message;
}

static bool check(const struct shapefile *self, bool succeeded)
{
    struct kerb_job *job = self->job;
    if (self->failure)
        return KERB_FAIL(job->error, "%s: cannot write: %s", job->outputs[self->failed]->name,
                         strerror(self->failure));
    return succeeded ||
           KERB_FAIL(job->error,
                     "%s: cannot write: a shapefile holds at most 4 GB: export less, or as GeoJSON",
                     job->outputs[SHP]->name);
}

static bool create(struct shapefile *self, const struct kerb_layer_kind *layer)
{
    static const int types[] = {[KERB_GEOMETRY_POINT] = SHPT_POINTZ,
                                [KERB_GEOMETRY_LINE] = SHPT_ARCZ,
                                [KERB_GEOMETRY_POLYGON] = SHPT_POLYGONZ};
    for (enum part part = SHP; part <= DBF; part++)
        if (!kerb_output_draft_path(self->job->outputs[part]))
            return KERB_FAIL(self->job->error, "%s: a shapefile must be regular files: give -o NAME.shp",
                             self->job->outputs[part]->name);
    SAHooks hooks;
    SASetupDefaultHooks(&hooks);
    hooks = (SAHooks){open_part,  read_part,  write_part,     seek_part,   tell_part,
                      flush_part, close_part, remove_nothing, stay_silent, hooks.Atof};
    char name[NAME_SIZE];
    (void)snprintf(name, sizeof name, "%p", (void *)self);
    self->type = types[layer->geometry];
    self->shapes = SHPCreateLL(name, self->type, &hooks);
    self->table = self->shapes ? DBFCreateLL(name, NULL, &hooks) : NULL;
    bool ok = self->table != NULL;
    for (const struct kerb_layer_field *field = layer->fields;
         ok && field < layer->fields + layer->field_count; field++) {
        bool text = field->decimals == KERB_TEXT_FIELD;
        ok = DBFAddField(self->table, field->name, text ? FTString : FTDouble, field->width,
                         text ? 0 : field->decimals) >= 0;
    }
    return check(self, ok);
}

static bool add_point(struct shapefile *self, struct kerb_point point)
{
    return KERB_PUSH(self->x, point.x) && KERB_PUSH(self->y, point.y) && KERB_PUSH(self->z, point.z);
}

/* A shapefile's rings are closed, and run the other way. */
static bool gather(struct shapefile *self, const struct kerb_vehicle_figure *figure)
{
    bool ok = true;
    self->x.count = self->y.count = self->z.count = self->starts.count = 0;
    for (uint32_t i = 0; ok && figure->rings.count == 0 && i < figure->points.count; i++)
        ok = add_point(self, figure->points.items[i]);
    for (uint32_t i = 0; ok && i < figure->rings.count; i++) {
        const struct kerb_figure_outline *ring = &figure->rings.items[i];
        ok = KERB_PUSH(self->starts, (int)self->x.count);
        for (uint32_t j = ring->count + 1; ok && j-- > 0;)
            ok = add_point(self, figure->points.items[ring->first + j % ring->count]);
    }
    return ok;
}

static void write_datum(struct shapefile *self, int record, int column, const struct kerb_layer_field *field,
                        struct kerb_datum datum)
{
    char text[TEXT_SIZE];
    bool whole = true;
    if (datum.text) {
        int length = kerb_text_clip(datum.text, field->width);
        (void)snprintf(text, sizeof text, "%.*s", length, datum.text);
        whole = DBFWriteStringAttribute(self->table, record, column, text) && !datum.text[length];
    } else if (isfinite(datum.number) &&
               kerb_snprintf(text, sizeof text, "%.*f", field->decimals, datum.number) <= field->width) {
        (void)DBFWriteDoubleAttribute(self->table, record, column, datum.number);
    } else {
        (void)DBFWriteNULLAttribute(self->table, record, column);
        whole = !isfinite(datum.number);
    }
    if (!whole)
        kerb_warn(self->job->warnings, "a value is too long for a .dbf file: GeoJSON keeps it",
                  "%s of record %d", field->name, record + 1);
}

static bool add_feature(struct kerb_feature_sink *sink, const struct kerb_export_feature *feature)
{
    struct shapefile *self = sink->context;
    SHPObject *shape = NULL;
    if (gather(self, feature->figure))
        shape =
            SHPCreateObject(self->type, -1, (int)self->starts.count, self->starts.items, NULL,
                            (int)self->x.count, self->x.items, self->y.items, self->z.items, feature->times);
    if (!shape)
        return KERB_NO_MEMORY(sink->job->error);
    int record = SHPWriteObject(self->shapes, -1, shape);
    SHPDestroyObject(shape);
    for (uint32_t i = 0; record >= 0 && i < sink->layer->field_count; i++)
        write_datum(self, record, (int)i, &sink->layer->fields[i], feature->data[i]);
    return check(self, record >= 0);
}

static bool write_notes(struct kerb_job *job)
{
    const char *crs = job->world->graph.crs;
    FILE *file = job->outputs[PRJ]->file;
    (void)fputs("UTF-8", job->outputs[CPG]->file);
    if (job->atlas || !crs) {
        (void)fputs(job->atlas ? "GEOGCS[\"GCS_WGS_1984\",DATUM[\"D_WGS_1984\",SPHEROID[\"WGS_1984\",6378137."
                                 "0,298.257223563]],"
                                 "PRIMEM[\"Greenwich\",0.0],UNIT[\"Degree\",0.0174532925199433]]"
                               : "LOCAL_CS[\"Local metres\",UNIT[\"Meter\",1.0]]",
                    file);
        return true;
    }
    char *text = kerb_crs_rewrite(crs, KERB_CRS_ESRI, job->error);
    if (!text)
        return KERB_FAIL_WITHIN(job->error, "%s", job->name);
    (void)fputs(text, file);
    free(text);
    return true;
}

bool kerb_write_shapefile(struct kerb_job *job)
{
    struct shapefile self = {.job = job};
    struct kerb_feature_sink sink = {job, kerb_choose_layer(job), add_feature, &self, 0};
    bool ok = create(&self, sink.layer) && write_notes(job) && kerb_produce_layer(&sink);
    if (self.shapes)
        SHPClose(self.shapes);
    if (self.table)
        DBFClose(self.table);
    free(self.x.items);
    free(self.y.items);
    free(self.z.items);
    free(self.starts.items);
    return ok && check(&self, true);
}
