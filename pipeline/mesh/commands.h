/* Declarations for pipeline/cli/command.h, which includes this. */
#include "io/import/polymesh.h"

/* Whether an operand names a mesh or a point cloud, not a field. */
bool iw_names_mesh(const char *path);

/* Reads and mends a mesh, and says what was mended. */
iw_status iw_read_mesh_operand(const iw_call *call, const char *path, iw_polymesh *mesh, iw_error *err);

iw_command_function iw_command_compress_mesh;

/* Measures the surface of the file `path` against the mesh that `--against` names. */
iw_status iw_command_verify_mesh(const iw_call *call, const char *path, const iw_reader *file,
                                 const iw_listing *listing, iw_error *err);
