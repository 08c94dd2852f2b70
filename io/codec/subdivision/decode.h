/* Decodes a mesh that is stored with its own subdivision connectivity. */
#ifndef IW_IO_CODEC_SUBDIVISION_DECODE_H
#define IW_IO_CODEC_SUBDIVISION_DECODE_H

#include "core/brick.h"
#include "core/patch.h"
#include "core/status.h"
#include "io/codec/chunks.h"

/* Subdivides up to `level` times. */
iw_status iw_subdivision_decode_brick(const iw_brick *brick, const iw_brick_chunks *chunks, int level,
                                      iw_patch *patch, iw_error *err);

#endif
