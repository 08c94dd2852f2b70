/* Reads what the program has drawn. */
#ifndef IW_TESTS_VIEW_PICTURES_H
#define IW_TESTS_VIEW_PICTURES_H

#include "core/alloc.h"
#include "io/image/png.h"
#include "tests/support/program.h"
#include "view/picture/canvas.h"

#include <stdlib.h>

/* The caller frees the pixels. */
static inline iw_canvas read_png(const char *path) {
    iw_image image;
    iw_error err;
    ck_assert_msg(iw_png_read(path, &image, &err) == IW_OK, "%s", err.message);
    return (iw_canvas){(int)image.width, (int)image.height, (iw_ink *)image.pixels};
}

static inline iw_canvas drawn(const char *arguments) {
    isowave("render %s -o drawn.png", arguments);
    return read_png("drawn.png");
}

static inline const uint8_t *pixel_at(const iw_canvas *picture, int x, int y) {
    return picture->pixels[y * picture->width + x].rgb;
}

static inline int pixels_apart(const char *one, const char *other, int tolerance) {
    const iw_canvas a = drawn(one), b = drawn(other);
    int count = 0;
    for (int p = 0; p < a.width * a.height; p++) {
        bool unlike = false;
        for (int c = 0; c < 3; c++) unlike |= abs(a.pixels[p].rgb[c] - b.pixels[p].rgb[c]) > tolerance;
        count += unlike;
    }
    IW_FREE(a.pixels, b.pixels);
    return count;
}

#endif
