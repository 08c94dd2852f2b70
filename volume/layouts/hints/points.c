/* Arrays beside a dataset that give x, y and z for each of its samples, or for each line or plane of them. */
#include "volume/layouts/hints/hints.h"

#include "volume/blocks/stored_points.h"

#include <string.h>

typedef struct {
    const char *path;
    iw_view view;
} array;

/* Its dimensions run along the field's `axes`, in the field's order. Each has `spare` more samples, or one.
 */
static bool fits(array *own, const iw_view *field, unsigned axes, int64_t spare) {
    int next = 0;
    for (int d = 0; d < field->rank; d++) {
        const int axis = iw_view_axis(field, d);
        if (axis < 0) continue;
        own->view.dimension[axis] = axes >> axis & 1 ? next++ : -1;
        const int64_t length = axes >> axis & 1 ? own->view.shape[next - 1] : 1;
        if (length != 1 && length != field->shape[d] + spare) return false;
    }
    return true;
}

/* A map lies in the plane of the two coordinates that are maps. One alone has only its shape to go by. */
static bool all_fit(array arrays[3], const iw_view *field, int64_t spare) {
    unsigned maps = 0;
    for (int k = 0; k < 3; k++) maps |= (unsigned)(arrays[k].view.rank == 2) << k;
    for (int k = 0; k < 3; k++) {
        unsigned axes = arrays[k].view.rank == 1 ? 1u << k : arrays[k].view.rank > 2 ? 7 : maps;
        if (arrays[k].view.rank == 2 && __builtin_popcount(maps) != 2) {
            const unsigned one = 7 & ~(1u << (k + 1) % 3), other = 7 & ~(1u << (k + 2) % 3);
            const bool first = fits(arrays + k, field, one, spare);
            if (first == fits(arrays + k, field, other, spare)) return false;
            axes = first ? one : other;
        }
        if (!fits(arrays + k, field, axes, spare)) return false;
    }
    return true;
}

static bool find_apart(iw_input *in, const char *path, int most_rank, int least_rank, array arrays[3]) {
    for (int k = 0; k < 3; k++) {
        arrays[k].path = NULL;
        for (int rank = most_rank; rank >= least_rank && !arrays[k].path; rank--)
            arrays[k].path = iw_hinted_array(in, path, IW_AXIS_LISTS[k], rank, &arrays[k].view);
        if (!arrays[k].path || strcmp(arrays[k].path, path) == 0) return false;
    }
    return true;
}

static bool find_together(iw_input *in, const char *path, array arrays[3]) {
    arrays->path = iw_hinted_array(in, path, "points Points xyz XYZ coords coordinates", 4, &arrays->view);
    if (!arrays->path || arrays->view.shape[3] != 3 || strcmp(arrays->path, path) == 0) return false;
    for (int k = 1; k < 3; k++) {
        arrays[k] = arrays[0];
        arrays[k].view.fixed[3] = k;
    }
    return true;
}

/* Tries the field's order of axes and then, unless the options give it, the reverse. */
static bool find_fit(const iw_input *in, array arrays[3], iw_view *view, int64_t *spare) {
    iw_view tried = *view;
    for (int reversed = 0; reversed <= !iw_is_set(in->options->axes); reversed++) {
        for (*spare = 0; *spare < 2; ++*spare)
            if (all_fit(arrays, &tried, *spare)) return *view = tried, true;
        tried.dimension[0] = view->dimension[2];
        tried.dimension[2] = view->dimension[0];
    }
    return false;
}

/* Three lists say more than a mixture does. */
static bool find_points(iw_input *in, const char *path, array arrays[3], iw_view *view, int64_t *spare) {
    if (find_apart(in, path, 3, 3, arrays) && find_fit(in, arrays, view, spare)) return true;
    if (find_apart(in, path, 1, 1, arrays)) return false;
    return (find_apart(in, path, 3, 1, arrays) || find_together(in, path, arrays)) &&
           find_fit(in, arrays, view, spare);
}

static iw_status piece_of(iw_input *in, const array *own, iw_stored_piece *piece) {
    *piece = (iw_stored_piece){.file = in->path, .path = own->path, .view = own->view};
    iw_box_source *source = NULL;
    const iw_status status =
        own->view.rank < 3 ? iw_coordinate_open(in, &in->h5, own->path, &own->view, &source) : IW_OK;
    if (source) *piece = iw_piece_of_source(source, in->path, own->path);
    if (own->view.rank >= 3) piece->box = iw_view_box(&own->view);
    return status;
}

iw_status iw_hinted_points(iw_input *in, const char *path, iw_view *view, iw_placement *place, bool *found) {
    array arrays[3];
    int64_t spare = 0;
    *found = find_points(in, path, arrays, view, &spare);
    if (!*found) return IW_OK;
    iw_stored_piece points[3];
    int order[3];
    bool mixed = false;
    iw_status status = IW_OK;
    for (int k = 0; k < 3 && status == IW_OK; k++) {
        status = piece_of(in, arrays + k, points + k);
        mixed |= arrays[k].view.rank < 3;
    }
    if (status == IW_OK) status = iw_curvilinear_fit(in, points, place, order);
    if (status != IW_OK) return status;
    if (mixed && !iw_is_set(in->options->axes) && iw_view_length(view, 0) == iw_view_length(view, 2))
        iw_input_notice(in, IW_GUESSED_AXES, path, view->dimension[0], view->dimension[2]);
    const iw_view before = *view;
    for (int k = 0; k < 3; k++) view->dimension[k] = before.dimension[order[k]];
    for (int axis = 0; axis < 3 && spare; axis++) iw_place_cells(place, axis);
    return IW_OK;
}
