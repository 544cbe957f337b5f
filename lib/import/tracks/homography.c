/* Both sets of points are centred and scaled before the fit, so that map coordinates lose no digits. */
#include "import/tracks/homography.h"

#include "base/algorithms/linear.h"
#include "base/array.h"
#include "base/limits.h"
#include "base/table/table.h"

#include <stdlib.h>

enum {
    UNKNOWNS = 8,
    FEWEST_PAIRS = 4
};

static const double least_pivot = 1e-9;
static const double worst_misfit = 0.05; /* of the points' own scatter */

struct scatter {
    struct kerb_vec middle;
    double size;
};

static struct scatter scatter_of(const struct kerb_point_pair *pairs, uint32_t count, bool ground)
{
    struct scatter scatter = {0};
    for (uint32_t i = 0; i < count; i++)
        scatter.middle = kerb_along(scatter.middle, ground ? pairs[i].ground : pairs[i].pixel, 1.0 / count);
    for (uint32_t i = 0; i < count; i++)
        scatter.size += kerb_distance(scatter.middle, ground ? pairs[i].ground : pairs[i].pixel) / count;
    return scatter;
}

static struct kerb_vec normalised(struct scatter scatter, struct kerb_vec point)
{
    return kerb_along((struct kerb_vec){0}, kerb_minus(point, scatter.middle), 1 / scatter.size);
}

static struct kerb_homography product(struct kerb_homography a, struct kerb_homography b)
{
    struct kerb_homography result = {0};
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            for (int k = 0; k < 3; k++)
                result.rows[i][j] += a.rows[i][k] * b.rows[k][j];
    return result;
}

static bool is_regular(const struct kerb_homography *homography)
{
    const double(*m)[3] = homography->rows;
    double determinant = 0;
    double size = 0;
    for (int j = 0; j < 3; j++) {
        double forwards = m[0][j] * m[1][(j + 1) % 3] * m[2][(j + 2) % 3];
        double backwards = m[0][j] * m[1][(j + 2) % 3] * m[2][(j + 1) % 3];
        determinant += forwards - backwards;
        size += fabs(forwards) + fabs(backwards);
    }
    return fabs(determinant) > least_pivot * size;
}

/* `equation` has the coefficients, and then the value. */
static void add_equation(double *normal, double *right, const double *equation)
{
    for (int i = 0; i < UNKNOWNS; i++) {
        right[i] += equation[i] * equation[UNKNOWNS];
        for (int j = 0; j < UNKNOWNS; j++)
            normal[i * UNKNOWNS + j] += equation[i] * equation[j];
    }
}

bool kerb_homography_fit(struct kerb_homography *homography, const struct kerb_point_pair *pairs,
                         uint32_t count)
{
    struct scatter pixels = scatter_of(pairs, count, false);
    struct scatter ground = scatter_of(pairs, count, true);
    if (count < FEWEST_PAIRS || !(pixels.size > 0 && ground.size > 0))
        return false;
    double normal[UNKNOWNS * UNKNOWNS] = {0};
    double right[UNKNOWNS] = {0};
    for (uint32_t i = 0; i < count; i++) {
        struct kerb_vec p = normalised(pixels, pairs[i].pixel);
        struct kerb_vec g = normalised(ground, pairs[i].ground);
        add_equation(normal, right, (double[]){p.x, p.y, 1, 0, 0, 0, -g.x * p.x, -g.x * p.y, g.x});
        add_equation(normal, right, (double[]){0, 0, 0, p.x, p.y, 1, -g.y * p.x, -g.y * p.y, g.y});
    }
    if (!kerb_invert(normal, UNKNOWNS, least_pivot))
        return false;
    struct kerb_homography fitted = {.rows[2][2] = 1};
    for (int i = 0; i < UNKNOWNS; i++)
        for (int j = 0; j < UNKNOWNS; j++)
            fitted.rows[i / 3][i % 3] += normal[i * UNKNOWNS + j] * right[j];
    const struct kerb_homography in = {
        {{1, 0, -pixels.middle.x}, {0, 1, -pixels.middle.y}, {0, 0, pixels.size}}};
    const struct kerb_homography out = {
        {{ground.size, 0, ground.middle.x}, {0, ground.size, ground.middle.y}, {0, 0, 1}}};
    *homography = product(out, product(fitted, in));
    return is_regular(&fitted);
}

double kerb_homography_depth(const struct kerb_homography *homography, struct kerb_vec pixel)
{
    return homography->rows[2][0] * pixel.x + homography->rows[2][1] * pixel.y + homography->rows[2][2];
}

struct kerb_vec kerb_homography_apply(const struct kerb_homography *homography, struct kerb_vec pixel,
                                      double *spread)
{
    const double(*m)[3] = homography->rows;
    double depth = kerb_homography_depth(homography, pixel);
    double ground[2];
    double squares = 0;
    for (int i = 0; i < 2; i++) {
        ground[i] = (m[i][0] * pixel.x + m[i][1] * pixel.y + m[i][2]) / depth;
        for (int j = 0; j < 2; j++)
            squares += pow((m[i][j] - ground[i] * m[2][j]) / depth, 2);
    }
    *spread = sqrt(squares);
    return (struct kerb_vec){ground[0], ground[1]};
}

struct pairs KERB_ARRAY(struct kerb_point_pair);

/* A row of a matrix is read as a pair without its last number, and clears `paired`. */
static bool read_rows(struct kerb_table *table, struct pairs *pairs, bool *paired, struct kerb_error *error)
{
    for (bool found = false; kerb_table_next(table, &found, error);) {
        if (!found)
            return true;
        if (pairs->count == 0)
            *paired = *kerb_table_text(table, 3) != '\0';
        double values[4] = {0};
        for (uint32_t i = 0; i < (*paired ? 4U : 3U); i++)
            if (!kerb_table_number(table, i, &values[i], error))
                return false;
        if (!KERB_PUSH(*pairs, (struct kerb_point_pair){{values[0], values[1]}, {values[2], values[3]}}))
            return KERB_NO_MEMORY(error);
    }
    return false;
}

static bool from_matrix(struct kerb_homography *homography, const struct pairs *rows,
                        struct kerb_error *error)
{
    if (rows->count != 3)
        return KERB_FAIL(error, "a matrix has 3 rows, not %u: give that, or rows of u, v, x and y",
                         rows->count);
    for (int i = 0; i < 3; i++) {
        homography->rows[i][0] = rows->items[i].pixel.x;
        homography->rows[i][1] = rows->items[i].pixel.y;
        homography->rows[i][2] = rows->items[i].ground.x;
    }
    return is_regular(homography) ||
           KERB_FAIL(error, "the matrix is singular: it puts every pixel on one line");
}

static bool from_pairs(struct kerb_homography *homography, const struct pairs *pairs,
                       struct kerb_warnings *warnings, struct kerb_error *error)
{
    if (!kerb_homography_fit(homography, pairs->items, pairs->count))
        return KERB_FAIL(
            error,
            "these %u pairs of points do not fix a homography: give four of which no three lie on a line",
            pairs->count);
    double size = scatter_of(pairs->items, pairs->count, true).size;
    for (uint32_t i = 0; i < pairs->count; i++) {
        double spread = 0;
        double misfit = kerb_distance(kerb_homography_apply(homography, pairs->items[i].pixel, &spread),
                                      pairs->items[i].ground);
        if (misfit > worst_misfit * size)
            kerb_warn(warnings, "the homography misses one of its own points: check the pairs",
                      "pair %u, by %.3g", i + 1, misfit);
    }
    return true;
}

/* A header, if there is one, may have the four in any order. */
static bool open_table(struct kerb_table **table, const char *name, const char *bytes, size_t size,
                       struct kerb_warnings *warnings, struct kerb_error *error)
{
    static const char *const names[] = {"u", "v", "x", "y"};
    static const char advice[] =
        "this is not a homography: give three rows of three numbers, or rows of u, v, x and y";
    static const struct kerb_table_form forms[] = {
        {.headless = advice}, {.order = names, .order_count = KERB_COUNT_OF(names), .headless = advice}};
    for (uint32_t i = 0; i < KERB_COUNT_OF(forms); i++) {
        struct kerb_input *input = NULL;
        if (kerb_input_open_memory(&input, name, bytes, size, error) &&
            kerb_table_adopt_as(table, input, names, KERB_COUNT_OF(names), &forms[i], warnings, error))
            return true;
    }
    return false;
}

bool kerb_homography_read(struct kerb_homography *homography, const char *path,
                          struct kerb_warnings *warnings, struct kerb_error *error)
{
    struct kerb_input *input = NULL;
    struct kerb_table *table = NULL;
    struct pairs pairs = {0};
    char *bytes = NULL;
    size_t size = 0;
    bool paired = false;
    bool ok = kerb_input_open(&input, path, error) &&
              kerb_input_read_all(input, KERB_LARGEST_SIDE_FILE, &bytes, &size, error) &&
              open_table(&table, kerb_input_name(input), bytes, size, warnings, error) &&
              read_rows(table, &pairs, &paired, error) &&
              ((paired ? from_pairs(homography, &pairs, warnings, error)
                       : from_matrix(homography, &pairs, error)) ||
               KERB_FAIL_WITHIN(error, "%s", kerb_table_name(table)));
    kerb_table_close(table);
    kerb_input_close(input);
    free(bytes);
    free(pairs.items);
    return ok;
}
