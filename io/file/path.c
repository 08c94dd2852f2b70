#include "io/file/path.h"

#include "core/alloc.h"

#include <stdarg.h>
#include <stdio.h>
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

bool iw_path_same_file(const char *a, const char *b) {
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}
