/* Binary PLY. Records have a fixed size, so each piece is written straight to its place, from any thread.
 * The faces must follow all vertices, so they wait in a scratch file. */
#include "io/mesh/export.h"

#include "core/alloc.h"
#include "io/mesh/placer.h"

#include <stdio.h>
#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "records are copied as they lie in memory");

enum { HEADER_BYTES = 256, FACE_BYTES = 13, BUFFER_BYTES = 1 << 18 };

static size_t vertex_bytes(const iw_export *mesh) {
    return 3 * (mesh->wide ? sizeof(double) : sizeof(float));
}

static iw_status begin(iw_export *mesh, iw_error *err) {
    return iw_scratch_open(mesh->output.file.name, &mesh->scratch, err);
}

static iw_status check_count(iw_export *mesh, const iw_portion *piece, iw_error *err) {
    (void)piece;
    if (mesh->welder.vertex_count <= INT32_MAX) return IW_OK;
    return iw_fail(err, IW_ERR_OUTPUT,
                   "%s: PLY cannot number more than 2^31 vertices; write OBJ or a lower level",
                   mesh->output.file.name);
}

static iw_status write_vertices(const iw_export *mesh, const iw_portion *piece, uint8_t *buffer,
                                iw_error *err) {
    const iw_placer placer = iw_placer_of(mesh->geometry, &piece->brick);
    const iw_mesh patch = piece->patch.mesh;
    const iw_weld weld = piece->weld;
    const bool wide = mesh->wide;
    const size_t size = vertex_bytes(mesh);
    uint64_t offset = HEADER_BYTES + weld.first_vertex * size;
    iw_status status = IW_OK;
    for (uint32_t v = 0; v < patch.vertex_count && status == IW_OK;) {
        size_t filled = 0;
        for (; v < patch.vertex_count && filled + size <= BUFFER_BYTES; v++) {
            if (weld.numbers[v] < weld.first_vertex) continue;
            double world[3];
            iw_place(&placer, patch.points[v], world);
            if (wide)
                memcpy(buffer + filled, world, sizeof world);
            else
                for (size_t c = 0; c < 3; c++) memcpy(buffer + filled + 4 * c, &(float){(float)world[c]}, 4);
            filled += size;
        }
        status = iw_file_write_at(&mesh->output.file, offset, (iw_span){buffer, filled}, err);
        offset += filled;
    }
    return status;
}

static iw_status write_faces(const iw_export *mesh, const iw_portion *shared, uint8_t *buffer,
                             iw_error *err) {
    const iw_portion piece = *shared; /* a copy, which the stores below cannot alias */
    const bool mirrored = mesh->mirrored;
    const uint32_t count = piece.patch.mesh.triangle_count;
    iw_status status = IW_OK;
    for (uint32_t t = 0; t < count && status == IW_OK;) {
        const uint64_t offset = (piece.weld.first_triangle + t) * FACE_BYTES;
        size_t filled = 0;
        for (; t < count && filled + FACE_BYTES <= BUFFER_BYTES; t++, filled += FACE_BYTES) {
            uint64_t numbers[3];
            iw_piece_triangle(&piece, mirrored, t, numbers);
            buffer[filled] = 3;
            for (size_t c = 0; c < 3; c++)
                memcpy(buffer + filled + 1 + 4 * c, &(uint32_t){(uint32_t)numbers[c]}, 4);
        }
        status = iw_file_write_at(&mesh->scratch, offset, (iw_span){buffer, filled}, err);
    }
    return status;
}

static iw_status write_piece(const iw_export *mesh, const iw_portion *piece, iw_error *err) {
    uint8_t *buffer = NULL;
    if (!IW_NEW(buffer, BUFFER_BYTES)) return iw_fail_memory(err);
    iw_status status = write_vertices(mesh, piece, buffer, err);
    if (status == IW_OK) status = write_faces(mesh, piece, buffer, err);
    iw_free(buffer);
    return status;
}

/* The counts are known last, so a comment pads the header to the room that was left for it. */
static iw_status end(iw_export *mesh, iw_error *err) {
    static const char START[] = "ply\nformat binary_little_endian 1.0\ncomment made by isowave";
    const char *type = mesh->wide ? "double" : "float";
    const unsigned long long vertices = mesh->welder.vertex_count, triangles = mesh->welder.triangle_count;
    char elements[HEADER_BYTES], header[HEADER_BYTES];
    const size_t length =
        (size_t)snprintf(elements, sizeof elements,
                         "\nelement vertex %llu\nproperty %s x\nproperty %s y\nproperty %s z\n"
                         "element face %llu\nproperty list uchar int vertex_indices\nend_header\n",
                         vertices, type, type, type, triangles);
    memset(header, ' ', sizeof header);
    memcpy(header, START, sizeof START - 1);
    memcpy(header + sizeof header - length, elements, length);
    const iw_file *file = &mesh->output.file;
    const iw_status status =
        iw_file_write_at(file, 0, (iw_span){(const uint8_t *)header, sizeof header}, err);
    if (status != IW_OK) return status;
    return iw_file_copy_to(file, HEADER_BYTES + vertices * vertex_bytes(mesh), &mesh->scratch,
                           triangles * FACE_BYTES, err);
}

const iw_mesh_format IW_PLY = {".ply", begin, check_count, write_piece, end};
