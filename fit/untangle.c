#include "fit/untangle.h"

#include "core/alloc.h"
#include "core/forest.h"
#include "core/hash_table.h"
#include "core/order.h"
#include "core/parallel.h"
#include "core/sort.h"
#include "fit/self_intersections.h"

#include <stdlib.h>

enum {
    MOST_ROUNDS = 32,
    LARGEST_KNOT = 600 /* vertices; more are no accident of rounding, but a sheet that the mesh cannot hold */
};

/* The vertices that may move, of the triangles at fault. Those of one fault are in one knot. */
typedef struct {
    const iw_tangle *tangle;
    int round;
    iw_key_set vertices;
    uint32_t *parents, *starts;
    uint32_t *pairs, *pair_ends; /* knot by knot */
    uint32_t count;
    iw_move *moves; /* knot by knot */
} knots;

/* Returns one of their vertices, by its number in the set, or IW_NONE if none may move. */
static uint32_t join(knots *k, const uint32_t *triangles, size_t count) {
    uint32_t root = IW_NONE;
    for (size_t c = 0; c < 3 * count; c++) {
        const uint32_t vertex = k->tangle->mesh.corners[3 * (size_t)triangles[c / 3] + c % 3];
        if (!k->tangle->freedoms[vertex]) continue;
        const uint32_t own = iw_root_of(k->parents, iw_key_set_add(&k->vertices, vertex));
        root = k->parents[own] = root == IW_NONE ? own : root;
    }
    return root;
}

/* Sorts the vertices by knot, and leaves each root's knot in its entry of `numbers`. */
static void sort_vertices(knots *k, uint32_t *numbers) {
    uint64_t *keys = k->vertices.keys;
    const uint32_t count = (uint32_t)k->vertices.count;
    for (uint32_t v = 0; v < count; v++) keys[v] |= (uint64_t)iw_root_of(k->parents, v) << 32;
    qsort(keys, count, sizeof *keys, iw_rising_keys);
    for (uint32_t v = 0; v < count; v++) {
        if (v == 0 || keys[v] >> 32 != keys[v - 1] >> 32) k->starts[numbers[keys[v] >> 32] = k->count++] = v;
        k->moves[v] = (iw_move){(uint32_t)keys[v], k->tangle->mesh.points[(uint32_t)keys[v]]};
    }
    k->starts[k->count] = count;
}

/* Adds the triangles round the vertices of those in the list. */
static bool widen(const iw_bins *bins, iw_key_set *triangles) {
    for (size_t c = 0, count = 3 * triangles->count; c < count; c++) {
        const uint32_t v = bins->mesh.corners[3 * triangles->keys[c / 3] + c % 3];
        if (!iw_key_set_reserve(triangles,
                                triangles->count + bins->star_starts[v + 1] - bins->star_starts[v]))
            return false;
        for (uint32_t s = bins->star_starts[v]; s < bins->star_starts[v + 1]; s++)
            iw_key_set_add(triangles, bins->stars[s] / 3);
    }
    return true;
}

/* The triangles round the pairs that are to be smoothed with them. */
static bool find_surroundings(const knots *k, const iw_index_list *pairs, iw_key_set *triangles) {
    if (!iw_knot_smooths(k->round)) return true;
    bool ok = iw_key_set_reserve(triangles, pairs->count);
    for (size_t p = 0; ok && p < pairs->count; p++) iw_key_set_add(triangles, pairs->items[p]);
    for (int ring = 0; ok && ring <= k->round / 12; ring++) ok = widen(&k->tangle->bins, triangles);
    return ok;
}

static bool list_knots(knots *k, const iw_index_list *pairs, size_t first_witness) {
    const iw_tangle *tangle = k->tangle;
    iw_key_set around = {0};
    const bool widened = find_surroundings(k, pairs, &around);
    const size_t most = 3 * (around.count + pairs->count + tangle->witness_count - first_witness);
    const uint32_t count = (uint32_t)pairs->count;
    uint32_t *numbers = NULL, *homes = NULL; /* by pair: its knot, or one more for those that cannot move */
    const bool ok = widened && iw_key_set_reserve(&k->vertices, most) && IW_NEW(k->parents, most) &&
                    IW_NEW(k->starts, most + 1) && IW_NEW(k->moves, most) && IW_NEW(k->pairs, count) &&
                    IW_NEW_ZERO(k->pair_ends, most + 3) && IW_NEW(numbers, most) && IW_NEW(homes, count / 2);
    if (ok) {
        for (uint32_t v = 0; v < most; v++) k->parents[v] = v;
        for (size_t p = 0; p < count / 2; p++) homes[p] = join(k, pairs->items + 2 * p, 2);
        for (size_t w = first_witness; w < tangle->witness_count; w++)
            join(k, &tangle->witnesses[w].spot.triangle, 1);
        for (size_t t = 0; t < around.count; t++) join(k, &(uint32_t){(uint32_t)around.keys[t]}, 1);
        sort_vertices(k, numbers);
        for (size_t p = 0; p < count / 2; p++)
            homes[p] = homes[p] == IW_NONE ? k->count : numbers[iw_root_of(k->parents, homes[p])];
        IW_RADIX_PASS(i, count, pairs->items[i], homes[i / 2], k->count + 1, k->pair_ends + 1, k->pairs);
    }
    iw_key_set_free(&around);
    IW_FREE(numbers, homes);
    return ok;
}

static iw_status undo_knot(void *context, size_t knot, size_t end, iw_error *err) {
    (void)err;
    const knots *k = context;
    const uint32_t count = k->starts[end] - k->starts[knot];
    return count > LARGEST_KNOT || iw_undo_knot(k->tangle, k->round, k->pairs + k->pair_ends[knot],
                                                (k->pair_ends[end] - k->pair_ends[knot]) / 2,
                                                k->moves + k->starts[knot], count)
               ? IW_OK
               : IW_ERR_MEMORY;
}

/* The knots do not see each other's moves, so the search afterwards has the last word. */
static bool run_round(iw_tangle *tangle, size_t first_witness, int round, iw_index_list *pairs) {
    knots k = {.tangle = tangle, .round = round};
    iw_index_list moved = {0};
    bool ok =
        list_knots(&k, pairs, first_witness) && iw_parallel_try(k.count, 1, undo_knot, &k, NULL) == IW_OK;
    for (const iw_move *move = k.moves; ok && move < k.moves + k.vertices.count; move++) {
        if (iw_length2(move->to - tangle->mesh.points[move->vertex]) == 0) continue;
        tangle->mesh.points[move->vertex] = move->to;
        iw_bins_move(&tangle->bins, move->vertex, iw_length(move->to - tangle->origins[move->vertex]));
        ok = iw_index_list_add(&moved, move->vertex);
    }
    ok = ok && iw_update_self_intersections(&tangle->bins, &moved, pairs);
    iw_key_set_free(&k.vertices);
    IW_FREE(k.pairs, k.pair_ends, k.parents, k.starts, k.moves, moved.items);
    return ok;
}

bool iw_untangle(iw_tangle *tangle, size_t first_witness, int round, iw_index_list *pairs) {
    bool ok = true;
    for (; ok && round < MOST_ROUNDS && (pairs->count || first_witness < tangle->witness_count); round++) {
        ok = run_round(tangle, first_witness, round, pairs);
        first_witness = tangle->witness_count;
    }
    return ok;
}
