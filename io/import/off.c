/* Geomview's OFF, with the prefixes ST, C and N, as text or binary. */
#include "io/import/formats.h"

#include <string.h>

typedef struct {
    bool textures, colours, normals;
} extras;

static bool take_prefix(iw_scanner *in, const char *prefix) {
    const size_t length = strlen(prefix);
    const bool found =
        (size_t)(in->end - in->at) >= length && iw_token_is((iw_token){in->at, length}, prefix);
    if (found) in->at += length;
    return found;
}

/* The keyword may be missing, and the counts may follow it without a space. */
static extras read_keyword(iw_scanner *in) {
    extras has = {0};
    if (!iw_scan_more(in) || (*in->at >= '0' && *in->at <= '9' && !take_prefix(in, "4off"))) return has;
    has.textures = take_prefix(in, "st");
    has.normals = take_prefix(in, "n");
    has.colours = take_prefix(in, "c");
    has.normals |= take_prefix(in, "n");
    if (!take_prefix(in, "off")) iw_scan_fail(in, "not an OFF file of three dimensions");
    iw_scanner ahead = *in;
    if (iw_token_is(iw_scan_token(&ahead), "binary")) {
        iw_scan_next_line(in);
        in->mode = IW_SCAN_BIG_ENDIAN;
    }
    return has;
}

static void end_item(iw_scanner *in, uint32_t binary_values) {
    if (in->mode == IW_SCAN_TEXT) iw_scan_next_line(in);
    for (uint32_t k = 0; in->mode != IW_SCAN_TEXT && k < binary_values && !in->failed; k++)
        (void)iw_scan_value(in, IW_FLOAT, "a further value");
}

static bool has_item(iw_scanner *in, uint32_t index, uint32_t count, const char *name) {
    if (index < count && !iw_scan_more(in))
        iw_scan_fail(in, "truncated: the file ends after %u of its %u %s", index, count, name);
    return index < count && !in->failed;
}

void iw_read_off(iw_scanner *in, iw_builder *out) {
    in->hash_comments = true;
    const extras has = read_keyword(in);
    if (has.normals) iw_builder_leave_out(out, "normals");
    if (has.colours) iw_builder_leave_out(out, "colours");
    if (has.textures) iw_builder_leave_out(out, "texture coordinates");
    (void)iw_scan_more(in);
    const uint32_t vertices = iw_scan_count(in, IW_INT, "the number of vertices"),
                   faces = iw_scan_count(in, IW_INT, "the number of faces");
    end_item(in, 1);
    for (uint32_t v = 0; has_item(in, v, vertices, "vertices") && !out->failed; v++) {
        double point[3];
        iw_scan_point(in, IW_FLOAT, point);
        iw_builder_point(out, point);
        if (has.normals) iw_scan_point(in, IW_FLOAT, point);
        end_item(in, 4u * has.colours + 2u * has.textures);
    }
    for (uint32_t face = 0; has_item(in, face, faces, "faces") && !out->failed; face++) {
        const uint32_t size = iw_scan_count(in, IW_INT, "the size of a face");
        iw_builder_face(out);
        for (uint32_t k = 0; k < size && !in->failed; k++)
            iw_take_corner(in, out, iw_scan_value(in, IW_INT, "a vertex index"), vertices);
        const uint32_t colour = in->mode == IW_SCAN_TEXT ? iw_scan_token(in).length > 0
                                                         : iw_scan_count(in, IW_INT, "the size of a colour");
        if (colour > 0) iw_builder_leave_out(out, "colours");
        end_item(in, colour);
    }
    iw_scan_finish(in);
}
