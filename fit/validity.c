#include "fit/validity.h"

#include "core/alloc.h"
#include "transform/surface/tessellate.h"

iw_status iw_check_mesh(const iw_mesh *mesh, const iw_mesh *like) {
    iw_topology got, wanted;
    if (!iw_mesh_topology(mesh, &got)) return IW_ERR_MEMORY;
    if (!like || !got.manifold) return got.manifold ? IW_OK : IW_ERR_INTERNAL;
    if (!iw_mesh_topology(like, &wanted)) return IW_ERR_MEMORY;
    const bool same = wanted.manifold && got.components == wanted.components &&
                      got.boundary_loops == wanted.boundary_loops && got.euler == wanted.euler;
    return same ? IW_OK : IW_ERR_INTERNAL;
}

/* Each face becomes a fan round a new vertex, which is a manifold only if the faces are sound. */
iw_status iw_check_polygons(const iw_polygons *polygons, const iw_mesh *like) {
    iw_mesh fans = {polygons->vertex_count + polygons->face_count, iw_polygons_corner_count(polygons), NULL,
                    NULL};
    if (!IW_NEW(fans.corners, 3 * (size_t)fans.triangle_count)) return IW_ERR_MEMORY;
    bool sized = true;
    for (uint32_t face = 0, *corner = fans.corners; face < polygons->face_count; face++) {
        const uint32_t first = polygons->starts[face], end = polygons->starts[face + 1];
        sized = sized && end - first >= 3 && end - first <= 5;
        for (uint32_t c = first; c < end; c++) {
            *corner++ = polygons->corners[c];
            *corner++ = polygons->corners[iw_face_next(polygons, face, c)];
            *corner++ = polygons->vertex_count + face;
        }
    }
    const iw_status status = sized ? iw_check_mesh(&fans, like) : IW_ERR_INTERNAL;
    iw_free(fans.corners);
    return status;
}

iw_status iw_check_base(const iw_base *base, const iw_mesh *like) {
    uint32_t v = 0;
    for (uint32_t b = 0; b < base->border_count; b++) {
        const iw_border border = base->borders[b];
        if (border.first != v || border.count < 3) return IW_ERR_INTERNAL;
        for (v++; v < border.first + border.count; v++)
            if (base->anchors[v] <= base->anchors[v - 1] || base->anchors[v] >= border.outline->count)
                return IW_ERR_INTERNAL;
    }
    return v == base->anchor_count ? iw_check_polygons(&base->polygons, like) : IW_ERR_INTERNAL;
}

iw_status iw_check_piece(const iw_piece *piece, const iw_mesh *like) {
    iw_patch patch = {0};
    iw_status status = iw_check_base(&piece->base, like);
    if (status == IW_OK)
        status = iw_piece_finest_patch(piece, &patch) ? iw_check_mesh(&patch.mesh, like) : IW_ERR_MEMORY;
    iw_patch_free(&patch);
    return status;
}
