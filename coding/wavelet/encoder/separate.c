/* Nudges the vertices of a brick's pieces until its mesh is free of self-intersections, within the largest
 * error. The islands stay as they are. */
#include "coding/wavelet/confine.h"
#include "coding/wavelet/encoder/decoded.h"
#include "coding/wavelet/encoder/stages.h"
#include "core/alloc.h"
#include "fit/self_intersections.h"
#include "fit/untangle.h"

#include <string.h>

enum { MOST_PROOFS = 32 };

/* Of the distance that is a breach. Found by trial. */
static const float aim_share = 0.85f;

/* Where a part's vertices and triangles start in the brick's mesh. The islands come after all parts. */
typedef struct {
    uint32_t vertex, triangle;
} start;

typedef struct {
    iw_wavelet_encoder *encoder;
    const iw_mesh *islands;
    iw_tangle tangle;
    iw_placed_mesh placed; /* if the goal has a geometry */
    start *starts;
    iw_index_list pairs;
} separator;

/* A vertex in a wall stays in it, and one that another brick has too, or on an axis, stays altogether. */
static uint8_t freedom_of(iw_vec point, const int32_t *cells, unsigned shared) {
    unsigned faces = 0, axes = 7;
    for (int axis = 0; axis < 3; axis++) {
        const unsigned both = (point[axis] == 0) | (unsigned)(point[axis] == (float)cells[axis]) << 1;
        faces |= both << 2 * axis;
        axes ^= (unsigned)(both != 0) << axis;
    }
    return (uint8_t)(faces & shared ? 0 : axes);
}

static void copy_part(separator *s, uint32_t k, const iw_mesh *own, const iw_vec *origins) {
    iw_tangle *tangle = &s->tangle;
    const start at = s->starts[k];
    const unsigned shared = iw_brick_shared_faces(s->encoder->input.brick, s->encoder->goal.periodic) |
                            iw_axis_faces(s->encoder->goal.geometry, s->encoder->input.brick);
    for (uint32_t v = 0; v < own->vertex_count; v++) {
        tangle->mesh.points[at.vertex + v] = own->points[v];
        tangle->origins[at.vertex + v] = origins[v];
        tangle->owners[at.vertex + v] = k;
        tangle->freedoms[at.vertex + v] =
            tangle->sheets[k].contour ? freedom_of(origins[v], s->encoder->input.brick->cells, shared) : 0;
    }
    for (size_t c = 0; c < 3 * (size_t)own->triangle_count; c++)
        tangle->mesh.corners[3 * (size_t)at.triangle + c] = own->corners[c] + at.vertex;
}

static bool assemble(separator *s) {
    const iw_wavelet_encoder *encoder = s->encoder;
    const uint32_t count = encoder->part_count;
    iw_tangle *tangle = &s->tangle;
    if (!IW_NEW_ZERO(s->starts, (size_t)count + 1) || !IW_NEW_ZERO(tangle->sheets, (size_t)count + 1))
        return false;
    for (uint32_t k = 0; k < count; k++) {
        const iw_mesh *own = &encoder->parts[k].decoded.mesh;
        s->starts[k + 1] =
            (start){s->starts[k].vertex + own->vertex_count, s->starts[k].triangle + own->triangle_count};
        tangle->sheets[k] =
            (iw_sheet){&encoder->parts[k].locator, 1 / (float)(1 << iw_min(encoder->parts[k].strictness, 8))};
    }
    const uint32_t vertices = s->starts[count].vertex + s->islands->vertex_count;
    if (!iw_mesh_create(&tangle->mesh, vertices, s->starts[count].triangle + s->islands->triangle_count) ||
        !IW_NEW(tangle->origins, vertices) || !IW_NEW(tangle->owners, vertices) ||
        !IW_NEW(tangle->freedoms, vertices))
        return false;
    for (uint32_t k = 0; k < count; k++)
        copy_part(s, k, &encoder->parts[k].decoded.mesh, encoder->parts[k].decoded.origins);
    copy_part(s, count, s->islands, s->islands->points);
    const iw_geometry *geometry = encoder->goal.geometry;
    return (!geometry || iw_placed_mesh_create(&s->placed, geometry, encoder->input.brick, &tangle->mesh)) &&
           iw_bins_create(&tangle->bins, &tangle->mesh, geometry ? &s->placed : NULL);
}

static uint32_t owner_of(const separator *s, uint32_t triangle) {
    return s->tangle.owners[s->tangle.mesh.corners[3 * (size_t)triangle]];
}

/* Islands touch each other only where the contour does, at a corner of missing data. */
static bool find_pairs(separator *s) {
    if (!iw_find_self_intersections(&s->tangle.bins, &s->pairs)) return false;
    const uint32_t first_island = s->starts[s->encoder->part_count].triangle;
    size_t kept = 0;
    for (const uint32_t *pair = s->pairs.items; pair < s->pairs.items + s->pairs.count; pair += 2) {
        memmove(s->pairs.items + kept, pair, 2 * sizeof *pair);
        kept += pair[0] < first_island || pair[1] < first_island ? 2 : 0;
    }
    s->pairs.count = kept;
    return true;
}

static bool add_witnesses(separator *s, uint32_t k) {
    const iw_wavelet_part *part = &s->encoder->parts[k];
    const iw_certificate *certificate = &part->decoded.certificate;
    iw_tangle *tangle = &s->tangle;
    if (!IW_RESERVE(tangle->witnesses, tangle->witness_capacity,
                    tangle->witness_count + certificate->breach_count))
        return false;
    for (size_t b = 0; b < certificate->breach_count; b++) {
        const iw_breach *breach = &certificate->breaches[b];
        iw_witness witness = {
            breach->side ? breach->foot.spot : breach->spot, breach->side == 1,
            iw_spot_point(&part->original, breach->side ? breach->spot : breach->foot.spot)};
        witness.spot.triangle += s->starts[k].triangle;
        tangle->witnesses[tangle->witness_count++] = witness;
    }
    return true;
}

/* Hands the points back to the parts, and makes a witness of each breach that they then have. */
static iw_status prove(separator *s) {
    iw_wavelet_encoder *encoder = s->encoder;
    for (uint32_t k = 0; k < encoder->part_count; k++) {
        const iw_mesh *own = &encoder->parts[k].decoded.mesh;
        if (own->points)
            memcpy(own->points, s->tangle.mesh.points + s->starts[k].vertex,
                   own->vertex_count * sizeof *own->points);
    }
    iw_status status = iw_for_parts(encoder, IW_PART_WAVELET, iw_prove_decoded);
    if (status == IW_OK) status = iw_for_parts(encoder, IW_PART_EXACT, iw_prove_decoded);
    for (uint32_t k = 0; k < encoder->part_count && status == IW_OK; k++)
        if (!add_witnesses(s, k)) status = IW_ERR_MEMORY;
    return status;
}

/* Each intersection that is left counts as a breach of the part that is the less strict or else the smaller.
 */
static bool blame(separator *s) {
    iw_wavelet_part *parts = s->encoder->parts;
    const uint32_t islands = s->encoder->part_count;
    for (const uint32_t *pair = s->pairs.items; pair < s->pairs.items + s->pairs.count; pair += 2) {
        const uint32_t a = owner_of(s, pair[0]), b = owner_of(s, pair[1]);
        const bool second =
            a == islands ||
            (b != islands && (parts[a].strictness != parts[b].strictness
                                  ? parts[b].strictness < parts[a].strictness
                                  : parts[b].original.vertex_count < parts[a].original.vertex_count));
        iw_wavelet_part *part = &parts[second ? b : a];
        iw_breach breach = {
            .foot = iw_locator_nearest(
                &part->locator, iw_spot_point(&s->tangle.mesh, (iw_spot){pair[second], 0.33f, 0.33f}), 0)};
        breach.spot.triangle = pair[second] - s->starts[second ? b : a].triangle;
        iw_certificate_add(&part->decoded.certificate, &breach, 1);
        if (part->decoded.certificate.failed) return false;
    }
    return true;
}

int iw_nudge_top(const iw_wavelet_encoder *encoder) {
    const float quantum_per_rms = 6; /* at most; found by trial */
    return (int)iw_clamp(iw_log16((int64_t)(iw_minf(quantum_per_rms * encoder->rms, 0.6f) * IW_FIXED_ONE)) /
                             16,
                         3, IW_FIXED_BITS);
}

iw_status iw_separate_parts(iw_wavelet_encoder *encoder) {
    separator s = {encoder, &encoder->island_mesh,
                   .tangle = {.quantum = (float)(1 << iw_nudge_top(encoder)) / IW_FIXED_ONE,
                              .finest = (float)IW_GRAIN / IW_FIXED_ONE,
                              .rms = encoder->rms,
                              .farthest = aim_share * iw_minf(iw_certified_tolerance(encoder).refuse, 16)}};
    iw_tangle *tangle = &s.tangle;
    const iw_brick *brick = encoder->input.brick;
    for (int axis = 0; axis < 3; axis++) {
        tangle->low[axis] = (float)iw_face_margin(brick, encoder->clearance, 2 * axis) / IW_FIXED_ONE;
        tangle->high[axis] = (float)brick->cells[axis] -
                             (float)iw_face_margin(brick, encoder->clearance, 2 * axis + 1) / IW_FIXED_ONE;
    }
    iw_status status = assemble(&s) && find_pairs(&s) ? IW_OK : IW_ERR_MEMORY;
    size_t known = 0;
    for (int proofs = 0; status == IW_OK && proofs < MOST_PROOFS; proofs++) {
        if (!iw_untangle(tangle, known, proofs / 4, &s.pairs)) status = IW_ERR_MEMORY;
        known = tangle->witness_count;
        if (status == IW_OK) status = prove(&s);
        if (tangle->witness_count == known || s.pairs.count) break;
    }
    if (status == IW_OK && !blame(&s)) status = IW_ERR_MEMORY;
    iw_bins_free(&tangle->bins);
    iw_mesh_free(&tangle->mesh);
    IW_FREE(tangle->origins, tangle->owners, tangle->freedoms, tangle->sheets, tangle->witnesses, s.starts,
            s.pairs.items, s.placed.world);
    return status;
}
