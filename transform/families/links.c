#include "transform/families/links.h"

#include "core/alloc.h"

#include <string.h>

bool iw_links_create(iw_links *links, const iw_polygons *polygons) {
    *links = (iw_links){.polygons = *polygons, .twins = iw_polygons_twins(polygons)};
    if (!links->twins || !IW_NEW(links->faces, iw_polygons_corner_count(polygons)) ||
        !IW_NEW(links->firsts, polygons->vertex_count))
        return false;
    memset(links->firsts, 0xff, polygons->vertex_count * sizeof *links->firsts);
    for (uint32_t face = 0; face < polygons->face_count; face++)
        for (uint32_t c = polygons->starts[face]; c < polygons->starts[face + 1]; c++) {
            uint32_t *first = &links->firsts[polygons->corners[c]];
            links->faces[c] = face;
            if (*first == IW_NONE || links->twins[c] == IW_NONE) *first = c;
        }
    return true;
}

void iw_links_free(iw_links *links) {
    IW_FREE(links->twins, links->faces, links->firsts);
    *links = (iw_links){0};
}

uint32_t iw_links_fan(const iw_links *links, uint32_t vertex) {
    uint32_t count = 0;
    for (uint32_t c = links->firsts[vertex]; c != IW_NONE; c = iw_links_onward(links, c)) count++;
    return count;
}

/* Whether `vertex` is met for the first time under this stamp. */
static bool is_fresh(uint32_t *stamps, uint32_t vertex, uint32_t stamp) {
    const bool fresh = stamps[vertex] != stamp;
    stamps[vertex] = stamp;
    return fresh;
}

static bool faces_are_simple(const iw_polygons *polygons, uint32_t *stamps) {
    memset(stamps, 0xff, polygons->vertex_count * sizeof *stamps);
    for (uint32_t face = 0; face < polygons->face_count; face++) {
        const uint32_t first = polygons->starts[face], end = polygons->starts[face + 1];
        if (end - first < 3 || end - first > IW_MOST_VALENCE) return false;
        for (uint32_t c = first; c < end; c++)
            if (!is_fresh(stamps, polygons->corners[c], face)) return false;
    }
    return true;
}

static bool fans_are_simple(const iw_links *links, uint32_t *stamps) {
    uint32_t reached = 0;
    memset(stamps, 0xff, links->polygons.vertex_count * sizeof *stamps);
    for (uint32_t v = 0; v < links->polygons.vertex_count; v++) {
        uint32_t count = 0, last = IW_NONE;
        for (uint32_t c = links->firsts[v]; c != IW_NONE; last = c, c = iw_links_onward(links, c), count++)
            if (!is_fresh(stamps, iw_links_end(links, c), v)) return false;
        if (count == 0 || count > IW_MOST_VALENCE) return false;
        if (!iw_links_inside(links, v) &&
            !is_fresh(stamps, iw_links_vertex(links, iw_links_previous(links, last)), v))
            return false;
        reached += count;
    }
    return reached == iw_polygons_corner_count(&links->polygons);
}

bool iw_polygons_check(const iw_polygons *polygons, bool *manifold) {
    iw_links links = {0};
    uint32_t *stamps = NULL;
    bool ok = IW_NEW(stamps, polygons->vertex_count);
    *manifold = ok && faces_are_simple(polygons, stamps);
    if (*manifold) ok = iw_links_create(&links, polygons);
    *manifold = *manifold && ok && fans_are_simple(&links, stamps);
    iw_links_free(&links);
    iw_free(stamps);
    return ok;
}
