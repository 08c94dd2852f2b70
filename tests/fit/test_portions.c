/* Many parts of a surface that share one budget of samples. */
#include "core/random.h"
#include "fit/measure.h"
#include "tests/support/suite.h"

enum { SIDE = 9, VERTICES = SIDE * SIDE, TRIANGLES = 2 * (SIDE - 1) * (SIDE - 1), PARTS = 1000 };

static double rms_of_parts(const iw_mesh *decoded, const iw_mesh *original, uint64_t parts) {
    iw_comparison sum = {0};
    for (uint64_t number = 0; number < parts; number++) {
        iw_comparison found = {0};
        ck_assert(iw_compare_meshes(decoded, original, 1, (iw_portion){(double)parts, number}, &found));
        iw_comparison_add(&sum, &found);
    }
    return iw_distances_rms(&sum.distances);
}

/* As the bricks of a periodic or extruded field are. */
START_TEST(equal_parts_give_the_rms_of_one) {
    uint64_t seed = (uint64_t)_i;
    iw_vec flat[VERTICES], rough[VERTICES];
    uint32_t corners[3 * TRIANGLES], count = 0;
    for (uint32_t v = 0; v < VERTICES; v++) {
        const uint32_t x = v % SIDE, y = v / SIDE,
                       cell[6] = {v, v + 1, v + SIDE, v + 1, v + SIDE + 1, v + SIDE};
        rough[v] = flat[v] = iw_vec_of((float)x, (float)y, 1);
        rough[v][2] += 0.2f * ((float)iw_random_unit(&seed) - 0.5f);
        for (int k = 0; k < 6 && x + 1 < SIDE && y + 1 < SIDE; k++) corners[count++] = cell[k];
    }
    const iw_mesh decoded = {VERTICES, TRIANGLES, rough, corners},
                  original = {VERTICES, TRIANGLES, flat, corners};
    ck_assert_double_eq_tol(rms_of_parts(&decoded, &original, PARTS) / rms_of_parts(&decoded, &original, 1),
                            1, 0.007);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, equal_parts_give_the_rms_of_one, 0, 4);
}
