#include "core/alloc.h"
#include "core/hash_table.h"
#include "io/import/edge_rings.h"
#include "io/import/stages.h"

#include <string.h>

/* Of the diagonal. Writers differ by a rounding, as between sin(0) and sin(2 pi). */
static const double TOLERANCE = 1e-7;

/* Cells are this many tolerances wide, so that few points need a look into the next. */
static const double CELL_WIDTH = 64;

typedef struct {
    const iw_polymesh *mesh;
    double low[3], tolerance;
    iw_key_set cells;
    uint32_t *heads, *links; /* the vertices that stay, in a chain for each of those cells */
} welder;

static uint64_t key_of(const uint64_t cell[3]) {
    return cell[0] << 42 | cell[1] << 21 | cell[2];
}

static uint32_t chain_at(const welder *w, const uint64_t cell[3]) {
    const uint32_t number = iw_key_set_find(&w->cells, key_of(cell));
    return number == IW_NONE ? IW_NONE : w->heads[number];
}

static uint64_t cell_of(const welder *w, uint32_t v, int axis, double shift) {
    return (uint64_t)(((w->mesh->points[v][axis] - w->low[axis]) / w->tolerance + shift) / CELL_WIDTH + 1.5);
}

/* The earlier vertex at the place of `v`, or else `v`, which is then entered. */
static uint32_t find_or_enter(welder *w, uint32_t v) {
    uint64_t ranges[3][2], cell[3];
    for (int axis = 0; axis < 3; axis++)
        for (int side = 0; side < 2; side++) ranges[axis][side] = cell_of(w, v, axis, side ? 1 : -1);
    for (cell[0] = ranges[0][0]; cell[0] <= ranges[0][1]; cell[0]++)
        for (cell[1] = ranges[1][0]; cell[1] <= ranges[1][1]; cell[1]++)
            for (cell[2] = ranges[2][0]; cell[2] <= ranges[2][1]; cell[2]++)
                for (uint32_t other = chain_at(w, cell); other != IW_NONE; other = w->links[other])
                    if (iw_xyz_length(iw_xyz_between(w->mesh->points[v], w->mesh->points[other])) <=
                        w->tolerance)
                        return other;
    for (int axis = 0; axis < 3; axis++) cell[axis] = cell_of(w, v, axis, 0);
    w->links[v] = chain_at(w, cell);
    return w->heads[iw_key_set_add(&w->cells, key_of(cell))] = v;
}

/* Sets the name of each vertex on an open edge to itself, and leaves the others none. Returns their number.
 */
static size_t name_open_vertices(const iw_polygons *polygons, const iw_edge_rings *rings, uint32_t *names) {
    size_t count = 0;
    memset(names, 0xff, polygons->vertex_count * sizeof *names);
    for (uint32_t c = 0; c < iw_polygons_corner_count(polygons); c++)
        for (int end = 0; end < 2 && rings->rings[c] == c; end++) {
            const uint32_t v = polygons->corners[end ? iw_corner_onward(polygons, rings, c) : c];
            count += names[v] == IW_NONE;
            names[v] = v;
        }
    return count;
}

bool iw_weld_open_edges(iw_polymesh *mesh, uint32_t *welded) {
    iw_polygons *polygons = &mesh->polygons;
    welder w = {.mesh = mesh};
    double high[3];
    w.tolerance = fmax(TOLERANCE * iw_polymesh_bounds(mesh, w.low, high), 1e-300);
    iw_edge_rings rings;
    uint32_t *names = NULL;
    bool ok = iw_edge_rings_create(&rings, polygons) && IW_NEW(names, polygons->vertex_count);
    const size_t open = ok ? name_open_vertices(polygons, &rings, names) : 0;
    iw_edge_rings_free(&rings);
    ok = ok && iw_key_set_reserve(&w.cells, open) && IW_NEW(w.heads, open) &&
         IW_NEW(w.links, polygons->vertex_count);
    if (ok) {
        for (uint32_t v = 0; v < polygons->vertex_count; v++) {
            names[v] = names[v] == IW_NONE ? v : find_or_enter(&w, v);
            *welded += names[v] != v;
        }
        for (uint32_t c = 0; c < iw_polygons_corner_count(polygons); c++)
            polygons->corners[c] = names[polygons->corners[c]];
    }
    iw_free(names);
    iw_key_set_free(&w.cells);
    iw_free(w.heads);
    iw_free(w.links);
    return ok;
}
