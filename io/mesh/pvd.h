/* ParaView's list of the files of a series. */
#ifndef IW_IO_MESH_PVD_H
#define IW_IO_MESH_PVD_H

#include "io/mesh/export.h"

/* Lists, for each part, the file that iw_path_numbered gives it for `name`, ending in .vtp. */
iw_status iw_pvd_write(const char *path, const char *name, const iw_export_part *parts, size_t count,
                       iw_error *err);

/* "out/a.pvd" gives "out/a_0007.vtp". Numbers have four digits, or as many as the last of `count` needs.
 * A new string, or null when out of memory. */
char *iw_path_numbered(const char *path, size_t number, size_t count, const char *extension);

#endif
