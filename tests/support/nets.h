/* Polygon meshes for the tests and experiments of subdivision. Running out of memory aborts. */
#ifndef IW_TESTS_SUPPORT_NETS_H
#define IW_TESTS_SUPPORT_NETS_H

#include "transform/families/cascade.h"

#include <stdlib.h>

typedef struct {
    iw_polygons polygons;
    iw_xyz *points;
} net;

void net_free(net *mesh);

static inline void must(bool ok) {
    if (!ok) abort();
}

/* Zeroed; the caller frees them. */
iw_xyz *new_points(size_t count);

/* A tube of `segments` rings of quads from z = -1 to 1, and then its top and, if `closed`, its bottom.
 * Four sides and one segment give the cube with corners at -1 and 1. */
net prism(uint32_t sides, uint32_t segments, bool closed);

/* Quads in rows. Vertex (i, j) is at (i, j, 0) unless it `wraps` into a torus, and starts face j columns + i.
 */
net sheet(uint32_t columns, uint32_t rows, bool wraps);

/* A pole, vertex 0, and then its rings of `spokes` vertices on a sphere; if `closed`, a second pole ends it.
 */
net globe(uint32_t spokes, uint32_t rings, bool closed);

/* One to three parts of those kinds, with shaken points, some quads cut in two and some faces left out. */
net random_net(uint64_t seed);

/* The caller frees it. It borrows the mesh's polygons. */
iw_cascade cascade_of(const net *mesh, iw_basis basis, int levels);

/* The finest level, as a mesh of its own. */
net subdivided(const net *mesh, iw_basis basis, int levels);

/* Moves each coordinate by up to `amount`. */
void shake(iw_xyz *points, size_t count, double amount, uint64_t *seed);

/* Frees the mesh, and gives it with its vertices and faces in another order, each face from another corner.
 */
net shuffled(net mesh, uint64_t seed);

/* Undoes iw_cascade_analyse. */
static inline void synthesise_cascade(const iw_cascade *cascade, iw_xyz *points) {
    for (int k = 0; k < cascade->levels; k++) iw_refinement_synthesise(&cascade->refinements[k], points);
}

#endif
