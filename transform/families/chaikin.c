/* Samavati, Mahdavi-Amiri and Bartels, Computer Graphics Forum 21, 2002. */
#include "transform/families/chaikin.h"

void iw_chaikin_analyse(size_t count, bool closed, const iw_xyz *fine, iw_xyz *coarse, iw_xyz *details) {
    for (size_t i = 0; i < count; i++) {
        const bool first = !closed && i == 0, last = !closed && i == count - 1;
        const iw_xyz *before = fine + 2 * (first ? 0 : (i + count - 1) % count),
                     *after = fine + 2 * (last ? 0 : i);
        for (int axis = 0; axis < 3; axis++) {
            double left = 1.5 * before[1].at[axis] - 0.5 * before[0].at[axis];
            double right = 1.5 * after[0].at[axis] - 0.5 * after[1].at[axis];
            if (first) left = right;
            if (last) right = left;
            coarse[i].at[axis] = (left + right) / 2;
            details[i].at[axis] = (left - right) / 2;
        }
    }
}

void iw_chaikin_synthesise(size_t count, bool closed, const iw_xyz *coarse, const iw_xyz *details,
                           iw_xyz *fine) {
    for (size_t i = 0; i < count - !closed; i++)
        for (int axis = 0; axis < 3; axis++) {
            const size_t next = (i + 1) % count;
            const double from = coarse[i].at[axis] - (details ? details[i].at[axis] : 0);
            const double to = coarse[next].at[axis] + (details ? details[next].at[axis] : 0);
            fine[2 * i].at[axis] = 0.75 * from + 0.25 * to;
            fine[2 * i + 1].at[axis] = 0.25 * from + 0.75 * to;
        }
}
