#include "volume/layouts/vtk/file.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#define BYTE_ORDER_MARK "\xef\xbb\xbf"
#define LEGACY_START "# vtk DataFile"

static const char *first_word(const iw_file_start *start) {
    const char *text = start->bytes + (strncmp(start->bytes, BYTE_ORDER_MARK, 3) == 0 ? 3 : 0);
    return text + strspn(text, " \t\r\n");
}

bool iw_vtk_starts(const char *path, const iw_file_start *start) {
    const char *text = first_word(start);
    if (*text == '{') return iw_ends_with(path, ".series") || strstr(text, "\"file-series-version\"");
    return *text == '<' ? strstr(text, "<VTKFile") != NULL
                        : strncasecmp(text, LEGACY_START, strlen(LEGACY_START)) == 0;
}

/* VTK's own name is TimeValue, and VisIt's are TIME and CYCLE. */
static iw_status read_step(iw_input *in, iw_vtk_file *file) {
    iw_status status = IW_OK;
    bool has_time_value = false;
    for (size_t i = 0; i < file->own.count && status == IW_OK; i++) {
        const iw_vtk_array *array = file->own.arrays + i;
        const bool is_time_value = iw_is_one_of(array->name, "TimeValue"),
                   is_time = is_time_value || (!has_time_value && iw_is_one_of(array->name, "time"));
        if ((!is_time && !iw_is_one_of(array->name, "cycle")) || array->tuples > 1 || array->tuples == 0 ||
            array->components != 1)
            continue;
        has_time_value |= is_time_value;
        iw_vtk_values values;
        status = iw_vtk_values_open(in, file, array, 1, &values);
        if (status == IW_OK)
            status = iw_vtk_values_read(in, &values, 0, 1, is_time ? &file->time : &file->cycle);
    }
    return status;
}

static iw_status parse(iw_input *in, iw_vtk_file *file) {
    iw_file_start start;
    iw_read_start(file->path, &start);
    if (start.size == 0) return iw_refuse_cut(in, in->path, "its first line");
    if (!iw_vtk_starts(file->path, &start))
        return iw_refuse(in, "is unfinished, or is none of .vti, .vtr, .vts, their parallel forms and .vtk");
    const char *text = first_word(&start);
    iw_file_cursor cursor;
    iw_file_cursor_start(&cursor,
                         (iw_file_range){iw_input_file_pool(in), file->path, text - start.bytes, file->size},
                         in->err);
    const iw_status status = (*text == '<'   ? iw_vtk_parse_xml
                              : *text == '{' ? iw_vtk_parse_series
                                             : iw_vtk_parse_legacy)(in, &cursor, file);
    if (in->arena.failed) return iw_fail_memory(in->err);
    if (cursor.status != IW_OK) return iw_refuse(in, "cannot be read at byte %lld", (long long)cursor.base);
    return status == IW_OK ? read_step(in, file) : status;
}

iw_status iw_vtk_file_read(iw_input *in, const char *path, iw_vtk_file *file) {
    *file = (iw_vtk_file){.path = path,
                          .spacing = {1, 1, 1},
                          .direction = {1, 0, 0, 0, 1, 0, 0, 0, 1},
                          .time = NAN,
                          .cycle = NAN};
    const iw_status status = iw_input_take_file(in, path, &file->size);
    return status == IW_OK ? iw_input_blame(in, path, parse(in, file)) : status;
}
