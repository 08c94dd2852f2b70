#include "volume/layouts/layouts.h"

#include "volume/input/plain_files.h"
#include "volume/layouts/generic/generic.h"

/* The kinds of file by which a layout's output can be named. Folders are among the others. */
enum { HDF5 = 1, OTHER = 2 };

/* A row for each iw_layout_NAME. The first that recognises a file takes it. XDMF follows the codes that write
 * it besides, with less in it. */
#define LAYOUTS(ROW)        \
    ROW(raw, OTHER)         \
    ROW(packed, OTHER)      \
    ROW(numpy, OTHER)       \
    ROW(vtk, OTHER)         \
    ROW(adios, OTHER)       \
    ROW(plotfile, OTHER)    \
    ROW(openpmd, HDF5)      \
    ROW(vtkhdf, HDF5)       \
    ROW(athena, HDF5)       \
    ROW(parthenon, HDF5)    \
    ROW(flash, HDF5)        \
    ROW(chombo, HDF5)       \
    ROW(carpet, HDF5)       \
    ROW(enzo, HDF5 | OTHER) \
    ROW(pluto, HDF5)        \
    ROW(pflotran, HDF5)     \
    ROW(mpb, HDF5)          \
    ROW(xdmf, HDF5 | OTHER) \
    ROW(cholla, HDF5)       \
    ROW(nyx, HDF5)          \
    ROW(silo, HDF5)         \
    ROW(cgns, HDF5)         \
    ROW(foreign, OTHER)

#define DECLARE(name, kinds) extern const iw_layout iw_layout_##name;
LAYOUTS(DECLARE)

#define ENTER(name, kinds) {&iw_layout_##name, kinds},
static const struct {
    const iw_layout *layout;
    int kinds;
} TABLE[] = {LAYOUTS(ENTER)};

const iw_layout *iw_layout_of(iw_input *in) {
    const int kind = in->h5.id >= 0 ? HDF5 : OTHER;
    if (kind == OTHER) iw_read_start(in->path, &in->start);
    for (size_t i = 0; i < sizeof TABLE / sizeof *TABLE; i++)
        if (TABLE[i].kinds & kind && TABLE[i].layout->recognise(in)) return TABLE[i].layout;
    return kind == HDF5 ? &iw_layout_plain : NULL;
}
