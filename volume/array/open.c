/* Decides whether an array is a field with its layout's geometry, or a dataset as it is stored. */
#include "volume/array/handle.h"

#include "core/alloc.h"
#include "volume/input/coverage.h"
#include "volume/input/file_name.h"
#include "volume/input/other_files.h"
#include "volume/input/step_choice.h"
#include "volume/layouts/cf/scales.h"
#include "volume/layouts/generic/generic.h"
#include "volume/lookup/expression.h"

#include <string.h>
#include <strings.h>

static bool add_step(iw_input *in, iw_array_info *info, int64_t t, const iw_step *step) {
    if (t == 0 && step->has_number && !IW_ARENA_NEW(&in->arena, info->steps, info->samples[3])) return false;
    if (t == 0 && step->has_time && !IW_ARENA_NEW(&in->arena, info->times, info->samples[3])) return false;
    if (info->steps) info->steps[t] = step->number;
    if (info->times) info->times[t] = step->time;
    if (info->times) info->clock = step->clock;
    return true;
}

/* Floats and doubles hold all other numbers exactly. */
static bool needs_own_type(iw_number_type type) {
    return type.size == (type.kind == 'f' ? 2 : 8);
}

static iw_status take_field(iw_input *in, const iw_operand *field, iw_array *array) {
    iw_box_source *source = field->variable.source;
    const iw_storage *storage = &field->variable.storage;
    iw_array_info *info = &array->info;
    *info = iw_array_info_plain(3, source->samples, (iw_number_type){'f', source->wide ? 8 : 4});
    info->geometry = field->lattice.geometry;
    array->field->info.placed = iw_placed_line(in, field);
    info->name = field->name;
    info->value_unit = field->variable.value_unit;
    info->length_unit = in->options->has_spacing ? "" : field->variable.place.length_unit;
    iw_step step = iw_step_with_time(in->path, field->step, (size_t)field->step_count);
    const iw_named_step named =
        step.has_number || field->step_count > 1 ? (iw_named_step){0} : iw_named_step_of(in->path);
    info->step_is_named = named.has_number;
    info->time_is_named = step.time_is_named;
    if (named.has_number) step.number = named.number;
    step.has_number |= named.has_number;
    if (!add_step(in, info, 0, &step)) return iw_fail_memory(in->err);
    array->source = source;
    array->carrier = info->type;
    if (storage->values != source) return IW_OK;
    const iw_status status = iw_array_check_type(in, storage);
    if (status != IW_OK) return status;
    info->type = storage->type;
    info->rules = storage->rules;
    array->source = storage->numbers;
    array->carrier = storage->carrier;
    return storage->dataset && needs_own_type(info->type) ? iw_array_use_library(in, storage, array) : IW_OK;
}

static iw_status open_field(iw_input *in, iw_operand *field, iw_array *array) {
    const iw_status status = iw_expression_open(in, in->options->dataset, NULL, field);
    return status == IW_OK ? take_field(in, field, array) : status;
}

/* All steps of a dataset whose first dimension counts them, placed as the first one is. */
static iw_status open_steps(iw_input *in, const char *path, int64_t count, iw_array *array) {
    iw_operand field;
    iw_variable_steps series;
    iw_status status = open_field(in, &field, array);
    if (status == IW_OK) status = iw_variables_find(in, path, &series);
    if (status != IW_OK) return status;
    const iw_storage *storage = &field.variable.storage;
    if (storage->values != field.variable.source || iw_view_axis(&storage->view, 0) >= 0 ||
        (int64_t)series.steps.count != count)
        return iw_refuse(in, "its first dimension does not count steps");
    iw_array_info *info = &array->info;
    info->rank = 4;
    info->samples[3] = count;
    for (int64_t t = 0; t < count; t++)
        if (!add_step(in, info, t, &series.steps.at[t].step)) return iw_fail_memory(in->err);
    return count == 1 ? IW_OK : iw_array_use_library(in, storage, array);
}

static iw_status open_four(iw_input *in, const char *path, const iw_view *view, iw_array *array) {
    const iw_field_options *given = in->options;
    iw_field_options first = *given;
    first.dataset = path;
    first.pick = IW_PICK_INDEX;
    first.number = 0;
    const iw_dimensions dimensions = iw_scales_read(in, path, view);
    if (!iw_is_set(first.axes) && !dimensions.present) first.axes = "tzyx";
    in->options = &first;
    const iw_status status = open_steps(in, path, view->shape[0], array);
    in->options = given;
    /* A series of volumes that cannot be placed would lose its grid. */
    const bool is_series =
        dimensions.letters[0] == 't' && view->shape[1] > 1 && view->shape[2] > 1 && view->shape[3] > 1;
    return status == IW_OK || is_series ? status : iw_array_open_dataset(in, path, array);
}

/* A plain dataset that the readers of fields would refuse for its shape. */
static bool is_no_field(iw_input *in, const char *path, const iw_view *view) {
    if (view->rank != 3) return view->rank < 3;
    const iw_dimensions dimensions = iw_scales_read(in, path, view);
    if (view->shape[0] < 2 || view->shape[1] < 2 || view->shape[2] < 2) return true;
    return dimensions.present && !iw_is_set(in->options->axes) && !dimensions.letters[0];
}

static iw_status open_bare_array(iw_input *in, iw_array *array) {
    const iw_field_options *given = in->options;
    iw_raw_shape *shape = &array->shape;
    if (shape->rank == 0)
        *shape = (iw_raw_shape){3, {given->raw_shape[0], given->raw_shape[1], given->raw_shape[2]}};
    const bool half = iw_is_set(given->raw) && strncasecmp(given->raw, "f16", 3) == 0;
    if (half || shape->rank != 3 || shape->size[0] < 2 || shape->size[1] < 2 || shape->size[2] < 2)
        return iw_array_open_raw(in, array);
    iw_field_options shaped = *given;
    memcpy(shaped.raw_shape, shape->size, sizeof shaped.raw_shape);
    in->options = &shaped;
    const iw_status status = open_field(in, &(iw_operand){0}, array);
    in->options = given;
    return status;
}

/* The whole of it, or with a step chosen, that step as a field. */
static iw_status open_packed(iw_input *in, iw_array *array) {
    const iw_field_options *given = in->options;
    if (given->pick != IW_PICK_ONLY || given->has_origin || given->has_spacing || given->has_coordinates ||
        given->centering || (iw_is_set(given->dataset) && strchr(given->dataset, '(')))
        return open_field(in, &(iw_operand){0}, array);
    const iw_status status = iw_packed_input(in, &array->packed);
    if (status == IW_OK) array->info = array->packed->info;
    return status;
}

static iw_status open_npy(iw_input *in, iw_array *array) {
    iw_npy npy;
    const iw_status status = iw_npy_read(in, &npy);
    if (status != IW_OK) return status;
    const iw_field_options *given = in->options;
    const iw_view *view = &npy.view;
    const bool is_field = view->rank == 3 && view->shape[0] > 1 && view->shape[1] > 1 && view->shape[2] > 1;
    const bool whole =
        given->pick == IW_PICK_ONLY && (!iw_is_set(given->dataset) || strcmp(given->dataset, "field") == 0);
    return whole && !is_field && view->rank > 0 && view->rank <= IW_ARRAY_AXES
               ? iw_array_open_npy(in, &npy, array)
               : open_field(in, &(iw_operand){0}, array);
}

static iw_status open_any(iw_input *in, iw_array *array) {
    if (in->layout == &iw_layout_numpy) return open_npy(in, array);
    if (in->layout == &iw_layout_raw) return open_bare_array(in, array);
    if (in->layout == &iw_layout_packed) return open_packed(in, array);
    iw_view view;
    const char *others = "";
    const char *path = in->h5.id >= 0 ? iw_plain_find_array(in, in->options->dataset, &view, &others) : NULL;
    const bool whole = path && in->options->pick == IW_PICK_ONLY && view.rank <= IW_ARRAY_AXES;
    if (in->layout == &iw_layout_plain) {
        if (whole && view.rank == 4) return open_four(in, path, &view, array);
        if (whole && is_no_field(in, path, &view)) return iw_array_open_dataset(in, path, array);
        if (*others) return iw_refuse(in, "holds several arrays, so name one as FILE:DATASET: %s", others);
    }
    const iw_status status = open_field(in, &(iw_operand){0}, array);
    if (status != IW_ERR_INPUT || !(in->flat || in->refused_flat)) return status;
    if (!whole || !iw_is_set(in->options->dataset))
        return iw_refuse(in, "its grid is flat, as from a 2-D run; only a dataset of up to four dimensions "
                             "can be taken, as it is stored: name it by its HDF5 path, and choose no step");
    iw_input_notice(in, "%s is flat, so it is read as it is stored, without the %s layout", path,
                    in->layout->name);
    return iw_array_open_dataset(in, path, array);
}

/* It was opened by its first step. */
static iw_status check_other_steps(iw_input *in, const iw_array *array) {
    iw_input_track(in,
                   (iw_tracked){.stored = array->stored, .region = iw_region_of_dataset(array->stored->id)});
    return iw_check_whole_storage(in, array->stored, array->info.name);
}

static iw_status open_array(iw_field *field, void *context) {
    iw_input *in = &field->in;
    iw_array *array = context;
    in->is_array = true;
    iw_status status = open_any(in, array);
    if (status == IW_OK && array->stored && array->info.rank == 4) status = check_other_steps(in, array);
    field->info.dataset = array->info.name;
    if (status == IW_OK && array->stored) iw_array_keep_chunks(array);
    return status;
}

iw_status iw_array_open(const char *path, const iw_field_options *options, const iw_raw_shape *shape,
                        iw_array **array, iw_error *err) {
    if (!IW_NEW_ZERO(*array, 1)) return iw_fail_memory(err);
    iw_field_options own = options ? *options : (iw_field_options){0};
    own.periodic = 0;
    if (shape && shape->rank) {
        (*array)->shape = *shape;
        own.raw_shape[0] = shape->size[0];
    }
    iw_status status = iw_field_begin(path, &own, open_array, *array, &(*array)->field, err);
    if (status == IW_OK) status = iw_field_require_written((*array)->field, err);
    if (status == IW_OK && !(*array)->packed)
        status = iw_field_fills_unwritten((*array)->field, &(*array)->info.filled, err);
    if (status != IW_OK) iw_array_close(array);
    return status;
}

void iw_array_close(iw_array **array) {
    if (*array) iw_field_close(&(*array)->field);
    iw_free(*array);
    *array = NULL;
}
