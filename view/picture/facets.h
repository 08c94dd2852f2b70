/* Loose triangles, whose corners get their normals from the others that name the same vertex. */
#ifndef IW_VIEW_PICTURE_FACETS_H
#define IW_VIEW_PICTURE_FACETS_H

#include "core/vec.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum {
    IW_CORNER_DONE,   /* it has its normal */
    IW_CORNER_SMOOTH, /* it takes that of all facets at its vertex */
    IW_CORNER_CREASED /* or of those that bend little from its own */
} iw_corner_kind;

typedef struct {
    double place[3];
    uint64_t vertex;
    iw_vec normal; /* of unit length */
    float position;
    iw_corner_kind kind;
} iw_facet_corner;

typedef struct {
    iw_facet_corner corners[3];
    iw_vec normal; /* as long as its area */
} iw_facet;

typedef struct {
    iw_facet *items;
    size_t count, capacity;
} iw_facets;

/* The most memory that a facet takes, with its share of the next function's. */
enum { IW_FACET_BYTES = sizeof(iw_facet) + 96 };

/* Gives every corner its normal. False when out of memory. */
bool iw_facets_smooth(iw_facets *facets);

#endif
