/* What a point cloud encloses, on a grid. It needs no normals, and bridges gaps in a scan. */
#ifndef IW_METHODS_CLOUD_ENCLOSE_H
#define IW_METHODS_CLOUD_ENCLOSE_H

#include "methods/cloud/cloud.h"

/* Nodes are numbered with x running fastest. None of the outer layer is solid, and at least one other is. */
typedef struct {
    iw_vec origin;
    float spacing;
    uint32_t sizes[3], count;
    uint16_t *depths; /* the distance to the nearest point, in 1/IW_DEPTH_ONE spacings */
    bool *solid;      /* inside the points, or beside those that have no inside */
} iw_enclosure;

enum { IW_DEPTH_ONE = 32 };

/* The cloud must have a spacing. False when out of memory. */
bool iw_enclose(const iw_cloud *cloud, iw_enclosure *grid);
void iw_enclosure_free(iw_enclosure *grid);

/* Shrinks a box onto the solid, node by node, without ever tearing it. That gives one closed surface of genus
 * 0 that faces outwards: a handle is spanned by a membrane, and parts are joined by threads. False when out
 * of memory. */
bool iw_carve(const iw_enclosure *enclosure, iw_mesh *mesh);

static inline iw_vec iw_node_place(const iw_enclosure *grid, uint32_t node) {
    const uint32_t row = node / grid->sizes[0], layer = row / grid->sizes[1];
    return grid->origin + grid->spacing * iw_vec_of((float)(node % grid->sizes[0]),
                                                    (float)(row % grid->sizes[1]), (float)layer);
}

static inline bool iw_node_is_outer(const iw_enclosure *grid, uint32_t node) {
    for (int axis = 0; axis < 3; node /= grid->sizes[axis++])
        if ((node % grid->sizes[axis] + 1) % grid->sizes[axis] < 2) return true;
    return false;
}

#endif
