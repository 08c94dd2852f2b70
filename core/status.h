/* How every function fails: a status, and a message worded where the cause is known. */
#ifndef IW_CORE_STATUS_H
#define IW_CORE_STATUS_H

typedef enum {
    IW_OK = 0,
    IW_ERR_USAGE,     /* wrong arguments or settings */
    IW_ERR_INPUT,     /* an input that is missing, unreadable or of the wrong kind */
    IW_ERR_OUTPUT,    /* an output that cannot be written */
    IW_ERR_MEMORY,    /* out of memory */
    IW_ERR_TRUNCATED, /* one of our files that ends early */
    IW_ERR_CORRUPT,   /* one of our files that is damaged */
    IW_ERR_VERSION,   /* one of our files that needs a newer isowave */
    IW_ERR_CANCELLED, /* stopped on request */
    IW_ERR_INTERNAL   /* a broken invariant: a bug */
} iw_status;

typedef struct {
    char message[2048];
} iw_error;

/* Words the message, unless `err` is null. */
void iw_error_set(iw_error *err, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Puts "<text>: " before the message, for a caller that knows which file was meant. */
void iw_error_prefix(iw_error *err, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Words the message and yields `status`. A macro, so that static analysis sees the value. */
#define iw_fail(err, status, ...) (iw_error_set((err), __VA_ARGS__), (iw_status)(status))
#define iw_fail_memory(err) iw_fail((err), IW_ERR_MEMORY, "out of memory")

#endif
