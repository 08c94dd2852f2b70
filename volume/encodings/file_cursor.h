/* Goes through a part of a file that is too large to load, by letters, words or lines. A failure to read
 * stays in `status`, and looks like the end. */
#ifndef IW_VOLUME_ENCODINGS_FILE_CURSOR_H
#define IW_VOLUME_ENCODINGS_FILE_CURSOR_H

#include "io/import/scanner.h"
#include "volume/encodings/byte_run.h"

enum { IW_LONGEST_WORD = 1024 };

typedef struct {
    iw_file_range range;
    iw_status status;
    iw_error *err;
    int64_t base;    /* where the buffer starts in the file */
    size_t at, held; /* in the buffer */
    char buffer[1 << 15];
} iw_file_cursor;

void iw_file_cursor_start(iw_file_cursor *cursor, iw_file_range range, iw_error *err);

static inline int64_t iw_file_cursor_place(const iw_file_cursor *cursor) {
    return cursor->base + (int64_t)cursor->at;
}

/* Goes no further than the end. */
void iw_file_cursor_seek(iw_file_cursor *cursor, int64_t place);

/* The next byte, or -1 at the end. The second also passes it. */
int iw_file_cursor_peek(iw_file_cursor *cursor);
int iw_file_cursor_next(iw_file_cursor *cursor);

/* Passes `text` if that comes next, whatever its case. */
bool iw_file_cursor_accept(iw_file_cursor *cursor, const char *text);

/* Each stops before the byte that it looks for, and returns false at the end. */
bool iw_file_cursor_pass_blanks(iw_file_cursor *cursor);
bool iw_file_cursor_find(iw_file_cursor *cursor, char wanted);

/* The next word on any line, and the rest of this line without its end. Both last until the next call, are
 * empty at the end, and are cut to IW_LONGEST_WORD. */
iw_token iw_file_cursor_word(iw_file_cursor *cursor);
iw_token iw_file_cursor_line(iw_file_cursor *cursor);

/* Passes `count` bytes that are no blanks, copies them unless `to` is null, and returns how many there were.
 */
size_t iw_file_cursor_letters(iw_file_cursor *cursor, size_t count, uint8_t *to);

/* Reads words as numbers, and returns how many there were. It stops after one that is none, and sets
 * `*other` to that. */
size_t iw_file_cursor_numbers(iw_file_cursor *cursor, size_t count, double *numbers, iw_token *other);

/* Passes `count` words, and returns how many there were. */
int64_t iw_file_cursor_pass_words(iw_file_cursor *cursor, int64_t count);

#endif
