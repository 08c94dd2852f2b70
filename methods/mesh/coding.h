/* A mesh on its way into a file. */
#ifndef IW_METHODS_MESH_CODING_H
#define IW_METHODS_MESH_CODING_H

#include "methods/mesh/compress.h"

typedef struct {
    const iw_mesh_request *request;
    const iw_polymesh *surface; /* the request's mesh, or the wrap of its cloud */
    iw_brick_frame frame;
    iw_mesh mesh;     /* the surface in the brick's cells, as triangles */
    iw_bounds bounds; /* in those cells, as is the next */
    double mean_edge;

    /* A coding fills these: of the header, its coding and the totals from `base_vertices` on. */
    iw_coded_brick coded;
    iw_header header;
    iw_error *warning;
} iw_mesh_coding;

/* Only where `auto` was named: it takes twice the time, and bilinear seldom wins. */
static inline bool iw_tries_both_wavelets(const iw_settings *settings) {
    return settings->basis == IW_BASIS_AUTO && iw_settings_given(settings, "basis");
}

/* Places, codes and describes `surface`. Lengths are in its own units, and a negative edge is a lack of
 * memory. */
iw_status iw_code_surface(iw_mesh_coding *coding, iw_bounds bounds, double mean_edge, iw_error *err);

/* The same for the wrap of the request's cloud. The header's errors are then those from its points. */
iw_status iw_code_cloud(iw_mesh_coding *coding, iw_mesh_outcome *outcome, iw_error *err);

iw_status iw_write_mesh_record(const iw_mesh_coding *coding, const iw_writer *out, iw_error *err);

/* Frees all that coding made, and leaves it ready for another. */
void iw_mesh_coding_clear(iw_mesh_coding *coding);

/* For `--lossless` and the bases that only meshes have. */
iw_status iw_check_subdivision_settings(const iw_settings *settings, iw_error *err);
iw_status iw_code_by_subdivision(iw_mesh_coding *coding, iw_error *err);

/* Completes the header. False when out of memory. */
bool iw_describe_mesh(iw_mesh_coding *coding);

#endif
