/* Tells the formats apart, and reads and writes the two plain ones. */
#include "design/ground/dem.h"

#include "base/c_locale.h"
#include "base/files/input.h"
#include "base/limits.h"
#include "base/text/decimal.h"
#include "base/text/text.h"
#include "design/read/beside.h"
#include "geom/projection.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#define SEPARATORS " \t;="

/* The south-west corner that a name such as N43E007.hgt gives. */
static bool find_tile(const char *path, struct kerb_vec *corner)
{
    const char *slash = strrchr(path, '/');
    for (const char *name = slash ? slash + 1 : path; *name; name++) {
        if (!strchr("NnSs", name[0]) || strspn(name + 1, "0123456789") != 2 || !name[3] ||
            !strchr("EeWw", name[3]) || strspn(name + 4, "0123456789") != 3)
            continue;
        *corner = (struct kerb_vec){(double)strtol((char[]){name[4], name[5], name[6], 0}, NULL, 10),
                                    (double)strtol((char[]){name[1], name[2], 0}, NULL, 10)};
        corner->x *= toupper(name[3]) == 'W' ? -1 : 1;
        corner->y *= toupper(name[0]) == 'S' ? -1 : 1;
        return true;
    }
    return false;
}

static bool take_tile(struct kerb_heightmap *raster, const unsigned char *bytes, size_t size,
                      struct kerb_vec corner, const struct kerb_heightmap_request *request,
                      struct kerb_error *error)
{
    static const uint32_t shapes[][2] = {{1201, 1201}, {3601, 3601}, {1801, 3601}};
    for (uint32_t i = 0; i < KERB_COUNT_OF(shapes); i++)
        if (size == (size_t)2 * shapes[i][0] * shapes[i][1])
            *raster = (struct kerb_heightmap){shapes[i][0],
                                              shapes[i][1],
                                              {corner.x, corner.y + 1},
                                              {1.0 / (shapes[i][0] - 1), 0},
                                              {0, -1.0 / (shapes[i][1] - 1)},
                                              .scale = 1,
                                              .file_size = size};
    if (raster->file_rows == 0)
        return KERB_FAIL(error, "it has %zu bytes, as no SRTM tile does: it is cut short, or not one", size);
    if (!kerb_heightmap_frame(raster, request, error))
        return false;
    for (uint32_t row = raster->first_row; row < raster->first_row + raster->rows; row++) {
        for (uint32_t column = raster->first_column; column < raster->first_column + raster->columns;
             column++) {
            const unsigned char *sample = bytes + 2 * ((size_t)row * raster->file_columns + column);
            kerb_heightmap_put(raster, column, row, (int16_t)(sample[0] << 8 | sample[1]));
        }
    }
    return true;
}

static bool read_tile(struct kerb_heightmap *raster, struct kerb_input *input, struct kerb_vec corner,
                      const struct kerb_heightmap_request *request, struct kerb_error *error)
{
    const size_t largest = 1U << 26;
    char *bytes = NULL;
    size_t size;
    bool ok = kerb_input_read_all(input, largest, &bytes, &size, error) &&
              (take_tile(raster, (unsigned char *)bytes, size, corner, request, error) ||
               KERB_FAIL_WITHIN(error, "%s", kerb_input_name(input)));
    free(bytes);
    return ok;
}

enum header_key {
    COLUMNS,
    ROWS,
    WEST_CORNER,
    SOUTH_CORNER,
    WEST_CENTRE,
    SOUTH_CENTRE,
    CELL,
    CELL_WIDTH,
    CELL_HEIGHT,
    NO_DATA,
    KEY_COUNT
};

static const char *const header_keys[KEY_COUNT] = {"ncols",     "nrows",       "xllcorner", "yllcorner",
                                                   "xllcenter", "yllcenter",   "cellsize",  "dx",
                                                   "dy",        "nodata_value"};

struct grid_reading {
    struct kerb_heightmap *raster;
    const struct kerb_heightmap_request *request;
    double header[KEY_COUNT]; /* NaN until given */
    uint64_t count;           /* of heights so far */
    bool framed;
    bool commas; /* they separate the header's words, and so are never decimal marks */
};

static bool parse_value(const char *word, double *value, struct kerb_error *error)
{
    *value = NAN;
    return strcasecmp(word + (*word == '-'), "nan") == 0 ||
           kerb_decimal_parse(word, strchr(word, ',') ? ',' : '.', value, error);
}

static double either(double first, double second)
{
    return isnan(first) ? second : first;
}

static bool frame_grid(struct grid_reading *self, struct kerb_error *error)
{
    const double *header = self->header;
    struct kerb_heightmap *raster = self->raster;
    double width = either(header[CELL_WIDTH], header[CELL]);
    double height = either(header[CELL_HEIGHT], header[CELL]);
    raster->origin = (struct kerb_vec){either(header[WEST_CENTRE], header[WEST_CORNER] + width / 2),
                                       either(header[SOUTH_CENTRE], header[SOUTH_CORNER] + height / 2) +
                                           (header[ROWS] - 1) * height};
    if (!(header[COLUMNS] >= 1 && header[ROWS] >= 1 && width > 0 && height > 0 &&
          isfinite(kerb_norm(raster->origin))))
        return KERB_FAIL(error, "its header needs a sound ncols, nrows, xllcorner, yllcorner and cellsize");
    if (kerb_max(header[COLUMNS], header[ROWS]) > KERB_LONGEST_GRID_SIDE)
        return KERB_FAIL(error, "it has more rows or columns than the limit of %d: cut it into tiles",
                         KERB_LONGEST_GRID_SIDE);
    raster->file_columns = (uint32_t)header[COLUMNS];
    raster->file_rows = (uint32_t)header[ROWS];
    raster->across = (struct kerb_vec){width, 0};
    raster->down = (struct kerb_vec){0, -height};
    raster->scale = 1;
    self->framed = true;
    return kerb_heightmap_frame(raster, self->request, error);
}

static bool take_line(struct grid_reading *self, char *line, struct kerb_error *error)
{
    self->commas |=
        !self->framed && line[strcspn(line, SEPARATORS ",")] == ',' && isalpha((unsigned char)*line);
    const char *separators = self->commas || strchr(line, '.') ? SEPARATORS "," : SEPARATORS;
    char *rest;
    char *word = strtok_r(line, separators, &rest);
    for (uint32_t key = 0; word && !self->framed && key < KEY_COUNT; key++) {
        if (strcasecmp(word, header_keys[key]) == 0) {
            word = strtok_r(NULL, separators, &rest);
            return parse_value(word ? word : "", &self->header[key], error) &&
                   (!strtok_r(NULL, separators, &rest) ||
                    KERB_FAIL(error, "%s has more than one number", header_keys[key]));
        }
    }
    if (word && !self->framed && !frame_grid(self, error))
        return false;
    struct kerb_heightmap *raster = self->raster;
    for (; word; word = strtok_r(NULL, separators, &rest), self->count++) {
        uint32_t column = (uint32_t)(self->count % raster->file_columns);
        uint64_t row = self->count / raster->file_columns;
        if (row >= raster->file_rows)
            return KERB_FAIL(error, "there are more heights than ncols times nrows");
        if (column - raster->first_column >= raster->columns || row - raster->first_row >= raster->rows)
            continue;
        double value;
        if (!parse_value(word, &value, error))
            return false;
        kerb_heightmap_put(raster, column, (uint32_t)row, value == self->header[NO_DATA] ? NAN : value);
    }
    return true;
}

static bool read_grid(struct kerb_heightmap *raster, const char *path,
                      const struct kerb_heightmap_request *request, struct kerb_error *error)
{
    struct grid_reading self = {.raster = raster, .request = request};
    for (uint32_t key = 0; key < KEY_COUNT; key++)
        self.header[key] = NAN;
    struct kerb_text *text = NULL;
    struct kerb_line line = {0};
    bool ok = kerb_read_prj(path, &raster->crs, error) && kerb_text_open(&text, path, NULL, error);
    double unit = raster->crs ? kerb_crs_height_unit(raster->crs) : 0;
    raster->scale = unit > 0 ? unit : raster->scale;
    while (ok && (ok = kerb_text_next(text, &line, error)) && line.text)
        ok = take_line(&self, line.text, error) || KERB_FAIL_WITHIN(error, "%s: line %lu", path, line.number);
    kerb_text_close(text);
    return ok &&
           ((self.framed && self.count == (uint64_t)raster->file_columns * raster->file_rows) ||
            KERB_FAIL(error, "%s: it is cut short: there are fewer heights than ncols times nrows", path));
}

static bool starts_with_key(const char *letters)
{
    /* The shortest keys could well be the first heights of a tile. */
    for (uint32_t key = 0; key <= CELL; key++)
        if (strncasecmp(letters, header_keys[key], strlen(header_keys[key])) == 0)
            return true;
    return false;
}

static bool read_raster(struct kerb_heightmap *raster, struct kerb_input *input, const char *path,
                        const struct kerb_heightmap_request *request, struct kerb_error *error)
{
    size_t size;
    const unsigned char *bytes = kerb_input_peek(input, &size);
    char letters[16];
    kerb_first_letters(bytes, size, letters, sizeof letters);
    if (size > 4 && (memcmp(bytes, "II*", 4) == 0 || memcmp(bytes, "II+", 4) == 0 ||
                     memcmp(bytes, "MM\0*", 4) == 0 || memcmp(bytes, "MM\0+", 4) == 0))
        return kerb_dem_read_geotiff(raster, path, request, error) || KERB_FAIL_WITHIN(error, "%s", path);
    if (starts_with_key(letters))
        return read_grid(raster, path, request, error);
    if (size > 4 && memcmp(bytes, "PK\3\4", 4) == 0)
        return KERB_FAIL(error, "%s: this is a zip archive: unpack it", path);
    struct kerb_vec corner;
    if (find_tile(path, &corner))
        return read_tile(raster, input, corner, request, error);
    return KERB_FAIL(
        error, "%s: this is not a GeoTIFF, an ESRI ASCII grid, or an SRTM tile named like N43E007.hgt", path);
}

/* False unless it is a regular file. */
static bool measure_file(const char *path, uint64_t *size)
{
    struct stat status;
    if (kerb_path_is_standard(path) || stat(path, &status) != 0)
        return false;
    *size = (uint64_t)status.st_size;
    return S_ISREG(status.st_mode);
}

bool kerb_dem_read(struct kerb_terrain *terrain, const char *path,
                   const struct kerb_heightmap_request *request, struct kerb_error *error)
{
    if (!KERB_RESIZE(*terrain, (size_t)terrain->count + 1))
        return KERB_NO_MEMORY(error);
    struct kerb_heightmap *raster = &terrain->items[terrain->count - 1];
    struct kerb_input *input = NULL;
    bool ok = kerb_input_open(&input, path, error) &&
              (measure_file(path, &raster->file_size) ||
               KERB_FAIL(error, "%s: terrain cannot be piped: name its file", kerb_input_name(input))) &&
              read_raster(raster, input, path, request, error) &&
              (kerb_heightmap_fill(raster) || KERB_NO_MEMORY(error));
    kerb_input_close(input);
    return ok;
}

bool kerb_dem_write_ascii(const struct kerb_dem_source *source, struct kerb_output *output,
                          struct kerb_error *error)
{
    (void)fprintf(output->file,
                  "ncols %u\nnrows %u\nxllcorner %s\nyllcorner %s\ncellsize %s\nNODATA_value %s\n",
                  source->columns, source->rows, kerb_decimal_of(source->west).text,
                  kerb_decimal_of(source->north - source->rows * source->cell).text,
                  kerb_decimal_of(source->cell).text, KERB_NO_DATA);
    float *band;
    bool ok = KERB_ALLOCATE(band, (size_t)source->columns * KERB_DEM_BAND) || KERB_NO_MEMORY(error);
    for (uint32_t first = 0; ok && first < source->rows; first += KERB_DEM_BAND) {
        uint32_t count = source->rows - first < KERB_DEM_BAND ? source->rows - first : KERB_DEM_BAND;
        ok = source->fill(source->context, source, first, count, band) || KERB_NO_MEMORY(error);
        for (size_t i = 0; ok && i < (size_t)count * source->columns; i++) {
            char separator = (i + 1) % source->columns ? ' ' : '\n';
            if (isnan(band[i]))
                (void)fprintf(output->file, "%s%c", KERB_NO_DATA, separator);
            else
                (void)kerb_fprintf(output->file, "%.3f%c", band[i], separator);
        }
        ok = ok && kerb_output_flush(output, error);
    }
    free(band);
    return ok;
}
