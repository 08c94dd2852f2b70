/* Each kind of input gives the same bytes on one thread and on four. .ci/stages/races runs this under
 * ThreadSanitizer. */
#include "tests/support/hierarchies.h"
#include "tests/support/other_formats.h"

static double lumps(double x, double y, double z) {
    return sin(x / 2.1) + sin(y / 2.6 + 1) + sin(z / 3.1 + x / 9);
}

static double gapped(double x, double y, double z) {
    return lumps(y, z, x) > 2 ? NAN : lumps(x, y, z);
}

static void write_inputs(void) {
    static const hierarchy mesh = {
        3,
        {4, 2, 1},
        .count = 3,
        .patches = {{0, {0, 0, 0}, {8, 8, 8}}, {1, {2, 2, 0}, {14, 12, 12}}, {2, {8, 8, 4}, {20, 20, 16}}}};
    write_hierarchy("refined.h5", &mesh, STRINGS("f", "g"), (formula[]){lumps, gapped});
    write_plotfile("plt", (plotfile){1, .levels = 2});
    write_npy("a.npy", 1, ">f8", true, SHAPE(20, 20, 20));
    vtk_grid grid = {VTK_CURVED,
                     {VTK_BASE64, .codec = VTK_ZLIB},
                     2,
                     {{0, 9, 0, 16, 0, 16}, {9, 18, 0, 16, 0, 16}},
                     .time = 0};
    write_vtk_parallel("a.pvts", "a", &grid);
    grid.kind = VTK_IMAGE;
    grid.style = (vtk_style){VTK_TEXT};
    write_vtk_xml("text.vti", &grid);
    write_vtk_legacy("a.vtk", &grid);
    grid.style = (vtk_style){VTK_RAW, .codec = VTK_LZMA};
    write_vtk_xml("lzma.vti", &grid);
    write_cube("f.h5", lumps, 24);
}

#define REFINED "compress refined.h5:g --iso 0.4 --brick 8 --attribute gradient\\(f\\) --components"
#define CURVED "compress 'a.pvts:mag(v)' --iso 12.3 --brick 8 --attribute p"
#define BODIES "compress f.h5 --iso 1.5,1.6 --brick 8 --attribute f --components"

/* What is to be made first, the command, and its output's extension or null for what it prints. */
static const char *const COMMANDS[][3] = {
    {NULL, REFINED, "isw"},
    {NULL, "contour refined.h5:f --iso 0.4 --brick 8 --periodic x --caps --min-volume 9", "ply"},
    {NULL, "info refined.h5:f --histogram", NULL},
    {REFINED, "decode s.isw", "vtp"},
    {REFINED, "verify s.isw --against refined.h5", NULL},
    {NULL, CURVED " --basis bicubic", "isw"},
    {CURVED, "verify s.isw --against a.pvts", NULL},
    {CURVED, "decode s.isw", "ply"},
    {NULL,
     "compress f.h5 --iso 0 --brick 12 --basis bicubic --coordinates spherical --origin 9,0.2,0 --spacing "
     "1,0.1,0.2",
     "isw"},
    {NULL, "compress 'plt:tilt (K)' --iso 700 --brick 4", "isw"},
    {NULL, "contour a.npy --iso 700 --brick 8", "ply"},
    {NULL, "contour 'text.vti:mag(v)' --iso 12.3 --brick 8", "ply"},
    {NULL, "contour 'lzma.vti:mag(v)' --iso 12.3 --brick 8", "ply"},
    {NULL, "contour 'a.vtk:mag(v)' --iso 12.3 --brick 8", "ply"},
    {NULL,
     "contour 'f.h5:=lambda2(f,f*f,sin(f))+curvature(f)' --iso 0 --brick 8 --derivative-order 6 --attribute "
     "'grad(f)'",
     "vtp"},
    {BODIES, "stats s.isw --track", NULL},
    {BODIES, "stats s.isw --iso 1.5 --histogram f", NULL},
    {BODIES, "render s.isw --size 160x120 --opacity 0.5 --color f --mirror x", "png"},
};

START_TEST(threads_change_no_byte) {
    const char *const *row = COMMANDS[_i], *extension = row[2] ? row[2] : "txt";
    write_inputs();
    if (row[0]) isowave("%s --threads 4 -o s.isw", row[0]);
    for (int threads = 1; threads <= 4; threads += 3)
        isowave("%s --quiet --threads %d %s %d.%s", row[1], threads, row[2] ? "-o" : ">", threads, extension);
    expect_same(text("1.%s", extension), text("4.%s", extension));
}
END_TEST

START_TEST(the_members_of_a_collection_are_decoded_side_by_side) {
    write_cube("f.h5", lumps, 24);
    isowave("compress f.h5 --iso -1,0,0.5,1,1.5,9 --attribute f --components -o s.isw");
    shell("mkdir 1 4");
    const char *alone = text("%s", isowave("decode s.isw --track --threads 1 --memory 1G -o 1/a.pvd").out);
    ck_assert_str_eq(strchr(isowave("decode s.isw --track --threads 4 -o 4/a.pvd").out, '/'),
                     strchr(alone, '/'));
    ck_assert_int_eq(count_entries("4"), 7);
    expect_same("1", "4");
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, the_members_of_a_collection_are_decoded_side_by_side);
    tcase_add_loop_test(tests, threads_change_no_byte, 0, sizeof COMMANDS / sizeof *COMMANDS);
}
