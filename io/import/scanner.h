/* Reads the words of a text or the values of a binary file, and knows the line or byte that it is at. */
#ifndef IW_IO_IMPORT_SCANNER_H
#define IW_IO_IMPORT_SCANNER_H

#include "core/array.h"
#include "core/bytes.h"
#include "core/status.h"

typedef enum { IW_SCAN_TEXT, IW_SCAN_LITTLE_ENDIAN, IW_SCAN_BIG_ENDIAN } iw_scan_mode;

/* Only the first failure is worded, and reading then yields nothing more. */
typedef struct {
    const char *start, *at, *end;
    const char *value; /* where the last binary value began */
    uint64_t line;
    iw_scan_mode mode;
    bool hash_comments; /* '#' ends a line */
    bool continuations; /* a backslash at the end of a line joins it to the next */
    bool failed;
    iw_error *err;
} iw_scanner;

typedef struct {
    const char *text;
    size_t length;
} iw_token;

/* Starts as text, after any byte order mark. */
iw_scanner iw_scanner_of(iw_span bytes, iw_error *err);

/* Words a failure, after the line or the byte. */
void iw_scan_fail(iw_scanner *in, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The line's next word, which is empty at its end. */
iw_token iw_scan_token(iw_scanner *in);

/* Passes the rest of the line, which may end in LF, CR LF or CR. */
void iw_scan_next_line(iw_scanner *in);

/* Passes blank lines in a text. Returns whether anything is left to read. */
bool iw_scan_more(iw_scanner *in);

/* Whether a word is `name`, in either case. `name` is in lower case. */
bool iw_token_is(iw_token word, const char *name);

/* How much of it a message shows, for "%.*s". */
static inline int iw_token_shown(iw_token word) {
    return word.length < 40 ? (int)word.length : 40;
}

/* False unless the whole word is a number, with a decimal point whatever the locale. */
bool iw_token_number(iw_token word, double *value);

/* The line's next number, or the next binary value. `what` names it in a failure, as in "a coordinate". */
double iw_scan_value(iw_scanner *in, iw_number_type type, const char *what);

/* The same for a whole number from 0 to 2^30. */
uint32_t iw_scan_count(iw_scanner *in, iw_number_type type, const char *what);

/* Three coordinates. */
void iw_scan_point(iw_scanner *in, iw_number_type type, double point[3]);

/* Fails if more than padding is left. */
void iw_scan_finish(iw_scanner *in);

#define IW_FLOAT ((iw_number_type){'f', 4})
#define IW_INT ((iw_number_type){'i', 4})

#endif
