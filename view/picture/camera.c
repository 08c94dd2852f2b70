#include "view/picture/camera.h"

#include "core/elementary.h"

#include <string.h>

static const float EYE_DISTANCE = 4.5f;
static const float SPHERE_SHARE = 0.9f; /* of the frame; the rest is for the scales */
static const double DEGREE = IW_PI / 180;

iw_vec iw_camera_locate(const iw_camera *camera, const double world[3]) {
    return iw_camera_project(camera, iw_camera_view(camera, world)) * iw_vec_of(1, 1, 0);
}

iw_rectangle iw_camera_cover(const iw_camera *camera, iw_rectangle area) {
    for (int corner = 0; corner < 8; corner++) {
        double world[3];
        iw_box_corner(camera->box, corner, world);
        const iw_vec spot = iw_camera_locate(camera, world);
        area = iw_rectangle_union(area, (iw_rectangle){spot[0], spot[1], spot[0], spot[1]});
    }
    return area;
}

void iw_camera_turn(iw_camera *camera, const iw_viewpoint *viewpoint, double progress) {
    double sine = 0, cosine = 0, rise = 0, run = 0, radius = 0;
    iw_sine_cosine(fmod(fmod(viewpoint->azimuth, 360) + progress * viewpoint->sweep, 360) * DEGREE, &sine,
                   &cosine);
    iw_sine_cosine(viewpoint->elevation * DEGREE, &rise, &run);
    const double rows[3][3] = {
        {-sine, cosine, 0}, {rise * cosine, rise * sine, -run}, {run * cosine, run * sine, rise}};
    for (int axis = 0; axis < 3; axis++) {
        const double low = camera->box[axis] / 2, high = camera->box[3 + axis] / 2;
        camera->centre[axis] = viewpoint->has_focus ? viewpoint->focus[axis] : low + high;
        radius = hypot(radius, (high - low) * viewpoint->stretch[axis]);
    }
    for (int k = 0; k < 3; k++) {
        const int axis = (viewpoint->up + 1 + k) % 3;
        for (int c = 0; c < 3; c++)
            camera->to_view[c][axis] = rows[c][k] * viewpoint->stretch[axis] / (radius > 0 ? radius : 1);
    }
}

iw_camera iw_camera_of(const double box[6], const iw_viewpoint *viewpoint, iw_rectangle frame) {
    iw_camera camera = {.convergence = viewpoint->parallel ? 0 : 1 / EYE_DISTANCE, .scale = 1};
    memcpy(camera.box, box, sizeof camera.box);
    if (viewpoint->has_focus) {
        const float side = iw_minf(frame.right - frame.left, frame.bottom - frame.top);
        iw_camera_turn(&camera, viewpoint, 0);
        camera.scale = SPHERE_SHARE * side / 2 * (float)viewpoint->zoom;
        camera.origin = iw_vec_of((frame.left + frame.right) / 2, (frame.top + frame.bottom) / 2, 0);
        return camera;
    }
    iw_viewpoint whole = *viewpoint;
    whole.sweep = fmin(fmax(whole.sweep, -360), 360);
    const float least = 1e-3f; /* for a box that is seen as a line or a point */
    iw_rectangle seen = {-least, -least, least, least};
    for (int stop = 0; stop < iw_sweep_stops(&whole); stop++) {
        iw_camera_turn(&camera, &whole, (double)stop / (IW_SWEEP_STOPS - 1));
        seen = iw_camera_cover(&camera, seen);
    }
    iw_camera_turn(&camera, viewpoint, 0);
    const float fitting = iw_minf((frame.right - frame.left) / (seen.right - seen.left),
                                  (frame.bottom - frame.top) / (seen.bottom - seen.top));
    const float shift = fitting * iw_minf((float)viewpoint->zoom, 1);
    camera.scale = fitting * (float)viewpoint->zoom;
    camera.origin = iw_vec_of((frame.left + frame.right - shift * (seen.left + seen.right)) / 2,
                              (frame.top + frame.bottom - shift * (seen.top + seen.bottom)) / 2, 0);
    return camera;
}
