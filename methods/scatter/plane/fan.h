/* What it would cost to cover some spots by a fan of triangles round one vertex. This only guides the search,
 * so it works in floats, four at a time. Places are relative to the vertex, and heights are in bounds. */
#ifndef IW_METHODS_SCATTER_PLANE_FAN_H
#define IW_METHODS_SCATTER_PLANE_FAN_H

#include "core/vec.h"

#include <stdbool.h>
#include <stdint.h>

enum { IW_FAN_SIDES = 24, IW_FAN_SPOTS = 2048 };

typedef struct {
    float x, y, z;
} iw_fan_point;

typedef struct {
    iw_fan_point centre;
    iw_fan_point rim[IW_FAN_SIDES + 1]; /* counter-clockwise; a closed fan ends with its first again */
    int sides;
} iw_height_fan;

/* Four spots. A spot costs weight (|error| - free)^2 once its error exceeds `free`. */
typedef struct {
    iw_vec x, y, z, free, weight;
    iw_vec error, share; /* under the last fan: with its centre at height 0, and the centre's part in it */
} iw_fan_group;

typedef struct {
    iw_fan_group groups[IW_FAN_SPOTS / 4]; /* the last is filled up with spots of no weight */
    uint32_t count;
} iw_fan_load;

/* The least of its triangles' heights over their longest sides; not positive if one is folded. */
float iw_fan_slimness(const iw_height_fan *fan);

/* The cost, with the centre at about the best height from `low` to `high`, to which it is set. */
float iw_fan_cost(iw_height_fan *fan, iw_fan_load *load, float low, float high);

#endif
