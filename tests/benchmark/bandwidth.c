#include "tests/benchmark/bandwidth.h"

#include "contour/contour.h"
#include "core/alloc.h"
#include "tests/support/fields.h"
#include "transform/surface/lift.h"

#include <omp.h>
#include <stdio.h>
#include <string.h>

enum { ROUNDS = 3, COPIES = 48 /* of a brick's samples: more than any cache holds */ };

/* Returns the bytes that it had to read and write at the least, or 0 when out of memory. */
typedef double work(const void *context);

static bool print_rate(const char *name, work *run, const void *context) {
    double best = 0;
    for (int round = 0; round < ROUNDS; round++) {
        const double start = omp_get_wtime(), bytes = run(context);
        if (bytes == 0) return false;
        best = fmax(best, bytes / (omp_get_wtime() - start));
    }
    printf("%s\t%.3f\n", name, best / 1e9);
    return true;
}

typedef struct {
    iw_block first;
    size_t samples; /* of each copy */
    double isovalue;
} copies;

/* libc's search is vector code that only reads. The byte sought is not there. */
static double read_plainly(const void *context) {
    const copies *all = context;
    const size_t bytes = COPIES * all->samples * sizeof(float);
    const char *found = memchr(all->first.values, 1, bytes);
    return found ? (double)(found - (const char *)all->first.values) : (double)bytes;
}

static double contour_copies(const void *context) {
    const copies *all = context;
    const iw_grid grid = iw_field_grid(&all->first, IW_BRICK_CELLS);
    const iw_brick brick = iw_grid_brick(&grid, 0);
    double bytes = 0;
    for (size_t k = 0; k < COPIES; k++) {
        iw_block block = all->first;
        block.values = (float *)block.values + k * all->samples;
        iw_contour contour;
        if (iw_contour_brick(&brick, &block, all->isovalue, &contour, NULL) != IW_OK) return 0;
        bytes += (double)(all->samples * sizeof(float) +
                          contour.mesh.vertex_count * (sizeof(iw_vec) + sizeof(iw_edge)) +
                          contour.mesh.triangle_count * (3 * sizeof(uint32_t) + sizeof(iw_edge) + 1));
        iw_contour_free(&contour);
    }
    return bytes;
}

static bool print_contouring(int shrink) {
    const int32_t side = IW_BRICK_CELLS / shrink + 1;
    iw_block block;
    if (!iw_field_make(IW_FIELD_BLOBS, (int32_t[]){side, side, side}, 10, 1, &block)) return false;
    copies all = {.first = block, .samples = (size_t)(side * side * side)};
    float *values = NULL;
    bool done = IW_NEW(values, COPIES * all.samples);
    all.first.values = values;
    if (done) memset(values, 2, COPIES * all.samples * sizeof *values);
    done = done && print_rate("a plain read", read_plainly, &all);
    for (size_t k = 0; done && k < COPIES; k++)
        memcpy(values + k * all.samples, block.values, all.samples * sizeof *values);
    done = done && print_rate("contouring smooth lumps", contour_copies, &all);
    all.isovalue = 100;
    done = done && print_rate("contouring empty space", contour_copies, &all);
    iw_free(values);
    iw_free(block.values);
    return done;
}

typedef struct {
    iw_level level;
    iw_vec *points;
} surface;

/* Counts each point as read and written once and the adjacency as read once, though the steps pass over them
 * often. */
static double synthesise(const void *context) {
    const surface *s = context;
    const iw_level *level = &s->level;
    iw_synthesise(IW_BASIS_BICUBIC, level, s->points);
    return (double)(2 * sizeof *s->points * iw_level_fine_count(level) +
                    level->edge_count *
                        (sizeof *level->edges + 2 * sizeof *level->spokes + 4 * sizeof(uint32_t)));
}

/* A cube, subdivided. */
static bool make_level(int levels, iw_level *level) {
    uint32_t starts[] = {0, 4, 8, 12, 16, 20, 24};
    uint32_t corners[] = {0, 2, 3, 1, 4, 5, 7, 6, 0, 1, 5, 4, 2, 6, 7, 3, 0, 4, 6, 2, 1, 3, 7, 5};
    const iw_polygons cube = {.vertex_count = 8, .face_count = 6, .starts = starts, .corners = corners};
    bool made = iw_level_create(level, &cube, NULL, NULL);
    for (int k = 0; made && k < levels; k++) {
        iw_level coarse = *level;
        made = iw_level_refine(level, &coarse);
        iw_level_free(&coarse);
    }
    return made;
}

static bool print_lifting(int shrink) {
    surface s = {0};
    if (!make_level(9 - __builtin_ctz((unsigned)shrink), &s.level)) return false;
    const bool done = IW_NEW_ZERO(s.points, iw_level_fine_count(&s.level)) &&
                      print_rate("bicubic lifting, one level", synthesise, &s);
    iw_free(s.points);
    iw_level_free(&s.level);
    return done;
}

bool print_bandwidths(int shrink) {
    return print_contouring(shrink) && print_lifting(shrink);
}
