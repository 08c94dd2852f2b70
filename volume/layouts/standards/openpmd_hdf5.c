/* openPMD in HDF5. */
#include "volume/input/open_dataset.h"
#include "volume/layouts/standards/openpmd.h"

static bool recognise(iw_input *in) {
    return iw_h5_has(&in->h5, "/", "openPMD");
}

static iw_strings children(iw_input *in, const char *group) {
    return iw_h5_children(&in->h5, group);
}

static bool is_array(iw_input *in, const char *path) {
    return iw_h5_is_dataset(&in->h5, path);
}

static bool has(iw_input *in, const char *path, const char *attribute) {
    return iw_h5_has(&in->h5, path, attribute);
}

static iw_numbers numbers(iw_input *in, const char *path, const char *attribute) {
    return iw_h5_numbers(&in->h5, path, attribute);
}

static iw_strings strings(iw_input *in, const char *path, const char *attribute) {
    return iw_h5_strings(&in->h5, path, attribute);
}

static iw_status open_array(iw_input *in, const char *path, const char *letters, iw_view *view,
                            iw_variable *variable) {
    return iw_dataset_open_as(in, &in->h5, path, letters, 0, 0, view, variable);
}

static const iw_openpmd_container CONTAINER = {children, is_array, has, numbers, strings, open_array};

static iw_status list(iw_input *in, iw_input_entries *entries) {
    return iw_openpmd_list(in, &CONTAINER, entries);
}

static iw_status open_mesh(iw_input *in, const iw_input_entry *entry, iw_variable *variable) {
    return iw_openpmd_open(in, &CONTAINER, entry, variable);
}

const iw_layout iw_layout_openpmd = {.name = "openPMD",
                                     .evidence = "the root attribute openPMD",
                                     .step_groups = "/data/*",
                                     .recognise = recognise,
                                     .list = list,
                                     .open = open_mesh};
