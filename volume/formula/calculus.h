/* From an expression's tree to instructions: vector calculus in the grid's own coordinates. */
#ifndef IW_VOLUME_FORMULA_CALCULUS_H
#define IW_VOLUME_FORMULA_CALCULUS_H

#include "volume/formula/term.h"

/* Field k of the expression is the program's input k, and all lie on `lattice`. Returns the term's value. */
iw_value iw_term_compile(const iw_term *term, const iw_lattice *lattice, const iw_placement *place,
                         iw_program *program);

#endif
