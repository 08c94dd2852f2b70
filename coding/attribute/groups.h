/* Cuts the points of one round into groups of near ones, and finds each group's neighbours among the points
 * that are coded before it. This depends on places alone, so all attributes share it. */
#ifndef IW_CODING_ATTRIBUTE_GROUPS_H
#define IW_CODING_ATTRIBUTE_GROUPS_H

#include "coding/attribute/buckets.h"

enum { IW_GROUP_POINTS = 64, IW_GROUP_TARGETS = 32, IW_MOST_LANES = 16 };

/* A group comes from a cube of so many spacings. */
enum { IW_GROUP_SIDE = 4 };

/* The neighbours, the nearest last, and then the targets. */
typedef struct {
    int neighbours, count;
    uint32_t points[IW_GROUP_POINTS];
} iw_group;

/* The groups are shared evenly among lanes. No group has a neighbour in another lane of its round, so lanes
 * run at once. */
typedef struct {
    iw_group *groups;
    uint32_t group_count, target_count;
    uint32_t lanes; /* 0 if the targets are only predicted, and so are nobody's neighbours */
    float spacing;  /* about that of its points and the earlier ones together, in cells */
} iw_round_plan;

static inline uint32_t iw_lane_start(const iw_round_plan *round, uint32_t lane) {
    return (uint32_t)((uint64_t)round->group_count * lane / round->lanes);
}

/* Completes a round that has its lanes and spacing. Both lists are of the same points. False when out of
 * memory. The caller frees the groups even then. */
bool iw_plan_round(iw_round_plan *round, const int32_t cells[3], const iw_point_list *earlier,
                   const iw_point_list *targets);

#endif
