/* Restores the volumes of a cell-coded surface, which has the contour's triangles with each vertex slid along
 * its edge. No such surface intersects itself or is inside out, wherever the vertices lie. */
#ifndef IW_FIT_RESTORE_H
#define IW_FIT_RESTORE_H

#include "fit/regions.h"

typedef struct {
    const iw_contour *contour;
    unsigned periodic;     /* as in iw_goal */
    float tolerance;       /* no vertex is moved farther than this from its true place */
    const iw_vec *origins; /* by vertex: where it is decoded */
    iw_vec *points;        /* the same at first, and then where it should go */
} iw_slides;

/* A move is a multiple of as high a power of two as will do, up to this one, in fixed point. */
enum { IW_TOP_SLIDE = IW_FIXED_BITS - 1 };

/* Moves a vertex to within `error` of a place on its axis, or as near as its edge allows. */
void iw_slide_to(const iw_slides *slides, uint32_t vertex, float place, float error);

/* restore_seams.c: moves shared vertices where their errors would be too great for the others to make up. It
 * reads only what both sides have, and so moves them alike. False when out of memory. */
bool iw_restore_seams(const iw_slides *slides);

/* Moves vertices that are not shared until iw_judge_volumes is content. It looks at the parts that are
 * `chosen`, or at all if that is null, and sets their entries of `enclosed`; the others must be given. False
 * when out of memory. */
bool iw_restore_volumes(const iw_slides *slides, const iw_regions *regions, const bool *chosen,
                        double *enclosed);

#endif
