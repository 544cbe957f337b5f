#include "sim/lane/kernel/move.h"

void kerb_move_avx2(const struct motion *motion, uint32_t first_block, uint32_t end_block)
{
    move_blocks(motion, first_block, end_block);
}
