#include "core/random.h"
#include "io/import/outline_tree.h"
#include "tests/support/suite.h"

enum { CORNERS = 2999 };

static bool any_inside(double (*points)[3], const bool *gone, const iw_ear *ear) {
    for (uint32_t k = 0; k < CORNERS; k++) {
        bool inside = !gone[k];
        for (int side = 0; side < 3 && inside; side++)
            inside =
                k != ear->places[side] && iw_turn_about(ear->normal, points[ear->places[side]],
                                                        points[ear->places[(side + 1) % 3]], points[k]) >= 0;
        if (inside) return true;
    }
    return false;
}

/* A ragged wheel in a slanting plane, which loses its corners one by one. */
START_TEST(ears_are_judged_as_by_all_corners_from_a_few) {
    static double points[CORNERS][3];
    uint32_t corners[CORNERS];
    bool gone[CORNERS] = {0};
    uint64_t seed = 1, tried = 0, blocked = 0, ears = 0;
    for (uint32_t k = 0; k < CORNERS; k++) {
        const double turn = 6.283185307179586 * k / CORNERS,
                     radius = 1 + 0.3 * sin(7 * turn) + 0.05 * iw_random_unit(&seed);
        points[k][0] = 0.6 * radius * cos(turn);
        points[k][1] = radius * sin(turn);
        points[k][2] = 0.8 * radius * cos(turn);
        corners[k] = k;
    }
    iw_outline_tree tree = {0};
    ck_assert(iw_outline_tree_build(&tree, points, corners, CORNERS));
    for (uint32_t step = 0; step < CORNERS - 3; step++) {
        const uint32_t first = (uint32_t)(iw_random(&seed) % CORNERS), lost = step * 1237 % CORNERS;
        iw_ear ear = {{first, (first + 3) % CORNERS, (first + 7) % CORNERS}, .normal = {{-0.8, 0, 0.6}}};
        if (iw_turn_about(ear.normal, points[ear.places[0]], points[ear.places[1]], points[ear.places[2]]) >
            0) {
            const bool expected = any_inside(points, gone, &ear);
            ck_assert(iw_ear_is_blocked(&tree, &ear) == expected);
            blocked += expected;
            tried += ear.tried;
            ears++;
        }
        iw_outline_tree_remove(&tree, lost);
        gone[lost] = true;
    }
    ck_assert(blocked > 100 && ears - blocked > 100);
    ck_assert_uint_lt(tried, 30 * ears);
    iw_outline_tree_free(&tree);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, ears_are_judged_as_by_all_corners_from_a_few);
}
