#include "volume/input/open_dataset.h"

#include "core/alloc.h"
#include "volume/hdf5/chunked.h"
#include "volume/input/coverage.h"
#include "volume/input/other_files.h"
#include "volume/source/contiguous.h"
#include "volume/source/scale_offset.h"

#include <fcntl.h>
#include <float.h>
#include <math.h>
#include <string.h>

static size_t count_of(const char *letters, char letter) {
    size_t count = 0;
    for (; *letters; letters++) count += *letters == letter;
    return count;
}

const char *iw_view_letters(iw_input *in, int rank, const char *letters) {
    const char *axes = in->options->axes;
    if (!iw_is_set(axes)) return letters;
    const size_t length = strlen(axes), extra = count_of(axes, 't') + count_of(axes, 'c');
    if (count_of(axes, 'x') != 1 || count_of(axes, 'y') != 1 || count_of(axes, 'z') != 1 ||
        count_of(axes, 't') > 1 || count_of(axes, 'c') > 1 || length != 3 + extra) {
        iw_error_set(in->err, "--axes %s must have x, y and z once each, and may have t and c", axes);
        return NULL;
    }
    if (length == (size_t)rank) return axes;
    if (length != 3 || !letters) {
        iw_error_set(in->err, "--axes %s does not fit an array of rank %d", axes, rank);
        return NULL;
    }
    char merged[IW_MOST_RANK + 1] = "";
    for (int d = 0; letters[d]; d++) merged[d] = *(strchr("xyz", letters[d]) ? axes++ : letters + d);
    return iw_text(in, "%s", merged);
}

iw_status iw_view_assign(iw_input *in, iw_view *view, const char *letters, int64_t slice, int64_t component) {
    letters = iw_view_letters(in, view->rank, letters);
    if (!letters) return IW_ERR_USAGE;
    if (in->arena.failed) return iw_fail_memory(in->err);
    in->axes = iw_text(in, "%s", letters);
    for (int d = 0; d < view->rank; d++) {
        view->fixed[d] = letters[d] == 't' ? slice : letters[d] == 'c' ? component : 0;
        if (letters[d] >= 'x')
            view->dimension[letters[d] - 'x'] = d;
        else if (view->fixed[d] < 0 || view->fixed[d] >= view->shape[d])
            return iw_refuse(in, "the array has no index %lld on its dimension %d", (long long)view->fixed[d],
                             d);
    }
    return IW_OK;
}

void iw_list_arrays(iw_input *in, const char *group, iw_input_entry entry, iw_input_entries *entries) {
    const iw_strings names = iw_h5_children(&in->h5, group);
    for (size_t i = 0; i < names.count; i++) {
        iw_view view;
        entry.name = names.at[i];
        entry.path = iw_h5_join(&in->h5, group, entry.name);
        if (iw_h5_shape(&in->h5, entry.path, &view) && view.rank == 3) iw_input_add(in, entries, entry);
    }
}

iw_status iw_dataset_refuse(iw_input *in, const iw_h5 *h5, const char *path) {
    iw_view view;
    const char *link = iw_h5_broken_link(h5, path);
    if (link) return iw_refuse(in, "%s", link);
    if (!iw_h5_is_dataset(h5, path)) return iw_refuse(in, "there is no dataset %s in %s", path, h5->path);
    if (!iw_h5_shape(h5, path, &view))
        return iw_refuse(in, "%s does not hold integers or floats in at most %d dimensions", path,
                         IW_MOST_RANK);
    const char *shape = "";
    for (int d = 0; d < view.rank; d++)
        shape = iw_text(in, "%s%s%lld", shape, d ? " x " : "", (long long)view.shape[d]);
    return iw_refuse(in, "%s has rank %d (%s), but a 3-D field is needed%s", path, view.rank,
                     view.rank ? shape : "one value",
                     view.rank > 3
                         ? "; name its dimensions with --axes, such as tzyx for steps or zyxc for components"
                     : view.rank == 2 ? "; a 2-D run has no surface"
                                      : "");
}

/* Rare kinds of storage and rare types: HDF5 reads each box under the lock. */
typedef struct {
    iw_box_source source;
    const iw_stored *stored;
    iw_view view;
} boxed;

typedef struct {
    const boxed *self;
    void *values;
    iw_tile tile;
    iw_error *err;
} box_reading;

static iw_status fetch_box(void *context) {
    box_reading *job = context;
    return iw_read_tile_locked(job->self->stored, &job->self->view, job->values, &job->tile, job->err);
}

static iw_status read_boxed(iw_box_source *source, const iw_request *request, iw_error *err) {
    box_reading job = {.self = (const boxed *)source, .tile.box = request->box, .err = err};
    job.values = iw_alloc_zero(iw_box_count(&request->box), job.self->stored->type.size);
    if (!job.values) return iw_fail_memory(err);
    const iw_status status = iw_h5_locked(fetch_box, &job);
    if (status == IW_OK) iw_tile_copy(&job.tile, request);
    iw_free(job.values);
    return status;
}

static iw_box_source *source_boxed(iw_arena *arena, const iw_stored *stored, const iw_view *view) {
    boxed *self = NULL;
    if (!IW_ARENA_NEW(arena, self, 1)) return NULL;
    *self = (boxed){.stored = stored, .view = *view};
    self->source = (iw_box_source){.read = read_boxed,
                                   .wide = iw_sample_type_is_wide(stored->type),
                                   .read_bytes = (size_t)2 * IW_BRICK_SAMPLES * stored->type.size};
    for (int axis = 0; axis < 3; axis++) self->source.samples[axis] = view->shape[view->dimension[axis]];
    return &self->source;
}

/* A descriptor of our own for the file that HDF5 has open, or -1. */
static int descriptor_of(const iw_stored *stored) {
    const hid_t file = H5Iget_file_id(stored->id);
    void *handle = NULL;
    const int descriptor = H5Fget_vfd_handle(file, H5P_DEFAULT, &handle) >= 0 && handle
                               ? fcntl(*(const int *)handle, F_DUPFD_CLOEXEC, 0)
                               : -1;
    (void)H5Fclose(file);
    return descriptor;
}

static iw_box_source *fastest_source(iw_input *in, const iw_stored *stored, const iw_view *view) {
    const H5D_layout_t storage = H5Pget_layout(stored->creation);
    if (storage == H5D_CHUNKED) return iw_box_source_chunked(&in->arena, stored, view, &in->budget);
    const bool in_one_piece = storage == H5D_CONTIGUOUS && stored->as_stored && !stored->external &&
                              H5Dget_storage_size(stored->id) > 0;
    const haddr_t offset = in_one_piece ? H5Dget_offset(stored->id) : HADDR_UNDEF;
    const int descriptor = offset == HADDR_UNDEF ? -1 : descriptor_of(stored);
    return descriptor < 0
               ? source_boxed(&in->arena, stored, view)
               : iw_box_source_in_file(&in->arena, descriptor, (int64_t)offset, stored->type, view);
}

/* An attribute's value as a stored sample would have it. */
static double as_stored(double value, const iw_storage *storage) {
    const iw_sample_type type = storage->dataset->type;
    if (type.kind == 'f' && type.size == 4 && fabs(value) <= FLT_MAX) return (float)value;
    return value < 0 ? value + storage->wrap : value;
}

/* Makes room among fills that repeat. False if there is none, and `fill` is new. */
static bool merge_fills(iw_value_rules *rules, double fill) {
    if (iw_rules_miss(rules, fill)) return true;
    for (size_t k = 1; k < rules->fill_count; k++)
        for (size_t j = 0; j < k; j++)
            if (rules->fills[j] == rules->fills[k]) {
                rules->fills[k] = fill;
                return true;
            }
    return false;
}

/* False if there are too many. */
static bool add_fills(iw_numbers fills, iw_storage *storage) {
    iw_value_rules *rules = &storage->rules;
    for (size_t i = 0; i < fills.count; i++) {
        if (!isfinite(fills.at[i])) continue;
        const double fill = as_stored(fills.at[i], storage);
        if (rules->fill_count == IW_ARRAY_MOST_FILLS && !merge_fills(rules, fill)) return false;
        if (rules->fill_count < IW_ARRAY_MOST_FILLS) rules->fills[rules->fill_count++] = fill;
    }
    return true;
}

/* CF compares stored values. Some archives give the range of packed integers in floats, as unpacked. */
static void add_limit(iw_numbers limit, size_t index, int side, iw_storage *storage) {
    iw_value_rules *rules = &storage->rules;
    if (index >= limit.count || isnan(limit.at[index])) return;
    if (limit.integers || storage->dataset->type.kind == 'f' || rules->scale == 0) {
        rules->valid[side] = as_stored(limit.at[index], storage);
        return;
    }
    side = rules->scale < 0 ? !side : side;
    rules->valid[side] = (limit.at[index] - rules->offset) / rules->scale + (side ? 0.5 : -0.5);
}

/* What NetCDF leaves in unwritten samples of a variable without _FillValue. For bytes it marks nothing. */
static bool is_netcdf_fill(double value) {
    return value == -32767 || value == 65535 || value == -2147483647.0 || value == 4294967295.0 ||
           value == 9.9692099683868690e+36;
}

/* NaN if the attribute is there, but no single number. */
static double number_if_any(const iw_h5 *h5, const char *path, const char *attribute, double otherwise) {
    return iw_h5_number(h5, path, attribute, iw_h5_has(h5, path, attribute) ? NAN : otherwise);
}

/* False if it has too many fill values. */
static bool read_rules(const iw_h5 *h5, const char *path, iw_storage *storage) {
    const iw_stored *stored = storage->dataset;
    storage->rules = iw_rules_scaled(number_if_any(h5, path, "scale_factor", 1));
    storage->rules.offset = number_if_any(h5, path, "add_offset", 0);
    if (stored->type.kind == 'i' && iw_is_one_of(iw_h5_string(h5, path, "_Unsigned"), "true"))
        storage->wrap = ldexp(1, 8 * stored->type.size);
    double fill = 0;
    if (iw_h5_has(h5, path, "DIMENSION_LIST") &&
        H5Pget_fill_value(stored->creation, H5T_NATIVE_DOUBLE, &fill) >= 0 && is_netcdf_fill(fill))
        (void)add_fills((iw_numbers){.count = 1, .at = &fill}, storage);
    const iw_numbers range = iw_h5_numbers(h5, path, "valid_range");
    for (int side = 0; side < 2; side++) {
        add_limit(range, (size_t)side, side, storage);
        add_limit(iw_h5_numbers(h5, path, side ? "valid_max" : "valid_min"), 0, side, storage);
    }
    return add_fills(iw_h5_numbers(h5, path, "_FillValue"), storage) &&
           add_fills(iw_h5_numbers(h5, path, "missing_value"), storage);
}

/* Other programs compare such a fill as an integer, so a copy of the dataset needs its every digit. */
static void note_fill_bits(const iw_h5 *h5, const char *path, const char *attribute, double wrap,
                           iw_value_rules *rules) {
    const iw_numbers fills = iw_h5_numbers(h5, path, attribute);
    uint64_t bits[IW_ARRAY_MOST_FILLS];
    if (fills.count > IW_ARRAY_MOST_FILLS || !iw_h5_integers(h5, path, attribute, fills.count, bits)) return;
    for (size_t i = 0; i < fills.count; i++) {
        const double fill = fills.at[i] < 0 ? fills.at[i] + wrap : fills.at[i];
        size_t k = 0;
        while (k < rules->fill_count && (rules->fills[k] != fill || rules->fill_bits[k])) k++;
        if (k < rules->fill_count && fabs(fill) >= 0x1p53) rules->fill_bits[k] = bits[i];
    }
}

static void close_stored(void *stored) {
    iw_stored_close(stored);
}

iw_status iw_dataset_examine(iw_input *in, const iw_h5 *h5, const char *path, const iw_view *view,
                             iw_storage *storage) {
    iw_stored *stored = iw_arena_object(&in->arena, sizeof *stored, close_stored);
    if (!stored) return iw_fail_memory(in->err);
    *storage = (iw_storage){.dataset = stored, .view = *view};
    iw_status status = iw_stored_open(stored, h5, path, in->err);
    if (status == IW_OK) status = iw_check_storage(in, stored, path, view, &storage->numbers);
    if (status != IW_OK) return status;
    const iw_box box = iw_view_box(view);
    const iw_region region = iw_region_of_view(stored, view, &box);
    iw_input_track_dataset(in, stored, &region);
    if (!read_rules(h5, path, storage))
        return iw_refuse(in, "%s has more than %d fill values, which is the limit", path,
                         IW_ARRAY_MOST_FILLS);
    if (!isfinite(storage->rules.scale + storage->rules.offset))
        return iw_refuse(in, "the scale_factor or add_offset of %s is no number", path);
    storage->type = storage->carrier = stored->own;
    if (storage->wrap != 0) storage->type.kind = 'u';
    for (int k = 0; k < 2 && storage->type.kind != 'f' && storage->type.size == 8; k++)
        note_fill_bits(h5, path, k ? "missing_value" : "_FillValue", storage->wrap, &storage->rules);
    return IW_OK;
}

iw_status iw_dataset_open(iw_input *in, const iw_h5 *h5, const char *path, const iw_view *view,
                          iw_variable *variable) {
    iw_storage *storage = &variable->storage;
    const iw_status status = iw_dataset_examine(in, h5, path, view, storage);
    if (status != IW_OK) return status;
    if (!storage->numbers) storage->numbers = fastest_source(in, storage->dataset, view);
    storage->numbers = iw_input_heed_unwritten(in, storage->numbers, storage->dataset, view);
    variable->value_unit = iw_h5_string(h5, path, "units");
    variable->source = storage->values =
        iw_box_source_unpacked(&in->arena, storage->numbers, &storage->rules, storage->wrap);
    return variable->source ? IW_OK : iw_fail_memory(in->err);
}

iw_status iw_dataset_open_as(iw_input *in, const iw_h5 *h5, const char *path, const char *letters,
                             int64_t slice, int64_t component, iw_view *view, iw_variable *variable) {
    if (!iw_h5_shape(h5, path, view) || (size_t)view->rank != strlen(letters))
        return iw_dataset_refuse(in, h5, path);
    const iw_status status = iw_view_assign(in, view, letters, slice, component);
    return status == IW_OK ? iw_dataset_open(in, h5, path, view, variable) : status;
}
