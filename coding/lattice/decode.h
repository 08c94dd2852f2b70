/* Decodes the cell coding. Its layers hold the signs of every 8th, 4th and 2nd sample, then of all, and then
 * the crossings. */
#ifndef IW_CODING_LATTICE_DECODE_H
#define IW_CODING_LATTICE_DECODE_H

#include "coding/coder.h"
#include "coding/coding.h"

enum { IW_ALL_SIGNS_LAYER = 3, IW_CROSSINGS_LAYER };

/* To the wanted level, or the finest whose layers are there. */
iw_status iw_lattice_decode(const iw_decode_request *request, iw_patch *patch, iw_error *err);

/* Reads what iw_islands_encode wrote: the contour's vertices in its order, the triangles of the drops, and
 * those of the bubbles. */
iw_status iw_islands_decode(const iw_brick *brick, iw_coder *coder, iw_mesh *mesh, iw_error *err);

/* Added to the name of an edge whose lower sample is inside. */
enum { IW_LOW_END_INSIDE = 1 << 30 };

/* Reads a chunk that iw_lattice_encode_whole wrote, and gives its vertices' names with that flag. The caller
 * frees both, also after a failure. */
iw_status iw_lattice_decode_whole(const iw_brick *brick, iw_span chunk, iw_mesh *mesh, iw_edge **names,
                                  iw_error *err);

/* Islands are coded in groups, since one lattice of signs cannot hold both drops and bubbles alone. */
enum { IW_ISLAND_GROUPS = 2 };

#endif
