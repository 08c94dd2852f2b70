/* Any other HDF5 file: each array of numbers is a field, placed by its dimension scales if it has them. */
#include "io/hdf5/search.h"
#include "volume/input/open_dataset.h"
#include "volume/layouts/cf/scales.h"
#include "volume/layouts/generic/generic.h"
#include "volume/layouts/hints/hints.h"

#include <math.h>
#include <string.h>

enum { MOST_OTHERS_SHOWN = 12 };

typedef struct {
    iw_view view;
    iw_dimensions dimensions;
    const char *letters; /* null if they cannot be told */
} array;

static bool examine(iw_input *in, const char *path, array *found) {
    if (!iw_h5_shape(&in->h5, path, &found->view) || found->view.rank < 3) return false;
    found->dimensions = iw_scales_read(in, path, &found->view);
    found->letters = !found->dimensions.present     ? iw_usual_letters(in, &found->view)
                     : found->dimensions.letters[0] ? iw_text(in, "%s", found->dimensions.letters)
                                                    : NULL;
    if (found->view.rank == 4 && iw_h5_has(&in->h5, path, "isowave_basis")) found->letters = "tzyx";
    const char *named = found->letters || found->dimensions.present ? NULL : iw_hinted_order(in, path);
    if (named && (int)strlen(named) == found->view.rank && strchr(named, 'x') && strchr(named, 'y') &&
        strchr(named, 'z'))
        found->letters = named;
    if (!found->letters && found->view.rank == 3 && iw_is_set(in->options->axes)) found->letters = "zyx";
    return true;
}

static iw_status add_steps(iw_input *in, const char *path, const array *found, const char *letters,
                           iw_input_entries *entries) {
    const char *steps = strchr(letters, 't'), *components = strchr(letters, 'c');
    iw_input_entry entry = {.path = path, .layout = &iw_layout_plain};
    entry.components = components ? found->view.shape[components - letters] : 1;
    const int64_t count = steps ? found->view.shape[steps - letters] : 1;
    iw_status status = iw_check_counts(in, path, count, entry.components);
    if (status != IW_OK) return status;
    entry.step = iw_hinted_step(in, path, &entry.name);
    double number = entry.step.has_number ? (double)entry.step.number : NAN, time = entry.step.time;
    iw_numbers numbers = {.count = 1, .at = &number}, times = {.count = entry.step.has_time, .at = &time};
    if (steps) {
        times = iw_hinted_list(in, path, IW_TIME_LISTS, found->dimensions.present ? -1 : count);
        numbers = iw_hinted_list(in, path, IW_STEP_LISTS, found->dimensions.present ? -1 : count);
    }
    iw_clock clock;
    status = iw_scales_steps(in, path, steps ? (int)(steps - letters) : -1, &times, &numbers, &clock);
    if (status != IW_OK) return status;
    for (; entry.slice < count && !in->arena.failed; entry.slice++) {
        const size_t i = (size_t)entry.slice;
        if (steps || times.at != &time)
            entry.step =
                iw_step_of(i < numbers.count ? numbers.at[i] : NAN, i < times.count ? times.at[i] : NAN);
        entry.step.clock = clock;
        iw_input_add(in, entries, entry);
    }
    return count > 0 ? IW_OK : iw_refuse(in, "%s has no step yet", path);
}

static iw_status refuse_dimensions(iw_input *in, const char *path, const array *found) {
    const char *names = "";
    for (int d = 0; d < found->view.rank; d++)
        names = iw_text(in, "%s%s%s", names, d ? ", " : "", found->dimensions.names[d]);
    return iw_refuse(in,
                     "%s has the dimensions (%s), which are not clearly the places x, y and z of a 3-D "
                     "field; if they are, name them with --axes, such as zyx or tzyx",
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
    return add_steps(in, path, &found, letters, entries);
}

/* What is no field is passed over. A broken link is told, since a step may lie behind it. */
static iw_status list_like(iw_input *in, const char *word, iw_input_entries *entries) {
    iw_h5_found all;
    const iw_status status = iw_h5_search(&in->h5, word, &all, in->err);
    for (size_t i = 0; i < all.datasets.count; i++)
        if (list_dataset(in, all.datasets.at[i], entries) == IW_ERR_USAGE && all.datasets.count == 1 &&
            !*word)
            return IW_ERR_USAGE;
    iw_hinted_whole_times(in, entries);
    for (size_t i = 0; i < all.broken.count && i < MOST_OTHERS_SHOWN; i++)
        iw_input_notice(in, "%s", all.broken.at[i]);
    return status;
}

static iw_status list(iw_input *in, iw_input_entries *entries) {
    return list_like(in, "", entries);
}

const char *iw_plain_describe_others(iw_input *in) {
    iw_h5_found all = {0};
    if (in->h5.id >= 0) (void)iw_h5_search(&in->h5, "", &all, NULL);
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
    iw_h5_found all;
    (void)iw_h5_search(&in->h5, named ? iw_path_name(path) : "", &all, NULL);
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

static iw_status open_array(iw_input *in, const iw_input_entry *entry, iw_variable *variable) {
    array found;
    if (!examine(in, entry->path, &found)) return iw_dataset_refuse(in, &in->h5, entry->path);
    const bool ours = iw_h5_has(&in->h5, entry->path, "isowave_basis");
    const iw_facts facts = iw_facts_round(in, entry->path);
    iw_status status = IW_OK;
    if (!found.dimensions.present && !ours) status = iw_hinted_axes(&facts, &found.view, &found.letters);
    if (status == IW_OK)
        status = iw_view_assign(in, &found.view, found.letters, entry->slice, variable->component);
    bool has_scales = false, has_points = false;
    for (int d = 0; d < found.view.rank; d++) has_scales |= found.dimensions.scales[d] != NULL;
    if (status == IW_OK && !has_scales && !in->options->has_spacing)
        status = iw_hinted_points(in, entry->path, &found.view, &variable->place, &has_points);
    if (status == IW_OK) status = iw_dataset_open(in, &in->h5, entry->path, &found.view, variable);
    if (status != IW_OK || has_points) return status;
    if (iw_written_place(in, entry->path, variable->source->samples, &variable->place)) return IW_OK;
    return has_scales ? iw_scales_place(in, entry->path, &found.view, &found.dimensions, variable)
                      : iw_hinted_place(&facts, &found.view, &variable->place);
}

const iw_layout iw_layout_plain = {.name = "HDF5 arrays",
                                   .evidence = "the absence of any code's marks",
                                   .list = list,
                                   .list_dataset = list_dataset,
                                   .list_like = list_like,
                                   .open = open_array};
