/* PLUTO on a static grid: /Timestep_N/vars and stag_vars, with Cartesian points for all cells and corners. */
#include "volume/blocks/hierarchy.h"
#include "volume/blocks/stored_points.h"
#include "volume/input/open_dataset.h"

#include <math.h>
#include <string.h>

static bool recognise(iw_input *in) {
    return iw_h5_is_dataset(&in->h5, "/cell_coords/X");
}

static void list_step(iw_input *in, const char *group, double number, iw_input_entries *entries) {
    const iw_input_entry entry = {.step = iw_step_of(number, iw_h5_number(&in->h5, group, "Time", NAN))};
    iw_list_arrays(in, iw_h5_join(&in->h5, group, "vars"), entry, entries);
    iw_list_arrays(in, iw_h5_join(&in->h5, group, "stag_vars"), entry, entries);
}

/* Older versions have their one step at the root. */
static iw_status list(iw_input *in, iw_input_entries *entries) {
    const iw_h5 *h5 = &in->h5;
    const iw_strings groups = iw_h5_children(h5, "/");
    list_step(in, "/", NAN, entries);
    for (size_t i = 0; i < groups.count; i++) {
        if (strncmp(groups.at[i], "Timestep_", 9) != 0) continue;
        const char *group = iw_h5_join(h5, "/", groups.at[i]);
        list_step(in, group, iw_last_number(group), entries);
    }
    return IW_OK;
}

static iw_status whole_array(iw_input *in, const char *path, iw_stored_piece *piece) {
    *piece = (iw_stored_piece){.file = in->path, .path = path};
    if (!iw_h5_shape(&in->h5, path, &piece->view) || piece->view.rank != 3)
        return iw_dataset_refuse(in, &in->h5, path);
    const iw_status status = iw_view_assign(in, &piece->view, "zyx", 0, 0);
    piece->box = iw_view_box(&piece->view);
    return status;
}

static iw_status fit_points(iw_input *in, const char *group, iw_placement *place, int order[3],
                            int64_t size[3]) {
    iw_stored_piece points[3];
    iw_status status = IW_OK;
    for (int k = 0; k < 3 && status == IW_OK; k++)
        status = whole_array(in, iw_text(in, "%s/%c", group, "XYZ"[k]), points + k);
    if (status == IW_OK) status = iw_simple_fit(in, points, place, order);
    for (int k = 0; k < 3 && status == IW_OK; k++) size[k] = points->box.high[order[k]];
    return status;
}

static iw_status open_cells(iw_input *in, const iw_input_entry *entry, iw_variable *variable) {
    iw_stored_piece piece;
    iw_placement *place = &variable->place, corners = {0};
    int order[3], corner_order[3];
    int64_t cells[3], corner_count[3] = {0};
    iw_status status = whole_array(in, entry->path, &piece);
    if (status == IW_OK) status = fit_points(in, "/cell_coords", place, order, cells);
    if (status == IW_OK && iw_h5_is_group(&in->h5, "/node_coords"))
        status = fit_points(in, "/node_coords", &corners, corner_order, corner_count);
    if (status != IW_OK) return status;
    iw_piece_reorder(&piece, order);
    for (int axis = 0; axis < 3; axis++) {
        const bool has_edges = place->nodes[axis] && corners.nodes[axis] &&
                               corners.coordinates == place->coordinates &&
                               corner_order[axis] == order[axis] && corner_count[axis] == cells[axis] + 1;
        if (piece.box.high[axis] == cells[axis])
            place->edges[axis] = has_edges ? corners.nodes[axis] : NULL;
        else if (has_edges && piece.box.high[axis] == cells[axis] + 1)
            place->nodes[axis] = corners.nodes[axis];
        else
            return iw_refuse(in, "%s fits neither /cell_coords nor /node_coords", entry->path);
    }
    return iw_pieces_join(in, &piece, 1, piece.box.high, variable);
}

const iw_layout iw_layout_pluto = {.name = "PLUTO",
                                   .evidence = "the dataset /cell_coords/X",
                                   .step_groups = "/Timestep_*",
                                   .recognise = recognise,
                                   .list = list,
                                   .open = open_cells};
