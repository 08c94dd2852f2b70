/* Ranks write the file that one process makes of the whole arrays. */
#include "tests/ranks/crowd.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

static const int64_t GRID[3] = {37, 30, 26};

/* Drops of many sizes, of which some cross the walls. */
static double drops(double x, double y, double z) {
    return sin(x * 2 * M_PI / 37 * 2) * cos(y * 2 * M_PI / 30) +
           sin(z * 2 * M_PI / 26 * 3) * cos(x * 2 * M_PI / 37 + 1) * 0.7;
}

static double swirl(double x, double y, double z) {
    return cos(x / 5 + z / 7) + y / 30;
}

static double with_gaps(double x, double y, double z) {
    return x > 20 && y > 20 && z < 9 ? NAN : drops(x, y, z);
}

static double over_hills(double x, double y, double z) {
    return z + (25 - z) * sin(x / 3) * cos(y / 4) / 9;
}

static double ring_x(double x, double y, double z) {
    return (9 + y + sin(z / 3)) * cos(fmod(x, 36) * M_PI / 18);
}

static double ring_y(double x, double y, double z) {
    (void)z;
    return (5 + y) * sin(fmod(x, 36) * M_PI / 18);
}

typedef struct {
    const char *settings;
    struct {
        const char *name;
        formula f;
    } arrays[4];
} job;

static void lend_whole(crowd *alone, const char *name, formula f, const int64_t size[3]) {
    const iw_box grid = iw_box_of(size);
    float *values = alone->copies[alone->copy_count++] = malloc(iw_box_count(&grid) * sizeof *values);
    for (size_t n = 0; n < iw_box_count(&grid); n++) {
        int64_t at[3];
        iw_box_nth(&grid, n, at);
        values[n] = (float)f((double)at[0], (double)at[1], (double)at[2]);
    }
    expect_ok(iw_encoder_set_array(*alone->encoders, name, IW_FLOAT32, size, values, NULL, &err));
}

static void write_alone(const job *one, const int64_t size[3], const char *path) {
    crowd *alone = crowd_of(1, one->settings);
    for (int a = 0; a < 4 && one->arrays[a].f; a++)
        lend_whole(alone, one->arrays[a].name, one->arrays[a].f, size);
    expect_ok(iw_encoder_write(*alone->encoders, path, &err));
    crowd_free(alone);
}

static void expect_written(crowd *all, const char *path) {
    const iw_status status = write_together(all, path);
    ck_assert_msg(status == IW_OK, "%s", all->err.message);
}

static void expect_refused(crowd *all, iw_status status, const char *words) {
    ck_assert_int_eq(write_together(all, "refused.isw"), status);
    expect_in(all->err.message, words);
    ck_assert(!exists("refused.isw"));
}

static const job JOBS[] = {
    {"isovalues=0.9 brick=12", {{NULL, drops}}},
    {"isovalues=0.9 brick=16 basis=bicubic effort=fast", {{NULL, drops}, {"s", swirl}}},
    {"isovalues=0.9,p30,1.3 brick=9 basis=cells components=yes", {{NULL, with_gaps}, {"s", swirl}}},
    {"isovalues=1.2 brick=8 basis=cells periodic=xyz components=yes min_volume=30",
     {{NULL, drops}, {"s", swirl}}},
    {"isovalues=1,-1 brick=10 basis=cells caps=yes inside=below min_volume=60 threads=3", {{NULL, drops}}},
    {"isovalues=p90 brick=11 basis=cells dataset=q(u,v,w) derivative_order=6 periodic=xz spacing=1,2,3",
     {{"u", drops}, {"v", swirl}, {"w", tilt}, {"s", swirl}}},
    {"isovalues=1 brick=14 basis=cells dataset==u*v+x/100 attributes=curl(u,v,u),curvature(u),v",
     {{"u", drops}, {"v", swirl}}},
    {"isovalues=7 brick=8 components=yes min_volume=1", {{NULL, drops}, {"s", swirl}}},
    {"isovalues=0.3 brick=5 basis=cells effort=fast", {{NULL, drops}, {"s", swirl}}},
    {"isovalues=0.9 brick=12 components=yes min_volume=5 attributes=gradient(f),s dataset=f",
     {{"z()", over_hills}, {"f", drops}, {"s", swirl}}},
    {"isovalues=0.9,1.2 brick=13 caps=yes", {{NULL, drops}, {"x()", ring_x}, {"y()", ring_y}}}};

START_TEST(any_blocks_give_the_bytes_of_whole_arrays) {
    static const int RANKS[] = {1, 2, 3, 11};
    const job *one = &JOBS[_i];
    write_alone(one, GRID, "alone.isw");
    for (int k = _i % 2; k < 4; k += 2) {
        crowd *all = crowd_of(RANKS[k], one->settings);
        for (int a = 0; a < 4 && one->arrays[a].f; a++) {
            lend_box(all, 0, one->arrays[a].name, one->arrays[a].f, 0,
                     (iw_box){{0}, {1, 1, 1}}); /* for the names' order */
            lend_at_random(all, one->arrays[a].name, one->arrays[a].f, GRID, 7 + 9 * k,
                           (uint64_t)(_i * 100 + k * 10 + a));
        }
        expect_written(all, "all.isw");
        expect_same("alone.isw", "all.isw");
        ck_assert_int_eq(unlink("all.isw"), 0);
        crowd_free(all);
    }
}
END_TEST

/* Each case has the names in the serial order, and as bits the ranks that hold each. */
START_TEST(the_order_of_attributes_does_not_depend_on_who_holds_them) {
    static const struct {
        const char *names[3];
        int holders[3];
    } CASES[] = {{{"s", "b", "t"}, {2, 3, 1}}, {{"t", "s", "b"}, {2, 2, 3}}, {{"b", "s", "t"}, {2, 2, 1}}};
    const char *const *names = CASES[_i].names;
    const job one = {"isovalues=0.9 basis=cells",
                     {{NULL, drops}, {names[0], swirl}, {names[1], tilt}, {names[2], drops}}};
    const int64_t size[3] = {12, 12, 12};
    write_alone(&one, size, "alone.isw");
    crowd *all = crowd_of(2, one.settings);
    lend_box(all, 0, NULL, drops, 0, iw_box_of(size));
    for (int a = 0; a < 3; a++)
        for (int rank = 0; rank < 2; rank++)
            if (CASES[_i].holders[a] >> rank & 1)
                lend_box(all, rank, names[a], one.arrays[a + 1].f, 0, iw_box_of(size));
    expect_written(all, "all.isw");
    expect_same("alone.isw", "all.isw");
    crowd_free(all);
}
END_TEST

START_TEST(blocks_of_coordinates_place_the_grid_as_points_do) {
    crowd *all = crowd_of(3, "isovalues=0.9 brick=16"), *alone = crowd_of(1, "isovalues=0.9 brick=16");
    lend_at_random(all, NULL, drops, GRID, 5, 1);
    lend_at_random(all, "z()", over_hills, GRID, 6, 2);
    expect_written(all, "all.isw");
    lend_whole(alone, "z", over_hills, GRID);
    expect_ok(iw_encoder_remove_attribute(*alone->encoders, "z", &err));
    expect_ok(iw_encoder_set_points(*alone->encoders, 2, IW_FLOAT32, GRID, *alone->copies, NULL, &err));
    lend_whole(alone, NULL, drops, GRID);
    expect_written(alone, "alone.isw");
    expect_same("alone.isw", "all.isw");
    expect_ok(iw_encoder_set_points(all->encoders[1], 2, IW_FLOAT32, GRID, *alone->copies, NULL, &err));
    expect_refused(all, IW_ERR_USAGE, "x(), y() and z()");
    crowd_free(all);
    crowd_free(alone);
}
END_TEST

static double wide_drops(double x, double y, double z) {
    return drops(x / 4, y / 4, z / 4);
}

START_TEST(large_blocks_travel_in_parts) {
    static const int64_t size[3] = {110, 100, 30};
    const job wide = {"isovalues=1.5 basis=cells effort=fast", {{NULL, wide_drops}}};
    write_alone(&wide, size, "alone.isw");
    crowd *all = crowd_of(2, wide.settings);
    for (int64_t rank = 0; rank < 2; rank++)
        lend_box(all, (int)rank, NULL, wide_drops, 0, (iw_box){{55 * rank, 0, 0}, {55 * rank + 55, 100, 30}});
    expect_written(all, "all.isw");
    expect_same("alone.isw", "all.isw");
    ck_assert_uint_gt(all->sent[0] + all->sent[1], 1 << 19);
    crowd_free(all);
}
END_TEST

static double low_drops(double x, double y, double z) {
    return z < 28 ? drops(x, y, z) : -1;
}

static int dawdle(void *context) {
    (void)context;
    pause_for(0.002);
    return 0;
}

START_TEST(only_bricks_with_a_surface_travel) {
    const size_t layer = (size_t)65 * 65 * sizeof(float), brick = (size_t)17 * 17 * 17 * sizeof(float);
    crowd *all = crowd_of(2, "brick=16 basis=cells");
    lend_box(all, 0, NULL, low_drops, 0, (iw_box){{0, 0, 0}, {65, 65, 64}});
    lend_box(all, 1, NULL, low_drops, 0, (iw_box){{0, 0, 64}, {65, 65, 129}});
    for (int rank = 0; rank < 2; rank++) set_keys(all->encoders[rank], "isovalues=9");
    expect_written(all, "empty.isw");
    const size_t empty = all->sent[0];
    ck_assert_uint_lt(empty, 2 * layer);
    ck_assert_uint_lt(all->sent[1], 6 * layer);
    for (int rank = 0; rank < 2; rank++) set_keys(all->encoders[rank], "isovalues=0.2");
    expect_ok(iw_encoder_set_monitor(all->encoders[0], NULL, dawdle, NULL, &err));
    expect_written(all, "low.isw");
    ck_assert_uint_gt(all->sent[0], empty + brick);
    ck_assert_uint_lt(all->sent[0], empty + 32 * 2 * brick);
    crowd_free(all);
}
END_TEST

static crowd *in_three_slabs(const char *settings) {
    crowd *all = crowd_of(3, "isovalues=0.9 brick=12 basis=cells");
    for (int rank = 0; rank < 3; rank++) {
        set_keys(all->encoders[rank], settings);
        lend_box(all, rank, NULL, drops, 0, (iw_box){{0, rank * 10, 0}, {37, rank * 10 + 10, 26}});
    }
    return all;
}

START_TEST(ranks_must_ask_for_one_file) {
    crowd *all = in_three_slabs("");
    set_keys(all->encoders[2], "rms=0.2 threads=2");
    expect_refused(all, IW_ERR_USAGE, "rank 2: the key rms is 0.2, but on rank 0 it is not set");
    expect_ok(iw_encoder_set(all->encoders[2], "rms", NULL, &err));
    all->paths[1] = "own.isw";
    expect_refused(all, IW_ERR_USAGE, "rank 1: the path is own.isw, but on rank 0 it is refused.isw");
    all->paths[1] = "";
    expect_refused(all, IW_ERR_USAGE, "rank 1: the path is empty");
    all->paths[1] = NULL;
    expect_ok(iw_encoder_set_coordinates(all->encoders[1], 1, NUMBERS(0, 1, 3), 3, &err));
    expect_refused(all, IW_ERR_USAGE, "coordinates along y is 3 values");
    expect_ok(iw_encoder_set_coordinates(all->encoders[1], 1, NULL, 0, &err));
    set_keys(all->encoders[1], "memory=1M");
    expect_refused(all, IW_ERR_USAGE, "rank 1: a memory limit of 1M is too small");
    ck_assert_uint_lt(all->sent[0] + all->sent[2], 37 * 20 * 26 * sizeof(float));
    set_keys(all->encoders[1], "memory=100M");
    ck_assert_int_eq(write_together(all, "none/a.isw"), IW_ERR_OUTPUT);
    expect_in(all->err.message, "none/a.isw");
    expect_written(all, "a.isw");
    crowd_free(all);
}
END_TEST

START_TEST(one_rank_s_mistake_is_everyone_s) {
    static const double samples[8];
    static const int64_t two[3] = {2, 2, 2};
    crowd *all = in_three_slabs("");
    iw_encoder *second = all->encoders[1];
    all->encoders[1] = NULL;
    expect_refused(all, IW_ERR_USAGE, "rank 1: the encoder is null");
    all->encoders[1] = second;
    expect_status(iw_encoder_add_block(second, NULL, IW_FLOAT32, two, two, NULL, NULL, &err), IW_ERR_USAGE,
                  "null");
    expect_refused(all, IW_ERR_USAGE, "rank 1: a block was refused: the array is null");
    expect_ok(iw_encoder_clear_blocks(second, &err));
    expect_refused(all, IW_ERR_USAGE, "no block of the field holds the sample 0, 10, 0");
    expect_ok(iw_encoder_add_block(second, NULL, IW_FLOAT64, two, two, samples, NULL, &err));
    expect_refused(all, IW_ERR_USAGE, "two types, f32 and f64");
    expect_ok(iw_encoder_set_array(second, NULL, IW_FLOAT64, two, samples, NULL, &err));
    lend_box(all, 0, NULL, drops, 0, iw_box_of(GRID));
    expect_refused(all, IW_ERR_USAGE, "rank 1: the field was set as a whole array");
    lend_box(all, 1, NULL, drops, 0, iw_box_of(two));
    lend_box(all, 1, "s", swirl, 0, iw_box_of(two));
    expect_refused(all, IW_ERR_USAGE, "no block of the attribute s holds");
    for (int rank = 0; rank < 3; rank++) expect_ok(iw_encoder_clear_blocks(all->encoders[rank], &err));
    expect_refused(all, IW_ERR_USAGE, "there is no field");
    lend_box(all, 2, NULL, drops, 0, (iw_box){{0, 0, 4}, {5, 5, 5}});
    expect_refused(all, IW_ERR_USAGE, "5 x 5 x 1 samples, which has no cells");
    crowd_free(all);
}
END_TEST

static int after_a_while(void *calls) {
    return ++*(int *)calls > 3;
}

START_TEST(one_rank_cancels_all) {
    crowd *all = in_three_slabs("");
    int calls = 0;
    expect_ok(iw_encoder_set_monitor(all->encoders[2], NULL, after_a_while, &calls, &err));
    expect_refused(all, IW_ERR_CANCELLED, "rank 2: stopped");
    crowd_free(all);
}
END_TEST

START_TEST(holes_that_are_meant_are_missing_samples) {
    write_alone(&(job){"isovalues=0.9 brick=12 basis=cells", {{NULL, with_gaps}}}, GRID, "alone.isw");
    crowd *all = crowd_of(3, "isovalues=0.9 brick=12 basis=cells unwritten=fill");
    lend_box(all, 0, NULL, drops, 0, (iw_box){{0, 0, 9}, {37, 30, 26}});
    lend_box(all, 1, NULL, drops, 0, (iw_box){{0, 0, 0}, {21, 30, 9}});
    lend_box(all, 2, NULL, drops, 0, (iw_box){{21, 0, 0}, {37, 21, 9}});
    expect_written(all, "all.isw");
    expect_same("alone.isw", "all.isw");
    crowd_free(all);
}
END_TEST

static double spliced(double x, double y, double z) {
    return z >= 12 ? swirl(x, y, z) : drops(x, y, z);
}

static double shifted(double x, double y, double z) {
    return spliced(x + 5, y - 1, z - 100);
}

START_TEST(the_later_block_counts_and_the_grid_starts_at_the_first) {
    write_alone(&(job){"isovalues=0.9 brick=12 basis=cells", {{NULL, spliced}}}, GRID, "alone.isw");
    crowd *all = crowd_of(2, "isovalues=0.9 brick=12 basis=cells");
    lend_box(all, 0, NULL, swirl, 0, (iw_box){{0, 0, 12}, {37, 30, 26}});
    lend_box(all, 1, NULL, tilt, 0, (iw_box){{0, 0, 0}, {37, 30, 20}});
    lend_box(all, 1, NULL, drops, 0, (iw_box){{0, 0, 0}, {37, 30, 20}});
    expect_ok(iw_encoder_add_block(all->encoders[1], NULL, IW_FLOAT32, (int64_t[]){99, 99, 99},
                                   (int64_t[]){4, 0, 4}, NULL, NULL, &err));
    expect_written(all, "all.isw");
    expect_same("alone.isw", "all.isw");
    for (int rank = 0; rank < 2; rank++) {
        expect_ok(iw_encoder_clear_blocks(all->encoders[rank], &err));
        lend_box(all, rank, NULL, shifted, 0, (iw_box){{-5, 1, 100 + 13 * rank}, {32, 31, 113 + 13 * rank}});
    }
    expect_written(all, "shifted.isw");
    expect_same("alone.isw", "shifted.isw");
    crowd_free(all);
}
END_TEST

static double round_distance(double x, double y, double z) {
    return (x - 18) * (x - 18) + (y - 15) * (y - 15) + (z - 13) * (z - 13);
}

START_TEST(formulas_are_of_the_named_arrays) {
    write_alone(
        &(job){"isovalues=-10 dataset==-sqrt(d) rms=0.01", {{"d", round_distance}, {"height", along_x}}},
        GRID, "ball.isw");
    ck_assert_double_eq_tol(csv_number(isowave("stats ball.isw").out, 0, "area"), 400 * M_PI, 10);
    const char *facts = isowave("info ball.isw --json").out;
    expect_in(facts, "\"height\"");
    ck_assert_ptr_null(strstr(facts, "\"d\""));
    crowd *alone = crowd_of(1, "isovalues=1");
    lend_whole(alone, "d", round_distance, GRID);
    expect_refused(alone, IW_ERR_USAGE, "the key 'dataset' chooses none");
    set_keys(*alone->encoders, "dataset=mag(d,e)");
    expect_refused(alone, IW_ERR_USAGE, "no array has the name e");
    crowd_free(alone);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, any_blocks_give_the_bytes_of_whole_arrays, 0, sizeof JOBS / sizeof *JOBS);
    tcase_add_loop_test(tests, the_order_of_attributes_does_not_depend_on_who_holds_them, 0, 3);
    tcase_add_test(tests, blocks_of_coordinates_place_the_grid_as_points_do);
    tcase_add_test(tests, large_blocks_travel_in_parts);
    tcase_add_test(tests, only_bricks_with_a_surface_travel);
    tcase_add_test(tests, ranks_must_ask_for_one_file);
    tcase_add_test(tests, one_rank_s_mistake_is_everyone_s);
    tcase_add_test(tests, one_rank_cancels_all);
    tcase_add_test(tests, holes_that_are_meant_are_missing_samples);
    tcase_add_test(tests, the_later_block_counts_and_the_grid_starts_at_the_first);
    tcase_add_test(tests, formulas_are_of_the_named_arrays);
}
