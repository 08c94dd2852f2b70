/* Reads and writes PNG files. */
#ifndef IW_IO_IMAGE_PNG_H
#define IW_IO_IMAGE_PNG_H

#include "core/bytes.h"
#include "core/status.h"

typedef struct {
    uint32_t width, height; /* at least 1 each */
    int channels;           /* 1 for grey or 3 for sRGB */
    const uint8_t *pixels;  /* row by row from the top, without padding */
} iw_image;

/* Fills `file`, which starts empty. The caller frees it, also after a failure. */
iw_status iw_png_encode(const iw_image *image, iw_bytes *file, iw_error *err);

/* The file appears whole or not at all. */
iw_status iw_png_write(const char *path, const iw_image *image, iw_error *err);

/* Any PNG of up to 2^26 pixels, as sRGB over white. The caller frees the pixels with iw_free. */
iw_status iw_png_read(const char *path, iw_image *image, iw_error *err);

#endif
