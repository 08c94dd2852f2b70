#include "coding/attribute/sketched/values.h"

#include "coding/attribute/integers.h"
#include "core/alloc.h"
#include "core/sort.h"

#include <string.h>

/* The format fixes all constants here. */
enum { ROUNDS = 8, ROUND_CLASSES = 3, SIZE_CLASSES = 12, SPREAD_CLASSES = 4 };

/* The limit keeps sums within 64 bits, and the time linear whatever the valences. */
enum { ENOUGH_NEIGHBOURS = 4, MOST_NEIGHBOURS = 12 };

static bool link_neighbours(const iw_mesh *mesh, iw_vertex_order *order) {
    const uint32_t corners = 3 * mesh->triangle_count;
    if (!IW_NEW_ZERO(order->starts, (size_t)mesh->vertex_count + 2) || !IW_NEW(order->neighbours, corners))
        return false;
    IW_RADIX_PASS(c, corners, mesh->corners[iw_next_corner(c)], mesh->corners[c], mesh->vertex_count,
                  order->starts + 1, order->neighbours);
    return true;
}

bool iw_vertex_order_make(const iw_patch *patch, iw_vertex_order *order) {
    const uint32_t count = patch->mesh.vertex_count;
    *order = (iw_vertex_order){.patch = patch};
    if (!link_neighbours(&patch->mesh, order) || !IW_NEW(order->order, count) ||
        !IW_NEW(order->rounds, count) || !IW_NEW_ZERO(order->joints, count))
        return false;
    for (uint32_t k = 0; k < patch->joint_count; k++) order->joints[patch->joints[k].vertex] = true;
    for (uint32_t v = 0; v < count; v++) {
        unsigned taken = 0;
        for (uint32_t k = order->starts[v]; k < order->starts[v + 1]; k++)
            if (order->neighbours[k] < v) taken |= 1u << order->rounds[order->neighbours[k]];
        order->rounds[v] = (uint8_t)iw_min(__builtin_ctz(~taken), ROUNDS - 1);
    }
    uint32_t ends[ROUNDS + 1] = {0};
    IW_RADIX_PASS(v, count, v, order->rounds[v], ROUNDS, ends, order->order);
    return true;
}

void iw_vertex_order_free(iw_vertex_order *order) {
    IW_FREE(order->order, order->starts, order->neighbours, order->rounds, order->joints);
    *order = (iw_vertex_order){0};
}

typedef struct {
    int64_t residual; /* its value less the sketch's */
    uint32_t seen;    /* 0 until it is coded; then 1, or 2 plus the last vertex that it helped to predict */
    uint16_t size;    /* of the bins that were coded for it */
    bool escaped;     /* it is missing or stored as it is, and predicts nothing */
} vertex_state;

typedef struct {
    iw_coder *coder;
    const iw_vertex_order *order;
    vertex_state *states;
    iw_size_model sizes[ROUND_CLASSES * SIZE_CLASSES * SPREAD_CLASSES];
    iw_bit_model negative[ROUND_CLASSES * 5], escaped[3], missing;
} value_coder;

/* Sums over the neighbours that are coded already. */
typedef struct {
    int count, escaped;
    int64_t weight, residuals, sizes, low, high;
} neighbourhood;

/* Falls with the square of the distance, from less than 2^15. */
static int64_t nearness(iw_vec a, iw_vec b) {
    int64_t square = 40;
    for (int axis = 0; axis < 3; axis++) {
        const int64_t gap = (int64_t)(a[axis] * 64) - (int64_t)(b[axis] * 64);
        square += gap * gap;
    }
    return square < 1 << 20 ? (1 << 20) / (int32_t)square : 1;
}

static void add_neighbour(value_coder *c, uint32_t v, uint32_t other, neighbourhood *sum) {
    vertex_state *state = &c->states[other];
    if (state->seen == 0 || state->seen == v + 2 || sum->count == MOST_NEIGHBOURS) return;
    state->seen = v + 2;
    sum->escaped += state->escaped;
    if (state->escaped) return;
    const iw_vec *points = c->order->patch->mesh.points;
    const int64_t weight = nearness(points[v], points[other]);
    sum->weight += weight;
    sum->residuals += weight * state->residual;
    sum->sizes += state->size;
    sum->low = sum->count ? iw_min(sum->low, state->residual) : state->residual;
    sum->high = sum->count ? iw_max(sum->high, state->residual) : state->residual;
    sum->count++;
}

static void add_ring(value_coder *c, uint32_t v, uint32_t centre, neighbourhood *sum) {
    const uint32_t *starts = c->order->starts + centre;
    for (uint32_t k = starts[0]; k < starts[1] && k - starts[0] < MOST_NEIGHBOURS; k++)
        add_neighbour(c, v, c->order->neighbours[k], sum);
}

static neighbourhood gather(value_coder *c, uint32_t v) {
    neighbourhood sum = {0};
    add_ring(c, v, v, &sum);
    if (sum.count >= ENOUGH_NEIGHBOURS) return sum;
    for (uint32_t k = c->order->starts[v]; k < c->order->starts[v + 1]; k++)
        add_ring(c, v, c->order->neighbours[k], &sum);
    return sum;
}

static double read_escaped_value(value_coder *c) {
    if (iw_code_adaptive(c->coder, &c->missing, false)) return NAN;
    const uint64_t bits = iw_code_bits(c->coder, 64, 0);
    double value = 0;
    memcpy(&value, &bits, sizeof bits);
    return isfinite(value) ? value : NAN;
}

static int64_t nearest_bin(int64_t quanta) {
    return iw_round_shift(quanta, 6);
}
_Static_assert(IW_BIN_QUANTA == 1 << 6, "bins are found by a shift");

static int64_t read_bins(value_coder *c, uint32_t v, const neighbourhood *sum, int64_t correction) {
    const int round = (int)iw_min(c->order->rounds[v], ROUND_CLASSES - 1);
    const int64_t typical = sum->count ? (6 * sum->sizes + sum->count - 1) / sum->count : 0;
    const int64_t size_class = iw_min(typical < 4 ? typical : iw_log16(typical) / 12 + 2, SIZE_CLASSES - 1);
    const int64_t spread = (sum->high - sum->low) * 6 / (IW_BIN_QUANTA * (typical + 3));
    const int64_t spread_class = iw_min(iw_log16(spread + 1) / 16, SPREAD_CLASSES - 1);
    iw_size_model *model = &c->sizes[(round * SIZE_CLASSES + size_class) * SPREAD_CLASSES + spread_class];
    const int64_t size = iw_code_size(c->coder, model, 0);
    c->states[v].size = (uint16_t)iw_min(size, UINT16_MAX);
    const int64_t side = iw_clamp(correction / (IW_BIN_QUANTA / 4), -2, 2) + 2;
    return size > 0 && iw_code_adaptive(c->coder, &c->negative[5 * round + side], false) ? -size : size;
}

bool iw_read_values(iw_coder *coder, const iw_vertex_order *order, const iw_sketch *sketch, double quantum,
                    double *values) {
    const iw_mesh *mesh = &order->patch->mesh;
    value_coder c = {.coder = coder, .order = order, .missing = IW_BIT_MODEL_EVEN};
    if (!IW_NEW_ZERO(c.states, mesh->vertex_count)) return false;
    iw_size_models_start(c.sizes, sizeof c.sizes / sizeof *c.sizes);
    for (int k = 0; k < ROUND_CLASSES * 5; k++) c.negative[k] = c.escaped[k % 3] = IW_BIT_MODEL_EVEN;
    const bool any_escaped = iw_code_bit(coder, 8192, false);
    for (uint32_t k = 0; k < mesh->vertex_count; k++) {
        const uint32_t v = order->order[k];
        const neighbourhood sum = gather(&c, v);
        vertex_state *state = &c.states[v];
        state->seen = 1;
        state->escaped =
            any_escaped &&
            iw_code_adaptive(coder, &c.escaped[(sum.escaped > 0) + (sum.escaped > sum.count)], false);
        if (state->escaped) {
            values[v] = read_escaped_value(&c);
            continue;
        }
        const int64_t smooth = iw_sketch_at(sketch, mesh->points[v]),
                      correction = sum.count ? sum.residuals / sum.weight : 0;
        int64_t prediction = iw_clamp(smooth + correction, -IW_VALUE_LIMIT, IW_VALUE_LIMIT);
        if (order->joints[v]) prediction = nearest_bin(prediction) * IW_BIN_QUANTA;
        const int64_t bins = read_bins(&c, v, &sum, correction);
        const int64_t quanta = iw_clamp(prediction + bins * IW_BIN_QUANTA, -IW_VALUE_LIMIT, IW_VALUE_LIMIT);
        state->residual = quanta - smooth;
        values[v] = (double)quanta * quantum;
    }
    iw_free(c.states);
    return true;
}
