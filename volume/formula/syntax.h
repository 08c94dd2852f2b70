/* What the two parsers share: the building of terms. After a failure each function returns null, and passes a
 * null argument on. */
#ifndef IW_VOLUME_FORMULA_SYNTAX_H
#define IW_VOLUME_FORMULA_SYNTAX_H

#include "volume/formula/term.h"

enum { IW_MOST_TERMS = 400, IW_DEEPEST_BRACKETS = 32, IW_MOST_ARGUMENTS = 16 };

typedef struct {
    iw_input *in;
    const iw_vocabulary *words;
    iw_expression *expression;
    const char *text; /* all of it, for messages */
    int terms, depth;
    iw_status status;
} iw_parser;

/* Keeps the first failure, and returns null. */
const iw_term *iw_parser_refuse(iw_parser *parser, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Counts a level of brackets, which the caller takes off `depth` again. False if there are too many. */
bool iw_parser_descend(iw_parser *parser);

const iw_term *iw_term_new(iw_parser *parser, iw_term term);

/* A name that may stand for a field or for a vector, until it is taken as one of them. */
const iw_term *iw_term_named(iw_parser *parser, const char *name);
const iw_term *iw_term_as_scalar(iw_parser *parser, const iw_term *term);
const iw_term *iw_term_as_vector(iw_parser *parser, const iw_term *term);

const iw_term *iw_term_pointwise(iw_parser *parser, iw_operation operation, const iw_term *a,
                                 const iw_term *b);

/* For `index` one of 0, 1, 2, x, y and z. */
const iw_term *iw_term_component(iw_parser *parser, const iw_term *vector, char index);

/* Whether there is such a function, whatever the case of its letters. */
bool iw_is_function(const char *name);
const iw_term *iw_term_call(iw_parser *parser, const char *name, int count, const iw_term *const *arguments);

/* Reads what follows a formula's =. */
const iw_term *iw_parse_formula(iw_parser *parser, const char *text);

#endif
