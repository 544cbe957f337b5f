/* PROJ is loaded when a projection is opened, not linked: mapping it and the forty libraries under it takes
 * longer than a small run, and most runs never leave metres. */
#include "geom/projection.h"

#include "base/loading.h"

#include <dlfcn.h>
#include <proj.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The Makefile gives the soname of the PROJ whose headers it compiles against. */
#ifndef KERB_PROJ_LIBRARY
#define KERB_PROJ_LIBRARY "libproj.so"
#endif

#define PROJ_FUNCTIONS(EACH)                                                                                 \
    EACH(proj_as_proj_string)                                                                                \
    EACH(proj_as_wkt)                                                                                        \
    EACH(proj_context_create)                                                                                \
    EACH(proj_context_destroy)                                                                               \
    EACH(proj_context_set_enable_network)                                                                    \
    EACH(proj_create)                                                                                        \
    EACH(proj_create_crs_to_crs_from_pj)                                                                     \
    EACH(proj_crs_get_coordinate_system)                                                                     \
    EACH(proj_crs_get_sub_crs)                                                                               \
    EACH(proj_cs_get_axis_info)                                                                              \
    EACH(proj_destroy)                                                                                       \
    EACH(proj_get_source_crs)                                                                                \
    EACH(proj_get_type)                                                                                      \
    EACH(proj_is_crs)                                                                                        \
    EACH(proj_log_func)                                                                                      \
    EACH(proj_normalize_for_visualization)                                                                   \
    EACH(proj_trans_generic)

#define CENTRED_HEAD "+proj=tmerc +lat_0="
#define CENTRED_TAIL " +k=1 +x_0=0 +y_0=0 +datum=WGS84 +units=m"

struct kerb_projection {
#define DECLARE(function) __typeof__(function) *(function);
    PROJ_FUNCTIONS(DECLARE)
#undef DECLARE
    PJ_CONTEXT *context;
    PJ *operation;     /* forward from longitude and latitude */
    double per_degree; /* the operation's angular units in a degree */
};

static void stay_silent(void *data, int level, const char *message)
{
    (void)data;
    (void)level;
    (void)message;
}

/* The library stays loaded, so that only the first projection pays for it. */
static bool load_proj(struct kerb_projection *self, struct kerb_error *error)
{
    void *library = dlopen(KERB_PROJ_LIBRARY, RTLD_LAZY | RTLD_LOCAL);
    bool found = library != NULL;
#define FIND(function) found = found && kerb_find_function(library, #function, (void *)&self->function);
    PROJ_FUNCTIONS(FIND)
#undef FIND
    if (!found)
        return KERB_FAIL(error, "cannot load PROJ: %s: install it, or build Kerb again", dlerror());
    self->context = self->proj_context_create();
    if (!self->context)
        return KERB_NO_MEMORY(error);
    self->proj_log_func(self->context, NULL, stay_silent);
    self->proj_context_set_enable_network(self->context, 0);
    return true;
}

static PJ *create_with(struct kerb_projection *self, const char *definition, const char *suffix)
{
    size_t size = strlen(definition) + strlen(suffix) + 1;
    char *text = malloc(size);
    if (!text)
        return NULL;
    (void)snprintf(text, size, "%s%s", definition, suffix);
    PJ *object = self->proj_create(self->context, text);
    free(text);
    return object;
}

static PJ *create_crs(struct kerb_projection *self, const char *definition)
{
    bool bare = strstr(definition, "proj=") && !strstr(definition, "type=crs") && !strchr(definition, '[');
    return create_with(self, definition, bare ? " +type=crs" : "");
}

static bool is_centred(const char *crs)
{
    int length = 0;
    (void)sscanf(crs, CENTRED_HEAD "%*[-.0-9] +lon_0=%*[-.0-9]%n", &length);
    return length > 0 && strcmp(crs + length, CENTRED_TAIL) == 0;
}

/* Looks through the wrappers that add a height or a datum shift. */
static bool is_projected_in_metres(struct kerb_projection *self, const PJ *crs, struct kerb_error *error)
{
    PJ *inner = NULL;
    PJ_TYPE type = self->proj_get_type(crs);
    while (type == PJ_TYPE_BOUND_CRS || type == PJ_TYPE_COMPOUND_CRS) {
        PJ *next = type == PJ_TYPE_BOUND_CRS ? self->proj_get_source_crs(self->context, crs)
                                             : self->proj_crs_get_sub_crs(self->context, crs, 0);
        self->proj_destroy(inner);
        crs = inner = next;
        type = next ? self->proj_get_type(next) : PJ_TYPE_UNKNOWN;
    }
    PJ *axes =
        type == PJ_TYPE_PROJECTED_CRS ? self->proj_crs_get_coordinate_system(self->context, crs) : NULL;
    double metres = 0;
    const char *unit = "";
    if (!axes ||
        !self->proj_cs_get_axis_info(self->context, axes, 0, NULL, NULL, NULL, &metres, &unit, NULL, NULL))
        kerb_error_set(error, "it is not projected: choose one in metres, such as a UTM zone");
    else if (metres != 1)
        kerb_error_set(error, "its unit is the %s: choose one in metres, such as a UTM zone", unit);
    self->proj_destroy(axes);
    self->proj_destroy(inner);
    return metres == 1;
}

static bool find_operation(struct kerb_projection *self, const PJ *crs, struct kerb_error *error)
{
    PJ *lonlat = self->proj_create(self->context, "+proj=longlat +datum=WGS84 +type=crs");
    PJ *found = lonlat ? self->proj_create_crs_to_crs_from_pj(self->context, lonlat, crs, NULL, NULL) : NULL;
    self->operation = found ? self->proj_normalize_for_visualization(self->context, found) : NULL;
    self->per_degree = 1;
    self->proj_destroy(found);
    self->proj_destroy(lonlat);
    return self->operation || KERB_FAIL(error, "PROJ cannot relate it to longitude and latitude");
}

static bool open_crs(struct kerb_projection *self, const char *definition, bool any, struct kerb_error *error)
{
    /* Taken as a bare operation, the default needs no look into PROJ's database. Near its meridian the
     * quicker of PROJ's two series is within 0.1 mm of the other. */
    if (is_centred(definition)) {
        self->operation = create_with(self, definition, " +algo=auto");
        self->per_degree = KERB_DEGREES(1);
        if (self->operation)
            return true;
    }
    PJ *crs = create_crs(self, definition);
    bool ok = (crs && self->proj_is_crs(crs)) ||
              KERB_FAIL(error, "PROJ does not know it: give a code such as EPSG:32633, a PROJ string or WKT");
    ok = ok && (any || is_projected_in_metres(self, crs, error)) && find_operation(self, crs, error);
    self->proj_destroy(crs);
    return ok || KERB_FAIL_WITHIN(error, "CRS \"%.60s\"", definition);
}

static struct kerb_projection *open_projection(const char *crs, bool any, struct kerb_error *error)
{
    struct kerb_projection *self = calloc(1, sizeof *self);
    if (!self)
        (void)KERB_NO_MEMORY(error);
    else if (load_proj(self, error) && open_crs(self, crs, any, error))
        return self;
    kerb_projection_close(self);
    return NULL;
}

struct kerb_projection *kerb_projection_open(const char *crs, struct kerb_error *error)
{
    return open_projection(crs, false, error);
}

struct kerb_projection *kerb_projection_open_any(const char *crs, struct kerb_error *error)
{
    return open_projection(crs, true, error);
}

void kerb_projection_close(struct kerb_projection *projection)
{
    if (projection && projection->context) {
        projection->proj_destroy(projection->operation);
        projection->proj_context_destroy(projection->context);
    }
    free(projection);
}

void kerb_projection_preload(void)
{
    struct kerb_error ignored; /* the first real projection fails in the same way, and says so */
    kerb_projection_close(kerb_projection_open(CENTRED_HEAD "0 +lon_0=0" CENTRED_TAIL, &ignored));
}

char *kerb_crs_rewrite(const char *crs, enum kerb_crs_form form, struct kerb_error *error)
{
    struct kerb_projection *self = kerb_projection_open(crs, error);
    if (!self)
        return NULL;
    PJ *object = create_crs(self, crs);
    const char *text = NULL;
    if (object)
        text = form == KERB_CRS_ESRI ? self->proj_as_wkt(self->context, object, PJ_WKT1_ESRI, NULL)
                                     : self->proj_as_proj_string(self->context, object, PJ_PROJ_4, NULL);
    char *copy = text ? strdup(text) : NULL;
    if (!copy)
        kerb_error_set(error, "CRS \"%.60s\": PROJ cannot write it as %s", crs,
                       form == KERB_CRS_ESRI ? "a .prj file" : "a PROJ string");
    self->proj_destroy(object);
    kerb_projection_close(self);
    return copy;
}

double kerb_crs_height_unit(const char *crs)
{
    struct kerb_projection self = {0};
    struct kerb_error ignored; /* whoever opens the CRS says what is wrong */
    if (!load_proj(&self, &ignored))
        return 0;
    PJ *part = create_crs(&self, crs);
    PJ_TYPE type = part ? self.proj_get_type(part) : PJ_TYPE_UNKNOWN;
    while (type == PJ_TYPE_BOUND_CRS || type == PJ_TYPE_COMPOUND_CRS) {
        PJ *inner = type == PJ_TYPE_BOUND_CRS ? self.proj_get_source_crs(self.context, part)
                                              : self.proj_crs_get_sub_crs(self.context, part, 1);
        self.proj_destroy(part);
        part = inner;
        type = part ? self.proj_get_type(part) : PJ_TYPE_UNKNOWN;
    }
    PJ *axes = type == PJ_TYPE_VERTICAL_CRS ? self.proj_crs_get_coordinate_system(self.context, part) : NULL;
    double metres = 0;
    if (axes)
        (void)self.proj_cs_get_axis_info(self.context, axes, 0, NULL, NULL, NULL, &metres, NULL, NULL, NULL);
    self.proj_destroy(axes);
    self.proj_destroy(part);
    self.proj_context_destroy(self.context);
    return metres;
}

static void scale_points(struct kerb_vec *points, size_t count, double factor)
{
    for (size_t i = 0; i < count; i++)
        points[i] = (struct kerb_vec){points[i].x * factor, points[i].y * factor};
}

static bool transform(struct kerb_projection *self, PJ_DIRECTION direction, struct kerb_vec *points,
                      size_t count)
{
    if (count == 0)
        return true;
    self->proj_trans_generic(self->operation, direction, &points->x, sizeof *points, count, &points->y,
                             sizeof *points, count, NULL, 0, 0, NULL, 0, 0);
    bool all = true;
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(points[i].x) || !isfinite(points[i].y)) {
            points[i] = (struct kerb_vec){INFINITY, INFINITY};
            all = false;
        }
    }
    return all;
}

bool kerb_projection_from_lonlat(struct kerb_projection *projection, struct kerb_vec *points, size_t count)
{
    scale_points(points, count, projection->per_degree);
    return transform(projection, PJ_FWD, points, count);
}

bool kerb_projection_to_lonlat(struct kerb_projection *projection, struct kerb_vec *points, size_t count)
{
    bool all = transform(projection, PJ_INV, points, count);
    scale_points(points, count, 1 / projection->per_degree);
    return all;
}

struct kerb_vec kerb_lonlat_centre(const struct kerb_vec *lonlat, size_t count)
{
    struct kerb_vec low = lonlat[0];
    struct kerb_vec high = lonlat[0];
    for (size_t i = 1; i < count; i++) {
        double lon = lonlat[i].x;
        if (fabs(lon - lonlat[0].x) > 180)
            lon += lon < lonlat[0].x ? 360 : -360;
        low = (struct kerb_vec){kerb_min(low.x, lon), kerb_min(low.y, lonlat[i].y)};
        high = (struct kerb_vec){kerb_max(high.x, lon), kerb_max(high.y, lonlat[i].y)};
    }
    return (struct kerb_vec){remainder((low.x + high.x) / 2, 360), (low.y + high.y) / 2};
}

/* Whole numbers are printed so that no locale can put a comma in. */
char *kerb_crs_centred_on(struct kerb_vec centre)
{
    const long per_degree = 10000;
    long lat = lround(centre.y * (double)per_degree);
    long lon = lround(centre.x * (double)per_degree);
    char text[160];
    (void)snprintf(text, sizeof text, CENTRED_HEAD "%s%ld.%04ld +lon_0=%s%ld.%04ld" CENTRED_TAIL,
                   lat < 0 ? "-" : "", labs(lat) / per_degree, labs(lat) % per_degree, lon < 0 ? "-" : "",
                   labs(lon) / per_degree, labs(lon) % per_degree);
    return strdup(text);
}

double kerb_projection_scale(struct kerb_projection *projection, struct kerb_vec lonlat)
{
    const double equator_radius = 6378137; /* m, WGS 84 */
    const double eccentricity_squared = 0.00669437999014;
    const double nearest_to_pole = 89.99;
    lonlat.y = kerb_clamp(lonlat.y, -nearest_to_pole, nearest_to_pole);
    double sine = sin(KERB_DEGREES(lonlat.y));
    double flattened = 1 - eccentricity_squared * sine * sine;
    double parallel_radius = equator_radius / sqrt(flattened) * cos(KERB_DEGREES(lonlat.y));
    double meridian_radius = equator_radius * (1 - eccentricity_squared) / (flattened * sqrt(flattened));
    struct kerb_vec points[] = {lonlat,
                                {lonlat.x + 1 / KERB_DEGREES(parallel_radius), lonlat.y},
                                {lonlat.x, lonlat.y + 1 / KERB_DEGREES(meridian_radius)}};
    if (!kerb_projection_from_lonlat(projection, points, 3))
        return INFINITY;
    struct kerb_vec east = kerb_minus(points[1], points[0]);
    struct kerb_vec north = kerb_minus(points[2], points[0]);
    double scale = kerb_norm(fabs(kerb_norm(east) - 1) > fabs(kerb_norm(north) - 1) ? east : north);
    return copysign(scale, kerb_cross(east, north));
}
