/* Levels that follow a view, through the public decoder. */
#include "core/alloc.h"
#include "core/random.h"
#include "tests/api/encoding.h"

enum { SIDE = 97, PIXELS = 1000 };
static const double MIDDLE = 48, RADIUS = 40;

typedef struct {
    double rows[16];
} camera;

/* Looks down z at (x, y), and shows `across` cells. */
static camera from_above(double x, double y, double across) {
    const double scale = 2 / across;
    return (camera){{scale, 0, 0, -scale * x, 0, scale, 0, -scale * y, 0, 0, 0, 0, 0, 0, 0, 1}};
}

/* The same in perspective, from a height at which a unit of depth shows 2 `spread`. */
static camera from_eye(double x, double y, double height, double spread) {
    const double scale = 1 / spread;
    return (camera){{scale, 0, 0, -scale * x, 0, scale, 0, -scale * y, 0, 0, 0, 0, 0, 0, -1, height}};
}

typedef struct {
    iw_decoder *decoder;
    iw_decoding *decoding;
} opened;

static opened open_surface(int level) {
    opened file = {0};
    expect_ok(iw_decoder_open_path("f.isw", 0, &file.decoder, &err));
    expect_ok(iw_decoding_open(file.decoder, 0, level, IW_ALL_BYTES, NULL, &file.decoding, &err));
    return file;
}

static void close_surface(opened file) {
    iw_decoding_close(file.decoding);
    iw_decoder_close(file.decoder);
}

static iw_decoded *whole_mesh(opened file) {
    iw_decoded *mesh = NULL;
    expect_ok(iw_decoding_mesh(file.decoding, &mesh, &err));
    return mesh;
}

static iw_decoded *seen(opened file, camera eye, double pixel_error, uint64_t budget) {
    expect_ok(iw_decoding_set_view(file.decoding, eye.rows, PIXELS, PIXELS, pixel_error, budget, &err));
    return whole_mesh(file);
}

static int64_t triangles_of(iw_decoded *mesh) {
    const int64_t count = mesh->triangle_count;
    iw_decoded_free(mesh);
    return count;
}

static int64_t triangles_in_pieces(opened file) {
    int64_t count = 0;
    for (int64_t piece = 0; piece < iw_decoding_piece_count(file.decoding); piece++) {
        iw_decoded *mesh = NULL;
        expect_ok(iw_decoding_piece(file.decoding, piece, &mesh, &err));
        count += triangles_of(mesh);
    }
    return count;
}

/* Whether every edge is run as often one way as the other. */
static bool is_closed(const iw_decoded *mesh) {
    uint64_t sum = 0;
    for (int64_t c = 0; c < 3 * mesh->triangle_count; c++) {
        const uint64_t from = (uint64_t)mesh->triangles[c],
                       to = (uint64_t)mesh->triangles[iw_next_corner((uint32_t)c)];
        sum += iw_hash(from << 32 | to) - iw_hash(to << 32 | from);
    }
    return sum == 0;
}

static double radius_at(double x, double y, double z) {
    return sqrt((x - MIDDLE) * (x - MIDDLE) + (y - MIDDLE) * (y - MIDDLE) + (z - MIDDLE) * (z - MIDDLE));
}

static double globe(double x, double y, double z) {
    return RADIUS - radius_at(x, y, z);
}

static double thin_shell(double x, double y, double z) {
    return 0.9 - fabs(globe(x, y, z));
}

static void compress(formula f) {
    write_cube("f.h5", f, SIDE);
    isowave("compress f.h5 --iso 0 --basis cells --effort fast --brick 16 --threads 1 -o f.isw");
}

START_TEST(the_cost_follows_the_picture_and_the_error_stays) {
    compress(globe);
    const opened file = open_surface(IW_ALL_LEVELS);
    const int64_t all = triangles_of(whole_mesh(file));
    for (int cells_a_pixel = 1; cells_a_pixel <= 8; cells_a_pixel *= 2) {
        iw_decoded *mesh = seen(file, from_above(MIDDLE, MIDDLE, 1.1 * cells_a_pixel * PIXELS), 0.5, 0);
        for (const double *p = mesh->points; p < mesh->points + 3 * mesh->point_count; p += 3)
            ck_assert_double_le(fabs(globe(p[0], p[1], p[2])), 0.55 * cells_a_pixel);
        ck_assert_int_le(triangles_of(mesh), 11 * all / (10 * cells_a_pixel * cells_a_pixel));
    }
    close_surface(file);
}
END_TEST

START_TEST(a_close_view_has_the_finest_bricks_and_no_others) {
    compress(globe);
    const opened file = open_surface(IW_ALL_LEVELS);
    iw_decoding *column = NULL;
    expect_ok(iw_decoding_open(file.decoder, 0, IW_ALL_LEVELS, IW_ALL_BYTES, NUMBERS(36, 52, 0, 44, 60, SIDE),
                               &column, &err));
    iw_decoded *wanted = whole_mesh((opened){.decoding = column}),
               *mesh = seen(file, from_above(40, 56, 8), 0.5, 0);
    ck_assert_int_eq(iw_decoding_piece_count(file.decoding), 2);
    ck_assert_int_eq(mesh->point_count, wanted->point_count);
    ck_assert_mem_eq(mesh->points, wanted->points, 3 * sizeof(double) * (size_t)mesh->point_count);
    ck_assert_int_eq(triangles_of(mesh), triangles_of(wanted));
    ck_assert_int_eq(triangles_of(seen(file, from_above(-40, 56, 8), 0.5, 0)), 0);
    ck_assert_int_eq(triangles_of(seen(file, from_eye(MIDDLE, MIDDLE, -5, 9), 0.5, 0)),
                     0); /* behind the eye */
    iw_decoding_close(column);
    close_surface(file);
}
END_TEST

START_TEST(a_budget_is_used_and_kept_and_no_level_passes_the_decodings) {
    compress(globe);
    opened file = open_surface(IW_ALL_LEVELS);
    for (int64_t budget = 4000; budget < 50000; budget += budget / 2) {
        expect_ok(iw_decoding_set_view(file.decoding, NULL, 0, 0, 0, (uint64_t)budget, &err));
        const int64_t count = triangles_in_pieces(file);
        ck_assert_msg(count > 0.7 * budget && count < 1.2 * budget, "%lld of %lld", (long long)count,
                      (long long)budget);
    }
    close_surface(file);
    file = open_surface(2);
    const int64_t limit = triangles_of(whole_mesh(file));
    ck_assert_int_eq(triangles_of(seen(file, from_above(MIDDLE, MIDDLE, SIDE), 0, 0)), limit);
    close_surface(file);
}
END_TEST

static double sheets(double x, double y, double z) {
    return sin(z / 1.5 + sin(x / 3) + cos(y / 4));
}

/* The budget has room for a third of the column that is in sight. */
START_TEST(a_close_view_of_a_deep_field_spends_its_budget_in_front) {
    write_cube("f.h5", sheets, 65);
    isowave("compress f.h5 --iso 0 --basis cells --effort fast --brick 8 --threads 1 -o f.isw");
    const opened file = open_surface(IW_ALL_LEVELS);
    camera eye = from_above(32, 32, 6);
    eye.rows[10] = -1;
    const int64_t all = triangles_of(seen(file, eye, 0.5, 0));
    iw_decoded *mesh = seen(file, eye, 0.5, (uint64_t)all / 3);
    int in_front = 0;
    for (const double *p = mesh->points; p < mesh->points + 3 * mesh->point_count; p += 3) {
        in_front += p[2] > 56;
        if (p[2] > 56) ck_assert_double_lt(fabs(sheets(p[0], p[1], p[2])), 0.3);
    }
    ck_assert_int_gt(in_front, all / 20);
    ck_assert_int_lt(triangles_of(mesh), all / 2);
    close_surface(file);
}
END_TEST

START_TEST(a_thin_shell_stays_whole_although_it_is_thinner_than_a_pixel) {
    compress(thin_shell);
    const opened file = open_surface(IW_ALL_LEVELS);
    const int64_t all = triangles_of(whole_mesh(file));
    ck_assert_int_gt(triangles_of(seen(file, from_above(MIDDLE, MIDDLE, 8.5 * PIXELS), 0.5, 0)), all / 5);
    close_surface(file);
}
END_TEST

/* Only the finest form has a value at every vertex. */
START_TEST(colours_are_as_sharp_as_the_shape) {
    write_seeded("f.h5", IW_FIELD_BLOBS, 33, 8, 1);
    isowave("compress f.h5 --iso 0 --basis cells --effort fast --attribute f -o f.isw");
    const opened file = open_surface(IW_ALL_LEVELS);
    iw_decoded *finest = whole_mesh(file), *mesh = seen(file, from_above(16, 16, 1.5 * PIXELS), 0.5, 0);
    ck_assert_mem_eq(mesh->values, finest->values, sizeof(double) * (size_t)mesh->point_count);
    ck_assert_int_eq(triangles_of(mesh), triangles_of(finest));
    close_surface(file);
}
END_TEST

/* A wide eye just above the domain sees all of it, and at very different sizes. */
START_TEST(levels_are_joined_without_cracks) {
    static const iw_field_kind KINDS[] = {IW_FIELD_BLOBS, IW_FIELD_STIRRED, IW_FIELD_TURBULENCE,
                                          IW_FIELD_SPRAY};
    uint64_t seed = (uint64_t)_i;
    write_seeded("f.h5", KINDS[_i % 4], 61, _i < 4 ? 12 : 20, seed);
    isowave("compress f.h5 --iso 0 --caps --attribute f --effort fast --threads 1 --brick %d --basis %s "
            "-o f.isw",
            _i % 2 ? 8 : 20, _i < 4 ? "cells" : "bilinear");
    const opened file = open_surface(IW_ALL_LEVELS);
    int stitched = 0;
    for (int doublings = 0; doublings < 5; doublings++) {
        const double pixel_error = ldexp(0.5, doublings);
        const camera eye = from_eye(60 * iw_random_unit(&seed), 60 * iw_random_unit(&seed), 66, 20);
        iw_decoded *mesh = seen(file, eye, pixel_error, 0);
        ck_assert_msg(is_closed(mesh), "open at %g pixels", pixel_error);
        stitched += triangles_of(mesh) > triangles_in_pieces(file);
    }
    ck_assert_int_gt(stitched, 0);
    close_surface(file);
}
END_TEST

START_TEST(a_wrong_view_is_refused_and_changes_nothing) {
    write_cube("f.h5", ball, 16);
    isowave("compress f.h5 --iso 0 --basis cells -o f.isw");
    const opened file = open_surface(IW_ALL_LEVELS);
    const int64_t all = triangles_of(whole_mesh(file));
    const camera good = from_above(-99, 0, 1), bad = from_above(0, NAN, 1);
    expect_status(iw_decoding_set_view(NULL, NULL, 1, 1, 1, 0, &err), IW_ERR_USAGE, "null");
    expect_status(iw_decoding_set_view(file.decoding, good.rows, 0, 1, 1, 0, &err), IW_ERR_USAGE, "size");
    expect_status(iw_decoding_set_view(file.decoding, good.rows, 1, 1, NAN, 0, &err), IW_ERR_USAGE, "error");
    expect_status(iw_decoding_set_view(file.decoding, bad.rows, 1, 1, 1, 0, &err), IW_ERR_USAGE, "finite");
    ck_assert_int_eq(triangles_of(whole_mesh(file)), all);
    close_surface(file);
}
END_TEST

void add_tests(TCase *tests) {
    use_scratch_folders(tests);
    tcase_add_test(tests, the_cost_follows_the_picture_and_the_error_stays);
    tcase_add_test(tests, a_close_view_has_the_finest_bricks_and_no_others);
    tcase_add_test(tests, a_budget_is_used_and_kept_and_no_level_passes_the_decodings);
    tcase_add_test(tests, a_close_view_of_a_deep_field_spends_its_budget_in_front);
    tcase_add_test(tests, a_thin_shell_stays_whole_although_it_is_thinner_than_a_pixel);
    tcase_add_test(tests, colours_are_as_sharp_as_the_shape);
    tcase_add_loop_test(tests, levels_are_joined_without_cracks, 0, 5);
    tcase_add_test(tests, a_wrong_view_is_refused_and_changes_nothing);
}
