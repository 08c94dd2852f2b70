#include "fit/certify.h"

#include "core/alloc.h"
#include "core/split.h"

#include <string.h>

enum { GRAIN = 8192, MOST_DEPTH = 64, CACHE_SIZE = 4096 };

/* A point of the triangle being proven, and a near point of the other mesh. */
typedef struct {
    iw_vec point, foot_point;
    iw_foot foot;
    float u, v;
} probe;

typedef struct {
    iw_pairing *pairing;
    int side;
    iw_tolerance tolerance;
    const bool *doubtful;
    iw_certificate *parts; /* one for each range */
} proof;

/* Triangles that follow one another share most of their vertices. */
typedef struct {
    const proof *proof;
    const iw_locator *other;
    float largest2;
    uint32_t cached[CACHE_SIZE];
    iw_foot cache[CACHE_SIZE];
} prover;

static iw_foot foot_of(prover *p, iw_vec point, uint32_t start) {
    iw_foot foot = iw_locator_walk(p->other, point, start);
    const float refuse = p->proof->tolerance.refuse, doubt = refuse * 0.6f;
    if (foot.distance2 > iw_minf(doubt * doubt, p->largest2)) iw_locator_search(p->other, point, NULL, &foot);
    if (foot.distance2 <= refuse * refuse) p->largest2 = iw_maxf(p->largest2, foot.distance2);
    return foot;
}

/* With feet q at distances within d, a point x between the corners has a foot within
 * sqrt(d^2 + r^2), where r is the radius of the least circle round the feet: the weighted mean of
 * |x - q|^2 is the squared distance to the feet's own mean plus their variance. */
static inline bool is_covered(const probe *a, const probe *b, const probe *c, float bound2) {
    const float spare = bound2 - iw_maxf(a->foot.distance2, iw_maxf(b->foot.distance2, c->foot.distance2));
    const float ab = iw_length2(b->foot_point - a->foot_point),
                bc = iw_length2(c->foot_point - b->foot_point);
    const float ca = iw_length2(a->foot_point - c->foot_point), longest = iw_maxf(ab, iw_maxf(bc, ca)),
                sum = ab + bc + ca;
    if (longest > 4 * spare) return false;
    if (longest <= 3 * spare || 2 * longest >= sum) return true;
    return ab * bc * ca <= spare * (sum * sum - 2 * (ab * ab + bc * bc + ca * ca)) * 0.999f;
}

/* The distance to one triangle is convex, so it is largest at a corner. */
static inline bool is_near_one(const prover *p, const probe *const corners[3], uint32_t triangle,
                               float bound2) {
    for (int k = 0, exit = 0; k < 3; k++)
        if (corners[k]->foot.spot.triangle != triangle &&
            iw_closest(&p->other->mesh, triangle, corners[k]->point, &exit).distance2 > bound2)
            return false;
    return true;
}

/* Halves the longest edge until one of the two arguments holds. On failure `*breach` is the point at fault.
 */
static bool prove(prover *p, const probe *a, const probe *b, const probe *c, int depth,
                  probe *breach) { // NOLINT(misc-no-recursion)
    const iw_tolerance tolerance = p->proof->tolerance;
    const float bound2 = tolerance.prove * tolerance.prove;
    if (is_covered(a, b, c, bound2)) return true;
    const probe *corners[5] = {a, b, c, a, b};
    const float lengths[3] = {iw_length2(b->point - a->point), iw_length2(c->point - b->point),
                              iw_length2(a->point - c->point)};
    const int of_two = lengths[1] > lengths[0], longest = lengths[2] > lengths[of_two] ? 2 : of_two;
    const probe *from = corners[longest], *to = corners[longest + 1], *apex = corners[longest + 2];
    probe middle = {
        .point = (from->point + to->point) / 2, .u = (from->u + to->u) / 2, .v = (from->v + to->v) / 2};
    middle.foot = foot_of(p, middle.point, from->foot.spot.triangle);
    middle.foot_point = iw_spot_point(&p->other->mesh, middle.foot.spot);
    if (middle.foot.distance2 > tolerance.refuse * tolerance.refuse || depth == MOST_DEPTH) {
        *breach = middle;
        return false;
    }
    if (lengths[longest] > 12 * bound2 && is_near_one(p, corners, middle.foot.spot.triangle, bound2))
        return true;
    return prove(p, from, &middle, apex, depth + 1, breach) && prove(p, &middle, to, apex, depth + 1, breach);
}

static bool prove_triangle(prover *p, uint32_t begin, uint32_t triangle, probe *breach) {
    const proof *job = p->proof;
    const iw_mesh *mesh = &job->pairing->sides[job->side]->mesh;
    const uint32_t *vertices = mesh->corners + 3 * (size_t)triangle,
                   *hint = &job->pairing->hints[job->side][triangle];
    if (*hint == IW_NONE)
        iw_pairing_find(job->pairing, job->side, begin, triangle, mesh->points[vertices[0]], NULL, INFINITY);
    probe corners[3];
    int worst = 0;
    for (int k = 0; k < 3; k++) {
        const uint32_t slot = vertices[k] % CACHE_SIZE;
        const iw_vec point = mesh->points[vertices[k]];
        if (p->cached[slot] != vertices[k]) p->cache[slot] = foot_of(p, point, *hint);
        p->cached[slot] = vertices[k];
        corners[k] = (probe){point, iw_spot_point(&p->other->mesh, p->cache[slot].spot), p->cache[slot],
                             k == 1, k == 2};
        if (corners[k].foot.distance2 > corners[worst].foot.distance2) worst = k;
    }
    if (corners[worst].foot.distance2 <= job->tolerance.refuse * job->tolerance.refuse)
        return prove(p, &corners[0], &corners[1], &corners[2], 0, breach);
    *breach = corners[worst];
    return false;
}

static void add_breaches(iw_certificate *certificate, const iw_breach *breaches, size_t count) {
    certificate->failed = certificate->failed || !IW_RESERVE(certificate->breaches, certificate->capacity,
                                                             certificate->breach_count + count);
    if (certificate->failed || count == 0) return;
    memcpy(certificate->breaches + certificate->breach_count, breaches, count * sizeof *breaches);
    certificate->breach_count += count;
}

static void prove_range(void *context, uint32_t begin, uint32_t end) {
    const proof *job = context;
    iw_certificate *part = &job->parts[begin / GRAIN];
    prover *p = NULL;
    part->failed = !IW_NEW(p, 1);
    if (!p) return;
    p->proof = job;
    p->other = job->pairing->sides[!job->side];
    p->largest2 = 0;
    memset(p->cached, 0xff, sizeof p->cached);
    for (uint32_t t = begin; t < end; t++) {
        probe breach;
        if ((job->doubtful && !job->doubtful[t]) || prove_triangle(p, begin, t, &breach)) continue;
        add_breaches(part, &(iw_breach){job->side, {t, breach.u, breach.v}, breach.foot}, 1);
    }
    part->largest = sqrtf(p->largest2);
    iw_free(p);
}

bool iw_certify(iw_pairing *pairing, iw_tolerance tolerance, bool *const doubtful[2],
                iw_certificate *certificate) {
    *certificate = (iw_certificate){0};
    for (int side = 0; side < 2; side++) {
        const uint32_t count = pairing->sides[side]->mesh.triangle_count, part_count = count / GRAIN + 1;
        proof job = {pairing, side, tolerance, doubtful ? doubtful[side] : NULL, NULL};
        if (!IW_NEW_ZERO(job.parts, part_count)) return false;
        iw_split(count, GRAIN, prove_range, &job);
        for (iw_certificate *part = job.parts; part < job.parts + part_count; part++) {
            certificate->failed |= part->failed;
            certificate->largest = iw_maxf(certificate->largest, part->largest);
            add_breaches(certificate, part->breaches, part->breach_count);
            iw_certificate_free(part);
        }
        iw_free(job.parts);
    }
    return !certificate->failed;
}

void iw_certificate_free(iw_certificate *certificate) {
    iw_free(certificate->breaches);
    *certificate = (iw_certificate){0};
}
