/* Cholla: cell data x, y, z at the root, whose attributes describe the whole domain and this rank's part. */
#include "volume/input/open_dataset.h"

#include <math.h>

static bool recognise(iw_input *in) {
    const char *marks = "n_step dims bounds domain";
    for (iw_word name; iw_next_word(&marks, name);)
        if (!iw_h5_has(&in->h5, "/", name)) return false;
    return true;
}

static iw_status list(iw_input *in, iw_input_entries *entries) {
    const iw_step step =
        iw_step_of(iw_h5_number(&in->h5, "/", "n_step", NAN), iw_h5_number(&in->h5, "/", "t", NAN));
    iw_list_arrays(in, "/", (iw_input_entry){.step = step}, entries);
    return IW_OK;
}

static iw_status open_cells(iw_input *in, const iw_input_entry *entry, iw_variable *variable) {
    const iw_h5 *h5 = &in->h5;
    double cells[3], low[3], size[3], own[3], first[3] = {0};
    if (!iw_h5_vector(h5, "/", "dims", 3, cells) || !iw_h5_vector(h5, "/", "bounds", 3, low) ||
        !iw_h5_vector(h5, "/", "domain", 3, size))
        return iw_refuse(in, "its attributes dims, bounds and domain do not hold three numbers each");
    iw_view view;
    const iw_status status = iw_dataset_open_as(in, h5, entry->path, "xyz", 0, 0, &view, variable);
    if (status != IW_OK) return status;
    const bool has_ranks =
        iw_h5_vector(h5, "/", "dims_local", 3, own) && iw_h5_vector(h5, "/", "offset", 3, first);
    for (int axis = 0; axis < 3; axis++) {
        const double spare = (double)variable->source->samples[axis] - (has_ranks ? own : cells)[axis];
        const double spacing = size[axis] / cells[axis];
        if (spare != 0 && spare != 1 && !in->options->has_spacing)
            return iw_refuse(in,
                             "%s does not fit the attribute %s; see --axes, or give --spacing and --origin",
                             entry->path, has_ranks ? "dims_local" : "dims");
        /* Magnetic fields lie on the faces. */
        iw_place_evenly(&variable->place, axis, low[axis] + first[axis] * spacing, spacing,
                        spare == 1 ? 0 : 0.5);
        if (has_ranks && own[axis] != cells[axis])
            iw_input_notice(in, "a file holds one rank's part of the domain; concatenate the parts for a "
                                "surface without gaps between them");
    }
    variable->place.reason = has_ranks ? "the attributes bounds, domain, dims and offset; cell data"
                                       : "the attributes bounds, domain and dims; cell data";
    return IW_OK;
}

const iw_layout iw_layout_cholla = {.name = "Cholla",
                                    .evidence = "the root attributes n_step, dims, bounds and domain",
                                    .recognise = recognise,
                                    .list = list,
                                    .open = open_cells};
