/* Measures how far a surface lies from the mesh or the points that it was made from. */
#ifndef IW_METHODS_MESH_VERIFY_H
#define IW_METHODS_MESH_VERIFY_H

#include "core/patch.h"
#include "io/container/archive.h"
#include "methods/mesh/bounds.h"
#include "methods/mesh/frame.h"

/* Lengths are in the mesh's own units. For a cloud they are from its points. */
typedef struct {
    iw_bounds promised, found; /* the former are infinite where there is no promise */
    bool within;               /* every point of either surface is proven to lie within the largest error */
    bool same_topology, same_source;
} iw_mesh_verdict;

/* Decodes a surface that was made from a mesh or a cloud, in its cells. The caller frees the patch. */
iw_status iw_decode_whole_mesh(const iw_reader *file, const iw_listing *listing, iw_patch *patch,
                               iw_error *err);

/* `mesh` is mended. Does not use the encoder's own figures. */
iw_status iw_verify_mesh(const iw_reader *file, const iw_listing *listing, const iw_polymesh *mesh,
                         iw_mesh_verdict *verdict, iw_error *err);

#endif
