/* Binary PLY. Vertices go straight to the output; the faces must follow them all, so they wait, but for
 * the last portion's. */
#include "io/mesh/columns.h"
#include "io/mesh/text.h"

#include <stdio.h>

enum { FACE_BYTES = 13 };

static const char *const PROPERTIES[IW_VALUES][3] = {
    {"x", "y", "z"}, {"nx", "ny", "nz"}, {"red", "green", "blue"}};

/* The counts are known last, so a comment takes up the room that their digits leave. */
static iw_bytes header_of(const iw_export *mesh) {
    enum { MOST_DIGITS = 30 };
    const unsigned long long vertices = mesh->earlier_vertices, triangles = mesh->earlier_triangles;
    iw_bytes header = {0};
    iw_text_append(&header,
                   "ply\nformat binary_little_endian 1.0\ncomment made by isowave%*s\nelement vertex %llu\n",
                   MOST_DIGITS - snprintf(NULL, 0, "%llu%llu", vertices, triangles), "", vertices);
    for (size_t c = 0; c < mesh->column_count; c++) {
        const iw_column_kind kind = mesh->columns[c].kind;
        const size_t width = kind == IW_VALUES ? 1 : 3, bytes = mesh->columns[c].size / width;
        const char *type = bytes == sizeof(double) ? "double" : bytes == sizeof(float) ? "float" : "uchar";
        for (size_t k = 0; k < width; k++)
            iw_text_append(&header, "property %s %s\n", type,
                           kind == IW_VALUES ? mesh->labels[c].text : PROPERTIES[kind][k]);
    }
    iw_text_append(&header, "element face %llu\nproperty list uchar int vertex_indices\nend_header\n",
                   triangles);
    return header;
}

static iw_status begin(iw_export *mesh, iw_error *err) {
    iw_bytes header = header_of(mesh);
    const bool failed = header.failed;
    size_t stride = 0;
    for (iw_column *column = mesh->columns; column < mesh->columns + mesh->column_count; column++) {
        column->file = &mesh->output.file;
        column->start = header.size + stride;
        stride += column->size;
    }
    for (size_t c = 0; c < mesh->column_count; c++) mesh->columns[c].stride = stride;
    mesh->wide_indices = false;
    iw_bytes_free(&header);
    return failed ? iw_fail_memory(err) : iw_scratch_open(mesh->output.file.name, &mesh->faces, err);
}

static iw_status place_piece(iw_export *mesh, const iw_portion *portion, iw_error *err) {
    mesh->waiting_triangles = portion->last ? portion->weld.first_triangle : mesh->welder.triangle_count;
    if (portion->last)
        mesh->last_faces_at = mesh->columns->start + mesh->welder.vertex_count * mesh->columns->stride +
                              mesh->waiting_triangles * FACE_BYTES;
    return iw_check_indices(mesh, portion, err);
}

static iw_status end(iw_export *mesh, iw_error *err) {
    iw_bytes header = header_of(mesh);
    iw_status status = iw_text_flush(&header, &mesh->output.file, err);
    mesh->output.file.size += mesh->earlier_vertices * mesh->columns->stride;
    if (status == IW_OK)
        status = iw_append_scratch(mesh, &mesh->faces, mesh->waiting_triangles * FACE_BYTES, err);
    mesh->output.file.size += (mesh->earlier_triangles - mesh->waiting_triangles) * FACE_BYTES;
    return status;
}

const iw_mesh_format IW_PLY = {".ply",
                               .holds_normals = true,
                               .holds_colors = true,
                               .holds_values = true,
                               .counts_corners = true,
                               .labels = IW_LABEL_WORD,
                               .begin = begin,
                               .write_in_order = place_piece,
                               .write_in_any_order = iw_columns_write_piece,
                               .end = end};
