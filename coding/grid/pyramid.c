#include "coding/grid/pyramid.h"

#include "coding/grid/band.h"
#include "core/alloc.h"
#include "transform/grid/gaps.h"
#include "transform/grid/interpolate.h"

#include <math.h>

typedef struct {
    iw_band band;
    double *values;
    const uint8_t *skip;
    float *hints; /* beside each value that is known, the size of the residuals round it */
} walk;

size_t iw_pyramid_bytes(const iw_subgrid *grid) {
    return iw_band_bytes(grid) + iw_subgrid_count(grid) * (sizeof(float) + sizeof(double));
}

static float *row_of(const iw_band *band, int plane, const iw_row *row) {
    return iw_band_plane(band, plane) + iw_row_start(row, &band->padded);
}

/* Codes the samples that are odd along an axis, from those that are even. */
static void refine(walk *w, iw_band_rules rules, const iw_subgrid *grid, int axis) {
    iw_band *band = &w->band;
    rules.grid = iw_subgrid_half(*grid, axis, true);
    rules.axis = axis;
    iw_band_prepare(band, &rules);
    const iw_subgrid *odd = &rules.grid;
    const size_t beside = grid->stride[axis], unpaired = (grid->size[axis] - 1) / 2;
    IW_EACH_ROW(row, odd) {
        const iw_interpolated out = {
            band->base + iw_row_start(&row, &band->padded), row_of(band, IW_PLANE_SLOPE, &row),
            row_of(band, IW_PLANE_CURVATURE, &row), row_of(band, IW_PLANE_WAVE, &row)};
        iw_interpolate_row(grid, axis, &row, w->values, &out);
        float *hints = row_of(band, IW_PLANE_HINT, &row);
        for (size_t x = 0, at = iw_row_start(&row, odd); x < odd->size[0]; x++, at += odd->stride[0])
            hints[x] = (w->hints[at - beside] +
                        w->hints[(axis ? row.at[axis] : x) == unpaired ? at - beside : at + beside]) /
                       2;
    }
    iw_band_bend_across(band);
    iw_band_code(band, w->values, w->skip);
    IW_EACH_ROW(row, odd) {
        const float *magnitudes = row_of(band, IW_PLANE_MAGNITUDE, &row);
        const float *earlier = odd->size[axis] > 1 ? magnitudes - band->padded.stride[axis] : magnitudes;
        for (size_t x = 0, at = iw_row_start(&row, odd); x < odd->size[0]; x++, at += odd->stride[0]) {
            w->hints[at] = magnitudes[x];
            w->hints[at - beside] = (magnitudes[x] + earlier[x]) / 2;
        }
    }
}

/* `depth` counts the levels above the finest. */
static void code_interpolating(walk *w, iw_band_rules rules, const iw_subgrid *grid, int depth,
                               int halvings) {
    /* Smaller quanta on coarse levels repay their cost in the finer levels' predictions. */
    static const double FINER[] = {1, 1.2, 1.45, 1.7, 2};
    const iw_subgrid coarse = iw_subgrid_band(*grid, 0);
    const bool single = iw_subgrid_count(grid) == 1;
    if (!single) code_interpolating(w, rules, &coarse, depth + 1, halvings);
    if (!rules.whole) rules.quantum /= FINER[depth < 4 ? depth : 4];
    if (single) {
        rules.grid = *grid;
        rules.axis = -1;
        iw_band_prepare(&w->band, &rules);
        iw_band_code(&w->band, w->values, w->skip);
        w->hints[grid->first] = (float)fabs(w->values[grid->first]) / 4;
    }
    for (int axis = IW_ARRAY_AXES; axis-- > 0 && depth >= halvings;) {
        iw_subgrid part = *grid;
        for (int later = 0; later < axis; later++) part = iw_subgrid_half(part, later, false);
        if (part.size[axis] > 1) refine(w, rules, &part, axis);
    }
}

/* How many of the first `levels` levels split an axis. */
static int splits_of(const iw_subgrid *grid, int axis, int levels) {
    int splits = 0;
    while (splits < levels && grid->size[axis] > (size_t)1 << splits) splits++;
    return splits;
}

/* This share of the bound's own quantum leaves so few values to correct that the sum of bytes is least. */
static const double LIFTED_SHARE = 0.75;

/* The quantum for a band of a level, from 0, such that each band adds the same error. */
static double quantum_of_band(const iw_pyramid *pyramid, int level, unsigned odd_axes) {
    const iw_wavelet_facts *facts = iw_wavelet_facts_of((iw_lifted_wavelet)pyramid->wavelet);
    double squared = 1;
    for (int axis = 0; axis < IW_ARRAY_AXES; axis++) {
        const int splits = splits_of(&pyramid->grid, axis, level + 1);
        if (splits) squared *= facts->norms[odd_axes >> axis & 1][splits - 1];
    }
    return LIFTED_SHARE * pyramid->quantum / sqrt(squared);
}

/* The hints are kept at the coarse values, in quanta. */
static void code_details(walk *w, const iw_band_rules *rules, const iw_subgrid *coarse) {
    iw_band *band = &w->band;
    const float quantum = (float)rules->quantum;
    iw_band_prepare(band, rules);
    IW_EACH_ROW(row, &rules->grid) {
        const float *kept = w->hints + iw_row_start(&row, coarse);
        float *hints = row_of(band, IW_PLANE_HINT, &row);
        for (size_t x = 0; x < rules->grid.size[0]; x++) hints[x] = kept[x * coarse->stride[0]] * quantum;
    }
    iw_band_code(band, w->values, NULL);
    IW_EACH_ROW(row, &rules->grid) {
        const float *magnitudes = row_of(band, IW_PLANE_MAGNITUDE, &row);
        float *kept = w->hints + iw_row_start(&row, coarse);
        for (size_t x = 0; x < rules->grid.size[0]; x++, kept += coarse->stride[0])
            *kept = (*kept + magnitudes[x] / quantum) / 2;
    }
}

static void spread_hints(walk *w, const iw_subgrid *grid) {
    IW_EACH_ROW(row, grid) {
        const iw_row even = {{0, row.at[1] / 2 * 2, row.at[2] / 2 * 2, row.at[3] / 2 * 2}};
        const float *from = w->hints + iw_row_start(&even, grid);
        float *to = w->hints + iw_row_start(&row, grid);
        for (size_t x = 0; x < grid->size[0]; x++)
            to[x * grid->stride[0]] = from[x / 2 * 2 * grid->stride[0]];
    }
}

static void divide_by_gains(walk *w, const iw_pyramid *pyramid, int halvings) {
    const iw_subgrid grid = iw_subgrid_level(pyramid->grid, halvings);
    double gain = 1;
    for (int axis = 0; axis < IW_ARRAY_AXES; axis++)
        for (int k = splits_of(&pyramid->grid, axis, halvings); k > 0; k--)
            gain *= iw_wavelet_facts_of((iw_lifted_wavelet)pyramid->wavelet)->gain;
    IW_EACH_ROW(row, &grid) {
        for (size_t x = 0; x < grid.size[0]; x++)
            w->values[iw_row_start(&row, &grid) + x * grid.stride[0]] /= gain;
    }
}

static void code_lifted(walk *w, const iw_pyramid *pyramid, bool exact, int halvings) {
    const iw_lifted_wavelet wavelet = (iw_lifted_wavelet)pyramid->wavelet;
    const int levels = iw_wavelet_facts_of(wavelet)->levels;
    iw_band_rules rules = {.axis = -1, .quantum = 1, .whole = exact, .top = INFINITY};
    for (int level = 0; level < levels && iw_coder_writes(&w->band.coder); level++) {
        const iw_subgrid grid = iw_subgrid_level(pyramid->grid, level);
        iw_grid_analyse(wavelet, exact, &grid, w->values);
    }
    iw_subgrid coarse = iw_subgrid_level(pyramid->grid, levels);
    if (!exact) rules.quantum = quantum_of_band(pyramid, levels - 1, 0);
    code_interpolating(w, rules, &coarse, 0, 0);
    for (int level = levels; level-- > halvings;) {
        const iw_subgrid grid = iw_subgrid_level(pyramid->grid, level);
        for (unsigned odd_axes = 1; odd_axes < 1 << IW_ARRAY_AXES; odd_axes++) {
            rules.grid = iw_subgrid_band(grid, odd_axes);
            if (!exact) rules.quantum = quantum_of_band(pyramid, level, odd_axes);
            if (iw_subgrid_count(&rules.grid)) code_details(w, &rules, &coarse);
        }
        iw_grid_synthesise(wavelet, exact, &grid, w->values);
        spread_hints(w, &grid);
        coarse = grid;
    }
    if (exact && halvings) divide_by_gains(w, pyramid, halvings < levels ? halvings : levels);
}

/* Moves each value that the wavelets left too far off by whole quanta, in two bands. `wanted` is null when
 * reading. */
static void correct(walk *w, iw_band_rules rules, const iw_subgrid *grid, const double *wanted) {
    const int longest = iw_subgrid_longest(grid);
    rules.plain = true;
    for (int odd = 0; odd < 2; odd++) {
        const iw_subgrid half = rules.grid = iw_subgrid_half(*grid, longest, odd);
        iw_band_prepare(&w->band, &rules);
        IW_EACH_ROW(row, &half) {
            double *base = w->band.base + iw_row_start(&row, &w->band.padded);
            float *hints = row_of(&w->band, IW_PLANE_HINT, &row);
            for (size_t x = 0, at = iw_row_start(&row, &half); x < half.size[0]; x++, at += half.stride[0]) {
                base[x] = w->values[at];
                /* Errors grow with the details until those reach a quantum. */
                hints[x] = 0.1f * (float)rules.quantum * w->hints[at] / (w->hints[at] + 0.3f);
                if (wanted) w->values[at] = wanted[at];
            }
        }
        iw_band_code(&w->band, w->values, w->skip);
    }
}

static void fill_skipped(const iw_subgrid *grid, const uint8_t *skip, double *values) {
    for (size_t i = 0; i < iw_subgrid_count(grid); i++)
        if (skip[i]) values[i] = NAN;
    iw_grid_fill_gaps(grid, values);
}

static bool code_transformed(walk *w, const iw_pyramid *pyramid, const iw_band_rules *rules, int halvings) {
    const size_t count = iw_subgrid_count(&pyramid->grid);
    const bool writes = iw_coder_writes(&w->band.coder), exact = pyramid->whole && pyramid->quantum == 1;
    const uint8_t *skip = w->skip;
    double *wanted = NULL;
    if (writes && !exact) {
        if (!IW_NEW(wanted, count)) return false;
        memcpy(wanted, w->values, count * sizeof *wanted);
    }
    if (writes && skip) fill_skipped(&pyramid->grid, skip, w->values);
    w->skip = NULL;
    code_lifted(w, pyramid, exact, halvings);
    w->skip = skip;
    if (!exact && halvings == 0) correct(w, *rules, &pyramid->grid, wanted);
    iw_free(wanted);
    return true;
}

bool iw_pyramid_code(const iw_pyramid *pyramid, iw_coder *coder, double *values, const uint8_t *skip,
                     int halvings) {
    const iw_band_rules rules = {
        .axis = -1, .quantum = pyramid->quantum, .whole = pyramid->whole, .top = pyramid->top};
    walk w = {.values = values, .skip = skip};
    bool done = iw_band_start(&w.band, *coder, &pyramid->grid) &&
                IW_NEW_ZERO(w.hints, iw_subgrid_count(&pyramid->grid));
    if (done && pyramid->wavelet == IW_GRID_INTERPOLATING)
        code_interpolating(&w, rules, &pyramid->grid, 0, halvings);
    else if (done)
        done = code_transformed(&w, pyramid, &rules, halvings);
    *coder = w.band.coder;
    iw_free(w.hints);
    iw_band_free(&w.band);
    return done;
}
