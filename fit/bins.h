/* A mesh's triangles sorted into cubic bins, to find those that lie near each other. */
#ifndef IW_FIT_BINS_H
#define IW_FIT_BINS_H

#include "fit/intersect_placed.h"

/* A point's places along the three axes, an idle lane, and the four diagonals of a cube. */
typedef int16_t iw_slabs __attribute__((vector_size(16), aligned(2)));

/* A discrete oriented polytope round some points, which is tighter than a box. */
typedef struct {
    iw_slabs low, high;
} iw_hull;

static inline bool iw_hulls_overlap(const iw_hull *a, const iw_hull *b) {
    typedef uint64_t halves __attribute__((vector_size(16)));
    const halves apart = (halves)((a->low > b->high) | (b->low > a->high));
    return (apart[0] | apart[1]) == 0;
}

static inline iw_hull iw_hull_union(iw_hull a, iw_hull b) {
    const iw_slabs lower = b.low<a.low, higher = b.high> a.high;
    return (iw_hull){a.low ^ ((a.low ^ b.low) & lower), a.high ^ ((a.high ^ b.high) & higher)};
}

/* Starts zeroed. */
typedef struct {
    size_t count, capacity;
    uint32_t *items;
} iw_index_list;

/* False when out of memory. */
bool iw_index_list_add(iw_index_list *list, uint32_t item);

enum { IW_MOST_STRAY = 2 }; /* in cells: the room that the slabs have round the mesh */

enum { IW_BIN_FLAG_BITS = 3, IW_BIN_FLAGS = (1 << IW_BIN_FLAG_BITS) - 1 };

typedef struct {
    iw_mesh mesh;           /* borrowed */
    iw_placed_mesh *placed; /* borrowed: the same mesh on an uneven grid; or null */
    iw_vec centre;
    float scale; /* from cells to slabs */
    int32_t side, sizes[3];
    iw_slabs first;
    iw_hull *hulls;    /* by triangle */
    uint32_t *starts;  /* of each bin's entries, and their end */
    uint32_t *entries; /* a triangle above the flags, where bit a says that this is its first bin on axis a */
    uint32_t *star_starts, *stars; /* the corners at each vertex */
    int32_t drift;                 /* how far a hull may now reach out of its bins */
} iw_bins;

static inline uint32_t iw_bin_count(const iw_bins *bins) {
    return (uint32_t)(bins->sizes[0] * bins->sizes[1] * bins->sizes[2]);
}

/* The mesh must have a triangle. False when out of memory; free them either way. */
bool iw_bins_create(iw_bins *bins, const iw_mesh *mesh, iw_placed_mesh *placed);
void iw_bins_free(iw_bins *bins);

/* The hull of some points, and of all within `margin` of them. */
iw_hull iw_hull_of(const iw_bins *bins, const iw_vec *points, size_t count, float margin);

/* The hull of a triangle, and of where it may stray. */
iw_hull iw_triangle_hull(const iw_bins *bins, const iw_vec corners[3]);

/* To be called for each vertex that has moved, with its distance from where it was when the bins were made.
 */
void iw_bins_move(iw_bins *bins, uint32_t vertex, float distance);

/* Sets `near` to the triangles whose hulls overlap one. False when out of memory. */
bool iw_bins_near(const iw_bins *bins, const iw_hull *hull, iw_index_list *near);

#endif
