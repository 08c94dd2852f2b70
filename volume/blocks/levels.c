#include "volume/blocks/levels.h"

#include <math.h>

bool iw_amr_level_index(iw_arena *arena, iw_amr_level *level) {
    return level->count == 0 ||
           iw_box_index_make(arena, &level->pieces->box, level->count, sizeof *level->pieces, &level->index);
}

iw_box iw_amr_refine(const iw_amr_levels *levels, int coarse, int fine, iw_box box) {
    for (int axis = 0; axis < 3; axis++) {
        box.low[axis] *= iw_amr_ratio(levels, coarse, fine, axis);
        box.high[axis] *= iw_amr_ratio(levels, coarse, fine, axis);
    }
    return box;
}

iw_box iw_amr_under(const iw_amr_levels *levels, int coarse, int fine, iw_box box, bool wholly) {
    for (int axis = 0; axis < 3; axis++) {
        const int64_t ratio = iw_amr_ratio(levels, coarse, fine, axis);
        const bool cells = levels->site[axis] == IW_AT_CENTRES;
        box.low[axis] = (box.low[axis] + (cells && !wholly ? 0 : ratio - 1)) / ratio;
        box.high[axis] = (box.high[axis] + (cells && wholly ? 0 : ratio - 1)) / ratio;
    }
    return box;
}

void iw_amr_hide_covered(const iw_amr_levels *levels, int level, const iw_request *request) {
    for (int fine = level + 1; fine < levels->count; fine++) {
        const iw_amr_level *above = &levels->at[fine];
        const iw_box wanted = iw_amr_refine(levels, level, fine, request->box);
        IW_FOR_BOXES (i, &above->index, &wanted) {
            const iw_box under =
                iw_amr_under(levels, level, fine, iw_box_meet(&above->pieces[i].box, &wanted), true);
            iw_request_fill(request, &under, NAN);
        }
    }
}
