/* Finds the attribute that a user names. */
#include "io/file/path.h"
#include "io/mesh/export.h"

#include <stdio.h>
#include <string.h>

int iw_attribute_find(const iw_header *header, const char *name) {
    int found = -1;
    name += *name == '/';
    for (int a = 0; a < (int)header->attribute_count; a++) {
        const char *own = header->attributes[a].name;
        if (strcmp(own + (*own == '/'), name) == 0) return a;
        if (found < 0 && strcmp(iw_path_name(own), name) == 0) found = a;
    }
    return found;
}

iw_status iw_attribute_require(const iw_header *header, const char *name, int *position, iw_error *err) {
    *position = iw_attribute_find(header, name);
    if (*position >= 0) return IW_OK;
    char names[1024] = "none; compress with --attribute to add one";
    size_t length = 0;
    for (size_t a = 0; a < header->attribute_count && length < sizeof names; a++)
        length += (size_t)snprintf(names + length, sizeof names - length, "%s%s", a ? ", " : "",
                                   header->attributes[a].name);
    return iw_fail(err, IW_ERR_USAGE, "no attribute is called '%s'; the surface has %s", name, names);
}
