#include "coding/lattice/refine.h"

#include "core/alloc.h"
#include "core/order.h"

#include <stdlib.h>

enum { TASK_SAMPLES = 4 * IW_BATCH, GRAIN_SPACING = 4 /* every so many gradients are summed */ };

/* What the parallel part of a stage leaves for the serial one. */
struct iw_sign_guess {
    iw_last_layer last;
    int8_t gradient[3];
    bool inverted : 1; /* most signs round it are outside, so the network saw each as the other */
    bool uniform : 1;  /* all are alike */
};

typedef struct {
    iw_refiner *refiner;
    iw_signs *signs;
    const iw_signs *wanted;
    iw_coder *coder;
    unsigned odd, colour;
    const iw_sample *samples;
} stage;

/* In a turn's directions a face's sample is even on the first, and an edge's odd. */
static bool may_be_known(int x, int y, int z, int role) {
    if (abs(x) > 3 || abs(y) > 3 || abs(z) > 3 || !(x | y | z)) return false;
    const int odd = (~x & 1) + (~y & 1) + (~z & 1), face_odd = (x & 1) + (~y & 1) + (~z & 1);
    return role == IW_ROLE_CENTRE ? odd == 0 || odd == 3 : role == IW_ROLE_EDGE || face_odd != 1;
}

iw_refiner *iw_refiner_create(const iw_lattice_model *model, const int32_t cells[3]) {
    iw_refiner *r = NULL;
    if (!IW_NEW_ZERO(r, 1)) return NULL;
    r->model = model;
    r->halvings = IW_LATTICES;
    memcpy(r->cells, cells, sizeof r->cells);
    for (int role = 0; role <= IW_ROLE_EDGE; role++) {
        iw_stencil stencil = {0};
        iw_stencil_nearest(&stencil, model->nets[role].shape.inputs, may_be_known, role);
        iw_picks_make(&r->picks[role], &stencil, false);
        iw_batch_net_heads(&model->nets[role], &r->heads[role]);
        r->any_exception[role] = (iw_bit_model){8192, 2};
    }
    for (int digit = 0; digit < IW_GAP_DIGITS; digit++) r->gap_digits[digit] = (iw_bit_model){32768, 2};
    return r;
}

void iw_refiner_free(iw_refiner *r) {
    if (!r) return;
    for (int halvings = 0; halvings < IW_LATTICES; halvings++) iw_signs_free(&r->lattices[halvings]);
    iw_front_lists_free(&r->front);
    IW_FREE(r->guesses, r);
}

IW_INLINE int wanted_sign(const stage *s, iw_sample sample) {
    return iw_signs_get(s->wanted, iw_sample_on(sample, 0), iw_sample_on(sample, 1), iw_sample_on(sample, 2));
}

IW_INLINE unsigned orient(const iw_window *window, unsigned odd, iw_sign_guess *guess) {
    const iw_core core = iw_window_core(window, 0, 0);
    const bool inverted = __builtin_popcountll(core.known[0]) > __builtin_popcountll(core.known[1]);
    int32_t gradient[3] = {0};
    iw_core_add_gradient(core, gradient);
    for (int axis = 0; axis < 3; axis++) {
        gradient[axis] = inverted ? -gradient[axis] : gradient[axis];
        guess->gradient[axis] = (int8_t)gradient[axis];
    }
    guess->inverted = inverted;
    guess->uniform = !core.known[0] || !core.known[1];
    if (odd != 7) return iw_turn_towards(gradient, __builtin_ctz(odd & (odd - 1) ? ~odd : odd));
    const int32_t x = abs(gradient[0]), y = abs(gradient[1]), z = abs(gradient[2]);
    return iw_turn_towards(gradient, z > x && z > y ? 2 : y > x);
}

IW_INLINE void guess_signs(const stage *s, uint32_t begin, uint32_t end) {
    const iw_refiner *r = s->refiner;
    const iw_lattice_model *model = r->model;
    const iw_role role = iw_class_role(s->odd);
    const uint32_t width = model->nets[role].shape.inputs;
    _Alignas(64) uint8_t inputs[IW_BATCH * 2 * IW_PICK_BLOCK];
    iw_window windows[IW_BATCH];
    iw_last_layer last[IW_BATCH];
    for (; begin < end; begin += IW_BATCH) {
        const uint32_t count = end - begin < IW_BATCH ? end - begin : IW_BATCH;
        const iw_sample *samples = s->samples + begin;
        iw_sign_guess *guesses = r->guesses + begin;
        unsigned turns[IW_BATCH];
        for (uint32_t i = 0; i < count; i++) iw_window_at(s->signs, samples[i], &windows[i]);
        for (uint32_t i = 0; i < count; i++) turns[i] = orient(&windows[i], s->odd, &guesses[i]);
        for (size_t i = 0; i < count; i++) {
            uint8_t *input = inputs + i * width, *features = input + width - IW_WINDOW_FEATURES;
            iw_window_pick(&windows[i], guesses[i].inverted, &r->picks[role], turns[i], 0, width,
                           model->vectors, input);
            iw_texture_describe(&r->texture, samples[i], turns[i], features);
            const uint8_t own[] = {iw_feature(guesses[i].inverted ? 32 : -32),
                                   iw_feature(r->halvings > 0 ? 32 : 0), iw_feature(r->halvings > 1 ? 32 : 0),
                                   iw_feature(16 * (int32_t)s->colour - 24)};
            memcpy(features + IW_FEATURE_OWN, own, sizeof own);
            if (model->observe)
                model->observe(model->observer, role,
                               wanted_sign(s, samples[i]) == (guesses[i].inverted ? 1 : -1), input);
        }
        iw_batch_pad(inputs, width, count);
        iw_batch_net_run(&model->nets[role], model->vectors, inputs, count, last, NULL);
        for (uint32_t i = 0; i < count; i++) guesses[i].last = last[i];
    }
}
IW_VECTOR_WORK(guessers, guess_signs);

/* The bit that is coded says that a sign is unlike most of those round it. */
IW_INLINE void code_signs(const stage *s, uint32_t begin, uint32_t end) {
    iw_refiner *r = s->refiner;
    iw_texture *texture = &r->texture;
    iw_net_head head = r->heads[iw_class_role(s->odd)];
    iw_coder *coder = s->coder;
    const iw_signs signs = *s->signs;
    for (uint32_t i = begin; i < end; i++) {
        const iw_sign_guess *guess = &r->guesses[i];
        const iw_sample sample = s->samples[i];
        const uint32_t one = iw_logit_probability(iw_head_value(&head, &guess->last));
        const int wanted = s->wanted ? wanted_sign(s, sample) : 0;
        const bool unlike =
            iw_head_code(&head, &guess->last, one, coder,
                         wanted ? (wanted > 0) == guess->inverted : one > 32768 && !guess->uniform);
        const int32_t x = iw_sample_on(sample, 0);
        signs.known[unlike == guess->inverted]
                   [iw_signs_byte(&signs, x, iw_sample_on(sample, 1), iw_sample_on(sample, 2))] |=
            (uint8_t)(1 << (x & 7));
        const uint32_t miss = (unlike ? 65536 - one : one) >> 8;
        iw_misses *local = &texture->blocks[iw_texture_block(sample)];
        *local = (iw_misses){local->misses + miss, local->count + 1};
        texture->all.misses += miss;
    }
    texture->all.count += end - begin;
    for (uint32_t i = begin; i < end; i += GRAIN_SPACING)
        for (int axis = 0; axis < 3; axis++) {
            const int8_t *gradient = r->guesses[i].gradient;
            texture->grain[axis][0] += (int64_t)gradient[axis] * gradient[axis];
            texture->grain[axis][1] += (int64_t)gradient[axis] * gradient[(axis + 1) % 3];
        }
    r->heads[iw_class_role(s->odd)] = head;
}
IW_VECTOR_WORK(coders, code_signs);

static int by_sample(const void *a, const void *b) {
    return IW_COMPARE(*(const iw_sample *)a, *(const iw_sample *)b);
}

/* In an Exp-Golomb code whose length adapts. */
static uint32_t code_gap(iw_refiner *r, iw_coder *coder, uint32_t gap, uint32_t most) {
    uint32_t digits = 31 - (uint32_t)__builtin_clz(most + 1);
    for (int k = 0; digits > 0 && iw_code_adaptive(coder, &r->gap_digits[k], (gap + 1) >> digits == 0); k++)
        digits--;
    const uint32_t first = (1u << digits) - 1, count = most - first < first ? most - first + 1 : first + 1;
    return first + iw_code_uniform(coder, count, gap - first);
}

/* Samples far from the known surface that have the other sign: where a speck or a thin sheet first shows. */
static iw_status code_exceptions(const stage *s, iw_error *err) {
    iw_refiner *r = s->refiner;
    const iw_sample_list *list = &r->front.exceptions;
    uint32_t sides[3], next = 0, total = 1;
    for (int axis = 0; axis < 3; axis++) {
        sides[axis] = ((uint32_t)s->signs->cells[axis] - (s->odd >> axis & 1)) / 2 + 1;
        total *= sides[axis];
    }
    if (list->count) qsort(list->samples, list->count, sizeof *list->samples, by_sample);
    iw_bit_model *more = &r->any_exception[iw_class_role(s->odd)];
    for (size_t k = 0; next < total; k++) {
        const iw_sample sample = k < list->count ? list->samples[k] : 0;
        if (!iw_code_adaptive(s->coder, more, k < list->count)) break;
        uint32_t number = 0;
        for (int axis = 2; axis >= 0; axis--)
            number = number * sides[axis] + (uint32_t)iw_sample_on(sample, axis) / 2;
        number = next + code_gap(r, s->coder, number - next, total - 1 - next);
        next = number + 1;
        int32_t at[3];
        for (int axis = 0; axis < 3; number /= sides[axis++])
            at[axis] = (int32_t)(number % sides[axis] * 2 + (s->odd >> axis & 1));
        const int sign = iw_signs_get(s->signs, at[0], at[1], at[2]);
        if (!sign || iw_coder_overran(s->coder))
            return iw_fail(err, IW_ERR_CORRUPT, "damaged: the signs of a cell-coded brick are malformed");
        iw_signs_set(s->signs, at[0], at[1], at[2], -sign);
    }
    return IW_OK;
}

static iw_status code_class(stage *s, int place, iw_error *err) {
    iw_refiner *r = s->refiner;
    s->odd = iw_class_order(place);
    for (int axis = 0; axis < 3; axis++)
        if (s->odd == 1u << axis && s->signs->cells[axis] == 1) return IW_OK;
    if (!iw_front_find(s->signs, s->wanted, place, r->model->vectors, &r->front)) return iw_fail_memory(err);
    const iw_status status = code_exceptions(s, err);
    if (status != IW_OK) return status;
    iw_texture_sum_up(&r->texture);
    for (s->colour = 0; s->colour < IW_COLOURS; s->colour++) {
        const iw_sample_list *near = &r->front.near[s->colour];
        if (!IW_RESERVE(r->guesses, r->guess_capacity, near->count)) return iw_fail_memory(err);
        s->samples = near->samples;
        iw_parallel_for((uint32_t)near->count, TASK_SAMPLES, guessers[r->model->vectors], s);
        coders[r->model->vectors](s, 0, (uint32_t)near->count);
    }
    return IW_OK;
}

static void code_corners(const stage *s) {
    iw_bit_model changes = {16384, 2};
    bool inside = false;
    for (int32_t corner = 0; corner < 8; corner++) {
        const int32_t x = corner & 1, y = corner >> 1 & 1, z = corner >> 2;
        const int wanted = s->wanted ? iw_signs_get(s->wanted, x, y, z) : 0;
        inside ^= iw_code_adaptive(s->coder, &changes, wanted && (wanted > 0) != inside);
        iw_signs_set(s->signs, x, y, z, inside ? 1 : -1);
    }
}

iw_status iw_refine(iw_refiner *r, const iw_signs *wanted, int halvings, iw_coder *coder, iw_error *err) {
    iw_status status = IW_OK;
    while (r->halvings > halvings && status == IW_OK) {
        const int now = --r->halvings;
        stage s = {r, &r->lattices[now], wanted ? &wanted[now] : NULL, .coder = coder};
        if (!iw_signs_create(s.signs, r->cells, now)) return iw_fail_memory(err);
        if (now == IW_LATTICES - 1) {
            code_corners(&s);
            continue;
        }
        iw_signs_inherit(s.signs, s.signs + 1);
        if (memcmp(s.signs->cells, s.signs[1].cells, sizeof r->cells) == 0) continue;
        iw_texture_refine(&r->texture, s.signs->cells);
        for (int place = 0; place < IW_CLASSES && status == IW_OK; place++)
            status = code_class(&s, place, err);
    }
    iw_texture_sum_up(&r->texture);
    if (status == IW_OK && iw_coder_overran(coder))
        return iw_fail(err, IW_ERR_CORRUPT, "damaged: the signs of a cell-coded brick are cut short");
    return status;
}
