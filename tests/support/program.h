/* Runs the program as a user would, and looks at what it wrote. Whatever goes wrong fails the test. */
#ifndef IW_TESTS_SUPPORT_PROGRAM_H
#define IW_TESTS_SUPPORT_PROGRAM_H

#include "core/bytes.h"
#include "tests/support/fields.h"
#include "tests/support/inputs.h"

#include <sys/types.h>

/* The texts last until the next command ends. */
typedef struct {
    int status; /* 128 and the signal, if one killed it */
    const char *out, *err;
    long peak_kilobytes;
} ending;

/* Commands go to the shell, where $ISOWAVE is the program. */
pid_t start(const char *command);
ending finish(pid_t process);
ending shell(const char *command);

/* Runs the program with these words, and checks that it succeeds. */
ending isowave(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Checks that it ends with `status` and one line, which holds each of `words`. */
void expect_failure(const char *arguments, int status, const char *const *words);

/* Not under a sanitizer, whose own memory would count. */
bool memory_is_measurable(void);

/* Checks the most memory that it held, where that can be told. */
void expect_peak(ending end, long mebibytes);

#define expect_in(haystack, needle) \
    ck_assert_msg(strstr((haystack), (needle)) != NULL, "'%s' is not in '%.1500s'", (needle), (haystack))

iw_bytes read_file(const char *path);
void write_file(const char *path, iw_span bytes);
bool exists(const char *path);
int count_entries(const char *folder); /* hidden ones too */

/* Two files, or two folders with all that is in them. */
void expect_same(const char *a, const char *b);

iw_mesh read_ply(const char *path);

/* Decodes to a mesh; `arguments` name the file. */
iw_mesh decoded(const char *arguments);

/* The number in a column of CSV, with rows counted from 0 after the header; NaN if the cell is empty. */
double csv_number(const char *csv, int row, const char *column);
int count_lines(const char *lines);

/* A file with /f, a cube of a seeded field whose isovalue is 0. */
void write_seeded(const char *path, iw_field_kind kind, int size, double scale, uint64_t seed);

/* in/step_1.h5 and so on, and job.ini, which takes them at three isovalues into out/. */
void write_series(int steps, int size);

void pause_for(double seconds);

/* Waits until a running job has put something in out/. */
void await_output(pid_t job);

#endif
