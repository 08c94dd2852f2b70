/* Least squares by over-relaxed Jacobi iterations, with hard thresholding in the second half. */
#include "coding/attribute/encoder/encode.h"

#include "core/alloc.h"

enum { ITERATIONS = 8 };

/* The Lagrange multiplier, in squared bins: what a change must take off the samples' residuals to be worth
 * its bits. */
static const double LAMBDA = 3;
static const double RELAXATION = 1.7; /* below 2, beyond which the iterations diverge */
static const double DAMPING = 1; /* a ridge, in vertices, that keeps nodes with few samples from swinging */

/* A coarse lattice needs only a sample of the vertices: about so many in each of its cells, and in all. */
enum { CELL_SAMPLES = 24, LEAST_SAMPLES = 1024 };

typedef struct {
    const iw_mesh *mesh;
    const double *values;
    double quantum;
} target;

/* A vertex, as one lattice sees it. */
typedef struct {
    uint32_t node;
    float fraction[3];
    double residual; /* in bins */
} sample;

typedef struct {
    double change, gradient;
    float weight; /* the sum of its weights at the samples */
} node_fit;

typedef struct {
    size_t count, offsets[8];
    sample *samples;
    node_fit *nodes;
} fitting;

static void weights_of(const sample *one, float weights[8]) {
    const float *t = one->fraction;
    for (int k = 0; k < 8; k++)
        weights[k] = (k & 1 ? t[0] : 1 - t[0]) * (k & 2 ? t[1] : 1 - t[1]) * (k & 4 ? t[2] : 1 - t[2]);
}

static bool take_samples(const target *goal, const iw_sketch *sketch, int64_t bin, uint32_t every,
                         fitting *fit) {
    if (!IW_NEW(fit->samples, goal->mesh->vertex_count / every + 1)) return false;
    for (uint32_t v = 0; v < goal->mesh->vertex_count; v += every) {
        if (!iw_value_is_countable(goal->values[v], goal->quantum)) continue;
        const iw_sketch_place place = iw_sketch_locate(sketch, goal->mesh->points[v]);
        sample *one = &fit->samples[fit->count++];
        one->node = (uint32_t)place.node;
        for (int axis = 0; axis < 3; axis++) one->fraction[axis] = (float)place.fraction[axis] / IW_FIXED_ONE;
        one->residual =
            (goal->values[v] / goal->quantum - (double)iw_sketch_at(sketch, goal->mesh->points[v])) /
            (double)bin;
        float weights[8];
        weights_of(one, weights);
        for (int k = 0; k < 8; k++) fit->nodes[one->node + fit->offsets[k]].weight += weights[k];
    }
    return true;
}

static void find_gradients(const fitting *fit) {
    for (const sample *one = fit->samples; one < fit->samples + fit->count; one++) {
        node_fit *nodes = fit->nodes + one->node;
        float weights[8];
        weights_of(one, weights);
        double residual = one->residual;
        for (int k = 0; k < 8; k++) residual -= weights[k] * nodes[fit->offsets[k]].change;
        for (int k = 0; k < 8; k++) nodes[fit->offsets[k]].gradient += weights[k] * residual;
    }
}

static bool choose(void *context, const iw_sketch *sketch, int64_t bin, int64_t *changes) {
    const target *goal = context;
    const size_t count = iw_sketch_node_count(sketch), row = (size_t)sketch->size[0],
                 plane = row * (size_t)sketch->size[1];
    const uint32_t every = (uint32_t)iw_clamp(goal->mesh->vertex_count / LEAST_SAMPLES, 1,
                                              iw_max((1 << 2 * sketch->shift) / CELL_SAMPLES, 1)) |
                           1;
    fitting fit = {.offsets = {0, 1, row, row + 1, plane, plane + 1, plane + row, plane + row + 1}};
    const bool room = IW_NEW_ZERO(fit.nodes, count) && take_samples(goal, sketch, bin, every, &fit);
    const double lambda = LAMBDA * IW_BIN_QUANTA * IW_BIN_QUANTA / (double)(bin * bin * every),
                 damp = DAMPING / every;
    for (int iteration = 0; iteration < ITERATIONS && room; iteration++) {
        find_gradients(&fit);
        for (node_fit *node = fit.nodes; node < fit.nodes + count; node++) {
            if (node->weight == 0) continue;
            node->change += RELAXATION * (node->gradient - damp * node->change) / (node->weight + damp);
            node->gradient = 0;
            if (iteration >= ITERATIONS / 2 && node->change * node->change * node->weight < lambda)
                node->change = 0;
        }
    }
    for (size_t n = 0; n < count && room; n++) {
        const int64_t most_bins = IW_VALUE_LIMIT / bin;
        const double change = fit.nodes[n].change, most = (double)most_bins;
        changes[n] = (int64_t)(change < 0 ? fmax(change - 0.5, -most) : fmin(change + 0.5, most));
    }
    iw_free(fit.samples);
    iw_free(fit.nodes);
    return room;
}

bool iw_write_sketch(iw_coder *coder, const iw_brick *brick, const iw_mesh *mesh, const double *values,
                     double quantum, int finest_shift, iw_sketch *sketch) {
    double sum = 0, count = 0;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        if (!iw_value_is_countable(values[v], quantum)) continue;
        sum += values[v] / quantum;
        count++;
    }
    target goal = {mesh, values, quantum};
    const iw_sketcher sketcher = {count > 0 ? (int64_t)(sum / count) : 0, finest_shift, choose, &goal};
    return iw_code_sketch(coder, brick, &sketcher, sketch);
}
