/* The coding of a base's creases and corners, once its faces and points are known. */
#ifndef IW_CODING_WAVELET_MARKS_H
#define IW_CODING_WAVELET_MARKS_H

#include "coding/wavelet/front.h"
#include "coding/wavelet/model.h"
#include "transform/surface/piece.h"

/* Writes or reads `base->marks`, and leaves them as a reader gets them. Creases join only `vertices` that are
 * marked or anchors. Where three creases meet, and on anchors, corners follow by themselves and are not kept.
 * False when out of memory. */
bool iw_code_marks(iw_model *model, const iw_front_vertex *vertices, iw_base *base);

#endif
