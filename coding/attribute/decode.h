/* Gives a decoded brick its attributes. */
#ifndef IW_CODING_ATTRIBUTE_DECODE_H
#define IW_CODING_ATTRIBUTE_DECODE_H

#include "coding/attribute/scale.h"
#include "coding/chunks.h"
#include "core/brick.h"
#include "core/fingerprint.h"
#include "core/patch.h"
#include "core/status.h"

/* Another field, carried on the surface. */
typedef struct {
    char *name, *unit; /* never null */
    iw_scale scale;
    iw_fingerprint fingerprint;
    bool categorical; /* of a label whose values are whole numbers that only name things */
} iw_attribute;

/* Gives the patch of one level of a brick's shape, without values. It leaves the patch empty if it fails. */
typedef struct {
    iw_status (*decode)(const void *context, int level, iw_patch *patch, iw_error *err);
    const void *context;
} iw_shape_levels;

typedef struct {
    const iw_attribute *attributes;
    size_t attribute_count;
    const iw_brick *brick; /* or a node's box */
    iw_shape_levels shape;
    int level;                     /* of the patch; `shape` is not asked for that one */
    iw_span layers[IW_MAX_LAYERS]; /* each empty unless all before it were read */
    iw_span residuals;             /* empty unless the patch is the finest, and all layers were read */
} iw_colour_request;

/* Sets the patch's values, each within its attribute's range. Without any chunk they are missing. */
iw_status iw_attributes_decode(const iw_colour_request *request, iw_patch *patch, iw_error *err);

/* sketched/decode.c: the same for files with sketches. `residuals` belongs to the finest mesh alone. */
iw_status iw_sketched_attributes_decode(const iw_attribute *attributes, size_t attribute_count,
                                        const iw_brick *brick, iw_span sketches, iw_span residuals,
                                        iw_patch *patch, iw_error *err);

/* For those two: the status for a lack of room, or for a stream that is not sound. */
iw_status iw_attributes_outcome(bool room, bool sound, const iw_brick *brick, iw_error *err);

#endif
