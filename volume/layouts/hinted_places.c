#include "volume/layouts/hints.h"

#include "volume/input/curvilinear.h"

#include <string.h>

const char *const IW_AXIS_LISTS[3] = {"x X xc x_coord x_coords", "y Y yc y_coord y_coords",
                                      "z Z zc z_coord z_coords"};

/* Rows, columns and the arrays of a sparse mesh count as 1-D. */
static void squeeze_list(iw_view *view) {
    int64_t longest = 1, long_ones = 0;
    for (int d = 0; d < view->rank; d++) {
        longest = iw_max(longest, view->shape[d]);
        long_ones += view->shape[d] != 1;
    }
    if (long_ones == 1 && longest > 1) *view = (iw_view){.rank = 1, .shape = {longest}};
}

/* The nearest dataset of that rank with one of the names: beside or above `path`, or in a group for
 * coordinates there.
 */
static const char *find_array(iw_input *in, const char *path, const char *names, int rank, iw_view *view) {
    static const char *const folders[] = {"",      "grid/", "mesh/",   "coords/",     "coordinates/",
                                          "Grid/", "Mesh/", "Coords/", "Coordinates/"};
    for (const char *group = iw_above(in, path); group; group = iw_above(in, group))
        for (size_t f = 0; f < sizeof folders / sizeof *folders; f++) {
            const char *folder = iw_h5_join(&in->h5, group, folders[f]), *left = names;
            if (f > 0 && !iw_h5_is_group(&in->h5, folder)) continue;
            for (iw_word name; iw_next_word(&left, name);) {
                const char *list = iw_h5_join(&in->h5, folder, name);
                if (!iw_h5_shape(&in->h5, list, view)) continue;
                squeeze_list(view);
                if (view->rank == rank) return list;
            }
        }
    return NULL;
}

static const char *find_list(iw_input *in, const char *path, const char *names, int64_t *count) {
    iw_view view = {0};
    const char *list = find_array(in, path, names, 1, &view);
    *count = view.shape[0];
    return list;
}

iw_numbers iw_hinted_list(iw_input *in, const char *path, const char *names, int64_t count) {
    int64_t length = 0;
    const char *list = find_list(in, path, names, &length);
    return list && length == count ? iw_h5_numbers(&in->h5, list, NULL) : (iw_numbers){0};
}

static bool find_axes(iw_input *in, const char *path, const char *lists[3], int64_t counts[3]) {
    for (int axis = 0; axis < 3; axis++)
        if (!(lists[axis] = find_list(in, path, IW_AXIS_LISTS[axis], counts + axis))) return false;
    return true;
}

const char *iw_hinted_axes(iw_input *in, const char *path, const iw_view *view, const char *letters) {
    static const char *const orders[] = {"zyx", "xyz", "yxz", "zxy", "xzy", "yzx"};
    const char *lists[3];
    int64_t counts[3];
    if (!letters || !find_axes(in, path, lists, counts)) return letters;
    for (size_t i = 0; i < 2 * sizeof orders / sizeof *orders; i++) {
        char tried[IW_MOST_RANK + 1] = "";
        const char *order = orders[i / 2];
        bool fits = true;
        for (int d = 0; d < view->rank; d++) {
            tried[d] = *(letters[d] == '-' ? letters + d : order++);
            for (int axis = 0; axis < 3; axis++)
                fits &= tried[d] != "xyz"[axis] || counts[axis] == view->shape[d] + (int64_t)(i % 2);
        }
        if (fits) return iw_text(in, "%s", tried);
    }
    return letters;
}

iw_status iw_hinted_points(iw_input *in, const char *path, iw_view *view, iw_placement *place, bool *found) {
    iw_h5_piece points[3];
    *found = false;
    for (int k = 0; k < 3; k++) {
        iw_h5_piece *piece = points + k;
        *piece = (iw_h5_piece){.file = in->path};
        piece->path = find_array(in, path, IW_AXIS_LISTS[k], 3, &piece->view);
        if (!piece->path || strcmp(piece->path, path) == 0) return IW_OK;
        for (int axis = 0; axis < 3; axis++) {
            const int *dimension = view->dimension;
            const int own =
                (dimension[axis] > dimension[(axis + 1) % 3]) + (dimension[axis] > dimension[(axis + 2) % 3]);
            piece->view.dimension[axis] = own;
            piece->box.high[axis] = piece->view.shape[own];
            if (piece->box.high[axis] != view->shape[dimension[axis]]) return IW_OK;
        }
    }
    int order[3];
    const iw_status status = iw_curvilinear_fit(in, points, place, order);
    const iw_view before = *view;
    for (int k = 0; k < 3 && status == IW_OK; k++) view->dimension[k] = before.dimension[order[k]];
    *found = true;
    return status;
}

static bool place_by_lists(iw_input *in, const char *path, const iw_view *view, iw_placement *place) {
    const char *lists[3];
    int64_t counts[3], samples[3];
    if (!find_axes(in, path, lists, counts)) return false;
    iw_placement listed = *place;
    for (int axis = 0; axis < 3; axis++) {
        samples[axis] = view->shape[view->dimension[axis]];
        const iw_numbers values = iw_h5_numbers(&in->h5, lists[axis], NULL);
        if ((int64_t)values.count == samples[axis]) listed.nodes[axis] = values.at;
        if ((int64_t)values.count == samples[axis] + 1) listed.edges[axis] = values.at;
        if (listed.nodes[axis] || listed.edges[axis]) continue;
        if (!in->options->has_spacing)
            iw_input_notice(
                in, "%s does not fit %s, so that is placed by index; see --axes, --origin and --spacing",
                lists[axis], path);
        return false;
    }
    *place = listed;
    place->reason = iw_text(in, "the datasets %s, %s and %s", lists[0], lists[1], lists[2]);
    if (!iw_is_set(in->options->axes) &&
        (samples[0] == samples[1] || samples[1] == samples[2] || samples[0] == samples[2]))
        iw_input_notice(in,
                        "nothing names the dimensions of %s, so x is taken to be dimension %d and z "
                        "dimension %d; --axes says otherwise",
                        path, view->dimension[0], view->dimension[2]);
    return true;
}

/* An attribute of one or three numbers on the dataset or above it. Returns its name, or null. */
static const char *find_triple(iw_input *in, const char *path, const char *names, double triple[3]) {
    for (const char *object = path; object; object = iw_above(in, object)) {
        const char *left = names;
        for (iw_word name; iw_next_word(&left, name);) {
            if (iw_h5_vector(&in->h5, object, name, 1, triple))
                triple[1] = triple[2] = triple[0];
            else if (!iw_h5_vector(&in->h5, object, name, 3, triple))
                continue;
            return iw_text(in, "%s", name);
        }
    }
    return NULL;
}

/* Three different numbers in a row could run x, y, z or follow the array's shape. */
static iw_status take_triple(iw_input *in, const char *name, const char *option, const iw_view *view,
                             const double triple[3]) {
    const bool follows_shape =
        view->dimension[0] < view->dimension[1] && view->dimension[1] < view->dimension[2];
    const bool is_reversed =
        view->dimension[0] > view->dimension[1] && view->dimension[1] > view->dimension[2];
    if (follows_shape || (triple[0] == triple[2] && (is_reversed || triple[0] == triple[1]))) return IW_OK;
    return iw_refuse(
        in,
        "the attribute `%s` could run x, y, z or z, y, x; settle it with %s %.15g,%.15g,%.15g or %s "
        "%.15g,%.15g,%.15g",
        name, option, triple[0], triple[1], triple[2], option, triple[2], triple[1], triple[0]);
}

/* An attribute for each axis. Returns how many there are, and sets `triple` if that is all three. */
static int find_each(iw_input *in, const char *path, const char *const names[3], double triple[3]) {
    double parts[3][3];
    int count = 0;
    for (int axis = 0; axis < 3; axis++) count += find_triple(in, path, names[axis], parts[axis]) != NULL;
    for (int axis = 0; axis < 3 && count == 3; axis++) triple[axis] = parts[axis][0];
    return count;
}

/* Both set `*source` to the attributes that they took, if any. */
static iw_status find_spacing(iw_input *in, const char *path, const iw_view *view, double spacing[3],
                              const char **source) {
    const int count = find_each(in, path, (const char *const[]){"dx", "dy", "dz"}, spacing);
    double reversed[3];
    *source = count == 3 ? "dx, dy, dz" : find_triple(in, path, "element_size_um", reversed);
    for (int axis = 0; axis < 3 && *source && count < 3; axis++) spacing[axis] = reversed[2 - axis];
    if (*source) return IW_OK;
    *source = find_triple(in, path, "spacing Spacing grid_spacing voxel_size", spacing);
    if (!*source && count == 2)
        return iw_refuse(in, "only two of the attributes dx, dy and dz are there; give --spacing");
    if (!*source) *source = find_triple(in, path, "dx", spacing);
    return *source ? take_triple(in, *source, "--spacing", view, spacing) : IW_OK;
}

static iw_status find_origin(iw_input *in, const char *path, const iw_view *view, double origin[3],
                             const char **source) {
    *source = find_triple(in, path, "origin Origin", origin);
    if (*source) return take_triple(in, *source, "--origin", view, origin);
    /* These may as well be a corner of the domain or the centre of something in it, so they are only shown.
     */
    static const char *const names[3] = {"x0 xmin x_min", "y0 ymin y_min", "z0 zmin z_min"};
    double low[3];
    if (find_each(in, path, names, low) == 3 && (low[0] != 0 || low[1] != 0 || low[2] != 0))
        iw_input_notice(in,
                        "the grid starts at 0; if the attribute %s and its siblings place it, pass --origin "
                        "%.15g,%.15g,%.15g, and any --spacing and --centering",
                        find_triple(in, path, names[0], (double[3]){0}), low[0], low[1], low[2]);
    return IW_OK;
}

/* Nyx gives the size of its domain, and nothing about the axes. */
static void note_domain(iw_input *in, const iw_view *view, iw_placement *place) {
    double size[3];
    if (!iw_h5_vector(&in->h5, "/domain", "size", 3, size)) return;
    place->reason = "by index: /domain gives a size, but names no axes";
    if (!in->options->has_spacing)
        iw_input_notice(
            in,
            "/domain gives a size but names no axes, so the grid is placed by index; if the array runs x, "
            "y, z, pass --axes xyz --spacing %.15g,%.15g,%.15g --centering cell, and any --origin",
            size[0] / (double)view->shape[view->rank - 3], size[1] / (double)view->shape[view->rank - 2],
            size[2] / (double)view->shape[view->rank - 1]);
}

/* Lists of other names may be coordinates too, but of which axis or system cannot be told. */
static void note_lists(iw_input *in, const char *path, const iw_view *view) {
    const char *left = "x y z X Y Z x1 x2 x3 r R radius theta phi lon lat longitude latitude";
    for (iw_word name; iw_next_word(&left, name);) {
        int64_t count = 0;
        const char *list = find_list(in, path, name, &count);
        for (int axis = 0; axis < 3 && list; axis++) {
            const int64_t spare = count - view->shape[view->dimension[axis]];
            if (spare != 0 && spare != 1) continue;
            iw_input_notice(
                in,
                "%s may hold coordinates, but %s is placed by index, as there are no lists x, y and z; "
                "attach dimension scales, or see --origin, --spacing and --coordinates",
                list, path);
            return;
        }
    }
}

iw_status iw_hinted_place(iw_input *in, const char *path, const iw_view *view, iw_placement *place) {
    if (place_by_lists(in, path, view, place)) return IW_OK;
    double spacing[3] = {1, 1, 1}, origin[3] = {0};
    const char *spaced = NULL, *moved = NULL;
    iw_status status = in->options->has_spacing ? IW_OK : find_spacing(in, path, view, spacing, &spaced);
    if (status == IW_OK && !in->options->has_origin) status = find_origin(in, path, view, origin, &moved);
    for (int axis = 0; axis < 3; axis++) iw_place_evenly(place, axis, origin[axis], spacing[axis], 0);
    if (spaced || moved)
        place->reason = iw_text(in, "the attributes %s%s%s", spaced ? spaced : "",
                                spaced && moved ? ", " : "", moved ? moved : "");
    else
        note_domain(in, view, place);
    if (!spaced && !in->options->has_spacing && !in->notice[0]) note_lists(in, path, view);
    return status;
}
