#include "models/forces/pair_kernels.h"

const struct kerb_pair_kernels kerb_pairs_plain = {sum_pairs, scan_pairs};
