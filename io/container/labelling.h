/* Labels: attributes that a reader adds to a header, with one value for each component. A surface that is
 * opened afterwards decodes them like those that are stored. */
#ifndef IW_IO_CONTAINER_LABELLING_H
#define IW_IO_CONTAINER_LABELLING_H

#include "io/container/header.h"

/* Fails as bad input, saying how to compress, unless the file tells which component each part belongs to. */
iw_status iw_require_membership(const iw_header *header, iw_error *err);

/* Adds a label with a value for each component. If the name is taken, it gains underscores. Only the
 * first label moves the header's attributes. */
iw_status iw_label_add(iw_header *header, const char *name, const char *unit, bool categorical,
                       const double *values, iw_error *err);

/* Adds these two: `component` and `size`. */
enum { IW_COMPONENT_LABELS = 2 };
iw_status iw_label_components(iw_header *header, iw_error *err);

/* Takes away all but the first `count` labels, at least one. */
void iw_labels_keep(iw_header *header, size_t count);

/* Gives a brick's patch, with the contour's own parts, or an empty one if its bytes are not there. */
typedef struct {
    iw_status (*decode)(const void *context, int64_t brick, iw_patch *patch, iw_error *err);
    const void *context;
} iw_fine_bricks;

/* Appends the labels to the values of the patch of a brick or a node. With a `stride` of 1, it has the
 * contour's own parts. Otherwise it is of a lattice with so many cells from plane to plane, and a vertex
 * belongs to the component that crosses its edge. */
iw_status iw_label_patch(const iw_header *header, const iw_brick *box, int32_t stride,
                         const iw_fine_bricks *fine, iw_patch *patch, iw_error *err);

#endif
