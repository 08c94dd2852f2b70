/* Builds the public form of a mesh from patches. */
#ifndef IW_API_DECODER_DECODED_H
#define IW_API_DECODER_DECODED_H

#include "core/weld.h"
#include "io/container/header.h"

/* Start it zeroed but for `header`. */
typedef struct {
    const iw_header *header;
    iw_decoded mesh; /* until it is finished, `values` holds each point's together */
    size_t point_capacity, triangle_capacity, value_capacity;
} iw_decoded_builder;

/* Appends the patch's own vertices and its triangles, or with a null `weld` all vertices of the only patch.
 * False when out of memory. */
bool iw_decoded_add(iw_decoded_builder *builder, const iw_brick *brick, const iw_patch *patch,
                    const iw_weld *weld);

/* Names the vertices of the only patch, which is the directory's entry `entry`. False when out of memory. */
bool iw_decoded_add_ids(iw_decoded_builder *builder, size_t entry, const iw_patch *patch);

/* Hands the arrays over to a new mesh; null when out of memory. Free the builder in either case. */
iw_decoded *iw_decoded_finish(iw_decoded_builder *builder);
void iw_decoded_builder_free(iw_decoded_builder *builder);

#endif
