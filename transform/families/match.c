#include "transform/families/match.h"

#include "core/alloc.h"

typedef struct {
    uint32_t *pairs, *stack, count;
    bool *taken; /* by the other's corner */
} flood;

static bool meet(flood *f, uint32_t corner, uint32_t partner) {
    if (corner == IW_NONE || partner == IW_NONE) return corner == partner;
    if (f->pairs[corner] != IW_NONE) return f->pairs[corner] == partner;
    if (f->taken[partner]) return false;
    f->pairs[corner] = partner;
    f->taken[partner] = true;
    f->stack[f->count++] = corner;
    return true;
}

static bool spread(flood *f, const iw_links *links, const iw_links *other) {
    uint32_t matched = 0;
    const uint32_t count = iw_polygons_corner_count(&links->polygons);
    for (uint32_t c = 0; c < count; c++) {
        const uint32_t partner = f->pairs[c];
        f->pairs[c] = IW_NONE;
        if (partner != IW_NONE && !meet(f, c, partner)) return false;
    }
    for (; f->count > 0; matched++) {
        const uint32_t c = f->stack[--f->count], partner = f->pairs[c];
        if (!meet(f, links->twins[c], other->twins[partner]) ||
            !meet(f, iw_links_next(links, c), iw_links_next(other, partner)))
            return false;
    }
    return matched == count;
}

bool iw_match_corners(const iw_polygons *mesh, const iw_links *other, uint32_t *pairs, bool *same) {
    const uint32_t count = iw_polygons_corner_count(mesh);
    *same = false;
    if (count != iw_polygons_corner_count(&other->polygons) ||
        mesh->vertex_count != other->polygons.vertex_count)
        return true;
    iw_links links;
    flood f = {0};
    f.pairs = pairs;
    const bool ok = iw_links_create(&links, mesh) && IW_NEW(f.stack, count) && IW_NEW_ZERO(f.taken, count);
    *same = ok && spread(&f, &links, other);
    iw_links_free(&links);
    iw_free(f.stack);
    iw_free(f.taken);
    return ok;
}
