#include "volume/layouts/standards/blanking.h"

enum { HIDDEN_POINT = 2, REFINED_CELL = 8, HIDDEN_CELL = 32 }; /* as in vtkDataSetAttributes */

static bool hides_point(double flag) {
    return flag > 0 && flag < 256 && (unsigned)flag & HIDDEN_POINT;
}

static bool hides_cell(double flag) {
    return flag > 0 && flag < 256 && (unsigned)flag & (REFINED_CELL | HIDDEN_CELL);
}

iw_status iw_blank(iw_input *in, iw_variable *variable, const iw_variable *ghosts, bool on_cells) {
    if (!iw_mask_fits(variable->source, ghosts->source))
        return iw_refuse(in, "its " IW_GHOST_ARRAY " does not fit the grid");
    variable->source = iw_box_source_masked(&in->arena, variable->source, ghosts->source,
                                            on_cells ? hides_cell : hides_point);
    return variable->source ? IW_OK : iw_fail_memory(in->err);
}
