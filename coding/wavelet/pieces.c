#include "coding/wavelet/pieces.h"

#include "coding/wavelet/details.h"
#include "core/alloc.h"
#include "transform/surface/displace.h"

#include <string.h>

enum { LOG_COUNT = 16 * (IW_FIXED_BITS + 6), MOST_BRICK_POINTS = 2 * IW_PIECE_MAX_POINTS };

int iw_quantum_log_of(double cells) {
    const int log = iw_log16((int64_t)fmin(cells * IW_FIXED_ONE, IW_FIXED_LIMIT));
    return (int)iw_clamp(log, IW_FINEST_QUANTUM_LOG, LOG_COUNT - 1);
}

bool iw_piece_coder_start(iw_piece_coder *coder, iw_model *model, iw_basis basis,
                          const iw_boundary *boundary) {
    *coder = (iw_piece_coder){.model = model,
                              .basis = basis,
                              .boundary = boundary,
                              .unused_count = boundary->outline_count,
                              .level_count = 2,
                              .spare_triangles = UINT64_MAX,
                              .more = IW_BIT_MODEL_EVEN,
                              .same_levels = IW_BIT_MODEL_EVEN};
    if (!IW_NEW(coder->unused, (size_t)coder->unused_count + 1)) return false;
    for (uint32_t k = 0; k <= coder->unused_count; k++) coder->unused[k] = k & -k;
    return true;
}

bool iw_code_more_pieces(iw_piece_coder *coder, bool more) {
    return coder->unused_count > 0 || iw_code_adaptive(&coder->model->coder, &coder->more, more);
}

static uint32_t unused_before(const iw_piece_coder *coder, const iw_outline *outline) {
    uint32_t count = 0;
    for (size_t k = (size_t)(outline - coder->boundary->outlines); k > 0; k &= k - 1)
        count += coder->unused[k];
    return count;
}

/* Takes the unused outline that has `before` others before it. */
static const iw_outline *take_unused(iw_piece_coder *coder, uint32_t before) {
    uint32_t index = 0;
    for (uint32_t stride = 1u << 31; stride > 0; stride /= 2) {
        if (index + stride > coder->boundary->outline_count) continue;
        if (coder->unused[index + stride] > before) {
            coder->unused[index + stride]--;
            continue;
        }
        index += stride;
        before -= coder->unused[index];
    }
    coder->unused_count--;
    return &coder->boundary->outlines[index];
}

/* The first unused outline is the piece's own; each further one is named by how many unused ones it skips. */
static iw_status code_borders(iw_piece_coder *coder, const iw_base *given, iw_base *base) {
    if (coder->unused_count == 0) return IW_OK;
    const uint32_t count = 1 + iw_model_gamma(coder->model, given ? given->border_count - 1 : 0);
    if (count > coder->unused_count) return IW_ERR_CORRUPT;
    if (!IW_NEW_ZERO(base->borders, count)) return IW_ERR_MEMORY;
    for (uint32_t b = 0, passed = 0; b < count; b++) {
        const uint32_t most = coder->unused_count - passed - (count - b);
        uint32_t skip = given ? unused_before(coder, given->borders[b].outline) - passed : 0;
        if (b > 0 && most > 0) skip = iw_model_gamma(coder->model, skip);
        if (skip > (b > 0 ? most : 0)) return IW_ERR_CORRUPT;
        passed += skip;
        base->borders[base->border_count++].outline = take_unused(coder, passed);
    }
    return IW_OK;
}

static int code_log(iw_model *model, int log) {
    return IW_FINEST_QUANTUM_LOG + (int)iw_model_uniform(model, LOG_COUNT - IW_FINEST_QUANTUM_LOG,
                                                         (uint32_t)(log - IW_FINEST_QUANTUM_LOG));
}

static void code_settings(iw_piece_coder *coder, const iw_base_source *source, const iw_piece *piece) {
    iw_model *model = coder->model;
    if (!iw_code_adaptive(&model->coder, &coder->same_levels,
                          source && piece->level_count == coder->level_count)) {
        const int wanted = source ? piece->level_count - (piece->level_count > coder->level_count) : 0;
        const int other = (int)iw_model_uniform(model, IW_PIECE_MAX_LEVELS, (uint32_t)wanted);
        coder->level_count = other + (other >= coder->level_count);
    }
    if (coder->level_count == 0 &&
        (!coder->exact_log || iw_model_uniform(model, 2, source && source->exact_log != coder->exact_log)))
        coder->exact_log = code_log(model, source ? source->exact_log : 0);
    if (coder->level_count > 0 && !coder->quantiser.unit) {
        coder->quantiser.unit = code_log(model, source ? piece->quantiser.unit : 0);
        coder->quantiser.largest = code_log(model, source ? piece->quantiser.largest : 0);
        coder->quantiser.correction = code_log(model, source ? piece->quantiser.correction : 0);
    }
}

static iw_base_quanta quanta_for(int level_count, int exact_log, int crease_log) {
    if (level_count == 0) return (iw_base_quanta){.exact = iw_exp16(exact_log)};
    return (iw_base_quanta){.crease = crease_log ? iw_exp16(crease_log) : 0};
}

/* At the finest level, before any insertion. Without levels, some faces may take more. */
static uint64_t least_triangles(const iw_base *base, int level_count) {
    const uint64_t corners = iw_polygons_corner_count(&base->polygons);
    uint64_t count =
        level_count ? corners << (2 * level_count - 1) : corners - 2 * (uint64_t)base->polygons.face_count;
    for (uint32_t b = 0; b < base->border_count; b++) count += base->borders[b].outline->count;
    return count - ((uint64_t)base->anchor_count << level_count);
}

static bool admit(iw_piece_coder *coder, const iw_base *base) {
    const uint64_t triangles = least_triangles(base, coder->level_count);
    coder->point_count += iw_base_point_bound(base, coder->level_count);
    if (coder->point_count > MOST_BRICK_POINTS || triangles > coder->spare_triangles) return false;
    coder->spare_triangles -= triangles;
    return true;
}

/* Whether a reader gets the piece that the writer has measured, before its coefficients. */
static bool comes_back(const iw_piece_coder *coder, const iw_base *base, const iw_piece *piece) {
    const uint32_t count = base->polygons.vertex_count;
    return count == piece->counts[0] &&
           memcmp(base->points, piece->base.points, count * sizeof *base->points) == 0 &&
           (piece->level_count == 0 ||
            memcmp(&coder->quantiser, &piece->quantiser, sizeof piece->quantiser) == 0);
}

iw_status iw_code_piece(iw_piece_coder *coder, iw_base_source *source, iw_piece *piece) {
    iw_base base = {0};
    iw_status status =
        coder->spare_triangles ? code_borders(coder, source ? &source->base : NULL, &base) : IW_ERR_CORRUPT;
    if (status == IW_OK) {
        code_settings(coder, source, piece);
        iw_base_quanta quanta = quanta_for(coder->level_count, coder->exact_log, coder->crease_log);
        quanta.most_triangles = coder->spare_triangles;
        status = iw_code_base(coder->model, quanta, source, &base);
    }
    if (status == IW_OK && !admit(coder, &base)) status = IW_ERR_CORRUPT;
    if (status == IW_OK && source && !comes_back(coder, &base, piece)) status = IW_ERR_INTERNAL;
    if (status == IW_OK && !source) {
        status = iw_piece_create(piece, coder->basis, &base, coder->level_count);
        piece->quantiser = coder->quantiser;
        if (status == IW_OK && piece->level_count &&
            !iw_piece_find_normals(piece, (int)iw_min(coder->wanted_level, piece->level_count)))
            status = IW_ERR_MEMORY;
    }
    iw_base_free(&base);
    if (status == IW_OK && piece->level_count > 0 && !iw_code_offsets(coder->model, piece))
        return IW_ERR_MEMORY;
    return status;
}

iw_status iw_piece_as_decoded(iw_basis basis, iw_base_source *source, int level_count, iw_piece *piece) {
    iw_base base = {.border_count = source->base.border_count};
    if (!IW_NEW(base.borders, base.border_count)) return IW_ERR_MEMORY;
    for (uint32_t b = 0; b < base.border_count; b++) base.borders[b] = source->base.borders[b];
    iw_model mute;
    iw_model_start_writing(&mute, NULL, NULL);
    iw_status status =
        iw_code_base(&mute, quanta_for(level_count, source->exact_log, source->crease_log), source, &base);
    if (status == IW_OK) status = iw_piece_create(piece, basis, &base, level_count);
    iw_base_free(&base);
    return status;
}
