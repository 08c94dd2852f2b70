#include "methods/cloud/cloud.h"

#include "core/alloc.h"
#include "core/order.h"
#include "core/parallel.h"
#include "core/random.h"
#include "fit/locator.h"

#include <stdlib.h>
#include <string.h>

enum { LEAF = 8, NEIGHBOURS = 8, GRAIN = 4096, MOST_DEPTH = 64 };

typedef struct {
    uint32_t begin, end;
    float distance2; /* in a search: no point of it is nearer */
} range;

static uint32_t middle_of(range r) {
    return r.begin + (r.end - r.begin) / 2;
}

static uint8_t widest_axis(const iw_vec *points, range r) {
    iw_vec low = points[r.begin], high = low;
    for (uint32_t k = r.begin; k < r.end; k++) {
        low = iw_vec_min(low, points[k]);
        high = iw_vec_max(high, points[k]);
    }
    const iw_vec size = high - low;
    const uint8_t wider = size[1] > size[0];
    return size[2] > size[wider] ? 2 : wider;
}

/* Hoare's selection: leaves no greater point before the middle, and no lesser one after it. */
static void split_at_middle(iw_vec *points, range r, int axis) {
    const int64_t middle = middle_of(r);
    for (int64_t first = r.begin, last = r.end - 1; first < last;) {
        const float pivot =
            points[first + (int64_t)(iw_hash((uint64_t)(first ^ last << 32)) % (uint64_t)(last - first))]
                  [axis];
        int64_t up = first, down = last;
        while (up <= down) {
            while (points[up][axis] < pivot) up++;
            while (points[down][axis] > pivot) down--;
            if (up > down) break;
            const iw_vec held = points[up];
            points[up++] = points[down];
            points[down--] = held;
        }
        if (down < middle) first = up;
        if (middle < up) last = down;
    }
}

/* NOLINTNEXTLINE(misc-no-recursion): each call halves the range */
static void build_tree(iw_cloud *cloud, range r) {
    if (r.end - r.begin <= LEAF) return;
    const uint32_t middle = middle_of(r);
    cloud->axes[middle] = widest_axis(cloud->points, r);
    split_at_middle(cloud->points, r, cloud->axes[middle]);
    build_tree(cloud, (range){r.begin, middle, 0});
    build_tree(cloud, (range){middle + 1, r.end, 0});
}

/* The nearest `count` points so far, rising. */
typedef struct {
    iw_vec point;
    int count;
    float ignored2; /* points within this are passed over */
    float distances2[NEIGHBOURS];
    iw_vec nearest;
} query;

static inline void consider(query *q, iw_vec point) {
    const float distance2 = iw_length2(point - q->point);
    int place = q->count - 1;
    if (distance2 >= q->distances2[place] || distance2 <= q->ignored2) return;
    for (; place > 0 && q->distances2[place - 1] > distance2; place--)
        q->distances2[place] = q->distances2[place - 1];
    q->distances2[place] = distance2;
    if (place == 0) q->nearest = point;
}

static query search(const iw_cloud *cloud, iw_vec point, int count, float ignored2) {
    query q = {point, count, ignored2, .nearest = point};
    for (int k = 0; k < count; k++) q.distances2[k] = INFINITY;
    range stack[MOST_DEPTH];
    stack[0] = (range){0, cloud->count, 0};
    for (int depth = 1; depth > 0;) {
        range r = stack[--depth];
        if (r.distance2 >= q.distances2[count - 1]) continue;
        while (r.end - r.begin > LEAF) {
            const uint32_t middle = middle_of(r);
            const float beyond = (point - cloud->points[middle])[cloud->axes[middle]];
            const range sides[2] = {{r.begin, middle, r.distance2}, {middle + 1, r.end, r.distance2}};
            consider(&q, cloud->points[middle]);
            stack[depth] = sides[beyond < 0];
            stack[depth++].distance2 = iw_maxf(r.distance2, beyond * beyond);
            r = sides[beyond >= 0];
        }
        for (uint32_t k = r.begin; k < r.end; k++) consider(&q, cloud->points[k]);
    }
    return q;
}

iw_vec iw_cloud_nearest(const iw_cloud *cloud, iw_vec point) {
    return search(cloud, point, 1, -1).nearest;
}

typedef struct {
    const iw_cloud *cloud;
    const iw_locator *locator;
    float *distances; /* by point */
} survey;

static void survey_neighbours(void *context, uint32_t begin, uint32_t end) {
    const survey *s = context;
    const iw_vec *points = s->cloud->points;
    for (uint32_t k = begin; k < end; k++) {
        const query q = search(s->cloud, points[k], NEIGHBOURS, 0);
        int found = NEIGHBOURS;
        while (found > 0 && isinf(q.distances2[found - 1])) found--;
        s->distances[k] = found ? sqrtf(q.distances2[0]) : 0;
        s->cloud->pitches[k] = found ? sqrtf(3.14f * q.distances2[found - 1] / (float)found) : 0;
    }
}

static int by_place(const void *a, const void *b) {
    int order = 0;
    for (int axis = 0; axis < 3 && order == 0; axis++)
        order = iw_rising_floats((const float *)a + axis, (const float *)b + axis);
    return order;
}

static uint32_t drop_copies(iw_vec *points, uint32_t count) {
    qsort(points, count, sizeof *points, by_place);
    uint32_t kept = 1;
    for (uint32_t k = 1; k < count; k++)
        if (by_place(&points[k], &points[kept - 1]) != 0) points[kept++] = points[k];
    return kept;
}

bool iw_cloud_create(iw_cloud *cloud, iw_vec *points, uint32_t count) {
    count = drop_copies(points, count);
    *cloud = (iw_cloud){.count = count, .points = points};
    survey s = {.cloud = cloud};
    if (!IW_NEW(cloud->axes, count) || !IW_NEW(cloud->pitches, count) || !IW_NEW(s.distances, count)) {
        iw_cloud_free(cloud);
        return false;
    }
    build_tree(cloud, (range){0, count, 0});
    iw_parallel_for(count, GRAIN, survey_neighbours, &s);
    double sum = 0;
    for (uint32_t k = 0; k < count; k++) sum += s.distances[k];
    cloud->spacing = (float)(sum / count);
    qsort(memcpy(s.distances, cloud->pitches, count * sizeof *s.distances), count, sizeof *s.distances,
          iw_rising_floats);
    cloud->pitch = s.distances[count / 2];
    iw_free(s.distances);
    return true;
}

void iw_cloud_free(iw_cloud *cloud) {
    IW_FREE(cloud->points, cloud->axes, cloud->pitches);
    *cloud = (iw_cloud){0};
}

void iw_cloud_scale(iw_cloud *cloud, float factor) {
    for (uint32_t k = 0; k < cloud->count; k++) {
        cloud->points[k] *= factor;
        cloud->pitches[k] *= factor;
    }
    cloud->pitch *= factor;
    cloud->spacing *= factor;
}

static void survey_mesh(void *context, uint32_t begin, uint32_t end) {
    const survey *s = context;
    iw_foot foot = {0};
    for (uint32_t k = begin; k < end; k++) {
        foot = iw_locator_nearest(s->locator, s->cloud->points[k], foot.spot.triangle);
        s->distances[k] = sqrtf(foot.distance2);
    }
}

bool iw_cloud_distance(const iw_cloud *cloud, const iw_mesh *mesh, double *rms, double *largest) {
    iw_locator locator = {0};
    survey s = {cloud, &locator, NULL};
    const bool ok = iw_locator_create(&locator, mesh) && IW_NEW(s.distances, cloud->count);
    if (ok) iw_parallel_for(cloud->count, GRAIN, survey_mesh, &s);
    double sum = *largest = 0;
    for (uint32_t k = 0; ok && k < cloud->count; k++) {
        sum += (double)s.distances[k] * s.distances[k];
        *largest = fmax(*largest, s.distances[k]);
    }
    *rms = sqrt(sum / cloud->count);
    iw_locator_free(&locator);
    iw_free(s.distances);
    return ok;
}
