/* VTKHDF image data: arrays [step,] z, y, x [, component] under /VTKHDF/PointData and CellData. */
#include "volume/input/open_dataset.h"
#include "volume/layouts/standards/blanking.h"

#include <math.h>
#include <string.h>

#define ROOT "/VTKHDF"

static const char *const KINDS[2] = {"PointData", "CellData"};

static bool recognise(iw_input *in) {
    return iw_h5_is_group(&in->h5, ROOT);
}

/* Null if the array does not fit the extent. An array may stay the same through a series, with no steps. */
static const char *letters_of(iw_input *in, const iw_view *view, bool cells) {
    double extent[6];
    if (!iw_h5_vector(&in->h5, ROOT, "WholeExtent", 6, extent)) return NULL;
    const bool has_steps = iw_h5_is_group(&in->h5, ROOT "/Steps");
    for (int first = has_steps; first >= 0; first--) {
        bool fits = view->rank == first + 3 || view->rank == first + 4;
        for (int axis = 0; axis < 3 && fits; axis++)
            fits = (double)view->shape[first + 2 - axis] ==
                   fmax(extent[2 * axis + 1] - extent[2 * axis] + !cells, 1);
        if (fits) return iw_text(in, "%.*s", view->rank, first ? "tzyxc" : "zyxc");
    }
    return NULL;
}

/* An entry's part is twice its place among the file's steps, and 1 more for cell data. */
static iw_status list_array(iw_input *in, bool cells, const char *name, iw_input_entries *entries) {
    const iw_h5 *h5 = &in->h5;
    const char *kind = KINDS[cells];
    iw_input_entry entry = {.name = name, .path = iw_text(in, ROOT "/%s/%s", kind, name), .part = cells};
    if (iw_h5_is_dataset(h5, iw_text(in, ROOT "/%s/%s", KINDS[!cells], name))) entry.name = entry.path;
    iw_view view;
    if (!iw_h5_shape(h5, entry.path, &view)) return IW_OK;
    const char *letters = letters_of(in, &view, cells);
    entry.detail = letters;
    entry.components = letters && strchr(letters, 'c') ? view.shape[view.rank - 1] : 1;
    const bool has_steps = letters && letters[0] == 't';
    const iw_status status = iw_check_counts(in, entry.path, has_steps ? view.shape[0] : 1, entry.components);
    if (status != IW_OK) return status;
    if (!has_steps) {
        entry.step = iw_step_of(NAN, iw_h5_number(h5, ROOT "/FieldData/TimeValue", NULL, NAN));
        iw_input_add(in, entries, entry);
        return IW_OK;
    }
    const iw_numbers times = iw_h5_numbers(h5, ROOT "/Steps/Values", NULL);
    const iw_numbers slices = iw_h5_numbers(h5, iw_text(in, ROOT "/Steps/%sOffsets/%s", kind, name), NULL);
    /* A writer may have made room for more steps than it wrote. */
    const double written = iw_h5_number(h5, ROOT "/Steps", "NSteps", INFINITY);
    const size_t count = slices.count ? slices.count : (size_t)view.shape[0];
    for (size_t i = 0; i < count && (double)i < written && !in->arena.failed; i++) {
        entry.slice = slices.count ? iw_whole(slices.at[i]) : (int64_t)i;
        entry.part = 2 * (int64_t)i + cells;
        entry.step = iw_step_of(NAN, i < times.count ? times.at[i] : NAN);
        iw_input_add(in, entries, entry);
    }
    return IW_OK;
}

static iw_status list(iw_input *in, iw_input_entries *entries) {
    const char *type = iw_h5_string(&in->h5, ROOT, "Type");
    if (type[0] ? strcmp(type, "ImageData") != 0 : !iw_h5_has(&in->h5, ROOT, "WholeExtent"))
        return iw_refuse(in, "is VTKHDF %s, but only ImageData is a volume; resample it to an image first",
                         type[0] ? type : "of no image");
    iw_status status = IW_OK;
    for (int cells = 0; cells < 2; cells++) {
        const iw_strings names = iw_h5_children(&in->h5, iw_h5_join(&in->h5, ROOT, KINDS[cells]));
        for (size_t i = 0; i < names.count && status == IW_OK; i++)
            status = list_array(in, cells, names.at[i], entries);
    }
    return status;
}

static iw_status blank(iw_input *in, bool cells, const char *name, size_t step, iw_variable *variable) {
    const char *kind = KINDS[cells], *path = iw_text(in, ROOT "/%s/%s", kind, name);
    iw_view view;
    if (!iw_h5_shape(&in->h5, path, &view)) return IW_OK;
    const char *letters = letters_of(in, &view, cells);
    if (!letters) return iw_refuse(in, "%s does not fill the WholeExtent", path);
    const iw_numbers slices =
        iw_h5_numbers(&in->h5, iw_text(in, ROOT "/Steps/%sOffsets/%s", kind, name), NULL);
    iw_variable ghosts = {0};
    const int64_t slice = step < slices.count ? iw_whole(slices.at[step]) : (int64_t)step;
    const iw_status status = iw_dataset_open_as(in, &in->h5, path, letters, slice, 0, &view, &ghosts);
    return status == IW_OK
               ? iw_blank(in, variable, name, &ghosts, cells ? IW_FLAGS_OF_CELLS : IW_FLAGS_OF_POINTS)
               : status;
}

static iw_status open_image(iw_input *in, const iw_input_entry *entry, iw_variable *variable) {
    const iw_h5 *h5 = &in->h5;
    if (!entry->detail)
        return iw_refuse(in, "%s does not fill a 3-D WholeExtent; a 2-D image has no surface", entry->path);
    double extent[6] = {0}, spacing[3] = {1, 1, 1}, direction[9] = {1, 0, 0, 0, 1, 0, 0, 0, 1};
    iw_placement *place = &variable->place;
    (void)iw_h5_vector(h5, ROOT, "WholeExtent", 6, extent);
    iw_status status = iw_place_attribute(in, ROOT, "Origin", 3, place->origin);
    if (status == IW_OK) status = iw_place_attribute(in, ROOT, "Spacing", 3, spacing);
    if (status == IW_OK) status = iw_place_attribute(in, ROOT, "Direction", 9, direction);
    if (status != IW_OK) return status;
    const bool cells = entry->part % 2;
    for (size_t axis = 0; axis < 3; axis++) {
        place->offset[axis] = cells ? 0.5 : 0;
        for (size_t k = 0; k < 3; k++) {
            place->basis[axis][k] = direction[3 * k + axis] * spacing[axis];
            place->origin[k] += extent[2 * axis] * place->basis[axis][k];
        }
    }
    place->reason = iw_text(in, "WholeExtent, Origin, Spacing and Direction of " ROOT "; %s data",
                            cells ? "cell" : "point");
    iw_view view;
    status = iw_dataset_open_as(in, h5, entry->path, entry->detail, entry->slice, variable->component, &view,
                                variable);
    if (iw_is_blanking(iw_path_name(entry->path))) return status;
    for (int n = 0; n < 2 * IW_BLANKING_ARRAYS && status == IW_OK; n++)
        status = blank(in, n % 2, IW_BLANKING_NAMES[n / 2], (size_t)entry->part / 2, variable);
    return status;
}

const iw_layout iw_layout_vtkhdf = {.name = "VTKHDF",
                                    .evidence = "the group /VTKHDF",
                                    .recognise = recognise,
                                    .list = list,
                                    .open = open_image};
