/* Turns a mesh or a point cloud into a surface file. */
#ifndef IW_METHODS_MESH_COMPRESS_H
#define IW_METHODS_MESH_COMPRESS_H

#include "io/container/stream.h"
#include "methods/mesh/bounds.h"
#include "methods/mesh/frame.h"
#include "pipeline/resources.h"

/* All is borrowed. */
typedef struct {
    const iw_polymesh *mesh; /* mended */
    const iw_polymesh *base; /* for a cloud: null, or the mended mesh to wrap it from */
    const char *name;        /* its file, as the user typed it */
    const iw_settings *settings;
    const iw_resources *resources;
} iw_mesh_request;

/* Lengths are in the mesh's own units. */
typedef struct {
    iw_totals totals;
    const char *basis; /* static */
    iw_bounds reached; /* for a cloud, from its points to the surface */
    double unit;       /* the mean edge, or the spacing of a cloud's points */
    iw_error warning;
} iw_mesh_outcome;

/* Messages do not name the file. */
iw_status iw_compress_mesh(const iw_mesh_request *request, const iw_writer *out, iw_mesh_outcome *outcome,
                           iw_error *err);

/* Refuses the settings that are for fields only, as wrong usage. */
iw_status iw_mesh_check_settings(const iw_settings *settings, iw_error *err);

#endif
