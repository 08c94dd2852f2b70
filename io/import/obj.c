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

void iw_read_obj(iw_scanner *in, iw_builder *out) {
    highest_index highest = {0};
    in->hash_comments = in->continuations = true;
    for (; iw_scan_more(in) && !out->failed; iw_scan_next_line(in)) {
        const iw_token keyword = iw_scan_token(in);
        const bool vertex = iw_token_is(keyword, "v");
        double point[3];
        if (vertex) iw_scan_point(in, IW_DOUBLE, point);
        if (vertex) iw_builder_point(out, point);
        if (iw_token_is(keyword, "f") || iw_token_is(keyword, "fo")) read_face(in, out, &highest);
        if (iw_token_is(keyword, "surf"))
            iw_scan_fail(in, "free-form surfaces cannot be read; export polygons");
    }
    if (highest.index <= out->mesh.polygons.vertex_count) return;
    in->line = highest.line;
    iw_scan_fail(in, "the vertex index %.15g is out of range: there are %u vertices, counted from 1",
                 highest.index, out->mesh.polygons.vertex_count);
}
