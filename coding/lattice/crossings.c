#include "coding/lattice/crossings.h"

#include "core/alloc.h"
#include "core/sort.h"

#include <stdlib.h>

enum {
    TASK_CROSSINGS = 2 * IW_BATCH,
    MOST_QUADS = 64,
    OWN_QUADS = 5, /* the last: the crossing itself, and features */
    USUAL_QP = 228
};

/* A crossing's state, as its neighbours see it. The weights were trained on these numbers. */
enum { NOT_CODED = -16, CODED_AS_PREDICTED = 32, CODED_WITH_RESIDUAL = 63 };

void iw_code_traits(iw_coder *coder, uint32_t count, int first, int32_t traits[IW_TRAITS]) {
    for (int k = first; k < first + 2; k++)
        traits[k] = count < IW_TRAIT_LEAST_CROSSINGS
                        ? 0
                        : (int32_t)iw_code_uniform(coder, 2 * IW_TRAIT_LIMIT + 1,
                                                   (uint32_t)(traits[k] + IW_TRAIT_LIMIT)) -
                              IW_TRAIT_LIMIT;
}

/* The planes' normal. No two of the 30 nearest edges lie in one plane. */
static const int32_t slant[3] = {1, 3, 9};

static uint8_t stage_of(iw_edge edge) {
    int32_t stage = slant[iw_edge_axis(edge)] / 2;
    for (int axis = 0; axis < 3; axis++) stage += slant[axis] * (int32_t)iw_edge_sample(edge, axis);
    return (uint8_t)(stage % IW_CROSSING_STAGES);
}

/* Returns the most in a stage. */
static uint32_t sort_by_stage(iw_crossings *c) {
    uint32_t most = 0, *starts = c->stage_starts, *ends = starts + 1;
    for (uint32_t v = 0; v < c->count; v++) c->qps[v] = stage_of(c->edges[v]);
    IW_RADIX_PASS(v, c->count, v, c->qps[v], IW_CROSSING_STAGES, ends, c->order);
    for (uint32_t stage = 0; stage < IW_CROSSING_STAGES; stage++)
        most = ends[stage] - starts[stage] > most ? ends[stage] - starts[stage] : most;
    return most;
}

IW_INLINE uint32_t pair_of(int32_t first, int32_t second) {
    return iw_feature(first) | (uint32_t)iw_feature(second) << 8;
}

/* The sweep's direction in each turn tells the networks which neighbours to expect. */
static void describe_turns(iw_crossings *c, const iw_texture *texture) {
    for (unsigned turn = 0; turn < IW_TURNS; turn++) {
        int32_t along[3];
        for (int k = 0; k < 3; k++) {
            const int axis = iw_turn_axis(turn, k);
            along[k] = (iw_turn_reverses(turn, axis) ? -20 : 20) * (axis + 1);
        }
        const uint8_t *grain = texture->features[turn];
        c->turns[turn][0] = pair_of(2 * IW_DEVIATION_ONE, along[0]) | pair_of(along[1], along[2]) << 16;
        c->turns[turn][1] = grain[IW_FEATURE_ROUGHNESS] | (uint32_t)grain[0] << 8 | (uint32_t)grain[1] << 16 |
                            (uint32_t)grain[2] << 24;
    }
}

bool iw_crossings_start(iw_crossings *c, const iw_lattice_model *model, const iw_brick *brick,
                        unsigned seam_faces, const iw_signs *signs, const iw_texture *texture,
                        const iw_shape *shape, const int32_t traits[IW_TRAITS]) {
    const uint32_t count = shape->crossing_count;
    *c = (iw_crossings){.model = model, .edges = shape->edges, .count = count};
    memcpy(c->traits, traits, sizeof c->traits);
    if (!IW_NEW_ZERO(c->seams, count) || !IW_NEW_ZERO(c->order, (size_t)count + IW_LOOK_AHEAD) ||
        !IW_NEW(c->qps, count) || !IW_NEW(c->values, count) || !IW_NEW(c->reports, count) ||
        !IW_NEW(c->predictions, sort_by_stage(c)))
        return false;
    for (uint32_t v = 0; seam_faces && v < count; v++) {
        bool outermost = false;
        for (int axis = 0; axis < 3; axis++)
            outermost |= iw_edge_sample(c->edges[v], axis) - 1 >= (uint32_t)brick->cells[axis] - 1;
        if (!outermost) continue;
        c->seams[v] = iw_seam_kind(brick, seam_faces, c->edges[v]);
        c->any_shared |= c->seams[v] != 0;
    }
    describe_turns(c, texture);
    return iw_guesses_make(&c->guesses, model, signs, texture, shape, traits, true);
}

/* Its deviation from its guess and its state; then its place, and how far that was from the prediction. */
IW_INLINE uint32_t report_of(iw_guess guess, int32_t value, int32_t surprise, int32_t state) {
    const int32_t per_spread = IW_DEVIATION_ONE * iw_qp_quantum(384 - guess.spread) >> 4, half = 1 << 19;
    return pair_of(((value - guess.place) * per_spread + half) >> 20, state) |
           pair_of((value - IW_FIXED_ONE / 2) >> 9, (surprise * per_spread + half) >> 20) << 16;
}

void iw_crossings_begin(iw_crossings *c, iw_coder *coder, iw_cell_quantiser quantiser) {
    c->quantiser = iw_code_quantiser(coder, quantiser, c->any_shared);
    c->described_traits = pair_of(4 * c->traits[IW_TRAIT_COHERENCE], 4 * c->traits[IW_TRAIT_SCATTER]);
    c->quantiser.polish &= c->model->nets[IW_ROLE_POLISH].shape.inputs > 0;
    iw_batch_net_heads(&c->model->nets[IW_ROLE_PREDICT], c->heads);
    for (uint32_t v = 0; v < c->count; v++)
        c->reports[v] = pair_of(0, NOT_CODED) | pair_of((c->guesses.each[v].place - IW_FIXED_ONE / 2) >> 9, 0)
                                                    << 16;
}

/* An input has a quad of bytes for each slot, and what the guess made of the signs. */
IW_INLINE void describe(const iw_crossings *c, uint32_t v, uint32_t quads, uint32_t neighbours,
                        uint32_t *restrict input) {
    const uint32_t *list = c->guesses.neighbours + (size_t)v * neighbours, *reports = c->reports;
    memset(input, iw_feature(0), quads * sizeof *input);
    for (uint32_t k = 0; k < neighbours; k++) input[list[k] & (quads - 1)] = reports[list[k] >> IW_SLOT_BITS];
    const iw_guess guess = c->guesses.each[v];
    const int32_t qp = c->qps[v], spread = guess.spread;
    uint32_t *own = input + quads - OWN_QUADS;
    own[0] = reports[v];
    own[1] = pair_of(2 * (qp - spread - 12), qp < spread ? (qp - spread) / 2 : 0) |
             pair_of(qp - USUAL_QP, 2 * guess.coarseness) << 16;
    own[2] = pair_of(c->seams[v] ? 63 : 0, 2 * (spread - IW_USUAL_SPREAD)) | c->described_traits << 16;
    memcpy(own + 3, c->turns[guess.turn], sizeof c->turns[0]);
    memcpy(input + quads, &c->guesses.shapes[v], sizeof(iw_last_layer));
}

/* A stage's crossings lie far apart in memory. */
IW_INLINE void prefetch(const iw_crossings *c, uint32_t v, uint32_t neighbours) {
    const uint32_t *list = c->guesses.neighbours + (size_t)v * neighbours;
    __builtin_prefetch(list);
    __builtin_prefetch(list + neighbours - 1);
    __builtin_prefetch(c->guesses.shapes + v);
    __builtin_prefetch(c->guesses.each + v);
    __builtin_prefetch(c->values + v);
}

/* Runs a network for a batch of crossings, and gives its weighted sums of their neighbours' deviations.
 * IW_LOOK_AHEAD more crossings follow the batch. */
IW_INLINE void weigh(const iw_crossings *c, iw_role role, const uint32_t *crossings, uint32_t count,
                     iw_last_layer *last, int32_t *sums, uint32_t quads, uint32_t neighbours) {
    const iw_lattice_model *model = c->model;
    const size_t width = quads + sizeof(iw_last_layer) / 4;
    _Alignas(64) uint32_t inputs[IW_BATCH * IW_MOST_UNITS / 4];
    _Alignas(64) int32_t weights[IW_BATCH * MOST_QUADS];
    for (uint32_t i = 0; i < count; i++) {
        prefetch(c, crossings[i + IW_LOOK_AHEAD], neighbours);
        describe(c, crossings[i], quads, neighbours, inputs + i * width);
        if (model->observe)
            model->observe(model->observer, role, crossings[i], (uint8_t *)(inputs + i * width));
    }
    iw_batch_pad((uint8_t *)inputs, 4 * width, count);
    iw_batch_net_run(&model->nets[role], model->vectors, (uint8_t *)inputs, count, last, weights);
    for (size_t i = 0; i < count; i++) {
        int32_t sum = 0;
        for (size_t k = 0; k < quads; k++)
            sum += (weights[i * quads + k] >> 4) * ((int32_t)(inputs[i * width + k] & 255) - 64);
        sums[i] = sum;
    }
}

/* The same, with the loops' lengths known to the compiler. */
IW_INLINE void weigh_batch(const iw_crossings *c, iw_role role, const uint32_t *crossings, uint32_t count,
                           iw_last_layer *last, int32_t *sums) {
    if (c->model->nets[role].shape.outputs == MOST_QUADS)
        weigh(c, role, crossings, count, last, sums, MOST_QUADS, IW_MOST_NEIGHBOURS);
    else
        weigh(c, role, crossings, count, last, sums, MOST_QUADS / 2, IW_MOST_NEIGHBOURS / 2);
}

IW_INLINE int64_t move_of(int32_t sum, int32_t reach) {
    return (int64_t)sum * reach / (IW_KERNEL_ONE >> 4);
}

typedef struct {
    iw_crossings *crossings;
    const uint32_t *members;
    const int32_t *residuals; /* null when reading */
    iw_coder *coder;
} stage;

IW_INLINE void predict_range(const stage *s, uint32_t begin, uint32_t end) {
    iw_crossings *c = s->crossings;
    iw_last_layer last[IW_BATCH];
    int32_t sums[IW_BATCH];
    for (uint32_t i = begin; i < end; i++) {
        const uint32_t v = s->members[i];
        c->qps[v] = (uint8_t)(c->seams[v] ? iw_seam_qp(c->quantiser, c->seams[v])
                                          : iw_clamp32(c->qp + c->guesses.each[v].coarseness, 0,
                                                       c->quantiser.widest));
    }
    for (; begin < end; begin += IW_BATCH) {
        const uint32_t count = end - begin < IW_BATCH ? end - begin : IW_BATCH;
        weigh_batch(c, IW_ROLE_PREDICT, s->members + begin, count, last, sums);
        for (uint32_t i = 0; i < count; i++) {
            const uint32_t v = s->members[begin + i];
            const iw_guess guess = c->guesses.each[v];
            const int32_t quantum = iw_qp_quantum(c->qps[v]),
                          mean = iw_on_edge(guess.place + move_of(sums[i], iw_qp_quantum(guess.spread)));
            c->predictions[begin + i] =
                (iw_prediction){last[i], c->seams[v] ? mean + quantum / 2 - mean % quantum : mean, quantum};
        }
    }
}
IW_VECTOR_WORK(predictors, predict_range);

IW_INLINE bool decide(iw_net_head *head, const iw_prediction *p, iw_coder *coder, bool bit) {
    return iw_head_code(head, &p->last, iw_logit_probability(iw_head_value(head, &p->last)), coder, bit);
}

IW_INLINE void code_residuals(const stage *s, uint32_t begin, uint32_t end) {
    iw_crossings *c = s->crossings;
    for (uint32_t i = begin; i < end; i++) {
        const iw_prediction *p = &c->predictions[i];
        const uint32_t v = s->members[i];
        int32_t residual = s->residuals ? s->residuals[i] : 0;
        const int wanted = iw_size_class((uint32_t)abs(residual));
        int k = 0;
        while (k < IW_LAST_SIZE_CLASS && decide(&c->heads[iw_size_head(k)], p, s->coder, k < wanted)) k++;
        if (k > 0) {
            const int32_t size = (int32_t)iw_code_size_in_class(s->coder, k, (uint32_t)abs(residual));
            residual = decide(&c->heads[IW_PREDICT_NEGATIVE], p, s->coder, residual < 0) ? -size : size;
        }
        const int32_t value = c->values[v] = iw_prediction_value(p, residual);
        c->reports[v] = report_of(c->guesses.each[v], value, value - p->mean,
                                  residual || c->seams[v] ? CODED_WITH_RESIDUAL : CODED_AS_PREDICTED);
    }
}
IW_VECTOR_WORK(coders, code_residuals);

IW_INLINE void polish_range(const stage *s, uint32_t begin, uint32_t end) {
    iw_crossings *c = s->crossings;
    iw_last_layer last[IW_BATCH];
    int32_t sums[IW_BATCH];
    uint32_t in_turn[IW_BATCH + IW_LOOK_AHEAD];
    for (; begin < end; begin += IW_BATCH) {
        const uint32_t count = end - begin < IW_BATCH ? end - begin : IW_BATCH;
        const uint32_t *members = s->members ? s->members + begin : in_turn;
        for (uint32_t i = 0; i < IW_BATCH + IW_LOOK_AHEAD; i++)
            in_turn[i] = begin + i < end ? begin + i : begin;
        weigh_batch(c, IW_ROLE_POLISH, members, count, last, sums);
        for (uint32_t i = 0; i < count; i++) {
            const uint32_t v = members[i];
            if (!c->seams[v])
                c->values[v] = iw_on_edge(
                    c->values[v] + move_of(sums[i], iw_polish_reach(c->qps[v], c->guesses.each[v].spread)));
        }
    }
}
IW_VECTOR_WORK(polishers, polish_range);

void iw_crossings_code_part(iw_crossings *c, iw_coder *coder, uint32_t part, int32_t qp,
                            const iw_residual_source *source) {
    const iw_vectors vectors = c->model->vectors;
    c->qp = part ? iw_code_qp_change(coder, c->qp, qp) : iw_code_qp(coder, qp);
    for (uint32_t number = iw_crossings_part_stage(c, part); number < iw_crossings_part_stage(c, part + 1);
         number++) {
        const uint32_t count = c->stage_starts[number + 1] - c->stage_starts[number];
        stage s = {c, c->order + c->stage_starts[number], .coder = coder};
        iw_parallel_for(count, TASK_CROSSINGS, predictors[vectors], &s);
        if (source) s.residuals = source->choose(source->chooser, s.members, c->predictions, count);
        coders[vectors](&s, 0, count);
    }
}

void iw_crossings_polish(iw_crossings *c, const uint32_t *members, uint32_t count) {
    if (c->quantiser.polish)
        iw_parallel_for(count, 4 * TASK_CROSSINGS, polishers[c->model->vectors],
                        &(stage){c, members, .coder = NULL});
}

void iw_crossings_free(iw_crossings *c) {
    iw_guesses_free(&c->guesses);
    IW_FREE(c->seams, c->order, c->predictions, c->qps, c->values, c->reports);
    *c = (iw_crossings){0};
}
