#include "fit/certify.h"

#include "core/alloc.h"
#include "core/fixed.h"
#include "core/parallel.h"

#include <string.h>

/* Beyond this many squared bounds, an edge is so long that one large triangle may be near all of it. */
enum { LONG_EDGE2 = 48 };
enum { GRAIN = 8192, MOST_DEPTH = 64, BATCH = IW_WALK_BATCH };

/* A point of the triangle being proven, and a near point of the other mesh. */
typedef struct {
    iw_vec point;
    iw_vec foot; /* with their squared distance in the last lane */
} probe;

typedef struct {
    iw_pairing *pairing;
    int side;
    iw_tolerance tolerance;
    const bool *doubtful;
    uint32_t *homes;          /* by vertex: one of its doubtful triangles, or IW_NONE */
    iw_vec *feet;             /* by vertex, as in a probe */
    uint32_t *foot_triangles; /* by vertex */
    iw_certificate *parts;    /* one for each range */
} proof;

typedef struct {
    const proof *proof;
    const iw_locator *other;
    float largest2;
} prover;

/* Makes sure of a foot that a walk found, if it matters. */
static inline iw_foot checked(prover *p, iw_vec point, iw_foot foot) {
    const float refuse = p->proof->tolerance.refuse;
    if (foot.distance2 > p->largest2) iw_locator_search(p->other, point, NULL, &foot);
    if (foot.distance2 <= refuse * refuse) p->largest2 = iw_maxf(p->largest2, foot.distance2);
    return foot;
}

static inline iw_vec foot_of(const iw_mesh *mesh, iw_foot foot) {
    iw_vec point = iw_spot_point(mesh, foot.spot);
    point[3] = foot.distance2;
    return point;
}

/* The squared sides of a triangle, each from a corner to the next. */
static inline iw_vec sides_of(iw_vec a, iw_vec b, iw_vec c) {
    return iw_four_sums((b - a) * (b - a), (c - b) * (c - b), (a - c) * (a - c), (iw_vec){0});
}

/* With feet q at distances within d, a point x between the corners has a foot within
 * sqrt(d^2 + r^2), where r is the radius of the least circle round the feet: the weighted mean of
 * |x - q|^2 is the squared distance to the feet's own mean plus their variance. `spare` is what r^2 may be.
 */
static inline bool is_covered(iw_vec sides, float spare) {
    const float ab = sides[0], bc = sides[1], ca = sides[2], longest = iw_maxf(ab, iw_maxf(bc, ca)),
                sum = ab + bc + ca;
    return (longest <= 4 * spare) &
           ((longest <= 3 * spare) | (2 * longest >= sum) |
            (ab * bc * ca <= spare * (sum * sum - 2 * (ab * ab + bc * bc + ca * ca)) * 0.999f));
}

/* Part of a triangle that is not proven yet. Its longest edge runs from its corner `first` to the next. */
typedef struct {
    probe corners[3];
    uint32_t triangle, hint;
    int first, depth;
} fragment;

/* The distance to one triangle is convex, so it is largest at a corner. */
static bool is_near_one(const prover *p, const fragment *f, uint32_t triangle, float bound2) {
    for (int k = 0, exit = 0; k < 3; k++)
        if (iw_closest(&p->other->mesh, triangle, f->corners[k].point, &exit).distance2 > bound2)
            return false;
    return true;
}

/* Fragments wait so that the middles of their edges can be walked to together. */
typedef struct {
    prover prover;
    iw_certificate *result;
    uint32_t first_triangle;
    bool breached[GRAIN];
    size_t count, capacity;
    fragment *waiting;
} agenda;

/* Makes room for the fragments of a batch, so that each can be written before it is known to be needed. */
static bool make_room(agenda *g) {
    g->result->failed = g->result->failed || !IW_RESERVE(g->waiting, g->capacity, g->count + 2 * BATCH + 1);
    return !g->result->failed;
}

/* Writes a fragment to `slot`, and returns whether it must be halved. */
IW_INLINE bool consider(fragment *slot, probe a, probe b, probe c, float bound) {
    const float distance2 = iw_vec_max(a.foot, iw_vec_max(b.foot, c.foot))[3];
    const iw_vec sides = sides_of(a.point, b.point, c.point);
    const float of_two = iw_maxf(sides[0], sides[1]);
    slot->corners[0] = a;
    slot->corners[1] = b;
    slot->corners[2] = c;
    slot->first = (int)iw_max(sides[1] > sides[0], 2 * (int64_t)(sides[2] > of_two));
    /* The feet jump where two sheets are equally near, but the distance itself changes no faster than the
     * place. */
    const float spare = bound - sqrtf(distance2);
    return !((int)(iw_maxf(of_two, sides[2]) <= 3 * spare * spare) |
             is_covered(sides_of(a.foot, b.foot, c.foot), bound * bound - distance2));
}

static void report(agenda *g, iw_spot spot, iw_foot foot) {
    g->breached[spot.triangle - g->first_triangle] = true;
    iw_certificate_add(g->result, &(iw_breach){g->prover.proof->side, spot, foot}, 1);
}

static const int next_of[4] = {1, 2, 0, 1};

IW_INLINE void halve(agenda *g, const fragment *f, iw_vec point, iw_foot foot, iw_tolerance tolerance) {
    if (g->breached[f->triangle - g->first_triangle]) return;
    const proof *self = g->prover.proof;
    foot = checked(&g->prover, point, foot);
    if (foot.distance2 > tolerance.refuse * tolerance.refuse || f->depth == MOST_DEPTH) {
        int exit = 0;
        report(g, iw_closest(&self->pairing->sides[self->side]->mesh, f->triangle, point, &exit).spot, foot);
        return;
    }
    const probe from = f->corners[f->first], to = f->corners[next_of[f->first]],
                apex = f->corners[next_of[f->first + 1]],
                middle = {point, foot_of(&g->prover.other->mesh, foot)};
    const float bound2 = tolerance.prove * tolerance.prove;
    if (iw_length2(to.point - from.point) > LONG_EDGE2 * bound2 &&
        is_near_one(&g->prover, f, foot.spot.triangle, bound2))
        return;
    for (int half = 0; half < 2; half++) {
        fragment *slot = &g->waiting[g->count];
        slot->triangle = f->triangle;
        slot->hint = foot.spot.triangle;
        slot->depth = f->depth + 1;
        g->count += consider(slot, half ? to : from, middle, apex, tolerance.prove);
    }
}

/* Halves the newest fragments, until no more than `left` wait. */
static void work_down(agenda *g, size_t left) {
    const iw_tolerance tolerance = g->prover.proof->tolerance;
    while (g->count > left && make_room(g)) {
        fragment batch[BATCH];
        iw_vec points[BATCH];
        iw_foot feet[BATCH];
        const uint32_t count = g->count < BATCH ? (uint32_t)g->count : BATCH;
        g->count -= count;
        memcpy(batch, g->waiting + g->count, count * sizeof *batch);
        for (uint32_t k = 0; k < count; k++) {
            const fragment *f = &batch[k];
            points[k] = (f->corners[f->first].point + f->corners[next_of[f->first]].point) / 2;
            feet[k].spot.triangle = f->hint;
        }
        iw_locator_walk_all(g->prover.other, count, points, feet);
        for (uint32_t k = 0; k < count; k++) halve(g, &batch[k], points[k], feet[k], tolerance);
    }
}

static void report_corner(agenda *g, uint32_t triangle, const uint32_t *vertices) {
    const proof *self = g->prover.proof;
    int k = 0, exit = 0;
    while (k < 2 && self->feet[vertices[k]][3] <= self->tolerance.refuse * self->tolerance.refuse) k++;
    const iw_vec point = self->pairing->sides[self->side]->mesh.points[vertices[k]];
    report(g, (iw_spot){triangle, (float)(k == 1), (float)(k == 2)},
           iw_closest(&g->prover.other->mesh, self->foot_triangles[vertices[k]], point, &exit));
}

/* For at most a batch of triangles. */
static void start_triangles(agenda *g, uint32_t begin, uint32_t end) {
    const proof self = *g->prover.proof;
    const iw_mesh mesh = self.pairing->sides[self.side]->mesh;
    for (uint32_t t = begin; t < end; t++) {
        if (self.doubtful && !self.doubtful[t]) continue;
        const uint32_t *v = mesh.corners + 3 * (size_t)t;
        const iw_vec a = self.feet[v[0]], b = self.feet[v[1]], c = self.feet[v[2]];
        if (iw_vec_max(a, iw_vec_max(b, c))[3] > self.tolerance.refuse * self.tolerance.refuse) {
            report_corner(g, t, v);
        } else if (self.tolerance.prove < INFINITY) {
            fragment *slot = &g->waiting[g->count];
            const bool open = consider(slot, (probe){mesh.points[v[0]], a}, (probe){mesh.points[v[1]], b},
                                       (probe){mesh.points[v[2]], c}, self.tolerance.prove);
            slot->triangle = t;
            slot->hint = self.foot_triangles[v[slot->first]];
            slot->depth = 0;
            g->count += open;
        }
    }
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
        for (uint32_t k = 0; k < count; k++) {
            const iw_foot foot = checked(&p, points[k], feet[k]);
            self->feet[vertices[k]] = foot_of(&p.other->mesh, foot);
            self->foot_triangles[vertices[k]] = foot.spot.triangle;
        }
    }
    self->parts[begin / GRAIN].largest = sqrtf(p.largest2);
}

static void prove_range(void *context, uint32_t begin, uint32_t end) {
    const proof *self = context;
    iw_certificate *part = &self->parts[begin / GRAIN];
    agenda g = {.prover = {self, self->pairing->sides[!self->side], part->largest * part->largest},
                .result = part,
                .first_triangle = begin};
    for (uint32_t t = begin; t < end && make_room(&g); t += BATCH) {
        start_triangles(&g, t, end - t < BATCH ? end : t + BATCH);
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

static uint32_t part_count(const proof *self) {
    const iw_mesh *mesh = &self->pairing->sides[self->side]->mesh;
    return (mesh->triangle_count + mesh->vertex_count) / GRAIN + 1;
}

static iw_status start_proofs(void *context, size_t first, size_t end, iw_error *err) {
    (void)err;
    for (proof *self = (proof *)context + first; self < (proof *)context + end; self++) {
        const uint32_t count = self->pairing->sides[self->side]->mesh.vertex_count;
        if (!IW_NEW(self->homes, count) || !IW_NEW(self->feet, count) ||
            !IW_NEW(self->foot_triangles, count) || !IW_NEW_ZERO(self->parts, part_count(self)))
            return IW_ERR_MEMORY;
        find_homes(self);
    }
    return IW_OK;
}

bool iw_certify(iw_pairing *pairing, iw_tolerance tolerance, bool *const doubtful[2],
                iw_certificate *certificate) {
    const iw_mesh *a = &pairing->sides[0]->mesh, *b = &pairing->sides[1]->mesh;
    proof sides[2] = {{pairing, 0, tolerance, .doubtful = doubtful ? doubtful[0] : NULL},
                      {pairing, 1, tolerance, .doubtful = doubtful ? doubtful[1] : NULL}};
    void *const both[2] = {sides, sides + 1};
    *certificate = (iw_certificate){
        .failed = iw_parallel_try(2, a->triangle_count < GRAIN ? 2 : 1, start_proofs, sides, NULL) != IW_OK};
    if (!certificate->failed) {
        iw_for_both_sides((uint32_t[]){a->vertex_count, b->vertex_count}, GRAIN, find_vertex_feet, both);
        iw_for_both_sides((uint32_t[]){a->triangle_count, b->triangle_count}, GRAIN, prove_range, both);
    }
    for (const proof *side = sides; side < sides + 2; side++) {
        for (uint32_t k = 0; side->parts && k < part_count(side); k++)
            iw_certificate_absorb(certificate, &side->parts[k]);
        IW_FREE(side->homes, side->feet, side->foot_triangles, side->parts);
    }
    return !certificate->failed;
}

void iw_certificate_free(iw_certificate *certificate) {
    iw_free(certificate->breaches);
    *certificate = (iw_certificate){0};
}
