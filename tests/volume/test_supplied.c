#include "tests/support/inputs.h"
#include "volume/supplied.h"

START_TEST(no_string_of_the_description_is_null) {
    const float samples[8] = {0};
    const iw_supply supply = {
        .kind = 'f', .size = 4, .samples = {2, 2, 2}, .data = samples, .strides = {4, 8, 16}};
    iw_field *field = NULL;
    const iw_supplies all = {1, &supply, (const char *[]){"f"}, (iw_axis_coordinates[3]){0},
                             .options = &(iw_field_options){0}};
    ck_assert_int_eq(iw_field_supplied(&all, 0, &field, NULL), IW_OK);
    const iw_field_info *info = iw_field_describe(field);
    ck_assert(info->name && info->dataset && info->layout && info->reason && info->placed && info->notice &&
              info->value_unit && info->length_unit);
    iw_field_close(&field);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, no_string_of_the_description_is_null);
}
