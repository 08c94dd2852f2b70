/* Reads meshes and point clouds: PLY and OFF as text or binary, OBJ, and STL of either kind. */
#ifndef IW_IO_IMPORT_IMPORT_H
#define IW_IO_IMPORT_IMPORT_H

#include "core/bytes.h"
#include "core/status.h"
#include "io/import/polymesh.h"

typedef enum {
    IW_IMPORT_PLY,
    IW_IMPORT_OBJ,
    IW_IMPORT_OFF,
    IW_IMPORT_STL,
    IW_IMPORT_FORMATS
} iw_import_format;

/* By the extension, in either case; IW_IMPORT_FORMATS if it is none of them. */
iw_import_format iw_import_format_of(const char *path);

/* Gives the vertices and faces as the file has them: at least one vertex, and every index in range. Nothing
 * else is promised until iw_mend has run. Messages name the file and the line or byte. After a failure the
 * mesh is empty. */
iw_status iw_import(const char *path, iw_polymesh *mesh, iw_error *err);

/* The same for drawing. It also reads the .vtp files that isowave writes, takes a mesh without vertices, and
 * from PLY and VTP keeps the vertices' values that have one of the `names`, which end with null. */
iw_status iw_import_with_values(const char *path, const char *const *names, iw_polymesh *mesh, iw_error *err);

/* As iw_import, from memory. Messages name no file. */
iw_status iw_import_bytes(iw_import_format format, iw_span bytes, iw_polymesh *mesh, iw_error *err);

#endif
