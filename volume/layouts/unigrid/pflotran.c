/* PFLOTRAN on a structured grid: cell data x, y, z in a group for each time. */
#include "volume/input/open_dataset.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char *const edges_at[3] = {"/Coordinates/X [m]", "/Coordinates/Y [m]", "/Coordinates/Z [m]"};

static bool recognise(iw_input *in) {
    return iw_h5_is_dataset(&in->h5, edges_at[0]);
}

/* A group's name has only the unit's first letter, so m may be minutes or months. A year has 365 days. */
enum { DAY = 86400 };
static const int SECONDS_IN[UCHAR_MAX + 1] = {
    ['s'] = 1, ['h'] = 3600, ['d'] = DAY, ['w'] = 7 * DAY, ['y'] = 365 * DAY};

static iw_status list(iw_input *in, iw_input_entries *entries) {
    for (int axis = 0; axis < 3; axis++) in->flat |= iw_h5_numbers(&in->h5, edges_at[axis], NULL).count == 2;
    iw_clock common = {0};
    const iw_strings groups = iw_h5_children(&in->h5, "/");
    for (size_t i = 0; i < groups.count; i++) {
        const char *label = strstr(groups.at[i], "Time");
        if (!label) continue;
        char *unit = NULL;
        iw_input_entry entry = {.step = iw_step_of(NAN, strtod(label + strspn(label, "Time: "), &unit))};
        entry.step.clock.unit = SECONDS_IN[(unsigned char)unit[strspn(unit, " ")]];
        iw_clock_gather(&common, &entry.step.clock);
        iw_list_arrays(in, iw_h5_join(&in->h5, "/", groups.at[i]), entry, entries);
    }
    for (size_t i = 0; i < entries->count; i++)
        iw_clock_adopt(&common, &entries->at[i].step.clock, &entries->at[i].step.time);
    return IW_OK;
}

static bool is_inactive(double material) {
    return material == 0;
}

/* Cells outside the model have material 0, and zeros for their values. */
static iw_status mask_inactive(iw_input *in, const char *path, const iw_view *own, iw_variable *variable) {
    const char *materials = iw_h5_join(&in->h5, iw_parent(in, path), "Material_ID");
    iw_view view;
    if (strcmp(materials, path) == 0 || !iw_h5_shape(&in->h5, materials, &view) || view.rank != 3 ||
        memcmp(view.shape, own->shape, sizeof(int64_t[3])) != 0)
        return IW_OK;
    iw_variable flags = {0};
    const iw_status status = iw_dataset_open(in, &in->h5, materials, own, &flags);
    if (status != IW_OK) return status;
    variable->source = iw_box_source_masked(&in->arena, variable->source, flags.source, is_inactive);
    return variable->source ? IW_OK : iw_fail_memory(in->err);
}

static iw_status open_cells(iw_input *in, const iw_input_entry *entry, iw_variable *variable) {
    iw_view view;
    const iw_status status = iw_dataset_open_as(in, &in->h5, entry->path, "xyz", 0, 0, &view, variable);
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
    return mask_inactive(in, entry->path, &view, variable);
}

const iw_layout iw_layout_pflotran = {.name = "PFLOTRAN",
                                      .evidence = "the dataset /Coordinates/X [m]",
                                      .step_groups = "/*Time*",
                                      .recognise = recognise,
                                      .list = list,
                                      .open = open_cells};
