/* Formulas, by recursive descent. ^ binds tightest and from the right, then a sign, then * and /, then + and
 * -. */
#include "volume/formula/syntax.h"

#include "core/elementary.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    iw_parser *parser;
    const char *at;
} reader;

static const iw_term *sum(reader *r);

static bool takes(reader *r, const char *sign) {
    while (isspace((unsigned char)*r->at)) r->at++;
    const bool there = r->parser->status == IW_OK && strncmp(r->at, sign, strlen(sign)) == 0;
    if (there) r->at += strlen(sign);
    return there;
}

static const iw_term *lacks(reader *r, const char *what) {
    if (!*r->at) return iw_parser_refuse(r->parser, "it lacks %s at its end", what);
    return iw_parser_refuse(r->parser, "it lacks %s before \"%.20s\"%s", what, r->at,
                            (unsigned char)*r->at >= 0x80 ? "; signs and quotes must be plain ASCII ones"
                            : *r->at == ','               ? "; decimals take a point"
                            : *r->at == '/'               ? "; put a path in quotes"
                                                          : "");
}

/* Letters beyond ASCII count, but not the dashes, quotes, spaces, powers and signs that word processors put
 * in. */
static bool continues_name(const char *at) {
    const unsigned char c = (unsigned char)*at;
    if (c < 0x80) return isalnum(c) || c == '_' || c == '.' || c == ':';
    return c != 0xe2 && (c != 0xc2 || at[1] == '\xb5') && (c != 0xc3 || (at[1] != '\x97' && at[1] != '\xb7'));
}

static const iw_term *call(reader *r, const char *name) {
    const iw_term *arguments[IW_MOST_ARGUMENTS];
    int count = 0;
    do {
        if (count == IW_MOST_ARGUMENTS) return iw_parser_refuse(r->parser, "%s has too many arguments", name);
        arguments[count++] = sum(r);
    } while (takes(r, ","));
    return takes(r, ")") ? iw_term_call(r->parser, name, count, arguments) : lacks(r, "a closing bracket");
}

static const iw_term *coordinate(reader *r, const char *name) {
    return iw_term_new(r->parser, (iw_term){IW_TERM_COORDINATE, .index = name[0] - 'x'});
}

static const iw_term *word(reader *r) {
    iw_parser *parser = r->parser;
    iw_input *in = parser->in;
    const char *start = r->at;
    while (continues_name(r->at)) r->at++;
    const char *name = iw_text(in, "%.*s", (int)(r->at - start), start);
    const bool is_axis = strlen(name) == 1 && strchr("xyz", name[0]);
    if (*r->at == '(' && strchr(r->at, ')')) { /* such as AMReX's Y(H2) */
        const char *end = strchr(r->at, ')') + 1, *whole = iw_text(in, "%.*s", (int)(end - start), start);
        if (parser->words->is_taken(parser->words, in, whole))
            return r->at = end, iw_term_named(parser, whole);
    }
    if (takes(r, "(")) {
        if (is_axis && takes(r, ")")) return coordinate(r, name);
        return iw_is_function(name) ? call(r, name)
                                    : iw_parser_refuse(parser, "%s is no function; write * for a product%s",
                                                       name, strcmp(name, "ln") ? "" : ", and log for ln");
    }
    if (!is_axis && strcmp(name, "pi") != 0) return iw_term_named(parser, name);
    if (!parser->words->is_taken(parser->words, in, name))
        return is_axis ? coordinate(r, name)
                       : iw_term_new(parser, (iw_term){IW_TERM_NUMBER, .number = IW_PI});
    if (is_axis)
        iw_input_notice(in, "%s in a formula is the field of that name; %s() is the coordinate", name, name);
    return iw_term_named(parser, name);
}

static const iw_term *atom(reader *r) {
    if (takes(r, "(")) {
        const iw_term *inner = sum(r);
        return takes(r, ")") ? inner : lacks(r, "a closing bracket");
    }
    if (r->parser->status != IW_OK) return NULL;
    const char first = *r->at;
    if (first == '"' || first == '\'') {
        const char *start = r->at + 1, *end = strchr(start, first);
        if (!end || end == start) return iw_parser_refuse(r->parser, "it lacks a name or its closing quote");
        r->at = end + 1;
        return iw_term_named(r->parser, iw_text(r->parser->in, "%.*s", (int)(end - start), start));
    }
    if (!isdigit((unsigned char)first) && first != '.')
        return continues_name(r->at) ? word(r) : lacks(r, "a value");
    char *end = NULL;
    const double number = strtod(r->at, &end);
    if (end == r->at || !isfinite(number)) return lacks(r, "a finite number");
    r->at = end;
    return iw_term_new(r->parser, (iw_term){IW_TERM_NUMBER, .number = number});
}

/* A stored array may have any number of components, so there NAME[k] is left to the lookup. */
static const iw_term *indexed(reader *r) {
    const iw_term *term = atom(r);
    if (!takes(r, "[")) return term;
    const char *index = r->at;
    const size_t digits = strspn(index, "0123456789");
    const bool is_stored = digits > 0 && term->kind == IW_TERM_FIELD && term->index < 0;
    r->at += is_stored ? digits : *index && strchr("012xyz", *index);
    if (r->at == index || !takes(r, "]")) return lacks(r, "a component, such as [0] or [x],");
    if (!is_stored) return iw_term_component(r->parser, term, *index);
    return iw_term_named(r->parser, iw_text(r->parser->in, "%s[%.*s]", term->function, (int)digits, index));
}

static const iw_term *factor(reader *r) {
    const iw_term *term = NULL;
    if (!iw_parser_descend(r->parser)) return NULL;
    if (takes(r, "-")) {
        term = iw_term_pointwise(r->parser, IW_OP_NEGATE, factor(r), NULL);
    } else if (takes(r, "+")) {
        term = factor(r);
    } else {
        term = indexed(r);
        if (takes(r, "^") || takes(r, "**")) {
            term = iw_term_as_scalar(r->parser, term);
            term = iw_term_pointwise(r->parser, IW_OP_POWER, term, factor(r));
        }
    }
    r->parser->depth--;
    return term;
}

static const iw_term *chain(reader *r, const iw_term *(*operand)(reader *r), const char *sign,
                            iw_operation operation, const char *other_sign, iw_operation other) {
    const iw_term *term = operand(r);
    for (bool first = false; (first = takes(r, sign)) || takes(r, other_sign);) {
        term = iw_term_as_scalar(r->parser, term); /* so that fields are numbered from the left */
        term = iw_term_pointwise(r->parser, first ? operation : other, term, operand(r));
    }
    return term;
}

static const iw_term *product(reader *r) {
    return chain(r, factor, "*", IW_OP_MULTIPLY, "/", IW_OP_DIVIDE);
}

static const iw_term *sum(reader *r) {
    return chain(r, product, "+", IW_OP_ADD, "-", IW_OP_SUBTRACT);
}

const iw_term *iw_parse_formula(iw_parser *parser, const char *text) {
    reader r = {parser, text};
    const iw_term *term = sum(&r);
    return *r.at ? lacks(&r, *r.at == ')' ? "an opening bracket" : "a sign such as *") : term;
}
