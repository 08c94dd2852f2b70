/* Examples for the cell coding's networks, as the real encoder meets them, and the losses on those. */
#ifndef IW_TESTS_TRAINING_LESSONS_H
#define IW_TESTS_TRAINING_LESSONS_H

#include "coding/goal.h"
#include "coding/lattice/model.h"
#include "tests/training/perceptron.h"

typedef struct lessons lessons;

lessons *lessons_create(uint64_t seed);

/* Codes a contour, and keeps some of its examples in place of the oldest. */
iw_status lessons_gather(lessons *all, iw_lattice_model model, const iw_contour *contour, const iw_goal *goal,
                         iw_error *err);

/* Each takes one step on a minibatch, and adds the mean losses in bits to `losses`, by role. */
void lessons_teach_signs(lessons *all, perceptron nets[IW_ROLES], iw_role role, float rate,
                         double losses[IW_ROLES]);
void lessons_teach_crossings(lessons *all, perceptron nets[IW_ROLES], float rate, double losses[IW_ROLES]);

#endif
