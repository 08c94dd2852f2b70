/* The library as a guest: in its host's threads, arithmetic and locale, and under its watch. */
#include "tests/api/encoding.h"

#include <fenv.h>
#include <locale.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

enum { CALLERS = 4 };

typedef struct {
    int64_t done, total;
    int reports, questions, patience;
    bool disorderly, elsewhere;
    pthread_t caller;
} watch;

static void note_progress(void *context, int64_t done, int64_t total) {
    watch *seen = context;
    seen->disorderly |= done > total || done != (seen->done == seen->total ? 1 : seen->done + 1);
    seen->elsewhere |= !pthread_equal(seen->caller, pthread_self());
    seen->done = done;
    seen->total = total;
    seen->reports++;
}

static int lose_patience(void *context) {
    watch *seen = context;
    seen->elsewhere |= !pthread_equal(seen->caller, pthread_self());
    return ++seen->questions == seen->patience;
}

START_TEST(progress_is_told_and_cancelling_obeyed) {
    double *samples = samples_of(lump);
    iw_encoder *encoder =
        encoder_of(samples, text("brick=12 basis=cells isovalues=60.5,p90 min_volume=1 threads=%d", _i));
    expect_ok(iw_encoder_set_array(encoder, "own", IW_FLOAT64, SIZE, samples, NULL, &err));
    watch seen = {.caller = pthread_self()};
    expect_ok(iw_encoder_set_monitor(encoder, note_progress, lose_patience, &seen, &err));
    iw_bytes whole = compressed(encoder);
    ck_assert(!seen.disorderly && seen.done == seen.total && seen.reports >= 8);
    ck_assert(_i > 1 || !seen.elsewhere);
    for (int patience = 1, questions = seen.questions; patience < questions * 3 / 4; patience += 5) {
        seen = (watch){.patience = patience};
        expect_status(iw_encoder_write(encoder, "never.isw", &err), IW_ERR_CANCELLED, "stopped");
        ck_assert_int_eq(seen.questions, patience);
        ck_assert_int_eq(count_entries("."), 0);
    }
    expect_ok(iw_encoder_set_monitor(encoder, NULL, NULL, NULL, &err));
    expect_bytes(encoder, &whole);
    iw_encoder_destroy(encoder);
    iw_bytes_free(&whole);
    free(samples);
}

/* Here the host's threads are an OpenMP team, into which the library's own must not nest. */
START_TEST(separate_encoders_work_at_once) {
    double *samples = samples_of(lump);
    iw_encoder *encoders[CALLERS];
    iw_bytes alone[CALLERS];
    for (int i = 0; i < CALLERS; i++) {
        encoders[i] = encoder_of(samples, text("isovalues=%d.5 basis=%s brick=12 threads=1", 40 + 10 * i,
                                               i < 3 ? "bicubic" : "cells"));
        alone[i] = compressed(encoders[i]);
        expect_ok(iw_encoder_set_number(encoders[i], "threads", i % 3 + 1, &err));
    }
    int equal = 0;
#pragma omp parallel for num_threads(CALLERS) reduction(+ : equal)
    for (int i = 0; i < CALLERS; i++) {
        const void *data = NULL;
        size_t size = 0;
        equal += iw_encoder_compress(encoders[i], &data, &size, NULL) == IW_OK && size == alone[i].size &&
                 memcmp(data, alone[i].data, size) == 0;
    }
    ck_assert_int_eq(equal, CALLERS);
    for (int i = 0; i < CALLERS; i++) {
        iw_encoder_destroy(encoders[i]);
        iw_bytes_free(&alone[i]);
    }
    free(samples);
}

/* Each call has a thread of its own, whose end LLVM's OpenMP runtime must survive. */
START_TEST(a_long_run_compresses_every_step) {
    double *samples = samples_of(lump);
    iw_encoder *encoder = encoder_of(samples, "basis=cells brick=12 threads=3 isovalues=p90");
    iw_bytes first = compressed(encoder);
    for (int step = 0; step < 40; step++) expect_bytes(encoder, &first);
    iw_encoder_destroy(encoder);
    iw_bytes_free(&first);
    free(samples);
}

static iw_bytes compress_with_holes(int threads, bool strict) {
    double *samples = samples_of(lump);
    for (int i = 0; i < NX * NY * NZ; i += 97) samples[i] = i % 2 ? NAN : INFINITY;
    (void)fesetround(strict ? FE_UPWARD : FE_TONEAREST);
    if (strict) (void)feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
    iw_encoder *encoder = encoder_of(samples, text("brick=12 spacing=0.1 threads=%d", threads));
    expect_ok(iw_encoder_set_array(encoder, "own", IW_FLOAT64, SIZE, samples, NULL, &err));
    const iw_bytes file = compressed(encoder);
    iw_encoder_destroy(encoder);
    free(samples);
    return file;
}

/* As under gfortran's -ffpe-trap. */
START_TEST(the_hosts_arithmetic_is_neither_used_nor_changed) {
    iw_bytes plain = compress_with_holes(_i, false), trapping = compress_with_holes(_i, true);
    ck_assert_int_eq(fegetround(), FE_UPWARD);
    (void)fesetround(FE_TONEAREST);
    iw_decoded_free(mesh_of(&trapping, 0));
    (void)fesetenv(FE_DFL_ENV);
    ck_assert_uint_eq(plain.size, trapping.size);
    ck_assert_mem_eq(plain.data, trapping.data, plain.size);
    iw_bytes_free(&plain);
    iw_bytes_free(&trapping);
}

START_TEST(a_decimal_comma_changes_nothing) {
    double *samples = samples_of(lump);
    iw_encoder *encoder = encoder_of(samples, "rms=0.125 threads=2");
    iw_bytes plain = compressed(encoder);
    iw_encoder_destroy(encoder);
    write_text_file("comma.txt",
                    "LC_NUMERIC\ndecimal_point \",\"\nthousands_sep \"\"\ngrouping -1\nEND LC_NUMERIC\n");
    (void)shell("localedef -c -i ./comma.txt ./comma");
    char *here = realpath(".", NULL);
    setenv("LOCPATH", here, 1);
    free(here);
    if (setlocale(LC_NUMERIC, "comma")) {
        encoder = encoder_of(samples, "threads=2");
        expect_ok(iw_encoder_set_number(encoder, "rms", 0.125, &err));
        expect_bytes(encoder, &plain);
        ck_assert_str_eq(text("%g", 0.5), "0,5");
        iw_encoder_destroy(encoder);
        (void)setlocale(LC_NUMERIC, "C");
    } else {
        puts("a decimal comma is not tried: localedef cannot make such a locale here");
    }
    iw_bytes_free(&plain);
    free(samples);
}

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, progress_is_told_and_cancelling_obeyed, 1, 3);
    tcase_add_test(tests, separate_encoders_work_at_once);
    tcase_add_loop_test(tests, the_hosts_arithmetic_is_neither_used_nor_changed, 1, 3);
    tcase_add_test(tests, a_long_run_compresses_every_step);
    tcase_add_test(tests, a_decimal_comma_changes_nothing);
}
