/* Trains the cell coder's networks: train_cells OUT.bin [ROUNDS [CONTOURS]]
 *
 * Each round codes some contours with the weights as they stand, keeps what each network saw, and learns from
 * that in random order. So the networks learn from each other's real errors, and from the encoder's real
 * choices. Everything is seeded, and each network learns on one thread. */
#include "coding/cells/encoder/rounding.h"
#include "core/alloc.h"
#include "core/random.h"
#include "tests/training/corpus.h"
#include "tests/training/learner.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DEFAULT_ROUNDS = 150, DEFAULT_CONTOURS = 5000, CONTOURS_A_ROUND = 60, BATCH = 512 };

typedef struct {
    size_t first; /* of its rows and quads */
    uint32_t count, item;
    float target, weight,
        width;   /* the move that was wanted, how much that matters, and where the loss turns linear */
    float other; /* the guesser's weight in the metric, or the predictor's residual */
} example;

typedef struct {
    learner *net;
    example *examples;
    uint16_t *rows;
    uint32_t *quads;
    size_t count, labelled, used, capacities[3];
    double loss;
} course;

typedef struct {
    course courses[IW_NET_COUNT];
    uint8_t *weights;
    uint64_t seed;
} school;

static void need(bool condition, const char *what) {
    if (condition) return;
    (void)fprintf(stderr, "train_cells: %s\n", what);
    exit(1);
}

static void observe(void *observer, iw_net_role role, const iw_net_input *input, uint32_t item) {
    course *c = &((school *)observer)->courses[role];
    need(IW_RESERVE(c->examples, c->capacities[0], c->count + 1) &&
             IW_RESERVE(c->rows, c->capacities[1], c->used + input->count) &&
             IW_RESERVE(c->quads, c->capacities[2], c->used + input->count),
         "out of memory");
    c->examples[c->count++] = (example){.first = c->used, .count = input->count, .item = item};
    memcpy(c->rows + c->used, input->rows, input->count * sizeof *c->rows);
    memcpy(c->quads + c->used, input->quads, input->count * sizeof *c->quads);
    c->used += input->count;
}

static void label(example *e, iw_net_role role, const iw_rounding *r) {
    const uint32_t v = e->item;
    const iw_residual_choice choice = r->choices[v];
    const float weight = r->metric.weights[v] / IW_USUAL_WEIGHT,
                quantum = (float)choice.quantum / IW_MOVE_PER_ONE;
    if (role == IW_NET_GUESS) {
        e->target = (float)(r->exact[v] - IW_FIXED_ONE / 2) / IW_MOVE_PER_ONE;
        e->weight = 2 * weight;
        e->width = 0.4f;
        e->other = weight;
    } else if (role == IW_NET_PREDICT) {
        e->target = (float)(r->exact[v] - r->crossings.guesses[v]) / IW_MOVE_PER_ONE;
        e->width = quantum * 0.7f;
        e->weight = 6 / (quantum * sqrtf(quantum * iw_maxf(quantum, 0.5f)));
        e->other = (float)choice.residual;
    } else {
        const float best =
            iw_metric_best_slide(&r->metric, v) * IW_FIXED_ONE + (float)(r->exact[v] - choice.value);
        const float unit = (float)(choice.quantum < IW_FIXED_ONE / 4 ? choice.quantum : IW_FIXED_ONE / 4) / 4;
        const int32_t qp = r->crossings.qps[v] - r->crossings.coarseness[v];
        const float usual = (float)iw_qp_quantum(qp < 224 ? qp : 224) / 4;
        /* Neighbours all move at once, so going the whole way would overshoot. */
        e->target = (best + (float)(r->crossings.values[v] - choice.value)) / 2 / unit;
        e->weight = weight * (unit / usual) * (unit / usual);
        e->width = 4;
    }
}

/* Mostly the QPs that an RMS of 0.03 to 0.15 cells needs. */
static int32_t draw_qp(uint64_t *seed) {
    const bool rare = iw_random(seed) % 8 == 0;
    return rare ? 150 + (int32_t)(iw_random(seed) % 106) : 214 + (int32_t)(iw_random(seed) % 36);
}

static void gather(school *s, const iw_contour *contour) {
    const iw_cell_model model = {.weights = s->weights, .observe = observe, .observer = s};
    iw_bytes bytes = {0};
    iw_coder coder = iw_coder_writer(&bytes);
    iw_rounding rounding;
    const int32_t qp = draw_qp(&s->seed);
    need(iw_rounding_start(&rounding, &model, contour, qp < 236 ? IW_FIXED_ONE / 2 : IW_FIXED_ONE, 0, &coder,
                           NULL) == IW_OK &&
             IW_NEW(rounding.choices, contour->mesh.vertex_count),
         "out of memory");
    const int32_t seam_qp = qp - 8 - (int32_t)(iw_random(&s->seed) % 16);
    iw_rounding_begin(&rounding, &coder,
                      (iw_cell_quantiser){.widest = IW_TOP_QP, .seam_qp = seam_qp, .polish = true});
    for (uint32_t part = 0; part < iw_crossings_parts(&rounding.crossings); part++)
        iw_rounding_part(&rounding, &coder, part, fmin(qp - 3 + 6 * iw_random_unit(&s->seed), IW_TOP_QP));
    for (iw_net_role role = IW_NET_GUESS; role < IW_NET_COUNT; role++)
        for (course *c = &s->courses[role]; c->labelled < c->count; c->labelled++)
            label(&c->examples[c->labelled], role, &rounding);
    iw_free(rounding.choices);
    iw_rounding_free(&rounding);
    iw_bytes_free(&bytes);
}

static float logistic(float logit) {
    return (float)iw_net_probability((int32_t)(iw_clampf(logit, -16, 16) * IW_NET_ONE)) / 65536;
}

/* Sets the slope of the loss at each head, and returns a squared miss to show progress by. */
static float judge(iw_net_role role, const example *e, const float *heads, float *slopes) {
    if (role == IW_NET_SIGN) {
        slopes[IW_HEAD_UNLIKE] = logistic(heads[IW_HEAD_UNLIKE]) - (float)e->item;
        return slopes[IW_HEAD_UNLIKE] * slopes[IW_HEAD_UNLIKE];
    }
    const float miss = heads[IW_HEAD_MOVE] - e->target;
    slopes[IW_HEAD_MOVE] = e->weight * iw_clampf(miss, -e->width, e->width);
    if (role == IW_NET_GUESS) {
        /* The quantum grows by 2^coarseness, and should leave the weight times its square at 1 on average. */
        const float growth =
            (float)iw_qp_quantum(192 +
                                 (int32_t)(iw_clampf(heads[IW_HEAD_COARSENESS], -3, 3) * IW_QP_PER_OCTAVE)) /
            4096;
        slopes[IW_HEAD_COARSENESS] = 0.15f * iw_minf(e->other * growth * growth - 1, 4);
    } else if (role == IW_NET_PREDICT) {
        const int size_class = iw_size_class((uint32_t)fabsf(e->other));
        for (int k = 0; k <= size_class; k++) {
            const int head = IW_HEAD_SIZE + k < IW_NET_HEADS ? IW_HEAD_SIZE + k : IW_NET_HEADS - 1;
            slopes[head] += logistic(heads[head]) - (float)(k < size_class);
        }
        if (size_class) slopes[IW_HEAD_NEGATIVE] = logistic(heads[IW_HEAD_NEGATIVE]) - (float)(e->other < 0);
    }
    return slopes[IW_HEAD_MOVE] * miss;
}

static void study(course *c, iw_net_role role, float rate, uint64_t seed) {
    for (size_t i = c->count; i > 1; i--) {
        const size_t j = iw_random(&seed) % i;
        const example swapped = c->examples[j];
        c->examples[j] = c->examples[i - 1];
        c->examples[i - 1] = swapped;
    }
    c->loss = 0;
    for (size_t i = 0; i < c->count; i++) {
        const example *e = &c->examples[i];
        const size_t next = i + 2 < c->count ? e[2].first : 0;
        for (size_t k = 0; k < 48 && next + k < c->used; k += 16) {
            __builtin_prefetch(c->rows + next + k);
            __builtin_prefetch(c->quads + next + k);
        }
        float heads[IW_NET_HEADS], slopes[IW_NET_HEADS] = {0};
        learner_forward(c->net, e->count, c->rows + e->first, c->quads + e->first, heads);
        c->loss += judge(role, e, heads, slopes) / (double)c->count;
        learner_backward(c->net, slopes);
        if (i % BATCH == BATCH - 1) learner_update(c->net, rate);
    }
    c->count = c->labelled = c->used = 0;
}

static void run_round(school *s, const iw_contour *corpus, size_t contours, float rate) {
    for (int k = 0; k < CONTOURS_A_ROUND; k++) gather(s, &corpus[iw_random(&s->seed) % contours]);
#pragma omp parallel for schedule(dynamic)
    for (int role = 0; role < IW_NET_COUNT; role++) {
        study(&s->courses[role], (iw_net_role)role, rate, s->seed + (uint64_t)role);
        learner_export(s->courses[role].net, s->weights + iw_net_offset((iw_net_role)role));
    }
}

int main(int argc, char **argv) {
    const long rounds = argc > 2 ? strtol(argv[2], NULL, 10) : DEFAULT_ROUNDS;
    const long contours = argc > 3 ? strtol(argv[3], NULL, 10) : DEFAULT_CONTOURS;
    need(argc >= 2 && argc <= 4 && rounds > 0 && contours > 0,
         "usage: train_cells OUT.bin [ROUNDS [CONTOURS]]");
    school s = {.seed = 1};
    iw_contour *corpus = NULL;
    need(IW_NEW(s.weights, IW_CELL_WEIGHT_BYTES) && IW_NEW(corpus, (size_t)contours), "out of memory");
#pragma omp parallel for schedule(dynamic)
    for (long k = 0; k < contours; k++)
        need(corpus_contour((uint64_t)k, &corpus[k], NULL) == IW_OK, "out of memory");
    for (iw_net_role role = 0; role < IW_NET_COUNT; role++) {
        need((s.courses[role].net = learner_create(role, role + 1)) != NULL, "out of memory");
        learner_export(s.courses[role].net, s.weights + iw_net_offset(role));
    }
    for (long round = 0; round < rounds; round++) {
        run_round(&s, corpus, (size_t)contours, 0.0015f * (float)(rounds - round) / (float)rounds);
        if (round % 10 == 9)
            (void)fprintf(stderr, "round %ld of %ld: losses %.4f %.4f %.4f %.4f\n", round + 1, rounds,
                          s.courses[0].loss, s.courses[1].loss, s.courses[2].loss, s.courses[3].loss);
    }
    FILE *file = fopen(argv[1], "wb");
    need(file && fwrite(s.weights, IW_CELL_WEIGHT_BYTES, 1, file) == 1 && fclose(file) == 0,
         "cannot write the weights");
    for (long k = 0; k < contours; k++) iw_contour_free(&corpus[k]);
    for (int role = 0; role < IW_NET_COUNT; role++) {
        learner_free(s.courses[role].net);
        iw_free(s.courses[role].examples);
        iw_free(s.courses[role].rows);
        iw_free(s.courses[role].quads);
    }
    iw_free(corpus);
    iw_free(s.weights);
    return 0;
}
