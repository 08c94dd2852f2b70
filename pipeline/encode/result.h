/* All that comes of one brick, as one string of bytes, so that it can wait its turn or go to another rank.
 * The bytes are laid out as in memory and never reach a file. */
#ifndef IW_PIPELINE_ENCODE_RESULT_H
#define IW_PIPELINE_ENCODE_RESULT_H

#include "coding/goal.h"
#include "contour/coarse.h"
#include "contour/parts.h"
#include "io/container/directory.h"
#include "volume/sampling/fingerprint.h"

/* It comes first, and then an iw_brick_surface for each isovalue. */
typedef struct {
    int64_t brick;
    iw_sample_sum samples;
    double read_seconds;
} iw_result_start;

typedef struct {
    uint32_t sizes[IW_SLOTS];
    iw_span chunks; /* slot by slot */
    iw_brick_parts parts;
    iw_coarse_brick coarse;
    iw_span signs; /* that go with it */
    iw_span fringe;
    iw_brick_report report;
    uint32_t triangles; /* of the contour */
    double contour_seconds;
} iw_brick_surface;

/* Appends `surface`, with the sizes and chunks of `coded`. */
void iw_result_put(iw_bytes *result, const iw_brick_surface *surface, const iw_coded_brick *coded);

/* Takes the surface at `*offset` and moves past it. What it points to lies in `result`. */
iw_brick_surface iw_result_get(const iw_bytes *result, size_t *offset);

#endif
