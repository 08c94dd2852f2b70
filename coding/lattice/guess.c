#include "coding/lattice/guess.h"

#include "core/alloc.h"

#include <stdlib.h>

enum {
    TASK_CROSSINGS = 8 * IW_BATCH,
    LEAST_SPREAD = 160,
    MOST_SPREAD = 240,
    LEAST_COARSENESS = -2 * IW_QP_PER_OCTAVE,
    MOST_COARSENESS = 3 * IW_QP_PER_OCTAVE
};

typedef struct {
    iw_guesses *guesses;
    const iw_lattice_model *model;
    const iw_signs *signs;
    const iw_texture *texture;
    const iw_shape *shape;
    uint8_t own_features[IW_WINDOW_FEATURES - IW_FEATURE_OWN];
    iw_net_head heads[IW_GUESS_HEADS];
    iw_picks picks;                         /* the network's, then one end of each slot, then the other */
    int32_t slots[IW_TURNS][IW_PICK_BLOCK]; /* their places, less that of the crossing's lower sample */
} guesser;

/* These count half cells from the middle of the edge. */
static bool is_sample(int x, int y, int z, int kind) {
    (void)kind;
    return (x & 1) && !(y & 1) && !(z & 1);
}

static bool is_other_edge(int x, int y, int z, int kind) {
    (void)kind;
    return (~x & 1) + (y & 1) + (z & 1) == 1 && (x | y | z);
}

static void make_stencil(guesser *g) {
    const uint32_t width = g->model->nets[IW_ROLE_GUESS].shape.inputs;
    iw_stencil stencil = {0};
    iw_stencil_nearest(&stencil, width, is_sample, 0);
    for (int end = 0; end < 2; end++) iw_stencil_nearest(&stencil, IW_PICK_BLOCK, is_other_edge, 0);
    for (uint32_t i = 0; i < stencil.count; i++)
        for (int k = 0; k < 3; k++) {
            const int halves = stencil.offsets[k][i] + (k == 0) + (i >= width + IW_PICK_BLOCK);
            stencil.offsets[k][i] = (int16_t)(halves >> 1);
        }
    iw_picks_make(&g->picks, &stencil, true);
}

/* A slot's ends are known by their places in the window. */
static void place_slots(guesser *g) {
    const uint32_t width = g->model->nets[IW_ROLE_GUESS].shape.inputs;
    const int32_t *strides = g->shape->strides;
    for (unsigned turn = 0; turn < IW_TURNS; turn++)
        for (uint32_t slot = 0; slot < g->model->design->near_slots; slot++) {
            int32_t ends[2];
            for (uint32_t end = 0, i = width + slot; end < 2; end++, i += IW_PICK_BLOCK)
                ends[end] = 8 * g->picks.turns[turn].bytes[i] + __builtin_ctz(g->picks.turns[turn].bits[i]);
            const int32_t low = ends[0] < ends[1] ? ends[0] : ends[1];
            g->slots[turn][slot] = (low % 8 - 3) * strides[0] + (low / 8 % 8 - 3) * strides[1] +
                                   (low / 64 - 3) * strides[2] +
                                   __builtin_ctz((unsigned)abs(ends[0] - ends[1])) / 3;
        }
}

IW_INLINE unsigned orient(const iw_window *window, int axis) {
    int32_t gradient[3] = {0};
    for (int end = 0; end < 2; end++) iw_core_add_gradient(iw_window_core(window, axis, end), gradient);
    const unsigned backwards = window->known[0][3] >> 27 & 1;
    return (iw_turn_towards(gradient, axis) & ~(1u << axis)) | backwards << axis;
}

/* The slots whose ends are known to differ, as bits. */
IW_INLINE uint64_t crossed_slots(const uint8_t *ends, uint32_t count) {
    uint64_t slots = 0;
    for (uint32_t slot = 0; slot < count; slot += 8) {
        uint64_t first, second;
        memcpy(&first, ends + slot, sizeof first);
        memcpy(&second, ends + IW_PICK_BLOCK + slot, sizeof second);
        const uint64_t differ = (first ^ second) & (first ^ second) >> 6 & 0x0101010101010101;
        slots |= differ * 0x0102040810204080 >> 56 << slot;
    }
    return slots & (((uint64_t)1 << count) - 1);
}

IW_INLINE void list_neighbours(const guesser *g, uint32_t v, const iw_window *window, unsigned turn) {
    const iw_lattice_design *design = g->model->design;
    const iw_shape shape = *g->shape;
    const iw_edge edge = shape.edges[v];
    uint8_t ends[2 * IW_PICK_BLOCK];
    iw_window_pick(window, false, &g->picks, turn, g->picks.count - 2 * IW_PICK_BLOCK, sizeof ends,
                   g->model->vectors, ends);
    const uint32_t most = design->neighbours;
    uint32_t *restrict list = g->guesses->neighbours + (size_t)v * most, found[IW_PICK_BLOCK];
    uint32_t count = 0;
    const int32_t start = iw_shape_place(&shape, edge) - iw_edge_axis(edge), *slots = g->slots[turn];
    for (uint64_t crossed = crossed_slots(ends, design->near_slots); crossed; crossed &= crossed - 1) {
        const uint32_t slot = (uint32_t)__builtin_ctzll(crossed);
        found[count] = iw_shape_rank(&shape, start + slots[slot]) << IW_SLOT_BITS | slot;
        count += !shape.polygons || iw_shape_crosses(&shape, start + slots[slot]);
    }
    /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): the first `count` are set */
    for (uint32_t k = 0; k < most; k++) list[k] = k < count ? found[k] : v << IW_SLOT_BITS | IW_NO_SLOT;
}

IW_INLINE void read_heads(const guesser *g, const iw_last_layer *last, iw_guess *guess) {
    enum { PER_QP = IW_LOGIT_ONE / IW_QP_PER_OCTAVE }; /* the other two heads count octaves */
    const int32_t spread = (iw_head_value(&g->heads[IW_GUESS_SPREAD], last) + PER_QP / 2) >> 8,
                  coarseness = (iw_head_value(&g->heads[IW_GUESS_COARSENESS], last) + PER_QP / 2) >> 8;
    guess->place =
        (uint16_t)iw_on_edge(IW_FIXED_ONE / 2 + 4 * iw_head_value(&g->heads[IW_GUESS_PLACE], last));
    guess->spread = (uint8_t)iw_clamp32(IW_USUAL_SPREAD + spread, LEAST_SPREAD, MOST_SPREAD);
    guess->coarseness = (int8_t)iw_clamp32(coarseness, LEAST_COARSENESS, MOST_COARSENESS);
}

IW_INLINE void guess_range(const guesser *g, uint32_t begin, uint32_t end) {
    const iw_lattice_model *model = g->model;
    const uint32_t width = model->nets[IW_ROLE_GUESS].shape.inputs;
    _Alignas(64) uint8_t inputs[IW_BATCH * 3 * IW_PICK_BLOCK];
    iw_window windows[IW_BATCH];
    iw_last_layer last[IW_BATCH];
    for (; begin < end; begin += IW_BATCH) {
        const uint32_t count = end - begin < IW_BATCH ? end - begin : IW_BATCH;
        const iw_edge *edges = g->shape->edges + begin;
        unsigned turns[IW_BATCH];
        for (uint32_t i = 0; i < count; i++) iw_window_at(g->signs, iw_edge_start(edges[i]), &windows[i]);
        for (uint32_t i = 0; i < count; i++) turns[i] = orient(&windows[i], iw_edge_axis(edges[i]));
        for (uint32_t i = 0; i < count; i++) {
            uint8_t *input = inputs + (size_t)i * width, *features = input + width - IW_WINDOW_FEATURES;
            iw_window_pick(&windows[i], false, &g->picks, turns[i], 0, width, model->vectors, input);
            iw_texture_describe(g->texture, iw_edge_start(edges[i]), turns[i], features);
            memcpy(features + IW_FEATURE_OWN, g->own_features, sizeof g->own_features);
            if (model->observe) model->observe(model->observer, IW_ROLE_GUESS, begin + i, input);
            g->guesses->each[begin + i] = (iw_guess){
                .backwards = iw_turn_reverses(turns[i], iw_edge_axis(edges[i])), .turn = (uint8_t)turns[i]};
            if (g->guesses->neighbours) list_neighbours(g, begin + i, &windows[i], turns[i]);
        }
        iw_batch_pad(inputs, width, count);
        iw_batch_net_run(&model->nets[IW_ROLE_GUESS], model->vectors, inputs, count, last, NULL);
        for (uint32_t i = 0; i < count; i++) read_heads(g, &last[i], &g->guesses->each[begin + i]);
        if (g->guesses->shapes) memcpy(g->guesses->shapes + begin, last, count * sizeof *last);
    }
}
IW_VECTOR_WORK(guessers, guess_range);

bool iw_guesses_make(iw_guesses *guesses, const iw_lattice_model *model, const iw_signs *signs,
                     const iw_texture *texture, const iw_shape *shape, const int32_t traits[IW_TRAITS],
                     bool with_neighbours) {
    const size_t count = shape->crossing_count;
    guesser *g = NULL;
    *guesses = (iw_guesses){0};
    if (with_neighbours) {
        guesses->neighbours = iw_alloc_pages(count * model->design->neighbours * sizeof *guesses->neighbours);
        guesses->shapes = iw_alloc_pages(count * sizeof *guesses->shapes);
        if (!guesses->neighbours || !guesses->shapes) return false;
    }
    if (!IW_NEW(guesses->each, count) || !IW_NEW(g, 1)) return false;
    *g = (guesser){guesses,
                   model,
                   signs,
                   texture,
                   shape,
                   .own_features = {iw_feature(4 * traits[IW_TRAIT_SKEW]),
                                    iw_feature(4 * traits[IW_TRAIT_CONTRAST]), iw_feature(0), iw_feature(0)}};
    iw_batch_net_heads(&model->nets[IW_ROLE_GUESS], g->heads);
    make_stencil(g);
    if (with_neighbours) place_slots(g);
    iw_parallel_for(shape->crossing_count, TASK_CROSSINGS, guessers[model->vectors], g);
    iw_free(g);
    return true;
}

void iw_guesses_free(iw_guesses *guesses) {
    IW_FREE(guesses->each, guesses->shapes, guesses->neighbours);
    *guesses = (iw_guesses){0};
}
