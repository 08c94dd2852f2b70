/* All memory comes from here, so that sizes are checked for overflow in one place. */
#ifndef IW_CORE_ALLOC_H
#define IW_CORE_ALLOC_H

#include <stdbool.h>
#include <stddef.h>

/* Room for `count` items, or null when there is none. A count of zero is no failure. */
void *iw_alloc(size_t count, size_t size);
void *iw_alloc_zero(size_t count, size_t size);
void iw_free(void *memory);

/* pages.c: as iw_alloc, for arrays of megabytes that are written once through. Touching fresh pages can cost
 * more than the work itself, so this asks for huge ones where the system has them. */
void *iw_alloc_pages(size_t bytes);

static inline void iw_free_each(void *const *arrays, size_t count) {
    for (size_t k = 0; k < count; k++) iw_free(arrays[k]);
}

/* Frees each of its arguments. */
#define IW_FREE(...) iw_free_each((void *[]){__VA_ARGS__}, sizeof((void *[]){__VA_ARGS__}) / sizeof(void *))

/* Grows the array whose pointer is at `array` to at least `needed` items, geometrically.
 * On failure returns false and leaves it as it was. */
bool iw_grow(void *array, size_t *capacity, size_t needed, size_t size);

/* Each sets `pointer` to a new array of its own item type, and yields whether that worked. */
#define IW_NEW(pointer, count) (((pointer) = iw_alloc((count), sizeof *(pointer))) != NULL)
#define IW_NEW_ZERO(pointer, count) (((pointer) = iw_alloc_zero((count), sizeof *(pointer))) != NULL)
#define IW_RESERVE(pointer, capacity, needed) \
    ((needed) <= (capacity) || iw_grow(&(pointer), &(capacity), (needed), sizeof *(pointer)))

#endif
