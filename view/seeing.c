#include "view/seeing.h"

#include "core/alloc.h"

#include <string.h>

/* iw_camera_project of iw_camera_view, as a matrix. */
static void set_rows(const iw_camera *camera, double rows[3][4]) {
    double view[3][4] = {{0}};
    for (int c = 0; c < 3; c++)
        for (int axis = 0; axis < 3; axis++) {
            view[c][axis] = camera->to_view[c][axis];
            view[c][3] -= camera->to_view[c][axis] * camera->centre[axis];
        }
    for (int k = 0; k < 4; k++) {
        rows[2][k] = (k == 3) - camera->convergence * view[2][k];
        for (int c = 0; c < 2; c++) rows[c][k] = camera->origin[c] * rows[2][k] + camera->scale * view[c][k];
    }
}

bool iw_sight_of_figure(const iw_camera *camera, const iw_copies *copies, const iw_export_settings *wanted,
                        iw_sight *sight) {
    *sight = (iw_sight){.width = (double)wanted->size[0],
                        .height = (double)wanted->size[1],
                        .copy_count = (size_t)iw_copy_count(copies),
                        .planes = wanted->clips.planes,
                        .plane_count = (size_t)wanted->clips.count,
                        .cutaway = wanted->cutaway,
                        .pixel_error = wanted->pixel_error,
                        .coloured = wanted->color != NULL,
                        .whole_if_small = true};
    set_rows(camera, sight->rows);
    if (!IW_NEW(sight->copies, sight->copy_count)) return false;
    for (size_t k = 0; k < sight->copy_count; k++) {
        const iw_copy copy = iw_copy_at(copies, (int)k);
        memcpy(sight->copies[k].sign, copy.sign, sizeof copy.sign);
        memcpy(sight->copies[k].shift, copy.shift, sizeof copy.shift);
    }
    return true;
}
