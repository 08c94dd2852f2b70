#include "transform/families/cascade.h"

#include "core/alloc.h"
#include "transform/families/family.h"

#include <string.h>

iw_status iw_require_subdivisible(const iw_polygons *polygons, iw_error *err) {
    bool fits = false;
    if (!iw_polygons_check(polygons, &fits)) return iw_fail_memory(err);
    return fits ? IW_OK
                : iw_fail(err, IW_ERR_INPUT, "subdivision allows a face or a vertex at most %d edges",
                          IW_MOST_VALENCE);
}

/* Exact, but for the polar basis, where later levels may give more. */
static iw_status check_size(iw_basis basis, const iw_polygons *coarse, int levels, uint64_t most,
                            iw_error *err) {
    uint64_t least = iw_fan_count(coarse);
    if (levels > 0 && iw_basis_is_doo(basis)) {
        iw_links links;
        const bool linked = iw_links_create(&links, coarse);
        if (linked) least += iw_doo_growth(&links, levels);
        iw_links_free(&links);
        if (!linked) return iw_fail_memory(err);
    } else if (levels > 0) {
        least = (uint64_t)iw_polygons_corner_count(coarse) << (2 * levels - 1);
    }
    return least <= most ? IW_OK
                         : iw_fail(err, IW_ERR_INPUT, "it would have more than %llu triangles",
                                   (unsigned long long)most);
}

iw_status iw_cascade_create(iw_cascade *cascade, iw_basis basis, const iw_polygons *base, int levels,
                            uint64_t most_triangles, iw_error *err) {
    const uint64_t most =
        most_triangles < IW_MOST_CASCADE_TRIANGLES ? most_triangles : IW_MOST_CASCADE_TRIANGLES;
    *cascade = (iw_cascade){.basis = basis, .base = *base};
    for (;;) {
        const iw_polygons *coarse = iw_cascade_finest(cascade);
        const bool known = cascade->levels > 0 && basis != IW_BASIS_POLAR;
        const iw_status status =
            known ? IW_OK : check_size(basis, coarse, levels - cascade->levels, most, err);
        if (status != IW_OK || cascade->levels == levels) return status;
        iw_refinement *refinement = &cascade->refinements[cascade->levels++];
        if (!iw_refinement_create(refinement, basis, coarse)) return iw_fail_memory(err);
        for (uint32_t k = 0; k < refinement->cap_count; k++)
            if (2 * refinement->caps[k].valence > IW_MOST_VALENCE)
                return iw_fail(err, IW_ERR_INPUT, "a pole would have more than %d triangles",
                               IW_MOST_VALENCE);
    }
}

void iw_cascade_free(iw_cascade *cascade) {
    while (cascade->levels > 0) iw_refinement_free(&cascade->refinements[--cascade->levels]);
}

void iw_cascade_analyse(const iw_cascade *cascade, iw_xyz *points) {
    for (int k = cascade->levels - 1; k >= 0; k--) iw_refinement_analyse(&cascade->refinements[k], points);
}

void iw_cascade_subdivide(const iw_cascade *cascade, int level, iw_xyz *points) {
    for (int k = level; k < cascade->levels; k++) iw_refinement_subdivide(&cascade->refinements[k], points);
}

bool iw_fan_patch(const iw_polygons *polygons, const uint16_t *turns, iw_patch *patch) {
    *patch = (iw_patch){0};
    if (!iw_fan_mesh(polygons, turns, &patch->mesh) || !IW_NEW(patch->continues, iw_fan_count(polygons)))
        return false;
    bool *continues = memset(patch->continues, true, iw_fan_count(polygons));
    for (uint32_t face = 0, count = polygons->face_count, *starts = polygons->starts; face < count; face++)
        continues[starts[face] - 2 * face] = false;
    return true;
}
