/* The invariants of a surface on its way from a contour to a piece. Each check takes linear time, and gives
 * IW_OK, IW_ERR_INTERNAL if they do not hold, or IW_ERR_MEMORY. */
#ifndef IW_FIT_VALIDITY_H
#define IW_FIT_VALIDITY_H

#include "core/status.h"
#include "transform/surface/piece.h"

#include <assert.h>

/* An oriented manifold without unused vertices. Unless `like` is null, it has that mesh's components,
 * boundary loops and Euler number. */
iw_status iw_check_mesh(const iw_mesh *mesh, const iw_mesh *like);

/* The same, with faces of 3 to 5 sides. */
iw_status iw_check_polygons(const iw_polygons *polygons, const iw_mesh *like);

/* The same, with borders that take up the first vertices, and at least three rising anchors on each. */
iw_status iw_check_base(const iw_base *base, const iw_mesh *like);

/* Its base, and its finest level as decoded. */
iw_status iw_check_piece(const iw_piece *piece, const iw_mesh *like);

/* Runs a check in debug builds, and aborts on a bug. Yields false if the check ran out of memory. */
#ifdef NDEBUG
#define IW_ASSERT_VALID(check) true
#else
#define IW_ASSERT_VALID(check)              \
    __extension__({                         \
        const iw_status verdict = (check);  \
        assert(verdict != IW_ERR_INTERNAL); \
        verdict == IW_OK;                   \
    })
#endif

#endif
