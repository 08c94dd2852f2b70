#include "volume/input/virtual.h"

#include "volume/hdf5/pieces.h"

#include <stdlib.h>
#include <string.h>

enum { LONGEST_NAME = 4096, DEEPEST = 8 };

typedef struct {
    iw_input *in;
    const iw_view *view; /* null for the whole of a nested one */
    int depth;
    const iw_stored *stored;
    const char *home;
    bool all_boxes;
    size_t count;
    iw_h5_piece *pieces;
} survey;

static iw_status check(survey *job, const char *path);

/* The box round a selection. */
typedef struct {
    int rank; /* -1 if it has no bounds */
    hsize_t low[H5S_MAX_RANK], high[H5S_MAX_RANK];
    hssize_t count; /* of what is selected */
    bool full;
} selection;

static selection selection_of(hid_t space) {
    selection result = {.rank = H5Sget_simple_extent_ndims(space), .count = H5Sget_select_npoints(space)};
    if (result.count <= 0 || H5Sget_select_bounds(space, result.low, result.high) < 0) result.rank = -1;
    hsize_t inside = 1;
    for (int d = 0; d < result.rank; d++) inside *= result.high[d] - result.low[d] + 1;
    result.full = result.rank > 0 && result.rank <= IW_MOST_RANK && inside == (hsize_t)result.count;
    (void)H5Sclose(space);
    return result;
}

static bool is_in_view(const selection *target, const iw_view *view) {
    for (int d = 0; view && d < target->rank; d++)
        if (iw_view_axis(view, d) < 0 &&
            ((hsize_t)view->fixed[d] < target->low[d] || (hsize_t)view->fixed[d] > target->high[d]))
            return false;
    return target->count != 0;
}

/* Pairs the two boxes' dimensions in order, passing over those of one index that only one of them has. */
static bool pair_dimensions(const selection *target, const selection *source, const iw_view *view,
                            iw_h5_piece *piece) {
    piece->view.rank = source->rank;
    for (int s = 0; s < source->rank; s++) piece->view.fixed[s] = (int64_t)source->low[s];
    for (int d = view->rank - 1, s = source->rank - 1; d >= 0; d--) {
        const hsize_t span = target->high[d] - target->low[d];
        const int axis = iw_view_axis(view, d);
        if (span == 0 && axis < 0) continue;
        while (s >= 0 && span > 0 && source->high[s] == source->low[s]) s--;
        if (s < 0 || source->high[s] - source->low[s] != span) return false;
        if (axis < 0) {
            piece->view.fixed[s] += view->fixed[d] - (int64_t)target->low[d];
        } else {
            piece->view.dimension[axis] = s;
            piece->skip[axis] = (int64_t)source->low[s];
            piece->box.low[axis] = (int64_t)target->low[d];
            piece->box.high[axis] = (int64_t)target->high[d] + 1;
        }
        s--;
    }
    return true;
}

/* Only where HDF5 itself would look. */
static const char *find_source(iw_input *in, const char *home, const char *name) {
    if (strcmp(name, ".") == 0) return home;
    if (name[0] == '/' && iw_file_exists(name)) return name;
    const char *relative = name[0] == '/' ? iw_path_name(name) : name, *folder = iw_parent(in, home);
    const char *prefixes = getenv("HDF5_VDS_PREFIX");
    for (; prefixes && *prefixes; prefixes += strspn(prefixes, ":")) {
        const int length = (int)strcspn(prefixes, ":"), skip = strncmp(prefixes, "${ORIGIN}", 9) == 0 ? 9 : 0;
        const char *path =
            iw_text(in, "%s%.*s/%s", skip ? folder : "", length - skip, prefixes + skip, relative);
        if (iw_file_exists(path)) return path;
        prefixes += length;
    }
    const char *path = iw_text(in, "%s/%s", folder, relative);
    if (iw_file_exists(path)) return path;
    return iw_file_exists(relative) ? relative : name[0] == '/' ? name : path;
}

static iw_status check_part(survey *job, size_t mapping, const selection *target, const iw_stored *part,
                            iw_h5_piece piece) {
    const selection whole = selection_of(H5Dget_space(part->id));
    const hid_t wanted = H5Pget_virtual_srcspace(job->stored->creation, mapping);
    const bool all = H5Sget_select_type(wanted) == H5S_SEL_ALL;
    selection source = selection_of(wanted);
    if (all) source = whole;
    bool shorter = target->count > whole.count;
    for (int d = 0; source.rank == whole.rank && d < whole.rank; d++)
        shorter |= source.high[d] > whole.high[d];
    if (shorter)
        return iw_refuse(job->in, "%s is smaller than what is mapped from it, as if still being written",
                         piece.path);
    job->all_boxes = job->all_boxes && target->full && source.full && source.count == target->count &&
                     H5Pget_layout(part->creation) != H5D_VIRTUAL &&
                     pair_dimensions(target, &source, job->view, &piece);
    iw_h5_piece *slot = job->all_boxes ? IW_ARENA_PUSH(&job->in->arena, job->pieces, job->count) : NULL;
    if (slot) *slot = piece;
    survey nested = {.in = job->in, .depth = job->depth + 1, .stored = part};
    return check(&nested, piece.path);
}

/* Whether HDF5, which takes a lock, will get at the file. */
static bool is_lockable(const char *path) {
    const hid_t file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
    return file >= 0 && H5Fclose(file) >= 0;
}

static iw_status check_mapping(survey *job, size_t mapping, bool try_lock) {
    iw_input *in = job->in;
    const selection target = selection_of(H5Pget_virtual_vspace(job->stored->creation, mapping));
    if (!is_in_view(&target, job->view)) return IW_OK;
    char file[LONGEST_NAME], dataset[LONGEST_NAME];
    if (H5Pget_virtual_filename(job->stored->creation, mapping, file, sizeof file) < 0 ||
        H5Pget_virtual_dsetname(job->stored->creation, mapping, dataset, sizeof dataset) < 0)
        return iw_h5_fail(in->err, "its list of sources is damaged");
    if (strstr(file, "%b") || strstr(dataset, "%b")) { /* it grows by whichever sources exist */
        job->all_boxes = false;
        in->unlisted = true;
        return IW_OK;
    }
    const iw_h5_piece piece = {.file = iw_text(in, "%s", find_source(in, job->home, file)),
                               .path = iw_text(in, "%s", dataset)};
    if (!iw_file_exists(piece.file))
        return iw_refuse(in,
                         "its part %s is missing; restore that file, or set HDF5_VDS_PREFIX to its folder",
                         piece.file);
    if (try_lock)
        return strcmp(file, ".") == 0 || is_lockable(piece.file)
                   ? IW_OK
                   : iw_refuse(in, "HDF5 cannot lock its part %s; set HDF5_USE_FILE_LOCKING=FALSE",
                               piece.file);
    iw_h5 h5;
    iw_stored part = {.id = H5I_INVALID_HID};
    iw_status status = iw_h5_open(&h5, piece.file, in->options->ignore_locks, &in->arena, &in->busy, in->err);
    if (status == IW_OK) status = iw_stored_open(&part, &h5, piece.path, in->err);
    if (status == IW_OK) status = check_part(job, mapping, &target, &part, piece);
    iw_stored_close(&part);
    iw_h5_close(&h5);
    if (status != IW_OK) iw_error_prefix(in->err, "its part %s", piece.file);
    return status;
}

static iw_status check(survey *job, const char *path) {
    iw_input *in = job->in;
    char home[LONGEST_NAME];
    if (H5Fget_name(job->stored->id, home, sizeof home) < 0) return iw_h5_fail(in->err, "cannot be read");
    job->home = iw_text(in, "%s", home);
    iw_input_uses(in, home);
    if (!in->options->ignore_locks && strcmp(home, in->path) != 0 && iw_h5_has_writer(home)) {
        const iw_status status = iw_h5_refuse_busy(&in->busy, in->err);
        iw_error_prefix(in->err, "it needs %s", home);
        return status;
    }
    in->unlisted |= H5Pget_external_count(job->stored->creation) > 0;
    if (H5Pget_layout(job->stored->creation) != H5D_VIRTUAL) return IW_OK;
    iw_status status = job->depth < DEEPEST ? IW_OK : iw_refuse(in, "its sources refer to each other");
    size_t count = 0;
    (void)H5Pget_virtual_count(job->stored->creation, &count);
    job->all_boxes = job->view != NULL;
    for (size_t mapping = 0; mapping < count && status == IW_OK; mapping++)
        status = check_mapping(job, mapping, false);
    for (size_t mapping = 0; mapping < count && status == IW_OK && !job->all_boxes; mapping++)
        status = check_mapping(job, mapping, true);
    if (status != IW_OK) iw_error_prefix(in->err, "%s is a virtual dataset", path);
    return status;
}

iw_status iw_check_storage(iw_input *in, const iw_stored *stored, const char *path, const iw_view *view,
                           iw_box_source **joined) {
    survey job = {.in = in, .view = view, .stored = stored};
    const iw_status status = check(&job, path);
    *joined = NULL;
    if (status != IW_OK || !job.all_boxes) return status;
    int64_t samples[3];
    for (int axis = 0; axis < 3; axis++) samples[axis] = view->shape[view->dimension[axis]];
    double fill = 0, unmapped = (double)samples[0] * (double)samples[1] * (double)samples[2];
    (void)H5Pget_fill_value(stored->creation, H5T_NATIVE_DOUBLE, &fill);
    for (size_t i = 0; i < job.count; i++) unmapped -= (double)iw_box_count(&job.pieces[i].box);
    if (unmapped > 0)
        iw_input_notice(in, "%s is a virtual dataset whose parts leave out %.0f samples, which read as %g",
                        path, unmapped, fill);
    *joined =
        iw_box_source_mosaic(&in->arena, iw_h5_piece_reader_new(&in->arena, in->options->ignore_locks),
                             job.pieces, job.count, samples, iw_sample_type_is_wide(stored->type), fill);
    return *joined ? IW_OK : iw_fail_memory(in->err);
}
