/* Many walks at once. A single walk waits on its loads and guesses its branches wrong. Here every walk makes
 * one move in each round, in loops without a branch, and those that go on are packed for the next. */
#include "fit/locator.h"

#include <string.h>

/* Rounds are padded to the widest vectors, so that none ends in scalar code. */
enum { LANES = 16, ROOM = IW_WALK_BATCH + LANES };

/* Each walker's triangle and point from the triangle's first corner, and then what its test gave. */
typedef struct {
    _Alignas(64) float ab[ROOM][4], ac[ROOM][4], ap[ROOM][4];
    uint32_t triangles[ROOM], entries[ROOM], idles[ROOM], indices[ROOM];
    float bests[ROOM];
    iw_foot feet[ROOM];
    uint32_t exits[ROOM]; /* the corner whose edge it leaves by, or IW_NONE if it ends */
} walkers;

IW_INLINE float dot(const float a[4], const float b[4]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* As iw_closest, but without its case for slivers: a distance that matters is searched for again. */
IW_INLINE void test(walkers *w, size_t k) {
    const float *ab = w->ab[k], *ac = w->ac[k], *ap = w->ap[k];
    const float bb = dot(ab, ab), bc = dot(ab, ac), cc = dot(ac, ac), pb = dot(ap, ab), pc = dot(ap, ac);
    const float area = bb * cc - bc * bc, u = cc * pb - bc * pc, v = bb * pc - bc * pb, t = area - u - v;
    const bool inside = (iw_minf(iw_minf(u, v), t) >= 0) & (area > 1e-6f * bb * cc + IW_TINY);
    const float far = bb + cc - 2 * bc, along_far = pc - pb + bb - bc;
    const float per0 = 1 / (bb + IW_TINY), per1 = 1 / (iw_maxf(far, 0) + IW_TINY), per2 = 1 / (cc + IW_TINY);
    const float s0 = iw_clampf(pb * per0, 0, 1), s1 = iw_clampf(along_far * per1, 0, 1),
                s2 = iw_clampf(pc * per2, 0, 1);
    const float g0 = s0 * (s0 * bb - 2 * pb), g1 = s1 * (s1 * far - 2 * along_far) + bb - 2 * pb,
                g2 = s2 * (s2 * cc - 2 * pc);
    const bool second = g1 < g0, third = g2 < iw_minf(g0, g1);
    const float per_area = 1 / (fabsf(area) + IW_TINY);
    float foot_u = second ? 1 - s1 : s0, foot_v = second ? s1 : 0;
    foot_u = third ? 0 : foot_u;
    foot_v = third ? s2 : foot_v;
    foot_u = inside ? u * per_area : foot_u;
    foot_v = inside ? v * per_area : foot_v;
    const float x = ap[0] - foot_u * ab[0] - foot_v * ac[0], y = ap[1] - foot_u * ab[1] - foot_v * ac[1],
                z = ap[2] - foot_u * ab[2] - foot_v * ac[2], distance2 = x * x + y * y + z * z;
    /* It leaves by the edge that the point lies furthest beyond, other than the one that it came by. */
    const uint32_t came = w->entries[k] - 3 * w->triangles[k];
    float o0 = v * fabsf(v) * per0, o1 = t * fabsf(t) * per1, o2 = u * fabsf(u) * per2;
    o0 = came == 0 ? 1 : o0;
    o1 = came == 1 ? 1 : o1;
    o2 = came == 2 ? 1 : o2;
    uint32_t side = o1 < o0 ? 1 : 0;
    side = o2 < iw_minf(o0, o1) ? 2 : side;
    const bool better = distance2 < w->bests[k];
    const uint32_t corner = 3 * w->triangles[k] + side, idle = (w->idles[k] + 1) & ((uint32_t)better - 1);
    w->feet[k].spot.triangle = w->triangles[k];
    w->feet[k].spot.u = foot_u;
    w->feet[k].spot.v = foot_v;
    w->feet[k].distance2 = distance2;
    w->idles[k] = idle;
    w->exits[k] =
        corner | -(uint32_t)(inside | (iw_minf(iw_minf(o0, o1), o2) >= 0) | (idle >= IW_WALK_MOST_IDLE));
}

IW_INLINE void load(walkers *w, size_t k, const iw_mesh *mesh, const uint32_t *twins, uint32_t triangle,
                    iw_vec point) {
    const uint32_t *corners = mesh->corners + 3 * (size_t)triangle;
    const iw_vec a = mesh->points[corners[0]], ab = mesh->points[corners[1]] - a,
                 ac = mesh->points[corners[2]] - a, ap = point - a;
    __builtin_prefetch(twins + 3 * (size_t)triangle + 1);
    w->triangles[k] = triangle;
    memcpy(w->ab[k], &ab, sizeof ab);
    memcpy(w->ac[k], &ac, sizeof ac);
    memcpy(w->ap[k], &ap, sizeof ap);
}

/* Fills the last vector with walks that have nothing to find. */
IW_INLINE void test_all(walkers *w, size_t count) {
    memset(w->ab[count], 0, LANES * sizeof *w->ab);
    memset(w->ac[count], 0, LANES * sizeof *w->ac);
    memset(w->ap[count], 0, LANES * sizeof *w->ap);
    memset(w->triangles + count, 0, LANES * sizeof *w->triangles);
    memset(w->entries + count, 0, LANES * sizeof *w->entries);
    memset(w->idles + count, 0, LANES * sizeof *w->idles);
    memset(w->bests + count, 0, LANES * sizeof *w->bests);
    for (size_t k = 0, padded = (count + LANES - 1) / LANES * LANES; k < padded; k++) test(w, k);
}

IW_INLINE void walk_all(const iw_locator *locator, size_t count, const iw_vec *points, iw_foot *feet) {
    const iw_mesh mesh = locator->mesh;
    const uint32_t *twins = locator->twins;
    walkers w;
    for (size_t k = 0; k < count; k++)
        __builtin_prefetch(mesh.corners + 3 * (size_t)feet[k].spot.triangle + 1);
    for (size_t k = 0; k < count; k++) load(&w, k, &mesh, twins, feet[k].spot.triangle, points[k]);
    for (size_t k = 0; k < count; k++) {
        w.indices[k] = (uint32_t)k;
        w.entries[k] = IW_NONE;
        w.idles[k] = 0;
        w.bests[k] = INFINITY;
    }
    test_all(&w, count);
    memcpy(feet, w.feet, count * sizeof *feet);
    for (int move = 1; move < IW_WALK_MOST_MOVES; move++) {
        uint32_t going[IW_WALK_BATCH];
        size_t leaving = 0;
        for (size_t k = 0; k < count; k++) {
            going[leaving] = (uint32_t)k;
            leaving += w.exits[k] != IW_NONE;
        }
        if (leaving == 0) return;
        if (move == IW_WALK_MOST_SLIVERS && locator->oriented) {
            for (size_t j = 0; j < leaving; j++)
                iw_locator_search(locator, points[w.indices[going[j]]], NULL, &feet[w.indices[going[j]]]);
            return;
        }
        count = 0;
        for (size_t j = 0; j < leaving; j++) {
            const uint32_t k = going[j], entry = twins[w.exits[k]], index = w.indices[k];
            if (entry == IW_NONE) continue;
            __builtin_prefetch(mesh.corners + entry);
            w.entries[count] = entry;
            w.indices[count] = index;
            w.idles[count] = w.idles[k];
            w.bests[count++] = feet[index].distance2;
        }
        for (size_t k = 0; k < count; k++) load(&w, k, &mesh, twins, w.entries[k] / 3, points[w.indices[k]]);
        test_all(&w, count);
        for (size_t k = 0; k < count; k++) {
            iw_foot *const places[2] = {&w.feet[k], &feet[w.indices[k]]};
            *places[w.idles[k] == 0] = w.feet[k];
        }
    }
}

#if IW_X86
IW_AVX2 static void walk_all_avx2(const iw_locator *locator, uint32_t count, const iw_vec *points,
                                  iw_foot *feet) {
    walk_all(locator, count, points, feet);
}
IW_AVX512 static void walk_all_avx512(const iw_locator *locator, uint32_t count, const iw_vec *points,
                                      iw_foot *feet) {
    walk_all(locator, count, points, feet);
}
#endif

void iw_locator_walk_all(const iw_locator *locator, uint32_t count, const iw_vec *points, iw_foot *feet) {
#if IW_X86
    if (locator->vectors != IW_VECTORS_PORTABLE) {
        (locator->vectors == IW_VECTORS_AVX2 ? walk_all_avx2 : walk_all_avx512)(locator, count, points, feet);
        return;
    }
#endif
    walk_all(locator, count, points, feet);
}
