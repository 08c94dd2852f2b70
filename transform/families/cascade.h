/* A base mesh and its refinements. Each level's points are a prefix of the next level's, so one
 * array holds either the finest points, or the base points and then the details of each level. */
#ifndef IW_TRANSFORM_FAMILIES_CASCADE_H
#define IW_TRANSFORM_FAMILIES_CASCADE_H

#include "core/status.h"
#include "transform/families/refinement.h"

enum { IW_MOST_REFINEMENTS = 12, IW_MOST_CASCADE_TRIANGLES = 1 << 25 };

/* Zeroed, it is safe to free. */
typedef struct {
    iw_basis basis;
    int levels;
    iw_polygons base; /* borrowed */
    iw_refinement refinements[IW_MOST_REFINEMENTS];
} iw_cascade;

/* iw_polygons_check for a mended mesh, which can only fail it by its valence: that is bad input. */
iw_status iw_require_subdivisible(const iw_polygons *polygons, iw_error *err);

/* `base` must pass iw_polygons_check. Fails as bad input, before it takes much memory, if a level would have
 * more than `most_triangles`, IW_MOST_CASCADE_TRIANGLES or IW_MOST_VALENCE. The caller frees it in any
 * case. */
iw_status iw_cascade_create(iw_cascade *cascade, iw_basis basis, const iw_polygons *base, int levels,
                            uint64_t most_triangles, iw_error *err);
void iw_cascade_free(iw_cascade *cascade);

static inline const iw_polygons *iw_cascade_level(const iw_cascade *cascade, int level) {
    return level == 0 ? &cascade->base : &cascade->refinements[level - 1].fine;
}

static inline const iw_polygons *iw_cascade_finest(const iw_cascade *cascade) {
    return iw_cascade_level(cascade, cascade->levels);
}

void iw_cascade_analyse(const iw_cascade *cascade, iw_xyz *points);

/* Makes the finest points from those of `level` alone. */
void iw_cascade_subdivide(const iw_cascade *cascade, int level, iw_xyz *points);

/* iw_fan_mesh as a patch, which keeps the polygons. The caller frees the patch in any case. */
bool iw_fan_patch(const iw_polygons *polygons, const uint16_t *turns, iw_patch *patch);

#endif
