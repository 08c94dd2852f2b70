/* A piece is a connected part of the surface in one brick: a base mesh, its levels, and one whole-number
 * coefficient for each point, which moves it along a normal of the base's plain subdivision. */
#ifndef IW_TRANSFORM_SURFACE_PIECE_H
#define IW_TRANSFORM_SURFACE_PIECE_H

#include "core/status.h"
#include "transform/surface/basis.h"
#include "transform/surface/level.h"
#include "transform/surface/outline.h"

enum { IW_PIECE_MAX_LEVELS = 7, IW_PIECE_MAX_POINTS = 1 << 24, IW_COEFFICIENT_LIMIT = 1 << 20 };

/* The base vertices first .. first + count - 1 follow an outline, in its order. */
typedef struct {
    const iw_outline *outline;
    uint32_t first, count;
} iw_border;

/* The vertices on borders come first, and anchors[v] is the outline's point at vertex v. */
typedef struct {
    iw_polygons polygons;
    iw_fix *points;
    int16_t *blurs; /* once coded: iw_log16 of the quantum to which each point was rounded along its normal */
    uint8_t *marks; /* by corner: IW_MARK_...; null without creases */
    uint32_t border_count, anchor_count;
    iw_border *borders;
    uint32_t *anchors;
} iw_base;

void iw_base_free(iw_base *base);

/* A boundary point of some level, placed by the outline.
 *
 * Subdivision straightens a surface where it meets its boundary, which would show as a crease along each
 * seam. So an anchor has a coefficient too, which moves the pins near it as the inner points see them: by a
 * quarter as much at each further level, as befits a curvature, and not at all in a decoded mesh. */
typedef struct {
    uint32_t point;
    uint32_t nearest;    /* the outline's point that stands for it in a decoded mesh */
    uint32_t anchors[2]; /* at the ends of its base edge */
    iw_fix at;
} iw_pin;

/* Quanta as 16 log2 of a fixed-point length. */
typedef struct {
    int unit;    /* of a coefficient whose function has a norm of one cell */
    int largest; /* of any coefficient */
    int correction;
} iw_quantiser;

enum { IW_FINEST_QUANTUM_LOG = 16 * 2, IW_NORMAL_ONE = 1 << 14 };

/* A move of one point of the finest level, where the coefficients cannot keep the bound. */
typedef struct {
    uint32_t point;
    int32_t quanta[3];
} iw_piece_correction;

/* One more vertex, where there are too few to keep it: the middle of the edge at a corner of the finest
 * level's triangles as they then are, moved in the same quanta. */
typedef struct {
    uint32_t corner;
    int32_t quanta[3];
} iw_insertion;

enum { IW_MOST_INSERTIONS = 256 };

typedef struct {
    iw_basis basis;
    iw_base base;
    int level_count;
    iw_level levels[IW_PIECE_MAX_LEVELS];     /* all but the finest, and level 0 in any case */
    uint32_t counts[IW_PIECE_MAX_LEVELS + 1]; /* the points of each level */
    iw_pin *pins[IW_PIECE_MAX_LEVELS + 1];    /* anchor_count << level each, border by border */
    /* Two pieces meet at an angle if either errs beside their seam, and on a smooth surface that shows. So at
     * a distance d from a seam an error weighs 1 + (reach / (d + 1.5))^2, and the quanta there are finer to
     * match. */
    int seam_reach;
    iw_quantiser quantiser;
    int16_t *norms;        /* 16 log2 of the norm of each point's function, in cells */
    int32_t *coefficients; /* zero for pins but the anchors, and for a piece without levels */
    int16_t (*normals)[3]; /* once iw_piece_find_normals has run; zero for pins but the anchors */
    uint32_t correction_count;
    iw_piece_correction *corrections; /* by rising point */
    uint32_t insertion_count;
    iw_insertion *insertions;
} iw_piece;

/* How many points `base` has after that many levels, roughly and never too few. */
uint64_t iw_base_point_bound(const iw_base *base, int level_count);

/* Takes over `base`, also when it fails, and builds the levels with coefficients of zero. IW_ERR_CORRUPT if
 * its borders are not its boundary or it would have too many points. */
iw_status iw_piece_create(iw_piece *piece, iw_basis basis, iw_base *base, int level_count);
void iw_piece_free(iw_piece *piece);

/* Whether any coefficient of a level is not zero. */
bool iw_piece_has_details(const iw_piece *piece, int level);

static inline uint32_t iw_piece_first_point(const iw_piece *piece, int level) {
    return level ? piece->counts[level - 1] : 0;
}

static inline uint32_t iw_piece_pin_count(const iw_piece *piece, int level) {
    return piece->base.anchor_count << level;
}

/* The share of the move of one of its anchors that pin `index` of a level takes, in 2^(-3 level). */
static inline uint32_t iw_pin_share(int level, uint32_t index, int end) {
    const uint32_t along = index & ((1u << level) - 1);
    return end ? along : (1u << level) - along;
}

/* 16 log2 of the fixed-point length that one unit of a point's coefficient stands for. */
static inline int iw_piece_quantum_log(const iw_piece *piece, uint32_t point) {
    return (int)iw_min(piece->quantiser.unit - piece->norms[point], piece->quantiser.largest);
}

#endif
