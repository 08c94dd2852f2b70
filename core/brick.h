/* The cutting of a grid into bricks that share their boundary samples. Axes run x, y, z. */
#ifndef IW_CORE_BRICK_H
#define IW_CORE_BRICK_H

#include <stdbool.h>
#include <stdint.h>

enum { IW_BRICK_CELLS = 128 }; /* the default and the most */

/* An axis is cut as evenly as it can be, so that no brick is a sliver. */
typedef struct {
    int64_t samples[3]; /* at least 2 each */
    int32_t brick_cells;
    const struct iw_refinement *refinement; /* borrowed; unless it is null, it lists the bricks */
} iw_grid;

/* Face 2 * axis is a brick's lower face on that axis, and 2 * axis + 1 its upper one. */
typedef struct {
    iw_grid grid;
    int64_t index;     /* x runs fastest */
    int64_t origin[3]; /* its first sample */
    int32_t cells[3];
    int64_t neighbours[6]; /* the brick behind each face, or -1 at a wall of the domain */
    int halvings; /* on a refined mesh its cell is 2^halvings of the grid's, and it has no neighbours */
} iw_brick;

/* A point of a brick has the index origin + scale * point in the grid. */
static inline double iw_brick_scale(const iw_brick *brick) {
    return (double)((int64_t)1 << brick->halvings);
}

/* Not of a refined mesh. */
int64_t iw_grid_bricks_along(const iw_grid *grid, int axis);

int64_t iw_grid_brick_count(const iw_grid *grid);
iw_brick iw_grid_brick(const iw_grid *grid, int64_t index);

/* A contour vertex, named within its brick by the grid edge that it lies on: the edge's lower sample, its
 * axis, and a side. The side is 1 only for the second of two vertices on one edge, which arise where the
 * only valid cells at an edge lie diagonally. Names sort by z, y, x, axis, side. */
typedef uint32_t iw_edge;

static inline iw_edge iw_edge_at(uint32_t x, uint32_t y, uint32_t z, uint32_t axis, uint32_t side) {
    return z << 19 | y << 11 | x << 3 | axis << 1 | side;
}
static inline uint32_t iw_edge_sample(iw_edge edge, int axis) {
    return edge >> (3 + 8 * axis) & 255;
}
static inline int iw_edge_axis(iw_edge edge) {
    return (int)(edge >> 1 & 3);
}

/* The same vertex's name in the whole grid: equal in all bricks that hold it, and below 2^63. */
uint64_t iw_edge_key(const iw_brick *brick, iw_edge edge);

/* Bit f is set for each face f of the brick that the edge lies in. */
unsigned iw_edge_faces(const iw_brick *brick, iw_edge edge);

/* The samples of a box, x fastest. Values that are not finite are missing. */
typedef struct {
    int64_t origin[3];
    int32_t size[3];
    bool wide;         /* doubles, for the types that floats cannot hold exactly */
    bool inside_below; /* the body is where the samples are at most the isovalue, and not at least */
    bool limited;      /* extrapolated samples were cut back, or derived NaNs were given one pattern */
    void *values;
    struct iw_surround *surround; /* null but for a brick of a refined mesh */
} iw_block;

/* The least value on the upper side of the contour. A sample equal to the isovalue is inside either way, so
 * the inside below v is exactly that of the negated samples above -v. */
double iw_block_threshold(const iw_block *block, double isovalue);

#endif
