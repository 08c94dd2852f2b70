/* An array whose numbers are written as text, between blanks. */
#ifndef IW_VOLUME_ENCODINGS_NUMERALS_H
#define IW_VOLUME_ENCODINGS_NUMERALS_H

#include "volume/encodings/file_cursor.h"

typedef struct {
    int64_t count;
    size_t mark_count;
    int64_t *marks; /* places in the file, a fixed count of numbers apart, and last their end */
} iw_numerals;

/* Passes `count` words, or as many as there are, without reading them. Running out of memory shows in the
 * arena. */
iw_numerals iw_numerals_find(iw_arena *arena, iw_file_cursor *cursor, int64_t count);

/* The numbers as floats or doubles. With `shares` they run from 0 to 1, and stand for bytes from 0 to 255. */
const iw_byte_run *iw_byte_run_numerals(iw_arena *arena, iw_file_pool *pool, const char *path,
                                        iw_numerals numerals, bool wide, bool shares);

#endif
