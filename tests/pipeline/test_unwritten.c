/* Samples that were never written are not zeros, until the user says that they are. */
#include "tests/support/program.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define NEVER STRINGS("never written", "--unwritten fill")

enum { SIZE = 16, CHUNK = 4 };

/* Above 1 within `radius` of the point (8, 8, 3), and above 0 everywhere. */
static double drop(double x, double y, double z, double radius) {
    return exp(0.1 * (radius - sqrt((x - 8) * (x - 8) + (y - 8) * (y - 8) + (z - 3) * (z - 3))));
}

/* Only the first `planes` are written. */
static void put_drop(hid_t file, const char *path, double radius, hsize_t planes) {
    double values[SIZE][SIZE][SIZE];
    for (int z = 0; z < SIZE; z++)
        for (int y = 0; y < SIZE; y++)
            for (int x = 0; x < SIZE; x++) values[z][y][x] = drop(x, y, z, radius);
    put_dataset(file, path, H5T_NATIVE_DOUBLE, SHAPE(SIZE, SIZE, SIZE), deflated(SHAPE(CHUNK, SIZE, SIZE)),
                NULL);
    const hid_t dataset = H5Dopen2(file, path, H5P_DEFAULT), space = H5Dget_space(dataset);
    H5Sselect_hyperslab(space, H5S_SELECT_SET, (hsize_t[3]){0}, NULL, SHAPE(planes, SIZE, SIZE), NULL);
    ck_assert_int_ge(H5Dwrite(dataset, H5T_NATIVE_DOUBLE, space, space, H5P_DEFAULT, values), 0);
    H5Dclose(dataset);
}

static void write_drop(const char *path, double radius, hsize_t planes) {
    const hid_t file = create_file(path);
    put_drop(file, "/f", radius, planes);
    H5Fclose(file);
}

static void write_job(void) {
    write_text_file("job.ini",
                    "[input]\nfiles = *.h5\n[contour]\nisovalues = 1\n[output]\npath = out/{stem}.isw\n");
}

START_TEST(a_surface_that_touches_them_needs_the_option) {
    write_drop("a.h5", 4.1, 8);
    write_job();
    expect_failure("contour a.h5 --iso 1 -o a.ply", 1, STRINGS("a.h5", "touches", "/f", "--unwritten fill"));
    expect_failure("compress a.h5 --iso 1 -o a.isw", 1, NEVER);
    ck_assert_int_ne(shell("$ISOWAVE run job.ini --verify").status, 0);
    ck_assert(!exists("a.ply") && !exists("a.isw") && !exists("out/a.isw"));
    isowave("compress a.h5 --iso 1 --unwritten fill -o a.isw");
    isowave("verify a.isw --against a.h5");
    expect_in(isowave("info a.isw --config").out, "unwritten = fill");
}
END_TEST

START_TEST(one_that_does_not_is_made_but_not_verified) {
    write_drop("a.h5", 3.9, 8);
    write_job();
    isowave("run job.ini");
    shell("cp out/a.isw first.isw");
    expect_failure("verify out/a.isw --against a.h5", 1, NEVER);
    const ending end = shell("$ISOWAVE run job.ini --verify");
    ck_assert_int_ne(end.status, 0);
    expect_in(end.err, "--unwritten fill");
    isowave("verify out/a.isw --against a.h5 --unwritten fill");
    isowave("run job.ini --verify --set input.unwritten=fill");
    expect_same("first.isw", "out/a.isw");
}
END_TEST

START_TEST(the_option_leaves_no_mark_where_all_was_written) {
    write_drop("a.h5", 5, SIZE);
    isowave("compress a.h5 --iso 1 -o a.isw");
    isowave("compress a.h5 --iso 1 --unwritten fill -o b.isw");
    expect_same("a.isw", "b.isw");
}
END_TEST

START_TEST(what_depends_on_every_sample_is_refused) {
    write_drop("a.h5", 2, 8);
    write_drop("none.h5", 2, 0);
    expect_failure("compress none.h5 --iso 1 -o a.isw", 1,
                   STRINGS("none.h5", "all samples of /f were never"));
    expect_failure("compress a.h5 --iso p99 -o a.isw", 1, NEVER);
    expect_failure("info a.h5:f --histogram", 1, NEVER);
    expect_failure("contour a.h5 --iso -1 --caps -o a.ply", 1, NEVER);
    expect_failure("pack a.h5 -o a.isg", 1, NEVER);
    isowave("pack a.h5 --unwritten fill -o a.isg");
    expect_failure("verify a.isg --against a.h5 --unwritten refuse", 1, NEVER);
    isowave("verify a.isg --against a.h5");
    isowave("contour a.h5 --iso 1 --caps -o a.ply");
}
END_TEST

START_TEST(stencils_and_attributes_reach_them) {
    const hid_t file = create_file("a.h5");
    put_drop(file, "/f", 2, 8);
    put_drop(file, "/small", 3.9, SIZE);
    put_drop(file, "/large", 4.5, SIZE);
    H5Fclose(file);
    expect_failure("contour 'a.h5:vorticity(f,large,small)' --iso 0.3 -o a.ply", 1, NEVER);
    expect_failure("compress a.h5:large --iso 1 --attribute f -o a.isw", 1,
                   STRINGS("touches samples of f that"));
    isowave("compress a.h5:small --iso 1 --attribute f -o a.isw");
    expect_failure("verify a.isw --against a.h5", 1, NEVER);
    isowave("compress a.h5:large --iso 1 --attribute f --unwritten fill -o b.isw");
    isowave("verify b.isw --against a.h5");
}
END_TEST

START_TEST(blocks_are_looked_at_one_by_one) {
    const hid_t file = create_file("a.h5");
    put_drop(file, "/low", 3, SIZE);
    put_doubles(file, "/high", SHAPE(SIZE, SIZE, SIZE), NULL);
    H5Fclose(file);
    const char *grids[2];
    for (int k = 0; k < 2; k++)
        grids[k] = text("<Grid><Topology TopologyType='3DCoRectMesh' Dimensions='16 16 16'/>"
                        "<Geometry GeometryType='ORIGIN_DXDYDZ'><DataItem Dimensions='3'>%d 0 0</DataItem>"
                        "<DataItem Dimensions='3'>1 1 1</DataItem></Geometry><Attribute Name='f'>"
                        "<DataItem Format='HDF' Dimensions='16 16 16'>a.h5:/%s</DataItem></Attribute></Grid>",
                        SIZE * k, k ? "high" : "low");
    write_text_file("b.xmf", text("<Xdmf><Domain><Grid GridType='Collection'>%s%s</Grid></Domain></Xdmf>",
                                  grids[0], grids[1]));
    expect_failure("compress b.xmf --iso 0.1 -o a.isw", 1, STRINGS("touches", "--unwritten fill"));
    isowave("compress b.xmf --iso 1 -o a.isw");
    expect_failure("verify a.isw --against b.xmf", 1, NEVER);
}
END_TEST

START_TEST(pack_looks_at_every_step) {
    const hid_t file = create_file("a.h5");
    put_dataset(file, "/f", H5T_NATIVE_DOUBLE, SHAPE(2, 2, 2, 2), deflated(SHAPE(1, 2, 2, 2)), NULL);
    const hid_t dataset = H5Dopen2(file, "/f", H5P_DEFAULT), space = H5Dget_space(dataset);
    H5Sselect_hyperslab(space, H5S_SELECT_SET, (hsize_t[4]){0}, NULL, SHAPE(1, 2, 2, 2), NULL);
    H5Dwrite(dataset, H5T_NATIVE_DOUBLE, space, space, H5P_DEFAULT, (double[16]){1});
    H5Dclose(dataset);
    H5Fclose(file);
    expect_failure("pack a.h5 -o a.isg", 1, NEVER);
    isowave("pack a.h5 --axes tzyx --index 0 -o a.isg");
}
END_TEST

START_TEST(external_storage_lies_beside_its_file_and_is_protected) {
    for (int k = 0; k < 2; k++) {
        ck_assert_int_eq(mkdir(k ? "b" : "a", 0777), 0);
        const hid_t file = create_file(k ? "b/r.h5" : "a/r.h5"), creation = H5Pcreate(H5P_DATASET_CREATE);
        H5Pset_external(creation, "r.ply", 0, H5F_UNLIMITED);
        put_dataset(file, "/f", H5T_STD_U8LE, SHAPE(2, 2, 2), creation, NULL);
        H5Fclose(file);
        write_text_file(k ? "b/r.ply" : "a/r.ply", k ? "00008888" : "00004444");
    }
    ck_assert_int_eq(shell("cd a && $ISOWAVE contour ../b/r.h5 --iso 50 -o ../b.ply").status, 0);
    iw_mesh mesh = read_ply("b.ply");
    ck_assert(mesh.vertex_count == 4 && mesh.points[0][2] == 0.25f);
    iw_mesh_free(&mesh);
    ck_assert_int_ne(shell("$ISOWAVE contour b/r.h5 --iso 50 -o b/r.ply").status, 0);
    ck_assert_str_eq(shell("cat b/r.ply").out, "00008888");
    write_text_file("b/r.ply", "000088");
    expect_failure("contour b/r.h5 --iso 50 -o c.ply", 1, NEVER);
}
END_TEST

START_TEST(limits_are_named_before_the_work) {
    const hid_t file = create_file("a.h5"), creation = deflated(SHAPE(2, 2, 1024));
    H5Pset_fill_value(creation, H5T_NATIVE_INT, &(int){0});
    put_dataset(file, "/long", H5T_STD_U8LE, SHAPE(2, 2, (1ull << 31) + 5), creation, NULL);
    put_dataset(file, "/edge", H5T_STD_U8LE, SHAPE(2, 2, INT32_MAX), creation, NULL);
    put_dataset(file, "/wide", H5T_STD_U8LE, SHAPE(1 << 15, 1 << 15, 1 << 15), creation, NULL);
    put_dataset(file, "/vast", H5T_STD_U8LE, SHAPE(1 << 20, 1 << 20, 1 << 20), creation, NULL);
    put_doubles(file, "/nine", SHAPE(1, 1, 1, 1, 1, 1, 2, 2, 2), NULL);
    H5Fclose(file);
    static const char *const cases[][2] = {{"long", "2^31 - 1"},
                                           {"'q(long,long,long)'", "2^31 - 1"},
                                           {"edge --caps", "2^31 - 1"},
                                           {"wide --brick 4", "2^37"},
                                           {"vast", "2^56"},
                                           {"/nine", "8 dimensions"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        expect_failure(text("compress a.h5:%s --iso 1 -o a.isw", cases[i][0]), 1, STRINGS(cases[i][1]));
        expect_failure(text("contour a.h5:%s --iso 1 -o a.ply", cases[i][0]), 1, STRINGS(cases[i][1]));
    }
}
END_TEST

START_TEST(deep_groups_and_long_lists_are_not_passed_over) {
    const hid_t file = create_file("a.h5");
    put_drop(file, "/f", 3, SIZE);
    put_drop(file, "/a/b/c/d/e/f/g/h/i/j/k/l/m/n/o/p/q/f", 3, SIZE);
    put_dataset(file, "/a/f", H5T_STD_U8LE, SHAPE(2, 2, (1 << 27) + 1), deflated(SHAPE(2, 2, 1024)), NULL);
    put_dataset(file, "/a/x", H5T_NATIVE_FLOAT, SHAPE((1 << 27) + 1), deflated(SHAPE(1024)), NULL);
    put_doubles(file, "/a/y", SHAPE(2), NUMBERS(0, 1));
    put_doubles(file, "/a/z", SHAPE(2), NUMBERS(0, 1));
    H5Fclose(file);
    expect_failure("compress a.h5 --iso 1 -o a.isw", 1, STRINGS("more than 16 deep"));
    expect_failure("compress a.h5:/a/f --iso 1 -o a.isw", 1, STRINGS("/a/x", "2^27"));
    isowave("compress a.h5:/f --iso 1 -o a.isw");
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, a_surface_that_touches_them_needs_the_option);
    tcase_add_test(tests, one_that_does_not_is_made_but_not_verified);
    tcase_add_test(tests, the_option_leaves_no_mark_where_all_was_written);
    tcase_add_test(tests, what_depends_on_every_sample_is_refused);
    tcase_add_test(tests, stencils_and_attributes_reach_them);
    tcase_add_test(tests, blocks_are_looked_at_one_by_one);
    tcase_add_test(tests, pack_looks_at_every_step);
    tcase_add_test(tests, external_storage_lies_beside_its_file_and_is_protected);
    tcase_add_test(tests, limits_are_named_before_the_work);
    tcase_add_test(tests, deep_groups_and_long_lists_are_not_passed_over);
}
