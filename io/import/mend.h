/* Makes an oriented manifold of a mesh as a file gave it, where that is safe. */
#ifndef IW_IO_IMPORT_MEND_H
#define IW_IO_IMPORT_MEND_H

#include "core/status.h"
#include "io/import/polymesh.h"

typedef enum {
    IW_MENDED_WELDED,         /* vertices on open edges, merged with another at their place */
    IW_MENDED_DEGENERATE,     /* faces dropped for having fewer than three distinct vertices */
    IW_MENDED_REPEATED,       /* faces dropped for repeating another, in either direction */
    IW_MENDED_TURNED,         /* faces wound against most of their part */
    IW_MENDED_SPLIT_EDGES,    /* edges of more than two faces */
    IW_MENDED_SPLIT_VERTICES, /* vertices added, so that each has one fan of faces */
    IW_MENDED_UNUSED,         /* vertices dropped for being in no face */
    IW_MENDED_NOT_FINITE,     /* points dropped from a cloud */
    IW_MENDED_KINDS
} iw_mended_kind;

typedef struct {
    uint32_t counts[IW_MENDED_KINDS];
} iw_mended;

/* Afterwards every face has three or more distinct vertices, every edge one face or two that run opposite
 * ways, and every vertex one fan of faces. What needs no mending keeps its order and its winding. A cloud
 * only loses the points that are not finite. Refuses, naming the face, a one-sided surface, a face that
 * passes a vertex twice, and one with a vertex that is not finite; the mesh is then only fit to be freed. */
iw_status iw_mend(iw_polymesh *mesh, iw_mended *mended, iw_error *err);

/* iw_import and then iw_mend. Messages name the file, and after a failure the mesh is empty. */
iw_status iw_import_mended(const char *path, iw_polymesh *mesh, iw_mended *mended, iw_error *err);

/* Words all that was done as one line, such as "welded 12 vertices; turned 1 face". False if nothing was. */
bool iw_mended_describe(const iw_mended *mended, iw_error *text);

#endif
