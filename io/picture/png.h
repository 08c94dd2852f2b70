/* Writes PNG files. */
#ifndef IW_IO_PICTURE_PNG_H
#define IW_IO_PICTURE_PNG_H

#include "core/status.h"

#include <stdint.h>

typedef struct {
    uint32_t width, height; /* at least 1 each */
    int channels;           /* 1 for grey or 3 for sRGB */
    const uint8_t *pixels;  /* row by row from the top, without padding */
} iw_image;

/* The file appears whole or not at all. */
iw_status iw_png_write(const char *path, const iw_image *image, iw_error *err);

#endif
