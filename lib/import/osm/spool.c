/* The file is a series of blocks, each after its count of words. */
#include "import/osm/spool.h"

#include "base/files/scratch.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

static bool write_block(struct kerb_spool *spool, struct kerb_error *error)
{
    uint32_t count = spool->block.count;
    spool->block.count = 0;
    spool->written += count > 0;
    return count == 0 ||
           ((spool->file || (spool->file = kerb_scratch_open())) &&
            fwrite(&count, sizeof count, 1, spool->file) == 1 &&
            fwrite(spool->block.items, sizeof *spool->block.items, count, spool->file) == count &&
            fflush(spool->file) == 0) ||
           kerb_scratch_fail(error);
}

int64_t *kerb_spool_append(struct kerb_spool *spool, size_t count, struct kerb_error *error)
{
    if (spool->block.count + count > KERB_SPOOL_BLOCK_WORDS && !write_block(spool, error))
        return NULL;
    if (!KERB_RESERVE(spool->block, spool->block.count + count)) {
        (void)KERB_NO_MEMORY(error);
        return NULL;
    }
    spool->block.count += (uint32_t)count;
    return spool->block.items + spool->block.count - count;
}

/* Moves `offset` on. The file's own position is left alone, so that threads can read at once. */
static bool read_at(const struct kerb_spool *spool, void *bytes, size_t size, off_t *offset)
{
    for (size_t done = 0; done < size;) {
        ssize_t got = pread(fileno(spool->file), (char *)bytes + done, size - done, *offset);
        if (got == 0)
            errno = EIO;
        if (got <= 0 && errno != EINTR)
            return false;
        done += got > 0 ? (size_t)got : 0;
        *offset += got > 0 ? got : 0;
    }
    return true;
}

bool kerb_spool_replay(const struct kerb_spool *spool, kerb_spool_reader *reader, void *context,
                       struct kerb_error *error)
{
    struct kerb_osm_words block = {0};
    off_t offset = 0;
    bool ok = true;
    for (uint64_t i = 0; ok && i < spool->written; i++)
        ok = (read_at(spool, &block.count, sizeof block.count, &offset) || kerb_scratch_fail(error)) &&
             (KERB_RESERVE(block, block.count) || KERB_NO_MEMORY(error)) &&
             (read_at(spool, block.items, block.count * sizeof *block.items, &offset) ||
              kerb_scratch_fail(error)) &&
             reader(context, block.items, block.count, error);
    free(block.items);
    return ok && (spool->block.count == 0 || reader(context, spool->block.items, spool->block.count, error));
}

void kerb_spool_free(struct kerb_spool *spool)
{
    if (spool->file)
        (void)fclose(spool->file);
    free(spool->block.items);
    *spool = (struct kerb_spool){0};
}
