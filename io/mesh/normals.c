#include "io/mesh/normals.h"

#include "core/alloc.h"
#include "core/order.h"

#include <stdlib.h>
#include <string.h>

enum { NORMAL_BYTES = 12, WINDOW_BYTES = 1 << 17, WIDEST_GAP = 1 << 13, BATCH = 4096, LENDING_ROUNDS = 4 };

static void add_to_corners(iw_vec *sums, const uint32_t *corners, iw_vec normal) {
    const uint32_t a = corners[0], b = corners[1], c = corners[2];
    sums[a] += normal;
    sums[b] += normal;
    sums[c] += normal;
}

/* Under an affine map, sums made in cells go to the world by its cofactors. */
static void sum_on_uniform_grid(const iw_placer *placer, const iw_mesh *mesh, float side, iw_vec *sums) {
    const iw_mesh own = *mesh;
    for (uint32_t t = 0; t < own.triangle_count; t++)
        add_to_corners(sums, own.corners + 3 * (size_t)t, iw_mesh_normal(&own, t));
    iw_vec edges[3];
    for (int axis = 0; axis < 3; axis++)
        edges[axis] = iw_edge_in_cells(placer, (const double[3]){0}, placer->geometry.basis[axis]);
    const iw_vec x = side * iw_cross(edges[1], edges[2]), y = side * iw_cross(edges[2], edges[0]),
                 z = side * iw_cross(edges[0], edges[1]);
    for (uint32_t v = 0; v < own.vertex_count; v++)
        sums[v] = sums[v][0] * x + sums[v][1] * y + sums[v][2] * z;
}

static bool sum_on_any_grid(const iw_placer *placer, const iw_patch *patch, float side, iw_vec *sums) {
    const iw_mesh *mesh = &patch->mesh;
    iw_world_point *world = iw_place_all(placer, patch);
    if (!world) return false;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        const uint32_t *v = mesh->corners + 3 * (size_t)t;
        add_to_corners(sums, v,
                       side * iw_cross(iw_edge_in_cells(placer, world[v[0]], world[v[1]]),
                                       iw_edge_in_cells(placer, world[v[0]], world[v[2]])));
    }
    iw_free(world);
    return true;
}

static bool is_zero(iw_vec sum) {
    return fabsf(sum[0]) + fabsf(sum[1]) + fabsf(sum[2]) == 0;
}

/* Where samples equal the isovalue, all triangles round a vertex may have no area. It then takes its
 * neighbours' direction, so faintly that any area in another brick outweighs it. */
static void lend_directions(const iw_mesh *mesh, iw_vec *sums) {
    for (int round = 0; round < LENDING_ROUNDS; round++) {
        bool lacking = false;
        for (uint32_t v = 0; v < mesh->vertex_count; v++) lacking |= is_zero(sums[v]);
        if (!lacking) return;
        for (uint32_t t = 0; t < mesh->triangle_count; t++) {
            const uint32_t *v = mesh->corners + 3 * (size_t)t;
            for (int c = 0; c < 3; c++) {
                if (!is_zero(sums[v[c]])) continue;
                const iw_vec around = sums[v[0]] + sums[v[1]] + sums[v[2]];
                if (!is_zero(around)) sums[v[c]] = 1e-12f * iw_normal_of(around);
            }
        }
    }
}

iw_vec *iw_normal_sums(const iw_placer *placer, const iw_patch *patch) {
    const iw_mesh *mesh = &patch->mesh;
    iw_vec *sums = NULL;
    if (!IW_NEW_ZERO(sums, mesh->vertex_count)) return NULL;
    const float side = iw_geometry_mirrors(&placer->geometry) ? -1 : 1;
    if (placer->uniform) {
        sum_on_uniform_grid(placer, mesh, side, sums);
    } else if (!sum_on_any_grid(placer, patch, side, sums)) {
        iw_free(sums);
        return NULL;
    }
    lend_directions(mesh, sums);
    return sums;
}

static int by_number(const void *a, const void *b) {
    const iw_partial_normal *p = a, *q = b;
    return IW_COMPARE(p->number, q->number);
}

static int by_place(const void *a, const void *b) {
    const iw_partial_normal *p = a, *q = b;
    return p->place != q->place ? IW_COMPARE(p->place, q->place) : by_number(a, b);
}

static bool push(iw_partial_normals *list, iw_partial_normal item) {
    if (!IW_RESERVE(list->items, list->capacity, list->count + 1) || !list->items) return false;
    list->items[list->count++] = item;
    return true;
}

static iw_status retire(iw_seam_normals *seams, size_t count, iw_error *err) {
    iw_partial_normals *open = &seams->open;
    iw_status status = IW_OK;
    if (count > 0) {
        status = iw_spool_append(&seams->done,
                                 (iw_span){(const uint8_t *)open->items, count * sizeof *open->items}, err);
        memmove(open->items, open->items + count, (open->count - count) * sizeof *open->items);
    }
    seams->older = open->count -= count;
    return status;
}

static bool add_joints(iw_partial_normals *open, const iw_patch *patch, const iw_weld *weld,
                       const iw_vec *sums) {
    const size_t known = open->count;
    for (uint32_t j = 0; j < patch->joint_count; j++) {
        const uint32_t v = patch->joints[j].vertex;
        const iw_partial_normal part = {.number = weld->numbers[v], .sum = sums[v]};
        iw_partial_normal *first = part.number < weld->first_vertex && known > 0
                                       ? bsearch(&part, open->items, known, sizeof part, by_number)
                                       : NULL;
        if (first)
            first->sum += part.sum;
        else if (part.number >= weld->first_vertex && !push(open, part))
            return false;
    }
    if (open->count > known) qsort(open->items + known, open->count - known, sizeof *open->items, by_number);
    return true;
}

iw_status iw_seam_normals_add(iw_seam_normals *seams, const iw_placer *placer, const iw_patch *patch,
                              const iw_weld *weld, const iw_vec *sums, iw_error *err) {
    const int64_t slab_origin = placer->geometry.refinement ? 0 : (int64_t)placer->first[2];
    const iw_status status = slab_origin == seams->slab_origin ? IW_OK : retire(seams, seams->older, err);
    if (status != IW_OK) return status;
    seams->slab_origin = slab_origin;
    if (!add_joints(&seams->open, patch, weld, sums)) return iw_fail_memory(err);
    for (uint32_t v = 0; placer->geometry.coordinates != IW_CARTESIAN && v < patch->mesh.vertex_count; v++) {
        iw_partial_normal twin = {.number = weld->numbers[v], .sum = sums[v]};
        if (iw_place_may_repeat(placer, patch, v, &twin.place) && !push(&seams->twins, twin))
            return iw_fail_memory(err);
    }
    return IW_OK;
}

typedef struct {
    const iw_file *file;
    uint64_t start;
    size_t stride;
    uint8_t *window;
} normals_file;

/* Rewrites the stretches of the file where `items`, by rising number, lie close together. */
static iw_status overwrite(const normals_file *target, const iw_partial_normal *items, size_t count,
                           iw_error *err) {
    const iw_reader reader = iw_file_reader(target->file);
    const size_t stride = target->stride;
    iw_status status = IW_OK;
    for (size_t first = 0, end = 1; first < count && status == IW_OK; first = end++) {
        const uint64_t base = items[first].number, offset = target->start + base * stride;
        while (end < count && (items[end].number - items[end - 1].number) * stride <= WIDEST_GAP &&
               (items[end].number - base) * stride + NORMAL_BYTES <= WINDOW_BYTES)
            end++;
        const size_t size = (size_t)(items[end - 1].number - base) * stride + NORMAL_BYTES;
        status = reader.read(reader.context, offset, target->window, size, err);
        for (size_t i = first; i < end; i++) {
            const iw_vec normal = iw_normal_of(items[i].sum);
            memcpy(target->window + (items[i].number - base) * stride, &normal, NORMAL_BYTES);
        }
        if (status == IW_OK)
            status = iw_file_write_at(target->file, offset, (iw_span){target->window, size}, err);
    }
    return status;
}

static iw_status write_joints(iw_seam_normals *seams, const normals_file *target, iw_error *err) {
    iw_partial_normal *batch = NULL;
    iw_reader done = {0};
    iw_status status = IW_NEW(batch, BATCH) ? retire(seams, seams->open.count, err) : iw_fail_memory(err);
    if (status == IW_OK) status = iw_spool_reader(&seams->done, &done, err);
    for (uint64_t at = 0, size = BATCH * sizeof *batch; at < done.size && status == IW_OK; at += size) {
        if (size > done.size - at) size = done.size - at;
        status = done.read(done.context, at, batch, (size_t)size, err);
        if (status == IW_OK) status = overwrite(target, batch, (size_t)size / sizeof *batch, err);
    }
    iw_free(batch);
    return status;
}

static iw_status write_twins(iw_partial_normals *twins, const normals_file *target, iw_error *err) {
    iw_partial_normal *items = twins->items;
    if (twins->count == 0) return IW_OK;
    qsort(items, twins->count, sizeof *items, by_place);
    for (size_t first = 0, end = 0; first < twins->count; first = end) {
        iw_vec sum = {0};
        while (end < twins->count && items[end].place == items[first].place) sum += items[end++].sum;
        for (size_t i = first; i < end; i++) items[i].sum = sum;
    }
    qsort(items, twins->count, sizeof *items, by_number);
    return overwrite(target, items, twins->count, err);
}

iw_status iw_seam_normals_write(iw_seam_normals *seams, const iw_file *file, uint64_t start, size_t stride,
                                iw_error *err) {
    normals_file target = {file, start, stride, NULL};
    iw_status status =
        IW_NEW(target.window, WINDOW_BYTES) ? write_joints(seams, &target, err) : iw_fail_memory(err);
    if (status == IW_OK) status = write_twins(&seams->twins, &target, err);
    iw_free(target.window);
    return status;
}

void iw_seam_normals_free(iw_seam_normals *seams) {
    iw_free(seams->open.items);
    iw_free(seams->twins.items);
    iw_spool_free(&seams->done);
    *seams = (iw_seam_normals){0};
}
