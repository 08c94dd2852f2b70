/* How much a contour bends at each scale: what the size of its coding depends on, at a small part of the
 * cost.
 *
 * The brick is cut into cubes of 2, 4 and 8 cells. A cube's *bend* is the RMS angle between the planes of
 * its parts, which are the cubes of half its side or the triangles. Every triangle counts, by its area, so
 * the measures change smoothly as the surface moves. */
#ifndef IW_CONTOUR_ROUGHNESS_H
#define IW_CONTOUR_ROUGHNESS_H

#include "contour/parts.h"

enum { IW_BEND_SCALES = 3, IW_BENDS = 10 };

/* Sums, which add up across bricks. Islands, the small components that touch no seam, count only as such. */
typedef struct {
    double areas[IW_BEND_SCALES]
                [IW_BENDS];        /* in cells, of the cubes of side 2 << s that bend by iw_bend(b) */
    double folded[IW_BEND_SCALES]; /* the area in those cubes that faces the other way from the rest, twice */
    double oblique;                /* the area, weighted by how far it is from lying across an axis */
    double triangles, parts, bricks;
    double rim; /* vertices in the bricks' faces */
    double islands, island_triangles;
    double sag; /* on an uneven grid, the triangles times the square of iw_sag's RMS; left to the caller */
} iw_roughness;

/* In radians. */
static inline double iw_bend(int b) {
    return 1.0 / (1 << (IW_BENDS - 1 - b));
}

/* `parts` are the contour's. Without `islands`, no component counts as one. False when out of memory. */
bool iw_measure_roughness(const iw_contour *contour, const iw_brick_parts *parts, bool islands,
                          iw_roughness *roughness);

void iw_roughness_add(iw_roughness *sum, const iw_roughness *part, double weight);

#endif
