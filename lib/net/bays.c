#include "net/bays.h"

const struct kerb_bay *kerb_bays_from(const struct kerb_network *network, uint32_t lane)
{
    uint32_t low = 0;
    for (uint32_t high = network->bays.count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (network->bays.items[middle].lane < lane)
            low = middle + 1;
        else
            high = middle;
    }
    return low ? network->bays.items + low : network->bays.items;
}

double kerb_bay_offset(const struct kerb_bay *bay, double position)
{
    double outside = kerb_max(bay->stretch.from - position, position - bay->stretch.to);
    double share = 1 - kerb_clamp(outside / KERB_BAY_TAPER, 0, 1);
    return bay->offset * share * share * (3 - 2 * share);
}

void kerb_bay_steer(const struct kerb_bay *bay, double position, double half_length, struct kerb_vec *centre,
                    float *heading)
{
    double front = kerb_bay_offset(bay, position + half_length);
    double rear = kerb_bay_offset(bay, position - half_length);
    *centre = kerb_along(*centre, kerb_left_of(kerb_facing(*heading)), (front + rear) / 2);
    *heading += (float)atan((front - rear) / (2 * half_length));
}
