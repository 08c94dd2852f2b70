/* What each family supplies to refinement.c. A function that returns false ran out of memory. */
#ifndef IW_TRANSFORM_FAMILIES_FAMILY_H
#define IW_TRANSFORM_FAMILIES_FAMILY_H

#include "transform/families/refinement.h"

/* The B-splines. The faces are split once the caps are known: fine face c is the one at coarse corner c. At a
 * pole it is cut in two from the pole, and the second triangles follow. */
bool iw_quads_create(iw_refinement *r, const iw_links *coarse);
bool iw_quads_split_faces(iw_refinement *r, const iw_links *coarse);
void iw_quads_run(const iw_refinement *r, const iw_lifter *lifter);

/* Runs one of the lifting steps of `rules`. */
void iw_quads_lift(const iw_refinement *r, const iw_lifter *lifter, const iw_basis_rules *rules, int index);

/* Doo and Doo-Sabin. The F faces come first, with the coarse corners' numbers; then the E and V faces. */
bool iw_doo_create(iw_refinement *r, const iw_links *coarse);
void iw_doo_run(const iw_refinement *r, const iw_lifter *lifter);

/* The triangles that so many levels add to the faces' fans, without making them. */
uint64_t iw_doo_growth(const iw_links *coarse, int levels);

/* Polar. A pole has at least IW_LEAST_POLE_VALENCE triangles and no other face. Each of its neighbours has
 * two of them, and either two larger faces or, all round, no more. Both of these need the refinement's level.
 */
bool iw_caps_create(iw_refinement *r, const iw_links *coarse);
bool iw_rings_create(iw_refinement *r, const iw_links *coarse);
void iw_caps_run(const iw_refinement *r, const iw_lifter *lifter);
void iw_rings_run(const iw_refinement *r, const iw_lifter *lifter);

/* The lines that caps and nets of rings share. The first adds the prediction of a pole's spokes from the pole
 * and its rim, and the second smooths the pole by its spokes. */
void iw_cap_predict_spokes(const iw_cap *cap, const iw_lifter *lifter);
void iw_cap_smooth_pole(const iw_cap *cap, const iw_lifter *lifter);

/* Smooths points on the rim by the pole and the points outside them, unless the rim is the boundary. */
void iw_cap_smooth_radially(const iw_cap *cap, const iw_lifter *lifter, const uint32_t *points,
                            const uint32_t *outer);

/* On a ring of n points with n others between them: each of the latter gains the mean of its neighbours; and
 * points <- self points + weight times the mean of theirs. */
void iw_ring_predict(const iw_lifter *lifter, uint32_t n, const uint32_t *points, const uint32_t *between);
void iw_ring_smooth(const iw_lifter *lifter, uint32_t n, const uint32_t *points, double self, double weight,
                    const uint32_t *between);

#endif
