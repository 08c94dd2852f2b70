#include "coding/lattice/encoder/metric.h"

#include "core/alloc.h"

#include <string.h>

/* An edge that lies in the surface, or ends in a speck, would be free to first order. */
static const float least_weight = 0.01f;

/* A linear function with values a, b and c at the corners has a squared integral of
 * area / 12 * ((a + b + c)^2 + a^2 + b^2 + c^2). */
static void add_triangle(iw_metric *metric, const iw_contour *contour, uint32_t t) {
    const iw_vec normal = iw_mesh_normal(&contour->mesh, t);
    const float twice_area = iw_length(normal), scale = 1 / sqrtf(24 * iw_maxf(twice_area, 1e-20f));
    const float gains[3] = {normal[0] * scale, normal[1] * scale, normal[2] * scale};
    metric->area += twice_area / 2;
    for (size_t c = 3 * (size_t)t; c < 3 * (size_t)t + 3; c++) {
        const uint32_t v = contour->mesh.corners[c];
        const iw_edge within = contour->edges[v] - contour->cells[t];
        const unsigned corner =
            iw_edge_sample(within, 0) | iw_edge_sample(within, 1) << 1 | iw_edge_sample(within, 2) << 2;
        const int forwards = contour->cases[t] >> corner & 1;
        const float gain = gains[iw_edge_axis(within)] * (float)(2 * forwards - 1);
        metric->backwards[v] = !forwards;
        metric->corners[metric->starts[v + 1]++] = (iw_metric_corner){t, gain};
        metric->weights[v] += 2 * gain * gain;
    }
}

bool iw_metric_start(iw_metric *metric, const iw_contour *contour) {
    const uint32_t vertices = contour->mesh.vertex_count, triangles = contour->mesh.triangle_count;
    *metric = (iw_metric){.vertex_count = vertices, .triangle_count = triangles};
    if (!IW_NEW_ZERO(metric->starts, (size_t)vertices + 2) ||
        !IW_NEW(metric->corners, 3 * (size_t)triangles) || !IW_NEW(metric->weights, vertices) ||
        !IW_NEW(metric->backwards, vertices) || !IW_NEW(metric->slides, vertices) ||
        !IW_NEW(metric->sums, triangles))
        return false;
    for (size_t c = 0; c < 3 * (size_t)triangles; c++) metric->starts[contour->mesh.corners[c] + 2]++;
    for (uint32_t v = 0; v < vertices; v++) {
        metric->starts[v + 2] += metric->starts[v + 1];
        metric->weights[v] = least_weight;
    }
    for (uint32_t t = 0; t < triangles; t++) add_triangle(metric, contour, t);
    return true;
}

void iw_metric_clear(iw_metric *metric) {
    metric->total = 0;
    memset(metric->slides, 0, metric->vertex_count * sizeof *metric->slides);
    memset(metric->sums, 0, metric->triangle_count * sizeof *metric->sums);
}

float iw_metric_best_slide(const iw_metric *metric, uint32_t v) {
    float pull = -metric->slides[v] * (metric->weights[v] - least_weight) / 2;
    for (uint32_t c = metric->starts[v]; c < metric->starts[v + 1]; c++)
        pull += metric->corners[c].gain * metric->sums[metric->corners[c].triangle];
    return -pull / metric->weights[v];
}

void iw_metric_slide(iw_metric *metric, uint32_t v, float slide) {
    const float change = slide - metric->slides[v], own = metric->weights[v] - least_weight;
    float pull = metric->slides[v] * own / 2;
    for (uint32_t c = metric->starts[v]; c < metric->starts[v + 1]; c++) {
        const iw_metric_corner corner = metric->corners[c];
        pull += corner.gain * metric->sums[corner.triangle];
        metric->sums[corner.triangle] += corner.gain * change;
    }
    metric->slides[v] = slide;
    metric->total += change * (2 * pull + change * own);
}

void iw_metric_free(iw_metric *metric) {
    IW_FREE(metric->starts, metric->corners, metric->weights, metric->backwards, metric->slides,
            metric->sums);
    *metric = (iw_metric){0};
}
