/* Whether an array's numbers bear out the byte order that they are said to have. Where nothing in a file
 * proves the order, a careless writer's numbers would otherwise be read as noise. */
#ifndef IW_VOLUME_ENCODINGS_BYTE_ORDER_H
#define IW_VOLUME_ENCODINGS_BYTE_ORDER_H

#include "core/stored.h"
#include "volume/encodings/byte_run.h"

typedef enum {
    IW_ORDER_RIGHT,
    IW_ORDER_UNKNOWN,      /* as for a constant, or for random bits */
    IW_ORDER_DOUBTFUL,     /* both make sense, and the other a little more: 0, 256, 512 */
    IW_ORDER_LIKELY_WRONG, /* integers that are smooth only in the other, or a few absurd floats */
    IW_ORDER_WRONG         /* floats that no field has, and sound ones in the other */
} iw_order_verdict;

/* Looks at samples from all over the run: mostly 64 KiB, and 64 MiB at most. */
iw_status iw_byte_order_judge(const iw_byte_run *run, iw_sample_type type, int64_t components,
                              iw_order_verdict *verdict, iw_error *err);

#endif
