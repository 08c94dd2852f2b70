/* Decimal numbers as nearly all writers spell them, fast and correctly rounded. Whatever else may be a number
 * is left to the C library. */
#ifndef IW_IO_IMPORT_DECIMAL_H
#define IW_IO_IMPORT_DECIMAL_H

#include "core/cpu.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* `digits`, above 0, times ten to the `power`. False if that is no normal double, or lies too near the middle
 * of two. */
bool iw_decimal_scale(uint64_t digits, int power, double *value);

IW_INLINE bool iw_decimal_take_sign(const char **at, const char *end) {
    if (*at == end) return false;
    const bool negative = **at == '-';
    *at += negative | (**at == '+');
    return negative;
}

/* Appends them to `number`, and returns how many there were. */
IW_INLINE ptrdiff_t iw_decimal_take_digits(const char **at, const char *end, uint64_t *number) {
    const char *const start = *at;
    for (; *at < end && (unsigned)(**at - '0') < 10; ++*at) *number = 10 * *number + (unsigned)(**at - '0');
    return *at - start;
}

/* The same, up to eight at a time, which spares a branch on their count that cannot be foreseen. */
IW_INLINE ptrdiff_t iw_decimal_take_many(const char **at, const char *end, uint64_t *number) {
    static const uint32_t powers[] = {1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000};
    const char *const start = *at;
    while (end - *at >= 8 && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__) {
        uint64_t eight = 0;
        memcpy(&eight, *at, sizeof eight);
        eight ^= 0x3030303030303030u;
        const uint64_t others = (eight | (eight + 0x0606060606060606u)) & 0xf0f0f0f0f0f0f0f0u;
        const int count = others ? __builtin_ctzll(others) / 8 : 8;
        eight = eight << (32 - 4 * count) << (32 - 4 * count);
        eight = (eight * (10 << 8 | 1)) >> 8 & 0x00ff00ff00ff00ffu;
        eight = (eight * (100 << 16 | 1)) >> 16 & 0x0000ffff0000ffffu;
        *number = *number * powers[count] + ((eight * ((uint64_t)10000 << 32 | 1)) >> 32);
        *at += count;
        if (others) return *at - start;
    }
    (void)iw_decimal_take_digits(at, end, number);
    return *at - start;
}

/* Returns the end of the number that starts at `at`, or null. */
IW_INLINE const char *iw_decimal_take(const char *at, const char *end, double *value) {
    static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    enum { MOST_DIGITS = 19, HIGHEST = sizeof powers / sizeof *powers - 1 };
    const bool negative = iw_decimal_take_sign(&at, end);
    const char *const start = at;
    uint64_t digits = 0, exponent = 0;
    ptrdiff_t count = iw_decimal_take_digits(&at, end, &digits), power = 0;
    if (at < end && *at == '.') {
        at++;
        power = -iw_decimal_take_many(&at, end, &digits);
        count -= power;
    }
    if ((size_t)(count - 1) >= MOST_DIGITS) {
        if (count == 0 || count > (ptrdiff_t)2 * MOST_DIGITS) return NULL;
        for (const char *lead = start; lead < at && *lead <= '0'; lead++) count -= *lead == '0';
        if (count > MOST_DIGITS) return NULL;
    }
    if (at < end && (*at | 0x20) == 'e') {
        at++;
        const bool small = iw_decimal_take_sign(&at, end);
        if ((size_t)(iw_decimal_take_digits(&at, end, &exponent) - 1) >= 3) return NULL;
        power += small ? -(ptrdiff_t)exponent : (ptrdiff_t)exponent;
    }
    /* Digits and a power of ten that doubles hold exactly need only one rounding (Clinger, 1990). */
    double size = 0;
    if (digits <= (uint64_t)1 << 53 && power >= -HIGHEST && power <= HIGHEST)
        size =
            power <= 0 ? (double)(int64_t)digits / powers[-power] : (double)(int64_t)digits * powers[power];
    else if (digits && !iw_decimal_scale(digits, (int)power, &size))
        return NULL;
    uint64_t bits = 0;
    memcpy(&bits, &size, sizeof bits);
    bits |= (uint64_t)negative << 63;
    memcpy(value, &bits, sizeof bits);
    return at;
}

#endif
