#include "volume/blocks/stored_points.h"

#include "volume/blocks/hierarchy.h"
#include "volume/input/listing_cache.h"
#include "volume/input/open_dataset.h"
#include "volume/source/boundaries.h"

/* A piece, for a reader that holds the lock. */
typedef struct {
    iw_box_source source;
    iw_piece_reader *reader;
    const iw_stored_piece *piece;
} locked;

static iw_status read_locked(iw_box_source *source, const iw_request *request, iw_error *err) {
    const locked *self = (const locked *)source;
    return iw_piece_read_locked(self->reader, self->piece, request, err);
}

/* They would read as zeros, and need not even fold the grid. */
static iw_status require_written(iw_input *in, const iw_coverage *coverage, const char *path) {
    if (!coverage->unwritten || in->options->unwritten == IW_UNWRITTEN_FILL) return IW_OK;
    return iw_refuse(
        in, "some of the coordinates %s were never written; --unwritten fill takes them as they read", path);
}

static iw_status place_pieces(iw_input *in, const iw_stored_piece points[3], bool trusted,
                              iw_placement *place, int order[3]) {
    locked pieces[3];
    iw_coverage coverages[3] = {0};
    iw_point_arrays arrays = {.name = points->path, .trusted = trusted};
    for (int k = 0; k < 3; k++) {
        iw_piece_reader *reader = iw_piece_reader_new(&in->arena, in->options->ignore_locks);
        if (!reader) return iw_fail_memory(in->err);
        pieces[k] = (locked){iw_box_source_of(read_locked, points[k].box.high, true, 0), reader, points + k};
        const iw_status status =
            trusted ? IW_OK : iw_piece_coverage_locked(reader, points + k, &coverages[k], in->err);
        if (status != IW_OK) return status;
        arrays.at[k] = &pieces[k].source;
        for (int axis = 0; axis < 3; axis++)
            arrays.size[axis] = iw_max(arrays.size[axis], points[k].box.high[axis]);
    }
    iw_status status = iw_points_place(in, &arrays, place, order);
    for (int k = 0; k < 3 && status == IW_OK && place->points; k++) {
        iw_stored_piece *lasting = NULL;
        iw_variable coordinate = {0};
        if (!IW_ARENA_NEW(&in->arena, lasting, 1)) return iw_fail_memory(in->err);
        *lasting = points[k];
        status = require_written(in, &coverages[k], lasting->path);
        if (status == IW_OK) status = iw_pieces_join(in, lasting, 1, lasting->box.high, &coordinate);
        place->points->at[k].source = coordinate.source;
    }
    return status;
}

/* Null unless all three are datasets, which can be told apart by where they are. */
static const char *key_of(iw_input *in, const iw_stored_piece points[3]) {
    const char *key = "simple";
    for (const iw_stored_piece *piece = points; piece < points + 3; piece++) {
        if (piece->source) return NULL;
        key = iw_text(in, "%s %s:%s %lld", key, piece->file, piece->path, (long long)piece->start);
        for (int d = 0; d < piece->view.rank; d++)
            key = iw_text(in, "%s %lld", key, (long long)piece->view.fixed[d]);
        for (int axis = 0; axis < 3; axis++)
            key = iw_text(in, "%s %lld %lld", key, (long long)piece->skip[axis],
                          (long long)piece->box.high[axis]);
    }
    return key;
}

/* Proving a grid simple reads all its points, so it is done once for all the fields and steps of a file. */
iw_status iw_curvilinear_fit(iw_input *in, const iw_stored_piece points[3], iw_placement *place,
                             int order[3]) {
    const char *key = key_of(in, points);
    iw_input *lister = iw_listing_enter(in);
    void **proven = key ? iw_input_note(lister, iw_text(lister, "%s", key)) : NULL;
    iw_listing_leave(in);
    const iw_status status = place_pieces(in, points, proven && *proven, place, order);
    if (proven && status == IW_OK && !place->points && !in->options->has_spacing) *proven = proven;
    return status;
}

iw_status iw_simple_fit(iw_input *in, const iw_stored_piece points[3], iw_placement *place, int order[3]) {
    const iw_status status = place_pieces(in, points, true, place, order);
    if (status != IW_OK || !place->points) return status;
    return iw_refuse(in,
                     "the points in %s form a grid that is not rectilinear, skewed, cylindrical or "
                     "spherical; --spacing 1,1,1 places it by index",
                     points->path);
}

void iw_piece_reorder(iw_stored_piece *piece, const int order[3]) {
    const iw_stored_piece before = *piece;
    for (int k = 0; k < 3; k++) {
        piece->view.dimension[k] = before.view.dimension[order[k]];
        piece->skip[k] = before.skip[order[k]];
        piece->box.low[k] = before.box.low[order[k]];
        piece->box.high[k] = before.box.high[order[k]];
    }
}

static iw_status read_whole(iw_input *in, const iw_h5 *h5, const char *path, const iw_view *view,
                            iw_box_source **source) {
    iw_h5_dataset *stored = iw_h5_dataset_new(&in->arena);
    iw_storage storage = {.dataset = stored};
    iw_status status = stored ? iw_h5_dataset_open(stored, h5, path, in->err) : iw_fail_memory(in->err);
    if (status == IW_OK) status = iw_read_value_rules(in, h5, path, &storage);
    if (status != IW_OK) return status;
    const iw_numbers values = iw_h5_numbers(h5, path, NULL);
    if (values.count == 0) return iw_refuse(in, "the coordinates %s are empty or cannot be read", path);
    int64_t samples[3] = {1, 1, 1}, strides[3] = {0}, first = 0, stride = 1;
    for (int d = view->rank - 1; d >= 0; stride *= view->shape[d--]) {
        const int axis = iw_view_axis(view, d);
        if (axis < 0) first += view->fixed[d] * stride;
        if (axis >= 0) samples[axis] = view->shape[d];
        if (axis >= 0) strides[axis] = stride;
    }
    *source = iw_box_source_unpacked(&in->arena,
                                     iw_box_source_values(&in->arena, values.at + first, samples, strides),
                                     &storage.rules, storage.wrap);
    return *source ? IW_OK : iw_fail_memory(in->err);
}

/* Other dimensions stand in for the axes that it lacks, and a window holds them at their index. */
iw_status iw_coordinate_open(iw_input *in, const iw_h5 *h5, const char *path, const iw_view *view,
                             iw_box_source **source) {
    if (view->rank < 3) return read_whole(in, h5, path, view, source);
    iw_view whole = *view;
    int64_t skip[3] = {0}, samples[3] = {1, 1, 1};
    for (int axis = 0, spare = 0; axis < 3; axis++) {
        if (view->dimension[axis] >= 0) {
            samples[axis] = iw_view_length(view, axis);
            continue;
        }
        while (iw_view_axis(&whole, spare) >= 0) spare++;
        whole.dimension[axis] = spare;
        skip[axis] = whole.fixed[spare];
        whole.fixed[spare] = 0;
    }
    iw_variable variable = {0};
    iw_status status = iw_dataset_open(in, h5, path, &whole, &variable);
    if (status != IW_OK) return status;
    const iw_box box = {{skip[0], skip[1], skip[2]},
                        {skip[0] + samples[0], skip[1] + samples[1], skip[2] + samples[2]}};
    const iw_region region = iw_region_of_view(variable.storage.dataset, &whole, &box);
    iw_coverage coverage = {0};
    status = iw_holes_coverage(variable.storage.dataset, &region, &coverage, in->err);
    if (status == IW_OK) status = require_written(in, &coverage, path);
    if (status != IW_OK) return status;
    *source = iw_box_source_window(&in->arena, variable.source, skip, samples);
    return *source ? IW_OK : iw_fail_memory(in->err);
}
