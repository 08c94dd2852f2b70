#include "io/text/pattern.h"

#include "core/alloc.h"
#include "io/file/path.h"
#include "io/text/values.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Where the path does not spell it, as in a bare name, the file system is asked. So the name is the same from
 * every working directory. */
static void append_folder_name(const char *file, iw_bytes *out) {
    char *folder = iw_path_folder(file), resolved[PATH_MAX];
    out->failed |= !folder;
    if (!folder) return;
    for (size_t end = strlen(folder); end > 1 && folder[end - 1] == '/';) folder[--end] = 0;
    const char *name = iw_path_name(folder);
    if ((strcmp(name, ".") == 0 || strcmp(name, "..") == 0) && realpath(folder, resolved))
        name = iw_path_name(resolved);
    iw_bytes_append(out, name, strlen(name));
    iw_free(folder);
}

static bool starts_with(const char **text, const char *start) {
    const bool found = strncmp(*text, start, strlen(start)) == 0;
    if (found) *text += strlen(start);
    return found;
}

/* Takes "}" or ":06}". */
static bool append_number(const char **text, int64_t number, iw_bytes *out) {
    long width = 0;
    if (starts_with(text, ":")) {
        char *end = NULL;
        width = strtol(*text, &end, 10);
        *text = end + (*end == 'd');
    }
    if (width < 0 || width > 20) return false;
    char digits[32];
    iw_bytes_append(out, digits,
                    (size_t)snprintf(digits, sizeof digits, "%0*lld", (int)width, (long long)number));
    return starts_with(text, "}");
}

/* Takes "}" or ":08.3f}". */
static bool append_time(const char **text, double time, iw_bytes *out) {
    char digits[400];
    (void)snprintf(digits, sizeof digits, "%s", iw_numeral_of(time).text);
    if (starts_with(text, ":")) {
        char *end = NULL;
        const long width = strtol(*text, &end, 10), places = *end == '.' ? strtol(end + 1, &end, 10) : -1;
        if (width < 0 || width > 40 || places < 0 || places > 20) return false;
        (void)snprintf(digits, sizeof digits, "%0*.*f", (int)width, (int)places, time);
        *text = end + (*end == 'f');
    }
    iw_bytes_append(out, digits, strlen(digits));
    return starts_with(text, "}");
}

size_t iw_pattern_find(const char *path, const char **found) {
    for (*found = strchr(IW_PLACEHOLDERS, '{'); *found; *found = strchr(*found + 1, '{')) {
        const size_t length = strcspn(*found, "}");
        for (const char *at = strchr(path, '{'); at; at = strchr(at + 1, '{'))
            if (strncmp(at, *found, length) == 0) return length + 1;
    }
    return 0;
}

static bool append_value(const char **text, const iw_pattern_values *values, iw_bytes *out) {
    if (starts_with(text, "{index")) return append_number(text, values->index, out);
    if (starts_with(text, "{step")) return append_number(text, values->step, out);
    if (starts_with(text, "{time")) return append_time(text, values->time, out);
    const char *name = iw_path_name(values->file);
    if (starts_with(text, "{stem}"))
        iw_bytes_append(out, name, (size_t)(iw_path_extension(name) - name));
    else if (starts_with(text, "{folder}"))
        append_folder_name(values->file, out);
    else if (starts_with(text, "{iso}"))
        iw_bytes_append(out, values->iso, strlen(values->iso));
    else if (starts_with(text, "{field}"))
        for (const char *c = values->field; *c; c++) iw_bytes_put(out, *c == '/' ? '_' : (uint8_t)*c);
    else
        return false;
    return true;
}

iw_status iw_pattern_expand(const char *pattern, const iw_pattern_values *values, iw_bytes *out,
                            iw_error *err) {
    for (const char *c = pattern; *c;) {
        const char *start = c;
        if (starts_with(&c, "{{") || starts_with(&c, "}}"))
            iw_bytes_put(out, (uint8_t)*start);
        else if (*c != '{')
            iw_bytes_put(out, (uint8_t)*c++);
        else if (!append_value(&c, values, out))
            return iw_fail(err, IW_ERR_USAGE, "%s: %.*s} is none of %s, nor like {step:06} or {time:.3f}",
                           pattern, (int)strcspn(start, "}"), start, IW_PLACEHOLDERS);
    }
    iw_bytes_put(out, 0);
    return out->failed ? iw_fail_memory(err) : IW_OK;
}
