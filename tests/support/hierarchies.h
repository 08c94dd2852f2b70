/* Refined meshes of any shape, written as Chombo's files. Whatever goes wrong fails the test. */
#ifndef IW_TESTS_SUPPORT_HIERARCHIES_H
#define IW_TESTS_SUPPORT_HIERARCHIES_H

#include "tests/support/inputs.h"

enum { MOST_PATCHES = 48, MOST_PATCH_LEVELS = 28 };

typedef struct {
    int level, low[3], high[3]; /* its cells, without `high` */
} amr_patch;

/* The domain starts at the origin, and the finest cell is 1 wide. */
typedef struct {
    int levels, width[MOST_PATCH_LEVELS]; /* of each level's cells */
    unsigned nodal;                       /* bit a: samples lie on the cells' faces on axis a */
    int count;
    amr_patch patches[MOST_PATCHES]; /* the first is all of level 0 */
    formula covered; /* unless null, it gives the samples that lie wholly under a finer patch */
} hierarchy;

/* Patches anywhere, so that levels jump, with ratios of 2 and 4. The domain is at most 64 wide. */
hierarchy random_hierarchy(uint64_t seed, unsigned nodal);

/* Its length along an axis. */
static inline double hierarchy_length(const hierarchy *mesh, int axis) {
    return (double)mesh->patches->high[axis] * mesh->width[0];
}

/* Writes a component for each of `names`, which end at a null. */
void write_hierarchy(const char *path, const hierarchy *mesh, const char *const *names,
                     const formula *formulas);

#endif
