/* Nyx's plot files as its converter writes them: cell data x, y, z that fill the size of /domain. */
#include "volume/input/open_dataset.h"

static bool recognise(iw_input *in) {
    return iw_h5_has(&in->h5, "/domain", "size") &&
           (iw_h5_is_group(&in->h5, "/native_fields") || iw_h5_is_group(&in->h5, "/derived_fields"));
}

static iw_status list(iw_input *in, iw_input_entries *entries) {
    iw_list_arrays(in, "/native_fields", (iw_input_entry){0}, entries);
    iw_list_arrays(in, "/derived_fields", (iw_input_entry){0}, entries);
    for (size_t i = 0; i < entries->count; i++) entries->at[i].name = entries->at[i].path;
    return IW_OK;
}

static iw_status open_cells(iw_input *in, const iw_input_entry *entry, iw_variable *variable) {
    iw_view view;
    const iw_status status = iw_dataset_open_as(in, &in->h5, entry->path, "xyz", 0, 0, &view, variable);
    if (status != IW_OK) return status;
    double size[3] = {0}, cells[3];
    const bool has_shape = iw_h5_vector(&in->h5, "/domain", "shape", 3, cells);
    bool fits = iw_h5_vector(&in->h5, "/domain", "size", 3, size);
    for (int axis = 0; axis < 3; axis++) {
        const double count = (double)variable->source->samples[axis];
        fits &= !has_shape || cells[axis] == count;
        iw_place_evenly(&variable->place, axis, 0, size[axis] / count, 0.5);
    }
    variable->place.reason = "the size of /domain; cell data";
    if (fits || in->options->has_spacing) return IW_OK;
    return iw_refuse(in, "%s does not fit the shape and size of /domain; give --spacing, and any --origin",
                     entry->path);
}

const iw_layout iw_layout_nyx = {.name = "Nyx",
                                 .evidence = "the groups /domain and /native_fields",
                                 .recognise = recognise,
                                 .list = list,
                                 .open = open_cells};
