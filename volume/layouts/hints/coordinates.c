#include "volume/layouts/hints/hints.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#define LISTS(a, A)                                                                                         \
    a " " A " " a "c " a "_coord " a "_coords " a "s " a "_grid " a "grid grid_" a " coord_" a " coords_" a \
      " " a "_axis " a "_centers " a "_edges"

const char *const IW_AXIS_LISTS[3] = {LISTS("x", "X"), LISTS("y", "Y"), LISTS("z", "Z")};

/* Rows, columns and the arrays of a sparse mesh count as 1-D. */
static void squeeze_list(iw_view *view) {
    int64_t longest = 1, long_ones = 0;
    for (int d = 0; d < view->rank; d++) {
        longest = iw_max(longest, view->shape[d]);
        long_ones += view->shape[d] != 1;
    }
    if (long_ones == 1 && longest > 1) *view = (iw_view){.rank = 1, .shape = {longest}};
}

const char *iw_hinted_array(iw_input *in, const char *path, const char *names, int rank, iw_view *view) {
    static const char *const folders[] = {"",      "grid/", "mesh/",   "coords/",     "coordinates/",
                                          "Grid/", "Mesh/", "Coords/", "Coordinates/"};
    for (const char *group = iw_above(in, path); group; group = iw_above(in, group))
        for (size_t f = 0; f < sizeof folders / sizeof *folders; f++) {
            const char *folder = iw_h5_join(&in->h5, group, folders[f]), *left = names;
            if (f > 0 && !iw_h5_is_group(&in->h5, folder)) continue;
            for (iw_word name; iw_next_word(&left, name);) {
                const char *list = iw_h5_join(&in->h5, folder, name);
                if (!iw_h5_shape(&in->h5, list, view) || iw_h5_scale_is_empty(&in->h5, list)) continue;
                squeeze_list(view);
                if (view->rank == rank) return list;
            }
        }
    return NULL;
}

static const char *find_list(iw_input *in, const char *path, const char *names, int64_t *count) {
    iw_view view = {0};
    const char *list = iw_hinted_array(in, path, names, 1, &view);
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

/* The steps of a 2-D run make an array of three dimensions too. */
static iw_status check_no_times(iw_input *in, const char *path, const iw_view *view) {
    int64_t count = 0;
    const char *times = view->rank == 3 ? find_list(in, path, IW_TIME_LISTS, &count) : NULL;
    if (!times || count < 2 || (count != view->shape[0] && count != view->shape[2])) return IW_OK;
    const char *name = NULL;
    (void)iw_hinted_step(in, path, &name);
    if (name != path) return IW_OK;
    return iw_refuse(
        in,
        "%s is as long as a dimension of %s, which then counts the steps of a 2-D run and has no "
        "surface; if all three are places, name them with --axes, such as zyx",
        times, path);
}

iw_status iw_hinted_axes(const iw_facts *facts, const iw_view *view, const char **letters) {
    iw_input *in = facts->in;
    const char *path = facts->path;
    if (!*letters || iw_is_set(in->options->axes)) return IW_OK;
    const char *named = view->rank == 3 ? iw_hinted_order(in, path) : NULL, *lists[3];
    if (named && strlen(named) != 3) named = NULL;
    if (named && strpbrk(named, "tc"))
        return iw_refuse(in,
                         "%s has the dimensions %s, which are not all places; if they are, name them with "
                         "--axes, such as zyx",
                         path, named);
    if (named) *letters = named;
    int64_t counts[3];
    const char *fitted =
        find_axes(in, path, lists, counts) ? iw_axes_that_fit(in, view, *letters, counts, 1) : NULL;
    if (!fitted && !named) fitted = iw_axes_by_counts(facts, view, *letters);
    if (fitted) *letters = fitted;
    const bool has_three_spacings = iw_facts_find_each(facts, "d?").count == 3;
    return fitted || named || has_three_spacings ? IW_OK : check_no_times(in, path, view);
}

static bool place_by_lists(iw_input *in, const char *path, const iw_view *view, iw_placement *place) {
    const char *lists[3];
    int64_t counts[3], samples[3];
    if (!find_axes(in, path, lists, counts)) return false;
    iw_placement listed = *place;
    for (int axis = 0; axis < 3; axis++) {
        samples[axis] = iw_view_length(view, axis);
        const iw_numbers values = iw_h5_numbers(&in->h5, lists[axis], NULL);
        if ((int64_t)values.count == samples[axis]) listed.nodes[axis] = values.at;
        if ((int64_t)values.count == samples[axis] + 1) listed.edges[axis] = values.at;
        if (!listed.nodes[axis] && !listed.edges[axis]) return false;
    }
    *place = listed;
    place->reason = iw_text(in, "the datasets %s, %s and %s", lists[0], lists[1], lists[2]);
    if (!iw_is_set(in->options->axes) &&
        (samples[0] == samples[1] || samples[1] == samples[2] || samples[0] == samples[2]))
        iw_input_notice(in, IW_GUESSED_AXES, path, view->dimension[0], view->dimension[2]);
    return true;
}

/* As coordinates are, and the positions of particles are not. */
static bool is_monotonic(iw_input *in, const char *list) {
    const iw_numbers values = iw_h5_numbers(&in->h5, list, NULL);
    for (size_t i = 2; i < values.count; i++)
        if (!((values.at[i] - values.at[i - 1]) * (values.at[1] - values.at[0]) > 0)) return false;
    return values.count > 1;
}

/* Whether a list x, y or z has its samples where they are placed anyway. */
static bool agrees(iw_input *in, const iw_fact *list, const iw_view *view, const iw_placement *place) {
    const int axis = tolower((unsigned char)list->word[0]) - 'x';
    if (axis < 0 || axis > 2 || list->word[1]) return false;
    const iw_numbers values = iw_h5_numbers(&in->h5, list->path, NULL);
    const double spacing = place->basis[axis][axis];
    for (size_t i = 0; i < values.count; i++)
        if (!(fabs((values.at[i] - place->origin[axis]) / spacing - (double)i) < 1e-3)) return false;
    return (int64_t)values.count == view->shape[view->dimension[axis]];
}

/* Lists that do not fit, lack a sibling, or have names that tell no axis or system. */
static iw_status refuse_lists(const iw_facts *facts, const iw_view *view, const iw_placement *place,
                              bool spaced) {
    iw_input *in = facts->in;
    const char *names = "x y z xc yc zc xcoord ycoord zcoord xcoords ycoords zcoords xs ys zs xgrid ygrid "
                        "zgrid gridx gridy gridz coordx coordy coordz coordsx coordsy coordsz xaxis yaxis "
                        "zaxis xcenters ycenters zcenters xedges yedges zedges xf yf zf xm ym zm xp yp zp x1 "
                        "x2 x3 x1v x2v x3v r radius theta phi lon lat longitude latitude depth height";
    for (size_t i = 0; i < facts->count; i++) {
        const iw_fact *fact = facts->at + i;
        iw_view list;
        if (fact->is_attribute || !iw_is_one_of(fact->word, names)) continue;
        const char *link = iw_h5_broken_link(&in->h5, fact->path);
        if (link)
            return iw_refuse(in, "%s; restore it, or place %s with --spacing and --origin", link,
                             facts->path);
        if (!iw_h5_shape(&in->h5, fact->path, &list)) continue;
        squeeze_list(&list);
        bool fits = false, is_near = false;
        for (int axis = 0; axis < 3; axis++) {
            const int64_t spare = list.shape[0] - iw_view_length(view, axis);
            fits |= spare == 0 || spare == 1;
            is_near |= spare <= 64 * iw_view_length(view, axis) && iw_is_one_of(fact->word, "x y z");
        }
        if (list.rank != 1 || !(fits || is_near) || !is_monotonic(in, fact->path)) continue;
        if (spaced && agrees(in, fact, view, place)) continue;
        if (spaced && (in->options->has_origin || iw_facts_find(facts, "origin", IW_SINGLE | IW_TRIPLE).name))
            continue;
        return iw_refuse(
            in,
            "%s looks like coordinates, but there are no three lists x, y and z that fit %s; attach "
            "dimension scales, or give --spacing and --origin, and any --axes and --coordinates",
            fact->path, facts->path);
    }
    return IW_OK;
}

/* Arrays of points that fit neither the dataset's samples nor its cells' corners, or lack a sibling. */
static iw_status refuse_points(iw_input *in, const char *path, const iw_view *view) {
    if (iw_is_one_of(iw_path_name(path), "x y z")) return IW_OK;
    for (int rank = 2; rank <= 3; rank++) {
        iw_view first, second;
        const char *points = iw_hinted_array(in, path, "x X lon longitude", rank, &first);
        if (!points || !iw_hinted_array(in, path, "y Y lat latitude", rank, &second) ||
            memcmp(first.shape, second.shape, sizeof first.shape) != 0 ||
            memcmp(first.shape, view->shape, sizeof first.shape) == 0)
            continue;
        return iw_refuse(
            in,
            "%s looks like coordinates, but has not the shape of %s; give --spacing and --origin, "
            "or describe the grid in XDMF",
            points, path);
    }
    return IW_OK;
}

iw_status iw_hinted_place(const iw_facts *facts, const iw_view *view, iw_placement *place) {
    if (place_by_lists(facts->in, facts->path, view, place)) return IW_OK;
    bool spaced = false;
    iw_status status = iw_place_by_facts(facts, view, place, &spaced);
    if (status != IW_OK || facts->in->options->has_spacing) return status;
    status = refuse_lists(facts, view, place, spaced);
    return status != IW_OK || spaced ? status : refuse_points(facts->in, facts->path, view);
}
