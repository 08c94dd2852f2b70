/* The stages of iw_mend that have files of their own. */
#ifndef IW_IO_IMPORT_STAGES_H
#define IW_IO_IMPORT_STAGES_H

#include "io/import/mend.h"

/* Merges the vertices on open edges that coincide, and counts them. They stay in the mesh, unused. False when
 * out of memory. */
bool iw_weld_open_edges(iw_polymesh *mesh, uint32_t *welded);

/* Winds each part one way. Returns a face at which that cannot be done in `*twisted`, or else IW_NONE. False
 * when out of memory. */
bool iw_orient_sheets(iw_polygons *polygons, uint32_t *turned, uint32_t *twisted);

/* Splits the edges and vertices at which the sheets of an oriented mesh meet. False when out of memory. */
bool iw_separate_sheets(iw_polymesh *mesh, iw_mended *mended);

#endif
