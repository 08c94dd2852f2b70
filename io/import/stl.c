/* STL, in which every facet has vertices of its own. Its normal is ignored, since many writers leave it zero.
 */
#include "io/import/formats.h"

#include <string.h>

enum { TITLE_BYTES = 80, HEADER_BYTES = 84, FACET_BYTES = 50, SNIFFED_BYTES = 512 };

static void read_corner(iw_scanner *in, iw_builder *out) {
    double point[3];
    iw_scan_point(in, IW_FLOAT, point);
    iw_builder_corner(out, out->mesh.polygons.vertex_count);
    iw_builder_point(out, point);
}

/* Several solids may follow each other, and statements may share a line. */
static void read_text(iw_scanner *in, iw_builder *out) {
    bool in_solid = false, in_loop = false;
    while (iw_scan_more(in) && !out->failed) {
        const iw_token word = iw_scan_token(in);
        const bool opens = iw_token_is(word, "solid");
        if (opens || iw_token_is(word, "endsolid") ||
            (iw_token_is(word, "end") && iw_token_is(iw_scan_token(in), "solid"))) {
            in_solid = opens;
            iw_scan_next_line(in);
        } else if (iw_token_is(word, "vertex")) {
            if (!in_loop) iw_builder_face(out);
            in_loop = in_solid = true;
            read_corner(in, out);
        } else if (in_loop) {
            const iw_polygons *polygons = &out->mesh.polygons;
            if (out->corner_count - polygons->starts[polygons->face_count - 1] < 3 && in->at < in->end)
                iw_scan_fail(in, "a facet has fewer than three vertices");
            in_loop = false;
        }
    }
    if (in_solid) iw_scan_fail(in, "truncated: the file ends before 'endsolid'");
}

static void read_binary(iw_scanner *in, iw_builder *out) {
    const size_t size = (size_t)(in->end - in->start);
    in->mode = IW_SCAN_LITTLE_ENDIAN;
    in->at = in->start + (size < TITLE_BYTES ? size : TITLE_BYTES);
    double count = iw_scan_value(in, (iw_number_type){'u', 4}, "the number of facets");
    /* A writer that streams cannot go back to set the count. */
    if (count == 0 && !in->failed) count = floor((double)(size - HEADER_BYTES) / FACET_BYTES);
    for (uint32_t facet = 0; facet < count && !in->failed && !out->failed; facet++) {
        if (in->end - in->at < FACET_BYTES) {
            in->value = in->end;
            iw_scan_fail(in, "truncated: the file ends after %u of its %.0f facets", facet, count);
            return;
        }
        in->at += 3 * sizeof(float);
        iw_builder_face(out);
        for (int corner = 0; corner < 3; corner++) read_corner(in, out);
        /* Some writers keep a colour there. */
        if (in->at[0] || in->at[1]) iw_builder_leave_out(out, "facet attributes");
        in->at += sizeof(uint16_t);
    }
    if (in->end - in->at >= FACET_BYTES) iw_scan_finish(in);
}

/* Binary files often start with "solid" too, but their count of facets has a zero byte, or fits their size.
 */
static bool is_text(iw_scanner in) {
    const size_t size = (size_t)(in.end - in.start);
    if (memchr(in.start, 0, size < SNIFFED_BYTES ? size : SNIFFED_BYTES)) return false;
    uint64_t count = 0;
    for (int k = 3; k >= 0 && size >= HEADER_BYTES; k--)
        count = count << 8 | (uint8_t)in.start[TITLE_BYTES + k];
    if (size == HEADER_BYTES + FACET_BYTES * count) return false;
    return iw_scan_more(&in) && in.end - in.at >= 5 && iw_token_is((iw_token){in.at, 5}, "solid");
}

void iw_read_stl(iw_scanner *in, iw_builder *out) {
    (is_text(*in) ? read_text : read_binary)(in, out);
}
