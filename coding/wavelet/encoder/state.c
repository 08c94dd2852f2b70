#include "coding/wavelet/encoder/state.h"

#include "core/alloc.h"
#include "core/parallel.h"

#include <omp.h>
#include <string.h>

double iw_brick_mean_square(const iw_wavelet_encoder *encoder) {
    iw_distances sum = encoder->islands;
    for (const iw_wavelet_part *part = encoder->parts; part < encoder->parts + encoder->part_count; part++) {
        const iw_distances distances = iw_part_distances(part);
        iw_distances_add(&sum, &distances);
    }
    return iw_distances_mean_square(&sum);
}

bool iw_has_wavelets(const iw_wavelet_encoder *encoder) {
    for (const iw_wavelet_part *part = encoder->parts; part < encoder->parts + encoder->part_count; part++)
        if (part->kind == IW_PART_WAVELET) return true;
    return false;
}

void iw_account(iw_wavelet_encoder *encoder, iw_stage stage) {
    const double now = omp_get_wtime();
    encoder->seconds[stage] += now - encoder->clock;
    encoder->clock = now;
}

typedef struct {
    const iw_wavelet_encoder *encoder;
    iw_part_kind kind;
    iw_part_work *work;
    size_t largest;
} part_loop;

/* The largest part changes places with the first, which goes to the caller. */
static iw_status work_on_part(void *context, size_t turn, size_t end, iw_error *err) {
    (void)end;
    (void)err;
    const part_loop *loop = context;
    const iw_wavelet_encoder *encoder = loop->encoder;
    iw_wavelet_part *part = &encoder->parts[turn == 0 ? loop->largest : turn == loop->largest ? 0 : turn];
    return part->kind == loop->kind ? loop->work(encoder, part) : IW_OK;
}

iw_status iw_for_parts(const iw_wavelet_encoder *encoder, iw_part_kind kind, iw_part_work *work) {
    part_loop loop = {encoder, kind, work, 0};
    for (uint32_t k = 0, most = 0; k < encoder->part_count; k++)
        if (encoder->parts[k].kind == kind && encoder->parts[k].original.triangle_count > most) {
            most = encoder->parts[k].original.triangle_count;
            loop.largest = k;
        }
    return iw_parallel_try(encoder->part_count, 1, work_on_part, &loop, NULL);
}

iw_status iw_split_input(iw_wavelet_encoder *encoder) {
    const iw_mesh *mesh = encoder->input.mesh;
    if (!IW_NEW(encoder->part_of, mesh->vertex_count) || !IW_NEW(encoder->local_names, mesh->vertex_count))
        return IW_ERR_MEMORY;
    const uint32_t count = iw_mesh_components(mesh, encoder->part_of);
    if (!IW_NEW_ZERO(encoder->parts, count)) return IW_ERR_MEMORY;
    encoder->part_count = count;
    for (uint32_t v = 0; v < mesh->vertex_count; v++)
        encoder->local_names[v] = encoder->parts[encoder->part_of[v]].original.vertex_count++;
    for (size_t t = 0; t < mesh->triangle_count; t++)
        encoder->parts[encoder->part_of[mesh->corners[3 * t]]].original.triangle_count++;
    for (iw_wavelet_part *part = encoder->parts; part < encoder->parts + count; part++) {
        iw_mesh *own = &part->original;
        if (!iw_mesh_create(own, own->vertex_count, own->triangle_count) ||
            !IW_NEW(part->origins, own->vertex_count) ||
            (encoder->input.marks && !IW_NEW(part->marks, 3 * (size_t)own->triangle_count)))
            return IW_ERR_MEMORY;
        own->triangle_count = 0;
        part->first_trace = IW_NONE;
    }
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        iw_wavelet_part *part = &encoder->parts[encoder->part_of[v]];
        part->original.points[encoder->local_names[v]] = mesh->points[v];
        part->origins[encoder->local_names[v]] = v;
    }
    for (const uint32_t *corners = mesh->corners; corners < mesh->corners + 3 * (size_t)mesh->triangle_count;
         corners += 3) {
        iw_wavelet_part *part = &encoder->parts[encoder->part_of[corners[0]]];
        iw_mesh *own = &part->original;
        if (encoder->input.marks)
            memcpy(part->marks + 3 * (size_t)own->triangle_count,
                   encoder->input.marks + (corners - mesh->corners), 3);
        for (size_t k = 0; k < 3; k++)
            own->corners[3 * (size_t)own->triangle_count + k] = encoder->local_names[corners[k]];
        own->triangle_count++;
    }
    return IW_OK;
}

void iw_part_reset(iw_wavelet_part *part) {
    iw_decoded_part *decoded = &part->decoded;
    iw_certificate_free(&decoded->certificate);
    iw_pairing_free(&decoded->pairing);
    iw_locator_free(&decoded->locator);
    iw_mesh_free(&decoded->mesh);
    IW_FREE(decoded->origins, decoded->proven);
    *decoded = (iw_decoded_part){0};
    iw_solver_free(&part->solver);
    iw_piece_free(&part->piece);
    iw_base_source_free(&part->source);
    part->distances = (iw_distances){0};
    part->decoded_vertices = part->decoded_triangles = 0;
    part->strayed[0] = part->strayed[1] = 0;
    part->has_strayed = part->certified = false;
}

void iw_drop_outlines(iw_wavelet_encoder *encoder) {
    for (iw_wavelet_part *part = encoder->parts; part < encoder->parts + encoder->part_count; part++) {
        iw_part_reset(part);
        part->first_trace = IW_NONE;
    }
    iw_boundary_free(&encoder->sources);
    iw_boundary_free(&encoder->boundary);
    IW_FREE(encoder->traces, encoder->trace_vertices);
    encoder->traces = NULL;
    encoder->trace_vertices = NULL;
    encoder->trace_count = 0;
}

void iw_encoder_free(iw_wavelet_encoder *encoder) {
    iw_drop_outlines(encoder);
    iw_regions_free(&encoder->regions);
    iw_mesh_free(&encoder->island_mesh);
    iw_free(encoder->island_origins);
    for (iw_wavelet_part *part = encoder->parts; part < encoder->parts + encoder->part_count; part++) {
        iw_locator_free(&part->locator);
        iw_mesh_free(&part->original);
        IW_FREE(part->origins, part->marks, part->cost_factors);
    }
    IW_FREE(encoder->parts, encoder->part_of, encoder->local_names);
}
