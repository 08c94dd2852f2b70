/* The boundary loops of a brick's surface. They are fitted first and then held fixed, so that the pieces on
 * the two sides of a seam meet exactly, whatever their base meshes and numbers of levels. */
#ifndef IW_TRANSFORM_SURFACE_OUTLINE_H
#define IW_TRANSFORM_SURFACE_OUTLINE_H

#include "core/fixed.h"

#define IW_NO_KEY UINT64_MAX
enum { IW_NO_FACE = 6 };

typedef struct {
    iw_fix at;
    uint64_t key; /* its joint, or IW_NO_KEY where no other brick has it */
    bool corner;
    bool seam;    /* another brick goes on behind the segment to the next point */
    uint8_t face; /* the brick's face that holds the segment to the next point, or IW_NO_FACE */
} iw_outline_point;

/* At least three points, with the surface on their left. The first is a corner if any is. */
typedef struct {
    uint32_t count;
    iw_outline_point *points;
} iw_outline;

/* An outline is made of curves, which are listed by group: the seams in each of the six faces, then those of
 * the brick alone in each face, then those in no face. */
enum {
    IW_SEAM_GROUPS = 6,
    IW_CURVE_GROUPS = IW_SEAM_GROUPS + IW_NO_FACE + 1,
    IW_RIM_GROUP = IW_CURVE_GROUPS - 1
};

static inline int iw_group_face(int group) {
    return group < IW_SEAM_GROUPS ? group : group - IW_SEAM_GROUPS;
}

/* Curves in an upper face are coded against the brick's own direction, which is that of the brick behind. */
static inline bool iw_group_is_reversed(int group) {
    return iw_group_face(group) % 2;
}

#endif
