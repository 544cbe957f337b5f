#include "sim/space/state/vehicle.h"

double position_in_file(const struct vehicle *viewer, const struct vehicle *seen)
{
    const double sight = 150; /* m */
    const struct passage *own = &viewer->street;
    const struct passage *its = &seen->street;
    double nearest = NAN;
    for (uint32_t i = own->held;
         i < own->segments.count && own->segments.items[i].origin < viewer->driver.position + sight; i++) {
        for (uint32_t k = its->held; k <= its->segment; k++) {
            if (own->segments.items[i].shape != its->segments.items[k].shape)
                continue;
            /* A course may take a lane twice. */
            double position =
                seen->driver.position - its->segments.items[k].origin + own->segments.items[i].origin;
            if (!(fabs(nearest - viewer->driver.position) <= fabs(position - viewer->driver.position)))
                nearest = position;
        }
    }
    return nearest;
}
