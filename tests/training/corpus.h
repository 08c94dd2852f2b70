/* Seeded contours to train on: of blocks from solver_fields.py, and of the synthetic fields of the tests. */
#ifndef IW_TESTS_TRAINING_CORPUS_H
#define IW_TESTS_TRAINING_CORPUS_H

#include "contour/contour.h"

#include <stdio.h>

enum { CORPUS_MOST_BLOCKS = 1 << 14 };

typedef struct {
    FILE *file;
    long starts[CORPUS_MOST_BLOCKS];
    size_t count;
    uint64_t seed;
} corpus;

iw_status corpus_open(corpus *fields, const char *solver_fields, iw_error *err);

/* The caller frees the contour, also after a failure. */
iw_status corpus_draw(corpus *fields, iw_contour *contour, iw_error *err);

#endif
