/* What the signs alone say of each crossing. That places the vertices of the coarse levels, and is where the
 * coding of the crossings starts. */
#ifndef IW_CODING_LATTICE_GUESS_H
#define IW_CODING_LATTICE_GUESS_H

#include "coding/lattice/quantiser.h"
#include "coding/lattice/shape.h"
#include "coding/lattice/texture.h"

/* What the signs cannot show of a brick's crossings. */
enum {
    IW_TRAIT_SKEW,      /* their mean lies outwards of the edges' middles, as where the field decays */
    IW_TRAIT_CONTRAST,  /* they keep away from the middles; negative where the field saturates */
    IW_TRAIT_SCATTER,   /* the guesses miss by more than they expect */
    IW_TRAIT_COHERENCE, /* neighbours miss alike */
    IW_TRAITS,
    IW_TRAIT_LIMIT = 15 /* each lies within this of zero */
};

enum {
    IW_SLOT_BITS = 6, /* a neighbour is its number and then its slot */
    IW_NO_SLOT = 63,  /* pads a list */
    IW_USUAL_SPREAD = 216
};

typedef struct {
    uint16_t place;    /* in 2^-16 cells from the inside end */
    uint8_t spread;    /* of the true crossing about that place, as a QP */
    int8_t coarseness; /* added to the QP, for an edge that matters less to the error */
    bool backwards;    /* the inside end is the upper one */
    uint8_t turn;
} iw_guess;

typedef struct {
    iw_guess *each;
    /* Null unless they were asked for. */
    iw_last_layer *shapes; /* the network's own description of the signs round each */
    uint32_t *neighbours;  /* as many for each as the model's design has */
} iw_guesses;

/* Free them whether or not this works. */
bool iw_guesses_make(iw_guesses *guesses, const iw_lattice_model *model, const iw_signs *signs,
                     const iw_texture *texture, const iw_shape *shape, const int32_t traits[IW_TRAITS],
                     bool with_neighbours);

void iw_guesses_free(iw_guesses *guesses);

/* From the lower sample of its edge. */
static inline int32_t iw_guess_along(iw_guess guess, int32_t value) {
    return guess.backwards ? IW_FIXED_ONE - value : value;
}

#endif
