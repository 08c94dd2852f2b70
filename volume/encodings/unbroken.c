/* A text without the blanks and line ends that break it up. */
#include "volume/encodings/file_cursor.h"

enum { LETTERS_A_MARK = 1 << 12 };

typedef struct {
    iw_byte_run run;
    iw_file_range range;
    size_t mark_count;
    int64_t *marks; /* places in the file, a fixed count of letters apart */
} unbroken;

static iw_status read_unbroken(const iw_byte_run *run, int64_t offset, size_t size, uint8_t *to,
                               iw_error *err) {
    const unbroken *self = (const unbroken *)run;
    iw_file_range range = self->range;
    range.start = self->marks[offset / LETTERS_A_MARK];
    iw_file_cursor cursor;
    iw_file_cursor_start(&cursor, range, err);
    (void)iw_file_cursor_letters(&cursor, (size_t)(offset % LETTERS_A_MARK), NULL);
    if (iw_file_cursor_letters(&cursor, size, to) == size || cursor.status != IW_OK) return cursor.status;
    return iw_fail(err, IW_ERR_INPUT, "has changed while it was read");
}

iw_status iw_byte_run_unbroken(iw_arena *arena, iw_file_range range, const iw_byte_run **run, iw_error *err) {
    unbroken *self = NULL;
    if (!IW_ARENA_NEW(arena, self, 1)) return iw_fail_memory(err);
    *self = (unbroken){.run = {read_unbroken, 0, 1, false}, .range = range};
    iw_file_cursor cursor;
    iw_file_cursor_start(&cursor, range, err);
    for (size_t passed = LETTERS_A_MARK; passed == LETTERS_A_MARK; self->run.size += (int64_t)passed) {
        int64_t *mark = IW_ARENA_PUSH(arena, self->marks, self->mark_count);
        if (!mark) return iw_fail_memory(err);
        *mark = iw_file_cursor_place(&cursor);
        passed = iw_file_cursor_letters(&cursor, LETTERS_A_MARK, NULL);
    }
    *run = &self->run;
    return cursor.status;
}
