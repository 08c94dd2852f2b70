/* Other fields, carried on the surface. */
#include "include/isowave_decode.h"
#include "tests/support/program.h"

#include "core/alloc.h"
#include "io/container/surface.h"

#include <stdlib.h>
#include <string.h>

static const char *const BASES[] = {"bicubic", "bilinear", "cells", "auto"};
static const int CUBE[3] = {16, 16, 16};
static const double ZERO[3] = {0}, ONE[3] = {1, 1, 1};

static double linear(double x, double y, double z) {
    return 2 * x + 3 * y - z;
}

static double constant(double x, double y, double z) {
    return -1e-30;
}

static double far_from_zero(double x, double y, double z) {
    return 1e12 + x * y;
}

static double half_missing(double x, double y, double z) {
    return x < 8 ? NAN : y;
}

static double missing(double x, double y, double z) {
    return NAN;
}

static double huge(double x, double y, double z) {
    return x < 8 ? -1e308 : 1e308;
}

static void write_pair(const char *path, formula f, formula g) {
    const hid_t file = create_file(path);
    put_formula(file, "f", f, "zyx", CUBE, ZERO, ONE);
    put_formula(file, "g", g, "zyx", CUBE, ZERO, ONE);
    put_formula(file, "h", tilt, "zyx", CUBE, ZERO, ONE);
    H5Fclose(file);
}

typedef struct {
    iw_decoded *mesh;
    double low, high, bound; /* of the first attribute */
} coloured;

static coloured read_coloured(const char *path, int level, uint64_t bytes) {
    iw_decoder *decoder = NULL;
    iw_decoding *decoding = NULL;
    coloured found = {0};
    iw_error err;
    ck_assert_msg(iw_decoder_open_path(path, 0, &decoder, &err) == IW_OK &&
                      iw_decoding_open(decoder, 0, level, bytes, NULL, &decoding, &err) == IW_OK &&
                      iw_decoding_mesh(decoding, &found.mesh, &err) == IW_OK,
                  "%s", err.message);
    const iw_attribute_info *info = iw_decoder_attribute(decoder, 0, 0);
    if (info) found = (coloured){found.mesh, info->low, info->high, info->max_error};
    iw_decoding_close(decoding);
    iw_decoder_close(decoder);
    return found;
}

static double largest_miss(const iw_decoded *mesh, int attribute, formula truth) {
    double largest = 0;
    ck_assert_int_gt(mesh->point_count, 0);
    ck_assert_int_gt(mesh->attribute_count, attribute);
    for (int64_t p = 0; p < mesh->point_count; p++) {
        const double *at = mesh->points + 3 * p;
        const double miss =
            fabs(mesh->values[attribute * mesh->point_count + p] - truth(at[0], at[1], at[2]));
        largest = isnan(miss) ? INFINITY : fmax(largest, miss);
    }
    return largest;
}

START_TEST(a_linear_field_comes_back_within_its_bound) {
    write_pair("in.h5", ball, linear);
    const char *bricks = _i / 4 ? "--brick 8 --effort fast" : "";
    isowave("compress in.h5:f --iso 0 --basis %s %s --attribute g --attribute /h --attribute-error '1e-4, "
            "2%%' -o x.isw",
            BASES[_i % 4], bricks);
    const coloured x = read_coloured("x.isw", IW_ALL_LEVELS, IW_ALL_BYTES);
    ck_assert_double_eq(x.bound, 1e-4);
    ck_assert_double_le(largest_miss(x.mesh, 0, linear), 1e-4);
    ck_assert_double_le(largest_miss(x.mesh, 1, tilt), 0.02 * 2 * 5.3 * sqrt(10101));
    ck_assert_double_eq_tol(x.high - x.low, 2 * 5.2 * sqrt(14), 1.5);

    isowave("compress in.h5:f --iso 0 --basis %s %s -o bare.isw", BASES[_i % 4], bricks);
    const coloured bare = read_coloured("bare.isw", IW_ALL_LEVELS, IW_ALL_BYTES);
    ck_assert_int_eq(bare.mesh->point_count, x.mesh->point_count);
    ck_assert_mem_eq(bare.mesh->points, x.mesh->points, (size_t)x.mesh->point_count * 3 * sizeof(double));
    iw_decoded_free(bare.mesh);
    iw_decoded_free(x.mesh);
}
END_TEST

START_TEST(coarse_levels_and_prefixes_are_coloured_too) {
    write_pair("in.h5", ball, linear);
    isowave("compress in.h5:f --iso 0 --islands 0 --attribute g -o x.isw");
    const coloured coarse = read_coloured("x.isw", 1, IW_ALL_BYTES);
    ck_assert_double_le(largest_miss(coarse.mesh, 0, linear), (coarse.high - coarse.low) / 10);
    iw_decoded_free(coarse.mesh);
    iw_bytes whole = read_file("x.isw");
    const coloured cut = read_coloured("x.isw", IW_ALL_LEVELS, whole.size - 1);
    ck_assert_int_eq(cut.mesh->attribute_count, 1);
    ck_assert_int_gt(cut.mesh->triangle_count, 0);
    iw_decoded_free(cut.mesh);
    iw_bytes_free(&whole);
}
END_TEST

START_TEST(odd_ranges_keep_the_bound) {
    const formula FIELDS[] = {constant, far_from_zero, huge, missing, half_missing};
    write_pair("in.h5", ball, FIELDS[_i]);
    isowave("compress in.h5:f --iso 0 --basis cells --brick 8 --attribute g -o x.isw");
    expect_in(isowave("verify x.isw --against in.h5").out, "the attribute g");
    const coloured x = read_coloured("x.isw", IW_ALL_LEVELS, IW_ALL_BYTES);
    if (_i < 2) ck_assert_double_le(largest_miss(x.mesh, 0, FIELDS[_i]), x.bound);
    for (int64_t p = 0; p < x.mesh->point_count && _i >= 2; p++) {
        const double *at = x.mesh->points + 3 * p, truth = FIELDS[_i](at[0], at[1], at[2]);
        if (at[0] > 7 && at[0] < 8) continue;
        ck_assert(isnan(truth) ? isnan(x.mesh->values[p]) : fabs(x.mesh->values[p] - truth) <= x.bound);
    }
    iw_decoded_free(x.mesh);
}
END_TEST

static double *doubles_of(iw_field_kind kind, int side, double scale, uint64_t seed) {
    iw_block block;
    ck_assert(iw_field_make(kind, (const int32_t[3]){side, side, side}, scale, seed, &block));
    double *values = calloc((size_t)side * side * side, sizeof *values);
    for (int i = 0; i < side * side * side; i++) values[i] = ((const float *)block.values)[i];
    iw_free(block.values);
    return values;
}

START_TEST(seeded_fields_keep_the_bound_on_any_threads) {
    enum { SIDE = 20 };
    double *f = doubles_of(_i % 3, SIDE, 8, _i), *g = doubles_of(IW_FIELD_KINDS - 1 - _i, SIDE, 4, 100 + _i);
    const hid_t file = create_file("in.h5");
    put_doubles(file, "f", SHAPE(SIDE, SIDE, SIDE), f);
    put_doubles(file, "g", SHAPE(SIDE, SIDE, SIDE), g);
    H5Fclose(file);
    const char *extra = _i % 3 == 0 ? "--caps" : _i % 3 == 1 ? "--periodic xz" : "--spacing 1,-2,1.5";
    for (int threads = 1; threads <= 3; threads += 2)
        isowave("compress in.h5:f --iso 0 --basis %s --effort fast --brick 11 %s --attribute 'g, mag(f,g,g)' "
                "--attribute-error %g%% --threads %d -o %d.isw",
                BASES[_i % 2 * 2], extra, 10 * pow(0.2, _i), threads, threads);
    expect_same("1.isw", "3.isw");
    expect_in(isowave("verify 1.isw --against in.h5").out, "the attribute mag(f,g,g) is off by");
    free(f);
    free(g);
}
END_TEST

START_TEST(bricks_agree_at_their_seams) {
    write_pair("in.h5", ball, linear);
    isowave("compress in.h5:f --iso 0 --basis %s --brick 5 --effort fast --attribute g --attribute-error 5%% "
            "-o x.isw",
            BASES[_i]);
    iw_decoder *decoder = NULL;
    iw_decoding *decoding = NULL;
    ck_assert_int_eq(iw_decoder_open_path("x.isw", 0, &decoder, NULL), IW_OK);
    ck_assert_int_eq(iw_decoding_open(decoder, 0, IW_ALL_LEVELS, IW_ALL_BYTES, NULL, &decoding, NULL), IW_OK);
    iw_decoded *pieces[27];
    int shared = 0, unequal = 0;
    const int64_t count = iw_decoding_piece_count(decoding);
    for (int64_t a = 0; a < count; a++) {
        ck_assert_int_eq(iw_decoding_piece(decoding, a, &pieces[a], NULL), IW_OK);
        for (int64_t b = 0; b < a; b++)
            for (int64_t p = 0; p < pieces[a]->point_count; p++)
                for (int64_t q = 0; q < pieces[b]->point_count; q++) {
                    const bool same = pieces[a]->ids[p] == pieces[b]->ids[q];
                    shared += same;
                    unequal += same && pieces[a]->values[p] != pieces[b]->values[q];
                }
    }
    ck_assert_int_gt(shared, 50);
    ck_assert_int_eq(unequal, 0);
    for (int64_t a = 0; a < count; a++) iw_decoded_free(pieces[a]);
    iw_decoding_close(decoding);
    iw_decoder_close(decoder);
}
END_TEST

START_TEST(wrong_attributes_are_refused) {
    const hid_t file = create_file("in.h5");
    put_formula(file, "f", ball, "zyx", CUBE, ZERO, ONE);
    put_formula(file, "g", linear, "zyx", (const int[3]){16, 15, 16}, ZERO, ONE);
    H5Fclose(file);
    const char *start = "compress in.h5:f --iso 0 -o x.isw";
    expect_failure(text("%s --attribute g", start), 1, STRINGS("in.h5", "16 x 15 x 16", "16 x 16 x 16"));
    expect_failure(text("%s --attribute nothing", start), 1, STRINGS("in.h5", "nothing"));
    expect_failure(text("%s --attribute f --attribute /f", start), 2, STRINGS("twice"));
    expect_failure(text("%s --attribute f --attribute-error 0", start), 2, STRINGS("--attribute-error"));
    expect_failure(text("%s --attribute f --attribute-error 0,5", start), 2, STRINGS("--attribute-error"));
    expect_failure(text("%s --attribute f --attribute-error '1, 2'", start), 2, STRINGS("2 bounds for 1"));
    ck_assert(!exists("x.isw"));
}
END_TEST

START_TEST(a_changed_attribute_is_noticed) {
    write_pair("in.h5", ball, linear);
    write_text_file("job.ini", "[input]\nfiles = in.h5\ndataset = f\nattributes = g\n"
                               "[contour]\nisovalues = 0, 100\n[output]\npath = {iso}.isw\n");
    isowave("run job.ini");
    ck_assert_int_eq(shell("cp 0.isw old.isw && $ISOWAVE info 0.isw --config >again.ini").status, 0);
    isowave("run again.ini");
    expect_same("0.isw", "in_0.isw");
    expect_in(isowave("info 100.isw").out, "g, without values");

    write_pair("in.h5", ball, tilt);
    const ending checked = shell("$ISOWAVE verify old.isw --against in.h5");
    ck_assert_int_eq(checked.status, 1);
    expect_in(checked.err, "attribute g");
    isowave("run job.ini");
    const coloured x = read_coloured("0.isw", IW_ALL_LEVELS, IW_ALL_BYTES);
    ck_assert_double_le(largest_miss(x.mesh, 0, tilt), x.bound);
    iw_decoded_free(x.mesh);
}
END_TEST

START_TEST(a_brick_with_more_triangles_than_its_head_allows_is_damaged) {
    write_seeded("a.h5", IW_FIELD_TURBULENCE, 16, 6, 1);
    isowave("compress a.h5:f --iso 0 --basis %s --attribute f -o a.isw", BASES[_i]);
    iw_bytes file = read_file("a.isw");
    iw_archive archive;
    iw_surface *surface = NULL;
    iw_patch patch;
    ck_assert_int_eq(iw_archive_open(iw_memory_reader(iw_bytes_span(&file)), false, &archive, NULL), IW_OK);
    ck_assert_int_eq(iw_surface_open(&archive.file, archive.surfaces, UINT64_MAX, &surface, NULL), IW_OK);
    ck_assert_int_eq(iw_surface_decode(surface, 0, IW_MAX_LEVELS, &patch, NULL), IW_OK);
    archive.surfaces->header.totals.largest_patch = patch.mesh.triangle_count - 1;
    iw_patch_free(&patch);
    ck_assert_int_eq(iw_surface_decode(surface, 0, IW_MAX_LEVELS, &patch, NULL), IW_ERR_CORRUPT);
    ck_assert_ptr_null(patch.values);
    iw_surface_close(&surface);
    iw_archive_close(&archive);
    iw_bytes_free(&file);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_brick_with_more_triangles_than_its_head_allows_is_damaged, 0, 3);
    use_scratch_folders(tests);
    tcase_add_loop_test(tests, a_linear_field_comes_back_within_its_bound, 0, 8);
    tcase_add_test(tests, coarse_levels_and_prefixes_are_coloured_too);
    tcase_add_loop_test(tests, odd_ranges_keep_the_bound, 0, 5);
    tcase_add_loop_test(tests, seeded_fields_keep_the_bound_on_any_threads, 0, 6);
    tcase_add_loop_test(tests, bricks_agree_at_their_seams, 0, 3);
    tcase_add_test(tests, wrong_attributes_are_refused);
    tcase_add_test(tests, a_changed_attribute_is_noticed);
}
