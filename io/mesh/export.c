#include "io/mesh/export.h"

#include "core/alloc.h"
#include "io/file/path.h"

#include <float.h>
#include <strings.h>

static const iw_mesh_format *format_of(const char *path) {
    static const iw_mesh_format *const FORMATS[] = {&IW_PLY, &IW_OBJ, NULL};
    const iw_mesh_format *const *format = FORMATS;
    while (*format && strcasecmp(iw_path_extension(path), (*format)->extension) != 0) format++;
    return *format;
}

iw_status iw_export_check_path(const char *path, iw_error *err) {
    if (format_of(path)) return IW_OK;
    return iw_fail(err, IW_ERR_USAGE, "%s: a mesh's name must end in .ply or .obj", path);
}

static bool floats_suffice(const iw_geometry *geometry, double tolerance) {
    double last[3], low[3], high[3], largest = 0;
    for (int axis = 0; axis < 3; axis++) last[axis] = (double)(geometry->samples[axis] - 1);
    iw_geometry_bounds(geometry, (const double[3]){0}, last, low, high);
    for (int axis = 0; axis < 3; axis++) largest = fmax(largest, fmax(fabs(low[axis]), fabs(high[axis])));
    return largest * FLT_EPSILON / 2 <= tolerance && largest < FLT_MAX / 2 && tolerance > FLT_MIN;
}

iw_status iw_export_open(const char *path, const iw_geometry *geometry, double tolerance, iw_export *mesh,
                         iw_error *err) {
    *mesh = (iw_export){.format = format_of(path),
                        .geometry = geometry,
                        .mirrored = iw_geometry_mirrors(geometry),
                        .tolerance = tolerance * iw_geometry_finest_spacing(geometry)};
    if (!mesh->format) return iw_export_check_path(path, err);
    mesh->wide = !floats_suffice(geometry, mesh->tolerance);
    const iw_status status = iw_output_open(path, &mesh->output, err);
    return status == IW_OK && mesh->format->begin ? mesh->format->begin(mesh, err) : status;
}

iw_status iw_export_place(iw_export *mesh, iw_portion *piece, iw_error *err) {
    if (piece->patch.mesh.vertex_count == 0) return IW_OK;
    if (!iw_welder_add(&mesh->welder, &piece->brick, &piece->patch, &piece->weld)) return iw_fail_memory(err);
    return mesh->format->write_in_order ? mesh->format->write_in_order(mesh, piece, err) : IW_OK;
}

iw_status iw_export_write(const iw_export *mesh, const iw_portion *piece, iw_error *err) {
    if (piece->patch.mesh.vertex_count == 0 || !mesh->format->write_in_any_order) return IW_OK;
    return mesh->format->write_in_any_order(mesh, piece, err);
}

iw_status iw_export_commit(iw_export *mesh, iw_error *err) {
    const iw_status status = mesh->format->end ? mesh->format->end(mesh, err) : IW_OK;
    /* A mesh can be made again from its surface file, so it does not wait for the disk. */
    return status == IW_OK ? iw_output_commit(&mesh->output, false, err) : status;
}

void iw_export_close(iw_export *mesh) {
    iw_output_close(&mesh->output);
    iw_file_close(&mesh->scratch);
    iw_welder_free(&mesh->welder);
}

void iw_portion_free(iw_portion *piece) {
    iw_patch_free(&piece->patch);
    iw_free(piece->weld.numbers);
    *piece = (iw_portion){0};
}
