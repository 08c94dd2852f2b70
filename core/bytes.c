#include "core/bytes.h"

#include "core/alloc.h"

#include <string.h>

void iw_bytes_append(iw_bytes *bytes, const void *data, size_t size) {
    if (bytes->failed || size == 0) return;
    if (!IW_RESERVE(bytes->data, bytes->capacity, bytes->size + size)) {
        bytes->failed = true;
        return;
    }
    memcpy(bytes->data + bytes->size, data, size);
    bytes->size += size;
}

void iw_bytes_put(iw_bytes *bytes, uint8_t byte) {
    iw_bytes_append(bytes, &byte, 1);
}

void iw_bytes_free(iw_bytes *bytes) {
    iw_free(bytes->data);
    *bytes = (iw_bytes){0};
}
