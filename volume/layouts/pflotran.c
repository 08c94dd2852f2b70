/* PFLOTRAN on a structured grid: cell data x, y, z in a group for each time. */
#include "volume/input/dataset.h"
#include "volume/layouts/layouts.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char *const edges_at[3] = {"/Coordinates/X [m]", "/Coordinates/Y [m]", "/Coordinates/Z [m]"};

static bool recognise(iw_input *in) {
    return iw_h5_is_dataset(&in->h5, edges_at[0]);
}

static iw_status list(iw_input *in, iw_input_entries *entries) {
    for (int axis = 0; axis < 3; axis++) in->flat |= iw_h5_numbers(&in->h5, edges_at[axis], NULL).count == 2;
    const iw_strings groups = iw_h5_children(&in->h5, "/");
    for (size_t i = 0; i < groups.count; i++) {
        const char *label = strstr(groups.at[i], "Time");
        if (!label) continue;
        const double time = strtod(label + strspn(label, "Time: "), NULL);
        iw_list_arrays(in, iw_h5_join(&in->h5, "/", groups.at[i]),
                       (iw_input_entry){.step = iw_step_of(NAN, time)}, entries);
    }
    return IW_OK;
}

static iw_status open_cells(iw_input *in, const iw_input_entry *entry, int64_t component,
                            iw_variable *variable) {
    iw_view view;
    const iw_status status =
        iw_dataset_open_as(in, &in->h5, entry->path, "xyz", 0, component, &view, variable);
    if (status != IW_OK) return status;
    for (int axis = 0; axis < 3; axis++) {
        const iw_numbers edges = iw_h5_numbers(&in->h5, edges_at[axis], NULL);
        const int64_t spare = (int64_t)edges.count - variable->source->samples[axis];
        if (spare == 1)
            variable->place.edges[axis] = edges.at;
        else if (spare == 2) /* fluxes, on the inner faces */
            variable->place.nodes[axis] = edges.at + 1;
        else if (!in->options->has_spacing)
            return iw_refuse(in, "%s does not fit %s; see --axes, or give --spacing and --origin",
                             entry->path, edges_at[axis]);
    }
    variable->place.reason = "the cell edges in /Coordinates";
    variable->place.length_unit = "m";
    const char *unit = strrchr(entry->name, '[');
    if (unit) variable->value_unit = iw_text(in, "%.*s", (int)strcspn(unit + 1, "]"), unit + 1);
    return IW_OK;
}

const iw_layout iw_layout_pflotran = {.name = "PFLOTRAN",
                                      .evidence = "the dataset /Coordinates/X [m]",
                                      .recognise = recognise,
                                      .list = list,
                                      .open = open_cells};
