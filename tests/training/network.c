#include "tests/training/network.h"

#include "core/random.h"

enum { BATCH = 64, LEAST_PASSES = 5, MOST_PASSES = 40, WANTED_EXAMPLES = 3000000 };
enum {
    HIDDEN_WEIGHTS = IW_MODEL_HIDDEN * IW_MODEL_INPUTS,
    WEIGHTS = HIDDEN_WEIGHTS + IW_MODEL_OUTPUTS * IW_MODEL_HIDDEN
};

/* The first layer lies input by input, so that every inner loop runs along the hidden values. */
typedef union {
    float all[WEIGHTS];
    struct {
        float hidden[IW_MODEL_INPUTS][IW_MODEL_HIDDEN], outputs[IW_MODEL_OUTPUTS][IW_MODEL_HIDDEN];
    };
} layers;

static float logistic(float x) {
    const double small = iw_clampf(-x, -16, 16) / 256;
    double power = 1 + small * (1 + small / 2 * (1 + small / 3));
    for (int squaring = 0; squaring < 8; squaring++) power *= power;
    return (float)(1 / (1 + power));
}

/* Adds one example's gradient, and returns its bits. */
static double learn(const layers *restrict net, const iw_example *example, layers *restrict gradient) {
    float inputs[IW_MODEL_INPUTS], hidden[IW_MODEL_HIDDEN] = {0}, blame[IW_MODEL_HIDDEN] = {0};
    for (int k = 0; k < IW_MODEL_INPUTS; k++) inputs[k] = (float)example->inputs[k] / IW_MODEL_ONE;
    for (int k = 0; k < IW_MODEL_INPUTS; k++)
        for (int h = 0; h < IW_MODEL_HIDDEN; h++) hidden[h] += inputs[k] * net->hidden[k][h];
    for (int h = 0; h < IW_MODEL_HIDDEN; h++)
        hidden[h] = iw_clampf(hidden[h], 0, (float)IW_MODEL_MOST / IW_MODEL_ONE);
    hidden[0] = 1;
    double bits = 0;
    for (unsigned left = example->asked; left; left &= left - 1) {
        const int output = __builtin_ctz(left);
        float logit = 0;
        for (int h = 0; h < IW_MODEL_HIDDEN; h++) logit += hidden[h] * net->outputs[output][h];
        const float miss = logistic(logit) - (float)(example->answers >> output & 1);
        bits += 24 - iw_log16((int64_t)((1 - fabsf(miss)) * 0x1p24f)) / 16.0;
        for (int h = 0; h < IW_MODEL_HIDDEN; h++) {
            gradient->outputs[output][h] += miss * hidden[h];
            blame[h] += miss * net->outputs[output][h];
        }
    }
    for (int h = 0; h < IW_MODEL_HIDDEN; h++) blame[h] = hidden[h] > 0 ? blame[h] : 0;
    blame[0] = 0;
    for (int k = 0; k < IW_MODEL_INPUTS; k++)
        for (int h = 0; inputs[k] != 0 && h < IW_MODEL_HIDDEN; h++)
            gradient->hidden[k][h] += inputs[k] * blame[h];
    return bits;
}

/* Adam (Kingma and Ba 2015), with a decay that keeps rare contexts tame. */
static void update(layers *net, const layers *gradient, layers *mean, layers *square, float rate,
                   float decay) {
    for (int k = 0; k < WEIGHTS; k++) {
        const float slope = gradient->all[k] + decay * net->all[k];
        mean->all[k] += 0.1f * (slope - mean->all[k]);
        square->all[k] += 0.005f * (slope * slope + 1e-12f - square->all[k]);
        const float moved = iw_clampf(net->all[k] - rate * mean->all[k] / sqrtf(square->all[k]), -6, 6);
        net->all[k] = fabsf(moved) < 1e-10f ? 1e-10f : moved;
    }
}

static void shuffle(iw_example *examples, size_t count, uint64_t *seed) {
    for (size_t k = count; k > 1; k--) {
        const size_t other = iw_random(seed) % k;
        const iw_example held = examples[k - 1];
        examples[k - 1] = examples[other];
        examples[other] = held;
    }
}

double iw_train_network(iw_example *examples, size_t count, iw_model_weights *weights) {
    layers net, mean = {0}, square;
    uint64_t seed = 1;
    for (int k = 0; k < WEIGHTS; k++) {
        net.all[k] = (float)(iw_random_unit(&seed) - 0.5) * (k < HIDDEN_WEIGHTS ? 0.5f : 0.1f);
        square.all[k] = 1;
    }
    const size_t passes = (size_t)iw_clamp(WANTED_EXAMPLES / (int64_t)(count + 1), LEAST_PASSES, MOST_PASSES);
    double bits = 0;
    for (size_t pass = 0; pass < passes; pass++) {
        shuffle(examples, count, &seed);
        bits = 0;
        for (size_t first = 0; first + BATCH <= count; first += BATCH) {
            layers gradient = {0};
            for (size_t k = first; k < first + BATCH; k++) bits += learn(&net, &examples[k], &gradient);
            const float left = 1 - (float)(pass * count + first) / (float)(passes * count);
            update(&net, &gradient, &mean, &square, 0.006f * left, 8.0f * BATCH / (float)count);
        }
    }
    for (int h = 0; h < IW_MODEL_HIDDEN; h++) {
        for (int k = 0; k < IW_MODEL_INPUTS; k++)
            weights->hidden[k / 2][h][k % 2] =
                (int16_t)(h ? iw_nearest(net.hidden[k][h] * IW_MODEL_HIDDEN_ONE) : 0);
        for (int k = 0; k < IW_MODEL_OUTPUTS; k++)
            weights->outputs[k][h] = (int16_t)iw_nearest(net.outputs[k][h] * IW_MODEL_OUTPUT_ONE);
    }
    return bits / (double)(count + 1);
}
