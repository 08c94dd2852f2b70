/* A mesh as files hold it: polygons, and points in doubles. */
#ifndef IW_IO_IMPORT_POLYMESH_H
#define IW_IO_IMPORT_POLYMESH_H

#include "core/polygons.h"
#include "core/xyz.h"

/* Without faces it is a point cloud. Zeroed, it is safe to free. */
typedef struct {
    iw_polygons polygons;
    double (*points)[3];
    double *values;     /* null, or one for each point: only from iw_import_with_values */
    bool ends_abruptly; /* its text has no last line end, so it may have been cut within a number or a face */
    char left_out[120]; /* what else its file held, as in "normals, red, green"; "" for nothing */
} iw_polymesh;

void iw_polymesh_free(iw_polymesh *mesh);

/* The box of the points that are finite. Returns the length of its diagonal. */
double iw_polymesh_bounds(const iw_polymesh *mesh, double low[3], double high[3]);

/* The normal of a face, twice its area long. */
iw_xyz iw_polymesh_normal(const iw_polymesh *mesh, uint32_t face);

/* Of a mended mesh, with each edge counted once; negative when out of memory. */
double iw_polymesh_mean_edge(const iw_polymesh *mesh);

/* Cuts every face of a mended mesh into triangles, concave ones too, and leaves it a manifold with the same
 * topology. A convex face becomes a fan from its first corner. One that has no safe diagonals gets a vertex
 * in its middle, after all the others. False when out of memory. */
bool iw_polymesh_triangulate(iw_polymesh *mesh);

/* A checksum of the points and the faces. */
uint64_t iw_polymesh_fingerprint(const iw_polymesh *mesh);

#endif
