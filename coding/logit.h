/* From a network's output to a probability for the arithmetic coder. */
#ifndef IW_CODING_LOGIT_H
#define IW_CODING_LOGIT_H

#include "coding/coder.h"

enum { IW_LOGIT_ONE = 4096 };

/* The probability of a 1, out of 65536. */
static inline uint32_t iw_logit_probability(int32_t logit) {
    /* 65536 / (1 + exp(k / 4)) */
    static const uint16_t tail[38] = {32768, 28693, 24743, 21025, 17625, 14595, 11955, 9702, 7812, 6249,
                                      4971,  3938,  3108,  2446,  1921,  1506,  1179,  922,  720,  562,
                                      439,   342,   267,   208,   162,   126,   98,    77,   60,   47,
                                      36,    28,    22,    17,    13,    10,    8,     6};
    enum { SPACING = IW_LOGIT_ONE / 4, LAST = 36 * SPACING };
    uint32_t size = (uint32_t)(logit < 0 ? -logit : logit);
    size = size < LAST ? size : LAST;
    const uint32_t k = size / SPACING,
                   less = tail[k] - (uint32_t)(tail[k] - tail[k + 1]) * (size % SPACING) / SPACING;
    return logit < 0 ? less : 65536 - less;
}

#endif
