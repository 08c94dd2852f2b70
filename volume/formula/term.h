/* An expression as a tree, and the two ways to write one: as calls on names, such as q(u,v,w), or as a
 * formula, such as =sqrt(rho) - 1. */
#ifndef IW_VOLUME_FORMULA_TERM_H
#define IW_VOLUME_FORMULA_TERM_H

#include "volume/formula/program.h"
#include "volume/input/input.h"

typedef enum {
    IW_TERM_NUMBER,
    IW_TERM_FIELD,      /* number `index` of the expression's fields */
    IW_TERM_COORDINATE, /* the world's, along axis `index` */
    IW_TERM_POINTWISE,  /* `operation` on its arguments */
    IW_TERM_VECTOR,     /* of its arguments, which follow the grid's own coordinates */
    IW_TERM_COMPONENT,  /* number `index` of a vector */
    IW_TERM_ALONG,      /* a vector's component along the world's axis `index` */
    IW_TERM_MAGNITUDE,
    IW_TERM_DOT,
    /* These take derivatives. */
    IW_TERM_GRAD,
    IW_TERM_GRADIENT,
    IW_TERM_CURVATURE,
    IW_TERM_CURL,
    IW_TERM_DIVERGENCE,
    IW_TERM_INVARIANT /* `operation` on a vector's gradient */
} iw_term_kind;

typedef struct iw_term {
    iw_term_kind kind;
    iw_operation operation;
    double number;
    int index;
    int count;
    const struct iw_term *arguments[3];
    const char *function; /* its name, if it was written as a call */
    bool by_position;     /* a vector of all the components of one array */
} iw_term;

static inline bool iw_term_is_vector(const iw_term *term) {
    return term->kind == IW_TERM_VECTOR || term->kind == IW_TERM_GRAD || term->kind == IW_TERM_CURL;
}

/* What the parser must know of the stored fields. */
typedef struct iw_vocabulary {
    /* 0 if the name finds none; above 1 for a vector in one array. */
    int64_t (*components)(const struct iw_vocabulary *self, iw_input *in, const char *name);
    /* Whether one has just this name, which then means nothing else. */
    bool (*is_taken)(const struct iw_vocabulary *self, iw_input *in, const char *name);
} iw_vocabulary;

typedef struct {
    const iw_term *root;
    const char *name; /* of a formula: what stands before its =, or else all of it. Null for calls. */
    size_t field_count;
    const char *fields[IW_MOST_INPUTS]; /* each once */
} iw_expression;

/* Any text that is neither a call nor a formula is one field's name. A formula of the coordinates alone
 * takes its grid from the fields of `carrier`, another expression, and is refused if that is null. Allocates
 * from the input's arena. */
iw_status iw_expression_parse(iw_input *in, const iw_vocabulary *words, const char *text, const char *carrier,
                              iw_expression *expression);

/* Whether the text stands for a vector of three components, so that TEXT[x] is an expression. */
bool iw_expression_is_vector(iw_input *in, const iw_vocabulary *words, const char *text);

#endif
