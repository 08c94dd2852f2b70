#include "transform/families/family.h"

#include "core/alloc.h"

#include <string.h>

bool iw_refinement_create(iw_refinement *step, iw_basis basis, const iw_polygons *coarse) {
    *step = (iw_refinement){
        .basis = basis, .coarse_count = coarse->vertex_count, .coarse_faces = coarse->face_count};
    iw_links links;
    const bool ok = iw_links_create(&links, coarse) &&
                    (iw_basis_is_doo(basis) ? iw_doo_create(step, &links) : iw_quads_create(step, &links));
    iw_links_free(&links);
    return ok;
}

void iw_refinement_free(iw_refinement *step) {
    for (uint32_t k = 0; k < step->cap_count; k++) iw_free(step->caps[k].rim);
    iw_polygons_free(&step->fine);
    iw_level_free(&step->level);
    void *arrays[] = {step->kinds, step->detail_starts, step->caps, step->exemptions, step->rings};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) iw_free(arrays[k]);
    *step = (iw_refinement){0};
}

bool iw_refinement_fits(const iw_refinement *step) {
    for (uint32_t k = 0; k < step->cap_count; k++)
        if (2 * step->caps[k].valence > IW_MOST_VALENCE) return false;
    return true;
}

void iw_refinement_run(const iw_refinement *step, const iw_lifter *lifter) {
    if (iw_basis_is_doo(step->basis))
        iw_doo_run(step, lifter);
    else if (step->ring_count)
        iw_rings_run(step, lifter);
    else if (step->cap_count)
        iw_caps_run(step, lifter);
    else
        iw_quads_run(step, lifter);
}

void iw_refinement_analyse(const iw_refinement *step, iw_xyz *points) {
    iw_refinement_run(step, &(iw_lifter){IW_BACKWARDS, .reals = points});
}

void iw_refinement_synthesise(const iw_refinement *step, iw_xyz *points) {
    iw_refinement_run(step, &(iw_lifter){IW_FORWARDS, .reals = points});
}

void iw_refinement_subdivide(const iw_refinement *step, iw_xyz *points) {
    memset(points + step->coarse_count, 0, (step->fine.vertex_count - step->coarse_count) * sizeof *points);
    iw_refinement_run(step, &(iw_lifter){IW_FORWARDS, .lazy = true, .reals = points});
}

void iw_refinement_subdivide_fixed(const iw_refinement *step, iw_fix *points) {
    memset(points + step->coarse_count, 0, (step->fine.vertex_count - step->coarse_count) * sizeof *points);
    iw_refinement_run(step, &(iw_lifter){IW_FORWARDS, .lazy = true, .wholes = points});
}
