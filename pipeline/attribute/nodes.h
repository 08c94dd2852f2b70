/* Colours the nodes of the overviews. Each brick leaves *swatches*: a few of its vertices, with their values.
 * So a node shows the values on the true surface, and nothing is read twice. */
#ifndef IW_PIPELINE_ATTRIBUTE_NODES_H
#define IW_PIPELINE_ATTRIBUTE_NODES_H

#include "pipeline/attribute/canvas.h"

/* Sets the vertices that are a brick's swatches, none if the surface has no nodes, and appends their places
 * to the brush's. The caller frees the vertices. False when out of memory. */
bool iw_pick_swatches(iw_brush *brush, const iw_brick *brick, const iw_mesh *mesh, uint32_t **vertices,
                      uint32_t *count);

/* Appends their values of the next attribute. */
void iw_fill_swatches(iw_brush *brush, const uint32_t *vertices, uint32_t count, const double *values);

/* Once the canvas has all bricks. */
iw_status iw_paint_nodes(iw_canvas *canvas, iw_error *err);

#endif
