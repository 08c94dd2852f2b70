/* The tracker, on tables of components that are made up. */
#include "core/alloc.h"
#include "tests/study/series.h"
#include "tests/support/suite.h"

#define AT(x, y, z) ((iw_xyz){{x, y, z}})

/* They move up to four radii along each axis in a step. */
START_TEST(all_of_150_drops_keep_their_tracks) {
    const spray_plan plan = {_i % SPRAY_FLOWS, 150,  96,   {2, 4}, 8,           _i % 3 * 0.3,
                             _i % 5 * 0.01,    true, true, 8,      (uint64_t)_i};
    bool events_found = false;
    ck_assert_double_eq(share_lost(&plan, &events_found), 0);
    ck_assert(events_found);
}
END_TEST

/* Neighbours are nearer to each other than to where they are a step later. */
START_TEST(a_dense_spray_of_equal_drops_is_followed) {
    const spray_plan plan = {_i, 500, 80, {1.5, 1.5}, 7, 0.3, .apart = true, .steps = 4, .seed = 1};
    ck_assert_double_le(share_lost(&plan, NULL), 0.002);
}
END_TEST

START_TEST(a_death_and_a_birth_are_not_one_track) {
    series all = {0};
    for (int s = 0; s < 4; s++) {
        iw_header *step = add_step(&all, cube(100, 0), s, 3);
        add_ball(step, AT(20 + s, 20, 20), 4);
        add_ball(step, AT(80, 20 + 9 * s, 20), 5);
        add_ball(step, s < 2 ? AT(50, 50, 50 + s) : AT(30, 80, 70 - s), s < 2 ? 3 : 2 + 0.8 * _i);
    }
    track(&all);
    ck_assert_int_eq(all.tracks.count, 4);
    ck_assert(row_at(&all, 1, 2)->fate == IW_NO_RELATIVE && row_at(&all, 2, 2)->origin == IW_NO_RELATIVE);
    ck_assert(row_at(&all, 0, 0)->origin == IW_NO_EVENT && row_at(&all, 3, 0)->fate == IW_NO_EVENT);
    ck_assert_uint_eq(row_at(&all, 2, 2)->parent_count, 0);
    series_free(&all);
}
END_TEST

/* As it dwindles, another of its former size appears some way off. */
START_TEST(a_lone_drop_does_not_jump_to_its_like) {
    const double radii[] = {2.3, 1.9, 0.7};
    series all = {0};
    for (int s = 0; s < 3; s++) {
        iw_header *step = add_step(&all, cube(63, 0), s, 2);
        add_ball(step, AT(11, 36 + 1.3 * s, 14 - 2.1 * s), radii[s]);
        if (s == 2) add_ball(step, AT(19, 27, 20), 1.76);
    }
    track(&all);
    ck_assert(row_at(&all, 2, 0)->track == 0 && row_at(&all, 2, 1)->origin == IW_NO_RELATIVE);
    series_free(&all);
}
END_TEST

/* They lie still, and then all set off at once. */
START_TEST(drops_are_followed_through_a_sudden_start) {
    const spray_plan plan = {BALLISTIC, 40, 64, {2, 3}, 8, .apart = true, .steps = 4, .seed = 2};
    double times[MOST_SPRAY_STEPS];
    spray_drop *drops = make_spray(&plan, times);
    series all = {0};
    for (int s = 0; s < 6; s++) {
        iw_header *step = add_step(&all, cube(plan.side, 7), s, 40);
        for (int d = 0; d < 40; d++) add_ball(step, drops[d].places[s < 2 ? 0 : s - 2], drops[d].radii[0]);
    }
    track(&all);
    for (int d = 0; d < 40; d++) ck_assert_int_eq(row_at(&all, 5, d)->track, d);
    series_free(&all);
    iw_free(drops);
}
END_TEST

/* The steps of a refined mesh may be coded on different levels. */
START_TEST(drops_keep_their_tracks_when_the_cells_change) {
    const spray_plan plan = {_i % SPRAY_FLOWS,    150, 96, {2, 4}, 8, .apart = true, .steps = 4,
                             .seed = (uint64_t)_i};
    double times[MOST_SPRAY_STEPS];
    spray_drop *drops = make_spray(&plan, times);
    series all = {0};
    for (int s = 0; s < plan.steps; s++) {
        const int cells_a_unit = s % 2 ? 2 : 1;
        iw_geometry grid = cube(cells_a_unit * plan.side, 7);
        for (int axis = 0; axis < 3; axis++) grid.basis[axis][axis] /= cells_a_unit;
        iw_header *step = add_step(&all, grid, times[s], (size_t)plan.count);
        for (int d = 0; d < plan.count; d++) add_ball(step, drops[d].places[s], drops[d].radii[s]);
    }
    track(&all);
    int lost = 0;
    for (int d = 0; d < plan.count; d++) lost += row_at(&all, plan.steps - 1, d)->track != d;
    ck_assert_int_eq(lost, 0);
    series_free(&all);
    iw_free(drops);
}
END_TEST

START_TEST(a_bubble_that_grows_fast_keeps_its_track) {
    series all = {0};
    for (int s = 0; s < 5; s++) {
        iw_header *step = add_step(&all, cube(100, 0), s, 9);
        add_ball(step, AT(50, 50, 50), 0.4 + 2 * s);
        for (int k = 0; k < 8; k++) add_ball(step, AT(10 + 11 * k, 10 + s, 10), 2 + 0.2 * k);
    }
    track(&all);
    ck_assert_int_eq(all.tracks.count, 9);
    series_free(&all);
}
END_TEST

START_TEST(velocities_are_of_second_order_with_uneven_steps) {
    const double times[] = {0, 0.1, 0.5, 0.6, 1.5};
    series all = {0};
    for (int s = 0; s < 5; s++)
        add_ball(add_step(&all, cube(40, 1), times[s], 1),
                 AT(fmod(35 + 12 * times[s], 40), 5 + 8 * times[s] * times[s], 9), 2);
    track(&all);
    for (int s = 0; s < 5; s++) ck_assert_double_eq_tol(row_at(&all, s, 0)->velocity[0], 12, 1e-9);
    for (int s = 1; s < 4; s++) ck_assert_double_eq_tol(row_at(&all, s, 0)->velocity[1], 16 * times[s], 1e-9);
    series_free(&all);
}
END_TEST

/* A quarter of a cylinder, which the drops leave and enter twice. */
START_TEST(drops_are_followed_round_a_periodic_sector) {
    iw_geometry sector = cube(60, 2);
    sector.coordinates = IW_CYLINDRICAL;
    sector.origin[0] = 20;
    sector.basis[1][1] = M_PI / 120;
    series all = {0};
    for (int s = 0; s < 10; s++) {
        iw_header *step = add_step(&all, sector, s, 12);
        for (int k = 0; k < 12; k++) {
            const double phi = fmod(0.7 * k + 0.3 * s, M_PI / 2), r = 25 + 4 * k;
            add_ball(step, AT(r * cos(phi), r * sin(phi), 5 + k * 17 % 50), 2);
        }
    }
    track(&all);
    ck_assert_int_eq(all.tracks.count, 12);
    for (int s = 1; s < 9; s++) {
        const double *velocity = row_at(&all, s, 0)->velocity, phi = fmod(0.3 * s, M_PI / 2);
        ck_assert_double_eq_tol(velocity[1] * cos(phi) - velocity[0] * sin(phi), 25 * sin(0.3), 1e-6);
    }
    series_free(&all);
}
END_TEST

START_TEST(a_drop_shatters_and_the_pieces_know_their_parent) {
    series all = {0};
    for (int s = 0; s < 5; s++) {
        iw_header *step = add_step(&all, cube(100, 0), s, 7);
        add_ball(step, AT(15, 15 + s, 15), 3);
        if (s < 2) add_ball(step, AT(40 + 5 * s, 50, 50), 6);
        for (int k = 0; k < 6 && s >= 2; k++)
            add_ball(step, AT(40 + 5 * s, 50 + (4 * s + 1) * cos(k), 50 + (4 * s + 1) * sin(k)),
                     6 * cbrt((k + 1) / 21.0));
    }
    track(&all);
    ck_assert(all.tracks.count == 7 && row_at(&all, 1, 1)->fate == IW_BREAK_UP &&
              row_at(&all, 4, 6)->track == 1);
    for (int k = 1; k <= 6; k++) {
        const iw_tracked *piece = row_at(&all, 2, k);
        ck_assert(piece->origin == IW_BREAK_UP && piece->parent_count == 1 &&
                  all.tracks.parents[piece->first_parent] == 1);
    }
    series_free(&all);
}
END_TEST

/* The isovalues differ from step to step, and a step has two blocks that lie side by side. */
START_TEST(a_series_may_be_of_a_percentile_or_in_blocks) {
    series all = {0};
    for (int s = 0; s < 8; s++) {
        const int step = _i ? s / 2 : s, x = 30 + 10 * step;
        iw_geometry block = cube(_i ? 45 : 120, 0);
        block.origin[0] = _i * s % 2 * 45;
        iw_header *header = add_step(&all, block, step, 1);
        header->isovalue = _i ? 1 : s;
        header->has_percentile = !_i;
        if (!_i || (x > 45) == s % 2) add_ball(header, AT(x, 20, 20), 3);
    }
    track(&all);
    ck_assert_int_eq(all.tracks.count, 1);
    series_free(&all);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, all_of_150_drops_keep_their_tracks, 0, 12);
    tcase_add_loop_test(tests, a_dense_spray_of_equal_drops_is_followed, 0, WANDERING);
    tcase_add_loop_test(tests, a_death_and_a_birth_are_not_one_track, 0, 2);
    tcase_add_test(tests, a_lone_drop_does_not_jump_to_its_like);
    tcase_add_test(tests, drops_are_followed_through_a_sudden_start);
    tcase_add_loop_test(tests, drops_keep_their_tracks_when_the_cells_change, 0, SPRAY_FLOWS);
    tcase_add_test(tests, a_bubble_that_grows_fast_keeps_its_track);
    tcase_add_test(tests, velocities_are_of_second_order_with_uneven_steps);
    tcase_add_test(tests, drops_are_followed_round_a_periodic_sector);
    tcase_add_test(tests, a_drop_shatters_and_the_pieces_know_their_parent);
    tcase_add_loop_test(tests, a_series_may_be_of_a_percentile_or_in_blocks, 0, 2);
}
