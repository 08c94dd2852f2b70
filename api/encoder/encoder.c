/* The encoder's life, and what the caller lends it. */
#include "api/encoder/encoder.h"

#include "core/alloc.h"
#include "io/file/path.h"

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
    (void)uselocale(host);
    return IW_OK;
}

void iw_encoder_destroy(iw_encoder *encoder) {
    if (!encoder) return;
    iw_settings_free(&encoder->settings);
    freelocale(encoder->locale);
    for (size_t i = 0; i < encoder->attribute_count; i++) iw_free(encoder->attributes[i].name);
    for (int axis = 0; axis < 3; axis++) iw_free(encoder->axes[axis].values);
    iw_bytes_free(&encoder->result);
    iw_free(encoder);
}

static iw_status describe(iw_type type, const int64_t size[3], iw_supply *supply, iw_error *err) {
    static const char KINDS[] = "iuiuiuiuff";
    static const uint8_t SIZES[] = {1, 1, 2, 2, 4, 4, 8, 8, 4, 8};
    if (type < IW_INT8 || type > IW_FLOAT64) return iw_misuse(err, "%d is no iw_type", (int)type);
    if (!size) return iw_misuse(err, "the size is null");
    const bool flat = size[0] < 2 || size[1] < 2 || size[2] < 2;
    if (flat || (double)size[0] * (double)size[1] * (double)size[2] > 0x1p56)
        return iw_misuse(err, "a size of %lld x %lld x %lld %s", (long long)size[0], (long long)size[1],
                         (long long)size[2],
                         flat ? "has no cells: each axis needs at least 2 samples" : "is too large");
    *supply = (iw_supply){.kind = KINDS[type - IW_INT8], .size = SIZES[type - IW_INT8]};
    memcpy(supply->samples, size, sizeof supply->samples);
    return IW_OK;
}

static size_t position_of(const iw_encoder *encoder, const char *attribute) {
    size_t at = 0;
    while (at < encoder->attribute_count && strcmp(encoder->attributes[at].name, attribute) != 0) at++;
    return at;
}

static iw_status lend(iw_encoder *encoder, const char *attribute, const iw_supply *supply, iw_error *err) {
    if (!attribute) {
        encoder->field = *supply;
        return IW_OK;
    }
    if (!*attribute || strchr(attribute, '\n'))
        return iw_misuse(err, "an attribute's name must be a line of text; the field itself has a null one");
    const size_t at = position_of(encoder, attribute);
    if (at == IW_MOST_ATTRIBUTES)
        return iw_misuse(err, "%s: a surface has at most %d attributes", attribute, IW_MOST_ATTRIBUTES);
    if (at == encoder->attribute_count) {
        encoder->attributes[at].name = iw_print("%s", attribute);
        if (!encoder->attributes[at].name) return iw_fail_memory(err);
        encoder->attribute_count++;
    }
    encoder->attributes[at].supply = *supply;
    return IW_OK;
}

iw_status iw_encoder_set_array(iw_encoder *encoder, const char *attribute, iw_type type,
                               const int64_t size[3], const void *first, const int64_t strides[3],
                               iw_error *err) {
    if (!encoder) return iw_no_encoder(err);
    iw_supply supply;
    const iw_status status = describe(type, size, &supply, err);
    if (status != IW_OK) return status;
    if (!first) return iw_misuse(err, "the array is null");
    supply.data = first;
    double span = 0;
    for (int64_t axis = 0, packed = supply.size; axis < 3; packed *= size[axis++]) {
        const int64_t stride = supply.strides[axis] = strides ? strides[axis] : packed;
        if (stride != 0 && stride > -supply.size && stride < supply.size)
            return iw_misuse(err, "a stride of %lld is less than a sample's %d bytes; strides count bytes",
                             (long long)stride, supply.size);
        span += fabs((double)stride) * (double)(size[axis] - 1);
    }
    if (span >= (double)PTRDIFF_MAX) return iw_misuse(err, "the array is larger than all memory");
    return lend(encoder, attribute, &supply, err);
}

iw_status iw_encoder_set_callback(iw_encoder *encoder, const char *attribute, iw_type type,
                                  const int64_t size[3], iw_box_callback *read, void *context,
                                  iw_error *err) {
    if (!encoder) return iw_no_encoder(err);
    iw_supply supply;
    const iw_status status = describe(type, size, &supply, err);
    if (status != IW_OK) return status;
    if (!read) return iw_misuse(err, "the callback is null");
    supply.read = read;
    supply.context = context;
    return lend(encoder, attribute, &supply, err);
}

iw_status iw_encoder_remove_attribute(iw_encoder *encoder, const char *attribute, iw_error *err) {
    if (!encoder) return iw_no_encoder(err);
    if (!attribute) return iw_misuse(err, "the attribute's name is null");
    const size_t at = position_of(encoder, attribute);
    if (at == encoder->attribute_count) return iw_misuse(err, "there is no attribute %s", attribute);
    iw_lent_attribute *gone = &encoder->attributes[at];
    iw_free(gone->name);
    memmove(gone, gone + 1, (--encoder->attribute_count - at) * sizeof *gone);
    return IW_OK;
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
    encoder->axes[axis] = (iw_axis_coordinates){copy, (int64_t)count};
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
