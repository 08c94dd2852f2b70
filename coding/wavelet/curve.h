/* The curves in which a brick's surface ends: seams, walls and the rims of missing data.
 *
 * A curve grows from its ends by halving segments. Each new point lies on its segment's bisector, at a coded
 * distance from where the neighbours' bend predicts it, so errors never add up. The encoder's choices
 * depend on the curve alone, so that the bricks on both sides of a seam arrive at the same points. */
#ifndef IW_CODING_WAVELET_CURVE_H
#define IW_CODING_WAVELET_CURVE_H

#include "coding/wavelet/model.h"
#include "core/brick.h"
#include "core/status.h"
#include "transform/surface/outline.h"

typedef struct {
    iw_fix at;
    double place; /* encoding: the point of the source that it stands for, counted in segments */
    int32_t offset;
    int fineness; /* of a source's point: each step makes its tolerance four times smaller */
} iw_curve_point;

enum { IW_FINEST_POINT = 8 }; /* the fineness at which every tolerance is zero */

/* The last point of a closed curve repeats the first. An open one ends at corners, named by their edges. */
typedef struct {
    uint8_t face; /* or IW_NO_FACE */
    bool closed;
    iw_edge ends[2];
    uint32_t count;
    iw_curve_point *points;
} iw_curve;

/* The first two as 16 log2 of a fixed-point length. */
typedef struct {
    int tolerance;        /* no point of a curve or its source lies farther from the other */
    int spacing;          /* longer segments are always halved */
    uint64_t most_points; /* above 0, a curve or a group with more is refused; not coded */
    bool confined; /* a field's, after the first generation: points keep to the box, and may be finer */
} iw_curve_quality;

static inline bool iw_curve_points_fit(iw_curve_quality quality, uint64_t count) {
    return quality.most_points == 0 || count <= quality.most_points;
}

/* The nearest whole number of quanta, with halves away from zero. */
static inline int32_t iw_nearest_quanta(int64_t length, int64_t quantum) {
    return (int32_t)((2 * length + (length < 0 ? -quantum : quantum)) / (2 * quantum));
}

/* Codes a quality's tolerance, which is below a cell. */
int iw_code_curve_tolerance(iw_model *model, int tolerance);

iw_curve_quality iw_code_curve_quality(iw_model *model, iw_curve_quality quality);

/* Codes one curve in a face of `brick`, and returns it as decoded. `source` is null when reading. */
iw_status iw_code_curve(iw_model *model, const iw_brick *brick, int face, iw_curve_quality quality,
                        const iw_curve *source, iw_curve *curve);

/* Codes the inner points of a curve in no face, whose ends are known, until it has at least `least_count`
 * points. `curve` comes with only `closed` and `ends` set. */
iw_status iw_code_curve_between(iw_model *model, iw_curve_quality quality, const iw_fix ends[2],
                                uint32_t least_count, const iw_curve *source, iw_curve *curve);

void iw_curve_reverse(iw_curve *curve);

/* curve_choice.c, the encoder's side: where on the source a new point should go. `ends` are two neighbouring
 * points of the curve; each function looks at the source between their places. */

/* The source's vertex that is farthest from the segment, and that distance in fixed point, multiplied for its
 * fineness. If there is none between the ends, the source's point midway, at a distance of zero. */
double iw_curve_farthest(const iw_curve *source, const iw_curve_point ends[2], iw_curve_point *farthest);

/* Where the source crosses the segment's bisector farthest from the segment; false if it does not. */
bool iw_curve_crossing(const iw_curve *source, const iw_curve_point ends[2], iw_curve_point *crossing);

#endif
