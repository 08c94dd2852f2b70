#include "view/picture/cuts.h"

/* In pixels. A face that lies in a plane, such as a cap, stays whole in spite of rounding. */
static const double SLACK = 0.02;

static void project_plane(const double plane[4], const iw_camera *camera, iw_vec *normal, float *offset) {
    const double largest = fmax(fabs(plane[0]), fmax(fabs(plane[1]), fabs(plane[2]))), far = 1e9;
    double in_view[3] = {0}, distance = plane[3] / largest;
    for (int axis = 0; axis < 3; axis++) {
        const double length = iw_camera_stretch(camera, axis), part = plane[axis] / largest;
        for (int c = 0; c < 3; c++) in_view[c] += part * (camera->to_view[c][axis] / length) / length;
        distance -= part * camera->centre[axis];
    }
    const double length = hypot(hypot(in_view[0], in_view[1]), in_view[2]);
    distance = fmin(fmax(distance / length, -far), far);
    *normal = iw_vec_of((float)(in_view[0] / length), (float)(in_view[1] / length),
                        (float)((in_view[2] / length - distance * camera->convergence) * camera->scale));
    *offset = (float)(distance * camera->scale + iw_dot(*normal, camera->origin) + SLACK);
}

iw_cuts iw_cuts_of(const iw_clipping *clipping, const iw_camera *camera, float rim) {
    iw_cuts cuts = {clipping->count, clipping->cutaway, .rim = rim};
    for (int p = 0; p < cuts.count; p++)
        project_plane(clipping->planes[p], camera, &cuts.normals[p], &cuts.offsets[p]);
    return cuts;
}

static float beyond(const iw_cuts *cuts, int plane, iw_vec point) {
    return iw_dot(cuts->normals[plane], point) - cuts->offsets[plane];
}

bool iw_cut_edge(const iw_cuts *cuts, int plane, const iw_vec corners[3], iw_vec ends[2]) {
    int count = 0;
    for (int k = 0; k < 3 && count < 2; k++) {
        const iw_vec from = corners[k], to = corners[(k + 1) % 3];
        const float here = beyond(cuts, plane, from), there = beyond(cuts, plane, to);
        if ((here > 0) != (there > 0)) ends[count++] = from + here / (here - there) * (to - from);
    }
    if (count < 2) return false;
    for (int other = 0; other < cuts->count; other++) {
        if (other == plane) continue;
        const float here = beyond(cuts, other, ends[0]), there = beyond(cuts, other, ends[1]);
        const bool keeps_first = (here > 0) == cuts->cutaway, keeps_second = (there > 0) == cuts->cutaway;
        if (!keeps_first && !keeps_second) return false;
        if (keeps_first != keeps_second)
            ends[keeps_first] = ends[0] + here / (here - there) * (ends[1] - ends[0]);
    }
    return true;
}
