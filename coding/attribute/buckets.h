/* Points sorted into the cubes of a uniform grid over a brick, for finding those near a place. */
#ifndef IW_CODING_ATTRIBUTE_BUCKETS_H
#define IW_CODING_ATTRIBUTE_BUCKETS_H

#include "core/fixed.h"

/* Some of `points`, by their numbers. */
typedef struct {
    const iw_vec *points;
    const uint32_t *numbers; /* null for the first `count` */
    uint32_t count;
} iw_point_list;

static inline uint32_t iw_listed(const iw_point_list *list, uint32_t k) {
    return list->numbers ? list->numbers[k] : k;
}

/* Cubes from the origin on, x fastest. A point beyond them belongs to the nearest. */
typedef struct {
    float per_cell;
    int32_t size[3];
    iw_vec last; /* the sizes less 1 */
} iw_cubes;

iw_cubes iw_cubes_over(const int32_t cells[3], float side);

static inline uint32_t iw_cube_count(const iw_cubes *cubes) {
    return (uint32_t)(cubes->size[0] * cubes->size[1] * cubes->size[2]);
}

typedef int32_t iw_cube __attribute__((vector_size(16)));

static inline iw_cube iw_cube_round(const iw_cubes *cubes, iw_vec point) {
    return __builtin_convertvector(iw_vec_min(iw_vec_max(point * cubes->per_cell, (iw_vec){0}), cubes->last),
                                   iw_cube);
}

static inline uint32_t iw_cube_at(const iw_cubes *cubes, int32_t x, int32_t y, int32_t z) {
    return (uint32_t)((z * cubes->size[1] + y) * cubes->size[0] + x);
}

static inline uint32_t iw_cube_of(const iw_cubes *cubes, iw_vec point) {
    const iw_cube cube = iw_cube_round(cubes, point);
    return iw_cube_at(cubes, cube[0], cube[1], cube[2]);
}

enum { IW_BUCKET_PADDING = 16 }; /* entries that may be read beyond the last */

/* Cube c holds the entries from starts[c] to before starts[c + 1], in the order of the list. */
typedef struct {
    iw_cubes cubes;
    uint32_t *starts, *numbers;
    float *at[3];
} iw_buckets;

/* False when out of memory. The caller frees the buckets even then. */
bool iw_buckets_fill(iw_buckets *buckets, iw_cubes cubes, const iw_point_list *list);
void iw_buckets_free(iw_buckets *buckets);

/* The entries of the cubes (x - reach .. x + reach, y, z); none if that row is outside the grid. */
typedef struct {
    uint32_t begin, end;
} iw_slice;

static inline iw_slice iw_buckets_row(const iw_buckets *buckets, int32_t x, int32_t y, int32_t z,
                                      int32_t reach) {
    const int32_t *size = buckets->cubes.size;
    if (y < 0 || y >= size[1] || z < 0 || z >= size[2]) return (iw_slice){0, 0};
    const uint32_t *row = buckets->starts + iw_cube_at(&buckets->cubes, 0, y, z);
    return (iw_slice){row[iw_max(x - reach, 0)], row[iw_min(x + reach + 1, size[0])]};
}

/* The number of the nearest point. There must be one, and all coordinates finite. */
uint32_t iw_buckets_nearest(const iw_buckets *buckets, iw_vec place);

/* The numbers from 0 on, which the caller frees; null when out of memory. */
uint32_t *iw_new_order(uint32_t count);

/* Thins `order`, whose first `*chosen` points are chosen already: each cube without any of those gives its
 * most central point. These come next in `order`, and `*chosen` grows. False when out of memory. */
bool iw_thin(iw_cubes cubes, const iw_vec *points, uint32_t *order, uint32_t count, uint32_t *chosen);

#endif
