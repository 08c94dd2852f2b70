/* Small meshes and fields that the wavelet tests share. */
#ifndef IW_TESTS_SUPPORT_SHAPES_H
#define IW_TESTS_SUPPORT_SHAPES_H

#include "core/brick.h"
#include "core/mesh.h"

/* A cube of `size` samples holding radius - distance from its centre, or from a ring round it in z. */
iw_block ball_field(int32_t size, double radius);
iw_block torus_field(int32_t size, double ring, double radius);

/* The contour of a seeded field, whose kind and roughness also follow from the seed. */
iw_mesh seeded_contour(int seed, int32_t size);

/* The distance from a point to a mesh, by looking at every triangle in doubles. */
double slow_distance(const iw_mesh *mesh, iw_vec point);

void assert_indices_in_range(const iw_mesh *mesh);
void assert_same_topology(const iw_mesh *mesh, const iw_mesh *reference);

#endif
