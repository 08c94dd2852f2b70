/* The reader of each format. They report through the scanner. */
#ifndef IW_IO_IMPORT_FORMATS_H
#define IW_IO_IMPORT_FORMATS_H

#include "io/import/builder.h"
#include "io/import/scanner.h"

typedef void iw_format_reader(iw_scanner *in, iw_builder *out);

iw_format_reader iw_read_ply, iw_read_obj, iw_read_off, iw_read_stl, iw_read_vtp;

/* Adds the corner at a vertex that is counted from 0, if there is such a vertex among `count`. */
static inline void iw_take_corner(iw_scanner *in, iw_builder *out, double index, uint32_t count) {
    if (index >= 0 && index < count && index == (uint32_t)index)
        iw_builder_corner(out, (uint32_t)index);
    else
        iw_scan_fail(in, "the vertex index %.15g is out of range: there are %u vertices, counted from 0",
                     index, count);
}

#endif
