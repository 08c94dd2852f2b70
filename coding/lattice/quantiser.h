/* How crossings are rounded and corrected, in both generations of the cell coding.
 *
 * A crossing is measured from its edge's inside end, in 2^-16 cells. The quantiser is set by a quantisation
 * parameter (QP), as in video coding: its quantum is 2^(qp / 16) such units. */
#ifndef IW_CODING_LATTICE_QUANTISER_H
#define IW_CODING_LATTICE_QUANTISER_H

#include "coding/coder.h"
#include "contour/contour.h"

enum {
    IW_QP_PER_OCTAVE = 16,
    IW_TOP_QP = 255,
    IW_LAST_SIZE_CLASS = 17 /* spans an edge at the finest quantum */
};

static inline int32_t iw_clamp32(int32_t x, int32_t low, int32_t high) {
    return x < low ? low : x > high ? high : x;
}

/* Keeps a crossing as far from the samples as the contour does. */
static inline int32_t iw_on_edge(int64_t value) {
    enum { MARGIN = 4 };
    return value < MARGIN ? MARGIN : value > IW_FIXED_ONE - MARGIN ? IW_FIXED_ONE - MARGIN : (int32_t)value;
}

static inline int32_t iw_qp_quantum(int32_t qp) {
    static const uint32_t fractions[IW_QP_PER_OCTAVE] = {32768, 34219, 35734, 37316, 38968, 40693,
                                                         42495, 44376, 46341, 48393, 50535, 52773,
                                                         55109, 57549, 60097, 62757};
    return (int32_t)((uint64_t)fractions[(uint32_t)qp % IW_QP_PER_OCTAVE]
                         << (uint32_t)qp / IW_QP_PER_OCTAVE >>
                     15);
}

/* The highest QP whose quantum is at most so many cells, from 0 to IW_TOP_QP. */
int32_t iw_qp_within(double cells);

/* The class of a residual's size: 0, 1, 2, 3 to 4, 5 to 8 and so on. */
static inline int iw_size_class(uint32_t size) {
    return size < 2 ? (int)size : 33 - __builtin_clz(size - 1);
}

/* Codes a size, given its class above 0. */
static inline uint32_t iw_code_size_in_class(iw_coder *coder, int size_class, uint32_t size) {
    const uint32_t span = size_class > 1 ? 1u << (size_class - 2) : 0;
    return span + 1 + (span > 1 ? iw_code_uniform(coder, span, size - span - 1) : 0);
}

typedef struct {
    int32_t widest;  /* the highest QP of any vertex */
    int32_t seam_qp; /* of the lattice that vertices shared with other bricks lie on */
    bool polish;
} iw_cell_quantiser;

iw_cell_quantiser iw_code_quantiser(iw_coder *coder, iw_cell_quantiser quantiser, bool any_shared);
int32_t iw_code_qp(iw_coder *coder, int32_t qp);
int32_t iw_code_qp_change(iw_coder *coder, int32_t from, int32_t to);

/* Codes which axes are periodic, as bits, and returns the faces whose vertices must match another's. */
unsigned iw_code_seam_faces(iw_coder *coder, const iw_brick *brick, unsigned periodic);

/* 0 for a vertex that is the brick's own, 1 on the seams' lattice, and 2 on one twice as fine. */
uint8_t iw_seam_kind(const iw_brick *brick, unsigned seam_faces, iw_edge edge);

static inline int32_t iw_seam_qp(iw_cell_quantiser quantiser, uint8_t kind) {
    return iw_clamp32(quantiser.seam_qp - (kind - 1) * IW_QP_PER_OCTAVE, 0, IW_TOP_QP);
}

/* Moves a vertex by so many quanta. */
typedef struct {
    uint32_t vertex;
    int32_t quanta;
} iw_correction;

static inline int32_t iw_corrected(int32_t value, int32_t qp, int32_t quanta) {
    return iw_on_edge(value + (int64_t)quanta * iw_qp_quantum(qp));
}

typedef struct {
    int32_t qp;
    size_t count;
    iw_correction *list; /* sorted by vertex; null when reading */
} iw_corrections;

/* Codes corrections to those of `count` values that are in no seam, and applies them. False if what it reads
 * is damaged. */
bool iw_code_corrections(iw_coder *coder, iw_corrections corrections, uint32_t count, const uint8_t *seams,
                         int32_t *values);

/* The point `along` an edge from its lower sample. */
static inline iw_vec iw_point_on_edge(iw_edge edge, int32_t along) {
    static const iw_vec units[3] = {{0x1p-16f, 0, 0, 0}, {0, 0x1p-16f, 0, 0}, {0, 0, 0x1p-16f, 0}};
    return iw_vec_of((float)iw_edge_sample(edge, 0), (float)iw_edge_sample(edge, 1),
                     (float)iw_edge_sample(edge, 2)) +
           units[iw_edge_axis(edge)] * (float)along;
}

#endif
