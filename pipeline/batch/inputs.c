#include "pipeline/batch/inputs.h"

#include "core/alloc.h"
#include "core/order.h"
#include "io/file/path.h"
#include "volume/input/file_name.h"

#include <errno.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool add_input(iw_job_files *inputs, const char *path, size_t length, size_t typed,
                      const char *dataset) {
    if (!IW_RESERVE(inputs->items, inputs->capacity, inputs->count + 1)) return false;
    iw_job_file *input = &inputs->items[inputs->count++];
    length = iw_path_trimmed(path, length);
    *input = (iw_job_file){.path = iw_print("%.*s", (int)length, path),
                           .typed = typed < length ? typed : 0,
                           .dataset = dataset ? iw_print("%s", dataset) : NULL};
    if (!input->path) return false;
    const iw_named_step named = iw_named_time_of(input->path);
    input->before_time = iw_print("%.*s", (int)named.time_at, input->path);
    input->time = named.time;
    return input->before_time && (input->dataset || !dataset);
}

/* A long list that is tried as one name gives a folder whose name is too long to exist. */
static int is_unreadable(const char *folder, int cause) {
    (void)folder;
    return cause != ENOENT && cause != ENOTDIR && cause != ENAMETOOLONG;
}

/* Only what the user typed is a glob: the folder before it is taken as it is. */
static iw_status add_matches(iw_job_files *inputs, const char *path, size_t length, size_t typed,
                             iw_error *err) {
    iw_bytes pattern = {0};
    for (size_t i = 0; i < length; i++) {
        if (i < typed && strchr("\\*?[{", path[i])) iw_bytes_put(&pattern, '\\');
        iw_bytes_put(&pattern, (uint8_t)path[i]);
    }
    iw_bytes_put(&pattern, 0);
    const char *dataset = path[length] && path[length + 1] ? path + length + 1 : NULL;
    glob_t found = {0};
    const int result =
        pattern.failed ? GLOB_NOSPACE
                       : glob((const char *)pattern.data, GLOB_NOSORT | GLOB_BRACE, is_unreadable, &found);
    bool room = result != GLOB_NOSPACE;
    for (size_t i = 0; room && i < found.gl_pathc; i++)
        room = add_input(inputs, found.gl_pathv[i], strlen(found.gl_pathv[i]), typed, dataset);
    globfree(&found);
    iw_bytes_free(&pattern);
    if (result == GLOB_ABORTED)
        return iw_fail(err, IW_ERR_INPUT, "%s: a folder on its way cannot be read, so steps may be missed",
                       path);
    return room ? IW_OK : iw_fail_memory(err);
}

/* glob passes over a folder that is a broken link or is closed to us. Each becomes an input that will fail.
 */
static iw_status add_unreachable(iw_job_files *inputs, const char *folder, const char *item, iw_error *err) {
    char *path = iw_path_join(folder, item);
    if (!path) return iw_fail_memory(err);
    const size_t typed = strlen(path) - strlen(item);
    const char *wild = strpbrk(path + typed, "*?[{");
    iw_status status = IW_OK;
    for (const char *slash = wild ? strchr(wild, '/') : NULL; slash && status == IW_OK;
         slash = strchr(slash + 1, '/')) {
        iw_job_files folders = {0};
        status = add_matches(&folders, path, (size_t)(slash - path), typed, err);
        for (size_t i = 0; i < folders.count && status == IW_OK; i++) {
            char *inside = iw_print("%s/.", folders.items[i].path);
            const bool lost = inside && access(inside, F_OK) != 0 && errno != ENOTDIR;
            if (!inside || (lost && !add_input(inputs, inside, strlen(inside) - 2, typed, NULL)))
                status = iw_fail_memory(err);
            iw_free(inside);
        }
        iw_job_files_free(&folders);
    }
    iw_free(path);
    return status;
}

/* As with a file's name, the longest part before a colon that matches is the glob. */
static iw_status add_glob(iw_job_files *inputs, const char *path, size_t typed, bool may_lack,
                          iw_error *err) {
    const size_t before = inputs->count;
    iw_status status = IW_OK;
    for (size_t end = strlen(path); end > typed && status == IW_OK && inputs->count == before; end--)
        if (!path[end] || path[end] == ':') status = add_matches(inputs, path, end, typed, err);
    if (status != IW_OK || inputs->count > before || may_lack) return status;
    return iw_fail(err, IW_ERR_INPUT, "%s: no file matches it%s", path, iw_spelling_hint(path));
}

static iw_status add_item(iw_job_files *inputs, const iw_settings *settings, const char *item, bool globs,
                          iw_error *err) {
    char *path = iw_path_join(iw_settings_folder(settings, "files"), item);
    if (!path) return iw_fail_memory(err);
    const char *dataset = NULL;
    const size_t typed = strlen(path) - strlen(item), length = iw_field_split(path, &dataset);
    char *file = iw_print("%.*s", (int)length, path);
    iw_status status = IW_OK;
    if (file && globs && (settings->watch || strpbrk(item, "*?[{")) && access(file, F_OK) != 0)
        status = add_glob(inputs, path, typed, settings->watch, err);
    else if (!file || !add_input(inputs, path, length, typed, dataset))
        status = iw_fail_memory(err);
    iw_free(file);
    iw_free(path);
    return status;
}

static int compare_inputs(const void *a, const void *b) {
    const iw_job_file *x = a, *y = b;
    int order = iw_compare_naturally(x->before_time, y->before_time);
    if (!order) order = IW_COMPARE(x->time, y->time);
    if (!order) order = iw_compare_naturally(x->path, y->path);
    return order ? order : strcmp(x->dataset ? x->dataset : "", y->dataset ? y->dataset : "");
}

static void free_input(iw_job_file *input) {
    IW_FREE(input->path, input->dataset, input->before_time);
}

static void sort_once_each(iw_job_files *inputs) {
    if (inputs->count == 0) return;
    qsort(inputs->items, inputs->count, sizeof *inputs->items, compare_inputs);
    size_t kept = 1;
    for (size_t i = 1; i < inputs->count; i++)
        if (compare_inputs(&inputs->items[kept - 1], &inputs->items[i]) == 0)
            free_input(&inputs->items[i]);
        else
            inputs->items[kept++] = inputs->items[i];
    inputs->count = kept;
}

iw_status iw_job_files_find(const iw_settings *settings, bool series, iw_job_files *inputs, iw_error *err) {
    *inputs = (iw_job_files){0};
    const char *folder = iw_settings_folder(settings, "files");
    if (!series) return add_item(inputs, settings, settings->files, false, err);
    iw_list items = {0};
    char *whole = iw_path_join(folder, settings->files);
    iw_status status = whole && iw_list_split(&items, settings->files) ? IW_OK : iw_fail_memory(err);
    /* A comma may belong to a name. */
    if (status == IW_OK && access(whole, F_OK) == 0)
        status = add_item(inputs, settings, settings->files, false, err);
    else if (status == IW_OK && items.count > 1)
        status = add_matches(inputs, whole, strlen(whole), strlen(whole) - strlen(settings->files), err);
    const bool is_list = inputs->count == 0;
    for (size_t i = 0; i < items.count && is_list && status == IW_OK; i++)
        status = *items.items[i]
                     ? add_item(inputs, settings, items.items[i], true, err)
                     : iw_fail(err, IW_ERR_USAGE, "files: '%s' has an empty item", settings->files);
    if (status == IW_OK && settings->verify && !is_list)
        status = add_unreachable(inputs, folder, settings->files, err);
    for (size_t i = 0; i < items.count && status == IW_OK && settings->verify && is_list; i++)
        status = add_unreachable(inputs, folder, items.items[i], err);
    iw_free(whole);
    iw_list_free(&items);
    if (status == IW_OK) sort_once_each(inputs);
    return status;
}

void iw_job_files_free(iw_job_files *inputs) {
    for (size_t i = 0; i < inputs->count; i++) free_input(&inputs->items[i]);
    iw_free(inputs->items);
    *inputs = (iw_job_files){0};
}
