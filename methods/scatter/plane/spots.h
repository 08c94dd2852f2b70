/* Samples of a height over the plane: scaled so that the geometric tests are exact, with repeats merged, and
 * sorted into horizontal strips, so that those in a shape are found without a tree and lie together in
 * memory.
 */
#ifndef IW_METHODS_SCATTER_PLANE_SPOTS_H
#define IW_METHODS_SCATTER_PLANE_SPOTS_H

#include "core/status.h"
#include "methods/scatter/plane/exact.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Scaled coordinates stay below 2, so a few roundings move none by this much. */
#define IW_SPOT_ROUNDING 0x1p-46

/* Whether something of that width is a line, but for the rounding of its coordinates. */
static inline bool iw_is_rounding(double width, double length) {
    return width < IW_SPOT_ROUNDING && width < 0x1p-20 * length;
}

/* A radius that covers the circle round a centre from iw_circle_centre. That may be huge, so the margin is
 * relative. */
static inline double iw_circle_reach(const double centre[2]) {
    const double radius = sqrt(centre[0] * centre[0] + centre[1] * centre[1]);
    return radius + (1e-8 * radius + IW_SPOT_ROUNDING);
}

enum { IW_MOST_SPOTS = 1 << 28 };

typedef struct {
    double low, high;     /* of y */
    double left, density; /* the first x, and spots per unit of x */
    uint32_t first, count;
} iw_strip;

typedef struct {
    iw_spot_height *at; /* strip by strip, and within each by x and then y */
    uint32_t count;
    uint32_t repeats; /* samples that were merged into another */
    int exponents[3]; /* a coordinate times two to this power is the input's */
    double low[3], high[3];
    iw_strip *strips;
    uint32_t strip_count;
    uint32_t *shortcuts; /* per strip, the first spot from each of `count` equal parts of its width */
    uint32_t *hull;      /* its corners, counter-clockwise */
    uint32_t hull_count;
} iw_spots;

/* What becomes of several heights at one place. */
typedef enum { IW_REPEATS_MEAN, IW_REPEATS_MIDDLE } iw_repeats;

/* From finite x, y and z. Scaling is by powers of two and loses nothing, but for an x or y below 2^-148 of
 * the largest. If one side of the box is a million times the other, x and y cannot be in one unit and the box
 * is made about square. Fails if the samples lie on one line, to rounding. The caller frees the spots, also
 * after a failure.
 */
iw_status iw_spots_make(const double (*samples)[3], size_t count, iw_repeats repeats, iw_spots *spots,
                        iw_error *err);
void iw_spots_free(iw_spots *spots);

static inline double iw_spots_scale(const iw_spots *spots, int axis, double value) {
    return ldexp(value, -spots->exponents[axis]);
}
static inline double iw_spots_unscale(const iw_spots *spots, int axis, double value) {
    return ldexp(value, spots->exponents[axis]);
}

/* The first strip that reaches up to `y`, or the count of strips. */
static inline uint32_t iw_strip_from(const iw_spots *spots, double y) {
    uint32_t first = 0;
    for (uint32_t left = spots->strip_count; left > 1; left -= left / 2)
        first += spots->strips[first + left / 2 - 1].high < y ? left / 2 : 0;
    return first + (spots->strips[first].high < y);
}

static inline uint32_t iw_strip_part(const iw_strip *strip, double x) {
    const double part = (x - strip->left) * strip->density;
    return part <= 0 ? 0 : part < strip->count ? (uint32_t)part : strip->count - 1;
}

/* The strip's first spot at or right of `x`, or the one after its last; or up to `early` before that, which
 * is found sooner. */
static inline uint32_t iw_spot_about(const iw_spots *spots, const iw_strip *strip, double x, uint32_t early) {
    const uint32_t *shortcut = spots->shortcuts + strip->first + iw_strip_part(strip, x);
    uint32_t first = shortcut[0], end = shortcut[1];
    while (end - first > early) {
        const uint32_t middle = first + (end - first) / 2;
        if (spots->at[middle].x < x)
            first = middle + 1;
        else
            end = middle;
    }
    return first;
}

static inline uint32_t iw_spot_from(const iw_spots *spots, const iw_strip *strip, double x) {
    return iw_spot_about(spots, strip, x, 0);
}

/* A spot near that place, though not always the nearest. */
uint32_t iw_spot_near(const iw_spots *spots, double x, double y);

#endif
