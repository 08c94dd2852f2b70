#include "contour/spread.h"

#include "core/alloc.h"

/* Sums of the differences from a part's first value, which keep their digits however large the mean is. */
typedef struct {
    double first, linear, quadratic;
} shifted_sums;

static void add_triangle(iw_spread *spread, shifted_sums *sums, double area, const double values[3]) {
    if (spread->area == 0) sums->first = spread->low = spread->high = values[0];
    double sum = 0, squares = 0;
    for (int k = 0; k < 3; k++) {
        const double difference = values[k] - sums->first;
        sum += difference;
        squares += difference * difference;
        spread->low = values[k] < spread->low ? values[k] : spread->low;
        spread->high = values[k] > spread->high ? values[k] : spread->high;
    }
    spread->area += area;
    sums->linear += area * sum;
    sums->quadratic += area * (sum * sum + squares);
}

bool iw_spreads_of(const iw_mesh *mesh, const double *areas, const double *values, const uint32_t *parts,
                   uint32_t count, size_t stride, iw_spread *spreads) {
    shifted_sums *sums = NULL;
    if (!IW_NEW_ZERO(sums, count)) return false;
    for (size_t t = 0; t < mesh->triangle_count; t++) {
        const uint32_t *v = mesh->corners + 3 * t, part = parts ? parts[v[0]] : 0;
        const double corners[3] = {values[v[0]], values[v[1]], values[v[2]]};
        if (areas[t] > 0 && isfinite(corners[0]) && isfinite(corners[1]) && isfinite(corners[2]))
            add_triangle(&spreads[stride * part], &sums[part], areas[t], corners);
    }
    for (uint32_t part = 0; part < count; part++) {
        iw_spread *spread = &spreads[stride * part];
        if (spread->area == 0) continue;
        const double shift = sums[part].linear / 3 / spread->area;
        spread->mean = sums[part].first + shift;
        spread->squares = fmax(sums[part].quadratic / 12 - shift * shift * spread->area, 0);
    }
    iw_free(sums);
    return true;
}

void iw_spread_add(iw_spread *sum, const iw_spread *more) {
    if (more->area == 0) return;
    if (sum->area == 0) {
        *sum = *more;
        return;
    }
    const double area = sum->area + more->area, share = more->area / area, gap = more->mean - sum->mean;
    *sum = (iw_spread){area, sum->mean + share * gap,
                       sum->squares + more->squares + gap * gap * sum->area * share,
                       fmin(sum->low, more->low), fmax(sum->high, more->high)};
}

iw_statistics iw_spread_statistics(const iw_spread *spread) {
    if (spread->area == 0) return IW_NO_STATISTICS;
    return (iw_statistics){spread->mean, sqrt(spread->squares / spread->area), spread->low, spread->high};
}
