#include "volume/handle.h"

#include "core/alloc.h"
#include "volume/input/coverage.h"
#include "volume/input/file_name.h"
#include "volume/input/listing_cache.h"
#include "volume/input/step_choice.h"
#include "volume/lookup/expression.h"
#include "volume/refined_field.h"

#include <ctype.h>
#include <string.h>
#include <unistd.h>

size_t iw_field_split(const char *text, const char **dataset) {
    const size_t length = strlen(text);
    size_t end = length;
    char prefix[4096];
    for (; end > 0; end--) {
        if ((end < length && text[end] != ':') || end >= sizeof prefix) continue;
        memcpy(prefix, text, end);
        prefix[end] = 0;
        if (access(prefix, F_OK) == 0) break;
    }
    if (end == 0) end = strchr(text, ':') ? (size_t)(strrchr(text, ':') - text) : length;
    *dataset = end + 1 < length ? text + end + 1 : NULL;
    return iw_path_trimmed(text, end);
}

const char *iw_spelling_hint(const char *path) {
    if (path[0] == '~' || strstr(path, "/~/")) return "; only a shell knows ~, so write the whole path";
    while (*path && (unsigned char)*path < 0x80) path++;
    return *path ? "; letters with accents have several encodings, so copy the name from a listing of its "
                   "folder"
                 : "";
}

static iw_status begin_locked(iw_field *field, iw_status (*work)(iw_field *field, void *context),
                              void *context) {
    iw_input *in = &field->in;
    iw_status status = in->arena.failed ? IW_ERR_MEMORY : iw_variables_open(in);
    if (status == IW_OK) status = work(field, context);
    if (in->arena.excess) status = iw_refuse(in, "%s", in->arena.excess);
    if (in->arena.failed) status = iw_fail_memory(in->err);
    return status;
}

static void free_arena_locked(iw_arena *arena) {
    IW_H5_LOCKED(iw_arena_free(arena));
}

static const char *kept(iw_input *in, const char *text) {
    return text ? iw_text(in, "%s", text) : NULL;
}

iw_status iw_field_begin(const char *path, const iw_field_options *options,
                         iw_status (*work)(iw_field *field, void *context), void *context, iw_field **field,
                         iw_error *err) {
    *field = iw_field_new();
    if (!*field) return iw_fail_memory(err);
    (*field)->free_arena = free_arena_locked;
    iw_input *in = &(*field)->in;
    in->err = err;
    iw_field_options own = options ? *options : (iw_field_options){0};
    char axes[2 * IW_MOST_RANK] = "";
    for (size_t i = 0; own.axes && own.axes[i] && i + 1 < sizeof axes; i++)
        axes[i] = (char)tolower((unsigned char)own.axes[i]);
    own.axes = kept(in, axes);
    own.dataset = kept(in, own.dataset);
    own.raw = kept(in, own.raw);
    if (own.like) {
        (*field)->like = *own.like;
        own.like = &(*field)->like;
    }
    (*field)->options = own;
    (*field)->find_coverage = iw_input_coverage;
    (*field)->open = iw_field_open;
    in->options = &(*field)->options;
    in->path = iw_text(in, "%.*s", (int)iw_path_trimmed(path, strlen(path)), path);
    iw_field_limit_cache(*field, in->options->cache_bytes);
    iw_status status;
    IW_H5_LOCKED(status = begin_locked(*field, work, context));
    if (status == IW_ERR_INPUT && err && access(path, F_OK) != 0) {
        const iw_error cause = *err;
        iw_error_set(err, "%s%s", cause.message, iw_spelling_hint(path));
    }
    if (status != IW_OK) iw_error_prefix(err, "%s", path);
    in->options = NULL;
    in->err = NULL;
    return status;
}

typedef struct {
    iw_step *steps;
    size_t count;
} step_list;

static iw_status list_steps(iw_field *field, void *context) {
    step_list *list = context;
    iw_variable_steps series;
    const iw_status status = iw_expression_steps(&field->in, field->in.options->dataset, &series);
    if (status != IW_OK) return status;
    if (!IW_NEW(list->steps, series.steps.count)) return iw_fail_memory(field->in.err);
    for (; list->count < series.steps.count; list->count++)
        list->steps[list->count] =
            iw_step_with_time(field->in.path, series.steps.at[list->count].step, series.steps.count);
    return IW_OK;
}

iw_status iw_field_steps(const char *path, const iw_field_options *options, iw_step **steps, size_t *count,
                         iw_error *err) {
    step_list list = {0};
    iw_field *field = NULL;
    const iw_status status = iw_field_begin(path, options, list_steps, &list, &field, err);
    iw_field_close(&field);
    if (status != IW_OK) iw_free(list.steps);
    *steps = status == IW_OK ? list.steps : NULL;
    *count = status == IW_OK ? list.count : 0;
    return status;
}

static iw_status ask_if_vector(iw_field *field, void *is_vector) {
    *(bool *)is_vector = iw_expression_is_vector(&field->in, &IW_VARIABLES.words, field->in.options->dataset);
    return IW_OK;
}

iw_status iw_field_is_vector(const char *path, const iw_field_options *options, bool *is_vector,
                             iw_error *err) {
    iw_field *field = NULL;
    const iw_status status = iw_field_begin(path, options, ask_if_vector, is_vector, &field, err);
    iw_field_close(&field);
    return status;
}

static void note_doubts(iw_input *in, const iw_step *step, int64_t count) {
    if (step->has_number || count > 1) return;
    const iw_named_step named = iw_named_step_of(in->path);
    if (step->time_is_named && named.time_is_doubtful)
        iw_input_notice(in, "the fraction in the file's name is taken as its time");
    if (named.has_number && named.number_is_doubtful)
        iw_input_notice(in, "several numbers in the file's name could be its step; the last is taken, unless "
                            "`step` stands before another");
}

/* Under other coordinates than the file's, its names would mislead. */
static void name_axes(const iw_placement *place, const iw_field_options *options, iw_field_info *info) {
    for (int axis = 0; axis < 3 && !options->has_spacing; axis++) {
        const char *name = place->axis_names[axis];
        info->axis_names[axis] = name && (name[0] != "xyz"[axis] || name[1]) ? name : NULL;
        info->axis_units[axis] = place->mixed_units ? place->axis_units[axis] : NULL;
    }
}

static iw_status open_expression(iw_field *field, void *outdated) {
    iw_input *in = &field->in;
    iw_operand result;
    const iw_status status = iw_field_open_levels(field, &result);
    if (status != IW_OK) return status;
    *(bool *)outdated = iw_listing_is_outdated(in);
    iw_field_info *info = &field->info;
    if (!field->refined && !iw_field_take_source(field, result.variable.source, &result.lattice))
        return iw_fail_memory(in->err);
    info->name = result.name;
    info->dataset =
        iw_text(in, "%s", iw_is_set(in->options->dataset) ? in->options->dataset : result.dataset);
    info->layout = result.variable.layout;
    info->reason = result.variable.place.reason;
    info->placed = iw_placed_line(in, &result);
    info->step = iw_step_with_time(in->path, result.step, (size_t)result.step_count);
    note_doubts(in, &info->step, result.step_count);
    info->notice = in->notice;
    info->value_unit = result.variable.value_unit;
    info->length_unit = in->options->has_spacing ? "" : result.variable.place.length_unit;
    name_axes(&result.variable.place, in->options, info);
    info->step_count = result.step_count;
    info->in_series = result.in_series;
    info->of_leaves = in->has_levels && iw_reads_leaves(in->options);
    info->reach = result.reach;
    info->index_bytes = in->index_bytes;
    info->file_count = in->files.count;
    info->files = in->files.at;
    return IW_OK;
}

iw_status iw_field_open(const char *path, const iw_field_options *options, iw_field **field, bool *busy,
                        iw_error *err) {
    bool outdated = false;
    iw_status status = iw_field_begin(path, options, open_expression, &outdated, field, err);
    if (outdated) {
        iw_field_close(field);
        status = iw_field_begin(path, options, open_expression, &outdated, field, err);
    }
    if (busy) *busy = status != IW_OK && *field && (*field)->in.busy;
    if (status != IW_OK) iw_field_close(field);
    return status;
}
