/* Calls that would harm an input, or do less than they say, are refused before any work. */
#include "tests/program/program.h"

#include <unistd.h>

static const char GRID_XML[] =
    "<Xdmf><Domain><Grid><Topology TopologyType='3DCoRectMesh' Dimensions='4 4 4'/>"
    "<Geometry GeometryType='ORIGIN_DXDYDZ'><DataItem Dimensions='3'>0 0 0</DataItem>"
    "<DataItem Dimensions='3'>1 1 1</DataItem></Geometry><Attribute Name='f'>"
    "<DataItem Format='HDF' Dimensions='4 4 4'>data:/f</DataItem></Attribute></Grid></Domain></Xdmf>";

static void write_inputs(void) {
    write_cube("f.h5", ramp, 4);
    write_cube("data", ramp, 4);
    write_text_file("f.xmf", GRID_XML);
    write_text_file("p.csv", "x,y,z\n0,0,1\n4,0,3\n0,4,2\n4,4,9\n");
    write_text_file("m.obj", "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n");
    write_text_file(
        "job", "[input]\nfiles = f.h5, data\n[contour]\nisovalues = 1.5\n[output]\npath = {index}.isw\n");
    isowave("compress f.h5 --iso 1.5 --basis cells -o s.isw");
    isowave("pack f.h5 -o g.isg");
}

/* A call, its output, and the input to which that is a link. */
static const char *const CLASHES[][3] = {
    {"compress f.h5:f --iso 1 -o", "x.isw", "f.h5"},
    {"compress f.xmf --iso 1 -o", "x.isw", "data"},
    {"compress f.h5 --iso 1 -o y.isw --report", "x.jsonl", "f.h5"},
    {"compress m.obj -o", "x.isw", "m.obj"},
    {"compress p.csv --base m.obj -o", "x.isw", "m.obj"},
    {"contour f.xmf --iso 1 -o", "x.ply", "data"},
    {"run job #", "0.isw", "f.h5"},
    {"run job #", "0.isw", "data"},
    {"run job #", "1.isw", "job"},
    {"run job --report", "x.jsonl", "job"},
    {"decode s.isw -o", "x.ply", "s.isw"},
    {"decode s.isw -o x.pvd #", "x_0000.vtp", "s.isw"},
    {"render s.isw s.isw -o x.png #", "x_0000.png", "s.isw"},
    {"view s.isw -o", "x.html", "s.isw"},
    {"merge s.isw -o", "x.isw", "s.isw"},
    {"subdivide m.obj -o", "x.obj", "m.obj"},
    {"pack f.xmf -o", "x.isg", "data"},
    {"unpack g.isg -o", "x.h5", "g.isg"},
    {"tessellate f.h5 --tiling m.obj -o", "x.png", "m.obj"},
    {"triangulate p.csv --max-error 1 -o", "x.ply", "p.csv"},
    {"resample p.csv -o y.h5 --site-list", "x.csv", "p.csv"},
    {"resample f.xmf -o y.h5 --site-list", "x.csv", "data"},
};

START_TEST(no_output_replaces_an_input) {
    write_inputs();
    const int entries = count_entries(".");
    for (size_t i = 0; i < sizeof CLASHES / sizeof *CLASHES; i++) {
        const char *call = CLASHES[i][0], *output = CLASHES[i][1], *input = CLASHES[i][2];
        ck_assert_int_eq((_i ? link : symlink)(input, output), 0);
        expect_failure(text("%s %s", call, output), 2, STRINGS(output, "would replace the input", input));
        ck_assert_int_eq(unlink(output), 0);
        ck_assert_int_eq(count_entries("."), entries);
    }
}
END_TEST

/* A call, and words of its message. */
static const char *const REFUSALS[][2] = {
    {"compress f.h5 --iso 1 -o x.ply", "must end in .isw"},
    {"compress m.obj -o x.isg", "must end in .isw"},
    {"run job -o {index}.vtp", "must end in .isw"},
    {"merge s.isw -o x.pvd", "must end in .isw"},
    {"contour f.h5 --iso 1 -o x.pvd", ".vtkhdf or .glb"},
    {"pack f.h5 -o x.isw", "must end in .isg"},
    {"unpack g.isg -o x.npy", "must end in .h5"},
    {"resample p.csv -o x.png", "must end in .h5"},
    {"resample p.csv -o x.h5 --site-list x.ply", "must end in .csv"},
    {"example -o x.raw", "must end in .h5"},
    {"run job --report ./1.isw", "two outputs"},
    {"run job --report p.csv", "not a report"},
};

START_TEST(what_cannot_be_done_is_refused) {
    write_inputs();
    const int entries = count_entries(".");
    for (size_t i = 0; i < sizeof REFUSALS / sizeof *REFUSALS; i++)
        expect_failure(REFUSALS[i][0], 2, STRINGS(REFUSALS[i][1]));
    ck_assert_int_eq(count_entries("."), entries);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, no_output_replaces_an_input, 0, 2);
    tcase_add_test(tests, what_cannot_be_done_is_refused);
}
