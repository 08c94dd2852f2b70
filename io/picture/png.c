#include "io/picture/png.h"

#include "core/alloc.h"
#include "io/file/output.h"

#include <png.h>

static iw_status encode(const iw_image *image, const iw_file *file, iw_error *err) {
    png_image png = {.version = PNG_IMAGE_VERSION,
                     .width = image->width,
                     .height = image->height,
                     .format = image->channels == 1 ? PNG_FORMAT_GRAY : PNG_FORMAT_RGB};
    if ((uint64_t)image->width * image->height > (uint64_t)1 << 29)
        return iw_fail(err, IW_ERR_OUTPUT, "%s: %u x %u pixels are too many for one picture", file->name,
                       image->width, image->height);
    png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(png);
    uint8_t *bytes = NULL;
    if (!IW_NEW(bytes, size)) return iw_fail_memory(err);
    const iw_status status =
        png_image_write_to_memory(&png, bytes, &size, 0, image->pixels, 0, NULL)
            ? iw_file_write_at(file, 0, (iw_span){bytes, size}, err)
            : iw_fail(err, IW_ERR_OUTPUT, "%s: cannot write it: %s", file->name, png.message);
    iw_free(bytes);
    return status;
}

iw_status iw_png_write(const char *path, const iw_image *image, iw_error *err) {
    iw_output output;
    iw_status status = iw_output_open(path, &output, err);
    if (status == IW_OK) status = encode(image, &output.file, err);
    if (status == IW_OK) status = iw_output_commit(&output, true, err);
    iw_output_close(&output);
    return status;
}
