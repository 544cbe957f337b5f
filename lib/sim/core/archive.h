/* Saves and loads the state of a simulation. Each part has one function that names its state once, and the
 * archive copies it in whichever direction it is going, so saving and loading cannot disagree. The bytes are
 * this build's own structs: whoever loads them checks first that they are whole, and from the same scenario.
 */
#ifndef KERB_SIM_CORE_ARCHIVE_H
#define KERB_SIM_CORE_ARCHIVE_H

#include "base/array.h"

/* To save, start from zeros, and free `bytes`. To load, set `source` and `size`. */
struct kerb_archive {
    const uint8_t *source; /* NULL while saving */
    uint8_t *bytes;
    size_t size, used;
    bool failed; /* memory or the source ran out; all that is loaded from then on is zero */
};

static inline bool kerb_is_loading(const struct kerb_archive *archive)
{
    return archive->source != NULL;
}

void kerb_archive_bytes(struct kerb_archive *archive, void *bytes, size_t size);

/* A value; `count` items that are allocated already; and a KERB_ARRAY, which is resized. */
#define KERB_ARCHIVE(archive, value) kerb_archive_bytes(archive, &(value), sizeof(value))
#define KERB_ARCHIVE_ITEMS(archive, items, count)                                                            \
    kerb_archive_bytes(archive, items, (count) * sizeof *(items))
#define KERB_ARCHIVE_ARRAY(archive, array)                                                                   \
    kerb_archive_array(archive, &(array).items, &(array).count, &(array).capacity, sizeof *(array).items)

/* The same for what a struct owns that has just been archived whole, and whose pointers are therefore
 * another's. */
#define KERB_ARCHIVE_OWNED(archive, items, count)                                                            \
    kerb_archive_owned(archive, &(items), (count) * sizeof *(items))
#define KERB_ARCHIVE_OWNED_ARRAY(archive, array)                                                             \
    kerb_archive_owned_array(archive, &(array).items, &(array).count, &(array).capacity,                     \
                             sizeof *(array).items)

/* `items` is the address of a pointer, of whatever type. */
void kerb_archive_array(struct kerb_archive *archive, void *items, uint32_t *count, uint32_t *capacity,
                        size_t item_size);
void kerb_archive_owned(struct kerb_archive *archive, void *items, size_t size);
void kerb_archive_owned_array(struct kerb_archive *archive, void *items, uint32_t *count, uint32_t *capacity,
                              size_t item_size);

#endif
