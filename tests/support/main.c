#include "tests/support/suite.h"

#include <stdlib.h>

static Suite *suite;

static TCase *new_case(const char *name) {
    TCase *tests = tcase_create(name);
    tcase_set_timeout(tests, 600); /* only a guard against hangs, under sanitizers too */
    suite_add_tcase(suite, tests);
    return tests;
}

TCase *optional_case(const char *name) {
    TCase *tests = new_case(name);
    tcase_set_tags(tests, name);
    return tests;
}

static void limit_to_avx2(void) {
    setenv("ISOWAVE_VECTORS", "avx2", 1);
}

void add_vector_test(const TTest *test, int count, iw_vectors widest) {
    if (iw_cpu_vectors() < IW_VECTORS_AVX2) return;
    TCase *avx2 = optional_case("avx2");
    tcase_add_checked_fixture(avx2, limit_to_avx2, NULL);
    tcase_add_loop_test(avx2, test, 0, count);
    if (widest == IW_VECTORS_AVX512 && iw_cpu_vectors() == widest)
        tcase_add_loop_test(optional_case("avx512"), test, 0, count);
}

int main(int argc, char **argv) {
    suite = suite_create(argc > 0 ? argv[0] : "isowave");
    add_tests(new_case("all"));
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    const int status = srunner_ntests_run(runner) == 0 ? SKIPPED : srunner_ntests_failed(runner) != 0;
    srunner_free(runner);
    return status;
}
