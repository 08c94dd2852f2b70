/* Making the parts' base meshes, and choosing their numbers of levels. */
#ifndef IW_CODING_WAVELET_ENCODER_BASE_MESH_H
#define IW_CODING_WAVELET_ENCODER_BASE_MESH_H

#include "coding/wavelet/encoder/state.h"

/* The decoded mesh may have this many times the contour's triangles. */
#define IW_MOST_TRIANGLES 1.49

/* Sets part->source to a base for levels, by edge collapse and edge removal. */
iw_status iw_simplify_for_levels(const iw_wavelet_encoder *encoder, iw_wavelet_part *part);

/* Sets part->source to a triangle mesh whose vertices stray about `error` from the contour. At 0 it is the
 * contour itself, with its strips. */
iw_status iw_simplify_exactly(const iw_wavelet_encoder *encoder, iw_wavelet_part *part, float error);

/* Sets the level count of each wavelet part, so that the brick's decoded mesh keeps
 * within its share of triangles. A part that has no room for a level becomes exact. */
void iw_choose_levels(iw_wavelet_encoder *encoder);

/* Fits the base's points so that its plain subdivision follows the contour, and builds part->piece and
 * part->solver from what the decoder will make of them. */
iw_status iw_fit_base(const iw_wavelet_encoder *encoder, iw_wavelet_part *part);

#endif
