/* The coding of a cascade's points, level by level. Writing runs the decoder's own synthesis, so a writer
 * ends with exactly the points that a reader will have. docs/format/subdivision.md gives the stream. */
#ifndef IW_CODING_SUBDIVISION_LAYERS_H
#define IW_CODING_SUBDIVISION_LAYERS_H

#include "coding/subdivision/vectors.h"
#include "transform/families/cascade.h"
#include "transform/families/integer.h"

/* The real form counts 2^-IW_LAYER_BITS cells, and a quantum is iw_exp16 of its logarithm in those. */
enum { IW_LAYER_BITS = 24, IW_QUANTUM_LOGS = 481 };

typedef struct {
    int levels;
    iw_form form;
    uint32_t grid;   /* above 0, the finest points are multiples of this many 2^-IW_FIXED_BITS cells */
    bool turned;     /* the corner at which each finest face's fan starts is stored */
    int tangent_log; /* real form: added to a quantum's logarithm along the surface */
} iw_scheme;

/* False if what was read makes no sense in that basis. */
bool iw_code_scheme(iw_coder *coder, iw_basis basis, iw_scheme *scheme);

/* What a writer codes. All is borrowed. */
typedef struct {
    const iw_xyz *coefficients;                                 /* real form: in cells */
    int quantum_logs[IW_MOST_REFINEMENTS + 1][IW_DETAIL_KINDS]; /* real form: by level and kind, less one */
    double rounding;      /* real form: a detail's size gains this many quanta, and is cut off */
    const iw_fix *wholes; /* the finest points on the grid, or an integer form's coefficients */
    const uint8_t *spares[IW_MOST_REFINEMENTS]; /* integer forms */
    const uint16_t *turns;
} iw_layer_source;

typedef struct {
    iw_scheme scheme;
    const iw_cascade *cascade;     /* it may have fewer levels than the scheme */
    const iw_layer_source *source; /* null when reading */
    iw_fix *points;
    double unit;     /* of the points, in cells */
    uint16_t *turns; /* null, or for iw_fan_patch */
    iw_vector_model model;
} iw_layers;

/* Codes the next level, from 0, and synthesises its points. Without a coder its details count as zero.
 * False when out of memory. */
bool iw_code_layer(iw_layers *layers, int level, iw_coder *coder);

/* The cascade's finest mesh, once all its levels are coded. The caller frees the patch in any case. */
bool iw_layers_patch(const iw_layers *layers, iw_patch *patch);
void iw_layers_free(iw_layers *layers);

#endif
