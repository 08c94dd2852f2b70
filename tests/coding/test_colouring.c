/* The coding of attributes, on points alone. */
#include "tests/support/suite.h"

#include "coding/attribute/encoder/bound.h"
#include "coding/attribute/encoder/encode.h"
#include "core/alloc.h"
#include "core/elementary.h"
#include "core/random.h"

#include <float.h>
#include <stdlib.h>

static const iw_brick BRICK = {.cells = {128, 128, 64}};

/* A wavy sheet of `side` points each way. Level 0 has every eighth, and level 1 every fourth. */
static iw_status make_sheet(const void *side, int level, iw_patch *patch, iw_error *err) {
    const uint32_t stride = level < 2 ? 8 >> level : 1, n = (*(const uint32_t *)side - 1) / stride + 1;
    *patch = (iw_patch){0};
    ck_assert(iw_mesh_create(&patch->mesh, n * n, (n - 1) * (n - 1)));
    for (uint32_t v = 0, *corner = patch->mesh.corners; v < n * n; v++) {
        const uint32_t column = v % n, row = v / n;
        const float x = 0.75f * (float)(column * stride), y = 0.75f * (float)(row * stride);
        double sine = 0, cosine = 0;
        iw_sine_cosine(x / 9 + y / 14, &sine, &cosine);
        patch->mesh.points[v] = iw_vec_of(x, y, (float)(30 + 9 * sine + (level < 2 ? 0.4 : 0)));
        for (int k = 0; k < 3 && column + 1 < n && row + 1 < n; k++) *corner++ = v + (k == 1) + (k == 2) * n;
    }
    return IW_OK;
}

static double waves(iw_vec p) {
    double a = 0, b = 0, c = 0, d = 0;
    iw_sine_cosine(p[0] / 5 + p[2] / 7, &a, &b);
    iw_sine_cosine(p[1] / 4 - p[0] / 11, &c, &d);
    return a * d + 0.5 * c;
}

enum { WAVES, OFFSET, DECADES, CLOUDS, NEGATIVE, HOLES, NOISE, EXTREMES, KINDS };

static double value_of(int kind, iw_vec p, uint64_t *state) {
    static const double ODD[] = {0,       -0.0,   DBL_MAX, -DBL_MAX, DBL_MIN, DBL_TRUE_MIN,
                                 -1e-305, 1e-300, 1e300,   1,        NAN};
    const double w = waves(p);
    const double values[KINDS] = {
        [WAVES] = w,
        [OFFSET] = 3e5 + w,
        [DECADES] = 1e-27 * iw_exponential(12 * w),
        [CLOUDS] = w > 0.2 ? (w - 0.2) * (w - 0.2) : 0,
        [NEGATIVE] = -iw_exponential(5 * w),
        [HOLES] = p[0] > 10 && p[0] < 22 ? NAN : w,
        [NOISE] = (iw_random_unit(state) - 0.5) * iw_exponential(80 * iw_random_unit(state) - 40),
        [EXTREMES] = iw_random(state) % 4 ? w : ODD[iw_random(state) % (sizeof ODD / sizeof *ODD)]};
    return values[kind];
}

typedef struct {
    uint32_t side;
    iw_patch patch;
    double *truth;
    iw_attribute attribute;
    iw_bytes layers[IW_MAX_LAYERS], residuals;
} sheet;

static size_t bytes_of(const sheet *s) {
    return s->layers[0].size + s->layers[1].size + s->residuals.size;
}

static void write_sheet(sheet *s, uint32_t side, int kind, iw_attribute_bound bound) {
    *s = (sheet){.side = side};
    (void)make_sheet(&s->side, 2, &s->patch, NULL);
    const iw_mesh *mesh = &s->patch.mesh;
    ck_assert(IW_NEW(s->truth, mesh->vertex_count));
    uint64_t state = 5;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) s->truth[v] = value_of(kind, mesh->points[v], &state);
    const iw_extent extent = iw_extent_of(mesh, s->truth, bound.kind);
    s->attribute.scale = iw_scale_for(&extent, bound);
    iw_colouring colouring;
    const iw_shape shape = {{make_sheet, &s->side}, 0, 2};
    ck_assert_int_eq(iw_begin_brick_colours(&BRICK, &shape, &s->patch, &colouring, NULL), IW_OK);
    ck_assert(iw_colouring_code(&colouring, &s->attribute.scale, s->truth));
    iw_colouring_finish(&colouring, s->layers, &s->residuals);
    iw_colouring_free(&colouring);
}

/* With so many layers; 3 is all, and the residuals. */
static iw_status read_sheet(sheet *s, int layers) {
    iw_colour_request request = {&s->attribute, 1, &BRICK, {make_sheet, &s->side}, .level = -1};
    for (int level = 0; level < layers; level++) request.layers[level] = iw_bytes_span(&s->layers[level]);
    if (layers > 2) request.residuals = iw_bytes_span(&s->residuals);
    iw_free(s->patch.values);
    s->patch.values = NULL;
    return iw_attributes_decode(&request, &s->patch, NULL);
}

static void free_sheet(sheet *s) {
    iw_patch_free(&s->patch);
    iw_free(s->truth);
    for (int level = 0; level < IW_MAX_LAYERS; level++) iw_bytes_free(&s->layers[level]);
    iw_bytes_free(&s->residuals);
}

static int count_outside(const sheet *s) {
    int outside = 0;
    for (uint32_t v = 0; v < s->patch.mesh.vertex_count; v++)
        outside +=
            s->patch.values[v] < s->attribute.scale.low || s->patch.values[v] > s->attribute.scale.high;
    return outside;
}

static void expect_bound(sheet *s, iw_attribute_bound bound) {
    ck_assert_int_eq(read_sheet(s, 3), IW_OK);
    for (uint32_t v = 0; v < s->patch.mesh.vertex_count; v++) {
        const double truth = s->truth[v], found = s->patch.values[v],
                     allowed = bound.kind == IW_PERCENT_OF_EACH ? fabs(truth) * (bound.size / 100)
                                                                : s->attribute.scale.error;
        if (!(isnan(truth) ? isnan(found) : fabs(found - truth) <= allowed))
            ck_abort_msg("%.17g for %.17g", found, truth);
    }
    ck_assert_int_eq(count_outside(s), 0);
}

START_TEST(every_kind_of_value_keeps_every_kind_of_bound) {
    static const iw_attribute_bound BOUNDS[] = {
        {IW_PERCENT_OF_RANGE, 1},   {IW_PERCENT_OF_RANGE, 1e-7}, {IW_PERCENT_OF_RANGE, 300},
        {IW_IN_UNITS, 1e-3},        {IW_IN_UNITS, 1e-300},       {IW_IN_UNITS, 1e308},
        {IW_PERCENT_OF_EACH, 1},    {IW_PERCENT_OF_EACH, 99},    {IW_PERCENT_OF_EACH, 30},
        {IW_PERCENT_OF_EACH, 1e-5}, {IW_PERCENT_OF_EACH, 1e-12}};
    for (size_t b = 0; b < sizeof BOUNDS / sizeof *BOUNDS; b++) {
        sheet s;
        write_sheet(&s, b % 4 == 3 ? 2 + (uint32_t)_i : 41, _i, BOUNDS[b]);
        expect_bound(&s, BOUNDS[b]);
        ck_assert_int_eq(read_sheet(&s, 2), IW_OK);
        ck_assert_int_eq(count_outside(&s), 0);
        free_sheet(&s);
    }
}
END_TEST

static double rms_error(const sheet *s) {
    double sum = 0;
    for (uint32_t v = 0; v < s->patch.mesh.vertex_count; v++) sum += pow(s->patch.values[v] - s->truth[v], 2);
    return sqrt(sum / s->patch.mesh.vertex_count);
}

START_TEST(each_layer_sharpens_the_colours) {
    sheet s;
    write_sheet(&s, 97, _i ? OFFSET : WAVES, (iw_attribute_bound){IW_IN_UNITS, _i == 2 ? 1e-200 : 0.03});
    ck_assert_int_eq(read_sheet(&s, 0), IW_OK);
    ck_assert(isnan(s.patch.values[0]));
    ck_assert_int_eq(read_sheet(&s, 1), IW_OK);
    ck_assert_double_lt(rms_error(&s), 0.25);
    ck_assert_int_eq(read_sheet(&s, 2), IW_OK);
    ck_assert_double_lt(rms_error(&s), 0.1);
    free_sheet(&s);
}
END_TEST

START_TEST(holes_show_in_the_layers) {
    sheet s;
    write_sheet(&s, 65, HOLES, (iw_attribute_bound){IW_PERCENT_OF_RANGE, 1});
    ck_assert_int_eq(read_sheet(&s, 2), IW_OK);
    int wrong = 0;
    for (uint32_t v = 0; v < s.patch.mesh.vertex_count; v++) {
        const float off = fabsf(s.patch.mesh.points[v][0] - 16);
        wrong += isnan(s.patch.values[v]) ? off > 9 : off < 3;
    }
    ck_assert_int_eq(wrong, 0);
    free_sheet(&s);
}
END_TEST

START_TEST(smooth_fields_take_few_bits) {
    static const struct {
        int kind;
        iw_bound_kind bound;
        double bits;
    } CASES[] = {{WAVES, IW_PERCENT_OF_RANGE, 0.55},  {OFFSET, IW_PERCENT_OF_RANGE, 0.55},
                 {HOLES, IW_PERCENT_OF_RANGE, 0.55},  {DECADES, IW_PERCENT_OF_EACH, 2.2},
                 {NEGATIVE, IW_PERCENT_OF_EACH, 1.5}, {WAVES, IW_PERCENT_OF_EACH, 2.5},
                 {CLOUDS, IW_PERCENT_OF_EACH, 2.8}};
    sheet s;
    write_sheet(&s, 97, CASES[_i].kind, (iw_attribute_bound){CASES[_i].bound, 1});
    ck_assert_double_lt(8.0 * (double)bytes_of(&s) / s.patch.mesh.vertex_count, CASES[_i].bits);
    free_sheet(&s);
}
END_TEST

/* So many points have two lanes. */
enum { LARGE_SIDE = 169 };

START_TEST(vector_code_gives_the_portable_bits) {
    const iw_attribute_bound bound = {_i ? IW_PERCENT_OF_EACH : IW_PERCENT_OF_RANGE, 0.2};
    sheet wide, portable;
    write_sheet(&wide, _i ? 41 : LARGE_SIDE, _i ? EXTREMES : HOLES, bound);
    ck_assert_int_eq(read_sheet(&wide, 2), IW_OK);
    setenv("ISOWAVE_VECTORS", "portable", 1);
    write_sheet(&portable, wide.side, _i ? EXTREMES : HOLES, bound);
    ck_assert_int_eq(read_sheet(&portable, 2), IW_OK);
    ck_assert_mem_eq(wide.patch.values, portable.patch.values, wide.patch.mesh.vertex_count * sizeof(double));
    ck_assert_uint_eq(bytes_of(&wide), bytes_of(&portable));
    ck_assert_mem_eq(wide.residuals.data, portable.residuals.data, wide.residuals.size);
    expect_bound(&wide, bound);
    free_sheet(&wide);
    free_sheet(&portable);
}
END_TEST

START_TEST(sizes_of_lanes_beyond_the_chunk_are_damage) {
    sheet s;
    write_sheet(&s, LARGE_SIDE, WAVES, (iw_attribute_bound){IW_PERCENT_OF_RANGE, 1});
    s.residuals.data[3] = 0xff;
    ck_assert_int_eq(read_sheet(&s, 3), IW_ERR_CORRUPT);
    s.residuals.size = 3;
    ck_assert_int_eq(read_sheet(&s, 3), IW_ERR_CORRUPT);
    free_sheet(&s);
}
END_TEST

START_TEST(any_bytes_give_values_in_the_range_or_are_refused) {
    sheet s;
    write_sheet(&s, 33, _i, (iw_attribute_bound){_i % 2 ? IW_PERCENT_OF_EACH : IW_PERCENT_OF_RANGE, 0.01});
    uint64_t state = (uint64_t)_i;
    for (int trial = 0; trial < 24; trial++) {
        iw_bytes *chunk = trial % 3 == 2 ? &s.layers[trial % 2] : &s.residuals;
        chunk->data[iw_random(&state) % (trial % 4 ? chunk->size : 2)] ^=
            (uint8_t)(1 + iw_random(&state) % 255);
        const iw_status status = read_sheet(&s, 2 + trial % 2);
        ck_assert(status == IW_ERR_CORRUPT || (status == IW_OK && count_outside(&s) == 0));
    }
    free_sheet(&s);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, every_kind_of_value_keeps_every_kind_of_bound, 0, KINDS);
    tcase_add_loop_test(tests, each_layer_sharpens_the_colours, 0, 3);
    tcase_add_test(tests, holes_show_in_the_layers);
    tcase_add_loop_test(tests, smooth_fields_take_few_bits, 0, 7);
    tcase_add_test(tests, sizes_of_lanes_beyond_the_chunk_are_damage);
    tcase_add_loop_test(tests, any_bytes_give_values_in_the_range_or_are_refused, 0, KINDS);
    add_vector_test(vector_code_gives_the_portable_bits, 2, IW_VECTORS_AVX512);
}
