/* MIT Photonic Bands: arrays over one cell of a lattice, whose vectors are the rows of a matrix. */
#include "volume/input/dataset.h"
#include "volume/layouts/layouts.h"

#define VECTORS "/lattice vectors"

static bool recognise(iw_input *in) {
    double vectors[9];
    return iw_h5_vector(&in->h5, VECTORS, NULL, 9, vectors);
}

static iw_status list(iw_input *in, iw_input_entries *entries) {
    iw_list_arrays(in, "/", (iw_input_entry){0}, entries);
    return IW_OK;
}

static iw_status open_cell(iw_input *in, const iw_input_entry *entry, int64_t component,
                           iw_variable *variable) {
    iw_view view;
    const iw_status status =
        iw_dataset_open_as(in, &in->h5, entry->path, "xyz", 0, component, &view, variable);
    double vectors[9];
    if (status != IW_OK || !iw_h5_vector(&in->h5, VECTORS, NULL, 9, vectors)) return status;
    for (int axis = 0; axis < 3; axis++)
        for (int k = 0; k < 3; k++)
            variable->place.basis[axis][k] = vectors[3 * axis + k] / (double)variable->source->samples[axis];
    variable->place.reason = "the rows of " VECTORS ", from the origin; --periodic xyz completes the cell";
    return IW_OK;
}

const iw_layout iw_layout_mpb = {.name = "MPB",
                                 .evidence = "the dataset " VECTORS,
                                 .recognise = recognise,
                                 .list = list,
                                 .open = open_cell};
