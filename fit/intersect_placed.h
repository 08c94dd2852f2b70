/* The tests of intersect.h for a brick's triangles as they will be placed on a stretched or curved grid. They
 * stray (stray.h), so two that are apart in indices can meet in the world, and a thin one can turn over. */
#ifndef IW_FIT_INTERSECT_PLACED_H
#define IW_FIT_INTERSECT_PLACED_H

#include "fit/intersect.h"
#include "fit/stray.h"

/* Bit f: the domain's wall f is an axis, a pole or the centre. */
unsigned iw_axis_walls(const iw_geometry *geometry);

/* The same for a brick's faces. The geometry may be null. */
unsigned iw_axis_faces(const iw_geometry *geometry, const iw_brick *brick);

typedef struct {
    iw_placer placer;
    bool in_floats; /* the world is rounded so, as exported meshes are unless the origin is far */
    unsigned axis_faces;
    iw_vec size;  /* the brick's */
    iw_mesh mesh; /* borrowed */
    iw_world_point *world;
} iw_placed_mesh;

/* False when out of memory. The caller frees `world`. */
bool iw_placed_mesh_create(iw_placed_mesh *placed, const iw_geometry *geometry, const iw_brick *brick,
                           const iw_mesh *mesh);

/* To be called for each vertex that has moved. */
void iw_placed_mesh_move(iw_placed_mesh *placed, uint32_t vertex);

/* From one vertex to another in the world, in the grid's finest spacing. */
static inline iw_vec iw_placed_edge(const iw_placed_mesh *placed, uint32_t from, uint32_t to) {
    return iw_edge_in_cells(&placed->placer, placed->world[from], placed->world[to]);
}

/* The triangles are the mesh's, but may have other points. One with an edge on an axis, which the map itself
 * flattens, passes both tests. */

/* Whether it is degenerate or turned over. */
bool iw_is_folded(const iw_placed_mesh *placed, const iw_triangle *triangle);

/* Negative unless they intersect; then about the length of that line, as a share of their size. */
float iw_placed_intersection(const iw_placed_mesh *placed, const iw_triangle *one, const iw_triangle *other);

/* The same for any two triangles of the world. `pair` names their vertices, and is given scaled points. */
float iw_world_intersection(iw_world_point world[6], iw_triangle pair[2]);

#endif
