#include "transform/families/family.h"

#include "core/alloc.h"

#include <string.h>

static bool create_spline(iw_refinement *refinement, const iw_links *coarse) {
    return iw_quads_create(refinement, coarse) &&
           (refinement->basis != IW_BASIS_POLAR ||
            (iw_caps_create(refinement, coarse) && iw_rings_create(refinement, coarse))) &&
           iw_quads_split_faces(refinement, coarse);
}

bool iw_refinement_create(iw_refinement *refinement, iw_basis basis, const iw_polygons *coarse) {
    *refinement = (iw_refinement){
        .basis = basis, .coarse_count = coarse->vertex_count, .coarse_faces = coarse->face_count};
    iw_links links;
    const bool ok =
        iw_links_create(&links, coarse) &&
        (iw_basis_is_doo(basis) ? iw_doo_create(refinement, &links) : create_spline(refinement, &links));
    iw_links_free(&links);
    return ok;
}

void iw_refinement_free(iw_refinement *refinement) {
    for (uint32_t k = 0; k < refinement->cap_count; k++) iw_free(refinement->caps[k].rim);
    iw_polygons_free(&refinement->fine);
    iw_level_free(&refinement->level);
    void *arrays[] = {refinement->kinds, refinement->detail_starts, refinement->caps, refinement->exemptions,
                      refinement->rings};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) iw_free(arrays[k]);
    *refinement = (iw_refinement){0};
}

bool iw_refinement_fits(const iw_refinement *refinement) {
    for (uint32_t k = 0; k < refinement->cap_count; k++)
        if (2 * refinement->caps[k].valence > IW_MOST_VALENCE) return false;
    return true;
}

void iw_refinement_run(const iw_refinement *refinement, const iw_lifter *lifter) {
    if (iw_basis_is_doo(refinement->basis))
        iw_doo_run(refinement, lifter);
    else if (refinement->ring_count)
        iw_rings_run(refinement, lifter);
    else if (refinement->cap_count)
        iw_caps_run(refinement, lifter);
    else
        iw_quads_run(refinement, lifter);
}

void iw_refinement_analyse(const iw_refinement *refinement, iw_xyz *points) {
    iw_refinement_run(refinement, &(iw_lifter){IW_BACKWARDS, .reals = points});
}

void iw_refinement_synthesise(const iw_refinement *refinement, iw_xyz *points) {
    iw_refinement_run(refinement, &(iw_lifter){IW_FORWARDS, .reals = points});
}

void iw_refinement_subdivide(const iw_refinement *refinement, iw_xyz *points) {
    memset(points + refinement->coarse_count, 0,
           (refinement->fine.vertex_count - refinement->coarse_count) * sizeof *points);
    iw_refinement_run(refinement, &(iw_lifter){IW_FORWARDS, .lazy = true, .reals = points});
}

void iw_refinement_subdivide_fixed(const iw_refinement *refinement, iw_fix *points) {
    memset(points + refinement->coarse_count, 0,
           (refinement->fine.vertex_count - refinement->coarse_count) * sizeof *points);
    iw_refinement_run(refinement, &(iw_lifter){IW_FORWARDS, .lazy = true, .wholes = points});
}
