#include "pipeline/encode/result.h"

#include <string.h>

static size_t padded(size_t size) {
    return (size + 7) / 8 * 8;
}

static void pad(iw_bytes *result) {
    iw_bytes_append(result, (const uint8_t[8]){0}, padded(result->size) - result->size);
}

void iw_result_put(iw_bytes *result, const iw_brick_surface *surface, const iw_coded_brick *coded) {
    const iw_bytes *chunks[IW_SLOTS] = {&coded->seams};
    for (int layer = 0; layer < IW_MAX_LAYERS; layer++) chunks[IW_SLOT_BASE + layer] = &coded->layers[layer];
    iw_brick_surface sized = *surface;
    for (int slot = 0; slot < IW_SLOT_SKETCHES; slot++) {
        sized.sizes[slot] = (uint32_t)chunks[slot]->size;
        result->failed |= chunks[slot]->failed;
    }
    iw_bytes_append(result, &sized, sizeof sized);
    iw_bytes_append(result, sized.parts.parts, sized.parts.count * sizeof(iw_part));
    iw_bytes_append(result, sized.parts.joints, sized.parts.joint_count * sizeof(iw_joint));
    if (sized.parts.moments)
        iw_bytes_append(result, sized.parts.moments, sized.parts.count * sizeof(iw_moments));
    iw_bytes_append(result, sized.parts.segments, sized.parts.segment_count * sizeof(iw_wall_segment));
    pad(result);
    for (int slot = 0; slot < IW_SLOT_SKETCHES; slot++)
        iw_bytes_append(result, chunks[slot]->data, chunks[slot]->size);
    pad(result);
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
    surface.chunks.size = 0;
    for (int slot = 0; slot < IW_SLOTS; slot++) surface.chunks.size += surface.sizes[slot];
    surface.chunks.data = take(result, offset, surface.chunks.size);
    return surface;
}
