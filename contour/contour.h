/* Marching cubes on one brick. */
#ifndef IW_CONTOUR_CONTOUR_H
#define IW_CONTOUR_CONTOUR_H

#include "core/brick.h"
#include "core/patch.h"
#include "core/status.h"

/* A boundary half-edge that the brick behind `face` continues, because the cells on both sides are valid. */
typedef struct {
    uint32_t from, to;
    uint8_t face;
} iw_seam_segment;

struct iw_dual_contour;

/* An oriented manifold, alone and when joined to its neighbours. Normals point outwards. */
typedef struct {
    iw_brick brick;
    iw_mesh mesh;   /* in cells, from the brick's origin; triangles are sorted by cell */
    iw_edge *edges; /* where each vertex lies */
    iw_edge *cells; /* each triangle's cell, named as the x edge at its lowest sample */
    uint8_t *cases; /* the signs of each triangle's cell: see cases.h */
    bool gaps;      /* whether a sample of the brick, or of the layer round it, is missing */
    uint32_t seam_count;
    iw_seam_segment *seams;
    struct iw_dual_contour *dual; /* null but on a refined mesh: see contour/dual_stitch.h */
} iw_contour;

/* What the coding needs of a refined brick's contour besides. */
typedef struct iw_dual_contour {
    uint8_t *states;    /* of its samples */
    iw_contour regular; /* in its regular cells, with any components that were dropped since */
    float *leeways;     /* null, or by vertex: see iw_sieve_judge */

    /* Where pinches were parted: the contour before that, which `leeways` are for, and its numbered sectors.
     * Else empty and null. */
    iw_contour pinched;
    struct iw_sector *sectors;
} iw_dual_contour;

/* `block` holds the brick's samples and, wherever the grid has it, one more layer all round.
 * A sample equal to the isovalue counts as inside; cells that touch a missing sample are left out.
 * A vertex in a brick's face has the same two coordinates within it, bit for bit, from either side.
 * Vertices are sorted by name, lie on whole multiples of 2^-16 cells, and keep 2^-14 cells from the samples.
 */
iw_status iw_contour_brick(const iw_brick *brick, const iw_block *block, double isovalue, iw_contour *contour,
                           iw_error *err);

void iw_contour_free(iw_contour *contour);

/* The first triangle from `low` on whose cell is not before `cell`, or `high` if there is none below that. */
static inline uint32_t iw_first_triangle_from(const iw_contour *contour, iw_edge cell, uint32_t low,
                                              uint32_t high) {
    while (low < high) {
        const uint32_t middle = (low + high) / 2;
        const bool before = contour->cells[middle] < cell;
        low = before ? middle + 1 : low;
        high = before ? high : middle;
    }
    return low;
}

/* Drops every vertex whose entry in `keep` is zero, with its triangles and seam segments. The entries must
 * be alike within each component. What is left stays in order. */
iw_status iw_contour_keep(iw_contour *contour, const uint8_t *keep, iw_error *err);

/* The same into a new contour, which the caller frees. */
iw_status iw_contour_select(const iw_contour *contour, const uint8_t *keep, iw_contour *part, iw_error *err);

/* Moves the mesh into a patch, with a joint for each vertex in a face that has a brick behind it. On a
 * refined mesh the edges go too. The rest of the contour stays, and is still the caller's to free. */
iw_status iw_contour_to_patch(iw_contour *contour, iw_patch *patch, iw_error *err);

/* Gives `patch`, whose vertices lie on `edges`, those joints. False when out of memory. */
bool iw_patch_add_joints(iw_patch *patch, const iw_brick *brick, const iw_edge *edges);

/* Whether the edge starts in a face of the brick: a quick test before iw_edge_faces. */
static inline bool iw_edge_is_outermost(const iw_brick *brick, iw_edge edge) {
    bool touches = false;
    for (int axis = 0; axis < 3; axis++)
        touches |= iw_edge_sample(edge, axis) - 1 >= (uint32_t)brick->cells[axis] - 1;
    return touches;
}

/* Bit f is set for each face f that has a brick behind it. */
unsigned iw_brick_seam_faces(const iw_brick *brick);

/* Those, and both faces on each axis whose bit is set in `periodic`. */
static inline unsigned iw_brick_shared_faces(const iw_brick *brick, unsigned periodic) {
    return iw_brick_seam_faces(brick) | (periodic & 1) * 3 | (periodic & 2) * 6 | (periodic & 4) * 12;
}

#endif
