#include "transform/grid/tiling.h"

#include "core/alloc.h"
#include "core/order.h"
#include "transform/grid/lifting.h"
#include "transform/surface/lift.h"

#include <math.h>
#include <stdlib.h>

static double length_of(iw_pair a) {
    return sqrt(iw_pair_dot(a, a));
}

double iw_tiling_count(const iw_polygons *tiles, int levels) {
    return iw_polygons_corner_count(tiles) * ldexp(1, 2 * levels - 2);
}

/* Every other vertex lies strictly to the left of each side, which a star's do not. */
static bool is_convex(const iw_polygons *tiles, const iw_pair *places, uint32_t face) {
    const uint32_t first = tiles->starts[face];
    for (uint32_t corner = first; corner < tiles->starts[face + 1]; corner++) {
        const uint32_t next = iw_face_next(tiles, face, corner), after = iw_face_next(tiles, face, next);
        const iw_pair from = places[tiles->corners[corner]],
                      side = iw_pair_sub(places[tiles->corners[next]], from);
        if (!(iw_pair_cross(side, iw_pair_sub(places[tiles->corners[after]], from)) > 0)) return false;
        if (corner != first && next != first &&
            !(iw_pair_cross(side, iw_pair_sub(places[tiles->corners[first]], from)) > 0))
            return false;
    }
    return true;
}

/* The domain's corners are where its boundary turns. */
static bool create_base(iw_level *base, const iw_polygons *tiles, const iw_pair *places) {
    uint32_t *twins = iw_polygons_twins(tiles), *following = NULL;
    bool *corners = NULL;
    bool done = twins && IW_NEW(following, tiles->vertex_count) && IW_NEW_ZERO(corners, tiles->vertex_count);
    for (int pass = 0; pass < 2 && done; pass++)
        for (uint32_t face = 0; face < tiles->face_count; face++)
            for (uint32_t corner = tiles->starts[face]; corner < tiles->starts[face + 1]; corner++) {
                if (twins[corner] != IW_NONE) continue;
                const uint32_t from = tiles->corners[corner],
                               to = tiles->corners[iw_face_next(tiles, face, corner)];
                if (pass == 0) {
                    following[from] = to;
                    continue;
                }
                const iw_pair in = iw_pair_sub(places[to], places[from]),
                              out = iw_pair_sub(places[following[to]], places[to]);
                corners[to] = iw_pair_dot(in, out) < (1 - 1e-9) * length_of(in) * length_of(out);
            }
    done = done && iw_level_create(base, tiles, corners, NULL);
    IW_FREE(twins, following, corners);
    return done;
}

static void refine_places(const iw_level *mesh, iw_pair *places) {
    const iw_polygons *faces = &mesh->polygons;
    for (uint32_t edge = 0; edge < mesh->edge_count; edge++) {
        const iw_pair a = places[mesh->edges[edge].vertices[0]], b = places[mesh->edges[edge].vertices[1]];
        places[iw_level_first_e(mesh) + edge] = (iw_pair){(a.x + b.x) / 2, (a.y + b.y) / 2};
    }
    for (uint32_t face = 0; face < faces->face_count; face++) {
        const double sides = faces->starts[face + 1] - faces->starts[face];
        iw_pair sum = {0};
        for (uint32_t corner = faces->starts[face]; corner < faces->starts[face + 1]; corner++)
            sum = iw_pair_add(sum, 1, places[faces->corners[corner]]);
        places[iw_level_first_f(mesh) + face] = (iw_pair){sum.x / sides, sum.y / sides};
    }
}

iw_status iw_tiling_create(iw_tiling *tiling, const iw_polygons *tiles, const iw_pair *places, int levels,
                           iw_error *err) {
    *tiling = (iw_tiling){.levels = levels};
    if (tiles->face_count == 0) return iw_fail(err, IW_ERR_INPUT, "a tiling needs faces");
    for (uint32_t face = 0; face < tiles->face_count; face++)
        if (!is_convex(tiles, places, face))
            return iw_fail(err, IW_ERR_INPUT,
                           "face %u, counted from 1, is not strictly convex in x and y, or is folded over",
                           face + 1);
    if (levels < 1 || levels > IW_TILING_MOST_LEVELS ||
        iw_tiling_count(tiles, levels) > IW_TILING_MOST_VERTICES)
        return iw_fail(err, IW_ERR_USAGE, "%d levels would give %.3g vertices; the most is %d", levels,
                       iw_tiling_count(tiles, levels), IW_TILING_MOST_VERTICES);
    bool done = create_base(tiling->meshes, tiles, places);
    for (int level = 1; level < levels && done; level++)
        done = iw_level_refine(&tiling->meshes[level], &tiling->meshes[level - 1]);
    if (done) tiling->count = iw_level_fine_count(&tiling->meshes[levels - 1]);
    if (!done || !IW_NEW(tiling->places, tiling->count) || !IW_NEW_ZERO(tiling->values, tiling->count))
        return iw_fail_memory(err);
    for (uint32_t vertex = 0; vertex < tiles->vertex_count; vertex++) tiling->places[vertex] = places[vertex];
    for (int level = 0; level < levels; level++) refine_places(&tiling->meshes[level], tiling->places);
    return iw_tiling_index(tiling) ? IW_OK : iw_fail_memory(err);
}

void iw_tiling_free(iw_tiling *tiling) {
    for (int level = 0; level < IW_TILING_MOST_LEVELS; level++) iw_level_free(&tiling->meshes[level]);
    IW_FREE(tiling->places, tiling->values, tiling->cell_starts, tiling->cell_tiles);
}

void iw_tiling_analyse(iw_tiling *tiling) {
    for (int level = tiling->levels; level-- > 0;)
        iw_analyse(IW_BASIS_BILINEAR, &tiling->meshes[level], tiling->values);
}

void iw_tiling_synthesise(iw_tiling *tiling) {
    for (int level = 0; level < tiling->levels; level++)
        iw_synthesise(IW_BASIS_BILINEAR, &tiling->meshes[level], tiling->values);
}

typedef struct {
    float weight;
    uint32_t vertex;
} ranked;

static int heavier_first(const void *left, const void *right) {
    const ranked *a = left, *b = right;
    return a->weight != b->weight ? IW_COMPARE(b->weight, a->weight) : IW_COMPARE(a->vertex, b->vertex);
}

/* A detail's length, times the norm of its wavelet on a regular grid of the spacing that the tiling has
 * there. */
static void weigh_level(const iw_tiling *tiling, int level, ranked *all) {
    const iw_level *mesh = &tiling->meshes[level];
    const int finer = (int)iw_min(tiling->levels - 1 - level, IW_GRID_MOST_LEVELS - 1);
    const iw_wavelet_facts *facts = iw_wavelet_facts_of(IW_GRID_LINEAR);
    const double scaling = facts->norms[0][finer] / (2 << finer),
                 wavelet = facts->norms[1][finer] / (2 << finer);
    for (uint32_t vertex = iw_level_first_e(mesh); vertex < iw_level_fine_count(mesh); vertex++) {
        const bool on_edge = vertex < iw_level_first_f(mesh);
        const uint32_t end =
            on_edge ? mesh->edges[vertex - iw_level_first_e(mesh)].vertices[0]
                    : mesh->polygons.corners[mesh->polygons.starts[vertex - iw_level_first_f(mesh)]];
        const double reach = length_of(iw_pair_sub(tiling->places[vertex], tiling->places[end]));
        const double norm = on_edge ? 2 * reach * sqrt(scaling * wavelet) : sqrt(2) * reach * wavelet;
        all[vertex] = (ranked){(float)norm * iw_length(tiling->values[vertex]), vertex};
    }
}

bool iw_tiling_keep(iw_tiling *tiling, uint32_t kept) {
    const uint32_t base = iw_level_first_e(tiling->meshes);
    ranked *all = NULL;
    if (!IW_NEW_ZERO(all, tiling->count)) return false;
    for (int level = 0; level < tiling->levels; level++) weigh_level(tiling, level, all);
    qsort(all + base, tiling->count - base, sizeof *all, heavier_first);
    for (uint32_t k = kept > base ? kept : base; k < tiling->count; k++)
        tiling->values[all[k].vertex] = (iw_vec){0};
    iw_free(all);
    return true;
}
