/* Influence regions, for tests. */
#ifndef KERB_DESIGN_PLAN_REGION_FIXTURE_H
#define KERB_DESIGN_PLAN_REGION_FIXTURE_H

#include "net/graph.h"

/* A circle if `radius` is above 0, and otherwise a polygon. */
void kerb_add_region(struct kerb_design *design, const struct kerb_vec *corners, uint32_t count, float radius,
                     float influence);

#endif
