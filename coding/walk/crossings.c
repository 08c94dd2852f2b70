#include "coding/walk/crossings.h"

#include "coding/lattice/quantiser.h"
#include "coding/walk/nearby.h"
#include "core/alloc.h"
#include "core/parallel.h"

enum {
    HALF = IW_FIXED_ONE / 2,
    SIZE_HEADS = IW_NET_HEADS - IW_HEAD_SIZE,
    POLISH_BLOCK = 1024, /* vertices for one task */
    USUAL_QP = 228,      /* the networks see a QP as its difference from this one */
    LEAST_COARSENESS = -2 * IW_QP_PER_OCTAVE,
    MOST_COARSENESS = 3 * IW_QP_PER_OCTAVE,
    FIRST_ACTIVITY = 65536 / 4, /* a running mean of the residuals' sizes, which forgets over 2^7 of them */
    ACTIVITY_SHIFT = 7,
    MOST_PARTS = 24, /* each has a QP of its own */
    PART_VERTICES = 2048
};

/* How the field's profile across the surface bends all crossings alike, which the signs cannot show. */
enum { SKEW, CONTRAST, SCATTER, TRAITS, TRAIT_LIMIT = 15, TRAIT_LEAST_VERTICES = 64 };

/* A vertex's state, as its neighbours see it. The weights were trained on these numbers. */
enum { NOT_CODED = -40, CODED_AS_PREDICTED = 20, CODED_WITH_RESIDUAL = 63 };

typedef struct {
    const iw_walk *walk;
    const iw_brick *brick;
    const iw_edge *edges;
    unsigned seam_faces;
    uint32_t count;
    int32_t traits[TRAITS], activity;
    uint32_t grain[IW_FRAMES][2];
    uint8_t *frames, *seams, *qps;
    int8_t *coarseness; /* added to the QP, for an edge that matters less to the error */
    int32_t *values;    /* at first the guesses */
    uint32_t *quads;
    iw_nearby *nearby;
    iw_net predictor;
} crossings;

/* What a vertex tells its neighbours: where it is, how far that was from the prediction, and how it got
 * there. */
static uint32_t vertex_quad(int32_t value, int32_t surprise, int32_t state) {
    return iw_net_quad((value - HALF) >> 9, (surprise + 256) >> 9, state);
}

/* Returns the move, of which 1.0 is a quarter of a cell. */
static int32_t run(const crossings *c, iw_net *net, iw_net_input *input, uint32_t v) {
    iw_net_input_add(input, IW_ROW_GRAIN, c->grain[c->frames[v]][0]);
    iw_net_input_add(input, IW_ROW_GRAIN + 1, c->grain[c->frames[v]][1]);
    net->run(net, input);
    return 4 * iw_net_value(net, IW_HEAD_MOVE);
}

static void frame_block(void *context, uint32_t begin, uint32_t end) {
    crossings *c = context;
    for (uint32_t v = begin; v < end; v++) {
        c->frames[v] = iw_walk_frame(c->walk, c->edges[v]);
        c->seams[v] = iw_seam_kind(c->brick, c->seam_faces, c->edges[v]);
        c->quads[v] = iw_net_quad(0, 0, 0);
    }
}

static void guess_block(void *context, uint32_t begin, uint32_t end) {
    crossings *c = context;
    const uint32_t block = begin / IW_NEARBY_BLOCK;
    iw_net net;
    iw_net_input input;
    iw_nearby_list(c->nearby, block);
    if (!c->nearby->lists[block]) return;
    iw_walk_net_start(IW_NET_GUESS, &net);
    for (uint32_t v = begin; v < end; v++) {
        iw_nearby_gather(c->nearby, v, c->quads, &input);
        iw_net_input_add(&input, IW_ROW_SELF, iw_net_quad(c->walk->roughness, 0, 0));
        c->values[v] = iw_on_edge(HALF + run(c, &net, &input, v));
        const int32_t offset =
            (iw_net_value(&net, IW_HEAD_COARSENESS) * IW_QP_PER_OCTAVE + IW_LOGIT_ONE / 2) >> 12;
        c->coarseness[v] = (int8_t)iw_clamp32(offset, LEAST_COARSENESS, MOST_COARSENESS);
    }
}

static bool guess(crossings *c) {
    const uint32_t count = c->count;
    if (!IW_NEW(c->frames, count) || !IW_NEW(c->seams, count) || !IW_NEW(c->coarseness, count) ||
        !IW_NEW(c->values, count) || !IW_NEW(c->qps, count) || !IW_NEW(c->quads, count))
        return false;
    c->nearby = iw_nearby_create(c->brick, count, c->edges, c->frames);
    if (!c->nearby) return false;
    for (unsigned frame = 0; frame < IW_FRAMES; frame++) iw_walk_grain(c->walk, frame, c->grain[frame]);
    iw_parallel_for(count, IW_NEARBY_BLOCK, frame_block, c);
    iw_parallel_for(count, IW_NEARBY_BLOCK, guess_block, c);
    for (uint32_t block = 0; block < iw_nearby_blocks(c->nearby); block++)
        if (!c->nearby->lists[block]) return false;
    return true;
}

static void read_traits(crossings *c, iw_coder *coder) {
    for (int k = 0; c->count >= TRAIT_LEAST_VERTICES && k < TRAITS; k++)
        c->traits[k] = (int32_t)iw_code_uniform(coder, 2 * TRAIT_LIMIT + 1, 0) - TRAIT_LIMIT;
    for (uint32_t v = 0; v < c->count; v++) {
        const int32_t guess = c->values[v], bulge = (guess >> 4) * ((IW_FIXED_ONE - guess) >> 4) >> 12;
        c->values[v] = iw_on_edge(guess + c->traits[SKEW] * (bulge * 3 / 4) +
                                  c->traits[CONTRAST] * ((guess - HALF) * bulge / (16 * 1024)));
        c->quads[v] = vertex_quad(c->values[v], 0, NOT_CODED);
    }
}

/* A head that is asked again keeps the odds that it first gave, whatever it has learnt since. */
static int32_t read_residual(iw_net *net, iw_coder *coder) {
    uint32_t odds = 0;
    int k = 0;
    for (; k < IW_LAST_SIZE_CLASS; k++) {
        const int head = IW_HEAD_SIZE + (k < SIZE_HEADS ? k : SIZE_HEADS - 1);
        if (k < SIZE_HEADS) odds = iw_logit_probability(iw_net_value(net, head));
        if (!iw_net_read(net, head, odds, coder)) break;
    }
    if (k == 0) return 0;
    const int32_t size = (int32_t)iw_code_size_in_class(coder, k, 0);
    return iw_net_read(net, IW_HEAD_NEGATIVE, iw_logit_probability(iw_net_value(net, IW_HEAD_NEGATIVE)),
                       coder)
               ? -size
               : size;
}

static void describe_vertex(const crossings *c, uint32_t v, int32_t activity, iw_net_input *input) {
    const int32_t qp = c->qps[v] - USUAL_QP;
    iw_nearby_gather(c->nearby, v, c->quads, input);
    iw_net_input_add(input, IW_ROW_SELF, c->quads[v]);
    iw_net_input_add(input, IW_ROW_TRAITS,
                     iw_net_quad(4 * c->traits[SKEW], 4 * c->traits[CONTRAST], 4 * c->traits[SCATTER]));
    iw_net_input_add(input, IW_ROW_ACTIVITY, iw_net_quad(c->walk->roughness, qp < 0 ? qp / 2 : 0, activity));
    iw_net_input_add(input, IW_ROW_QUANTISER,
                     iw_net_quad(2 * qp, 2 * c->coarseness[v], c->seams[v] ? 63 : 0));
}

static void read_vertex(crossings *c, uint32_t v, int32_t qp, iw_coder *coder) {
    iw_net_input input;
    c->qps[v] = (uint8_t)qp;
    describe_vertex(c, v, (c->activity >> 10) - 16, &input);
    const int32_t quantum = iw_qp_quantum(qp);
    int32_t mean = iw_on_edge(c->values[v] + run(c, &c->predictor, &input, v));
    if (c->seams[v]) mean += quantum / 2 - mean % quantum;
    const int32_t residual = read_residual(&c->predictor, coder);
    c->values[v] = iw_on_edge(mean + (int64_t)residual * quantum);
    c->activity +=
        (iw_clamp32(residual < 0 ? -residual : residual, 0, 2) * 65536 - c->activity) >> ACTIVITY_SHIFT;
    c->quads[v] = vertex_quad(c->values[v], c->values[v] - mean,
                              residual || c->seams[v] ? CODED_WITH_RESIDUAL : CODED_AS_PREDICTED);
}

static void polish_block(void *context, uint32_t begin, uint32_t end) {
    crossings *c = context;
    iw_net net;
    iw_net_input input;
    iw_walk_net_start(IW_NET_POLISH, &net);
    for (uint32_t v = begin; v < end; v++) {
        if (c->seams[v]) continue;
        describe_vertex(c, v, 0, &input);
        /* The move is in quanta, so that it stays in proportion however fine they are. */
        const int32_t quantum = iw_clamp32(iw_qp_quantum(c->qps[v]), 0, IW_FIXED_ONE / 4);
        c->values[v] = iw_on_edge(c->values[v] + ((int64_t)run(c, &net, &input, v) * quantum >> 16));
    }
}

static bool read_values(crossings *c, iw_coder *coder) {
    bool any_shared = false;
    for (uint32_t v = 0; v < c->count; v++) any_shared |= c->seams[v] != 0;
    read_traits(c, coder);
    const iw_cell_quantiser quantiser = iw_code_quantiser(coder, (iw_cell_quantiser){0}, any_shared);
    iw_walk_net_start(IW_NET_PREDICT, &c->predictor);
    c->activity = FIRST_ACTIVITY;
    for (uint32_t v = 0; any_shared && v < c->count; v++)
        if (c->seams[v]) read_vertex(c, v, iw_seam_qp(quantiser, c->seams[v]), coder);
    c->activity = FIRST_ACTIVITY;
    const uint64_t parts = (uint64_t)iw_clamp32((int32_t)(c->count / PART_VERTICES), 1, MOST_PARTS);
    int32_t qp = 0;
    for (uint32_t part = 0, v = 0; part < parts; part++) {
        if (iw_coder_overran(coder)) return false;
        qp = part ? iw_code_qp_change(coder, qp, 0) : iw_code_qp(coder, 0);
        for (; v < (uint64_t)c->count * (part + 1) / parts; v++)
            if (!c->seams[v])
                read_vertex(c, v, iw_clamp32(qp + c->coarseness[v], 0, quantiser.widest), coder);
    }
    if (quantiser.polish) iw_parallel_for(c->count, POLISH_BLOCK, polish_block, c);
    return !iw_coder_overran(coder) &&
           iw_code_corrections(coder, (iw_corrections){0}, c->count, c->seams, c->values) &&
           !iw_coder_overran(coder);
}

iw_status iw_walk_read_points(const iw_walk *walk, const iw_brick *brick, const iw_edge *edges,
                              iw_coder *coder, iw_mesh *mesh, iw_error *err) {
    crossings c = {walk, brick, edges, iw_code_seam_faces(coder, brick, 0), .count = mesh->vertex_count};
    iw_status status = guess(&c) ? IW_OK : iw_fail_memory(err);
    if (status == IW_OK && !read_values(&c, coder))
        status = iw_fail(err, IW_ERR_CORRUPT, "damaged: the crossings of a cell-coded brick are malformed");
    for (uint32_t v = 0; status == IW_OK && v < c.count; v++)
        mesh->points[v] = iw_point_on_edge(
            edges[v], iw_frame_backwards(c.frames[v]) ? IW_FIXED_ONE - c.values[v] : c.values[v]);
    IW_FREE(c.frames, c.seams, c.coarseness, c.values, c.qps, c.quads);
    iw_nearby_free(c.nearby);
    return status;
}
