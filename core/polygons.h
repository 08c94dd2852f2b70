/* The connectivity of a mesh whose faces have any number of sides. */
#ifndef IW_CORE_POLYGONS_H
#define IW_CORE_POLYGONS_H

#include "core/mesh.h"

/* A corner also names the half-edge from its vertex to the face's next one. */
typedef struct {
    uint32_t vertex_count, face_count;
    uint32_t *starts;  /* each face's first corner, and then the number of corners */
    uint32_t *corners; /* each corner's vertex */
} iw_polygons;

static inline uint32_t iw_polygons_corner_count(const iw_polygons *polygons) {
    return polygons->starts[polygons->face_count];
}

/* The triangles that fans over the faces have. */
static inline uint32_t iw_fan_count(const iw_polygons *polygons) {
    return iw_polygons_corner_count(polygons) - 2 * polygons->face_count;
}

static inline uint32_t iw_face_next(const iw_polygons *polygons, uint32_t face, uint32_t corner) {
    return corner + 1 == polygons->starts[face + 1] ? polygons->starts[face] : corner + 1;
}

static inline uint32_t iw_face_previous(const iw_polygons *polygons, uint32_t face, uint32_t corner) {
    return (corner == polygons->starts[face] ? polygons->starts[face + 1] : corner) - 1;
}

/* Each of these returns false when out of memory, and leaves its result empty. */
bool iw_polygons_create(iw_polygons *polygons, uint32_t vertex_count, uint32_t face_count,
                        uint32_t corner_count);
bool iw_polygons_copy(iw_polygons *copy, const iw_polygons *polygons);
bool iw_polygons_from_triangles(iw_polygons *polygons, const iw_mesh *mesh);
void iw_polygons_free(iw_polygons *polygons);

/* Cuts each face into a fan from its first corner, or from `turns[face]` corners on. The points are left
 * unset. False when out of memory. */
bool iw_fan_mesh(const iw_polygons *polygons, const uint16_t *turns, iw_mesh *mesh);

/* As iw_mesh_twins. */
uint32_t *iw_polygons_twins(const iw_polygons *polygons);

/* The normal of a face, twice its area long. */
iw_vec iw_face_normal(const iw_polygons *polygons, const iw_vec *points, uint32_t face);

#endif
