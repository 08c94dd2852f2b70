/* At a coarse bound a surface still faces the way that the contour does. */
#include "fit/locator.h"
#include "tests/support/program.h"

START_TEST(few_facets_lie_at_the_far_side_of_thin_tubes) {
    write_seeded("a.h5", IW_FIELD_VORTICES, 40, 4, 1);
    isowave("contour a.h5 --iso 0 -o contour.ply");
    isowave("compress a.h5 --iso 0 --basis %s --rms 0.5 -o a.isw", _i ? "bilinear" : "bicubic");
    iw_mesh contour = read_ply("contour.ply"), surface = decoded("a.isw");
    iw_locator locator;
    ck_assert(iw_locator_create(&locator, &contour));
    double area = 0, away = 0;
    for (uint32_t t = 0; t < surface.triangle_count; t++) {
        const iw_vec normal = iw_mesh_normal(&surface, t);
        const iw_foot foot =
            iw_locator_nearest(&locator, iw_spot_point(&surface, (iw_spot){t, 0.33f, 0.33f}), 0);
        area += iw_length(normal);
        if (iw_dot(normal, iw_mesh_normal(&contour, foot.spot.triangle)) < 0) away += iw_length(normal);
    }
    ck_assert_double_lt(away / area, 0.03);
    iw_locator_free(&locator);
    iw_mesh_free(&contour);
    iw_mesh_free(&surface);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, few_facets_lie_at_the_far_side_of_thin_tubes, 0, 2);
}
