/* Decodes a mesh that is stored with its own subdivision connectivity. */
#ifndef IW_CODING_SUBDIVISION_DECODE_H
#define IW_CODING_SUBDIVISION_DECODE_H

#include "coding/chunks.h"
#include "core/patch.h"
#include "core/status.h"
#include "transform/surface/basis.h"

/* Subdivides up to `level` times. A mesh of more than `most_triangles` counts as damaged. */
iw_status iw_subdivision_decode(iw_basis basis, const iw_brick_chunks *chunks, int level,
                                uint64_t most_triangles, iw_patch *patch, iw_error *err);

#endif
