/* Files by their path. This stands alone, so that a program without a file system can leave it out. */
#include "api/decoder/decoder.h"

#include "core/alloc.h"
#include "io/file/file.h"

static void close_file(void *file) {
    iw_file_close(file);
    iw_free(file);
}

static iw_status open_file(iw_file *file, int flags, iw_decoder **decoder, iw_error *err) {
    iw_error cause;
    iw_status status;
    do
        status = iw_decoder_open((iw_decoder_source){iw_file_reader(file), .name = file->name}, flags,
                                 decoder, &cause);
    while (status == IW_ERR_TRUNCATED && iw_file_catch_up(file));
    return status == IW_OK ? IW_OK : iw_fail(err, status, "%s", cause.message);
}

iw_status iw_decoder_open_path(const char *path, int flags, iw_decoder **decoder, iw_error *err) {
    if (!decoder) return iw_fail_null(err, "the place for the decoder");
    *decoder = NULL;
    if (!path) return iw_fail_null(err, "the path");
    iw_file *file = NULL;
    if (!IW_NEW(file, 1)) return iw_fail_memory(err);
    iw_status status = iw_file_open(path, file, err);
    if (status == IW_OK) status = open_file(file, flags, decoder, err);
    if (status == IW_OK)
        (*decoder)->source.release = close_file;
    else
        close_file(file);
    return status;
}
