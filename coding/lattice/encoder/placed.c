#include "coding/lattice/encoder/placed.h"

#include "contour/dual.h"
#include "core/alloc.h"
#include "fit/sheets_apart.h"

/* What one nudge may take: of the largest error, less the rounding of floats; and of the volume that its part
 * may sweep. */
static const float error_share = 0.999f, volume_share = 0.5f;

/* Lowers the limits of the vertices of closed components. */
static bool keep_volumes(const iw_contour *truth, const iw_dual *dual, float *limits) {
    const iw_mesh *mesh = &truth->mesh;
    const float *leeways = truth->dual->leeways;
    uint32_t *labels = NULL;
    iw_vec *normals = NULL; /* by vertex, as long as its share of the area */
    float *areas = NULL;    /* by part */
    const bool room = IW_NEW(labels, mesh->vertex_count) && IW_NEW_ZERO(normals, mesh->vertex_count) &&
                      IW_NEW_ZERO(areas, iw_mesh_components(mesh, labels));
    for (uint32_t t = 0; room && t < mesh->triangle_count; t++) {
        const uint32_t *v = mesh->corners + 3 * (size_t)t;
        const iw_vec normal = iw_mesh_normal(mesh, t);
        areas[labels[*v]] += iw_length(normal) / 2;
        for (int k = 0; k < 3; k++) normals[v[k]] += normal / 6;
    }
    for (uint32_t v = 0; room && v < mesh->vertex_count; v++) {
        if (leeways[v] == 0) continue;
        const iw_vec way =
            iw_link_point(dual, truth->edges[v], IW_FIXED_ONE) - iw_link_point(dual, truth->edges[v], 0);
        const float allowed = volume_share * leeways[v] * areas[labels[v]],
                    swept = fabsf(iw_dot(normals[v], iw_unit(way)));
        if (limits[v] * swept > allowed) limits[v] = allowed / swept;
    }
    IW_FREE(labels, normals, areas);
    return room;
}

bool iw_nudge_as_placed(const iw_contour *truth, const iw_goal *goal, iw_contour *decoded, iw_bytes *fringe) {
    const iw_dual dual = iw_dual_of(&truth->brick);
    float *limits = NULL;
    if (!IW_NEW(limits, truth->mesh.vertex_count)) return false;
    for (uint32_t v = 0; v < truth->mesh.vertex_count; v++) {
        limits[v] = error_share * (float)goal->max_error;
        if (!iw_dual_is_on_axis(&dual, truth->mesh.points[v])) continue;
        /* They are one point of the world, and only joints on straight links are sure to be rounded alike. */
        if (dual.capped || !iw_link_is_straight(&dual, truth->edges[v]))
            decoded->mesh.points[v] = truth->mesh.points[v];
        limits[v] = 0;
    }
    fringe->size = 0;
    const bool room =
        (!truth->dual->leeways || keep_volumes(truth, &dual, limits)) &&
        iw_slide_sheets_apart(&(iw_parting){goal->geometry, truth, limits, goal->obstacles}, decoded, fringe);
    iw_free(limits);
    iw_level_fringe_add(fringe, truth, &decoded->mesh, decoded->edges);
    return room && !fringe->failed;
}
