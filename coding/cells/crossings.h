/* Codes where each crossed edge is cut, once all signs are known: a guess from the signs alone, then for each
 * vertex in turn a prediction and a quantised rest, then a polish by the neighbours, then a few corrections.
 *
 * A crossing is measured from the edge's end above the isovalue, in 2^-16 cells. Steps are given as levels:
 * level n is 2^(n / 16) such units. */
#ifndef IW_CODING_CELLS_CROSSINGS_H
#define IW_CODING_CELLS_CROSSINGS_H

#include "coding/cells/nearby.h"
#include "coding/cells/walk.h"

enum { IW_LEVELS_PER_OCTAVE = 16, IW_TOP_LEVEL = 255 };

/* The heads of the predicting network. Size head k gives the odds that a rest beyond class k - 1 is beyond
 * class k too, where the classes are 0, 1, 2, 3 to 4, 5 to 8, and so on. */
enum { IW_HEAD_MOVE, IW_HEAD_NEGATIVE, IW_HEAD_SIZE, IW_HEAD_COARSENESS = 1 /* of the guessing network */ };
enum { IW_MOVE_PER_ONE = 4 * IW_NET_ONE /* a move head's 1.0 is a quarter of a cell */ };

int32_t iw_level_step(int32_t level);

/* The highest level whose step is at most so many cells, from 0 to IW_TOP_LEVEL. */
int32_t iw_level_within(double cells);

typedef struct {
    int32_t widest;     /* the highest level of any vertex */
    int32_t seam_level; /* of the lattice that vertices shared with other bricks lie on */
    bool polish;
} iw_steps;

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
    int8_t *coarseness; /* levels to add, for an edge that matters less to the error */
    int32_t *guesses;
    iw_nearby *nearby;

    /* What iw_crossings_begin starts anew. */
    iw_steps steps;
    int32_t level, activity;
    uint32_t polishing_end;
    uint32_t polished_count; /* the vertices before this one are in their last place, corrections apart */
    uint8_t *levels;
    int32_t *values;
    uint32_t *quads;
    iw_net predictor;
} iw_crossings;

/* What the decoder expects of a vertex. It will be put at iw_offer_value(offer, rest). */
typedef struct {
    uint32_t vertex;
    int32_t mean, step;
    bool shared; /* then the rest must be the one that lands nearest, halves rounded up */
    const iw_net *net;
    uint32_t odds[IW_NET_HEADS]; /* of each head, once asked for */
} iw_offer;

int32_t iw_offer_value(const iw_offer *offer, int32_t rest);

/* About what coding that rest would take. */
float iw_offer_bits(iw_offer *offer, int32_t rest);

/* The class of a rest's size. */
static inline int iw_size_class(uint32_t size) {
    return size < 2 ? (int)size : 33 - __builtin_clz(size - 1);
}

typedef struct {
    int32_t (*choose)(void *chooser, iw_offer *offer);
    void *chooser;
} iw_rest_source;

/* Codes which axes are periodic, as bits, and returns the faces whose vertices must match another's. */
unsigned iw_code_seam_faces(iw_coder *coder, const iw_brick *brick, unsigned periodic);

/* Makes the guesses for the sorted vertices `edges`, which it borrows. Free it whether or not this works. */
bool iw_crossings_start(iw_crossings *crossings, const iw_cell_model *model, const iw_brick *brick,
                        unsigned seam_faces, const iw_walk *walk, uint32_t count, const iw_edge *edges);

/* Codes the traits, and moves the guesses by them. Comes once, before the rest. */
void iw_crossings_code_traits(iw_crossings *crossings, iw_coder *coder, const int32_t traits[IW_TRAITS]);

/* Codes the steps and the shared vertices. A writer takes rests from `source`. May be called again, to start
 * over. */
void iw_crossings_begin(iw_crossings *crossings, iw_coder *coder, iw_steps steps,
                        const iw_rest_source *source);

/* The vertices are cut into parts with a level each, so that an encoder can steer its error in one pass. */
enum { IW_MOST_PARTS = 24, IW_PART_VERTICES = 2048 };

static inline uint32_t iw_crossings_parts(const iw_crossings *crossings) {
    const uint32_t parts = crossings->count / IW_PART_VERTICES;
    return parts < 1 ? 1 : parts < IW_MOST_PARTS ? parts : IW_MOST_PARTS;
}

static inline uint32_t iw_crossings_part_start(const iw_crossings *crossings, uint32_t part) {
    return (uint32_t)((uint64_t)crossings->count * part / iw_crossings_parts(crossings));
}

/* Codes the next part, and polishes every vertex whose neighbours are then all known. */
void iw_crossings_code_part(iw_crossings *crossings, iw_coder *coder, uint32_t part, int32_t level,
                            const iw_rest_source *source);

/* Moves a vertex by so many steps. */
typedef struct {
    uint32_t vertex;
    int32_t steps;
} iw_correction;

int32_t iw_corrected(int32_t value, int32_t level, int32_t steps);

/* Codes corrections, sorted by vertex, and applies them. False if what it reads is damaged. */
bool iw_crossings_correct(iw_crossings *crossings, iw_coder *coder, int32_t level, uint32_t count,
                          const iw_correction *corrections);

/* Where a vertex lies if its edge is cut at `value`. */
iw_vec iw_crossing_point(const iw_crossings *crossings, uint32_t vertex, int32_t value);

void iw_crossings_free(iw_crossings *crossings);

#endif
