/* The encoder's life, its coordinates and its monitor. */
#include "api/encoder/encoder.h"

#include "core/alloc.h"

#include <math.h>
#include <string.h>

iw_status iw_encoder_create(iw_encoder **encoder, iw_error *err) {
    if (!encoder) return iw_misuse(err, "the place for the encoder is null");
    if (!IW_NEW_ZERO(*encoder, 1)) return iw_fail_memory(err);
    (*encoder)->locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!(*encoder)->locale) {
        iw_free(*encoder);
        *encoder = NULL;
        return iw_fail_memory(err);
    }
    const locale_t host = uselocale((*encoder)->locale);
    iw_settings_init(&(*encoder)->settings);
    (*encoder)->array_count = 1;
    (void)uselocale(host);
    return IW_OK;
}

void iw_encoder_destroy(iw_encoder *encoder) {
    if (!encoder) return;
    iw_settings_free(&encoder->settings);
    freelocale(encoder->locale);
    for (size_t i = 0; i < encoder->array_count; i++)
        IW_FREE(encoder->arrays[i].name, encoder->arrays[i].blocks);
    for (int axis = 0; axis < 3; axis++) iw_free(encoder->axes[axis].values);
    iw_bytes_free(&encoder->result);
    iw_free(encoder);
}

/* The first value that is no number or out of order; `count` if there is none. */
static size_t first_fault(const double *values, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (!isfinite(values[i]) ||
            (i > 0 && !(values[1] > values[0] ? values[i] > values[i - 1] : values[i] < values[i - 1])))
            return i;
    return count;
}

iw_status iw_encoder_set_coordinates(iw_encoder *encoder, int axis, const double *values, size_t count,
                                     iw_error *err) {
    if (!encoder) return iw_no_encoder(err);
    if (axis < 0 || axis > 2) return iw_misuse(err, "there is no axis %d; x, y, z are 0, 1, 2", axis);
    double *copy = NULL;
    if (count > 0) {
        if (!values) return iw_misuse(err, "the coordinates are null");
        if (!IW_NEW(copy, count)) return iw_fail_memory(err);
        const size_t fault = first_fault(memcpy(copy, values, count * sizeof *copy), count);
        if (fault < count) {
            iw_free(copy);
            return iw_misuse(err, "the %c coordinates are not finite and strictly monotonic, at index %zu",
                             "xyz"[axis], fault);
        }
    }
    iw_free(encoder->axes[axis].values);
    encoder->axes[axis] = (iw_axis_coordinates){.values = copy, .count = (int64_t)count};
    return IW_OK;
}

iw_status iw_encoder_set_monitor(iw_encoder *encoder, iw_progress_callback *progress,
                                 iw_cancel_callback *cancel, void *context, iw_error *err) {
    if (!encoder) return iw_no_encoder(err);
    encoder->progress = progress;
    encoder->cancel = cancel;
    encoder->context = context;
    return IW_OK;
}
