/* A packed grid's blocks. Its head is in packed_head.c. */
#include "io/container/packed.h"

#include "core/alloc.h"
#include "core/fixed.h"
#include "io/container/wire.h"

#include <string.h>

/* Larger blocks save a percent or so, and cost memory and threads. */
enum { USUAL_BLOCK = 1 << 18, ALIGNMENT = 1 << IW_GRID_MOST_LEVELS };

const char *const IW_GRID_WAVELET_NAMES[IW_GRID_WAVELETS] = {
    "haar", "q", "d", "linear", "cubic", "quintic", "interpolating"};

static double samples_in(const int64_t size[IW_ARRAY_AXES]) {
    return (double)size[0] * (double)size[1] * (double)size[2] * (double)size[3];
}

void iw_packed_cut(iw_packed *packed) {
    const int64_t *samples = packed->info.samples;
    int64_t *block = packed->block, parts[IW_ARRAY_AXES] = {1, 1, 1, 1};
    for (int axis = 0; axis < IW_ARRAY_AXES; axis++) block[axis] = samples[axis];
    while (samples_in(block) > USUAL_BLOCK) {
        int longest = 0;
        for (int axis = 1; axis < IW_ARRAY_AXES; axis++)
            if (block[axis] >= block[longest]) longest = axis;
        parts[longest] += 1 + parts[longest] / 64;
        block[longest] =
            iw_min(((samples[longest] - 1) / parts[longest] / ALIGNMENT + 1) * ALIGNMENT, samples[longest]);
    }
}

int64_t iw_packed_along(const iw_packed *packed, int axis) {
    return (packed->info.samples[axis] - 1) / packed->block[axis] + 1;
}

int64_t iw_packed_count(const iw_packed *packed) {
    int64_t count = 1;
    for (int axis = 0; axis < IW_ARRAY_AXES; axis++) count *= iw_packed_along(packed, axis);
    return count;
}

iw_array_box iw_packed_box(const iw_packed *packed, int64_t index) {
    iw_array_box box;
    for (int axis = 0; axis < IW_ARRAY_AXES; axis++) {
        box.low[axis] = index % iw_packed_along(packed, axis) * packed->block[axis];
        box.size[axis] = iw_min(packed->block[axis], packed->info.samples[axis] - box.low[axis]);
        index /= iw_packed_along(packed, axis);
    }
    return box;
}

static iw_array_block block_at(const iw_packed *packed, int64_t index) {
    const iw_array_box box = iw_packed_box(packed, index);
    return (iw_array_block){
        &packed->info, {box.size[0], box.size[1], box.size[2], box.size[3]}, packed->wavelet};
}

size_t iw_packed_block_bytes(const iw_packed *packed) {
    const iw_array_block block = block_at(packed, 0);
    return iw_array_block_bytes(&block) + 3 * iw_array_count(block.size) * packed->info.type.size;
}

iw_status iw_packed_encode(const iw_packed *packed, int64_t index, const void *numbers, iw_bytes *out,
                           double *error, iw_error *err) {
    const iw_array_block block = block_at(packed, index);
    const iw_status status = iw_array_block_encode(&block, numbers, packed->bound, out, error, err);
    if (status == IW_OK) iw_put_u32(out, iw_crc32(0, iw_bytes_span(out)));
    return status == IW_OK && out->failed ? iw_fail_memory(err) : status;
}

iw_status iw_packed_decode(const iw_packed *packed, int64_t index, int halvings, void *numbers,
                           iw_error *err) {
    const uint64_t start = index ? packed->ends[index - 1] : 0;
    if (packed->body + packed->ends[index] > packed->file.size)
        return iw_fail(err, IW_ERR_TRUNCATED, "truncated");
    iw_bytes bytes = {0};
    const iw_writer into = iw_memory_writer(&bytes);
    iw_status status =
        iw_stream_copy(&packed->file, packed->body + start, packed->ends[index] - start, &into, NULL, err);
    iw_cursor in = {.rest = iw_bytes_span(&bytes)};
    const iw_span stream = iw_get_span(&in, bytes.size - IW_CHECKSUM_BYTES);
    const iw_array_block block = block_at(packed, index);
    if (status == IW_OK && !iw_checksums_agree(iw_get_u32(&in), iw_crc32(0, stream)))
        status = iw_fail(err, IW_ERR_CORRUPT, "damaged: block %lld fails its checksum", (long long)index);
    if (status == IW_OK && numbers) status = iw_array_block_decode(&block, stream, halvings, numbers, err);
    iw_bytes_free(&bytes);
    return status;
}

iw_array_box iw_packed_level_box(const iw_packed *packed, int64_t index, int halvings) {
    iw_array_box box = iw_packed_box(packed, index);
    for (int axis = 0; axis < IW_ARRAY_AXES; axis++) {
        const int64_t end = iw_halved(box.low[axis] + box.size[axis], halvings);
        box.low[axis] = iw_halved(box.low[axis], halvings);
        box.size[axis] = end - box.low[axis];
    }
    return box;
}

/* Copies what a decoded block has of the box. */
static void copy_part(const iw_packed *packed, int64_t index, const uint8_t *decoded, int halvings,
                      const iw_array_box *box, uint8_t *numbers) {
    const iw_array_box block = iw_packed_box(packed, index),
                       held = iw_packed_level_box(packed, index, halvings);
    const size_t bytes = packed->info.type.size;
    iw_subgrid from = iw_subgrid_dense(block.size), to = iw_subgrid_dense(box->size);
    for (int axis = 0; axis < IW_ARRAY_AXES; axis++) {
        const int64_t low = iw_max(held.low[axis], box->low[axis]);
        const int64_t high = iw_min(held.low[axis] + held.size[axis], box->low[axis] + box->size[axis]);
        from.size[axis] = (size_t)iw_max(high - low, 0);
        from.first += (size_t)((low << halvings) - block.low[axis]) * from.stride[axis];
        from.stride[axis] <<= halvings;
        to.first += (size_t)(low - box->low[axis]) * to.stride[axis];
    }
    IW_EACH_ROW(row, &from) {
        const uint8_t *source = decoded + iw_row_start(&row, &from) * bytes;
        uint8_t *target = numbers + iw_row_start(&row, &to) * bytes;
        if (halvings == 0) memcpy(target, source, from.size[0] * bytes);
        for (size_t x = 0; x < from.size[0] && halvings > 0; x++)
            memcpy(target + x * bytes, source + x * from.stride[0] * bytes, bytes);
    }
}

iw_status iw_packed_read(const iw_packed *packed, int halvings, const iw_array_box *box, void *numbers,
                         iw_error *err) {
    int64_t first[IW_ARRAY_AXES], along[IW_ARRAY_AXES];
    for (int axis = 0; axis < IW_ARRAY_AXES; axis++) {
        first[axis] = (box->low[axis] << halvings) / packed->block[axis];
        along[axis] =
            ((box->low[axis] + box->size[axis] - 1) << halvings) / packed->block[axis] - first[axis] + 1;
    }
    uint8_t *decoded = iw_alloc(iw_array_count(packed->block), packed->info.type.size);
    iw_status status = decoded ? IW_OK : iw_fail_memory(err);
    for (int64_t n = 0; n < (int64_t)iw_array_count(along) && status == IW_OK; n++) {
        int64_t index = 0, weight = 1, left = n;
        for (int axis = 0; axis < IW_ARRAY_AXES;
             left /= along[axis], weight *= iw_packed_along(packed, axis), axis++)
            index += weight * (first[axis] + left % along[axis]);
        status = iw_packed_decode(packed, index, (int)iw_min(halvings, IW_GRID_MOST_LEVELS), decoded, err);
        if (status == IW_OK) copy_part(packed, index, decoded, halvings, box, numbers);
    }
    iw_free(decoded);
    return status;
}
