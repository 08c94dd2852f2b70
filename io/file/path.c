#include "io/file/path.h"

#include "core/alloc.h"
#include "core/random.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

char *iw_print(const char *format, ...) {
    va_list args;
    va_start(args, format);
    const int length = vsnprintf(NULL, 0, format, args);
    va_end(args);
    char *text = NULL;
    if (length < 0 || !IW_NEW(text, (size_t)length + 1)) return NULL;
    va_start(args, format);
    (void)vsnprintf(text, (size_t)length + 1, format, args);
    va_end(args);
    return text;
}

const char *iw_path_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

size_t iw_path_trimmed(const char *path, size_t length) {
    while (length > 1 && path[length - 1] == '/') length--;
    return length;
}

const char *iw_path_extension(const char *path) {
    const char *name = iw_path_name(path), *dot = strrchr(name, '.');
    return dot ? dot : name + strlen(name);
}

char *iw_path_folder(const char *path) {
    const int length = (int)(iw_path_name(path) - path);
    return length == 0 ? iw_print(".") : iw_print("%.*s", length > 1 ? length - 1 : 1, path);
}

char *iw_path_join(const char *folder, const char *path) {
    if (!folder || path[0] == '/' || strcmp(folder, ".") == 0) return iw_print("%s", path);
    return iw_print("%s/%s", folder, path);
}

char *iw_path_resolve(const char *path) {
    char start[PATH_MAX], resolved[PATH_MAX];
    for (size_t end = strlen(path); end > 0; end--) {
        if (path[end] && path[end] != '/') continue;
        (void)snprintf(start, sizeof start, "%.*s", (int)end, path);
        if (realpath(start, resolved)) return iw_print("%s%s", resolved, path + end);
    }
    return iw_path_join(realpath(".", resolved), path);
}

iw_identity iw_path_identity(const char *path) {
    struct stat facts;
    return stat(path, &facts) == 0 ? (iw_identity){(uint64_t)facts.st_dev, facts.st_ino} : (iw_identity){0};
}

uint64_t iw_path_add_state(uint64_t state, const char *path) {
    struct stat facts = {0};
    (void)stat(path, &facts);
    const int64_t parts[] = {facts.st_size,         (int64_t)facts.st_ino, facts.st_mtim.tv_sec,
                             facts.st_mtim.tv_nsec, facts.st_ctim.tv_sec,  facts.st_ctim.tv_nsec};
    for (size_t p = 0; p < sizeof parts / sizeof *parts; p++) state = iw_hash(state + (uint64_t)parts[p] + 1);
    return state;
}

int iw_identity_compare(iw_identity a, iw_identity b) {
    if (a.device != b.device) return a.device < b.device ? -1 : 1;
    return (a.inode > b.inode) - (a.inode < b.inode);
}

const char *iw_path_beside(const char *path, char *folder) {
    (void)snprintf(folder, PATH_MAX, "%.*s.", (int)(iw_path_name(path) - path), path);
    return folder;
}

static bool are_one(iw_identity a, iw_identity b) {
    return a.inode != 0 && iw_identity_compare(a, b) == 0;
}

bool iw_path_same_file(const char *a, const char *b) {
    if (strcmp(a, b) == 0 || are_one(iw_path_identity(a), iw_path_identity(b))) return true;
    char folder[PATH_MAX];
    return strcmp(iw_path_name(a), iw_path_name(b)) == 0 &&
           are_one(iw_path_identity(iw_path_beside(a, folder)), iw_path_identity(iw_path_beside(b, folder)));
}
