/* The dual grid of a refined mesh, as one of its bricks sees it. Its nodes are the samples of the leaves.
 * Leaves that touch differ by at most one level, so a brick meets only its own leaves and those of the level
 * above. See docs/design/refined.md. */
#ifndef IW_CONTOUR_DUAL_H
#define IW_CONTOUR_DUAL_H

#include "core/fixed.h"
#include "core/refinement.h"

/* A brick's cells among those of its level. Each has a sample. */
typedef struct {
    int64_t low[3];
    int64_t count[3]; /* of the level, between the walls */
    int32_t size[3];
    int halvings;
    unsigned centred, capped, periodic, axis_walls;
} iw_dual;

iw_dual iw_dual_of(const iw_brick *brick);

static inline size_t iw_dual_samples(const iw_dual *dual) {
    return (size_t)dual->size[0] * (size_t)dual->size[1] * (size_t)dual->size[2];
}

static inline size_t iw_dual_offset(const iw_dual *dual, const int32_t at[3]) {
    return ((size_t)at[2] * (size_t)dual->size[1] + (size_t)at[1]) * (size_t)dual->size[0] + (size_t)at[0];
}

/* A dual cell is named by its lowest sample. The brick's own are all but the outermost. */
static inline bool iw_dual_has_cell(const iw_dual *dual, const int32_t at[3]) {
    for (int axis = 0; axis < 3; axis++)
        if (at[axis] < 1 || at[axis] > dual->size[axis] - 3) return false;
    return true;
}

/* Where wall f of the domain lies, in the brick's cells. */
static inline double iw_dual_wall(const iw_dual *dual, int wall) {
    return (double)(wall % 2 * dual->count[wall / 2] - dual->low[wall / 2]);
}

/* Bit a: the point lies in a periodic wall across axis a. */
static inline unsigned iw_dual_periodic_walls(const iw_dual *dual, iw_vec point) {
    unsigned walls = 0;
    for (int wall = 0; wall < 6; wall++)
        walls |= (unsigned)(point[wall / 2] == iw_dual_wall(dual, wall)) << wall / 2;
    return walls & dual->periodic;
}

/* Whether the point lies in a wall that is an axis, a pole or the centre. */
static inline bool iw_dual_is_on_axis(const iw_dual *dual, iw_vec point) {
    bool found = false;
    for (int wall = 0; dual->axis_walls >> wall; wall++)
        found |= dual->axis_walls >> wall & 1 && point[wall / 2] == iw_dual_wall(dual, wall);
    return found;
}

/* A node, given by one of the brick's samples. */
typedef struct {
    int32_t at[3];
    bool coarser; /* it is the leaf of the level above that holds that sample's cell */
    bool middle;  /* it is added in the middle of the dual cell `at` */
} iw_dual_node;

/* Its number on its own level. */
int64_t iw_node_index(const iw_dual *dual, const iw_dual_node *node, int axis);

/* In halves of the brick's cells. No two nodes have one place. */
iw_fix iw_node_place(const iw_dual *dual, const iw_dual_node *node);

/* Names an edge between two nodes of one dual cell. It stands in an iw_edge's place. */
typedef uint32_t iw_dual_link;

enum {
    IW_LINK_JOINT = 1 << 29, /* its vertex is not inside the brick's regular cells, so others may share it */
    IW_LINK_SECOND = 1 << 30 /* as an iw_edge's side; it is the fan numbered 1 */
};

/* A link's highest bits number its vertex, where each of several fans has one. At most eight cells lie round
 * it. */
enum { IW_LINK_FAN_SHIFT = 30, IW_MOST_FANS = 4 };

static inline iw_dual_link iw_link_without_fan(iw_dual_link link) {
    return link & ((1u << IW_LINK_FAN_SHIFT) - 1);
}

iw_dual_link iw_link_between(const iw_dual *dual, iw_dual_node a, iw_dual_node b);

/* They come in one order in every brick: first a middle, else the finer, else the lower. */
void iw_link_ends(iw_dual_link link, iw_dual_node ends[2]);

/* Whether it joins two leaves of one level that share a face. */
bool iw_link_is_straight(const iw_dual *dual, iw_dual_link link);

/* Equal in all bricks that hold the link, and below 2^62. Links in opposite walls of the axis `across`, which
 * may be -1, get one key too. */
uint64_t iw_link_key(const iw_dual *dual, iw_dual_link link, int across);

/* A crossing counts 2^-16 of its link from the first end. This gives the nearest that the link can have: off
 * the ends, and such that the point is exactly on the link. */
int32_t iw_link_snap(const iw_dual *dual, iw_dual_link link, double crossing);

/* In the brick's cells. */
iw_vec iw_link_point(const iw_dual *dual, iw_dual_link link, int32_t crossing);

/* The crossing of such a point. */
int32_t iw_link_crossing(const iw_dual *dual, iw_dual_link link, iw_vec point);

#endif
