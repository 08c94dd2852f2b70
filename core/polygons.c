#include "core/polygons.h"

#include "core/alloc.h"

#include <string.h>

bool iw_polygons_create(iw_polygons *polygons, uint32_t vertex_count, uint32_t face_count,
                        uint32_t corner_count) {
    *polygons = (iw_polygons){.vertex_count = vertex_count, .face_count = face_count};
    if (!IW_NEW(polygons->starts, (size_t)face_count + 1) || !IW_NEW(polygons->corners, corner_count)) {
        iw_polygons_free(polygons);
        return false;
    }
    polygons->starts[face_count] = corner_count;
    return true;
}

bool iw_polygons_copy(iw_polygons *copy, const iw_polygons *polygons) {
    const uint32_t corner_count = iw_polygons_corner_count(polygons);
    if (!iw_polygons_create(copy, polygons->vertex_count, polygons->face_count, corner_count)) return false;
    memcpy(copy->starts, polygons->starts, polygons->face_count * sizeof *copy->starts);
    memcpy(copy->corners, polygons->corners, corner_count * sizeof *copy->corners);
    return true;
}

bool iw_polygons_from_triangles(iw_polygons *polygons, const iw_mesh *mesh) {
    const uint32_t corner_count = 3 * mesh->triangle_count;
    if (!iw_polygons_create(polygons, mesh->vertex_count, mesh->triangle_count, corner_count)) return false;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) polygons->starts[t] = 3 * t;
    memcpy(polygons->corners, mesh->corners, corner_count * sizeof *mesh->corners);
    return true;
}

void iw_polygons_free(iw_polygons *polygons) {
    iw_free(polygons->starts);
    iw_free(polygons->corners);
    *polygons = (iw_polygons){0};
}

uint32_t *iw_polygons_twins(const iw_polygons *polygons) {
    const uint32_t count = iw_polygons_corner_count(polygons);
    uint32_t *ends = NULL;
    if (!IW_NEW(ends, count)) return NULL;
    for (uint32_t face = 0; face < polygons->face_count; face++)
        for (uint32_t c = polygons->starts[face]; c < polygons->starts[face + 1]; c++)
            ends[c] = polygons->corners[iw_face_next(polygons, face, c)];
    uint32_t *twins = iw_half_edge_twins(polygons->vertex_count, count, polygons->corners, ends);
    iw_free(ends);
    return twins;
}

iw_vec iw_face_normal(const iw_polygons *polygons, const iw_vec *points, uint32_t face) {
    const uint32_t *v = polygons->corners + polygons->starts[face];
    const uint32_t size = polygons->starts[face + 1] - polygons->starts[face];
    if (size == 4) return iw_cross(points[v[2]] - points[v[0]], points[v[3]] - points[v[1]]);
    iw_vec normal = {0};
    for (uint32_t k = 2; k < size; k++)
        normal += iw_cross(points[v[k - 1]] - points[v[0]], points[v[k]] - points[v[0]]);
    return normal;
}

bool iw_fan_mesh(const iw_polygons *polygons, const uint16_t *turns, iw_mesh *mesh) {
    if (!iw_mesh_create(mesh, polygons->vertex_count, iw_fan_count(polygons))) return false;
    uint32_t *corner = mesh->corners;
    for (uint32_t face = 0; face < polygons->face_count; face++) {
        const uint32_t *v = polygons->corners + polygons->starts[face], turn = turns ? turns[face] : 0;
        for (uint32_t k = 2, size = polygons->starts[face + 1] - polygons->starts[face]; k < size; k++) {
            *corner++ = v[turn];
            *corner++ = v[(turn + k - 1) % size];
            *corner++ = v[(turn + k) % size];
        }
    }
    return true;
}
