#include "transform/surface/level.h"

#include "core/alloc.h"

#include <string.h>

/* Room for all but the polygons. Kinds start smooth and free. */
static bool allocate(iw_level *level, uint32_t edge_count) {
    const size_t vertex_count = level->polygons.vertex_count;
    level->edge_count = edge_count;
    return IW_NEW(level->corner_edges, iw_polygons_corner_count(&level->polygons)) &&
           IW_NEW(level->edges, edge_count) && IW_NEW_ZERO(level->spoke_starts, vertex_count + 2) &&
           IW_NEW(level->spokes, 2 * (size_t)edge_count) && IW_NEW_ZERO(level->vertex_kinds, vertex_count) &&
           IW_NEW_ZERO(level->edge_kinds, edge_count) && IW_NEW_ZERO(level->shares, vertex_count);
}

static void link_edges(iw_level *level) {
    const iw_polygons *polygons = &level->polygons;
    memset(level->edges, 0xff, level->edge_count * sizeof *level->edges);
    for (uint32_t face = 0; face < polygons->face_count; face++)
        for (uint32_t c = polygons->starts[face]; c < polygons->starts[face + 1]; c++) {
            iw_level_edge *edge = &level->edges[level->corner_edges[c]];
            if (edge->faces[0] != IW_NONE)
                edge->faces[1] = face;
            else
                *edge = (iw_level_edge){
                    {polygons->corners[c], polygons->corners[iw_face_next(polygons, face, c)]},
                    {face, IW_NONE}};
        }
}

static void link_spokes(iw_level *level) {
    /* Counted two places up, so that filling leaves each start where it belongs. */
    uint32_t *starts = level->spoke_starts;
    for (uint32_t e = 0; e < level->edge_count; e++)
        for (int side = 0; side < 2; side++) starts[level->edges[e].vertices[side] + 2]++;
    for (uint32_t v = 0; v < level->polygons.vertex_count; v++) starts[v + 2] += starts[v + 1];
    for (uint32_t e = 0; e < level->edge_count; e++)
        for (int side = 0; side < 2; side++)
            level->spokes[starts[level->edges[e].vertices[side] + 1]++] =
                (iw_spoke){e, level->edges[e].faces[side]};
}

/* Completes the kinds from the tagged corners and sharp edges. */
static void classify(iw_level *level) {
    for (uint32_t e = 0; e < level->edge_count; e++)
        if (level->edges[e].faces[1] == IW_NONE) level->edge_kinds[e] = IW_EDGE_SHARP;
    for (uint32_t v = 0; v < level->polygons.vertex_count; v++) {
        const iw_spoke *first = level->spokes + level->spoke_starts[v],
                       *end = first + iw_level_valence(level, v);
        int sharp = 0;
        for (const iw_spoke *spoke = first; spoke < end; spoke++)
            sharp += level->edge_kinds[spoke->edge] == IW_EDGE_SHARP;
        if (sharp > 2 || first == end) level->vertex_kinds[v] = IW_VERTEX_CORNER;
        if (level->vertex_kinds[v] != IW_VERTEX_CORNER) {
            level->vertex_kinds[v] = sharp == 2 ? IW_VERTEX_CREASE : IW_VERTEX_SMOOTH;
            if (sharp != 2) level->shares[v] = 1 / (float)(end - first);
            continue;
        }
        for (const iw_spoke *spoke = first; spoke < end; spoke++)
            if (level->edge_kinds[spoke->edge] == IW_EDGE_FREE)
                level->edge_kinds[spoke->edge] = IW_EDGE_PINNED;
    }
}

static bool finish(iw_level *level, bool ok) {
    if (!ok) {
        iw_level_free(level);
        return false;
    }
    link_edges(level);
    link_spokes(level);
    classify(level);
    return true;
}

bool iw_level_create(iw_level *level, const iw_polygons *polygons, const bool *corners, const bool *creases) {
    *level = (iw_level){0};
    const uint32_t corner_count = iw_polygons_corner_count(polygons);
    uint32_t *twins = iw_polygons_twins(polygons), edge_count = 0;
    for (uint32_t c = 0; twins && c < corner_count; c++) edge_count += twins[c] > c;
    const bool ok = twins && iw_polygons_copy(&level->polygons, polygons) && allocate(level, edge_count);
    for (uint32_t c = 0, next = 0; ok && c < corner_count; c++) {
        level->corner_edges[c] = twins[c] > c ? next++ : level->corner_edges[twins[c]];
        if (creases && creases[c]) level->edge_kinds[level->corner_edges[c]] = IW_EDGE_SHARP;
    }
    for (uint32_t v = 0; ok && corners && v < polygons->vertex_count; v++)
        if (corners[v]) level->vertex_kinds[v] = IW_VERTEX_CORNER;
    iw_free(twins);
    return finish(level, ok);
}

/* Edge e gives the halves 2e and 2e + 1; the edges from e points to f points follow, one for each corner. */
static void split_faces(iw_level *fine, const iw_level *coarse) {
    const iw_polygons *polygons = &coarse->polygons;
    const uint32_t first_inner = 2 * coarse->edge_count;
    for (uint32_t face = 0; face < polygons->face_count; face++)
        for (uint32_t c = polygons->starts[face]; c < polygons->starts[face + 1]; c++) {
            const uint32_t before = iw_face_previous(polygons, face, c), v = polygons->corners[c];
            const uint32_t out = coarse->corner_edges[c], in = coarse->corner_edges[before];
            uint32_t *edges = fine->corner_edges + 4 * (size_t)c;
            fine->polygons.starts[c] = 4 * c;
            iw_level_quad(coarse, face, c, fine->polygons.corners + 4 * (size_t)c);
            edges[0] = 2 * out + (coarse->edges[out].vertices[0] != v);
            edges[1] = first_inner + c;
            edges[2] = first_inner + before;
            edges[3] = 2 * in + (coarse->edges[in].vertices[0] != v);
        }
}

bool iw_level_refine(iw_level *fine, const iw_level *coarse) {
    *fine = (iw_level){0};
    const uint32_t corner_count = iw_polygons_corner_count(&coarse->polygons);
    if (!iw_polygons_create(&fine->polygons, iw_level_fine_count(coarse), corner_count, 4 * corner_count) ||
        !allocate(fine, 2 * coarse->edge_count + corner_count))
        return finish(fine, false);
    split_faces(fine, coarse);
    memcpy(fine->vertex_kinds, coarse->vertex_kinds, coarse->polygons.vertex_count);
    for (size_t e = 0; e < coarse->edge_count; e++)
        if (coarse->edge_kinds[e] == IW_EDGE_SHARP)
            fine->edge_kinds[2 * e] = fine->edge_kinds[2 * e + 1] = IW_EDGE_SHARP;
    return finish(fine, true);
}

void iw_level_free(iw_level *level) {
    iw_polygons_free(&level->polygons);
    IW_FREE(level->corner_edges, level->edges, level->spoke_starts, level->spokes, level->vertex_kinds,
            level->edge_kinds, level->shares);
    *level = (iw_level){0};
}

uint32_t iw_level_find_edge(const iw_level *level, uint32_t from, uint32_t to) {
    for (uint32_t s = level->spoke_starts[from]; s < level->spoke_starts[from + 1]; s++) {
        const uint32_t *ends = level->edges[level->spokes[s].edge].vertices;
        if ((ends[0] ^ ends[1] ^ from) == to) return level->spokes[s].edge;
    }
    return IW_NONE;
}
