#include "coding/estimate.h"

#include "core/random.h"

#include <string.h>

enum { CHUNK_BYTES = 2 }; /* that a chunk takes in the directory, about */

double iw_stored_bytes(const iw_coded_brick *coded) {
    size_t bytes = coded->seams.size ? coded->seams.size + CHUNK_BYTES : 0;
    for (int layer = 0; layer < IW_MAX_LAYERS; layer++)
        bytes += coded->layers[layer].size ? coded->layers[layer].size + CHUNK_BYTES : 0;
    return (double)bytes;
}

/* Halves the box until it holds few enough vertices, keeping the half with a vertex picked for that crop. */
static iw_brick crop_box(const iw_contour *contour, unsigned crop) {
    const uint32_t run =
        contour->mesh.vertex_count / IW_CROPS; /* vertices are sorted, so the crops lie apart */
    const iw_edge centre = contour->edges[crop * run + iw_hash(crop + 1) % (run ? run : 1)];
    int32_t low[3] = {0}, size[3];
    memcpy(size, contour->brick.cells, sizeof size);
    for (uint32_t inside = contour->mesh.vertex_count; inside > IW_CROP_VERTICES;) {
        const int axis = size[0] >= size[1] && size[0] >= size[2] ? 0 : size[1] >= size[2] ? 1 : 2;
        const int32_t half = size[axis] / 2;
        const bool upper = (int32_t)iw_edge_sample(centre, axis) >= low[axis] + half;
        low[axis] += upper ? half : 0;
        size[axis] = upper ? size[axis] - half : half;
        inside = 0;
        for (uint32_t v = 0; v < contour->mesh.vertex_count; v++) {
            bool within = true;
            for (int k = 0; k < 3; k++)
                within &= iw_edge_sample(contour->edges[v], k) - (uint32_t)low[k] <= (uint32_t)size[k];
            inside += within;
        }
    }
    iw_brick box = {.grid = {{size[0] + 1, size[1] + 1, size[2] + 1}, IW_BRICK_CELLS}};
    box = iw_grid_brick(&box.grid, 0);
    for (int axis = 0; axis < 3; axis++) box.origin[axis] = contour->brick.origin[axis] + low[axis];
    for (int face = 0; face < 6; face++) box.neighbours[face] = 0; /* so that its rim is coded as seams */
    return box;
}

iw_status iw_crop_contour(const iw_contour *whole, iw_block block, double isovalue, unsigned crop,
                          iw_contour *part, iw_error *err) {
    iw_brick box = crop_box(whole, crop);
    for (int axis = 0; axis < 3; axis++) {
        block.origin[axis] -= box.origin[axis];
        box.origin[axis] = 0;
    }
    return iw_contour_brick(&box, &block, isovalue, part, err);
}

iw_status iw_add_crop_rate(iw_coding coding, const iw_contour *part, iw_goal goal, double *rate,
                           iw_error *err) {
    if (part->mesh.triangle_count == 0) return IW_OK;
    iw_coded_brick coded = {0};
    iw_brick_report report;
    goal.periodic = 0;
    const iw_status status = iw_encoder_of(coding)->encode(part, &goal, &coded, &report, err);
    /* A crop has about twice the rim that a brick has for as much surface. */
    *rate += (iw_stored_bytes(&coded) - (double)coded.seams.size / 2) / part->mesh.vertex_count;
    iw_coded_brick_free(&coded);
    return status;
}
