/* What a raster keeps of a triangle at one sample, as one word; 0 where nothing is. Nearer ones are greater,
 * so the picture does not depend on the order of the triangles. */
#ifndef IW_VIEW_PICTURE_SAMPLE_H
#define IW_VIEW_PICTURE_SAMPLE_H

#include "core/vec.h"

#include <stdint.h>
#include <string.h>

/* A paint is one of the legend's shades, a missing value, or one of the plain colours. */
enum { IW_SHADES = 1024, IW_PAINT_MISSING = IW_SHADES, IW_PAINT_PLAIN, IW_PAINTS = 2048 };
enum { IW_PLAIN_PAINTS = IW_PAINTS - IW_PAINT_PLAIN, IW_OPAQUE = 100 };

typedef enum {
    IW_SIDE_OUTER,
    IW_SIDE_INNER, /* of a surface that is cut open */
    IW_SIDE_RIM    /* the line along a cut edge */
} iw_side;

/* Where each part starts. All below the nearness is the sample's look. */
enum { IW_OPACITY_AT = 11, IW_SIDE_AT = 18, IW_NORMAL_Y_AT = 20, IW_NORMAL_X_AT = 29, IW_NEARNESS_AT = 38 };
enum { IW_LEVEL_SLOPE = 255, IW_ZERO_NEARNESS = 1 << 25, IW_FINEST_NEARNESS_BITS = 107 << 23 /* of 2^-20 */ };

/* Nearness is kept like a float, so that it is finest round the focus, whatever the zoom. */
static inline uint32_t iw_nearness_code(float nearness) {
    const float size = iw_minf(fabsf(nearness), 4000) + 0x1p-20f;
    int32_t bits = 0;
    memcpy(&bits, &size, sizeof bits);
    const int32_t steps = (bits - IW_FINEST_NEARNESS_BITS) >> 3;
    return (uint32_t)(IW_ZERO_NEARNESS + (nearness < 0 ? -steps : steps));
}

static inline float iw_sample_nearness(uint64_t sample) {
    const int32_t steps = (int32_t)(sample >> IW_NEARNESS_AT) - IW_ZERO_NEARNESS,
                  bits = (steps < 0 ? -steps : steps) * 8 + IW_FINEST_NEARNESS_BITS;
    float size = 0;
    memcpy(&size, &bits, sizeof size);
    return steps < 0 ? 0x1p-20f - size : size - 0x1p-20f;
}

/* The normal faces the eye. */
static inline uint64_t iw_look_of(iw_vec normal, iw_side side, int opacity, int paint) {
    const iw_vec slopes = (normal + 1) * (float)IW_LEVEL_SLOPE + 0.5f;
    return (uint64_t)(int)slopes[0] << IW_NORMAL_X_AT | (uint64_t)(int)slopes[1] << IW_NORMAL_Y_AT |
           (uint64_t)side << IW_SIDE_AT | (uint64_t)opacity << IW_OPACITY_AT | (uint64_t)paint;
}

static inline int iw_sample_bits(uint64_t sample, int from, int to) {
    return (int)(sample >> from & ((1U << (to - from)) - 1));
}

static inline uint64_t iw_sample_look(uint64_t sample) {
    return sample & (((uint64_t)1 << IW_NEARNESS_AT) - 1);
}

static inline iw_vec iw_sample_normal(uint64_t sample) {
    const float x = (float)(iw_sample_bits(sample, IW_NORMAL_X_AT, IW_NEARNESS_AT) - IW_LEVEL_SLOPE) *
                    (1.0f / IW_LEVEL_SLOPE),
                y = (float)(iw_sample_bits(sample, IW_NORMAL_Y_AT, IW_NORMAL_X_AT) - IW_LEVEL_SLOPE) *
                    (1.0f / IW_LEVEL_SLOPE);
    return iw_vec_of(x, y, sqrtf(iw_maxf(1 - x * x - y * y, 0)));
}

static inline iw_side iw_sample_side(uint64_t sample) {
    return (iw_side)iw_sample_bits(sample, IW_SIDE_AT, IW_NORMAL_Y_AT);
}

static inline int iw_sample_opacity(uint64_t sample) {
    return iw_sample_bits(sample, IW_OPACITY_AT, IW_SIDE_AT);
}

static inline int iw_sample_paint(uint64_t sample) {
    return iw_sample_bits(sample, 0, IW_OPACITY_AT);
}

#endif
