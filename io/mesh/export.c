#include "io/mesh/export.h"

#include "core/alloc.h"
#include "io/file/path.h"
#include "io/mesh/columns.h"

#include <float.h>
#include <strings.h>

const iw_mesh_format *iw_export_format(const char *path) {
    static const iw_mesh_format *const FORMATS[] = {&IW_PLY,    &IW_OBJ, &IW_STL, &IW_VTP,
                                                    &IW_VTKHDF, &IW_GLB, NULL};
    const iw_mesh_format *const *format = FORMATS;
    while (*format && strcasecmp(iw_path_extension(path), (*format)->extension) != 0) format++;
    return *format;
}

static double tolerance_of(const iw_export_part *part) {
    return part->rounding * iw_geometry_finest_spacing(&part->header->geometry);
}

static bool floats_are_within(const iw_export_part *part, double tolerance) {
    double low[3], high[3], largest = 0;
    iw_domain_bounds(&part->header->geometry, low, high);
    for (int axis = 0; axis < 3; axis++) largest = fmax(largest, fmax(fabs(low[axis]), fabs(high[axis])));
    return largest * FLT_EPSILON / 2 <= tolerance && largest < FLT_MAX / 2 && tolerance > FLT_MIN;
}

bool iw_floats_suffice(const iw_export_part *part) {
    return floats_are_within(part, tolerance_of(part));
}

iw_status iw_refuse_stl(const char *path, iw_error *err) {
    return iw_fail(
        err, IW_ERR_USAGE,
        "%s: STL has only floats, which are too coarse for these coordinates; write .ply, .obj or .vtp",
        path);
}

/* The counts are known only at the end, but the size of an index is needed from the start. */
static double most_triangles(const iw_header *header) {
    const int64_t *samples = header->geometry.samples;
    if (header->totals.largest_patch > 0)
        return (double)header->totals.largest_patch * (double)iw_grid_brick_count(&header->grid);
    return 5 * (double)samples[0] * (double)samples[1] * (double)samples[2];
}

static void begin_part(iw_export *mesh, size_t part) {
    const iw_export_part *begun = mesh->parts + part;
    mesh->step_vertices =
        part > 0 && begun->step == begun[-1].step ? mesh->step_vertices + begun[-1].vertices : 0;
    mesh->part = part;
    mesh->geometry = &begun->header->geometry;
    mesh->mirrored = iw_geometry_mirrors(mesh->geometry);
    mesh->seams.done.beside = mesh->output.file.name;
}

static iw_status start(const char *path, iw_export *mesh, iw_error *err) {
    mesh->format = iw_export_format(path);
    if (!mesh->format) return iw_fail(err, IW_ERR_USAGE, "%s: its extension names no mesh format", path);
    const double cell = iw_geometry_finest_spacing(&mesh->parts->header->geometry);
    if (mesh->format == &IW_STL && !floats_are_within(mesh->parts, cell / 20))
        return iw_refuse_stl(path, err);
    mesh->options.normals &= mesh->format->holds_normals;
    mesh->tolerance = INFINITY;
    mesh->scale = 1;
    double in_step = 0;
    for (const iw_export_part *part = mesh->parts; part < mesh->parts + mesh->part_count; part++) {
        mesh->tolerance = fmin(mesh->tolerance, tolerance_of(part));
        mesh->wide |= !iw_floats_suffice(part);
        if (part > mesh->parts && part->step != part[-1].step) in_step = 0;
        in_step += most_triangles(part->header);
        mesh->wide_indices |= 3 * in_step > INT32_MAX;
    }
    iw_status status = iw_columns_make(mesh, err);
    if (status == IW_OK) status = iw_output_open(path, &mesh->output, err);
    if (status != IW_OK) return status;
    begin_part(mesh, 0);
    return mesh->format->begin ? mesh->format->begin(mesh, err) : IW_OK;
}

iw_status iw_export_open_parts(const char *path, iw_export_part *parts, size_t count,
                               const iw_export_options *options, iw_export *mesh, iw_error *err) {
    *mesh = (iw_export){.options = *options, .parts = parts, .part_count = count};
    return start(path, mesh, err);
}

iw_status iw_export_open(const char *path, const iw_geometry *geometry, double rounding, iw_export *mesh,
                         iw_error *err) {
    *mesh = (iw_export){.options = {.up = 2},
                        .parts = &mesh->bare_part,
                        .part_count = 1,
                        .bare_header = {.geometry = *geometry, .of_mesh = true},
                        .bare_part = {.header = &mesh->bare_header, .rounding = rounding}};
    return start(path, mesh, err);
}

iw_status iw_export_prepare(const iw_export *mesh, iw_portion *portion, iw_error *err) {
    if (portion->patch.mesh.vertex_count == 0 || !mesh->options.normals) return IW_OK;
    const iw_placer placer = iw_placer_of(mesh->geometry, &portion->brick);
    portion->normal_sums = iw_normal_sums(&placer, &portion->patch);
    return portion->normal_sums ? IW_OK : iw_fail_memory(err);
}

iw_status iw_export_place(iw_export *mesh, iw_portion *portion, iw_error *err) {
    if (portion->patch.mesh.vertex_count == 0) return IW_OK;
    if (!iw_welder_add(&mesh->welder, &portion->brick, &portion->patch, &portion->weld))
        return iw_fail_memory(err);
    if (mesh->options.normals) {
        const iw_placer placer = iw_placer_of(mesh->geometry, &portion->brick);
        const iw_status status = iw_seam_normals_add(&mesh->seams, &placer, &portion->patch, &portion->weld,
                                                     portion->normal_sums, err);
        if (status != IW_OK) return status;
    }
    return mesh->format->write_in_order ? mesh->format->write_in_order(mesh, portion, err) : IW_OK;
}

iw_status iw_export_write(const iw_export *mesh, const iw_portion *portion, iw_error *err) {
    if (portion->patch.mesh.vertex_count == 0 || !mesh->format->write_in_any_order) return IW_OK;
    return mesh->format->write_in_any_order(mesh, portion, err);
}

static iw_status end_part(iw_export *mesh, iw_error *err) {
    iw_status status = IW_OK;
    if (mesh->options.normals) {
        const iw_column *normals = &mesh->columns[IW_NORMALS];
        status = iw_seam_normals_write(&mesh->seams, normals->file,
                                       normals->start + mesh->earlier_vertices * normals->stride,
                                       normals->stride, err);
    }
    iw_seam_normals_free(&mesh->seams);
    mesh->earlier_vertices += mesh->parts[mesh->part].vertices = mesh->welder.vertex_count;
    mesh->earlier_triangles += mesh->parts[mesh->part].triangles = mesh->welder.triangle_count;
    return status;
}

iw_status iw_export_next_part(iw_export *mesh, iw_error *err) {
    const iw_status status = end_part(mesh, err);
    iw_frontier_free(&mesh->welder.frontier);
    mesh->welder = (iw_welder){0};
    begin_part(mesh, mesh->part + 1);
    return status;
}

iw_status iw_export_commit(iw_export *mesh, iw_error *err) {
    iw_status status = end_part(mesh, err);
    if (status == IW_OK && mesh->format->end) status = mesh->format->end(mesh, err);
    return status == IW_OK ? iw_output_commit(&mesh->output, err) : status;
}

void iw_export_close(iw_export *mesh) {
    for (size_t c = 0; c < mesh->column_count; c++) iw_file_close(&mesh->columns[c].scratch);
    iw_free(mesh->columns);
    iw_free(mesh->labels);
    iw_seam_normals_free(&mesh->seams);
    iw_output_close(&mesh->output);
    iw_file_close(&mesh->faces);
    iw_frontier_free(&mesh->welder.frontier);
}

void iw_portion_free(iw_portion *portion) {
    iw_patch_free(&portion->patch);
    IW_FREE(portion->normal_sums, portion->kept, portion->weld.numbers);
    *portion = (iw_portion){0};
}
