/* MIT Photonic Bands: arrays over one cell of a lattice, whose vectors are the rows of a matrix.
 * The cell is centred on the origin. */
#include "volume/input/open_dataset.h"

#define VECTORS "/lattice vectors"

static bool recognise(iw_input *in) {
    double vectors[9];
    return iw_h5_vector(&in->h5, VECTORS, NULL, 9, vectors);
}

static iw_status list(iw_input *in, iw_input_entries *entries) {
    iw_list_arrays(in, "/", (iw_input_entry){0}, entries);
    return IW_OK;
}

static iw_status open_cell(iw_input *in, const iw_input_entry *entry, iw_variable *variable) {
    iw_view view;
    const iw_status status = iw_dataset_open_as(in, &in->h5, entry->path, "xyz", 0, 0, &view, variable);
    double vectors[9];
    if (status != IW_OK || !iw_h5_vector(&in->h5, VECTORS, NULL, 9, vectors)) return status;
    const iw_field_options *options = in->options;
    double copies[3] = {1, 1, 1};
    (void)iw_h5_vector(&in->h5, "/lattice copies", NULL, 3, copies);
    const bool resampled = iw_ends_with(entry->name, "-new");
    if ((resampled || copies[0] * copies[1] * copies[2] != 1) && !options->has_spacing)
        return iw_refuse(in,
                         "%s %s, so " VECTORS " do not span it; if its cell is rectangular, give --spacing",
                         entry->name,
                         resampled ? "was resampled by mpb-data, on a lattice that it does not record"
                                   : "holds several cells");
    iw_placement *place = &variable->place;
    for (int axis = 0; axis < 3; axis++) {
        const double count = (double)variable->source->samples[axis];
        for (int k = 0; k < 3; k++) {
            place->basis[axis][k] = vectors[3 * axis + k] / count;
            const double side = !options->has_spacing ? vectors[3 * axis + k]
                                : k == axis           ? count * options->spacing[k]
                                                      : 0;
            place->origin[k] -= side / 2;
        }
    }
    place->reason = "the rows of " VECTORS ", centred on the origin";
    return IW_OK;
}

const iw_layout iw_layout_mpb = {.name = "MPB",
                                 .evidence = "the dataset " VECTORS,
                                 .recognise = recognise,
                                 .list = list,
                                 .open = open_cell};
