/* The prediction and coding of a base mesh's new vertices. */
#ifndef IW_CODING_WAVELET_VERTEX_H
#define IW_CODING_WAVELET_VERTEX_H

#include "coding/wavelet/base.h"

/* Where the next corner of a face is expected, and the frame in which it is coded. */
typedef struct {
    iw_fix at;
    iw_fix axes[3]; /* unit vectors; the last is the normal */
    int scales[3];  /* iw_log16 of the lengths of the edges nearby, along each */
    bool turned;    /* the first axis follows the face's last known edge, and not its first */
} iw_prediction;

/* `face` has at least two corners, of which the first two are joined by a half-edge of the front.
 * `missing` counts those to come. */
iw_prediction iw_predict_vertex(const iw_front *front, const iw_front_face *face, int missing);

/* Chooses the code that best trades bits for error. `neighbours` are the offsets from `goal` of the vertices
 * that share an edge with it: an error counts by how it compares with them in its own direction. */
iw_vertex_code iw_choose_vertex(const iw_prediction *prediction, int64_t exact_quantum, iw_fix goal,
                                const iw_vec *neighbours, int neighbour_count, float slack);

/* Codes a vertex and returns it as decoded. */
iw_front_vertex iw_code_vertex(iw_model *model, const iw_front *front, const iw_front_face *face, int missing,
                               const iw_prediction *prediction, int64_t exact_quantum, iw_vertex_code code);

#endif
