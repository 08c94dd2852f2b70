/* Normals at vertices: the sum of the normals of the triangles round each, in the world and weighted by area.
 */
#ifndef IW_IO_MESH_NORMALS_H
#define IW_IO_MESH_NORMALS_H

#include "core/patch.h"
#include "core/placer.h"
#include "core/weld.h"
#include "io/file/spool.h"

/* Each vertex's sum within one patch, in a unit that all bricks share. The caller frees them; null when out
 * of memory. */
iw_vec *iw_normal_sums(const iw_placer *placer, const iw_patch *patch);

/* Always of unit length. */
static inline iw_vec iw_normal_of(iw_vec sum) {
    const double x = sum[0], y = sum[1], z = sum[2], length = sqrt(x * x + y * y + z * z);
    return length > 1e-30 && length < 1e30 ? sum * (float)(1 / length) : iw_vec_of(0, 0, 1);
}

typedef struct {
    uint64_t number; /* of the vertex in the whole mesh */
    uint64_t place;  /* for a twin */
    iw_vec sum;
} iw_partial_normal;

typedef struct {
    iw_partial_normal *items;
    size_t count, capacity;
} iw_partial_normals;

/* Completes the sums of the vertices that several patches hold. Start it zeroed but for `done.beside`. */
typedef struct {
    iw_partial_normals open; /* the joints of two slabs of bricks, by rising number */
    size_t older;            /* how many of them are the lower slab's */
    int64_t slab_origin;
    iw_spool done;
    iw_partial_normals twins; /* see iw_place_may_repeat */
} iw_seam_normals;

/* Patches come in the order in which they were welded. */
iw_status iw_seam_normals_add(iw_seam_normals *seams, const iw_placer *placer, const iw_patch *patch,
                              const iw_weld *weld, const iw_vec *sums, iw_error *err);

/* Corrects the normals in a file, where that of vertex n is three floats at `start + n * stride`. */
iw_status iw_seam_normals_write(iw_seam_normals *seams, const iw_file *file, uint64_t start, size_t stride,
                                iw_error *err);

void iw_seam_normals_free(iw_seam_normals *seams);

#endif
