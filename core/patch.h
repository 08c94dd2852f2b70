/* One brick's share of a surface, ready to be joined to its neighbours'. */
#ifndef IW_CORE_PATCH_H
#define IW_CORE_PATCH_H

#include "core/mesh.h"

/* Decoders work in whole multiples of 2^-16 cells, which a float holds exactly within a brick. */
enum { IW_FIXED_BITS = 16, IW_FIXED_ONE = 1 << IW_FIXED_BITS };

/* A vertex that another brick may hold too. Equal keys mean one vertex, at one place. No key starts
 * with the bits 01, which the public decoder keeps for vertices that are not shared. */
typedef struct {
    uint64_t key;
    uint32_t vertex;
} iw_joint;

typedef struct {
    iw_mesh mesh; /* in cells, from the brick's origin */
    uint32_t joint_count;
    iw_joint *joints;
    double *values;  /* null, or attribute a of vertex v at [a * vertex_count + v]; NaN where it is missing */
    bool *continues; /* null, or by triangle: it extends the fan of the one before, as one polygon */
    double (*places)[3]; /* null, or on a curvilinear grid its vertices in the world */
    uint32_t *edges;     /* null, or as decoded from a refined mesh: the iw_edge that each vertex lies on */
} iw_patch;

/* One patch that holds the meshes and joints of `parts`, in order. They are still the caller's to free, but
 * may have been emptied. False when out of memory. */
bool iw_patch_gather(iw_patch *parts, size_t count, iw_patch *whole);

void iw_patch_free(iw_patch *patch);

#endif
