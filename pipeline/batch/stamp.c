#include "pipeline/batch/stamp.h"

#include "io/file/path.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#ifdef __linux__
#include <sys/xattr.h>
#else
#define fsetxattr(...) (-1)
#define getxattr(...) (-1)
#endif

#define ATTRIBUTE "user.isowave.source"

static uint64_t add_files(uint64_t state, const iw_field_info *info) {
    for (size_t i = 0; i < info->file_count; i++) state = iw_path_add_state(state, info->files[i]);
    return state;
}

uint64_t iw_state_of(const iw_source *source) {
    uint64_t state = 0;
    for (size_t n = 0; n <= source->attribute_count; n++)
        state = add_files(state, iw_field_describe(iw_source_field(source, n)));
    return state;
}

void iw_stamp_write(const iw_file *file, const iw_field *field, uint64_t state, iw_fingerprint fingerprint) {
    const iw_field_info *info = iw_field_describe(field);
    if (info->file_count == 0) return;
    iw_stamp stamp = {state, (uint32_t)fingerprint.hash, ""};
    const bool relative = info->files[0][0] != '/' && getcwd(stamp.source, sizeof stamp.source);
    const size_t length = strlen(stamp.source);
    (void)snprintf(stamp.source + length, sizeof stamp.source - length, "%s%s", relative ? "/" : "",
                   info->files[0]);
    (void)fsetxattr(file->descriptor, ATTRIBUTE, &stamp, offsetof(iw_stamp, source) + strlen(stamp.source),
                    0);
}

bool iw_stamp_read(const char *path, iw_fingerprint fingerprint, iw_stamp *stamp) {
    *stamp = (iw_stamp){0};
    const size_t start = offsetof(iw_stamp, source);
    return getxattr(path, ATTRIBUTE, stamp, start + sizeof stamp->source - 1) > (ssize_t)start &&
           stamp->fingerprint == (uint32_t)fingerprint.hash;
}
