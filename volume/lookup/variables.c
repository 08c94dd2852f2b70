#include "volume/lookup/variables.h"

#include "core/order.h"
#include "volume/input/file_name.h"
#include "volume/input/listing_cache.h"
#include "volume/input/open_dataset.h"
#include "volume/input/other_files.h"
#include "volume/input/step_choice.h"
#include "volume/layouts/generic/generic.h"
#include "volume/layouts/layouts.h"
#include "volume/lookup/broken_links.h"

#include <ctype.h>
#include <fnmatch.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_NAMES_SHOWN = 24 };

/* Returns whether the file is, or should be, one of HDF5. */
static bool recognise(iw_input *in) {
    iw_input *lister = iw_listing_enter(in);
    if (!lister->layout) lister->layout = iw_layout_of(lister);
    lister->is_hdf5 |= lister->h5.id >= 0;
    iw_listing_leave(in);
    return lister->is_hdf5 || !lister->layout;
}

iw_status iw_variables_open(iw_input *in) {
    iw_status status = iw_listing_join(in);
    if (status != IW_OK || !recognise(in)) return status;
    const iw_h5 *h5 = NULL;
    status = iw_input_open(in, in->path, &h5);
    if (status != IW_OK) return status;
    in->h5 = *h5;
    (void)recognise(in);
    return IW_OK;
}

static int compare_steps(const void *left, const void *right) {
    const iw_input_entry *a = left, *b = right;
    int order = 0;
    if (strcmp(a->path, b->path) != 0 || a->slice == b->slice) {
        if (a->step.has_number && b->step.has_number) order = IW_COMPARE(a->step.number, b->step.number);
        if (!order && a->step.has_time && b->step.has_time) order = IW_COMPARE(a->step.time, b->step.time);
    }
    if (!order) order = IW_COMPARE(a->slice, b->slice);
    return order ? order : strcmp(a->path, b->path);
}

static int compare_entries(const void *left, const void *right) {
    const int order = strcmp(((const iw_input_entry *)left)->name, ((const iw_input_entry *)right)->name);
    return order ? order : compare_steps(left, right);
}

iw_status iw_variables_list(iw_input *in) {
    if (in->listed) return IW_OK;
    in->entries = (iw_input_entries){0};
    const iw_status status = in->layout->list(in, &in->entries);
    in->arena.failed |= status == IW_ERR_MEMORY; /* for callers that only ask whether a name is there */
    if (status != IW_OK) return status;
    if (in->arena.failed) return iw_fail_memory(in->err);
    if (in->entries.count) qsort(in->entries.at, in->entries.count, sizeof *in->entries.at, compare_entries);
    in->listed = true;
    return IW_OK;
}

/* The different names among entries that are sorted by name. */
static size_t names_of(iw_input *in, const iw_input_entries *entries, const char **text) {
    size_t count = 0;
    *text = "";
    for (size_t i = 0; i < entries->count; i++) {
        if (i > 0 && strcmp(entries->at[i].name, entries->at[i - 1].name) == 0) continue;
        if (count++ < MOST_NAMES_SHOWN)
            *text = iw_text(in, "%s%s%s", *text, i ? ", " : "", entries->at[i].name);
    }
    if (count > MOST_NAMES_SHOWN)
        *text = iw_text(in, "%s and %zu more (see `isowave info`)", *text, count - MOST_NAMES_SHOWN);
    return count;
}

/* The ways in which a name can mean an entry, the surest first. */
typedef enum { BY_NAME, BY_PATH, BY_GLOB, BY_ENDING, BY_ENDING_IN_ANY_CASE, WAYS } way;

/* "rho" ends "/fields/rho", "HYDROBASE::rho", "rho [kg]", and the series of the steps in a group "/rho". */
static bool is_ending(const char *name, const char *whole, bool any_case) {
    const char *unit = strchr(name, '[') ? NULL : strstr(whole, " [");
    const size_t steps = iw_ends_with(whole, "/*") && !iw_ends_with(name, "*") ? 2 : 0;
    const size_t end = unit ? (size_t)(unit - whole) : strlen(whole) - steps, length = strlen(name);
    if (length > end || (length < end && !strchr("/:", whole[end - length - 1]))) return false;
    return (any_case ? strncasecmp : strncmp)(whole + end - length, name, length) == 0;
}

static bool means(const char *name, const char *path, const iw_input_entry *entry, way how) {
    if (how == BY_NAME) return strcmp(entry->name, name) == 0 || strcmp(entry->name, path) == 0;
    if (how == BY_PATH) return strcmp(entry->path, path) == 0;
    if (how == BY_GLOB) return strpbrk(name, "*?[") && fnmatch(path, entry->path, FNM_PATHNAME) == 0;
    return is_ending(path + 1, entry->name, how == BY_ENDING_IN_ANY_CASE);
}

/* What the part of a path that a glob's first wildcard starts says. */
static iw_step step_in_path(iw_input *in, const char *varying, bool as_time, bool first_number) {
    const char *part = iw_text(in, "%.*s", (int)strcspn(varying, "/"), varying);
    if (!as_time && !first_number) return iw_step_of(iw_last_number(part), NAN);
    return as_time ? iw_step_of(NAN, iw_first_number(part)) : iw_step_of(floor(iw_first_number(part)), NAN);
}

/* Sorts them, and returns the second of two that are at one step; or null. */
static const iw_input_entry *find_duplicate(iw_input_entries *found) {
    qsort(found->at, found->count, sizeof *found->at, compare_steps);
    for (const iw_input_entry *entry = found->at + 1; entry < found->at + found->count; entry++)
        if (entry->step.number == entry[-1].step.number && strcmp(entry->path, entry[-1].path) != 0 &&
            (entry->step.has_number || !entry->step.has_time || entry->step.time == entry[-1].step.time))
            return entry;
    return NULL;
}

/* What a glob matches is a series if the paths' numbers tell its members apart: as times if any is a
 * fraction, else the last numbers, else the first. */
static iw_status number_by_paths(iw_input *in, const char *glob, iw_input_entries *found) {
    const size_t fixed = strcspn(glob, "*?[");
    bool recorded = true, are_times = false;
    for (size_t i = 0; i < found->count; i++) {
        const iw_input_entry *entry = found->at + i;
        recorded &= entry->step.has_number && (i == 0 || entry->step.number != entry[-1].step.number);
        const iw_step named = step_in_path(in, entry->path + fixed, true, true);
        are_times |= named.time != floor(named.time);
    }
    const iw_input_entry *duplicate = NULL;
    for (int attempt = 0; attempt == 0 || (attempt == 1 && duplicate); attempt++) {
        for (size_t i = 0; i < found->count && !recorded; i++) {
            iw_step *step = &found->at[i].step;
            const iw_step named = step_in_path(in, found->at[i].path + fixed, are_times, attempt > 0);
            step->number = named.number;
            step->has_number = named.has_number;
            if (!step->has_time && named.has_time) *step = named;
        }
        duplicate = find_duplicate(found);
    }
    if (duplicate)
        return iw_refuse(in, "%s matches both %s and %s, which are not different steps", glob,
                         duplicate[-1].path, duplicate->path);
    for (size_t i = 0; i < found->count; i++) found->at[i].name = glob;
    return IW_OK;
}

/* `among` is sorted. A path that exists is never taken for a glob or an ending. */
static iw_status match(iw_input *in, const iw_input_entries *among, const char *name, const char *path,
                       bool exists, iw_input_entries *found) {
    for (way how = BY_NAME; how < (exists ? BY_GLOB : WAYS); how++) {
        for (size_t i = 0; i < among->count; i++)
            if (means(name, path, among->at + i, how)) iw_input_add(in, found, among->at[i]);
        if (found->count == 0) continue;
        const char *names = NULL;
        if (names_of(in, found, &names) == 1) return IW_OK;
        if (how == BY_GLOB) return number_by_paths(in, path, found);
        return iw_refuse(in, "%s could mean any of %s; name one with --dataset", name, names);
    }
    return IW_OK;
}

/* The cheaper listings are tried first. Leaves `found` empty if nothing goes by that name. */
static iw_status look_up(iw_input *in, const char *name, iw_input_entries *found) {
    *found = (iw_input_entries){0};
    const iw_layout *layout = in->layout;
    const char *path = name[0] == '/' ? name : iw_text(in, "/%s", name);
    const bool is_dataset = in->h5.id >= 0 && iw_h5_is_dataset(&in->h5, path);
    iw_status status = is_dataset && layout->list_dataset ? layout->list_dataset(in, path, found) : IW_OK;
    if (status != IW_OK || found->count) return status;
    if (layout->list_like && !in->listed) {
        iw_input_entries some = {0};
        status = layout->list_like(in, iw_path_name(path), &some);
        if (some.count) qsort(some.at, some.count, sizeof *some.at, compare_entries);
        if (status == IW_OK) status = match(in, &some, name, path, is_dataset, found);
        if (status != IW_OK || found->count) return status;
    }
    status = iw_variables_list(in);
    if (status == IW_OK) status = match(in, &in->entries, name, path, is_dataset, found);
    if (status != IW_OK || found->count || !is_dataset) return status;
    if (in->layout != &iw_layout_plain) status = iw_layout_plain.list_dataset(in, path, found);
    return status != IW_OK || found->count ? status : iw_dataset_refuse(in, &in->h5, path);
}

/* Splits NAME[k]; null if it is not of that form. */
static const char *without_component(iw_input *in, const char *name, int64_t *component) {
    const char *bracket = strrchr(name, '[');
    char *end = NULL;
    if (!bracket || bracket == name || !isdigit((unsigned char)bracket[1])) return NULL;
    *component = strtoll(bracket + 1, &end, 10);
    return strcmp(end, "]") == 0 ? iw_text(in, "%.*s", (int)(bracket - name), name) : NULL;
}

static iw_status refuse_missing(iw_input *in, const char *name) {
    if (in->h5.id >= 0 && name && iw_h5_broken_link(&in->h5, name))
        return iw_dataset_refuse(in, &in->h5, name);
    const char *names = NULL;
    const size_t count = names_of(in, &in->entries, &names);
    const char *held = count ? iw_text(in, "its fields are %s", names) : iw_plain_describe_others(in);
    if (name) return iw_refuse(in, "has no dataset or variable %s; %s", name, held);
    if (count == 0) return iw_refuse(in, "%s", held);
    return iw_refuse(in, "holds %zu fields, so name one as FILE:DATASET or with --dataset: %s", count, names);
}

static iw_status find(iw_input *in, const char *name, iw_variable_steps *series) {
    *series = (iw_variable_steps){.component = -1};
    iw_input_entries *steps = &series->steps;
    iw_status status = IW_OK;
    if (iw_is_set(name)) {
        int64_t component = 0;
        const char *vector = without_component(in, name, &component);
        const iw_status whole = vector ? look_up(in, vector, steps) : IW_OK;
        if (vector && whole == IW_OK && steps->count && steps->at[0].components > 1)
            series->component = component;
        else
            status = look_up(in, name, steps);
        /* Why the vector does not open says more than that its component is not there. */
        if (whole != IW_OK && status == IW_OK && steps->count == 0) status = look_up(in, vector, steps);
    } else {
        const char *names = NULL;
        status = iw_variables_list(in);
        const bool only = status == IW_OK && names_of(in, &in->entries, &names) == 1;
        for (size_t i = 0; only && i < in->entries.count; i++) iw_input_add(in, steps, in->entries.at[i]);
    }
    if (in->arena.failed) return iw_fail_memory(in->err);
    if (in->flat && (status != IW_OK || steps->count == 0)) return iw_refuse_flat(in, "its grid");
    if (status != IW_OK) return status;
    if (steps->count == 0) return refuse_missing(in, iw_is_set(name) ? name : NULL);
    if (series->component >= 0 && series->component >= steps->at[0].components)
        return iw_refuse(in, "%s has only %lld components, counted from 0", steps->at[0].name,
                         (long long)steps->at[0].components);
    iw_add_broken_steps(in, series->component < 0 ? name : without_component(in, name, &(int64_t){0}), steps);
    qsort(steps->at, steps->count, sizeof *steps->at, compare_steps);
    for (size_t i = 0; i < steps->count; i++) steps->at[i].step.index = (int64_t)i;
    return IW_OK;
}

static iw_status find_once(iw_input *lister, const char *name, iw_variable_steps *series) {
    void **note = iw_input_note(lister, iw_text(lister, "steps %s", name));
    iw_variable_steps *kept = note ? *note : NULL;
    if (!note || (!kept && !IW_ARENA_NEW(&lister->arena, kept, 1))) return iw_fail_memory(lister->err);
    /* Entries may keep the name, so it has to last as they do. */
    const iw_status status = *note ? IW_OK : find(lister, iw_text(lister, "%s", name), kept);
    if (status == IW_OK) *note = kept;
    *series = *kept;
    return status;
}

iw_status iw_variables_find(iw_input *in, const char *name, iw_variable_steps *series) {
    *series = (iw_variable_steps){0};
    const iw_status status = find_once(iw_listing_enter(in), name ? name : "", series);
    iw_listing_leave(in);
    return status;
}

bool iw_variables_has(iw_input *in, const char *name) {
    iw_input *lister = iw_listing_enter(in);
    void **note = iw_input_note(lister, iw_text(lister, "has %s", name));
    bool *known = note ? *note : NULL;
    iw_input_entries found;
    if (note && !known && IW_ARENA_NEW(&lister->arena, known, 1)) {
        *known = look_up(lister, name, &found) == IW_OK && found.count > 0;
        *note = known;
    }
    iw_listing_leave(in);
    return known && *known;
}

static iw_status pick_among_all(iw_input *in, const iw_input_entries *entries, size_t *chosen) {
    iw_step *steps = NULL;
    if (!IW_ARENA_NEW(&in->arena, steps, entries->count)) return iw_fail_memory(in->err);
    for (size_t i = 0; i < entries->count; i++) {
        steps[i] = iw_step_with_time(in->path, entries->at[i].step, entries->count);
        steps[i].number = iw_step_number(in->path, steps + i, entries->count);
    }
    const iw_status status = iw_steps_pick(steps, entries->count, in->options, chosen, in->err);
    if (status != IW_OK) iw_error_prefix(in->err, "%s", entries->at->name);
    return status;
}

static bool is_same_step(const iw_step *a, const iw_step *b) {
    if (a->has_number && b->has_number) return a->number == b->number;
    return a->has_time && b->has_time && !b->time_is_named
               ? iw_same_moment(&a->clock, a->time, &b->clock, b->time)
               : a->index == b->index;
}

/* A field with a single step that has neither number nor time, such as a depth, serves at every step. */
static iw_status pick_like(iw_input *in, const iw_input_entries *entries, const iw_step *wanted, size_t *at) {
    const iw_step *first = &entries->at->step;
    *at = 0;
    if (entries->count == 1 && !first->has_number && !first->has_time) return IW_OK;
    if ((size_t)wanted->index < entries->count && is_same_step(&entries->at[wanted->index].step, wanted))
        *at = (size_t)wanted->index;
    while (*at < entries->count && !is_same_step(&entries->at[*at].step, wanted)) ++*at;
    if (*at < entries->count) return IW_OK;
    for (size_t i = 0; i < entries->count; i++)
        if (entries->at[i].step.is_broken) return iw_refuse(in, "%s", (const char *)entries->at[i].detail);
    return iw_refuse(in, "the attribute %s has no step %lld", in->options->dataset,
                     (long long)iw_step_number(in->path, wanted, wanted->index ? 2 : 1));
}

iw_status iw_variables_pick(iw_input *in, const iw_variable_steps *series, const iw_input_entry **entry) {
    if (in->flat) return iw_refuse_flat(in, "its grid");
    const iw_input_entries *entries = &series->steps;
    const iw_field_options *options = in->options;
    size_t chosen = (size_t)options->number;
    iw_status status = IW_OK;
    if (options->like)
        status = pick_like(in, entries, options->like, &chosen);
    else if (options->pick != IW_PICK_INDEX || chosen >= entries->count)
        status = pick_among_all(in, entries, &chosen);
    if (status != IW_OK) return status;
    *entry = entries->at + chosen;
    return (*entry)->step.is_broken ? iw_refuse(in, "%s", (const char *)(*entry)->detail) : IW_OK;
}
