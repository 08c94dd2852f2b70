/* The command info, for surface files. */
#include "cli/command.h"

#include "cli/forms.h"
#include "cli/json.h"
#include "coding/distortion.h"
#include "core/placer.h"
#include "io/file/path.h"
#include "io/text/values.h"
#include "pipeline/provenance.h"

#include <stdio.h>
#include <strings.h>

static int layer_count(const iw_listing *surface) {
    int count = IW_MAX_LAYERS;
    while (count > 1 && surface->slot_bytes[IW_SLOT_BASE + count - 1] == 0) count--;
    return count;
}

static uint64_t coarse_attribute_bytes(const iw_tier *tier) {
    uint64_t bytes = tier->slot_bytes[IW_SLOT_SKETCHES];
    for (int layer = 0; layer < IW_MAX_LAYERS; layer++) bytes += tier->slot_bytes[IW_SLOT_COLOURS + layer];
    return bytes;
}

static void print_step(const iw_header *header) {
    iw_print_text(":", iw_header_text(header, IW_TEXT_DATASET));
    printf(", step %lld", (long long)header->step);
    if (header->has_time) printf(", time %s", iw_moment_of(&header->clock, header->time).text);
    printf("\n  isovalue   %s", iw_numeral_of(header->isovalue).text);
    if (*iw_header_text(header, IW_TEXT_VALUE_UNIT))
        iw_print_text(" ", iw_header_text(header, IW_TEXT_VALUE_UNIT));
    if (header->has_percentile) printf(", as p%s", iw_numeral_of(header->percentile).text);
}

static void print_origin(const iw_header *header) {
    iw_print_text("  source     ", iw_header_text(header, IW_TEXT_SOURCE));
    if (!header->of_mesh) print_step(header);
    const char *settings = iw_header_text(header, IW_TEXT_SETTINGS);
    iw_print_text("\n  settings   ", *settings ? settings : "the defaults");
    printf(", by isowave %s\n", iw_version_of(header).text);
}

/* Nothing if they are plain x, y and z in the domain's unit. */
static void print_axes(const iw_header *header) {
    bool own = false;
    for (int axis = 0; axis < 3; axis++)
        own |= strcmp(iw_header_axis_name(header, axis), (char[]){"xyz"[axis], 0}) != 0 ||
               strcmp(iw_header_axis_unit(header, axis), iw_header_text(header, IW_TEXT_LENGTH_UNIT)) != 0;
    for (int axis = 0; axis < 3 && own; axis++) {
        iw_print_text(axis ? ", " : "\n  axes       ", iw_header_axis_name(header, axis));
        if (!*iw_header_axis_unit(header, axis)) continue;
        iw_print_text(" (", iw_header_axis_unit(header, axis));
        printf(")");
    }
}

static void print_grid(const iw_listing *surface) {
    const iw_header *header = &surface->header;
    const int64_t *samples = header->grid.samples;
    double low[3], high[3];
    iw_domain_bounds(&header->geometry, low, high);
    printf("  grid       %lld x %lld x %lld, %s; the surface is in %zu of %lld bricks\n  domain    ",
           (long long)samples[0], (long long)samples[1], (long long)samples[2],
           iw_system_name(header->geometry.coordinates), surface->bricks,
           (long long)iw_grid_brick_count(&header->grid));
    for (int axis = 0; axis < 3; axis++) printf("%s [%.9g, %.9g]", axis ? " x" : "", low[axis], high[axis]);
    if (*iw_header_text(header, IW_TEXT_LENGTH_UNIT))
        iw_print_text(" ", iw_header_text(header, IW_TEXT_LENGTH_UNIT));
    print_axes(header);
    printf("\n");
}

/* Settings that only a later version knows do not keep it from being described. */
static iw_status find_world_cell(const iw_header *header, double *cell, iw_error *err) {
    iw_settings settings;
    iw_settings_init(&settings);
    const iw_status status = iw_settings_of_surface(header, &settings, err);
    *cell = settings.units == IW_UNITS_WORLD ? iw_widest_cell(&header->geometry) : 0;
    iw_settings_free(&settings);
    return status == IW_ERR_MEMORY ? status : IW_OK;
}

static void print_attribute(const iw_attribute *attribute) {
    const iw_scale *scale = &attribute->scale;
    iw_print_text("  attribute  ", attribute->name);
    if (isnan(scale->low))
        printf(", without values");
    else
        printf(", %.6g to %.6g", scale->low, scale->high);
    if (!isnan(scale->low) && scale->relative == 0) printf(", within %.3g", scale->error);
    if (*attribute->unit) iw_print_text(" ", attribute->unit);
    if (scale->relative > 0) printf(", within %.3g %% of each value", 100 * scale->relative);
    if (attribute->fingerprint.missing > 0)
        printf("; %llu of its samples are missing", (unsigned long long)attribute->fingerprint.missing);
    printf("\n");
}

static void print_basis(const iw_header *header) {
    const iw_totals *totals = &header->totals;
    printf("  basis      %s", iw_header_basis_name(header));
    if (!iw_decoder_of(header->coding)->has_levels || iw_decoder_of(header->coding)->lattices) {
        printf(" for 100 %% of the area\n");
        return;
    }
    if (!header->of_mesh)
        printf(" for %.1f %% of the area, cells for %.1f %%", 100 * (1 - totals->cell_share),
               100 * totals->cell_share);
    printf("; %llu base vertices, %d level%s\n", (unsigned long long)totals->base_vertices, totals->levels,
           totals->levels == 1 ? "" : "s");
}

/* A mesh's grid only holds it, so its errors are told in its own units. */
static double error_unit(const iw_header *header) {
    return header->of_mesh ? iw_widest_cell(&header->geometry) : 1;
}

static void print_surface(const iw_listing *surface, double world_cell) {
    const iw_header *header = &surface->header;
    const iw_totals *totals = &header->totals;
    print_origin(header);
    if (!header->of_mesh) print_grid(surface);
    printf("  %-10s %llu vertices, %llu triangles, %llu component%s; area %.6g, volume %.6g\n",
           header->of_mesh ? "mesh" : "contour", (unsigned long long)totals->vertices,
           (unsigned long long)totals->triangles, (unsigned long long)totals->components,
           totals->components == 1 ? "" : "s", totals->area, totals->volume);
    if (totals->triangles == 0) printf("  empty      the surface has no triangles\n");
    if (header->fingerprint.missing > 0)
        printf("  missing    %llu samples; the cells that touch them are left out\n",
               (unsigned long long)header->fingerprint.missing);
    print_basis(header);
    if (header->of_mesh)
        printf("  error      RMS %.3g, largest %.3g\n", totals->rms * error_unit(header),
               totals->max_error * error_unit(header));
    else
        iw_print_errors(totals, world_cell);
    for (size_t a = 0; a < header->attribute_count; a++) print_attribute(&header->attributes[a]);
    printf("  bytes      %llu: header %llu", (unsigned long long)(surface->end - surface->offset),
           (unsigned long long)(surface->body_offset - surface->offset));
    const iw_tier *bricks = &header->tiers.bricks;
    if (bricks->offset > 0) printf(", overviews %llu", (unsigned long long)bricks->offset);
    if (bricks->page_bytes > 0) printf(", directory %llu", (unsigned long long)bricks->page_bytes);
    printf(", seams %llu, base %llu", (unsigned long long)surface->slot_bytes[IW_SLOT_SEAMS],
           (unsigned long long)surface->slot_bytes[IW_SLOT_BASE]);
    for (int layer = 1; layer < layer_count(surface); layer++)
        printf(", level %d %llu", layer, (unsigned long long)surface->slot_bytes[IW_SLOT_BASE + layer]);
    if (header->attribute_count > 0)
        printf("; attributes %llu coarse, %llu fine", (unsigned long long)coarse_attribute_bytes(bricks),
               (unsigned long long)surface->slot_bytes[IW_SLOT_RESIDUALS]);
    printf("\n");
}

static void print_table(const iw_catalogue *catalogue) {
    printf("  %5s %8s %12s %12s %10s %10s %8s %8s  %-8s  dataset\n", "index", "step", "time", "isovalue",
           "bytes", "vertices", "RMS", "largest", "basis");
    for (const iw_card *card = catalogue->cards; card < catalogue->cards + catalogue->count; card++) {
        const iw_header *header = &card->listing->header;
        char time[32] = "-", isovalue[32] = "-";
        if (header->has_time) (void)snprintf(time, sizeof time, "%.7g", header->time);
        if (!header->of_mesh) (void)snprintf(isovalue, sizeof isovalue, "%.8g", header->isovalue);
        printf("  %5zu %8lld %12s %12s %10llu %10llu %8.3g %8.3g  %-8s", card->index, (long long)header->step,
               time, isovalue, (unsigned long long)(card->listing->end - card->listing->offset),
               (unsigned long long)header->totals.vertices, header->totals.rms * error_unit(header),
               header->totals.max_error * error_unit(header), iw_header_basis_name(header));
        iw_print_text("  ", iw_header_text(header, IW_TEXT_DATASET));
        const iw_date_text date = iw_date_text_of(&header->clock, header->time);
        if (date.text[0]) printf("  %s", date.text);
        if (header->totals.triangles == 0) printf("  (empty)");
        if (header->fingerprint.missing > 0)
            printf("  (%llu samples missing)", (unsigned long long)header->fingerprint.missing);
        printf("\n");
    }
}

static void add_grid(cJSON *object, const iw_header *header) {
    double samples[3];
    for (int axis = 0; axis < 3; axis++) samples[axis] = (double)header->grid.samples[axis];
    iw_json_attach(object, "samples", cJSON_CreateDoubleArray(samples, 3));
    iw_json_add_text(object, "coordinates", iw_system_name(header->geometry.coordinates));
    iw_json_add_domain(object, &header->geometry);
    cJSON_AddNumberToObject(object, "widest_cell", iw_widest_cell(&header->geometry));
    iw_json_add_text(object, "length_unit", iw_header_text(header, IW_TEXT_LENGTH_UNIT));
    iw_json_add_text(object, "value_unit", iw_header_text(header, IW_TEXT_VALUE_UNIT));
    cJSON *axes = cJSON_AddArrayToObject(object, "axes");
    for (int axis = 0; axis < 3 && axes; axis++) {
        cJSON *one = cJSON_CreateObject();
        iw_json_add_text(one, "name", iw_header_axis_name(header, axis));
        iw_json_add_text(one, "unit", iw_header_axis_unit(header, axis));
        iw_json_attach(axes, NULL, one);
    }
}

static void add_bytes(cJSON *object, const iw_listing *surface) {
    double layers[IW_MAX_LAYERS];
    for (int layer = 0; layer < IW_MAX_LAYERS; layer++)
        layers[layer] = (double)surface->slot_bytes[IW_SLOT_BASE + layer];
    cJSON_AddNumberToObject(object, "bytes", (double)(surface->end - surface->offset));
    cJSON_AddNumberToObject(object, "header_bytes", (double)(surface->body_offset - surface->offset));
    cJSON_AddNumberToObject(object, "overview_bytes", (double)surface->header.tiers.bricks.offset);
    cJSON_AddNumberToObject(object, "directory_bytes", (double)surface->header.tiers.bricks.page_bytes);
    cJSON_AddNumberToObject(object, "seam_bytes", (double)surface->slot_bytes[IW_SLOT_SEAMS]);
    iw_json_attach(object, "layer_bytes", cJSON_CreateDoubleArray(layers, layer_count(surface)));
}

static void add_missing(cJSON *object, const iw_fingerprint *fingerprint) {
    cJSON_AddNumberToObject(object, "missing_samples",
                            fingerprint->brief ? NAN : (double)fingerprint->missing);
}

static void add_attributes(cJSON *object, const iw_listing *surface) {
    cJSON *list = cJSON_AddArrayToObject(object, "attributes");
    for (size_t a = 0; a < surface->header.attribute_count && list; a++) {
        const iw_attribute *attribute = &surface->header.attributes[a];
        cJSON *one = cJSON_CreateObject();
        iw_json_add_text(one, "name", attribute->name);
        iw_json_add_text(one, "unit", attribute->unit);
        iw_json_add_exact(one, "low", attribute->scale.low);
        iw_json_add_exact(one, "high", attribute->scale.high);
        cJSON_AddNumberToObject(one, "max_error", attribute->scale.error);
        cJSON_AddNumberToObject(one, "max_relative_error", iw_relative_bound(&attribute->scale));
        add_missing(one, &attribute->fingerprint);
        iw_json_attach(list, NULL, one);
    }
    uint64_t bytes = surface->slot_bytes[IW_SLOT_RESIDUALS];
    for (int tier = 0; tier <= surface->header.tiers.overview_count; tier++)
        bytes += coarse_attribute_bytes(iw_tier_at(&surface->header.tiers, tier));
    cJSON_AddNumberToObject(object, "attribute_bytes", (double)bytes);
}

static void add_settings(cJSON *object, const iw_header *header) {
    cJSON *settings = cJSON_AddObjectToObject(object, "settings");
    cJSON *lines =
        cJSON_CreateString(iw_header_text(header, IW_TEXT_SETTINGS)); /* a copy whose failure counts */
    char *rest = cJSON_GetStringValue(lines);
    const char *key = NULL, *value = NULL;
    while (lines && iw_record_next(&rest, &key, &value)) iw_json_add_text(settings, key, value);
    cJSON_Delete(lines);
}

static cJSON *describe(const iw_card *card, const iw_form_table *forms) {
    const iw_header *header = &card->listing->header;
    cJSON *object = cJSON_CreateObject();
    iw_json_add_text(object, "source", iw_header_text(header, IW_TEXT_SOURCE));
    iw_json_add_text(object, "dataset", iw_header_text(header, IW_TEXT_DATASET));
    cJSON_AddNumberToObject(object, "index", (double)card->index);
    cJSON_AddNumberToObject(object, "step", (double)header->step);
    cJSON_AddNumberToObject(object, "time", header->has_time ? header->time : NAN);
    if (header->has_time) iw_json_add_date(object, &header->clock, header->time);
    cJSON_AddNumberToObject(object, "isovalue", header->of_mesh ? NAN : header->isovalue);
    iw_json_add_text(object, "version", iw_version_of(header).text);
    add_settings(object, header);
    add_grid(object, header);
    add_missing(object, &header->fingerprint);
    iw_json_add_text(object, "basis", iw_header_basis_name(header));
    iw_totals totals = header->totals;
    totals.rms *= error_unit(header);
    totals.max_error *= error_unit(header);
    iw_json_add_totals(object, &totals);
    cJSON_AddNumberToObject(object, "cell_share", header->totals.cell_share);
    cJSON_AddNumberToObject(object, "bricks", (double)card->listing->bricks);
    add_bytes(object, card->listing);
    iw_json_add_forms(object, forms);
    add_attributes(object, card->listing);
    return object;
}

/* Only a single surface is measured, so that a long series is still listed at once. */
static iw_status list_forms(const iw_catalogue *catalogue, size_t i, int threads, iw_form_table *forms,
                            iw_error *err) {
    const iw_card *card = &catalogue->cards[i];
    return iw_form_table_make(card, catalogue->count == 1, threads, error_unit(&card->listing->header), forms,
                              err);
}

static iw_status print_json(const iw_catalogue *catalogue, int threads, iw_error *err) {
    cJSON *file = cJSON_CreateObject();
    iw_json_add_text(file, "file", catalogue->cards->path);
    cJSON_AddNumberToObject(file, "bytes", (double)catalogue->archives->file.size);
    cJSON *surfaces = cJSON_AddArrayToObject(file, "surfaces");
    iw_status status = IW_OK;
    for (size_t i = 0; i < catalogue->count && surfaces && status == IW_OK; i++) {
        iw_form_table forms;
        status = list_forms(catalogue, i, threads, &forms, err);
        iw_json_attach(surfaces, NULL, describe(&catalogue->cards[i], &forms));
    }
    if (status == IW_OK) return iw_json_print(file, err);
    cJSON_Delete(file);
    return status;
}

static iw_status print_surfaces(const iw_call *call, const iw_catalogue *catalogue, iw_error *err) {
    const iw_settings *settings = &call->settings;
    if (settings->json) return print_json(catalogue, call->resources.threads, err);
    if (settings->config) {
        const iw_status status = iw_catalogue_require_one(catalogue, err);
        return status == IW_OK ? iw_print_config(catalogue->cards, err) : status;
    }
    double world_cell = 0;
    iw_form_table forms;
    iw_status status = find_world_cell(&catalogue->cards->listing->header, &world_cell, err);
    if (status == IW_OK) status = list_forms(catalogue, 0, call->resources.threads, &forms, err);
    if (status != IW_OK) return status;
    const iw_archive *archive = catalogue->archives;
    printf("%s: %zu surface%s, %llu bytes\n", catalogue->cards->path, archive->count,
           archive->count == 1 ? "" : "s", (unsigned long long)archive->file.size);
    if (catalogue->count == 1)
        print_surface(catalogue->cards->listing, world_cell);
    else
        print_table(catalogue);
    if (catalogue->count == 1) iw_form_table_print(&forms);
    return IW_OK;
}

static bool is_surface_file(const char *path) {
    if (strcasecmp(iw_path_extension(path), ".isw") == 0) return true;
    iw_file file;
    if (iw_file_open(path, &file, NULL) != IW_OK) return false;
    const iw_reader reader = iw_file_reader(&file);
    const bool ours = iw_record_recognise(IW_RECORD_SURFACE, &reader);
    iw_file_close(&file);
    return ours;
}

static iw_status describe_other(iw_call *call, iw_error *err) {
    const iw_status status = iw_refuse_flags(call, "isovalues config", "is for surface files", err);
    if (status != IW_OK) return status;
    if (call->settings.histogram || !iw_is_packed_file(call->operands[0]))
        return iw_command_field_info(call, err);
    iw_console_clear(call->console);
    return iw_command_packed_info(call, err);
}

iw_status iw_command_info(iw_call *call, iw_error *err) {
    if (call->settings.json && call->settings.config)
        return iw_fail(err, IW_ERR_USAGE, "give only one of --json and --config");
    if (!is_surface_file(call->operands[0])) return describe_other(call, err);
    iw_catalogue catalogue = {0};
    iw_status status = iw_refuse_flags(call, "histogram" IW_KEYS_OF_ARRAYS IW_KEYS_OF_WALLS,
                                       "is for fields, not surfaces", err);
    if (status == IW_OK) status = iw_catalogue_make(call->operands, 1, &call->settings, &catalogue, err);
    iw_console_clear(call->console);
    if (status == IW_OK) status = print_surfaces(call, &catalogue, err);
    iw_catalogue_free(&catalogue);
    return status;
}
