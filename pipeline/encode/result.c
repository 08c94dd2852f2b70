#include "pipeline/encode/result.h"

#include <string.h>

static size_t padded(size_t size) {
    return (size + 7) / 8 * 8;
}

static void pad(iw_bytes *result) {
    iw_bytes_append(result, (const uint8_t[8]){0}, padded(result->size) - result->size);
}

static size_t spread_bytes(const iw_brick_parts *parts) {
    return (size_t)parts->spread_rows * parts->attribute_count * sizeof(iw_spread);
}

void iw_result_put(iw_bytes *result, const iw_brick_surface *surface, const iw_coded_brick *coded) {
    iw_brick_surface sized = *surface;
    iw_bytes chunks = {0};
    iw_gather_chunks(coded, sized.sizes, &chunks);
    for (uint32_t place = 0; place < coded->order.size / sizeof place; place++)
        sized.parts.parts[((const uint32_t *)(const void *)coded->order.data)[place]].place = place;
    sized.fringe = iw_bytes_span(&coded->fringe);
    iw_bytes_append(result, &sized, sizeof sized);
    iw_bytes_append(result, sized.parts.parts, sized.parts.count * sizeof(iw_part));
    iw_bytes_append(result, sized.parts.joints, sized.parts.joint_count * sizeof(iw_joint));
    if (sized.parts.moments)
        iw_bytes_append(result, sized.parts.moments, sized.parts.count * sizeof(iw_moments));
    iw_bytes_append(result, sized.parts.segments, sized.parts.segment_count * sizeof(iw_wall_segment));
    iw_bytes_append(result, sized.parts.arcs, sized.parts.arc_count * sizeof(iw_arc));
    iw_bytes_append(result, sized.parts.spreads, spread_bytes(&sized.parts));
    pad(result);
    iw_bytes_append(result, chunks.data, chunks.size);
    pad(result);
    iw_bytes_append(result, sized.signs.data, sized.signs.size);
    pad(result);
    iw_bytes_append(result, sized.fringe.data, sized.fringe.size);
    result->failed |= chunks.failed;
    iw_bytes_free(&chunks);
}

static void *take(const iw_bytes *result, size_t *offset, size_t size) {
    void *start = result->data + *offset;
    *offset += padded(size);
    return start;
}

iw_brick_surface iw_result_get(const iw_bytes *result, size_t *offset) {
    iw_brick_surface surface;
    memcpy(&surface, take(result, offset, sizeof surface), sizeof surface);
    surface.parts.parts = take(result, offset, surface.parts.count * sizeof(iw_part));
    surface.parts.joints = take(result, offset, surface.parts.joint_count * sizeof(iw_joint));
    if (surface.parts.moments)
        surface.parts.moments = take(result, offset, surface.parts.count * sizeof(iw_moments));
    surface.parts.segments = take(result, offset, surface.parts.segment_count * sizeof(iw_wall_segment));
    surface.parts.arcs = take(result, offset, surface.parts.arc_count * sizeof(iw_arc));
    if (surface.parts.spreads) surface.parts.spreads = take(result, offset, spread_bytes(&surface.parts));
    surface.chunks.size = 0;
    for (int slot = 0; slot < IW_SLOTS; slot++) surface.chunks.size += surface.sizes[slot];
    surface.chunks.data = take(result, offset, surface.chunks.size);
    surface.signs.data = take(result, offset, surface.signs.size);
    surface.fringe.data = take(result, offset, surface.fringe.size);
    return surface;
}
