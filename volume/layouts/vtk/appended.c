/* The data after the XML, which arrays name by their offsets. */
#include "volume/layouts/vtk/file.h"

#include "core/order.h"

#include <stdlib.h>

enum { LAST_BYTES = 4096, LONGEST_LINE = 1 << 14 };

typedef struct {
    iw_vtk_array *array;
    int64_t offset;
} appended_array;

typedef struct {
    iw_file_cursor *cursor;
    int64_t start, end;
    size_t count;
    appended_array *at; /* by rising offsets */
} appended;

static int compare_offsets(const void *left, const void *right) {
    return IW_COMPARE(((const appended_array *)left)->offset, ((const appended_array *)right)->offset);
}

static void gather(iw_input *in, iw_vtk_piece *piece, appended *all) {
    for (size_t i = 0; i < piece->count; i++) {
        iw_vtk_array *array = piece->arrays + i;
        appended_array *added = array->appended ? IW_ARENA_PUSH(&in->arena, all->at, all->count) : NULL;
        if (added) *added = (appended_array){array, array->start};
    }
}

/* The closing tags show that the writer got to its end. */
static bool find_end(const iw_vtk_file *file, appended *all) {
    iw_file_cursor *cursor = all->cursor;
    bool closed = false;
    all->end = -1;
    for (iw_file_cursor_seek(cursor, iw_max(all->start, file->size - LAST_BYTES));
         iw_file_cursor_find(cursor, '<');) {
        const int64_t place = iw_file_cursor_place(cursor);
        (void)iw_file_cursor_next(cursor);
        if (iw_file_cursor_accept(cursor, "/AppendedData")) all->end = place;
        closed |= all->end >= 0 && iw_file_cursor_accept(cursor, "/VTKFile>");
    }
    return closed;
}

static bool is_in_lines(const appended *all) {
    iw_file_cursor *cursor = all->cursor;
    iw_file_cursor_seek(cursor, all->start);
    int letter = iw_file_cursor_next(cursor);
    for (int n = 0; n < LONGEST_LINE && letter > ' '; n++) letter = iw_file_cursor_next(cursor);
    return letter > 0 && letter <= ' ' && iw_file_cursor_pass_blanks(cursor) &&
           iw_file_cursor_place(cursor) < all->end;
}

/* Each array reaches to the next. */
static void place(const appended *all, bool by_letters) {
    iw_file_cursor_seek(all->cursor, all->start);
    for (size_t i = 0; i < all->count; i++) {
        const appended_array *own = all->at + i;
        if (by_letters)
            (void)iw_file_cursor_letters(all->cursor, (size_t)(own->offset - (i ? own[-1].offset : 0)), NULL);
        own->array->start =
            by_letters ? iw_min(iw_file_cursor_place(all->cursor), all->end) : all->start + own->offset;
        own->array->end = all->end;
    }
    for (size_t i = all->count - 1; i > 0 && all->at->array->in_lines; i--) {
        iw_vtk_array *before = all->at[i - 1].array;
        const iw_vtk_array *own = all->at[i].array;
        before->end = own->start > before->start ? own->start : own->end;
    }
}

/* Offsets count the line ends, unless the lines were broken afterwards. */
static bool last_array_fits(iw_input *in, const iw_vtk_file *file, const appended *all) {
    const iw_vtk_array *last = all->at[all->count - 1].array;
    iw_vtk_values values;
    const iw_status status = iw_vtk_values_open(in, file, last, -1, &values);
    in->arena.failed |= status == IW_ERR_MEMORY;
    if (status != IW_OK) return false;
    iw_file_cursor_seek(all->cursor, last->start);
    (void)iw_file_cursor_letters(all->cursor, (size_t)(values.end - last->start), NULL);
    return iw_file_cursor_pass_blanks(all->cursor) && iw_file_cursor_place(all->cursor) == all->end;
}

iw_status iw_vtk_parse_appended(iw_input *in, iw_file_cursor *cursor, iw_vtk_encoding encoding,
                                iw_vtk_file *file) {
    (void)iw_file_cursor_find(cursor, '_');
    appended all = {cursor, .start = iw_file_cursor_place(cursor) + 1};
    gather(in, &file->own, &all);
    for (size_t p = 0; p < file->piece_count; p++) gather(in, file->pieces + p, &all);
    if (all.count) qsort(all.at, all.count, sizeof *all.at, compare_offsets);
    if (!find_end(file, &all) || (all.count && all.at[all.count - 1].offset > all.end - all.start))
        return iw_refuse_cut(in, in->path, "its appended data");
    if (all.count == 0) return IW_OK;
    const bool in_lines = encoding == IW_VTK_BASE64 && is_in_lines(&all);
    for (size_t i = 0; i < all.count; i++) {
        all.at[i].array->encoding = encoding;
        all.at[i].array->in_lines = in_lines;
    }
    place(&all, in_lines);
    if (in_lines && !last_array_fits(in, file, &all)) place(&all, false);
    return IW_OK;
}
