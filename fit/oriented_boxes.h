/* Boxes that are turned to fit some triangles: Gottschalk, Lin and Manocha, "OBBTree". Where slivers lie
 * aslant or in a fan, every upright box holds most of the others' points, and these do not. */
#ifndef IW_FIT_ORIENTED_BOXES_H
#define IW_FIT_ORIENTED_BOXES_H

#include "core/mesh.h"

/* Four boxes, one to a lane. Zeroed, a box is at no distance from any point. */
typedef struct {
    iw_vec axes[3][3];      /* three orthonormal directions, each by x, y and z */
    iw_vec low[3], high[3]; /* along those, from the hub */
    /* A fan's boxes all meet at its hub, so a fan also gets a cone from there along the first axis. The
     * cosine and sine are of half its opening, and zero for no cone. */
    iw_vec hub[3], cosine, sine;
} iw_oriented_boxes;

/* Whether slivers make up so much of the mesh that searches and walks would pass many for each point. */
bool iw_is_slivered(const iw_mesh *mesh);

/* Makes the box of that lane hold the `count` triangles, which are at least one. */
void iw_orient_box(iw_oriented_boxes *boxes, int lane, const iw_mesh *mesh, const uint32_t *triangles,
                   uint32_t count);

/* The squared distances from a point to the boxes. That to a hub is rounded up, so that the triangles which
 * are all equally near there are passed over. */
static inline iw_vec iw_oriented_distances(const iw_oriented_boxes *boxes, iw_vec point) {
    typedef int32_t mask __attribute__((vector_size(16)));
    const iw_vec x = point[0] - boxes->hub[0], y = point[1] - boxes->hub[1], z = point[2] - boxes->hub[2];
    iw_vec at[3], to_box = {0};
    for (int k = 0; k < 3; k++) {
        at[k] = boxes->axes[k][0] * x + boxes->axes[k][1] * y + boxes->axes[k][2] * z;
        const iw_vec gap = iw_vec_max(iw_vec_max(boxes->low[k] - at[k], at[k] - boxes->high[k]), (iw_vec){0});
        to_box += gap * gap;
    }
    iw_vec aside = at[1] * at[1] + at[2] * at[2];
    for (int lane = 0; lane < 4; lane++) aside[lane] = sqrtf(aside[lane]);
    const iw_vec out = iw_vec_max(aside * boxes->cosine - at[0] * boxes->sine, (iw_vec){0}),
                 to_hub = (x * x + y * y + z * z) * (1 + 0x1p-20f);
    const mask behind = at[0] * boxes->cosine + aside * boxes->sine < 0;
    return iw_vec_max(iw_vec_max(to_box, out * out), (iw_vec)((mask)to_hub & behind));
}

#endif
