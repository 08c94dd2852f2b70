/* The promises of one block, for every wavelet and type. */
#include "coding/grid/block.h"

#include "core/alloc.h"
#include "core/random.h"
#include "tests/support/arrays.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static iw_array_block block_of(const iw_array_info *info, int wavelet) {
    return (iw_array_block){
        info, {info->samples[0], info->samples[1], info->samples[2], info->samples[3]}, wavelet};
}

/* Long doubles hold every 64-bit integer. */
static long double number_at(iw_number_type type, const void *numbers, size_t i) {
    if (type.size == 8 && type.kind != 'f')
        return type.kind == 'u' ? (long double)((const uint64_t *)numbers)[i] : ((const int64_t *)numbers)[i];
    double value = 0;
    iw_numbers_to_doubles(type, (const char *)numbers + i * type.size, 1, &value);
    return value;
}

/* Returns the stream's bytes. */
static size_t round_trip(const iw_array_info *info, int wavelet, const void *numbers, double bound) {
    const iw_array_block block = block_of(info, wavelet);
    const size_t count = iw_array_count(info->samples);
    void *decoded = iw_alloc(count, info->type.size);
    iw_bytes stream = {0};
    double said = -1, worst = 0;
    ck_assert_int_eq(iw_array_block_encode(&block, numbers, bound, &stream, &said, NULL), IW_OK);
    ck_assert_int_eq(iw_array_block_decode(&block, iw_bytes_span(&stream), 0, decoded, NULL), IW_OK);
    for (size_t i = 0; i < count; i++) {
        if (iw_number_get(info->type, numbers, i) == iw_number_get(info->type, decoded, i)) continue;
        const long double a = number_at(info->type, numbers, i), b = number_at(info->type, decoded, i);
        const bool free_to_move =
            bound > 0 && !iw_rules_miss(&info->rules, (double)a) && !iw_rules_miss(&info->rules, (double)b);
        worst = fmax(worst, free_to_move ? (double)fabsl((a - b) * info->rules.scale) : INFINITY);
    }
    ck_assert_msg(worst <= bound, "%c%d: %g is beyond %g", info->type.kind, info->type.size, worst, bound);
    ck_assert_double_eq_tol(said, worst, 1e-12 * worst + 1e-320);
    const size_t size = stream.size;
    ck_assert_uint_le(size, count * info->type.size + 4);
    iw_bytes_free(&stream);
    iw_free(decoded);
    return size;
}

static double height_of(iw_number_type type, uint64_t *seed) {
    const double share = iw_random_unit(seed);
    return type.kind == 'f' ? ldexp(1, (int)((2 * share - 1) * (type.size == 8   ? 1020
                                                                : type.size == 4 ? 126
                                                                                 : 15)))
                            : ldexp(1, (int)(share * (8 * type.size - 1)));
}

START_TEST(random_arrays_keep_the_promise) {
    uint64_t seed = (uint64_t)_i;
    for (int round = 0; round < 12 * TYPE_COUNT; round++) {
        iw_array_info info = random_shape(&seed, TYPES[round % TYPE_COUNT], 6000);
        const size_t count = iw_array_count(info.samples);
        const int kind = round / TYPE_COUNT % 4;
        const double height = height_of(info.type, &seed);
        void *numbers = kind == 0 ? random_bits(&seed, &info) : random_wave(&seed, &info, height);
        for (size_t k = 0; kind == 2 && k < count / 10; k++) {
            const uint64_t odd[] = {0, UINT64_MAX, (uint64_t)1 << (8 * info.type.size - 1), iw_random(&seed)};
            iw_number_set(info.type, numbers, iw_random(&seed) % count, odd[k % 4]);
        }
        if (kind == 3)
            info.rules = (iw_value_rules){
                1, {(double)number_at(info.type, numbers, 0)}, {-height / 2, INFINITY}, -0.37, 5, {0}};
        (void)round_trip(&info, _i, numbers, 0);
        (void)round_trip(&info, _i, numbers, height * pow(10, 1 - 9 * iw_random_unit(&seed)));
        iw_free(numbers);
    }
}
END_TEST

static const int64_t CUBE[] = {33, 30, 20};
enum { CUBE_COUNT = 33 * 30 * 20 };

static size_t size_as(iw_number_type type, const double *values, double bound) {
    const iw_array_info info = iw_array_info_plain(3, CUBE, type);
    void *numbers = iw_alloc(CUBE_COUNT, type.size);
    iw_numbers_from_doubles(type, values, CUBE_COUNT, numbers);
    const size_t size = round_trip(&info, IW_GRID_INTERPOLATING, numbers, bound);
    iw_free(numbers);
    return size;
}

static double *cube_wave(double height) {
    const iw_array_info info = iw_array_info_plain(3, CUBE, IW_DOUBLE);
    return random_wave(&(uint64_t){1}, &info, height);
}

START_TEST(a_bound_near_the_precision_of_doubles_is_kept) {
    double *values = cube_wave(1);
    for (int digits = 44; digits <= 49; digits++) (void)size_as(IW_DOUBLE, values, ldexp(1.4, -digits));
    iw_free(values);
}
END_TEST

START_TEST(numbers_cost_the_same_in_a_wider_type) {
    const iw_number_type single = {'f', 4};
    double *values = cube_wave(200);
    ck_assert_uint_lt(size_as(IW_DOUBLE, values, 0.01), size_as(single, values, 0.01) * 101 / 100);
    for (int i = 0; i < CUBE_COUNT; i++) values[i] = (float)values[i];
    ck_assert_uint_lt(size_as(IW_DOUBLE, values, 0), size_as(single, values, 0) * 101 / 100);
    ck_assert_uint_lt(size_as(single, values, 0), CUBE_COUNT * 20 / 8);
    for (int i = 0; i < CUBE_COUNT; i++) values[i] = round(values[i]) + 0.0;
    const size_t whole = size_as((iw_number_type){'i', 2}, values, 0);
    ck_assert_uint_lt(whole, CUBE_COUNT * 3 / 8);
    ck_assert_uint_lt(size_as(single, values, 0), whole + 30);
    ck_assert_uint_lt(size_as(single, values, 1e-3), whole + 30);
    for (int i = 0; i < CUBE_COUNT; i++) values[i] = values[i] * 0.013 + 271.3;
    ck_assert_uint_lt(size_as(single, values, 0), whole + 300);
    iw_free(values);
}
END_TEST

START_TEST(missing_samples_cost_little) {
    static const double MARKERS[] = {NAN, INFINITY, -9999, 1e30};
    double *values = cube_wave(1);
    const size_t before = size_as((iw_number_type){'f', 4}, values, _i % 2 * 1e-3);
    for (int i = 0; i < CUBE_COUNT; i++)
        if (i % 33 + i / 33 % 30 > 30) values[i] = MARKERS[_i / 2];
    ck_assert_uint_lt(size_as((iw_number_type){'f', 4}, values, _i % 2 * 1e-3), before * 6 / 10);
    for (int i = 0; i < CUBE_COUNT; i++) values[i] = MARKERS[_i / 2];
    ck_assert_uint_lt(size_as((iw_number_type){'f', 4}, values, _i % 2 * 1e-3), 70);
    iw_free(values);
}
END_TEST

START_TEST(a_coarse_level_is_near_the_field) {
    const iw_array_info info = iw_array_info_plain(3, CUBE, (iw_number_type){'i', 4});
    const iw_array_block block = block_of(&info, _i);
    static int32_t ramp[CUBE_COUNT], decoded[CUBE_COUNT];
    for (int i = 0; i < CUBE_COUNT; i++) ramp[i] = 100000 * (i % 33 + 2 * (i / 33 % 30) - i / 990);
    const double shift = _i < IW_GRID_LINEAR ? 100000 : 0;
    for (int bounded = 0; bounded < 2; bounded++) {
        iw_bytes stream = {0};
        for (int i = 0; i < CUBE_COUNT; i++) ramp[i] += (int32_t)(iw_hash((uint64_t)i) % 100);
        ck_assert_int_eq(iw_array_block_encode(&block, ramp, 50 * bounded, &stream, &(double){0}, NULL),
                         IW_OK);
        ck_assert_int_eq(iw_array_block_decode(&block, iw_bytes_span(&stream), 1, decoded, NULL), IW_OK);
        const int middle = 16 + 33 * (14 + 30 * 10);
        ck_assert_double_eq_tol(decoded[middle], ramp[middle] + shift, 5000);
        iw_bytes_free(&stream);
    }
}
END_TEST

static void coarse_level(int wavelet, const double *values, double bound, double *decoded) {
    const iw_array_info info = iw_array_info_plain(3, CUBE, IW_DOUBLE);
    const iw_array_block block = block_of(&info, wavelet);
    iw_bytes stream = {0};
    ck_assert_int_eq(iw_array_block_encode(&block, values, bound, &stream, &(double){0}, NULL), IW_OK);
    ck_assert_int_eq(iw_array_block_decode(&block, iw_bytes_span(&stream), 1, decoded, NULL), IW_OK);
    iw_bytes_free(&stream);
}

START_TEST(an_exact_level_filters_the_numbers_and_not_their_codes) {
    static double values[CUBE_COUNT], decoded[CUBE_COUNT], expected[CUBE_COUNT];
    const iw_subgrid grid = iw_subgrid_dense((const int64_t[]){33, 30, 20, 1});
    for (int labels = 0; labels < 2; labels++) {
        for (int i = 0; i < CUBE_COUNT; i++) {
            const int x = i % 33, y = i / 33 % 30, z = i / 990;
            values[i] = labels ? (const double[]){0, 0.1, 0.9, 1}[(x / 5 + y / 7) % 4]
                               : (float)exp(-(x * x + y * y + z * z) / 30.0);
        }
        coarse_level(_i, values, 0, decoded);
        memcpy(expected, values, sizeof values);
        iw_grid_analyse((iw_lifted_wavelet)_i, false, &grid, expected);
        double worst = 0;
        for (int i = 0; i < CUBE_COUNT; i++)
            if (i % 33 % 2 + i / 33 % 2 + i / 990 % 2 == 0)
                worst = fmax(worst, fabs(decoded[i] - fmin(fmax(expected[i], 0), 1)));
        ck_assert_double_lt(worst, 1e-4);
    }
}
END_TEST

START_TEST(a_gap_does_not_spoil_the_level_beside_it) {
    static double values[CUBE_COUNT], decoded[CUBE_COUNT];
    for (int i = 0; i < CUBE_COUNT; i++)
        values[i] = i % 33 > 28 ? NAN : i % 33 + (double)(iw_hash((uint64_t)i) % 10000) / 1e6;
    coarse_level(IW_GRID_HAAR, values, _i * 1e-3, decoded);
    ck_assert_double_eq_tol(decoded[28], 28, 0.02);
    ck_assert(isnan(decoded[30]));
}
END_TEST

START_TEST(damaged_streams_do_no_harm) {
    uint64_t seed = 5;
    int refused = 0;
    for (int round = 0; round < 300; round++) {
        const iw_array_info info = random_shape(&seed, TYPES[round % TYPE_COUNT], 1500);
        const iw_array_block block = block_of(&info, round % IW_GRID_WAVELETS);
        void *numbers = random_wave(&seed, &info, 100);
        iw_bytes stream = {0};
        ck_assert_int_eq(iw_array_block_encode(&block, numbers, round % 3, &stream, &(double){0}, NULL),
                         IW_OK);
        for (int flip = 0; flip < 4; flip++) {
            stream.data[iw_random(&seed) % (flip < 2 || stream.size < 12 ? stream.size : 12)] ^=
                (uint8_t)(1 << iw_random(&seed) % 8);
            refused +=
                iw_array_block_decode(&block, iw_bytes_span(&stream), flip % 2, numbers, NULL) != IW_OK;
        }
        iw_bytes_free(&stream);
        iw_free(numbers);
    }
    ck_assert_int_gt(refused, 100);
}
END_TEST

START_TEST(vector_code_gives_the_same_bytes) {
    const iw_array_info info = iw_array_info_plain(3, CUBE, IW_DOUBLE);
    const iw_array_block block = block_of(&info, IW_GRID_INTERPOLATING);
    double *values = cube_wave(1);
    iw_bytes streams[2] = {{0}};
    for (int k = 0; k < 2; k++) {
        ck_assert_int_eq(iw_array_block_encode(&block, values, 1e-3, &streams[k], &(double){0}, NULL), IW_OK);
        setenv("ISOWAVE_VECTORS", "portable", 1);
    }
    ck_assert(streams[0].size == streams[1].size &&
              memcmp(streams[0].data, streams[1].data, streams[0].size) == 0);
    for (int k = 0; k < 2; k++) iw_bytes_free(&streams[k]);
    iw_free(values);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, random_arrays_keep_the_promise, 0, IW_GRID_WAVELETS);
    tcase_add_test(tests, a_bound_near_the_precision_of_doubles_is_kept);
    tcase_add_test(tests, numbers_cost_the_same_in_a_wider_type);
    tcase_add_loop_test(tests, missing_samples_cost_little, 0, 8);
    tcase_add_loop_test(tests, a_coarse_level_is_near_the_field, 0, IW_GRID_WAVELETS);
    tcase_add_loop_test(tests, an_exact_level_filters_the_numbers_and_not_their_codes, 0,
                        IW_GRID_LIFTED_WAVELETS);
    tcase_add_loop_test(tests, a_gap_does_not_spoil_the_level_beside_it, 0, 2);
    tcase_add_test(tests, damaged_streams_do_no_harm);
    add_vector_test(vector_code_gives_the_same_bytes, 1, IW_VECTORS_AVX2);
}
