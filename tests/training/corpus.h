/* The surfaces that the cell coder learns from: small bricks of the project's synthetic fields, and no
 * others. */
#ifndef IW_TESTS_TRAINING_CORPUS_H
#define IW_TESTS_TRAINING_CORPUS_H

#include "contour/contour.h"

/* Makes the contour of that number, which has between some dozens and some ten thousand vertices. */
iw_status corpus_contour(uint64_t number, iw_contour *contour, iw_error *err);

#endif
