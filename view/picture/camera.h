/* Looks at a box of the world, from outside it. */
#ifndef IW_VIEW_PICTURE_CAMERA_H
#define IW_VIEW_PICTURE_CAMERA_H

#include "core/vec.h"

#include <stdbool.h>

/* In pixels, from a picture's top left corner. A place on it is likewise an iw_vec, with a z of 0. */
typedef struct {
    float left, top, right, bottom;
} iw_rectangle;

typedef struct {
    double azimuth, elevation; /* in degrees; with z up, azimuth 0 is on the side of +x and 90 of +y */
    int up;                    /* an axis */
    bool parallel;
    double zoom;
    double stretch[3];
} iw_viewpoint;

/* The view has its origin in the box's middle, x to the right, y down and z towards the eye. The box's
 * corners are 1 from its origin. */
typedef struct {
    double box[6]; /* the lower corner, then the upper */
    double centre[3], to_view[3][3];
    float convergence; /* 1 over the eye's distance */
    float scale;       /* pixels for a unit of the view, at z = 0 */
    iw_vec origin;
} iw_camera;

/* At a zoom of 1 the box just fits into `frame`. */
iw_camera iw_camera_of(const double box[6], const iw_viewpoint *viewpoint, iw_rectangle frame);

static inline iw_vec iw_camera_view(const iw_camera *camera, const double world[3]) {
    const double x = world[0] - camera->centre[0], y = world[1] - camera->centre[1],
                 z = world[2] - camera->centre[2];
    iw_vec view = {0};
    for (int c = 0; c < 3; c++)
        view[c] = (float)(camera->to_view[c][0] * x + camera->to_view[c][1] * y + camera->to_view[c][2] * z);
    return view;
}

/* A point of the view as pixels, and a nearness that is linear in the pixels over any plane. */
static inline iw_vec iw_camera_project(const iw_camera *camera, iw_vec view) {
    const iw_vec seen = view / (1 - view[2] * camera->convergence);
    return camera->origin + seen * iw_vec_of(camera->scale, camera->scale, 1);
}

static inline iw_vec iw_camera_unproject(const iw_camera *camera, iw_vec projected) {
    const float unit = 1 / camera->scale;
    return (projected - camera->origin) * iw_vec_of(unit, unit, 1) *
           (1 / (1 + projected[2] * camera->convergence));
}

/* The place on the picture. */
iw_vec iw_camera_locate(const iw_camera *camera, const double world[3]);

/* The least rectangle that holds both `area` and the box. */
iw_rectangle iw_camera_cover(const iw_camera *camera, iw_rectangle area);

/* Bit a of `corner` chooses the upper end of axis a. */
static inline void iw_box_corner(const double box[6], int corner, double world[3]) {
    for (int axis = 0; axis < 3; axis++) world[axis] = box[axis + 3 * (corner >> axis & 1)];
}

#endif
