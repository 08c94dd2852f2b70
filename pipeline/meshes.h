/* Mesh files from fields and from surface files, made brick by brick on all threads. */
#ifndef IW_PIPELINE_MESHES_H
#define IW_PIPELINE_MESHES_H

#include "io/codec/archive.h"
#include "pipeline/resources.h"
#include "pipeline/settings/settings.h"

typedef struct {
    uint64_t vertices, triangles;
} iw_mesh_size;

iw_status iw_contour_to_file(iw_field *field, const iw_settings *settings, double isovalue, const char *path,
                             const iw_resources *resources, iw_mesh_size *size, iw_error *err);

/* Takes `level` and `bytes` from the settings. Messages about the surface file do not name it. */
iw_status iw_decode_to_file(const iw_reader *file, const iw_listing *listing, const iw_settings *settings,
                            const char *path, const iw_resources *resources, iw_mesh_size *size,
                            iw_error *err);

#endif
