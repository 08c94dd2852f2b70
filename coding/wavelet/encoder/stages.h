/* The wavelet encoder's stages in order, after Bertram, Duchaineau, Hamann and Joy (2000). See
 * docs/design/wavelets.md. */
#ifndef IW_CODING_WAVELET_ENCODER_STAGES_H
#define IW_CODING_WAVELET_ENCODER_STAGES_H

#include "coding/wavelet/encoder/state.h"

/* Holds no memory yet. Its plan is the effort's, which the caller may still change. */
iw_wavelet_encoder iw_encoder_for(iw_wavelet_input input, iw_basis basis, const iw_goal *goal);

/* Fills `coded`, which starts zeroed and stays so after a failure. */
iw_status iw_run_stages(iw_wavelet_encoder encoder, const iw_model_observer *observer, iw_coded_brick *coded,
                        iw_brick_report *report);

/* The bytes of all layers. */
size_t iw_coded_size(const iw_coded_brick *coded);

/* The stages, in order. Those with a `part` may run on several at once. */

/* islands.c: makes islands of the parts that are too small to be worth a base mesh. */
void iw_choose_plain_islands(iw_wavelet_encoder *encoder);

/* outlines.c: turns the contour's boundary into fixed outlines. Fills the encoder's sources, boundary and
 * traces. */
iw_status iw_fit_outlines(iw_wavelet_encoder *encoder);

/* face_curves.c: makes points of the sources in one face finer, until their curves lie as they do. */
iw_status iw_refine_face_curves(const iw_wavelet_encoder *encoder, iw_curve_list *sources);

/* A strip between a curve and its source of `count` points has come to the points `j` and `i`. It goes on
 * along whichever is behind, so that a triangle's corners all lie near one segment. */
static inline bool iw_strip_follows_curve(const iw_curve *curve, uint32_t j, uint32_t count, uint32_t i) {
    return j + 1 < curve->count && (i + 2 == count || curve->points[j + 1].place <= i + 1);
}

/* A part's contour with a strip added along each boundary loop, so that it ends on the outlines. Every point
 * of the strip lies within twice the curves' tolerance of the contour. */
typedef struct {
    iw_mesh mesh; /* the outlines' points come first, and then the contour's */
    uint32_t border_count, outline_point_count;
    iw_border *borders; /* by rising outline */
} iw_collared;

/* False when out of memory. */
bool iw_collar_part(const iw_wavelet_encoder *encoder, const iw_wavelet_part *part, iw_collared *collared);
void iw_collared_free(iw_collared *collared);

/* base_mesh.c: sets part->source to a base for levels, or else to a triangle mesh whose vertices stray about
 * `error` from the original. At 0 that is the original itself, with its strips. */
iw_status iw_simplify_for_levels(const iw_wavelet_encoder *encoder, iw_wavelet_part *part);
iw_status iw_simplify_exactly(const iw_wavelet_encoder *encoder, iw_wavelet_part *part, float error);

/* islands.c: gives a part that may be an island its base, and from that sets whether it would be larger as
 * wavelets. */
iw_status iw_try_as_island(const iw_wavelet_encoder *encoder, iw_wavelet_part *part);

/* islands.c: whether part `k` is a drop whose decoded vertices crowd at one end. Tools that take the mean of
 * the points for a body's centre would then misplace it. */
bool iw_is_lopsided(const iw_wavelet_encoder *encoder, uint32_t k);

/* islands.c: starts the base layer with all islands, and puts their figures and their decoded mesh in the
 * encoder, and the figures in `report` too. */
iw_status iw_write_islands(iw_wavelet_encoder *encoder, iw_bytes *base_layer, iw_brick_report *report);

/* levels.c: sets the level count of each wavelet part, so that the decoded mesh has at most IW_MOST_TRIANGLES
 * times the input's triangles. A part that has no room for a level becomes exact. */
#define IW_MOST_TRIANGLES 1.49
void iw_choose_levels(iw_wavelet_encoder *encoder);

/* levels.c: how many levels a wavelet part has room for within its own share. */
int iw_levels_with_room(const iw_wavelet_part *part);

/* exact.c: builds the piece of an exact part, simplified as far as keeps both bounds within the part itself.
 */
iw_status iw_fit_exactly(const iw_wavelet_encoder *encoder, iw_wavelet_part *part);

/* exact.c: raises the collapse cost of the part's vertices at each breach. False when out of memory. */
bool iw_raise_collapse_costs(iw_wavelet_part *part, const iw_certificate *certificate, float factor);

/* base_fit.c: fits the points of each wavelet part's base so that its plain subdivision follows the original,
 * and builds part->piece and part->solver from what the decoder will make of them. */
iw_status iw_fit_bases(const iw_wavelet_encoder *encoder);

/* rate_control.c: leaves every wavelet part either certified, with the brick's RMS met, or reset for another
 * attempt. `*done` tells whether none was reset. The other parts must have their distances. */
iw_status iw_fit_details(iw_wavelet_encoder *encoder, bool *done);

/* placed.c, for a goal with a geometry; all but the last do nothing without one. */

/* Sets the encoder's placer and clearance. */
void iw_place_brick(iw_wavelet_encoder *encoder);

/* Sets the part's longest edge by how far chords stray where it lies, and lowers that after a failure. */
void iw_limit_edges(const iw_wavelet_encoder *encoder, iw_wavelet_part *part);
void iw_shorten_edges(iw_wavelet_part *part);

/* For a certificate without breaches: adds those of the meshes as placed, or if there are none finds the
 * part's strays. False when out of memory. */
bool iw_certify_placed(const iw_wavelet_encoder *encoder, iw_wavelet_part *part, iw_pairing *pairing,
                       iw_certificate *certificate);

/* Whether the clearance moves the part by a good share of that volume. */
bool iw_is_held_clear(const iw_wavelet_encoder *encoder, const iw_wavelet_part *part, double volume);

/* A surface crosses an axis in one point, which is a line in the face that stands for the axis. Makes the
 * sources of such lines code as exactly straight, or there would be a slit. */
iw_status iw_close_axes(iw_wavelet_encoder *encoder);

/* Measures what placing adds to the part's distances. */
void iw_find_strays(const iw_wavelet_encoder *encoder, iw_wavelet_part *part, const iw_pairing *pairing);

/* keep_largest.c, in place of that: keeps the details whose functions weigh most, so that with the base
 * vertices they make up the goal's share of the brick's points, solves those again, and measures the result.
 */
iw_status iw_keep_largest(iw_wavelet_encoder *encoder);

/* embed.c, for a field: leaves the brick free of self-intersections and true to its volumes,
 * or else clears `*done`. Then it must start again from its outlines. IW_ERR_INTERNAL if wavelets cannot hold
 * it. */
iw_status iw_embed(iw_wavelet_encoder *encoder, iw_bytes *base_layer, iw_brick_report *report, bool *done);

/* separate.c: nudges the decoded pieces. One for which that fails is left with breaches. */
iw_status iw_separate_parts(iw_wavelet_encoder *encoder);

/* As in iw_nudge_coder. */
int iw_nudge_top(const iw_wavelet_encoder *encoder);

/* write.c: writes the chunks. `observer` may be null. */
iw_status iw_write_brick(iw_wavelet_encoder *encoder, const iw_model_observer *observer,
                         iw_coded_brick *coded);

#endif
