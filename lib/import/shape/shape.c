/* Opens a shapefile's several files, reads its lines into a survey and takes that through to a graph. */
#include "import/shape/shape.h"

#include "base/files/input.h"
#include "base/limits.h"
#include "base/text/text.h"
#include "geom/projection.h"
#include "import/shape/ids.h"
#include "import/shape/joints.h"
#include "import/shape/rings.h"
#include "net/roads.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#define FARTHEST 1e9 /* beyond it a coordinate is damage, and a height stands for none */

struct source {
    const char *path;
    const struct kerb_shape_settings *settings;
    SHPHandle shapes;
    DBFHandle table;
    struct kerb_columns columns;
    struct kerb_shape_ids ids;
    struct kerb_survey survey;
    double height_unit; /* m; 0 until it is known */
    struct kerb_error *error;
};

/* Finds the file that differs from the .shp in its extension, in either letter case. */
static bool find_beside(const struct source *self, const char *lower, const char *upper, char *path)
{
    int stem = (int)(strlen(self->path) - strlen("shp"));
    (void)snprintf(path, PATH_MAX, "%.*s%s", stem, self->path, lower);
    if (access(path, F_OK) == 0)
        return true;
    (void)snprintf(path, PATH_MAX, "%.*s%s", stem, self->path, upper);
    return access(path, F_OK) == 0;
}

/* shapelib tells no causes, so the plain ones are looked for first. */
static bool check_main_file(const char *path, struct kerb_error *error)
{
    static const unsigned char magic[] = {0, 0, 0x27, 0x0A};
    if (kerb_path_is_standard(path))
        return KERB_FAIL(
            error, "standard input: a shapefile is several files, so it cannot be piped: name the .shp file");
    struct kerb_input *input;
    if (!kerb_input_open(&input, path, error))
        return false;
    size_t size;
    const unsigned char *bytes = kerb_input_peek(input, &size);
    bool zip = bytes[0] == 'P' && bytes[1] == 'K';
    bool shapes = size >= sizeof magic && memcmp(bytes, magic, sizeof magic) == 0;
    kerb_input_close(input);
    if (!shapes)
        return KERB_FAIL(error, "%s: this is %s", path,
                         zip ? "a zip archive: unpack it, and name the .shp file"
                             : "not a shapefile: name the .shp file");
    const char *extension = strrchr(path, '.');
    return (extension && strcasecmp(extension, ".shp") == 0) ||
           KERB_FAIL(error, "%s: its name does not end in .shp, so its other files cannot be found", path);
}

static void stay_silent(const char *message)
{
    (void)message;
}

static bool check_shape_type(const struct source *self, int type)
{
    if (type == SHPT_ARC || type == SHPT_ARCZ || type == SHPT_ARCM || type == SHPT_NULL)
        return true;
    bool areas =
        type == SHPT_POLYGON || type == SHPT_POLYGONZ || type == SHPT_POLYGONM || type == SHPT_MULTIPATCH;
    return KERB_FAIL(self->error, "it holds %s, not lines: give the file of road centre lines",
                     areas ? "polygons" : "points");
}

static bool open_files(struct source *self)
{
    SAHooks hooks;
    SASetupDefaultHooks(&hooks);
    hooks.Error = stay_silent;
    char path[PATH_MAX];
    if (!find_beside(self, "shx", "SHX", path))
        return KERB_FAIL(self->error, "there is no .shx file beside it: copy all of the shapefile's files");
    self->shapes = SHPOpenLL(self->path, "rb", &hooks);
    if (!self->shapes)
        return KERB_FAIL(self->error, "it or its .shx file is cut short or damaged: copy them again");
    if (!check_shape_type(self, self->shapes->nShapeType))
        return false;
    if (!find_beside(self, "dbf", "DBF", path)) {
        kerb_warn(self->survey.warnings, "with no .dbf file every line is a two-way road", "%s", self->path);
        return true;
    }
    self->table = DBFOpenLL(path, "rb", &hooks);
    if (!self->table)
        return KERB_FAIL(self->error, "its .dbf file is cut short or damaged: copy it again");
    return DBFGetRecordCount(self->table) == self->shapes->nRecords ||
           KERB_FAIL(self->error,
                     "it has %d shapes but its .dbf file has %d records: they are not of one shapefile",
                     self->shapes->nRecords, DBFGetRecordCount(self->table));
}

static bool add_points(struct source *self, const SHPObject *shape, int part)
{
    struct kerb_survey *survey = &self->survey;
    int end = part + 1 < shape->nParts ? shape->panPartStart[part + 1] : shape->nVertices;
    for (int i = shape->panPartStart[part]; i < end; i++) {
        struct kerb_point at = {shape->padfX[i], shape->padfY[i], shape->padfZ ? shape->padfZ[i] : 0};
        if (!(fabs(at.x) < FARTHEST && fabs(at.y) < FARTHEST))
            return KERB_FAIL(self->error, "record %d has the impossible coordinates %g, %g",
                             shape->nShapeId + 1, at.x, at.y);
        at.z = fabs(at.z) < FARTHEST ? at.z : 0;
        if (i > shape->panPartStart[part] && at.x == shape->padfX[i - 1] && at.y == shape->padfY[i - 1])
            continue;
        if (!KERB_PUSH(survey->visits, survey->nodes.count) ||
            !KERB_PUSH(survey->nodes, (struct kerb_node){.at = at}))
            return KERB_NO_MEMORY(self->error);
    }
    return true;
}

static bool add_parts(struct source *self, const SHPObject *shape, const struct kerb_edge *line,
                      const int64_t ends[2])
{
    struct kerb_survey *survey = &self->survey;
    uint32_t first = survey->nodes.count;
    for (int part = 0; part < shape->nParts; part++) {
        if (!add_points(self, shape, part))
            return false;
        if (!kerb_survey_end_line(survey, line))
            return KERB_NO_MEMORY(self->error);
        survey->nodes.count = survey->visits.count;
    }
    if (survey->nodes.count > first) {
        survey->nodes.items[first].source_id = ends[0];
        survey->nodes.items[survey->nodes.count - 1].source_id = ends[1];
    }
    return true;
}

static void settle_class(const struct kerb_tagged *road, struct kerb_tags *tags)
{
    if (kerb_is_road(tags) || kerb_is_other_highway(tags))
        return;
    if (kerb_tag_exists(tags, KERB_KEY_HIGHWAY))
        kerb_doubt(road, KERB_KEY_HIGHWAY, "a road of unknown class is taken for unclassified");
    kerb_tags_set(tags, KERB_KEY_HIGHWAY, "unclassified", strlen("unclassified"));
}

static bool read_lines(struct source *self)
{
    struct kerb_tags tags = {0};
    struct kerb_tagged road = {&tags, "id", .warnings = self->survey.warnings,
                               .side = self->settings->side == KERB_DRIVE_LEFT ? KERB_DRIVE_LEFT
                                                                               : KERB_DRIVE_RIGHT};
    self->ids = kerb_shape_ids_survey(&self->columns, self->shapes->nRecords, self->survey.graph);
    for (int record = 0; record < self->shapes->nRecords; record++) {
        if (!kerb_columns_read(&self->columns, record, &tags, self->error))
            return false;
        struct kerb_record_ids ids;
        if (!kerb_shape_ids_read(&self->ids, record, &ids))
            return KERB_NO_MEMORY(self->error);
        road.id = ids.line;
        road.text_id = kerb_text_id(&self->survey.graph->ids.edges, ids.line);
        if (!kerb_is_road(&tags) && kerb_columns_is_other_line(&self->columns, record)) {
            kerb_warn(self->survey.warnings, KERB_OTHER_LINE, "record %d", record + 1);
            continue;
        }
        settle_class(&road, &tags);
        if (!kerb_is_road(&tags) || (self->table && DBFIsRecordDeleted(self->table, record)))
            continue;
        struct kerb_edge line;
        if (!kerb_survey_describe(&self->survey, &road, &line))
            return KERB_NO_MEMORY(self->error);
        SHPObject *shape = SHPReadObject(self->shapes, record);
        if (!shape)
            return KERB_FAIL(self->error, "record %d: the file is cut short or damaged: copy it again",
                             record + 1);
        bool ok = check_shape_type(self, shape->nSHPType) && add_parts(self, shape, &line, ids.ends);
        SHPDestroyObject(shape);
        if (!ok)
            return false;
    }
    return self->survey.lines.count > 0 ||
           KERB_FAIL(self->error, "no roads: of its %d records none is a line for motor traffic",
                     self->shapes->nRecords);
}

static struct kerb_projection *open_crs(struct source *self, const char *crs)
{
    self->height_unit = self->shapes->nShapeType == SHPT_ARCZ ? kerb_crs_height_unit(crs) : 1;
    return kerb_projection_open_any(crs, self->error);
}

static struct kerb_projection *open_source_crs(struct source *self)
{
    if (self->settings->source_crs)
        return open_crs(self, self->settings->source_crs);
    char path[PATH_MAX];
    if (!find_beside(self, "prj", "PRJ", path)) {
        kerb_error_set(self->error, "there is no .prj file beside it to say what its coordinates are: give "
                                    "--source-crs (EPSG:4326 for longitude and latitude) or --metres");
        return NULL;
    }
    struct kerb_text *text = NULL;
    char *definition = NULL;
    size_t size;
    bool ok = kerb_text_open(&text, path, NULL, self->error) &&
              kerb_text_read_all(text, KERB_LARGEST_SIDE_FILE, &definition, &size, self->error);
    kerb_text_close(text);
    struct kerb_projection *projection = ok ? open_crs(self, kerb_text_trim(definition)) : NULL;
    free(definition);
    if (!projection)
        kerb_error_prefix(self->error, "its .prj file is of no use, so give --source-crs");
    return projection;
}

/* With no vertical CRS, heights are taken to be in feet where the plan is. */
static double find_height_unit(struct kerb_projection *projection, struct kerb_vec lonlat)
{
    const double foot = 0.3048;
    const double tolerance = 0.01;
    return fabs(fabs(kerb_projection_scale(projection, lonlat)) * foot - 1) < tolerance ? foot : 1;
}

static bool convert_to_degrees(struct source *self)
{
    struct kerb_projection *projection = open_source_crs(self);
    bool ok = projection != NULL;
    for (uint32_t i = 0; ok && i < self->survey.nodes.count; i++) {
        struct kerb_point *at = &self->survey.nodes.items[i].at;
        struct kerb_vec lonlat = kerb_plan(*at);
        ok = (kerb_projection_to_lonlat(projection, &lonlat, 1) && fabs(lonlat.x) <= 360 &&
              fabs(lonlat.y) <= 90) ||
             KERB_FAIL(self->error,
                       "the point %.10g, %.10g is off the globe in its CRS: give the right one with "
                       "--source-crs",
                       at->x, at->y);
        if (ok && self->height_unit == 0)
            self->height_unit = find_height_unit(projection, lonlat);
        *at = (struct kerb_point){remainder(lonlat.x, 360), lonlat.y, at->z * self->height_unit};
    }
    kerb_projection_close(projection);
    return ok;
}

static bool build_graph(struct source *self)
{
    struct kerb_survey *survey = &self->survey;
    if (!self->settings->metres &&
        !(convert_to_degrees(self) && kerb_survey_project(survey, self->settings->crs, self->error)))
        return false;
    kerb_survey_mark_rim(survey);
    /* OS Open Roads ends its lines wherever they meet, and marks no bridges. */
    if (!kerb_survey_join(survey, self->settings->snap, self->columns.open_roads))
        return KERB_NO_MEMORY(self->error);
    if (self->columns.geofabrik && self->columns.of_field[KERB_KEY_AREA] < 0)
        kerb_survey_drop_outlines(survey);
    if (!kerb_survey_link(survey) || !kerb_survey_assemble(survey) || !kerb_shape_ids_prune(&self->ids))
        return KERB_NO_MEMORY(self->error);
    return survey->graph->edges.count > 0 ||
           KERB_FAIL(self->error,
                     "no roads: none of its lines has any length: check the unit of its coordinates");
}

static bool settle_rings(struct source *self, enum kerb_side_source *side_source)
{
    struct kerb_graph *graph = self->survey.graph;
    int side = self->settings->side;
    bool ok = true;
    if (self->columns.open_roads) {
        graph->side = (uint8_t)(side == KERB_SIDE_UNKNOWN ? KERB_DRIVE_LEFT : side);
        *side_source = side == KERB_SIDE_UNKNOWN ? KERB_SIDE_FROM_LAYOUT : KERB_SIDE_GIVEN;
    } else {
        ok = self->columns.of_field[KERB_KEY_JUNCTION] >= 0 ||
             kerb_graph_find_rings(graph, self->columns.geofabrik);
        *side_source = kerb_choose_side(graph, side, &(struct kerb_side_votes){0}, self->survey.warnings);
    }
    return (ok && kerb_graph_settle_rings(graph, self->columns.open_roads) &&
            kerb_graph_trace_roads(graph)) ||
           KERB_NO_MEMORY(self->error);
}

bool kerb_shape_import(const char *path, const struct kerb_shape_settings *settings, struct kerb_graph *graph,
                       enum kerb_side_source *side_source, struct kerb_warnings *warnings,
                       struct kerb_error *error)
{
    if (!check_main_file(path, error))
        return false;
    struct source self = {path, settings, .survey = {.graph = graph, .warnings = warnings}, .error = error};
    bool ok = open_files(&self) && kerb_columns_open(&self.columns, self.table, settings, warnings, error) &&
              read_lines(&self) && build_graph(&self) && settle_rings(&self, side_source);
    kerb_survey_free(&self.survey);
    kerb_columns_close(&self.columns);
    if (self.table)
        DBFClose(self.table);
    if (self.shapes)
        SHPClose(self.shapes);
    return ok || KERB_FAIL_WITHIN(error, "%s", path);
}
