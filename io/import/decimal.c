/* Multiplies by a power of ten in 64 bits, and gives up where their error could change the rounding, after
 * Lemire, "Number parsing at a gigabyte per second", 2021. */
#include "io/import/decimal.h"

typedef struct {
    uint64_t mantissa; /* with its top bit set */
    int exponent;      /* of two */
} long_float;

enum {
    STRIDE = 27, /* lower powers of five fit a mantissa */
    LOWEST = -12 * STRIDE,
    HIGHEST = 12 * STRIDE - 1,
    SPARE_BITS = 11,
    MOST_ERROR = 10 /* in the last of those, from one rounding and two products that are cut off */
};

/* The nearest to ten to the LOWEST, and on by STRIDE. */
static const long_float TENS[] = {
    {0xcf42894a5dce35eau, -1140}, {0xa76c582338ed2622u, -1050}, {0x873e4f75e2224e68u, -960},
    {0xda7f5bf590966849u, -871},  {0xb080392cc4349dedu, -781},  {0x8e938662882af53eu, -691},
    {0xe65829b3046b0afau, -602},  {0xba121a4650e4ddecu, -512},  {0x964e858c91ba2655u, -422},
    {0xf2d56790ab41c2a3u, -333},  {0xc428d05aa4751e4du, -243},  {0x9e74d1b791e07e48u, -153},
    {0x8000000000000000u, -63},   {0xcecb8f27f4200f3au, 26},    {0xa70c3c40a64e6c52u, 116},
    {0x86f0ac99b4e8dafdu, 206},   {0xda01ee641a708deau, 295},   {0xb01ae745b101e9e4u, 385},
    {0x8e41ade9fbebc27du, 475},   {0xe5d3ef282a242e82u, 564},   {0xb9a74a0637ce2ee1u, 654},
    {0x95f83d0a1fb69cd9u, 744},   {0xf24a01a73cf2dcd0u, 833},   {0xc3b8358109e84f07u, 923}};

static const uint64_t FIVES[STRIDE] = {1,
                                       5,
                                       25,
                                       125,
                                       625,
                                       3125,
                                       15625,
                                       78125,
                                       390625,
                                       1953125,
                                       9765625,
                                       48828125,
                                       244140625,
                                       1220703125,
                                       6103515625,
                                       30517578125,
                                       152587890625,
                                       762939453125,
                                       3814697265625,
                                       19073486328125,
                                       95367431640625,
                                       476837158203125,
                                       2384185791015625,
                                       11920928955078125,
                                       59604644775390625,
                                       298023223876953125,
                                       1490116119384765625};

static long_float normalised(uint64_t mantissa, int exponent) {
    const int zeros = __builtin_clzll(mantissa);
    return (long_float){mantissa << zeros, exponent - zeros};
}

static long_float product(long_float a, long_float b) {
    const uint64_t a_low = (uint32_t)a.mantissa, a_high = a.mantissa >> 32, b_low = (uint32_t)b.mantissa,
                   b_high = b.mantissa >> 32, first = a_high * b_low + (a_low * b_low >> 32),
                   second = a_low * b_high + (uint32_t)first;
    return normalised(a_high * b_high + (first >> 32) + (second >> 32), a.exponent + b.exponent + 64);
}

bool iw_decimal_scale(uint64_t digits, int power, double *value) {
    if (power < LOWEST || power > HIGHEST) return false;
    const int rest = (power - LOWEST) % STRIDE;
    const long_float near = product(normalised(digits, 0),
                                    product(TENS[(power - LOWEST) / STRIDE], normalised(FIVES[rest], rest)));
    const int half = 1 << (SPARE_BITS - 1), beyond = (int)(near.mantissa % (1u << SPARE_BITS)) - half,
              biased = near.exponent + 63 + 1023;
    if ((beyond >= -MOST_ERROR && beyond <= MOST_ERROR) || biased < 1 || biased > 2045) return false;
    /* The mantissa's top bit, and any carry from rounding, add to the exponent. */
    const uint64_t bits = ((uint64_t)(biased - 1) << 52) + (near.mantissa >> SPARE_BITS) + (beyond > 0);
    memcpy(value, &bits, sizeof bits);
    return true;
}
