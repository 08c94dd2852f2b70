/* VTK's XML PolyData as isowave writes it: one piece, whose arrays are appended raw and little-endian, each
 * after its size. */
#include "io/import/formats.h"

#include <stdio.h>
#include <string.h>

/* What follows the first `word` in the text, which is empty if there is none. */
static iw_token after(iw_token text, const char *word) {
    const size_t length = strlen(word);
    for (size_t at = 0; at + length <= text.length; at++)
        if (text.text[at] == *word && memcmp(text.text + at, word, length) == 0)
            return (iw_token){text.text + at + length, text.length - at - length};
    return (iw_token){text.text, 0};
}

static iw_token between(iw_token text, const char *start, const char *end) {
    const iw_token rest = after(text, start), tail = after(rest, end);
    return (iw_token){rest.text, tail.text == rest.text ? 0 : (size_t)(tail.text - rest.text) - strlen(end)};
}

static double number_in(iw_token tag, const char *key) {
    double value = 0;
    return iw_token_number(between(tag, key, "\""), &value) ? value : -1;
}

/* Cuts the next array's tag off the front of a section. Empty at its end. */
static iw_token next_array(iw_token *section) {
    const iw_token tag = between(*section, "<DataArray", ">");
    *section = after(*section, "<DataArray");
    return tag;
}

/* Moves to the array's values, of which it must have `count` unless that is negative. Returns how many it
 * has. */
static uint32_t seek(iw_scanner *in, const char *data, iw_token tag, double count, iw_number_type *type) {
    static const struct {
        const char *name;
        iw_number_type type;
    } TYPES[] = {{"float32", {'f', 4}}, {"float64", {'f', 8}}, {"int32", {'i', 4}}, {"int64", {'i', 8}}};
    *type = (iw_number_type){0};
    for (size_t t = 0; t < sizeof TYPES / sizeof *TYPES; t++)
        if (iw_token_is(between(tag, " type=\"", "\""), TYPES[t].name)) *type = TYPES[t].type;
    const double offset = number_in(tag, " offset=\"");
    if (!type->size || !(offset >= 0))
        iw_scan_fail(in, "an array is missing, or is not one of appended numbers");
    if (offset > (double)(in->end - data))
        iw_scan_fail(in, "truncated: the file ends before one of its arrays");
    if (in->failed) return 0;
    in->at = data + (size_t)offset;
    const double held = iw_scan_value(in, (iw_number_type){'u', 8}, "the size of an array") / type->size;
    if (held > IW_MOST_IMPORTED || (count >= 0 && held != count))
        iw_scan_fail(in, "an array has the wrong size");
    return in->failed ? 0 : (uint32_t)held;
}

static void read_points(iw_scanner *in, const char *data, iw_token head, iw_builder *out) {
    const double count = number_in(head, " NumberOfPoints=\"");
    iw_token section = between(head, "<Points", "</Points>");
    iw_number_type type;
    for (uint32_t v = seek(in, data, next_array(&section), 3 * count, &type) / 3; v > 0 && !in->failed; v--) {
        double point[3];
        iw_scan_point(in, type, point);
        iw_builder_point(out, point);
    }
    section = between(head, "<PointData", "</PointData>");
    for (iw_token tag = next_array(&section); tag.length > 0; tag = next_array(&section)) {
        const iw_token name = between(tag, " Name=\"", "\"");
        char shown[48];
        (void)snprintf(shown, sizeof shown, "%.*s", iw_token_shown(name), name.text);
        if (number_in(tag, " NumberOfComponents=\"") > 1) continue;
        iw_builder_leave_out(out, shown);
        if (out->mesh.values || !iw_builder_wants(out, name.text, name.length)) continue;
        for (uint32_t v = seek(in, data, tag, count, &type); v > 0 && !in->failed; v--)
            iw_builder_value(out, iw_scan_value(in, type, "a value"));
    }
}

static void read_polygons(iw_scanner *in, const char *data, iw_token head, iw_builder *out) {
    iw_token section = between(head, "<Polys", "</Polys>");
    iw_number_type index, end;
    const uint32_t corners = seek(in, data, next_array(&section), -1, &index);
    iw_scanner ends = *in;
    const uint32_t faces =
        seek(&ends, data, next_array(&section), number_in(head, " NumberOfPolys=\""), &end);
    for (uint32_t f = 0; f < faces && !in->failed && !ends.failed && !out->failed; f++) {
        const uint32_t last = iw_scan_count(&ends, end, "the end of a polygon");
        if (last > corners) iw_scan_fail(&ends, "a polygon ends beyond the list of corners");
        iw_builder_face(out);
        while (out->corner_count < last && !in->failed && !ends.failed && !out->failed)
            iw_take_corner(in, out, iw_scan_value(in, index, "a vertex index"),
                           out->mesh.polygons.vertex_count);
    }
    in->failed |= ends.failed;
}

void iw_read_vtp(iw_scanner *in, iw_builder *out) {
    const iw_token all = {in->at, (size_t)(in->end - in->at)},
                   data = after(after(all, "<AppendedData encoding=\"raw\">"), "_"),
                   head = {all.text, data.length ? (size_t)(data.text - all.text) : 0};
    if (!after(head, "\"LittleEndian\"").length || !after(head, "header_type=\"UInt64\"").length ||
        after(head, "compressor=").length || after(after(head, "<Piece"), "<Piece").length) {
        iw_scan_fail(in, "truncated, or not a .vtp file as isowave writes them; save the mesh as .ply");
        return;
    }
    in->mode = IW_SCAN_LITTLE_ENDIAN;
    read_points(in, data.text, head, out);
    read_polygons(in, data.text, head, out);
}
