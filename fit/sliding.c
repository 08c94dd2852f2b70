#include "fit/sliding.h"

#include "core/alloc.h"
#include "core/parallel.h"
#include "core/random.h"
#include "fit/closest.h"

/* Samples go where the distance to the plane is large, and with this weight where the vertices slid far. */
static const float slide_weight = 1.0f / 64;

enum { RUN = 8192 }; /* triangles for one task */

typedef struct {
    iw_distances distances;
    double shares[2];
} run;

/* The two surfaces share their triangles, and each triangle stays in its cell. */
typedef struct {
    const iw_contour *contour;
    const iw_vec *points[2];
    uint32_t *row_starts; /* the first triangle of each row of cells */
    float (*shares)[2];   /* how much attention each triangle of each surface deserves */
    double totals[2];     /* of the shares */
    run *runs;
    uint32_t samples;
    iw_cell_distance *distance;
} pair;

typedef struct {
    iw_vec at[3];
} triangle;

static inline triangle triangle_of(const pair *p, int surface, size_t t) {
    const uint32_t *v = p->contour->mesh.corners + 3 * t;
    const iw_vec *points = p->points[surface];
    return (triangle){{points[v[0]], points[v[1]], points[v[2]]}};
}

static inline iw_vec normal_of(const triangle *t) {
    return iw_cross(t->at[1] - t->at[0], t->at[2] - t->at[0]);
}

/* The squared distance to a triangle, or `limit` if that is less. */
static inline float distance2_within(const iw_mesh *mesh, uint32_t t, iw_vec point, float limit) {
    const iw_vec normal = iw_mesh_normal(mesh, t);
    const float height = iw_dot(normal, point - mesh->points[mesh->corners[3 * (size_t)t]]);
    if (height * height > limit * iw_length2(normal)) return limit; /* even its plane is further */
    int exit = 0;
    return iw_minf(limit, iw_closest(mesh, t, point, &exit).distance2);
}

static float nearest_distance2(const pair *p, int surface, iw_vec point, uint32_t twin) {
    const iw_contour *contour = p->contour;
    const iw_mesh mesh = {.points = (iw_vec *)p->points[surface], .corners = contour->mesh.corners};
    float best = distance2_within(&mesh, twin, point, 4);
    const float radius = sqrtf(best);
    uint32_t low[3], high[3];
    for (int axis = 0; axis < 3; axis++) {
        const float last = (float)(contour->brick.cells[axis] - 1);
        low[axis] = (uint32_t)iw_clampf(point[axis] - radius, 0, last);
        high[axis] = (uint32_t)iw_clampf(point[axis] + radius, 0, last);
    }
    for (uint32_t z = low[2]; z <= high[2]; z++)
        for (uint32_t y = low[1]; y <= high[1]; y++) {
            const iw_edge last = iw_edge_at(high[0], y, z, 0, 0);
            const size_t row = (size_t)z * (size_t)contour->brick.cells[1] + y;
            uint32_t t = iw_first_triangle_from(contour, iw_edge_at(low[0], y, z, 0, 0), p->row_starts[row],
                                                p->row_starts[row + 1]);
            for (; t < contour->mesh.triangle_count && contour->cells[t] <= last; t++)
                if (t != twin) best = distance2_within(&mesh, t, point, best);
        }
    return best;
}

static bool index_rows(pair *p) {
    const iw_contour *contour = p->contour;
    const size_t width = (size_t)contour->brick.cells[1], rows = width * (size_t)contour->brick.cells[2];
    if (!IW_NEW_ZERO(p->row_starts, rows + 1)) return false;
    for (uint32_t t = 0; t < contour->mesh.triangle_count; t++)
        p->row_starts[iw_edge_sample(contour->cells[t], 2) * width + iw_edge_sample(contour->cells[t], 1) +
                      1] = t + 1;
    for (size_t row = 0; row < rows; row++)
        if (p->row_starts[row + 1] == 0) p->row_starts[row + 1] = p->row_starts[row];
    return true;
}

/* The heights of one triangle's corners over the other's plane. */
static inline iw_vec heights(const triangle *from, const triangle *to, iw_vec unit_normal) {
    return iw_vec_of(iw_dot(from->at[0] - to->at[0], unit_normal),
                     iw_dot(from->at[1] - to->at[1], unit_normal),
                     iw_dot(from->at[2] - to->at[2], unit_normal));
}

/* Sets a run's areas, distances to planes and shares. */
static void integrate_planes(void *context, uint32_t begin, uint32_t end) {
    const pair *p = context;
    run sums = {0};
    float(*shares)[2] = p->shares;
    for (size_t t = begin; t < end; t++) {
        const triangle both[2] = {triangle_of(p, 0, t), triangle_of(p, 1, t)};
        const iw_vec normals[2] = {normal_of(&both[0]), normal_of(&both[1])};
        const float lengths[2] = {iw_length(normals[0]), iw_length(normals[1])};
        const iw_vec a = both[0].at[0] - both[1].at[0], b = both[0].at[1] - both[1].at[1],
                     c = both[0].at[2] - both[1].at[2];
        const float slides = iw_dot(a * a + b * b + c * c, iw_vec_of(1, 1, 1));
        for (int s = 0; s < 2; s++) {
            const iw_vec unit = normals[1 - s] * (1 / iw_maxf(lengths[1 - s], 1e-15f));
            const iw_vec h = iw_vec_of(iw_dot(a, unit), iw_dot(b, unit), iw_dot(c, unit));
            const float sum = h[0] + h[1] + h[2], squared = lengths[s] / 24 * (sum * sum + iw_length2(h));
            sums.distances.area[s] += lengths[s] / 2;
            sums.distances.squared_distance[s] += squared;
            shares[t][s] = squared + lengths[s] * slides * slide_weight;
            sums.shares[s] += shares[t][s];
        }
    }
    p->runs[begin / RUN] = sums;
}

/* At a random point of a triangle: the true squared distance less that to the twin's plane, times the area.
 */
static float excess_at_random(const pair *p, int surface, uint32_t t, uint64_t *seed) {
    const triangle own = triangle_of(p, surface, t), twin = triangle_of(p, 1 - surface, t);
    const float first = (float)iw_random_unit(seed), second = (float)iw_random_unit(seed);
    const iw_vec mix = iw_vec_of(iw_minf(first, second), fabsf(first - second), 1 - iw_maxf(first, second));
    const iw_vec point = own.at[0] + (own.at[1] - own.at[0]) * mix[1] + (own.at[2] - own.at[0]) * mix[2];
    const float height = iw_dot(heights(&own, &twin, iw_unit(normal_of(&twin))), mix);
    return (nearest_distance2(p, 1 - surface, point, t) - height * height) * iw_length(normal_of(&own)) / 2;
}

/* The range is one surface. */
static void sample_excess(void *context, uint32_t begin, uint32_t end) {
    (void)end;
    const pair *p = context;
    const int surface = (int)begin;
    const double total = p->totals[surface], spacing = total / p->samples;
    double left = spacing / 2, sum = 0, squares = 0;
    uint64_t seed = 1;
    const uint32_t count = total > 0 ? p->contour->mesh.triangle_count : 0;
    float(*shares)[2] = p->shares;
    for (size_t t = 0; t < count; t++) {
        left -= shares[t][surface];
        while (left < 0) {
            left += spacing;
            const double excess =
                excess_at_random(p, surface, (uint32_t)t, &seed) * spacing / shares[t][surface];
            sum += excess;
            squares += excess * excess;
        }
    }
    p->distance->sums.squared_distance[surface] = fmax(0, p->distance->sums.squared_distance[surface] + sum);
    p->distance->standard_error[surface] = sqrt(fmax(0, squares - sum * sum / p->samples));
}

bool iw_cell_distance_measure(const iw_contour *contour, const iw_vec *moved, uint32_t samples,
                              iw_cell_distance *distance) {
    pair p = {.contour = contour,
              .points = {moved, contour->mesh.points},
              .samples = samples,
              .distance = distance};
    const uint32_t count = contour->mesh.triangle_count;
    const bool done = index_rows(&p) && IW_NEW(p.shares, count) && IW_NEW(p.runs, count / RUN + 1);
    *distance = (iw_cell_distance){0};
    if (done) {
        iw_parallel_for(count, RUN, integrate_planes, &p);
        for (uint32_t first = 0; first < count; first += RUN) {
            iw_distances_add(&distance->sums, &p.runs[first / RUN].distances);
            for (int s = 0; s < 2; s++) p.totals[s] += p.runs[first / RUN].shares[s];
        }
        iw_parallel_for(2, 1, sample_excess, &p);
    }
    IW_FREE(p.shares, p.runs, p.row_starts);
    return done;
}
