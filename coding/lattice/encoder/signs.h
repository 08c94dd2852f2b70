/* Writes the signs of a contour on every lattice, and the flags that say which of their polygons it has. */
#ifndef IW_CODING_LATTICE_ENCODER_SIGNS_H
#define IW_CODING_LATTICE_ENCODER_SIGNS_H

#include "coding/lattice/decode.h"
#include "coding/lattice/refine.h"
#include "coding/lattice/shape.h"

/* What the decoder will know once it has read them. */
typedef struct {
    iw_refiner *refiner;
    iw_shape shape;
} iw_written_signs;

/* Writes to a coder for each layer of signs, for a contour that has a triangle. `level_triangles` gets the
 * triangles of those levels; if it is null, only the finest can be decoded. Free `written` whether or not
 * this works. */
iw_status iw_write_signs(iw_written_signs *written, const iw_lattice_model *model, const iw_contour *contour,
                         iw_coder *const coders[], uint64_t *level_triangles, iw_error *err);

void iw_written_signs_free(iw_written_signs *written);

#endif
