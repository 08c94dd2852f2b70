/* Several surfaces in one file. */
#ifndef IW_PIPELINE_ENCODE_JOINT_H
#define IW_PIPELINE_ENCODE_JOINT_H

#include "pipeline/encode/compress.h"

/* As iw_compress, but all products go to the first one's writer, in their order. Unless it is null, `sizes`
 * gets the bytes of each, on the leader. */
iw_status iw_compress_jointly(const iw_source *source, const iw_settings *settings, iw_product *products,
                              size_t count, const iw_ranks *ranks, const iw_resources *resources,
                              iw_timing *timing, uint64_t *sizes, iw_error *err);

#endif
