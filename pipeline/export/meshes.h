/* Mesh files from fields and from surface files, made brick by brick on all threads. */
#ifndef IW_PIPELINE_EXPORT_MESHES_H
#define IW_PIPELINE_EXPORT_MESHES_H

#include "io/container/surface.h"
#include "pipeline/export/series.h"
#include "volume/sampling/source.h"

typedef struct {
    uint64_t vertices, triangles;
    size_t bricks[IW_BRICK_FATES]; /* of decoding */
} iw_mesh_size;

/* The attributes get their true values at the vertices. */
iw_status iw_contour_to_file(const iw_source *source, const iw_settings *settings, double isovalue,
                             const char *path, const iw_resources *resources, iw_mesh_size *size,
                             iw_error *err);

/* Writes the catalogue's surfaces, which `series` orders, and gives the size of them all. There may be
 * several only for .vtkhdf, and for .pvd, whose .vtp files go beside it. */
iw_status iw_decode_to_file(const iw_catalogue *catalogue, iw_series *series, const iw_settings *settings,
                            const char *path, const iw_resources *resources, iw_mesh_size *size,
                            iw_error *err);

#endif
