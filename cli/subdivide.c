/* The command subdivide. */
#include "cli/command.h"

#include "core/alloc.h"
#include "io/mesh/export.h"
#include "io/mesh/text.h"
#include "methods/mesh/frame.h"
#include "transform/families/cascade.h"

#include <stdio.h>
#include <string.h>

enum { FLUSHED_BYTES = 1 << 20 };

static iw_status flush_if_full(iw_bytes *text, iw_output *output, iw_error *err) {
    return text->size > FLUSHED_BYTES ? iw_text_flush(text, &output->file, err) : IW_OK;
}

/* The other formats' writers take floats; this keeps the digits that an exact reversal needs. */
static iw_status write_obj(const char *path, const iw_polymesh *mesh, iw_error *err) {
    const iw_polygons *polygons = &mesh->polygons;
    iw_output output = {0};
    iw_bytes text = {0};
    iw_status status = iw_output_open(path, &output, err);
    iw_text_append(&text, "# made by isowave\n");
    for (uint32_t v = 0; status == IW_OK && v < polygons->vertex_count; v++) {
        iw_text_append(&text, "v %.17g %.17g %.17g\n", mesh->points[v][0], mesh->points[v][1],
                       mesh->points[v][2]);
        status = flush_if_full(&text, &output, err);
    }
    for (uint32_t face = 0; status == IW_OK && face < polygons->face_count; face++) {
        iw_bytes_put(&text, 'f');
        for (uint32_t c = polygons->starts[face]; c < polygons->starts[face + 1]; c++)
            iw_text_append(&text, " %u", polygons->corners[c] + 1);
        iw_bytes_put(&text, '\n');
        status = flush_if_full(&text, &output, err);
    }
    if (status == IW_OK) status = iw_text_flush(&text, &output.file, err);
    if (status == IW_OK) status = iw_output_commit(&output, err);
    iw_bytes_free(&text);
    iw_output_close(&output);
    return status;
}

static iw_status write_triangles(const char *path, const iw_polymesh *mesh, iw_error *err) {
    const double rounding = 1e-4; /* of the frame's hundred cells */
    iw_brick_frame frame;
    if (!iw_frame_round(mesh, 0, &frame))
        return iw_fail(err, IW_ERR_INPUT, "%s: the mesh's size is not between 1e-100 and 1e100", path);
    const int64_t *samples = frame.geometry.samples;
    iw_portion piece = {
        .brick = iw_grid_brick(
            &(iw_grid){{samples[0], samples[1], samples[2]}, .brick_cells = IW_BRICK_CELLS}, 0)};
    iw_export file;
    iw_status status = iw_export_open(path, &frame.geometry, rounding, &file, err);
    if (status == IW_OK && !iw_frame_mesh(&frame.geometry, mesh, &piece.patch.mesh))
        status = iw_fail_memory(err);
    if (status == IW_OK) status = iw_export_place(&file, &piece, err);
    if (status == IW_OK) status = iw_export_write(&file, &piece, err);
    if (status == IW_OK) status = iw_export_commit(&file, err);
    iw_portion_free(&piece);
    iw_export_close(&file);
    return status;
}

static iw_status write_finest(const iw_call *call, const iw_cascade *cascade, const iw_polymesh *base,
                              iw_error *err) {
    const char *path = call->settings.path;
    const bool as_polygons = iw_export_format(path) == &IW_OBJ;
    iw_polymesh fine = {.polygons = *iw_cascade_finest(cascade)};
    if (!IW_NEW(fine.points, fine.polygons.vertex_count)) return iw_fail_memory(err);
    memcpy(fine.points, base->points, base->polygons.vertex_count * sizeof *fine.points);
    iw_cascade_subdivide(cascade, 0, (iw_xyz *)fine.points);
    const iw_status status = as_polygons ? write_obj(path, &fine, err) : write_triangles(path, &fine, err);
    iw_console_clear(call->console);
    if (status == IW_OK && !call->settings.quiet)
        printf("%s: %u vertices, %u polygons%s\n", path, fine.polygons.vertex_count, fine.polygons.face_count,
               as_polygons ? "" : ", cut into triangles");
    iw_free(fine.points);
    return status;
}

static iw_status subdivide(const iw_call *call, const iw_polymesh *mesh, iw_error *err) {
    const iw_subdivision_settings *settings = &call->settings.subdivision;
    iw_cascade cascade = {0};
    iw_begin_stage(&call->resources.monitor, "subdividing");
    iw_status status = mesh->polygons.face_count ? iw_require_subdivisible(&mesh->polygons, err)
                                                 : iw_fail(err, IW_ERR_INPUT, "it has no faces to subdivide");
    if (status == IW_OK)
        status = iw_cascade_create(&cascade, (iw_basis)settings->basis, &mesh->polygons,
                                   (int)settings->levels, UINT64_MAX, err);
    if (status != IW_OK) iw_error_prefix(err, "%s", call->operands[0]);
    if (status == IW_OK && settings->basis == IW_BASIS_POLAR && cascade.levels > 0 &&
        cascade.refinements[0].cap_count == 0)
        iw_say(call->console,
               "isowave: note: %s: it has no pole, a fan of five or more triangles inside a ring of quads, "
               "so polar is bicubic here",
               call->operands[0]);
    if (status == IW_OK) status = write_finest(call, &cascade, mesh, err);
    iw_cascade_free(&cascade);
    return status;
}

iw_status iw_command_subdivide(iw_call *call, iw_error *err) {
    const char *input = call->operands[0];
    iw_polymesh mesh = {0};
    if (!iw_names_mesh(input))
        return iw_fail(err, IW_ERR_USAGE, "%s: subdivide takes a .ply, .obj, .off or .stl file", input);
    iw_status status = iw_read_mesh_operand(call, input, &mesh, err);
    if (status == IW_OK) status = subdivide(call, &mesh, err);
    iw_polymesh_free(&mesh);
    return status;
}
