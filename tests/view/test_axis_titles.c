/* The names and units of an input's axes, on their way to a picture. */
#include "tests/view/pictures.h"

#include "view/picture/lettering.h"

/* Its axes have these names and units, z first. */
static void write_grid(const char *const *names, const char *const *units) {
    const hid_t file = create_file("a.nc");
    put_formula(file, "/f", tilt, "zyx", (const int[]){3, 3, 3}, NUMBERS(1, 1, 1), NUMBERS(2, 2, 2));
    for (int k = 0; k < 3; k++) {
        put_doubles(file, names[k], SHAPE(3), NUMBERS(1, 3, 5));
        put_string(file, names[k], "units", units[k]);
    }
    put_scales(file, "/f", names);
    H5Fclose(file);
}

static void expect_titles(const char *options, const char *x, const char *y, const char *z) {
    isowave("compress a.nc:f --iso 300 --basis cells --force %s -o a.isw", options);
    isowave("merge a.isw --force -o b.isw");
    const char *base = "b.isw --size 300x240 --reverse z --color z";
    ck_assert_int_eq(
        pixels_apart(base, text("%s --xlabel '%s' --ylabel '%s' --zlabel '%s'", base, x, y, z), 0), 0);
    ck_assert_int_eq(pixels_apart(base, text("%s --zlabel '%s.'", base, z), 0) > 0, iw_font_is_built_in());
}

START_TEST(each_axis_has_its_own_name_and_unit) {
    write_grid(STRINGS("lev", "lat", "lon"), STRINGS("hPa", "degrees_north", "degrees_east"));
    expect_titles("", "lon (degrees_east)", "lat (degrees_north)", "lev (hPa)");
    expect_in(isowave("info b.isw").out,
              "\n  axes       lon (degrees_east), lat (degrees_north), lev (hPa)\n");
    expect_in(isowave("info b.isw --json | tr -d ' \\t\\n'").out, "{\"name\":\"lev\",\"unit\":\"hPa\"}]");
    expect_titles("--spacing 1,1,1", "x", "y", "z");
    ck_assert_ptr_null(strstr(isowave("info b.isw").out, "axes"));
}
END_TEST

START_TEST(converted_lengths_have_their_new_unit) {
    write_grid(STRINGS("depth", "y", "x"), STRINGS("m", "km", "km"));
    expect_titles("", "x (m)", "y (m)", "depth (m)");
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, each_axis_has_its_own_name_and_unit);
    tcase_add_test(tests, converted_lengths_have_their_new_unit);
}
