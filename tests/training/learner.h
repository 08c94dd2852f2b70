/* One of the cell coder's networks in floats, learning by Adam. Its forward pass uses the weights as they
 * will be rounded, so that it learns to live with the rounding. */
#ifndef IW_TESTS_TRAINING_LEARNER_H
#define IW_TESTS_TRAINING_LEARNER_H

#include "coding/cells/model.h"

typedef struct learner learner;

/* Null when out of memory. */
learner *learner_create(iw_net_role role, uint64_t seed);
void learner_free(learner *net);

void learner_forward(learner *net, uint32_t count, const uint16_t *rows, const uint32_t *quads,
                     float heads[IW_NET_HEADS]);

/* Adds up the gradient of the last forward pass, given the loss's slope at each head. */
void learner_backward(learner *net, const float slopes[IW_NET_HEADS]);

/* Moves the weights along the gradient gathered since the last. */
void learner_update(learner *net, float rate);

/* Writes iw_net_bytes(rows) bytes, as iw_net_start reads them. */
void learner_export(const learner *net, uint8_t *bytes);

#endif
