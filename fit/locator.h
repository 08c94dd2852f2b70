/* Nearest points on a triangle mesh: by walking from a guess, which is quick and stays on its sheet, or by
 * searching a tree of boxes, which is exact. Queries may run on several threads at once. */
#ifndef IW_FIT_LOCATOR_H
#define IW_FIT_LOCATOR_H

#include "core/cpu.h"
#include "fit/closest.h"
#include "fit/oriented_boxes.h"

/* The boxes of up to four children, one to a lane. A missing child's is inside out. */
typedef struct {
    iw_vec low[3], high[3];
    struct iw_locator_child {
        uint32_t first,
            count; /* a leaf's place in `order`; with a count of 0, `first` is a later node, or 0 for none */
    } children[4];
} iw_locator_node;

typedef struct {
    iw_mesh mesh; /* borrowed */
    uint32_t *twins, *order;
    uint32_t node_count;
    iw_locator_node *nodes;
    iw_oriented_boxes *oriented; /* by node, if the mesh is slivered */
    iw_vectors vectors;
} iw_locator;

/* The mesh must have a triangle. False when out of memory. */
bool iw_locator_create(iw_locator *locator, const iw_mesh *mesh);
void iw_locator_free(iw_locator *locator);

/* The same in two steps: the twins, which serve for walks, and then the tree. Free it also after a failure.
 */
bool iw_locator_start(iw_locator *locator, const iw_mesh *mesh);
bool iw_locator_finish(iw_locator *locator);

/* To be called between moving the mesh's points and the next search. */
void iw_locator_refit(iw_locator *locator);

/* Going round a vertex or over a sliver may take a few moves that bring nothing. */
enum { IW_WALK_MOST_IDLE = 3, IW_WALK_MOST_MOVES = 256, IW_WALK_BATCH = 256 };

/* Across slivers a walk is slower than a search, which takes over after so many moves. */
enum { IW_WALK_MOST_SLIVERS = 4 };

/* A point that is nearest among those round it. */
iw_foot iw_locator_walk(const iw_locator *locator, iw_vec point, uint32_t start);

/* Walks for up to IW_WALK_BATCH points, several times faster. Each starts in the triangle of its foot. */
void iw_locator_walk_all(const iw_locator *locator, uint32_t count, const iw_vec *points, iw_foot *feet);

/* Replaces `foot` by the nearest point if that is nearer than its distance. With a direction `facing`,
 * passes over the triangles that clearly look the other way. Returns how many leaves it opened. */
uint32_t iw_locator_search(const iw_locator *locator, iw_vec point, const iw_vec *facing, iw_foot *foot);

/* The nearest point of all. It is found sooner if it lies near the triangle `guess`. */
static inline iw_foot iw_locator_nearest(const iw_locator *locator, iw_vec point, uint32_t guess) {
    iw_foot foot = iw_locator_walk(locator, point, guess);
    iw_locator_search(locator, point, NULL, &foot);
    return foot;
}

/* Sets the entry in `marks` of at least every triangle within `reach` of the triangle with those corners. */
void iw_locator_mark(const iw_locator *locator, const iw_vec corners[3], float reach, bool *marks);

/* Whether a triangle clearly looks away from a direction. */
static inline bool iw_faces_away(const iw_mesh *mesh, uint32_t triangle, iw_vec facing) {
    const iw_vec normal = iw_mesh_normal(mesh, triangle);
    const float along = iw_dot(normal, facing);
    return along < 0 && along * along > 0.05f * iw_length2(normal) * iw_length2(facing);
}

#endif
