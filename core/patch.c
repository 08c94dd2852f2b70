#include "core/patch.h"

#include "core/alloc.h"

void iw_patch_free(iw_patch *patch) {
    iw_mesh_free(&patch->mesh);
    iw_free(patch->joints);
    *patch = (iw_patch){0};
}
