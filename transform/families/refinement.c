#include "transform/families/family.h"

#include "core/alloc.h"

#include <string.h>

bool iw_refinement_create(iw_refinement *r, iw_basis basis, const iw_polygons *coarse) {
    *r = (iw_refinement){
        .basis = basis, .coarse_count = coarse->vertex_count, .coarse_faces = coarse->face_count};
    iw_links links;
    bool ok = iw_links_create(&links, coarse) &&
              (iw_basis_is_doo(basis) ? iw_doo_create : iw_quads_create)(r, &links);
    if (ok && basis == IW_BASIS_POLAR) ok = iw_caps_create(r, &links) && iw_rings_create(r, &links);
    if (ok && !iw_basis_is_doo(basis)) ok = iw_quads_split_faces(r, &links);
    iw_links_free(&links);
    return ok;
}

void iw_refinement_free(iw_refinement *r) {
    for (uint32_t k = 0; k < r->cap_count; k++) iw_free(r->caps[k].rim);
    iw_polygons_free(&r->fine);
    iw_level_free(&r->level);
    void *arrays[] = {r->kinds, r->detail_starts, r->caps, r->exemptions, r->rings};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) iw_free(arrays[k]);
    *r = (iw_refinement){0};
}

void iw_refinement_run(const iw_refinement *r, const iw_lifter *lifter) {
    if (iw_basis_is_doo(r->basis))
        iw_doo_run(r, lifter);
    else if (r->ring_count)
        iw_rings_run(r, lifter);
    else if (r->cap_count)
        iw_caps_run(r, lifter);
    else
        iw_quads_run(r, lifter);
}

void iw_refinement_analyse(const iw_refinement *r, iw_xyz *points) {
    iw_refinement_run(r, &(iw_lifter){IW_BACKWARDS, .reals = points});
}

void iw_refinement_synthesise(const iw_refinement *r, iw_xyz *points) {
    iw_refinement_run(r, &(iw_lifter){IW_FORWARDS, .reals = points});
}

void iw_refinement_subdivide(const iw_refinement *r, iw_xyz *points) {
    memset(points + r->coarse_count, 0, (r->fine.vertex_count - r->coarse_count) * sizeof *points);
    iw_refinement_run(r, &(iw_lifter){IW_FORWARDS, .lazy = true, .reals = points});
}
