#include "fit/bodies.h"

#include "core/alloc.h"
#include "core/forest.h"
#include "core/order.h"
#include "fit/regions.h"

#include <stdlib.h>

typedef struct {
    uint64_t name;  /* the same in all bricks for a joint */
    uint8_t faces;  /* those with a neighbour that it lies in */
    uint8_t beaten; /* those in which an edge joins it to a lower key */
    bool joint;
} vertex_note;

static void note_vertices(const iw_patch *patch, const iw_brick *brick, vertex_note *notes, bool *misplaced) {
    for (uint32_t v = 0; v < patch->mesh.vertex_count; v++) {
        notes[v] = (vertex_note){.name = (uint64_t)1 << 62 | (uint64_t)brick->index << 32 | v};
        for (int face = 0; face < 6; face++) {
            const int axis = face / 2;
            const float at = patch->mesh.points[v][axis],
                        depth = face % 2 ? (float)brick->cells[axis] - at : at;
            notes[v].faces |= (uint8_t)((depth == 0 && brick->neighbours[face] >= 0) << face);
            *misplaced |= depth < 0;
        }
    }
    for (uint32_t j = 0; j < patch->joint_count; j++) {
        notes[patch->joints[j].vertex].name = patch->joints[j].key;
        notes[patch->joints[j].vertex].joint = true;
    }
    for (uint32_t v = 0; v < patch->mesh.vertex_count; v++) *misplaced |= notes[v].faces && !notes[v].joint;
}

/* An edge in a seam must be on the boundary, and so be met only once. */
static bool add_edge(vertex_note *notes, uint32_t from, uint32_t to, iw_key_set *in_seams, iw_body_sums *body,
                     bool *misplaced) {
    vertex_note *a = &notes[from], *b = &notes[to];
    body->rim += iw_hash(a->name + iw_hash(b->name)) - iw_hash(b->name + iw_hash(a->name));
    if (!(a->faces & b->faces)) return true;
    (a->name < b->name ? b : a)->beaten |= a->faces & b->faces;
    const size_t count = in_seams->count;
    if (!iw_key_set_reserve(in_seams, count + 1)) return false;
    *misplaced |= iw_key_set_add(in_seams, iw_vertex_pair(from, to)) < count;
    return true;
}

static void add_triangle(const iw_mesh *mesh, const uint32_t *v, const iw_brick *brick, iw_body_sums *body) {
    const iw_vec origin =
        iw_vec_of((float)brick->origin[0], (float)brick->origin[1], (float)brick->origin[2]);
    const float scale = body->cell;
    const iw_vec a = scale * mesh->points[v[0]], b = scale * mesh->points[v[1]] - a,
                 c = scale * mesh->points[v[2]] - a;
    const double height = (double)brick->origin[2] + a[2] + ((double)b[2] + c[2]) / 3;
    body->volume += height * ((double)b[0] * c[1] - (double)b[1] * c[0]) / 2;
    for (int k = 0; k < 3; k++) {
        body->low = iw_vec_min(body->low, origin + scale * mesh->points[v[k]]);
        body->high = iw_vec_max(body->high, origin + scale * mesh->points[v[k]]);
    }
}

bool iw_find_bodies(const iw_patch *patch, const iw_brick *brick, iw_patch_bodies *found) {
    const iw_mesh *mesh = &patch->mesh;
    *found = (iw_patch_bodies){0};
    uint32_t *labels = NULL;
    vertex_note *notes = NULL;
    iw_key_set in_seams = {0};
    bool ok = IW_NEW(labels, mesh->vertex_count) && IW_NEW(notes, mesh->vertex_count) &&
              IW_NEW(found->joints, patch->joint_count);
    if (ok) found->count = iw_mesh_components(mesh, labels);
    ok = ok && IW_NEW(found->bodies, found->count);
    const iw_vec far = iw_vec_of(INFINITY, INFINITY, INFINITY);
    for (uint32_t b = 0; ok && b < found->count; b++)
        found->bodies[b] = (iw_body_sums){.low = far, .high = -far, .cell = (float)iw_brick_scale(brick)};
    if (ok) note_vertices(patch, brick, notes, &found->misplaced);
    for (uint32_t c = 0; ok && c < 3 * mesh->triangle_count; c++) {
        iw_body_sums *body = &found->bodies[labels[mesh->corners[c]]];
        if (c % 3 == 0) add_triangle(mesh, mesh->corners + c, brick, body);
        ok = add_edge(notes, mesh->corners[c], mesh->corners[iw_next_corner(c)], &in_seams, body,
                      &found->misplaced);
    }
    for (uint32_t j = 0; ok && j < patch->joint_count; j++) {
        const iw_joint joint = patch->joints[j];
        if (brick->grid.refinement || notes[joint.vertex].faces & ~notes[joint.vertex].beaten)
            found->joints[found->joint_count++] = (iw_joint){joint.key, labels[joint.vertex]};
    }
    iw_key_set_free(&in_seams);
    IW_FREE(labels, notes);
    return ok;
}

void iw_patch_bodies_free(iw_patch_bodies *found) {
    IW_FREE(found->bodies, found->joints);
    *found = (iw_patch_bodies){0};
}

static void unite(iw_bodies *all, uint32_t one, uint32_t other) {
    one = iw_root_of(all->parents, one);
    other = iw_root_of(all->parents, other);
    if (one == other) return;
    iw_body_sums *a = &all->bodies[one], *b = &all->bodies[other];
    *a = (iw_body_sums){a->volume + b->volume, iw_vec_min(a->low, b->low), iw_vec_max(a->high, b->high),
                        fmaxf(a->cell, b->cell), a->rim + b->rim};
    all->parents[other] = one;
}

bool iw_bodies_add(iw_bodies *all, const iw_patch_bodies *found) {
    const uint32_t first = (uint32_t)all->count;
    const size_t keys = all->keys.count + found->joint_count;
    if (!IW_RESERVE(all->bodies, all->capacity, all->count + found->count) ||
        !IW_RESERVE(all->parents, all->parent_capacity, all->count + found->count) ||
        !IW_RESERVE(all->owners, all->owner_capacity, keys) || !iw_key_set_reserve(&all->keys, keys))
        return false;
    for (uint32_t b = 0; b < found->count; b++, all->count++) {
        all->bodies[first + b] = found->bodies[b];
        all->parents[first + b] = first + b;
    }
    for (uint32_t j = 0; j < found->joint_count; j++) {
        const size_t known = all->keys.count;
        const uint32_t key = iw_key_set_add(&all->keys, found->joints[j].key),
                       body = first + found->joints[j].vertex;
        if (key == known) all->owners[key] = body;
        unite(all, all->owners[key], body);
    }
    return true;
}

void iw_bodies_free(iw_bodies *all) {
    iw_key_set_free(&all->keys);
    IW_FREE(all->bodies, all->parents, all->owners);
    *all = (iw_bodies){0};
}

static int by_place(const void *a, const void *b) {
    return IW_COMPARE(((const iw_body_sums *)a)->low[0], ((const iw_body_sums *)b)->low[0]);
}

static void keep_closed(iw_bodies *all) {
    size_t kept = 0;
    for (size_t b = 0; b < all->count; b++)
        if (all->parents[b] == b && all->bodies[b].rim == 0) all->bodies[kept++] = all->bodies[b];
    all->count = kept;
    if (kept) qsort(all->bodies, kept, sizeof *all->bodies, by_place);
}

/* Far from the origin of a deeply refined grid, floats are coarser than its cells. */
static double reach_of(const iw_body_sums *body, double cells) {
    return cells * body->cell + 0x1p-22 * iw_length(body->high);
}

static bool stands_for(const iw_body_sums *decoded, const iw_body_sums *body, double reach) {
    for (int axis = 0; axis < 3; axis++)
        if (fabsf(decoded->low[axis] - body->low[axis]) > reach ||
            fabsf(decoded->high[axis] - body->high[axis]) > reach)
            return false;
    const double share = decoded->volume / body->volume;
    return fabs(body->volume) >= (double)body->cell * body->cell * body->cell
               ? fabs(share - 1) <= IW_VOLUME_TOLERANCE
               : share > 0;
}

bool iw_bodies_agree(iw_bodies *decoded, iw_bodies *contour, double reach) {
    keep_closed(decoded);
    keep_closed(contour);
    size_t first = 0;
    for (size_t b = 0; b < contour->count; b++) {
        const iw_body_sums *body = &contour->bodies[b];
        const double own = reach_of(body, reach);
        while (first > 0 && decoded->bodies[first - 1].low[0] >= body->low[0] - own) first--;
        while (first < decoded->count && decoded->bodies[first].low[0] < body->low[0] - own) first++;
        size_t match = first;
        while (match < decoded->count && !stands_for(&decoded->bodies[match], body, own)) match++;
        if (match == decoded->count) return false;
    }
    return decoded->count == contour->count;
}
