/* Handing small components over to the cell coding, where they take fewer bytes. */
#ifndef IW_CODING_WAVELET_ENCODER_ISLANDS_H
#define IW_CODING_WAVELET_ENCODER_ISLANDS_H

#include "coding/wavelet/encoder/state.h"

/* Makes islands of the parts that are too small to be worth a base mesh. Comes before the outlines. */
void iw_choose_plain_islands(iw_wavelet_encoder *encoder);

/* Makes islands of the closed parts whose base says that they would be larger as wavelets. Then starts the
 * base layer with all islands, and puts their figures in the encoder and in `report`. */
iw_status iw_write_islands(iw_wavelet_encoder *encoder, iw_bytes *base_layer, iw_brick_report *report);

#endif
