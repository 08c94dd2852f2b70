/* Calls that would harm an input, or do less than they say, are refused before any work; and the names
 * in answers stay. */
#include "tests/support/program.h"

#include <string.h>
#include <sys/stat.h>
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
    {"pack f.h5 -o -", "standard output"},
    {"pack f.h5 -o {stem}.isg", "{stem} is filled in only"},
    {"compress m.obj -o {step:04}.isw", "{step} is filled in only"},
    {"decode s.isw -o x.ply -o x.obj", "twice"},
    {"triangulate p.csv --max-error 1 --method greedy --effort best -o x.ply", "--effort is for"},
    {"run job --report ./1.isw", "two outputs"},
    {"run job --report p.csv", "not a report"},
    {"compress f.h5 --iso 1 --keep 5% --rms 0.1 -o x.isw", "keep bounds nothing"},
    {"compress m.obj --keep 5% --max-error 1 -o x.isw", "keep bounds nothing"},
    {"compress f.h5 --iso 1 --attribute-error 1% -o x.isw", "needs an --attribute"},
    {"compress f.h5 --iso 1 --crease-angle 30 -o x.isw", "--crease-angle is for meshes"},
    {"compress m.obj --units cells -o x.isw", "own units"},
    {"decode s.isw --range 0,1 -o x.ply", "--range needs --color"},
    {"decode s.isw --up y -o x.ply", "only .glb"},
    {"decode s.isw --normals yes -o x.stl", "STL"},
    {"info s.isw --spacing 2", "--spacing is for fields"},
    {"info f.h5 --iso 1", "--iso is for surface files"},
    {"info g.isg --step 1", "--step needs --histogram"},
    {"verify s.isw --caps", "--against"},
    {"verify g.isg --time 1", "checked whole"},
    {"verify g.isg --against f.h5 --iso 1", "not for a packed grid"},
    {"tessellate a.png --raw u8 -o x.png", "not for a picture"},
    {"triangulate p.csv --spacing 4 --max-error 1 -o x.ply", "--spacing is for an array"},
    {"resample f.h5 --skip-bad-rows -o x.h5", "is for a table"},
};

START_TEST(what_cannot_be_done_is_refused) {
    write_inputs();
    const int entries = count_entries(".");
    for (size_t i = 0; i < sizeof REFUSALS / sizeof *REFUSALS; i++)
        expect_failure(REFUSALS[i][0], 2, STRINGS(REFUSALS[i][1]));
    ck_assert_int_eq(count_entries("."), entries);
}
END_TEST

START_TEST(an_older_output_keeps_its_protection) {
    write_inputs();
    struct stat facts;
    ck_assert_int_eq(chmod("g.isg", 0600), 0);
    isowave("pack f.h5 -o g.isg");
    ck_assert(stat("g.isg", &facts) == 0 && (facts.st_mode & 0777) == 0600);
    ck_assert_int_eq(chmod("g.isg", 0444), 0);
    expect_failure("pack f.h5 -o g.isg", 1, STRINGS("g.isg", "write-protected"));
}
END_TEST

static void expect_keys(const char *json, const char *keys) {
    for (size_t length = 0; *keys; keys += length + (keys[length] == ' ')) {
        length = strcspn(keys, " ");
        expect_in(json, text("\"%.*s\":", (int)length, keys));
    }
}

#define TOTALS "bytes vertices triangles base_vertices levels components area volume rms max_error"

/* Scripts rely on these, so none may go. */
START_TEST(json_and_csv_keep_their_names) {
    write_inputs();
    isowave("compress f.xmf --iso 1.5 --attribute f --components --report r.jsonl -o s.isw");
    expect_keys(shell("cat r.jsonl").out, "status source output step isovalue seconds finished " TOTALS);
    expect_keys(
        isowave("info s.isw --json").out,
        "file surfaces source dataset index step time isovalue version settings samples coordinates "
        "domain_low domain_high widest_cell length_unit value_unit basis cell_share bricks header_bytes "
        "seam_bytes layer_bytes attribute_bytes attributes name unit low high " TOTALS);
    expect_keys(isowave("info g.isg --json").out,
                "file dataset type wavelet shape domain_low domain_high bytes bound max_error");
    expect_keys(
        isowave("info f.h5 --json --histogram").out,
        "file layout recognised_by notice fields dataset steps index step time grid axes name samples ends "
        "spacing periodic coordinates domain_low domain_high length_unit placed_by value_unit values valid "
        "missing range histogram percentiles p50");
    expect_in(isowave("stats s.isw").out,
              "step,time,isovalue,area,volume,components,vertices,triangles,bytes,dataset,source");
    expect_in(
        isowave("stats s.isw --components").out,
        "step,time,isovalue,area,volume,component,centroid_x,centroid_y,centroid_z,closed,dataset,source");
}
END_TEST

START_TEST(a_percentile_chooses_the_surface_that_it_made) {
    write_cube("f.h5", ramp, 4);
    isowave("compress f.h5 --iso p30,p60,1.25 -o s.isw");
    expect_in(isowave("info s.isw --iso p60").out, "as p60");
    expect_in(isowave("info s.isw --iso p30").out, "as p30");
    expect_failure("decode s.isw --iso p1.25 -o s.ply", 1, STRINGS("no surface has --iso p1.25"));
}
END_TEST

START_TEST(messages_fit_what_was_done) {
    write_inputs();
    expect_in(isowave("compress f.h5 --iso 1.5 --basis cells -o c.isw").out, "coded by   cells");
    expect_in(isowave("compress f.h5 --iso 1.5 --basis bicubic --islands 0 -o w.isw").out, "base mesh");
    expect_failure("run job --append --dry-run", 2, STRINGS("append is for `compress`"));
    expect_failure("compress 'f*.h5' --iso 1 -o x.isw", 1, STRINGS("f*.h5", "`isowave run` takes a pattern"));
    shell("mkdir surfaces");
    expect_failure("view surfaces -o x.html", 1, STRINGS("is a folder"));
    write_text_file("gap.csv", "x,y,z\n0,0,1\n4,0,3\n0,4,2\n4,4,n/a\n2,2,\n");
    expect_failure("resample gap.csv -o r.h5", 1, STRINGS("line 5: z is 'n/a'", "--skip-bad-rows"));
    isowave("resample gap.csv --size 4x4 --skip-bad-rows -o r.h5");
}
END_TEST

START_TEST(world_units_do_not_loosen_the_default_bounds_unasked) {
    write_cube("f.h5", ramp, 4);
    const char *const command = "compress f.h5 --iso 1.5 --units world --force -o s.isw --spacing";
    expect_failure(text("%s 0.001", command), 2, STRINGS("is 50 cells", "--rms, such as 5e-05"));
    ck_assert(!exists("s.isw"));
    isowave("%s 0.5", command);
    isowave("%s 0.001 --max-error 0.001", command);
    /* This file records no rms, since it is the default. */
    isowave("%s 0.001 --rms 0.05", command);
    isowave("verify s.isw --against f.h5");
}
END_TEST

START_TEST(info_shows_the_step_in_a_name) {
    write_cube("run2_plt0042_n256.h5", ramp, 4);
    expect_in(isowave("info run2_plt0042_n256.h5").out, "index 0, step 42\n");
    write_cube("f.h5", ramp, 4);
    ck_assert_ptr_null(strstr(isowave("info f.h5").out, ", step"));
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, no_output_replaces_an_input, 0, 2);
    tcase_add_test(tests, what_cannot_be_done_is_refused);
    tcase_add_test(tests, an_older_output_keeps_its_protection);
    tcase_add_test(tests, json_and_csv_keep_their_names);
    tcase_add_test(tests, a_percentile_chooses_the_surface_that_it_made);
    tcase_add_test(tests, messages_fit_what_was_done);
    tcase_add_test(tests, world_units_do_not_loosen_the_default_bounds_unasked);
    tcase_add_test(tests, info_shows_the_step_in_a_name);
}
