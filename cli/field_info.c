/* What is found is gathered as JSON, which is then printed as it is or as text. */
#include "cli/command.h"

#include "cli/json.h"
#include "core/alloc.h"
#include "core/utf8.h"
#include "pipeline/survey.h"
#include "settings/field_options.h"
#include "volume/input/file_name.h"
#include "volume/input/step_choice.h"
#include "volume/statistics.h"
#include "volume/survey.h"

#include <stdio.h>
#include <string.h>

enum { BINS = 20, BAR_WIDTH = 40, MOST_STEPS_SHOWN = 24 };

static const double PERCENTS[] = {0.1, 1, 5, 25, 50, 75, 95, 99, 99.9};
enum { PERCENTILES = sizeof PERCENTS / sizeof *PERCENTS };

static void add_numbers(cJSON *object, const char *name, const double *values, int count) {
    iw_json_attach(object, name, cJSON_CreateDoubleArray(values, count));
}

static void add_steps(cJSON *object, const char *path, const iw_surveyed_field *field) {
    cJSON *steps = cJSON_AddArrayToObject(object, "steps");
    for (size_t i = 0; i < field->step_count && steps; i++) {
        cJSON *step = cJSON_CreateObject();
        cJSON_AddNumberToObject(step, "index", (double)i);
        const bool numbered =
            field->steps[i].has_number || (field->step_count == 1 && iw_named_step_of(path).has_number);
        cJSON_AddNumberToObject(
            step, "step", numbered ? (double)iw_step_number(path, field->steps + i, field->step_count) : NAN);
        cJSON_AddNumberToObject(step, "time", field->steps[i].has_time ? field->steps[i].time : NAN);
        if (field->steps[i].has_time) iw_json_add_date(step, &field->steps[i].clock, field->steps[i].time);
        iw_json_attach(steps, NULL, step);
    }
}

static void add_axis(cJSON *axes, const iw_geometry *geometry, int axis) {
    const int64_t count = iw_geometry_extent(geometry, axis);
    const double *basis = geometry->basis[axis];
    double spacings[2] = {fabs(basis[axis]), fabs(basis[axis])}; /* the least and the greatest */
    for (int64_t i = 1; geometry->ticks[axis] && i < count; i++) {
        const double spacing = fabs(iw_geometry_along(geometry, axis, (double)i) -
                                    iw_geometry_along(geometry, axis, (double)i - 1));
        spacings[0] = i == 1 ? spacing : fmin(spacings[0], spacing);
        spacings[1] = i == 1 ? spacing : fmax(spacings[1], spacing);
    }
    cJSON *object = cJSON_CreateObject();
    iw_json_add_text(object, "name", iw_coordinate_name(geometry->coordinates, axis));
    cJSON_AddNumberToObject(object, "samples", (double)count);
    if (iw_axis_is_skewed(basis, axis)) {
        add_numbers(object, "vector", basis, 3);
    } else if (geometry->coordinates != IW_CURVILINEAR) {
        const double ends[2] = {iw_geometry_along(geometry, axis, 0),
                                iw_geometry_along(geometry, axis, (double)count - 1)};
        add_numbers(object, "ends", ends, 2);
        add_numbers(object, "spacing", spacings, 2);
    }
    cJSON_AddBoolToObject(object, "periodic", (geometry->periodic >> axis & 1) != 0);
    iw_json_attach(axes, NULL, object);
}

static void add_grid(cJSON *object, const iw_field_info *info) {
    const iw_geometry *geometry = &info->geometry;
    cJSON *grid = cJSON_AddObjectToObject(object, "grid"), *axes = cJSON_AddArrayToObject(grid, "axes");
    for (int axis = 0; axis < 3 && axes; axis++) add_axis(axes, geometry, axis);
    iw_json_add_text(grid, "coordinates", iw_system_name(geometry->coordinates));
    iw_json_add_domain(grid, geometry);
    iw_json_add_text(grid, "length_unit", info->length_unit);
    iw_json_add_text(grid, "placed_by", info->reason);
    iw_json_add_text(grid, "notice", info->notice);
}

static iw_status add_values(cJSON *object, iw_field *field, int threads, const iw_monitor *monitor,
                            iw_error *err) {
    iw_range range;
    iw_status status = iw_field_range(field, threads, monitor, &range, err);
    cJSON *values = cJSON_AddObjectToObject(object, "values");
    cJSON_AddNumberToObject(values, "index", (double)iw_field_describe(field)->step.index);
    cJSON_AddNumberToObject(values, "valid", (double)range.valid);
    cJSON_AddNumberToObject(values, "missing", (double)range.missing);
    if (iw_field_describe(field)->geometry.refinement)
        iw_json_add_text(values, "weighted",
                         "each leaf counts by its volume, as so many of the finest cells");
    if (status != IW_OK || range.valid == 0) return status;
    uint64_t bins[BINS];
    double counts[BINS], percentiles[PERCENTILES];
    const int bin_count = range.low < range.high ? BINS : 1;
    status = iw_field_histogram(field, threads, monitor, range.low, range.high, (size_t)bin_count, bins, err);
    if (status == IW_OK)
        status = iw_field_percentiles(field, threads, monitor, PERCENTILES, PERCENTS, percentiles, err);
    if (status != IW_OK) return status;
    for (int i = 0; i < bin_count; i++) counts[i] = (double)bins[i];
    add_numbers(values, "range", (const double[]){range.low, range.high}, 2);
    add_numbers(values, "histogram", counts, bin_count);
    cJSON *table = cJSON_AddObjectToObject(values, "percentiles");
    for (int i = 0; i < PERCENTILES; i++) {
        char name[16];
        (void)snprintf(name, sizeof name, "p%g", PERCENTS[i]);
        cJSON_AddNumberToObject(table, name, percentiles[i]);
    }
    return IW_OK;
}

static const cJSON *item(const cJSON *object, const char *name) {
    return cJSON_GetObjectItemCaseSensitive(object, name);
}

/* cJSON's own comparison takes NaN as unequal to itself. */
static bool is_same(const cJSON *a, const cJSON *b) {
    if (!a || !b) return a == b;
    if (cJSON_IsNumber(a))
        return a->valuedouble == b->valuedouble || (isnan(a->valuedouble) && isnan(b->valuedouble));
    if (cJSON_IsString(a)) return cJSON_IsString(b) && strcmp(a->valuestring, b->valuestring) == 0;
    if (a->type != b->type) return false;
    for (a = a->child, b = b->child; a && b && is_same(a, b); a = a->next) b = b->next;
    return !a && !b;
}

/* That reads all coordinates, so an earlier field on the same grid lends its domain. */
static iw_status survey_grid(const iw_call *call, iw_field *field, const cJSON *fields, cJSON *object,
                             iw_error *err) {
    cJSON *grid = cJSON_DetachItemFromObjectCaseSensitive(object, "grid");
    for (const cJSON *other = fields->child; other != object; other = other->next) {
        const cJSON *known = item(other, "grid");
        if (!known || !is_same(item(known, "axes"), item(grid, "axes")) ||
            !is_same(item(known, "placed_by"), item(grid, "placed_by")))
            continue;
        cJSON_Delete(grid);
        iw_json_attach(object, "grid", cJSON_Duplicate(known, true));
        return IW_OK;
    }
    cJSON_Delete(grid);
    const iw_status status = iw_survey_grid(field, IW_BRICK_CELLS, &IW_ALONE, &call->resources, err);
    if (status == IW_OK) add_grid(object, iw_field_describe(field));
    return status;
}

/* In a list of all fields, one that cannot be contoured is listed with the cause. */
static iw_status add_field(const iw_call *call, const char *path, iw_field_options options,
                           const iw_surveyed_field *listed, cJSON *fields, iw_error *err) {
    const bool named = options.dataset != NULL;
    cJSON *object = cJSON_CreateObject();
    if (!object || !cJSON_AddItemToArray(fields, object)) return iw_fail_memory(err);
    iw_json_add_text(object, "dataset", listed->dataset);
    add_steps(object, path, listed);
    options.dataset = listed->dataset;
    iw_field *field = NULL;
    iw_status status = iw_field_open(path, &options, &field, NULL, err);
    if (status == IW_OK) add_grid(object, iw_field_describe(field));
    if (status == IW_OK && iw_field_describe(field)->geometry.coordinates == IW_CURVILINEAR)
        status = survey_grid(call, field, fields, object, err);
    if (status == IW_OK) {
        iw_json_add_text(object, "layout", iw_field_describe(field)->layout);
        iw_json_add_text(object, "value_unit", iw_field_describe(field)->value_unit);
    }
    if (status == IW_OK && call->settings.histogram) {
        iw_say_notice(call->console, iw_field_describe(field)->notice);
        status = add_values(object, field, call->resources.threads, &call->resources.monitor, err);
    }
    iw_field_close(&field);
    if (status != IW_ERR_INPUT || named) return status;
    iw_json_add_text(object, "refused", err->message + strnlen(err->message, strlen(path) + strlen(": ")));
    return IW_OK;
}

static const char *text_of(const cJSON *object, const char *name) {
    const char *text = cJSON_GetStringValue(item(object, name));
    return text ? text : "";
}

static double number_of(const cJSON *object, const char *name) {
    return cJSON_GetNumberValue(item(object, name));
}

static double nth(const cJSON *object, const char *name, int index) {
    return cJSON_GetNumberValue(cJSON_GetArrayItem(item(object, name), index));
}

/* Each line of the text under a label. A file's own words must not steer the terminal. */
static void print_lines(const char *label, const char *text) {
    for (; *text; text += *text == '\n') {
        printf("  %-10s ", label);
        const size_t length = strcspn(text, "\n");
        iw_print_masked(text, length);
        text += length;
        putchar('\n');
    }
}

static void print_steps(const cJSON *steps) {
    const int count = cJSON_GetArraySize(steps);
    printf("  steps      %d\n", count);
    int index = 0;
    for (const cJSON *step = steps ? steps->child : NULL; step; step = step->next, index++) {
        const bool shown = count <= MOST_STEPS_SHOWN || index < MOST_STEPS_SHOWN / 2 || index >= count - 3;
        if (!shown && index == MOST_STEPS_SHOWN / 2) printf("             ... (--json lists all)\n");
        if (!shown || (isnan(number_of(step, "step")) && isnan(number_of(step, "time")))) continue;
        printf("             index %d", index);
        if (!isnan(number_of(step, "step"))) printf(", step %.0f", number_of(step, "step"));
        if (!isnan(number_of(step, "time"))) printf(", time %.10g", number_of(step, "time"));
        if (item(step, "date")) printf(" (%s)", text_of(step, "date"));
        printf("\n");
    }
}

static void print_grid(const cJSON *grid) {
    const cJSON *axes = item(grid, "axes");
    printf("  grid      ");
    for (const cJSON *axis = axes ? axes->child : NULL; axis; axis = axis->next)
        printf(" %.0f%s", number_of(axis, "samples"), axis->next ? " x" : "");
    printf(", %s\n", text_of(grid, "coordinates"));
    for (const cJSON *axis = axes ? axes->child : NULL; axis; axis = axis->next) {
        printf("             %-5s ", text_of(axis, "name"));
        if (item(axis, "vector"))
            printf("in steps of (%.7g, %.7g, %.7g)", nth(axis, "vector", 0), nth(axis, "vector", 1),
                   nth(axis, "vector", 2));
        else if (!item(axis, "ends"))
            printf("curved");
        else
            printf("from %.9g to %.9g in steps of %.7g", nth(axis, "ends", 0), nth(axis, "ends", 1),
                   nth(axis, "spacing", 0));
        if (nth(axis, "spacing", 1) > nth(axis, "spacing", 0)) printf(" to %.7g", nth(axis, "spacing", 1));
        printf("%s\n", cJSON_IsTrue(item(axis, "periodic")) ? ", periodic" : "");
    }
    printf("  domain    ");
    for (int k = 0; k < 3; k++)
        printf("%s [%.9g, %.9g]", k ? " x" : "", nth(grid, "domain_low", k), nth(grid, "domain_high", k));
    printf("\n");
    print_lines("unit", text_of(grid, "length_unit"));
    print_lines("placed by", text_of(grid, "placed_by"));
    print_lines("note", text_of(grid, "notice"));
}

static void print_values(const cJSON *values) {
    printf("  values     at index %.0f: %.0f valid, %.0f missing", number_of(values, "index"),
           number_of(values, "valid"), number_of(values, "missing"));
    const double low = nth(values, "range", 0), high = nth(values, "range", 1);
    if (!isnan(low)) printf(", from %.7g to %.7g", low, high);
    printf("\n");
    print_lines("weighted", text_of(values, "weighted"));
    const cJSON *table = item(values, "percentiles");
    for (const cJSON *row = table ? table->child : NULL; row; row = row->next)
        printf("             %-6s %.7g\n", row->string, row->valuedouble);
    const int count = cJSON_GetArraySize(item(values, "histogram"));
    double fullest = 1;
    for (int i = 0; i < count; i++) fullest = fmax(fullest, nth(values, "histogram", i));
    for (int i = 0; i < count; i++) {
        const double width = high / count - low / count, samples = nth(values, "histogram", i);
        printf("  %-10s %12.6g to %-12.6g %12.0f%s", i ? "" : "histogram", low + i * width,
               low + (i + 1) * width, samples, samples > 0 ? "  " : "");
        for (int k = 0; k < ceil(samples / fullest * BAR_WIDTH); k++) putchar('#');
        printf("\n");
    }
}

static bool is_alike(const cJSON *a, const cJSON *b) {
    return !item(a, "values") && !item(b, "values") && !item(a, "refused") == !item(b, "refused") &&
           is_same(item(a, "grid"), item(b, "grid")) && is_same(item(a, "steps"), item(b, "steps"));
}

/* Prints the first field together with those like it, and drops them all. */
static void print_group(cJSON *fields) {
    cJSON *first = cJSON_DetachItemFromArray(fields, 0);
    printf("\n");
    for (cJSON *field = first, *next = fields->child; field; field = next, next = next ? next->next : NULL) {
        if (field != first && !is_alike(first, field)) continue;
        char line[1024];
        const char *unit = text_of(field, "value_unit");
        (void)snprintf(line, sizeof line, "%s%s%s%s", text_of(field, "dataset"), *unit ? "  (" : "", unit,
                       *unit ? ")" : "");
        iw_mask_controls(line);
        print_lines(field == first ? "field" : "", line);
        if (field != first) cJSON_Delete(cJSON_DetachItemViaPointer(fields, field));
    }
    print_steps(item(first, "steps"));
    if (item(first, "grid")) print_grid(item(first, "grid"));
    if (item(first, "values")) print_values(item(first, "values"));
    print_lines("refused", text_of(first, "refused"));
    cJSON_Delete(first);
}

static void print_file(cJSON *file) {
    iw_print_text("", text_of(file, "file"));
    printf("\n  layout     %s, recognised by %s\n", text_of(file, "layout"), text_of(file, "recognised_by"));
    print_lines("note", text_of(file, "notice"));
    cJSON *fields = cJSON_GetObjectItemCaseSensitive(file, "fields");
    while (fields && fields->child) print_group(fields);
}

static iw_status describe_file(const iw_call *call, const char *path, const iw_field_options *options,
                               cJSON *file, iw_error *err) {
    iw_file_survey survey;
    iw_status status = iw_file_survey_make(path, options, &survey, err);
    if (status == IW_OK) {
        iw_json_add_text(file, "file", path);
        iw_json_add_text(file, "layout", survey.layout);
        iw_json_add_text(file, "recognised_by", survey.evidence);
        iw_json_add_text(file, "notice", survey.notice);
    }
    cJSON *fields = cJSON_AddArrayToObject(file, "fields");
    if (!fields) status = iw_fail_memory(err);
    for (size_t i = 0; status == IW_OK && i < survey.count; i++)
        status = add_field(call, path, *options, survey.fields + i, fields, err);
    iw_file_survey_free(&survey);
    return status;
}

iw_status iw_command_field_info(iw_call *call, iw_error *err) {
    const iw_settings *settings = &call->settings;
    char *path = NULL;
    iw_field_options options;
    iw_status status = iw_options_for_operand(settings, call->operands[0], &path, &options, err);
    if (options.pick == IW_PICK_ONLY) options.pick = IW_PICK_INDEX; /* the first stands for all */
    options.cache_bytes = settings->memory / 4;
    cJSON *file = cJSON_CreateObject();
    if (status == IW_OK) status = file ? describe_file(call, path, &options, file, err) : iw_fail_memory(err);
    if (status == IW_OK) status = iw_json_check(err);
    iw_free(path);
    iw_console_clear(call->console);
    if (status == IW_OK && settings->json) return iw_json_print(file, err);
    if (status == IW_OK) print_file(file);
    cJSON_Delete(file);
    return status;
}
