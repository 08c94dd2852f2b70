/* The coding of a piece's coefficients, each in the context of its coded neighbours, its parents and the bend
 * of the coarser surface. */
#ifndef IW_CODING_WAVELET_DETAILS_H
#define IW_CODING_WAVELET_DETAILS_H

#include "coding/wavelet/model.h"
#include "transform/surface/piece.h"

/* Each writes or reads piece->coefficients, and returns false when out of memory. */

/* Those of the base vertices. */
bool iw_code_offsets(iw_model *model, iw_piece *piece);

/* Those of `level`, from 1, and with the finest its repairs. `points` holds the level before, and the
 * entries after it are scratch. */
bool iw_code_details(iw_model *model, iw_piece *piece, int level, iw_fix *points);

/* The piece's corrections and insertions; iw_code_details calls this. */
bool iw_code_repairs(iw_model *model, iw_piece *piece);

#endif
