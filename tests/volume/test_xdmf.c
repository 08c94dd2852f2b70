/* XDMF: the files that it may pull in, and what its writers leave open. */
#include "tests/support/inputs.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define XI "xmlns:xi='http://www.w3.org/2001/XInclude'"
#define TOPOLOGY "<Topology Type='3DCoRectMesh' Dimensions='3 4 5'/>"
#define SHAPED(origin, spacing)                                                                 \
    TOPOLOGY "<Geometry Type='ORIGIN_DXDYDZ'><DataItem>" origin "</DataItem><DataItem>" spacing \
             "</DataItem></Geometry>"
#define UNIT SHAPED("0 0 0", "1 1 1")
#define FIELD(content) "<Attribute Name='f'><DataItem Format='HDF'>" content "</DataItem></Attribute>"
#define GRID(content) "<Grid>" content "</Grid>"

static const int SIZE[3] = {5, 4, 3};

static void write_data(const char *path, const double origin[3], const double step[3]) {
    const hid_t file = create_file(path);
    put_formula(file, "/f", tilt, "zyx", SIZE, origin, step);
    H5Fclose(file);
}

static void write_xdmf(const char *doctype, const char *grids) {
    write_text_file("main.xmf",
                    text("<!DOCTYPE Xdmf %s><Xdmf " XI "><Domain>%s</Domain></Xdmf>", doctype, grids));
}

static void expect_tilt(const iw_field_options *options) {
    expect_formula(open_field("main.xmf", options), SIZE, tilt, false, 1e-9);
}

/* Each would bring the word PRIVATE into a message, if it were followed. */
static const char *const PULLS[][3] = {
    {"[<!ENTITY e SYSTEM 'note.txt'>]", GRID(UNIT FIELD("&e;:/f")), "external entity"},
    {"[<!ENTITY e PUBLIC 'id' 'note.txt'>]", GRID(UNIT FIELD("&e;:/f")), "external entity"},
    {"[<!ENTITY % p SYSTEM 'note.dtd'>%p;]", GRID(UNIT FIELD("&e;:/f")), "external entity"},
    {"[<!ENTITY % p \"<!ENTITY e SYSTEM 'note.txt'>\">%p;]", GRID(UNIT FIELD("&e;:/f")), "external entity"},
    {"SYSTEM 'note.dtd'", GRID(UNIT FIELD("gone&e;:/f")), "gone"},
    {"", GRID(UNIT FIELD("<xi:include href='note.txt' parse='text'/>:/f")), "text"},
    {"", GRID(UNIT FIELD("<xi:include href='note.xml'/>:/f")), "XDMF's elements"},
    {"", GRID(UNIT FIELD("<xi:include href='note.xml' xpointer='xpointer(//text())'/>:/f")),
     "XDMF's elements"},
    {"", "<xi:include href='broken.xml'/>", "damaged"},
    {"", "<xi:include href='with_entity.xml'/>", "external entity"},
    {"", "<xi:include href='with_dtd.xml'/>", "gone"},
    {"", "<xi:include href='with_text.xml'/>", "text"},
    {"", "<xi:include href='file:///note.xml'/>", "URL"},
    {"", "<xi:include href='.'/>", "lacks a part"},
    {"", "<xi:include href='main.xmf'/>", "contain themselves"},
    {"", "<xi:include href='back.xml'/>", "contain themselves"},
    {"", GRID("<xi:include xpointer='xpointer(//Grid)'/><xi:include xpointer='xpointer(//Grid)'/>"),
     "contain themselves"}};

START_TEST(no_other_file_is_pulled_in) {
    write_text_file("note.txt", "PRIVATE");
    write_text_file("note.dtd", "<!ENTITY e 'PRIVATE'>");
    write_text_file("note.xml", "<note>PRIVATE</note>");
    write_text_file("broken.xml", "<PRIVATE></other>");
    write_text_file("with_entity.xml",
                    "<!DOCTYPE Grid [<!ENTITY e SYSTEM 'note.txt'>]>" GRID(UNIT FIELD("&e;:/f")));
    write_text_file("with_dtd.xml", "<!DOCTYPE Grid SYSTEM 'note.dtd'>" GRID(UNIT FIELD("gone&e;:/f")));
    write_text_file("with_text.xml",
                    "<Grid " XI ">" UNIT FIELD("<xi:include href='note.txt' parse='text'/>:/f") "</Grid>");
    write_text_file("back.xml", "<Grid " XI "><xi:include href='main.xmf'/></Grid>");
    write_xdmf(PULLS[_i][0], PULLS[_i][1]);
    iw_field *field = NULL;
    iw_error err;
    ck_assert_int_eq(iw_field_open("main.xmf", NULL, &field, NULL, &err), IW_ERR_INPUT);
    ck_assert_msg(strstr(err.message, PULLS[_i][2]) && !strstr(err.message, "PRIVATE"), "%s", err.message);
}
END_TEST

START_TEST(includes_cannot_multiply_without_end) {
    char grids[4000] = "<Grid/>";
    for (int n = 0; n < 3 * 16; n++)
        (void)snprintf(grids + strlen(grids), sizeof grids - strlen(grids),
                       "%s<xi:include xpointer='element(/1/1/%d)'/>%s", n % 3 ? "" : "<Grid>", 1 + n / 3,
                       n % 3 < 2 ? "" : "</Grid>");
    write_xdmf("", grids);
    expect_refusal("main.xmf", NULL, STRINGS("multiply"));
}
END_TEST

static const char *const INCLUDES[] = {
    "<xi:include href='my%20parts/step.xmf' xpointer='xpointer(/Xdmf/Domain/Grid)'/>",
    "<xi:include href='my parts/step.xmf' xpointer='element(/1/1/1)' parse='xml'/>",
    "<xi:include href='my parts/step.xmf' xpointer='xpointer(/Xdmf/Domain/node())'/>",
    "<xi:include href='none.xmf'><xi:fallback> <xi:include href='my parts/step.xmf' "
    "xpointer='xpointer(//Grid)'/></xi:fallback></xi:include>",
    "<Grid Name='mesh'>" UNIT "</Grid>" GRID(
        "<xi:include xpointer=\"xpointer(//Grid[@Name='mesh']/*[self::Topology or self::Geometry])\"/>" FIELD(
            "&folder;/a.h5:/f"))};

START_TEST(parts_and_internal_entities_work) {
    ck_assert_int_eq(mkdir("my parts", 0777), 0);
    write_data("my parts/a.h5", NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    write_data("a.h5", NUMBERS(9, 9, 9), NUMBERS(1, 1, 1));
    write_text_file("my parts/step.xmf", "<Xdmf " XI "><Domain> <!-- a step -->" GRID(
                                             UNIT "<xi:include href='f.xml'/>") "</Domain></Xdmf>");
    write_text_file("my parts/f.xml", "<!DOCTYPE Attribute [<!ENTITY data 'a.h5'>]>" FIELD("&data;:/f"));
    write_xdmf("SYSTEM 'Xdmf.dtd' [<!ENTITY folder 'my parts'>]", INCLUDES[_i]);
    iw_field *field = open_field("main.xmf", NULL);
    ck_assert_uint_eq(iw_field_describe(field)->file_count, _i == 4 ? 2 : 4);
    expect_formula(field, SIZE, tilt, false, 1e-9);
}
END_TEST

/* With _i they run x, y, z. */
START_TEST(triples_run_z_y_x_unless_something_shows_otherwise) {
    write_data("a.h5", NUMBERS(10, 20, 30), NUMBERS(1, 2, 3));
    write_xdmf("", _i ? GRID(SHAPED("10 20 30", "1 2 3") FIELD("a.h5:/f"))
                      : GRID(SHAPED("30 20 10", "3 2 1") FIELD("a.h5:/f")));
    if (!_i) expect_tilt(NULL);
    expect_tilt(OPTIONS(.xdmf_order = _i ? IW_TRIPLES_XYZ : IW_TRIPLES_ZYX));
    expect_tilt(
        OPTIONS(.has_origin = true, .origin = {10, 20, 30}, .has_spacing = true, .spacing = {1, 2, 3}));
    for (int by_lists = 0; by_lists < 2; by_lists++) {
        write_data("a.h5", NUMBERS(10, 20, 30), NUMBERS(1, 2, 3));
        const hid_t file = H5Fopen("a.h5", H5F_ACC_RDWR, H5P_DEFAULT);
        if (by_lists) {
            put_doubles(file, "x", SHAPE(5), NUMBERS(10, 11, 12, 13, 14));
            put_doubles(file, "z", SHAPE(3), NUMBERS(30, 33, 36));
        } else {
            put_number(file, "/", "dx", 1);
            put_number(file, "/", "dz", 3);
        }
        H5Fclose(file);
        expect_tilt(NULL);
    }
}
END_TEST

START_TEST(blocks_show_that_x_is_first) {
    write_data("a.h5", NUMBERS(0, 0, 0), NUMBERS(1, 2, 3));
    write_data("b.h5", NUMBERS(4, 0, 0), NUMBERS(1, 2, 3));
    write_xdmf("", GRID(SHAPED("0 0 0", "1 2 3") FIELD("a.h5:/f"))
                       GRID(SHAPED("4 0 0", "1 2 3") FIELD("b.h5:/f")));
    expect_formula(open_field("main.xmf", NULL), (int[]){9, 4, 3}, tilt, false, 1e-9);
}
END_TEST

static const char *const UNUSED[][2] = {
    {GRID(UNIT "<Attribute Name='f' Center='Face'><DataItem Format='HDF'>a.h5:/f</DataItem></Attribute>"),
     "--centering"},
    {GRID(UNIT "<Attribute Name='f'><DataItem ItemType='Function' Function='10*$0' Format='HDF'><DataItem "
               "Format='HDF'>a.h5:/f</DataItem></DataItem></Attribute>"),
     "no HDF5 dataset"},
    {GRID(TOPOLOGY "<Geometry Origin='1 0 0' Type='ORIGIN_DXDYDZ'><DataItem>0 0 0</DataItem><DataItem>1 1 "
                   "1</DataItem></Geometry>" FIELD("a.h5:/f")),
     "--origin"},
    {GRID(UNIT FIELD("a.h5:/f")) GRID(UNIT FIELD("a.h5:/f")), "Temporal"}};

START_TEST(what_would_be_left_unused_is_refused) {
    write_data("a.h5", NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    write_xdmf("", UNUSED[_i][0]);
    expect_refusal("main.xmf", NULL, STRINGS(UNUSED[_i][1]));
}
END_TEST

#define TIME(path) "<Time><DataItem Format='HDF'>times.h5:" path "</DataItem></Time>"
#define STEP(time) GRID(time UNIT FIELD("a.h5:/f"))
#define SERIES(content) "<Grid CollectionType='Temporal'>" content "</Grid>"

static const char *const TIMED[][2] = {
    {STEP(TIME("/one")), "no dataset /one"},
    {SERIES(TIME("/two") STEP("") STEP("")), "no dataset /two"},
    {SERIES(STEP("<Time Value='1'/>") STEP(TIME("/one"))), "no dataset /one"}};

START_TEST(times_that_cannot_be_read_are_refused_by_name) {
    write_data("a.h5", NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    write_xdmf("", TIMED[_i][0]);
    const iw_field_options last = {.pick = IW_PICK_INDEX, .number = _i > 0};
    expect_refusal("main.xmf", &last, STRINGS("Time", "times.h5"));
    H5Fclose(create_file("times.h5"));
    expect_refusal("main.xmf", &last, STRINGS("Time", "times.h5", TIMED[_i][1]));
    const hid_t file = create_file("times.h5");
    put_doubles(file, "one", SHAPE(1), NUMBERS(2.5));
    put_doubles(file, "two", SHAPE(2), NUMBERS(1, 2.5));
    H5Fclose(file);
    iw_field *field = open_field("main.xmf", &last);
    ck_assert_double_eq(iw_field_describe(field)->step.time, 2.5);
    iw_field_close(&field);
}
END_TEST

START_TEST(blanked_points_are_missing) {
    write_data("a.h5", NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    const hid_t file = create_file("ghosts.h5");
    put_doubles(file, "g", SHAPE(3, 4, 5), (double[60]){[7] = 2, [8] = 1});
    H5Fclose(file);
    write_xdmf("", GRID(UNIT FIELD("a.h5:/f") "<Attribute Name='vtkGhostType'><DataItem "
                                              "Format='HDF'>ghosts.h5:/g</DataItem></Attribute>"));
    iw_listings *listings = _i ? iw_listings_new() : NULL; /* as for the steps of a series */
    iw_field *field = open_field("main.xmf", OPTIONS(.dataset = "f", .listings = listings));
    double *read = read_in_bricks(field, 2);
    for (int n = 0; n < 60; n++) ck_assert_int_eq(isnan(read[n]) != 0, n == 7);
    free(read);
    iw_field_close(&field);
    iw_listings_free(&listings);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, no_other_file_is_pulled_in, 0, sizeof PULLS / sizeof *PULLS);
    tcase_add_loop_test(tests, parts_and_internal_entities_work, 0, sizeof INCLUDES / sizeof *INCLUDES);
    tcase_add_loop_test(tests, triples_run_z_y_x_unless_something_shows_otherwise, 0, 2);
    tcase_add_test(tests, includes_cannot_multiply_without_end);
    tcase_add_test(tests, blocks_show_that_x_is_first);
    tcase_add_loop_test(tests, what_would_be_left_unused_is_refused, 0, sizeof UNUSED / sizeof *UNUSED);
    tcase_add_loop_test(tests, times_that_cannot_be_read_are_refused_by_name, 0,
                        sizeof TIMED / sizeof *TIMED);
    tcase_add_loop_test(tests, blanked_points_are_missing, 0, 2);
}
