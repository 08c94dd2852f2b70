/* Changes to a terrain that can be taken back. To be quick they are judged by a few witnesses in each
 * triangle, and only before they are kept by all spots; those that then fail become witnesses too. */
#ifndef IW_METHODS_SCATTER_PLANE_TRIAL_H
#define IW_METHODS_SCATTER_PLANE_TRIAL_H

#include "methods/scatter/plane/terrain.h"

typedef struct {
    size_t first; /* of its witnesses in the pool */
    uint32_t count;
    uint32_t worst; /* among them, or IW_NONE */
    float error;    /* of the worst, in bounds */
    bool proved;    /* all spots are within the bound */
} iw_triangle_verdict;

typedef struct {
    uint32_t spot;
    double height;
} iw_old_height;

typedef struct {
    iw_terrain *terrain;
    iw_triangle_verdict *verdicts; /* for each triangle */
    float *weights;                /* for each spot: 1, and more while it keeps failing */
    uint32_t *pool;                /* only appended to within a trial, so that old verdicts stay true */
    size_t pool_count, pool_capacity, pool_marked, pool_limit;
    iw_triangle_verdict *old_verdicts; /* for the first `old_count` changes in the network's log */
    uint32_t old_count;
    iw_old_height *old_heights;
    size_t height_count, height_capacity;
    uint32_t *weighted;
    size_t weighted_count, weighted_capacity;
    uint32_t *loose; /* witnesses between triangles */
    size_t loose_count, loose_capacity;
    uint64_t random;
    bool failed; /* out of memory, for good */
} iw_terrain_trial;

/* The terrain must be within its bound. The caller frees the trial, also if it has failed. */
void iw_trial_create(iw_terrain_trial *trial, iw_terrain *terrain);
void iw_trial_free(iw_terrain_trial *trial);

/* Between trials: picks witnesses anew for each triangle. */
void iw_trial_choose_witnesses(iw_terrain_trial *trial);

/* Each ends one trial and begins the next. */
void iw_trial_keep(iw_terrain_trial *trial);
void iw_trial_undo(iw_terrain_trial *trial);

/* A change has three parts: loosen every triangle that it will touch, make it, and settle. */
void iw_trial_loosen(iw_terrain_trial *trial, uint32_t triangle);
void iw_trial_set_height(iw_terrain_trial *trial, uint32_t spot, double height);

/* Adds a witness, such as a vertex that the change does away with. */
void iw_trial_summon(iw_terrain_trial *trial, uint32_t spot);

/* Deals the loose witnesses to the triangles that now cover them, which may be vacant ones too. */
void iw_trial_settle(iw_terrain_trial *trial, const uint32_t *triangles, uint32_t count);

/* Raises the weights of the triangle's witnesses that fail. */
void iw_trial_stress(iw_terrain_trial *trial, uint32_t triangle);

/* The changed triangle whose witnesses fail most, or IW_NONE once all spots are within the bound. */
uint32_t iw_trial_failure(iw_terrain_trial *trial);

#endif
