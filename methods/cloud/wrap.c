#include "methods/cloud/wrap.h"

#include "methods/cloud/enclose.h"
#include "methods/cloud/skin.h"
#include "simplify/edge_collapse.h"

/* A skin that fits already is refined only while it has fewer than AMPLE_VERTICES. One that still misses its
 * goal at the finest level is attracted SOFTENINGS times more, each with a quarter of the stiffness. */
enum { LEAST_VERTICES = 300, AMPLE_VERTICES = 50000, MOST_VERTICES = 2000000, SOFTENINGS = 2 };

/* The share of the RMS that the wrap may take. The remainder is left for coding it. */
static const float wrap_share = 0.65f;

static bool start_from_box(const iw_cloud *cloud, iw_skin *skin) {
    iw_enclosure enclosure;
    iw_mesh carved = {0};
    iw_polygons polygons = {0};
    bool ok = iw_enclose(cloud, &enclosure) && iw_carve(&enclosure, &carved);
    iw_enclosure_free(&enclosure);
    ok = ok && iw_polygons_from_triangles(&polygons, &carved) &&
         iw_skin_create(skin, &polygons, carved.points);
    iw_polygons_free(&polygons);
    iw_mesh_free(&carved);
    /* Stiff at first, to iron out the grid's staircase. */
    return ok && iw_skin_attract(skin, cloud, 2, 4) && iw_skin_attract(skin, cloud, 3, 1);
}

static bool needs_level(const iw_skin *skin, const iw_cloud *cloud, float goal) {
    const uint32_t count = skin->mesh.vertex_count;
    if (count < LEAST_VERTICES) return true;
    if (iw_level_fine_count(&skin->level) > MOST_VERTICES) return false;
    return skin->rms > goal ? count < cloud->count : count < cloud->count / 3 && count < AMPLE_VERTICES;
}

static bool add_level(iw_skin *skin, const iw_cloud *cloud) {
    return iw_skin_refine(skin) && iw_skin_attract(skin, cloud, iw_skin_rounds(skin), 1);
}

bool iw_wrap_cloud(const iw_cloud *cloud, const iw_polygons *base, const iw_vec *base_points, float rms,
                   iw_mesh *mesh) {
    const float goal = wrap_share * rms;
    iw_skin skin = {0};
    bool ok = base ? iw_skin_create(&skin, base, base_points) && add_level(&skin, cloud)
                   : start_from_box(cloud, &skin);
    while (ok && needs_level(&skin, cloud, goal)) ok = add_level(&skin, cloud);
    for (int k = 1; ok && k <= SOFTENINGS && skin.rms > goal; k++)
        ok = iw_skin_attract(&skin, cloud, 3, 1 / (float)(1 << 2 * k));
    /* A decoded mesh may have more triangles than the wrap, so that keeps no more vertices than points. */
    ok = ok && iw_simplify(&skin.mesh, &(iw_collapse_rules){.cost = IW_COLLAPSE_QUADRIC, .longest_edge = 4},
                           goal * goal, cloud->count > LEAST_VERTICES ? cloud->count : LEAST_VERTICES, mesh);
    iw_skin_free(&skin);
    return ok;
}
