#include "io/container/sight.h"

#include <math.h>

/* A box that holds the eye counts as this share of its depth away. */
static const double NEAREST = 1e-4;

/* The greatest of a linear function over a box; with `sign` -1, of its negative. */
static double greatest(const double row[4], double sign, const double box[6]) {
    double sum = sign * row[3];
    for (int axis = 0; axis < 3; axis++)
        sum += fmax(sign * row[axis] * box[axis], sign * row[axis] * box[3 + axis]);
    return sum;
}

static bool is_clipped(const iw_sight *view, const double box[6]) {
    size_t hiding = 0;
    for (size_t p = 0; p < view->plane_count; p++) {
        const double *plane = view->planes[p];
        hiding += greatest((double[4]){plane[0], plane[1], plane[2], -plane[3]}, -1, box) < 0;
    }
    return hiding > 0 && (!view->cutaway || hiding == view->plane_count);
}

static bool is_framed(const iw_sight *view, const double box[6]) {
    for (int side = 0; side < 2; side++) {
        double far_edge[4];
        for (int k = 0; k < 4; k++)
            far_edge[k] = (side ? view->height : view->width) * view->rows[2][k] - view->rows[side][k];
        if (greatest(view->rows[side], 1, box) < 0 || greatest(far_edge, 1, box) < 0) return false;
    }
    return greatest(view->rows[2], 1, box) > 0;
}

static void add_copy(const iw_sight *view, const double box[6], iw_sighting *seen) {
    const double *depths = view->rows[2];
    const double depth = fmax(-greatest(depths, -1, box), NEAREST * greatest(depths, 1, box));
    double middle[2] = {0}, middle_depth = 0;
    for (int k = 0; k < 4; k++) {
        /* From the picture's middle, where a step towards the eye moves nothing. */
        const double x = view->rows[0][k] - view->width / 2 * depths[k],
                     y = view->rows[1][k] - view->height / 2 * depths[k];
        const double centre = k < 3 ? box[k] / 2 + box[3 + k] / 2 : 1;
        if (k < 3)
            seen->pixels[k] = fmax(seen->pixels[k], sqrt(x * x + y * y) * (box[3 + k] - box[k]) / depth);
        middle[0] += x * centre;
        middle[1] += y * centre;
        middle_depth += depths[k] * centre;
    }
    const double away = sqrt((middle[0] * middle[0] + middle[1] * middle[1]) /
                             (view->width * view->width + view->height * view->height));
    seen->offset = fmin(seen->offset, 2 * away / fmax(middle_depth, depth));
    const double nearest = -greatest(view->depths, -1, box),
                 across = fmax(seen->pixels[0], fmax(seen->pixels[1], seen->pixels[2]));
    seen->depth = fmin(seen->depth, nearest);
    seen->reach =
        (greatest(view->depths, 1, box) - nearest) * fmax(fmax(view->width, view->height) / across, 1);
}

iw_sighting iw_sight_of_box(const iw_sight *view, const double box[6]) {
    static const iw_sight_copy ITSELF = {.sign = {1, 1, 1}};
    iw_sighting seen = {.offset = 1, .depth = INFINITY};
    for (size_t c = 0; c == 0 || c < view->copy_count; c++) {
        const iw_sight_copy *copy = view->copy_count ? &view->copies[c] : &ITSELF;
        double moved[6];
        for (int k = 0; k < 6; k++)
            moved[copy->sign[k % 3] < 0 ? (k + 3) % 6 : k] = copy->sign[k % 3] * box[k] + copy->shift[k % 3];
        if (is_clipped(view, moved) || (view->width > 0 && !is_framed(view, moved))) continue;
        seen.copies++;
        if (view->width > 0) add_copy(view, moved, &seen);
    }
    for (int axis = 0; axis < 3 && !(view->width > 0); axis++) seen.pixels[axis] = box[3 + axis] - box[axis];
    return seen;
}
