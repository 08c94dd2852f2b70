/* Training one of the wavelet coder's networks. Only arithmetic and square roots are used, in a fixed order,
 * so the weights come out the same on every machine. */
#ifndef IW_TESTS_TRAINING_NETWORK_H
#define IW_TESTS_TRAINING_NETWORK_H

#include "coding/wavelet/model.h"

/* One context, and the decisions made in it: bit k of each mask belongs to output k. */
typedef struct {
    int16_t inputs[IW_MODEL_INPUTS];
    uint16_t asked, answers;
} iw_example;

/* Shuffles the examples and fits the weights. Returns the mean bits for an example in the last pass. */
double iw_train_network(iw_example *examples, size_t count, iw_model_weights *weights);

#endif
