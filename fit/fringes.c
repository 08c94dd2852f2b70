#include "fit/fringes.h"

#include "core/alloc.h"
#include "core/fixed.h"
#include "fit/bins.h"

#include <string.h>

typedef iw_vec corners[3];

/* How far a triangle is from the nearest curved seam. */
static float off_seams(const iw_brick *brick, int axes, const corners at) {
    float least = INFINITY;
    for (int face = 0; face < 2 * axes; face++) {
        const int axis = face / 2;
        for (int k = 0; k < 3 && brick->neighbours[face] >= 0; k++)
            least = iw_minf(least, face % 2 ? (float)brick->cells[axis] - at[k][axis] : at[k][axis]);
    }
    return least;
}

void iw_fringe_add(iw_bytes *fringe, const iw_geometry *geometry, const iw_brick *brick,
                   const iw_mesh *mesh) {
    const int axes = geometry ? iw_curved_axes(geometry->coordinates) : 0;
    for (uint32_t t = 0; t < mesh->triangle_count && axes > 0; t++) {
        const iw_triangle triangle = iw_mesh_triangle(mesh, t);
        if (off_seams(brick, axes, triangle.at) <= 2 * IW_MOST_STRAY)
            iw_bytes_append(fringe, triangle.at, sizeof(corners));
    }
}

/* The box round two bricks, in which floats still hold their points exactly. */
static iw_brick union_of(const iw_brick *a, const iw_brick *b) {
    iw_brick both = *a;
    for (int axis = 0; axis < 2; axis++) {
        const iw_brick *low = a->origin[axis] <= b->origin[axis] ? a : b, *high = low == a ? b : a;
        both.origin[axis] = low->origin[axis];
        both.cells[axis] = (int32_t)(high->origin[axis] - low->origin[axis]) + high->cells[axis];
        both.neighbours[2 * axis] = low->neighbours[2 * axis];
        both.neighbours[2 * axis + 1] = high->neighbours[2 * axis + 1];
    }
    return both;
}

static void put_fringe(iw_mesh *mesh, uint32_t first, iw_span fringe, const iw_brick *own,
                       const iw_brick *both) {
    const iw_vec shift =
        iw_vec_of((float)(own->origin[0] - both->origin[0]), (float)(own->origin[1] - both->origin[1]), 0);
    memcpy(mesh->points + first, fringe.data, fringe.size);
    for (uint32_t v = first; v < first + fringe.size / sizeof(iw_vec); v++) {
        mesh->points[v] += shift;
        mesh->corners[v] = v;
    }
}

/* The mesh's first `earlier` triangles are one brick's. */
static bool search(const iw_bins *bins, uint32_t earlier, bool *cross) {
    iw_index_list near = {0};
    bool ok = true;
    for (uint32_t t = earlier; t < bins->mesh.triangle_count && ok && !*cross; t++) {
        const iw_triangle one = iw_mesh_triangle(&bins->mesh, t);
        ok = iw_bins_near(bins, bins->hulls + t, &near);
        for (size_t k = 0; k < near.count && ok; k++) {
            if (near.items[k] >= earlier) continue;
            iw_triangle other = iw_mesh_triangle(&bins->mesh, near.items[k]);
            iw_share_places(&one, &other);
            *cross |= iw_placed_intersection(bins->placed, &one, &other) >= 0;
        }
    }
    iw_free(near.items);
    return ok;
}

static bool test_pair(const iw_geometry *geometry, const iw_brick bricks[2], const iw_span fringes[2],
                      bool *cross) {
    const uint32_t earlier = (uint32_t)(fringes[0].size / sizeof(corners)),
                   count = earlier + (uint32_t)(fringes[1].size / sizeof(corners));
    if (earlier == 0) return true;
    const iw_brick both = union_of(bricks, bricks + 1);
    iw_mesh mesh = {0};
    iw_placed_mesh placed = {0};
    iw_bins bins = {0};
    bool ok = iw_mesh_create(&mesh, 3 * count, count);
    for (int k = 0; k < 2 && ok; k++) put_fringe(&mesh, k ? 3 * earlier : 0, fringes[k], bricks + k, &both);
    ok = ok && iw_placed_mesh_create(&placed, geometry, &both, &mesh) &&
         iw_bins_create(&bins, &mesh, &placed) && search(&bins, earlier, cross);
    iw_bins_free(&bins);
    iw_free(placed.world);
    iw_mesh_free(&mesh);
    return ok;
}

static iw_bytes *slot_of(const iw_fringes *fringes, int64_t brick) {
    return fringes->recent + (size_t)brick % fringes->count;
}

bool iw_fringes_add(iw_fringes *fringes, const iw_geometry *geometry, const iw_brick *brick, iw_span fringe) {
    if (!fringes->recent) {
        if (fringe.size == 0) return true;
        const size_t count = (size_t)iw_grid_bricks_along(&brick->grid, 0) + 2;
        if (!IW_NEW_ZERO(fringes->recent, count)) return false;
        fringes->count = count;
    }
    const int64_t *behind = brick->neighbours,
                  below = geometry && geometry->coordinates == IW_SPHERICAL ? behind[2] : -1;
    const int64_t others[] = {behind[0], below, below < 0 || behind[0] < 0 ? -1 : below - 1,
                              below < 0 || behind[1] < 0 ? -1 : below + 1};
    bool ok = true;
    for (int k = 0; k < 4 && ok && fringe.size > 0; k++)
        if (others[k] >= 0)
            ok = test_pair(geometry, (iw_brick[]){iw_grid_brick(&brick->grid, others[k]), *brick},
                           (iw_span[]){iw_bytes_span(slot_of(fringes, others[k])), fringe}, &fringes->cross);
    iw_bytes *own = slot_of(fringes, brick->index);
    iw_bytes_free(own);
    iw_bytes_append(own, fringe.data, fringe.size);
    return ok && !own->failed;
}

void iw_fringes_free(iw_fringes *fringes) {
    for (size_t k = 0; k < fringes->count; k++) iw_bytes_free(fringes->recent + k);
    iw_free(fringes->recent);
    *fringes = (iw_fringes){0};
}
