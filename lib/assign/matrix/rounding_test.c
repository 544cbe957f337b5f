#include "assign/matrix/rounding.h"

#include <criterion/criterion.h>
#include <stdlib.h>

enum {
    ZONES = 12,
    SEGMENTS = 3
};

/* Sparse, and mostly of less than one trip. */
static struct kerb_matrix_cells make_cells(void)
{
    struct kerb_matrix_cells cells = {0};
    struct kerb_random random = {7};
    for (uint32_t i = 0; i < ZONES * ZONES * SEGMENTS; i++) {
        struct kerb_matrix_cell cell = {.trips = 3 * pow(kerb_random_unit(&random), 4),
                                        .from = i / SEGMENTS / ZONES,
                                        .to = i / SEGMENTS % ZONES,
                                        .segment = i % SEGMENTS};
        if (kerb_random_below(&random, 3) > 0)
            cr_assert(KERB_PUSH(cells, cell));
    }
    return cells;
}

Test(rounding, keeps_cells_pairs_zones_and_the_total)
{
    struct kerb_matrix_cells cells = make_cells();
    for (uint64_t seed = 0; seed < 20; seed++) {
        double errors[ZONES + 1][ZONES + 1] = {{0}};
        double segments[SEGMENTS] = {0};
        cr_assert(kerb_matrix_round(&cells, ZONES, SEGMENTS, &(struct kerb_random){seed}));
        for (const struct kerb_matrix_cell *cell = cells.items; cell < KERB_END_OF(cells); cell++) {
            double error = cell->whole - cell->trips;
            cr_assert_lt(fabs(error), 1);
            errors[cell->from][cell->to] += error;
            errors[cell->from][ZONES] += error;
            errors[ZONES][cell->to] += error;
            errors[ZONES][ZONES] += error;
            segments[cell->segment] += error;
        }
        for (uint32_t i = 0; i < (ZONES + 1) * (ZONES + 1); i++)
            cr_assert_lt(fabs(errors[i / (ZONES + 1)][i % (ZONES + 1)]), 1);
        for (uint32_t i = 0; i < SEGMENTS; i++)
            cr_assert_lt(fabs(segments[i]), 3);
    }
    free(cells.items);
}

Test(rounding, a_pair_has_its_fraction_on_average)
{
    struct kerb_matrix_cell items[] = {
        {.trips = 0.1, .to = 0}, {.trips = 2.7, .to = 1}, {.trips = 4, .from = 1}};
    struct kerb_matrix_cells cells = {items, KERB_COUNT_OF(items), 0};
    double means[KERB_COUNT_OF(items)] = {0};
    const uint32_t count = 2000;
    for (uint64_t seed = 0; seed < count; seed++) {
        struct kerb_random random = kerb_random_for(seed, 0, 0);
        cr_assert(kerb_matrix_round(&cells, 2, 1, &random));
        cr_assert_eq(items[2].whole, 4);
        for (uint32_t i = 0; i < cells.count; i++)
            means[i] += (double)items[i].whole / count;
    }
    for (uint32_t i = 0; i < cells.count; i++)
        cr_expect_float_eq(means[i], items[i].trips, 0.03);
}
