/* What the program says of limits on memory and on bytes that leave it nothing to do. */
#include "tests/support/program.h"

#include <string.h>

START_TEST(a_hopeless_limit_is_refused_without_reading_a_large_field) {
    ck_assert_int_eq(shell("truncate -s 1G large.raw && truncate -s 1M small.raw").status, 0);
    const char *flags = "--raw u8 --iso 1 --memory 2M -o a.isw";
    expect_failure(text("compress large.raw --shape 1024,1024,1024 %s", flags), 2,
                   STRINGS("2M is too small", "a million triangles needs --memory"));
    expect_failure(text("compress small.raw --shape 64,128,128 %s", flags), 2,
                   STRINGS("2M is too small", "the least that works is --memory"));
}
END_TEST

START_TEST(a_prefix_of_empty_levels_is_explained) {
    ck_assert_int_eq(shell("truncate -s 2146689 f.raw").status, 0);
    isowave(
        "compress 'f.raw:=field+9-(x-52)^2-(y-52)^2-(z-52)^2' --raw u8 --shape 129,129,129 --iso 0 --basis "
        "cells -o f.isw");
    iw_bytes file = read_file("f.isw");
    const char *command = _i ? "render --size 64x48 -o a.png" : "decode -o a.ply";
    expect_in(isowave("%s f.isw --bytes %zu", command, file.size - 1).err, "bytes hold no triangles");
    ck_assert_ptr_null(strstr(isowave("%s f.isw --bytes %zu", command, file.size).err, "no triangles"));
    iw_bytes_free(&file);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, a_hopeless_limit_is_refused_without_reading_a_large_field);
    tcase_add_loop_test(tests, a_prefix_of_empty_levels_is_explained, 0, 2);
}
