#include "core/arena.h"

#include "core/alloc.h"

#include <stdint.h>
#include <stdio.h>
#include <string.h>

struct iw_arena_item {
    struct iw_arena_item *previous;
    void (*release)(void *object);
    max_align_t data[];
};

void *iw_arena_object(iw_arena *arena, size_t size, void (*release)(void *object)) {
    struct iw_arena_item *item = size < SIZE_MAX / 2 ? iw_alloc_zero(1, sizeof *item + size) : NULL;
    if (!item) {
        arena->failed = true;
        return NULL;
    }
    item->previous = arena->last;
    item->release = release;
    arena->last = item;
    return item->data;
}

void *iw_arena_alloc(iw_arena *arena, size_t count, size_t size) {
    return iw_arena_object(arena, count <= SIZE_MAX / size ? count * size : SIZE_MAX, NULL);
}

const char *iw_arena_vtext(iw_arena *arena, const char *format, va_list args) {
    va_list again;
    va_copy(again, args);
    const int length = vsnprintf(NULL, 0, format, again);
    va_end(again);
    char *text = iw_arena_alloc(arena, length < 0 ? SIZE_MAX : (size_t)length + 1, 1);
    if (!text) return "";
    (void)vsnprintf(text, (size_t)length + 1, format, args);
    return text;
}

const char *iw_arena_text(iw_arena *arena, const char *format, ...) {
    va_list args;
    va_start(args, format);
    const char *text = iw_arena_vtext(arena, format, args);
    va_end(args);
    return text;
}

/* An array's room is the least power of two that holds its items. */
void *iw_arena_push(iw_arena *arena, void *array, size_t *count, size_t size) {
    char *items = NULL;
    memcpy(&items, array, sizeof items);
    if ((*count & (*count - 1)) == 0) {
        char *larger = iw_arena_alloc(arena, *count ? 2 * *count : 1, size);
        if (!larger) return NULL;
        if (*count) memcpy(larger, items, *count * size);
        items = larger;
        memcpy(array, &items, sizeof items);
    }
    return memset(items + (*count)++ * size, 0, size);
}

void iw_arena_free(iw_arena *arena) {
    while (arena->last) {
        struct iw_arena_item *item = arena->last;
        arena->last = item->previous;
        if (item->release) item->release(item->data);
        iw_free(item);
    }
}
