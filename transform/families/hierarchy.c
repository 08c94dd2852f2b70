#include "transform/families/hierarchy.h"

#include "core/alloc.h"

/* A step gives each corner two triangles and four corners, or more. Doo's gives fewer at a boundary. */
static iw_status check_size(iw_basis basis, const iw_polygons *coarse, int steps, uint64_t most,
                            iw_error *err) {
    const uint64_t corners = iw_polygons_corner_count(coarse);
    const uint64_t least =
        steps == 0 || iw_basis_is_doo(basis) ? iw_fan_count(coarse) : corners << (2 * steps - 1);
    return least <= most ? IW_OK
                         : iw_fail(err, IW_ERR_INPUT, "it would have more than %llu triangles",
                                   (unsigned long long)most);
}

iw_status iw_hierarchy_create(iw_hierarchy *hierarchy, iw_basis basis, const iw_polygons *base, int levels,
                              uint64_t most_triangles, iw_error *err) {
    const uint64_t most =
        most_triangles < IW_MOST_HIERARCHY_TRIANGLES ? most_triangles : IW_MOST_HIERARCHY_TRIANGLES;
    *hierarchy = (iw_hierarchy){.basis = basis, .base = *base};
    for (;;) {
        const iw_polygons *coarse = iw_hierarchy_finest(hierarchy);
        const iw_status status = check_size(basis, coarse, levels - hierarchy->levels, most, err);
        if (status != IW_OK || hierarchy->levels == levels) return status;
        iw_refinement *step = &hierarchy->steps[hierarchy->levels++];
        if (!iw_refinement_create(step, basis, coarse)) return iw_fail_memory(err);
        if (!iw_refinement_fits(step))
            return iw_fail(err, IW_ERR_INPUT, "a pole would have more than %d triangles", IW_MOST_VALENCE);
    }
}

void iw_hierarchy_free(iw_hierarchy *hierarchy) {
    while (hierarchy->levels > 0) iw_refinement_free(&hierarchy->steps[--hierarchy->levels]);
}

void iw_hierarchy_analyse(const iw_hierarchy *hierarchy, iw_xyz *points) {
    for (int k = hierarchy->levels - 1; k >= 0; k--) iw_refinement_analyse(&hierarchy->steps[k], points);
}

void iw_hierarchy_synthesise(const iw_hierarchy *hierarchy, iw_xyz *points) {
    for (int k = 0; k < hierarchy->levels; k++) iw_refinement_synthesise(&hierarchy->steps[k], points);
}

void iw_hierarchy_subdivide(const iw_hierarchy *hierarchy, int level, iw_xyz *points) {
    for (int k = level; k < hierarchy->levels; k++) iw_refinement_subdivide(&hierarchy->steps[k], points);
}

bool iw_fan_patch(const iw_polygons *polygons, const uint16_t *turns, iw_patch *patch) {
    *patch = (iw_patch){0};
    if (!iw_mesh_create(&patch->mesh, polygons->vertex_count, iw_fan_count(polygons)) ||
        !IW_NEW(patch->continues, iw_fan_count(polygons)))
        return false;
    uint32_t *corner = patch->mesh.corners;
    bool *continues = patch->continues;
    for (uint32_t face = 0; face < polygons->face_count; face++) {
        const uint32_t *v = polygons->corners + polygons->starts[face], turn = turns ? turns[face] : 0;
        for (uint32_t k = 2, size = polygons->starts[face + 1] - polygons->starts[face]; k < size; k++) {
            *corner++ = v[turn];
            *corner++ = v[(turn + k - 1) % size];
            *corner++ = v[(turn + k) % size];
            *continues++ = k > 2;
        }
    }
    return true;
}
