/* A part as a decoder returns it, while its vertices are nudged. */
#ifndef IW_CODING_WAVELET_ENCODER_DECODED_H
#define IW_CODING_WAVELET_ENCODER_DECODED_H

#include "coding/wavelet/encoder/state.h"

/* Makes a certified piece's decoded, unless it has one. */
iw_part_work iw_decode_part;

/* Proves the largest error again where vertices have left the places at which it was proven, and keeps the
 * breaches in the decoded. If there are none, measures the part again. */
iw_part_work iw_prove_decoded;

/* swell.c: nudges a few vertices so that the volume grows by `*wanted`, and leaves there what is still
 * missing. False when out of memory. */
bool iw_swell_part(const iw_wavelet_encoder *encoder, iw_wavelet_part *part, double *wanted);

/* Reads the islands back from the base layer as it stands. */
iw_status iw_decode_islands(iw_wavelet_encoder *encoder);

/* Nudges the islands until they keep their volumes, and sets their entries of `enclosed`, where the pieces'
 * are given. False when out of memory. */
bool iw_restore_islands(iw_wavelet_encoder *encoder, const iw_regions *regions, double *enclosed,
                        bool *moved);

#endif
