#include "volume/sampling/source.h"

#include "contour/dual_march.h"
#include "volume/refined/walls.h"

typedef struct {
    double start[3], low[3], high[3]; /* the brick's origin and the walls, in the attribute's indices */
} frame;

static double index_of(const frame *f, iw_vec point, int axis) {
    const double at = f->start[axis] + point[axis];
    return at < f->low[axis] ? f->low[axis] : at > f->high[axis] ? f->high[axis] : at;
}

/* Exact at both ends, so that bricks agree in their faces, and for equal values. */
static double between(double a, double b, double t) {
    return t == 0 ? a : isfinite(b - a) ? a + (b - a) * t : a * (1 - t) + b * t;
}

static double among_present(const double corners[8], const double t[3]) {
    double mean = 0, total = 0;
    for (int k = 0; k < 8; k++) {
        const double weight =
            (k & 1 ? t[0] : 1 - t[0]) * (k & 2 ? t[1] : 1 - t[1]) * (k & 4 ? t[2] : 1 - t[2]);
        if (weight == 0 || !isfinite(corners[k])) continue;
        total += weight;
        mean = between(mean, corners[k], weight / total);
    }
    return total > 0 ? mean : NAN;
}

static double interpolate(const iw_block *block, const frame *f, iw_vec point) {
    size_t first = 0, strides[3], stride = 1;
    double t[3], c[8];
    for (int axis = 0; axis < 3; stride *= (size_t)block->size[axis++]) {
        const double at = index_of(f, point, axis);
        const int64_t cell = (int64_t)at;
        t[axis] = at - (double)cell;
        first += (size_t)(cell - block->origin[axis]) * stride;
        strides[axis] = t[axis] > 0 ? stride : 0;
    }
    for (size_t k = 0; k < 8; k++) {
        const size_t at = first + (k & 1) * strides[0] + (k >> 1 & 1) * strides[1] + (k >> 2) * strides[2];
        c[k] = block->wide ? ((const double *)block->values)[at] : ((const float *)block->values)[at];
    }
    const double value = between(between(between(c[0], c[1], t[0]), between(c[2], c[3], t[0]), t[1]),
                                 between(between(c[4], c[5], t[0]), between(c[6], c[7], t[0]), t[1]), t[2]);
    return isfinite(value) ? value : among_present(c, t);
}

/* Along each vertex's link, as the contoured field is, so that all bricks and levels agree. */
static iw_status sample_links(const iw_carried *attribute, const iw_samples *samples, const iw_mesh *mesh,
                              const iw_dual_link *links, double *values, iw_error *err) {
    const iw_dual dual = iw_dual_of(&samples->brick);
    iw_block read = {0};
    const iw_status status =
        samples->block.values ? IW_OK : iw_field_read_brick(attribute->field, &samples->brick, &read, err);
    for (uint32_t v = 0; v < mesh->vertex_count && status == IW_OK; v++) {
        double ends[8] = {0};
        iw_link_values(&dual, read.values ? &read : &samples->block, links[v], ends);
        for (int end = 0; end < 2; end++)
            if (dual.capped && fabs(ends[end]) == IW_CAP_VALUE) ends[end] = NAN;
        values[v] =
            among_present(ends, (const double[3]){(double)iw_link_crossing(&dual, links[v], mesh->points[v]) /
                                                  IW_FIXED_ONE});
    }
    iw_field_release(attribute->field, &read);
    return status;
}

iw_status iw_sample_attribute(const iw_carried *attribute, const iw_samples *samples, const iw_mesh *mesh,
                              const iw_edge *edges, double *values, iw_error *err) {
    if (mesh->vertex_count == 0) return IW_OK;
    if (samples->brick.grid.refinement) return sample_links(attribute, samples, mesh, edges, values, err);
    const iw_geometry *geometry = &iw_field_describe(attribute->field)->geometry;
    frame f;
    iw_block wider = {0};
    int64_t origin[3];
    int32_t size[3];
    bool held = samples->block.values != NULL;
    for (int axis = 0; axis < 3; axis++) {
        f.start[axis] = (double)samples->brick.origin[axis] + attribute->shift[axis];
        f.low[axis] = geometry->capped >> axis & 1;
        f.high[axis] = (double)(geometry->samples[axis] - 1) - f.low[axis];
        iw_vec least = mesh->points[0], most = least;
        for (const iw_vec *point = mesh->points; point < mesh->points + mesh->vertex_count; point++) {
            if ((*point)[axis] < least[axis]) least = *point;
            if ((*point)[axis] > most[axis]) most = *point;
        }
        origin[axis] = (int64_t)index_of(&f, least, axis);
        size[axis] = (int32_t)((int64_t)ceil(index_of(&f, most, axis)) - origin[axis] + 1);
        const int64_t margin = origin[axis] - samples->block.origin[axis];
        held &= margin >= 0 && margin + size[axis] <= samples->block.size[axis];
    }
    const iw_status status = held ? IW_OK : iw_field_read(attribute->field, origin, size, &wider, err);
    for (uint32_t v = 0; v < mesh->vertex_count && status == IW_OK; v++)
        values[v] = interpolate(held ? &samples->block : &wider, &f, mesh->points[v]);
    iw_field_release(attribute->field, &wider);
    return status;
}
