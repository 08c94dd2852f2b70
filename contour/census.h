/* Joins the parts of all bricks into a surface's components, across seams and periodic walls. */
#ifndef IW_CONTOUR_CENSUS_H
#define IW_CONTOUR_CENSUS_H

#include "contour/component.h"
#include "contour/parts.h"
#include "core/weld.h"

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
    } * segments;
} iw_wall_queue;

/* Start it zeroed but for `itemised`. */
typedef struct {
    bool itemised; /* keep every part, and not only totals */
    bool gaps;
    double area, volume;
    uint64_t components, vertices;
    iw_frontier frontier;
    iw_wall_queue walls[3];
    size_t count, capacity, part_capacity, moment_capacity;
    iw_census_node
        *nodes; /* of every part if itemised, in the order added; else of the parts that may join */
    iw_part *parts;
    iw_moments *moments; /* if the bricks' parts have them */
} iw_census;

/* Bricks must come in rising order. */
iw_status iw_census_add(iw_census *census, const iw_brick *brick, const iw_brick_parts *parts, iw_error *err);

/* For an itemised census after its last brick: makes each part's parent the first part of its component, and
 * gives that the sums of all. */
void iw_census_gather(iw_census *census, const iw_geometry *geometry);

/* The table of a gathered census that has moments, by first part; null when out of memory. */
iw_component *iw_census_table(const iw_census *census, const iw_geometry *geometry);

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
