/* Attributes on coarse forms, and bounds relative to each value. */
#include "include/isowave_decode.h"
#include "tests/support/program.h"

#include "pipeline/forms.h"

#include <string.h>

static const int SIZE[3] = {280, 41, 41};

/* A closed worm along x. */
static double worm(double x, double y, double z) {
    const double beyond = fmax(fabs(x - 140) - 120, 0);
    return 16 + sin(x / 5) * cos(y / 4) - sqrt(beyond * beyond + (y - 20) * (y - 20) + (z - 20) * (z - 20));
}

static double incline(double x, double y, double z) {
    return x + 2 * y;
}

static double incline_to_200(double x, double y, double z) {
    return x < 200 ? -x : NAN;
}

static void write_fields(const int size[3], formula f, formula g, formula h) {
    const hid_t file = create_file("in.h5");
    put_formula(file, "f", f, "zyx", size, NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    put_formula(file, "g", g, "zyx", size, NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    put_formula(file, "h", h, "zyx", size, NUMBERS(0, 0, 0), NUMBERS(1, 1, 1));
    H5Fclose(file);
}

static iw_decoded *decode_prefix(const iw_bytes *file, uint64_t bytes, int level, double *relative) {
    iw_decoder *decoder = NULL;
    iw_decoding *decoding = NULL;
    iw_decoded *mesh = NULL;
    iw_error err;
    ck_assert_msg(iw_decoder_open_memory(file->data, file->size, 0, &decoder, &err) == IW_OK &&
                      iw_decoding_open(decoder, 0, level, bytes, NULL, &decoding, &err) == IW_OK &&
                      iw_decoding_mesh(decoding, &mesh, &err) == IW_OK,
                  "%s", err.message);
    for (int a = 0; a < 2 && relative; a++)
        relative[a] = iw_decoder_attribute(decoder, 0, a)->max_relative_error;
    iw_decoding_close(decoding);
    iw_decoder_close(decoder);
    return mesh;
}

/* The inclines rise by about 1 a cell, so their errors are like distances. Returns the first one's RMS. */
static double expect_inclines(const iw_decoded *mesh, double cells) {
    double squares[2] = {0};
    int misplaced = 0;
    for (int64_t p = 0; p < mesh->point_count; p++) {
        const double *at = mesh->points + 3 * p, second = mesh->values[mesh->point_count + p];
        squares[0] += pow(mesh->values[p] - incline(at[0], at[1], at[2]), 2);
        squares[1] += isnan(second) ? 0 : pow(second + at[0], 2);
        misplaced += isnan(second) ? at[0] < 200 - 3 * cells : at[0] > 200 + 3 * cells;
    }
    ck_assert_int_eq(misplaced, 0);
    for (int a = 0; a < 2; a++) ck_assert_double_lt(sqrt(squares[a] / (double)mesh->point_count), cells);
    return sqrt(squares[0] / (double)mesh->point_count);
}

START_TEST(the_prefix_of_every_form_has_its_colours) {
    static const char *const WAYS[] = {"--basis cells --brick 4", "--basis bicubic --rms 0.008",
                                       "--basis cells", "--basis bilinear --rms 0.2"};
    write_fields(SIZE, worm, incline, incline_to_200);
    isowave("compress in.h5:f --iso 0 %s --effort fast --attribute 'g, h' --attribute-error 0.25 -o a.isw",
            WAYS[_i]);
    iw_bytes file = read_file("a.isw");
    iw_archive archive;
    ck_assert_int_eq(iw_archive_open(iw_memory_reader(iw_bytes_span(&file)), false, &archive, NULL), IW_OK);
    iw_form_facts forms[IW_MOST_FORMS];
    const int count = iw_list_forms(archive.surfaces, forms);
    if (_i < 2) ck_assert_int_gt(forms[0].form.tier, 0);
    double rms = 0;
    for (int k = 0; k < count; k++) {
        const iw_form form = forms[k].form;
        iw_decoded *mesh = decode_prefix(&file, forms[k].bytes, form.tier ? IW_ALL_LEVELS : form.level, NULL);
        if (mesh->point_count > 0) rms = expect_inclines(mesh, form.tier ? 10 : 7);
        iw_decoded_free(mesh);
    }
    ck_assert_double_lt(rms, 0.25);
    const iw_tiers *tiers = &archive.surfaces->header.tiers;
    unsigned long long bytes = 0;
    for (int tier = 0; tier <= tiers->overview_count; tier++)
        for (int slot = IW_SLOT_RESIDUALS; slot < IW_SLOTS; slot++)
            bytes += iw_tier_at(tiers, tier)->slot_bytes[slot];
    const char *json = isowave("info a.isw --json").out;
    expect_in(json, text("\"attribute_bytes\":\t%llu\n", bytes));
    iw_archive_close(&archive);
    iw_bytes_free(&file);
}
END_TEST

static double decades(double x, double y, double z) {
    return 1e-60 * pow(10, x / 2 + y / 4);
}

/* Zero in the middle, of either sign beyond it, and missing at the top. */
static double swing(double x, double y, double z) {
    return z > 10 ? NAN : fabs(x - 8) <= 1 ? 0 : (x - 8) * exp(y);
}

START_TEST(a_relative_bound_holds_over_decades_signs_zeros_and_holes) {
    write_fields((const int[3]){16, 16, 16}, ball, decades, swing);
    isowave("compress in.h5:f --iso 0 --basis %s --brick 7 --attribute 'g, h' --attribute-error '0.5 %%Each, "
            "2%%each' "
            "-o a.isw",
            _i ? "bicubic" : "cells");
    const char *verdict = isowave("verify a.isw --against in.h5").out;
    expect_in(verdict, "% of the value at most, within its bound of 0.5 % of the value");
    expect_in(verdict, "within its bound of 2 % of the value");
    const char *info = isowave("info a.isw").out;
    expect_in(info, "attribute_error=0.5%each, 2%each");
    expect_in(info, "within 2 % of each value");
    expect_in(isowave("info a.isw --json").out, "\"max_relative_error\":\t0.005");

    iw_bytes file = read_file("a.isw");
    double relative[2];
    iw_decoded *mesh = decode_prefix(&file, IW_ALL_BYTES, IW_ALL_LEVELS, relative);
    ck_assert(relative[0] == 0.005 && relative[1] == 0.02);
    int wrong = 0, zeros = 0, holes = 0;
    for (int64_t p = 0; p < mesh->point_count; p++) {
        const double *at = mesh->points + 3 * p, h = mesh->values[mesh->point_count + p];
        const double x = floor(at[0]), y = floor(at[1]), s = at[0] - x, t = at[1] - y;
        const double g = (1 - t) * ((1 - s) * decades(x, y, 0) + s * decades(x + 1, y, 0)) +
                         t * ((1 - s) * decades(x, y + 1, 0) + s * decades(x + 1, y + 1, 0));
        wrong += !(fabs(mesh->values[p] - g) <= 0.005 * g);
        wrong += at[2] >= 11 ? !isnan(h) : fabs(at[0] - 8) <= 1 ? h != 0 : !(h * (at[0] - 8) > 0);
        zeros += h == 0;
        holes += isnan(h) != 0;
    }
    ck_assert_int_eq(wrong, 0);
    ck_assert(zeros > 10 && holes > 10);
    iw_decoded_free(mesh);
    iw_bytes_free(&file);
}
END_TEST

static double below_floats(double x, double y, double z) {
    return pow(10, -5 * x);
}

START_TEST(an_export_keeps_values_too_small_for_floats) {
    write_fields((const int[3]){16, 16, 16}, ball, below_floats, incline);
    isowave("compress in.h5:f --iso 0 --attribute 'g, h' --attribute-error 1%%each -o a.isw");
    isowave("decode a.isw -o a.ply");
    expect_in(shell("grep -a '^property' a.ply").out, "property double g\nproperty float h\n");
}
END_TEST

START_TEST(wrong_relative_bounds_are_refused) {
    write_fields((const int[3]){16, 16, 16}, ball, incline, incline);
    static const char *const WRONG[] = {"100%each", "0%each", "1each", "1%every", "1%each2"};
    for (size_t k = 0; k < sizeof WRONG / sizeof *WRONG; k++)
        expect_failure(text("compress in.h5:f --iso 0 --attribute g --attribute-error %s -o a.isw", WRONG[k]),
                       2, STRINGS("--attribute-error", "1%each"));
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, the_prefix_of_every_form_has_its_colours, 0, 4);
    tcase_add_loop_test(tests, a_relative_bound_holds_over_decades_signs_zeros_and_holes, 0, 2);
    tcase_add_test(tests, an_export_keeps_values_too_small_for_floats);
    tcase_add_test(tests, wrong_relative_bounds_are_refused);
}
