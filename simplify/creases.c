#include "simplify/creases.h"

#include "core/alloc.h"
#include "core/forest.h"

/* A crease must bend this many times as much as the edges beside it. */
static const float least_contrast = 6;

/* It goes on to this share of the bend that starts one, where it fades without turning more than that. */
static const float fading = 0.33f, straight_cosine = 0.85f;

typedef struct {
    float length, bend, noise; /* sums over a net of creases, at the vertex that stands for it */
    uint32_t sharp_edges;
    iw_vec directions; /* the sum of the unit vectors along them */
} junction;

typedef struct {
    const iw_mesh *mesh;
    uint32_t corner_count;
    float least_bend;
    uint32_t *twins;
    float *bends;   /* by corner: the distance between the unit normals on the two sides of its edge */
    uint32_t *nets; /* a forest of the vertices that creases join */
    junction *junctions;
    uint8_t *marks;
} finder;

static junction *net_at(const finder *f, uint32_t corner) {
    return &f->junctions[iw_root_of(f->nets, f->mesh->corners[corner])];
}

static iw_vec edge_at(const iw_mesh *mesh, uint32_t corner) {
    return mesh->points[mesh->corners[iw_next_corner(corner)]] - mesh->points[mesh->corners[corner]];
}

/* A triangle without area has no direction, and so makes no crease. */
static float bend_at(const iw_mesh *mesh, uint32_t corner, uint32_t twin) {
    const iw_vec a = iw_mesh_normal(mesh, corner / 3), b = iw_mesh_normal(mesh, twin / 3);
    const float least = 1e-4f * iw_length2(edge_at(mesh, corner));
    return iw_length(a) > least && iw_length(b) > least ? iw_length(iw_unit(a) - iw_unit(b)) : 0;
}

static void mark_bent_edges(const finder *f) {
    for (uint32_t c = 0; c < f->corner_count; c++) {
        const uint32_t twin = f->twins[c];
        if (twin == IW_NONE || twin < c) continue;
        f->bends[c] = f->bends[twin] = bend_at(f->mesh, c, twin);
        if (f->bends[c] <= f->least_bend) continue;
        f->marks[c] = f->marks[twin] = IW_MARK_CREASE;
        const uint32_t root = iw_root_of(f->nets, f->mesh->corners[c]);
        f->nets[iw_root_of(f->nets, f->mesh->corners[twin])] = root;
    }
}

/* On a coarse or noisy mesh many edges pass the angle without standing out. */
static void drop_noise(const finder *f, float least_length) {
    for (uint32_t c = 0; c < f->corner_count; c++) {
        if (!f->marks[c]) continue;
        junction *net = net_at(f, c);
        const uint32_t beside[2] = {iw_next_corner(c), iw_previous_corner(c)};
        const float length = iw_length(edge_at(f->mesh, c)) / 2;
        net->length += length;
        net->bend += length * f->bends[c];
        for (int k = 0; k < 2; k++)
            if (!f->marks[beside[k]]) net->noise += length / 2 * f->bends[beside[k]];
    }
    for (uint32_t c = 0; c < f->corner_count; c++) {
        const junction *net = net_at(f, c);
        if (net->length < least_length || net->bend < least_contrast * net->noise) f->marks[c] = 0;
    }
}

/* The edge along which the crease at `corner` fades on, or IW_NONE if it ends there or goes on as it is. */
static uint32_t continuation(const finder *f, uint32_t corner) {
    const iw_vec along = iw_unit(edge_at(f->mesh, corner));
    uint32_t best = IW_NONE;
    for (uint32_t k = iw_next_corner(corner); k != f->twins[corner]; k = iw_next_corner(f->twins[k])) {
        if (f->marks[k] || f->twins[k] == IW_NONE) return IW_NONE;
        if (f->bends[k] > (best == IW_NONE ? fading * f->least_bend : f->bends[best]) &&
            iw_dot(along, iw_unit(edge_at(f->mesh, k))) > straight_cosine)
            best = k;
    }
    return best;
}

static void follow_fading(const finder *f) {
    for (uint32_t c = 0; c < f->corner_count; c++)
        for (uint32_t k = f->marks[c] ? continuation(f, c) : IW_NONE; k != IW_NONE; k = continuation(f, k))
            f->marks[k] = f->marks[f->twins[k]] = IW_MARK_CREASE;
}

static void mark_corners(const finder *f) {
    const iw_mesh *mesh = f->mesh;
    for (uint32_t c = 0; c < f->corner_count; c++) {
        if (f->twins[c] != IW_NONE && !(f->marks[c] && c < f->twins[c])) continue;
        const iw_vec along = iw_unit(edge_at(mesh, c));
        junction *from = &f->junctions[mesh->corners[c]],
                 *to = &f->junctions[mesh->corners[iw_next_corner(c)]];
        from->sharp_edges++;
        to->sharp_edges++;
        from->directions += along;
        to->directions -= along;
    }
    for (uint32_t c = 0; c < f->corner_count; c++) {
        const junction *at = &f->junctions[mesh->corners[c]];
        if (at->sharp_edges > 2 || (at->sharp_edges == 2 && iw_length(at->directions) > f->least_bend))
            f->marks[c] |= IW_MARK_CORNER;
    }
}

uint8_t *iw_find_creases(const iw_mesh *mesh, float cosine, float least_length) {
    finder f = {mesh, 3 * mesh->triangle_count, sqrtf(2 - 2 * cosine), .twins = iw_mesh_twins(mesh)};
    if (f.twins && IW_NEW_ZERO(f.bends, f.corner_count) && IW_NEW_ZERO(f.junctions, mesh->vertex_count) &&
        IW_NEW(f.nets, mesh->vertex_count) && IW_NEW_ZERO(f.marks, f.corner_count) && cosine > -1) {
        for (uint32_t v = 0; v < mesh->vertex_count; v++) f.nets[v] = v;
        mark_bent_edges(&f);
        drop_noise(&f, least_length);
        follow_fading(&f);
        mark_corners(&f);
    }
    IW_FREE(f.twins, f.bends, f.nets, f.junctions);
    return f.marks;
}
