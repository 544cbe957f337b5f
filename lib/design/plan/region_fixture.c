#include "design/plan/region_fixture.h"

#include <criterion/criterion.h>

void kerb_add_region(struct kerb_design *design, const struct kerb_vec *corners, uint32_t count, float radius,
                     float influence)
{
    bool ok = KERB_PUSH(design->regions, (struct kerb_region){design->rings.count, 1, influence, radius}) &&
              KERB_PUSH(design->rings, (struct kerb_region_ring){design->corners.count, count});
    for (uint32_t i = 0; ok && i < count; i++)
        ok = KERB_PUSH(design->corners, corners[i]);
    cr_assert(ok);
}
