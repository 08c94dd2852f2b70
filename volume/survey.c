#include "volume/survey.h"

#include "volume/handle.h"
#include "volume/input/step_choice.h"
#include "volume/layouts/cf/scales.h"
#include "volume/layouts/generic/generic.h"
#include "volume/lookup/expression.h"

#include <string.h>

static void add_field(iw_input *in, iw_file_survey *survey, const char *dataset, const iw_input_entry *steps,
                      size_t count) {
    iw_surveyed_field *field = IW_ARENA_PUSH(&in->arena, survey->fields, survey->count);
    if (!field || !IW_ARENA_NEW(&in->arena, field->steps, count)) return;
    field->dataset = iw_text(in, "%s", dataset);
    field->step_count = count;
    for (size_t i = 0; i < count; i++) {
        field->steps[i] = iw_step_with_time(in->path, steps[i].step, count);
        field->steps[i].index = (int64_t)i;
    }
}

static iw_status add_all(iw_input *in, iw_file_survey *survey) {
    const iw_status status = iw_variables_list(in);
    if (status != IW_OK) return status;
    for (size_t first = 0, end = 0; first < in->entries.count; first = end) {
        const iw_input_entry *head = in->entries.at + first;
        while (end < in->entries.count && strcmp(in->entries.at[end].name, head->name) == 0) end++;
        if (head->components <= 1) add_field(in, survey, head->name, head, end - first);
        for (int64_t k = 0; k < head->components && head->components > 1 && !in->arena.failed; k++)
            add_field(in, survey, iw_text(in, "%s[%lld]", head->name, (long long)k), head, end - first);
    }
    return survey->count ? IW_OK : iw_refuse(in, "%s", iw_plain_describe_others(in));
}

static iw_status list_fields(iw_field *owner, void *context) {
    iw_file_survey *survey = context;
    iw_input *in = &owner->in;
    iw_variable_steps series;
    const char *dataset = in->options->dataset;
    const iw_status status =
        iw_is_set(dataset) ? iw_expression_steps(in, dataset, &series) : add_all(in, survey);
    if (status != IW_OK) return status;
    if (iw_is_set(dataset)) add_field(in, survey, dataset, series.steps.at, series.steps.count);
    const iw_input_entry *first = iw_is_set(dataset) ? series.steps.at : in->entries.at;
    const char *scales = first->layout == &iw_layout_plain ? iw_scales_layout(in, first->path) : NULL;
    survey->layout = scales ? scales : first->layout->name;
    survey->evidence = scales ? "the attribute DIMENSION_LIST" : first->layout->evidence;
    survey->notice = in->notice;
    return status;
}

iw_status iw_file_survey_make(const char *path, const iw_field_options *options, iw_file_survey *survey,
                              iw_error *err) {
    *survey = (iw_file_survey){0};
    return iw_field_begin(path, options, list_fields, survey, &survey->owner, err);
}

void iw_file_survey_free(iw_file_survey *survey) {
    iw_field_close(&survey->owner);
    *survey = (iw_file_survey){0};
}
