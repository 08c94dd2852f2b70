#include "volume/array/handle.h"

#include "core/alloc.h"
#include "io/container/packed.h"
#include "io/file/output.h"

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

static iw_status read_slice(const iw_array *array, const iw_array_box *wanted, int64_t t, void *numbers,
                            iw_error *err) {
    iw_box box;
    for (int axis = 0; axis < 3; axis++) {
        box.low[axis] = wanted->low[axis] + (axis == 2 ? t * array->info.samples[2] : 0);
        box.high[axis] = box.low[axis] + wanted->size[axis];
    }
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
    else if (array->packed)
        status = iw_packed_read(array->packed, 0, box, numbers, err);
    else if (!array->source)
        status = iw_array_read_stored(array, box, numbers, err);
    for (int64_t k = 0; array->source && k < box->size[3] && status == IW_OK; k++) {
        const int64_t before = k * box->size[0] * box->size[1] * box->size[2];
        status =
            read_slice(array, box, box->low[3] + k, (char *)numbers + before * array->info.type.size, err);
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
