/* The float twin of an iw_batch_net, trained by Muon (Jordan et al., 2024) and Adam. An activation of 1.0 is
 * the integer 32, and a weight of 1.0 is 128. The forward pass rounds the weights as the integers will. */
#ifndef IW_TESTS_TRAINING_PERCEPTRON_H
#define IW_TESTS_TRAINING_PERCEPTRON_H

#include "coding/lattice/net.h"

enum { MINIBATCH = 1024, HEAD_COLUMNS = 32 };

typedef struct {
    uint32_t inputs, units;
    bool rounded, hidden;
    float *weights, *used, *turned; /* [input][unit], then the biases; as rounded; transposed */
    float *gradient, *momentum, *variance;
    float *out, *slope; /* [example][unit]: the result, and the loss's derivative by it */
} dense;

typedef struct {
    iw_net_shape shape;
    uint32_t centred; /* the inputs from the first on whose zero is the byte 64 */
    int depth, steps;
    dense hidden[IW_MOST_HIDDEN], outputs, heads;
    float *in, *in_slope; /* [example][input] */
} perceptron;

/* Ends the program when out of memory. */
void *allocate(size_t count, size_t size);

void perceptron_start(perceptron *net, iw_net_shape shape, uint32_t centred, uint64_t seed);

/* Sets one example's first `centred` inputs. */
void perceptron_load(perceptron *net, size_t example, const uint8_t *bytes);

/* Clears the slopes of the outputs, the heads and the last hidden layer, for the caller to add to. */
void perceptron_forward(perceptron *net);

/* Takes a step down those slopes, and sets `in_slope` for the inputs that are not centred. */
void perceptron_learn(perceptron *net, float rate);

static inline dense *perceptron_last(perceptron *net) {
    return &net->hidden[net->depth - 1];
}

/* Writes iw_net_shape_bytes. */
void perceptron_export(const perceptron *net, uint8_t *bytes);

#endif
