/* Codes a brick's attributes, one after another. */
#ifndef IW_CODING_ATTRIBUTE_ENCODER_ENCODE_H
#define IW_CODING_ATTRIBUTE_ENCODER_ENCODE_H

#include "coding/attribute/values.h"

/* As in iw_attribute. */
typedef struct {
    double low, high, error, quantum;
} iw_scale;

/* Sets the error and the quantum for a bound, which with `relative` is a percentage of the range. The range
 * may be empty, with `low` above `high`. */
void iw_scale_settle(iw_scale *scale, double bound, bool relative);

/* Start it zeroed, and do not move it. */
typedef struct {
    iw_bytes chunks[2]; /* the sketches and the residuals */
    iw_coder coders[2];
    iw_vertex_order order;
} iw_attribute_writer;

/* Appends one attribute, with a value for each vertex of the finest patch, which is the same at each call.
 * False when out of memory. */
bool iw_attribute_write(iw_attribute_writer *writer, const iw_brick *brick, const iw_patch *patch,
                        bool has_levels, double quantum, double *values);

/* Completes the chunks, if anything was written. */
void iw_attribute_writer_finish(iw_attribute_writer *writer);
void iw_attribute_writer_free(iw_attribute_writer *writer);

/* sketcher.c, for iw_attribute_write: fits a sketch to the values and writes it. Sets `sketch` to what a
 * reader gets. False when out of memory. The caller frees the nodes even then. */
bool iw_write_sketch(iw_coder *coder, const iw_brick *brick, const iw_mesh *mesh, const double *values,
                     double quantum, int finest_shift, iw_sketch *sketch);

#endif
