#include "methods/mesh/verify.h"

#include "coding/subdivision/encoder/encode.h"
#include "core/random.h"
#include "fit/measure.h"
#include "io/container/surface.h"
#include "methods/mesh/points.h"
#include "transform/families/cascade.h"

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

/* `*precision` is 0 unless the file is lossless. */
static iw_status recall_promise(const iw_header *header, double usual_rms, iw_bounds *bounds,
                                double *precision, iw_error *err) {
    iw_settings settings;
    iw_settings_init(&settings);
    const iw_status status = iw_settings_recall(&settings, iw_header_text(header, IW_TEXT_SETTINGS), err);
    *bounds = settings.keep > 0 ? (iw_bounds){INFINITY, INFINITY} : iw_bounds_of(&settings, usual_rms);
    *precision = settings.subdivision.lossless ? settings.subdivision.precision : 0;
    iw_settings_free(&settings);
    return status;
}

static uint64_t hash_point(iw_vec point) {
    uint64_t hash = 0;
    for (int axis = 0; axis < 3; axis++)
        hash = iw_hash(hash + (uint64_t)iw_nearest(point[axis] * IW_FIXED_ONE) + 1);
    return hash;
}

/* A checksum of the triangles' places and the number of polygons, whatever their order. */
static uint64_t hash_fans(const iw_patch *patch) {
    const iw_mesh *mesh = &patch->mesh;
    uint64_t sum = 0;
    for (uint32_t c = 0; c < 3 * mesh->triangle_count; c++) {
        uint64_t hash = 0;
        for (uint32_t k = 0, corner = c; k < 3; k++, corner = iw_next_corner(corner))
            hash = iw_hash(hash + hash_point(mesh->points[mesh->corners[corner]]));
        sum += hash + (patch->continues && patch->continues[c / 3]);
    }
    return sum;
}

/* Rounds the mesh as the encoder did, which must give the decoded one exactly. The errors are the vertices'.
 */
static bool compare_exactly(const iw_geometry *geometry, const iw_patch *decoded, const iw_polymesh *mesh,
                            double precision, iw_mesh_verdict *verdict) {
    const uint32_t grid = iw_frame_grid(geometry, mesh, precision), count = mesh->polygons.vertex_count;
    const double cell = geometry->basis[0][0], unit = (double)grid / IW_FIXED_ONE;
    iw_patch fans;
    const bool ok = iw_fan_patch(&mesh->polygons, NULL, &fans);
    for (uint32_t v = 0; ok && v < count; v++) {
        const iw_xyz point = iw_frame_exactly(geometry, mesh->points[v]),
                     snapped = iw_xyz_of(iw_snap(point, grid), unit);
        const double moved = iw_xyz_rms(1, &point, &snapped) * cell;
        fans.mesh.points[v] = iw_xyz_to_vec(snapped);
        verdict->found =
            (iw_bounds){verdict->found.rms + moved * moved / count, fmax(verdict->found.max_error, moved)};
    }
    verdict->found.rms = sqrt(verdict->found.rms);
    verdict->promised = (iw_bounds){unit * cell, unit * cell};
    verdict->same_topology = count == decoded->mesh.vertex_count;
    verdict->within = ok && hash_fans(&fans) == hash_fans(decoded);
    iw_patch_free(&fans);
    return ok;
}

static iw_status compare_meshes(const iw_header *header, const iw_patch *patch, const iw_polymesh *mesh,
                                iw_mesh_verdict *verdict, iw_error *err) {
    const iw_mesh *decoded = &patch->mesh;
    const double cell = header->geometry.basis[0][0], mean_edge = iw_polymesh_mean_edge(mesh);
    double precision = 0;
    const iw_status status =
        recall_promise(header, IW_MESH_RMS * mean_edge, &verdict->promised, &precision, err);
    if (status != IW_OK) return status;
    if (precision > 0) {
        if (!compare_exactly(&header->geometry, patch, mesh, precision, verdict)) return iw_fail_memory(err);
        return verdict->within
                   ? IW_OK
                   : iw_fail(err, IW_ERR_INPUT, "its polygons are not the mesh's, rounded to its precision");
    }
    iw_mesh original = {0};
    iw_topology a, b;
    iw_distances distances;
    const bool ok =
        mean_edge >= 0 && iw_frame_mesh(&header->geometry, mesh, &original) &&
        iw_mesh_topology(decoded, &a) && iw_mesh_topology(&original, &b) &&
        iw_measure(decoded, &original, verdict->promised.max_error / cell, &distances, &verdict->within);
    iw_mesh_free(&original);
    if (!ok) return iw_fail_memory(err);
    verdict->found = (iw_bounds){iw_distances_rms(&distances) * cell, distances.largest * cell};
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
    const iw_fingerprint own = {.hash = iw_polymesh_fingerprint(mesh)};
    *verdict = (iw_mesh_verdict){.same_source = iw_same_samples(&header->fingerprint, &own)};
    iw_patch patch = {0};
    iw_status status = iw_decode_whole_mesh(file, listing, &patch, err);
    if (status == IW_OK)
        status = mesh->polygons.face_count ? compare_meshes(header, &patch, mesh, verdict, err)
                                           : compare_points(header, &patch.mesh, mesh, verdict, err);
    iw_patch_free(&patch);
    return status;
}
