/* Libraries that keep their meshes in HDF5. Read as plain files, their coordinates would pass for fields and
 * their fields would lose their places, so an array must be named by its path and placed by the options. */
#include "volume/layouts/generic/generic.h"

#define BY_PATH "name one array by its HDF5 path and place it with --spacing"

static bool recognise_silo(iw_input *in) {
    return iw_h5_is_group(&in->h5, "/.silo");
}

static iw_status list_silo(iw_input *in, iw_input_entries *entries) {
    (void)entries;
    return iw_refuse(in, "is a Silo file, whose meshes and variables are not read; " IW_SILO_TO_NPY
                         "; or " BY_PATH);
}

static bool recognise_cgns(iw_input *in) {
    return iw_h5_is_group(&in->h5, "/CGNSLibraryVersion");
}

static iw_status list_cgns(iw_input *in, iw_input_entries *entries) {
    (void)entries;
    return iw_refuse(
        in, "is a CGNS file, whose zones are not read; in ParaView save a structured zone as .vtm, or "
            "apply Resample To Image and save that as .vti; or " BY_PATH);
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
                                  .recognise = recognise_silo,
                                  .list = list_silo,
                                  .list_dataset = list_dataset};

const iw_layout iw_layout_cgns = {.name = "CGNS",
                                  .evidence = "the group /CGNSLibraryVersion",
                                  .recognise = recognise_cgns,
                                  .list = list_cgns,
                                  .list_dataset = list_dataset};
