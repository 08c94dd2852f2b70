#include "fit/validity.h"
#include "tests/support/suite.h"

static uint32_t tetrahedron[] = {0, 2, 1, 0, 1, 3, 1, 2, 3, 2, 0, 3};

START_TEST(a_flipped_triangle_a_hole_and_an_unused_vertex_are_found) {
    uint32_t flipped[] = {0, 1, 2, 0, 1, 3, 1, 2, 3, 2, 0, 3};
    const iw_mesh whole = {4, 4, NULL, tetrahedron}, open = {4, 3, NULL, tetrahedron};
    ck_assert_int_eq(iw_check_mesh(&whole, &whole), IW_OK);
    ck_assert_int_eq(iw_check_mesh(&open, NULL), IW_OK);
    ck_assert_int_eq(iw_check_mesh(&open, &whole), IW_ERR_INTERNAL);
    ck_assert_int_eq(iw_check_mesh(&(iw_mesh){4, 4, NULL, flipped}, NULL), IW_ERR_INTERNAL);
    ck_assert_int_eq(iw_check_mesh(&(iw_mesh){5, 4, NULL, tetrahedron}, NULL), IW_ERR_INTERNAL);
}
END_TEST

START_TEST(a_base_needs_small_faces_and_rising_anchors) {
    const uint32_t sides = _i == 1 ? 6 : 4;
    uint32_t starts[] = {0, sides}, corners[] = {0, 1, 2, 3, 4, 5},
             anchors[] = {0, 2, _i == 2 ? 1 : 3, 5, 6, 7};
    iw_border border = {&(iw_outline){.count = _i == 3 ? 5 : 8}, 0, sides};
    const iw_base base = {.polygons = {sides, 1, starts, corners},
                          .border_count = 1,
                          .anchor_count = sides,
                          .borders = &border,
                          .anchors = anchors};
    ck_assert_int_eq(iw_check_base(&base, &(iw_mesh){3, 1, NULL, tetrahedron}), _i ? IW_ERR_INTERNAL : IW_OK);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_flipped_triangle_a_hole_and_an_unused_vertex_are_found);
    tcase_add_loop_test(tests, a_base_needs_small_faces_and_rising_anchors, 0, 4);
}
