#include "coding/attribute/decode.h"

#include "coding/attribute/values.h"
#include "core/alloc.h"

/* The true values lie in the range, so this only brings the decoded ones nearer to them. NaN stays. */
static void clamp_to_range(const iw_attribute *attribute, double *values, size_t count) {
    const double low = attribute->low, high = attribute->high;
    for (size_t v = 0; v < count; v++)
        values[v] = values[v] < low ? low : values[v] > high ? high : values[v];
}

iw_status iw_attributes_decode(const iw_attribute *attributes, size_t attribute_count, const iw_brick *brick,
                               iw_span sketches, iw_span residuals, iw_patch *patch, iw_error *err) {
    const size_t count = patch->mesh.vertex_count;
    iw_coder sketch_coder = iw_coder_reader(sketches), residual_coder = iw_coder_reader(residuals);
    iw_vertex_order order = {0};
    bool room = IW_NEW(patch->values, attribute_count * count) &&
                (residuals.size == 0 || iw_vertex_order_make(patch, &order));
    bool sound = true;
    for (size_t a = 0; room && sound && a < attribute_count; a++) {
        const double quantum = attributes[a].quantum;
        double *values = patch->values + a * count;
        iw_sketch sketch = {0};
        room = sketches.size == 0 || iw_code_sketch(&sketch_coder, brick, NULL, &sketch);
        if (room && sketch.nodes && residuals.size > 0)
            room = iw_code_values(&residual_coder, &order, &sketch, quantum, values);
        else if (room)
            for (size_t v = 0; v < count; v++)
                values[v] =
                    sketch.nodes ? (double)iw_sketch_at(&sketch, patch->mesh.points[v]) * quantum : NAN;
        iw_free(sketch.nodes);
        sound = !iw_coder_overran(&sketch_coder) && !iw_coder_overran(&residual_coder);
        if (room && sound) clamp_to_range(&attributes[a], values, count);
    }
    iw_vertex_order_free(&order);
    if (!room) return iw_fail_memory(err);
    if (sound) return IW_OK;
    return iw_fail(err, IW_ERR_CORRUPT, "damaged: the attributes of brick %lld are malformed",
                   (long long)brick->index);
}
