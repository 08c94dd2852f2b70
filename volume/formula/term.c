/* Calls on names, whose arguments are taken whole, so that they may be paths or globs. */
#include "volume/formula/syntax.h"

#include <string.h>

static const char NAME_LETTERS[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_";

static const char *trimmed(iw_input *in, const char *text, size_t length) {
    for (; length > 0 && text[0] == ' '; length--) text++;
    while (length > 0 && text[length - 1] == ' ') length--;
    return iw_text(in, "%.*s", (int)length, text);
}

/* The = of a formula, or null. Groups such as t=0.5 keep their meaning. */
static const char *equals_sign(const iw_parser *parser, const char *text) {
    const char *sign = text + strspn(text, NAME_LETTERS);
    sign += strspn(sign, " ");
    if (*sign != '=') return NULL;
    const iw_vocabulary *words = parser->words;
    return (sign == text ? words->is_taken(words, parser->in, text)
                         : words->components(words, parser->in, text) > 0)
               ? NULL
               : sign;
}

static const iw_term *parse(iw_parser *parser, const char *text);

static const iw_term *parse_call(iw_parser *parser, const char *name, const char *list) {
    const iw_term *arguments[IW_MOST_ARGUMENTS];
    int count = 0, depth = 0;
    for (const char *start = list, *at = list; *at && parser->status == IW_OK; at++) {
        if ((*at == ',' && depth == 0) || !at[1]) {
            const char *argument = trimmed(parser->in, start, (size_t)(at - start));
            if (!*argument) return iw_parser_refuse(parser, "%s lacks an argument", name);
            if (count == IW_MOST_ARGUMENTS)
                return iw_parser_refuse(parser, "%s has too many arguments", name);
            arguments[count++] = parse(parser, argument);
            start = at + 1;
        }
        depth += (*at == '(') - (*at == ')');
    }
    return iw_term_call(parser, name, count, arguments);
}

static bool is_call(const iw_parser *parser, const char *text, size_t length) {
    return length > 0 && text[length - 1] == ')' && strchr(text, '(') &&
           iw_is_function(trimmed(parser->in, text, strcspn(text, "(")));
}

static bool is_quoted(const char *text, size_t length) {
    return length > 2 && (*text == '"' || *text == '\'') && strchr(text + 1, *text) == text + length - 1;
}

static const iw_term *parse_part(iw_parser *parser, const char *text) {
    iw_input *in = parser->in;
    const char *sign = equals_sign(parser, text);
    if (sign) return iw_parse_formula(parser, sign + 1);
    const size_t length = strlen(text), opening = strcspn(text, "(");
    if (parser->depth > 1 && is_quoted(text, length) && !parser->words->is_taken(parser->words, in, text))
        return iw_term_named(parser, iw_text(in, "%.*s", (int)length - 2, text + 1));
    const bool indexed = length > 3 && text[length - 3] == '[' && text[length - 1] == ']' &&
                         strchr(is_call(parser, text, length - 3) ? "012xyz" : "xyz", text[length - 2]);
    if ((!indexed && !is_call(parser, text, length)) || parser->words->is_taken(parser->words, in, text))
        return iw_term_named(parser, text);
    const char *name = trimmed(in, text, opening);
    if (in->arena.failed) return parser->status = iw_fail_memory(in->err), NULL;
    if (!indexed) return parse_call(parser, name, text + opening + 1);
    return iw_term_component(parser, parse(parser, trimmed(in, text, length - 3)), text[length - 2]);
}

static const iw_term *parse(iw_parser *parser, const char *text) {
    const iw_term *term = iw_parser_descend(parser) ? parse_part(parser, text) : NULL;
    parser->depth--;
    return term;
}

iw_status iw_expression_parse(iw_input *in, const iw_vocabulary *words, const char *text, const char *carrier,
                              iw_expression *expression) {
    *expression = (iw_expression){0};
    text = iw_text(in, "%s", text ? text : "");
    iw_parser parser = {.in = in, .words = words, .expression = expression, .text = text};
    expression->root = iw_term_as_scalar(&parser, parse(&parser, text));
    if (expression->field_count == 0 && carrier)
        (void)iw_term_as_scalar(&parser, parse(&parser, iw_text(in, "%s", carrier)));
    if (expression->field_count == 0)
        iw_parser_refuse(&parser, "it names no field, and so has no grid; add one as +0*FIELD");
    const char *sign = equals_sign(&parser, text);
    if (sign) expression->name = sign == text ? text : trimmed(in, text, (size_t)(sign - text));
    return parser.status;
}

bool iw_expression_is_vector(iw_input *in, const iw_vocabulary *words, const char *text) {
    iw_expression expression = {0};
    iw_parser parser = {.in = in, .words = words, .expression = &expression, .text = text};
    const iw_term *term =
        equals_sign(&parser, text) ? NULL : iw_term_as_vector(&parser, parse(&parser, text));
    return term && (term->kind != IW_TERM_VECTOR || term->count == 3);
}
