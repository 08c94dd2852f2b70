/* The coding of a piece's base mesh. Faces are added to a front, narrowest gap first. Whether a vertex has
 * all its edges and how many sides a face has are coded in the context of valences and angles; new vertices
 * are predicted from the front, and quantised in quanta that follow the local edge lengths. */
#ifndef IW_CODING_WAVELET_BASE_H
#define IW_CODING_WAVELET_BASE_H

#include "coding/wavelet/front.h"
#include "coding/wavelet/model.h"
#include "core/status.h"
#include "transform/surface/piece.h"

/* A new vertex: its offset from the prediction in whole quanta, and into how many parts each quantum is cut.
 */
typedef struct {
    int32_t parts;
    int32_t offsets[3];
} iw_vertex_code;

/* A base mesh to be coded: a connected manifold of 3- to 5-sided faces. */
typedef struct {
    iw_base base;          /* only inner vertices' points are read */
    iw_vertex_code *codes; /* null at first; the first coding chooses them, and later ones repeat them */
    int exact_log;         /* for a piece without levels: iw_log16 of its exact quantum */
    int crease_log;        /* for one with levels: iw_log16 of its crease quantum, or 0 if it has no marks */
    float slack;           /* the error that is worth a bit, as a share of a vertex's edges */
} iw_base_source;

void iw_base_source_free(iw_base_source *source);

/* A vertex that has a quantum is off by at most half of it on any of three axes. Others are placed roughly.
 */
typedef struct {
    int64_t exact;           /* above 0, for all vertices */
    int64_t crease;          /* above 0, the base has marks, and this is for the vertices that have one */
    uint64_t most_triangles; /* above 0, a base whose faces need more is refused */
} iw_base_quanta;

/* Codes a base and returns it as decoded, with its vertices and faces in the order of coding.
 * `base` comes with only its borders' outlines set. `source` is null when reading. The caller frees `base` in
 * any case. */
iw_status iw_code_base(iw_model *model, iw_base_quanta quanta, iw_base_source *source, iw_base *base);

/* anchors.c: codes which points of an outline are vertices of the base, as a rising list that includes the
 * corners, into `anchors`, which has room for all the outline's points. Returns its length. `wanted` is null
 * when reading. */
uint32_t iw_code_anchors(iw_model *model, const iw_outline *outline, bool exact, const uint32_t *wanted,
                         uint32_t wanted_count, uint32_t *anchors);

/* marks.c: writes or reads `base->marks`, and leaves them as a reader gets them. Creases join only `vertices`
 * that are marked or anchors. Where three creases meet, and on anchors, corners follow by themselves and are
 * not kept. False when out of memory. */
bool iw_code_marks(iw_model *model, const iw_front_vertex *vertices, iw_base *base);

#endif
