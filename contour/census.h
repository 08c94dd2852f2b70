/* Joins the parts of all bricks into a surface's components, across seams and periodic walls. */
#ifndef IW_CONTOUR_CENSUS_H
#define IW_CONTOUR_CENSUS_H

#include "contour/component.h"
#include "contour/gluing.h"

/* A part in a forest of disjoint sets. */
typedef struct {
    size_t parent;
    int32_t turns[3]; /* how many periods it must move to join its parent */
} iw_census_node;

/* The segments in one axis's lower wall that wait for the bricks at its upper one, by rising key. */
typedef struct {
    size_t first, count, capacity;
    struct iw_waiting_segment {
        uint64_t key;
        size_t node;
        uint32_t link;
    } * segments;
} iw_wall_queue;

/* Start it zeroed but for `itemised`. */
typedef struct {
    bool itemised; /* keep every part, and not only totals */
    bool gaps;
    double area, volume;
    uint64_t components, vertices;
    int64_t euler, rims; /* the rims are all counted once it is gathered, or -1 if they cannot be */
    iw_world_box bounds; /* from the grid's first sample, once it has a component */
    iw_frontier frontier;
    iw_gluing gluing;
    iw_wall_queue walls[3];
    size_t count, capacity, part_capacity, moment_capacity;
    iw_census_node
        *nodes; /* of every part if itemised, in the order added; else of the parts that may join */
    iw_part *parts;
    iw_moments *moments; /* if the bricks' parts have them */
    size_t attribute_count, spread_capacity, brick_count, brick_capacity;
    iw_spread *spreads;     /* a row for the whole, and then if it has moments one for each part */
    iw_brick_share *bricks; /* if it has moments: where each brick's parts end */
} iw_census;

/* Bricks must come in rising order. */
iw_status iw_census_add(iw_census *census, const iw_brick *brick, const iw_brick_parts *parts, iw_error *err);

/* After the last brick. If it is itemised, makes each part's parent the first part of its component, and
 * gives that the sums of all. */
void iw_census_gather(iw_census *census, const iw_geometry *geometry);

void iw_census_free(iw_census *census);

/* The next two are for the sums of a whole component. */

/* Whether it parts the domain in two. A sheet across a periodic axis does not: its sides meet round the back.
 */
static inline bool iw_part_has_volume(const iw_part *whole) {
    return !whole->at_gap && !whole->exits[0] && !whole->exits[1] && !whole->exits[2];
}

static inline bool iw_part_is_closed(const iw_part *whole) {
    return !whole->at_gap && !whole->at_wall && !whole->wraps;
}

#endif
