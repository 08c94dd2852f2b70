/* A private copy of the triangles round a knot, with their faults, in which one vertex at a time is tried in
 * other places. Costs are in bits. */
#ifndef IW_FIT_VICINITY_H
#define IW_FIT_VICINITY_H

#include "core/hash_table.h"
#include "fit/bins.h"
#include "fit/facet.h"

/* What the shortest intersection costs. */
enum { IW_FAULT_BITS = 10 };

typedef struct {
    iw_triangle triangle;
    iw_facet facet;
    iw_hull hull;
} iw_copy;

/* Two copies that intersect, or a faulty one twice. */
typedef struct {
    uint32_t pair[2];
    float cost;
} iw_fault;

typedef struct {
    const iw_bins *bins;
    iw_key_set numbers; /* of the copies, in the mesh */
    iw_copy *copies;
    size_t fault_count, fault_capacity;
    iw_fault *faults;
    bool failed; /* out of memory; a fault is missing from the list */

    uint32_t vertex;     /* that is being tried */
    iw_index_list star;  /* its triangles */
    iw_index_list close; /* the others that those may meet */
    uint32_t *met;       /* scratch */
} iw_vicinity;

/* Copies the triangles that overlap a hull. `pairs` are the faults among them, as in self_intersections.h.
 * False when out of memory; free it either way. */
bool iw_vicinity_create(iw_vicinity *vicinity, const iw_bins *bins, const iw_hull *hull,
                        const uint32_t *pairs, size_t pair_count);
void iw_vicinity_free(iw_vicinity *vicinity);

/* Turns to a vertex whose triangles are all there. */
void iw_vicinity_select(iw_vicinity *vicinity, uint32_t vertex);

static inline const iw_triangle *iw_star_triangle(const iw_vicinity *vicinity, size_t index) {
    return &vicinity->copies[vicinity->star.items[index]].triangle;
}

/* Puts the vertex in a place. The list of faults stays as it is, and so do the hulls until they are wrapped.
 */
void iw_vicinity_put(iw_vicinity *vicinity, iw_vec at);
void iw_vicinity_wrap(iw_vicinity *vicinity);

/* The cost of the vertex's listed faults: as they were found, or as it now stands. That stops above `limit`.
 */
float iw_listed_cost(const iw_vicinity *vicinity);
float iw_remaining_cost(const iw_vicinity *vicinity, float limit);

/* Prepares the next function for some places of the vertex. */
void iw_vicinity_expect(iw_vicinity *vicinity, const iw_vec *places, size_t count);

/* The cost of all faults of the vertex as it stands; it stops above `limit`. */
float iw_star_cost(iw_vicinity *vicinity, float limit);

/* Puts the vertex in a place for good, and renews its faults. */
void iw_vicinity_settle(iw_vicinity *vicinity, iw_vec at);

#endif
