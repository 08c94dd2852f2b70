#include "volume/layouts/standards/blanking.h"

#include <string.h>

const char *const IW_BLANKING_NAMES[IW_BLANKING_ARRAYS] = {IW_GHOST_ARRAY, "vtkValidPointMask"};

enum { HIDDEN_POINT = 2, REFINED_CELL = 8, HIDDEN_CELL = 32 }; /* as in vtkDataSetAttributes */

static bool hides_point(double flag) {
    return flag > 0 && flag < 256 && (unsigned)flag & HIDDEN_POINT;
}

static bool hides_cell(double flag) {
    return flag > 0 && flag < 256 && (unsigned)flag & (REFINED_CELL | HIDDEN_CELL);
}

static bool hides_leaf(double flag) {
    return hides_cell(flag) && !((unsigned)flag & REFINED_CELL);
}

static bool is_invalid(double flag) {
    return flag == 0;
}

bool iw_is_blanking(const char *name) {
    return strcmp(name, IW_BLANKING_NAMES[0]) == 0 || strcmp(name, IW_BLANKING_NAMES[1]) == 0;
}

iw_status iw_blank(iw_input *in, iw_variable *variable, const char *name, const iw_variable *flags,
                   iw_flag_kind kind) {
    static bool (*const hides[])(double flag) = {hides_point, hides_cell, hides_leaf};
    if (!iw_mask_fits(variable->source, flags->source))
        return iw_refuse(in, "its %s does not fit the grid", name);
    variable->source = iw_box_source_masked(&in->arena, variable->source, flags->source,
                                            strcmp(name, IW_GHOST_ARRAY) != 0 ? is_invalid : hides[kind]);
    return variable->source ? IW_OK : iw_fail_memory(in->err);
}
