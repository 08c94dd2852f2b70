/* Any other HDF5 file: each array of numbers is a field, placed by its dimension scales if it has them. */
#include "volume/input/dataset.h"
#include "volume/layouts/hints.h"
#include "volume/layouts/layouts.h"
#include "volume/layouts/scales.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { DEEPEST = 16, MOST_GROUPS = 1 << 20, MOST_OTHERS_SHOWN = 12 };

typedef struct {
    iw_view view;
    iw_dimensions dimensions;
    const char *letters; /* null if they cannot be told */
} array;

/* Dimensions of one index are passed over until three are left. */
static const char *usual_letters(iw_input *in, const iw_view *view) {
    char letters[IW_MOST_RANK + 1] = "";
    int spare = view->rank - 3, given = 0;
    for (int d = 0; d < view->rank; d++) {
        const bool passed = spare > 0 && view->shape[d] == 1;
        if (!passed && given == 3) return NULL;
        letters[d] = "zyx-"[passed ? 3 : given++];
        spare -= passed;
    }
    return iw_text(in, "%s", letters);
}

static bool examine(iw_input *in, const char *path, array *found) {
    if (!iw_h5_shape(&in->h5, path, &found->view) || found->view.rank < 3) return false;
    found->dimensions = iw_scales_read(in, path, &found->view);
    found->letters = !found->dimensions.present     ? usual_letters(in, &found->view)
                     : found->dimensions.letters[0] ? iw_text(in, "%s", found->dimensions.letters)
                                                    : NULL;
    if (found->view.rank == 4 && iw_h5_has(&in->h5, path, "isowave_basis")) found->letters = "tzyx";
    if (!found->letters && found->view.rank == 3 && iw_is_set(in->options->axes)) found->letters = "zyx";
    return true;
}

static void add_steps(iw_input *in, const char *path, const array *found, const char *letters,
                      iw_input_entries *entries) {
    const char *steps = strchr(letters, 't'), *components = strchr(letters, 'c');
    iw_input_entry entry = {.path = path, .layout = &iw_layout_plain};
    entry.components = components ? found->view.shape[components - letters] : 1;
    entry.step = iw_hinted_step(in, path, &entry.name);
    if (!steps) {
        const double time = iw_scales_time(in, path);
        if (!isnan(time))
            entry.step = iw_step_of(entry.step.has_number ? (double)entry.step.number : NAN, time);
        iw_input_add(in, entries, entry);
        return;
    }
    const int64_t count = found->view.shape[steps - letters];
    iw_numbers times = iw_hinted_list(in, path, "time times Time t", found->dimensions.present ? -1 : count);
    iw_numbers numbers =
        iw_hinted_list(in, path, "step steps iteration cycle", found->dimensions.present ? -1 : count);
    iw_scales_steps(in, path, (int)(steps - letters), &times, &numbers);
    for (; entry.slice < count && !in->arena.failed; entry.slice++) {
        const size_t i = (size_t)entry.slice;
        entry.step = iw_step_of(i < numbers.count ? numbers.at[i] : NAN, i < times.count ? times.at[i] : NAN);
        iw_input_add(in, entries, entry);
    }
}

static iw_status refuse_dimensions(iw_input *in, const char *path, const array *found) {
    const char *names = "";
    for (int d = 0; d < found->view.rank; d++)
        names = iw_text(in, "%s%s%s", names, d ? ", " : "", found->dimensions.names[d]);
    return iw_refuse(
        in,
        "%s has the dimensions (%s), which are not clearly x, y and z of a 3-D field; if they are, name "
        "them with --axes, such as zyx or tzyx",
        path, names);
}

static iw_status list_dataset(iw_input *in, const char *path, iw_input_entries *entries) {
    array found;
    if (!examine(in, path, &found)) return iw_dataset_refuse(in, &in->h5, path);
    const char *letters = iw_view_letters(in, found.view.rank, found.letters);
    if (!letters && iw_is_set(in->options->axes)) return IW_ERR_USAGE;
    if (!letters)
        return found.dimensions.present ? refuse_dimensions(in, path, &found)
                                        : iw_dataset_refuse(in, &in->h5, path);
    const size_t before = entries->count;
    add_steps(in, path, &found, letters, entries);
    return entries->count > before ? IW_OK : iw_refuse(in, "%s has no step yet", path);
}

typedef struct {
    iw_strings datasets, broken;
    size_t groups; /* one for each path to it, since links can multiply a few into any number */
} contents;

static bool is_same_object(const iw_h5 *h5, const char *a, const char *b) {
    H5G_stat_t first, second;
    return H5Gget_objinfo(h5->id, a, true, &first) >= 0 && H5Gget_objinfo(h5->id, b, true, &second) >= 0 &&
           memcmp(first.fileno, second.fileno, sizeof first.fileno) == 0 &&
           memcmp(first.objno, second.objno, sizeof first.objno) == 0;
}

/* Links may lead back up. */
static bool is_own_ancestor(iw_input *in, const char *group) {
    for (const char *above = group; strcmp(above, "/") != 0 && !in->arena.failed;) {
        above = iw_parent(in, above);
        if (is_same_object(&in->h5, group, above)) return true;
    }
    return false;
}

static bool holds(const char *text, const char *word) {
    while (*text && strncasecmp(text, word, strlen(word)) != 0) text++;
    return *text || !*word;
}

/* Leaves out the datasets whose names do not hold `word`. */
static void walk(iw_input *in, const char *group, const char *word, int depth, contents *all) {
    const iw_strings children = iw_h5_children(&in->h5, group);
    all->groups++;
    for (size_t i = 0; i < children.count && all->groups <= MOST_GROUPS && !in->arena.failed; i++) {
        const char *path = iw_h5_join(&in->h5, group, children.at[i]), *link = NULL, **slot = NULL;
        if (!holds(children.at[i], word) && !iw_h5_is_group(&in->h5, path)) continue;
        if (iw_h5_is_dataset(&in->h5, path))
            slot = IW_ARENA_PUSH(&in->arena, all->datasets.at, all->datasets.count);
        else if (!iw_h5_is_group(&in->h5, path) && (link = iw_h5_broken_link(&in->h5, path)))
            slot = IW_ARENA_PUSH(&in->arena, all->broken.at, all->broken.count);
        else if (depth < DEEPEST && !is_own_ancestor(in, path))
            walk(in, path, word, depth + 1, all);
        if (slot) *slot = link ? link : path;
    }
}

static iw_status refuse_groups(iw_input *in) {
    return iw_refuse(in, "it has more than %d paths to groups", MOST_GROUPS);
}

static iw_status list_like(iw_input *in, const char *word, iw_input_entries *entries) {
    contents all = {0};
    walk(in, "/", word, 0, &all);
    if (all.groups > MOST_GROUPS) return refuse_groups(in);
    for (size_t i = 0; i < all.datasets.count; i++) (void)list_dataset(in, all.datasets.at[i], entries);
    iw_hinted_whole_times(entries);
    return IW_OK;
}

static iw_status list(iw_input *in, iw_input_entries *entries) {
    contents all = {0};
    walk(in, "/", "", 0, &all);
    if (all.groups > MOST_GROUPS) return refuse_groups(in);
    for (size_t i = 0; i < all.datasets.count; i++) {
        const iw_status status = list_dataset(in, all.datasets.at[i], entries);
        if (all.datasets.count == 1 && status == IW_ERR_USAGE) return status;
    }
    iw_hinted_whole_times(entries);
    for (size_t i = 0; i < all.broken.count && i < MOST_OTHERS_SHOWN; i++)
        iw_input_notice(in, "%s", all.broken.at[i]);
    return IW_OK;
}

const char *iw_plain_describe_others(iw_input *in) {
    contents all = {0};
    if (in->h5.id >= 0) walk(in, "/", "", 0, &all);
    const char *text = "it holds no 3-D field";
    iw_error *const err = in->err;
    iw_error cause;
    in->err = &cause;
    for (size_t i = 0; i < all.datasets.count && i < MOST_OTHERS_SHOWN; i++)
        if (list_dataset(in, all.datasets.at[i], &(iw_input_entries){0}) != IW_OK)
            text = iw_text(in, "%s; %s", text, cause.message);
        else
            text = iw_text(in, "%s of the %s layout, but %s can be named", text, in->layout->name,
                           all.datasets.at[i]);
    in->err = err;
    for (size_t i = 0; i < all.broken.count && i < MOST_OTHERS_SHOWN; i++)
        text = iw_text(in, "%s; %s", text, all.broken.at[i]);
    return text;
}

const char *iw_plain_find_array(iw_input *in, const char *name, iw_view *view, const char **others) {
    const bool named = iw_is_set(name);
    const char *path = !named ? NULL : name[0] == '/' ? name : iw_text(in, "/%s", name), *names = "";
    if (named && iw_h5_shape(&in->h5, path, view)) return view->rank > 0 ? path : NULL;
    if (in->layout != &iw_layout_plain) return NULL;
    contents all = {0};
    walk(in, "/", named ? iw_last_part(path) : "", 0, &all);
    if (all.groups > MOST_GROUPS) return NULL;
    const char *found = NULL;
    size_t count = 0;
    for (size_t i = 0; i < all.datasets.count; i++) {
        const char *one = all.datasets.at[i];
        iw_view own;
        if ((named && !iw_ends_with(one, path)) || !iw_h5_shape(&in->h5, one, &own) || own.rank == 0)
            continue;
        if (!named && iw_h5_has(&in->h5, one, "isowave_basis")) return *view = own, one;
        if (found && own.rank < view->rank) continue;
        count = found && own.rank == view->rank ? count + 1 : 1;
        if (count <= MOST_OTHERS_SHOWN) names = count == 1 ? one : iw_text(in, "%s, %s", names, one);
        found = one;
        *view = own;
    }
    if (count > 1 && view->rank < 3) *others = names;
    return count == 1 ? found : NULL;
}

static iw_status open_array(iw_input *in, const iw_input_entry *entry, int64_t component,
                            iw_variable *variable) {
    array found;
    if (!examine(in, entry->path, &found)) return iw_dataset_refuse(in, &in->h5, entry->path);
    const bool ours = iw_h5_has(&in->h5, entry->path, "isowave_basis");
    if (!found.dimensions.present && !ours)
        found.letters = iw_hinted_axes(in, entry->path, &found.view, found.letters);
    iw_status status = iw_view_assign(in, &found.view, found.letters, entry->slice, component);
    bool has_scales = false, has_points = false;
    for (int d = 0; d < found.view.rank && found.dimensions.present; d++)
        has_scales |= iw_h5_scales(&in->h5, entry->path, d).count > 0;
    if (status == IW_OK && !has_scales && !in->options->has_spacing)
        status = iw_hinted_points(in, entry->path, &found.view, &variable->place, &has_points);
    if (status == IW_OK) status = iw_dataset_open(in, &in->h5, entry->path, &found.view, variable);
    if (status != IW_OK || has_points) return status;
    if (iw_written_place(in, entry->path, variable->source->samples, &variable->place)) return IW_OK;
    return has_scales ? iw_scales_place(in, entry->path, &found.view, &found.dimensions, variable)
                      : iw_hinted_place(in, entry->path, &found.view, &variable->place);
}

const iw_layout iw_layout_plain = {.name = "HDF5 arrays",
                                   .evidence = "the absence of any code's marks",
                                   .list = list,
                                   .list_dataset = list_dataset,
                                   .list_like = list_like,
                                   .open = open_array};
