#include "io/mesh/labels.h"

#include "core/utf8.h"

#include <string.h>

enum { LONGEST_NAME = 120 };

static bool is_printable(uint32_t code) {
    return code >= ' ' && (code < 0x7f || code >= 0xa0) && code != 0xfffe && code != 0xffff &&
           code != IW_NOT_UTF8;
}

static bool is_allowed(uint32_t code, iw_label_style style) {
    if (style == IW_LABEL_TEXT) return is_printable(code);
    if (style == IW_LABEL_LINK) return is_printable(code) && code != '/';
    return (code >= '0' && code <= '9') || ((code | 32) >= 'a' && (code | 32) <= 'z');
}

/* PLY readers take u, v, s and t for texture coordinates. */
static bool is_reserved(const char *label, iw_label_style style) {
    static const char *const IN_PLY[] = {"x", "y", "z",   "nx",    "ny",   "nz",    "u",          "v",
                                         "s", "t", "red", "green", "blue", "alpha", "end_header", NULL};
    if (style != IW_LABEL_WORD) return !*label || strcmp(label, ".") == 0 || strcmp(label, "Normals") == 0;
    for (const char *const *word = IN_PLY; *word; word++)
        if (strcmp(label, *word) == 0) return true;
    return !*label;
}

static bool is_taken(const char *label, const iw_label *taken, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (strcmp(label, taken[i].text) == 0) return true;
    return false;
}

iw_label iw_label_of(const char *name, iw_label_style style, const iw_label *taken, size_t count) {
    iw_label label = {{0}};
    size_t length = 0;
    if (style == IW_LABEL_GLTF) label.text[length++] = '_';
    for (name += *name == '/'; *name && length < LONGEST_NAME;) {
        const char *start = name;
        const uint32_t code = iw_utf8_next(&name);
        if (!is_allowed(code, style))
            label.text[length++] = '_';
        else if (style == IW_LABEL_GLTF && code >= 'a')
            label.text[length++] = (char)(code - 32);
        else
            while (start < name) label.text[length++] = *start++;
    }
    while (length + 1 < sizeof label.text &&
           (is_reserved(label.text, style) || is_taken(label.text, taken, count)))
        label.text[length++] = '_';
    return label;
}

bool iw_is_printable(const char *text) {
    while (*text)
        if (!is_printable(iw_utf8_next(&text))) return false;
    return true;
}
