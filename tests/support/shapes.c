#include "tests/support/shapes.h"

#include "core/alloc.h"
#include "tests/support/fields.h"
#include "tests/support/patches.h"
#include "tests/support/suite.h"

iw_block torus_field(int32_t size, double ring, double radius) {
    float *values = NULL;
    ck_assert(IW_NEW(values, (size_t)size * (size_t)size * (size_t)size));
    const iw_block block = {.size = {size, size, size}, .values = values};
    const double centre = (size - 1) / 2.0;
    for (int z = 0; z < size; z++)
        for (int y = 0; y < size; y++)
            for (int x = 0; x < size; x++) {
                const double out = sqrt((x - centre) * (x - centre) + (y - centre) * (y - centre)) - ring;
                *values++ = (float)(radius - sqrt(out * out + (z - centre) * (z - centre)));
            }
    return block;
}

iw_block ball_field(int32_t size, double radius) {
    return torus_field(size, 0, radius);
}

iw_mesh seeded_contour(int seed, int32_t size) {
    iw_block block;
    ck_assert(iw_field_make((iw_field_kind)(seed % IW_FIELD_KINDS), (int32_t[]){size, size, size},
                            2 + seed % 3, (uint64_t)seed, &block));
    const iw_mesh mesh = contour_in_bricks(&block, 0, IW_BRICK_CELLS);
    iw_free(block.values);
    ck_assert_uint_gt(mesh.triangle_count, 0);
    return mesh;
}

typedef struct {
    double x, y, z;
} wide;

static wide between(iw_vec from, iw_vec to) {
    return (wide){(double)to[0] - from[0], (double)to[1] - from[1], (double)to[2] - from[2]};
}
static double dot(wide a, wide b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}
static wide cross(wide a, wide b) {
    return (wide){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

double slow_distance(const iw_mesh *mesh, iw_vec point) {
    double least = INFINITY;
    for (size_t t = 0; t < mesh->triangle_count; t++) {
        iw_vec at[4];
        for (size_t k = 0; k < 4; k++) at[k] = mesh->points[mesh->corners[3 * t + k % 3]];
        const wide normal = cross(between(at[0], at[1]), between(at[0], at[2]));
        bool over = dot(normal, normal) > 0;
        for (int k = 0; k < 3; k++) {
            const wide side = between(at[k], at[k + 1]), out = between(at[k], point);
            const double share = fmin(fmax(dot(out, side) / (dot(side, side) + 1e-300), 0), 1);
            least = fmin(least, dot(out, out) - share * (2 * dot(out, side) - share * dot(side, side)));
            over = over && dot(cross(side, out), normal) >= 0;
        }
        const double height = dot(between(at[0], point), normal);
        if (over) least = fmin(least, height * height / dot(normal, normal));
    }
    return sqrt(fmax(least, 0));
}

void assert_indices_in_range(const iw_mesh *mesh) {
    uint32_t beyond = 0;
    for (size_t c = 0; c < 3 * (size_t)mesh->triangle_count; c++)
        beyond += mesh->corners[c] >= mesh->vertex_count;
    ck_assert_uint_eq(beyond, 0);
}

void assert_same_topology(const iw_mesh *mesh, const iw_mesh *reference) {
    const iw_topology got = manifold_topology(mesh), wanted = manifold_topology(reference);
    ck_assert_uint_eq(got.components, wanted.components);
    ck_assert_uint_eq(got.boundary_loops, wanted.boundary_loops);
    ck_assert_int_eq(got.euler, wanted.euler);
}
