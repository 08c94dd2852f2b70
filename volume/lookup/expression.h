/* What the option `dataset` says: a variable of the file, or an expression of its variables. */
#ifndef IW_VOLUME_LOOKUP_EXPRESSION_H
#define IW_VOLUME_LOOKUP_EXPRESSION_H

#include "volume/formula/bind.h"
#include "volume/lookup/variables.h"

/* The variables of the input's file. */
extern const iw_names IW_VARIABLES;

/* The steps of the first of its variables that has the most. */
iw_status iw_expression_steps(iw_input *in, const char *text, iw_variable_steps *series);

/* Opens it at the step that the options ask for. `carrier` is as for iw_expression_parse. */
iw_status iw_expression_open(iw_input *in, const char *text, const char *carrier, iw_operand *result);

/* The line `placed` of iw_field_info. */
const char *iw_placed_line(iw_input *in, const iw_operand *field);

#endif
