/* Reading and writing arrays of any rank and type. */
#include "tests/support/arrays.h"

#include "core/alloc.h"
#include "volume/array/handle.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

START_TEST(every_bit_survives_a_file_and_a_bare_array) {
    uint64_t seed = 1;
    for (int round = 0; round < 8 * TYPE_COUNT; round++) {
        const iw_array_info info = random_shape(&seed, TYPES[round % TYPE_COUNT], 2000);
        void *numbers = random_bits(&seed, &info);
        save_array("a.h5", &info, numbers);
        expect_array(open_array("a.h5", NULL), &info, numbers);

        FILE *file = fopen("a.raw", "wb");
        ck_assert(fwrite(numbers, info.type.size, iw_array_count(info.samples), file) > 0 &&
                  fclose(file) == 0);
        iw_raw_shape shape = {.rank = info.rank};
        for (int d = 0; d < info.rank; d++) shape.size[d] = info.samples[info.rank - 1 - d];
        const char *type = text("%c%d%s", info.type.kind, 8 * info.type.size,
                                __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "be" : "le");
        iw_array *array = NULL;
        ck_assert_int_eq(iw_array_open("a.raw", OPTIONS(.raw = type), &shape, &array, NULL), IW_OK);
        expect_array(array, &info, numbers);
        iw_free(numbers);
    }
}
END_TEST

START_TEST(half_floats_convert_both_ways) {
    const iw_number_type half = {'f', 2};
    for (uint32_t bits = 0; bits < 65536; bits++) {
        uint16_t number = (uint16_t)bits, again = 0;
        double value = 0;
        iw_numbers_to_doubles(half, &number, 1, &value);
        iw_numbers_from_doubles(half, &value, 1, &again);
        if (!isnan(value) && again != number) ck_abort_msg("%x comes back as %x", number, again);
    }
    uint16_t numbers[4];
    iw_numbers_from_doubles(half, NUMBERS(1, 2049, 2051, -65504), 4, numbers);
    ck_assert_mem_eq(numbers, ((const uint16_t[]){0x3c00, 0x6800, 0x6802, 0xfbff}), sizeof numbers);
}
END_TEST

START_TEST(a_height_field_has_its_spacing_and_its_missing_values) {
    const hid_t file = create_file("a.h5");
    put_dataset(file, "/height", H5T_STD_I16BE, SHAPE(2, 3), H5P_DEFAULT, NUMBERS(1, 2, 3, 4, -99, 6));
    put_attribute(file, "/height", "spacing", H5T_NATIVE_DOUBLE, 2, NUMBERS(30, 30));
    put_number(file, "/height", "_FillValue", -99);
    put_number(file, "/height", "scale_factor", 0.5);
    put_doubles(file, "/y", SHAPE(2), NUMBERS(10, 14));
    H5Fclose(file);
    iw_array *array = open_array("a.h5", NULL);
    double world[3], values[2];
    iw_geometry_place(&iw_array_describe(array)->geometry, NUMBERS(2, 1, 0), world);
    ck_assert(world[0] == 60 && world[1] == 14);
    ck_assert_int_eq(iw_array_read_values(array, &(iw_array_box){{1, 1}, {2, 1, 1, 1}}, values, NULL), IW_OK);
    ck_assert(isnan(values[0]) && values[1] == 3);
    ck_assert_int_eq(iw_array_read_values(array, &(iw_array_box){{2, 1}, {2, 1, 1, 1}}, values, NULL),
                     IW_ERR_USAGE);
    iw_array_close(&array);
}
END_TEST

START_TEST(a_written_series_is_a_field_with_its_geometry) {
    iw_array_info info = iw_array_info_plain(4, (const int64_t[]){3, 2, 2, 2}, IW_DOUBLE);
    info.geometry.ticks[0] = (double[]){1, 2, 4};
    info.geometry.basis[1][1] = 0.25;
    info.geometry.origin[2] = -7;
    info.geometry.coordinates = IW_CYLINDRICAL;
    info.steps = (int64_t[]){10, 20};
    info.times = (double[]){0.5, 1.5};
    save_array("a.h5", &info, (const double[24]){0});
    iw_field *field = open_field("a.h5", OPTIONS(.pick = IW_PICK_STEP, .number = 20));
    const iw_field_info *found = iw_field_describe(field);
    double own[3];
    iw_geometry_locate(&found->geometry, NUMBERS(2, 1, 1), own);
    ck_assert(own[0] == 4 && own[1] == 0.25 && own[2] == -6 && found->step.time == 1.5);
    ck_assert_int_eq(found->geometry.coordinates, IW_CYLINDRICAL);
    iw_field_close(&field);
}
END_TEST

START_TEST(several_arrays_are_named) {
    const hid_t file = create_file("a.h5");
    put_doubles(file, "/a", SHAPE(1, 2), NUMBERS(1, 2));
    put_doubles(file, "/group/b", SHAPE(1, 2), NUMBERS(3, 4));
    H5Fclose(file);
    iw_array *array = NULL;
    iw_error err;
    ck_assert_int_eq(iw_array_open("a.h5", NULL, NULL, &array, &err), IW_ERR_INPUT);
    ck_assert(strstr(err.message, "a.h5") && strstr(err.message, "/a, /group/b"));
    const iw_array_info info = iw_array_info_plain(2, (const int64_t[]){2, 1}, IW_DOUBLE);
    expect_array(open_array("a.h5", OPTIONS(.dataset = "b")), &info, NUMBERS(3, 4));
}
END_TEST

/* In boxes of up to 16 samples a side. Returns how many chunks were inflated. */
static size_t expect_counting(iw_array *array, const int64_t stride[IW_ARRAY_AXES]) {
    const iw_array_info *info = iw_array_describe(array);
    static double values[1 << 16];
    int64_t along[IW_ARRAY_AXES];
    for (int axis = 0; axis < IW_ARRAY_AXES; axis++) along[axis] = (info->samples[axis] + 15) / 16;
    for (int64_t n = 0; n < (int64_t)iw_array_count(along); n++) {
        iw_array_box box;
        for (int64_t axis = 0, rest = n; axis < IW_ARRAY_AXES; rest /= along[axis++]) {
            box.low[axis] = rest % along[axis] * 16;
            box.size[axis] = iw_min(16, info->samples[axis] - box.low[axis]);
        }
        ck_assert_int_eq(iw_array_read_values(array, &box, values, NULL), IW_OK);
        for (int64_t i = 0; i < (int64_t)iw_array_count(box.size); i++) {
            int64_t place = 0;
            for (int64_t axis = 0, rest = i; axis < IW_ARRAY_AXES; rest /= box.size[axis++])
                place += (box.low[axis] + rest % box.size[axis]) * stride[axis];
            if (values[i] != (double)place) ck_abort_msg("%g stands for %lld", values[i], (long long)place);
        }
    }
    const size_t loads = array->field->in.budget.loads;
    iw_array_close(&array);
    return loads;
}

START_TEST(large_chunks_are_inflated_once) {
    static double counting[3 * 20 * 40 * 50];
    for (int i = 0; i < 3 * 20 * 40 * 50; i++) counting[i] = i;
    const hid_t file = create_file("a.h5");
    put_dataset(file, "/steps", H5T_IEEE_F32BE, SHAPE(3, 20, 40, 50), deflated(SHAPE(2, 18, 40, 27)),
                counting);
    put_dataset(file, "/plane", H5T_IEEE_F64LE, SHAPE(300, 400), deflated(SHAPE(200, 400)), counting);
    put_dataset(file, "/wide", H5T_STD_I64LE, SHAPE(60, 40, 50), deflated(SHAPE(25, 40, 50)), counting);
    H5Fclose(file);
    const int64_t of_steps[] = {1, 50, 2000, 40000};
    ck_assert_uint_eq(expect_counting(open_array("a.h5", OPTIONS(.dataset = "steps")), of_steps), 8);
    ck_assert_uint_eq(
        expect_counting(open_array("a.h5", OPTIONS(.dataset = "plane")), (int64_t[]){1, 400, 0, 0}), 2);
    ck_assert_uint_eq(expect_counting(open_array("a.h5", OPTIONS(.dataset = "wide", .axes = "xyz")),
                                      (int64_t[]){2000, 50, 1, 0}),
                      3);
    ck_assert_uint_gt(
        expect_counting(open_array("a.h5", OPTIONS(.dataset = "steps", .cache_bytes = 1)), of_steps), 8);
}
END_TEST

START_TEST(numbers_that_a_double_would_round_are_refused) {
    const hid_t file = create_file("a.h5"), wide = H5Tcopy(H5T_STD_I64LE);
    H5Tset_size(wide, 16);
    H5Tset_precision(wide, 128);
    put_dataset(file, "/line", wide, SHAPE(8), H5P_DEFAULT, (const double[8]){0});
    put_dataset(file, "/cube", H5T_NATIVE_LDOUBLE, SHAPE(2, 2, 2), H5P_DEFAULT, (const double[8]){0});
    H5Tclose(wide);
    H5Fclose(file);
    iw_array *array = NULL;
    iw_error err;
    ck_assert_int_eq(iw_array_open("a.h5", OPTIONS(.dataset = _i ? "cube" : "line"), NULL, &array, &err),
                     IW_ERR_INPUT);
    ck_assert(strstr(err.message, "more digits than a double"));
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, every_bit_survives_a_file_and_a_bare_array);
    tcase_add_test(tests, half_floats_convert_both_ways);
    tcase_add_test(tests, a_height_field_has_its_spacing_and_its_missing_values);
    tcase_add_test(tests, a_written_series_is_a_field_with_its_geometry);
    tcase_add_test(tests, several_arrays_are_named);
    tcase_add_test(tests, large_chunks_are_inflated_once);
    tcase_add_loop_test(tests, numbers_that_a_double_would_round_are_refused, 0,
                        1 + (sizeof(long double) > sizeof(double)));
}
