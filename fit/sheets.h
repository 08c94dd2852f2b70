/* Triangles of a refined mesh as they are placed on a stretched or curved grid, of any bricks and levels.
 * Only their vertices are placed, so two that are apart in indices can cross in the world. */
#ifndef IW_FIT_SHEETS_H
#define IW_FIT_SHEETS_H

#include "contour/contour.h"
#include "core/placer.h"

/* In the grid's own coordinates. */
typedef struct {
    double low[3], high[3];
} iw_own_box;

typedef struct {
    uint32_t vertices[3];
    bool regular; /* it is one of marching cubes */
    bool watched;
    iw_own_box box; /* holds all its points */
} iw_sheet;

/* Starts zeroed but for the geometry. Vertices at one place count as one. */
typedef struct {
    const iw_geometry *geometry; /* borrowed */
    iw_world_point *world;       /* by vertex */
    iw_sheet *at;
    size_t vertex_count, vertex_capacity, count, capacity;
} iw_sheets;

/* Appends a brick's mesh, whose first `regular` triangles are so. Watches those that could cross another.
 * This and all others are false when out of memory. */
bool iw_sheets_add(iw_sheets *sheets, const iw_placer *placer, const iw_mesh *mesh, uint32_t regular);

/* The same for one triangle, which is not watched. */
bool iw_sheets_add_one(iw_sheets *sheets, const iw_placer *placer, const iw_vec corners[3], bool regular);

void iw_sheets_free(iw_sheets *sheets);

/* Holds any triangle whose corners lie among, or in indices between, those points. */
iw_own_box iw_own_box_round(const iw_placer *placer, const iw_vec *points, int count);

static inline bool iw_own_boxes_meet(const iw_own_box *a, const iw_own_box *b) {
    bool meet = true;
    for (int axis = 0; axis < 3; axis++)
        meet &= (a->low[axis] <= b->high[axis]) & (b->low[axis] <= a->high[axis]);
    return meet;
}

/* Negative unless two triangles cross; then about the length of that line, as a share of their size. It does
 * not depend on their order. One that the map flattens, on an axis or in a cap, crosses nothing. */
float iw_sheets_crossing(const iw_sheets *sheets, uint32_t one, uint32_t other);

/* Visits each pair whose boxes meet and of which one is watched, once, until a visit is false. */
typedef bool iw_pair_visit(void *context, uint32_t one, uint32_t other);
bool iw_sheets_visit_pairs(const iw_sheets *sheets, iw_pair_visit *visit, void *context);

/* How many of a refined contour's triangles come first as those of its regular cells. */
static inline uint32_t iw_regular_triangles(const iw_contour *contour) {
    return iw_first_triangle_from(contour, 1, 0, contour->mesh.triangle_count);
}

#endif
