#include "volume/array/handle.h"

#include "core/alloc.h"
#include "io/container/packed.h"
#include "io/file/output.h"
#include "volume/hdf5/pieces.h"

const iw_array_info *iw_array_describe(const iw_array *array) {
    return &array->info;
}

const char *iw_array_notice(const iw_array *array) {
    return array->field->in.notice;
}

const char *iw_array_placed(const iw_array *array) {
    const char *line = array->field->info.placed;
    return *line ? line : array->packed ? "as in the packed file" : "the array as it is stored, by index";
}

iw_status iw_array_protect(const iw_array *array, const char *path, iw_error *err) {
    const iw_strings *files = &array->field->in.files;
    return iw_protect_inputs(path, files->at, files->count, err);
}

size_t iw_array_read_bytes(const iw_array *array, size_t count) {
    if (array->packed) return iw_packed_block_bytes(array->packed);
    const size_t own = array->source ? array->source->read_bytes : array->stored->chunk_bytes * 3;
    return own + count * 2 * sizeof(double);
}

void iw_array_limit_cache(iw_array *array, size_t bytes) {
    iw_field_limit_cache(array->field, bytes);
}

static void transpose(const iw_tile *tile, iw_number_type type, void *numbers) {
    size_t i = 0;
    for (size_t z = 0; z < iw_box_size(&tile->box, 2); z++)
        for (size_t y = 0; y < iw_box_size(&tile->box, 1); y++)
            for (size_t x = 0; x < iw_box_size(&tile->box, 0); x++) {
                const size_t at = x * tile->stride[0] + y * tile->stride[1] + z * tile->stride[2];
                iw_number_set(type, numbers, i++, iw_number_get(type, tile->data, at));
            }
}

static iw_status read_by_library(const iw_array *array, const iw_box *box, int64_t t, void *numbers,
                                 iw_error *err) {
    iw_view view = array->view;
    if (array->info.rank == 4) view.fixed[0] = t;
    const bool in_order = view.dimension[0] > view.dimension[1] && view.dimension[1] > view.dimension[2];
    void *stored = in_order ? numbers : iw_alloc(iw_box_count(box), array->info.type.size);
    if (!stored) return iw_fail_memory(err);
    iw_tile tile = {.box = *box};
    iw_status status;
    IW_H5_LOCKED(status = iw_read_tile_locked(array->stored, &view, stored, &tile, err));
    if (in_order) return status;
    if (status == IW_OK) transpose(&tile, array->info.type, numbers);
    iw_free(stored);
    return status;
}

static iw_status read_from_source(const iw_array *array, iw_box box, int64_t t, void *numbers,
                                  iw_error *err) {
    box.low[2] += t * array->info.samples[2];
    box.high[2] += t * array->info.samples[2];
    const bool direct = array->carrier.kind == 'f';
    double *values = NULL;
    if (!direct && !IW_NEW(values, iw_box_count(&box))) return iw_fail_memory(err);
    const iw_request request =
        iw_request_packed(&box, !direct || array->carrier.size == 8, direct ? numbers : values);
    const iw_status status = array->source->read(array->source, &request, err);
    if (status == IW_OK && !direct)
        iw_numbers_from_doubles(array->carrier, values, iw_box_count(&box), numbers);
    iw_free(values);
    return status;
}

iw_status iw_array_read(iw_array *array, const iw_array_box *box, void *numbers, iw_error *err) {
    iw_status status = IW_OK;
    if (!iw_array_holds(&array->info, box))
        status = iw_fail(err, IW_ERR_USAGE, "the box is empty or reaches beyond the array");
    if (status == IW_OK && array->packed) status = iw_packed_read(array->packed, 0, box, numbers, err);
    if (status == IW_OK && array->chunks)
        IW_H5_LOCKED(status = iw_array_chunks_read(array->chunks, box, numbers, err));
    iw_box slice;
    for (int axis = 0; axis < 3; axis++) {
        slice.low[axis] = box->low[axis];
        slice.high[axis] = box->low[axis] + box->size[axis];
    }
    for (int64_t k = 0; k < box->size[3] && status == IW_OK && !array->packed && !array->chunks; k++) {
        void *to = (char *)numbers + (size_t)k * iw_box_count(&slice) * array->info.type.size;
        status = array->source ? read_from_source(array, slice, box->low[3] + k, to, err)
                               : read_by_library(array, &slice, box->low[3] + k, to, err);
    }
    if (status != IW_OK) iw_error_prefix(err, "%s", array->field->in.path);
    return status;
}

iw_status iw_array_read_values(iw_array *array, const iw_array_box *box, double *values, iw_error *err) {
    const size_t count = iw_array_holds(&array->info, box) ? iw_array_count(box->size) : 0;
    void *numbers = iw_alloc(count, array->info.type.size);
    if (!numbers) return iw_fail_memory(err);
    const iw_status status = iw_array_read(array, box, numbers, err);
    if (status == IW_OK) iw_array_values(&array->info, numbers, count, values);
    iw_free(numbers);
    return status;
}
