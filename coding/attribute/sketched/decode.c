/* The attributes of version 0.1.0: a sketch on a lattice, and residuals predicted along the mesh. */
#include "coding/attribute/decode.h"

#include "coding/attribute/sketched/values.h"
#include "core/alloc.h"

iw_status iw_sketched_attributes_decode(const iw_attribute *attributes, size_t attribute_count,
                                        const iw_brick *brick, iw_span sketches, iw_span residuals,
                                        iw_patch *patch, iw_error *err) {
    const size_t count = patch->mesh.vertex_count;
    iw_coder sketch_coder = iw_coder_reader(sketches), residual_coder = iw_coder_reader(residuals);
    iw_vertex_order order = {0};
    bool room = IW_NEW(patch->values, attribute_count * count) &&
                (residuals.size == 0 || iw_vertex_order_make(patch, &order));
    bool sound = true;
    for (size_t a = 0; room && sound && a < attribute_count; a++) {
        const double quantum = attributes[a].scale.quantum;
        double *values = patch->values + a * count;
        iw_sketch sketch = {0};
        room = sketches.size == 0 || iw_read_sketch(&sketch_coder, brick, &sketch);
        if (room && sketch.nodes && residuals.size > 0)
            room = iw_read_values(&residual_coder, &order, &sketch, quantum, values);
        else if (room)
            for (size_t v = 0; v < count; v++)
                values[v] =
                    sketch.nodes ? (double)iw_sketch_at(&sketch, patch->mesh.points[v]) * quantum : NAN;
        iw_free(sketch.nodes);
        sound = !iw_coder_overran(&sketch_coder) && !iw_coder_overran(&residual_coder);
        for (size_t v = 0; v < count && room && sound; v++)
            values[v] = iw_within_range(&attributes[a].scale, values[v]);
    }
    iw_vertex_order_free(&order);
    return iw_attributes_outcome(room, sound, brick, err);
}
