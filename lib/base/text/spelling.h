/* How alike two words are, so that a message can offer the name that was meant. */
#ifndef KERB_BASE_TEXT_SPELLING_H
#define KERB_BASE_TEXT_SPELLING_H

#include <stdint.h>

/* The fewest bytes inserted, deleted, replaced or swapped with a neighbour that make one word the other.
 * Letter case, and bytes after the 64th, do not count. */
uint32_t kerb_spelling_distance(const char *a, const char *b);

#endif
