/* Arrays that are no fields: their last dimension is x, whatever it is called. */
#include "volume/array/handle.h"

#include "volume/blocks/hierarchy.h"
#include "volume/input/open_dataset.h"
#include "volume/layouts/cf/scales.h"
#include "volume/layouts/generic/generic.h"
#include "volume/layouts/hints/hints.h"

#include <math.h>
#include <string.h>

static iw_status start(iw_input *in, int rank, const int64_t *shape, iw_array *array) {
    int64_t samples[IW_ARRAY_AXES];
    double count = 1;
    for (int axis = 0; axis < rank; axis++) count *= (double)(samples[axis] = shape[rank - 1 - axis]);
    if (count < 1 || count > 0x1p56)
        return iw_refuse(in, "the array is %s", count < 1 ? "empty" : "too large: the limit is 2^56 samples");
    if (iw_is_set(in->options->axes) && strcmp(in->options->axes, &"tzyx"[4 - rank]) != 0 &&
        strcmp(in->options->axes, "zyx") != 0)
        return iw_fail(in->err, IW_ERR_USAGE, "--axes %s: this array can be taken only in its stored order",
                       in->options->axes);
    array->info = iw_array_info_plain(rank, samples, IW_DOUBLE);
    return IW_OK;
}

static iw_status settle(iw_input *in, iw_placement *place, iw_array_info *info) {
    iw_lattice lattice;
    const iw_status status = iw_placement_resolve(in, place, info->geometry.samples, &lattice);
    if (status != IW_OK) return status;
    info->geometry = lattice.geometry;
    info->length_unit = in->options->has_spacing ? "" : place->length_unit;
    return IW_OK;
}

/* With each t as further layers of z. */
static iw_view stacked_view(const iw_array_info *info) {
    return (iw_view){.rank = 3,
                     .shape = {info->samples[3] * info->samples[2], info->samples[1], info->samples[0]},
                     .dimension = {2, 1, 0}};
}

static iw_status take_storage(iw_input *in, const iw_storage *storage, iw_array *array) {
    array->info.type = storage->type;
    array->source = storage->numbers;
    array->carrier = storage->carrier;
    iw_placement place = iw_placement_identity();
    return settle(in, &place, &array->info);
}

iw_status iw_array_open_raw(iw_input *in, iw_array *array) {
    if (array->shape.size[0] < 1) return iw_fail(in->err, IW_ERR_USAGE, "--raw needs --shape");
    iw_status status = start(in, array->shape.rank, array->shape.size, array);
    if (status != IW_OK) return status;
    const iw_view view = stacked_view(&array->info);
    iw_storage storage;
    status = iw_raw_open(in, &view, &storage);
    return status == IW_OK ? take_storage(in, &storage, array) : status;
}

/* In Fortran's order t is the fastest, so no view has it stacked. */
static iw_status stack_steps(iw_input *in, const iw_npy *npy, const iw_view *stacked, iw_storage *storage) {
    iw_view view = npy->view;
    iw_stored_piece *steps = NULL;
    iw_status status = iw_check_counts(in, "its array", view.shape[0], 1);
    if (status == IW_OK && !IW_ARENA_NEW(&in->arena, steps, view.shape[0])) return iw_fail_memory(in->err);
    for (int axis = 0; axis < 3; axis++) view.dimension[axis] = 3 - axis;
    for (int64_t t = 0; t < view.shape[0] && status == IW_OK; view.fixed[0] = ++t) {
        status = iw_npy_open(in, npy, &view, storage);
        if (status != IW_OK) return status;
        steps[t] = iw_piece_of_source(storage->numbers, in->path, "its array");
        steps[t].box.low[2] = t * view.shape[1];
        steps[t].box.high[2] = (t + 1) * view.shape[1];
    }
    iw_variable joined = {0};
    if (status == IW_OK)
        status = iw_pieces_join(in, steps, (size_t)view.shape[0], iw_view_box(stacked).high, &joined);
    storage->numbers = joined.source;
    return status;
}

iw_status iw_array_open_npy(iw_input *in, const iw_npy *npy, iw_array *array) {
    iw_status status = start(in, npy->view.rank, npy->view.shape, array);
    if (status != IW_OK) return status;
    const iw_view view = stacked_view(&array->info);
    iw_storage storage;
    status =
        (npy->fortran_order && npy->view.rank == 4 ? stack_steps : iw_npy_open)(in, npy, &view, &storage);
    return status == IW_OK ? take_storage(in, &storage, array) : status;
}

iw_status iw_array_check_type(iw_input *in, const iw_storage *storage) {
    if (!storage->dataset || !storage->dataset->rounded) return IW_OK;
    return iw_refuse(
        in, "its numbers have more digits than a double; store them as floats or integers of 64 bits");
}

iw_status iw_array_use_library(iw_input *in, const iw_storage *storage, iw_array *array) {
    iw_h5_dataset *own = iw_h5_dataset_new(&in->arena);
    if (!own) return iw_fail_memory(in->err);
    iw_h5_dataset_share_as_bits(own, storage->dataset);
    array->source = NULL;
    array->stored = own;
    array->view = storage->view;
    return IW_OK;
}

/* An attribute of one number, or of one for each axis, on the dataset or above it. */
static iw_status find_vector(iw_input *in, const char *path, const char *names, const char *option, int axes,
                             double vector[3]) {
    for (const char *object = path; object; object = iw_above(in, object)) {
        const char *left = names;
        for (iw_word name; iw_next_word(&left, name);) {
            const iw_numbers found = iw_h5_numbers(&in->h5, object, name);
            if (found.count != 1 && found.count != (size_t)axes) continue;
            if (found.at[0] != found.at[found.count - 1])
                return iw_refuse(in,
                                 "the attribute `%s` could start with x or end with it; settle it with %s",
                                 name, option);
            for (int axis = 0; axis < axes; axis++) vector[axis] = found.at[(size_t)axis % found.count];
            return IW_OK;
        }
    }
    return IW_OK;
}

static iw_status place_by_attributes(iw_input *in, const char *path, int axes, iw_placement *place) {
    double spacing[3] = {1, 1, 1}, origin[3] = {0};
    iw_status status = IW_OK;
    if (!in->options->has_spacing)
        status =
            find_vector(in, path, "spacing Spacing grid_spacing voxel_size dx", "--spacing", axes, spacing);
    for (int axis = 1; axis < axes && status == IW_OK; axis++) {
        double along[3] = {spacing[axis]};
        status = find_vector(in, path, axis == 1 ? "dy" : "dz", "--spacing", 1, along);
        spacing[axis] = along[0];
    }
    if (status == IW_OK && !in->options->has_origin)
        status = find_vector(in, path, "origin Origin", "--origin", axes, origin);
    for (int axis = 0; axis < 3; axis++) iw_place_evenly(place, axis, origin[axis], spacing[axis], 0);
    return status;
}

static iw_status place_dataset(iw_input *in, const char *path, const iw_view *view, iw_array_info *info) {
    iw_placement place = iw_placement_identity();
    if (iw_written_place(in, path, info->samples, &place)) return settle(in, &place, info);
    const int axes = info->rank < 3 ? info->rank : 3;
    const iw_status status = place_by_attributes(in, path, axes, &place);
    const iw_dimensions dimensions = iw_scales_read(in, path, view);
    for (int axis = 0; axis < axes; axis++) {
        const char *scale = dimensions.values[view->rank - 1 - axis];
        const int64_t count = info->samples[axis];
        const iw_numbers list = scale ? iw_scales_values(dimensions.home.h5, scale)
                                      : iw_hinted_list(in, path, IW_AXIS_LISTS[axis], count);
        if (list.count == 1) place.origin[axis] = list.at[0];
        if (count > 1 && (int64_t)list.count == count && info->rank > 1) place.nodes[axis] = list.at;
    }
    return status == IW_OK ? settle(in, &place, info) : status;
}

static bool take_steps(iw_input *in, const char *path, iw_array_info *info) {
    const iw_step step = iw_hinted_step(in, path, &(const char *){NULL});
    if (info->rank == 4) {
        const iw_numbers steps = iw_hinted_list(in, path, IW_STEP_LISTS, info->samples[3]);
        info->times = iw_hinted_list(in, path, IW_TIME_LISTS, info->samples[3]).at;
        if (steps.count && !IW_ARENA_NEW(&in->arena, info->steps, steps.count)) return false;
        for (size_t t = 0; t < steps.count; t++) info->steps[t] = iw_step_of(steps.at[t], NAN).number;
        return true;
    }
    if (step.has_number && IW_ARENA_NEW(&in->arena, info->steps, 1)) *info->steps = step.number;
    if (step.has_time && IW_ARENA_NEW(&in->arena, info->times, 1)) *info->times = step.time;
    return !in->arena.failed;
}

iw_status iw_array_open_dataset(iw_input *in, const char *path, iw_array *array) {
    iw_view stored;
    if (!iw_h5_shape(&in->h5, path, &stored)) return iw_dataset_refuse(in, &in->h5, path);
    iw_status status = start(in, stored.rank, stored.shape, array);
    if (status != IW_OK) return status;
    iw_array_info *info = &array->info;
    iw_view view = {.rank = stored.rank < 3 ? 3 : stored.rank};
    for (int axis = 0; axis < view.rank; axis++) view.shape[view.rank - 1 - axis] = info->samples[axis];
    for (int axis = 0; axis < 3; axis++) view.dimension[axis] = view.rank - 1 - axis;
    iw_storage storage;
    status = iw_dataset_examine(in, &in->h5, path, &view, &storage);
    if (status == IW_OK) status = iw_array_check_type(in, &storage);
    if (status == IW_OK) status = iw_array_use_library(in, &storage, array);
    if (status != IW_OK) return status;
    info->type = storage.type;
    info->rules = storage.rules;
    info->name = iw_path_name(path);
    info->value_unit = iw_h5_string(&in->h5, path, "units");
    return take_steps(in, path, info) ? place_dataset(in, path, &stored, info) : iw_fail_memory(in->err);
}
