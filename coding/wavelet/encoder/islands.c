/* Handing small components over to the cell coding, where they take fewer bytes. */
#include "coding/lattice/encoder/islands.h"
#include "coding/wavelet/encoder/decoded.h"
#include "coding/wavelet/encoder/stages.h"
#include "core/alloc.h"

/* A closed piece costs a place and then, details included, so many bits for each base vertex. */
enum { PIECE_BITS = 50, BASE_VERTEX_BITS = 17, LEAST_CLOSED_VERTICES = 60 };

/* Cells buy accuracy more cheaply than rough wavelets do, so they leave those a little of their share. */
static const float rms_share = 0.9f;

/* The mean of a drop's vertices may move by so many cells, and by this share of the side of a cube of its
 * volume. A larger body would cost too much by its cells. */
static const double free_shift = 0.5, shift_share = 0.25;
enum { MOST_DROP_VERTICES = 4 * IW_SMALL_PART };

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

static iw_vec mean_point(const iw_mesh *mesh) {
    iw_vec sum = {0};
    for (uint32_t v = 0; v < mesh->vertex_count; v++) sum += mesh->points[v] - mesh->points[0];
    return mesh->points[0] + sum / (float)mesh->vertex_count;
}

bool iw_is_lopsided(const iw_wavelet_encoder *encoder, uint32_t k) {
    const iw_wavelet_part *part = &encoder->parts[k];
    const iw_region *region = &encoder->regions.regions[k];
    if (part->kind == IW_PART_ISLAND || part->first_trace != IW_NONE || region->shared ||
        encoder->goal.island_vertices == 0 || part->original.vertex_count > MOST_DROP_VERTICES)
        return false;
    const double shift = iw_length(mean_point(&part->decoded.mesh) - mean_point(&part->original)),
                 side = fmax(shift - free_shift, 0) / shift_share;
    return side * side * side > fabs(region->enclosed);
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
