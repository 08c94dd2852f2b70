#include "volume/formula/calculus.h"

#include <math.h>

typedef struct {
    iw_program *program;
    const iw_lattice *lattice;
    const iw_placement *place;
    iw_operation slope;
} compiler;

typedef struct {
    iw_value at[3];
} vector;

/* Row c holds the derivatives of component c. */
typedef struct {
    vector row[3];
} tensor;

static iw_value number(const compiler *c, double value) {
    return iw_program_add(c->program, (iw_instruction){IW_OP_NUMBER, .number = value});
}

static iw_value unary(const compiler *c, iw_operation operation, iw_value a) {
    return iw_program_add(c->program, (iw_instruction){operation, .count = 1, .operands = {a}});
}

static iw_value binary(const compiler *c, iw_operation operation, iw_value a, iw_value b) {
    return iw_program_add(c->program, (iw_instruction){operation, .count = 2, .operands = {a, b}});
}

static iw_value plus(const compiler *c, iw_value a, iw_value b) {
    return binary(c, IW_OP_ADD, a, b);
}

static iw_value minus(const compiler *c, iw_value a, iw_value b) {
    return binary(c, IW_OP_SUBTRACT, a, b);
}

static iw_value times(const compiler *c, iw_value a, iw_value b) {
    return binary(c, IW_OP_MULTIPLY, a, b);
}

static iw_value dot(const compiler *c, vector a, vector b) {
    return plus(c, plus(c, times(c, a.at[0], b.at[0]), times(c, a.at[1], b.at[1])),
                times(c, a.at[2], b.at[2]));
}

static iw_value length(const compiler *c, vector v) {
    return iw_program_add(
        c->program, (iw_instruction){IW_OP_LENGTH, .count = 3, .operands = {v.at[0], v.at[1], v.at[2]}});
}

/* Small whole and half powers are products and roots, which are faster and more exact. */
static iw_value power(const compiler *c, iw_value base, iw_value exponent) {
    const iw_instruction *given = c->program->at + exponent;
    const double n = given->operation == IW_OP_NUMBER ? given->number : 0;
    if (n == 0 || !(fabs(n) <= 64) || 2 * n != floor(2 * n)) return binary(c, IW_OP_POWER, base, exponent);
    if (n < 0) return binary(c, IW_OP_DIVIDE, number(c, 1), power(c, base, number(c, -n)));
    if (n <= 1) return n == 1 ? base : unary(c, IW_OP_SQRT, base);
    const double first = n == floor(n) ? floor(n / 2) : floor(n);
    return times(c, power(c, base, number(c, first)), power(c, base, number(c, n - first)));
}

/* A curvilinear grid's own coordinates and components are the world's. */
static iw_coordinates system_of(const compiler *c) {
    return c->lattice->points ? IW_CARTESIAN : c->lattice->geometry.coordinates;
}

static iw_value own_coordinate(const compiler *c, int k) {
    return iw_program_add(c->program, (iw_instruction){IW_OP_PLACE, .index = k});
}

static iw_value sine(const compiler *c, int k) {
    return unary(c, IW_OP_SIN, own_coordinate(c, k));
}

static iw_value cosine(const compiler *c, int k) {
    return unary(c, IW_OP_COS, own_coordinate(c, k));
}

static vector in_world(const compiler *c, vector v) {
    if (system_of(c) == IW_CARTESIAN) return v;
    const int phi = iw_phi_axis(system_of(c));
    if (phi == 2)
        v = (vector){{plus(c, times(c, v.at[0], sine(c, 1)), times(c, v.at[1], cosine(c, 1))), v.at[2],
                      minus(c, times(c, v.at[0], cosine(c, 1)), times(c, v.at[1], sine(c, 1)))}};
    return (vector){{minus(c, times(c, v.at[0], cosine(c, phi)), times(c, v.at[1], sine(c, phi))),
                     plus(c, times(c, v.at[0], sine(c, phi)), times(c, v.at[1], cosine(c, phi))), v.at[2]}};
}

static iw_value coordinate(const compiler *c, int axis) {
    vector position;
    for (int k = 0; k < 3; k++)
        position.at[k] = iw_coordinate_is_angle(system_of(c), k) ? number(c, 0) : own_coordinate(c, k);
    return in_world(c, position).at[axis];
}

static vector slopes(const compiler *c, iw_value f) {
    vector along;
    for (int axis = 0; axis < 3; axis++)
        along.at[axis] =
            iw_program_add(c->program, (iw_instruction){c->slope, axis, .count = 1, .operands = {f}});
    return along;
}

static vector cross(const compiler *c, vector a, vector b) {
    vector result;
    for (int k = 0; k < 3; k++) {
        const iw_value ahead = times(c, a.at[(k + 1) % 3], b.at[(k + 2) % 3]);
        result.at[k] = minus(c, ahead, times(c, a.at[(k + 2) % 3], b.at[(k + 1) % 3]));
    }
    return result;
}

/* The coordinates are differenced as the field is, so a field that is linear in the world comes out exactly.
 */
static vector by_jacobian(const compiler *c, vector along) {
    vector rows[3], result;
    for (int k = 0; k < 3; k++) rows[k] = slopes(c, own_coordinate(c, k));
    const iw_value determinant = dot(c, rows[0], cross(c, rows[1], rows[2]));
    for (int k = 0; k < 3; k++)
        result.at[k] = binary(c, IW_OP_DIVIDE, dot(c, cross(c, rows[(k + 1) % 3], rows[(k + 2) % 3]), along),
                              determinant);
    return result;
}

/* The derivatives by the grid's own coordinates. */
static vector partials(const compiler *c, iw_value f) {
    vector along = slopes(c, f), result;
    if (c->lattice->points) return by_jacobian(c, along);
    if (!iw_lattice_is_skewed(c->lattice)) return along;
    const double(*b)[3] = c->lattice->geometry.basis,
          determinant = iw_geometry_determinant(&c->lattice->geometry);
    for (int j = 0; j < 3; j++) {
        vector inverse;
        for (int i = 0; i < 3; i++) {
            const int i1 = (i + 1) % 3, i2 = (i + 2) % 3, j1 = (j + 1) % 3, j2 = (j + 2) % 3;
            inverse.at[i] = number(c, (b[i1][j1] * b[i2][j2] - b[i1][j2] * b[i2][j1]) / determinant);
        }
        result.at[j] = dot(c, inverse, along);
    }
    return result;
}

/* Divides by the scale factors. On the axis and at the poles the result is no number, and so is missing. */
static vector by_length(const compiler *c, vector d) {
    if (system_of(c) == IW_CARTESIAN) return d;
    const iw_value r = own_coordinate(c, 0);
    d.at[1] = binary(c, IW_OP_DIVIDE, d.at[1], r);
    if (system_of(c) == IW_SPHERICAL)
        d.at[2] = binary(c, IW_OP_DIVIDE, d.at[2],
                         times(c, r, binary(c, IW_OP_ABOVE, sine(c, 1), number(c, 1e-6))));
    return d;
}

static vector gradient_of(const compiler *c, iw_value f) {
    return by_length(c, partials(c, f));
}

/* With the terms that come from the turning of the unit vectors. */
static tensor jacobian_of(const compiler *c, vector v) {
    tensor g;
    for (int k = 0; k < 3; k++) g.row[k] = partials(c, v.at[k]);
    if (system_of(c) != IW_CARTESIAN) {
        g.row[0].at[1] = minus(c, g.row[0].at[1], v.at[1]);
        g.row[1].at[1] = plus(c, g.row[1].at[1], v.at[0]);
    }
    if (system_of(c) == IW_SPHERICAL) {
        g.row[0].at[2] = minus(c, g.row[0].at[2], times(c, sine(c, 1), v.at[2]));
        g.row[1].at[2] = minus(c, g.row[1].at[2], times(c, cosine(c, 1), v.at[2]));
        g.row[2].at[2] =
            plus(c, plus(c, g.row[2].at[2], times(c, sine(c, 1), v.at[0])), times(c, cosine(c, 1), v.at[1]));
    }
    for (int k = 0; k < 3; k++) g.row[k] = by_length(c, g.row[k]);
    return g;
}

static iw_value trace(const compiler *c, tensor g) {
    return plus(c, plus(c, g.row[0].at[0], g.row[1].at[1]), g.row[2].at[2]);
}

/* Half the divergence of the outward normal within the level set. Normalising first takes out the field's
 * profile across an interface, which differences resolve badly. On a sharp interface isotropic ones have a
 * sixth of the noise of plain ones, and those of higher order ring. */
static iw_value curvature_of(const compiler *plain, iw_value f) {
    const compiler *c =
        &(const compiler){plain->program, plain->lattice, plain->place, IW_OP_ISOTROPIC_SLOPE};
    vector normal = gradient_of(c, f), change;
    const iw_value size = length(c, normal);
    for (int k = 0; k < 3; k++) normal.at[k] = binary(c, IW_OP_SHARE, normal.at[k], size);
    const tensor g = jacobian_of(c, normal);
    for (int k = 0; k < 3; k++) change.at[k] = dot(c, g.row[k], normal);
    return times(c, number(c, 0.5), minus(c, dot(c, normal, change), trace(c, g)));
}

static iw_value scalar_of(const compiler *c, const iw_term *term);

/* A stored vector's components follow the grid's axes if `along_axes`, and else their own order. */
static vector vector_of(const compiler *c, const iw_term *term, bool along_axes) {
    vector v;
    if (term->kind == IW_TERM_GRAD) return gradient_of(c, scalar_of(c, term->arguments[0]));
    if (term->kind == IW_TERM_CURL) {
        const tensor g = jacobian_of(c, vector_of(c, term->arguments[0], true));
        for (int k = 0; k < 3; k++)
            v.at[k] = minus(c, g.row[(k + 2) % 3].at[(k + 1) % 3], g.row[(k + 1) % 3].at[(k + 2) % 3]);
        return v;
    }
    const bool reordered = along_axes && term->by_position && c->place->knows_components;
    for (int k = 0; k < 3; k++)
        v.at[k] = k < term->count
                      ? scalar_of(c, term->arguments[reordered ? c->place->component_along[k] : k])
                      : number(c, 0);
    return v;
}

static iw_value invariant_of(const compiler *c, iw_operation operation, vector v) {
    const tensor g = jacobian_of(c, v);
    iw_instruction instruction = {operation, .count = 9};
    for (int k = 0; k < 9; k++) instruction.operands[k] = g.row[k / 3].at[k % 3];
    return iw_program_add(c->program, instruction);
}

static iw_value scalar_of(const compiler *c, const iw_term *term) {
    const iw_term *first = term->arguments[0], *second = term->arguments[1];
    switch (term->kind) {
    case IW_TERM_NUMBER:
        return number(c, term->number);
    case IW_TERM_FIELD:
        return iw_program_add(c->program, (iw_instruction){IW_OP_INPUT, .index = term->index});
    case IW_TERM_COORDINATE:
        return coordinate(c, term->index);
    case IW_TERM_COMPONENT:
        return vector_of(c, first, true).at[term->index];
    case IW_TERM_ALONG:
        return in_world(c, vector_of(c, first, true)).at[term->index];
    case IW_TERM_MAGNITUDE:
        return length(c, vector_of(c, first, false));
    case IW_TERM_DOT:
        return dot(c, vector_of(c, first, true), vector_of(c, second, true));
    case IW_TERM_GRADIENT:
        return length(c, gradient_of(c, scalar_of(c, first)));
    case IW_TERM_CURVATURE:
        return curvature_of(c, scalar_of(c, first));
    case IW_TERM_DIVERGENCE:
        return trace(c, jacobian_of(c, vector_of(c, first, true)));
    case IW_TERM_INVARIANT:
        return invariant_of(c, term->operation, vector_of(c, first, true));
    default:
        break;
    }
    const iw_value a = scalar_of(c, first);
    if (term->count == 1) return unary(c, term->operation, a);
    const iw_value b = scalar_of(c, second);
    return term->operation == IW_OP_POWER ? power(c, a, b) : binary(c, term->operation, a, b);
}

iw_value iw_term_compile(const iw_term *term, const iw_lattice *lattice, const iw_placement *place,
                         iw_program *program) {
    return scalar_of(&(const compiler){program, lattice, place, IW_OP_SLOPE}, term);
}
