/* Edge collapse on a bucket queue. Topology never changes and boundary vertices never move. */
#ifndef IW_SIMPLIFY_EDGE_COLLAPSE_H
#define IW_SIMPLIFY_EDGE_COLLAPSE_H

#include "core/mesh.h"

typedef enum {
    IW_COLLAPSE_QUADRIC,  /* costs are mean squared distances; the new vertex goes where that is least */
    IW_COLLAPSE_PUBLISHED /* iw_published_cost, accumulated; the new vertex goes to the midpoint */
} iw_collapse_cost;

/* The arrays may be null. All but `marks` have an entry for each vertex. */
typedef struct {
    iw_collapse_cost cost;
    const bool *sharp;         /* vertices that must stay where they are */
    const float *cost_factors; /* factors on the cost of collapses at each vertex */
    const uint8_t *marks;      /* by corner; vertices on creases merge only along them */
    bool long_triangles;       /* vertices are held less to their places, which suits flat faces */
    bool contour; /* its vertices come slab by slab and are far too many, so order matters less than speed */
    float longest_edge; /* above 0, no collapse makes a longer one */
} iw_collapse_rules;

typedef struct iw_collapser iw_collapser;

/* Starts on a copy of an oriented manifold mesh; null when out of memory. */
iw_collapser *iw_collapser_create(const iw_mesh *mesh, const iw_collapse_rules *rules);
void iw_collapser_free(iw_collapser *collapser);

/* Merges an inner vertex into its nearest neighbour on the boundary, at any cost, if topology allows. */
void iw_collapser_absorb(iw_collapser *collapser, uint32_t vertex);

/* Makes the cheapest legal collapse until all cost more than `limit` or only `least_vertices` are left.
 * Returns the number of vertices. A later call goes on from there. */
uint32_t iw_collapser_run(iw_collapser *collapser, float limit, uint32_t least_vertices);

/* Raises the costs by a factor at the vertices whose triangles now face in very different directions: the
 * length of their mean normal is below 1 by more than `least_spread`. */
void iw_collapser_spare_rims(iw_collapser *collapser, float least_spread, float factor);

/* The mesh as it stands, and for each of its vertices the one of the input that it continues, in rising
 * order. The caller frees both. False when out of memory. */
bool iw_collapser_mesh(const iw_collapser *collapser, iw_mesh *mesh, uint32_t **origins);

/* The marks of that mesh, if the rules had any. The caller frees them; null when out of memory. */
uint8_t *iw_collapser_marks(const iw_collapser *collapser);

/* All of the above in one call, where only the mesh is wanted. False when out of memory. */
bool iw_simplify(const iw_mesh *mesh, const iw_collapse_rules *rules, float limit, uint32_t least_vertices,
                 iw_mesh *simpler);

#endif
