/* Writes a mesh file patch by patch, without ever holding the whole mesh. */
#ifndef IW_IO_MESH_EXPORT_H
#define IW_IO_MESH_EXPORT_H

#include "core/geometry.h"
#include "io/codec/weld.h"
#include "io/file/output.h"

typedef struct {
    iw_brick brick;
    iw_patch patch;
    iw_weld weld; /* set by iw_export_place */
} iw_portion;

void iw_portion_free(iw_portion *piece);

typedef struct iw_mesh_format iw_mesh_format;

typedef struct {
    const iw_mesh_format *format;
    const iw_geometry *geometry;
    bool mirrored;
    bool wide;        /* floats would lose accuracy */
    double tolerance; /* how far rounding may move a vertex, in the world */
    iw_output output;
    iw_file scratch; /* the format's to open and use */
    iw_welder welder;
} iw_export;

/* What each format supplies. Any but `extension` may be null. */
struct iw_mesh_format {
    const char *extension;
    iw_status (*begin)(iw_export *mesh, iw_error *err);
    iw_status (*write_in_order)(iw_export *mesh, const iw_portion *piece, iw_error *err);
    iw_status (*write_in_any_order)(const iw_export *mesh, const iw_portion *piece, iw_error *err);
    iw_status (*end)(iw_export *mesh, iw_error *err);
};

extern const iw_mesh_format IW_PLY, IW_OBJ;

/* Fails as wrong usage unless the path's extension names a format. */
iw_status iw_export_check_path(const char *path, iw_error *err);

/* Borrows the geometry. Rounding moves no vertex by more than `tolerance` cells.
 * The caller closes the export, also after a failure. */
iw_status iw_export_open(const char *path, const iw_geometry *geometry, double tolerance, iw_export *mesh,
                         iw_error *err);

/* Each piece is first placed, one at a time and by rising brick, and then written, on any thread. */
iw_status iw_export_place(iw_export *mesh, iw_portion *piece, iw_error *err);
iw_status iw_export_write(const iw_export *mesh, const iw_portion *piece, iw_error *err);

iw_status iw_export_commit(iw_export *mesh, iw_error *err);
void iw_export_close(iw_export *mesh);

/* The numbers of a triangle's vertices in the whole mesh, wound for the world. */
static inline void iw_piece_triangle(const iw_portion *piece, bool mirrored, uint32_t t,
                                     uint64_t numbers[3]) {
    const uint32_t *corners = piece->patch.mesh.corners + 3 * (size_t)t;
    numbers[0] = piece->weld.numbers[corners[0]];
    numbers[1] = piece->weld.numbers[corners[1 + mirrored]];
    numbers[2] = piece->weld.numbers[corners[2 - mirrored]];
}

#endif
