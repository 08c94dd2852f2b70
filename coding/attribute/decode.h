/* Gives a decoded brick its attributes. */
#ifndef IW_CODING_ATTRIBUTE_DECODE_H
#define IW_CODING_ATTRIBUTE_DECODE_H

#include "core/brick.h"
#include "core/bytes.h"
#include "core/fingerprint.h"
#include "core/patch.h"
#include "core/status.h"

/* Another field, carried on the surface. */
typedef struct {
    char *name, *unit; /* never null */
    double low, high;  /* its range at the surface's vertices; NaN if it is missing everywhere */
    double error;      /* no decoded value is farther from the field's at that vertex */
    double quantum;    /* coded values count these */
    iw_fingerprint fingerprint;
} iw_attribute;

/* Sets the patch's values, each within its attribute's range. `residuals` belongs to the finest mesh alone:
 * if it is empty the values are the sketches', and if `sketches` is empty too they are missing. */
iw_status iw_attributes_decode(const iw_attribute *attributes, size_t attribute_count, const iw_brick *brick,
                               iw_span sketches, iw_span residuals, iw_patch *patch, iw_error *err);

#endif
