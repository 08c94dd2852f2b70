/* Everything that an open field owns, released together and in reverse order. */
#ifndef IW_CORE_ARENA_H
#define IW_CORE_ARENA_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

/* Starts zeroed. Running out of memory sets `failed` for good. */
typedef struct {
    struct iw_arena_item *last;
    bool failed;
    const char *excess; /* null, or words for a limit that was passed where no status could be returned */
} iw_arena;

/* Zeroed room for `count` items, or null. */
void *iw_arena_alloc(iw_arena *arena, size_t count, size_t size);

/* Zeroed room for one object, which is handed to `release` just before it is freed; or null. */
void *iw_arena_object(iw_arena *arena, size_t size, void (*release)(void *object));

/* Formatted text; "" when out of memory. */
const char *iw_arena_text(iw_arena *arena, const char *format, ...) __attribute__((format(printf, 2, 3)));
const char *iw_arena_vtext(iw_arena *arena, const char *format, va_list args)
    __attribute__((format(printf, 2, 0)));

/* Adds a zeroed item to the array whose pointer is at `array`, which only this function may have grown.
 * Returns the item, or null. */
void *iw_arena_push(iw_arena *arena, void *array, size_t *count, size_t size);

void iw_arena_free(iw_arena *arena);

#define IW_ARENA_NEW(arena, pointer, count) \
    (((pointer) = iw_arena_alloc((arena), (size_t)(count), sizeof *(pointer))) != NULL)
#define IW_ARENA_PUSH(arena, array, count) iw_arena_push((arena), &(array), &(count), sizeof *(array))

#endif
