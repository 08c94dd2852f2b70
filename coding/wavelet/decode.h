/* Decodes one brick of a wavelet surface. */
#ifndef IW_CODING_WAVELET_DECODE_H
#define IW_CODING_WAVELET_DECODE_H

#include "coding/coding.h"

/* Gives each piece at `level`, or at its own finest if that is coarser. Patches of any levels join without
 * gaps. A brick without a base layer gives an empty patch. One with more than `most_triangles` at its finest
 * level is refused before its levels are built. */
iw_status iw_wavelet_decode(iw_basis basis, const iw_decode_request *request, iw_patch *patch, iw_error *err);

#endif
