/* VTK's structured files, in XML and in the legacy format. */
#include "core/alloc.h"
#include "core/random.h"
#include "tests/support/other_formats.h"
#include "volume/handle.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define NAMED(name) OPTIONS(.dataset = (name))
#define ONE_PIECE .pieces = 1, .extents = {{-2, 6, 1, 6, 0, 3}}, .time = 2.5

static const int POINTS[3] = {9, 6, 4}, CELLS[3] = {8, 5, 3};

static double index_along_y(double x, double y, double z) {
    (void)x, (void)z;
    return y - 2;
}

static void expect_grid(const char *path) {
    iw_field *field = open_field(path, NAMED("p"));
    ck_assert_double_eq(iw_field_describe(field)->step.time, 2.5);
    expect_formula(field, POINTS, tilt, false, 1e-9);
    expect_formula(open_field(path, NAMED("c")), CELLS, tilt, false, 1e-9);
    expect_formula(open_field(path, NAMED("v[1]")), POINTS, index_along_y, false, 1e-9);
}

static vtk_style style_of(int n) {
    return (vtk_style){n % 4, n / 4 % 4, n / 16 % 2, n / 32 % 2, .header_apart = n % 3 == 0};
}

START_TEST(every_encoding_gives_the_same) {
    for (int n = _i; n < 64; n += 4) {
        write_vtk_xml("a b.vti", &(vtk_grid){n % 3, style_of(n), ONE_PIECE});
        expect_grid("a b.vti");
    }
}
END_TEST

START_TEST(base64_is_the_same_without_vectors) {
    ck_assert_int_eq(setenv("ISOWAVE_VECTORS", "portable", 1), 0);
    write_vtk_xml("a.vti", &(vtk_grid){.style.encoding = VTK_BASE64, ONE_PIECE});
    expect_grid("a.vti");
}
END_TEST

START_TEST(legacy_files_give_the_same) {
    write_vtk_legacy("a.vtk", &(vtk_grid){_i % 3, {.encoding = _i % 2 ? VTK_RAW : VTK_TEXT}, ONE_PIECE});
    expect_grid("a.vtk");
}
END_TEST

/* Bricks, chunks, compressed blocks and the marks in a text all have other borders. */
START_TEST(large_arrays_are_read_in_any_boxes) {
    uint64_t seed = (uint64_t)_i;
    const int size[3] = {150 + (int)(iw_random(&seed) % 50), _i % 2 ? 230 : 17, _i % 2 ? 2 : 13};
    const vtk_style styles[] = {{VTK_BASE64, .big_endian = true},
                                {VTK_RAW, VTK_LZ4, .block_size = 1001},
                                {VTK_INLINE, VTK_ZLIB, .block_size = 1 << 22},
                                {.encoding = VTK_TEXT}};
    write_vtk_xml("a.vti",
                  &(vtk_grid){.style = styles[_i], 1, {{0, size[0] - 1, 0, size[1] - 1, 0, size[2] - 1}}});
    expect_formula(open_field("a.vti", NAMED("p")), size, tilt, false, 0);
    expect_formula(open_field("a.vti", OPTIONS(.dataset = "v[1]", .cache_bytes = 1 << 20)), size,
                   index_along_y, false, 0);
}
END_TEST

START_TEST(slow_encodings_are_decoded_once_for_all_passes) {
    const vtk_style style = {_i ? VTK_RAW : VTK_TEXT, _i ? VTK_LZMA : VTK_PLAIN, .block_size = 1 << 14};
    write_vtk_xml("a.vti", &(vtk_grid){.style = style, 1, {{0, 39, 0, 39, 0, 23}}});
    iw_field *field = open_field("a.vti", NAMED("p"));
    free(read_in_bricks(field, 16));
    const size_t loads = field->in.budget.loads;
    ck_assert_uint_eq(loads, _i ? 2 : 3);
    free(read_in_bricks(field, 11));
    ck_assert_uint_eq(field->in.budget.loads, loads);
    expect_formula(field, (int[]){40, 40, 24}, tilt, false, 0);
}
END_TEST

static vtk_grid in_pieces(int n) {
    return (vtk_grid){n % 3,
                      {n % 2 ? VTK_RAW : VTK_INLINE, n / 2 % 2},
                      3,
                      {{-2, 4, 1, 6, 0, 3}, {1, 6, 1, 4, 0, 3}, {1, 6, 2, 6, 0, 3}},
                      {{0, 2}, {1, 0, 0, 1}, {1, 0, 1}},
                      2.5};
}

START_TEST(ghosts_give_way_to_their_owners) {
    const vtk_grid grid = in_pieces(_i);
    write_vtk_xml("a.vti", &grid);
    expect_grid("a.vti");
    write_vtk_parallel("a.pvti", "its parts", &grid);
    expect_grid("a.pvti");
}
END_TEST

START_TEST(pieces_must_belong_together) {
    vtk_grid grid = in_pieces(1);
    write_vtk_parallel("a.pvti", "a", &grid);
    grid.time = 3;
    write_vtk_parallel("b.pvti", "b", &grid);
    expect_cuts_refused("a.pvti", NAMED("p"), "a/piece 2.vti", 37, 1);
    expect_cuts_refused("a.pvti", NAMED("p"), "a.pvti", 7, 1);
    replace_in_file("b.pvti", "b/piece 1", "a\\piece 1");
    expect_refusal("b.pvti", NAMED("p"), STRINGS("different times", "a/piece 1.vti"));
    replace_in_file("a.pvti", "1 6 1 4", "1 7 1 4");
    expect_refusal("a.pvti", NAMED("p"), STRINGS("a/piece 1.vti", "Extent"));
    ck_assert_int_eq(unlink("a/piece 1.vti"), 0);
    expect_refusal("a.pvti", NAMED("p"), STRINGS("a/piece 1.vti", "No such file"));
}
END_TEST

static void write_image(const char *path, const char *attributes, const char *data) {
    iw_bytes out = {0};
    append_text(&out,
                "<VTKFile type='ImageData'><ImageData WholeExtent='0 2 0 1 0 1' "
                "%s><Piece>%s</Piece></ImageData></VTKFile>",
                attributes, data);
    save_bytes(path, &out);
}

#define ARRAY(name, more, numbers) "<DataArray type='Int32' Name='" name "' " more ">" numbers "</DataArray>"
#define COUNTING "0 1 2 3 4 5 6 7 8 9 10 11"

static void expect_samples(const char *path, const iw_field_options *options, const double wanted[12]) {
    iw_field *field = open_field(path, options);
    double *values = read_in_bricks(field, 7);
    for (int i = 0; i < 12; i++)
        ck_assert_msg(values[i] == wanted[i] || (isnan(values[i]) && isnan(wanted[i])), "%d is %g", i,
                      values[i]);
    free(values);
    iw_field_close(&field);
}

START_TEST(hidden_samples_are_missing) {
    write_image("a.vti", "",
                "<PointData>" ARRAY("a &amp; &#xe9;", "", COUNTING)
                    ARRAY("vtkGhostType", "", "1 2 0 0 0 0 0 0 0 0 0 0") "</PointData><CellData>" ARRAY(
                        "vtkGhostType", "", "0 32") "</CellData>");
    expect_samples("a.vti", NAMED("a & \xc3\xa9"), NUMBERS(0, NAN, NAN, 3, 4, NAN, 6, 7, NAN, 9, 10, NAN));
    expect_refusal("a.vti", NAMED("vtkGhostType"),
                   STRINGS("/CellData/vtkGhostType", "/PointData/vtkGhostType"));
}
END_TEST

static double turned_index(double x, double y, double z) {
    return (y - 1) / 2 + 3 * (5 - x) + 6 * z;
}

START_TEST(an_image_has_a_direction) {
    write_image("a.vti", "Origin='5 1 0' Spacing='2 1 1' Direction='0 -1 0 1 0 0 0 0 1'",
                "<PointData>" ARRAY("a", "", COUNTING) "</PointData>");
    expect_formula(open_field("a.vti", NULL), (int[]){3, 2, 2}, turned_index, false, 1e-12);
}
END_TEST

START_TEST(one_file_may_have_several_times) {
    write_image("a.vti", "TimeValues='0.5\n 1.5  '",
                "<PointData>" ARRAY("a", "TimeStep='0'", "0 0 0 0 0 0 0 0 0 0 0 0")
                    ARRAY("a", "TimeStep='1'", COUNTING) "</PointData>");
    expect_samples("a.vti", OPTIONS(.pick = IW_PICK_TIME, .time = 1.5),
                   NUMBERS(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11));
}
END_TEST

static void write_collection(const char *path, const char *members) {
    iw_bytes out = {0};
    append_text(&out, "<VTKFile type='Collection'><Collection>%s</Collection></VTKFile>\n", members);
    save_bytes(path, &out);
}

START_TEST(a_collection_has_steps_and_blocks) {
    write_vtk_xml("whole.vti", &(vtk_grid){ONE_PIECE});
    write_vtk_xml("left.vtr", &(vtk_grid){VTK_RECTILINEAR, .pieces = 1, {{-2, 2, 1, 6, 0, 3}}});
    write_vtk_xml("right.vti", &(vtk_grid){.style = {VTK_RAW, VTK_ZLIB}, 1, {{2, 6, 1, 6, 0, 3}}});
    write_text_file(
        "two.vtm",
        "<VTKFile type='vtkMultiBlockDataSet'><vtkMultiBlockDataSet><Block><DataSet file='left.vtr'/>"
        "<DataSet file='particles.vtp'/><DataSet index='1'/></Block><DataSet "
        "file='right.vti'/></vtkMultiBlockDataSet></VTKFile>");
    write_collection("a.pvd",
                     "<DataSet timestep='3' file='two.vtm'/><DataSet timestep='0' file='gone.vti'/>"
                     "<DataSet timestep='1' file='whole.vti'/><DataSet timestep='1' file='whole.vti'/>"
                     "<DataSet timestep='2' part='0' file='left.vtr'/><DataSet timestep='2' part='1' "
                     "file='/moved/right.vti'/>");
    iw_step *steps = NULL;
    size_t count = 0;
    ck_assert_int_eq(iw_field_steps("a.pvd", NAMED("p"), &steps, &count, NULL), IW_OK);
    ck_assert_uint_eq(count, 4);
    for (int t = 1; t < 4; t++) {
        ck_assert_double_eq(steps[t].time, t);
        expect_formula(open_field("a.pvd", OPTIONS(.dataset = "p", .pick = IW_PICK_TIME, .time = t)), POINTS,
                       tilt, false, 1e-9);
        expect_formula(open_field("a.pvd", OPTIONS(.dataset = "c", .pick = IW_PICK_TIME, .time = t)), CELLS,
                       tilt, false, 1e-9);
    }
    iw_free(steps);
    expect_refusal("a.pvd", OPTIONS(.dataset = "p", .pick = IW_PICK_INDEX), STRINGS("gone.vti"));
    expect_cuts_refused("a.pvd", OPTIONS(.dataset = "p", .pick = IW_PICK_INDEX, .number = 1), "a.pvd", 5, 1);

    write_vtk_xml("again.vti", &(vtk_grid){ONE_PIECE});
    write_collection("b.pvd", "<DataSet file='whole.vti'/><DataSet file='again.vti'/>");
    expect_refusal("b.pvd", NAMED("p"), STRINGS("one place", "timestep"));
    write_collection("c.pvd", "<DataSet file='c.pvd'/>");
    expect_refusal("c.pvd", NULL, STRINGS("contain themselves"));
    write_text_file("secret", "password");
    write_collection("d.pvd", "<DataSet file='secret'/>");
    expect_refusal("d.pvd", NULL, STRINGS("secret", "is none of"));
}
END_TEST

START_TEST(every_cut_is_refused) {
    write_vtk_xml("a.vti", &(vtk_grid){_i % 3, style_of(_i), 1, {{0, 2, 0, 2, 0, 2}}, .time = 0});
    expect_cuts_refused("a.vti", NAMED("p"), "a.vti", 3, 1);
    expect_formula(open_field("a.vti", NAMED("p")), (int[]){3, 3, 3}, tilt, false, 1e-9);
}
END_TEST

START_TEST(every_cut_of_a_legacy_file_is_refused) {
    write_vtk_legacy(
        "a.vtk",
        &(vtk_grid){_i % 3, {.encoding = _i % 2 ? VTK_RAW : VTK_TEXT}, 1, {{0, 2, 0, 2, 0, 2}}, .time = 0});
    expect_cuts_refused("a.vtk", NAMED("c"), "a.vtk", 1, _i % 2 ? 1 : 2);
    expect_formula(open_field("a.vtk", NAMED("c")), (int[]){2, 2, 2}, tilt, false, 1e-9);
}
END_TEST

/* As when a file was given its size first. */
START_TEST(zeros_in_place_of_encoded_samples_are_refused) {
    const vtk_style styles[] = {{.encoding = VTK_TEXT},
                                {.encoding = VTK_BASE64},
                                {VTK_RAW, .codec = VTK_ZLIB},
                                {VTK_RAW, .codec = VTK_LZMA}};
    write_vtk_xml("a.vti", &(vtk_grid){.style = styles[_i], ONE_PIECE});
    iw_bytes bytes = read_file("a.vti");
    const char *mark = _i ? "\n _" : "Name='p'";
    memset((char *)memmem(bytes.data, bytes.size, mark, strlen(mark)) + 400, 0, 40);
    save_bytes("a.vti", &bytes);
    expect_failure("contour a.vti:p --iso 700 -o a.ply", 1, STRINGS("a.vti", "damaged or unfinished"));
    ck_assert(!exists("a.ply"));
}
END_TEST

START_TEST(files_are_read_as_people_save_them) {
    if (_i == 2)
        write_vtk_legacy("a.vtk", &(vtk_grid){VTK_RECTILINEAR, ONE_PIECE});
    else
        write_vtk_xml("a.vtk",
                      &(vtk_grid){VTK_RECTILINEAR, {.encoding = _i ? VTK_INLINE : VTK_TEXT}, ONE_PIECE});
    iw_bytes plain = read_file("a.vtk"), saved = {0};
    append_text(&saved, "\xef\xbb\xbf");
    for (size_t i = 0; i + 1 < plain.size; i++)
        append_text(&saved, plain.data[i] == '\n' ? "\r%c" : "%c", plain.data[i]);
    save_bytes("no ending", &saved);
    iw_bytes_free(&plain);
    expect_grid("no ending");
}
END_TEST

#define LEGACY                                                                   \
    "# vtk DataFile Version 2.0\nvars at time= 1.5e0, cycle=12\nASCII\nDATASET " \
    "STRUCTURED_POINTS\nDIMENSIONS 3 2 2\nPOINT_DATA 12\n"

START_TEST(legacy_files_have_their_own_ways) {
    write_text_file(
        "a.vtk",
        LEGACY "COLOR_SCALARS my%20bytes 1\n0 0.00392 1 0 0 0 0 0 0 0 0 0.502\nLOOKUP_TABLE t 1\n0 0 0 1\n"
               "FIELD f 2\nNULL_ARRAY\ns 1 2 string\n\na%20b\nscalars n int 1\n" COUNTING);
    expect_samples("a.vtk", NAMED("my bytes"), NUMBERS(0, 1, 255, 0, 0, 0, 0, 0, 0, 0, 0, 128));
    expect_samples("a.vtk", NAMED("n"), NUMBERS(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11));
    iw_field *field = open_field("a.vtk", NAMED("n"));
    ck_assert_double_eq(iw_field_describe(field)->step.time, 1.5);
    ck_assert_int_eq(iw_field_describe(field)->step.number, 12);
    iw_field_close(&field);
    write_text_file("a.vtk", LEGACY "SCALARS n int\n" COUNTING " 12 13\n");
    expect_refusal("a.vtk", NULL, STRINGS("more numbers than it declares"));
}
END_TEST

START_TEST(what_is_no_volume_is_named) {
    write_text_file("a.vti", "<?xml");
    expect_refusal("a.vti", NULL, STRINGS("truncated"));
    write_text_file("a.vtu", "<VTKFile type='UnstructuredGrid'>");
    expect_refusal("a.vtu", NULL, STRINGS("UnstructuredGrid", "Resample To Image"));
    write_text_file("a.vtk", "# vtk DataFile Version 2.0\n\nASCII\nDATASET POLYDATA\n");
    expect_refusal("a.vtk", NULL, STRINGS("PolyData", ".ply"));
    write_vtk_xml("a.vti", &(vtk_grid){.pieces = 1, {{0, 3, 0, 3, 0, 0}}});
    expect_refusal("a.vti", NAMED("p"), STRINGS("2-D"));
    write_vtk_xml("a.vti", &(vtk_grid){.style.encoding = VTK_RAW, ONE_PIECE});
    expect_refusal("a.vti", OPTIONS(.dataset = "p", .axes = "xyz"), STRINGS("--axes"));
    replace_in_file("a.vti", "Float64\" Name='p'", "Float32\" Name='p'");
    expect_refusal("a.vti", NAMED("p"), STRINGS("1728 bytes", "needs 864"));
}
END_TEST

START_TEST(what_a_probe_did_not_find_is_missing) {
    write_image("a.vti", "",
                "<PointData>" ARRAY("a", "", COUNTING)
                    ARRAY("vtkValidPointMask", "", "0 1 1 1 1 0 1 1 1 1 1 1") "</PointData>");
    expect_samples("a.vti", NAMED("a"), NUMBERS(NAN, 1, 2, 3, 4, NAN, 6, 7, 8, 9, 10, 11));
    expect_samples("a.vti", NAMED("vtkValidPointMask"), NUMBERS(0, 1, 1, 1, 1, 0, 1, 1, 1, 1, 1, 1));
}
END_TEST

/* Puts `gap` after every `width` letters between tags. */
static void break_into_lines(const char *path, int width, const char *gap) {
    FILE *file = fopen(path, "rb");
    iw_bytes out = {0};
    bool in_tag = false;
    for (int letter, column = 0; (letter = fgetc(file)) != EOF;) {
        in_tag |= letter == '<';
        column = in_tag ? 0 : column + 1;
        append_text(&out, "%c%s", letter, column > 0 && column % width == 0 ? gap : "");
        in_tag &= letter != '>';
    }
    ck_assert_int_eq(fclose(file), 0);
    save_bytes(path, &out);
}

START_TEST(base64_may_be_broken_into_lines) {
    const vtk_style style = {VTK_INLINE, _i % 2, .header_apart = _i / 2 % 2};
    write_vtk_xml("a.vti", &(vtk_grid){.style = style, 1, {{0, 39, 0, 29, 0, 19}}});
    break_into_lines("a.vti", _i < 4 ? 76 : 7, _i < 4 ? "\n" : "\r\n   ");
    expect_formula(open_field("a.vti", NAMED("p")), (int[]){40, 30, 20}, tilt, false, 0);
    expect_formula(open_field("a.vti", NAMED("c")), (int[]){39, 29, 19}, tilt, false, 0);
}
END_TEST

/* Adds to each offset the line ends before it, as a writer does that breaks its lines by itself. */
static void count_line_ends(const char *path, int width, int gap) {
    iw_bytes bytes = read_file(path), out = {0};
    iw_bytes_put(&bytes, 0);
    const char *at = (const char *)bytes.data;
    for (char *found; (found = strstr(at, "offset=\""));) {
        append_text(&out, "%.*s", (int)(found - at) + 8, at);
        const long offset = strtol(found + 8, &found, 10);
        append_text(&out, "%ld", offset + (offset + 3) / width * gap); /* three bytes lead to the data */
        at = found;
    }
    iw_bytes_append(&out, at, strlen(at));
    iw_bytes_free(&bytes);
    save_bytes(path, &out);
}

START_TEST(appended_base64_may_be_too) {
    const vtk_style style = {VTK_BASE64, _i % 2, .header_apart = _i / 2 % 2};
    write_vtk_xml("a.vti", &(vtk_grid){VTK_RECTILINEAR, style, 1, {{0, 19, 0, 14, 0, 9}}});
    if (_i >= 4) count_line_ends("a.vti", 76, 2);
    break_into_lines("a.vti", 76, "\r\n");
    expect_formula(open_field("a.vti", NAMED("p")), (int[]){20, 15, 10}, tilt, false, 1e-9);
    expect_formula(open_field("a.vti", NAMED("c")), (int[]){19, 14, 9}, tilt, false, 1e-9);
    expect_cuts_refused("a.vti", NAMED("p"), "a.vti", 997, 1);
}
END_TEST

START_TEST(a_series_lists_steps) {
    write_vtk_xml("b.vti", &(vtk_grid){ONE_PIECE});
    write_vtk_legacy("a,].vtk", &(vtk_grid){.pieces = 1, {{-2, 2, 1, 6, 0, 3}}});
    write_text_file("a.series", "{ \"files\" : [ // by a shell loop\n{\"name\": \"b.vti\", \"time\": 0.5},\n"
                                "{\"name\": \"a,].vtk\", \"time\": \"7\"},\n] }\n");
    iw_field *field = open_field("a.series", OPTIONS(.dataset = "p", .pick = IW_PICK_TIME, .time = 6));
    ck_assert_double_eq(iw_field_describe(field)->step.time, 7);
    expect_formula(field, (int[]){5, 6, 4}, tilt, false, 1e-9);
    expect_cuts_refused("a.series", OPTIONS(.dataset = "p", .pick = IW_PICK_INDEX), "a.series", 3, 1);
    write_text_file("names", "{\"file-series-version\": \"1.0\", \"files\": [\"b.vti\", \"a,].vtk\"]}");
    expect_formula(open_field("names", OPTIONS(.dataset = "c", .pick = IW_PICK_INDEX)), CELLS, tilt, false,
                   1e-9);
    expect_formula(open_field("names", OPTIONS(.dataset = "c", .pick = IW_PICK_INDEX, .number = 1)),
                   (int[]){4, 5, 3}, tilt, false, 1e-9);
    write_cube("a.h5", tilt, 3);
    write_text_file("b.series", "{\"files\": [\"a.h5\"]}");
    expect_refusal("b.series", NULL, STRINGS("a.h5", "glob"));
    write_text_file("b.series", "{\"files\": [\"b.series\"]}");
    expect_refusal("b.series", NULL, STRINGS("a series itself"));
    write_text_file("b.series", "{\"files\": [{\"name\": \"b.vti\", \"time\": \"soon\"}]}");
    expect_refusal("b.series", NULL, STRINGS("item 1", "no number"));
}
END_TEST

/* A cube of cells from `x`, 0, 0. Those beyond `owned` on x are flagged, and if as ghosts, hold nonsense. */
static void write_block(const char *path, double x, double spacing, int cells, int owned, int flag) {
    iw_bytes out = {0};
    append_text(&out,
                "<VTKFile type='ImageData'><ImageData WholeExtent='0 %d 0 %d 0 %d' Origin='%g 0 0' "
                "Spacing='%g %g %g'>"
                "<Piece><CellData>",
                cells + (flag == 1), cells, cells, x, spacing, spacing, spacing);
    const int row = cells + (flag == 1);
    for (int flags = 0; flags < 2; flags++) {
        append_text(&out, "<DataArray type='Float64' Name='%s'>", flags ? "vtkGhostType" : "c");
        for (int n = 0; n < row * cells * cells; n++) {
            const int i = n % row, j = n / row % cells, k = n / row / cells;
            const double value = tilt(x + (i + 0.5) * spacing, (j + 0.5) * spacing, (k + 0.5) * spacing);
            append_text(&out, "%.17g ", flags ? flag * (i >= owned) : i >= owned && flag == 1 ? -1e6 : value);
        }
        append_text(&out, "</DataArray>");
    }
    append_text(&out, "</CellData></Piece></ImageData></VTKFile>");
    save_bytes(path, &out);
}

START_TEST(blocks_of_several_spacings_are_levels) {
    const bool overlapping = _i;
    write_block("left.vti", 0, 1, 4, 4, 1);
    write_block("under.vti", 4, 1, 4, 0, 8 | 32);
    write_block("fine.vti", 4, 0.5, 8, 8, 0);
    const char *kind = overlapping ? "vtkOverlappingAMR" : "vtkNonOverlappingAMR";
    write_text_file(
        "a.vthb",
        text("<VTKFile type='%s'><%s><Block level='1'><DataSet file='fine.vti'/></Block><Block level='0'>"
             "<DataSet file='%s'/><DataSet file='left.vti'/></Block></%s></VTKFile>",
             kind, kind, overlapping ? "under.vti" : "", kind));
    expect_formula(open_field("a.vthb", OPTIONS(.dataset = "c", .has_amr_level = true)), (int[]){8, 4, 4},
                   tilt, false, 1e-5);
    iw_field *field = open_field("a.vthb", OPTIONS(.dataset = "c", .has_amr_level = true, .amr_level = 1));
    double *values = read_in_bricks(field, 16);
    for (int i = 0; i < 16; i++)
        ck_assert_double_eq_tol(values[i + 16 * (3 + 8 * 3)], tilt(0.25 + 0.5 * i, 1.75, 1.75), 1e-5);
    free(values);
    iw_field_close(&field);
}
END_TEST

START_TEST(partitions_are_blocks) {
    write_vtk_xml("left.vti", &(vtk_grid){.pieces = 1, {{-2, 2, 1, 6, 0, 3}}});
    write_vtk_xml("right.vti", &(vtk_grid){.pieces = 1, {{2, 6, 1, 6, 0, 3}}});
    write_text_file(
        "a.vtpd", "<VTKFile type='vtkPartitionedDataSet'><vtkPartitionedDataSet><DataSet index='0' "
                  "file='left.vti'/><DataSet index='1' file='right.vti'/></vtkPartitionedDataSet></VTKFile>");
    write_text_file(
        "a.vtpc", "<VTKFile type='vtkPartitionedDataSetCollection'><vtkPartitionedDataSetCollection><DataSet "
                  "index='0' file='a.vtpd'/></vtkPartitionedDataSetCollection></VTKFile>");
    expect_formula(open_field("a.vtpd", NAMED("p")), POINTS, tilt, false, 1e-9);
    expect_formula(open_field("a.vtpc", NAMED("c")), CELLS, tilt, false, 1e-9);
}
END_TEST

START_TEST(pieces_place_an_image_whose_head_does_not) {
    write_vtk_xml("a.vti", &(vtk_grid){ONE_PIECE});
    write_text_file("a.pvti", "<VTKFile type='PImageData'><PImageData WholeExtent='-2 6 1 6 0 3'><Piece "
                              "Extent='-2 6 1 6 0 3' Source='a.vti'/></PImageData></VTKFile>");
    expect_grid("a.pvti");
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, every_encoding_gives_the_same, 0, 4);
    tcase_add_test(tests, base64_is_the_same_without_vectors);
    tcase_add_loop_test(tests, legacy_files_give_the_same, 0, 6);
    tcase_add_loop_test(tests, large_arrays_are_read_in_any_boxes, 0, 4);
    tcase_add_loop_test(tests, slow_encodings_are_decoded_once_for_all_passes, 0, 2);
    tcase_add_loop_test(tests, ghosts_give_way_to_their_owners, 0, 6);
    tcase_add_test(tests, pieces_must_belong_together);
    tcase_add_test(tests, hidden_samples_are_missing);
    tcase_add_test(tests, an_image_has_a_direction);
    tcase_add_test(tests, one_file_may_have_several_times);
    tcase_add_test(tests, a_collection_has_steps_and_blocks);
    tcase_add_loop_test(tests, every_cut_is_refused, 0, 8);
    tcase_add_loop_test(tests, every_cut_of_a_legacy_file_is_refused, 0, 4);
    tcase_add_loop_test(tests, zeros_in_place_of_encoded_samples_are_refused, 0, 4);
    tcase_add_loop_test(tests, files_are_read_as_people_save_them, 0, 3);
    tcase_add_test(tests, legacy_files_have_their_own_ways);
    tcase_add_test(tests, what_is_no_volume_is_named);
    tcase_add_test(tests, what_a_probe_did_not_find_is_missing);
    tcase_add_loop_test(tests, base64_may_be_broken_into_lines, 0, 6);
    tcase_add_loop_test(tests, appended_base64_may_be_too, 0, 8);
    tcase_add_test(tests, a_series_lists_steps);
    tcase_add_loop_test(tests, blocks_of_several_spacings_are_levels, 0, 2);
    tcase_add_test(tests, partitions_are_blocks);
    tcase_add_test(tests, pieces_place_an_image_whose_head_does_not);
}
