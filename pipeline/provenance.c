#include "pipeline/provenance.h"

#include "core/alloc.h"
#include "io/container/geometry.h"
#include "io/file/path.h"
#include "pipeline/pass.h"
#include "volume/input/file_name.h"
#include "volume/sampling/unwritten.h"

#include <string.h>

#define FILL_LINE "unwritten=fill"

/* Takes over `record`. */
static char *with_line(char *record, const char *line) {
    char *longer = record && line ? iw_print("%s%s%s", record, *record ? "\n" : "", line) : NULL;
    iw_free(record);
    return longer;
}

/* In a file of several steps, the step is one more setting. So is a fill, where there is anything to fill. */
static char *recorded_settings(const iw_source *source, const iw_settings *settings, iw_coding coding,
                               bool fills) {
    char *record = iw_settings_record(
        settings, settings->basis == IW_BASIS_AUTO ? IW_BASIS_AUTO : (int)iw_coding_successor(coding));
    if (iw_field_describe(source->field)->step_count > 1) {
        char *line = iw_print("step=%lld", (long long)source->step);
        record = with_line(record, line);
        iw_free(line);
    }
    return fills ? with_line(record, FILL_LINE) : record;
}

/* That line permits a surface, and does not change it. */
static size_t length_without_fill(const char *text) {
    const size_t length = strlen(text), line = strlen(FILL_LINE);
    if (length < line || strcmp(text + length - line, FILL_LINE) != 0) return length;
    return length == line ? 0 : text[length - line - 1] == '\n' ? length - line - 1 : length;
}

static bool same_text(const iw_header *a, const iw_header *b, iw_text_kind kind) {
    const char *one = iw_header_text(a, kind), *other = iw_header_text(b, kind);
    if (kind != IW_TEXT_SETTINGS) return strcmp(one, other) == 0;
    const size_t length = length_without_fill(one);
    return length == length_without_fill(other) && memcmp(one, other, length) == 0;
}

static bool copy_text(const char *text, char **copy) {
    *copy = text ? iw_print("%s", text) : NULL;
    return *copy || !text;
}

iw_status iw_describe_surface(const iw_source *source, const iw_settings *settings, iw_isovalue isovalue,
                              iw_coding coding, iw_header *header, iw_error *err) {
    const iw_field_info *info = iw_field_describe(source->field);
    const char *name = settings->source == IW_SOURCE_NAME ? iw_path_name(source->name) : source->name;
    bool fills = false;
    const iw_status status = iw_source_fills_unwritten(source, &fills, err);
    *header = (iw_header){.coding = coding,
                          .chosen = settings->basis == IW_BASIS_AUTO,
                          .grid = iw_grid_of_field(source->field, (int)settings->brick_cells),
                          .isovalue = isovalue.value,
                          .percentile = isovalue.has_percentile ? isovalue.percentile : settings->percentile,
                          .has_percentile = isovalue.has_percentile || settings->has_percentile,
                          .step = source->step,
                          .time = info->step.has_time ? info->step.time : 0,
                          .has_time = info->step.has_time,
                          .clock = info->step.has_time ? info->step.clock : (iw_clock){0},
                          .version = IW_VERSION_NUMBER,
                          .texts = {[IW_TEXT_SOURCE] = iw_print("%s", name),
                                    [IW_TEXT_DATASET] = iw_print("%s", info->dataset),
                                    [IW_TEXT_SETTINGS] = recorded_settings(source, settings, coding, fills),
                                    [IW_TEXT_LENGTH_UNIT] = iw_print("%s", info->length_unit),
                                    [IW_TEXT_VALUE_UNIT] = iw_print("%s", info->value_unit)}};
    bool whole = iw_geometry_copy(&header->geometry, &info->geometry);
    header->grid.refinement = header->geometry.refinement;
    for (int text = 0; text < IW_TEXTS; text++) whole &= header->texts[text] != NULL;
    for (int axis = 0; axis < 3; axis++)
        whole &= copy_text(info->axis_names[axis], &header->axis_names[axis]) &&
                 copy_text(info->axis_units[axis], &header->axis_units[axis]);
    return whole ? status : iw_fail_memory(err);
}

static void recall_named_time(iw_header *header) {
    if (!header->fingerprint.brief || header->has_time || header->of_mesh) return;
    const iw_named_step named = iw_named_time_of(iw_header_text(header, IW_TEXT_SOURCE));
    const bool has_siblings = strstr(iw_header_text(header, IW_TEXT_SETTINGS), "step=") != NULL;
    header->has_time = named.has_time && !named.time_is_doubtful && !has_siblings;
    if (header->has_time) header->time = named.time;
}

void iw_recall_named_times(iw_archive *archive) {
    for (size_t i = 0; i < archive->count; i++) recall_named_time(&archive->surfaces[i].header);
}

bool iw_lacks_folder_step(const iw_header *header, const iw_source *source) {
    const iw_field_info *info = iw_field_describe(source->field);
    return header->fingerprint.brief && header->step == 0 && !info->step.has_number &&
           info->step_count == 1 &&
           strcmp(iw_path_name(iw_header_text(header, IW_TEXT_SOURCE)), iw_path_name(source->name)) == 0;
}

bool iw_same_step(const iw_header *a, const iw_header *b) {
    return a->step == b->step && a->has_time == b->has_time &&
           iw_same_moment(&a->clock, a->time, &b->clock, b->time);
}

iw_status iw_check_source(const iw_header *recorded, const iw_source *source, iw_error *err) {
    iw_header recalled = *recorded;
    recall_named_time(&recalled);
    const iw_header *header = &recalled;
    const iw_field_info *info = iw_field_describe(source->field);
    const iw_status status = iw_check_geometry(&header->geometry, &info->geometry, err);
    if (status != IW_OK) return status;
    if ((info->step.has_number || source->step != 0) && header->step != source->step &&
        !iw_lacks_folder_step(header, source))
        return iw_fail(err, IW_ERR_INPUT, "it was made from step %lld, but the field is step %lld",
                       (long long)header->step, (long long)source->step);
    if (info->step.has_time && !(header->has_time && iw_same_moment(&header->clock, header->time,
                                                                    &info->step.clock, info->step.time)))
        return iw_fail(err, IW_ERR_INPUT, "it records %s%s, but the field is at time %s",
                       header->has_time ? "the time " : "no time",
                       header->has_time ? iw_moment_of(&header->clock, header->time).text : "",
                       iw_moment_of(&info->step.clock, info->step.time).text);
    return IW_OK;
}

bool iw_same_description(const iw_header *a, const iw_header *b) {
    for (int text = IW_TEXT_DATASET; text < IW_TEXTS; text++)
        if (!same_text(a, b, (iw_text_kind)text)) return false;
    return a->coding == b->coding && a->chosen == b->chosen && a->isovalue == b->isovalue &&
           iw_same_step(a, b) &&
           strcmp(iw_path_name(iw_header_text(a, IW_TEXT_SOURCE)),
                  iw_path_name(iw_header_text(b, IW_TEXT_SOURCE))) == 0 &&
           iw_check_geometry(&a->geometry, &b->geometry, NULL) == IW_OK;
}

iw_status iw_settings_of_surface(const iw_header *header, iw_settings *settings, iw_error *err) {
    iw_status status = iw_settings_recall(settings, iw_header_text(header, IW_TEXT_SETTINGS), err);
    if (header->fingerprint.brief) settings->field.level_brick_cells = -1; /* 0.1.0 resampled any levels */
    char *implied =
        iw_print("basis=%s\nisovalues=%s%s%s", header->chosen ? "auto" : iw_header_basis_name(header),
                 iw_numeral_of(header->isovalue).text, header->has_percentile ? "\npercentile=" : "",
                 header->has_percentile ? iw_numeral_of(header->percentile).text : "");
    if (status == IW_OK) status = implied ? iw_settings_recall(settings, implied, err) : iw_fail_memory(err);
    iw_free(implied);
    return status;
}
