#include "pipeline/attribute/measure.h"

#include "core/alloc.h"

iw_status iw_measure_attributes(iw_attribute_blocks *held, const iw_contour *contour, iw_brick_parts *parts,
                                iw_error *err) {
    const size_t count = held->source->attribute_count;
    if (count == 0 || parts->count == 0) return IW_OK;
    double *values = NULL;
    parts->spread_rows = parts->moments ? parts->count : 1;
    parts->attribute_count = (uint32_t)count;
    iw_status status =
        IW_NEW(values, contour->mesh.vertex_count) && IW_NEW_ZERO(parts->spreads, parts->spread_rows * count)
            ? IW_OK
            : iw_fail_memory(err);
    for (size_t a = 0; a < count && status == IW_OK; a++) {
        const iw_carried *attribute = &held->source->attributes[a];
        if (!held->blocks[a].values)
            status = iw_field_read_brick(attribute->field, &contour->brick, &held->blocks[a], err);
        const iw_samples samples = {.brick = contour->brick, .block = held->blocks[a]};
        if (status == IW_OK)
            status = iw_sample_attribute(attribute, &samples, &contour->mesh, contour->edges, values, err);
        if (status == IW_OK &&
            !iw_spreads_of(&contour->mesh, parts->areas, values, parts->moments ? parts->labels : NULL,
                           parts->spread_rows, count, parts->spreads + a))
            status = iw_fail_memory(err);
    }
    iw_free(values);
    return status;
}

void iw_attribute_blocks_release(iw_attribute_blocks *held) {
    for (size_t a = 0; a < held->source->attribute_count; a++)
        iw_field_release(held->source->attributes[a].field, &held->blocks[a]);
}
