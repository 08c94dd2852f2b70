/* Looks at a box of the world, from outside it. */
#ifndef IW_VIEW_PICTURE_CAMERA_H
#define IW_VIEW_PICTURE_CAMERA_H

#include "core/vec.h"

#include <stdbool.h>

/* In pixels, from a picture's top left corner. A place on it is likewise an iw_vec, with a z of 0. */
typedef struct {
    float left, top, right, bottom;
} iw_rectangle;

#define IW_NO_RECTANGLE ((iw_rectangle){INFINITY, INFINITY, -INFINITY, -INFINITY})

static inline iw_rectangle iw_rectangle_union(iw_rectangle a, iw_rectangle b) {
    return (iw_rectangle){iw_minf(a.left, b.left), iw_minf(a.top, b.top), iw_maxf(a.right, b.right),
                          iw_maxf(a.bottom, b.bottom)};
}

typedef struct {
    double azimuth, elevation; /* in degrees; with z up, azimuth 0 is on the side of +x and 90 of +y */
    int up;                    /* an axis */
    bool parallel;
    double zoom;
    double stretch[3]; /* negative for an axis that is reversed */
    bool has_focus;
    double focus[3]; /* takes the place of the box's middle */
    double sweep;    /* the degrees of azimuth through which a film turns */
} iw_viewpoint;

/* A sweep is fitted into the picture at so many of its points. */
enum { IW_SWEEP_STOPS = 25 };

static inline int iw_sweep_stops(const iw_viewpoint *viewpoint) {
    return viewpoint->sweep != 0 ? IW_SWEEP_STOPS : 1;
}

/* The view has its origin at the focus, x to the right, y down and z towards the eye. Its unit is half the
 * box's diagonal. */
typedef struct {
    double box[6]; /* the lower corner, then the upper */
    double centre[3], to_view[3][3];
    float convergence; /* 1 over the eye's distance */
    float scale;       /* pixels for a unit of the view, at z = 0 */
    iw_vec origin;
} iw_camera;

/* At a zoom of 1 the box just fits into `frame`, throughout the sweep. With a focus the sphere round the box
 * does instead, so that the scale and the origin are the same from all sides. */
iw_camera iw_camera_of(const double box[6], const iw_viewpoint *viewpoint, iw_rectangle frame);

/* Moves it to that point of the sweep, from 0 to 1. */
void iw_camera_turn(iw_camera *camera, const iw_viewpoint *viewpoint, double progress);

/* The length in the view of the world's unit along an axis. */
static inline double iw_camera_stretch(const iw_camera *camera, int axis) {
    return hypot(hypot(camera->to_view[0][axis], camera->to_view[1][axis]), camera->to_view[2][axis]);
}

/* The direction in the view in which that coordinate grows. */
static inline iw_vec iw_camera_axis(const iw_camera *camera, int axis) {
    const double length = iw_camera_stretch(camera, axis);
    return iw_vec_of((float)(camera->to_view[0][axis] / length), (float)(camera->to_view[1][axis] / length),
                     (float)(camera->to_view[2][axis] / length));
}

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
