/* No loop here has a branch or calls the C library, so each becomes vector code, with the same bits anywhere.
 */
#include "volume/formula/pointwise.h"

#include "core/elementary.h"

#include <float.h>
#include <math.h>

static const double LN_10 = 2.30258509299404568402, TO_INTEGER = 0x1.8p52;

IW_INLINE double logarithm(double x) {
    const double value = iw_log10(x > DBL_MIN ? x : DBL_MIN);
    return fabs(x) <= DBL_MAX ? value : NAN;
}

/* Unlike iw_exponential, whose bits the formats fix, it takes any number and divides nothing. */
IW_INLINE double exponential(double x) {
    const double head = 0x1.62e42feep-1, tail = 0x1.a39ef35793c76p-33;
    const double within = x < -708  ? -708
                          : x > 709 ? 709
                                    : x,
                 shifted = within * (1 / (head + tail)) + TO_INTEGER;
    const double doublings = shifted - TO_INTEGER, reduced = within - doublings * head - doublings * tail;
    double sum = 1, power = 0;
#pragma GCC unroll 13
    for (int n = 13; n >= 1; n--) sum = 1 + sum * (reduced * (1.0 / n));
    uint64_t bits = 0;
    memcpy(&bits, &shifted, sizeof bits);
    bits = (bits + 1023) << 52;
    memcpy(&power, &bits, sizeof power);
    const double value = sum * power;
    return x < -708 ? 0 : x > 709 ? INFINITY : value;
}

IW_INLINE bool is_whole(double x) {
    return x + TO_INTEGER - TO_INTEGER == x;
}

IW_INLINE double raised(double base, double exponent) {
    const double size = exponential(exponent * (logarithm(fabs(base)) * LN_10));
    const double of_negative = is_whole(exponent / 2) ? size : is_whole(exponent) ? -size : NAN;
    const double of_zero = exponent > 0 ? 0 : exponent < 0 ? INFINITY : size;
    return base < 0 ? of_negative : base == 0 ? of_zero : size;
}

IW_INLINE double length(double x, double y, double z) {
    return sqrt(x * x + y * y + z * z);
}

/* Of the symmetric matrix with that diagonal, and d, e, f at (0, 1), (0, 2), (1, 2). Less its mean and
 * scaled, it has the roots of 4 t^3 - 3 t = r. The outer one on r's side is always well apart, so Newton's
 * method finds it in three steps, and the middle one follows. */
IW_INLINE double middle_eigenvalue(double a, double b, double c, double d, double e, double f) {
    const double mean = (a + b + c) * (1.0 / 3);
    a -= mean, b -= mean, c -= mean;
    const double spread = sqrt((a * a + b * b + c * c + 2 * (d * d + e * e + f * f)) * (1.0 / 6));
    const double scale = 1 / (spread > DBL_MIN ? spread : 1);
    a *= scale, b *= scale, c *= scale, d *= scale, e *= scale, f *= scale;
    const double r = 0.5 * (a * (b * c - f * f) - d * (d * c - e * f) + e * (d * f - e * b)), size = fabs(r);
    double outer = 0.8660254 + size * (0.1611 - 0.0271254 * size);
    for (int step = 0; step < 3; step++)
        outer = (8 * outer * outer * outer + size) / (12 * outer * outer - 3);
    const double room = 3 - 3 * outer * outer, twice = sqrt(room > 0 ? room : 0) - outer;
    return mean + spread * (r < 0 ? -twice : twice);
}

/* S^2 + W^2 is the symmetric part of the gradient's square (Jeong and Hussain, 1995). */
IW_INLINE double lambda2(const double g[9]) {
    double m[9];
#pragma GCC unroll 9
    for (int k = 0; k < 9; k++)
        m[k] = g[k / 3 * 3] * g[k % 3] + g[k / 3 * 3 + 1] * g[3 + k % 3] + g[k / 3 * 3 + 2] * g[6 + k % 3];
    return middle_eigenvalue(m[0], m[4], m[8], (m[1] + m[3]) / 2, (m[2] + m[6]) / 2, (m[5] + m[7]) / 2);
}

IW_INLINE double wave(double angle, bool is_cosine) {
    double sine = 0, cosine = 0;
    iw_sine_cosine(angle, &sine, &cosine);
    const double value = is_cosine ? cosine : sine;
    return fabs(angle) < 1e9 ? value : NAN;
}

#define EACH(value)                                         \
    for (size_t i = 0; i < count; i++) result[i] = (value); \
    break

IW_INLINE void of_gradient(iw_operation operation, const double *const *operands, size_t count,
                           double *restrict result) {
    const double *xx = operands[0], *xy = operands[1], *xz = operands[2], *yx = operands[3],
                 *yy = operands[4], *yz = operands[5], *zx = operands[6], *zy = operands[7],
                 *zz = operands[8];
    switch (operation) {
    case IW_OP_VORTICITY:
        EACH(length(zy[i] - yz[i], xz[i] - zx[i], yx[i] - xy[i]));
    case IW_OP_Q:
        EACH(-0.5 * (xx[i] * xx[i] + yy[i] * yy[i] + zz[i] * zz[i]) -
             (xy[i] * yx[i] + xz[i] * zx[i] + yz[i] * zy[i]));
    default:
        EACH(lambda2((const double[9]){xx[i], xy[i], xz[i], yx[i], yy[i], yz[i], zx[i], zy[i], zz[i]}));
    }
}

IW_INLINE void apply(iw_operation operation, const double *const *operands, size_t count,
                     double *restrict result) {
    const double *a = operands[0], *b = operands[operation >= IW_OP_ADD],
                 *c = operands[operation == IW_OP_LENGTH ? 2 : 0];
    switch (operation) {
    case IW_OP_NEGATE:
        EACH(-a[i]);
    case IW_OP_ABS:
        EACH(fabs(a[i]));
    case IW_OP_SQRT:
        EACH(sqrt(a[i]));
    case IW_OP_EXP:
        EACH(exponential(a[i]));
    case IW_OP_LOG:
        EACH(logarithm(a[i]) * LN_10);
    case IW_OP_LOG10:
        EACH(logarithm(a[i]));
    case IW_OP_SIN:
        EACH(wave(a[i], false));
    case IW_OP_COS:
        EACH(wave(a[i], true));
    case IW_OP_ADD:
        EACH(a[i] + b[i]);
    case IW_OP_SUBTRACT:
        EACH(a[i] - b[i]);
    case IW_OP_MULTIPLY:
        EACH(a[i] * b[i]);
    case IW_OP_DIVIDE:
        EACH(a[i] / b[i]);
    case IW_OP_POWER:
        EACH(raised(a[i], b[i]));
    case IW_OP_MIN:
        EACH(a[i] < b[i] ? a[i] : a[i] >= b[i] ? b[i] : NAN);
    case IW_OP_MAX:
        EACH(a[i] > b[i] ? a[i] : a[i] <= b[i] ? b[i] : NAN);
    case IW_OP_SHARE:
        EACH(a[i] / (b[i] == 0 ? INFINITY : b[i]));
    case IW_OP_ABOVE:
        EACH(a[i] > b[i] ? a[i] : NAN);
    case IW_OP_LENGTH:
        EACH(length(a[i], b[i], c[i]));
    default:
        of_gradient(operation, operands, count, result);
    }
}

static void apply_portably(iw_operation operation, const double *const *operands, size_t count,
                           double *result) {
    apply(operation, operands, count, result);
}

#if IW_X86
IW_AVX2 static void apply_avx2(iw_operation operation, const double *const *operands, size_t count,
                               double *result) {
    apply(operation, operands, count, result);
}

IW_AVX512 static void apply_avx512(iw_operation operation, const double *const *operands, size_t count,
                                   double *result) {
    apply(operation, operands, count, result);
}
#endif

iw_pointwise *iw_pointwise_for(iw_vectors vectors) {
#if IW_X86
    if (vectors >= IW_VECTORS_AVX2) return vectors == IW_VECTORS_AVX2 ? apply_avx2 : apply_avx512;
#endif
    (void)vectors;
    return apply_portably;
}
