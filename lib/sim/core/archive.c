#include "sim/core/archive.h"

#include <stdlib.h>
#include <string.h>

static bool has_room(struct kerb_archive *archive, size_t size)
{
    if (size <= archive->size - archive->used)
        return true;
    size_t wanted = 2 * archive->used + size;
    uint8_t *grown = kerb_is_loading(archive) ? NULL : realloc(archive->bytes, wanted);
    if (!grown)
        return false;
    archive->bytes = grown;
    archive->size = wanted;
    return true;
}

void kerb_archive_bytes(struct kerb_archive *archive, void *bytes, size_t size)
{
    if (size == 0)
        return;
    archive->failed = archive->failed || !has_room(archive, size);
    if (archive->failed) {
        if (kerb_is_loading(archive))
            memset(bytes, 0, size);
        return;
    }
    if (kerb_is_loading(archive))
        memcpy(bytes, archive->source + archive->used, size);
    else
        memcpy(archive->bytes + archive->used, bytes, size);
    archive->used += size;
}

static void *pointer_at(const void *address)
{
    void *pointer;
    memcpy(&pointer, address, sizeof pointer);
    return pointer;
}

void kerb_archive_array(struct kerb_archive *archive, void *items, uint32_t *count, uint32_t *capacity,
                        size_t item_size)
{
    KERB_ARCHIVE(archive, *count);
    if (*count > *capacity && !kerb_array_grow(items, capacity, *count, item_size)) {
        archive->failed = true;
        *count = 0;
    }
    kerb_archive_bytes(archive, pointer_at(items), *count * item_size);
}

void kerb_archive_owned(struct kerb_archive *archive, void *items, size_t size)
{
    if (kerb_is_loading(archive)) {
        void *own = size > 0 ? malloc(size) : NULL;
        memcpy(items, &own, sizeof own);
        archive->failed |= size > 0 && !own;
    }
    if (pointer_at(items))
        kerb_archive_bytes(archive, pointer_at(items), size);
}

void kerb_archive_owned_array(struct kerb_archive *archive, void *items, uint32_t *count, uint32_t *capacity,
                              size_t item_size)
{
    kerb_archive_owned(archive, items, *count * item_size);
    if (kerb_is_loading(archive))
        *capacity = *count = pointer_at(items) ? *count : 0;
}
