/* Decodes one brick of a wavelet surface. */
#ifndef IW_CODING_WAVELET_DECODE_H
#define IW_CODING_WAVELET_DECODE_H

#include "coding/chunks.h"
#include "core/brick.h"
#include "core/patch.h"
#include "core/status.h"
#include "transform/surface/basis.h"

/* Gives each piece at `level`, or at its own finest if that is coarser. Patches of any levels join without
 * gaps. A brick without a base layer gives an empty patch. One with more than `most_triangles` at its finest
 * level is refused before its levels are built. */
iw_status iw_wavelet_decode_brick(const iw_brick *brick, iw_basis basis, const iw_brick_chunks *chunks,
                                  int level, uint64_t most_triangles, iw_patch *patch, iw_error *err);

/* The same for the one brick of a surface that was made from a mesh. */
iw_status iw_wavelet_decode_mesh(const iw_brick *brick, iw_basis basis, const iw_brick_chunks *chunks,
                                 int level, uint64_t most_triangles, iw_patch *patch, iw_error *err);

#endif
