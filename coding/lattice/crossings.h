/* Codes where each crossed edge is cut, once all signs are known: a guess from the signs alone, then stage by
 * stage a prediction from the neighbours and a quantised residual, and then a polish by all neighbours. */
#ifndef IW_CODING_LATTICE_CROSSINGS_H
#define IW_CODING_LATTICE_CROSSINGS_H

#include "coding/lattice/guess.h"

/* The stages are slanted planes that sweep through the brick, one in every IW_CROSSING_STAGES at once. They
 * are cut into parts with a QP each, so that an encoder can steer its error in one pass. */
enum { IW_CROSSING_STAGES = 256, IW_MOST_PARTS = 12, IW_PART_CROSSINGS = 1024 };

/* No neighbour is more stages away, round the cycle. */
enum { IW_STAGE_REACH = 15 };

enum { IW_LOOK_AHEAD = 24 }; /* crossings, for prefetching */

/* With fewer crossings, traits are not worth their bits, and zero. */
enum { IW_TRAIT_LEAST_CROSSINGS = 200 };

/* What the decoder expects of a crossing. It will be put at iw_prediction_value(prediction, residual). */
typedef struct {
    iw_last_layer last;
    int32_t mean, quantum;
} iw_prediction;

typedef struct {
    const iw_lattice_model *model;
    const iw_edge *edges;
    uint32_t count;
    int32_t traits[IW_TRAITS];
    iw_guesses guesses;
    uint8_t *seams; /* see iw_seam_kind */
    bool any_shared;
    uint32_t *order; /* by stage, and then IW_LOOK_AHEAD zeros */
    uint32_t stage_starts[IW_CROSSING_STAGES + 2];
    uint32_t turns[IW_TURNS][2], described_traits; /* as the networks see them */
    iw_prediction *predictions;                    /* of one stage */

    /* What iw_crossings_begin starts anew. */
    iw_cell_quantiser quantiser;
    int32_t qp;
    uint8_t *qps;
    int32_t *values;
    uint32_t *reports; /* what each tells its neighbours */
    iw_net_head heads[IW_MOST_HEADS];
} iw_crossings;

static inline int32_t iw_prediction_value(const iw_prediction *prediction, int32_t residual) {
    return iw_on_edge(prediction->mean + (int64_t)residual * prediction->quantum);
}

static inline int iw_size_head(int size_class) {
    return IW_PREDICT_SIZE + size_class < IW_MOST_HEADS ? IW_PREDICT_SIZE + size_class : IW_MOST_HEADS - 1;
}

/* Chooses the residuals of a stage's crossings, and lends them until the next call. That of a shared crossing
 * must be the one that lands nearest, halves rounded up. */
typedef struct {
    const int32_t *(*choose)(void *chooser, const uint32_t *crossings, const iw_prediction *predictions,
                             uint32_t count);
    void *chooser;
} iw_residual_source;

/* Codes two of the traits, from the `first` on. */
void iw_code_traits(iw_coder *coder, uint32_t count, int first, int32_t traits[IW_TRAITS]);

/* Makes the guesses, for which the first two traits are known, and borrows the model and the shape's edges.
 * Free it whether or not this works. */
bool iw_crossings_start(iw_crossings *crossings, const iw_lattice_model *model, const iw_brick *brick,
                        unsigned seam_faces, const iw_signs *signs, const iw_texture *texture,
                        const iw_shape *shape, const int32_t traits[IW_TRAITS]);

/* Codes the quantiser. May be called again, to start over. */
void iw_crossings_begin(iw_crossings *crossings, iw_coder *coder, iw_cell_quantiser quantiser);

static inline uint32_t iw_crossings_parts(const iw_crossings *crossings) {
    const uint32_t parts = crossings->count / IW_PART_CROSSINGS;
    return parts < 1 ? 1 : parts < IW_MOST_PARTS ? parts : IW_MOST_PARTS;
}

/* A part's first stage. */
static inline uint32_t iw_crossings_part_stage(const iw_crossings *crossings, uint32_t part) {
    return IW_CROSSING_STAGES * part / iw_crossings_parts(crossings);
}

/* Codes the next part. `source` is null when reading. */
void iw_crossings_code_part(iw_crossings *crossings, iw_coder *coder, uint32_t part, int32_t qp,
                            const iw_residual_source *source);

/* Polishes crossings whose neighbours have all been coded, if the quantiser says so. `members` point into
 * `order`; without them, they are the first `count`. */
void iw_crossings_polish(iw_crossings *crossings, const uint32_t *members, uint32_t count);

/* Where a vertex lies if its edge is cut at `value`. */
static inline iw_vec iw_crossing_point(const iw_crossings *crossings, uint32_t crossing, int32_t value) {
    return iw_point_on_edge(crossings->edges[crossing],
                            iw_guess_along(crossings->guesses.each[crossing], value));
}

void iw_crossings_free(iw_crossings *crossings);

/* For training. An input of the last two networks has quads of bytes, whose first ones the outputs weigh. A
 * sum of IW_KERNEL_ONE moves a prediction by its spread, and a polished crossing by iw_polish_reach. */
enum { IW_DEVIATION_ONE = 20, IW_KERNEL_ONE = 4 * IW_DEVIATION_ONE * IW_LOGIT_ONE };

static inline int32_t iw_polish_reach(int32_t qp, int32_t spread) {
    return iw_qp_quantum(qp - IW_QP_PER_OCTAVE < spread ? qp < IW_QP_PER_OCTAVE ? 0 : qp - IW_QP_PER_OCTAVE
                                                        : spread);
}

#endif
