/* How alike two words are, so that a message can offer the name that was meant. */
#ifndef KERB_BASE_TEXT_SPELLING_H
#define KERB_BASE_TEXT_SPELLING_H

#include <stdint.h>

/* The fewest bytes inserted, deleted, replaced or swapped with a neighbour that make one word the other.
 * Letter case, and bytes after the 64th, do not count. */
uint32_t kerb_spelling_distance(const char *a, const char *b);

enum {
    KERB_NEAREST_NAMES = 3,
    KERB_NEAREST_NAME_SIZE = 61
};

/* Gathers the names that are most like a word. Set `word`, and leave the rest zero. */
struct kerb_nearest_names {
    const char *word;
    uint32_t count;
    struct kerb_near_name {
        uint32_t distance;
        char text[KERB_NEAREST_NAME_SIZE];
    } names[KERB_NEAREST_NAMES];
    char list[KERB_NEAREST_NAMES * (KERB_NEAREST_NAME_SIZE + sizeof ", \"\"")];
};

/* A name that holds the word is nearer than any that must be spelt differently. An empty one is passed over.
 */
void kerb_nearest_offer(struct kerb_nearest_names *nearest, const char *name);

/* The nearest first, in quotes and between commas. It lasts as long as `nearest`. */
const char *kerb_nearest_list(struct kerb_nearest_names *nearest);

#endif
