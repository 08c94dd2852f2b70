/* The part of a surface that lies in a box of the world, from box[0..2] to box[3..5]. */
#ifndef IW_IO_MESH_TRIM_H
#define IW_IO_MESH_TRIM_H

#include "core/patch.h"
#include "core/placer.h"

typedef struct {
    double place[3];
    double weights[3]; /* of the triangle's corners */
} iw_cut_corner;

enum { IW_MOST_CUT_CORNERS = 12 };

/* The polygon that the box, with its walls, leaves of a triangle. Returns how many corners it has. */
int iw_cut_triangle(const double *const corners[3], const double box[6],
                    iw_cut_corner polygon[IW_MOST_CUT_CORNERS]);

/* The triangle after the last of the polygon that starts with triangle `first`. */
static inline uint32_t iw_polygon_end(const iw_patch *patch, uint32_t first) {
    uint32_t end = first + 1;
    while (patch->continues && end < patch->mesh.triangle_count && patch->continues[end]) end++;
    return end;
}

/* Keeps, whole and in order, the polygons that reach into the box, and the vertices that they use. False when
 * out of memory. */
bool iw_patch_trim(iw_patch *patch, size_t attribute_count, const iw_placer *placer, const double box[6]);

#endif
