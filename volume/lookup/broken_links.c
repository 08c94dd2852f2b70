#include "volume/lookup/broken_links.h"

#include "volume/input/file_name.h"
#include "volume/layouts/generic/generic.h"

#include <fnmatch.h>
#include <math.h>
#include <string.h>

typedef struct {
    iw_input *in;
    iw_input_entries *steps;
    size_t fixed; /* the length of the pattern's start, which all paths share */
} search;

/* The link's name stands in for whatever the step records. */
static void add_broken_step(const search *self, const char *path) {
    const char *cause = iw_h5_broken_link(&self->in->h5, path);
    if (!cause) return;
    iw_input_entry broken = *self->steps->at;
    const double value = iw_first_number(path + strnlen(path, self->fixed));
    broken.step = broken.step.has_number ? iw_step_of(value, NAN) : iw_step_of(NAN, value);
    broken.step.is_broken = true;
    broken.path = path;
    broken.slice = 0;
    broken.detail = cause;
    iw_input_add(self->in, self->steps, broken);
}

static void descend(const search *self, const char *path, const char *pattern) {
    iw_input *in = self->in;
    pattern += strspn(pattern, "/");
    if (!*pattern || !iw_h5_is_group(&in->h5, path)) {
        add_broken_step(self, path);
        return;
    }
    const char *part = iw_text(in, "%.*s", (int)strcspn(pattern, "/"), pattern);
    const iw_strings names = strpbrk(part, "*?[\\") ? iw_h5_children(&in->h5, path) : (iw_strings){1, &part};
    for (size_t i = 0; i < names.count && !in->arena.failed; i++)
        if (fnmatch(part, names.at[i], 0) == 0)
            descend(self, iw_h5_join(&in->h5, path, names.at[i]), pattern + strlen(part));
}

/* A pattern that matches only the text. */
static const char *literal(iw_input *in, const char *text, size_t length) {
    char *pattern = NULL;
    if (!IW_ARENA_NEW(&in->arena, pattern, 2 * length + 1)) return "";
    for (size_t i = 0, used = 0; i < length; i++) {
        if (strchr("*?[\\", text[i])) pattern[used++] = '\\';
        pattern[used++] = text[i];
    }
    return pattern;
}

/* What the paths of all its steps match; null if they are not apart. */
static const char *pattern_of(iw_input *in, const iw_input_entry *entry) {
    const char *star = strchr(entry->name, '*'), *groups = entry->layout->step_groups, *below = entry->path;
    if (entry->layout == &iw_layout_plain && star && strcmp(entry->name, entry->path) != 0)
        return iw_text(in, "%s[-0-9]*%s", literal(in, entry->name, (size_t)(star - entry->name)),
                       literal(in, star + 1, strlen(star + 1)));
    if (!groups) return NULL;
    for (const char *slash = groups; slash && *below; slash = strchr(slash + 1, '/'))
        below += 1 + strcspn(below + 1, "/");
    return iw_text(in, "%s%s", groups, literal(in, below, strlen(below)));
}

void iw_add_broken_steps(iw_input *in, const char *name, iw_input_entries *steps) {
    const char *path = !iw_is_set(name) ? "" : name[0] == '/' ? name : iw_text(in, "/%s", name);
    if (*path && strcmp(path, steps->at->path) == 0) return;
    const bool is_glob = strpbrk(path, "*?[") && fnmatch(path, steps->at->path, FNM_PATHNAME) == 0;
    const char *pattern = is_glob ? path : pattern_of(in, steps->at);
    if (pattern && in->h5.id >= 0) descend(&(search){in, steps, strcspn(pattern, "*?[\\")}, "/", pattern);
}
