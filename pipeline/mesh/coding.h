/* A mesh on its way into a file. */
#ifndef IW_PIPELINE_MESH_CODING_H
#define IW_PIPELINE_MESH_CODING_H

#include "pipeline/mesh/compress.h"

typedef struct {
    const iw_mesh_job *job;
    const iw_polymesh *surface; /* the job's mesh, or the wrap of its cloud */
    iw_frame frame;
    iw_mesh mesh;     /* the surface in the brick's cells, as triangles */
    iw_bounds bounds; /* in those cells, as is the next */
    double mean_edge;

    /* A coding fills these: of the header, its coding and the totals from `base_vertices` on. */
    iw_coded_brick coded;
    iw_header header;
    iw_error *warning;
} iw_mesh_coding;

/* For `--lossless` and the bases that only meshes have. */
iw_status iw_code_by_subdivision(iw_mesh_coding *coding, iw_error *err);

/* Fills the rest of the header. False when out of memory. */
bool iw_describe_mesh(iw_mesh_coding *coding);

#endif
