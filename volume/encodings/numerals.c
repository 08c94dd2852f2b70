#include "volume/encodings/numerals.h"

#include "core/fixed.h"

#include <math.h>
#include <string.h>

enum { NUMBERS_A_MARK = 1 << 12, NUMBERS_AT_ONCE = 1 << 10 };

typedef struct {
    iw_byte_run run;
    iw_file_pool *pool;
    const char *path;
    iw_numerals numerals;
    bool wide, shares;
} text;

iw_numerals iw_numerals_find(iw_arena *arena, iw_file_cursor *cursor, int64_t count) {
    iw_numerals found = {0};
    for (int64_t passed = 1; passed > 0; found.count += passed) {
        int64_t *mark = IW_ARENA_PUSH(arena, found.marks, found.mark_count);
        if (!mark) break;
        *mark = iw_file_cursor_place(cursor);
        passed = iw_file_cursor_pass_words(cursor, iw_min(count - found.count, NUMBERS_A_MARK));
    }
    return found;
}

static iw_status read_text(const iw_byte_run *run, int64_t offset, size_t size, uint8_t *to, iw_error *err) {
    const text *self = (const text *)run;
    const size_t each = self->wide ? sizeof(double) : sizeof(float);
    const int64_t first = offset / (int64_t)each, last = first + (int64_t)(size / each) - 1;
    const int64_t *marks = self->numerals.marks;
    iw_file_cursor cursor;
    iw_file_cursor_start(&cursor,
                         (iw_file_range){self->pool, self->path, marks[first / NUMBERS_A_MARK],
                                         marks[last / NUMBERS_A_MARK + 1]},
                         err);
    (void)iw_file_cursor_pass_words(&cursor, first % NUMBERS_A_MARK);
    for (size_t left = size / each, count = 0; left > 0; left -= count, to += count * each) {
        double values[NUMBERS_AT_ONCE];
        iw_token word = {0};
        count = (size_t)iw_min((int64_t)left, NUMBERS_AT_ONCE);
        const bool whole = iw_file_cursor_numbers(&cursor, count, values, &word) == count;
        if (cursor.status != IW_OK) return cursor.status;
        if (!whole)
            return iw_fail(err, IW_ERR_INPUT, "is damaged: the word at byte %lld is no number",
                           (long long)iw_file_cursor_place(&cursor) - (long long)word.length);
        for (size_t i = 0; i < count && self->shares; i++) values[i] = round(255 * values[i]);
        if (self->wide)
            memcpy(to, values, count * each);
        else
            for (size_t i = 0; i < count; i++)
                memcpy(to + i * sizeof(float), &(float){(float)values[i]}, sizeof(float));
    }
    return IW_OK;
}

const iw_byte_run *iw_byte_run_numerals(iw_arena *arena, iw_file_pool *pool, const char *path,
                                        iw_numerals numerals, bool wide, bool shares) {
    text *self = NULL;
    if (!pool || !IW_ARENA_NEW(arena, self, 1)) return NULL;
    *self = (text){{read_text, numerals.count * (wide ? 8 : 4), 1, true}, pool, path, numerals, wide, shares};
    return &self->run;
}
