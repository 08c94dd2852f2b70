/* Numbers the vertices of a surface's patches, giving a vertex that several hold one number. */
#ifndef IW_CORE_WELD_H
#define IW_CORE_WELD_H

#include "core/brick.h"
#include "core/hash_table.h"
#include "core/patch.h"

typedef struct {
    iw_key_set keys;
    uint64_t *values; /* by the keys' numbers */
    size_t capacity;
} iw_joint_table;

/* The joints seen in this slab of bricks and the one below, which are all that a brick can meet. On a refined
 * mesh it keeps all. Start it zeroed. */
typedef struct {
    iw_joint_table slabs[2];
    int64_t slab_origin;
} iw_frontier;

/* Bricks must come in rising order. */
void iw_frontier_enter(iw_frontier *frontier, const iw_brick *brick);

/* Replaces `*value` by the key's value if it has one, and else gives it that. False when out of memory. */
bool iw_frontier_meet(iw_frontier *frontier, uint64_t key, uint64_t *value);
void iw_frontier_free(iw_frontier *frontier);

/* Start it zeroed, and free its frontier. */
typedef struct {
    iw_frontier frontier;
    uint64_t vertex_count, triangle_count;
} iw_welder;

/* A patch's place in the whole mesh. Its own vertices, which no earlier patch holds, are those numbered
 * `first_vertex` or more; they rise by one in the patch's order. */
typedef struct {
    uint64_t first_vertex, first_triangle;
    uint64_t *numbers; /* of each of its vertices; the caller frees them */
} iw_weld;

/* Bricks must come in rising order. False when out of memory. */
bool iw_welder_add(iw_welder *welder, const iw_brick *brick, const iw_patch *patch, iw_weld *weld);

#endif
