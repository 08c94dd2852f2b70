#include "core/alloc.h"
#include "io/import/import.h"
#include "tests/methods/samplings.h"
#include "tests/support/arrays.h"
#include "tests/support/program.h"

#include <stdio.h>
#include <string.h>

static void save_table(const samples *given) {
    FILE *file = fopen("a.csv", "w");
    ck_assert(file);
    for (size_t i = 0; i < given->count; i++)
        (void)fprintf(file, "%.17g,%.17g,%.17g\n", given->at[i][0], given->at[i][1], given->at[i][2]);
    ck_assert_int_eq(fclose(file), 0);
}

static double turn(const double *a, const double *b, const double *c) {
    return iw_turn(&(iw_spot_height){.x = a[0], .y = a[1]}, &(iw_spot_height){.x = b[0], .y = b[1]},
                   &(iw_spot_height){.x = c[0], .y = c[1]});
}

static double hull_area(const samples *given) {
    iw_spots spots = spots_of(given);
    double area = 0;
    for (uint32_t i = 2; i < spots.hull_count; i++)
        area += iw_turn(&spots.at[spots.hull[0]], &spots.at[spots.hull[i - 1]], &spots.at[spots.hull[i]]);
    area = iw_spots_unscale(&spots, 0, iw_spots_unscale(&spots, 1, area));
    iw_spots_free(&spots);
    return area;
}

static double apart(const double *a, const double *b) {
    return hypot(b[0] - a[0], b[1] - a[1]);
}

/* The area of p, a, b; 0 if p is beyond that edge by less than `slack` of its coordinates. */
static double weight(const double *p, const double *a, const double *b, double slack) {
    const double area = turn(p, a, b);
    return area < 0 && -area < slack * (hypot(a[0], a[1]) + apart(a, b)) * apart(a, b) ? 0 : area;
}

/* The largest in any triangle that holds the point, or -1. */
static double error_at(const iw_polymesh *mesh, const double *p, double slack) {
    const uint32_t *corners = mesh->polygons.corners;
    double largest = -1;
    for (const uint32_t *v = corners; v < corners + 3 * (size_t)mesh->polygons.face_count; v += 3) {
        const double *a = mesh->points[v[0]], *b = mesh->points[v[1]], *c = mesh->points[v[2]];
        const double of_a = weight(p, b, c, slack), of_b = weight(p, c, a, slack),
                     of_c = weight(p, a, b, slack);
        if (of_a < 0 || of_b < 0 || of_c < 0) continue;
        largest = fmax(largest, fabs(of_a * (a[2] - p[2]) + of_b * (b[2] - p[2]) + of_c * (c[2] - p[2])) /
                                    (of_a + of_b + of_c));
    }
    return largest;
}

/* Tries each point in each triangle of the file, none of which may be a line. Returns their count. */
static uint32_t expect_within(const char *path, const samples *given, double bound) {
    iw_polymesh mesh;
    ck_assert_int_eq(iw_import(path, &mesh, NULL), IW_OK);
    const uint32_t count = mesh.polygons.face_count;
    double area = 0;
    for (const uint32_t *v = mesh.polygons.corners; v < mesh.polygons.corners + 3 * (size_t)count; v += 3) {
        const double *a = mesh.points[v[0]], *b = mesh.points[v[1]], *c = mesh.points[v[2]];
        const double shortest = fmin(apart(a, b), fmin(apart(b, c), apart(c, a)));
        ck_assert(turn(a, b, c) > 1e-12 * shortest * shortest);
        area += turn(a, b, c);
    }
    for (size_t i = 0; i < given->count; i++) {
        double error = error_at(&mesh, given->at[i], 0);
        if (error < 0) error = error_at(&mesh, given->at[i], 1e-14);
        ck_assert_msg(error >= 0 && error <= bound, "point %zu has the error %g", i, error);
    }
    ck_assert_double_eq_tol(area / hull_area(given), 1, 1e-9);
    iw_polymesh_free(&mesh);
    return count;
}

static uint32_t triangulated(const samples *given, double bound, const char *flags) {
    isowave("triangulate a.csv --max-error %.17g %s -o a.ply", bound, flags);
    return expect_within("a.ply", given, bound);
}

START_TEST(every_method_is_within_the_bound_as_written) {
    static const char *const CUTS[] = {"centres", "pca", "weighted", "affine", "search"};
    const samples *given = sample(_i, 900, 1);
    save_table(given);
    const double bound = _i == REPEATS ? 0.5 : 2;
    ck_assert_uint_lt(triangulated(given, bound, ""), triangulated(given, bound, "--method greedy"));
    triangulated(given, 0.5, "--effort fast");
    for (int cut = 0; cut < 5; cut++)
        triangulated(given, 0.5 + 3 * cut, text("--method published --cut %s", CUTS[cut]));
}
END_TEST

START_TEST(a_few_points_suffice) {
    const samples *given = sample(_i % 2 ? GRID : RANDOM, (size_t)_i, 2);
    save_table(given);
    triangulated(given, 10, "");
    triangulated(given, 10, "--method published");
}
END_TEST

START_TEST(planes_take_two_triangles_and_no_error_takes_all) {
    samples *given = sample(GRID, 400, 3);
    save_table(given);
    for (int published = 0; published < 2; published++) {
        isowave("triangulate a.csv --max-error 0 %s -o a.ply", published ? "--method published" : "");
        ck_assert_uint_gt(expect_within("a.ply", given, 1e-12), 500);
    }
    for (int slope = 0; slope < 2; slope++) {
        for (size_t i = 0; i < given->count; i++)
            given->at[i][2] = slope * (given->at[i][0] - 2 * given->at[i][1]);
        save_table(given);
        ck_assert_uint_eq(triangulated(given, 1e-6, ""), 2);
    }
}
END_TEST

START_TEST(doubles_are_written_only_where_floats_would_lose) {
    const samples *given = sample(GRID, 100, 4);
    save_table(given);
    triangulated(given, 3, "");
    ck_assert_int_eq(shell("grep -q 'property float x' a.ply").status, 0);
    ck_assert_str_eq(isowave("triangulate a.csv --max-error 3 -o a.stl").err, "");
    save_table(given = sample(FAR_AWAY, 100, 4));
    isowave("triangulate a.csv --max-error 3 -o a.obj");
    ck_assert_uint_eq(expect_within("a.obj", given, 3), triangulated(given, 3, ""));
    expect_in(isowave("triangulate a.csv --max-error 3 -o a.glb").err, "floats");
}
END_TEST

START_TEST(a_field_gives_its_places_and_leaves_out_what_is_missing) {
    static samples given;
    double heights[12][20];
    iw_array_info info = iw_array_info_plain(2, (int64_t[]){20, 12}, IW_DOUBLE);
    info.geometry.origin[0] = 7;
    info.geometry.basis[1][1] = -30;
    for (int y = 0; y < 12; y++)
        for (int x = 0; x < 20; x++) {
            heights[y][x] = x + y < 3 || (x == 9 && y == 5) ? NAN : x * x - 3.0 * x * y;
            if (!isnan(heights[y][x]))
                memcpy(given.at[given.count++], NUMBERS(7 + x, -30 * y, heights[y][x]), sizeof *given.at);
        }
    save_array("a.h5", &info, heights);
    expect_in(isowave("triangulate a.h5 --max-error 4 -o a.ply").err, "7 of 240 samples are missing");
    expect_within("a.ply", &given, 4);
}
END_TEST

START_TEST(resample_writes_a_grid_over_the_box) {
    write_text_file("a.csv", "x;y;z\n10;-2;0\n14;-2;4\n10;0;19\n10;0;21\n");
    for (int blank = 0; blank < 2; blank++) {
        expect_in(isowave("resample a.csv %s -o a.h5", blank ? "--outside nan --size 5x3" : "").err, "mean");
        iw_array *array = open_array("a.h5", OPTIONS(.dataset = "/field"));
        const iw_array_info *info = iw_array_describe(array);
        const int width = blank ? 5 : 256, height = blank ? 3 : 256;
        ck_assert(info->rank == 2 && info->samples[0] == width && info->samples[1] == height);
        double *values = read_array(array), far[3];
        iw_geometry_place(&info->geometry, NUMBERS(width - 1, height - 1, 0), far);
        ck_assert(fabs(far[0] - 14) < 1e-13 && fabs(far[1]) < 1e-13);
        int faults = 0;
        for (int y = 0; y < height; y++)
            for (int x = 0; x < width; x++) {
                const double u = x / (width - 1.0), v = y / (height - 1.0), value = values[y * width + x];
                faults += u + v < 1 + 1e-9 ? !(fabs(value - 4 * u - 20 * v) < 1e-12)
                          : blank          ? !isnan(value)
                                           : !(value >= 4 && value <= 20);
            }
        ck_assert_int_eq(faults, 0);
        iw_free(values);
        iw_array_close(&array);
    }
}
END_TEST

START_TEST(the_listed_sites_give_the_same_grid) {
    const samples *given = sample(GRID, 900, 5);
    save_table(given);
    expect_in(isowave("resample a.csv --sites 50 --size 30x30 --site-list b.csv -o a.h5").out,
              "from 50 sites");
    expect_in(isowave("resample b.csv --size 30x30 -o b.h5").out, "from 50 sites");
    isowave("resample a.csv --max-error 2 --size 30x30 -o c.h5");
    double *values[3];
    for (int k = 0; k < 3; k++) {
        iw_array *array = open_array(text("%c.h5", 'a' + k), NULL);
        values[k] = read_array(array);
        iw_array_close(&array);
    }
    for (size_t i = 0; i < given->count; i++) {
        ck_assert_double_eq_tol(values[0][i], values[1][i], 1e-11);
        ck_assert_double_le(fabs(values[2][i] - given->at[i][2]), 2);
    }
    for (int k = 0; k < 3; k++) iw_free(values[k]);
    isowave("resample a.csv --threads 1 -o a.h5");
    isowave("resample a.csv --threads 3 -o b.h5");
    expect_same("a.h5", "b.h5");
    expect_in(isowave("resample a.csv --sites 3 --rms 1%% -o a.h5").err, "4 corners");
}
END_TEST

START_TEST(wrong_input_is_refused_and_nothing_is_written) {
    write_text_file("line.csv", "0,0,1\n1,1,2\n2,2,0\n");
    write_text_file("twice.csv", "0,0,1\n1,0,2\n0,1,0\n0,0,4\n");
    write_text_file("slant.csv", "0.1,0.3,1\n0.2,0.6,2\n0.3,0.9,0\n0.7,2.1,5\n");
    write_text_file("level.csv", "0,0.3,1\n1,0.30000000000000004,2\n2,0.3,0\n");
    write_cube("cube.h5", ball, 4);
    expect_failure("triangulate slant.csv --max-error 1 -o a.ply", 1, STRINGS("one line"));
    expect_failure("resample level.csv -o a.h5", 1, STRINGS("one line"));
    expect_failure("triangulate line.csv --max-error 1 -o a.ply", 1, STRINGS("line.csv", "one line"));
    expect_failure("triangulate twice.csv --max-error 1 -o a.ply", 1,
                   STRINGS("line 1 and line 4", "at least 1.5"));
    expect_failure("triangulate cube.h5 --max-error 1 -o a.ply", 1, STRINGS("cube.h5", "two dimensions"));
    expect_failure("triangulate none.csv --max-error 1 -o a.ply", 1, STRINGS("none.csv"));
    expect_failure("triangulate twice.csv -o a.ply", 2, STRINGS("--max-error"));
    expect_failure("triangulate twice.csv --max-error -1 -o a.ply", 2, STRINGS("-1"));
    expect_failure("triangulate twice.csv --max-error 2 --cut pca -o a.ply", 2, STRINGS("published"));
    expect_failure("resample twice.csv -o twice.csv", 2, STRINGS("replace the input"));
    expect_failure("resample twice.csv --site-list twice.csv -o a.h5", 2, STRINGS("replace the input"));
    expect_failure("resample twice.csv --site-list ./a.h5 -o a.h5", 2, STRINGS("two outputs"));
    expect_failure("resample twice.csv --size 1x9 -o a.h5", 2, STRINGS("2x2"));
    ck_assert(!exists("a.ply") && !exists("a.h5"));
    expect_in(isowave("triangulate twice.csv --max-error 1.5 -o a.ply").out, "largest error 1.5 ");
}
END_TEST

START_TEST(st_helens_takes_few_triangles) {
    static const double GREEDY[] = {144, 585, 9825}, PUBLISHED[] = {464, 1799, 28881}, PERCENT[] = {10, 5, 1};
    for (int k = 0; k < 6; k++) {
        isowave("triangulate '%s/terrain/st_helens.h5' --max-error %g%% %s -o a.ply", SHARED_DATA,
                PERCENT[k % 3], k < 3 ? "--effort fast" : "--method published");
        iw_mesh mesh = read_ply("a.ply");
        if (k < 3)
            ck_assert_double_lt(3 * mesh.triangle_count, GREEDY[k]);
        else
            ck_assert_double_eq_tol(mesh.triangle_count / PUBLISHED[k % 3], 1, 0.25);
        iw_mesh_free(&mesh);
    }
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, every_method_is_within_the_bound_as_written, 0, SAMPLINGS);
    tcase_add_loop_test(tests, a_few_points_suffice, 3, 9);
    tcase_add_test(tests, planes_take_two_triangles_and_no_error_takes_all);
    tcase_add_test(tests, doubles_are_written_only_where_floats_would_lose);
    tcase_add_test(tests, a_field_gives_its_places_and_leaves_out_what_is_missing);
    tcase_add_test(tests, resample_writes_a_grid_over_the_box);
    tcase_add_test(tests, the_listed_sites_give_the_same_grid);
    tcase_add_test(tests, wrong_input_is_refused_and_nothing_is_written);

    TCase *data = optional_case("data");
    use_scratch_folders(data);
    if (exists(SHARED_DATA "/terrain/st_helens.h5")) tcase_add_test(data, st_helens_takes_few_triangles);
}
