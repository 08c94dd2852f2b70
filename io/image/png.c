#include "io/image/png.h"

#include "core/alloc.h"
#include "io/file/output.h"

#include <png.h>
#include <zlib.h>

static void append(png_structp png, png_bytep data, size_t size) {
    iw_bytes_append(png_get_io_ptr(png), data, size);
}

static void flush(png_structp png) {
    (void)png;
}

static void give_up(png_structp png, png_const_charp message) {
    (void)iw_fail(png_get_error_ptr(png), IW_ERR_OUTPUT, "cannot make a PNG file: %s", message);
    png_longjmp(png, 1);
}

static void ignore(png_structp png, png_const_charp message) {
    (void)png, (void)message;
}

/* One filter and run lengths take a quarter of the default's time, for a twentieth more bytes. */
static iw_status encode(png_structp png, png_infop info, const iw_image *image, iw_bytes *file) {
    if (setjmp(png_jmpbuf(png))) return IW_ERR_OUTPUT;
    png_set_write_fn(png, file, append, flush);
    png_set_IHDR(png, info, image->width, image->height, 8,
                 image->channels == 1 ? PNG_COLOR_TYPE_GRAY : PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE,
                 PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    png_set_sRGB(png, info, PNG_sRGB_INTENT_PERCEPTUAL);
    png_set_filter(png, PNG_FILTER_TYPE_BASE, PNG_FILTER_PAETH);
    png_set_compression_strategy(png, Z_RLE);
    png_write_info(png, info);
    for (size_t y = 0; y < image->height; y++)
        png_write_row(png, image->pixels + y * image->width * (size_t)image->channels);
    png_write_end(png, NULL);
    return IW_OK;
}

iw_status iw_png_encode(const iw_image *image, iw_bytes *file, iw_error *err) {
    if ((uint64_t)image->width * image->height > (uint64_t)1 << 29)
        return iw_fail(err, IW_ERR_OUTPUT, "%u x %u pixels are too many for one picture", image->width,
                       image->height);
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, err, give_up, ignore);
    png_infop info = png_create_info_struct(png);
    const iw_status status = info ? encode(png, info, image, file) : iw_fail_memory(err);
    png_destroy_write_struct(&png, &info);
    return status == IW_OK && file->failed ? iw_fail_memory(err) : status;
}

iw_status iw_png_write(const char *path, const iw_image *image, iw_error *err) {
    iw_bytes bytes = {0};
    iw_output output = {0};
    iw_status status = iw_png_encode(image, &bytes, err);
    if (status != IW_OK) iw_error_prefix(err, "%s", path);
    if (status == IW_OK) status = iw_output_open(path, &output, err);
    if (status == IW_OK) status = iw_file_write_at(&output.file, 0, iw_bytes_span(&bytes), err);
    if (status == IW_OK) status = iw_output_commit(&output, err);
    iw_output_close(&output);
    iw_bytes_free(&bytes);
    return status;
}

iw_status iw_png_read(const char *path, iw_image *image, iw_error *err) {
    png_image png = {.version = PNG_IMAGE_VERSION};
    *image = (iw_image){0};
    if (!png_image_begin_read_from_file(&png, path))
        return iw_fail(err, IW_ERR_INPUT, "%s: cannot read it: %s", path, png.message);
    const size_t count = (size_t)png.width * png.height;
    uint8_t *pixels = NULL;
    iw_status status = IW_OK;
    png.format = PNG_FORMAT_RGB;
    png.flags |= PNG_IMAGE_FLAG_16BIT_sRGB;
    if (count > (size_t)1 << 26)
        status = iw_fail(err, IW_ERR_INPUT, "%s: %u x %u pixels are too many", path, png.width, png.height);
    else if (!IW_NEW(pixels, 3 * count))
        status = iw_fail_memory(err);
    else if (!png_image_finish_read(&png, &(png_color){255, 255, 255}, pixels, 0, NULL))
        status = iw_fail(err, IW_ERR_INPUT, "%s: cannot read it: %s", path, png.message);
    if (status == IW_OK)
        *image = (iw_image){png.width, png.height, 3, pixels};
    else
        iw_free(pixels);
    png_image_free(&png);
    return status;
}
