/* What the option `dataset` says: a variable, or mag, vorticity, q or log10 of other such expressions. */
#ifndef IW_VOLUME_LOOKUP_EXPRESSION_H
#define IW_VOLUME_LOOKUP_EXPRESSION_H

#include "volume/lookup/variables.h"

typedef struct {
    iw_variable variable;
    iw_lattice lattice;
    const char *name, *dataset; /* as in iw_field_info */
    iw_step step;
    int64_t step_count;
} iw_operand;

/* The steps of its first variable. */
iw_status iw_expression_steps(iw_input *in, const char *text, iw_variable_steps *series);

/* Opens it at the step that the options ask for. */
iw_status iw_expression_open(iw_input *in, const char *text, iw_operand *result);

/* The line `placed` of iw_field_info. */
const char *iw_placed_line(iw_input *in, const iw_operand *field);

#endif
