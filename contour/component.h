/* What is measured of a contour and of its connected parts, in world units. */
#ifndef IW_CONTOUR_COMPONENT_H
#define IW_CONTOUR_COMPONENT_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    double area;
    double volume;      /* negative for a cavity; NaN where missing samples leave it open */
    double centroid[3]; /* of the volume if it is closed, else of the area */
    bool closed;
} iw_component;

/* For x of at least 0, the same on every machine, since sizes are decoded as labels. */
static inline double iw_cube_root(double x) {
    if (x == 0 || !isfinite(x)) return x;
    int exponent = 0;
    (void)frexp(x, &exponent);
    double root = ldexp(1, exponent / 3);
    for (int round = 0; round < 8; round++) root += (x / (root * root) - root) / 3;
    return root;
}

/* The diameter of a ball with its volume. An open one may have most of the domain on its inner side, so it
 * counts for no more than a ball with twice its area. */
static inline double iw_component_size(const iw_component *component) {
    const double pi = 3.141592653589793, by_volume = iw_cube_root(fabs(component->volume) * 6 / pi);
    return component->closed ? by_volume : fmin(by_volume, sqrt(2 * component->area / pi));
}

typedef struct {
    double low[3], high[3];
} iw_world_box;

#define IW_EMPTY_BOX ((iw_world_box){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}})

static inline void iw_world_box_add(iw_world_box *bounds, const double low[3], const double high[3]) {
    for (int c = 0; c < 3; c++) {
        bounds->low[c] = low[c] < bounds->low[c] ? low[c] : bounds->low[c];
        bounds->high[c] = high[c] > bounds->high[c] ? high[c] : bounds->high[c];
    }
}

typedef struct {
    iw_world_box bounds;
    int64_t genus, rims; /* its handles and its boundary loops; both -1 where they are not known */
} iw_morphology;

/* Of an attribute, by area. */
typedef struct {
    double mean, deviation, low, high;
} iw_statistics;

#define IW_NO_STATISTICS ((iw_statistics){NAN, NAN, NAN, NAN})

/* Entry 0 of each array is the whole surface's, and entry 1 + i that of component i. */
typedef struct {
    size_t count, attribute_count;
    iw_morphology *morphologies;
    iw_statistics *statistics; /* attribute a of entry e at [e * attribute_count + a] */
} iw_measures;

/* The end of a brick's share in a list. */
typedef struct {
    int64_t brick;
    size_t end;
} iw_brick_share;

/* Which component each part of a decoded brick belongs to. */
typedef struct {
    size_t brick_count;
    iw_brick_share *bricks; /* those with a surface, rising */
    uint32_t *rows;         /* of each brick's parts, as iw_mesh_components numbers those of its patch */
} iw_membership;

#endif
