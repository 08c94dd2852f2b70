/* Measures the attributes on one brick's contours, before those are coded. */
#ifndef IW_PIPELINE_ATTRIBUTE_MEASURE_H
#define IW_PIPELINE_ATTRIBUTE_MEASURE_H

#include "contour/parts.h"
#include "volume/sampling/source.h"

/* The attributes' samples in one brick, which are read when a contour first needs them. Start it zeroed but
 * for `source`. */
typedef struct {
    const iw_source *source;
    iw_block blocks[IW_MOST_ATTRIBUTES];
} iw_attribute_blocks;

/* Gives their spreads to parts that have their triangles' areas. */
iw_status iw_measure_attributes(iw_attribute_blocks *held, const iw_contour *contour, iw_brick_parts *parts,
                                iw_error *err);

void iw_attribute_blocks_release(iw_attribute_blocks *held);

#endif
