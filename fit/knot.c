#include "fit/knot.h"

#include "core/alloc.h"
#include "core/fixed.h"
#include "fit/vicinity.h"

/* How hard one round tries; the last four grow with it. Found by trial. */
enum {
    MOST_CANDIDATES = 96,
    MOVES_A_VERTEX = 4,
    RIVALS = 3,       /* vertices whose best moves are compared */
    GOOD_TRIES = 4,   /* candidates that are searched for new faults, */
    MOST_TRIES = 10,  /* and how many while none gains */
    PATIENCE = 6,     /* vertices that are tried for one move */
    DRAWS = 8,        /* random candidates */
    LEAST_SWEEPS = 2, /* of smoothing */
};

/* All costs are in bits. Found by trial. */
static const float naming_bits = 10;
static const float error_bits = 0.5f, moving_bits = 0.15f; /* for the square of one RMS */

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
    iw_vicinity near;
    iw_index_list witnesses;

    /* Of the vertex that is being tried. */
    iw_move *move;
    const iw_locator *contour;
    float rms, stride;
} knot;

/* The usual length of a vertex's moves. */
static float stride_of(const knot *k, uint32_t vertex) {
    const float scale = k->tangle->sheets[k->tangle->owners[vertex]].scale;
    return k->tangle->quantum * iw_minf(scale * (float)(1 << k->round / 2), 1);
}

static float reach_of(const knot *k, float stride) {
    return stride * (float)(3 + k->round);
}

static bool is_within_reach(const knot *k, iw_vec at) {
    return iw_length(at - k->tangle->mesh.points[k->move->vertex]) <= reach_of(k, k->stride);
}

static void look_at(knot *k, uint32_t index) {
    k->move = &k->moves[index];
    const iw_sheet *sheet = &k->tangle->sheets[k->tangle->owners[k->move->vertex]];
    k->contour = sheet->contour;
    k->rms = k->tangle->rms * sheet->scale;
    k->stride = stride_of(k, k->move->vertex);
    iw_vicinity_select(&k->near, k->move->vertex);
}

/* From the vertex to its neighbour in one triangle of its star. */
static iw_vec spoke(const knot *k, size_t index, int which) {
    const iw_triangle *t = iw_star_triangle(&k->near, index);
    return t->at[(iw_corner_at(t, k->move->vertex) + 1 + which) % 3] - k->move->to;
}

static iw_vec star_normal(const knot *k) {
    iw_vec sum = {0};
    for (size_t s = 0; s < k->near.star.count; s++) sum += iw_cross(spoke(k, s, 0), spoke(k, s, 1));
    return iw_unit(sum);
}

/* The way to the middle of its neighbours. */
static iw_vec inwards(const knot *k) {
    iw_vec sum = {0};
    for (size_t s = 0; s < k->near.star.count; s++) sum += spoke(k, s, 0) + spoke(k, s, 1);
    return sum / (float)(2 * k->near.star.count);
}

/* The nearest point on the sheet of the contour that looks the same way as the star. */
static iw_foot foot_of(knot *k, iw_vec point) {
    uint32_t *hint = &k->suspects[k->move - k->moves].hint;
    if (*hint != IW_NONE) return iw_locator_walk(k->contour, point, *hint);
    const iw_vec normal = star_normal(k);
    const float most = 2 * k->tangle->farthest;
    iw_foot foot = {{IW_NONE, 0, 0}, most * most};
    iw_locator_search(k->contour, point, &normal, &foot);
    if (foot.spot.triangle == IW_NONE) foot = iw_locator_nearest(k->contour, point, 0);
    *hint = foot.spot.triangle;
    return foot;
}

static float excess_cost(const knot *k, float distance2) {
    const float excess = sqrtf(distance2) - k->tangle->farthest;
    return excess > 0 ? 2 * IW_FAULT_BITS * (1 + excess / k->tangle->rms) : 0;
}

static float distance2_from(iw_triangle triangle, iw_vec point) {
    return iw_closest(&(iw_mesh){3, 1, triangle.at, (uint32_t[]){0, 1, 2}}, 0, point, &(int){0}).distance2;
}

static iw_vec spot_of(const iw_triangle *t, iw_spot spot) {
    return t->at[0] + spot.u * (t->at[1] - t->at[0]) + spot.v * (t->at[2] - t->at[0]);
}

/* A witness of the contour is content with any triangle of its sheet. One of the mesh lies in the star's
 * `home`. */
static float witness_cost(const knot *k, const iw_witness *witness, size_t home) {
    const iw_triangle *own = iw_star_triangle(&k->near, home);
    iw_foot foot = {.distance2 = witness->of_contour ? distance2_from(*own, witness->point) : INFINITY};
    if (!witness->of_contour) iw_locator_search(k->contour, spot_of(own, witness->spot), NULL, &foot);
    const float farthest = k->tangle->farthest;
    const iw_hull around = iw_hull_of(k->near.bins, &witness->point, 1, 2 * farthest);
    for (size_t t = 0;
         witness->of_contour && t < k->near.numbers.count && foot.distance2 > farthest * farthest; t++) {
        const iw_copy *copy = &k->near.copies[t];
        if (iw_hulls_overlap(&around, &copy->hull) &&
            k->tangle->owners[copy->triangle.vertices[0]] == k->tangle->owners[k->move->vertex])
            foot.distance2 = iw_minf(foot.distance2, distance2_from(copy->triangle, witness->point));
    }
    return excess_cost(k, foot.distance2);
}

static float witnesses_cost(const knot *k) {
    float sum = 0;
    for (size_t w = 0; w < k->witnesses.count; w++) {
        const iw_witness *witness = &k->tangle->witnesses[k->witnesses.items[w]];
        for (size_t s = 0; s < k->near.star.count; s++)
            if (k->near.numbers.keys[k->near.star.items[s]] == witness->spot.triangle)
                sum += witness_cost(k, witness, s);
    }
    return sum;
}

static float error_cost(knot *k, iw_vec at) {
    iw_foot foot = foot_of(k, at);
    const float own = foot.distance2;
    if (excess_cost(k, own) > 0) iw_locator_search(k->contour, at, NULL, &foot);
    return error_bits * own / (k->rms * k->rms) + excess_cost(k, foot.distance2);
}

/* About what the stream takes for the vertex in that place, and a little for the way there. */
static float nudge_cost(const knot *k, iw_vec at) {
    const iw_vec move = at - k->tangle->origins[k->move->vertex], units = move * IW_FIXED_ONE;
    const uint32_t sizes[3] = {(uint32_t)fabsf(units[0]), (uint32_t)fabsf(units[1]),
                               (uint32_t)fabsf(units[2])};
    const uint32_t top = (uint32_t)(k->tangle->quantum * IW_FIXED_ONE), all = sizes[0] | sizes[1] | sizes[2];
    if (all == 0) return 0;
    const int shift = __builtin_ctz(all | top);
    int bits = 3 + 2 * (__builtin_ctz(top) - shift);
    for (int axis = 0; axis < 3; axis++)
        bits += sizes[axis] ? 63 - 2 * __builtin_clz(sizes[axis] >> shift) : 0;
    return naming_bits + (float)bits + moving_bits * iw_length2(move) / (k->rms * k->rms);
}

/* The allowed place nearest to `wish`, in the coarsest quanta from the vertex's origin that are at most so
 * long. */
static iw_vec snap(const knot *k, iw_vec wish, float length) {
    const iw_tangle *tangle = k->tangle;
    float quantum = tangle->quantum;
    while (quantum > length && quantum > tangle->finest) quantum /= 2;
    iw_vec at = tangle->origins[k->move->vertex];
    const iw_vec quanta = (wish - at) / quantum, least = (tangle->low - at) / quantum,
                 most = (tangle->high - at) / quantum;
    for (int axis = 0; axis < 3; axis++)
        if (tangle->freedoms[k->move->vertex] >> axis & 1)
            at[axis] += quantum *
                        (float)iw_clamp(iw_nearest(quanta[axis]), (int32_t)least[axis], (int32_t)most[axis]);
    return at;
}

typedef struct {
    size_t count;
    iw_vec places[MOST_CANDIDATES];
} candidates;

static void add_place(const knot *k, candidates *list, iw_vec at) {
    if (list->count == MOST_CANDIDATES || iw_length2(at - k->move->to) == 0 || !is_within_reach(k, at))
        return;
    for (size_t c = 0; c < list->count; c++)
        if (iw_length2(at - list->places[c]) == 0) return;
    list->places[list->count++] = at;
}

/* `precision` is the quantum as a share of the move. */
static void add_move(const knot *k, candidates *list, iw_vec move, float precision) {
    add_place(k, list, snap(k, k->move->to + move, precision * iw_length(move)));
}

static float random_share(knot *k) {
    return (float)iw_random_unit(&k->random);
}

/* Moves that close the gap of each witness in the star, by a part or by more than all. */
static void add_witness_moves(const knot *k, candidates *list) {
    for (size_t w = 0; w < k->witnesses.count; w++) {
        const iw_witness *witness = &k->tangle->witnesses[k->witnesses.items[w]];
        for (size_t s = 0; s < k->near.star.count && list->count < MOST_CANDIDATES / 2; s++) {
            if (k->near.numbers.keys[k->near.star.items[s]] != witness->spot.triangle) continue;
            const iw_vec gap = witness->point - spot_of(iw_star_triangle(&k->near, s), witness->spot);
            for (int n = 0; n < 3; n++) add_move(k, list, gap * (float)(1 << n) / 4, 0.6f);
        }
    }
}

static void list_candidates(knot *k, candidates *list) {
    const iw_vec from = k->move->to, normal = star_normal(k), middle = inwards(k);
    list->count = 0;
    add_place(k, list, k->tangle->origins[k->move->vertex]);
    for (int way = -1; way < 2; way += 2)
        for (int n = 0; n < 3; n++) {
            add_move(k, list, (float)(way * (1 << n)) * k->stride / 2 * normal, 1.01f);
            add_move(k, list,
                     (float)way * k->stride * iw_vec_of((float)(n == 0), (float)(n == 1), (float)(n == 2)),
                     1.01f);
        }
    for (int n = 0; n < 3; n++) add_move(k, list, middle / (float)(1 << n), 1);
    add_move(k, list, iw_spot_point(&k->contour->mesh, foot_of(k, from).spot) - from, 1);
    add_move(k, list, iw_spot_point(&k->contour->mesh, foot_of(k, from + middle).spot) - from, 0.5f);
    add_witness_moves(k, list);
    for (int draw = 0; draw < DRAWS * (int)iw_min(k->round, 8); draw++) {
        const float length = iw_length(spoke(k, iw_random(&k->random) % k->near.star.count, 0));
        const float size =
            iw_minf(iw_maxf(length, iw_length(middle)), reach_of(k, k->stride)) + 4 * k->tangle->finest;
        const float x = random_share(k), y = random_share(k), z = random_share(k), share = random_share(k);
        add_move(k, list,
                 share * size * (share * iw_vec_of(2 * x - 1, 2 * y - 1, 2 * z - 1) + x * iw_unit(middle)),
                 0.5f);
    }
}

/* Raises `*gain` and sets `*best` if the vertex has a move that gains more. What is left of its known faults
 * bounds the cost of each candidate, so that few need a search for new ones. */
static bool find_move(knot *k, float blame, float *gain, iw_vec *best) {
    /* Bits count for ever less, or a small fault would not be worth mending. */
    const float thrift = 1 / (float)(2 << iw_min(k->round, 8));
    const iw_vec from = k->move->to;
    const float now = blame + thrift * (error_cost(k, from) + nudge_cost(k, from));
    candidates all, hopeful = {0};
    float bounds[MOST_CANDIDATES];
    list_candidates(k, &all);
    for (size_t c = 0; c < all.count; c++) {
        const float plain = thrift * nudge_cost(k, all.places[c]);
        iw_vicinity_put(&k->near, hopeful.places[hopeful.count] = all.places[c]);
        bounds[hopeful.count] = plain + iw_remaining_cost(&k->near, now - *gain - plain);
        hopeful.count += bounds[hopeful.count] < now - *gain;
    }
    if (hopeful.count) iw_vicinity_expect(&k->near, hopeful.places, hopeful.count);
    bool found = false;
    for (int tries = 0; hopeful.count && tries < (found ? GOOD_TRIES : MOST_TRIES + k->round); tries++) {
        size_t next = 0;
        for (size_t c = 1; c < hopeful.count; c++) next = bounds[c] < bounds[next] ? c : next;
        if (bounds[next] >= now - *gain) break;
        const iw_vec at = hopeful.places[next];
        iw_vicinity_put(&k->near, at);
        const float straying = thrift * error_cost(k, at) + witnesses_cost(k),
                    known = thrift * nudge_cost(k, at) + straying;
        const float cost = bounds[next] + straying < now - *gain
                               ? known + iw_star_cost(&k->near, now - *gain - known)
                               : INFINITY;
        bounds[next] = INFINITY;
        if (cost >= now - *gain) continue;
        *gain = now - cost;
        *best = at;
        found = true;
    }
    iw_vicinity_put(&k->near, from);
    return found;
}

static suspect *suspect_of(const knot *k, uint32_t vertex) {
    uint32_t first = 0;
    for (uint32_t count = k->count; count > 1; count -= count / 2)
        if (k->moves[first + count / 2].vertex <= vertex) first += count / 2;
    return k->moves[first].vertex == vertex ? &k->suspects[first] : NULL;
}

static void share_blame(knot *k) {
    for (uint32_t i = 0; i < k->count; i++) {
        if (k->witnesses.count) look_at(k, i);
        k->suspects[i].blame = witnesses_cost(k);
    }
    for (size_t f = 0; f < k->near.fault_count; f++) {
        const iw_fault *fault = &k->near.faults[f];
        const iw_triangle *one = &k->near.copies[fault->pair[0]].triangle,
                          *other = &k->near.copies[fault->pair[1]].triangle;
        for (int c = 0; c < 3; c++) {
            suspect *first = suspect_of(k, one->vertices[c]),
                    *second =
                        iw_corner_at(one, other->vertices[c]) < 0 ? suspect_of(k, other->vertices[c]) : NULL;
            if (first) first->blame += fault->cost;
            if (second) second->blame += fault->cost;
        }
    }
}

/* Makes the best move of the few vertices that are most to blame. False if they have none. */
static bool step(knot *k) {
    share_blame(k);
    uint32_t chosen = IW_NONE, rivals[RIVALS], rival_count = 0;
    float gain = 0.01f;
    iw_vec best = {0};
    for (int tries = 0; rival_count < RIVALS && tries < PATIENCE + k->round; tries++) {
        uint32_t worst = IW_NONE;
        float most = chosen == IW_NONE ? 0 : gain + naming_bits;
        for (uint32_t i = 0; i < k->count; i++)
            if (!k->suspects[i].stuck && k->suspects[i].blame > most) most = k->suspects[worst = i].blame;
        if (worst == IW_NONE) break;
        look_at(k, worst);
        if (find_move(k, most, &gain, &best)) chosen = worst;
        k->suspects[worst].stuck = true;
        if (chosen != IW_NONE) rivals[rival_count++] = worst;
    }
    if (chosen == IW_NONE) return false;
    for (uint32_t r = 0; r < rival_count; r++) k->suspects[rivals[r]].stuck = false;
    look_at(k, chosen);
    iw_vicinity_settle(&k->near, k->move->to = best);
    return true;
}

/* Single moves cannot undo a twisted neck, or sheets that have changed sides round a hole. Smoothing does, as
 * it draws all vertices between their neighbours. A last sweep rounds them. */
static void smooth(knot *k) {
    const int sweeps = LEAST_SWEEPS + (int)(iw_random(&k->random) % (uint64_t)(k->round + 1));
    for (int sweep = 0; sweep <= sweeps; sweep++)
        for (uint32_t i = 0; i < k->count; i++) {
            look_at(k, i);
            float shortest2 = INFINITY;
            for (size_t s = 0; sweep == sweeps && s < k->near.star.count; s++)
                shortest2 = iw_minf(shortest2, iw_length2(spoke(k, s, 0)));
            const iw_vec at = sweep < sweeps ? snap(k, k->move->to + inwards(k), 0)
                                             : snap(k, k->move->to, sqrtf(shortest2) / 4);
            if (is_within_reach(k, at)) iw_vicinity_put(&k->near, k->move->to = at);
            if (sweep == sweeps) iw_vicinity_wrap(&k->near);
        }
    for (uint32_t i = 0; i < k->count; i++) {
        look_at(k, i);
        iw_vicinity_settle(&k->near, k->move->to);
    }
}

/* A vertex that has moved goes back, or to a place that takes fewer bits, if that brings no fault. */
static void relax(knot *k, uint32_t index) {
    const iw_vec from = k->moves[index].to, origin = k->tangle->origins[k->moves[index].vertex];
    if (iw_length2(from - k->tangle->mesh.points[k->moves[index].vertex]) == 0 ||
        iw_length2(from - origin) == 0)
        return;
    look_at(k, index);
    if (iw_listed_cost(&k->near) > 0) return;
    candidates list;
    list.count = 0;
    add_place(k, &list, origin);
    add_place(k, &list, snap(k, (from + origin) / 2, INFINITY));
    for (int n = 0; n < 3; n++) add_place(k, &list, snap(k, from, k->tangle->quantum / (float)(1 << n)));
    const float cost = nudge_cost(k, from) + error_cost(k, from) + witnesses_cost(k);
    if (list.count) iw_vicinity_expect(&k->near, list.places, list.count);
    for (const iw_vec *at = list.places; at < list.places + list.count; at++) {
        iw_vicinity_put(&k->near, *at);
        if (nudge_cost(k, *at) + error_cost(k, *at) + witnesses_cost(k) >= cost ||
            iw_star_cost(&k->near, 0) > 0)
            continue;
        k->move->to = *at;
        iw_vicinity_wrap(&k->near);
        return;
    }
    iw_vicinity_put(&k->near, from);
}

/* Takes what the vertices' stars can reach. */
static bool gather(knot *k, const uint32_t *pairs, size_t pair_count) {
    const iw_tangle *tangle = k->tangle;
    const iw_bins *bins = &tangle->bins;
    iw_hull all = iw_hull_of(bins, &k->moves[0].to, 1, 0);
    for (const iw_move *move = k->moves; move < k->moves + k->count; move++) {
        all = iw_hull_union(all, iw_hull_of(bins, &move->to, 1, reach_of(k, stride_of(k, move->vertex))));
        for (uint32_t s = bins->star_starts[move->vertex]; s < bins->star_starts[move->vertex + 1]; s++)
            all = iw_hull_union(all, bins->hulls[bins->stars[s] / 3]);
    }
    for (size_t p = 0; p < 2 * pair_count; p++) all = iw_hull_union(all, bins->hulls[pairs[p]]);
    bool ok = iw_vicinity_create(&k->near, bins, &all, pairs, pair_count);
    for (uint32_t w = 0; ok && w < tangle->witness_count; w++)
        if (iw_hulls_overlap(&all, &bins->hulls[tangle->witnesses[w].spot.triangle]))
            ok = iw_index_list_add(&k->witnesses, w);
    return ok;
}

bool iw_undo_knot(const iw_tangle *tangle, int round, const uint32_t *pairs, size_t pair_count,
                  iw_move *moves, uint32_t count) {
    knot k = {tangle, round, .random = (uint64_t)round << 32 | moves[0].vertex, .count = count,
              .moves = moves};
    const bool ok = IW_NEW(k.suspects, count) && gather(&k, pairs, pair_count),
               smooths = pair_count && iw_knot_smooths(round);
    for (uint32_t i = 0; ok && i < count; i++) k.suspects[i] = (suspect){.hint = IW_NONE};
    if (ok && smooths) smooth(&k);
    for (uint32_t left = MOVES_A_VERTEX * count; ok && left > 0 && step(&k);) left--;
    for (uint32_t i = 0; ok && i < (smooths ? 2 : 1) * count; i++) relax(&k, i % count);
    iw_vicinity_free(&k.near);
    IW_FREE(k.suspects, k.witnesses.items);
    return ok && !k.near.failed;
}
