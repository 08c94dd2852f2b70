/* Byte strings: one that grows and one that is borrowed. */
#ifndef IW_CORE_BYTES_H
#define IW_CORE_BYTES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Starts zeroed. Running out of memory sets `failed` for good, so a writer checks once, at its end. */
typedef struct {
    uint8_t *data;
    size_t size, capacity;
    bool failed;
} iw_bytes;

typedef struct {
    const uint8_t *data;
    size_t size;
} iw_span;

void iw_bytes_append(iw_bytes *bytes, const void *data, size_t size);
void iw_bytes_put(iw_bytes *bytes, uint8_t byte);
void iw_bytes_free(iw_bytes *bytes);

static inline iw_span iw_bytes_span(const iw_bytes *bytes) {
    return (iw_span){bytes->data, bytes->size};
}

#endif
