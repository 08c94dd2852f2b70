#include "methods/scatter/plane/partition.h"

#include "core/alloc.h"

#include <string.h>

typedef struct {
    iw_pair at;
    double z, error;
} sample;

/* A tile that waits. Its corners are the last in the pool once it is the last in the stack. */
typedef struct {
    uint32_t first, count;
    size_t corner_count;
} pending;

typedef struct {
    sample *samples;
    pending *stack;
    size_t depth, stack_capacity;
    iw_pair *pool;
    size_t pool_count, pool_capacity;
} division;

/* A tile's samples, and the place from which they are measured. */
typedef struct {
    sample *first, *end;
    iw_pair centre;
} cluster;

typedef struct {
    iw_pair through, normal;
} line;

static iw_pair offset_of(const cluster *c, const sample *s) {
    return iw_pair_sub(s->at, c->centre);
}

static double side_of(line cut, iw_pair p) {
    return iw_pair_dot(iw_pair_sub(p, cut.through), cut.normal);
}

/* Sets the centre and the samples' errors, and returns the largest. */
static double fit_tile(cluster *c, iw_fitted_tile *tile) {
    iw_pair sum = {0};
    c->centre = c->first->at;
    *tile = (iw_fitted_tile){.spot_count = (uint32_t)(c->end - c->first), .low = INFINITY, .high = -INFINITY};
    for (const sample *s = c->first; s < c->end; s++) {
        sum = iw_pair_add(sum, 1, offset_of(c, s));
        tile->low = s->z < tile->low ? s->z : tile->low;
        tile->high = s->z > tile->high ? s->z : tile->high;
    }
    tile->centre = c->centre = iw_pair_add(c->centre, 1.0 / tile->spot_count, sum);
    iw_moments sums = {0};
    for (const sample *s = c->first; s < c->end; s++)
        iw_moments_add(&sums, offset_of(c, s), s->z - tile->low);
    (void)iw_quadratic_fit(&sums, &tile->fit);
    tile->fit.of[0] += tile->low;
    double largest = 0;
    for (sample *s = c->first; s < c->end; s++) {
        s->error = iw_quadratic_at(&tile->fit, offset_of(c, s)) - s->z;
        largest = fabs(s->error) > largest ? fabs(s->error) : largest;
    }
    return largest;
}

/* Gives the centroid, and the axes of the covariance. */
static iw_eigen principal_axes(const cluster *c, bool weighted, iw_pair *centroid) {
    double total = 0, xx = 0, xy = 0, yy = 0;
    iw_pair sum = {0};
    for (const sample *s = c->first; s < c->end; s++) {
        const iw_pair p = offset_of(c, s);
        const double weight = weighted ? fabs(s->error) : 1;
        total += weight;
        sum = iw_pair_add(sum, weight, p);
        xx += weight * p.x * p.x;
        xy += weight * p.x * p.y;
        yy += weight * p.y * p.y;
    }
    const iw_pair mean = *centroid = (iw_pair){sum.x / total, sum.y / total};
    return iw_eigen_of(xx / total - mean.x * mean.x, xy / total - mean.x * mean.y,
                       yy / total - mean.y * mean.y);
}

static line principal_cut(const cluster *c, bool weighted) {
    line cut;
    cut.normal = principal_axes(c, weighted, &cut.through).vectors[0];
    return cut;
}

/* Weighted by the errors themselves, as published, the two centres of a least-squares fit always coincide. */
static line centres_cut(const cluster *c, bool affine) {
    iw_pair sums[2] = {{0}}, centroid;
    double totals[2] = {0};
    for (const sample *s = c->first; s < c->end; s++) {
        const bool above = s->error > 0;
        totals[above] += s->error * s->error;
        sums[above] = iw_pair_add(sums[above], s->error * s->error, offset_of(c, s));
    }
    if (totals[0] == 0 || totals[1] == 0) return (line){0};
    const iw_pair from = iw_pair_add((iw_pair){0}, 1 / totals[0], sums[0]),
                  way = iw_pair_sub(iw_pair_add((iw_pair){0}, 1 / totals[1], sums[1]), from);
    const iw_eigen axes = principal_axes(c, false, &centroid);
    if (iw_pair_dot(way, way) <= 1e-16 * axes.values[0]) return (line){0};
    line cut = {iw_pair_add(from, 0.5, way), way};
    if (!affine || axes.values[1] <= 1e-12 * axes.values[0]) return cut;
    cut.normal = (iw_pair){0};
    for (int k = 0; k < 2; k++)
        cut.normal =
            iw_pair_add(cut.normal, iw_pair_dot(way, axes.vectors[k]) / axes.values[k], axes.vectors[k]);
    return cut;
}

static line searched_cut(const cluster *c) {
    static const double TAN = 0.41421356237309503; /* of a sixteenth of a turn */
    const iw_pair normals[8] = {{1, 0}, {1, TAN}, {1, 1}, {TAN, 1}, {0, 1}, {-TAN, 1}, {-1, 1}, {-1, TAN}};
    line cut = principal_cut(c, true), best = cut;
    double most = 0;
    for (int k = 0; k < 8; k++) {
        iw_moments sums[2] = {0};
        iw_quadratic unused;
        cut.normal = normals[k];
        for (const sample *s = c->first; s < c->end; s++)
            iw_moments_add(&sums[side_of(cut, offset_of(c, s)) > 0], offset_of(c, s), s->error);
        const double gain = iw_quadratic_fit(&sums[0], &unused) + iw_quadratic_fit(&sums[1], &unused);
        if (gain > most) best = cut;
        if (gain > most) most = gain;
    }
    return best;
}

static line choose_cut(const cluster *c, iw_cut rule) {
    if (rule == IW_CUT_SEARCH) return searched_cut(c);
    if (rule == IW_CUT_CENTRES || rule == IW_CUT_AFFINE) return centres_cut(c, rule == IW_CUT_AFFINE);
    return principal_cut(c, rule == IW_CUT_WEIGHTED);
}

/* Puts the samples behind the line first and returns their count, or 0 if one side has none. */
static uint32_t separate(const cluster *c, line cut) {
    sample *behind = c->first;
    for (sample *s = c->first; s < c->end; s++) {
        if (side_of(cut, offset_of(c, s)) > 0) continue;
        const sample other = *behind;
        *behind++ = *s;
        *s = other;
    }
    return behind == c->end ? 0 : (uint32_t)(behind - c->first);
}

/* The part of a polygon on one side of the line. Rounding may let each edge cross it. */
static size_t clip(const iw_pair *corners, size_t count, line cut, double sign, iw_pair *part) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        const iw_pair a = corners[i], b = corners[(i + 1) % count];
        const double from = sign * side_of(cut, a), to = sign * side_of(cut, b);
        if (from >= 0) part[kept++] = a;
        if ((from < 0 && to > 0) || (from > 0 && to < 0))
            part[kept++] = iw_pair_add(a, from / (from - to), iw_pair_sub(b, a));
    }
    return kept;
}

/* The tile's corners lie just beyond the pool's end, and its halves take their place. */
static bool push_halves(division *d, pending tile, uint32_t behind, line cut) {
    if (!IW_RESERVE(d->stack, d->stack_capacity, d->depth + 2) ||
        !IW_RESERVE(d->pool, d->pool_capacity, d->pool_count + 5 * tile.corner_count))
        return false;
    iw_pair *own = d->pool + d->pool_count, *halves = own + tile.corner_count;
    const size_t first = clip(own, tile.corner_count, cut, -1, halves),
                 second = clip(own, tile.corner_count, cut, 1, halves + first);
    memmove(own, halves, (first + second) * sizeof *own);
    d->pool_count += first + second;
    d->stack[d->depth++] = (pending){tile.first, behind, first};
    d->stack[d->depth++] = (pending){tile.first + behind, tile.count - behind, second};
    return true;
}

static bool divide(division *d, iw_cut rule, double bound, iw_tile_function *tell, void *context) {
    while (d->depth > 0) {
        const pending own = d->stack[--d->depth];
        cluster c = {.first = d->samples + own.first, .end = d->samples + own.first + own.count};
        d->pool_count -= own.corner_count;
        iw_fitted_tile tile;
        line cut = {0};
        uint32_t behind = 0;
        if (fit_tile(&c, &tile) > bound) {
            behind = separate(&c, cut = choose_cut(&c, rule));
            if (behind == 0) behind = separate(&c, cut = principal_cut(&c, false));
        }
        if (behind > 0) {
            cut.through = iw_pair_add(cut.through, 1, c.centre);
            if (!push_halves(d, own, behind, cut)) return false;
            continue;
        }
        tile.corners = d->pool + d->pool_count;
        tile.corner_count = own.corner_count;
        if (!tell(context, &tile)) return false;
    }
    return true;
}

bool iw_partition(const iw_spots *spots, iw_cut cut, double bound, iw_tile_function *tell, void *context) {
    division d = {
        .depth = 1, .stack_capacity = 1, .pool_count = spots->hull_count, .pool_capacity = spots->hull_count};
    bool done = IW_NEW(d.samples, spots->count) && IW_NEW(d.stack, 1) && IW_NEW(d.pool, spots->hull_count);
    if (done) {
        const iw_spot_height *at = spots->at;
        for (uint32_t s = 0; s < spots->count; s++) d.samples[s] = (sample){{at[s].x, at[s].y}, at[s].z, 0};
        for (uint32_t i = 0; i < spots->hull_count; i++) d.pool[i] = d.samples[spots->hull[i]].at;
        d.stack[0] = (pending){0, spots->count, spots->hull_count};
        done = divide(&d, cut, bound, tell, context);
    }
    IW_FREE(d.samples, d.stack, d.pool);
    return done;
}
