#include "cli/link.h"

#include "cli/json.h"
#include "core/alloc.h"
#include "io/file/output.h"
#include "io/file/path.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

/* Without "." and "..". Links stay as they are, since a server's folder often holds one to the data. */
static char *absolute(const char *path) {
    char *here = iw_path_resolve("."), *whole = here ? iw_path_join(here, path) : NULL;
    iw_free(here);
    if (!whole) return NULL;
    char *end = whole;
    for (const char *part = whole; *(part += strspn(part, "/"));) {
        const size_t length = strcspn(part, "/");
        if (length > 2 || strspn(part, ".") < length) {
            *end++ = '/';
            end = (char *)memmove(end, part, length) + length;
        } else if (length == 2) {
            while (end > whole && *--end != '/') continue;
        }
        part += length;
    }
    *end = 0;
    return whole;
}

static void put_escaped(iw_bytes *url, const char *path) {
    static const char PLAIN[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-._~/";
    for (; *path; path++) {
        char escaped[4] = {*path};
        if (!strchr(PLAIN, *path)) (void)snprintf(escaped, sizeof escaped, "%%%02X", (unsigned char)*path);
        iw_bytes_append(url, escaped, strlen(escaped));
    }
}

/* The URL of one file as seen from another. Null when out of memory. */
static char *url_of(const char *path, const char *from) {
    char *target = absolute(path), *start = absolute(from);
    iw_bytes url = {.failed = !target || !start};
    if (target && start) {
        size_t shared = 0;
        for (size_t k = 0; target[k] && target[k] == start[k]; k++)
            if (target[k] == '/') shared = k + 1;
        for (const char *slash = strchr(start + shared, '/'); slash; slash = strchr(slash + 1, '/'))
            iw_bytes_append(&url, "../", 3);
        put_escaped(&url, target + shared);
        iw_bytes_put(&url, 0);
    }
    IW_FREE(target, start);
    if (url.failed) iw_bytes_free(&url);
    return (char *)url.data;
}

const char *iw_name_in_page(const iw_catalogue *catalogue, const char *path) {
    size_t shared = (size_t)(iw_path_name(path) - path);
    for (size_t f = 0; f < catalogue->file_count; f++)
        while (shared > 0 && (path[shared - 1] != '/' || strncmp(path, catalogue->paths[f], shared) != 0))
            shared--;
    return *path == '/' && shared <= 1 ? iw_path_name(path) : path + shared;
}

static char *print_list(const iw_catalogue *catalogue, const char *path) {
    cJSON *list = cJSON_CreateObject(), *files = cJSON_AddArrayToObject(list, "files");
    bool room = true;
    for (size_t f = 0; f < catalogue->file_count && room; f++) {
        char stamp[17], *url = url_of(catalogue->paths[f], path);
        (void)snprintf(stamp, sizeof stamp, "%016" PRIx64, iw_path_add_state(0, catalogue->paths[f]));
        cJSON *file = cJSON_CreateObject();
        iw_json_add_text(file, "name", iw_name_in_page(catalogue, catalogue->paths[f]));
        room = url && cJSON_AddStringToObject(file, "url", url);
        cJSON_AddStringToObject(file, "stamp", stamp);
        iw_json_attach(files, NULL, file);
        iw_free(url);
    }
    char *text = room && iw_json_check(NULL) == IW_OK ? cJSON_Print(list) : NULL;
    cJSON_Delete(list);
    return text;
}

iw_status iw_write_links(const iw_catalogue *catalogue, const char *page, char **url, iw_error *err) {
    iw_json_start();
    char *path = iw_print("%.*s.files.json", (int)(iw_path_extension(page) - page), page);
    char *text = path ? print_list(catalogue, path) : NULL;
    *url = text ? url_of(path, page) : NULL;
    iw_output output = {0};
    iw_status status = *url ? iw_catalogue_protect(catalogue, path, err) : iw_fail_memory(err);
    if (status == IW_OK) status = iw_output_open(path, &output, err);
    const iw_writer out = iw_file_writer(&output.file);
    if (status == IW_OK) status = out.write(out.context, (iw_span){(const uint8_t *)text, strlen(text)}, err);
    if (status == IW_OK) status = iw_output_commit(&output, err);
    iw_output_close(&output);
    cJSON_free(text);
    iw_free(path);
    return status;
}
