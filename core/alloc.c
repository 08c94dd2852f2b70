#include "core/alloc.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static bool fits(size_t count, size_t size) {
    return size == 0 || count <= (SIZE_MAX / 2) / size;
}

void *iw_alloc(size_t count, size_t size) {
    if (!fits(count, size)) return NULL;
    const size_t bytes = count * size;
    return malloc(bytes ? bytes : 1);
}

void *iw_alloc_zero(size_t count, size_t size) {
    if (!fits(count, size)) return NULL;
    const size_t bytes = count * size;
    return calloc(bytes ? bytes : 1, 1);
}

void iw_free(void *memory) {
    free(memory);
}

bool iw_grow(void *array, size_t *capacity, size_t needed, size_t size) {
    if (needed <= *capacity) return true;
    size_t wanted = *capacity + *capacity / 2 + 16;
    if (wanted < needed) wanted = needed;
    if (!fits(wanted, size)) return false;
    void *memory = NULL;
    memcpy(&memory, array, sizeof memory);
    memory = realloc(memory, wanted * size);
    if (!memory) return false;
    memcpy(array, &memory, sizeof memory);
    *capacity = wanted;
    return true;
}
