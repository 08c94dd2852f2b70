/* Meshes and clouds for the tests of compress. Whatever goes wrong fails the test. */
#ifndef IW_TESTS_SUPPORT_SOLIDS_H
#define IW_TESTS_SUPPORT_SOLIDS_H

#include "core/mesh.h"

/* The surface of the cube from -1 to 1, with `cuts` squares along each edge, facing outwards. */
iw_mesh cut_cube(uint32_t cuts);

/* That cube pressed into a barrel round z, with flat ends at -1 and 1, and a wavy side. */
iw_mesh barrel(uint32_t cuts);

/* Writes the points times `scale` plus `shift`. Without triangles it is a cloud. */
void write_obj(const char *path, const iw_mesh *mesh, double scale, double shift);

/* The total length of the inner edges at which the surface bends by more than 60 degrees. */
double crease_length(const iw_mesh *mesh);

#endif
