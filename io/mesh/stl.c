/* Binary STL: each triangle with its own normal and corners, in floats. */
#include "io/mesh/columns.h"

#include "core/alloc.h"
#include "core/parallel.h"

#include <string.h>

enum { TITLE_BYTES = 80, HEADER_BYTES = 84, FACET_BYTES = 50 };

static iw_status check_count(iw_export *mesh, const iw_portion *portion, iw_error *err) {
    (void)portion;
    if (mesh->welder.triangle_count <= UINT32_MAX) return IW_OK;
    return iw_fail(err, IW_ERR_OUTPUT,
                   "%s: STL cannot count 2^32 triangles; write VTKHDF, a region or a lower level",
                   mesh->output.file.name);
}

static void put_facet(const iw_placer *placer, const double *const corners[3], uint8_t *out) {
    float numbers[4][3];
    const iw_vec normal = iw_normal_of(iw_cross(iw_edge_in_cells(placer, corners[0], corners[1]),
                                                iw_edge_in_cells(placer, corners[0], corners[2])));
    for (int c = 0; c < 3; c++) {
        numbers[0][c] = normal[c];
        for (int k = 0; k < 3; k++) numbers[1 + k][c] = (float)corners[k][c];
    }
    memcpy(out, numbers, sizeof numbers);
    memset(out + sizeof numbers, 0, FACET_BYTES - sizeof numbers);
}

typedef struct {
    const iw_export *mesh;
    const iw_portion *portion;
    iw_placer placer;
    iw_world_point *world;
} writing;

static iw_status write_facets(void *context, size_t begin, size_t end, iw_error *err) {
    const writing *self = context;
    const iw_export *mesh = self->mesh;
    uint8_t *buffer = iw_alloc(end - begin, FACET_BYTES);
    if (!buffer) return iw_fail_memory(err);
    for (size_t t = begin; t < end; t++) {
        const uint32_t *v = self->portion->patch.mesh.corners + 3 * t;
        put_facet(&self->placer,
                  (const double *const[3]){self->world[v[0]], self->world[v[1 + mesh->mirrored]],
                                           self->world[v[2 - mesh->mirrored]]},
                  buffer + (t - begin) * FACET_BYTES);
    }
    const uint64_t offset = HEADER_BYTES + (self->portion->weld.first_triangle + begin) * FACET_BYTES;
    const iw_span facets = {buffer, (end - begin) * FACET_BYTES};
    const iw_status status = iw_file_write_at(&mesh->output.file, offset, facets, err);
    iw_file_send(&mesh->output.file, offset, facets.size);
    iw_free(buffer);
    return status;
}

static iw_status write_piece(const iw_export *mesh, const iw_portion *portion, iw_error *err) {
    const iw_mesh *patch = &portion->patch.mesh;
    writing self = {mesh, portion, iw_placer_of(mesh->geometry, &portion->brick), NULL};
    if (!IW_NEW(self.world, patch->vertex_count)) return iw_fail_memory(err);
    for (uint32_t v = 0; v < patch->vertex_count; v++)
        iw_portion_place(portion, &self.placer, v, self.world[v]);
    const iw_status status =
        iw_parallel_try(patch->triangle_count, IW_RECORD_BUFFER / FACET_BYTES, write_facets, &self, err);
    iw_free(self.world);
    return status;
}

static iw_status end(iw_export *mesh, iw_error *err) {
    uint8_t header[HEADER_BYTES] = "binary STL made by isowave";
    memcpy(header + TITLE_BYTES, &(uint32_t){(uint32_t)mesh->earlier_triangles}, 4);
    return iw_file_write_at(&mesh->output.file, 0, (iw_span){header, sizeof header}, err);
}

const iw_mesh_format IW_STL = {".stl", .write_in_order = check_count, .write_in_any_order = write_piece,
                               .end = end};
