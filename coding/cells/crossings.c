#include "coding/cells/crossings.h"

#include "core/alloc.h"

#include <string.h>

enum {
    HALF = IW_FIXED_ONE / 2,
    END_MARGIN = 4, /* as the contour keeps */
    SIZE_HEADS = IW_NET_HEADS - IW_HEAD_SIZE,
    LAST_CLASS = 17,     /* its sizes span a whole edge at the finest quantum */
    POLISH_BLOCK = 1024, /* vertices for one task */
    USUAL_QP = 228,      /* the networks see a QP as its difference from this one */
    LEAST_COARSENESS = -2 * IW_QP_PER_OCTAVE,
    MOST_COARSENESS = 3 * IW_QP_PER_OCTAVE,
    FIRST_ACTIVITY = 65536 / 4, /* a running mean of the residuals' sizes, which forgets over 2^7 of them */
    ACTIVITY_SHIFT = 7
};

/* A vertex's state, as its neighbours see it. The weights were trained on these numbers. */
enum { NOT_CODED = -40, CODED_AS_PREDICTED = 20, CODED_WITH_RESIDUAL = 63 };

static int32_t clamped(int32_t x, int32_t low, int32_t high) {
    return x < low ? low : x > high ? high : x;
}

static int32_t on_edge(int64_t value) {
    return value < END_MARGIN                  ? END_MARGIN
           : value > IW_FIXED_ONE - END_MARGIN ? IW_FIXED_ONE - END_MARGIN
                                               : (int32_t)value;
}

int32_t iw_qp_quantum(int32_t qp) {
    static const int32_t fractions[IW_QP_PER_OCTAVE] = {32768, 34219, 35734, 37316, 38968, 40693,
                                                        42495, 44376, 46341, 48393, 50535, 52773,
                                                        55109, 57549, 60097, 62757};
    return (int32_t)((int64_t)fractions[qp % IW_QP_PER_OCTAVE] << qp / IW_QP_PER_OCTAVE >> 15);
}

int32_t iw_qp_within(double cells) {
    int32_t qp = IW_TOP_QP;
    while (qp > 0 && iw_qp_quantum(qp) > cells * IW_FIXED_ONE) qp--;
    return qp;
}

unsigned iw_code_seam_faces(iw_coder *coder, const iw_brick *brick, unsigned periodic) {
    unsigned faces = iw_brick_seam_faces(brick);
    periodic = iw_code_bit(coder, 4096, periodic != 0) ? iw_code_uniform(coder, 8, periodic) : 0;
    for (unsigned axis = 0; axis < 3; axis++) faces |= (periodic >> axis & 1) * (3u << 2 * axis);
    return faces;
}

/* Near a brick's edges a triangle may have no vertex but shared ones, so there the lattice is twice as fine.
 * Every brick that holds the vertex comes to the same answer. */
static uint8_t seam_kind(const iw_brick *brick, unsigned seam_faces, iw_edge edge) {
    int near = 0;
    for (int axis = 0; axis < 3; axis++) {
        const int32_t sample = (int32_t)iw_edge_sample(edge, axis);
        near += sample <= 1 || sample >= brick->cells[axis] - 1;
        near += brick->grid.samples[axis] == 2 || brick->grid.brick_cells <= 2;
    }
    if (near == 0 || !(iw_edge_faces(brick, edge) & seam_faces)) return 0;
    return near > 1 ? 2 : 1;
}

/* What a vertex tells its neighbours: where it is, how far that was from the prediction, and how it got
 * there. */
static uint32_t vertex_quad(int32_t value, int32_t surprise, int32_t state) {
    return iw_net_quad((value - HALF) >> 9, (surprise + 256) >> 9, state);
}

static void run(const iw_crossings *c, iw_net_role role, iw_net *net, iw_net_input *input, uint32_t v) {
    iw_net_input_add(input, IW_ROW_GRAIN, c->grain[c->frames[v]][0]);
    iw_net_input_add(input, IW_ROW_GRAIN + 1, c->grain[c->frames[v]][1]);
    net->run(net, input);
    if (c->model->observe) c->model->observe(c->model->observer, role, input, v);
}

static int32_t move(const iw_net *net) {
    return iw_net_head(net, IW_HEAD_MOVE) * (IW_MOVE_PER_ONE / IW_NET_ONE);
}

typedef struct {
    iw_crossings *crossings;
    const iw_brick *brick;
    unsigned seam_faces;
    const iw_walk *walk;
} framing;

static void frame_block(void *context, uint32_t begin, uint32_t end) {
    const framing *self = context;
    iw_crossings *c = self->crossings;
    for (uint32_t v = begin; v < end; v++) {
        c->frames[v] = iw_walk_frame(self->walk, c->edges[v]);
        c->seams[v] = seam_kind(self->brick, self->seam_faces, c->edges[v]);
        c->quads[v] = iw_net_quad(0, 0, 0);
    }
}

static void guess_block(void *context, uint32_t begin, uint32_t end) {
    iw_crossings *c = context;
    const uint32_t block = begin / IW_NEARBY_BLOCK;
    iw_net net;
    iw_net_input input;
    iw_nearby_list(c->nearby, block);
    if (!c->nearby->lists[block]) return;
    iw_cell_model_start(c->model, IW_NET_GUESS, &net);
    for (uint32_t v = begin; v < end; v++) {
        iw_nearby_gather(c->nearby, v, c->quads, &input);
        iw_net_input_add(&input, IW_ROW_SELF, iw_net_quad(c->roughness, 0, 0));
        run(c, IW_NET_GUESS, &net, &input, v);
        c->guesses[v] = on_edge(HALF + move(&net));
        const int32_t offset =
            (iw_net_head(&net, IW_HEAD_COARSENESS) * IW_QP_PER_OCTAVE + IW_NET_ONE / 2) >> 12;
        c->coarseness[v] = (int8_t)clamped(offset, LEAST_COARSENESS, MOST_COARSENESS);
    }
}

bool iw_crossings_start(iw_crossings *c, const iw_cell_model *model, const iw_brick *brick,
                        unsigned seam_faces, const iw_walk *walk, uint32_t count, const iw_edge *edges) {
    *c = (iw_crossings){.model = model, .edges = edges, .count = count, .roughness = walk->roughness};
    if (!IW_NEW(c->frames, count) || !IW_NEW(c->seams, count) || !IW_NEW(c->coarseness, count) ||
        !IW_NEW(c->guesses, count) || !IW_NEW(c->values, count) || !IW_NEW(c->qps, count) ||
        !IW_NEW(c->quads, count))
        return false;
    c->nearby = iw_nearby_create(brick, count, edges, c->frames);
    if (!c->nearby) return false;
    const uint32_t blocks = iw_nearby_blocks(c->nearby);
    for (unsigned frame = 0; frame < IW_FRAMES; frame++) iw_walk_grain(walk, frame, c->grain[frame]);
    iw_cell_model_run(model, count, IW_NEARBY_BLOCK, frame_block, &(framing){c, brick, seam_faces, walk});
    iw_cell_model_run(model, count, IW_NEARBY_BLOCK, guess_block, c);
    for (uint32_t v = 0; v < count; v++) c->seam_count += c->seams[v] != 0;
    for (uint32_t block = 0; block < blocks; block++)
        if (!c->nearby->lists[block]) return false;
    return true;
}

int32_t iw_trait_shift(int trait, int32_t guess) {
    const int32_t bulge = (guess >> 4) * ((IW_FIXED_ONE - guess) >> 4) >> 12; /* 1024 in the middle */
    return trait == IW_TRAIT_SKEW ? bulge * 3 / 4 : (guess - HALF) * bulge / (16 * 1024);
}

void iw_crossings_code_traits(iw_crossings *c, iw_coder *coder, const int32_t traits[IW_TRAITS]) {
    if (c->count < IW_TRAIT_LEAST_VERTICES) return;
    for (int k = 0; k < IW_TRAITS; k++)
        c->traits[k] =
            (int32_t)iw_code_uniform(coder, 2 * IW_TRAIT_LIMIT + 1, (uint32_t)(traits[k] + IW_TRAIT_LIMIT)) -
            IW_TRAIT_LIMIT;
    for (uint32_t v = 0; v < c->count; v++) {
        const int32_t guess = c->guesses[v];
        c->guesses[v] = on_edge(guess + c->traits[IW_TRAIT_SKEW] * iw_trait_shift(IW_TRAIT_SKEW, guess) +
                                c->traits[IW_TRAIT_CONTRAST] * iw_trait_shift(IW_TRAIT_CONTRAST, guess));
    }
}

int32_t iw_prediction_value(const iw_prediction *p, int32_t residual) {
    return on_edge(p->mean + (int64_t)residual * p->quantum);
}

static uint32_t odds(iw_prediction *p, int head) {
    if (!p->odds[head]) p->odds[head] = iw_net_probability(iw_net_head(p->net, head));
    return p->odds[head];
}

static int size_head(int size_class) {
    return IW_HEAD_SIZE + (size_class < SIZE_HEADS ? size_class : SIZE_HEADS - 1);
}

/* Within 0.01, from the float's exponent and a parabola through its mantissa. */
static float bits_for(uint32_t one, bool bit) {
    const float probability = (float)(bit ? one : 65536 - one);
    uint32_t pattern;
    memcpy(&pattern, &probability, sizeof pattern);
    const float mantissa = (float)(pattern & 0x7fffff) * 0x1p-23f;
    return (float)(143 - (int32_t)(pattern >> 23)) - mantissa * (1.3466f - 0.3466f * mantissa);
}

float iw_prediction_bits(iw_prediction *p, int32_t residual) {
    const int size_class = iw_size_class((uint32_t)(residual < 0 ? -residual : residual));
    float bits = size_class > 2 ? (float)(size_class - 2) : 0;
    for (int k = 0; k <= size_class; k++) bits += bits_for(odds(p, size_head(k)), k < size_class);
    return residual ? bits + bits_for(odds(p, IW_HEAD_NEGATIVE), residual < 0) : bits;
}

static int32_t code_residual(iw_net *net, iw_prediction *p, iw_coder *coder, int32_t residual) {
    uint32_t size = (uint32_t)(residual < 0 ? -residual : residual);
    const int wanted = iw_size_class(size);
    int k = 0;
    while (k < LAST_CLASS && iw_net_code(net, size_head(k), odds(p, size_head(k)), coder, k < wanted)) k++;
    if (k == 0) return 0;
    const uint32_t span = k > 1 ? 1u << (k - 2) : 0;
    size = span + 1 + iw_code_uniform(coder, span, size - span - 1);
    return iw_net_code(net, IW_HEAD_NEGATIVE, odds(p, IW_HEAD_NEGATIVE), coder, residual < 0) ? -(int32_t)size
                                                                                              : (int32_t)size;
}

static void describe_vertex(const iw_crossings *c, uint32_t v, int32_t activity, iw_net_input *input) {
    const int32_t qp = c->qps[v] - USUAL_QP;
    iw_nearby_gather(c->nearby, v, c->quads, input);
    iw_net_input_add(input, IW_ROW_SELF, c->quads[v]);
    iw_net_input_add(input, IW_ROW_TRAITS,
                     iw_net_quad(4 * c->traits[IW_TRAIT_SKEW], 4 * c->traits[IW_TRAIT_CONTRAST],
                                 4 * c->traits[IW_TRAIT_SCATTER]));
    iw_net_input_add(input, IW_ROW_ACTIVITY, iw_net_quad(c->roughness, qp < 0 ? qp / 2 : 0, activity));
    iw_net_input_add(input, IW_ROW_QUANTISER,
                     iw_net_quad(2 * qp, 2 * c->coarseness[v], c->seams[v] ? 63 : 0));
}

static void code_vertex(iw_crossings *c, uint32_t v, int32_t qp, iw_coder *coder,
                        const iw_residual_source *source) {
    iw_net_input input;
    c->qps[v] = (uint8_t)qp;
    describe_vertex(c, v, (c->activity >> 10) - 16, &input);
    run(c, IW_NET_PREDICT, &c->predictor, &input, v);
    iw_prediction p = {.vertex = v,
                       .mean = on_edge(c->guesses[v] + move(&c->predictor)),
                       .quantum = iw_qp_quantum(qp),
                       .shared = c->seams[v],
                       .net = &c->predictor};
    if (p.shared) p.mean += p.quantum / 2 - p.mean % p.quantum;
    const int32_t residual =
        code_residual(&c->predictor, &p, coder, source ? source->choose(source->chooser, &p) : 0);
    c->values[v] = iw_prediction_value(&p, residual);
    c->activity +=
        (clamped(residual < 0 ? -residual : residual, 0, 2) * 65536 - c->activity) >> ACTIVITY_SHIFT;
    c->quads[v] = vertex_quad(c->values[v], c->values[v] - p.mean,
                              residual || p.shared ? CODED_WITH_RESIDUAL : CODED_AS_PREDICTED);
}

static void polish_block(void *context, uint32_t begin, uint32_t end) {
    iw_crossings *c = context;
    iw_net net;
    iw_net_input input;
    iw_cell_model_start(c->model, IW_NET_POLISH, &net);
    for (uint32_t v = c->polished_count + begin; v < c->polished_count + end; v++) {
        if (c->seams[v]) continue;
        describe_vertex(c, v, 0, &input);
        run(c, IW_NET_POLISH, &net, &input, v);
        /* The move is in quanta, so that it stays in proportion however fine they are. */
        const int32_t quantum = clamped(iw_qp_quantum(c->qps[v]), 0, IW_FIXED_ONE / 4);
        c->values[v] = on_edge(c->values[v] + ((int64_t)move(&net) * quantum >> 16));
    }
}

static int32_t code_qp(iw_coder *coder, int32_t qp) {
    return (int32_t)iw_code_uniform(coder, IW_TOP_QP + 1, (uint32_t)qp);
}

static int32_t code_qp_change(iw_coder *coder, int32_t from, int32_t to) {
    const int32_t size =
        (int32_t)(iw_code_gamma(coder, (uint32_t)(to < from ? from - to : to - from)) & IW_TOP_QP);
    return clamped(size && iw_code_bit(coder, 32768, to < from) ? from - size : from + size, 0, IW_TOP_QP);
}

void iw_crossings_begin(iw_crossings *c, iw_coder *coder, iw_cell_quantiser quantiser,
                        const iw_residual_source *source) {
    quantiser.widest = iw_code_bit(coder, 16384, quantiser.widest != IW_TOP_QP)
                           ? code_qp(coder, quantiser.widest)
                           : IW_TOP_QP;
    if (c->seam_count) quantiser.seam_qp = code_qp(coder, quantiser.seam_qp);
    quantiser.polish = iw_code_bit(coder, 57344, quantiser.polish);
    c->quantiser = quantiser;
    c->activity = FIRST_ACTIVITY;
    c->polished_count = 0;
    iw_cell_model_start(c->model, IW_NET_PREDICT, &c->predictor);

    for (uint32_t v = 0; v < c->count; v++) c->quads[v] = vertex_quad(c->guesses[v], 0, NOT_CODED);

    for (uint32_t v = 0; c->seam_count && v < c->count; v++)
        if (c->seams[v])
            code_vertex(c, v, clamped(quantiser.seam_qp - (c->seams[v] - 1) * IW_QP_PER_OCTAVE, 0, IW_TOP_QP),
                        coder, source);
    c->activity = FIRST_ACTIVITY;
}

void iw_crossings_code_part(iw_crossings *c, iw_coder *coder, uint32_t part, int32_t qp,
                            const iw_residual_source *source) {
    const uint32_t end = iw_crossings_part_start(c, part + 1);
    c->qp = part ? code_qp_change(coder, c->qp, qp) : code_qp(coder, qp);
    for (uint32_t v = iw_crossings_part_start(c, part); v < end; v++)
        if (!c->seams[v])
            code_vertex(c, v, clamped(c->qp + c->coarseness[v], 0, c->quantiser.widest), coder, source);
    c->polishing_end = c->polished_count;
    while (c->polishing_end < end && iw_nearby_beyond(c->nearby, c->polishing_end, end)) c->polishing_end++;
    if (c->quantiser.polish)
        iw_cell_model_run(c->model, c->polishing_end - c->polished_count, POLISH_BLOCK, polish_block, c);
    c->polished_count = c->polishing_end;
}

int32_t iw_corrected(int32_t value, int32_t qp, int32_t quanta) {
    return on_edge(value + (int64_t)quanta * iw_qp_quantum(qp));
}

/* A gap whose mean is known, in a Golomb code. */
static uint32_t code_gap(iw_coder *coder, uint32_t mean, uint32_t gap, uint32_t most) {
    const uint32_t span = mean - mean / 3 + 1;
    uint32_t first = 0;
    while (first <= most && iw_code_bit(coder, 32768, gap >= first + span)) first += span;
    return first + iw_code_uniform(coder, span, gap - first);
}

bool iw_crossings_correct(iw_crossings *c, iw_coder *coder, int32_t qp, uint32_t count,
                          const iw_correction *corrections) {
    count = iw_code_gamma(coder, count);
    if (count > c->count) return false;
    if (count) qp = code_qp(coder, qp);
    iw_bit_model large = {8192, 2}, outwards = {16384, 2};
    for (uint32_t k = 0, next = 0; k < count; k++) {
        const iw_correction given = corrections ? corrections[k] : (iw_correction){next, 1};
        const uint32_t v = next + code_gap(coder, (c->count - count) / count, given.vertex - next, c->count);
        if (v >= c->count || c->seams[v]) return false;
        uint32_t size = (uint32_t)(given.quanta < 0 ? -given.quanta : given.quanta);
        size =
            iw_code_adaptive(coder, &large, size > 1) ? 2 + iw_code_gamma(coder, size > 1 ? size - 2 : 0) : 1;
        if (size > IW_FIXED_ONE) return false;
        const bool low = c->values[v] < HALF,
                   negative = iw_code_adaptive(coder, &outwards, (given.quanta < 0) == low) == low;
        c->values[v] = iw_corrected(c->values[v], qp, negative ? -(int32_t)size : (int32_t)size);
        next = v + 1;
    }
    return true;
}

iw_vec iw_crossing_point(const iw_crossings *c, uint32_t v, int32_t value) {
    static const iw_vec units[3] = {{0x1p-16f, 0, 0, 0}, {0, 0x1p-16f, 0, 0}, {0, 0, 0x1p-16f, 0}};
    const iw_edge edge = c->edges[v];
    const int32_t along = iw_frame_backwards(c->frames[v]) ? IW_FIXED_ONE - value : value;
    return iw_vec_of((float)iw_edge_sample(edge, 0), (float)iw_edge_sample(edge, 1),
                     (float)iw_edge_sample(edge, 2)) +
           units[iw_edge_axis(edge)] * (float)along;
}

void iw_crossings_free(iw_crossings *c) {
    IW_FREE(c->frames, c->seams, c->coarseness, c->guesses, c->values, c->qps, c->quads);
    iw_nearby_free(c->nearby);
    *c = (iw_crossings){0};
}
