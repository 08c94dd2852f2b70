#include "coding/attribute/buckets.h"

#include "core/alloc.h"

/* Keeps the time linear if a damaged file heaps its points in one place. */
enum { MOST_IN_A_ROW = 1024 };

iw_cubes iw_cubes_over(const int32_t cells[3], float side) {
    iw_cubes cubes = {.per_cell = 1 / side};
    for (int axis = 0; axis < 3; axis++) {
        cubes.size[axis] = (int32_t)iw_maxf((float)cells[axis] * cubes.per_cell + 0.5f, 1);
        cubes.last[axis] = (float)(cubes.size[axis] - 1);
    }
    return cubes;
}

bool iw_buckets_fill(iw_buckets *buckets, iw_cubes cubes, const iw_point_list *list) {
    const uint32_t count = list->count, cube_count = iw_cube_count(&cubes);
    *buckets = (iw_buckets){.cubes = cubes};
    uint32_t *homes = NULL;
    const bool room = IW_NEW_ZERO(buckets->starts, cube_count + 2) &&
                      IW_NEW(buckets->numbers, (size_t)count + IW_BUCKET_PADDING) &&
                      IW_NEW(buckets->at[0], 3 * (size_t)count + IW_BUCKET_PADDING) && IW_NEW(homes, count);
    if (room) {
        uint32_t *next = buckets->starts + 1;
        for (int axis = 1; axis < 3; axis++) buckets->at[axis] = buckets->at[axis - 1] + count;
        for (uint32_t k = 0; k < count; k++) {
            homes[k] = iw_cube_of(&cubes, list->points[iw_listed(list, k)]);
            next[homes[k] + 1]++;
        }
        for (uint32_t c = 0; c < cube_count; c++) next[c + 1] += next[c];
        for (uint32_t k = 0; k < count; k++) {
            const uint32_t entry = next[homes[k]]++, number = iw_listed(list, k);
            buckets->numbers[entry] = number;
            for (int axis = 0; axis < 3; axis++) buckets->at[axis][entry] = list->points[number][axis];
        }
    }
    iw_free(homes);
    return room;
}

void iw_buckets_free(iw_buckets *buckets) {
    IW_FREE(buckets->starts, buckets->numbers, buckets->at[0]);
    *buckets = (iw_buckets){0};
}

typedef struct {
    float least;
    uint32_t entry;
} match;

/* Improves on `best` with the cubes that come within `radius` of `place` on every axis. */
static match search(const iw_buckets *buckets, iw_vec place, float radius, match best) {
    const iw_cubes *cubes = &buckets->cubes;
    const iw_cube low = iw_cube_round(cubes, place - radius), high = iw_cube_round(cubes, place + radius);
    for (int32_t z = low[2]; z <= high[2]; z++)
        for (int32_t y = low[1]; y <= high[1]; y++) {
            const uint32_t *row = buckets->starts + iw_cube_at(cubes, 0, y, z), first = row[low[0]],
                           end = (uint32_t)iw_min(row[high[0] + 1], first + MOST_IN_A_ROW);
            for (uint32_t e = first; e < end; e++) {
                const float dx = buckets->at[0][e] - place[0], dy = buckets->at[1][e] - place[1],
                            dz = buckets->at[2][e] - place[2], square = dx * dx + dy * dy + dz * dz;
                if (square < best.least || best.entry == IW_NONE) best = (match){square, e};
            }
        }
    return best;
}

uint32_t iw_buckets_nearest(const iw_buckets *buckets, iw_vec place) {
    match best = {.entry = IW_NONE};
    float radius = 0.125f / buckets->cubes.per_cell;
    while ((best = search(buckets, place, radius, best)).entry == IW_NONE) radius *= 2;
    if (best.least > radius * radius) best = search(buckets, place, sqrtf(best.least), best);
    return buckets->numbers[best.entry];
}

uint32_t *iw_new_order(uint32_t count) {
    uint32_t *order = NULL;
    if (!IW_NEW(order, count)) return NULL;
    for (uint32_t k = 0; k < count; k++) order[k] = k;
    return order;
}

static float off_centre(const iw_cubes *cubes, iw_vec point) {
    const iw_vec corner = __builtin_convertvector(iw_cube_round(cubes, point), iw_vec);
    return iw_length2(point * cubes->per_cell - (corner + 0.5f));
}

bool iw_thin(iw_cubes cubes, const iw_vec *points, uint32_t *order, uint32_t count, uint32_t *chosen) {
    uint32_t *best = NULL; /* by cube: 1 + a place in `order` */
    struct {
        uint32_t cube, number;
        float off;
    } *seen = NULL;
    const bool room = IW_NEW_ZERO(best, iw_cube_count(&cubes)) && IW_NEW(seen, count);
    for (uint32_t k = 0; k < count && room; k++) {
        const iw_vec point = points[order[k]];
        seen[k].number = order[k];
        seen[k].off = k < *chosen ? -1 : off_centre(&cubes, point);
        uint32_t *slot = &best[seen[k].cube = iw_cube_of(&cubes, point)];
        const uint32_t rival = *slot ? *slot : k + 1;
        *slot = seen[k].off < seen[rival - 1].off ? k + 1 : rival;
    }
    uint32_t passed = 0;
    for (uint32_t k = *chosen; k < count && room; k++) {
        if (best[seen[k].cube] == k + 1)
            order[(*chosen)++] = seen[k].number;
        else
            seen[passed++].number = seen[k].number;
    }
    for (uint32_t k = 0; k < passed; k++) order[*chosen + k] = seen[k].number;
    IW_FREE(best, seen);
    return room;
}
