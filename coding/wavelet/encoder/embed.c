/* Makes a brick's surface a real one: free of self-intersections, and true to its volumes. A part that nudges
 * cannot make so is coded again, more strictly or by its cells. */
#include "coding/wavelet/encoder/decoded.h"
#include "coding/wavelet/encoder/stages.h"
#include "core/alloc.h"
#include "fit/regions.h"

/* By then an exact piece is rounded to the finest quantum that there is. */
enum { MOST_STRICTNESS = 16, STRICTNESS_AT_WALLS = 2, MOST_SWELLINGS = 4, MOST_TRIES = 128 };

/* The share of the mean square that the nudges may take it to; the rest is for the error of sampling. */
static const double usable_square = 0.992;

static const float knot_cost = 16; /* the factor on the collapse cost where nudges failed */

typedef struct {
    iw_wavelet_encoder *encoder;
    const iw_regions *regions;
    double *enclosed, *wanted; /* by part */
    bool islands_changed, parts_changed, again;
} embedder;

static void make_island(embedder *e, iw_wavelet_part *part) {
    e->again |= part->first_trace != IW_NONE;
    e->islands_changed = e->parts_changed = true;
    part->kind = IW_PART_ISLAND;
}

/* Only a part that no other brick shares can become an island. If it has outlines the brick then starts
 * again, which a small one is not worth at first. */
static iw_status give_up(embedder *e, uint32_t k) {
    iw_wavelet_part *part = &e->encoder->parts[k];
    const bool small = part->original.vertex_count < IW_SMALL_PART;
    e->parts_changed = true;
    if (!e->regions->regions[k].shared &&
        (part->first_trace == IW_NONE || !small || part->strictness >= STRICTNESS_AT_WALLS)) {
        make_island(e, part);
        return IW_OK;
    }
    const bool knotted = part->decoded.certificate.breach_count > 0;
    if (knotted && !iw_raise_collapse_costs(part, &part->decoded.certificate, knot_cost))
        return IW_ERR_MEMORY;
    iw_part_reset(part);
    if (part->kind == IW_PART_WAVELET && !small && knotted && ++part->attempts <= IW_MOST_ATTEMPTS) {
        e->again = true;
        return IW_OK;
    }
    if (part->kind == IW_PART_EXACT) part->strictness += 1 + part->strictness / 2;
    part->kind = IW_PART_EXACT;
    return part->strictness > MOST_STRICTNESS ? IW_ERR_INTERNAL : IW_OK;
}

/* The clearance swells a thin region between a piece and a seam, which no finer piece would cure. */
static iw_status drop_clearance(embedder *e) {
    iw_wavelet_encoder *encoder = e->encoder;
    encoder->clearance = (iw_clearance){0};
    for (iw_wavelet_part *part = encoder->parts; part < encoder->parts + encoder->part_count; part++)
        if (part->kind != IW_PART_ISLAND) iw_part_reset(part);
    e->parts_changed = e->again = true;
    return IW_OK;
}

static iw_status mend_volume(embedder *e, uint32_t k) {
    iw_wavelet_part *part = &e->encoder->parts[k];
    if (!part->decoded.mesh.points) return IW_OK;
    if (e->regions->regions[k].shared && iw_is_held_clear(e->encoder, part, e->wanted[k]))
        return drop_clearance(e);
    const double wanted = e->wanted[k];
    if (part->original.vertex_count >= IW_SMALL_PART || ++part->decoded.swellings > MOST_SWELLINGS)
        return give_up(e, k);
    if (!iw_swell_part(e->encoder, part, &e->wanted[k])) return IW_ERR_MEMORY;
    e->parts_changed = true;
    return e->wanted[k] / wanted > 0.25 ? give_up(e, k) : IW_OK;
}

/* If islands move once the parts are `separated`, they must be again. */
static iw_status judge_volumes(embedder *e, bool separated) {
    iw_wavelet_encoder *encoder = e->encoder;
    if (!e->regions->any) return IW_OK;
    bool moved = false;
    for (uint32_t k = 0; k < encoder->part_count; k++) {
        e->enclosed[k] = 0;
        if (e->regions->regions[k].kind != IW_PART_OPEN)
            iw_add_enclosed(&encoder->parts[k].decoded.mesh, encoder->input.brick, NULL, &e->enclosed[k]);
    }
    iw_status status = iw_restore_islands(encoder, e->regions, e->enclosed, &moved) &&
                               iw_judge_volumes(e->regions, e->enclosed, e->wanted)
                           ? IW_OK
                           : IW_ERR_MEMORY;
    for (uint32_t k = 0; k < encoder->part_count && status == IW_OK; k++)
        if (e->wanted[k] != 0 && encoder->parts[k].kind != IW_PART_ISLAND) status = mend_volume(e, k);
    e->parts_changed |= moved && separated;
    return status;
}

static iw_status decode_all(embedder *e, iw_bytes *base_layer, iw_brick_report *report) {
    iw_wavelet_encoder *encoder = e->encoder;
    iw_status status = e->islands_changed ? iw_write_islands(encoder, base_layer, report) : IW_OK;
    if (status == IW_OK) status = iw_for_parts(encoder, IW_PART_EXACT, iw_fit_exactly);
    if (status == IW_OK) status = iw_for_parts(encoder, IW_PART_EXACT, iw_decode_part);
    if (status == IW_OK) status = iw_for_parts(encoder, IW_PART_WAVELET, iw_decode_part);
    e->islands_changed = e->parts_changed = false;
    return status;
}

/* The piece that is furthest over the RMS by itself gives way. If that is a large one with levels, the brick
 * starts again and aims lower. */
static iw_status judge_rms(embedder *e) {
    iw_wavelet_encoder *encoder = e->encoder;
    const double limit = usable_square * encoder->goal.rms * encoder->goal.rms,
                 now = iw_brick_mean_square(encoder);
    uint32_t worst = IW_NONE;
    double most = -INFINITY;
    for (uint32_t k = 0; now > limit && k < encoder->part_count; k++) {
        const iw_distances *own = &encoder->parts[k].distances;
        const double excess =
            own->squared_distance[0] + own->squared_distance[1] - 0.8 * limit * (own->area[0] + own->area[1]);
        if (encoder->parts[k].kind == IW_PART_ISLAND || excess <= most) continue;
        most = excess;
        worst = k;
    }
    if (worst == IW_NONE) return IW_OK;
    iw_wavelet_part *part = &encoder->parts[worst];
    if (part->kind == IW_PART_EXACT || part->original.vertex_count < IW_SMALL_PART ||
        ++part->attempts > IW_MOST_ATTEMPTS)
        return give_up(e, worst);
    encoder->rms *= (float)(0.99 * sqrt(fmax(limit / now, 0.5)));
    e->parts_changed = e->again = true;
    return IW_OK;
}

/* Volumes are cheaper to judge, so they come first, and again after the nudges. */
static iw_status try_once(embedder *e) {
    iw_wavelet_encoder *encoder = e->encoder;
    for (uint32_t k = 0; k < encoder->part_count; k++)
        if (iw_is_lopsided(encoder, k)) make_island(e, &encoder->parts[k]);
    iw_status status = e->parts_changed ? IW_OK : judge_volumes(e, false);
    if (status != IW_OK || e->parts_changed) return status;
    status = iw_separate_parts(encoder);
    for (uint32_t k = 0; k < encoder->part_count && status == IW_OK; k++)
        if (encoder->parts[k].decoded.certificate.breach_count) status = give_up(e, k);
    if (status == IW_OK && !e->parts_changed) status = judge_volumes(e, true);
    if (status == IW_OK && !e->parts_changed) status = judge_rms(e);
    return status;
}

iw_status iw_embed(iw_wavelet_encoder *encoder, iw_bytes *base_layer, iw_brick_report *report, bool *done) {
    embedder e = {.encoder = encoder, .regions = &encoder->regions, .parts_changed = true};
    iw_status status = IW_NEW(e.enclosed, encoder->part_count) && IW_NEW(e.wanted, encoder->part_count)
                           ? IW_OK
                           : IW_ERR_MEMORY;
    for (int tries = 0; status == IW_OK && e.parts_changed && !e.again; tries++) {
        status = tries < MOST_TRIES ? decode_all(&e, base_layer, report) : IW_ERR_INTERNAL;
        if (status == IW_OK && encoder->goal.keep == 0) status = try_once(&e);
    }
    *done = !e.again;
    IW_FREE(e.enclosed, e.wanted);
    return status;
}
