/* A band's planes and taps. Its values are coded in band_rows.c. */
#include "coding/grid/band.h"

#include "core/alloc.h"

enum { PADDING = 2 };

/* The padding after one row or plane is also that before the next. */
static iw_subgrid padded_of(const iw_subgrid *grid, size_t *size) {
    iw_subgrid padded = {0};
    size_t stride = 1;
    for (int axis = 0; axis < IW_ARRAY_AXES; axis++) {
        const size_t padding = axis == 0 || grid->size[axis] > 1 ? PADDING : 0;
        padded.size[axis] = grid->size[axis];
        padded.stride[axis] = stride;
        padded.first += padding * stride;
        stride *= grid->size[axis] + padding;
    }
    *size = stride + padded.first + IW_BAND_LANES;
    return padded;
}

static size_t capacity_for(const iw_subgrid *grid) {
    size_t most = 0, size = 0;
    for (int axis = 0; axis < IW_ARRAY_AXES; axis++) {
        const iw_subgrid half = iw_subgrid_half(*grid, axis, false);
        (void)padded_of(&half, &size);
        if ((grid->size[axis] > 1 || iw_subgrid_count(grid) == 1) && size > most) most = size;
    }
    return most;
}

size_t iw_band_bytes(const iw_subgrid *grid) {
    return capacity_for(grid) * (IW_PLANES * sizeof(float) + sizeof(double));
}

bool iw_band_start(iw_band *band, iw_coder coder, const iw_subgrid *grid) {
    *band = (iw_band){.coder = coder,
                      .vectors = iw_cpu_vectors(),
                      .cue_weights = {0.02f, 0.1f, 0.25f, 0.25f, 0.1f, 0.1f, 0.002f, 0.02f, 0.1f, 0.02f}};
    iw_residual_model_start(&band->model);
    band->base = iw_alloc_pages(iw_band_bytes(grid));
    if (band->base) band->planes = (float *)(band->base + capacity_for(grid));
    return band->base != NULL;
}

void iw_band_free(iw_band *band) {
    iw_free(band->base);
}

static void add_offset(iw_offsets *list, ptrdiff_t offset) {
    list->at[list->count++] = offset;
}

static void find_neighbours(iw_band *band) {
    const iw_subgrid *padded = &band->padded;
    band->faces.count = band->edges.count = band->round.count = 0;
    for (int axis = 0; axis < IW_ARRAY_AXES; axis++) {
        if (padded->size[axis] < 2) continue;
        const ptrdiff_t back = -(ptrdiff_t)padded->stride[axis];
        add_offset(&band->round, back);
        add_offset(&band->round, -back);
        if (axis == 0) continue;
        add_offset(&band->faces, back);
        add_offset(&band->edges, 2 * back);
        for (int lower = 0; lower < axis; lower++) {
            if (padded->size[lower] < 2) continue;
            add_offset(&band->edges, back - (ptrdiff_t)padded->stride[lower]);
            add_offset(&band->edges, back + (ptrdiff_t)padded->stride[lower]);
        }
    }
}

static void add_taps(iw_band *band, int plane, const iw_offsets *list) {
    for (int k = 0; k < list->count; k++)
        band->taps[band->tap_count++] = (ptrdiff_t)((size_t)plane * band->plane_size) + list->at[k];
}

static bool has_bend(const iw_band *band, int axis) {
    return axis != band->rules.axis && band->padded.size[axis] > 2;
}

/* Returns how many planes they reach. */
static int choose_taps(iw_band *band) {
    const iw_offsets before = {IW_BAND_ROW_TAPS, {-1, -2}}, own = {1, {0}};
    int plane = IW_PLANE_CURVATURE;
    band->tap_count = 0;
    memset(band->taps, 0, sizeof band->taps);
    memset(band->weights, 0, sizeof band->weights);
    add_taps(band, IW_PLANE_DETAIL, &before);
    add_taps(band, IW_PLANE_DETAIL, &band->faces);
    add_taps(band, IW_PLANE_DETAIL, &band->edges);
    if (band->rules.axis < 0) return IW_PLANE_ACROSS;
    for (; plane < IW_PLANE_ACROSS; plane++) {
        add_taps(band, plane, &own);
        add_taps(band, plane, &band->round);
    }
    for (int axis = 0; axis < IW_ARRAY_AXES; axis++)
        if (has_bend(band, axis)) add_taps(band, plane++, &own);
    return plane;
}

void iw_band_prepare(iw_band *band, const iw_band_rules *rules) {
    band->rules = *rules;
    band->padded = padded_of(&rules->grid, &band->plane_size);
    find_neighbours(band);
    memset(band->planes, 0, (size_t)choose_taps(band) * band->plane_size * sizeof *band->planes);
    if (rules->axis < 0) memset(band->base, 0, band->plane_size * sizeof *band->base);
}

void iw_band_bend_across(iw_band *band) {
    for (int axis = 0, plane = IW_PLANE_ACROSS; axis < IW_ARRAY_AXES; axis++) {
        if (!has_bend(band, axis)) continue;
        iw_subgrid inner = band->padded;
        const size_t stride = inner.stride[axis];
        inner.first += stride;
        inner.size[axis] -= 2;
        float *bend = iw_band_plane(band, plane++);
        IW_EACH_ROW(row, &inner) {
            const size_t start = iw_row_start(&row, &inner);
            for (size_t at = start; at < start + inner.size[0]; at++)
                bend[at] =
                    (float)((band->base[at - stride] + band->base[at + stride] - 2 * band->base[at]) / 8);
        }
    }
}
