/* A field as a list of instructions on other fields, and the source that runs them box by box. */
#ifndef IW_VOLUME_FORMULA_PROGRAM_H
#define IW_VOLUME_FORMULA_PROGRAM_H

#include "volume/source/stagger.h"

enum { IW_MOST_INPUTS = IW_MOST_STAGGERED, IW_MOST_INSTRUCTIONS = 1024, IW_DEEPEST_DERIVATIVE = 4 };

/* A missing operand gives a missing result. */
typedef enum {
    IW_OP_NUMBER,
    IW_OP_INPUT,
    IW_OP_PLACE, /* the grid's own coordinate, such as r, along `index` */
    /* A slope of second order, averaged across its axis so that its error is alike in all directions. */
    IW_OP_ISOTROPIC_SLOPE,
    IW_OP_SLOPE, /* along the grid's axis `index`: by its own coordinate, or on a skewed grid by its index */
    IW_OP_NEGATE,
    IW_OP_ABS,
    IW_OP_SQRT,
    IW_OP_EXP,
    IW_OP_LOG, /* both take zero and less as the least normal number, so a surface closes round a vacuum */
    IW_OP_LOG10,
    IW_OP_SIN,
    IW_OP_COS,
    IW_OP_ADD,
    IW_OP_SUBTRACT,
    IW_OP_MULTIPLY,
    IW_OP_DIVIDE,
    IW_OP_POWER,
    IW_OP_MIN,
    IW_OP_MAX,
    IW_OP_SHARE,  /* a / b, but 0 where b is */
    IW_OP_ABOVE,  /* a, but missing unless it exceeds b */
    IW_OP_LENGTH, /* of three operands */
    /* Operand 3 c + k of these is the derivative of a vector's component c along coordinate k. */
    IW_OP_VORTICITY,
    IW_OP_Q,
    IW_OP_LAMBDA2
} iw_operation;

static inline bool iw_is_slope(iw_operation operation) {
    return operation == IW_OP_SLOPE || operation == IW_OP_ISOTROPIC_SLOPE;
}

/* The number of the instruction that gives a value. */
typedef uint16_t iw_value;

typedef struct {
    iw_operation operation;
    int index; /* of an input or an axis */
    double number;
    int count;
    iw_value operands[9]; /* earlier ones */
} iw_instruction;

typedef struct {
    size_t count;
    iw_instruction at[IW_MOST_INSTRUCTIONS];
    bool is_full; /* then some are lost */
} iw_program;

/* Adds an instruction, unless the same is there already. Arithmetic on numbers is done at once. */
iw_value iw_program_add(iw_program *program, iw_instruction instruction);

/* How many derivatives of derivatives a value takes. */
int iw_program_depth(const iw_program *program, iw_value result);

/* The inputs share the lattice, and each is read once for a box. Derivatives are of `order` 2, 4 or 6 on any
 * spacing, one-sided at walls, and reach round periodic axes. Sets `*reach` to the most layers beyond a box
 * that it reads. Null when out of memory. */
iw_box_source *iw_box_source_program(iw_arena *arena, const iw_program *program, iw_value result,
                                     iw_box_source *const *inputs, const iw_lattice *lattice, int order,
                                     int *reach);

#endif
