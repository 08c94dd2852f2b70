#include "volume/encodings/byte_run.h"

#include "core/alloc.h"
#include "core/fixed.h"

#include <libdeflate.h>
#include <lz4.h>
#include <lzma.h>
#include <string.h>

enum { LZMA_MEMORY = 1 << 27 }; /* twice what its highest preset needs */

typedef struct {
    iw_byte_run run;
    const iw_byte_run *packed;
    iw_block_table table;
} compressed;

typedef struct {
    struct libdeflate_decompressor *inflater;
    uint8_t *packed, *block;
} workspace;

static iw_status expand(iw_codec codec, workspace *work, const uint8_t *from, size_t packed, uint8_t *to,
                        size_t size, iw_error *err) {
    bool whole = false;
    if (codec == IW_ZLIB) {
        if (!work->inflater) work->inflater = libdeflate_alloc_decompressor();
        if (!work->inflater) return iw_fail_memory(err);
        whole =
            libdeflate_zlib_decompress(work->inflater, from, packed, to, size, NULL) == LIBDEFLATE_SUCCESS;
    } else if (codec == IW_LZ4) {
        whole = LZ4_decompress_safe((const char *)from, (char *)to, (int)packed, (int)size) == (int)size;
    } else {
        size_t taken = 0, given = 0;
        const lzma_ret result = lzma_stream_buffer_decode(&(uint64_t){LZMA_MEMORY}, 0, NULL, from, &taken,
                                                          packed, to, &given, size);
        if (result == LZMA_MEM_ERROR) return iw_fail_memory(err);
        whole = result == LZMA_OK && given == size;
    }
    return whole ? IW_OK
                 : iw_fail(err, IW_ERR_INPUT, "is damaged or unfinished: a block cannot be decompressed");
}

static iw_status read_blocks(const compressed *self, workspace *work, int64_t offset, int64_t end,
                             uint8_t *to, iw_error *err) {
    const int64_t *starts = self->table.starts, size = self->table.block_size;
    const int64_t first = offset / size, last = (end - 1) / size;
    const size_t packed = (size_t)(starts[last + 1] - starts[first]);
    if (!IW_NEW(work->packed, packed)) return iw_fail_memory(err);
    iw_status status = iw_byte_run_read(self->packed, starts[first], packed, work->packed, err);
    for (int64_t b = first; b <= last && status == IW_OK; b++) {
        const int64_t low = b * size, high = iw_min(low + size, self->run.size), from = iw_max(low, offset);
        const bool whole = low >= offset && high <= end;
        if (!whole && !work->block && !IW_NEW(work->block, (size_t)size)) return iw_fail_memory(err);
        status = expand(self->table.codec, work, work->packed + (starts[b] - starts[first]),
                        (size_t)(starts[b + 1] - starts[b]), whole ? to + (low - offset) : work->block,
                        (size_t)(high - low), err);
        if (status == IW_OK && !whole)
            memcpy(to + (from - offset), work->block + (from - low), (size_t)(iw_min(high, end) - from));
    }
    return status;
}

static iw_status read_compressed(const iw_byte_run *run, int64_t offset, size_t size, uint8_t *to,
                                 iw_error *err) {
    workspace work = {0};
    const iw_status status =
        read_blocks((const compressed *)run, &work, offset, offset + (int64_t)size, to, err);
    if (work.inflater) libdeflate_free_decompressor(work.inflater);
    IW_FREE(work.packed, work.block);
    return status;
}

const iw_byte_run *iw_byte_run_compressed(iw_arena *arena, const iw_byte_run *packed, iw_block_table table) {
    compressed *self = NULL;
    if (!packed || !IW_ARENA_NEW(arena, self, 1)) return NULL;
    *self = (compressed){
        {read_compressed, table.size, (size_t)table.block_size, table.codec == IW_LZMA}, packed, table};
    return &self->run;
}
