#include "coding/wavelet/encoder/decoded.h"

#include "coding/lattice/decode.h"
#include "coding/wavelet/confine.h"
#include "coding/wavelet/encoder/coefficients.h"
#include "coding/wavelet/encoder/stages.h"
#include "core/alloc.h"
#include "fit/restore.h"
#include "transform/surface/tessellate.h"

#include <string.h>

iw_status iw_decode_part(const iw_wavelet_encoder *encoder, iw_wavelet_part *part) {
    iw_decoded_part *decoded = &part->decoded;
    if (decoded->mesh.points) return IW_OK;
    iw_patch patch;
    if (!iw_piece_finest_patch(&part->piece, &patch)) return IW_ERR_MEMORY;
    decoded->mesh = patch.mesh;
    iw_free(patch.joints);
    const size_t count = patch.mesh.vertex_count;
    if (!IW_NEW(decoded->proven, count) || !IW_NEW(decoded->origins, count)) return IW_ERR_MEMORY;
    memcpy(decoded->proven, decoded->mesh.points, count * sizeof *decoded->proven);
    iw_confine_piece(&part->piece, part->piece.level_count, encoder->input.brick, encoder->clearance,
                     &decoded->mesh);
    memcpy(decoded->origins, decoded->mesh.points, count * sizeof *decoded->origins);
    return IW_OK;
}

/* The tolerance has room for the rounding to grains. */
static bool has_moved(const iw_decoded_part *decoded, uint32_t vertex) {
    const float grain = (float)IW_GRAIN / IW_FIXED_ONE;
    return iw_length2(decoded->mesh.points[vertex] - decoded->proven[vertex]) >= grain * grain;
}

/* Unless edges were split, the solver has the same triangles, and its samples and hints save much time. */
static bool shares_solver(const iw_wavelet_part *part) {
    return part->solver.spline.mesh.triangle_count == part->decoded.mesh.triangle_count;
}

/* Of the mesh as it now stands; null when out of memory. */
static iw_pairing *pair(iw_wavelet_part *part) {
    iw_decoded_part *decoded = &part->decoded;
    iw_spline *spline = &part->solver.spline;
    if (shares_solver(part)) {
        for (size_t c = 0; c < 3 * (size_t)decoded->mesh.triangle_count; c++)
            spline->mesh.points[spline->mesh.corners[c]] = decoded->mesh.points[decoded->mesh.corners[c]];
        spline->moved = true;
        return iw_solver_pairing(&part->solver);
    }
    if (decoded->pairing.hints[0]) {
        iw_locator_refit(&decoded->locator);
        return &decoded->pairing;
    }
    if (!iw_locator_create(&decoded->locator, &decoded->mesh) ||
        !iw_pairing_create(&decoded->pairing, &decoded->locator, &part->locator))
        return NULL;
    const iw_pairing *solved = &part->solver.match.pairing;
    for (int side = 0; side < 2 && solved->hints[side]; side++)
        /* NOLINTNEXTLINE(clang-analyzer-core.NonNullParamChecker): creating the pairing has set them */
        memcpy(decoded->pairing.hints[side], solved->hints[side],
               solved->sides[side]->mesh.triangle_count * sizeof **solved->hints);
    return &decoded->pairing;
}

static iw_status measure(const iw_wavelet_encoder *encoder, iw_wavelet_part *part, iw_pairing *pairing) {
    if (shares_solver(part)) return iw_part_measure(encoder, part);
    const float trusted = part->kind == IW_PART_EXACT ? encoder->rms : encoder->rms * IW_MEASURE_TRUST;
    return iw_measure_pairing(pairing, encoder->density, trusted, 0, &part->distances) ? IW_OK
                                                                                       : IW_ERR_MEMORY;
}

static bool certify_moved(iw_wavelet_part *part, iw_pairing *pairing, iw_tolerance tolerance) {
    iw_decoded_part *decoded = &part->decoded;
    const iw_vec *proven = decoded->proven;
    bool *doubtful[2] = {0};
    bool ok = IW_NEW_ZERO(doubtful[0], decoded->mesh.triangle_count) &&
              IW_NEW_ZERO(doubtful[1], part->original.triangle_count);
    for (uint32_t t = 0; ok && t < decoded->mesh.triangle_count; t++) {
        const uint32_t *v = decoded->mesh.corners + 3 * (size_t)t;
        doubtful[0][t] = has_moved(decoded, v[0]) || has_moved(decoded, v[1]) || has_moved(decoded, v[2]);
        if (doubtful[0][t])
            iw_locator_mark(&part->locator, (iw_vec[]){proven[v[0]], proven[v[1]], proven[v[2]]},
                            tolerance.prove * 1.01f, doubtful[1]);
    }
    for (size_t k = 0; ok && k < decoded->certificate.breach_count; k++)
        doubtful[decoded->certificate.breaches[k].side][decoded->certificate.breaches[k].spot.triangle] =
            true;
    iw_certificate_free(&decoded->certificate);
    ok = ok && iw_certify(pairing, tolerance, doubtful, &decoded->certificate);
    IW_FREE(doubtful[0], doubtful[1]);
    return ok;
}

iw_status iw_prove_decoded(const iw_wavelet_encoder *encoder, iw_wavelet_part *part) {
    iw_decoded_part *decoded = &part->decoded;
    uint32_t v = 0;
    while (v < decoded->mesh.vertex_count && !has_moved(decoded, v)) v++;
    if (v == decoded->mesh.vertex_count) return IW_OK;
    iw_pairing *pairing = pair(part);
    if (!pairing || !certify_moved(part, pairing, iw_certified_tolerance(encoder)) ||
        !iw_certify_placed(encoder, part, pairing, &decoded->certificate))
        return IW_ERR_MEMORY;
    for (; v < decoded->mesh.vertex_count; v++)
        if (has_moved(decoded, v)) decoded->proven[v] = decoded->mesh.points[v];
    const double largest = part->distances.largest =
        fmax(part->distances.largest, decoded->certificate.largest);
    if (decoded->certificate.breach_count) return IW_OK;
    const iw_status status = measure(encoder, part, pairing);
    part->distances.largest = largest;
    return status;
}

iw_status iw_decode_islands(iw_wavelet_encoder *encoder) {
    iw_mesh *mesh = &encoder->island_mesh;
    iw_mesh_free(mesh);
    iw_free(encoder->island_origins);
    encoder->island_origins = NULL;
    iw_bytes bytes = {0};
    iw_coder coder = encoder->base_coder;
    iw_bytes_append(&bytes, coder.out->data, coder.out->size);
    coder.out = &bytes;
    if (!bytes.failed) iw_coder_finish(&coder);
    coder = iw_coder_reader(iw_bytes_span(&bytes));
    const iw_status status =
        bytes.failed ? IW_ERR_MEMORY : iw_islands_decode(encoder->input.brick, &coder, mesh, NULL);
    iw_bytes_free(&bytes);
    if (status != IW_OK || mesh->vertex_count == 0) return status;
    if (!IW_NEW(encoder->island_origins, mesh->vertex_count)) return IW_ERR_MEMORY;
    memcpy(encoder->island_origins, mesh->points, mesh->vertex_count * sizeof *mesh->points);
    return IW_OK;
}

/* The islands' vertices are the contour's, in its order. */
bool iw_restore_islands(iw_wavelet_encoder *encoder, const iw_regions *regions, double *enclosed,
                        bool *moved) {
    const iw_mesh *contour = encoder->input.mesh, *islands = &encoder->island_mesh;
    if (islands->vertex_count == 0) return true;
    iw_vec *origins = NULL, *points = NULL;
    bool *chosen = NULL;
    bool ok = IW_NEW(origins, contour->vertex_count) && IW_NEW(points, contour->vertex_count) &&
              IW_NEW(chosen, encoder->part_count);
    for (uint32_t k = 0; ok && k < encoder->part_count; k++)
        chosen[k] = encoder->parts[k].kind == IW_PART_ISLAND;
    for (uint32_t v = 0, own = 0; ok && v < contour->vertex_count; v++) {
        const bool island = chosen[encoder->part_of[v]];
        origins[v] = island ? encoder->island_origins[own] : contour->points[v];
        points[v] = island ? islands->points[own++] : contour->points[v];
    }
    const iw_slides slides = {encoder->input.contour, encoder->goal.periodic,
                              iw_certified_tolerance(encoder).refuse, origins, points};
    ok = ok && iw_restore_volumes(&slides, regions, chosen, enclosed);
    for (uint32_t v = 0, own = 0; ok && v < contour->vertex_count; v++) {
        if (!chosen[encoder->part_of[v]]) continue;
        *moved |= iw_length2(points[v] - islands->points[own]) > 0;
        islands->points[own++] = points[v];
    }
    IW_FREE(origins, points, chosen);
    return ok;
}
