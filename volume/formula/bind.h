/* Opens an expression on stored fields, whether of a file or lent by a caller. */
#ifndef IW_VOLUME_FORMULA_BIND_H
#define IW_VOLUME_FORMULA_BIND_H

#include "volume/formula/term.h"

typedef struct {
    iw_variable variable;
    iw_lattice lattice;
    const char *name, *dataset; /* as in iw_field_info */
    iw_step step;
    int64_t step_count;
    int reach; /* likewise */
    bool in_series;
} iw_operand;

typedef struct iw_names {
    iw_vocabulary words;
    /* Opens one stored field. It may be constant in time only if `among_others`. */
    iw_status (*open)(const struct iw_names *self, iw_input *in, const char *name, bool among_others,
                      iw_operand *result);
} iw_names;

/* The result has the step, layout and placement of the field with the most steps. */
iw_status iw_formula_open(iw_input *in, const iw_names *names, const iw_expression *expression,
                          const char *text, iw_operand *result);

#endif
