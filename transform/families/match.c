/* Finds which corners of two meshes correspond, from one pair in each face of the base. */
#include "transform/families/recognise.h"

#include "core/alloc.h"

#include <string.h>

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

static bool spread(flood *f, const iw_cascade *cascade, const uint32_t *heirs, const iw_links *links,
                   const iw_links *other) {
    uint32_t matched = 0;
    for (uint32_t face = 0; face < cascade->base.face_count; face++) {
        uint32_t corner = cascade->base.starts[face];
        for (int k = 0; k < cascade->levels; k++)
            corner = iw_refinement_corner(&cascade->refinements[k], corner);
        if (!meet(f, corner, heirs[cascade->base.starts[face]])) return false;
    }
    for (; f->count > 0; matched++) {
        const uint32_t c = f->stack[--f->count], partner = f->pairs[c];
        if (!meet(f, links->twins[c], other->twins[partner]) ||
            !meet(f, iw_links_next(links, c), iw_links_next(other, partner)))
            return false;
    }
    return matched == iw_polygons_corner_count(&links->polygons);
}

bool iw_pair_with_cascade(const iw_cascade *cascade, const uint32_t *heirs, const iw_links *mesh,
                          uint32_t **pairs) {
    const iw_polygons *finest = iw_cascade_finest(cascade);
    const uint32_t count = iw_polygons_corner_count(finest);
    *pairs = NULL;
    if (count != iw_polygons_corner_count(&mesh->polygons) ||
        finest->vertex_count != mesh->polygons.vertex_count)
        return true;
    iw_links links;
    flood f = {0};
    const bool ok = iw_links_create(&links, finest) && IW_NEW(f.pairs, count) && IW_NEW(f.stack, count) &&
                    IW_NEW_ZERO(f.taken, count);
    if (ok) memset(f.pairs, 0xff, count * sizeof *f.pairs);
    if (ok && spread(&f, cascade, heirs, &links, mesh))
        *pairs = f.pairs;
    else
        iw_free(f.pairs);
    iw_links_free(&links);
    iw_free(f.stack);
    iw_free(f.taken);
    return ok;
}

void iw_take_points(const iw_polygons *mesh, const uint32_t *pairs, const iw_polygons *other,
                    const iw_xyz *others, iw_xyz *points) {
    for (uint32_t c = 0; c < iw_polygons_corner_count(mesh); c++)
        points[mesh->corners[c]] = others[other->corners[pairs[c]]];
}
