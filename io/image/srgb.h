/* Between an sRGB code and the light that it stands for, both from 0 to 1. */
#ifndef IW_IO_IMAGE_SRGB_H
#define IW_IO_IMAGE_SRGB_H

#include <math.h>

static inline float iw_light_of(float code) {
    return code <= 0.04045f ? code / 12.92f : powf((code + 0.055f) / 1.055f, 2.4f);
}

static inline float iw_code_of(float light) {
    return light <= 0.0031308f ? 12.92f * light : 1.055f * powf(light, 1 / 2.4f) - 0.055f;
}

#endif
