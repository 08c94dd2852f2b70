/* Output paths such as surfaces/{stem}_{iso}.isw. */
#ifndef IW_IO_TEXT_PATTERN_H
#define IW_IO_TEXT_PATTERN_H

#include "core/bytes.h"
#include "core/status.h"

#define IW_PLACEHOLDERS "{stem}, {folder}, {field}, {iso}, {index}, {step} and {time}"

typedef struct {
    const char *file; /* gives {stem} and {folder} */
    const char *field, *iso;
    int64_t index, step;
    double time;
} iw_pattern_values;

/* Appends the path and a zero. An unknown name between braces is wrong usage; {{ and }} stand for braces. */
iw_status iw_pattern_expand(const char *pattern, const iw_pattern_values *values, iw_bytes *out,
                            iw_error *err);

/* The length of the first of the placeholders that the path holds, which `*found` then points to; else 0. */
size_t iw_pattern_find(const char *path, const char **found);

#endif
