#include "volume/source/tile.h"

#include "core/cpu.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

bool iw_sample_type_parse(const char *name, iw_sample_type *type) {
    const char kind = (char)tolower((unsigned char)name[0]);
    if (!kind || !strchr("uif", kind) || name[1] < '1' || name[1] > '9') return false;
    char *order = NULL;
    const long bits = strtol(name + 1, &order, 10);
    const bool big = strcasecmp(order, "be") == 0;
    if (!big && order[0] && strcasecmp(order, "le") != 0) return false;
    if (bits != 32 && bits != 64 && (kind == 'f' || (bits != 8 && bits != 16))) return false;
    *type = (iw_sample_type){kind, (uint8_t)(bits / 8), bits > 8 && big != iw_machine_is_big_endian()};
    return true;
}

void iw_tile_lay_out(iw_tile *tile, const iw_view *view, const int64_t *shape) {
    size_t stride = 1;
    tile->first = 0;
    for (int dimension = view->rank - 1; dimension >= 0; dimension--) {
        const int axis = iw_view_axis(view, dimension);
        if (axis >= 0)
            tile->stride[axis] = stride;
        else
            tile->first += (size_t)(view->fixed[dimension] % shape[dimension]) * stride;
        stride *= (size_t)shape[dimension];
    }
}

enum { RUN = 256 }; /* samples converted at a time */
enum { LINES_AHEAD = 8 };

typedef union {
    uint8_t u8[RUN];
    int8_t i8[RUN];
    uint16_t u16[RUN];
    int16_t i16[RUN];
    uint32_t u32[RUN];
    int32_t i32[RUN];
    uint64_t u64[RUN];
    int64_t i64[RUN];
    float f32[RUN];
    double f64[RUN];
} run_buffer;

/* Byte k of sample i is at from[i * stride + k * gap]. Constant sizes and strides make this vector code. */
IW_INLINE void interleave(uint8_t *restrict to, const uint8_t *restrict from, size_t count, int size,
                          ptrdiff_t stride, ptrdiff_t gap) {
    for (size_t i = 0; i < count; i++)
        for (int k = 0; k < size; k++)
            to[i * (size_t)size + (size_t)k] = from[(ptrdiff_t)i * stride + k * gap];
}

/* Big-endian files are common enough for whole words to be turned. */
IW_INLINE void swap_words(uint8_t *restrict to, const uint8_t *restrict from, size_t count, size_t size) {
    typedef uint64_t eights __attribute__((vector_size(16)));
    typedef uint32_t fours __attribute__((vector_size(16)));
    typedef uint16_t twos __attribute__((vector_size(16)));
    size_t i = 0;
    /* By shifts, since the baseline of x86-64 cannot shuffle bytes. */
    for (eights words; i + sizeof words <= count * size; i += sizeof words) {
        memcpy(&words, from + i, sizeof words);
        const fours halves = (fours)(size == 8 ? words << 32 | words >> 32 : words);
        const twos quarters = (twos)(halves << 16 | halves >> 16), turned = quarters << 8 | quarters >> 8;
        memcpy(to + i, &turned, sizeof turned);
    }
    for (; i < count * size; i += size) {
        uint32_t narrow = 0;
        uint64_t wide = 0;
        memcpy(size == 4 ? (void *)&narrow : (void *)&wide, from + i, size);
        narrow = __builtin_bswap32(narrow);
        wide = __builtin_bswap64(wide);
        memcpy(to + i, size == 4 ? (void *)&narrow : (void *)&wide, size);
    }
}

IW_INLINE void gather_sized(uint8_t *to, const iw_strided *samples, const uint8_t *from, ptrdiff_t stride,
                            size_t count, int size) {
    const bool swapped = samples->type.swapped;
    if (samples->shuffled) {
        const ptrdiff_t gap = (ptrdiff_t)samples->shuffled;
        if (swapped) from += (size - 1) * gap;
        if (stride == 1)
            interleave(to, from, count, size, 1, swapped ? -gap : gap);
        else
            interleave(to, from, count, size, stride, swapped ? -gap : gap);
    } else if (swapped && stride == size && size >= 4) {
        swap_words(to, from, count, (size_t)size);
    } else if (swapped) {
        interleave(to, from + size - 1, count, size, stride, -1);
    } else if (stride == size) {
        memcpy(to, from, count * (size_t)size);
    } else {
        interleave(to, from, count, size, stride, 1);
    }
}

/* Puts `count` stored samples side by side, in this machine's byte order. */
static void gather(void *to, const iw_strided *samples, const uint8_t *from, ptrdiff_t stride, size_t count) {
    if (samples->type.size == 1) gather_sized(to, samples, from, stride, count, 1);
    if (samples->type.size == 2) gather_sized(to, samples, from, stride, count, 2);
    if (samples->type.size == 4) gather_sized(to, samples, from, stride, count, 4);
    if (samples->type.size == 8) gather_sized(to, samples, from, stride, count, 8);
}

#define CONVERT(member)                                                                             \
    do {                                                                                            \
        if (wide)                                                                                   \
            for (size_t i = 0; i < count; i++) ((double *)to)[i * stride] = (double)run->member[i]; \
        else                                                                                        \
            for (size_t i = 0; i < count; i++) ((float *)to)[i * stride] = (float)run->member[i];   \
        return;                                                                                     \
    } while (0)

IW_INLINE void convert(void *restrict to, bool wide, size_t stride, const run_buffer *restrict run,
                       iw_sample_type type, size_t count) {
    if (type.kind == 'f' && type.size == 4) CONVERT(f32);
    if (type.kind == 'f') CONVERT(f64);
    if (type.kind == 'u' && type.size == 1) CONVERT(u8);
    if (type.kind == 'u' && type.size == 2) CONVERT(u16);
    if (type.kind == 'u' && type.size == 4) CONVERT(u32);
    if (type.kind == 'u') CONVERT(u64);
    if (type.size == 1) CONVERT(i8);
    if (type.size == 2) CONVERT(i16);
    if (type.size == 4) CONVERT(i32);
    CONVERT(i64);
}

static void copy_line(const iw_strided *samples, const uint8_t *from, ptrdiff_t from_stride, char *to,
                      size_t to_stride, bool wide, size_t count) {
    const size_t size = iw_sample_bytes(wide);
    if (to_stride == 1 && samples->type.kind == 'f' && samples->type.size == size) {
        gather(to, samples, from, from_stride, count);
        return;
    }
    run_buffer run;
    for (size_t done = 0; done < count; done += RUN) {
        const size_t length = count - done < RUN ? count - done : RUN;
        gather(&run, samples, from + (ptrdiff_t)done * from_stride, from_stride, length);
        if (to_stride == 1)
            convert(to + done * size, wide, 1, &run, samples->type, length);
        else
            convert(to + done * to_stride * size, wide, to_stride, &run, samples->type, length);
    }
}

/* The commonest case by far, shuffled floats in their own order, without the choices for each line. */
IW_INLINE void unshuffle_floats(const iw_strided *samples, const uint8_t *first, const iw_box *part,
                                const iw_request *request) {
    const size_t count = iw_box_size(part, 0);
    for (int64_t z = part->low[2]; z < part->high[2]; z++) {
        uint8_t *to = iw_request_at(request, part->low[0], part->low[1], z);
        const uint8_t *plane = first + (z - part->low[2]) * samples->stride[2];
        for (int64_t j = 0; j < part->high[1] - part->low[1]; j++, to += 4 * request->row) {
            iw_prefetch(to + LINES_AHEAD * 4 * request->row, 4 * count);
            interleave(to, plane + j * samples->stride[1], count, 4, 1, (ptrdiff_t)samples->shuffled);
        }
    }
}

void iw_strided_copy(const iw_strided *samples, const iw_request *request) {
    const iw_box part = iw_box_meet(&samples->box, &request->box);
    if (iw_box_count(&part) == 0) return;
    /* Lines follow the stored order. If that is not along x, x comes next, to finish each cache line. */
    const ptrdiff_t *stride = samples->stride;
    int along = 0;
    for (int axis = 1; axis < 3; axis++)
        if (llabs(stride[axis]) < llabs(stride[along])) along = axis;
    const int next = along == 0 ? 1 : 0, last = 3 - along - next;
    const size_t strides[3] = {1, request->row, request->plane};
    const size_t size = iw_sample_bytes(request->wide);
    const uint8_t *first = samples->first;
    for (int axis = 0; axis < 3; axis++) first += (part.low[axis] - samples->box.low[axis]) * stride[axis];
    if (samples->shuffled && stride[0] == 1 && samples->type.kind == 'f' && !samples->type.swapped &&
        !request->wide) {
        unshuffle_floats(samples, first, &part, request);
        return;
    }
    char *const corner = iw_request_at(request, part.low[0], part.low[1], part.low[2]);
    for (size_t k = 0; k < iw_box_size(&part, last); k++)
        for (size_t j = 0; j < iw_box_size(&part, next); j++) {
            char *to = corner + (j * strides[next] + k * strides[last]) * size;
            if (along == 0) iw_prefetch(to + LINES_AHEAD * request->row * size, iw_box_size(&part, 0) * size);
            copy_line(samples, first + (ptrdiff_t)j * stride[next] + (ptrdiff_t)k * stride[last],
                      stride[along], to, strides[along], request->wide, iw_box_size(&part, along));
        }
}

void iw_tile_copy(const iw_tile *tile, const iw_request *request) {
    const size_t unit = tile->shuffled ? 1 : tile->type.size;
    iw_strided samples = {tile->data + tile->first * unit, tile->type, tile->shuffled, tile->box, {0}};
    for (int axis = 0; axis < 3; axis++) samples.stride[axis] = (ptrdiff_t)(tile->stride[axis] * unit);
    iw_strided_copy(&samples, request);
}
