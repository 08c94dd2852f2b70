/* Silo over HDF5 numbers its arrays in /.silo, be they coordinates or variables. Its meshes are refused. */
#include "volume/layouts/generic/generic.h"

static bool recognise(iw_input *in) {
    return iw_h5_is_group(&in->h5, "/.silo");
}

static iw_status list(iw_input *in, iw_input_entries *entries) {
    (void)entries;
    return iw_refuse(in,
                     "is a Silo file, whose meshes and variables are not read; export it as VTKHDF or XDMF, "
                     "or name one array by its HDF5 path and place it with --spacing");
}

static iw_status list_dataset(iw_input *in, const char *path, iw_input_entries *entries) {
    const iw_status status =
        in->options->has_spacing ? iw_layout_plain.list_dataset(in, path, entries) : IW_OK;
    for (size_t i = 0; i < entries->count; i++) {
        entries->at[i].name = entries->at[i].path;
        entries->at[i].step = (iw_step){0};
    }
    return status;
}

const iw_layout iw_layout_silo = {.name = "Silo",
                                  .evidence = "the group /.silo",
                                  .recognise = recognise,
                                  .list = list,
                                  .list_dataset = list_dataset};
