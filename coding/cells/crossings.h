/* Codes where each crossed edge is cut, once all signs are known: a guess from the signs alone, then for each
 * vertex in turn a prediction and a quantised residual, then a polish by the neighbours, then a few
 * corrections.
 *
 * A crossing is measured from the edge's end above the isovalue, in 2^-16 cells. The quantiser is set by a
 * quantisation parameter (QP), as in video coding: its quantum is 2^(qp / 16) such units. */
#ifndef IW_CODING_CELLS_CROSSINGS_H
#define IW_CODING_CELLS_CROSSINGS_H

#include "coding/cells/nearby.h"
#include "coding/cells/walk.h"

enum { IW_QP_PER_OCTAVE = 16, IW_TOP_QP = 255 };

enum { IW_MOVE_PER_ONE = 4 * IW_NET_ONE /* a move head's 1.0 is a quarter of a cell */ };

int32_t iw_qp_quantum(int32_t qp);

/* The highest QP whose quantum is at most so many cells, from 0 to IW_TOP_QP. */
int32_t iw_qp_within(double cells);

typedef struct {
    int32_t widest;  /* the highest QP of any vertex */
    int32_t seam_qp; /* of the lattice that vertices shared with other bricks lie on */
    bool polish;
} iw_cell_quantiser;

/* How the field's profile across the surface bends all crossings alike, which the signs cannot show. */
enum {
    IW_TRAIT_SKEW,     /* towards the lower side, as where the field decays */
    IW_TRAIT_CONTRAST, /* away from the edge's middle; negative where the field saturates */
    IW_TRAIT_SCATTER,  /* what the guesses still miss */
    IW_TRAITS,
    IW_TRAIT_LIMIT = 15,         /* each lies within this of zero */
    IW_TRAIT_LEAST_VERTICES = 64 /* with fewer they are not worth their bits, and zero */
};

/* How far a guess moves for each unit of skew or contrast. */
int32_t iw_trait_shift(int trait, int32_t guess);

typedef struct {
    const iw_cell_model *model;
    const iw_edge *edges;
    uint32_t count, seam_count;
    int32_t roughness, traits[IW_TRAITS];
    uint32_t grain[IW_FRAMES][2];
    uint8_t *frames;
    uint8_t *seams; /* 0 for a vertex that is the brick's own, 1 on the seams' lattice, 2 on a finer one */
    int8_t *coarseness; /* added to the QP, for an edge that matters less to the error */
    int32_t *guesses;
    iw_nearby *nearby;

    /* What iw_crossings_begin starts anew. */
    iw_cell_quantiser quantiser;
    int32_t qp, activity;
    uint32_t polishing_end;
    uint32_t polished_count; /* the vertices before this one are in their last place, corrections apart */
    uint8_t *qps;
    int32_t *values;
    uint32_t *quads;
    iw_net predictor;
} iw_crossings;

/* What the decoder expects of a vertex. It will be put at iw_prediction_value(prediction, residual). */
typedef struct {
    uint32_t vertex;
    int32_t mean, quantum;
    bool shared; /* then the residual must be the one that lands nearest, halves rounded up */
    const iw_net *net;
    uint32_t odds[IW_NET_HEADS]; /* of each head, once asked for */
} iw_prediction;

int32_t iw_prediction_value(const iw_prediction *prediction, int32_t residual);

/* About what coding that residual would take. */
float iw_prediction_bits(iw_prediction *prediction, int32_t residual);

/* The class of a residual's size. */
static inline int iw_size_class(uint32_t size) {
    return size < 2 ? (int)size : 33 - __builtin_clz(size - 1);
}

typedef struct {
    int32_t (*choose)(void *chooser, iw_prediction *prediction);
    void *chooser;
} iw_residual_source;

/* Codes which axes are periodic, as bits, and returns the faces whose vertices must match another's. */
unsigned iw_code_seam_faces(iw_coder *coder, const iw_brick *brick, unsigned periodic);

/* Makes the guesses for the sorted vertices `edges`, which it borrows. Free it whether or not this works. */
bool iw_crossings_start(iw_crossings *crossings, const iw_cell_model *model, const iw_brick *brick,
                        unsigned seam_faces, const iw_walk *walk, uint32_t count, const iw_edge *edges);

/* Codes the traits, and moves the guesses by them. Comes once, before all else. */
void iw_crossings_code_traits(iw_crossings *crossings, iw_coder *coder, const int32_t traits[IW_TRAITS]);

/* Codes the quantiser and the shared vertices. A writer takes residuals from `source`. May be called again,
 * to start over. */
void iw_crossings_begin(iw_crossings *crossings, iw_coder *coder, iw_cell_quantiser quantiser,
                        const iw_residual_source *source);

/* The vertices are cut into parts with a QP each, so that an encoder can steer its error in one pass. */
enum { IW_MOST_PARTS = 24, IW_PART_VERTICES = 2048 };

static inline uint32_t iw_crossings_parts(const iw_crossings *crossings) {
    const uint32_t parts = crossings->count / IW_PART_VERTICES;
    return parts < 1 ? 1 : parts < IW_MOST_PARTS ? parts : IW_MOST_PARTS;
}

static inline uint32_t iw_crossings_part_start(const iw_crossings *crossings, uint32_t part) {
    return (uint32_t)((uint64_t)crossings->count * part / iw_crossings_parts(crossings));
}

/* Codes the next part, and polishes every vertex whose neighbours are then all known. */
void iw_crossings_code_part(iw_crossings *crossings, iw_coder *coder, uint32_t part, int32_t qp,
                            const iw_residual_source *source);

/* Moves a vertex by so many quanta. */
typedef struct {
    uint32_t vertex;
    int32_t quanta;
} iw_correction;

int32_t iw_corrected(int32_t value, int32_t qp, int32_t quanta);

/* Codes corrections, sorted by vertex, and applies them. False if what it reads is damaged. */
bool iw_crossings_correct(iw_crossings *crossings, iw_coder *coder, int32_t qp, uint32_t count,
                          const iw_correction *corrections);

/* Where a vertex lies if its edge is cut at `value`. */
iw_vec iw_crossing_point(const iw_crossings *crossings, uint32_t vertex, int32_t value);

void iw_crossings_free(iw_crossings *crossings);

#endif
