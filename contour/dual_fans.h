/* Beside missing samples the triangles round a joint may fall into several fans, which would make it a pinch.
 * Each fan then gets a vertex of its own, as on an ordinary grid. */
#ifndef IW_CONTOUR_DUAL_FANS_H
#define IW_CONTOUR_DUAL_FANS_H

#include "contour/contour.h"

/* The share of a fan that one brick has: triangles round a joint, from one boundary edge to the next. */
typedef struct iw_sector {
    uint64_t joint, leaving, arriving; /* keys: the joint's, and those of these edges' other ends */
    uint32_t corner;                   /* where the leaving edge starts */
    uint32_t number;                   /* of the whole fan among the joint's, below IW_MOST_FANS */
} iw_sector;

typedef struct {
    size_t count;
    iw_sector *at;
} iw_sectors;

/* Lists them by rising corner, all with the number 0. False when out of memory. The caller frees them either
 * way. */
bool iw_sectors_of(const iw_contour *contour, iw_sectors *sectors);

/* Gives each number of a joint's sectors a vertex, whose link has that number. The first sector keeps the
 * joint, and new vertices come last. False when out of memory. */
bool iw_part_fans(iw_contour *contour, const iw_sectors *sectors);

#endif
