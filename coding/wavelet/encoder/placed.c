/* Parts on a stretched or curved grid. They are fitted in indices like any other, with triangles short enough
 * to stray little, and the bounds are then checked on the meshes as they will be placed. */
#include "coding/wavelet/encoder/stages.h"
#include "core/alloc.h"
#include "fit/intersect_placed.h"
#include "fit/measure_placed.h"

/* Found by trial: how far the longest edges may stray, as shares of the RMS on average and of the largest
 * error at worst. Triangles that are shorter than the contour's gain nothing. */
static const float rms_share = 1, worst_share = 0.3f, least_span = 1.5f;
static const float shortening = 0.75f;

/* A surface that runs along a seam is moved by the clearance, which may take this share of its mean square.
 */
static const float clearance_share = 0.15f;

/* How far a point is from the nearer seam across an axis, if there is one. */
static float off_seam(const iw_brick *brick, iw_vec point, int axis) {
    return iw_minf(brick->neighbours[2 * axis] >= 0 ? point[axis] : INFINITY,
                   brick->neighbours[2 * axis + 1] >= 0 ? (float)brick->cells[axis] - point[axis] : INFINITY);
}

/* How far a chord of two cells strays across an axis, at most, where the contour comes near a seam across it.
 */
static float sag_at_seams(const iw_wavelet_encoder *encoder, int axis) {
    const iw_mesh *mesh = encoder->input.mesh;
    iw_vec half = iw_vec_of(0, 0.7f, 0.7f);
    half[axis] = 0;
    float most = 0;
    for (const iw_vec *point = mesh->points; point < mesh->points + mesh->vertex_count; point++) {
        if (off_seam(encoder->input.brick, *point, axis) > 0.5f) continue;
        most = iw_maxf(most, fabsf(iw_chord_stray(&encoder->placer, *point, half * (axis ? 1.4f : 1))[axis]));
    }
    return most;
}

static bool can_afford(const iw_wavelet_encoder *encoder, int axis, float clearance) {
    const iw_mesh *mesh = encoder->input.mesh;
    float sum = 0;
    for (const iw_vec *point = mesh->points; point < mesh->points + mesh->vertex_count; point++) {
        const float off = off_seam(encoder->input.brick, *point, axis);
        /* A vertex in the seam stands for the half of a triangle beside it. */
        if (off < clearance) sum += (clearance - off) * (clearance - off) * (off > 0 ? 1 : 0.25f);
    }
    return sum <= clearance_share * encoder->rms * encoder->rms * (float)mesh->vertex_count;
}

void iw_place_brick(iw_wavelet_encoder *encoder) {
    const iw_geometry *geometry = encoder->goal.geometry;
    if (!geometry) return;
    encoder->placer = iw_stray_placer(geometry, encoder->input.brick);
    const float step = (float)IW_CLEARANCE_STEP / IW_FIXED_ONE,
                most = (float)fmin(encoder->goal.max_error / 3, (IW_CLEARANCE_STEPS - 1) * step);
    for (int axis = 0; axis < 2 && iw_coordinate_is_angle(geometry->coordinates, axis + 1); axis++) {
        uint32_t *steps = &encoder->clearance.steps[axis];
        *steps = (uint32_t)ceilf(iw_minf(sag_at_seams(encoder, axis), most) / step);
        while (*steps > 0 && !can_afford(encoder, axis, (float)*steps * step)) *steps = *steps * 3 / 4;
    }
}

/* A vertex stands for about a square cell. A small part is first swollen back and coded strictly. */
bool iw_is_held_clear(const iw_wavelet_encoder *encoder, const iw_wavelet_part *part, double volume) {
    double moved = 0;
    for (int axis = 0; axis < 2; axis++) {
        const float clearance = (float)encoder->clearance.steps[axis] * IW_CLEARANCE_STEP / IW_FIXED_ONE;
        for (uint32_t v = 0; clearance > 0 && v < part->original.vertex_count; v++)
            moved += iw_maxf(clearance - off_seam(encoder->input.brick, part->original.points[v], axis), 0);
    }
    return moved > fmax(fabs(volume) / 2, part->strictness ? 0 : 0.5);
}

void iw_limit_edges(const iw_wavelet_encoder *encoder, iw_wavelet_part *part) {
    if (!encoder->goal.geometry) return;
    const iw_sag sag = iw_sag_of(&encoder->placer, &part->original);
    const float square =
        iw_minf(rms_share * encoder->rms / (sag.rms + 1e-9f),
                worst_share * (float)fmin(encoder->goal.max_error, 1e3) / (sag.worst + 1e-9f));
    part->longest_edge = iw_maxf(sqrtf(square), least_span);
}

void iw_shorten_edges(iw_wavelet_part *part) {
    part->longest_edge *= shortening;
}

void iw_find_strays(const iw_wavelet_encoder *encoder, iw_wavelet_part *part, const iw_pairing *pairing) {
    iw_measure_strays(pairing, &encoder->placer, encoder->density, part->strayed);
    part->has_strayed = true;
}

bool iw_certify_placed(const iw_wavelet_encoder *encoder, iw_wavelet_part *part, iw_pairing *pairing,
                       iw_certificate *certificate) {
    if (!encoder->goal.geometry || certificate->breach_count) return true;
    const iw_tolerance flat = iw_certified_tolerance(encoder);
    const float stray = (float)encoder->goal.stray;
    if (!iw_certify_strays(pairing, &encoder->placer, flat.prove,
                           (iw_tolerance){flat.refuse + stray, flat.prove + stray}, certificate))
        return false;
    if (certificate->breach_count == 0) iw_find_strays(encoder, part, pairing);
    return true;
}

/* Moves the source to where its corners are rounded, so that no inner point of its curve is worth moving. */
static iw_status level_curve(const iw_wavelet_encoder *encoder, iw_curve *source, int axis) {
    const int64_t noise = iw_exp16(encoder->curve_quality.tolerance) / 16;
    for (uint32_t k = 0; k < source->count; k++)
        if (iw_abs(source->points[k].at.at[axis] - source->points[0].at.at[axis]) > noise) return IW_OK;
    iw_model mute;
    iw_curve curve = {0};
    iw_model_start_writing(&mute, NULL, NULL);
    const iw_status status =
        iw_code_curve(&mute, encoder->input.brick, source->face, encoder->curve_quality, source, &curve);
    for (uint32_t k = 1; status == IW_OK && k + 1 < source->count; k++)
        source->points[k].at.at[axis] = curve.points[0].at.at[axis];
    iw_free(curve.points);
    return status;
}

iw_status iw_close_axes(iw_wavelet_encoder *encoder) {
    const unsigned faces = iw_axis_faces(encoder->goal.geometry, encoder->input.brick);
    iw_status status = IW_OK;
    for (int face = 0; faces >> face; face++) {
        const bool spherical = encoder->goal.geometry->coordinates == IW_SPHERICAL;
        /* The whole face of a sphere's centre is one point anyway. */
        if (!(faces >> face & 1) || (spherical && face < 2)) continue;
        const iw_curve_list *list = &encoder->sources.groups[IW_SEAM_GROUPS + face];
        for (size_t k = 0; k < list->count && status == IW_OK; k++)
            status = level_curve(encoder, &list->curves[k], spherical ? 0 : 2);
    }
    return status;
}
