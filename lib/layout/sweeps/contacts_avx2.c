#include "layout/sweeps/contacts.h"

const struct contact_kernels kerb_contacts_avx2 = {finish_piece, find_overlap, find_blocks, find_any_blocks,
                                                   extend_overlap};
