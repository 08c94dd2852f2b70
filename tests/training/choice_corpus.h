/* The fields on which `auto` is fitted: the project's synthetic ones, with many near where the codings tie.
 */
#ifndef IW_TESTS_TRAINING_CHOICE_CORPUS_H
#define IW_TESTS_TRAINING_CHOICE_CORPUS_H

#include "tests/support/fields.h"

/* Draws a field whose isovalue is 0, and says what kind it mostly is. False when out of memory. */
bool choice_field(uint64_t *state, iw_block *block, iw_field_kind *kind);

#endif
