#include "coding/attribute/encoder/encode.h"

#include "core/alloc.h"

#include <float.h>

/* Lattices of 2^n cells. A sketch that also colours coarse levels must be finer than one that only predicts.
 */
enum { SHIFT_WITH_LEVELS = 2, SHIFT_WITHOUT = 3 };

/* Keeps the leading bits of a number above zero, so that the header holds it in few bytes. */
static double shortened(double x) {
    int exponent = 0;
    const double fraction = frexp(x, &exponent);
    return ldexp(floor(fraction * 4096) / 4096, exponent);
}

void iw_scale_settle(iw_scale *scale, double bound, bool relative) {
    if (scale->low > scale->high) {
        *scale = (iw_scale){NAN, NAN, relative ? 0 : bound, 1};
        return;
    }
    const double size = fmax(fabs(scale->low), fabs(scale->high));
    scale->error =
        relative ? fmin(scale->high * (bound / 100) - scale->low * (bound / 100), DBL_MAX / 4) : bound;
    /* Leaves room for exports that round values and positions to floats. */
    const double margin = fmax(scale->error / 100, fmin(scale->error / 4, size * 2 * FLT_EPSILON));
    scale->quantum = shortened((scale->error - margin) / ((IW_BIN_QUANTA + 1) / 2.0));
    if (scale->low == scale->high && size > 0x1p-1000) scale->quantum = size / IW_BIN_QUANTA;
    /* Too small a quantum counts nothing but zero, so values are stored as they are. */
    else if (!(scale->quantum >= DBL_MIN))
        scale->quantum = DBL_TRUE_MIN;
}

bool iw_attribute_write(iw_attribute_writer *writer, const iw_brick *brick, const iw_patch *patch,
                        bool has_levels, double quantum, double *values) {
    const bool first = !writer->order.patch;
    for (int k = 0; k < 2 && first; k++) writer->coders[k] = iw_coder_writer(&writer->chunks[k]);
    iw_sketch sketch = {0};
    const bool room = (!first || iw_vertex_order_make(patch, &writer->order)) &&
                      iw_write_sketch(&writer->coders[0], brick, &patch->mesh, values, quantum,
                                      has_levels ? SHIFT_WITH_LEVELS : SHIFT_WITHOUT, &sketch) &&
                      iw_code_values(&writer->coders[1], &writer->order, &sketch, quantum, values);
    iw_free(sketch.nodes);
    return room;
}

void iw_attribute_writer_finish(iw_attribute_writer *writer) {
    for (int k = 0; k < 2 && writer->order.patch; k++) iw_coder_finish(&writer->coders[k]);
}

void iw_attribute_writer_free(iw_attribute_writer *writer) {
    iw_vertex_order_free(&writer->order);
    for (int k = 0; k < 2; k++) iw_bytes_free(&writer->chunks[k]);
}
