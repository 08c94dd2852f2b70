/* Wavefront OBJ. Only vertices and faces matter; all other statements are passed over. */
#include "io/import/formats.h"

#include <string.h>

/* A face may name vertices that come later, so the highest index is checked at the end. */
typedef struct {
    double index;
    uint64_t line;
} highest_index;

static void read_face(iw_scanner *in, iw_builder *out, highest_index *highest) {
    const uint32_t known = out->mesh.polygons.vertex_count;
    uint32_t count = 0;
    iw_builder_face(out);
    for (iw_token word = iw_scan_token(in); word.length > 0; word = iw_scan_token(in), count++) {
        const char *slash = memchr(word.text, '/', word.length);
        double index = 0;
        if (!iw_token_number((iw_token){word.text, slash ? (size_t)(slash - word.text) : word.length},
                             &index) ||
            index != floor(index))
            iw_scan_fail(in, "'%.*s' is not a vertex index", iw_token_shown(word), word.text);
        else if (index == 0 || index < -(double)known || index > IW_MOST_IMPORTED)
            iw_scan_fail(in, "the vertex index %.15g is out of range: there are %u vertices, counted from 1",
                         index, known);
        else
            iw_builder_corner(out, (uint32_t)(index < 0 ? known + index : index - 1));
        if (index > highest->index) *highest = (highest_index){index, in->line};
    }
    if (count < 3)
        iw_scan_fail(in, in->at == in->end ? "truncated: the file ends within a face"
                                           : "a face has fewer than three vertices");
}

static void read_vertex(iw_scanner *in, iw_builder *out) {
    double point[3];
    iw_scan_point(in, IW_DOUBLE, point);
    iw_builder_point(out, point);
    /* One number more is a weight, which only free-form surfaces use. */
    (void)iw_scan_token(in);
    if (iw_scan_token(in).length > 0) iw_builder_leave_out(out, "colours");
}

static void pass_statement(iw_token keyword, iw_builder *out) {
    static const char *const DATA[][2] = {{"vn", "normals"},       {"vt", "texture coordinates"},
                                          {"usemtl", "materials"}, {"g", "groups"},
                                          {"l", "lines"},          {"p", "points"},
                                          {"curv", "curves"}};
    for (size_t k = 0; k < sizeof DATA / sizeof *DATA; k++)
        if (iw_token_is(keyword, DATA[k][0])) iw_builder_leave_out(out, DATA[k][1]);
}

void iw_read_obj(iw_scanner *in, iw_builder *out) {
    highest_index highest = {0};
    in->hash_comments = in->continuations = true;
    for (; iw_scan_more(in) && !out->failed; iw_scan_next_line(in)) {
        const iw_token keyword = iw_scan_token(in);
        if (iw_token_is(keyword, "v"))
            read_vertex(in, out);
        else if (iw_token_is(keyword, "f") || iw_token_is(keyword, "fo"))
            read_face(in, out, &highest);
        else if (iw_token_is(keyword, "surf"))
            iw_scan_fail(in, "free-form surfaces cannot be read; export polygons");
        else
            pass_statement(keyword, out);
    }
    if (highest.index <= out->mesh.polygons.vertex_count) return;
    in->line = highest.line;
    iw_scan_fail(in, "the vertex index %.15g is out of range: there are %u vertices, counted from 1",
                 highest.index, out->mesh.polygons.vertex_count);
}
