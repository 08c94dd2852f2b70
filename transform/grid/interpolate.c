#include "transform/grid/interpolate.h"

/* The second difference at the nearest of `count` samples that has one. */
static inline double bend(const double *line, size_t stride, size_t count, size_t place) {
    if (count < 3) return 0;
    const double *middle = line + (place < 1 ? 1 : place > count - 2 ? count - 2 : place) * stride;
    return *(middle - stride) + middle[stride] - 2 * *middle;
}

static inline void near_an_end(const double *line, size_t stride, size_t count, size_t i,
                               const iw_interpolated *out, size_t x) {
    const double here = line[i * stride],
                 bends = bend(line, stride, count, i) + bend(line, stride, count, i + 1);
    const bool beyond = i + 1 == count;
    const double slope = !beyond ? line[(i + 1) * stride] - here : i ? here - line[(i - 1) * stride] : 0;
    const double outer = bend(line, stride, count, i ? i - 1 : 0) + bend(line, stride, count, i + 2);
    const double curvature = beyond ? 0 : -bends / 16;
    out->cubic[x] = here + slope / 2 + curvature;
    out->slope[x] = (float)slope;
    out->curvature[x] = (float)curvature;
    out->wave[x] = (float)(beyond ? bends / 8 : (outer - bends) * 3 / 256);
}

/* `first` is the third neighbour before the first target. */
static void inside(const double *first, size_t stride, size_t along_row, size_t from, size_t to,
                   const iw_interpolated *out) {
    for (size_t x = from; x < to; x++, first += along_row) {
        const double inner = first[2 * stride] + first[3 * stride],
                     middle = first[stride] + first[4 * stride];
        const double outer = first[0] + first[5 * stride], curvature = (inner - middle) / 16;
        out->cubic[x] = inner / 2 + curvature;
        out->slope[x] = (float)(first[3 * stride] - first[2 * stride]);
        out->curvature[x] = (float)curvature;
        out->wave[x] = (float)((outer - 3 * middle + 2 * inner) * (3.0 / 256));
    }
}

void iw_interpolate_row(const iw_subgrid *grid, int axis, const iw_row *row, const double *values,
                        const iw_interpolated *out) {
    const iw_subgrid even = iw_subgrid_half(*grid, axis, false);
    const size_t stride = even.stride[axis], count = even.size[axis], along_row = even.stride[0];
    const size_t length = axis ? grid->size[0] : grid->size[0] / 2;
    iw_row across = *row;
    across.at[axis] = 0;
    const double *line = values + iw_row_start(&across, &even);
    for (size_t x = 0; x < length;) {
        const size_t i = axis ? row->at[axis] : x;
        if (i < 2 || i + 3 >= count) {
            /* Across rows, all of a row is as near. */
            for (const size_t end = axis ? length : x + 1; x < end; x++)
                near_an_end(axis ? line + x * along_row : line, stride, count, i, out, x);
        } else {
            const size_t end = axis ? length : count - 3;
            inside(line + (i - 2) * stride, stride, along_row, x, end, out);
            x = end;
        }
    }
}
