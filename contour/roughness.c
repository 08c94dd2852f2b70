/* A cube's plane is the sum of its triangles' tensors, area times n n^T, so that the two sides of a thin
 * sheet agree. The norm of a sum falls short of the sum of the norms by the variance of the angle. */
#include "contour/roughness.h"

#include "core/alloc.h"
#include "core/parallel.h"

#include <string.h>

enum { ISLAND_TRIANGLES = 1000, SLAB_PLANES = 32, SLABS = IW_BRICK_CELLS / SLAB_PLANES };

typedef struct {
    iw_vec diagonal, others; /* of the tensor */
    iw_vec normal;           /* times the area */
    float norms;             /* of its parts, summed */
    float area;
} cube;

/* One layer of the cubes of a scale, and a list of those that hold something. */
typedef struct {
    cube *cubes;
    uint32_t *filled, count;
} layer;

typedef struct {
    const iw_contour *contour;
    const uint32_t *labels;
    const bool *is_island; /* by part */
    int row_bits;          /* a row of the smallest cubes has room for two to this power */
    iw_roughness slabs[SLABS];
} survey;

static inline void add_to_cube(layer *to, uint32_t index, cube part) {
    cube *sum = &to->cubes[index];
    to->filled[to->count] = index;
    to->count += sum->area == 0;
    *sum = (cube){sum->diagonal + part.diagonal, sum->others + part.others, sum->normal + part.normal,
                  sum->norms + part.norms, sum->area + part.area};
}

/* Shares the area between the two nearest bends. A float's bits are close to its logarithm. */
static inline void count_bend(float variance, float area, double areas[IW_BENDS]) {
    const float least = (float)(iw_bend(0) * iw_bend(0));
    const float ratio = iw_clampf(variance, least, 0.999f) / least;
    uint32_t bits = 0;
    memcpy(&bits, &ratio, sizeof bits);
    bits -= 127u << 23;
    const float upper = area * (float)(bits & 0xffffff) * 0x1p-24f;
    areas[bits >> 24] += area - upper;
    areas[(bits >> 24) + 1] += upper;
}

/* Counts a layer's cubes, and moves them into the larger ones of `next`, if there are any. */
static void empty_layer(layer *from, int row_bits, layer *next, int scale, iw_roughness *sum) {
    float folded = 0, oblique = 0;
    for (uint32_t k = 0; k < from->count; k++) {
        const uint32_t index = from->filled[k], x = index & ((1u << row_bits) - 1), y = index >> row_bits;
        cube whole = from->cubes[index];
        from->cubes[index] = (cube){0};
        const float norm = sqrtf(iw_length2(whole.diagonal) + 2 * iw_length2(whole.others));
        count_bend((whole.norms - norm) / whole.norms, whole.area, sum->areas[scale]);
        folded += iw_maxf(norm - iw_length(whole.normal), 0);
        oblique += iw_length(whole.others);
        whole.norms = norm;
        if (next) add_to_cube(next, y / 2 << (row_bits - 1) | x / 2, whole);
    }
    from->count = 0;
    sum->folded[scale] += folded;
    if (scale == 0) sum->oblique += oblique;
}

static void add_triangles(const survey *brick, uint32_t first, uint32_t end, layer *smallest) {
    const iw_contour *contour = brick->contour;
    layer to = *smallest;
    for (uint32_t t = first; t < end; t++) {
        if (brick->is_island[brick->labels[contour->mesh.corners[3 * (size_t)t]]]) continue;
        const iw_vec normal = iw_mesh_normal(&contour->mesh, t);
        const float length = sqrtf(iw_length2(normal) + 1e-20f);
        const iw_vec half_unit = normal * (0.5f / length);
        const iw_edge cell = contour->cells[t];
        add_to_cube(&to, iw_edge_sample(cell, 1) / 2 << brick->row_bits | iw_edge_sample(cell, 0) / 2,
                    (cube){half_unit * normal, half_unit * iw_vec_rotate(normal), normal / 2, length / 2,
                           length / 2});
    }
    *smallest = to;
}

static iw_status survey_slab(void *context, size_t begin, size_t end, iw_error *err) {
    survey *brick = context;
    const iw_contour *contour = brick->contour;
    const uint32_t triangles = contour->mesh.triangle_count;
    layer layers[IW_BEND_SCALES] = {{0}};
    bool room = true;
    for (int s = 0; s < IW_BEND_SCALES && room; s++) {
        const size_t count = (size_t)1 << 2 * (brick->row_bits - s);
        room = IW_NEW_ZERO(layers[s].cubes, count) && IW_NEW(layers[s].filled, count + 1);
    }
    uint32_t first = iw_first_triangle_from(contour, iw_edge_at(0, 0, (uint32_t)begin, 0, 0), 0, triangles);
    for (uint32_t z = (uint32_t)begin + 2; z < end + 2 && room; z += 2) {
        const uint32_t next = iw_first_triangle_from(contour, iw_edge_at(0, 0, z, 0, 0), first, triangles);
        add_triangles(brick, first, next, layers);
        first = next;
        for (int s = 0; s < IW_BEND_SCALES && (z % (2u << s) == 0 || z >= end); s++)
            empty_layer(&layers[s], brick->row_bits - s, s + 1 < IW_BEND_SCALES ? &layers[s + 1] : NULL, s,
                        &brick->slabs[begin / SLAB_PLANES]);
    }
    for (int s = 0; s < IW_BEND_SCALES; s++) IW_FREE(layers[s].cubes, layers[s].filled);
    return room ? IW_OK : iw_fail_memory(err);
}

static void count_parts(const iw_contour *contour, const iw_brick_parts *parts, bool *is_island,
                        iw_roughness *roughness) {
    for (uint32_t j = 0; j < parts->joint_count; j++) is_island[parts->joints[j].vertex] = false;
    for (uint32_t s = 0; s < parts->segment_count; s++) is_island[parts->segments[s].part] = false;
    for (uint32_t p = 0; p < parts->count; p++) {
        *(is_island[p] ? &roughness->islands : &roughness->parts) += 1;
        *(is_island[p] ? &roughness->island_triangles : &roughness->triangles) += parts->parts[p].triangles;
    }
    uint32_t rim = 0;
    for (uint32_t v = 0; v < contour->mesh.vertex_count; v++) {
        const iw_edge edge = contour->edges[v];
        if (iw_edge_is_outermost(&contour->brick, edge))
            rim += iw_edge_faces(&contour->brick, edge) && !is_island[parts->labels[v]];
    }
    roughness->rim = rim;
}

bool iw_measure_roughness(const iw_contour *contour, const iw_brick_parts *parts, bool islands,
                          iw_roughness *roughness) {
    *roughness = (iw_roughness){.bricks = contour->mesh.triangle_count > 0};
    if (contour->mesh.triangle_count == 0) return true;
    bool *is_island = NULL;
    if (!IW_NEW(is_island, parts->count)) return false;
    for (uint32_t p = 0; p < parts->count; p++)
        is_island[p] = islands && parts->parts[p].triangles <= ISLAND_TRIANGLES;
    count_parts(contour, parts, is_island, roughness);
    const int32_t *cells = contour->brick.cells;
    survey brick = {contour, parts->labels, is_island, .row_bits = IW_BEND_SCALES - 1};
    while (2 << brick.row_bits < cells[0] || 2 << brick.row_bits < cells[1]) brick.row_bits++;
    const bool done = iw_parallel_try((size_t)cells[2], SLAB_PLANES, survey_slab, &brick, NULL) == IW_OK;
    for (int slab = 0; slab < SLABS; slab++) iw_roughness_add(roughness, &brick.slabs[slab], 1);
    iw_free(is_island);
    return done;
}

void iw_roughness_add(iw_roughness *sum, const iw_roughness *part, double weight) {
    for (int s = 0; s < IW_BEND_SCALES; s++) {
        for (int b = 0; b < IW_BENDS; b++) sum->areas[s][b] += weight * part->areas[s][b];
        sum->folded[s] += weight * part->folded[s];
    }
    sum->oblique += weight * part->oblique;
    sum->triangles += weight * part->triangles;
    sum->parts += weight * part->parts;
    sum->bricks += weight * part->bricks;
    sum->sag += weight * part->sag;
    sum->rim += weight * part->rim;
    sum->islands += weight * part->islands;
    sum->island_triangles += weight * part->island_triangles;
}
