/* The coding of a polygon mesh's connectivity. Vertices are numbered as they appear, and each in turn is
 * given its missing faces. A face's corners are mostly the neighbours along the edges that are still open. */
#ifndef IW_CODING_SUBDIVISION_FACES_H
#define IW_CODING_SUBDIVISION_FACES_H

#include "coding/coder.h"
#include "core/status.h"
#include "transform/families/unrefine.h"

/* Gives the mesh as decoded, which passes iw_polygons_check. Each face but a part's first starts with an edge
 * of an earlier one. `source` is null when reading; otherwise the heirs are its corners. The caller frees
 * `decoded` in any case. */
iw_status iw_code_faces(iw_coder *coder, const iw_links *source, uint64_t most_triangles,
                        iw_ancestor *decoded, iw_error *err);

#endif
