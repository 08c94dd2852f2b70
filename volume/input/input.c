#include "volume/input/input.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

void iw_input_add(iw_input *in, iw_input_entries *entries, iw_input_entry entry) {
    iw_input_entry *added = IW_ARENA_PUSH(&in->arena, entries->at, entries->count);
    if (!added) return;
    *added = entry;
    if (!added->path) added->path = "";
    if (!added->layout) added->layout = in->layout;
}

iw_step iw_step_of(double number, double time) {
    const bool counts = fabs(number) < 0x1p62 && number == floor(number);
    return (iw_step){.number = counts ? (int64_t)number : 0,
                     .time = isfinite(time) ? time : 0,
                     .has_number = counts,
                     .has_time = isfinite(time)};
}

void iw_input_notice(iw_input *in, const char *format, ...) {
    va_list args;
    va_start(args, format);
    const char *line = iw_arena_vtext(&in->arena, format, args);
    va_end(args);
    if (!strstr(in->notice, line)) in->notice = iw_text(in, "%s%s\n", in->notice, line);
}

iw_status iw_refuse_flat(iw_input *in, const char *what) {
    in->refused_flat = true;
    return iw_refuse(in,
                     "%s is flat, as from a 2-D run or a slice; a surface needs a 3-D field, at least 2 "
                     "samples thick on each axis",
                     what);
}

iw_status iw_check_thickness(iw_input *in, const int64_t samples[3]) {
    const char *grid = iw_text(in, "the grid of %lld x %lld x %lld samples", (long long)samples[0],
                               (long long)samples[1], (long long)samples[2]);
    if (samples[0] < 2 || samples[1] < 2 || samples[2] < 2) return iw_refuse_flat(in, grid);
    if (!in->is_array && iw_max(samples[0], iw_max(samples[1], samples[2])) > INT32_MAX)
        return iw_refuse(in, "%s is too large: the limit is 2^31 - 1 on an axis", grid);
    const iw_level_choice *choice = in->options->level_choice; /* a refined mesh is never read as one grid */
    return (choice && choice->levels) ||
                   (double)samples[0] * (double)samples[1] * (double)samples[2] <= 0x1p56
               ? IW_OK
               : iw_refuse(in, "%s is too large: the limit is 2^56 in all", grid);
}

iw_status iw_check_counts(iw_input *in, const char *name, int64_t steps, int64_t components) {
    enum { MOST_STEPS = 1 << 22, MOST_COMPONENTS = 1 << 14 };
    if (steps > MOST_STEPS)
        return iw_refuse(in, "%s claims %lld steps, and the limit is %d", name, (long long)steps, MOST_STEPS);
    if (components > MOST_COMPONENTS)
        return iw_refuse(in, "%s claims %lld components, and the limit is %d", name, (long long)components,
                         MOST_COMPONENTS);
    return IW_OK;
}

void iw_input_uses(iw_input *in, const char *path) {
    for (size_t i = in->files.count; i-- > 0;)
        if (strcmp(in->files.at[i], path) == 0) return;
    const char **slot = IW_ARENA_PUSH(&in->arena, in->files.at, in->files.count);
    if (slot) *slot = iw_text(in, "%s", path);
}

static const char *beside(iw_input *in, const char *referrer, const char *name) {
    while (name[0] == '.' && name[1] == '/') name += 1 + strspn(name + 1, "/");
    return name[0] == '/' ? name
                          : iw_text(in, "%.*s%s", (int)(iw_path_name(referrer) - referrer), referrer, name);
}

const char *iw_input_find(iw_input *in, const char *referrer, const char *name) {
    const char *const places[] = {beside(in, referrer, name), name, beside(in, referrer, iw_path_name(name))};
    for (size_t i = 0; i < sizeof places / sizeof *places; i++)
        if (iw_file_exists(places[i])) return places[i];
    return places[0];
}

char *iw_input_read_text(iw_input *in, const char *path) {
    struct stat status;
    char *text = NULL;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode) ||
        !IW_ARENA_NEW(&in->arena, text, status.st_size + 1))
        return NULL;
    FILE *file = fopen(path, "rb");
    if (!file) return NULL;
    const bool whole = fread(text, 1, (size_t)status.st_size, file) == (size_t)status.st_size;
    (void)fclose(file);
    return whole ? text : NULL;
}

const char *iw_parent(iw_input *in, const char *path) {
    const char *slash = strrchr(path, '/');
    return !slash ? "." : slash == path ? "/" : iw_text(in, "%.*s", (int)(slash - path), path);
}

bool iw_file_exists(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && !S_ISDIR(status.st_mode);
}

bool iw_ends_with(const char *text, const char *end) {
    const size_t length = strlen(text), tail = strlen(end);
    return length >= tail && strcmp(text + length - tail, end) == 0;
}

bool iw_is_one_of(const char *word, const char *words) {
    for (const size_t wanted = strlen(word); *words; words += strspn(words, " ")) {
        const size_t length = strcspn(words, " ");
        if (length == wanted && strncasecmp(word, words, length) == 0) return true;
        words += length;
    }
    return false;
}

bool iw_next_word(const char **words, iw_word first) {
    const size_t length = strcspn(*words, " ");
    (void)snprintf(first, sizeof(iw_word), "%.*s", (int)length, *words);
    *words += length + strspn(*words + length, " ");
    return length > 0;
}

const char *iw_below(iw_input *in, const char *path, const char *name) {
    return iw_text(in, "%s%s%s", path, iw_ends_with(path, "/") ? "" : "/", name);
}

const char *iw_above(iw_input *in, const char *path) {
    return strcmp(path, "/") == 0 ? NULL : iw_parent(in, path);
}

double iw_last_number(const char *text) {
    size_t at = strlen(text);
    while (at > 0 && !isdigit((unsigned char)text[at - 1])) at--;
    if (at == 0) return NAN;
    while (at > 0 && isdigit((unsigned char)text[at - 1])) at--;
    return (double)strtoll(text + at, NULL, 10);
}
