/* NumPy's arrays, XDMF's binary ones, and the files that are only named. */
#include "tests/support/other_formats.h"
#include "volume/array/array.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const int SIZE[3] = {5, 4, 2};

START_TEST(numpy_has_many_types_and_two_orders) {
    const char *const types[] = {"|u1",
                                 "<i2",
                                 ">u2",
                                 ">i4",
                                 "<u8",
                                 ">i8",
                                 "<f2",
                                 ">f2",
                                 "<f4",
                                 ">f8",
                                 text("=f%zu", sizeof(long double))};
    for (int order = 0; order < 2; order++) {
        write_npy("a b.npy", 1 + _i % 3, types[_i], order, SHAPE(2, 4, 5));
        expect_formula(open_field("a b.npy", NULL), SIZE, tilt, false, 0);
    }
}
END_TEST

static double second_tilt(double x, double y, double z) {
    return 1000 + tilt(x, y, z);
}

static double turned_tilt(double x, double y, double z) {
    return tilt(z, y, x);
}

START_TEST(numpy_has_steps_and_components) {
    write_npy("a.npy", 1, _i / 2 ? "<f2" : "<f4", _i % 2, SHAPE(3, 2, 4, 5));
    expect_refusal("a.npy", NULL, STRINGS("rank 4", "--axes"));
    expect_formula(open_field("a.npy", OPTIONS(.axes = "tzyx", .pick = IW_PICK_INDEX, .number = 1)), SIZE,
                   second_tilt, false, 0);
    expect_formula(open_field("a.npy", OPTIONS(.axes = "cxyz", .dataset = "field[0]")), (int[]){2, 4, 5},
                   turned_tilt, false, 0);
    write_npy("a.npy", 1, "<f4", _i % 2, SHAPE(1, 2, 4, 5));
    expect_formula(open_field("a.npy", NULL), SIZE, tilt, false, 0);
}
END_TEST

START_TEST(numpy_is_packed_in_its_own_type_and_rank) {
    const int rank = 1 + _i / 2;
    const hsize_t *shape = &SHAPE(3, 2, 4, 5)[4 - rank];
    write_npy("a.npy", 1, ">i8", _i % 2, shape);
    iw_array *array = NULL;
    iw_error err;
    ck_assert_msg(iw_array_open("a.npy", NULL, NULL, &array, &err) == IW_OK, "%s", err.message);
    const iw_array_info *info = iw_array_describe(array);
    ck_assert(info->rank == rank && info->type.kind == 'i' && info->type.size == 8);
    iw_array_box box = {0};
    memcpy(box.size, info->samples, sizeof box.size);
    int64_t numbers[120];
    ck_assert_int_eq(iw_array_read(array, &box, numbers, &err), IW_OK);
    for (size_t n = 0; n < iw_array_count(box.size); n++)
        ck_assert_int_eq(numbers[n], (int64_t)(n % 5 + n / 5 % 4 * 10 + n / 20 % 2 * 100 + n / 40 * 1000));
    iw_array_close(&array);
}
END_TEST

START_TEST(numpy_files_must_be_one_whole_array_of_reals) {
    write_npy("a.npy", 1 + _i, "<f4", false, SHAPE(2, 4, 5));
    expect_cuts_refused("a.npy", NULL, "a.npy", 1, 0);
    ck_assert_int_eq(shell("cat a.npy a.npy > two.npy").status, 0);
    expect_refusal("two.npy", NULL, STRINGS("several", "--ignore-trailing"));
    expect_formula(open_field("two.npy", OPTIONS(.ignore_trailing = true)), SIZE, tilt, false, 0);
    replace_in_file("a.npy", "<f4", "<c8");
    expect_refusal("a.npy", NULL, STRINGS("complex"));
    replace_in_file("a.npy", "'<c8'", "[('f4");
    expect_refusal("a.npy", NULL, STRINGS("records"));
    write_npy("a.npy", 1, "<f4", false, SHAPE(4, 5));
    expect_refusal("a.npy", NULL, STRINGS("2-D"));
}
END_TEST

static void write_samples(const char *path, const char *type, bool big_endian, size_t before, double added) {
    iw_bytes out = {0};
    double *values = tabulate(tilt, "zyx", SIZE, NUMBERS(0, 0, 0), NUMBERS(1, 2, 3));
    for (int i = 0; i < 40; i++) values[i] += added;
    append_text(&out, "%*s", (int)before, "");
    append_numbers(&out, type, big_endian, values, 40);
    save_bytes(path, &out);
    free(values);
}

#define TOPOLOGY "<Topology TopologyType='3DCoRectMesh' Dimensions=' 2 4 5 '/>"
#define EVEN "<Geometry Type='ORIGIN_DXDYDZ'><DataItem>0 0 0</DataItem><DataItem>3 2 1</DataItem></Geometry>"
#define BINARY(attributes, file) "<DataItem Format='Binary' " attributes ">\n  " file "\n</DataItem>"

static void write_xdmf(const char *geometry, const char *item) {
    iw_bytes out = {0};
    append_text(&out,
                "<Xdmf><Domain><Grid>" TOPOLOGY "%s<Attribute Name='u'>%s</Attribute></Grid></Domain></Xdmf>",
                geometry, item);
    save_bytes("a.xdmf", &out);
}

START_TEST(xdmf_names_binary_files) {
    static const struct {
        const char *type, *item;
        bool big_endian;
        size_t before;
    } kinds[] = {
        {"f8",
         BINARY("DataType='Float' Precision='8' Endian='little' Seek='0' Dimensions='2 4 5'", "./u 1.bin"),
         false, 0},
        {"f4", BINARY("Endian='Big' Seek='5' Dimensions='40'", "/moved/u 1.bin"), true, 5},
        {"i2", BINARY("NumberType='Int' Precision='2' Endian='Little' Dimensions='1 2 4 5'", "u 1.bin"),
         false, 0},
        {"u4",
         "<DataItem ItemType='HyperSlab'><DataItem>1 0 0 0 1 1 1 1 1 2 4 5</DataItem>" BINARY(
             "NumberType='UInt' Endian='Big' Dimensions='2 2 4 5'", "u 1.bin") "</DataItem>",
         true, 160}};
    write_samples("u 1.bin", kinds[_i].type, kinds[_i].big_endian, kinds[_i].before, 0);
    write_xdmf(EVEN, kinds[_i].item);
    expect_formula(open_field("a.xdmf", NULL), SIZE, tilt, false, 0);
    expect_cuts_refused("a.xdmf", NULL, "u 1.bin", 13, 0);
}
END_TEST

static double stretched_tilt(double x, double y, double z) {
    return tilt(x, 2 * (sqrt(1 + 4 * y) - 1), z); /* sample j lies at j (j + 2) / 4 */
}

/* As Xcompact3d's list-directed output comes from several compilers. */
START_TEST(xdmf_has_numbers_as_fortran_writes_them) {
    write_samples("ux-001.bin", "f8", false, 0, 0);
    const char *geometry =
        STRINGS("ORIGIN_DXDYDZ'><DataItem> 3*0.</DataItem><DataItem> 3.,  0.2D+01, 1.</DataItem>",
                "ORIGIN_DXDYDZ'><DataItem>0.0-0.0-0.0</DataItem><DataItem>.3E+001 2 0.1D+01</DataItem>",
                "VXVYVZ'><DataItem>0.,1., 2. ,3.,4.</DataItem><DataItem>0.0E+000 7.5E-001\n 2.0 "
                "3.75</DataItem><DataItem>0 3</DataItem>")[_i];
    write_text_file(
        "snapshot-001.xdmf",
        text("<?xml version='1.0' ?>\n <!DOCTYPE Xdmf SYSTEM 'Xdmf.dtd' []>\n <Xdmf><Domain><Topology "
             "TopologyType='3DRectMesh' Dimensions=' 2,   4,   5 '/><Geometry Type='%s</Geometry><Grid "
             "Name='001   '><Topology Reference='/Xdmf/Domain/Topology[1]'/>"
             "<Geometry Reference='/Xdmf/Domain/Geometry[1]'/><Attribute Name='ux' Center='Node'>" BINARY(
                 "DataType='Float' Precision='8' Endian='little' Seek='0' Dimensions='2 4 5'",
                 "\n ././ux-001.bin \n") "</Attribute></Grid></Domain></Xdmf>",
             geometry));
    expect_formula(open_field("snapshot-001.xdmf", NULL), SIZE, _i == 2 ? stretched_tilt : tilt, false, 1e-5);
}
END_TEST

START_TEST(xdmf_has_binary_coordinates_and_series) {
    iw_bytes axes = {0};
    append_numbers(&axes, "f4", false, NUMBERS(0, 1, 2, 3, 4, 0, 2, 4, 6, 0, 3), 11);
    save_bytes("axes.bin", &axes);
    write_samples("u0.bin", "f4", false, 0, 0);
    write_samples("u1.bin", "f4", false, 0, 1000);
#define STEP(file)                                                       \
    "<Grid><Topology Reference='/Xdmf/Domain/Topology[1]'/><Geometry "   \
    "Reference='/Xdmf/Domain/Geometry[1]'/><Attribute Name='u'>" BINARY( \
        "Endian='Little' Dimensions='2 4 5'", file) "</Attribute></Grid>"
    write_text_file(
        "a.xdmf",
        "<Xdmf><Domain><Topology Type='3DRectMesh' Dimensions='2 4 5'/><Geometry Type='VXVYVZ'>" BINARY(
            "Endian='Little' Dimensions='5'", "axes.bin")
            BINARY("Endian='Little' Seek='20' Dimensions='4'", "axes.bin")
                BINARY("Endian='Little' Seek='36' Dimensions='2'",
                       "axes.bin") "</Geometry><Grid GridType='Collection' CollectionType='Temporal'><Time "
                                   "TimeType='HyperSlab'><DataItem>0 0.5 2</DataItem></Time>" STEP("u0.bin")
                                       STEP("u1.bin") "</Grid></Domain></Xdmf>");
    expect_formula(open_field("a.xdmf", OPTIONS(.pick = IW_PICK_TIME, .time = 0.5)), SIZE, second_tilt, false,
                   0);
}
END_TEST

START_TEST(xdmf_must_describe_its_binary_files) {
    write_samples("u.bin", "f8", false, 0, 0);
    write_xdmf(EVEN, BINARY("Dimensions='2 4 5'", "u.bin"));
    expect_refusal("a.xdmf", NULL, STRINGS("u.bin", "Precision", "--ignore-trailing"));
    write_xdmf(EVEN, BINARY("Precision='8' Endian='middle' Dimensions='2 4 5'", "u.bin"));
    expect_refusal("a.xdmf", NULL, STRINGS("Endian"));
    write_xdmf(EVEN, BINARY("Compression='Zlib' Dimensions='2 4 5'", "u.bin"));
    expect_refusal("a.xdmf", NULL, STRINGS("compressed"));
    write_xdmf(EVEN, BINARY("Dimensions='2 4 5'", "."));
    expect_refusal("a.xdmf", NULL, STRINGS("not a regular file"));
}
END_TEST

START_TEST(foreign_files_are_named) {
    static const struct {
        const char *path, *magic;
        int offset;
        const char *what, *way_on;
    } files[] = {{"a.h5.gz", "\x1f\x8b\x08", 0, "gzip", "gunzip"},
                 {"a.nii.gz", "\x1f\x8b\x08", 0, "NIfTI", "nibabel"},
                 {"a.npz", "PK\3\4", 0, "zip", ".npy"},
                 {"a", "n+1", 344, "NIfTI", "numpy.save"},
                 {"a", "SIMPLE  =", 0, "FITS", "astropy"},
                 {"a", "II*", 0, "TIFF", "tifffile"},
                 {"a", "GRIB", 0, "GRIB", "grib_to_netcdf"},
                 {"a", "!<<PDB:II>>!", 0, "Silo", "GetVarInfo"}};
    for (size_t i = 0; i < sizeof files / sizeof *files; i++) {
        iw_bytes out = {0};
        append_text(&out, "%*s%s%c", files[i].offset, "", files[i].magic, 0);
        save_bytes(files[i].path, &out);
        expect_refusal(files[i].path, NULL, STRINGS(files[i].what, files[i].way_on));
    }
    ck_assert_int_eq(mkdir("store", 0777), 0);
    expect_refusal("store", NULL, STRINGS("folder", "glob"));
    write_text_file("store/.zarray", "{}");
    expect_refusal("store", OPTIONS(.dataset = "u"), STRINGS("Zarr", "numpy.save"));
}
END_TEST

/* HDF5 would take the first for a file with a user block, and CGNS for arrays without a place. */
START_TEST(hdf5_in_disguise_is_named) {
    write_cube("a.h5", tilt, 3);
    ck_assert_int_eq(shell("cp a.h5 b.h5 && tar cf steps.tar a.h5 b.h5").status, 0);
    expect_refusal("steps.tar", NULL, STRINGS("tar xf"));
    const hid_t file = H5Fopen("a.h5", H5F_ACC_RDWR, H5P_DEFAULT);
    put_group(file, "/CGNSLibraryVersion");
    H5Fclose(file);
    expect_refusal("a.h5", OPTIONS(.dataset = "/f"), STRINGS("CGNS", "--spacing"));
    expect_formula(open_field("a.h5", OPTIONS(.dataset = "/f", .has_spacing = true, .spacing = {1, 1, 1})),
                   (int[]){3, 3, 3}, tilt, false, 0);
}
END_TEST

START_TEST(xdmf_files_with_other_bytes_than_described_are_refused) {
    double *values = tabulate(tilt, "zyx", SIZE, NUMBERS(0, 0, 0), NUMBERS(1, 2, 3));
    iw_bytes out = {0};
    append_numbers(&out, "i4", _i, NUMBERS(320), 1);
    append_numbers(&out, "f8", false, values, 40);
    append_numbers(&out, "i4", _i, NUMBERS(320), 1);
    save_bytes("u.bin", &out);
    write_xdmf(EVEN, BINARY("Precision='8' Endian='Little' Dimensions='2 4 5'", "u.bin"));
    expect_refusal("a.xdmf", NULL, STRINGS("u.bin", "Fortran record", "Seek"));
    replace_in_file("a.xdmf", "Precision", "Seek='4' Precision");
    expect_formula(open_field("a.xdmf", NULL), SIZE, tilt, false, 0);

    write_xdmf(EVEN, BINARY("Precision='8' Endian='Little' Dimensions='2 4 5'", "u.bin"));
    static const size_t footer = 1, another_array = 40, layer = 8;
    for (const size_t *more = (const size_t[]){footer, another_array, layer};; more++) {
        append_numbers(&out, "f8", false, values, 40);
        append_numbers(&out, "f8", false, values, *more);
        save_bytes("u.bin", &out);
        if (*more == layer) break;
        expect_formula(open_field("a.xdmf", NULL), SIZE, tilt, false, 0);
    }
    expect_refusal("a.xdmf", NULL, STRINGS("u.bin", "Dimensions", "--ignore-trailing"));
    expect_formula(open_field("a.xdmf", OPTIONS(.ignore_trailing = true)), SIZE, tilt, false, 0);
    free(values);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, numpy_has_many_types_and_two_orders, 0, 11);
    tcase_add_loop_test(tests, numpy_has_steps_and_components, 0, 4);
    tcase_add_loop_test(tests, numpy_is_packed_in_its_own_type_and_rank, 0, 8);
    tcase_add_loop_test(tests, numpy_files_must_be_one_whole_array_of_reals, 0, 2);
    tcase_add_loop_test(tests, xdmf_names_binary_files, 0, 4);
    tcase_add_loop_test(tests, xdmf_has_numbers_as_fortran_writes_them, 0, 3);
    tcase_add_test(tests, xdmf_has_binary_coordinates_and_series);
    tcase_add_test(tests, xdmf_must_describe_its_binary_files);
    tcase_add_test(tests, foreign_files_are_named);
    tcase_add_test(tests, hdf5_in_disguise_is_named);
    tcase_add_loop_test(tests, xdmf_files_with_other_bytes_than_described_are_refused, 0, 2);
}
