#include "pipeline/mesh/verify.h"

#include "fit/measure.h"
#include "io/codec/surface.h"
#include "pipeline/mesh/points.h"

iw_status iw_decode_whole_mesh(const iw_reader *file, const iw_listing *listing, iw_patch *patch,
                               iw_error *err) {
    iw_surface *surface = NULL;
    iw_status status = iw_surface_open(file, listing, UINT64_MAX, &surface, err);
    if (status == IW_OK && iw_surface_directory(surface)->count == 1)
        status = iw_surface_decode(surface, 0, IW_MAX_LEVELS, patch, err);
    if (status == IW_OK && patch->mesh.triangle_count == 0)
        status = iw_fail(err, IW_ERR_CORRUPT, "damaged: it does not hold one mesh");
    iw_surface_close(&surface);
    return status;
}

/* A lossless file may cut a polygon that is not flat along another diagonal, so its bound is the default's.
 */
static iw_status recall_bounds(const iw_header *header, double usual_rms, iw_bounds *bounds, iw_error *err) {
    iw_settings settings;
    iw_settings_init(&settings);
    const iw_status status = iw_settings_recall(&settings, iw_header_text(header, IW_TEXT_SETTINGS), err);
    *bounds = settings.keep > 0 ? (iw_bounds){INFINITY, INFINITY} : iw_bounds_of(&settings, usual_rms);
    iw_settings_free(&settings);
    return status;
}

static iw_status compare_meshes(const iw_header *header, const iw_mesh *decoded, const iw_polymesh *mesh,
                                iw_mesh_verdict *verdict, iw_error *err) {
    const double cell = header->geometry.basis[0][0], mean_edge = iw_polymesh_mean_edge(mesh);
    const iw_status status = recall_bounds(header, IW_MESH_RMS * mean_edge, &verdict->promised, err);
    if (status != IW_OK) return status;
    iw_mesh original = {0};
    iw_topology a, b;
    iw_distances distances;
    const bool ok =
        mean_edge >= 0 && iw_frame_mesh(&header->geometry, mesh, &original) &&
        iw_mesh_topology(decoded, &a) && iw_mesh_topology(&original, &b) &&
        iw_measure(decoded, &original, verdict->promised.max_error / cell, &distances, &verdict->within);
    iw_mesh_free(&original);
    if (!ok) return iw_fail_memory(err);
    verdict->found = (iw_bounds){sqrt(iw_distances_mean_square(&distances)) * cell, distances.largest * cell};
    verdict->same_topology = a.manifold && a.components == b.components &&
                             a.boundary_loops == b.boundary_loops && a.euler == b.euler;
    return IW_OK;
}

/* A cloud is held to the errors that the file records. */
static iw_status compare_points(const iw_header *header, iw_mesh *decoded, const iw_polymesh *points,
                                iw_mesh_verdict *verdict, iw_error *err) {
    const double cell = header->geometry.basis[0][0];
    iw_placed_cloud placed;
    iw_topology topology = {0};
    iw_status status = iw_place_cloud(points, &placed, err);
    if (status == IW_OK && !(iw_mesh_topology(decoded, &topology) &&
                             iw_measure_from_cloud(&placed, &header->geometry, decoded, &verdict->found)))
        status = iw_fail_memory(err);
    iw_cloud_free(&placed.cloud);
    verdict->promised = (iw_bounds){header->totals.rms * cell, header->totals.max_error * cell};
    verdict->within = verdict->found.max_error <= 1.01 * verdict->promised.max_error;
    verdict->same_topology = topology.manifold && topology.components == header->totals.components;
    return status;
}

iw_status iw_verify_mesh(const iw_reader *file, const iw_listing *listing, const iw_polymesh *mesh,
                         iw_mesh_verdict *verdict, iw_error *err) {
    const iw_header *header = &listing->header;
    *verdict = (iw_mesh_verdict){.same_source = header->fingerprint == iw_polymesh_fingerprint(mesh)};
    iw_patch patch = {0};
    iw_status status = iw_decode_whole_mesh(file, listing, &patch, err);
    if (status == IW_OK)
        status = mesh->polygons.face_count ? compare_meshes(header, &patch.mesh, mesh, verdict, err)
                                           : compare_points(header, &patch.mesh, mesh, verdict, err);
    iw_patch_free(&patch);
    return status;
}
