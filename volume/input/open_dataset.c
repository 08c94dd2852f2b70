#include "volume/input/open_dataset.h"

#include "core/alloc.h"
#include "volume/hdf5/chunked.h"
#include "volume/input/coverage.h"
#include "volume/input/other_files.h"
#include "volume/source/contiguous.h"

#include <string.h>

static size_t count_of(const char *letters, char letter) {
    size_t count = 0;
    for (; *letters; letters++) count += *letters == letter;
    return count;
}

const char *iw_usual_letters(iw_input *in, const iw_view *view) {
    char letters[IW_MOST_RANK + 1] = "";
    int spare = view->rank - 3, given = 0;
    for (int d = 0; d < view->rank; d++) {
        const bool passed = spare > 0 && view->shape[d] == 1;
        if (!passed && given == 3) return NULL;
        letters[d] = "zyx-"[passed ? 3 : given++];
        spare -= passed;
    }
    return iw_text(in, "%s", letters);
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
    const char *components = strchr(axes, 'c');
    if (components && length == (size_t)rank + 1) /* a scalar beside the vectors */
        return iw_text(in, "%.*s%s", (int)(components - axes), axes, components + 1);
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

iw_status iw_refuse_rank(iw_input *in, const char *name, const iw_view *view) {
    const char *shape = "";
    for (int d = 0; d < view->rank; d++)
        shape = iw_text(in, "%s%s%lld", shape, d ? " x " : "", (long long)view->shape[d]);
    return iw_refuse(in, "%s has rank %d (%s), but a 3-D field is needed%s", name, view->rank,
                     view->rank ? shape : "one value",
                     view->rank > 3
                         ? "; name its dimensions with --axes, such as tzyx for steps or zyxc for components"
                     : view->rank == 2 ? "; a 2-D run has no surface"
                                       : "");
}

iw_status iw_dataset_refuse(iw_input *in, const iw_h5 *h5, const char *path) {
    iw_view view;
    const char *link = iw_h5_broken_link(h5, path);
    if (link) return iw_refuse(in, "%s", link);
    if (!iw_h5_is_dataset(h5, path)) return iw_refuse(in, "there is no dataset %s in %s", path, h5->path);
    if (!iw_h5_shape(h5, path, &view))
        return iw_refuse(in, "%s does not hold integers or floats in at most %d dimensions", path,
                         IW_MOST_RANK);
    return iw_refuse_rank(in, path, &view);
}

/* Rare kinds of storage and rare types: HDF5 reads each box under the lock. */
typedef struct {
    iw_box_source source;
    const iw_h5_dataset *stored;
    iw_view view;
} boxed;

static iw_status read_boxed(iw_box_source *source, const iw_request *request, iw_error *err) {
    const boxed *self = (const boxed *)source;
    void *values = iw_alloc_zero(iw_box_count(&request->box), self->stored->type.size);
    if (!values) return iw_fail_memory(err);
    iw_tile tile = {.box = request->box};
    iw_status status;
    IW_H5_LOCKED(status = iw_read_tile_locked(self->stored, &self->view, values, &tile, err));
    if (status == IW_OK) iw_tile_copy(&tile, request);
    iw_free(values);
    return status;
}

static iw_box_source *source_boxed(iw_arena *arena, const iw_h5_dataset *stored, const iw_view *view) {
    boxed *self = NULL;
    if (!IW_ARENA_NEW(arena, self, 1)) return NULL;
    *self = (boxed){.stored = stored, .view = *view};
    self->source = iw_box_source_of(read_boxed, iw_view_box(view).high, iw_sample_type_is_wide(stored->type),
                                    (size_t)2 * IW_BRICK_SAMPLES * stored->type.size);
    return &self->source;
}

static iw_box_source *fastest_source(iw_input *in, const iw_h5_dataset *stored, const iw_view *view) {
    if (stored->chunk_bytes) return iw_box_source_chunked(&in->arena, stored, view, &in->budget);
    int64_t offset = 0;
    iw_sample_type type;
    const int descriptor = iw_h5_dataset_descriptor(stored, view, &offset, &type);
    return descriptor < 0 ? source_boxed(&in->arena, stored, view)
                          : iw_box_source_in_file(&in->arena, descriptor, offset, type, view);
}

iw_status iw_dataset_examine(iw_input *in, const iw_h5 *h5, const char *path, const iw_view *view,
                             iw_storage *storage) {
    iw_h5_dataset *stored = iw_h5_dataset_new(&in->arena);
    if (!stored) return iw_fail_memory(in->err);
    *storage = (iw_storage){.dataset = stored, .view = *view};
    iw_status status = iw_h5_dataset_open(stored, h5, path, in->err);
    if (status == IW_OK) status = iw_check_storage(in, stored, path, view, &storage->numbers);
    if (status != IW_OK) return status;
    const iw_box box = iw_view_box(view);
    iw_input_track(in, (iw_tracked){.stored = stored, .region = iw_region_of_view(stored, view, &box)});
    return iw_read_value_rules(in, h5, path, storage);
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
