/* PLY: a header that lists elements and their properties, and then their values as text or in either byte
 * order. */
#include "io/import/formats.h"

#include <stdio.h>

enum { MOST_ELEMENTS = 32, MOST_PROPERTIES = 512 };

/* What a property is to us. The first three number the coordinates of a point. */
enum { ROLE_X, ROLE_CORNERS = 3, ROLE_VALUE, ROLE_NONE };

typedef struct {
    iw_number_type type, count_type; /* the latter has a size only for a list */
    int role;
} property;

typedef struct {
    enum { VERTICES, FACES, STRIPS, OTHERS } kind;
    uint32_t count;
    int first, end; /* its properties */
    unsigned roles; /* a bit for each that it has */
} element;

typedef struct {
    iw_scan_mode mode;
    bool has_format;
    uint32_t vertex_count;
    int element_count, property_count;
    element elements[MOST_ELEMENTS];
    property properties[MOST_PROPERTIES];
} header;

static iw_number_type type_named(iw_scanner *in, iw_token word) {
    static const struct {
        const char *name, *sized_name;
        iw_number_type type;
    } TYPES[] = {{"char", "int8", {'i', 1}},     {"uchar", "uint8", {'u', 1}},
                 {"short", "int16", {'i', 2}},   {"ushort", "uint16", {'u', 2}},
                 {"int", "int32", {'i', 4}},     {"uint", "uint32", {'u', 4}},
                 {"int64", "int64", {'i', 8}},   {"uint64", "uint64", {'u', 8}},
                 {"float", "float32", {'f', 4}}, {"double", "float64", {'f', 8}}};
    for (size_t k = 0; k < sizeof TYPES / sizeof *TYPES; k++)
        if (iw_token_is(word, TYPES[k].name) || iw_token_is(word, TYPES[k].sized_name)) return TYPES[k].type;
    iw_scan_fail(in, "'%.*s' is not a type of PLY", iw_token_shown(word), word.text);
    return IW_INT;
}

static int role_of(const element *owner, bool list, iw_token name) {
    static const char *const NAMES[] = {"x", "y", "z"};
    for (int role = 0; owner->kind == VERTICES && !list && role < ROLE_CORNERS; role++)
        if (iw_token_is(name, NAMES[role])) return role;
    const bool corners = iw_token_is(name, "vertex_indices") || iw_token_is(name, "vertex_index");
    return list && corners && (owner->kind == FACES || owner->kind == STRIPS) ? ROLE_CORNERS : ROLE_NONE;
}

static void leave_out(iw_builder *out, iw_token name) {
    char text[48];
    (void)snprintf(text, sizeof text, "%.*s", iw_token_shown(name), name.text);
    iw_builder_leave_out(out, text);
}

static void read_property(iw_scanner *in, header *h, iw_builder *out) {
    if (h->element_count == 0 || h->property_count == MOST_PROPERTIES) {
        iw_scan_fail(in, h->element_count ? "too many properties" : "a property comes before any element");
        return;
    }
    element *owner = &h->elements[h->element_count - 1];
    property *added = &h->properties[h->property_count++];
    iw_token type = iw_scan_token(in);
    const bool list = iw_token_is(type, "list");
    *added = (property){0};
    if (list) {
        added->count_type = type_named(in, iw_scan_token(in));
        type = iw_scan_token(in);
    }
    added->type = type_named(in, type);
    const iw_token name = iw_scan_token(in);
    added->role = role_of(owner, list, name);
    if (added->role == ROLE_NONE && owner->kind == VERTICES && !list && !(owner->roles >> ROLE_VALUE & 1) &&
        iw_builder_wants(out, name.text, name.length))
        added->role = ROLE_VALUE;
    if (added->role == ROLE_NONE && owner->kind != OTHERS && owner->count > 0) leave_out(out, name);
    owner->roles |= 1u << added->role;
    owner->end = h->property_count;
}

static void read_element(iw_scanner *in, header *h, iw_builder *out) {
    if (h->element_count == MOST_ELEMENTS) {
        iw_scan_fail(in, "too many elements");
        return;
    }
    const iw_token name = iw_scan_token(in);
    element *added = &h->elements[h->element_count++];
    *added = (element){.kind = iw_token_is(name, "vertex")      ? VERTICES
                               : iw_token_is(name, "face")      ? FACES
                               : iw_token_is(name, "tristrips") ? STRIPS
                                                                : OTHERS,
                       .count = iw_scan_count(in, IW_INT, "the number of elements"),
                       .first = h->property_count,
                       .end = h->property_count};
    if (added->kind == VERTICES && h->vertex_count > 0) iw_scan_fail(in, "a second list of vertices");
    if (added->kind == VERTICES) h->vertex_count = added->count;
    if (added->kind == OTHERS && added->count > 0) leave_out(out, name);
}

static void read_format(iw_scanner *in, header *h) {
    static const char *const NAMES[] = {"ascii", "binary_little_endian", "binary_big_endian"};
    const iw_token name = iw_scan_token(in);
    for (int mode = IW_SCAN_TEXT; mode <= IW_SCAN_BIG_ENDIAN; mode++)
        if (iw_token_is(name, NAMES[mode])) {
            h->mode = (iw_scan_mode)mode;
            h->has_format = true;
        }
    if (!h->has_format)
        iw_scan_fail(in, "the format is not ascii, binary_little_endian or binary_big_endian");
}

static void check_header(iw_scanner *in, const header *h) {
    if (!h->has_format) iw_scan_fail(in, "the header gives no format");
    for (const element *e = h->elements; e < h->elements + h->element_count; e++) {
        if (e->kind == VERTICES && (e->roles & 7) != 7)
            iw_scan_fail(in, "the header gives the vertices no x, y and z");
        if ((e->kind == FACES || e->kind == STRIPS) && e->count > 0 && !(e->roles >> ROLE_CORNERS & 1))
            iw_scan_fail(in, "the header gives the faces no list named vertex_indices");
    }
}

/* Lines that it does not know are comments: some writers leave that word out. */
static void read_header(iw_scanner *in, header *h, iw_builder *out) {
    if (!iw_scan_more(in) || !iw_token_is(iw_scan_token(in), "ply"))
        iw_scan_fail(in, "not a PLY file: it does not start with 'ply'");
    for (iw_scan_next_line(in); iw_scan_more(in); iw_scan_next_line(in)) {
        const iw_token keyword = iw_scan_token(in);
        if (iw_token_is(keyword, "format")) read_format(in, h);
        if (iw_token_is(keyword, "element")) read_element(in, h, out);
        if (iw_token_is(keyword, "property")) read_property(in, h, out);
        if (!iw_token_is(keyword, "end_header")) continue;
        check_header(in, h);
        iw_scan_next_line(in);
        in->mode = in->failed ? IW_SCAN_TEXT : h->mode;
        return;
    }
    iw_scan_fail(in, "truncated: the file ends within its header");
}

/* An index of -1 starts a new strip. */
static void read_strips(iw_scanner *in, const header *h, iw_number_type type, uint32_t count,
                        iw_builder *out) {
    double last[3] = {0};
    for (uint32_t k = 0, length = 0; k < count && !in->failed; k++) {
        last[0] = last[1];
        last[1] = last[2];
        last[2] = iw_scan_value(in, type, "a vertex index");
        length = last[2] == -1 ? 0 : length + 1;
        if (length < 3 || last[0] == last[1] || last[1] == last[2] || last[0] == last[2]) continue;
        iw_builder_face(out);
        for (uint32_t c = 0; c < 3; c++)
            iw_take_corner(in, out, last[length % 2 ? c : 2 - c], h->vertex_count);
    }
}

static void pass_value(iw_scanner *in, iw_number_type type) {
    /* It need not be a number that we can read, such as 1.#QNAN. */
    if (in->mode != IW_SCAN_TEXT || iw_scan_token(in).length == 0)
        (void)iw_scan_value(in, type, "the value of a property");
}

static void read_list(iw_scanner *in, const header *h, const element *e, const property *p, iw_builder *out) {
    const uint32_t count = iw_scan_count(in, p->count_type, "the length of a list");
    if (p->role != ROLE_CORNERS) {
        for (uint32_t k = 0; k < count && !in->failed; k++) pass_value(in, p->type);
    } else if (e->kind == STRIPS) {
        read_strips(in, h, p->type, count, out);
    } else {
        iw_builder_face(out);
        for (uint32_t k = 0; k < count && !in->failed; k++)
            iw_take_corner(in, out, iw_scan_value(in, p->type, "a vertex index"), h->vertex_count);
    }
}

static void read_item(iw_scanner *in, const header *h, const element *e, iw_builder *out) {
    double values[ROLE_CORNERS] = {0};
    for (const property *p = h->properties + e->first; p < h->properties + e->end; p++) {
        if (p->count_type.size)
            read_list(in, h, e, p, out);
        else if (p->role == ROLE_NONE)
            pass_value(in, p->type);
        else if (p->role == ROLE_VALUE)
            iw_builder_value(out, iw_scan_value(in, p->type, "a value"));
        else
            values[p->role] = iw_scan_value(in, p->type, "a coordinate");
    }
    if (e->kind == VERTICES) iw_builder_point(out, values + ROLE_X);
    if (in->mode == IW_SCAN_TEXT) iw_scan_next_line(in);
}

void iw_read_ply(iw_scanner *in, iw_builder *out) {
    static const char *const NAMES[] = {"vertices", "faces", "strips", "further elements"};
    header h = {0};
    read_header(in, &h, out);
    for (const element *e = h.elements; e < h.elements + h.element_count; e++)
        for (uint32_t k = 0; k < e->count && e->end > e->first && !in->failed && !out->failed; k++) {
            if (!iw_scan_more(in))
                iw_scan_fail(in, "truncated: the file ends after %u of its %u %s", k, e->count,
                             NAMES[e->kind]);
            read_item(in, &h, e, out);
        }
    iw_scan_finish(in);
}
