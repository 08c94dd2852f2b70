/* How every function fails: a status, and a message worded where the cause is known. */
#ifndef IW_CORE_STATUS_H
#define IW_CORE_STATUS_H

#include "include/isowave_decode.h" /* iw_status and iw_error */

#include <stdbool.h>

/* Words the message, unless `err` is null. */
void iw_error_set(iw_error *err, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Puts "<text>: " before the message, for a caller that knows which file was meant. */
void iw_error_prefix(iw_error *err, const char *format, ...) __attribute__((format(printf, 2, 3)));

static inline bool iw_is_damage(iw_status status) {
    return status == IW_ERR_CORRUPT || status == IW_ERR_TRUNCATED;
}

/* Words the message and yields `status`. A macro, so that static analysis sees the value. */
#define iw_fail(err, status, ...) (iw_error_set((err), __VA_ARGS__), (iw_status)(status))
#define iw_fail_memory(err) iw_fail((err), IW_ERR_MEMORY, "out of memory")

#endif
