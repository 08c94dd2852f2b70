/* Codes one band of a grid, row by row. A value is predicted by its base and a weighted sum of taps: the
 * details decoded before it, and guides from the coarser samples. The residual is quantised, and coded
 * by odds that follow the size of the residuals round it. Writer and reader both end with the decoded values.
 */
#ifndef IW_CODING_GRID_BAND_H
#define IW_CODING_GRID_BAND_H

#include "coding/grid/residual.h"
#include "transform/grid/subgrid.h"

typedef enum {
    IW_PLANE_DETAIL,    /* decoded, less the base */
    IW_PLANE_MAGNITUDE, /* of the residual, in the values' units */
    IW_PLANE_HINT,      /* the size of nearby residuals in earlier bands */
    IW_PLANE_SLOPE,     /* this and the next two as in iw_interpolated */
    IW_PLANE_CURVATURE,
    IW_PLANE_WAVE,
    IW_PLANE_ACROSS, /* the base's second difference along each of the other axes */
    IW_PLANES = IW_PLANE_ACROSS + IW_ARRAY_AXES - 1
} iw_plane;

enum { IW_BAND_MOST_TAPS = 42, IW_BAND_ROW_TAPS = 2, IW_BAND_WEIGHT_ONE = 128 };
enum { IW_BAND_LANES = IW_NEON ? 4 : 8 }; /* gcc keeps vectors wider than Arm's registers in memory */

/* What tells the size of a residual beforehand. */
typedef enum {
    IW_CUE_QUANTUM,
    IW_CUE_BEFORE, /* this and the next two are means of magnitudes: in the row, and in earlier rows */
    IW_CUE_FACES,
    IW_CUE_EDGES,
    IW_CUE_HINT,
    IW_CUE_HINTS_ROUND,
    IW_CUE_SLOPE,
    IW_CUE_CURVATURE,
    IW_CUE_WAVE,
    IW_CUE_TAPS,
    IW_CUES
} iw_cue;

/* From a value's place in a plane to some of its neighbours. */
typedef struct {
    int count;
    ptrdiff_t at[16];
} iw_offsets;

typedef struct {
    iw_subgrid grid; /* in the caller's arrays */
    int axis;        /* along which the guides were made, or -1 for none */
    double quantum;
    bool whole; /* predictions are rounded to whole numbers */
    double top; /* values lie from 0 to this; infinite if they lie anywhere */
    bool plain; /* no taps */
} iw_band_rules;

typedef struct {
    iw_coder coder;
    iw_residual_model model;
    float cue_weights[IW_CUES]; /* learnt while coding */

    iw_vectors vectors;

    iw_band_rules rules;
    iw_subgrid padded; /* the band in `base` and in each plane, with zeros all round */
    size_t plane_size;
    float *planes;
    double *base;

    iw_offsets faces, edges; /* in earlier rows: across a face; across an edge, or two places away */
    iw_offsets round;        /* across every face */
    int tap_count;           /* the first IW_BAND_ROW_TAPS are the details just before, in the same row */
    ptrdiff_t taps[IW_BAND_MOST_TAPS]; /* from the value's own place in the first plane */
    float weights[IW_BAND_MOST_TAPS];  /* zero after the last tap, so that they can be taken in pairs */
} iw_band;

/* The memory that bands of at most half of such a grid take. */
size_t iw_band_bytes(const iw_subgrid *grid);

/* Starts a stream of bands of that grid. False when out of memory; free the band in any case. */
bool iw_band_start(iw_band *band, iw_coder coder, const iw_subgrid *grid);
void iw_band_free(iw_band *band);

/* Zeroes the planes, for the caller to fill in hints and guides. With guides it must set the base, too;
 * without, that is zero at first. */
void iw_band_prepare(iw_band *band, const iw_band_rules *rules);

static inline float *iw_band_plane(const iw_band *band, int plane) {
    return band->planes + (size_t)plane * band->plane_size;
}

/* Makes the guides from IW_PLANE_ACROSS on, once the base is there. */
void iw_band_bend_across(iw_band *band);

/* Where `skip` is neither null nor zero, nothing is coded and the value becomes its prediction. */
void iw_band_code(iw_band *band, double *values, const uint8_t *skip);

/* weights.c, for iw_band_code: sets the weights of the taps. A writer fits them to the values by least
 * squares. */
void iw_code_weights(iw_band *band, const double *values, const uint8_t *skip);

#endif
