/* openPMD in HDF5. */
#include "volume/input/open_dataset.h"
#include "volume/layouts/standards/openpmd.h"
#include "volume/source/refined_patch.h"

#include <string.h>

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

/* The same component on level 0, for a record such as E_lvl1; else one without a path. */
static iw_input_entry coarsest_of(iw_input *in, iw_input_entry entry) {
    const char *record = entry.detail, *level = strrchr(record, '_');
    if (!level || strncmp(level, "_lvl", strlen("_lvl")) != 0) return (iw_input_entry){0};
    const char *coarsest = iw_text(in, "%.*s", (int)(level - record), record);
    entry.path = iw_text(in, "%s%s", coarsest, entry.path + strlen(record));
    entry.detail = coarsest;
    return is_array(in, entry.path) ? entry : (iw_input_entry){0};
}

/* WarpX writes only the boxes of a refined level, and HDF5 gives zeros round them. */
static iw_status open_mesh(iw_input *in, const iw_input_entry *entry, iw_variable *variable) {
    const iw_input_entry coarsest = coarsest_of(in, *entry);
    iw_variable coarse = *variable;
    iw_status status = iw_openpmd_open(in, &CONTAINER, entry, variable);
    if (status != IW_OK || !coarsest.path) return status;
    status = iw_openpmd_open(in, &CONTAINER, &coarsest, &coarse);
    if (status != IW_OK) return status;
    variable->source = iw_box_source_refined_patch(&in->arena, variable->source, coarse.source);
    return variable->source ? IW_OK : iw_fail_memory(in->err);
}

const iw_layout iw_layout_openpmd = {.name = "openPMD",
                                     .evidence = "the root attribute openPMD",
                                     .step_groups = "/data/*",
                                     .recognise = recognise,
                                     .list = list,
                                     .open = open_mesh};
