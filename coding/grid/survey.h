/* The writer's choice of a mapping for a block, and of the samples to set aside. */
#ifndef IW_CODING_GRID_SURVEY_H
#define IW_CODING_GRID_SURVEY_H

#include "coding/grid/mapping.h"
#include "transform/grid/subgrid.h"

typedef struct {
    const iw_array_info *info;
    iw_subgrid grid;
    const void *numbers;
    double bound;   /* in stored numbers; 0 for none */
    int value_bits; /* the most that an exact value may have */
} iw_survey;

/* Fills in the mapping, a value for each sample, and for each a flag that is 1 if it must be kept by itself:
 * such as a missing one, or one too large for the bound. False when out of memory; free the mapping in any
 * case. */
bool iw_survey_block(const iw_survey *block, iw_mapping *mapping, double *values, uint8_t *aside);

/* The working memory that it takes. */
size_t iw_survey_bytes(void);

#endif
