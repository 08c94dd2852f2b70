/* Turns one field into a surface file for each of several isovalues, reading it once. */
#ifndef IW_PIPELINE_ENCODE_COMPRESS_H
#define IW_PIPELINE_ENCODE_COMPRESS_H

#include "pipeline/provenance.h"
#include "pipeline/ranks.h"

typedef struct {
    iw_isovalue isovalue;
    iw_writer out;      /* used on the leader only, as is all below */
    const char *beside; /* a path in whose folder chunks may wait; null keeps them in memory */
    iw_coding coding;
    iw_totals totals;
    iw_fingerprint fingerprint;
    int halvings;     /* of the cells that its errors are in, if those are one length everywhere */
    uint64_t dropped; /* components */
    bool crosses;     /* itself as placed, which the bounds left no room to undo */
} iw_product;

/* Summed over threads and ranks. */
typedef struct {
    double read, contour, stages[IW_STAGE_COUNT], write;
} iw_timing;

/* Each product comes with the members up to `beside` set. All ranks call this together, and share the bricks.
 */
iw_status iw_compress(const iw_source *source, const iw_settings *settings, iw_product *products,
                      size_t count, const iw_ranks *ranks, const iw_resources *resources, iw_timing *timing,
                      iw_error *err);

/* As iw_pass_most_bytes, for making and verifying that many surfaces in any coding. */
size_t iw_compress_most_bytes(const iw_source *source, const iw_settings *settings, size_t count,
                              int threads);

#endif
