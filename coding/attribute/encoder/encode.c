#include "coding/attribute/encoder/encode.h"

#include "coding/attribute/encoder/choose.h"
#include "core/fixed.h"

/* A layer's bits are partly lost to the residuals, and a reader of those must decode its level again. So a
 * level gets one only if it has at most one in so many of the finest vertices. */
enum { VERTICES_PER_GUIDE_VERTEX = 2 };

/* Nothing of a node's layers serves the residuals. */
enum { VERTICES_PER_NODE_VERTEX = 40 };

/* In codes, which are quarter octaves: a layer's spacing is somewhat below its level's, so that most vertices
 * become sites, but it stays well above the finest mesh's. */
enum { BELOW_GUIDE = 2, ABOVE_FINEST = 6 };

static bool add_layer(iw_colouring *colouring, int level, const iw_mesh *guide, int least_spacing) {
    int spacing = 0;
    if (!iw_choose_spacing(colouring->cells, guide, &spacing)) return false;
    spacing = (int)iw_min(iw_max(spacing - BELOW_GUIDE, least_spacing), IW_SPACINGS - 1);
    return iw_colouring_add_layer(colouring, level, guide, (iw_span){0}, spacing);
}

/* The first level with any vertex always gets a layer. The next is likely to have 2.5 times as many or more.
 * `last` is the last level's mesh, or null if that is not at hand.
 */
static iw_status add_layers(iw_colouring *colouring, const iw_shape *shape, const iw_mesh *last,
                            uint64_t most_vertices, int least_spacing, iw_error *err) {
    iw_status status = IW_OK;
    uint64_t before = 0;
    for (int level = shape->first; level <= shape->last && 5 * before <= 2 * most_vertices && status == IW_OK;
         level++) {
        iw_patch guide = {0};
        const iw_mesh *mesh = last && level == shape->last ? last : &guide.mesh;
        if (mesh != last) status = shape->levels.decode(shape->levels.context, level, &guide, err);
        const uint32_t vertices = mesh->vertex_count;
        if (status == IW_OK && vertices > before && (before == 0 || vertices <= most_vertices) &&
            !add_layer(colouring, level, mesh, least_spacing))
            status = iw_fail_memory(err);
        before = vertices;
        iw_patch_free(&guide);
    }
    return status;
}

iw_status iw_begin_brick_colours(const iw_brick *brick, const iw_shape *shape, const iw_patch *finest,
                                 iw_colouring *colouring, iw_error *err) {
    *colouring = (iw_colouring){.cells = brick->cells, .chooser = &iw_attribute_chooser};
    int spacing = 0;
    if (!iw_choose_spacing(brick->cells, &finest->mesh, &spacing)) return iw_fail_memory(err);
    const iw_status status =
        add_layers(colouring, shape, &finest->mesh, finest->mesh.vertex_count / VERTICES_PER_GUIDE_VERTEX,
                   spacing + ABOVE_FINEST, err);
    if (status != IW_OK) return status;
    return iw_colouring_add_residuals(colouring, finest, (iw_span){0}, spacing) ? IW_OK : iw_fail_memory(err);
}

iw_status iw_begin_node_colours(const iw_brick *box, const iw_shape *shape, const iw_mesh *swatches,
                                uint64_t vertices, iw_colouring *colouring, iw_error *err) {
    *colouring = (iw_colouring){.cells = box->cells, .chooser = &iw_attribute_chooser};
    int spacing = 0;
    const iw_status status = add_layers(colouring, shape, NULL, vertices / VERTICES_PER_NODE_VERTEX, 0, err);
    if (status != IW_OK) return status;
    return iw_choose_spacing(box->cells, swatches, &spacing) &&
                   iw_colouring_match(colouring, swatches, spacing)
               ? IW_OK
               : iw_fail_memory(err);
}

bool iw_sample_points(const int32_t cells[3], float spacing, const iw_mesh *mesh, uint32_t **vertices,
                      uint32_t *count) {
    *count = 0;
    *vertices = iw_new_order(mesh->vertex_count);
    return *vertices &&
           iw_thin(iw_cubes_over(cells, spacing), mesh->points, *vertices, mesh->vertex_count, count);
}
