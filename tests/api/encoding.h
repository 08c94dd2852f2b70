/* Uses the public library. Whatever goes wrong fails the test. */
#ifndef IW_TESTS_API_ENCODING_H
#define IW_TESTS_API_ENCODING_H

#include "include/isowave.h"
#include "tests/support/program.h"

#include <string.h>

/* `call` names `err`. */
#define expect_ok(call)                                           \
    do {                                                          \
        iw_error err = {""};                                      \
        const iw_status ended = (call);                           \
        ck_assert_msg(ended == IW_OK, "failed: %s", err.message); \
    } while (0)

#define expect_status(call, status, words)  \
    do {                                    \
        iw_error err = {""};                \
        ck_assert_int_eq((call), (status)); \
        expect_in(err.message, (words));    \
    } while (0)

enum { NX = 23, NY = 19, NZ = 17 };
extern const int64_t SIZE[3];

/* Whole numbers from 0 to 127, which every type holds. At 60.5 their surface is lopsided and reaches a wall.
 */
double lump(double x, double y, double z);

/* A formula at the indices of SIZE, x fastest. The caller frees it. */
double *samples_of(formula f);

/* `settings` are words like "rms=0.1". The isovalue is 60.5 unless they say otherwise. Accepts null samples.
 */
iw_encoder *encoder_of(const double *samples, const char *settings);

/* A copy of the file that it makes. */
iw_bytes compressed(iw_encoder *encoder);
void expect_bytes(iw_encoder *encoder, const iw_bytes *wanted);

iw_decoded *mesh_of(const iw_bytes *file, int64_t surface);

#endif
