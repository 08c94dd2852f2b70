/* Damaged and truncated files: always reported, and salvaged on request. */
#include "core/random.h"
#include "tests/support/hierarchies.h"
#include "tests/support/program.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static double sheet(double x, double y, double z) {
    return 8.3 + 3 * sin(x / 5) * cos(y / 4) - z;
}

/* Of six bricks, each with so much to code that it has checksums of its own. */
static void write_sheet(void) {
    const hid_t file = create_file("f.h5");
    put_formula(file, "/f", sheet, "zyx", (int[]){190, 120, 17}, NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    H5Fclose(file);
}

static double tilted(double x, double y, double z) {
    return z + sin(x / 3) * cos(y / 4);
}

/* Between them they have every coding and section that is written. */
static const char *const WRITERS[] = {
    "compress f.h5 --iso 0 --brick 8 --basis bicubic --islands 0 --attribute f",
    "compress f.h5 --iso 0 --brick 8 --basis bilinear --components",
    "compress noise.h5 --iso 0 --brick 4 --basis cells --effort fast --attribute f --components",
    "compress refined.h5:f --iso 0 --attribute f --components",
    "compress curved.h5:f --iso 0 --brick 8",
    "pack f.h5"};

static void write_fields(void) {
    write_cube("f.h5", ball, 16);
    write_seeded("noise.h5", IW_FIELD_TURBULENCE, 22, 3, 1);
    write_hierarchy(
        "refined.h5",
        &(hierarchy){
            2, {2, 1}, .count = 2, .patches = {{0, {0, 0, 0}, {8, 8, 8}}, {1, {0, 0, 0}, {8, 10, 16}}}},
        STRINGS("f"), (formula[]){ball});
    const hid_t file = create_file("curved.h5");
    const double places[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11};
    put_doubles(file, "/x", SHAPE(12), places);
    put_doubles(file, "/y", SHAPE(11), places);
    put_formula(file, "/z", tilted, "zyx", (int[]){12, 11, 10}, NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    put_formula(file, "/f", ball, "zyx", (int[]){12, 11, 10}, NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    H5Fclose(file);
}

START_TEST(random_damage_ends_with_status_1) {
    const char *reader = strstr(WRITERS[_i], "pack") ? "unpack b -o c.h5" : "decode b -o c.ply";
    write_fields();
    isowave("%s -o a", WRITERS[_i]);
    iw_bytes file = read_file("a");
    uint64_t seed = 1;
    for (int round = 0; round < (memory_is_measurable() ? 400 : 30); round++) {
        const size_t at = iw_random(&seed) % file.size;
        const uint8_t bit = round % 2 ? (uint8_t)(1 << iw_random(&seed) % 8) : 0;
        file.data[at] ^= bit;
        write_file("b", (iw_span){file.data, bit ? file.size : at});
        file.data[at] ^= bit;
        const ending end =
            shell(text("%s exec \"$ISOWAVE\" %s --threads 2",
                       memory_is_measurable() ? "ulimit -t 1; ulimit -v 2000000;" : "", reader));
        ck_assert_msg(end.status == 1 && strstr(end.err, bit ? "damaged" : "truncated"),
                      "round %d: status %d: %.1500s", round, end.status, end.err);
    }
    ck_assert_int_eq(count_entries("."), 6);
    iw_bytes_free(&file);
}
END_TEST

static uint32_t triangles_of(const char *arguments) {
    iw_mesh mesh = decoded(arguments);
    const uint32_t count = mesh.triangle_count;
    double worst = 0;
    for (uint32_t v = 0; v < mesh.vertex_count; v++)
        worst = fmax(worst, fabs(sheet(mesh.points[v][0], mesh.points[v][1], mesh.points[v][2])));
    ck_assert_double_lt(worst, 1);
    iw_mesh_free(&mesh);
    return count;
}

static void damage(const char *from, const char *to, double share, bool cut) {
    iw_bytes file = read_file(from);
    const size_t at = (size_t)(share * (double)file.size);
    file.data[at] ^= 16;
    write_file(to, (iw_span){file.data, cut ? at : file.size});
    iw_bytes_free(&file);
}

START_TEST(salvage_keeps_the_whole_bricks) {
    write_sheet();
    isowave("compress f.h5 --iso 0 --basis cells --brick 64 --rms 0.0005 -o a.isw");
    const uint32_t all = triangles_of("a.isw");
    ck_assert_str_eq(isowave("decode a.isw --salvage -o a.ply").err, "");
    damage("a.isw", "b.isw", 0.55, _i);
    /* The crossings are most of the file, and without them a brick still has all its triangles. */
    expect_in(isowave("decode b.isw --salvage -o b.ply").err,
              _i ? "3 bricks are whole, 3 lack details, and 0 are lost" : "5 bricks are whole");
    ck_assert_uint_eq(triangles_of("b.isw --salvage"), all);
    damage("a.isw", "b.isw", _i ? 0.01 : 0.001, _i);
    expect_failure("decode b.isw --salvage -o c.ply", 1, STRINGS("b.isw", "damaged"));
    ck_assert(!exists("c.ply"));
}
END_TEST

START_TEST(a_brick_without_its_details_is_kept) {
    write_sheet();
    isowave("compress f.h5 --iso 0 --brick 64 --effort fast -o a.isw");
    damage("a.isw", "b.isw", 0.99, _i);
    expect_in(isowave("decode b.isw --salvage -o b.ply").err, "lack details, and 0 are lost");
    ck_assert_uint_gt(triangles_of("b.isw --salvage"), triangles_of("a.isw") * 0.99);
}
END_TEST

START_TEST(surfaces_after_a_damaged_header_are_found) {
    write_cube("f.h5", ball, 16);
    for (int iso = 0; iso < 3; iso++) isowave("compress f.h5 --iso %d --basis cells -o %d.isw", iso, iso);
    isowave("merge 0.isw 1.isw 2.isw -o a.isw");
    damage("a.isw", "b.isw", 0.01, false);
    expect_failure("decode b.isw --iso 2 -o b.ply", 1, STRINGS("damaged"));
    expect_in(isowave("decode b.isw --iso 2 --salvage -o b.ply").err, "no whole header");
    isowave("decode 2.isw -o a.ply");
    expect_same("a.ply", "b.ply");
}
END_TEST

START_TEST(salvage_keeps_the_whole_blocks) {
    write_sheet();
    isowave("pack f.h5 --max-error 0.001 -o a.isg");
    damage("a.isg", "b.isg", 0.99, _i);
    expect_in(isowave("unpack b.isg --salvage -o b.h5").err, "1 of 2 blocks are lost");
    iw_field *field = open_field("b.h5", NULL);
    double *samples = read_in_bricks(field, 64);
    ck_assert_double_eq_tol(samples[5], sheet(5, 0, 0), 0.001);
    ck_assert(isnan(samples[189]));
    free(samples);
    iw_field_close(&field);
    damage("a.isg", "b.isg", 0.2, true);
    expect_failure("unpack b.isg --salvage -o c.h5", 1, STRINGS("b.isg", "no block"));
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, random_damage_ends_with_status_1, 0, sizeof WRITERS / sizeof *WRITERS);
    tcase_add_loop_test(tests, salvage_keeps_the_whole_bricks, 0, 2);
    tcase_add_loop_test(tests, a_brick_without_its_details_is_kept, 0, 2);
    tcase_add_test(tests, surfaces_after_a_damaged_header_are_found);
    tcase_add_loop_test(tests, salvage_keeps_the_whole_blocks, 0, 2);
}
