#include "view/serve/shelf.h"

#include "core/alloc.h"
#include "core/random.h"
#include "core/sort.h"
#include "io/container/record.h"
#include "io/file/file.h"
#include "io/file/path.h"

#include <fcntl.h>
#include <glob.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

static const char WILD[] = "*?[{";

static uint64_t stamp_of(const struct stat *facts) {
    const int64_t parts[] = {facts->st_size, (int64_t)facts->st_ino, facts->st_mtim.tv_sec,
                             facts->st_mtim.tv_nsec};
    uint64_t stamp = 0;
    for (size_t p = 0; p < sizeof parts / sizeof *parts; p++) stamp = iw_hash(stamp + (uint64_t)parts[p] + 1);
    return stamp;
}

static bool holds_surfaces(const iw_file *file) {
    const iw_reader reader = iw_file_reader(file);
    return iw_record_recognise(IW_RECORD_SURFACE, &reader);
}

iw_status iw_shelf_check(const iw_shelf *shelf, iw_error *err) {
    for (const char *const *name = shelf->names; name < shelf->names + shelf->name_count; name++) {
        struct stat facts;
        if (stat(*name, &facts) == 0 ? S_ISDIR(facts.st_mode) : strpbrk(*name, WILD) != NULL) continue;
        iw_file file;
        const iw_status status = iw_file_open(*name, &file, err);
        if (status != IW_OK) return status;
        const bool sound = holds_surfaces(&file);
        iw_file_close(&file);
        if (!sound)
            return iw_fail(err, IW_ERR_INPUT, "%s: not a surface file; isowave compress makes one", *name);
    }
    return IW_OK;
}

static bool add_file(iw_shelf *shelf, const char *path) {
    struct stat facts;
    if (stat(path, &facts) != 0 || !S_ISREG(facts.st_mode)) return true;
    iw_shelved file = {iw_print("%s", path), .stamp = stamp_of(&facts)};
    for (const char *c = path; *c; c++) file.number = iw_hash(file.number + (unsigned char)*c);
    if (!file.path || !IW_RESERVE(shelf->files, shelf->capacity, shelf->count + 1)) {
        iw_free(file.path);
        return false;
    }
    shelf->files[shelf->count++] = file;
    return true;
}

static bool add_matches(iw_shelf *shelf, const char *pattern) {
    glob_t found = {0};
    bool room = glob(pattern, GLOB_BRACE, NULL, &found) != GLOB_NOSPACE;
    for (size_t i = 0; room && i < found.gl_pathc; i++)
        if (strcasecmp(iw_path_extension(found.gl_pathv[i]), ".isw") == 0)
            room = add_file(shelf, found.gl_pathv[i]);
    globfree(&found);
    return room;
}

static bool add_folder(iw_shelf *shelf, const char *folder) {
    iw_bytes pattern = {0};
    for (size_t i = 0; i < iw_path_trimmed(folder, strlen(folder)); i++) {
        if (folder[i] == '\\' || strchr(WILD, folder[i])) iw_bytes_put(&pattern, '\\');
        iw_bytes_put(&pattern, (uint8_t)folder[i]);
    }
    iw_bytes_append(&pattern, "/*", sizeof "/*");
    const bool room = !pattern.failed && add_matches(shelf, (const char *)pattern.data);
    iw_bytes_free(&pattern);
    return room;
}

/* Two names of one file have one stamp. The first stays. */
static bool drop_repeats(iw_shelf *shelf) {
    iw_keyed *order = NULL;
    if (!IW_NEW(order, 2 * shelf->count)) return false;
    for (size_t f = 0; f < shelf->count; f++) order[f] = (iw_keyed){shelf->files[f].stamp, (uint32_t)f};
    iw_sort_keyed(order, order + shelf->count, shelf->count);
    for (size_t k = 1; k < shelf->count; k++) {
        if (order[k].key != order[k - 1].key) continue;
        iw_free(shelf->files[order[k].index].path);
        shelf->files[order[k].index].path = NULL;
    }
    size_t kept = 0;
    for (size_t f = 0; f < shelf->count; f++)
        if (shelf->files[f].path) shelf->files[kept++] = shelf->files[f];
    shelf->count = kept;
    iw_free(order);
    return true;
}

bool iw_shelf_scan(iw_shelf *shelf) {
    iw_shelf_free(shelf);
    bool room = true;
    for (const char *const *name = shelf->names; name < shelf->names + shelf->name_count && room; name++) {
        struct stat facts;
        room = stat(*name, &facts) != 0 ? add_matches(shelf, *name)
               : S_ISDIR(facts.st_mode) ? add_folder(shelf, *name)
                                        : add_file(shelf, *name);
    }
    return room && drop_repeats(shelf);
}

void iw_shelf_free(iw_shelf *shelf) {
    for (size_t f = 0; f < shelf->count; f++) iw_free(shelf->files[f].path);
    iw_free(shelf->files);
    *shelf = (iw_shelf){shelf->names, shelf->name_count, .files = NULL};
}

int iw_shelf_open(const iw_shelf *shelf, uint64_t number, uint64_t *size, uint64_t *stamp) {
    size_t f = 0;
    while (f < shelf->count && shelf->files[f].number != number) f++;
    /* By now the name may be that of a pipe, or of a link to anything. */
    const int descriptor =
        f < shelf->count ? open(shelf->files[f].path, O_RDONLY | O_NONBLOCK | O_CLOEXEC) : -1;
    if (descriptor < 0) return -1;
    struct stat facts;
    if (fstat(descriptor, &facts) != 0 || !S_ISREG(facts.st_mode) ||
        !holds_surfaces(&(iw_file){shelf->files[f].path, descriptor, (uint64_t)facts.st_size})) {
        (void)close(descriptor);
        return -1;
    }
    *size = (uint64_t)facts.st_size;
    *stamp = stamp_of(&facts);
    return descriptor;
}
