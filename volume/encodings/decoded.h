/* Arrays that cost work to read, as a source. Each is cut into chunks of whole rows, which bricks share. */
#ifndef IW_VOLUME_ENCODINGS_DECODED_H
#define IW_VOLUME_ENCODINGS_DECODED_H

#include "volume/encodings/byte_run.h"
#include "volume/source/chunk_cache.h"

/* An array that gives one box of a grid. */
typedef struct {
    const iw_byte_run *run;
    const char *name; /* stands before its messages */
    iw_sample_type type;
    iw_view view;    /* of the whole array */
    iw_box box;      /* the samples that it gives */
    int64_t skip[3]; /* the stored index of the box's lowest sample */
} iw_encoded_array;

/* The later arrays lie over the earlier, and samples that none gives are missing. Borrows them. Their runs
 * are read by whole rows within a plane, or by whole planes. Null when out of memory. */
iw_box_source *iw_box_source_decoded(iw_arena *arena, const iw_encoded_array *arrays, size_t count,
                                     const int64_t samples[3], iw_cache_budget *budget);

#endif
