/* Writes triangles whose vertices are given in the world, as doubles, and not in a grid's cells. */
#ifndef IW_IO_MESH_PLAIN_H
#define IW_IO_MESH_PLAIN_H

#include "core/status.h"

typedef struct {
    double (*points)[3];
    uint32_t *corners; /* 3 per triangle */
    uint32_t vertex_count, triangle_count;
} iw_plain_mesh;

void iw_plain_mesh_free(iw_plain_mesh *mesh);

/* In the format that the path names, and in floats only if they hold every coordinate. `rounded` tells
 * whether they do not, and the format has nothing else. The mesh must not be empty. */
iw_status iw_plain_mesh_write(const iw_plain_mesh *mesh, const char *path, bool *rounded, iw_error *err);

#endif
