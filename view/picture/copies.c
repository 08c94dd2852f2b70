#include "view/picture/copies.h"

static void reflect(const iw_copies *copies, int axis, double *low, double *high) {
    if (!(copies->mirrored >> axis & 1)) return;
    const double image = 2 * copies->mirror[axis] - *high;
    *high = fmax(*high, 2 * copies->mirror[axis] - *low);
    *low = fmin(*low, image);
}

iw_copies iw_copies_of(const double domain[6], unsigned mirrored, const double mirror[3],
                       const int repeats[3]) {
    iw_copies copies = {.mirrored = mirrored};
    for (int axis = 0; axis < 3; axis++) {
        double low = domain[axis], high = domain[3 + axis];
        copies.mirror[axis] = isnan(mirror[axis]) ? low : mirror[axis];
        reflect(&copies, axis, &low, &high);
        copies.repeats[axis] = repeats[axis];
        copies.period[axis] = repeats[axis] > 1 ? high - low : 0;
    }
    return copies;
}

static int count_along(const iw_copies *copies, int axis) {
    return copies->repeats[axis] << (copies->mirrored >> axis & 1);
}

int iw_copy_count(const iw_copies *copies) {
    return count_along(copies, 0) * count_along(copies, 1) * count_along(copies, 2);
}

iw_copy iw_copy_at(const iw_copies *copies, int number) {
    iw_copy copy;
    for (int axis = 0; axis < 3; axis++) {
        const int along = number % count_along(copies, axis);
        const bool image = along >= copies->repeats[axis];
        copy.sign[axis] = image ? -1 : 1;
        copy.shift[axis] =
            (image ? 2 * copies->mirror[axis] : 0) + along % copies->repeats[axis] * copies->period[axis];
        number /= count_along(copies, axis);
    }
    return copy;
}

void iw_copies_cover(const iw_copies *copies, double box[6]) {
    for (int axis = 0; axis < 3; axis++) {
        reflect(copies, axis, &box[axis], &box[3 + axis]);
        box[3 + axis] += (copies->repeats[axis] - 1) * copies->period[axis];
    }
}

iw_camera iw_camera_for_copy(const iw_camera *camera, const iw_copy *copy) {
    iw_camera other = *camera;
    for (int axis = 0; axis < 3; axis++) {
        other.centre[axis] = copy->sign[axis] * (camera->centre[axis] - copy->shift[axis]);
        for (int c = 0; c < 3; c++) other.to_view[c][axis] *= copy->sign[axis];
    }
    return other;
}
