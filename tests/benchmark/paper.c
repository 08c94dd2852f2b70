/* Table 1 of Bertram et al., IEEE Visualization 2000, measured their way on a field of the user's: the
 * published collapse to a fiftieth of the vertices, edge removal, three levels of shrink-wrapping, the
 * bicubic transform, and then the error of the finest control points when only the largest coefficients are
 * kept. */
#include "contour/contour.h"
#include "core/alloc.h"
#include "core/order.h"
#include "fit/shrink_wrap.h"
#include "simplify/edge_collapse.h"
#include "simplify/edge_removal.h"
#include "transform/surface/lift.h"
#include "volume/field.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LEVELS = 3, REDUCTION = 50, REACH = 4, RELAXATIONS = 3 };

typedef struct {
    iw_level levels[LEVELS + 1];
    uint32_t count;
    iw_vec *wrapped, *coefficients;
    float *weights; /* each coefficient's length times the norm of its function */
} transformed;

static void need(bool ok, const char *cause) {
    if (ok) return;
    (void)fprintf(stderr, "paper: %s\n", cause);
    exit(1);
}

static void simplify(const iw_mesh *contour, iw_mesh *base, transformed *t) {
    iw_collapser *collapser =
        iw_collapser_create(contour, &(iw_collapse_rules){.cost = IW_COLLAPSE_PUBLISHED});
    uint32_t *origins = NULL;
    iw_polygons polygons;
    need(collapser != NULL, "out of memory");
    iw_collapser_run(collapser, INFINITY, contour->vertex_count / REDUCTION);
    bool ok = iw_collapser_mesh(collapser, base, &origins) && iw_remove_edges(base, NULL, &polygons, NULL) &&
              iw_level_create(&t->levels[0], &polygons, NULL, NULL);
    for (int l = 0; ok && l < LEVELS; l++) ok = iw_level_refine(&t->levels[l + 1], &t->levels[l]);
    need(ok, "out of memory");
    iw_polygons_free(&polygons);
    iw_collapser_free(collapser);
    iw_free(origins);
}

static transformed transform(const iw_mesh *contour) {
    /* Of the e and the f functions on a regular grid, coarsest first. */
    static const float norms[LEVELS][2] = {
        {1.773132f, 0.813873f}, {0.964594f, 0.470970f}, {0.722709f, 0.477539f}};
    transformed t = {0};
    iw_mesh base;
    iw_locator surface;
    simplify(contour, &base, &t);
    t.count = t.levels[LEVELS].polygons.vertex_count;
    need(IW_NEW(t.wrapped, t.count) && IW_NEW(t.coefficients, t.count) && IW_NEW(t.weights, t.count) &&
             iw_locator_create(&surface, contour),
         "out of memory");
    memcpy(t.wrapped, base.points, base.vertex_count * sizeof *base.points);
    need(iw_shrink_wrap(t.levels, LEVELS, &surface, (iw_wrap_rules){IW_BASIS_BICUBIC, REACH, RELAXATIONS},
                        t.wrapped),
         "out of memory");
    memcpy(t.coefficients, t.wrapped, t.count * sizeof *t.wrapped);
    for (int l = LEVELS - 1; l >= 0; l--) {
        const iw_level *level = &t.levels[l];
        iw_analyse(IW_BASIS_BICUBIC, level, t.coefficients);
        for (uint32_t p = 0; p < iw_level_fine_count(level); p++)
            t.weights[p] = p < iw_level_first_e(level)
                               ? INFINITY
                               : iw_length(t.coefficients[p]) * norms[l][p >= iw_level_first_f(level)];
    }
    iw_locator_free(&surface);
    iw_mesh_free(&base);
    return t;
}

static double squared_error(const transformed *t, float largest_dropped) {
    iw_vec *points = NULL;
    need(IW_NEW(points, t->count), "out of memory");
    for (uint32_t p = 0; p < t->count; p++)
        points[p] = t->weights[p] > largest_dropped ? t->coefficients[p] : (iw_vec){0};
    for (int l = 0; l < LEVELS; l++) iw_synthesise(IW_BASIS_BICUBIC, &t->levels[l], points);
    double sum = 0;
    for (uint32_t p = 0; p < t->count; p++) sum += iw_length2(points[p] - t->wrapped[p]);
    iw_free(points);
    return sum;
}

static void print_table(const transformed *bricks, size_t count, size_t contour_vertices) {
    size_t points = 0, base = 0;
    float *weights = NULL;
    for (size_t b = 0; b < count; b++) points += bricks[b].count;
    need(points > 0, "the surface is empty");
    need(IW_NEW(weights, points), "out of memory");
    for (size_t b = 0, at = 0; b < count; at += bricks[b++].count) {
        memcpy(weights + at, bricks[b].weights, bricks[b].count * sizeof *weights);
        base += bricks[b].levels[0].polygons.vertex_count;
    }
    qsort(weights, points, sizeof *weights, iw_falling_floats);
    printf("%zu contour vertices, %zu in the base, %zu after three levels\n\n", contour_vertices, base,
           points);
    printf("| Share | Coefficients kept | RMS error, %% of a cell |\n|---|---|---|\n");
    const size_t counts[] = {points / 5, points / 10, points / 20, base};
    for (size_t row = 0; row < sizeof counts / sizeof *counts; row++) {
        const size_t kept = counts[row] > base ? counts[row] : base;
        double sum = 0;
        for (size_t b = 0; b < count; b++) sum += squared_error(&bricks[b], weights[kept]);
        printf("| %.1f %% | %zu | %.1f |\n", 100 * (double)kept / (double)points, kept,
               100 * sqrt(sum / (double)points));
    }
    iw_free(weights);
}

int main(int argc, char **argv) {
    char *end = NULL;
    const double isovalue = argc == 4 ? strtod(argv[3], &end) : 0;
    need(end && end != argv[3] && !*end, "usage: paper FILE DATASET ISOVALUE");
    iw_error err;
    iw_field *field = NULL;
    need(iw_field_open(argv[1], &(iw_field_options){.dataset = argv[2]}, &field, NULL, &err) == IW_OK,
         err.message);
    iw_grid grid = {.brick_cells = IW_BRICK_CELLS};
    memcpy(grid.samples, iw_field_describe(field)->geometry.samples, sizeof grid.samples);
    transformed *bricks = NULL;
    size_t count = 0, vertices = 0;
    need(IW_NEW(bricks, (size_t)iw_grid_brick_count(&grid)), "out of memory");
    for (int64_t b = 0; b < iw_grid_brick_count(&grid); b++) {
        const iw_brick brick = iw_grid_brick(&grid, b);
        iw_block block;
        iw_contour contour;
        need(iw_field_read_brick(field, &brick, &block, &err) == IW_OK &&
                 iw_contour_brick(&brick, &block, isovalue, &contour, &err) == IW_OK,
             err.message);
        if (contour.mesh.triangle_count) bricks[count++] = transform(&contour.mesh);
        vertices += contour.mesh.vertex_count;
        iw_contour_free(&contour);
        iw_field_release(field, &block);
    }
    print_table(bricks, count, vertices);
    for (transformed *t = bricks; t < bricks + count; t++) {
        for (int l = 0; l <= LEVELS; l++) iw_level_free(&t->levels[l]);
        iw_free(t->wrapped);
        iw_free(t->coefficients);
        iw_free(t->weights);
    }
    iw_free(bricks);
    iw_field_close(&field);
    return 0;
}
