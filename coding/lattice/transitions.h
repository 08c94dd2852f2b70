/* Codes the transition cells that a refined brick's surface crosses, by following it from cell to cell. */
#ifndef IW_CODING_LATTICE_TRANSITIONS_H
#define IW_CODING_LATTICE_TRANSITIONS_H

#include "coding/coder.h"
#include "contour/dual_stitch.h"

/* Start it with its first three members, and zeroed states. */
typedef struct {
    iw_dual dual;
    const iw_contour *truth; /* null when reading */
    uint8_t *states;         /* of the samples that are known */
    iw_edge *cells;          /* the caller frees them */
    size_t cell_count, cell_capacity;
} iw_transitions;

/* Notes the leaves at the ends of a crossed edge of the regular cells. */
void iw_transitions_note(iw_transitions *self, iw_edge edge, bool low_inside);

/* Leaves the cells sorted. It stops where the coder overruns. False when out of memory. */
bool iw_code_transitions(iw_transitions *self, iw_coder *coder);

#endif
