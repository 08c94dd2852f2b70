#include "simplify/mesh/creases.h"

#include "core/alloc.h"

typedef struct {
    uint32_t group; /* another vertex on the same net of creases, or itself */
    float length;   /* of that net, at the vertex that stands for it */
    uint32_t sharp_edges;
    iw_vec directions; /* the sum of the unit vectors along them */
} junction;

static uint32_t group_of(junction *junctions, uint32_t v) {
    while (junctions[v].group != v) v = junctions[v].group = junctions[junctions[v].group].group;
    return v;
}

static iw_vec edge_at(const iw_mesh *mesh, uint32_t corner) {
    return mesh->points[mesh->corners[iw_next_corner(corner)]] - mesh->points[mesh->corners[corner]];
}

/* A triangle without area has no direction, and so makes no crease. */
static bool is_bent(const iw_mesh *mesh, uint32_t corner, uint32_t twin, float cosine) {
    const iw_vec a = iw_mesh_normal(mesh, corner / 3), b = iw_mesh_normal(mesh, twin / 3);
    const float least = 1e-4f * iw_length2(edge_at(mesh, corner)), lengths[2] = {iw_length(a), iw_length(b)};
    return lengths[0] > least && lengths[1] > least && iw_dot(a, b) < cosine * lengths[0] * lengths[1];
}

static void mark_edges(const iw_mesh *mesh, const uint32_t *twins, float cosine, junction *junctions,
                       uint8_t *marks) {
    for (uint32_t c = 0; c < 3 * mesh->triangle_count; c++) {
        if (twins[c] == IW_NONE || twins[c] < c || !is_bent(mesh, c, twins[c], cosine)) continue;
        marks[c] = marks[twins[c]] = IW_MARK_CREASE;
        const uint32_t a = group_of(junctions, mesh->corners[c]),
                       b = group_of(junctions, mesh->corners[twins[c]]);
        junctions[a].length += iw_length(edge_at(mesh, c)) + (a != b ? junctions[b].length : 0);
        junctions[b].group = a;
    }
}

static void mark_corners(const iw_mesh *mesh, const uint32_t *twins, float cosine, junction *junctions,
                         uint8_t *marks) {
    for (uint32_t c = 0; c < 3 * mesh->triangle_count; c++) {
        if (twins[c] != IW_NONE && !(marks[c] && c < twins[c])) continue;
        const iw_vec along = iw_unit(edge_at(mesh, c));
        junction *from = &junctions[mesh->corners[c]], *to = &junctions[mesh->corners[iw_next_corner(c)]];
        from->sharp_edges++;
        to->sharp_edges++;
        from->directions += along;
        to->directions -= along;
    }
    for (uint32_t c = 0; c < 3 * mesh->triangle_count; c++) {
        const junction *at = &junctions[mesh->corners[c]];
        if (at->sharp_edges > 2 || (at->sharp_edges == 2 && 1 - iw_length2(at->directions) / 2 < cosine))
            marks[c] |= IW_MARK_CORNER;
    }
}

uint8_t *iw_find_creases(const iw_mesh *mesh, float cosine, float least_length) {
    const uint32_t count = 3 * mesh->triangle_count;
    uint32_t *twins = iw_mesh_twins(mesh);
    junction *junctions = NULL;
    uint8_t *marks = NULL;
    if (twins && IW_NEW_ZERO(junctions, mesh->vertex_count) && IW_NEW_ZERO(marks, count) && cosine > -1) {
        for (uint32_t v = 0; v < mesh->vertex_count; v++) junctions[v].group = v;
        mark_edges(mesh, twins, cosine, junctions, marks);
        for (uint32_t c = 0; c < count; c++)
            if (marks[c] && junctions[group_of(junctions, mesh->corners[c])].length < least_length)
                marks[c] = 0;
        mark_corners(mesh, twins, cosine, junctions, marks);
    }
    iw_free(twins);
    iw_free(junctions);
    return marks;
}
