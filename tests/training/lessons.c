#include "tests/training/lessons.h"

#include "coding/lattice/encoder/steering.h"
#include "core/random.h"

#include <stdlib.h>

enum {
    KEPT = 3 << 19,        /* examples of each kind */
    FROM_A_CONTOUR = 5000, /* crossings, about; so that smooth fields count as much as rough ones */
    WINDOW_BYTES = 192,
    QUAD_BYTES = IW_MOST_UNITS - IW_LAST_UNITS
};

/* What an error of one quantum is worth in nats, by the encoder's Lagrange multiplier. */
static const float nats_per_quantum2 = 3.85f;
/* The shares of the loss that do not show in the bytes directly. Found by trial. */
static const float guess_share = 0.3f, spread_share = 0.1f, coarseness_share = 0.1f, prediction_share = 0.6f;

typedef struct {
    uint8_t window[WINDOW_BYTES];
    bool unlike;
} sign_example;

typedef struct {
    uint8_t window[WINDOW_BYTES], quads[2][QUAD_BYTES];
    float exact, guess, coded, spread, quantum, reach; /* in cells; `reach` is 0 if it was not polished */
    float target, best; /* the encoder's target, and where polishing should have put it */
    float weight;
    int32_t residual;
} crossing_example;

struct lessons {
    sign_example *signs[IW_ROLE_EDGE + 1];
    crossing_example *crossings;
    size_t counts[IW_ROLE_GUESS + 1];
    uint64_t seed;

    /* Of the contour at hand. */
    const iw_lattice_design *design;
    double share;
    crossing_example **chosen; /* by crossing, or null */
};

lessons *lessons_create(uint64_t seed) {
    lessons *all = allocate(1, sizeof *all);
    for (int role = 0; role <= IW_ROLE_EDGE; role++) all->signs[role] = allocate(KEPT, sizeof(sign_example));
    all->crossings = allocate(KEPT, sizeof(crossing_example));
    all->seed = seed;
    return all;
}

static void observe(void *observer, iw_role role, uint32_t item, const uint8_t *input) {
    lessons *all = observer;
    const size_t width = all->design->shapes[role].inputs;
    if (role > IW_ROLE_GUESS) {
        if (all->chosen[item])
            memcpy(all->chosen[item]->quads[role - IW_ROLE_PREDICT], input, width - IW_LAST_UNITS);
        return;
    }
    if (iw_random_unit(&all->seed) >= all->share * (role == IW_ROLE_GUESS ? 1 : 1.5)) return;
    const size_t place = all->counts[role]++ % KEPT;
    if (role == IW_ROLE_GUESS)
        all->chosen[item] = &all->crossings[place];
    else
        all->signs[role][place].unlike = item;
    memcpy(role == IW_ROLE_GUESS ? all->crossings[place].window : all->signs[role][place].window, input,
           width);
}

static float in_cells(int32_t length) {
    return (float)length / IW_FIXED_ONE;
}

static void note_outcomes(const lessons *all, const iw_rounding *r) {
    const iw_crossings *c = &r->crossings;
    for (uint32_t v = 0; v < c->count; v++) {
        crossing_example *e = all->chosen[v];
        const iw_guess guess = c->guesses.each[v];
        if (!e) continue;
        e->exact = in_cells(r->exact[v]);
        e->guess = in_cells(guess.place);
        e->coded = in_cells(r->choices[v].value);
        e->spread = in_cells(iw_qp_quantum(guess.spread));
        e->quantum = in_cells(iw_qp_quantum(c->qps[v]));
        e->reach =
            c->quantiser.polish && !c->seams[v] ? in_cells(iw_polish_reach(c->qps[v], guess.spread)) : 0;
        e->target = in_cells(r->choices[v].target);
        /* Neighbours all move at once, so going the whole way would overshoot. */
        e->best = (e->exact + iw_metric_best_slide(&r->metric, v) + in_cells(c->values[v])) / 2;
        e->weight = r->metric.weights[v] / IW_USUAL_WEIGHT;
        e->residual = r->choices[v].residual;
    }
}

iw_status lessons_gather(lessons *all, iw_lattice_model model, const iw_contour *contour, const iw_goal *goal,
                         iw_error *err) {
    const uint32_t count = contour->mesh.vertex_count;
    iw_bytes bytes = {0};
    iw_coder coder = iw_coder_writer(&bytes);
    iw_written_signs signs;
    iw_rounding rounding = {0};
    iw_steering steering;
    model.observe = observe;
    model.observer = all;
    all->design = model.design;
    all->share = (double)FROM_A_CONTOUR / count;
    all->chosen = allocate(count, sizeof(void *));
    iw_status status = iw_write_signs(&signs, &model, contour,
                                      (iw_coder *const[]){&coder, &coder, &coder, &coder}, NULL, err);
    if (status == IW_OK &&
        !(iw_rounding_prepare(&rounding, contour, goal) && iw_rounding_start(&rounding, &signs, &coder)))
        status = iw_fail_memory(err);
    if (status == IW_OK) {
        rounding.choices = allocate(count, sizeof *rounding.choices);
        iw_steering_start(&steering, &rounding);
        iw_steering_begin(&steering, &rounding, &coder, IW_TOP_QP);
        iw_steering_run(&steering, &rounding, &coder, goal->rms * goal->rms * rounding.metric.area,
                        steering.parts);
        note_outcomes(all, &rounding);
    }
    free(rounding.choices);
    free(all->chosen);
    iw_rounding_free(&rounding);
    iw_written_signs_free(&signs);
    iw_bytes_free(&bytes);
    return status;
}

/* Fills `drawn` with examples of that size, and asks for them ahead of their use. */
static void draw(lessons *all, iw_role role, const void *examples, size_t size, const void **drawn) {
    const size_t count = all->counts[role] < KEPT ? all->counts[role] : KEPT;
    for (size_t i = 0; i < MINIBATCH; i++) {
        drawn[i] = (const uint8_t *)examples + iw_random(&all->seed) % count * size;
        for (size_t line = 0; line < size; line += 64)
            __builtin_prefetch((const uint8_t *)drawn[i] + line, 0, 2);
    }
}

/* Returns the bits. */
static float teach_bit(dense *heads, size_t example, int head, bool bit) {
    const size_t at = example * HEAD_COLUMNS + (size_t)head;
    const float one = 1 / (1 + expf(-heads->out[at]));
    heads->slope[at] += one - (float)bit;
    return -log2f((bit ? one : 1 - one) + 1e-6f);
}

void lessons_teach_signs(lessons *all, perceptron nets[IW_ROLES], iw_role role, float rate,
                         double losses[IW_ROLES]) {
    perceptron *net = &nets[role];
    const void *drawn[MINIBATCH];
    draw(all, role, all->signs[role], sizeof(sign_example), drawn);
    for (size_t i = 0; i < MINIBATCH; i++) perceptron_load(net, i, ((const sign_example *)drawn[i])->window);
    perceptron_forward(net);
    for (size_t i = 0; i < MINIBATCH; i++)
        losses[role] += teach_bit(&net->heads, i, 0, ((const sign_example *)drawn[i])->unlike) / MINIBATCH;
    perceptron_learn(net, rate);
}

/* Returns the example's weight over the one that its coarseness expects. */
static float teach_guess(dense *heads, size_t example, const crossing_example *e, double *loss) {
    const float *out = heads->out + example * HEAD_COLUMNS;
    float *slope = heads->slope + example * HEAD_COLUMNS;
    const float usual = in_cells(iw_qp_quantum(IW_USUAL_SPREAD)),
                octaves = fmaxf(fminf(out[IW_GUESS_SPREAD], 2), -3.5f);
    const float spread = usual * exp2f(octaves), miss = (0.5f + out[IW_GUESS_PLACE] / 4 - e->exact) / spread;
    const float weight = fminf(e->weight * exp2f(2 * out[IW_GUESS_COARSENESS]), 8);
    slope[IW_GUESS_PLACE] = guess_share * weight * miss / (4 * fmaxf(spread, usual / 2));
    slope[IW_GUESS_SPREAD] =
        spread_share * weight * (1 - fminf(miss * miss, 12) + out[IW_GUESS_SPREAD] - octaves);
    slope[IW_GUESS_COARSENESS] = coarseness_share * (weight - 1);
    *loss += weight * (miss * miss * 0.72f + octaves) / MINIBATCH;
    return weight;
}

/* The weighted sum of the deviations should be `wanted`, by Huber's loss of that `width`. Returns the loss in
 * bits. */
static float teach_kernel(perceptron *net, size_t example, float wanted, float nats, float width) {
    const size_t quads = net->outputs.units;
    const float *restrict in = net->in + example * net->shape.inputs, *restrict weights =
                                                                          net->outputs.out + example * quads;
    float *restrict slope = net->outputs.slope + example * quads;
    const float scale = 32.0f * IW_LOGIT_ONE / IW_KERNEL_ONE;
    float sum = 0;
    for (size_t k = 0; k < quads; k++) sum += weights[k] * in[4 * k];
    const float miss = sum * scale - wanted;
    for (size_t k = 0; k < quads; k++)
        slope[k] = 2 * nats * fmaxf(fminf(miss, width), -width) * scale * in[4 * k];
    return nats * miss * miss * 1.44f;
}

static float teach_residual(dense *heads, size_t example, int32_t residual) {
    const int size_class = iw_size_class((uint32_t)abs(residual));
    float bits = residual ? teach_bit(heads, example, IW_PREDICT_NEGATIVE, residual < 0) : 0;
    for (int k = 0; k <= size_class; k++) bits += teach_bit(heads, example, iw_size_head(k), k < size_class);
    return bits;
}

static float squared(float x) {
    return x * x;
}

void lessons_teach_crossings(lessons *all, perceptron nets[IW_ROLES], float rate, double losses[IW_ROLES]) {
    perceptron *guesser = &nets[IW_ROLE_GUESS];
    dense *shapes = perceptron_last(guesser);
    const void *drawn[MINIBATCH];
    float weights[MINIBATCH];
    draw(all, IW_ROLE_GUESS, all->crossings, sizeof(crossing_example), drawn);
    for (size_t i = 0; i < MINIBATCH; i++)
        perceptron_load(guesser, i, ((const crossing_example *)drawn[i])->window);
    perceptron_forward(guesser);
    for (size_t i = 0; i < MINIBATCH; i++)
        weights[i] = teach_guess(&guesser->heads, i, drawn[i], &losses[IW_ROLE_GUESS]);
    for (int role = IW_ROLE_PREDICT; role < IW_ROLES && nets[role].shape.inputs; role++) {
        perceptron *net = &nets[role];
        for (size_t i = 0; i < MINIBATCH; i++) {
            perceptron_load(net, i, ((const crossing_example *)drawn[i])->quads[role - IW_ROLE_PREDICT]);
            memcpy(net->in + i * net->shape.inputs + net->centred, shapes->out + i * IW_LAST_UNITS,
                   sizeof(float[IW_LAST_UNITS]));
        }
        perceptron_forward(net);
        for (size_t i = 0; i < MINIBATCH; i++) {
            const crossing_example *e = drawn[i];
            const float nats = nats_per_quantum2 * weights[i];
            if (role == IW_ROLE_PREDICT)
                losses[role] += (teach_kernel(net, i, (e->target - e->guess) / e->spread,
                                              prediction_share * nats *
                                                  squared(e->spread / fmaxf(e->quantum, 1.5f * e->spread)),
                                              0.7f * fmaxf(e->quantum / e->spread, 1)) +
                                 teach_residual(&net->heads, i, e->residual)) /
                                MINIBATCH;
            else if (e->reach > 0)
                losses[role] += teach_kernel(net, i, (e->best - e->coded) / e->reach,
                                             2 * nats * squared(e->reach / e->quantum), 4) /
                                MINIBATCH;
        }
        perceptron_learn(net, rate);
        for (size_t i = 0; i < MINIBATCH; i++)
            for (size_t u = 0; u < IW_LAST_UNITS; u++)
                shapes->slope[i * IW_LAST_UNITS + u] +=
                    net->in_slope[i * net->shape.inputs + net->centred + u];
    }
    perceptron_learn(guesser, rate);
}
