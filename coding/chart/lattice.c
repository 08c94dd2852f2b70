#include "coding/chart/lattice.h"

#include "core/fixed.h"

#include <string.h>

/* The nearest planes of a higher rank. A last plane that crowds the one before would magnify errors. */
static void find_parents(iw_chart_plane *planes, const double *lengths, int32_t last, int32_t number,
                         int most) {
    iw_chart_plane *own = &planes[number];
    const int32_t half = 1 << own->rank, left = number / (2 * half);
    int32_t known = (last - 1) / (2 * half) + 2;
    if (left + 2 < known && last - (known - 2) * 2 * half < half) known--;
    own->parent_count = (uint8_t)iw_min(known, most);
    const int64_t first = iw_max(iw_min(left + 1 - most / 2, known - own->parent_count), 0);
    for (int p = 0; p < own->parent_count; p++)
        own->parents[p] = (uint8_t)iw_min((first + p) * 2 * half, last);
    for (int p = 0; p < own->parent_count; p++) {
        own->weights[p] = 1;
        for (int q = 0; q < own->parent_count; q++) {
            const double other = lengths[own->parents[q]];
            if (q != p) own->weights[p] *= (lengths[number] - other) / (lengths[own->parents[p]] - other);
        }
    }
}

/* From the first plane. `spacings` are null, or start at the patch's origin. */
static void measure_planes(const iw_chart_plane *planes, int32_t last, const uint32_t *spacings,
                           double *lengths) {
    lengths[0] = 0;
    for (int32_t number = 1; number <= last; number++) {
        lengths[number] = spacings ? lengths[number - 1] : planes[number].sample - planes[0].sample;
        for (int32_t cell = planes[number - 1].sample; spacings && cell < planes[number].sample; cell++) {
            const uint64_t bits = (uint64_t)spacings[cell] << IW_SPACING_SHIFT;
            double spacing = 0;
            memcpy(&spacing, &bits, sizeof spacing);
            lengths[number] += spacing;
        }
    }
}

static int32_t list_planes(iw_chart_plane *planes, const iw_brick *box, const iw_node *node, int halvings,
                           int axis, bool capped) {
    const int32_t cells = (node ? &node->lattice : box)->cells[axis];
    int32_t count = 0;
    for (int32_t k = 0; k <= iw_lattice_cells(cells, halvings); k++) {
        const int64_t own = iw_min(k << halvings, cells);
        int64_t sample = node ? node->planes[axis][1 + own].sample : box->origin[axis] + own;
        if (capped) sample = iw_max(iw_min(sample, box->grid.samples[axis] - 2), 1);
        sample -= box->origin[axis];
        if (count == 0 || sample != planes[count - 1].sample)
            planes[count++] = (iw_chart_plane){.sample = (int32_t)sample, .rank = IW_END_RANK};
    }
    return count;
}

void iw_chart_lattice_make(iw_chart_lattice *lattice, const iw_chart_site *site, int level) {
    const int halvings = level < IW_FINEST_CHART ? IW_FINEST_CHART - level : 0;
    const iw_curvilinear *curved = site->geometry->curved;
    for (int axis = 0; axis < 3; axis++) {
        const iw_stacking stacking = axis == curved->stacking.axis ? curved->stacking : (iw_stacking){0};
        iw_chart_plane *planes = lattice->planes[axis];
        const int32_t last = lattice->last[axis] =
            list_planes(planes, site->box, site->node, halvings, axis, site->geometry->capped >> axis & 1) -
            1;
        lattice->lags[axis] = stacking.lag;
        double lengths[IW_BRICK_CELLS + 1];
        measure_planes(planes, last,
                       stacking.stretched ? curved->spacings[axis] + site->box->origin[axis] : NULL, lengths);
        for (int32_t number = 1; number < last; number++) {
            planes[number].rank = (uint8_t)__builtin_ctz((unsigned)number);
            planes[number].pass = (uint8_t)iw_chart_pass_of(lattice, axis, planes[number].rank);
            find_parents(planes, lengths, last, number, stacking.straight ? 2 : 4);
        }
    }
}

int32_t iw_chart_locate(const iw_chart_lattice *lattice, int axis, double index, double *share) {
    const iw_chart_plane *planes = lattice->planes[axis];
    const int32_t last = lattice->last[axis];
    *share = 0;
    if (!(index > planes[0].sample)) return 0;
    if (index >= planes[last].sample) return last;
    int32_t low = (int32_t)((index - planes[0].sample) * last / (planes[last].sample - planes[0].sample));
    while (planes[low].sample > index) low--;
    while (planes[low + 1].sample <= index) low++;
    *share = (index - planes[low].sample) / (planes[low + 1].sample - planes[low].sample);
    return low;
}
