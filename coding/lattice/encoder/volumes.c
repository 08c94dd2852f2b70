#include "coding/lattice/encoder/volumes.h"

#include "coding/nudges.h"
#include "core/alloc.h"
#include "fit/restore.h"

#include <string.h>

bool iw_write_nudges(const iw_rounding *rounding, const iw_regions *regions, unsigned periodic,
                     iw_vec *points, iw_coder *coder, bool *moved) {
    const iw_contour *contour = &rounding->contour;
    const uint32_t count = contour->mesh.vertex_count;
    iw_vec *origins = NULL;
    double *enclosed = NULL;
    bool ok = IW_NEW(origins, count) && IW_NEW(enclosed, regions->count);
    if (ok) memcpy(origins, points, count * sizeof *points);
    const iw_slides slides = {contour, periodic, (float)rounding->tolerance / IW_FIXED_ONE, origins, points};
    ok = ok && iw_restore_seams(&slides) && iw_restore_volumes(&slides, regions, NULL, enclosed);
    *moved = ok && iw_code_nudges(&(iw_nudge_coder){.top = IW_TOP_SLIDE}, coder, origins, contour->edges,
                                  count, points);
    IW_FREE(origins, enclosed);
    return ok;
}
