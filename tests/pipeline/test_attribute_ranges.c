/* A decoded attribute stays in its recorded range, and that range in the samples'. */
#include "include/isowave_decode.h"
#include "tests/support/program.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *const BASES[] = {"bicubic", "bilinear", "cells"};

/* The nearest floats lie outside the range: 0.7f is below 0.7, and 1000.2f above 1000.2. */
static const double COLD = 0.7, HOT = 1000.2;

/* It runs into the walls, where wavelets put vertices outside the domain. */
static double waves(double x, double y, double z) {
    return z - 11.3 + 3 * sin(x / 4) * cos(y / 3);
}

static double front(double x, double y, double z) {
    return x < 1 || y > 15 ? HOT : COLD;
}

static void compress_front(const char *options) {
    const hid_t file = create_file("a.h5");
    put_formula(file, "f", waves, "zyx", (const int[]){24, 24, 24}, NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    put_formula(file, "g", front, "zyx", (const int[]){24, 24, 24}, NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    H5Fclose(file);
    isowave("compress a.h5:f --iso 0 --attribute g %s -o a.isw", options);
    isowave("verify a.isw --against a.h5:f");
}

/* Returns how many values there are that are not missing. */
static int64_t expect_in_range(const iw_decoder *decoder, int level, uint64_t bytes) {
    const iw_attribute_info *range = iw_decoder_attribute(decoder, 0, 0);
    iw_decoding *decoding = NULL;
    iw_decoded *mesh = NULL;
    ck_assert_int_eq(iw_decoding_open(decoder, 0, level, bytes, NULL, &decoding, NULL), IW_OK);
    ck_assert_int_eq(iw_decoding_mesh(decoding, &mesh, NULL), IW_OK);
    int64_t present = 0, outside = 0;
    for (const double *value = mesh->values; value < mesh->values + mesh->point_count; value++) {
        present += !isnan(*value);
        outside += *value < range->low || *value > range->high;
    }
    ck_assert_int_eq(outside, 0);
    iw_decoded_free(mesh);
    iw_decoding_close(decoding);
    return present;
}

START_TEST(no_level_or_prefix_leaves_the_range) {
    compress_front(text("--basis %s --brick 12", BASES[_i]));
    iw_decoder *decoder = NULL;
    ck_assert_int_eq(iw_decoder_open_path("a.isw", 0, &decoder, NULL), IW_OK);
    ck_assert_double_eq(iw_decoder_attribute(decoder, 0, 0)->low, COLD);
    ck_assert_double_eq(iw_decoder_attribute(decoder, 0, 0)->high, HOT);
    const iw_surface_info *info = iw_decoder_surface(decoder, 0);
    for (int level = 0; level <= info->levels; level++)
        ck_assert_int_gt(expect_in_range(decoder, level, IW_ALL_BYTES), 0);
    for (uint64_t bytes = info->base_bytes; bytes < info->bytes; bytes += 97)
        expect_in_range(decoder, IW_ALL_LEVELS, bytes);
    iw_decoder_close(decoder);
}
END_TEST

START_TEST(floats_are_rounded_into_the_range) {
    compress_front("--basis cells");
    isowave("decode a.isw -o a.ply");
    iw_bytes ply = read_file("a.ply");
    iw_bytes_put(&ply, 0);
    const char *header = (const char *)ply.data, *vertices = strstr(header, "end_header\n") + 11;
    expect_in(header, "property float nz\nproperty float g\nelement face");
    float least = INFINITY, most = -INFINITY, vertex[7];
    for (long v = strtol(strstr(header, "element vertex") + 14, NULL, 10); v-- > 0;) {
        memcpy(vertex, vertices + (size_t)v * sizeof vertex, sizeof vertex);
        least = fminf(least, vertex[6]);
        most = fmaxf(most, vertex[6]);
    }
    ck_assert(least == nextafterf((float)COLD, 1) && most == nextafterf((float)HOT, 0));
    iw_bytes_free(&ply);
}
END_TEST

START_TEST(no_temperature_of_a_collapsing_cloud_is_under_the_least) {
    isowave("compress " SHARED_DATA "/native/enzo/moving7_0010:Density --amr-level 3 --iso 1 --basis cells "
            "--attribute Temperature -o a.isw");
    iw_decoder *decoder = NULL;
    ck_assert_int_eq(iw_decoder_open_path("a.isw", 0, &decoder, NULL), IW_OK);
    ck_assert_double_ge(iw_decoder_attribute(decoder, 0, 0)->low, 0.99);
    ck_assert_int_gt(expect_in_range(decoder, IW_ALL_LEVELS, IW_ALL_BYTES), 0);
    iw_decoder_close(decoder);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, no_level_or_prefix_leaves_the_range, 0, 3);
    tcase_add_test(tests, floats_are_rounded_into_the_range);

    TCase *data = optional_case("data");
    use_scratch_folders(data);
    if (exists(SHARED_DATA "/native/enzo/moving7_0010"))
        tcase_add_test(data, no_temperature_of_a_collapsing_cloud_is_under_the_least);
}
