/* Many walks at once. A single walk waits on its loads and guesses its branches wrong; here four triangles
 * are tested side by side without a branch, and the walks that go on are packed for the next move. */
#include "fit/locator.h"

typedef float quad __attribute__((vector_size(16)));
typedef int32_t mask __attribute__((vector_size(16)));

typedef struct {
    quad x, y, z;
} quad_vec;

IW_INLINE quad_vec transposed(const iw_vec v[4]) {
    return (quad_vec){{v[0][0], v[1][0], v[2][0], v[3][0]},
                      {v[0][1], v[1][1], v[2][1], v[3][1]},
                      {v[0][2], v[1][2], v[2][2], v[3][2]}};
}

IW_INLINE quad dot(quad_vec a, quad_vec b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}
IW_INLINE quad choose(mask which, quad yes, quad no) {
    return (quad)((which & (mask)yes) | (~which & (mask)no));
}
IW_INLINE quad share(quad along, quad length2) {
    return iw_vec_min(iw_vec_max(along / (length2 + IW_TINY), (quad){0}), (quad){1, 1, 1, 1});
}
IW_INLINE quad beyond(quad weight, quad length2) {
    return weight * (quad)((mask)weight & INT32_MAX) / (length2 + IW_TINY);
}

typedef struct {
    quad u, v, distance2;
    mask exit;
} quad_foot;

/* As iw_closest, but without its case for slivers: a distance that matters is searched for again. */
IW_INLINE quad_foot closest(quad_vec ab, quad_vec ac, quad_vec ap) {
    const quad bb = dot(ab, ab), bc = dot(ab, ac), cc = dot(ac, ac), pb = dot(ap, ab), pc = dot(ap, ac),
               zero = {0};
    const quad area = bb * cc - bc * bc, u = cc * pb - bc * pc, v = bb * pc - bc * pb, w = area - u - v;
    const mask inside = (iw_vec_min(iw_vec_min(u, v), w) >= 0) & (area > 1e-6f * bb * cc + IW_TINY);
    const quad far = bb + cc - 2 * bc, along_far = pc - pb + bb - bc;
    const quad s0 = share(pb, bb), s1 = share(along_far, far), s2 = share(pc, cc);
    const quad g0 = s0 * (s0 * bb - 2 * pb), g1 = s1 * (s1 * far - 2 * along_far) + bb - 2 * pb,
               g2 = s2 * (s2 * cc - 2 * pc);
    const mask second = g1 < g0, third = g2 < iw_vec_min(g0, g1);
    const quad per_area = 1 / (area + IW_TINY), o0 = beyond(v, bb), o1 = beyond(w, far), o2 = beyond(u, cc);
    quad_foot foot = {.u = choose(inside, u * per_area, choose(third, zero, choose(second, 1 - s1, s0))),
                      .v = choose(inside, v * per_area, choose(third, s2, choose(second, s1, zero)))};
    const mask last = o2 < iw_vec_min(o0, o1);
    foot.exit = inside | (last & 2) | (~last & (o1 < o0) & 1);
    const quad_vec residual = {ap.x - foot.u * ab.x - foot.v * ac.x, ap.y - foot.u * ab.y - foot.v * ac.y,
                               ap.z - foot.u * ab.z - foot.v * ac.z};
    foot.distance2 = dot(residual, residual);
    return foot;
}

typedef struct {
    uint32_t index, triangle, entry, idle;
} walker;

IW_INLINE void test_all(const iw_mesh *mesh, const iw_vec *points, const walker *walkers, uint32_t count,
                        quad_foot *results) {
    for (uint32_t first = 0; first < count; first += 4) {
        iw_vec ab[4], ac[4], ap[4];
        for (uint32_t lane = 0; lane < 4; lane++) {
            const uint32_t *corners = mesh->corners + 3 * (size_t)walkers[first + lane].triangle;
            const iw_vec a = mesh->points[corners[0]];
            ab[lane] = mesh->points[corners[1]] - a;
            ac[lane] = mesh->points[corners[2]] - a;
            ap[lane] = points[walkers[first + lane].index] - a;
        }
        results[first / 4] = closest(transposed(ab), transposed(ac), transposed(ap));
    }
}

IW_INLINE void walk_all(const iw_locator *locator, uint32_t count, const iw_vec *points, iw_foot *feet) {
    walker walkers[IW_WALK_BATCH + 3];
    quad_foot results[IW_WALK_BATCH / 4];
    for (uint32_t k = 0; k < count; k++) {
        walkers[k] = (walker){k, feet[k].spot.triangle, IW_NONE, 0};
        feet[k] = (iw_foot){{walkers[k].triangle, 0, 0}, INFINITY};
    }
    for (int move = 0; count > 0 && move < IW_WALK_MOST_MOVES; move++) {
        walkers[count] = walkers[count + 1] = walkers[count + 2] = walkers[count - 1];
        test_all(&locator->mesh, points, walkers, count, results);
        uint32_t going = 0;
        for (uint32_t k = 0; k < count; k++) {
            const walker w = walkers[k];
            const quad_foot *result = &results[k / 4];
            const int32_t exit = result->exit[k % 4];
            iw_foot discarded;
            const bool better = result->distance2[k % 4] < feet[w.index].distance2;
            iw_foot *const places[2] = {&discarded, &feet[w.index]};
            *places[better] =
                (iw_foot){{w.triangle, result->u[k % 4], result->v[k % 4]}, result->distance2[k % 4]};
            const uint32_t corner = 3 * w.triangle + (uint32_t)(exit & ~(exit >> 2)),
                           idle = (w.idle + 1) * !better;
            walkers[going] = (walker){w.index, corner, 0, idle};
            going += (uint32_t)((exit >= 0) & (corner != w.entry) & (idle < IW_WALK_MOST_IDLE));
        }
        count = 0;
        for (uint32_t k = 0; k < going; k++) {
            const uint32_t twin = locator->twins[walkers[k].triangle];
            walkers[count] = (walker){walkers[k].index, twin / 3, twin, walkers[k].idle};
            count += twin != IW_NONE;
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
