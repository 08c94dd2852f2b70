#include "io/image/png.h"

#include "core/alloc.h"
#include "io/file/output.h"

#include <png.h>

iw_status iw_png_encode(const iw_image *image, iw_bytes *file, iw_error *err) {
    png_image png = {.version = PNG_IMAGE_VERSION,
                     .width = image->width,
                     .height = image->height,
                     .format = image->channels == 1 ? PNG_FORMAT_GRAY : PNG_FORMAT_RGB};
    if ((uint64_t)image->width * image->height > (uint64_t)1 << 29)
        return iw_fail(err, IW_ERR_OUTPUT, "%u x %u pixels are too many for one picture", image->width,
                       image->height);
    png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(png);
    if (!IW_RESERVE(file->data, file->capacity, size)) return iw_fail_memory(err);
    if (!png_image_write_to_memory(&png, file->data, &size, 0, image->pixels, 0, NULL))
        return iw_fail(err, IW_ERR_OUTPUT, "cannot make a PNG file: %s", png.message);
    file->size = size;
    return IW_OK;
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
