/* The octree above the bricks, whose nodes hold overviews of a surface.
 *
 * A brick's lattice of stride 2^halvings has the samples 0, stride, 2 stride, ... from its origin, and its
 * last. The grid's lattice is the bricks' side by side, or where the stride spans several bricks, the corners
 * of every so many. A node is a box of whole bricks that has up to IW_NODE_CELLS cells of it each way.
 *
 * On a refined mesh an overview is the mesh without its levels of fewer halvings, and its nodes are the
 * bricks of the others. */
#ifndef IW_CORE_OCTREE_H
#define IW_CORE_OCTREE_H

#include "core/brick.h"
#include "core/mesh.h"

/* With fewer halvings, a node would not hold a whole brick. */
enum { IW_NODE_CELLS = 32, IW_LEAST_HALVINGS = 2, IW_MOST_HALVINGS = 30 };
enum { IW_NODE_TRIANGLES = 5 * IW_NODE_CELLS * IW_NODE_CELLS * IW_NODE_CELLS }; /* at the most */

static inline int32_t iw_lattice_cells(int32_t cells, int halvings) {
    return ((cells - 1) >> halvings) + 1;
}

/* The fewest halvings that leave of every brick only its corners. */
int iw_brick_halvings(const iw_grid *grid);

/* One plane of a lattice. */
typedef struct {
    int64_t sample; /* on its axis of the grid */
    int64_t brick;  /* the place on that axis of a brick that has it: the upper one, if two do */
    int32_t offset; /* from that brick's origin */
} iw_lattice_plane;

typedef struct {
    iw_brick lattice; /* the node as a brick of a grid that has only the lattice's samples */
    iw_brick box;     /* the same in the real grid, where it may be far larger than a brick */

    /* Entry 1 + k is the node's plane k. Those before and after them are set where it has a neighbour. */
    iw_lattice_plane planes[3][IW_NODE_CELLS + 3];
} iw_node;

int64_t iw_node_count(const iw_grid *grid, int halvings);

/* Nodes are numbered as bricks are. */
iw_node iw_node_of(const iw_grid *grid, int halvings, int64_t index);

/* Sets bit h for each overview of a refined mesh that is worth its bytes, given the triangles in the bricks
 * of each number of halvings. */
uint32_t iw_choose_coarser_meshes(const struct iw_refinement *mesh, const uint64_t *triangles);

/* Not on a refined mesh: the node of a lattice that holds a node of a finer one, or with `finer_halvings` 0 a
 * brick. */
int64_t iw_node_above(const iw_grid *grid, int halvings, int finer_halvings, int64_t index);

/* Whether two bricks' or nodes' boxes share some volume. */
bool iw_bricks_overlap(const iw_brick *a, const iw_brick *b);

/* Takes a point from the cells of one box to those of another, and tells whether it lies in that. */
bool iw_move_to_box(const iw_brick *from, const iw_brick *to, iw_vec *point);

/* Takes a mesh from the cells of the node's lattice to those of its box. */
void iw_node_stretch(const iw_node *node, iw_mesh *mesh);

#endif
