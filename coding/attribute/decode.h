/* Gives a decoded brick its attributes. */
#ifndef IW_CODING_ATTRIBUTE_DECODE_H
#define IW_CODING_ATTRIBUTE_DECODE_H

#include "core/patch.h"
#include "io/container/header.h"

/* Sets the patch's values, each within its attribute's range. `rests` belongs to the finest mesh alone: if it
 * is empty the values are the sketches', and if `sketches` is empty too they are missing. */
iw_status iw_attributes_decode(const iw_header *header, const iw_brick *brick, iw_span sketches,
                               iw_span rests, iw_patch *patch, iw_error *err);

#endif
