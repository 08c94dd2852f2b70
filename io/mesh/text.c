#include "io/mesh/text.h"

#include "core/alloc.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void iw_text_append(iw_bytes *text, const char *format, ...) {
    va_list arguments, again;
    va_start(arguments, format);
    va_copy(again, arguments);
    const size_t length = (size_t)vsnprintf(NULL, 0, format, arguments);
    if (!IW_RESERVE(text->data, text->capacity, text->size + length + 1)) text->failed = true;
    if (!text->failed)
        text->size += (size_t)vsnprintf((char *)text->data + text->size, length + 1, format, again);
    va_end(again);
    va_end(arguments);
}

void iw_text_append_xml(iw_bytes *text, const char *words) {
    static const char SPECIAL[] = "&<>\"'";
    static const char *const ENTITIES[] = {"amp", "lt", "gt", "quot", "apos"};
    for (; *words; words++) {
        const char *special = strchr(SPECIAL, *words);
        if (special)
            iw_text_append(text, "&%s;", ENTITIES[special - SPECIAL]);
        else
            iw_bytes_put(text, (uint8_t)*words);
    }
}

iw_status iw_text_flush(iw_bytes *text, iw_file *file, iw_error *err) {
    const iw_writer out = iw_file_writer(file);
    const iw_status status =
        text->failed ? iw_fail_memory(err) : out.write(out.context, iw_bytes_span(text), err);
    iw_bytes_free(text);
    return status;
}
