#include "coding/attribute/encoder/bound.h"

#include "core/elementary.h"
#include "core/fixed.h"

#include <float.h>

static int sign_of(double x) {
    return (x > 0) - (x < 0);
}

iw_extent iw_extent_of(const iw_mesh *mesh, const double *values, iw_bound_kind kind) {
    iw_extent extent = IW_NO_EXTENT;
    for (const double *value = values; value < values + mesh->vertex_count; value++) {
        if (*value < extent.low) extent.low = *value;
        if (*value > extent.high) extent.high = *value;
        if (*value != 0 && fabs(*value) < extent.least) extent.least = fabs(*value);
    }
    if (kind != IW_PERCENT_OF_EACH || sign_of(extent.low) >= sign_of(extent.high)) return extent;
    for (uint32_t c = 0; c < 3 * mesh->triangle_count; c++) {
        const double a = values[mesh->corners[c]], b = values[mesh->corners[iw_next_corner(c)]];
        if (sign_of(a) == sign_of(b) || isnan(a) || isnan(b)) continue;
        extent.crossings++;
        extent.exponents += ilogb(fmax(fabs(a), fabs(b)));
    }
    return extent;
}

void iw_extent_add(iw_extent *sum, const iw_extent *more) {
    /* Adding zero makes the result the same whichever of 0 and -0 came first. */
    sum->low = fmin(sum->low, more->low) + 0.0;
    sum->high = fmax(sum->high, more->high) + 0.0;
    sum->least = fmin(sum->least, more->least);
    sum->crossings += more->crossings;
    sum->exponents += more->exponents;
}

/* Keeps the leading bits of a number above zero, so that the header holds it in few bytes. Too small a
 * quantum counts nothing, so values are stored as they are. */
static double shortened(double x) {
    int exponent = 0;
    const double fraction = frexp(x, &exponent);
    return x >= DBL_MIN ? ldexp(floor(fraction * 4096) / 4096, exponent) : DBL_TRUE_MIN;
}

/* Leaves room for exports that round values and positions to floats. */
static double less_margin(double error, double size) {
    return error - fmax(error / 100, fmin(error / 4, size * 2 * FLT_EPSILON));
}

/* Where the sign changes, a knee above the usual step across zero keeps the field smooth there. Elsewhere all
 * values lie above it. */
static int knee_of(const iw_extent *extent) {
    if (extent->least == INFINITY) return 0;
    const double exponent = extent->crossings > 0 ? (double)extent->exponents / (double)extent->crossings + 3
                                                  : ilogb(extent->least) - 1;
    return (int)iw_clamp((int64_t)floor(exponent * 0.6931), -IW_MOST_KNEE, IW_MOST_KNEE);
}

static iw_scale relative_scale(const iw_extent *extent, double size, double share) {
    const double half_bin = iw_log10(1 + less_margin(share, 1)) * IW_LOG_OF_TEN;
    return (iw_scale){.low = extent->low,
                      .high = extent->high,
                      .error = size * share,
                      .relative = fmax(share, DBL_TRUE_MIN),
                      .least = extent->least == INFINITY ? 0 : extent->least,
                      .quantum = shortened(2 * half_bin),
                      .knee = knee_of(extent)};
}

iw_scale iw_scale_for(const iw_extent *extent, iw_attribute_bound bound) {
    const double low = extent->low, high = extent->high, size = fmax(fabs(low), fabs(high)),
                 share = bound.size / 100;
    if (low > high) return (iw_scale){NAN, NAN, bound.kind == IW_IN_UNITS ? bound.size : 0, .quantum = 1};
    if (bound.kind == IW_PERCENT_OF_EACH) return relative_scale(extent, size, share);
    const double error =
        bound.kind == IW_IN_UNITS ? bound.size : fmin(high * share - low * share, DBL_MAX / 4);
    /* The clamp to the range makes a constant exact. */
    const double quantum =
        low == high && size > 0x1p-1000 ? size : shortened(2 * less_margin(fmin(error, DBL_MAX / 4), size));
    return (iw_scale){low, high, error, .quantum = quantum};
}
