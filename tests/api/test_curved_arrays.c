/* Curved grids in the library. */
#include "tests/api/encoding.h"

#include <stdlib.h>

static double hills(double i, double j, double k) {
    return k * (1 + 0.002 * i * j) + 0.5 * i - 0.04 * i * j;
}

static iw_decoded *surface_of(iw_encoder *encoder) {
    iw_bytes file = compressed(encoder);
    iw_decoded *mesh = mesh_of(&file, 0);
    iw_bytes_free(&file);
    return mesh;
}

/* x is even, y is a list, and z has a value for each sample or corner. */
START_TEST(points_place_the_surface) {
    const int size[3] = {NX + _i, NY + _i, NZ + _i};
    const double half = _i / 2.0;
    double *samples = samples_of(lump),
           *heights = tabulate(hills, "zyx", size, NUMBERS(-half, -half, -half), NUMBERS(1, 1, 1));
    double list[NY + 1];
    for (int j = 0; j < size[1]; j++) list[j] = 3 * (j - half);
    iw_encoder *encoder = encoder_of(samples, "basis=cells rms=0.002 spacing=2");
    iw_decoded *even = surface_of(encoder);
    expect_ok(iw_encoder_set_coordinates(encoder, 1, list, (size_t)size[1], &err));
    expect_ok(iw_encoder_set_points(encoder, 2, IW_FLOAT64, (int64_t[]){size[0], size[1], size[2]}, heights,
                                    NULL, &err));
    iw_decoded *curved = surface_of(encoder);
    ck_assert_int_eq(curved->point_count, even->point_count);
    for (int64_t n = 0; n < 3 * even->point_count; n += 3) {
        const double i = even->points[n] / 2, j = even->points[n + 1] / 2, k = even->points[n + 2] / 2;
        ck_assert_double_eq_tol(curved->points[n], 2 * (i + half), 0.1);
        ck_assert_double_eq_tol(curved->points[n + 1], 3 * j, 0.15);
        ck_assert_double_eq_tol(curved->points[n + 2], hills(i, j, k), 0.1);
    }
    iw_decoded_free(even);
    iw_decoded_free(curved);
    iw_encoder_destroy(encoder);
    free(samples);
    free(heights);
}
END_TEST

START_TEST(points_of_a_simple_grid_cost_nothing) {
    double *samples = samples_of(lump), *x = samples_of(along_x);
    iw_encoder *encoder = encoder_of(samples, "basis=cells");
    iw_bytes plain = compressed(encoder);
    expect_ok(iw_encoder_set_points(encoder, 0, IW_FLOAT64, SIZE, x, NULL, &err));
    expect_bytes(encoder, &plain);
    expect_ok(iw_encoder_set_points(encoder, 0, IW_FLOAT64, (int64_t[]){NX - 1, 1, 1}, x, NULL, &err));
    expect_status(iw_encoder_compress(encoder, &(const void *){NULL}, &(size_t){0}, &err), IW_ERR_USAGE,
                  "x coordinates do not fit");
    expect_status(iw_encoder_set_points(encoder, 3, IW_FLOAT64, SIZE, x, NULL, &err), IW_ERR_USAGE,
                  "no axis 3");
    expect_ok(iw_encoder_set_coordinates(encoder, 0, NULL, 0, &err));
    expect_bytes(encoder, &plain);
    iw_bytes_free(&plain);
    iw_encoder_destroy(encoder);
    free(samples);
    free(x);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, points_place_the_surface, 0, 2);
    tcase_add_test(tests, points_of_a_simple_grid_cost_nothing);
}
