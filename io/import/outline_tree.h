/* Boxes round runs of a large face's corners, so that ear clipping finds those inside an ear without trying
 * them all. */
#ifndef IW_IO_IMPORT_OUTLINE_TREE_H
#define IW_IO_IMPORT_OUTLINE_TREE_H

#include "core/xyz.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Starts zeroed, and serves one face after another. */
typedef struct {
    double (*points)[3];     /* borrowed */
    const uint32_t *corners; /* likewise */
    uint32_t count;
    struct iw_outline_box *boxes; /* box k has the halves 2k and 2k + 1 */
    size_t capacity;
} iw_outline_tree;

/* False when out of memory. */
bool iw_outline_tree_build(iw_outline_tree *tree, double (*points)[3], const uint32_t *corners,
                           uint32_t count);
void iw_outline_tree_free(iw_outline_tree *tree);

/* Takes out the corner with that place in the face. */
void iw_outline_tree_remove(iw_outline_tree *tree, uint32_t place);

/* A counter-clockwise triangle of the face's corners, by their places, as seen against the unit `normal`. */
typedef struct {
    uint32_t places[3];
    iw_xyz normal;
    double flat;    /* a corner still counts whose turn from the last to the first is this much below zero */
    uint64_t tried; /* counts the corners that are looked at */
} iw_ear;

/* Twice the area of a triangle, as seen against a unit normal. */
static inline double iw_turn_about(iw_xyz normal, const double from[3], const double at[3],
                                   const double to[3]) {
    return iw_xyz_dot(iw_xyz_cross(iw_xyz_between(from, at), iw_xyz_between(from, to)), normal);
}

/* Whether any other corner lies in the triangle or on its rim. */
bool iw_ear_is_blocked(const iw_outline_tree *tree, iw_ear *ear);

#endif
