/* The commands compress and verify, for meshes and point clouds. */
#include "pipeline/cli/command.h"

#include "io/file/path.h"

#include <strings.h>

bool iw_names_mesh(const char *path) {
    static const char *const EXTENSIONS[] = {".ply", ".obj", ".off", ".stl", NULL};
    const char *const *extension = EXTENSIONS;
    while (*extension && strcasecmp(iw_path_extension(path), *extension) != 0) extension++;
    return *extension != NULL;
}

iw_status iw_command_compress_mesh(iw_call *call, iw_error *err) {
    return iw_fail(err, IW_ERR_USAGE, "%s: meshes cannot be compressed yet", call->operands[0]);
}

iw_status iw_command_verify_mesh(const iw_call *call, const char *path, const iw_reader *file,
                                 const iw_listing *listing, iw_error *err) {
    (void)path, (void)file, (void)listing;
    return iw_fail(err, IW_ERR_USAGE, "%s: meshes cannot be compared yet", call->settings.against);
}
