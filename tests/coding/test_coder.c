#include "coding/coder.h"
#include "core/random.h"
#include "tests/support/suite.h"

/* Writes a seeded mix of symbols, or reads them back and compares. */
static void code_symbols(iw_coder *coder, uint64_t seed) {
    iw_bit_model model = IW_BIT_MODEL_EVEN;
    const bool writes = iw_coder_writes(coder);
    for (uint64_t left = iw_random(&seed) % 400; left > 0; left--) {
        const uint32_t one = 1 + (uint32_t)(iw_random(&seed) % 65535);
        const uint32_t count = 1 + (uint32_t)(iw_random(&seed) >> (34 + left % 30));
        const uint32_t value = (uint32_t)(iw_random(&seed) % count);
        const bool bit = iw_random(&seed) % 8 == 0;
        ck_assert(iw_code_bit(coder, one, writes && bit) == bit);
        ck_assert(iw_code_adaptive(coder, &model, writes && bit) == bit);
        ck_assert_uint_eq(iw_code_uniform(coder, count, writes ? value : 0), value);
        ck_assert_uint_eq(iw_code_gamma(coder, writes ? value : 0), value);
        const int length = (int)(left % 65);
        const uint64_t bits = length ? iw_random(&seed) >> (64 - length) : 0;
        ck_assert_uint_eq(iw_code_low_bits(coder, length, writes ? bits : 0), bits);
    }
}

START_TEST(symbols_come_back) {
    iw_bytes bytes = {0};
    iw_coder writer = iw_coder_writer(&bytes);
    code_symbols(&writer, (uint64_t)_i);
    iw_coder_finish(&writer);
    iw_coder reader = iw_coder_reader(iw_bytes_span(&bytes));
    code_symbols(&reader, (uint64_t)_i);
    ck_assert(!iw_coder_overran(&reader));
    iw_code_uniform(&reader, 1u << 30, 0);
    ck_assert(iw_coder_overran(&reader));
    iw_bytes_free(&bytes);
}
END_TEST

START_TEST(a_skewed_source_costs_about_its_entropy) {
    iw_bytes bytes = {0};
    iw_coder writer = iw_coder_writer(&bytes);
    iw_bit_model model = IW_BIT_MODEL_EVEN;
    uint64_t seed = 1;
    for (int i = 0; i < 100000; i++) iw_code_adaptive(&writer, &model, iw_random_unit(&seed) < 0.1);
    ck_assert_double_eq_tol(iw_coder_bits(&writer), 46900, 900);
    iw_bytes_free(&bytes);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, symbols_come_back, 0, 20);
    tcase_add_test(tests, a_skewed_source_costs_about_its_entropy);
}
