#include "coding/lattice/encoder/signs.h"

#include "coding/lattice/encoder/wanted.h"
#include "core/alloc.h"

static bool implies_contour(const iw_shape *shape, const iw_contour *contour) {
    return shape->triangle_count == contour->mesh.triangle_count &&
           shape->crossing_count == contour->mesh.vertex_count &&
           memcmp(shape->edges, contour->edges, shape->crossing_count * sizeof *shape->edges) == 0;
}

static bool make_flags(iw_shape *shape) {
    return IW_NEW_ZERO(shape->polygons, shape->cell_count) &&
           IW_NEW_ZERO(shape->sides, shape->crossing_count);
}

static void flag_contour(iw_shape *shape, const iw_contour *contour) {
    for (uint32_t t = 0, c = 0; t < contour->mesh.triangle_count; t++) {
        while (iw_shape_cell_name(shape->cells[c]) < contour->cells[t]) c++;
        const iw_edge name = contour->edges[contour->mesh.corners[3 * (size_t)t]];
        unsigned edge = 0, polygon = 0;
        while (iw_cell_edge_name(contour->cells[t], edge) != (name & ~1u)) edge++;
        while (!(iw_cases[contour->cases[t]].polygons[polygon] >> edge & 1)) polygon++;
        shape->polygons[c] |= (uint8_t)(1 << polygon);
    }
    for (uint32_t v = 0; v < contour->mesh.vertex_count; v++)
        shape->sides[iw_shape_rank(shape, iw_shape_place(shape, contour->edges[v]))] |=
            (uint8_t)(1 << (contour->edges[v] & 1));
}

/* A coarse cell shows its polygons if the contour needs all its corners. */
static void flag_coarse(iw_shape *shape, const iw_signs *wanted) {
    for (uint32_t c = 0; c < shape->cell_count; c++) {
        const iw_sample cell = shape->cells[c];
        bool needed = true;
        for (int k = 0; k < 8; k++)
            needed &=
                iw_signs_get(wanted, iw_sample_on(cell, 0) + (k & 1), iw_sample_on(cell, 1) + (k >> 1 & 1),
                             iw_sample_on(cell, 2) + (k >> 2)) != 0;
        shape->polygons[c] = needed ? 15 : 0;
    }
}

static bool write_coarse_flags(const iw_refiner *refiner, const iw_signs *wanted, int halvings, bool complete,
                               iw_coder *coder, uint64_t *triangles) {
    iw_shape shape;
    bool done = iw_shape_find(&shape, &refiner->lattices[halvings], refiner->model->vectors) &&
                (complete || make_flags(&shape));
    if (done && !complete) flag_coarse(&shape, &wanted[halvings]);
    done = done && iw_shape_code_flags(&shape, coder);
    *triangles = shape.triangle_count;
    iw_shape_free(&shape);
    return done;
}

static bool write_flags(iw_written_signs *written, const iw_contour *contour, const iw_signs *wanted,
                        iw_coder *const coders[], uint64_t *level_triangles) {
    iw_shape *shape = &written->shape;
    if (!iw_shape_find(shape, written->refiner->lattices, written->refiner->model->vectors)) return false;
    const bool complete = implies_contour(shape, contour);
    if (!complete && !make_flags(shape)) return false;
    if (!complete) flag_contour(shape, contour);
    if (!iw_shape_code_flags(shape, coders[IW_ALL_SIGNS_LAYER])) return false;
    if (!level_triangles) return true;
    level_triangles[IW_ALL_SIGNS_LAYER] = shape->triangle_count;
    for (int layer = 0; layer < IW_ALL_SIGNS_LAYER; layer++)
        if (!write_coarse_flags(written->refiner, wanted, IW_ALL_SIGNS_LAYER - layer, complete, coders[layer],
                                &level_triangles[layer]))
            return false;
    return true;
}

iw_status iw_write_signs(iw_written_signs *written, const iw_lattice_model *model, const iw_contour *contour,
                         iw_coder *const coders[], uint64_t *level_triangles, iw_error *err) {
    iw_signs wanted[IW_LATTICES] = {0};
    *written = (iw_written_signs){.refiner = iw_refiner_create(model, contour->brick.cells)};
    iw_status status = written->refiner && iw_wanted_signs(contour, wanted) ? IW_OK : iw_fail_memory(err);
    iw_code_bit(coders[0], 16384, model->design == iw_lattice_design_of(true));
    for (int layer = 0; layer <= IW_ALL_SIGNS_LAYER && status == IW_OK; layer++)
        status = iw_refine(written->refiner, wanted, IW_ALL_SIGNS_LAYER - layer, coders[layer], err);
    if (status == IW_OK && !write_flags(written, contour, wanted, coders, level_triangles))
        status = iw_fail_memory(err);
    for (int halvings = 0; halvings < IW_LATTICES; halvings++) iw_signs_free(&wanted[halvings]);
    return status;
}

void iw_written_signs_free(iw_written_signs *written) {
    iw_refiner_free(written->refiner);
    iw_shape_free(&written->shape);
}
