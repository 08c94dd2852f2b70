/* Binary numbers in another byte order than their file says. */
#include "core/random.h"
#include "tests/support/other_formats.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SIDE = 20, COUNT = SIDE * SIDE * SIDE, FLOAT_KINDS = 14, ODD_KINDS = 8 };

static double radius_at(int n) {
    const int i = n % SIDE, j = n / SIDE % SIDE, k = n / SIDE / SIDE;
    return sqrt((i - 9.3) * (i - 9.3) + (j - 8.6) * (j - 8.6) + (k - 10.1) * (k - 10.1));
}

static double usual_field(int kind, int n) {
    const double r = radius_at(n), noise = iw_random_unit(&(uint64_t){(uint64_t)n});
    return NUMBERS(r - 6, 1e-27 * r, 1e30 * r, exp(-r * r), r < 6, r < 0.7, floor(r), floor(10 * r) / 10,
                   noise - 0.5, r < 6 ? NAN : r, noise < 0.5 ? 1e20 : r, r < 6 ? 1000 : 1.2, (float)r,
                   floor(9000 * r))[kind];
}

/* These look as little like a field as any that is right. */
static double odd_field(int kind, int n) {
    const double r = radius_at(n), noise = iw_random_unit(&(uint64_t){(uint64_t)n});
    return NUMBERS(0, 1e-24, r < 6 ? 1e-30 : 0.1, pow(10, 70 * noise - 35), 1e-41 * r,
                   ldexp(1, (int)(240 * noise) - 120), r < 6 ? 1e-40 : 1, r < 6 ? -INFINITY : 3e38)[kind];
}

static double values[COUNT];

static void append_legacy_head(iw_bytes *out, const char *version) {
    append_text(out,
                "# vtk DataFile Version %s\n\nBINARY\nDATASET STRUCTURED_POINTS\nDIMENSIONS %d %d "
                "%d\nPOINT_DATA %d\n",
                version, SIDE, SIDE, SIDE, COUNT);
}

static void append_scalars(iw_bytes *out, const char *name, const char *type, bool big) {
    append_text(out, "SCALARS %s %s\nLOOKUP_TABLE default\n", name,
                type[0] == 'f'   ? (type[1] == '4' ? "float" : "double")
                : type[1] == '2' ? "short"
                                 : "int");
    append_numbers(out, type, big, values, COUNT);
    append_text(out, "\n");
}

static void write_legacy(const char *version, const char *type, bool big) {
    iw_bytes out = {0};
    append_legacy_head(&out, version);
    append_scalars(&out, "f", type, big);
    save_bytes("a.vtk", &out);
}

static void expect_values(const char *path, const iw_field_options *options, const char *type) {
    iw_field *field = open_field(path, options);
    double *read = read_in_bricks(field, 32);
    for (int n = 0; n < COUNT; n++)
        if (read[n] != (strcmp(type, "f4") == 0 ? (float)values[n] : values[n]) && isfinite(values[n]))
            ck_abort_msg("sample %d is %g, not %g", n, read[n], values[n]);
    free(read);
    iw_field_close(&field);
}

START_TEST(floats_are_read_in_their_own_order) {
    for (int n = 0; n < COUNT; n++) values[n] = usual_field(_i, n);
    for (int way = 0; way < 4; way++) {
        const char *type = way % 2 ? "f4" : "f8";
        write_legacy("3.0", type, way / 2);
        expect_values("a.vtk", NULL, type);
    }
}
END_TEST

START_TEST(odd_floats_are_not_misjudged) {
    for (int n = 0; n < COUNT; n++) values[n] = odd_field(_i, n);
    for (const char *const *type = STRINGS("f4", "f8"); *type; type++) {
        write_legacy("3.0", *type, true);
        expect_values("a.vtk", NULL, *type);
    }
}
END_TEST

/* A front that has barely come in, one that depends on x alone, and a field that has all but died away. */
START_TEST(tails_of_denormals_are_not_swapped) {
    for (int k = 0; k < 20; k++) {
        for (int n = 0; n < COUNT; n++) {
            const double r = radius_at(n);
            values[n] = NUMBERS((1 + k) * 1e-42 * exp(-2 * r * r), 1e-24 * exp(-(3 + 0.2 * k) * (n % SIDE)),
                                (20 + 4 * k) * 0x1p-149 * exp(-r * r / 50))[_i];
        }
        iw_bytes out = {0};
        append_numbers(&out, "f4", false, values, COUNT);
        save_bytes("f.bin", &out);
        expect_values("f.bin", OPTIONS(.raw = "f32le", .raw_shape = {SIDE, SIDE, SIDE}), "f4");
    }
}
END_TEST

START_TEST(integers_are_never_guessed_at) {
    const char *type = _i % 2 ? "i2" : "i4";
    for (int n = 0; n < COUNT; n++)
        values[n] = floor(
            NUMBERS(radius_at(n) < 6, radius_at(n), 100 * radius_at(n) - 900, 1500 * radius_at(n))[_i / 2]);
    write_legacy("3.0", type, true);
    expect_values("a.vtk", NULL, type);
    write_legacy("3.0", type, false);
    expect_refusal("a.vtk", NULL, STRINGS("the array f", "look little-endian", "--byte-order little"));
    expect_values("a.vtk", OPTIONS(.byte_order = IW_ENDIAN_LITTLE), type);
}
END_TEST

START_TEST(few_values_are_judged_with_care) {
    for (int n = 0; n < COUNT; n++) values[n] = 1.3e-27 * floor(radius_at(n) / 3);
    write_legacy("3.0", "f4", false);
    expect_refusal("a.vtk", NULL, STRINGS("--byte-order"));
    for (int n = 0; n < COUNT; n++) values[n] = n % 3 ? floor(radius_at(n)) : -32767;
    write_legacy("3.0", "i2", true);
    expect_values("a.vtk", NULL, "i2");
}
END_TEST

START_TEST(other_arrays_settle_a_doubt) {
    const bool big = _i;
    iw_bytes out = {0};
    append_legacy_head(&out, "3.0");
    for (int n = 0; n < COUNT; n++) values[n] = radius_at(n);
    append_scalars(&out, "r", "f4", big);
    for (int n = 0; n < COUNT; n++) values[n] = (big ? 256 : 1) * floor(radius_at(n));
    append_scalars(&out, "f", "i2", big);
    save_bytes("a.vtk", &out);
    expect_values("a.vtk", OPTIONS(.dataset = "f"), "i2");
    write_legacy("5.1", "i2", true);
    expect_values("a.vtk", NULL, "i2");
}
END_TEST

START_TEST(xdmf_and_bare_arrays_are_checked_too) {
    const bool big = _i % 2, floats = _i / 2;
    const char *type = floats ? "f4" : "i2";
    iw_bytes out = {0};
    for (int n = 0; n < COUNT; n++) values[n] = floats ? radius_at(n) : floor(100 * radius_at(n));
    append_numbers(&out, type, big, values, COUNT);
    save_bytes("f.bin", &out);
    write_text_file(
        "a.xmf",
        text("<Xdmf><Domain><Grid><Topology Type='3DCoRectMesh' Dimensions='20 20 20'/><Geometry "
             "Type='ORIGIN_DXDYDZ'><DataItem>0 0 0</DataItem><DataItem>1 1 1</DataItem></Geometry><Attribute "
             "Name='f'><DataItem Format='Binary' Dimensions='20 20 20' Endian='%s' NumberType='%s'>f.bin"
             "</DataItem></Attribute></Grid></Domain></Xdmf>",
             big ? "Little" : "Big", floats ? "Float" : "Short"));
    if (floats)
        expect_values("a.xmf", NULL, type);
    else
        expect_refusal("a.xmf", NULL, STRINGS("f.bin", "--byte-order"));
    iw_field_options bare = {.raw = STRINGS("i16be", "i16le", "f32be", "f32le")[_i],
                             .raw_shape = {SIDE, SIDE, SIDE}};
    expect_refusal("f.bin", &bare, STRINGS("--raw", "--byte-order"));
    bare.byte_order = big ? IW_ENDIAN_BIG : IW_ENDIAN_LITTLE;
    expect_values("f.bin", &bare, type);
    expect_values("a.xmf", OPTIONS(.byte_order = bare.byte_order), type);
}
END_TEST

/* As a scanner leaves them: at the top of their words, or with a flag for the background. */
START_TEST(odd_integers_in_a_bare_array_are_read) {
    iw_bytes out = {0};
    for (int n = 0; n < COUNT; n++) {
        const double r = radius_at(n), noise = iw_random_unit(&(uint64_t){(uint64_t)n});
        values[n] = NUMBERS(256 * floor(r), 65536 * floor(99 * r), n % 2 ? -2147483647 : floor(r),
                            floor(4e9 * noise - 2e9), 16 * floor(200 * r + 50 * noise))[_i];
    }
    append_numbers(&out, "i4", false, values, COUNT);
    save_bytes("f.bin", &out);
    expect_values("f.bin", OPTIONS(.raw = "i32le", .raw_shape = {SIDE, SIDE, SIDE}), "i4");
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, floats_are_read_in_their_own_order, 0, FLOAT_KINDS);
    tcase_add_loop_test(tests, odd_floats_are_not_misjudged, 0, ODD_KINDS);
    tcase_add_loop_test(tests, tails_of_denormals_are_not_swapped, 0, 3);
    tcase_add_loop_test(tests, integers_are_never_guessed_at, 0, 8);
    tcase_add_test(tests, few_values_are_judged_with_care);
    tcase_add_loop_test(tests, other_arrays_settle_a_doubt, 0, 2);
    tcase_add_loop_test(tests, xdmf_and_bare_arrays_are_checked_too, 0, 4);
    tcase_add_loop_test(tests, odd_integers_in_a_bare_array_are_read, 0, 5);
}
