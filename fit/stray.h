/* On a stretched or curved grid only vertices are placed, and the triangles between them are flat in the
 * world. Mapped back to indices, a point of such a triangle lies off the flat one by its *stray*. */
#ifndef IW_FIT_STRAY_H
#define IW_FIT_STRAY_H

#include "core/placer.h"

/* For a grid without caps: the placer of a brick whose world differs from the real one only by an affine map,
 * which changes no stray.
 */
iw_placer iw_stray_placer(const iw_geometry *geometry, const iw_brick *brick);

/* A triangle of a brick, for a placer from the function above. */
typedef struct {
    iw_vec points[3];
    iw_world_point world[3];
} iw_placed_triangle;

iw_placed_triangle iw_place_triangle(const iw_placer *placer, const iw_mesh *mesh, uint32_t triangle);

/* In cells, at the point that has the share u of the second corner and v of the third. Within three cells of
 * an axis or a pole, where angular cells shrink to nothing, they count for less. */
iw_vec iw_stray_at(const iw_placer *placer, const iw_placed_triangle *triangle, float u, float v);

/* The same at the middle of a chord, which runs `half` to either side. */
iw_vec iw_chord_stray(const iw_placer *placer, iw_vec middle, iw_vec half);

/* No point of the triangle with those corners strays farther: as iw_stray_at counts it, or else in whole
 * cells. Much quicker than placing it. */
float iw_farthest_stray(const iw_placer *placer, const iw_vec corners[3], bool whole_cells);

/* How far off a surface the middles of its chords stray, over the square of their length. */
typedef struct {
    float rms, worst;
} iw_sag;

/* From a few hundred places of the mesh, which must have a triangle. */
iw_sag iw_sag_of(const iw_placer *placer, const iw_mesh *mesh);

#endif
