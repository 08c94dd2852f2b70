/* Writes small inputs that are not HDF5, to the patterns of their codes. Whatever goes wrong fails the test.
 */
#ifndef IW_TESTS_SUPPORT_OTHER_FORMATS_H
#define IW_TESTS_SUPPORT_OTHER_FORMATS_H

#include "tests/support/program.h"

void append_text(iw_bytes *out, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* `type` is such as "f4" or "i2". */
void append_numbers(iw_bytes *out, const char *type, bool big_endian, const double *values, size_t count);

/* Writes them, and frees them. */
void save_bytes(const char *path, iw_bytes *bytes);

/* Replaces the first `old` in a file, which must have one. */
void replace_in_file(const char *path, const char *old, const char *replacement);

/* Cuts `file` to every `stride`-th length, short of its last `spare` bytes. Opening `input` must fail each
 * time, with a message that names the file. Leaves it whole. */
void expect_cuts_refused(const char *input, const iw_field_options *options, const char *file, size_t stride,
                         size_t spare);

typedef struct {
    enum { VTK_TEXT, VTK_INLINE, VTK_RAW, VTK_BASE64 } encoding;
    enum { VTK_PLAIN, VTK_ZLIB, VTK_LZ4, VTK_LZMA } codec;
    bool long_headers, big_endian;
    bool header_apart; /* in base64 of its own even without compression */
    size_t block_size; /* 0 for 100 */
} vtk_style;

/* Point i, j, k lies at 1 + i / 2, 2 + j, 3 + 2 k. Its arrays are `p` on points and `c` on cells, both
 * `tilt`; and on points the vector `v` of shorts, which is i, j, k. */
typedef struct {
    enum { VTK_IMAGE, VTK_RECTILINEAR, VTK_CURVED } kind;
    vtk_style style;
    int pieces, extents[4][6];
    int ghosts[4][6]; /* the layers of cells on each side that are flagged, and hold nonsense */
    double time;
} vtk_grid;

void write_vtk_xml(const char *path, const vtk_grid *grid);

/* `folder`/piece N.vti, and a parallel file beside the folder that names them. */
void write_vtk_parallel(const char *path, const char *folder, const vtk_grid *grid);

/* Its first piece, as text or binary. */
void write_vtk_legacy(const char *path, const vtk_grid *grid);

/* Level 0 has 8 x 6 x 4 cells of 0.5 x 1 x 2 from 1, 2, 3, in two boxes and two files. A second level halves
 * those of x from 2 to 4. Its fields are `zero` and `tilt (K)`. */
typedef struct {
    int version, levels, ghosts[3], step;
    bool floats, big_endian, nodal;
} plotfile;

void write_plotfile(const char *folder, plotfile style);

/* `tilt` of the last three indices plus 1000 times a fourth before them, for a type such as "<f4". */
void write_npy(const char *path, int version, const char *type, bool fortran_order, const hsize_t *shape);

#endif
