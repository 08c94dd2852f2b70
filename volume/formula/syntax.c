#include "volume/formula/syntax.h"

#include <string.h>

typedef enum { ONE_FIELD, SEVERAL_FIELDS, ONE_VECTOR, TWO_VECTORS } signature;

static const struct function {
    const char *name;
    signature takes;
    iw_term_kind kind;
    iw_operation operation;
} FUNCTIONS[] = {{"sqrt", ONE_FIELD, IW_TERM_POINTWISE, IW_OP_SQRT},
                 {"abs", ONE_FIELD, IW_TERM_POINTWISE, IW_OP_ABS},
                 {"exp", ONE_FIELD, IW_TERM_POINTWISE, IW_OP_EXP},
                 {"log", ONE_FIELD, IW_TERM_POINTWISE, IW_OP_LOG},
                 {"log10", ONE_FIELD, IW_TERM_POINTWISE, IW_OP_LOG10},
                 {"sin", ONE_FIELD, IW_TERM_POINTWISE, IW_OP_SIN},
                 {"cos", ONE_FIELD, IW_TERM_POINTWISE, IW_OP_COS},
                 {"min", SEVERAL_FIELDS, IW_TERM_POINTWISE, IW_OP_MIN},
                 {"max", SEVERAL_FIELDS, IW_TERM_POINTWISE, IW_OP_MAX},
                 {"grad", ONE_FIELD, .kind = IW_TERM_GRAD},
                 {"gradient", ONE_FIELD, .kind = IW_TERM_GRADIENT},
                 {"curvature", ONE_FIELD, .kind = IW_TERM_CURVATURE},
                 {"vector", ONE_VECTOR, .kind = IW_TERM_VECTOR},
                 {"mag", ONE_VECTOR, .kind = IW_TERM_MAGNITUDE},
                 {"dot", TWO_VECTORS, .kind = IW_TERM_DOT},
                 {"curl", ONE_VECTOR, .kind = IW_TERM_CURL},
                 {"div", ONE_VECTOR, .kind = IW_TERM_DIVERGENCE},
                 {"vorticity", ONE_VECTOR, IW_TERM_INVARIANT, IW_OP_VORTICITY},
                 {"q", ONE_VECTOR, IW_TERM_INVARIANT, IW_OP_Q},
                 {"lambda2", ONE_VECTOR, IW_TERM_INVARIANT, IW_OP_LAMBDA2}};

const iw_term *iw_parser_refuse(iw_parser *parser, const char *format, ...) {
    if (parser->status != IW_OK) return NULL;
    va_list arguments;
    va_start(arguments, format);
    const char *cause = iw_arena_vtext(&parser->in->arena, format, arguments);
    va_end(arguments);
    const int shown = 120;
    parser->status = iw_fail(parser->in->err, IW_ERR_USAGE, "%.*s%s: %s", shown, parser->text,
                             strlen(parser->text) > (size_t)shown ? "..." : "", cause);
    return NULL;
}

bool iw_parser_descend(iw_parser *parser) {
    if (++parser->depth > IW_DEEPEST_BRACKETS)
        iw_parser_refuse(parser, "it is nested too deeply, over %d levels", IW_DEEPEST_BRACKETS);
    return parser->status == IW_OK;
}

const iw_term *iw_term_new(iw_parser *parser, iw_term term) {
    if (++parser->terms > IW_MOST_TERMS)
        return iw_parser_refuse(parser, "it has over %d terms", IW_MOST_TERMS);
    iw_term *kept = NULL;
    if (parser->status != IW_OK) return NULL;
    if (IW_ARENA_NEW(&parser->in->arena, kept, 1))
        *kept = term;
    else
        parser->status = iw_fail_memory(parser->in->err);
    return kept;
}

/* Such a term has no number among the fields yet, and its name in place of a function's. */
static bool is_bare_name(const iw_term *term) {
    return term->kind == IW_TERM_FIELD && term->index < 0;
}

const iw_term *iw_term_named(iw_parser *parser, const char *name) {
    return iw_term_new(parser, (iw_term){IW_TERM_FIELD, .index = -1, .function = name});
}

static const iw_term *field_of(iw_parser *parser, const char *name) {
    iw_expression *expression = parser->expression;
    size_t at = 0;
    while (at < expression->field_count && strcmp(expression->fields[at], name) != 0) at++;
    if (at == IW_MOST_INPUTS) return iw_parser_refuse(parser, "it reads over %d fields", IW_MOST_INPUTS);
    if (at == expression->field_count) expression->fields[expression->field_count++] = name;
    return iw_term_new(parser, (iw_term){IW_TERM_FIELD, .index = (int)at});
}

const iw_term *iw_term_as_scalar(iw_parser *parser, const iw_term *term) {
    if (term && iw_term_is_vector(term))
        return iw_parser_refuse(
            parser, "%s gives a vector; take its length by mag(...), or a component by [x]", term->function);
    return term && is_bare_name(term) ? field_of(parser, term->function) : term;
}

static const iw_term *vector_of(iw_parser *parser, int count, const iw_term *const *parts, bool by_position) {
    iw_term vector = {IW_TERM_VECTOR, .count = count, .by_position = by_position};
    for (int k = 0; k < count; k++) vector.arguments[k] = iw_term_as_scalar(parser, parts[k]);
    return iw_term_new(parser, vector);
}

/* One name stands for three: B for B[0], B/x, B_x or Bx, and so on. Anything else has one component. */
const iw_term *iw_term_as_vector(iw_parser *parser, const iw_term *term) {
    static const char *const endings[][3] = {
        {"[0]", "[1]", "[2]"}, {"/x", "/y", "/z"}, {"_x", "_y", "_z"}, {"x", "y", "z"}, {"1", "2", "3"}};
    if (!term || iw_term_is_vector(term)) return term;
    iw_input *in = parser->in;
    const iw_vocabulary *words = parser->words;
    const int64_t stored = is_bare_name(term) ? words->components(words, in, term->function) : 1;
    for (size_t form = 0; form < sizeof endings / sizeof *endings && stored != 1 && stored <= 3; form++) {
        if (!stored && !words->components(words, in, iw_text(in, "%s%s", term->function, endings[form][0])))
            continue;
        const iw_term *parts[3];
        for (int k = 0; k < 3; k++)
            parts[k] = iw_term_named(parser, iw_text(in, "%s%s", term->function, endings[form][k]));
        return vector_of(parser, stored ? (int)stored : 3, parts, stored > 0);
    }
    return vector_of(parser, 1, &term, false);
}

static const iw_term *of_three(iw_parser *parser, const char *user, const iw_term *vector) {
    if (!vector || vector->kind != IW_TERM_VECTOR || vector->count == 3) return vector;
    return iw_parser_refuse(parser, "%s takes the three components of a vector, and has %d%s", user,
                            vector->count,
                            vector->count == 1 ? "; if they share an array, give --axes, such as zyxc" : "");
}

const iw_term *iw_term_pointwise(iw_parser *parser, iw_operation operation, const iw_term *a,
                                 const iw_term *b) {
    iw_term term = {IW_TERM_POINTWISE, operation, .count = b ? 2 : 1};
    term.arguments[0] = iw_term_as_scalar(parser, a);
    term.arguments[1] = iw_term_as_scalar(parser, b);
    return iw_term_new(parser, term);
}

const iw_term *iw_term_component(iw_parser *parser, const iw_term *vector, char index) {
    const bool in_world = index >= 'x';
    vector = of_three(parser, iw_text(parser->in, "[%c]", index), iw_term_as_vector(parser, vector));
    return iw_term_new(parser,
                       (iw_term){in_world ? IW_TERM_ALONG : IW_TERM_COMPONENT,
                                 .index = index - (in_world ? 'x' : '0'), .count = 1, .arguments = {vector}});
}

static const struct function *function_named(const char *name) {
    for (size_t f = 0; f < sizeof FUNCTIONS / sizeof *FUNCTIONS; f++)
        if (iw_is_one_of(name, FUNCTIONS[f].name)) return FUNCTIONS + f;
    return NULL;
}

bool iw_is_function(const char *name) {
    return function_named(name) != NULL;
}

static const iw_term *one_vector(iw_parser *parser, const struct function *function, int count,
                                 const iw_term *const *arguments) {
    if (count > 3)
        return iw_parser_refuse(parser, "%s takes the three components of a vector, and has %d",
                                function->name, count);
    const iw_term *vector =
        count == 1 ? iw_term_as_vector(parser, arguments[0]) : vector_of(parser, count, arguments, false);
    return function->kind == IW_TERM_MAGNITUDE ? vector : of_three(parser, function->name, vector);
}

const iw_term *iw_term_call(iw_parser *parser, const char *name, int count, const iw_term *const *arguments) {
    const struct function *function = function_named(name);
    if (!function || parser->status != IW_OK) return iw_parser_refuse(parser, "%s is no function", name);
    iw_term call = {function->kind, function->operation, .count = 1, .function = function->name};
    switch (function->takes) {
    case ONE_FIELD:
        if (count != 1)
            return iw_parser_refuse(parser, "%s takes one field, and has %d", call.function, count);
        call.arguments[0] = iw_term_as_scalar(parser, arguments[0]);
        break;
    case SEVERAL_FIELDS:
        if (count < 2) return iw_parser_refuse(parser, "%s takes two or more values", call.function);
        call.count = 2;
        call.arguments[0] = iw_term_as_scalar(parser, arguments[0]);
        call.arguments[1] = count == 2 ? iw_term_as_scalar(parser, arguments[1])
                                       : iw_term_call(parser, name, count - 1, arguments + 1);
        break;
    case ONE_VECTOR:
        call.arguments[0] = one_vector(parser, function, count, arguments);
        if (call.kind != IW_TERM_VECTOR || !call.arguments[0]) break;
        if (call.arguments[0]->function) return call.arguments[0];
        call = *call.arguments[0];
        call.function = function->name;
        break;
    case TWO_VECTORS:
        if (count != 2)
            return iw_parser_refuse(parser, "%s takes two vectors, and has %d", call.function, count);
        call.count = 2;
        for (int k = 0; k < 2; k++)
            call.arguments[k] = of_three(parser, call.function, iw_term_as_vector(parser, arguments[k]));
    }
    return iw_term_new(parser, call);
}
