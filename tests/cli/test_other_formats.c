/* The commands, on inputs that are not HDF5. */
#include "tests/support/other_formats.h"

#include <stdio.h>
#include <sys/stat.h>

static ino_t inode_of(const char *path) {
    struct stat facts;
    ck_assert_msg(stat(path, &facts) == 0, "%s is missing", path);
    return facts.st_ino;
}

START_TEST(a_series_of_folders_is_run_resumed_and_verified) {
    write_plotfile("plt00010", (plotfile){1, .levels = 2});
    write_plotfile("plt00020", (plotfile){2, .levels = 1});
    write_text_file("job.ini", "[input]\nfiles = plt*/\ndataset = tilt (K)\n[contour]\nisovalues = 700\n"
                               "[output]\npath = out/{stem}_{step}.isw\n");
    ck_assert_int_eq(
        shell("cp plt00020/Level_0/Cell_D_00001 whole && truncate -s 900 plt00020/Level_0/Cell_D_00001")
            .status,
        0);
    const ending cut = shell("$ISOWAVE run job.ini");
    ck_assert_int_ne(cut.status, 0);
    expect_in(cut.err, "plt00020/Level_0/Cell_D_00001: is truncated");
    ck_assert(!exists("out/plt00020_20.isw"));
    const ino_t first = inode_of("out/plt00010_10.isw");
    ck_assert_int_eq(rename("whole", "plt00020/Level_0/Cell_D_00001"), 0);
    isowave("run job.ini --verify");
    ck_assert_uint_eq(inode_of("out/plt00010_10.isw"), first);
    isowave("verify out/plt00020_20.isw --against plt00020/");

    /* Only a file deep in the folder changes. */
    ck_assert_int_eq(shell("cp out/plt00020_20.isw before.isw && cp plt00020/Level_0/Cell_D_00000 "
                           "plt00020/Level_0/Cell_D_00001")
                         .status,
                     0);
    ck_assert_int_ne(shell("$ISOWAVE verify before.isw --against plt00020").status, 0);
    isowave("run job.ini");
    ck_assert_int_ne(shell("cmp before.isw out/plt00020_20.isw").status, 0);
    expect_failure("compress 'plt00020:tilt (K)' --iso 700 -o plt00020/Header", 2, STRINGS("Header"));
}
END_TEST

START_TEST(a_collection_has_formulas_attributes_and_packing) {
    write_vtk_parallel("a.pvts", "a",
                       &(vtk_grid){VTK_CURVED,
                                   {VTK_BASE64, .codec = VTK_LZ4},
                                   2,
                                   {{0, 4, 0, 5, 0, 5}, {4, 8, 0, 5, 0, 5}},
                                   .time = 0});
    write_vtk_xml("b.vti", &(vtk_grid){.style = {VTK_RAW, .codec = VTK_LZMA}, 1, {{0, 8, 0, 5, 0, 5}}});
    write_text_file("all.pvd",
                    "<VTKFile type='Collection'><Collection><DataSet timestep='0.5' file='a.pvts'/>"
                    "<DataSet timestep='1.5' file='b.vti'/></Collection></VTKFile>");
    write_text_file("job.ini", "[input]\nfiles = all.pvd\ndataset = mag(v)\n[contour]\nisovalues = 3.3\n"
                               "attributes = p\n[output]\npath = out/{time}.isw\n");
    isowave("run job.ini --verify");
    isowave("decode out/0.5.isw -o a.ply");
    isowave("decode out/1.5.isw -o b.ply");
    iw_mesh a = read_ply("a.ply"), b = read_ply("b.ply");
    ck_assert_uint_gt(a.triangle_count, 10);
    ck_assert_uint_eq(a.triangle_count, b.triangle_count);
    iw_mesh_free(&a);
    iw_mesh_free(&b);
    isowave("pack 'all.pvd:v[2]' --time 1.5 -o v.isg");
    expect_in(isowave("info v.isg").out, "int16");
    isowave("verify v.isg --against 'all.pvd:v[2]' --time 1.5");
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, a_series_of_folders_is_run_resumed_and_verified);
    tcase_add_test(tests, a_collection_has_formulas_attributes_and_packing);
}
