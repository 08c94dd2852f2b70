#include "fit/knot.h"

#include "core/alloc.h"
#include "core/fixed.h"
#include "core/order.h"
#include "core/random.h"
#include "fit/self_intersections.h"

#include <stdlib.h>

enum { MOST_CANDIDATES = 96, RIVALS = 3, MOVES_A_VERTEX = 4, FIRST_SMOOTHING = 3 };

/* All costs are in bits. Found by trial. */
static const float pair_bits = 12, length_bits = 40; /* for an intersection, and for each quantum along it */
static const float naming_bits = 10;
static const float error_bits = 0.5f, moving_bits = 0.15f; /* for the square of one RMS */

typedef struct {
    iw_triangle triangle;
    iw_hull hull;
    uint32_t number; /* in the mesh */
} nearby;

/* Two of the nearby triangles, or a degenerate one twice. */
typedef struct {
    uint32_t pair[2];
    float cost;
} fault;

typedef struct {
    size_t count, capacity;
    fault *items;
} fault_list;

typedef struct {
    float blame;   /* the cost of its faults and witnesses */
    uint32_t hint; /* a triangle of the contour, or IW_NONE */
    bool stuck;
} suspect;

typedef struct {
    const iw_tangle *tangle;
    int round;
    uint64_t random;
    uint32_t count;
    iw_move *moves;
    suspect *suspects;
    uint32_t nearby_count;
    nearby *nearby;
    fault_list faults;
    iw_index_list witnesses;
    bool failed;

    /* The vertex that is being looked at. */
    uint32_t index, vertex;
    const iw_locator *contour;
    float rms, stride;
    iw_index_list star, close;
} knot;

typedef struct {
    iw_vec at;
    float plain; /* the part of the cost that needs no search */
    float least; /* a lower bound of the cost */
} candidate;

static void note(knot *k, iw_index_list *list, uint32_t item) {
    k->failed |= !iw_index_list_add(list, item);
}

static void add_fault(knot *k, fault found) {
    k->failed |= !IW_RESERVE(k->faults.items, k->faults.capacity, k->faults.count + 1);
    if (!k->failed) k->faults.items[k->faults.count++] = found;
}

static float pair_cost(const knot *k, uint32_t s, uint32_t t) {
    const iw_triangle *one = &k->nearby[s].triangle, *other = &k->nearby[t].triangle;
    const iw_bins *bins = &k->tangle->bins;
    if (s == t) return iw_is_faulty(bins, one) ? 8 * pair_bits : 0;
    const float length = iw_triangles_intersect(one, other) ? iw_intersection_length(one, other)
                         : bins->placed                     ? iw_placed_intersection(bins->placed, one, other)
                                                            : -1;
    return length < 0 ? 0 : pair_bits + length_bits * length;
}

static inline bool holds(const knot *k, uint32_t t, uint32_t vertex) {
    return iw_corner_at(&k->nearby[t].triangle, vertex) >= 0;
}

/* The usual length of a vertex's moves. */
static float stride_of(const knot *k, uint32_t vertex) {
    const float scale = k->tangle->sheets[k->tangle->owners[vertex]].scale;
    return k->tangle->quantum * iw_minf(scale * (float)(1 << k->round / 2), 1);
}

static float reach_of(const knot *k, float stride) {
    return stride * (float)(3 + k->round);
}

static void look_at(knot *k, uint32_t index) {
    k->index = index;
    k->vertex = k->moves[index].vertex;
    const iw_sheet *sheet = &k->tangle->sheets[k->tangle->owners[k->vertex]];
    k->contour = sheet->contour;
    k->rms = k->tangle->rms * sheet->scale;
    k->stride = stride_of(k, k->vertex);
    k->star.count = 0;
    const iw_bins *bins = &k->tangle->bins;
    for (uint32_t s = bins->star_starts[k->vertex]; s < bins->star_starts[k->vertex + 1]; s++) {
        uint32_t first = 0;
        for (uint32_t count = k->nearby_count; count > 1; count -= count / 2)
            if (k->nearby[first + count / 2].number <= bins->stars[s] / 3) first += count / 2;
        note(k, &k->star, first);
    }
}

static void put(knot *k, iw_vec at) {
    for (size_t s = 0; s < k->star.count; s++) {
        iw_triangle *triangle = &k->nearby[k->star.items[s]].triangle;
        triangle->at[iw_corner_at(triangle, k->vertex)] = at;
    }
}

/* Renews the hulls of the star, and returns one round them all. */
static iw_hull wrap_star(knot *k) {
    iw_hull all = {{0}, {0}};
    for (size_t s = 0; s < k->star.count; s++) {
        nearby *t = &k->nearby[k->star.items[s]];
        t->hull = iw_triangle_hull(&k->tangle->bins, t->triangle.at);
        all = s ? iw_hull_union(all, t->hull) : t->hull;
    }
    return all;
}

/* The cost of the faults of the star as it stands; it stops above `limit`. With no limit it lists them. */
static float star_cost(knot *k, float limit) {
    const iw_hull all = wrap_star(k);
    size_t count = 0;
    uint32_t *close = k->close.items;
    for (uint32_t t = 0; t < k->nearby_count; t++) {
        close[count] = t;
        count += iw_hulls_overlap(&all, &k->nearby[t].hull);
    }
    float sum = 0;
    for (size_t c = 0; c < count && sum <= limit; c++) {
        const uint32_t t = close[c];
        const bool in_star = holds(k, t, k->vertex);
        for (const uint32_t *s = k->star.items; s < k->star.items + k->star.count; s++) {
            if ((in_star && t > *s) || !iw_hulls_overlap(&k->nearby[*s].hull, &k->nearby[t].hull)) continue;
            const float cost = pair_cost(k, *s, t);
            if (cost > 0 && limit == INFINITY) add_fault(k, (fault){{*s, t}, cost});
            sum += cost;
        }
    }
    return sum;
}

static float excess_cost(const knot *k, float distance2) {
    const float excess = sqrtf(distance2) - k->tangle->farthest;
    return excess > 0 ? 2 * pair_bits * (1 + excess / k->tangle->rms) : 0;
}

static float distance2_from(const iw_triangle *triangle, iw_vec point) {
    iw_triangle copy = *triangle;
    return iw_closest(&(iw_mesh){3, 1, copy.at, (uint32_t[]){0, 1, 2}}, 0, point, &(int){0}).distance2;
}

/* A witness of the contour is nearest to some triangle beside the one that it was nearest to. */
static float witness_cost(const knot *k, const iw_witness *witness, uint32_t t) {
    const iw_triangle *home = &k->nearby[t].triangle;
    iw_foot foot = {.distance2 = INFINITY};
    if (!witness->of_contour) {
        const iw_vec point = home->at[0] + witness->spot.u * (home->at[1] - home->at[0]) +
                             witness->spot.v * (home->at[2] - home->at[0]);
        iw_locator_search(k->contour, point, NULL, &foot);
    }
    for (size_t s = 0; witness->of_contour && s < k->star.count; s++)
        foot.distance2 =
            iw_minf(foot.distance2, distance2_from(&k->nearby[k->star.items[s]].triangle, witness->point));
    return excess_cost(k, foot.distance2);
}

static float witnesses_cost(const knot *k) {
    float sum = 0;
    for (size_t w = 0; w < k->witnesses.count; w++) {
        const iw_witness *witness = &k->tangle->witnesses[k->witnesses.items[w]];
        for (const uint32_t *s = k->star.items; s < k->star.items + k->star.count; s++)
            if (k->nearby[*s].number == witness->spot.triangle) sum += witness_cost(k, witness, *s);
    }
    return sum;
}

static iw_vec star_normal(const knot *k) {
    iw_vec sum = {0};
    for (size_t s = 0; s < k->star.count; s++) {
        const iw_vec *at = k->nearby[k->star.items[s]].triangle.at;
        sum += iw_cross(at[1] - at[0], at[2] - at[0]);
    }
    return iw_unit(sum);
}

static iw_vec ring_centre(const knot *k) {
    iw_vec sum = {0};
    for (size_t s = 0; s < k->star.count; s++) {
        const iw_vec *at = k->nearby[k->star.items[s]].triangle.at;
        sum += at[0] + at[1] + at[2] - k->moves[k->index].to;
    }
    return sum / (float)(2 * k->star.count);
}

/* The nearest point on the sheet of the contour that looks the same way as the star. */
static iw_foot foot_of(knot *k, iw_vec point) {
    uint32_t *hint = &k->suspects[k->index].hint;
    if (*hint != IW_NONE) return iw_locator_walk(k->contour, point, *hint);
    const iw_vec normal = star_normal(k);
    const float most = 2 * k->tangle->farthest;
    iw_foot foot = {{IW_NONE, 0, 0}, most * most};
    iw_locator_search(k->contour, point, &normal, &foot);
    if (foot.spot.triangle == IW_NONE) foot = iw_locator_nearest(k->contour, point, 0);
    *hint = foot.spot.triangle;
    return foot;
}

static float error_cost(knot *k, iw_vec at) {
    iw_foot foot = foot_of(k, at);
    const float own = foot.distance2, rms = k->rms;
    if (excess_cost(k, own) > 0) iw_locator_search(k->contour, at, NULL, &foot);
    return error_bits * own / (rms * rms) + excess_cost(k, foot.distance2);
}

/* About what the stream takes for a vertex in that place. */
static float nudge_bits(const knot *k, iw_vec at) {
    const iw_vec move = (at - k->tangle->origins[k->vertex]) * IW_FIXED_ONE;
    const uint32_t sizes[3] = {(uint32_t)fabsf(move[0]), (uint32_t)fabsf(move[1]), (uint32_t)fabsf(move[2])};
    const uint32_t top = (uint32_t)(k->tangle->quantum * IW_FIXED_ONE), all = sizes[0] | sizes[1] | sizes[2];
    if (all == 0) return 0;
    const int shift = __builtin_ctz(all | top);
    int bits = 3 + 2 * (__builtin_ctz(top) - shift);
    for (int axis = 0; axis < 3; axis++)
        bits += sizes[axis] ? 63 - 2 * __builtin_clz(sizes[axis] >> shift) : 0;
    return naming_bits + (float)bits;
}

/* The allowed place nearest to `wish`, in whole quanta from the vertex's origin. */
static iw_vec snap(const knot *k, iw_vec wish, float quantum) {
    const iw_tangle *tangle = k->tangle;
    iw_vec at = tangle->origins[k->vertex];
    for (int axis = 0; axis < 3; axis++) {
        if (!(tangle->freedoms[k->vertex] >> axis & 1)) continue;
        const float quanta = iw_clampf((float)iw_nearest((wish[axis] - at[axis]) / quantum),
                                       (float)(int32_t)((tangle->low[axis] - at[axis]) / quantum),
                                       (float)(int32_t)((tangle->high[axis] - at[axis]) / quantum));
        at[axis] += quanta * quantum;
    }
    return at;
}

/* The coarsest quantum that is at most so long. */
static float quantum_within(const knot *k, float length) {
    float quantum = k->tangle->quantum;
    while (quantum > length && quantum > k->tangle->finest) quantum /= 2;
    return quantum;
}

typedef struct {
    int count;
    candidate items[MOST_CANDIDATES];
} candidate_list;

static bool is_within_reach(const knot *k, iw_vec at) {
    const float reach = reach_of(k, k->stride);
    return iw_length2(at - k->tangle->mesh.points[k->vertex]) <= reach * reach;
}

static void propose(const knot *k, candidate_list *list, iw_vec move, float precision) {
    const iw_vec from = k->moves[k->index].to;
    const iw_vec at = snap(k, from + move, quantum_within(k, precision * iw_length(move)));
    if (list->count == MOST_CANDIDATES || iw_length2(at - from) == 0 || !is_within_reach(k, at)) return;
    for (int c = 0; c < list->count; c++)
        if (iw_length2(at - list->items[c].at) == 0) return;
    const float rms = k->rms, moved = iw_length2(at - k->tangle->origins[k->vertex]) / (rms * rms);
    list->items[list->count++] = (candidate){at, nudge_bits(k, at) + moving_bits * moved, 0};
}

static float random_share(knot *k) {
    return (float)iw_random_unit(&k->random);
}

static void list_candidates(knot *k, candidate_list *list) {
    const iw_vec from = k->moves[k->index].to, normal = star_normal(k), inwards = ring_centre(k) - from;
    const float quantum = k->stride;
    list->count = 0;
    propose(k, list, k->tangle->origins[k->vertex] - from, INFINITY);
    for (float way = -1; way < 2; way += 2) {
        for (float size = 0.5f; size < 3; size *= 2) propose(k, list, way * size * quantum * normal, 1.01f);
        for (int axis = 0; axis < 3; axis++)
            propose(k, list, way * quantum * iw_vec_of(axis == 0, axis == 1, axis == 2), 1.01f);
    }
    for (float share = 1; share > 0.2f; share /= 2) propose(k, list, share * inwards, 1);
    propose(k, list, iw_spot_point(&k->contour->mesh, foot_of(k, from).spot) - from, 1);
    propose(k, list, iw_spot_point(&k->contour->mesh, foot_of(k, from + inwards).spot) - from, 0.5f);
    for (int draw = 0; draw < 16 * (int)iw_min(k->round, 4); draw++) {
        const iw_vec *ends = k->nearby[k->star.items[iw_random(&k->random) % k->star.count]].triangle.at;
        const float x = random_share(k), y = random_share(k), z = random_share(k), share = random_share(k);
        const iw_vec edge = ends[iw_random(&k->random) % 3] - from;
        const float size = iw_minf(iw_maxf(iw_length(edge), iw_length(inwards)), reach_of(k, k->stride)) +
                           4 * k->tangle->finest;
        propose(k, list,
                share * (share * size * (iw_vec_of(x, y, z) - iw_vec_of(0.5f, 0.5f, 0.5f)) * 2 +
                         x * size * iw_unit(inwards)),
                0.5f);
    }
}

/* The cost of the vertex's faults, or of what is left of them at `at`. */
static float known_cost(knot *k, const iw_vec *at, float limit) {
    float sum = 0;
    if (at) put(k, *at);
    for (const fault *f = k->faults.items; f < k->faults.items + k->faults.count && sum < limit; f++)
        if (holds(k, f->pair[0], k->vertex) || holds(k, f->pair[1], k->vertex))
            sum += at ? pair_cost(k, f->pair[0], f->pair[1]) : f->cost;
    return sum;
}

/* Raises `*gain` and sets `*best` if the vertex has a move that gains more. The known faults bound the cost
 * of each candidate, so that few need a search for new ones. */
static bool find_move(knot *k, float *gain, iw_vec *best) {
    const iw_vec from = k->moves[k->index].to;
    /* Bits count for ever less, or a small fault would not be worth mending. */
    const float thrift = 1 / (float)(2 << iw_min(k->round, 8));
    const float rms = k->rms, moved = iw_length2(from - k->tangle->origins[k->vertex]) / (rms * rms);
    const float now = k->suspects[k->index].blame + error_cost(k, from) * thrift +
                      (nudge_bits(k, from) + moving_bits * moved) * thrift;
    candidate_list list;
    list_candidates(k, &list);
    for (candidate *c = list.items; c < list.items + list.count; c++) {
        c->plain *= thrift;
        c->least = c->plain + known_cost(k, &c->at, now - *gain - c->plain);
    }
    bool found = false;
    while (list.count > 0) {
        candidate *next = list.items;
        for (candidate *c = list.items; c < list.items + list.count; c++)
            next = c->least < next->least ? c : next;
        const candidate c = *next;
        *next = list.items[--list.count];
        if (c.least >= now - *gain) break;
        put(k, c.at);
        const float straying = error_cost(k, c.at) * thrift + witnesses_cost(k);
        if (c.least + straying >= now - *gain) continue;
        const float cost = c.plain + straying + star_cost(k, now - *gain - c.plain - straying);
        if (cost >= now - *gain) continue;
        *gain = now - cost;
        *best = c.at;
        found = true;
    }
    put(k, from);
    wrap_star(k);
    return found;
}

/* Puts the vertex in a place, and renews its faults. */
static void settle(knot *k, iw_vec at) {
    size_t kept = 0;
    for (const fault *f = k->faults.items; f < k->faults.items + k->faults.count; f++)
        if (!holds(k, f->pair[0], k->vertex) && !holds(k, f->pair[1], k->vertex))
            k->faults.items[kept++] = *f;
    k->faults.count = kept;
    put(k, k->moves[k->index].to = at);
    star_cost(k, INFINITY);
}

static suspect *suspect_of(const knot *k, uint32_t vertex) {
    uint32_t first = 0;
    for (uint32_t count = k->count; count > 1; count -= count / 2)
        if (k->moves[first + count / 2].vertex <= vertex) first += count / 2;
    return k->moves[first].vertex == vertex ? &k->suspects[first] : NULL;
}

/* Returns the cost of all faults. */
static float share_blame(knot *k) {
    float total = 0;
    for (uint32_t i = 0; i < k->count; i++) {
        if (k->witnesses.count) look_at(k, i);
        total += k->suspects[i].blame = k->witnesses.count ? witnesses_cost(k) : 0;
    }
    for (const fault *f = k->faults.items; f < k->faults.items + k->faults.count; total += f++->cost)
        for (int c = 0; c < 6; c++) {
            const uint32_t vertex = k->nearby[f->pair[c / 3]].triangle.vertices[c % 3];
            suspect *s = c >= 3 && holds(k, f->pair[0], vertex) ? NULL : suspect_of(k, vertex);
            if (s) s->blame += f->cost;
        }
    return total;
}

/* Makes the best move of the few vertices that are most to blame. False if none is left to try. */
static bool step(knot *k) {
    share_blame(k);
    uint32_t chosen = IW_NONE, rivals[RIVALS], rival_count = 0;
    float gain = 0.01f;
    iw_vec best = {0};
    while (rival_count < RIVALS && !k->failed) {
        uint32_t worst = IW_NONE;
        float most = chosen == IW_NONE ? 0 : gain + naming_bits;
        for (uint32_t i = 0; i < k->count; i++)
            if (!k->suspects[i].stuck && k->suspects[i].blame > most) most = k->suspects[worst = i].blame;
        if (worst == IW_NONE) break;
        look_at(k, worst);
        if (!k->failed && find_move(k, &gain, &best)) chosen = worst;
        k->suspects[worst].stuck = true;
        if (chosen != IW_NONE) rivals[rival_count++] = worst;
    }
    if (chosen == IW_NONE) return false;
    for (uint32_t r = 0; r < rival_count; r++) k->suspects[rivals[r]].stuck = false;
    look_at(k, chosen);
    settle(k, best);
    return true;
}

/* Where single moves are stuck, all vertices go to the contour between their neighbours. */
static void smooth(knot *k) {
    for (int sweep = 0; sweep < 2; sweep++)
        for (uint32_t i = 0; i < k->count && !k->failed; i++) {
            look_at(k, i);
            if (k->failed || known_cost(k, NULL, INFINITY) == 0) continue;
            const iw_vec centre = ring_centre(k);
            k->suspects[i].hint = IW_NONE;
            const iw_vec foot = iw_spot_point(&k->contour->mesh, foot_of(k, centre).spot);
            const iw_vec wish = foot + random_share(k) * (centre - foot);
            const iw_vec at = snap(k, wish, quantum_within(k, iw_length(wish - k->moves[i].to) / 4));
            if (is_within_reach(k, at)) settle(k, at);
        }
}

/* Copies the triangles that the vertices' stars can reach, in the mesh's order. */
static bool gather(knot *k) {
    const iw_tangle *tangle = k->tangle;
    const iw_bins *bins = &tangle->bins;
    iw_hull all = iw_hull_of(bins, &k->moves[0].to, 1, 0);
    for (const iw_move *move = k->moves; move < k->moves + k->count; move++) {
        all = iw_hull_union(all, iw_hull_of(bins, &move->to, 1, reach_of(k, stride_of(k, move->vertex))));
        for (uint32_t s = bins->star_starts[move->vertex]; s < bins->star_starts[move->vertex + 1]; s++)
            all = iw_hull_union(all, bins->hulls[bins->stars[s] / 3]);
    }
    if (!iw_bins_near(bins, &all, &k->close) || !IW_NEW(k->nearby, k->close.count)) return false;
    qsort(k->close.items, k->close.count, sizeof *k->close.items, iw_rising_indices);
    for (const uint32_t *t = k->close.items; t < k->close.items + k->close.count; t++)
        k->nearby[k->nearby_count++] = (nearby){iw_mesh_triangle(&tangle->mesh, *t), bins->hulls[*t], *t};
    for (uint32_t w = 0; w < tangle->witness_count; w++)
        if (iw_hulls_overlap(&all, &bins->hulls[tangle->witnesses[w].spot.triangle]))
            note(k, &k->witnesses, w);
    return true;
}

bool iw_undo_knot(const iw_tangle *tangle, int round, iw_move *moves, uint32_t count) {
    knot k = {tangle, round, .random = (uint64_t)round << 32 | moves[0].vertex, .count = count,
              .moves = moves};
    for (uint32_t i = 0; i < count; i++) moves[i].to = tangle->mesh.points[moves[i].vertex];
    k.failed = !IW_NEW(k.suspects, count) || !gather(&k) || k.failed;
    for (uint32_t i = 0; i < count && !k.failed; i++) {
        k.suspects[i] = (suspect){.hint = IW_NONE};
        look_at(&k, i);
        if (!k.failed) settle(&k, moves[i].to);
    }
    if (!k.failed && round >= FIRST_SMOOTHING && round % 2) smooth(&k);
    for (uint32_t left = MOVES_A_VERTEX * count; left > 0 && !k.failed && step(&k);) left--;
    IW_FREE(k.suspects, k.nearby, k.faults.items, k.witnesses.items, k.star.items, k.close.items);
    return !k.failed;
}
