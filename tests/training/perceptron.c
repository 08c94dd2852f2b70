#include "tests/training/perceptron.h"

#include "core/random.h"

#include <math.h>
#include <stdlib.h>

static const float top_activation = 127.0f / 32, top_weight = 127.0f / 128, top_head = 15,
                   weight_decay = 0.03f;

typedef float lanes __attribute__((vector_size(64), aligned(4)));

void *allocate(size_t count, size_t size) {
    const size_t bytes = (count * size / 64 + 1) * 64;
    void *memory = aligned_alloc(64, bytes);
    if (!memory) abort();
    return memset(memory, 0, bytes);
}

typedef struct {
    const float *at;
    size_t row, column; /* strides */
} matrix;

/* c += a b. Rows come in eights and columns in 32s, and the columns of b and c are adjacent. */
static void add_product(float *c, size_t c_row, matrix a, const float *b, size_t b_row, size_t rows,
                        size_t columns, size_t inner) {
    enum { DEPTH = 128 }; /* of a slice that stays in the nearest cache */
    for (size_t first = 0; first < inner; first += DEPTH)
        for (size_t j = 0; j < columns; j += 32)
            for (size_t i = 0; i < rows; i += 8) {
                lanes sums[8][2] = {0};
                for (size_t k = first; k < inner && k < first + DEPTH; k++) {
                    const lanes *pair = (const lanes *)(b + k * b_row + j), low = pair[0], high = pair[1];
#pragma GCC unroll 8
                    for (size_t r = 0; r < 8; r++) {
                        sums[r][0] += a.at[(i + r) * a.row + k * a.column] * low;
                        sums[r][1] += a.at[(i + r) * a.row + k * a.column] * high;
                    }
                }
#pragma GCC unroll 16
                for (size_t r = 0; r < 16; r++)
                    ((lanes *)(c + (i + r / 2) * c_row + j))[r % 2] += sums[r / 2][r % 2];
            }
}

static void refresh(dense *d) {
    for (size_t i = 0; i < d->inputs; i++)
        for (size_t u = 0; u < d->units; u++) {
            const float weight = d->weights[i * d->units + u];
            d->turned[u * d->inputs + i] = d->used[i * d->units + u] =
                d->rounded ? rintf(weight * 128) / 128 : weight;
        }
}

static dense make_dense(uint32_t inputs, uint32_t units, bool rounded, float spread, uint64_t *seed) {
    const size_t count = ((size_t)inputs + 1) * units;
    dense d = {inputs, units, rounded, .hidden = spread > 0};
    float **arrays[] = {&d.weights, &d.used, &d.turned, &d.gradient, &d.momentum, &d.variance};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) *arrays[k] = allocate(count, sizeof(float));
    d.out = allocate((size_t)MINIBATCH * units, sizeof(float));
    d.slope = allocate((size_t)MINIBATCH * units, sizeof(float));
    for (size_t k = 0; k < count - units; k++)
        d.weights[k] = spread * (float)(2 * iw_random_unit(seed) - 1) * sqrtf(3.0f / (float)inputs);
    for (size_t k = count - units; d.hidden && k < count; k++) d.weights[k] = 0.2f;
    refresh(&d);
    return d;
}

void perceptron_start(perceptron *net, iw_net_shape shape, uint32_t centred, uint64_t seed) {
    *net = (perceptron){shape, centred, .in = allocate((size_t)MINIBATCH * shape.inputs, sizeof(float)),
                        .in_slope = allocate((size_t)MINIBATCH * shape.inputs, sizeof(float))};
    for (uint32_t inputs = shape.inputs; net->depth < IW_MOST_HIDDEN && shape.hidden[net->depth];
         inputs = shape.hidden[net->depth++])
        net->hidden[net->depth] =
            make_dense(inputs, shape.hidden[net->depth], true, net->depth ? 1 : 0.6f, &seed);
    net->outputs = make_dense(IW_LAST_UNITS, shape.outputs, true, 0, &seed);
    net->heads = make_dense(IW_LAST_UNITS, shape.heads ? HEAD_COLUMNS : 0, false, 0, &seed);
}

void perceptron_load(perceptron *net, size_t example, const uint8_t *restrict bytes) {
    float *restrict in = net->in + example * net->shape.inputs;
    for (size_t i = 0, count = net->centred; i < count; i++) in[i] = (float)(bytes[i] - 64) / 32;
}

static void forward(dense *d, const float *in) {
    const size_t count = (size_t)MINIBATCH * d->units;
    for (size_t k = 0; k < count; k += d->units)
        memcpy(d->out + k, d->weights + (size_t)d->inputs * d->units, d->units * sizeof(float));
    add_product(d->out, d->units, (matrix){in, d->inputs, 1}, d->used, d->units, MINIBATCH, d->units,
                d->inputs);
    float *restrict out = d->out;
    for (size_t k = 0; d->hidden && k < count; k++)
        out[k] = out[k] < 0 ? 0 : out[k] > top_activation ? top_activation : out[k];
    memset(d->slope, 0, count * sizeof(float));
}

void perceptron_forward(perceptron *net) {
    for (int layer = 0; layer < net->depth; layer++)
        forward(&net->hidden[layer], layer ? net->hidden[layer - 1].out : net->in);
    forward(&net->outputs, perceptron_last(net)->out);
    forward(&net->heads, perceptron_last(net)->out);
}

/* Adds to the slopes of the inputs from the `first` on. */
static void backward(dense *d, const float *in, float *in_slope, size_t first) {
    const size_t weights = (size_t)d->inputs * d->units, count = (size_t)MINIBATCH * d->units,
                 units = d->units;
    float *restrict slope = d->slope, *restrict biases = d->gradient + weights;
    const float *restrict out = d->out;
    for (size_t k = 0; d->hidden && k < count; k++)
        slope[k] = ((out[k] > 0) & (out[k] < top_activation)) ? slope[k] : 0;
    memset(d->gradient, 0, (weights + units) * sizeof(float));
    add_product(d->gradient, units, (matrix){in, 1, d->inputs}, slope, units, d->inputs, units, MINIBATCH);
    for (size_t k = 0; k < count; k += units)
        for (size_t u = 0; u < units; u++) biases[u] += slope[k + u];
    add_product(in_slope + first, d->inputs, (matrix){slope, units, 1}, d->turned + first, d->inputs,
                MINIBATCH, d->inputs - first, units);
}

/* Brings all singular values near 1, by Newton and Schulz's iteration. */
static void orthogonalise(float *x, size_t rows, size_t columns) {
    static float gram[IW_MOST_UNITS * IW_MOST_UNITS], factor[IW_MOST_UNITS * IW_MOST_UNITS],
        next[IW_MOST_UNITS * IW_MOST_UNITS];
    float squares = 1e-20f;
    for (size_t k = 0; k < rows * columns; k++) squares += x[k] * x[k];
    for (size_t k = 0; k < rows * columns; k++) x[k] /= sqrtf(squares);
    for (int iteration = 0; iteration < 4; iteration++) {
        memset(gram, 0, columns * columns * sizeof(float));
        memset(factor, 0, columns * columns * sizeof(float));
        add_product(gram, columns, (matrix){x, 1, columns}, x, columns, columns, columns, rows);
        add_product(factor, columns, (matrix){gram, columns, 1}, gram, columns, columns, columns, columns);
        for (size_t k = 0; k < columns * columns; k++) factor[k] = 2.0315f * factor[k] - 4.775f * gram[k];
        for (size_t k = 0; k < rows * columns; k++) next[k] = 3.4445f * x[k];
        add_product(next, columns, (matrix){x, columns, 1}, factor, columns, rows, columns, columns);
        memcpy(x, next, rows * columns * sizeof(float));
    }
}

static void update(dense *d, float rate, int steps) {
    const size_t weights = (size_t)d->inputs * d->units, by_muon = d->hidden ? weights : 0;
    float *restrict step = d->gradient, *restrict momentum = d->momentum, *restrict variance = d->variance;
    for (size_t k = 0; k < by_muon; k++) {
        momentum[k] = 0.95f * momentum[k] + step[k];
        step[k] += 0.95f * momentum[k];
    }
    if (by_muon) orthogonalise(step, d->inputs, d->units);
    const float scale = 0.2f * sqrtf((float)(d->inputs > d->units ? d->inputs : d->units)),
                warmed = 1 - powf(0.99f, (float)steps);
    for (size_t k = 0; k < by_muon; k++) step[k] = step[k] * scale + weight_decay * d->weights[k];
    for (size_t k = by_muon; k < weights + d->units; k++) {
        momentum[k] += 0.1f * (step[k] - momentum[k]);
        variance[k] += 0.01f * (step[k] * step[k] + 1e-12f - variance[k]);
        step[k] = 0.5f * momentum[k] / sqrtf(variance[k] / warmed);
    }
    for (size_t k = 0; k < weights + d->units; k++) {
        const float top = d->rounded && k < weights ? top_weight : top_head,
                    weight = d->weights[k] - rate * step[k];
        d->weights[k] = weight < -top ? -top : weight > top ? top : weight;
    }
    refresh(d);
}

void perceptron_learn(perceptron *net, float rate) {
    dense *last = perceptron_last(net);
    net->steps++;
    if (net->centred < net->shape.inputs)
        memset(net->in_slope, 0, (size_t)MINIBATCH * net->shape.inputs * sizeof(float));
    for (dense *d = &net->outputs; d; d = d == &net->outputs ? &net->heads : NULL) {
        if (!d->units) continue;
        backward(d, last->out, last->slope, 0);
        update(d, rate, net->steps);
    }
    for (dense *d = last; d >= net->hidden; d--) {
        if (d > net->hidden)
            backward(d, d[-1].out, d[-1].slope, 0);
        else
            backward(d, net->in, net->in_slope, net->centred);
        update(d, rate, net->steps);
    }
}

static uint8_t *put_number(uint8_t *bytes, float value) {
    const int32_t number = (int32_t)lrintf(value);
    memcpy(bytes, &number, sizeof number);
    return bytes + sizeof number;
}

static uint8_t *export_dense(const dense *d, uint32_t centred, uint8_t *bytes) {
    for (size_t block = 0; block < d->units; block += IW_UNIT_BLOCK)
        for (size_t i = 0; i < d->inputs; i += 4)
            for (size_t k = 0; k < 4 * (size_t)IW_UNIT_BLOCK; k++)
                *bytes++ = (uint8_t)lrintf(128 * d->used[(i + k % 4) * d->units + block + k / 4]);
    for (size_t u = 0; u < d->units; u++) {
        float bias = IW_LOGIT_ONE * d->weights[(size_t)d->inputs * d->units + u] + (d->hidden ? 64.0f : 0);
        for (size_t i = 0; i < centred; i++) bias -= 64 * 128 * d->used[i * d->units + u];
        bytes = put_number(bytes, bias);
    }
    return bytes;
}

void perceptron_export(const perceptron *net, uint8_t *bytes) {
    for (int layer = 0; layer < net->depth; layer++)
        bytes = export_dense(&net->hidden[layer], layer ? 0 : net->centred, bytes);
    bytes = export_dense(&net->outputs, 0, bytes);
    for (size_t head = 0; head < net->shape.heads; head++)
        for (size_t u = 0; u <= IW_LAST_UNITS; u++)
            bytes = put_number(bytes, 65536 * net->heads.weights[u * HEAD_COLUMNS + head]);
}
