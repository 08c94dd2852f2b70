/* The closed components of a surface that comes patch by patch, for checking a decoded one against its
 * contour. It shares no rule with the encoders. */
#ifndef IW_FIT_BODIES_H
#define IW_FIT_BODIES_H

#include "core/brick.h"
#include "core/hash_table.h"
#include "core/patch.h"

/* A component, or so much of it as is known. Lengths are in cells of the grid. */
typedef struct {
    double volume;
    iw_vec low, high;
    float cell;   /* the widest that it meets */
    uint64_t rim; /* a sum over its boundary edges, in which those of two bricks cancel */
} iw_body_sums;

typedef struct {
    uint32_t count, joint_count;
    iw_body_sums *bodies;
    iw_joint *joints; /* `vertex` is a body; at least one on every seam curve, the same from either side */
    bool misplaced; /* it leaves the brick's box, or lies in a seam other than with a curve that it shares */
} iw_patch_bodies;

/* False when out of memory; free them either way. */
bool iw_find_bodies(const iw_patch *patch, const iw_brick *brick, iw_patch_bodies *found);
void iw_patch_bodies_free(iw_patch_bodies *found);

/* Start it zeroed. */
typedef struct {
    size_t count, capacity, parent_capacity, owner_capacity;
    iw_body_sums *bodies;
    uint32_t *parents;
    iw_key_set keys;
    uint32_t *owners; /* by key */
} iw_bodies;

/* False when out of memory. */
bool iw_bodies_add(iw_bodies *all, const iw_patch_bodies *found);
void iw_bodies_free(iw_bodies *all);

/* Whether each closed body of the contour has a decoded one within `reach` of its box that is not flat or
 * inside out, and from the volume of its cell on is within IW_VOLUME_TOLERANCE. Nothing can be added
 * afterwards. */
bool iw_bodies_agree(iw_bodies *decoded, iw_bodies *contour, double reach);

#endif
