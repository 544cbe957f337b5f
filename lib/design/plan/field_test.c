#include "design/plan/field.h"

#include "base/files/memory_fixture.h"
#include "design/plan/region_fixture.h"

#include <criterion/criterion.h>

Test(field, weighs_circles_and_roofs_as_published_and_adds_them)
{
    static const struct kerb_vec square[] = {{0, 0}, {100, 0}, {100, 100}, {0, 100}};
    struct kerb_design design = {0};
    kerb_add_region(&design, square, 4, 0, -1);
    kerb_add_region(&design, &(struct kerb_vec){150, 50}, 1, 100, 0.5F);
    struct kerb_influence_field field;
    double clearance;
    cr_assert(kerb_field_open(&field, &design, 0, 10) &&
              kerb_field_focus(&field, &(struct kerb_box){-500, -500, 500, 500}));
    cr_assert_float_eq(kerb_field_at(&field, (struct kerb_vec){25, 50}, &clearance), -0.25, 0.01);
    cr_assert_float_eq(kerb_field_at(&field, (struct kerb_vec){200, 50}, &clearance), 0.125, 1e-9);
    cr_assert_float_eq(kerb_field_at(&field, (struct kerb_vec){90, 50}, &clearance), 0.08 - 0.04, 0.002);
    cr_assert(kerb_field_at(&field, (struct kerb_vec){-40, 50}, &clearance) == 0 && clearance == 30);
    field.rim = 0.5;
    cr_assert_float_eq(kerb_field_at(&field, (struct kerb_vec){-5, 50}, &clearance), -0.25, 1e-9);
    kerb_field_close(&field);
    kerb_design_free(&design);
}
