/* Corners are snapped to a fine lattice and edges tested in integers, so no sample falls between triangles.
 */
#include "view/picture/raster.h"

#include "core/alloc.h"
#include "core/fixed.h"

#include <string.h>

enum { SNAP_BITS = 8, SNAP = 1 << SNAP_BITS, FARTHEST_SAMPLE = 1 << 22, NARROW = 8 };

static int fineness_for(int width, int height) {
    const int64_t pixels = (int64_t)width * height;
    return pixels <= 1 << 19 ? 4 : pixels <= 1 << 22 ? 3 : 2;
}

size_t iw_raster_bytes(int width, int height) {
    const size_t fineness = (size_t)fineness_for(width, height);
    return (size_t)width * (size_t)height * fineness * fineness * sizeof(uint64_t);
}

bool iw_raster_make(iw_raster *raster, const iw_camera *camera, int width, int height) {
    *raster = (iw_raster){*camera, width, height, fineness_for(width, height),
                          iw_alloc_zero(iw_raster_bytes(width, height), 1)};
    return raster->samples != NULL;
}

void iw_raster_clear(iw_raster *raster) {
    memset((void *)raster->samples, 0, iw_raster_bytes(raster->width, raster->height));
}

void iw_raster_free(iw_raster *raster) {
    iw_free((void *)raster->samples);
    raster->samples = NULL;
}

/* Edge k lies opposite corner k. At sample (x, y) that corner weighs `at_zero + x by_x + y by_y`. */
typedef struct {
    int64_t at_zero[3], by_x[3], by_y[3];
    int64_t first[2], last[2];
    float per_weight, side, convergence;
    float nearness[3];
    const iw_raster_corner *corners;
    int paint;
} triangle;

/* False if it can cover no sample. */
static bool set_up(const iw_raster *raster, triangle *shape) {
    const int64_t sizes[2] = {raster->width * raster->fineness, raster->height * raster->fineness};
    int64_t at[2][3];
    for (int k = 0; k < 3; k++) {
        const iw_vec projected = iw_camera_project(&raster->camera, shape->corners[k].point);
        shape->nearness[k] = projected[2];
        if (!(fabsf(projected[2]) < 0.99f * IW_NEARNESS_LIMIT)) return false;
        for (int c = 0; c < 2; c++) {
            const double sample = (double)projected[c] * raster->fineness - 0.5;
            if (!(fabs(sample) < FARTHEST_SAMPLE)) return false;
            at[c][k] = (int64_t)(sample * SNAP);
        }
    }
    for (int c = 0; c < 2; c++) {
        shape->first[c] = iw_max((iw_min(at[c][0], iw_min(at[c][1], at[c][2])) + SNAP - 1) >> SNAP_BITS, 0);
        shape->last[c] = iw_min(iw_max(at[c][0], iw_max(at[c][1], at[c][2])) >> SNAP_BITS, sizes[c] - 1);
        if (shape->first[c] > shape->last[c]) return false;
    }
    const int64_t *x = at[0], *y = at[1];
    const int64_t area = (x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0]),
                  side = area < 0 ? -1 : 1;
    if (area == 0) return false;
    for (int k = 0; k < 3; k++) {
        const int from = (k + 1) % 3, to = (k + 2) % 3;
        shape->at_zero[k] = side * (x[from] * y[to] - x[to] * y[from]);
        shape->by_x[k] = side * SNAP * (y[from] - y[to]);
        shape->by_y[k] = side * SNAP * (x[to] - x[from]);
    }
    shape->per_weight = 1 / (float)(side * area);
    shape->side = (float)side;
    return true;
}

static uint64_t slope_code(float slope) {
    const int zero = (1 << (IW_SLOPE_BITS - 1)) - 1;
    return (uint64_t)(int)((slope + 1) * (float)zero + 0.5f);
}

/* The low part of a sample's word. The shares are those on the screen. */
static uint64_t look_at(const triangle *shape, const float shares[3]) {
    iw_vec normal = {0};
    float position = 0, total = 0;
    for (int k = 0; k < 3; k++) {
        const float share = shares[k] * (1 + shape->nearness[k] * shape->convergence);
        normal += share * shape->corners[k].normal;
        position += share * shape->corners[k].position;
        total += share;
    }
    normal = iw_unit(shape->side * normal);
    int paint = shape->paint;
    if (paint == IW_PAINT_BY_POSITION)
        paint = isnan(position) ? IW_PAINT_MISSING
                                : (int)(iw_clampf(position / total, 0, 1) * (IW_SHADES - 1) + 0.5f);
    return (slope_code(normal[0]) << IW_SLOPE_BITS | slope_code(normal[1])) << IW_PAINT_BITS |
           (uint64_t)paint;
}

static void offer(const triangle *shape, const int64_t weights[3], _Atomic uint64_t *sample) {
    float shares[3], nearness = IW_NEARNESS_LIMIT;
    for (int k = 0; k < 3; k++) {
        shares[k] = (float)weights[k] * shape->per_weight;
        nearness += shares[k] * shape->nearness[k];
    }
    const int shift = 64 - IW_NEARNESS_BITS;
    const uint64_t code =
        (uint64_t)(int32_t)(nearness * ((float)(1 << IW_NEARNESS_BITS) / (2.0f * IW_NEARNESS_LIMIT)));
    uint64_t held = atomic_load_explicit(sample, memory_order_relaxed);
    if (code < held >> shift) return;
    const uint64_t word = code << shift | look_at(shape, shares);
    while (word > held && !atomic_compare_exchange_weak_explicit(sample, &held, word, memory_order_relaxed,
                                                                 memory_order_relaxed))
        continue;
}

static void draw_row(const triangle *shape, int64_t y, _Atomic uint64_t *row) {
    int64_t weights[3], x = shape->first[0];
    for (int k = 0; k < 3; k++) weights[k] = shape->at_zero[k] + y * shape->by_y[k];
    for (int k = 0; k < 3 && shape->last[0] - x > NARROW; k++)
        if (shape->by_x[k] > 0) x = iw_max(x, -weights[k] / shape->by_x[k]);
    for (bool entered = false; x <= shape->last[0]; x++) {
        const int64_t here[3] = {weights[0] + x * shape->by_x[0], weights[1] + x * shape->by_x[1],
                                 weights[2] + x * shape->by_x[2]};
        const bool inside = (here[0] | here[1] | here[2]) >= 0;
        if (inside) offer(shape, here, row + x);
        if (entered && !inside) return;
        entered = inside;
    }
}

void iw_raster_draw(const iw_raster *raster, const iw_raster_corner corners[3], int paint) {
    triangle shape = {.corners = corners, .paint = paint, .convergence = raster->camera.convergence};
    if (!set_up(raster, &shape)) return;
    for (int64_t y = shape.first[1]; y <= shape.last[1]; y++)
        draw_row(&shape, y, raster->samples + y * raster->width * raster->fineness);
}
