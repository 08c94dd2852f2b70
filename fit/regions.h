/* The rule by which a brick keeps the volumes of closed components, without knowing its neighbours.
 *
 * The parts of its contour that may belong to a closed component cut its box into regions. What such a
 * component encloses is made of whole regions, in one brick or many, and so is the wall of a shell. So if
 * every region keeps its volume to a share, they all do. */
#ifndef IW_FIT_REGIONS_H
#define IW_FIT_REGIONS_H

#include "contour/contour.h"

/* The share by which a closed component of a cell's volume or more may change. */
#define IW_VOLUME_TOLERANCE 0.1

/* A connected part of the contour, with the region just behind it, as seen from the brick's origin. */
typedef struct {
    enum {
        IW_PART_OPEN,
        IW_PART_SPECK,
        IW_PART_BOUNDING
    } kind;          /* a speck is closed and below a cell's volume */
    bool shared;     /* it reaches a seam or a periodic wall */
    int8_t sign;     /* 1 if its normals look out of its region, and else -1 */
    uint32_t parent; /* the part whose region lies in front, or the count of parts for that of the origin */
    double enclosed; /* as iw_enclosed gives it */
    double volume;   /* of the region */
} iw_region;

typedef struct {
    uint32_t count;
    uint32_t *labels;   /* by vertex: its part, as iw_mesh_components numbers them */
    iw_region *regions; /* by part, and then the origin's */
    bool any;           /* some part is not open */
} iw_regions;

/* `periodic` is as in iw_goal. False when out of memory; free them either way. */
bool iw_regions_create(iw_regions *regions, const iw_contour *contour, unsigned periodic);
void iw_regions_free(iw_regions *regions);

/* Adds to each part's entry of `sums` the volume behind the normals of its triangles, or without labels all
 * to the first. The mesh may end in the brick's faces, and then that is short of the box's volume if it holds
 * the box's last corner. */
void iw_add_enclosed(const iw_mesh *mesh, const iw_brick *brick, const uint32_t *labels, double *sums);

/* Takes what each decoded part encloses, and sets `wanted` to by how much that should grow: 0 for a part that
 * may stay. False when out of memory. */
bool iw_judge_volumes(const iw_regions *regions, const double *enclosed, double *wanted);

#endif
