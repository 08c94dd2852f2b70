#include "core/status.h"

#include <stdarg.h>
#include <stdio.h>

void iw_error_set(iw_error *err, const char *format, ...) {
    if (!err) return;
    va_list args;
    va_start(args, format);
    (void)vsnprintf(err->message, sizeof err->message, format, args);
    va_end(args);
}

void iw_error_prefix(iw_error *err, const char *format, ...) {
    if (!err) return;
    const iw_error cause = *err;
    iw_error prefix;
    va_list args;
    va_start(args, format);
    (void)vsnprintf(prefix.message, sizeof prefix.message, format, args);
    va_end(args);
    iw_error_set(err, "%s: %s", prefix.message, cause.message);
}
