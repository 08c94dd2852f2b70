#include "core/mesh.h"

#include "core/alloc.h"
#include "core/forest.h"

#include <string.h>

bool iw_mesh_create(iw_mesh *mesh, uint32_t vertex_count, uint32_t triangle_count) {
    *mesh = (iw_mesh){.vertex_count = vertex_count, .triangle_count = triangle_count};
    if (IW_NEW(mesh->points, vertex_count) && IW_NEW(mesh->corners, 3 * (size_t)triangle_count)) return true;
    iw_mesh_free(mesh);
    return false;
}

void iw_mesh_free(iw_mesh *mesh) {
    iw_free(mesh->points);
    iw_free(mesh->corners);
    *mesh = (iw_mesh){0};
}

uint32_t *iw_half_edge_twins(uint32_t vertex_count, uint32_t count, const uint32_t *starts,
                             const uint32_t *ends) {
    uint32_t *twins = NULL, *waiting = NULL;
    struct {
        uint32_t link, other_end;
    } *lists = NULL;
    if (!IW_NEW(twins, count) || !IW_NEW(waiting, vertex_count) || !IW_NEW(lists, count)) {
        iw_free(twins);
        iw_free(waiting);
        return NULL;
    }
    /* A half-edge waits for its twin in a list at its lower vertex. */
    memset(waiting, 0xff, vertex_count * sizeof *waiting);
    for (uint32_t c = 0; c < count; c++) {
        const uint32_t from = starts[c], to = ends ? ends[c] : starts[iw_next_corner(c)];
        const uint32_t low = from < to ? from : to, high = from ^ to ^ low;
        uint32_t *slot = &waiting[low];
        while (*slot != IW_NONE && (lists[*slot].other_end != high || starts[*slot] != to))
            slot = &lists[*slot].link;
        const uint32_t twin = twins[c] = *slot;
        if (twin == IW_NONE) {
            lists[c].link = IW_NONE;
            lists[c].other_end = high;
            *slot = c;
        } else {
            twins[twin] = c;
            *slot = lists[twin].link;
        }
    }
    iw_free(waiting);
    iw_free(lists);
    return twins;
}

uint32_t *iw_mesh_twins(const iw_mesh *mesh) {
    return iw_half_edge_twins(mesh->vertex_count, 3 * mesh->triangle_count, mesh->corners, NULL);
}

uint32_t iw_mesh_components(const iw_mesh *mesh, uint32_t *labels) {
    for (uint32_t v = 0; v < mesh->vertex_count; v++) labels[v] = v;
    for (const uint32_t *v = mesh->corners, *end = v + 3 * (size_t)mesh->triangle_count; v < end; v += 3) {
        /* Two steps nearly always reach the root, so the search seldom branches. */
        const uint32_t a = iw_root_of(labels, labels[labels[v[0]]]),
                       b = iw_root_of(labels, labels[labels[v[1]]]),
                       c = iw_root_of(labels, labels[labels[v[2]]]), lower = a < b ? a : b,
                       low = lower < c ? lower : c;
        labels[a] = labels[b] = labels[c] = low;
    }
    /* A parent precedes its children, so it already holds their label. */
    uint32_t count = 0;
    for (uint32_t v = 0; v < mesh->vertex_count; v++)
        labels[v] = labels[v] == v ? count++ : labels[labels[v]];
    return count;
}

/* Whether the `size` triangles at the vertex of `first` form one fan of distinct neighbours. */
static bool is_one_fan(const iw_mesh *mesh, const uint32_t *twins, uint32_t first, uint32_t size,
                       uint32_t *seen_from) {
    const uint32_t v = mesh->corners[first];
    seen_from[v] = v;
    for (uint32_t c = first, count = 1;; count++) {
        const uint32_t neighbour = mesh->corners[iw_next_corner(c)], back = iw_previous_corner(c);
        if (seen_from[neighbour] == v) return false;
        seen_from[neighbour] = v;
        c = twins[back];
        if (c == IW_NONE) return count == size && seen_from[mesh->corners[back]] != v;
        if (c == first) return count == size && size >= 3;
    }
}

static uint32_t count_loops(const iw_mesh *mesh, const uint32_t *twins, uint32_t *leaving) {
    uint32_t loops = 0;
    for (uint32_t start = 0; start < mesh->vertex_count; start++) {
        if (leaving[start] == IW_NONE || twins[leaving[start]] != IW_NONE) continue;
        loops++;
        for (uint32_t v = start; leaving[v] != IW_NONE;) {
            const uint32_t c = leaving[v];
            leaving[v] = IW_NONE;
            v = mesh->corners[iw_next_corner(c)];
        }
    }
    return loops;
}

bool iw_mesh_topology(const iw_mesh *mesh, iw_topology *topology) {
    const uint32_t count = mesh->vertex_count;
    *topology = (iw_topology){0};
    for (uint32_t c = 0; c < 3 * mesh->triangle_count; c++)
        if (mesh->corners[c] >= count) return true;
    uint32_t *twins = iw_mesh_twins(mesh), *leaving = NULL, *sizes = NULL, *marks = NULL;
    const bool ok = twins && IW_NEW(leaving, count) && IW_NEW_ZERO(sizes, count) && IW_NEW(marks, count);
    if (ok) {
        topology->components = iw_mesh_components(mesh, marks);
        for (uint32_t v = 0; v < count; v++) marks[v] = leaving[v] = IW_NONE;
        for (uint32_t c = 0; c < 3 * mesh->triangle_count; c++) {
            const uint32_t v = mesh->corners[c];
            if (sizes[v]++ == 0 || twins[c] == IW_NONE) leaving[v] = c;
            topology->boundary_edges += twins[c] == IW_NONE;
        }
        topology->manifold = true;
        for (uint32_t v = 0; v < count && topology->manifold; v++)
            topology->manifold = sizes[v] && is_one_fan(mesh, twins, leaving[v], sizes[v], marks);
        const int64_t edges = (3 * (int64_t)mesh->triangle_count + topology->boundary_edges) / 2;
        topology->euler = (int64_t)count - edges + mesh->triangle_count;
        if (topology->manifold) topology->boundary_loops = count_loops(mesh, twins, leaving);
    }
    IW_FREE(twins, leaving, sizes, marks);
    return ok;
}

void iw_mesh_vertex_normals(const iw_mesh *mesh, iw_vec *sums) {
    memset(sums, 0, mesh->vertex_count * sizeof *sums);
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        const iw_vec normal = iw_mesh_normal(mesh, t);
        for (size_t k = 0; k < 3; k++) sums[mesh->corners[3 * (size_t)t + k]] += normal;
    }
}

float iw_mesh_longest_edge(const iw_mesh *mesh) {
    float longest = 0;
    for (uint32_t c = 0; c < 3 * mesh->triangle_count; c++)
        longest = iw_maxf(longest, iw_length2(mesh->points[mesh->corners[iw_next_corner(c)]] -
                                              mesh->points[mesh->corners[c]]));
    return sqrtf(longest);
}

double iw_mesh_area(const iw_mesh *mesh) {
    double sum = 0;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) sum += iw_length(iw_mesh_normal(mesh, t));
    return sum / 2;
}

double iw_mesh_volume(const iw_mesh *mesh) {
    double sum = 0;
    for (uint32_t t = 0; t < mesh->triangle_count; t++)
        sum += iw_dot(iw_mesh_normal(mesh, t), mesh->points[mesh->corners[3 * (size_t)t]] - mesh->points[0]);
    return sum / 6;
}
