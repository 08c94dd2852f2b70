/* Writing a fitted brick's chunks. */
#include "coding/nudges.h"
#include "coding/wavelet/details.h"
#include "coding/wavelet/encoder/stages.h"
#include "core/alloc.h"
#include "core/parallel.h"
#include "fit/restore.h"
#include "fit/validity.h"
#include "transform/surface/displace.h"

typedef struct {
    iw_wavelet_encoder *encoder;
    iw_model layers[IW_MAX_LAYERS];
    iw_nudge_coder nudges[IW_MAX_LAYERS];
    bool has_details[IW_MAX_LAYERS];
    iw_piece_coder pieces;
    iw_bytes *order;
} writer;

static void note_order(writer *w, const iw_wavelet_part *part) {
    iw_bytes_append(w->order, &(uint32_t){(uint32_t)(part - w->encoder->parts)}, sizeof(uint32_t));
}

static iw_status write_seams(const iw_wavelet_encoder *encoder, iw_model *model) {
    if (!encoder->sources.groups[0].count && !encoder->sources.groups[2].count &&
        !encoder->sources.groups[4].count)
        return IW_OK;
    iw_boundary decoded = {0};
    const iw_status status =
        iw_code_seams(model, encoder->input.brick, encoder->curve_quality, &encoder->sources, &decoded);
    iw_boundary_free(&decoded);
    iw_coder_finish(&model->coder);
    return model->misfit ? IW_ERR_INTERNAL : status;
}

static iw_status write_piece(writer *w, iw_wavelet_part *part, bool base) {
    iw_piece *piece = &part->piece;
    iw_status status = IW_OK;
    iw_fix *points = NULL;
    /* The check reads the details, so it belongs to the job that codes them. */
    if (!base && !IW_ASSERT_VALID(iw_check_piece(piece, &part->original))) return IW_ERR_MEMORY;
    if (base) {
        note_order(w, part);
        iw_code_more_pieces(&w->pieces, true);
        status = iw_code_piece(&w->pieces, &part->source, piece);
    }
    if (!base && !IW_NEW(points, piece->counts[piece->level_count])) status = IW_ERR_MEMORY;
    for (int level = 1; !base && level <= piece->level_count && status == IW_OK; level++) {
        iw_piece_advance(piece, level - 1, points);
        if (!iw_code_details(&w->layers[level], piece, level, points)) status = IW_ERR_MEMORY;
        w->has_details[level] |=
            iw_piece_has_details(piece, level) ||
            (level == piece->level_count && piece->correction_count + piece->insertion_count > 0);
    }
    iw_free(points);
    const int last = piece->level_count;
    if (status == IW_OK && base == (last == 0) && w->encoder->input.contour) {
        w->nudges[last].top = iw_nudge_top(w->encoder);
        w->has_details[last] |=
            iw_code_nudges(&w->nudges[last], &w->layers[last].coder, part->decoded.origins, NULL,
                           part->decoded.mesh.vertex_count, part->decoded.mesh.points);
    }
    return status;
}

/* Their share of the base layer, or else of the others. */
static iw_status write_pieces(writer *w, bool base) {
    const iw_wavelet_encoder *encoder = w->encoder;
    iw_status status = IW_OK;
    for (const iw_trace *trace = encoder->traces;
         trace < encoder->traces + encoder->trace_count && status == IW_OK; trace++) {
        iw_wavelet_part *part = &encoder->parts[encoder->part_of[trace->vertices[0]]];
        if (trace->home.offset == 0 &&
            part->source.base.borders[0].outline == &encoder->boundary.outlines[trace->home.outline])
            status = write_piece(w, part, base);
    }
    for (iw_wavelet_part *part = encoder->parts;
         part < encoder->parts + encoder->part_count && status == IW_OK; part++)
        if (part->first_trace == IW_NONE && part->kind != IW_PART_ISLAND) status = write_piece(w, part, base);
    return status;
}

static iw_status write_curves(const iw_wavelet_encoder *encoder, iw_model *layer) {
    iw_boundary decoded = {0};
    const iw_status status = encoder->input.contour
                                 ? iw_code_own_curves(layer, encoder->input.brick, encoder->curve_quality,
                                                      &encoder->sources, &decoded)
                                 : iw_code_rims(layer, encoder->curve_quality, &encoder->sources, &decoded);
    iw_boundary_free(&decoded);
    return status;
}

static iw_status write_base_layer(writer *w) {
    const iw_wavelet_encoder *encoder = w->encoder;
    iw_model *layer = &w->layers[0];
    if (encoder->input.contour)
        layer->coder = encoder->base_coder;
    else
        iw_code_mesh_traits(layer, encoder->input.traits);
    const iw_mesh *islands = &encoder->island_mesh;
    if (islands->triangle_count)
        iw_code_nudges(&(iw_nudge_coder){.top = IW_TOP_SLIDE}, &layer->coder, encoder->island_origins, NULL,
                       islands->vertex_count, islands->points);
    iw_status status = write_curves(encoder, layer);
    if (status != IW_OK) return status;
    if (encoder->input.contour) iw_code_clearance(layer, encoder->clearance);
    if (!iw_piece_coder_start(&w->pieces, layer, encoder->basis, &encoder->boundary)) return IW_ERR_MEMORY;
    w->pieces.crease_log = encoder->input.traits.crease_log;
    status = write_pieces(w, true);
    if (status == IW_OK) iw_code_more_pieces(&w->pieces, false);
    iw_free(w->pieces.unused);
    return status;
}

/* The base layer is job 0, and the others are job 1. */
static iw_status write_layers(void *context, size_t begin, size_t end, iw_error *err) {
    (void)err;
    const iw_status status = begin == 0 ? write_base_layer(context) : IW_OK;
    return status == IW_OK && end == 2 ? write_pieces(context, false) : status;
}

iw_status iw_write_brick(iw_wavelet_encoder *encoder, const iw_model_observer *observer,
                         iw_coded_brick *coded) {
    writer *w = NULL;
    if (!IW_NEW_ZERO(w, 1)) return IW_ERR_MEMORY;
    w->encoder = encoder;
    w->order = &coded->order;
    for (uint32_t p = 0; p < encoder->part_count; p++)
        if (encoder->parts[p].kind == IW_PART_ISLAND) note_order(w, &encoder->parts[p]);
    iw_model_start_writing(&w->layers[0], &coded->seams, observer);
    iw_status status = write_seams(encoder, &w->layers[0]);
    for (int layer = 0; layer < IW_MAX_LAYERS; layer++)
        iw_model_start_writing(&w->layers[layer], &coded->layers[layer], observer);
    /* An observer sees one decision at a time. */
    if (status == IW_OK) status = iw_parallel_try(2, observer ? 2 : 1, write_layers, w, NULL);
    for (int layer = 0; layer < IW_MAX_LAYERS; layer++) {
        iw_coder_finish(&w->layers[layer].coder);
        if (status == IW_OK && w->layers[layer].misfit) status = IW_ERR_INTERNAL;
        if (coded->layers[layer].failed || coded->seams.failed || coded->order.failed) status = IW_ERR_MEMORY;
        if (layer > 0 && !w->has_details[layer]) iw_bytes_free(&coded->layers[layer]);
    }
    iw_free(w);
    return status;
}
