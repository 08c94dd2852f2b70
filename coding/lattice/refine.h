/* Codes the signs of a brick, lattice by lattice from its eight corners down. */
#ifndef IW_CODING_LATTICE_REFINE_H
#define IW_CODING_LATTICE_REFINE_H

#include "coding/lattice/front.h"
#include "coding/lattice/texture.h"

enum { IW_LATTICES = 8, IW_GAP_DIGITS = 20 };

typedef struct iw_sign_guess iw_sign_guess;

typedef struct {
    const iw_lattice_model *model;
    int32_t cells[3];
    int halvings;                   /* of the finest lattice that has been coded */
    iw_signs lattices[IW_LATTICES]; /* by halvings */
    iw_texture texture;

    iw_picks picks[IW_ROLE_EDGE + 1];
    iw_net_head heads[IW_ROLE_EDGE + 1];
    iw_bit_model any_exception[IW_ROLE_EDGE + 1], gap_digits[IW_GAP_DIGITS];
    iw_front_lists front;
    iw_sign_guess *guesses;
    size_t guess_capacity;
} iw_refiner;

/* Null when out of memory. It borrows the model. */
iw_refiner *iw_refiner_create(const iw_lattice_model *model, const int32_t cells[3]);
void iw_refiner_free(iw_refiner *refiner);

/* Codes all lattices that are left, down to the one of so many halvings. A writer gives the `wanted` signs by
 * halvings; where those are not known, it writes what costs least. */
iw_status iw_refine(iw_refiner *refiner, const iw_signs *wanted, int halvings, iw_coder *coder,
                    iw_error *err);

#endif
