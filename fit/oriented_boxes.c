#include "fit/oriented_boxes.h"

#include "fit/closest.h"

/* One triangle in so many is looked at. Few triangles cost little, however thin they are. */
enum { SAMPLE_EVERY = 29, LEAST_TRIANGLES = 128 };

/* In the mean by area: how much larger a triangle's upright box is than the triangle, which slows searches,
 * and its length over its width, which slows walks. A contour has about 2 of each. */
static const float loosest_box = 8, sliver_aspect = 48;

/* Of a length, more than the rounding of a place along an axis. */
static const float rounding = 0x1p-21f;

/* A wider cone would exclude next to nothing, and a shorter spoke has no direction. */
static const float widest_tangent = 4, least_length = 1e-10f;

static iw_vec longest_side(const iw_mesh *mesh, uint32_t triangle) {
    const uint32_t *v = mesh->corners + 3 * (size_t)triangle;
    iw_vec longest = {0};
    for (int k = 0; k < 3; k++) {
        const iw_vec side = mesh->points[v[(k + 1) % 3]] - mesh->points[v[k]];
        if (iw_length2(side) > iw_length2(longest)) longest = side;
    }
    return longest;
}

bool iw_is_slivered(const iw_mesh *mesh) {
    if (mesh->triangle_count < LEAST_TRIANGLES) return false;
    double squares = 0, boxes = 0, areas = 0;
    for (uint32_t t = 0; t < mesh->triangle_count; t += SAMPLE_EVERY) {
        const iw_vec side = longest_side(mesh, t), size = iw_vec_max(side, -side);
        squares += iw_length2(side);
        boxes += iw_dot(size, iw_vec_rotate(size));
        areas += iw_length(iw_mesh_normal(mesh, t));
    }
    return boxes > loosest_box * areas || squares > sliver_aspect * areas;
}

static iw_vec add_aligned(iw_vec sum, iw_vec vector) {
    return iw_dot(sum, vector) < 0 ? sum - vector : sum + vector;
}

/* Along the triangles, across them, and normal to them; or upright if they have no such directions. */
static void choose_axes(const iw_mesh *mesh, const uint32_t *triangles, uint32_t count, iw_vec axes[3]) {
    iw_vec along = {0}, normal = {0};
    for (uint32_t k = 0; k < count; k++) {
        along = add_aligned(along, longest_side(mesh, triangles[k]));
        normal = add_aligned(normal, iw_mesh_normal(mesh, triangles[k]));
    }
    axes[0] = iw_unit(along);
    const iw_vec across = iw_cross(iw_unit(normal), axes[0]);
    axes[1] = iw_unit(across);
    axes[2] = iw_cross(axes[0], axes[1]);
    if (iw_length2(across) > 0.25f) return;
    for (int k = 0; k < 3; k++) axes[k] = iw_vec_of((float)(k == 0), (float)(k == 1), (float)(k == 2));
}

/* A vertex that all the triangles have, and the one furthest from the others; or IW_NONE. */
static uint32_t hub_of(const iw_mesh *mesh, const uint32_t *triangles, uint32_t count) {
    const uint32_t *first = mesh->corners + 3 * (size_t)triangles[0];
    uint32_t hub = IW_NONE;
    float shortest = INFINITY;
    for (int c = 0; c < 3; c++) {
        bool shared = true;
        for (uint32_t k = 1; k < count && shared; k++) {
            const uint32_t *v = mesh->corners + 3 * (size_t)triangles[k];
            shared = v[0] == first[c] || v[1] == first[c] || v[2] == first[c];
        }
        const float across = iw_length2(mesh->points[first[(c + 1) % 3]] - mesh->points[first[(c + 2) % 3]]);
        if (!shared || across >= shortest) continue;
        hub = first[c];
        shortest = across;
    }
    return hub;
}

void iw_orient_box(iw_oriented_boxes *boxes, int lane, const iw_mesh *mesh, const uint32_t *triangles,
                   uint32_t count) {
    const uint32_t hub = hub_of(mesh, triangles, count);
    const iw_vec origin = mesh->points[hub == IW_NONE ? mesh->corners[3 * (size_t)triangles[0]] : hub];
    iw_vec axes[3], by_coordinate[3], low = {0}, high = {0};
    choose_axes(mesh, triangles, count, axes);
    if (iw_dot(axes[0], iw_spot_point(mesh, (iw_spot){triangles[0], 1.0f / 3, 1.0f / 3}) - origin) < 0)
        axes[0] = -axes[0];
    for (int c = 0; c < 3; c++) by_coordinate[c] = iw_vec_of(axes[0][c], axes[1][c], axes[2][c]);
    float tangent2 = hub == IW_NONE ? INFINITY : 0;
    for (uint32_t k = 0; k < count; k++)
        for (const uint32_t *v = mesh->corners + 3 * (size_t)triangles[k], *end = v + 3; v < end; v++) {
            const iw_vec p = mesh->points[*v] - origin,
                         at = by_coordinate[0] * p[0] + by_coordinate[1] * p[1] + by_coordinate[2] * p[2];
            low = iw_vec_min(low, at);
            high = iw_vec_max(high, at);
            if (*v == hub) continue;
            tangent2 = at[0] > least_length
                           ? iw_maxf(tangent2, (at[1] * at[1] + at[2] * at[2]) / (at[0] * at[0]))
                           : INFINITY;
        }
    const float margin = rounding * iw_length(high - low);
    for (int k = 0; k < 3; k++) {
        for (int c = 0; c < 3; c++) boxes->axes[k][c][lane] = axes[k][c];
        boxes->low[k][lane] = low[k] - margin;
        boxes->high[k][lane] = high[k] + margin;
        boxes->hub[k][lane] = origin[k];
    }
    const float tangent = sqrtf(tangent2) + rounding;
    const bool narrow = tangent < widest_tangent;
    boxes->cosine[lane] = narrow ? 1 / sqrtf(1 + tangent * tangent) : 0;
    boxes->sine[lane] = narrow ? tangent * boxes->cosine[lane] : 0;
}
