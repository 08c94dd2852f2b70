#include "fit/certify.h"

#include "core/alloc.h"
#include "core/parallel.h"

#include <string.h>

enum { GRAIN = 8192, MOST_DEPTH = 64, BATCH = 96 };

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
    uint32_t *homes;       /* by vertex: one of its doubtful triangles, or IW_NONE */
    iw_foot *feet;         /* by vertex */
    iw_certificate *parts; /* one for each range */
} proof;

typedef struct {
    const proof *proof;
    const iw_locator *other;
    float largest2;
} prover;

/* Makes sure of a foot that a walk found, if it matters. */
static inline iw_foot checked(prover *p, iw_vec point, iw_foot foot) {
    const float refuse = p->proof->tolerance.refuse, doubt = refuse * 0.7f;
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
static inline bool is_near_one(const prover *p, const probe corners[3], uint32_t triangle, float bound2) {
    for (int k = 0, exit = 0; k < 3; k++)
        if (corners[k].foot.spot.triangle != triangle &&
            iw_closest(&p->other->mesh, triangle, corners[k].point, &exit).distance2 > bound2)
            return false;
    return true;
}

/* Part of a triangle that is not proven yet. Its longest edge runs from the first corner to the second. */
typedef struct {
    probe corners[3];
    uint32_t triangle;
    int depth;
} fragment;

/* Fragments wait so that the middles of their edges can be walked to together. */
typedef struct {
    prover prover;
    iw_certificate *result;
    uint32_t first_triangle;
    bool breached[GRAIN];
    size_t count, capacity;
    fragment *waiting;
} agenda;

static void consider(agenda *g, const probe *a, const probe *b, const probe *c, uint32_t triangle,
                     int depth) {
    const float bound = g->prover.proof->tolerance.prove;
    if (is_covered(a, b, c, bound * bound)) return;
    const probe *corners[5] = {a, b, c, a, b};
    const float lengths[3] = {iw_length2(b->point - a->point), iw_length2(c->point - b->point),
                              iw_length2(a->point - c->point)};
    const int of_two = lengths[1] > lengths[0], longest = lengths[2] > lengths[of_two] ? 2 : of_two;
    /* The feet jump where two sheets are equally near, but the distance itself changes no faster than the
     * place. */
    const float spare =
        bound - sqrtf(iw_maxf(a->foot.distance2, iw_maxf(b->foot.distance2, c->foot.distance2)));
    if (lengths[longest] <= 3 * spare * spare) return;
    g->result->failed = g->result->failed || !IW_RESERVE(g->waiting, g->capacity, g->count + 1);
    if (!g->result->failed)
        g->waiting[g->count++] =
            (fragment){{*corners[longest], *corners[longest + 1], *corners[longest + 2]}, triangle, depth};
}

static void report(agenda *g, uint32_t triangle, const probe *at) {
    g->breached[triangle - g->first_triangle] = true;
    iw_certificate_add(g->result, &(iw_breach){g->prover.proof->side, {triangle, at->u, at->v}, at->foot}, 1);
}

static void halve(agenda *g, const fragment *f, iw_vec point, iw_foot foot) {
    const iw_tolerance tolerance = g->prover.proof->tolerance;
    const probe *from = &f->corners[0], *to = &f->corners[1], *apex = &f->corners[2];
    if (g->breached[f->triangle - g->first_triangle]) return;
    foot = checked(&g->prover, point, foot);
    const probe middle = {point, iw_spot_point(&g->prover.other->mesh, foot.spot), foot,
                          (from->u + to->u) / 2, (from->v + to->v) / 2};
    const float bound2 = tolerance.prove * tolerance.prove;
    if (foot.distance2 > tolerance.refuse * tolerance.refuse || f->depth == MOST_DEPTH) {
        report(g, f->triangle, &middle);
    } else if (iw_length2(to->point - from->point) <= 12 * bound2 ||
               !is_near_one(&g->prover, f->corners, foot.spot.triangle, bound2)) {
        consider(g, from, &middle, apex, f->triangle, f->depth + 1);
        consider(g, &middle, to, apex, f->triangle, f->depth + 1);
    }
}

/* Halves the newest fragments, until no more than `left` wait. */
static void work_down(agenda *g, size_t left) {
    while (g->count > left && !g->result->failed) {
        fragment batch[BATCH];
        iw_vec points[BATCH];
        iw_foot feet[BATCH];
        const uint32_t count = g->count < BATCH ? (uint32_t)g->count : BATCH;
        g->count -= count;
        memcpy(batch, g->waiting + g->count, count * sizeof *batch);
        for (uint32_t k = 0; k < count; k++) {
            points[k] = (batch[k].corners[0].point + batch[k].corners[1].point) / 2;
            feet[k] = batch[k].corners[0].foot;
        }
        iw_locator_walk_all(g->prover.other, count, points, feet);
        for (uint32_t k = 0; k < count; k++) halve(g, &batch[k], points[k], feet[k]);
    }
}

static void start_triangle(agenda *g, uint32_t triangle) {
    const proof *self = g->prover.proof;
    const iw_mesh *mesh = &self->pairing->sides[self->side]->mesh;
    const uint32_t *vertices = mesh->corners + 3 * (size_t)triangle;
    const bool vertices_only = self->tolerance.prove == INFINITY;
    probe corners[3];
    for (int k = 0; k < 3; k++) {
        const iw_foot foot = self->feet[vertices[k]];
        const bool breach = foot.distance2 > self->tolerance.refuse * self->tolerance.refuse;
        if (!breach && vertices_only) continue;
        corners[k] = (probe){mesh->points[vertices[k]], iw_spot_point(&g->prover.other->mesh, foot.spot),
                             foot, (float)(k == 1), (float)(k == 2)};
        if (!breach) continue;
        report(g, triangle, &corners[k]);
        return;
    }
    if (!vertices_only) consider(g, &corners[0], &corners[1], &corners[2], triangle, 0);
}

void iw_certificate_add(iw_certificate *certificate, const iw_breach *breaches, size_t count) {
    certificate->failed = certificate->failed || !IW_RESERVE(certificate->breaches, certificate->capacity,
                                                             certificate->breach_count + count);
    if (certificate->failed || count == 0) return;
    memcpy(certificate->breaches + certificate->breach_count, breaches, count * sizeof *breaches);
    certificate->breach_count += count;
}

void iw_certificate_absorb(iw_certificate *certificate, iw_certificate *part) {
    certificate->failed |= part->failed;
    certificate->largest = iw_maxf(certificate->largest, part->largest);
    iw_certificate_add(certificate, part->breaches, part->breach_count);
    iw_certificate_free(part);
}

static void find_vertex_feet(void *context, uint32_t begin, uint32_t end) {
    const proof *self = context;
    const iw_mesh *mesh = &self->pairing->sides[self->side]->mesh;
    prover p = {self, self->pairing->sides[!self->side], 0};
    for (uint32_t v = begin; v < end;) {
        uint32_t vertices[IW_WALK_BATCH], count = 0;
        iw_vec points[IW_WALK_BATCH];
        iw_foot feet[IW_WALK_BATCH];
        for (; v < end && count < IW_WALK_BATCH; v++) {
            if (self->homes[v] == IW_NONE) continue;
            const uint32_t hint = self->pairing->hints[self->side][self->homes[v]];
            vertices[count] = v;
            points[count] = mesh->points[v];
            feet[count] = (iw_foot){{hint, 0, 0}, INFINITY};
            if (hint == IW_NONE) iw_locator_search(p.other, points[count], NULL, &feet[count]);
            count++;
        }
        iw_locator_walk_all(p.other, count, points, feet);
        for (uint32_t k = 0; k < count; k++) self->feet[vertices[k]] = checked(&p, points[k], feet[k]);
    }
    self->parts[begin / GRAIN].largest = sqrtf(p.largest2);
}

static void prove_range(void *context, uint32_t begin, uint32_t end) {
    const proof *self = context;
    iw_certificate *part = &self->parts[begin / GRAIN];
    agenda g = {.prover = {self, self->pairing->sides[!self->side], part->largest * part->largest},
                .result = part,
                .first_triangle = begin};
    for (uint32_t t = begin; t < end; t++) {
        if (self->doubtful && !self->doubtful[t]) continue;
        start_triangle(&g, t);
        work_down(&g, BATCH - 1);
    }
    work_down(&g, 0);
    part->largest = sqrtf(g.prover.largest2);
    iw_free(g.waiting);
}

/* A triangle with a hint makes the better home. */
static void find_homes(const proof *self) {
    const iw_mesh *mesh = &self->pairing->sides[self->side]->mesh;
    memset(self->homes, 0xff, mesh->vertex_count * sizeof *self->homes);
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        if (self->doubtful && !self->doubtful[t]) continue;
        const bool hinted = self->pairing->hints[self->side][t] != IW_NONE;
        for (const uint32_t *v = mesh->corners + 3 * (size_t)t, *end = v + 3; v < end; v++)
            if (hinted || self->homes[*v] == IW_NONE) self->homes[*v] = t;
    }
}

bool iw_certify(iw_pairing *pairing, iw_tolerance tolerance, bool *const doubtful[2],
                iw_certificate *certificate) {
    *certificate = (iw_certificate){0};
    for (int side = 0; side < 2 && !certificate->failed; side++) {
        const iw_mesh *mesh = &pairing->sides[side]->mesh;
        const uint32_t part_count = (mesh->triangle_count + mesh->vertex_count) / GRAIN + 1;
        proof self = {pairing, side, tolerance, doubtful ? doubtful[side] : NULL, NULL, NULL, NULL};
        certificate->failed = !IW_NEW(self.homes, mesh->vertex_count) ||
                              !IW_NEW(self.feet, mesh->vertex_count) || !IW_NEW_ZERO(self.parts, part_count);
        if (!certificate->failed) {
            find_homes(&self);
            iw_parallel_for(mesh->vertex_count, GRAIN, find_vertex_feet, &self);
            iw_parallel_for(mesh->triangle_count, GRAIN, prove_range, &self);
        }
        for (iw_certificate *part = self.parts; self.parts && part < self.parts + part_count; part++)
            iw_certificate_absorb(certificate, part);
        IW_FREE(self.homes, self.feet, self.parts);
    }
    return !certificate->failed;
}

void iw_certificate_free(iw_certificate *certificate) {
    iw_free(certificate->breaches);
    *certificate = (iw_certificate){0};
}
