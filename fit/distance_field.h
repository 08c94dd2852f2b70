/* The signed distance to a surface, on the nodes of the unit grid within a band round it. */
#ifndef IW_FIT_DISTANCE_FIELD_H
#define IW_FIT_DISTANCE_FIELD_H

#include "core/mesh.h"

typedef struct {
    int32_t origin[3], size[3];
    float *values; /* x fastest; positive where the normals point, and infinite outside the band */
} iw_distance_field;

/* The mesh's edges should be about a cell long, as a contour's are. False when out of memory; free it either
 * way. */
bool iw_distance_field_create(iw_distance_field *field, const iw_mesh *mesh, float band);
void iw_distance_field_free(iw_distance_field *field);

/* By trilinear interpolation; not finite outside the band. */
float iw_distance_at(const iw_distance_field *field, iw_vec point);

#endif
