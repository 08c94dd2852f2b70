#include "volume/input/other_files.h"

#include "io/hdf5/external.h"
#include "io/hdf5/virtual.h"
#include "volume/hdf5/pieces.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    iw_input *in;
    const iw_view *view; /* null unless its boxes may be read directly */
    iw_region region;
    int depth;
    const iw_h5_dataset *stored;
    bool all_boxes;
    size_t count;
    iw_stored_piece *pieces;
    iw_strings to_lock; /* the files that HDF5 itself would open */
} checking;

static iw_status check(checking *self, const char *path);

/* Pairs the two boxes' dimensions in order, passing over those of one index that only one of them has. */
static bool pair_dimensions(const iw_region *target, const iw_region *source, const iw_view *view,
                            iw_stored_piece *piece) {
    piece->view.rank = source->rank;
    for (int s = 0; s < source->rank; s++) piece->view.fixed[s] = source->low[s];
    for (int d = view->rank - 1, s = source->rank - 1; d >= 0; d--) {
        const int64_t length = target->high[d] - target->low[d];
        const int axis = iw_view_axis(view, d);
        if (length == 1 && axis < 0) continue;
        while (s >= 0 && length > 1 && source->high[s] - source->low[s] == 1) s--;
        if (s < 0 || source->high[s] - source->low[s] != length) return false;
        if (axis < 0) {
            piece->view.fixed[s] += view->fixed[d] - target->low[d];
        } else {
            piece->view.dimension[axis] = s;
            piece->skip[axis] = source->low[s];
            piece->box.low[axis] = target->low[d];
            piece->box.high[axis] = target->high[d];
        }
        s--;
    }
    return true;
}

/* Adds as much of the box as its source holds. False if the mapping is no box. */
static bool add_piece(checking *self, const iw_mapping *mapping) {
    const iw_region target = iw_hyperslab_bounds(&mapping->target),
                    source = iw_hyperslab_bounds(&mapping->source);
    iw_stored_piece piece = {.file = mapping->file, .path = mapping->path};
    if (!iw_hyperslab_is_box(&mapping->target) || !iw_hyperslab_is_box(&mapping->source) ||
        iw_region_count(&target) != iw_region_count(&source) || mapping->part->is_virtual ||
        !pair_dimensions(&target, &source, self->view, &piece))
        return false;
    for (int s = 0; s < source.rank; s++) {
        const int axis = iw_view_axis(&piece.view, s);
        const int64_t held = mapping->extent.high[s] - piece.view.fixed[s];
        if (held <= 0) return true;
        if (axis >= 0) piece.box.high[axis] = iw_min(piece.box.high[axis], piece.box.low[axis] + held);
    }
    iw_stored_piece *slot = IW_ARENA_PUSH(&self->in->arena, self->pieces, self->count);
    if (slot) *slot = piece;
    return true;
}

static iw_status check_part(void *context, const iw_mapping *mapping) {
    checking *self = context;
    checking nested = {.in = self->in, .depth = self->depth + 1, .stored = mapping->part};
    if (iw_hyperslab_meets(&mapping->target, &self->region)) {
        self->all_boxes = self->all_boxes && add_piece(self, mapping);
        nested.region = iw_hyperslab_carry(&mapping->target, &mapping->source, &self->region);
    }
    return check(&nested, mapping->path);
}

/* What would keep HDF5 itself from reading the part rightly. Locks are tried once it is closed. */
static iw_status check_for_library(void *context, const iw_mapping *mapping) {
    checking *self = context;
    iw_input *in = self->in;
    const iw_region source = iw_hyperslab_bounds(&mapping->source),
                    held = iw_region_meet(&source, &mapping->extent);
    if (iw_region_count(&held) < iw_region_count(&source))
        return iw_refuse(in, "%s is smaller than what is mapped from it, as if still being written",
                         mapping->path);
    iw_external_files files;
    const iw_status status =
        iw_external_list(mapping->part->id, mapping->part->creation, &in->arena, &files, in->err);
    for (size_t i = 0; status == IW_OK && i < files.count && !getenv("HDF5_EXTFILE_PREFIX"); i++)
        if (!iw_path_same_file(files.at[i].name, files.at[i].path))
            return iw_refuse(in, "HDF5 would not find %s; set HDF5_EXTFILE_PREFIX to '${ORIGIN}'",
                             files.at[i].path);
    if (!mapping->same_file) iw_strings_add(&in->arena, &self->to_lock, mapping->file);
    return status;
}

static iw_status check_sources(checking *self) {
    iw_input *in = self->in;
    iw_mapping_visitor visitor = {check_part, self,       &in->arena, in->options->ignore_locks,
                                  &in->busy,  self->depth};
    self->all_boxes = self->view && self->view->rank == self->region.rank;
    iw_status status = iw_visit_mappings(self->stored, &self->region, &visitor, in->err);
    if (status != IW_OK || self->all_boxes) return status;
    visitor.visit = check_for_library;
    status = iw_visit_mappings(self->stored, &self->region, &visitor, in->err);
    for (size_t i = 0; i < self->to_lock.count && status == IW_OK; i++)
        if (!iw_h5_is_lockable(self->to_lock.at[i]))
            return iw_refuse(in, "HDF5 cannot lock its part %s; set HDF5_USE_FILE_LOCKING=FALSE",
                             self->to_lock.at[i]);
    return status;
}

iw_status iw_use_external_files(iw_input *in, const iw_h5_dataset *stored, const char *path) {
    iw_external_files files;
    const iw_status status = iw_external_list(stored->id, stored->creation, &in->arena, &files, in->err);
    for (size_t i = 0; status == IW_OK && i < files.count; i++) iw_input_uses(in, files.at[i].path);
    if (status != IW_OK) iw_error_prefix(in->err, "%s", path);
    return status;
}

static iw_status check(checking *self, const char *path) {
    iw_input *in = self->in;
    char home[IW_H5_LONGEST_NAME];
    if (!iw_h5_dataset_file(self->stored, home)) return iw_h5_fail(in->err, "cannot be read");
    iw_input_uses(in, home);
    if (!in->options->ignore_locks && strcmp(home, in->path) != 0 && iw_h5_has_writer(home)) {
        const iw_status status = iw_h5_refuse_busy(&in->busy, in->err);
        iw_error_prefix(in->err, "it needs %s", home);
        return status;
    }
    if (!self->stored->is_virtual) return iw_use_external_files(in, self->stored, path);
    const iw_status status = check_sources(self);
    if (status != IW_OK) iw_error_prefix(in->err, "%s is a virtual dataset", path);
    return status;
}

iw_status iw_check_whole_storage(iw_input *in, const iw_h5_dataset *stored, const char *path) {
    return check(&(checking){.in = in, .region = iw_region_of_dataset(stored->id), .stored = stored}, path);
}

iw_status iw_check_storage(iw_input *in, const iw_h5_dataset *stored, const char *path, const iw_view *view,
                           iw_box_source **joined) {
    const iw_box box = iw_view_box(view);
    checking self = {
        .in = in, .view = view, .region = iw_region_of_view(stored, view, &box), .stored = stored};
    const iw_status status = check(&self, path);
    *joined = NULL;
    if (status != IW_OK || !self.all_boxes) return status;

    *joined = iw_box_source_mosaic(&in->arena, iw_piece_reader_new(&in->arena, in->options->ignore_locks),
                                   self.pieces, self.count, box.high, iw_sample_type_is_wide(stored->type),
                                   iw_h5_dataset_fill(stored));
    return *joined ? IW_OK : iw_fail_memory(in->err);
}

static void close_file(void *h5) {
    iw_h5_close(h5);
}

iw_status iw_input_open(iw_input *in, const char *path, const iw_h5 **h5) {
    for (size_t i = 0; i < in->open_count; i++)
        if (strcmp(in->open[i]->path, path) == 0) {
            *h5 = in->open[i];
            return IW_OK;
        }
    iw_h5 *opened = iw_arena_object(&in->arena, sizeof *opened, close_file);
    if (!opened) return iw_fail_memory(in->err);
    const iw_status status =
        iw_h5_open(opened, path, in->options->ignore_locks, &in->arena, &in->busy, in->err);
    if (status != IW_OK) {
        if (strcmp(path, in->path) != 0) iw_error_prefix(in->err, "it needs %s", path);
        return status;
    }
    iw_h5 **slot = iw_arena_push(&in->arena, &in->open, &in->open_count, sizeof(iw_h5 *));
    if (!slot) return iw_fail_memory(in->err);
    *h5 = *slot = opened;
    iw_input_uses(in, path);
    return IW_OK;
}
