#include "volume/blocks/focus.h"

#include "core/alloc.h"

#include <string.h>

/* What extrapolating to a wall takes, and how far interpolation reaches from a cell that finer blocks do not
 * cover. */
enum { WALL_CELLS = 3, INTERPOLATION_REACH = 2 };

static uint8_t *row_of(const iw_focus *focus, const iw_box *part, int64_t y, int64_t z) {
    const iw_box *box = &focus->box;
    const size_t row = (size_t)(z - box->low[2]) * iw_box_size(box, 1) + (size_t)(y - box->low[1]);
    return focus->marks + row * iw_box_size(box, 0) + (part->low[0] - box->low[0]);
}

/* Every wall counts, since what lies across a periodic one is read apart. */
static void mark_walls(const iw_focus *focus, const int64_t samples[3]) {
    for (int face = 0; face < 6; face++) {
        iw_box wall = focus->box;
        if (face % 2)
            wall.low[face / 2] = samples[face / 2] - WALL_CELLS;
        else
            wall.high[face / 2] = WALL_CELLS;
        wall = iw_box_meet(&wall, &focus->box);
        for (int64_t z = wall.low[2]; z < wall.high[2] && iw_box_count(&wall) > 0; z++)
            for (int64_t y = wall.low[1]; y < wall.high[1]; y++)
                memset(row_of(focus, &wall, y, z), 1, iw_box_size(&wall, 0));
    }
}

bool iw_focus_find(const iw_amr_levels *levels, int level, const iw_box *box, iw_focus *focus) {
    const iw_amr_interest *interest = levels->interest;
    *focus = (iw_focus){.box = *box};
    if (!interest || !interest->mark) return true;
    if (!IW_NEW(focus->marks, iw_box_count(box))) return false;
    focus->reach = level == levels->target ? interest->reach : INTERPOLATION_REACH + interest->smooth;
    interest->mark(interest->context, levels->count - 1 - level, focus->reach == 0, box, focus->marks);
    mark_walls(focus, levels->at[level].samples);
    return true;
}

bool iw_focus_reaches(const iw_focus *focus, iw_box part) {
    if (!focus->marks) return true;
    for (int axis = 0; axis < 3; axis++) part.low[axis] -= focus->reach, part.high[axis] += focus->reach;
    part = iw_box_meet(&part, &focus->box);
    for (int64_t z = part.low[2]; z < part.high[2]; z++)
        for (int64_t y = part.low[1]; y < part.high[1]; y++)
            if (memchr(row_of(focus, &part, y, z), 1, iw_box_size(&part, 0))) return true;
    return false;
}

iw_box iw_focus_clip(const iw_focus *focus, iw_box part) {
    if (!iw_focus_reaches(focus, part)) return (iw_box){0};
    for (int face = 0; face < 6 && focus->marks; face++)
        for (const int axis = face / 2;; face % 2 ? part.high[axis]-- : part.low[axis]++) {
            iw_box slice = part;
            slice.low[axis] = face % 2 ? part.high[axis] - 1 : part.low[axis];
            slice.high[axis] = slice.low[axis] + 1;
            if (iw_focus_reaches(focus, slice)) break;
        }
    return part;
}

bool iw_focus_is_covered(const iw_focus *focus, const float *cover) {
    if (!focus->marks || focus->reach > 0) return false;
    bool covered = true;
    for (size_t i = 0, count = iw_box_count(&focus->box); i < count; i++)
        covered &= cover[i] > 0 || !focus->marks[i];
    return covered;
}
