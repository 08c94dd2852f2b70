#include "volume/encodings/byte_run.h"

iw_status iw_byte_run_read(const iw_byte_run *run, int64_t offset, size_t size, void *to, iw_error *err) {
    if (offset < 0 || offset > run->size || size > (uint64_t)(run->size - offset))
        return iw_fail(err, IW_ERR_INPUT, "is truncated or damaged: it ends in the middle of its samples");
    return size ? run->read(run, offset, size, to, err) : IW_OK;
}

typedef struct {
    iw_byte_run run;
    iw_file_range range;
} plain;

static iw_status read_plain(const iw_byte_run *run, int64_t offset, size_t size, uint8_t *to, iw_error *err) {
    const iw_file_range *range = &((const plain *)run)->range;
    return iw_file_pool_read(range->pool, range->path, to, size, range->start + offset, err);
}

const iw_byte_run *iw_byte_run_plain(iw_arena *arena, iw_file_range range) {
    plain *self = NULL;
    if (!range.pool || !IW_ARENA_NEW(arena, self, 1)) return NULL;
    *self = (plain){{read_plain, range.end - range.start, 1, false}, range};
    return &self->run;
}
