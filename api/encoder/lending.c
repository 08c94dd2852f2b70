/* The samples that the caller lends an encoder. */
#include "api/encoder/encoder.h"

#include "core/alloc.h"
#include "core/order.h"
#include "io/file/path.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_LEVELS = 30 };
static const int64_t FARTHEST_SAMPLE = (int64_t)1 << 40;

/* A block may be thinner than a whole array, whose `least` is 2. */
static iw_status describe(iw_type type, const int64_t size[3], int64_t least, iw_supply *supply,
                          iw_error *err) {
    static const char KINDS[] = "iuiuiuiuff";
    static const uint8_t SIZES[] = {1, 1, 2, 2, 4, 4, 8, 8, 4, 8};
    if (type < IW_INT8 || type > IW_FLOAT64) return iw_misuse(err, "%d is no iw_type", (int)type);
    if (!size) return iw_misuse(err, "the size is null");
    const bool flat = size[0] < least || size[1] < least || size[2] < least;
    if (flat || (double)size[0] * (double)size[1] * (double)size[2] > 0x1p56)
        return iw_misuse(err, "a size of %lld x %lld x %lld %s", (long long)size[0], (long long)size[1],
                         (long long)size[2],
                         !flat        ? "is too large"
                         : least == 1 ? "is empty"
                         : least      ? "has no cells: each axis needs at least 2 samples"
                                      : "is negative");
    *supply = (iw_supply){.kind = KINDS[type - IW_INT8], .size = SIZES[type - IW_INT8]};
    memcpy(supply->samples, size, sizeof supply->samples);
    return IW_OK;
}

static iw_status lay_out(iw_supply *supply, const void *first, const int64_t strides[3], iw_error *err) {
    if (!first) return iw_misuse(err, "the array is null");
    const int64_t *size = supply->samples;
    supply->data = first;
    double span = 0;
    for (int64_t axis = 0, packed = supply->size; axis < 3; packed *= size[axis++]) {
        const int64_t stride = supply->strides[axis] = strides && size[axis] > 1 ? strides[axis] : packed;
        if (stride != 0 && stride > -supply->size && stride < supply->size)
            return iw_misuse(err, "a stride of %lld is less than a sample's %d bytes; strides count bytes",
                             (long long)stride, supply->size);
        span += fabs((double)stride) * (double)(size[axis] - 1);
    }
    return span < (double)PTRDIFF_MAX ? IW_OK : iw_misuse(err, "the array is larger than all memory");
}

static size_t position_of(const iw_encoder *encoder, const char *attribute) {
    size_t at = 1;
    while (at < encoder->array_count && strcmp(encoder->arrays[at].name, attribute) != 0) at++;
    return at;
}

/* Adds the name if it is new. */
static iw_status find_array(iw_encoder *encoder, const char *attribute, iw_lent_array **array,
                            iw_error *err) {
    *array = encoder->arrays;
    if (!attribute) return IW_OK;
    if (!*attribute || strchr(attribute, '\n'))
        return iw_misuse(err, "an attribute's name must be a line of text; the field itself has a null one");
    const size_t at = position_of(encoder, attribute);
    if (at > IW_MOST_ATTRIBUTES)
        return iw_misuse(err, "%s: a surface has at most %d attributes", attribute, IW_MOST_ATTRIBUTES);
    *array = &encoder->arrays[at];
    if (at < encoder->array_count) return IW_OK;
    **array = (iw_lent_array){.name = iw_print("%s", attribute)};
    if (!(*array)->name) return iw_fail_memory(err);
    encoder->array_count++;
    return IW_OK;
}

static iw_status lend(iw_encoder *encoder, const char *attribute, const iw_supply *supply, iw_error *err) {
    iw_lent_array *array = NULL;
    const iw_status status = find_array(encoder, attribute, &array, err);
    if (status != IW_OK) return status;
    array->supply = *supply;
    array->block_count = 0;
    return IW_OK;
}

iw_status iw_encoder_set_array(iw_encoder *encoder, const char *attribute, iw_type type,
                               const int64_t size[3], const void *first, const int64_t strides[3],
                               iw_error *err) {
    if (!encoder) return iw_no_encoder(err);
    iw_supply supply;
    iw_status status = describe(type, size, 2, &supply, err);
    if (status == IW_OK) status = lay_out(&supply, first, strides, err);
    return status == IW_OK ? lend(encoder, attribute, &supply, err) : status;
}

iw_status iw_encoder_set_callback(iw_encoder *encoder, const char *attribute, iw_type type,
                                  const int64_t size[3], iw_box_callback *read, void *context,
                                  iw_error *err) {
    if (!encoder) return iw_no_encoder(err);
    iw_supply supply;
    const iw_status status = describe(type, size, 2, &supply, err);
    if (status != IW_OK) return status;
    if (!read) return iw_misuse(err, "the callback is null");
    supply.read = read;
    supply.context = context;
    return lend(encoder, attribute, &supply, err);
}

iw_status iw_encoder_set_points(iw_encoder *encoder, int axis, iw_type type, const int64_t size[3],
                                const void *first, const int64_t strides[3], iw_error *err) {
    if (!encoder) return iw_no_encoder(err);
    iw_supply supply;
    iw_status status = describe(type, size, 1, &supply, err);
    if (status == IW_OK) status = lay_out(&supply, first, strides, err);
    if (status == IW_OK) status = iw_encoder_set_coordinates(encoder, axis, NULL, 0, err);
    if (status == IW_OK) encoder->axes[axis].points = supply;
    return status;
}

static void remove_array(iw_encoder *encoder, size_t at) {
    iw_lent_array *gone = &encoder->arrays[at];
    IW_FREE(gone->name, gone->blocks);
    memmove(gone, gone + 1, (--encoder->array_count - at) * sizeof *gone);
}

iw_status iw_encoder_remove_attribute(iw_encoder *encoder, const char *attribute, iw_error *err) {
    if (!encoder) return iw_no_encoder(err);
    if (!attribute) return iw_misuse(err, "the attribute's name is null");
    const size_t at = position_of(encoder, attribute);
    if (at == encoder->array_count) return iw_misuse(err, "there is no attribute %s", attribute);
    remove_array(encoder, at);
    return IW_OK;
}

static iw_status place_block(const iw_supply *supply, int level, const int64_t first[3], iw_lent_block *block,
                             iw_error *err) {
    if (level < 0 || level > MOST_LEVELS)
        return iw_misuse(err, "a level lies from 0 to %d, and %d does not", MOST_LEVELS, level);
    if (!first) return iw_misuse(err, "the block's first sample is null");
    *block =
        (iw_lent_block){{.first = supply->data, .type = {supply->kind, supply->size, false}}, .level = level};
    for (int axis = 0; axis < 3; axis++) {
        if (first[axis] < -FARTHEST_SAMPLE || first[axis] > FARTHEST_SAMPLE - supply->samples[axis])
            return iw_misuse(err, "a block that starts at sample %lld along %c lies beyond any grid",
                             (long long)first[axis], "xyz"[axis]);
        block->samples.box.low[axis] = first[axis];
        block->samples.box.high[axis] = first[axis] + supply->samples[axis];
        block->samples.stride[axis] = (ptrdiff_t)supply->strides[axis];
    }
    return IW_OK;
}

static iw_status add_block(iw_encoder *encoder, const char *attribute, iw_type type, int level,
                           const int64_t first[3], const int64_t size[3], const void *values,
                           const int64_t strides[3], iw_error *err) {
    iw_supply supply;
    iw_lent_block block;
    iw_lent_array *array = NULL;
    iw_status status = describe(type, size, 0, &supply, err);
    if (status != IW_OK || size[0] == 0 || size[1] == 0 || size[2] == 0) return status;
    status = lay_out(&supply, values, strides, err);
    if (status == IW_OK) status = place_block(&supply, level, first, &block, err);
    if (status == IW_OK) status = find_array(encoder, attribute, &array, err);
    if (status != IW_OK) return status;
    if (!IW_RESERVE(array->blocks, array->block_capacity, array->block_count + 1)) return iw_fail_memory(err);
    block.turn = encoder->turns++;
    array->blocks[array->block_count++] = block;
    array->supply = (iw_supply){0};
    return IW_OK;
}

/* Without the block, the grid might be smaller and seem whole. So its refusal is kept. */
iw_status iw_encoder_add_refined_block(iw_encoder *encoder, const char *attribute, iw_type type, int level,
                                       const int64_t first[3], const int64_t size[3], const void *values,
                                       const int64_t strides[3], iw_error *err) {
    if (!encoder) return iw_no_encoder(err);
    iw_error cause;
    const iw_status status = add_block(encoder, attribute, type, level, first, size, values, strides, &cause);
    if (status == IW_OK) return IW_OK;
    if (encoder->refusal == IW_OK)
        encoder->refusal = iw_fail(&encoder->refused, status, "a block was refused: %s", cause.message);
    return iw_fail(err, status, "%s", cause.message);
}

iw_status iw_encoder_add_block(iw_encoder *encoder, const char *attribute, iw_type type,
                               const int64_t first[3], const int64_t size[3], const void *values,
                               const int64_t strides[3], iw_error *err) {
    return iw_encoder_add_refined_block(encoder, attribute, type, 0, first, size, values, strides, err);
}

iw_status iw_encoder_clear_blocks(iw_encoder *encoder, iw_error *err) {
    if (!encoder) return iw_no_encoder(err);
    encoder->refusal = IW_OK;
    encoder->arrays->block_count = 0;
    for (size_t at = encoder->array_count; at-- > 1;)
        if (encoder->arrays[at].supply.samples[0] == 0) remove_array(encoder, at);
    return IW_OK;
}

static int by_place(const iw_lent_block *a, const iw_lent_block *b) {
    return a->level != b->level ? IW_COMPARE(a->level, b->level)
                                : memcmp(&a->samples.box, &b->samples.box, sizeof(iw_box));
}

static int by_place_and_turn(const void *first, const void *second) {
    const iw_lent_block *a = first, *b = second;
    const int order = by_place(a, b);
    return order ? order : IW_COMPARE(a->turn, b->turn);
}

void iw_encoder_tidy_blocks(iw_encoder *encoder) {
    for (iw_lent_array *array = encoder->arrays; array < encoder->arrays + encoder->array_count; array++) {
        if (array->block_count < 2) continue;
        qsort(array->blocks, array->block_count, sizeof *array->blocks, by_place_and_turn);
        size_t kept = 0;
        for (size_t b = 0; b < array->block_count; b++)
            if (b + 1 == array->block_count || by_place(&array->blocks[b], &array->blocks[b + 1]) != 0)
                array->blocks[kept++] = array->blocks[b];
        array->block_count = kept;
    }
}
