#include "tests/training/learner.h"

#include "core/alloc.h"
#include "core/random.h"
#include "core/vec.h"

#include <string.h>

enum {
    WIDTH = IW_NET_WIDTH,
    LAYERS = IW_NET_LAYERS,
    HEADS = IW_NET_HEADS,
    MOST_TERMS = 4 * IW_NET_MOST_INPUTS
};

/* In integers an input byte is 64 for 1.0 and a unit 32, which fixes what a weight of 1.0 must be. */
#define FIRST_SCALE ((float)(32 << IW_NET_SHIFT) / 64)
#define HIDDEN_SCALE ((float)(1 << IW_NET_SHIFT))
#define UNIT_TOP (127.0f / 32)

typedef float line[WIDTH];

/* A layer's input: those of its lines of weights that count, and by how much. */
typedef struct {
    uint32_t count;
    uint16_t lines[MOST_TERMS];
    float values[MOST_TERMS];
} terms;

/* All parameters are lines: the first layer's, the hidden layers', the biases, the heads, the heads' biases.
 */
struct learner {
    bool dense; /* every row is always present, and all four of its bytes are signed features */
    uint32_t first_lines, biases, heads, line_count;
    void *memory;
    line *exact, *rounded, *gradient, *momentum, *energy;
    float momentum_left, energy_left;
    terms inputs[LAYERS];
    line units[LAYERS];
};

static uint32_t layer_start(const learner *net, int layer) {
    return layer ? net->first_lines + (uint32_t)(layer - 1) * WIDTH : 0;
}

static float nearest_whole(float x) {
    return (x + 0x1.8p23f) - 0x1.8p23f;
}

static void round_lines(learner *net, uint32_t first, uint32_t last, float scale) {
    float *restrict exact = net->exact[first], *restrict rounded = net->rounded[first];
    for (size_t i = 0; i < (size_t)(last - first) * WIDTH; i++) {
        exact[i] = iw_clampf(exact[i], -127 / scale, 127 / scale);
        rounded[i] = nearest_whole(exact[i] * scale) * (1 / scale);
    }
}

/* A signed feature's byte is 64 too high, which the row's first column has to take back within its range. */
static void limit_presence(learner *net) {
    for (uint32_t k = 0; k < net->first_lines; k += 4) {
        float *restrict exact = net->exact[k], *restrict rounded = net->rounded[k];
        for (int unit = 0; unit < WIDTH; unit++) {
            const float others =
                rounded[WIDTH + unit] + rounded[2 * WIDTH + unit] + rounded[3 * WIDTH + unit];
            const float low = others - 127 / FIRST_SCALE, high = others + 127 / FIRST_SCALE;
            exact[unit] = iw_clampf(exact[unit], low, high);
            rounded[unit] = iw_clampf(rounded[unit], low, high);
        }
    }
}

static void round_weights(learner *net) {
    round_lines(net, 0, net->first_lines, FIRST_SCALE);
    if (!net->dense) limit_presence(net);
    round_lines(net, net->first_lines, net->biases, HIDDEN_SCALE);
    memcpy(net->rounded + net->biases, net->exact + net->biases,
           (net->line_count - net->biases) * sizeof(line));
}

learner *learner_create(iw_net_role role, uint64_t seed) {
    learner *net = NULL;
    if (!IW_NEW_ZERO(net, 1)) return NULL;
    net->dense = role == IW_NET_SIGN;
    net->first_lines = 4 * iw_net_rows(role);
    net->biases = layer_start(net, LAYERS);
    net->heads = net->biases + LAYERS;
    net->line_count = net->heads + HEADS + 1;
    net->momentum_left = net->energy_left = 1;
    net->memory = iw_alloc_zero(5 * (size_t)net->line_count + 1, sizeof(line));
    if (!net->memory) {
        iw_free(net);
        return NULL;
    }
    net->exact = (line *)((char *)net->memory + -(uintptr_t)net->memory % 64); /* on whole cache lines */
    net->rounded = net->exact + net->line_count;
    net->gradient = net->rounded + net->line_count;
    net->momentum = net->gradient + net->line_count;
    net->energy = net->momentum + net->line_count;
    for (uint32_t k = 0; k < net->heads + HEADS; k++) {
        const bool unused = role == IW_NET_GUESS && k < 4 * IW_ROW_SELF && k % 4;
        const float spread = unused ? 0 : k < net->first_lines ? 0.15f : k < net->biases ? 0.25f : 0.03f;
        for (int unit = 0; unit < WIDTH; unit++)
            net->exact[k][unit] = spread * (float)(2 * iw_random_unit(&seed) - 1);
    }
    round_weights(net);
    return net;
}

void learner_free(learner *net) {
    if (net) iw_free(net->memory);
    iw_free(net);
}

/* Lists a term at `count`, and counts it unless it is zero. */
static inline uint32_t add_term(terms *input, uint32_t count, uint32_t index, float value) {
    input->lines[count] = (uint16_t)index;
    input->values[count] = value;
    return count + (value != 0);
}

/* A quarter of a line. Sums run in this order whatever registers the compiler has. */
typedef float part __attribute__((vector_size(WIDTH), aligned(4), may_alias));

static inline void add_scaled(float *sum, const float *addend, float scale) {
    for (int k = 0; k < 4; k++) ((part *)sum)[k] += ((const part *)addend)[k] * scale;
}

static inline float dot(const float *first, const float *second) {
    typedef float four __attribute__((vector_size(16)));
    const part *a = (const part *)first, *b = (const part *)second;
    const part p = (a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3]);
    const four sum = ((four){p[0], p[1], p[2], p[3]} + (four){p[4], p[5], p[6], p[7]}) +
                     ((four){p[8], p[9], p[10], p[11]} + (four){p[12], p[13], p[14], p[15]});
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

static void forward_layer(learner *net, int layer) {
    const terms *input = &net->inputs[layer];
    part sum[4];
    for (int k = 0; k < 4; k++) sum[k] = ((const part *)net->rounded[net->biases + (uint32_t)layer])[k];
    for (uint32_t i = 0; i < input->count; i++)
        for (int k = 0; k < 4; k++)
            sum[k] += ((const part *)net->rounded[input->lines[i]])[k] * input->values[i];
    float *units = net->units[layer];
    for (int k = 0; k < 4; k++) ((part *)units)[k] = sum[k];
    for (int unit = 0; unit < WIDTH; unit++)
        units[unit] = nearest_whole(iw_clampf(units[unit], 0, UNIT_TOP) * 32) / 32;
}

void learner_forward(learner *net, uint32_t count, const uint16_t *rows, const uint32_t *quads,
                     float heads[HEADS]) {
    uint32_t used = 0;
    for (uint32_t i = 0; i < count; i++)
        for (uint32_t column = 0; column < 4; column++) {
            const int32_t byte = (int32_t)(quads[i] >> 8 * column & 255);
            used = add_term(&net->inputs[0], used, 4 * rows[i] + column,
                            (float)(column || net->dense ? byte - 64 : byte) / 64);
        }
    net->inputs[0].count = used;
    forward_layer(net, 0);
    for (int layer = 1; layer < LAYERS; layer++) {
        used = 0;
        for (uint32_t unit = 0; unit < WIDTH; unit++)
            used = add_term(&net->inputs[layer], used, layer_start(net, layer) + unit,
                            net->units[layer - 1][unit]);
        net->inputs[layer].count = used;
        forward_layer(net, layer);
    }
    for (uint32_t head = 0; head < HEADS; head++)
        heads[head] = net->rounded[net->heads + HEADS][head] +
                      dot(net->rounded[net->heads + head], net->units[LAYERS - 1]);
}

void learner_backward(learner *net, const float slopes[HEADS]) {
    line below = {0};
    for (uint32_t head = 0; head < HEADS; head++) {
        if (slopes[head] == 0) continue;
        add_scaled(below, net->rounded[net->heads + head], slopes[head]);
        add_scaled(net->gradient[net->heads + head], net->units[LAYERS - 1], slopes[head]);
        net->gradient[net->heads + HEADS][head] += slopes[head];
    }
    for (int layer = LAYERS - 1; layer >= 0; layer--) {
        const terms *input = &net->inputs[layer];
        line slope;
        for (int unit = 0; unit < WIDTH; unit++) {
            const float value = net->units[layer][unit];
            slope[unit] = (value > 0) & ((value < UNIT_TOP) | (below[unit] > 0)) ? below[unit] : 0;
        }
        add_scaled(net->gradient[net->biases + (uint32_t)layer], slope, 1);
        const part parts[4] = {((part *)slope)[0], ((part *)slope)[1], ((part *)slope)[2],
                               ((part *)slope)[3]};
        line *gradient = net->gradient;
        for (uint32_t i = 0, count = input->count; i < count; i++) {
            part *sum = (part *)gradient[input->lines[i]];
            const float value = input->values[i];
            for (int k = 0; k < 4; k++) sum[k] += parts[k] * value;
        }
        for (uint32_t i = 0; layer > 0 && i < input->count; i++)
            below[input->lines[i] - layer_start(net, layer)] = dot(net->rounded[input->lines[i]], slope);
    }
}

void learner_update(learner *net, float rate) {
    const float momentum_kept = 0.9f, energy_kept = 0.995f, shrink = 1 - rate * 0.02f;
    net->momentum_left *= net->momentum_left > 1e-6f ? momentum_kept : 0;
    net->energy_left *= net->energy_left > 1e-6f ? energy_kept : 0;
    const float stride = rate * sqrtf(1 - net->energy_left) / (1 - net->momentum_left);
    float *restrict exact = net->exact[0], *restrict gradient = net->gradient[0];
    float *restrict momentum = net->momentum[0], *restrict energy = net->energy[0];
    for (size_t i = 0; i < (size_t)net->line_count * WIDTH; i++) {
        const float slope = gradient[i] + 1e-12f; /* keeps the averages clear of slow denormal numbers */
        momentum[i] = momentum_kept * momentum[i] + (1 - momentum_kept) * slope;
        energy[i] = energy_kept * energy[i] + (1 - energy_kept) * slope * slope;
        exact[i] = exact[i] * shrink - stride * momentum[i] / (sqrtf(energy[i]) + 1e-3f);
        gradient[i] = 0;
    }
    round_weights(net);
}

static uint8_t *put_number(uint8_t *bytes, float number) {
    for (int k = 0; k < 4; k++) *bytes++ = (uint8_t)((uint32_t)lrintf(number) >> 8 * k);
    return bytes;
}

void learner_export(const learner *net, uint8_t *bytes) {
    line surplus = {0};
    for (uint32_t k = 0; k < net->biases; k += 4)
        for (int unit = 0; unit < WIDTH; unit++) {
            const bool first = k < net->first_lines;
            float weights[4];
            for (uint32_t column = 0; column < 4; column++)
                weights[column] = net->rounded[k + column][unit] * (first ? FIRST_SCALE : HIDDEN_SCALE);
            const float others = weights[1] + weights[2] + weights[3];
            if (first && net->dense) surplus[unit] += 64 * (weights[0] + others);
            if (first && !net->dense) weights[0] -= others;
            for (int column = 0; column < 4; column++) *bytes++ = (uint8_t)lrintf(weights[column]);
        }
    for (uint32_t layer = 0; layer < LAYERS; layer++)
        for (int unit = 0; unit < WIDTH; unit++) /* with half a unit, so that the shift rounds */
            bytes = put_number(bytes, (32 * net->rounded[net->biases + layer][unit] + 0.5f) * HIDDEN_SCALE -
                                          (layer ? 0 : surplus[unit]));
    for (uint32_t head = 0; head < HEADS; head++)
        for (int unit = 0; unit < WIDTH; unit++)
            bytes = put_number(bytes, iw_clampf(net->rounded[net->heads + head][unit], -15, 15) * 65536 + 8);
    for (int head = 0; head < 16; head++)
        bytes = put_number(bytes, head < HEADS ? net->rounded[net->heads + HEADS][head] * 65536 : 0);
}
