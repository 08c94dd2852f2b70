#include "io/mesh/plain.h"

#include "core/alloc.h"
#include "io/mesh/export.h"

#include <float.h>

void iw_plain_mesh_free(iw_plain_mesh *mesh) {
    iw_free(mesh->points);
    iw_free(mesh->corners);
    *mesh = (iw_plain_mesh){0};
}

/* A grid of one cell round the mesh, and whether floats hold all its coordinates. */
static bool survey(const iw_plain_mesh *mesh, iw_geometry *box) {
    bool floats = true;
    double longest = 0;
    *box = iw_geometry_identity((const int64_t[3]){2, 2, 2});
    for (int axis = 0; axis < 3; axis++) {
        double low = INFINITY, high = -INFINITY;
        for (uint32_t v = 0; v < mesh->vertex_count; v++) {
            const double value = mesh->points[v][axis];
            floats = floats && fabs(value) < FLT_MAX && (float)value == value;
            low = value < low ? value : low;
            high = value > high ? value : high;
        }
        box->origin[axis] = low;
        box->basis[axis][axis] = high - low;
        longest = fmax(longest, high - low);
    }
    for (int axis = 0; axis < 3; axis++)
        box->basis[axis][axis] = fmax(box->basis[axis][axis], longest / 1024);
    return floats;
}

iw_status iw_plain_mesh_write(const iw_plain_mesh *mesh, const char *path, bool *rounded, iw_error *err) {
    const iw_mesh_format *format = iw_export_format(path);
    iw_geometry box;
    const bool floats = survey(mesh, &box);
    *rounded = !floats && (format == &IW_STL || format == &IW_GLB);
    /* Floats have 24 bits, of which the distance from the origin may use up 8. */
    for (int axis = 0; axis < 2 && *rounded && format == &IW_STL; axis++)
        if (fabs(box.origin[axis]) > 256 * box.basis[axis][axis]) return iw_refuse_stl(path, err);
    iw_portion whole = {.patch.mesh = {mesh->vertex_count, mesh->triangle_count, NULL, mesh->corners},
                        .places = (const double(*)[3])mesh->points};
    iw_export out;
    iw_status status = iw_export_open(path, &box, floats && format != &IW_OBJ ? DBL_MAX : 0, &out, err);
    if (status == IW_OK) status = iw_export_place(&out, &whole, err);
    if (status == IW_OK) status = iw_export_write(&out, &whole, err);
    if (status == IW_OK) status = iw_export_commit(&out, err);
    iw_export_close(&out);
    iw_free(whole.weld.numbers);
    return status;
}
