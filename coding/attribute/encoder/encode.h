/* Begins the writing of a brick's or a node's attributes. iw_colouring_code then takes each in turn. */
#ifndef IW_CODING_ATTRIBUTE_ENCODER_ENCODE_H
#define IW_CODING_ATTRIBUTE_ENCODER_ENCODE_H

#include "coding/attribute/colouring.h"
#include "coding/attribute/decode.h"

/* The levels that a reader may be shown. */
typedef struct {
    iw_shape_levels levels;
    int first, last;
} iw_shape;

/* The values will be those at the vertices of `finest`, of which it must have some. It borrows that and the
 * brick. The caller frees the colouring, also after a failure. */
iw_status iw_begin_brick_colours(const iw_brick *brick, const iw_shape *shape, const iw_patch *finest,
                                 iw_colouring *colouring, iw_error *err);

/* Likewise with layers alone, from values at some points of the surface within the node. `vertices` is about
 * how many the node's box has at full detail. */
iw_status iw_begin_node_colours(const iw_brick *box, const iw_shape *shape, const iw_mesh *swatches,
                                uint64_t vertices, iw_colouring *colouring, iw_error *err);

/* Sets `*count` of a mesh's vertices that lie about `spacing` apart. False when out of memory. The caller
 * frees the list even then. */
bool iw_sample_points(const int32_t cells[3], float spacing, const iw_mesh *mesh, uint32_t **vertices,
                      uint32_t *count);

#endif
