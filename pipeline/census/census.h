/* Joins the parts of all bricks into a surface's components. */
#ifndef IW_PIPELINE_CENSUS_CENSUS_H
#define IW_PIPELINE_CENSUS_CENSUS_H

#include "io/codec/header.h"
#include "io/codec/weld.h"
#include "pipeline/census/parts.h"

/* Start it zeroed but for `itemised`. */
typedef struct {
    bool itemised; /* keep every part, and not only totals */
    double area, volume;
    uint64_t components, vertices;
    iw_frontier frontier;
    size_t count, capacity, part_capacity;
    size_t *parents; /* of every part if itemised, in the order added; else of the joints' parts */
    iw_part *parts;
} iw_census;

/* Bricks must come in rising order. */
iw_status iw_census_add(iw_census *census, const iw_brick *brick, const iw_brick_parts *parts, iw_error *err);

/* For an itemised census after its last brick: makes each part's parent the first part of its component, and
 * gives that the sums of all. */
void iw_census_gather(iw_census *census);

/* The table of a gathered census, by first part; null when out of memory. */
iw_component *iw_census_table(const iw_census *census, const iw_geometry *geometry);

void iw_census_free(iw_census *census);

#endif
