/* Handing small components over to the cell coding, where they take fewer bytes. */
#include "coding/lattice/encoder/islands.h"
#include "coding/wavelet/encoder/decoded.h"
#include "coding/wavelet/encoder/stages.h"
#include "core/alloc.h"

/* A closed piece costs a place and then, details included, so many bits for each base vertex. */
enum { PIECE_BITS = 50, BASE_VERTEX_BITS = 17, LEAST_CLOSED_VERTICES = 60 };

/* Cells buy accuracy more cheaply than rough wavelets do, so they leave those a little of their share. */
static const float rms_share = 0.9f;

static iw_goal island_goal(const iw_wavelet_encoder *encoder) {
    iw_goal goal = encoder->goal;
    goal.rms = fmax(goal.rms * rms_share, IW_FINEST_RMS);
    return goal;
}

static unsigned faces_touched(const iw_wavelet_encoder *encoder, const iw_wavelet_part *part) {
    unsigned faces = 0;
    for (uint32_t v = 0; v < part->original.vertex_count; v++)
        faces |= iw_edge_faces(encoder->input.brick, encoder->input.contour->edges[part->origins[v]]);
    return faces;
}

void iw_choose_plain_islands(iw_wavelet_encoder *encoder) {
    const unsigned shared = iw_brick_shared_faces(encoder->input.brick, encoder->goal.periodic);
    for (iw_wavelet_part *part = encoder->parts; part < encoder->parts + encoder->part_count; part++) {
        const iw_mesh *mesh = &part->original;
        if (mesh->vertex_count > encoder->goal.island_vertices || mesh->vertex_count > IW_SMALL_PART)
            continue;
        /* An outline costs a small piece more than all the rest. */
        const unsigned faces = faces_touched(encoder, part);
        if (!(faces & shared) && (faces || mesh->vertex_count < LEAST_CLOSED_VERTICES))
            part->kind = IW_PART_ISLAND;
    }
}

static bool may_be_island(const iw_wavelet_encoder *encoder, const iw_wavelet_part *part) {
    return part->first_trace == IW_NONE && part->original.vertex_count <= encoder->goal.island_vertices;
}

iw_status iw_try_as_island(const iw_wavelet_encoder *encoder, iw_wavelet_part *part) {
    if (!may_be_island(encoder, part)) return IW_OK;
    const iw_goal goal = island_goal(encoder);
    const iw_status status = iw_simplify_for_levels(encoder, part);
    part->rather_island = iw_island_bits(part->original.vertex_count, &goal) <
                          PIECE_BITS + (double)BASE_VERTEX_BITS * part->source.base.polygons.vertex_count;
    return status;
}

iw_status iw_write_islands(iw_wavelet_encoder *encoder, iw_bytes *base_layer, iw_brick_report *report) {
    const iw_goal goal = island_goal(encoder);
    uint8_t *chosen = NULL;
    if (!IW_NEW_ZERO(chosen, encoder->input.mesh->vertex_count)) return IW_ERR_MEMORY;
    for (iw_wavelet_part *part = encoder->parts; part < encoder->parts + encoder->part_count; part++) {
        const uint32_t count = part->original.vertex_count;
        if (part->kind != IW_PART_ISLAND) continue;
        iw_part_reset(part);
        iw_locator_free(&part->locator);
        for (uint32_t v = 0; v < count; v++) chosen[part->origins[v]] = 1;
    }
    iw_bytes_free(base_layer);
    encoder->base_coder = iw_coder_writer(base_layer);
    const iw_status status =
        iw_islands_encode(encoder->input.contour, chosen, &goal, &encoder->base_coder, report, NULL);
    encoder->islands = report->distances;
    iw_free(chosen);
    return status == IW_OK ? iw_decode_islands(encoder) : status;
}
