/* Triangle meshes with shared vertices, and their topology. */
#ifndef IW_CORE_MESH_H
#define IW_CORE_MESH_H

#include "core/vec.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define IW_NONE UINT32_MAX

/* Triangles run counter-clockwise, seen from where their normals point. Corner c is vertex c % 3 of
 * triangle c / 3, and also names the half-edge that leaves that vertex. */
typedef struct {
    uint32_t vertex_count, triangle_count;
    iw_vec *points;
    uint32_t *corners; /* 3 per triangle */
} iw_mesh;

/* The sharp features of a mesh, as a byte for each corner of its faces. */
enum {
    IW_MARK_CREASE = 1, /* the half-edge that leaves it is an inner edge and sharp; its twin says the same */
    IW_MARK_CORNER = 2  /* its vertex is a corner of the surface; all corners at the vertex say the same */
};

static inline uint32_t iw_next_corner(uint32_t c) {
    return c % 3 == 2 ? c - 2 : c + 1;
}
static inline uint32_t iw_previous_corner(uint32_t c) {
    return c % 3 == 0 ? c + 2 : c - 1;
}

/* The normal of triangle `t`, twice its area long. */
static inline iw_vec iw_mesh_normal(const iw_mesh *mesh, uint32_t t) {
    const uint32_t *v = mesh->corners + 3 * (size_t)t;
    return iw_cross(mesh->points[v[1]] - mesh->points[v[0]], mesh->points[v[2]] - mesh->points[v[0]]);
}

/* Makes room for a mesh of that size; false when out of memory, leaving it empty. */
bool iw_mesh_create(iw_mesh *mesh, uint32_t vertex_count, uint32_t triangle_count);
void iw_mesh_free(iw_mesh *mesh);

/* For each corner the half-edge that runs the other way, or IW_NONE on a boundary.
 * The caller frees the array; null when out of memory. */
uint32_t *iw_mesh_twins(const iw_mesh *mesh);

/* The same for `count` half-edges given by their vertices. Without `ends`, each three make a triangle. */
uint32_t *iw_half_edge_twins(uint32_t vertex_count, uint32_t count, const uint32_t *starts,
                             const uint32_t *ends);

/* Gives each vertex the number of its connected component, counted in order of their first vertices.
 * Returns how many there are. */
uint32_t iw_mesh_components(const iw_mesh *mesh, uint32_t *labels);

typedef struct {
    bool manifold; /* oriented, no doubled or degenerate edge, and one fan at every vertex */
    uint32_t components, boundary_loops, boundary_edges;
    int64_t euler;
} iw_topology;

/* False when out of memory. The counts mean something only for a manifold. */
bool iw_mesh_topology(const iw_mesh *mesh, iw_topology *topology);

/* Sets each vertex's entry to the sum of iw_mesh_normal over its triangles. */
void iw_mesh_vertex_normals(const iw_mesh *mesh, iw_vec *sums);

float iw_mesh_longest_edge(const iw_mesh *mesh);
double iw_mesh_area(const iw_mesh *mesh);

/* The volume that a closed mesh encloses, positive when its normals point outwards. */
double iw_mesh_volume(const iw_mesh *mesh);

#endif
