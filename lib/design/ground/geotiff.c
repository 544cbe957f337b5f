/* GeoTIFF by libtiff and libgeotiff, with the tags in which GDAL keeps voids and scales. Neither library
 * prints.
 */
#include "design/ground/dem.h"

#include "base/c_locale.h"
#include "base/limits.h"
#include "base/loading.h"
#include "geom/projection.h"

#include <dlfcn.h>
#include <geotiff/geo_normalize.h>
#include <geotiff/geotiffio.h>
#include <geotiff/xtiffio.h>
#include <limits.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#define WKT_CITATION "ESRI PE String = "
#define FOOT 0.3048 /* m */
#define US_FOOT (1200.0 / 3937)

enum {
    LONGEST_CITATION = 8192,
    MOST_IMAGES = 64 /* of a file, among which its mask is sought */
};

/* The Makefile gives the soname of the library whose headers it compiles against. */
#ifndef KERB_GEOTIFF_LIBRARY
#define KERB_GEOTIFF_LIBRARY "libgeotiff.so"
#endif

#define GEOTIFF_FUNCTIONS(EACH)                                                                              \
    EACH(GTIFAllocDefn)                                                                                      \
    EACH(GTIFFree)                                                                                           \
    EACH(GTIFFreeDefn)                                                                                       \
    EACH(GTIFFreeMemory)                                                                                     \
    EACH(GTIFGetDefn)                                                                                        \
    EACH(GTIFGetProj4Defn)                                                                                   \
    EACH(GTIFImageToPCS)                                                                                     \
    EACH(GTIFKeyGetASCII)                                                                                    \
    EACH(GTIFKeyGetDOUBLE)                                                                                   \
    EACH(GTIFKeyGetSHORT)                                                                                    \
    EACH(GTIFKeySet)                                                                                         \
    EACH(GTIFNewEx)                                                                                          \
    EACH(GTIFWriteKeys)                                                                                      \
    EACH(XTIFFInitialize)

struct library {
#define DECLARE(function) __typeof__(function) *(function);
    GEOTIFF_FUNCTIONS(DECLARE)
#undef DECLARE
};

/* libgeotiff is loaded when it is needed, since it brings PROJ, which takes longer to map than a road to fit.
 */
static bool load_library(struct library *library, struct kerb_error *error)
{
    void *handle = dlopen(KERB_GEOTIFF_LIBRARY, RTLD_LAZY | RTLD_LOCAL);
    bool found = handle != NULL;
#define FIND(function) found = found && kerb_find_function(handle, #function, (void *)&library->function);
    GEOTIFF_FUNCTIONS(FIND)
#undef FIND
    return found ||
           KERB_FAIL(error, "cannot load libgeotiff: %s: install it, or build Kerb again", dlerror());
}

static int keep_error(TIFF *tiff, void *error, const char *module, const char *format, va_list values)
{
    (void)tiff;
    (void)module;
    char *message = ((struct kerb_error *)error)->message;
    (void)kerb_vsnprintf(message, sizeof(struct kerb_error), format, values);
    return 1;
}

static int ignore_warning(TIFF *tiff, void *context, const char *module, const char *format, va_list values)
{
    (void)tiff;
    (void)context;
    (void)module;
    (void)format;
    (void)values;
    return 1;
}

static void ignore_key_error(GTIF *keys, int level, const char *format, ...)
{
    (void)keys;
    (void)level;
    (void)format;
}

/* The caller frees them. NULL if memory ran out. */
static TIFFOpenOptions *quiet_options(const struct library *library, struct kerb_error *error)
{
    library->XTIFFInitialize();
    TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
    if (options) {
        TIFFOpenOptionsSetErrorHandlerExtR(options, keep_error, error);
        TIFFOpenOptionsSetWarningHandlerExtR(options, ignore_warning, NULL);
        TIFFOpenOptionsSetMaxSingleMemAlloc(options, KERB_LARGEST_TIFF_BLOCK);
    }
    kerb_error_set(error, "out of memory");
    return options;
}

static unsigned short key_of(const struct library *library, GTIF *keys, geokey_t key)
{
    unsigned short value = 0;
    (void)library->GTIFKeyGetSHORT(keys, key, &value, 0, 1);
    return value;
}

/* The caller frees it. NULL if the file has none that can be made out. */
static char *read_crs(const struct library *library, GTIF *keys)
{
    char text[LONGEST_CITATION] = "";
    unsigned short model = key_of(library, keys, GTModelTypeGeoKey);
    unsigned short code =
        key_of(library, keys, model == ModelTypeGeographic ? GeographicTypeGeoKey : ProjectedCSTypeGeoKey);
    if (code > 0 && code < KvUserDefined) {
        (void)snprintf(text, sizeof text, "EPSG:%u", code);
        return strdup(text);
    }
    if (library->GTIFKeyGetASCII(keys, PCSCitationGeoKey, text, sizeof text) && strstr(text, WKT_CITATION))
        return strdup(strstr(text, WKT_CITATION) + strlen(WKT_CITATION));
    GTIFDefn *definition = library->GTIFAllocDefn();
    void *locale = kerb_c_locale_enter();
    char *theirs = (model == ModelTypeProjected || model == ModelTypeGeographic) && definition &&
                           library->GTIFGetDefn(keys, definition)
                       ? library->GTIFGetProj4Defn(definition)
                       : NULL;
    kerb_c_locale_leave(locale);
    /* That has the ellipsoid, but not how the datum lies to WGS 84. */
    double shift[7] = {0};
    bool is_shifted = library->GTIFKeyGetDOUBLE(keys, GeogTOWGS84GeoKey, shift, 0, KERB_COUNT_OF(shift)) > 0;
    (void)kerb_snprintf(text, sizeof text, "%s +towgs84=%.12g,%.12g,%.12g,%.12g,%.12g,%.12g,%.12g",
                        theirs ? theirs : "", shift[0], shift[1], shift[2], shift[3], shift[4], shift[5],
                        shift[6]);
    char *crs = theirs && strstr(theirs, "+proj=") ? strdup(is_shifted ? text : theirs) : NULL;
    library->GTIFFreeMemory(theirs);
    library->GTIFFreeDefn(definition);
    return crs;
}

/* The text of a tag that libtiff may or may not know. */
static const char *text_tag(TIFF *tiff, uint32_t tag)
{
    const TIFFField *field = TIFFFindField(tiff, tag, TIFF_ASCII);
    const char *text = NULL;
    uint32_t count = 0;
    if (field && TIFFFieldPassCount(field))
        return TIFFGetField(tiff, tag, &count, &text) && count > 0 && memchr(text, 0, count) ? text : "";
    return field && TIFFGetField(tiff, tag, &text) ? text : "";
}

static double number_after(const char *text, const char *label, double otherwise)
{
    const char *found = strstr(text, label);
    return found ? kerb_strtod(found + strlen(label), NULL) : otherwise;
}

/* The metres in the unit that GDAL has noted for the band; 0 if there is none. */
static double noted_unit(const char *metadata)
{
    static const char label[] = "role=\"unittype\">";
    static const struct {
        const char *start;
        double metres;
    } units[] = {{"us survey", US_FOOT},
                 {"ftus", US_FOOT},
                 {"us-ft", US_FOOT},
                 {"foot_us", US_FOOT},
                 {"ft", FOOT},
                 {"foot", FOOT},
                 {"feet", FOOT},
                 {"international f", FOOT},
                 {"mm", 0.001},
                 {"milli", 0.001},
                 {"cm", 0.01},
                 {"centi", 0.01},
                 {"dm", 0.1},
                 {"deci", 0.1},
                 {"m", 1}};
    const char *unit = strstr(metadata, label);
    for (uint32_t i = 0; unit && i < KERB_COUNT_OF(units); i++)
        if (strncasecmp(unit + strlen(label), units[i].start, strlen(units[i].start)) == 0)
            return units[i].metres;
    return 0;
}

/* One of the numbers of a tag, or 0. */
static double number_of_tag(TIFF *tiff, uint32_t tag, uint32_t index)
{
    const TIFFField *field = TIFFFindField(tiff, tag, TIFF_DOUBLE);
    uint16_t count = 0;
    const double *numbers = NULL;
    return field && TIFFFieldReadCount(field) == TIFF_VARIABLE && TIFFGetField(tiff, tag, &count, &numbers) &&
                   index < count
               ? numbers[index]
               : 0;
}

/* With a vertical CRS, heights are scaled and tied as the plan is. Without one, many programs write nonsense
 * there. */
static void read_scale(const struct library *library, struct kerb_heightmap *raster, TIFF *tiff, GTIF *keys)
{
    const char *metadata = text_tag(tiff, TIFFTAG_GDAL_METADATA);
    unsigned short vertical = key_of(library, keys, VerticalCSTypeGeoKey);
    unsigned short unit = key_of(library, keys, VerticalUnitsGeoKey);
    char crs[32];
    (void)snprintf(crs, sizeof crs, "EPSG:%u", vertical);
    double metres = noted_unit(metadata);
    if (metres == 0 && unit >= Linear_Meter && unit <= Linear_Foot_US_Survey)
        metres = (const double[]){1, FOOT, US_FOOT}[unit - Linear_Meter];
    if (metres == 0 && vertical > 0 && vertical < KvUserDefined)
        metres = kerb_crs_height_unit(crs);
    metres = metres > 0 ? metres : 1;
    double scale = vertical > 0 ? number_of_tag(tiff, TIFFTAG_GEOPIXELSCALE, 2) : 0;
    double offset =
        number_of_tag(tiff, TIFFTAG_GEOTIEPOINTS, 5) - scale * number_of_tag(tiff, TIFFTAG_GEOTIEPOINTS, 2);
    raster->scale = metres * number_after(metadata, "role=\"scale\">", scale != 0 ? scale : 1);
    raster->offset = metres * number_after(metadata, "role=\"offset\">", scale != 0 ? offset : 0);
}

static bool read_placing(const struct library *library, struct kerb_heightmap *raster, TIFF *tiff, GTIF *keys,
                         struct kerb_error *error)
{
    double centre = key_of(library, keys, GTRasterTypeGeoKey) == RasterPixelIsPoint ? 0 : 0.5;
    struct kerb_vec points[] = {{centre, centre}, {centre + 1, centre}, {centre, centre + 1}};
    for (uint32_t i = 0; i < KERB_COUNT_OF(points); i++)
        if (!library->GTIFImageToPCS(keys, &points[i].x, &points[i].y))
            return KERB_FAIL(error, "this TIFF does not say where it lies: export it as a GeoTIFF");
    raster->origin = points[0];
    raster->across = kerb_minus(points[1], points[0]);
    raster->down = kerb_minus(points[2], points[0]);
    raster->crs = read_crs(library, keys);
    read_scale(library, raster, tiff, keys);
    return true;
}

struct samples {
    uint16_t format, bits;
    size_t stride;          /* bytes from one to the next; 0 in a mask of one bit each */
    size_t row_size;        /* bytes */
    bool is_mask;           /* it has 0 for a void, and no heights */
    uint32_t columns, rows; /* of a tile or a strip */
    double no_data;
};

static double decode(const struct samples *samples, const unsigned char *bytes)
{
    union {
        uint8_t u8;
        uint16_t u16;
        uint32_t u32;
        float f32;
        double f64;
    } value = {0};
    memcpy(&value, bytes, samples->bits / 8);
    if (samples->format == SAMPLEFORMAT_IEEEFP)
        return samples->bits == 32 ? value.f32 : value.f64;
    bool is_signed = samples->format == SAMPLEFORMAT_INT;
    if (samples->bits == 32)
        return is_signed ? (double)(int32_t)value.u32 : value.u32;
    if (samples->bits == 16)
        return is_signed ? (int16_t)value.u16 : value.u16;
    return is_signed ? (int8_t)value.u8 : value.u8;
}

static bool describe_samples(const struct kerb_heightmap *raster, TIFF *tiff, struct samples *samples,
                             struct kerb_error *error)
{
    uint16_t bands = 1;
    uint16_t planes = PLANARCONFIG_CONTIG;
    (void)TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLEFORMAT, &samples->format);
    (void)TIFFGetFieldDefaulted(tiff, TIFFTAG_BITSPERSAMPLE, &samples->bits);
    (void)TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLESPERPIXEL, &bands);
    (void)TIFFGetFieldDefaulted(tiff, TIFFTAG_PLANARCONFIG, &planes);
    samples->columns = raster->file_columns;
    (void)TIFFGetField(tiff, TIFFTAG_TILEWIDTH, &samples->columns);
    (void)TIFFGetFieldDefaulted(tiff, TIFFIsTiled(tiff) ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP,
                                &samples->rows);
    if (!TIFFIsTiled(tiff) && samples->rows > raster->file_rows)
        samples->rows = raster->file_rows;
    samples->stride = (size_t)(planes == PLANARCONFIG_CONTIG ? bands : 1) * (samples->bits / 8);
    samples->row_size =
        samples->stride ? samples->stride * samples->columns : ((size_t)samples->columns + 7) / 8;
    const char *no_data = text_tag(tiff, TIFFTAG_GDAL_NODATA);
    samples->no_data = *no_data ? kerb_strtod(no_data, NULL) : NAN;
    bool real = samples->format == SAMPLEFORMAT_IEEEFP;
    if (real && samples->bits == 32)
        samples->no_data = kerb_strtof(*no_data ? no_data : "nan", NULL);
    if (bands >= 3 && samples->bits == 8)
        return KERB_FAIL(error, "this is a picture, not heights: give the elevation model itself");
    bool sized =
        samples->bits == 32 || (real ? samples->bits == 64 : samples->bits == 8 || samples->bits == 16);
    sized |= samples->is_mask && samples->bits == 1 && bands == 1;
    double block = (double)samples->row_size * samples->rows;
    if (block > KERB_LARGEST_TIFF_BLOCK)
        return KERB_FAIL(error,
                         "a strip or tile is larger than the limit of %d MiB: convert it to small tiles",
                         KERB_LARGEST_TIFF_BLOCK / KERB_MEBIBYTE);
    return (sized && samples->format <= SAMPLEFORMAT_IEEEFP && block > 0) ||
           KERB_FAIL(error, "its samples or blocks are of an unusual size: convert it to tiles of Float32");
}

static bool read_block(struct kerb_heightmap *raster, TIFF *tiff, const struct samples *samples,
                       uint32_t column, uint32_t row, unsigned char *bytes)
{
    uint32_t rows = samples->rows < raster->file_rows - row ? samples->rows : raster->file_rows - row;
    tmsize_t size = (tmsize_t)(samples->row_size * rows);
    uint32_t block =
        TIFFIsTiled(tiff) ? TIFFComputeTile(tiff, column, row, 0, 0) : TIFFComputeStrip(tiff, row, 0);
    /* A sparse file leaves out the blocks that are all void. */
    int failed = 0;
    bool is_void = TIFFGetStrileByteCountWithErr(tiff, block, &failed) == 0 && !failed;
    if (!is_void &&
        (TIFFIsTiled(tiff) ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(tiff, block, bytes, size) != size)
        return false;
    for (uint32_t i = 0; i < rows; i++, bytes += samples->row_size) {
        for (uint32_t j = 0; j < samples->columns; j++) {
            double value = samples->stride ? decode(samples, bytes + j * samples->stride)
                                           : bytes[j / 8] >> (7 - j % 8) & 1;
            bool is_missing = is_void || value == (samples->is_mask ? 0 : samples->no_data);
            if (is_missing || !samples->is_mask)
                kerb_heightmap_put(raster, column + j, row + i, is_missing ? NAN : value);
        }
    }
    return true;
}

static bool read_heights(struct kerb_heightmap *raster, TIFF *tiff, const struct samples *samples,
                         struct kerb_error *error)
{
    if (raster->rows == 0)
        return true;
    /* Blocks may share their bytes, so what counts is the sum of those that are read. */
    double across =
        ceil((double)(raster->first_column % samples->columns + raster->columns) / samples->columns);
    double down = ceil((double)(raster->first_row % samples->rows + raster->rows) / samples->rows);
    if (!kerb_heightmap_may_expand(raster, across * down * samples->rows * (double)samples->row_size, error))
        return false;
    unsigned char *bytes;
    if (!KERB_ALLOCATE(bytes, samples->row_size * samples->rows))
        return KERB_NO_MEMORY(error);
    bool ok = true;
    for (uint64_t row = raster->first_row - raster->first_row % samples->rows;
         ok && row < raster->first_row + raster->rows; row += samples->rows)
        for (uint64_t column = raster->first_column - raster->first_column % samples->columns;
             ok && column < raster->first_column + raster->columns; column += samples->columns)
            ok = read_block(raster, tiff, samples, (uint32_t)column, (uint32_t)row, bytes);
    free(bytes);
    return ok || KERB_FAIL_WITHIN(error, "it is cut short or damaged");
}

/* Applies the image in hand, if it is as large as the heights. */
static bool read_mask(struct kerb_heightmap *raster, TIFF *tiff, struct kerb_error *error)
{
    uint32_t columns = 0;
    uint32_t rows = 0;
    struct samples samples = {.is_mask = true};
    (void)TIFFGetField(tiff, TIFFTAG_IMAGEWIDTH, &columns);
    (void)TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &rows);
    return columns != raster->file_columns || rows != raster->file_rows ||
           (describe_samples(raster, tiff, &samples, error) && read_heights(raster, tiff, &samples, error)) ||
           KERB_FAIL_WITHIN(error, "its mask");
}

/* Voids may be marked in a later image of the file, or in a file with ".msk" after its name. */
static bool read_masks(const struct library *library, struct kerb_heightmap *raster, TIFF *tiff,
                       const char *path, struct kerb_error *error)
{
    for (uint32_t i = 0; i < MOST_IMAGES && TIFFReadDirectory(tiff); i++) {
        uint32_t role = 0;
        if (TIFFGetField(tiff, TIFFTAG_SUBFILETYPE, &role) && role == FILETYPE_MASK)
            return read_mask(raster, tiff, error);
    }
    char beside[PATH_MAX];
    (void)snprintf(beside, sizeof beside, "%s.msk", path);
    TIFFOpenOptions *options = access(beside, F_OK) == 0 ? quiet_options(library, error) : NULL;
    TIFF *mask = options ? TIFFOpenExt(beside, "rm", options) : NULL;
    bool ok = mask ? read_mask(raster, mask, error)
                   : !options || KERB_FAIL_WITHIN(error, "its .msk file is damaged");
    TIFFOpenOptionsFree(options);
    if (mask)
        TIFFClose(mask);
    return ok;
}

bool kerb_dem_read_geotiff(struct kerb_heightmap *raster, const char *path,
                           const struct kerb_heightmap_request *request, struct kerb_error *error)
{
    struct library loaded;
    const struct library *library = &loaded;
    if (!load_library(&loaded, error))
        return false;
    TIFFOpenOptions *options = quiet_options(library, error);
    if (!options)
        return false;
    /* For where libtiff fails without a word. */
    kerb_error_set(error, "its image is missing");
    TIFF *tiff = TIFFOpenExt(path, "rm", options);
    TIFFOpenOptionsFree(options);
    if (!tiff)
        return KERB_FAIL_WITHIN(error, "it is cut short, damaged or still packed");
    (void)TIFFGetField(tiff, TIFFTAG_IMAGEWIDTH, &raster->file_columns);
    (void)TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &raster->file_rows);
    GTIF *keys = library->GTIFNewEx(tiff, ignore_key_error, NULL);
    struct samples samples = {0};
    bool ok = (keys || KERB_FAIL(error, "its GeoTIFF keys are damaged: export it again")) &&
              describe_samples(raster, tiff, &samples, error) &&
              read_placing(library, raster, tiff, keys, error) &&
              kerb_heightmap_frame(raster, request, error) && read_heights(raster, tiff, &samples, error);
    if (keys)
        library->GTIFFree(keys);
    ok = ok && read_masks(library, raster, tiff, path, error);
    TIFFClose(tiff);
    return ok;
}

/* A TIFF is written with seeks, which a pipe does not allow, so it is made in memory. */
struct memory_file {
    struct KERB_ARRAY(unsigned char) bytes;
    size_t position;
};

static tmsize_t read_memory(thandle_t handle, void *buffer, tmsize_t size)
{
    struct memory_file *file = handle;
    if (file->position + (size_t)size > file->bytes.count)
        return 0;
    memcpy(buffer, file->bytes.items + file->position, (size_t)size);
    file->position += (size_t)size;
    return size;
}

static tmsize_t write_memory(thandle_t handle, void *buffer, tmsize_t size)
{
    struct memory_file *file = handle;
    size_t end = file->position + (size_t)size;
    if (end > file->bytes.count && !KERB_RESIZE(file->bytes, end))
        return -1;
    memcpy(file->bytes.items + file->position, buffer, (size_t)size);
    file->position = end;
    return size;
}

static toff_t memory_size(thandle_t handle)
{
    return ((struct memory_file *)handle)->bytes.count;
}

static toff_t seek_memory(thandle_t handle, toff_t offset, int whence)
{
    struct memory_file *file = handle;
    if (whence != SEEK_SET)
        offset += whence == SEEK_END ? file->bytes.count : file->position;
    file->position = offset;
    return offset;
}

static int close_memory(thandle_t handle)
{
    (void)handle;
    return 0;
}

/* A CRS without a code goes in the citation, as ArcGIS writes it and GDAL reads it. */
static bool write_keys(const struct library *library, TIFF *tiff, const char *crs, struct kerb_error *error)
{
    long code = strncasecmp(crs, "EPSG:", strlen("EPSG:")) == 0 ? strtol(crs + strlen("EPSG:"), NULL, 10) : 0;
    bool coded = code > 0 && code < KvUserDefined;
    char *wkt = coded ? NULL : kerb_crs_rewrite(crs, KERB_CRS_ESRI, error);
    GTIF *keys = coded || wkt ? library->GTIFNewEx(tiff, ignore_key_error, NULL) : NULL;
    if (keys) {
        char citation[LONGEST_CITATION];
        (void)snprintf(citation, sizeof citation, WKT_CITATION "%s", coded ? "" : wkt);
        (void)library->GTIFKeySet(keys, GTModelTypeGeoKey, TYPE_SHORT, 1,
                                  coded ? ModelTypeProjected : KvUserDefined);
        (void)library->GTIFKeySet(keys, GTRasterTypeGeoKey, TYPE_SHORT, 1, RasterPixelIsArea);
        (void)(coded ? library->GTIFKeySet(keys, ProjectedCSTypeGeoKey, TYPE_SHORT, 1, (int)code)
                     : library->GTIFKeySet(keys, PCSCitationGeoKey, TYPE_ASCII, 0, citation));
        (void)library->GTIFWriteKeys(keys);
        library->GTIFFree(keys);
    }
    free(wkt);
    return keys != NULL;
}

static bool write_tags(TIFF *tiff, const struct kerb_dem_source *source)
{
    static const TIFFFieldInfo no_data = {TIFFTAG_GDAL_NODATA, -1, -1, TIFF_ASCII,
                                          FIELD_CUSTOM,        1,  0,  "GDALNoData"};
    const double scales[] = {source->cell, source->cell, 0};
    const double tie[] = {0, 0, 0, source->west, source->north, 0};
    return TIFFMergeFieldInfo(tiff, &no_data, 1) == 0 &&
           TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, source->columns) &&
           TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, source->rows) &&
           TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, 32) && TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, 1) &&
           TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_IEEEFP) &&
           TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK) &&
           TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG) &&
           TIFFSetField(tiff, TIFFTAG_COMPRESSION, COMPRESSION_ADOBE_DEFLATE) &&
           TIFFSetField(tiff, TIFFTAG_PREDICTOR, PREDICTOR_FLOATINGPOINT) &&
           TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, KERB_DEM_BAND) &&
           TIFFSetField(tiff, TIFFTAG_GDAL_NODATA, KERB_NO_DATA) &&
           TIFFSetField(tiff, TIFFTAG_GEOPIXELSCALE, 3, scales) &&
           TIFFSetField(tiff, TIFFTAG_GEOTIEPOINTS, 6, tie);
}

static bool write_strips(TIFF *tiff, const struct kerb_dem_source *source)
{
    const float no_data = kerb_strtof(KERB_NO_DATA, NULL);
    float *band;
    bool ok = KERB_ALLOCATE(band, (size_t)source->columns * KERB_DEM_BAND);
    for (uint32_t first = 0; ok && first < source->rows; first += KERB_DEM_BAND) {
        uint32_t count = source->rows - first < KERB_DEM_BAND ? source->rows - first : KERB_DEM_BAND;
        size_t size = (size_t)count * source->columns;
        ok = source->fill(source->context, source, first, count, band);
        for (size_t i = 0; i < size; i++)
            band[i] = isnan(band[i]) ? no_data : band[i];
        ok = ok &&
             TIFFWriteEncodedStrip(tiff, first / KERB_DEM_BAND, band, (tmsize_t)(size * sizeof *band)) >= 0;
    }
    free(band);
    return ok;
}

bool kerb_dem_write_geotiff(const struct kerb_dem_source *source, struct kerb_output *output,
                            struct kerb_error *error)
{
    struct memory_file file = {0};
    struct library loaded;
    const struct library *library = &loaded;
    if (!load_library(&loaded, error))
        return false;
    TIFFOpenOptions *options = quiet_options(library, error);
    TIFF *tiff = options ? TIFFClientOpenExt(output->name, "wl", &file, read_memory, write_memory,
                                             seek_memory, close_memory, memory_size, NULL, NULL, options)
                         : NULL;
    TIFFOpenOptionsFree(options);
    bool ok = tiff && write_tags(tiff, source) &&
              (!source->crs || write_keys(library, tiff, source->crs, error)) && write_strips(tiff, source) &&
              TIFFFlush(tiff);
    if (tiff)
        TIFFClose(tiff);
    ok = (ok || KERB_FAIL_WITHIN(error, "%s", output->name)) &&
         kerb_output_write(output, file.bytes.items, file.bytes.count, error);
    free(file.bytes.items);
    return ok;
}
