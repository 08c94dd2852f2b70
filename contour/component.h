/* A connected part of a contour, in world units. */
#ifndef IW_CONTOUR_COMPONENT_H
#define IW_CONTOUR_COMPONENT_H

#include <stdbool.h>

typedef struct {
    double area;
    double volume;      /* negative for a cavity; NaN where missing samples leave it open */
    double centroid[3]; /* of the volume if it is closed, else of the area */
    bool closed;
} iw_component;

#endif
