/* The command verify. */
#include "cli/command.h"

#include "pipeline/attribute/open.h"
#include "pipeline/batch/plan.h"
#include "pipeline/catalogue.h"
#include "pipeline/verify/surface.h"

#include <stdio.h>

static iw_status store(iw_settings *settings, const char *key, const char *text, iw_error *err) {
    return iw_settings_store(settings, iw_setting_find(key), text, NULL, err);
}

/* The surface's own settings, under those of the command line that say how to read the field. */
static iw_status settings_for(const iw_call *call, const iw_header *header, iw_settings *settings,
                              iw_error *err) {
    const char *dataset = NULL, *recorded = iw_header_text(header, IW_TEXT_DATASET);
    (void)iw_field_split(call->settings.against, &dataset);
    iw_status status = store(settings, "files", call->settings.against, err);
    if (status == IW_OK && !dataset && *recorded) status = store(settings, "dataset", recorded, err);
    for (const iw_setting *row = IW_SETTINGS; row->key && status == IW_OK; row++) {
        const char *text = call->settings.texts[row - IW_SETTINGS];
        if (text && !(row->commands & IW_FOR_STATS))
            status = iw_settings_store(settings, row, text, NULL, err);
    }
    return status == IW_OK ? iw_settings_of_surface(header, settings, err) : status;
}

static iw_status judge(const iw_call *call, const iw_card *card, const iw_verdict *verdict, iw_error *err) {
    iw_console_clear(call->console);
    printf("%s: against %s, RMS %.3g and largest error %.3g, in cells\n", card->path, call->settings.against,
           verdict->rms, verdict->largest);
    const iw_status status = iw_judge_surface(verdict, err);
    if (status == IW_OK)
        printf("%s: the topology is the contour's, and %s\n", card->path,
               verdict->goal.keep > 0 ? "with `keep` it promises no bounds" : "the bounds hold");
    if (status == IW_OK && verdict->shaped)
        printf("%s: it does not cross itself or a wall%s, and its closed components keep their volumes\n",
               card->path, verdict->in_indices ? " in the grid's indices" : "");
    return status;
}

static iw_status judge_attributes(const iw_call *call, const iw_card *card, const iw_reader *file,
                                  const iw_source *source, iw_error *err) {
    double largest[IW_MOST_ATTRIBUTES];
    iw_status status = iw_check_attributes(file, card->listing, source, &call->resources, largest, err);
    iw_console_clear(call->console);
    for (size_t a = 0; a < source->attribute_count && status == IW_OK; a++) {
        const iw_scale *scale = &card->listing->header.attributes[a].scale;
        const char *unit = iw_bound_unit(scale);
        printf("%s: the attribute %s is off by %.3g%s at most, within its bound of %.3g%s\n", card->path,
               source->attributes[a].name, largest[a], unit, iw_bound_of(scale), unit);
    }
    return status;
}

static iw_status measure(const iw_call *call, const iw_card *card, const iw_reader *file, iw_error *err) {
    iw_settings settings;
    iw_settings_init(&settings);
    iw_plan plan = {0};
    iw_source source = {0};
    iw_verdict verdict;
    iw_status status = settings_for(call, &card->listing->header, &settings, err);
    if (status == IW_OK) status = iw_plan_make(&settings, false, &call->resources, &plan, err);
    if (status == IW_OK) status = iw_plan_open(&plan, iw_plan_task(&plan, 0), &settings, &source, NULL, err);
    if (status == IW_OK) iw_source_follow(&source, &card->listing->header);
    if (status == IW_OK)
        status = iw_verify_against(file, card->listing, &source, &settings, &call->resources, &verdict, err);
    if (status == IW_OK) status = judge(call, card, &verdict, err);
    if (status == IW_OK) iw_source_use_level(&source, IW_LEAVES);
    if (status == IW_OK)
        status = iw_source_open_attributes(&source, iw_plan_text(&plan, iw_plan_task(&plan, 0)->path),
                                           &settings, err);
    if (status == IW_OK) iw_source_follow(&source, &card->listing->header);
    if (status == IW_OK && source.attribute_count > 0)
        status = judge_attributes(call, card, file, &source, err);
    iw_source_close(&source);
    iw_plan_free(&plan);
    iw_settings_free(&settings);
    return status;
}

static iw_status verify(const iw_call *call, const iw_card *card, iw_error *err) {
    iw_file file;
    iw_status status = iw_card_open(card, &file, err);
    const iw_reader reader = iw_file_reader(&file);
    if (status == IW_OK && call->settings.against)
        status = iw_card_blame(card,
                               card->listing->header.of_mesh
                                   ? iw_command_verify_mesh(call, card->path, &reader, card->listing, err)
                                   : measure(call, card, &reader, err),
                               err);
    iw_file_close(&file);
    return status;
}

static iw_status verify_file(const iw_call *call, const char *path, iw_error *err) {
    if (iw_is_packed_file(path)) return iw_command_verify_packed(call, path, err);
    iw_catalogue catalogue;
    iw_status status = iw_catalogue_make(&path, 1, &call->settings, &catalogue, err);
    for (size_t i = 1; i < catalogue.count && status == IW_OK && call->settings.against; i++)
        if (catalogue.cards[i].index != catalogue.cards->index)
            status = iw_catalogue_require_one(&catalogue, err);
    for (size_t i = 0; i < catalogue.count && status == IW_OK; i++) {
        iw_begin_stage(&call->resources.monitor, "checking");
        iw_tell_progress(&call->resources.monitor, (int64_t)i, (int64_t)catalogue.count);
        status = verify(call, &catalogue.cards[i], err);
    }
    iw_console_clear(call->console);
    if (status == IW_OK && !call->settings.quiet)
        printf("%s: ok, the checksums of %zu surface%s match\n", path, catalogue.count,
               catalogue.count == 1 ? "" : "s");
    iw_catalogue_free(&catalogue);
    return status;
}

iw_status iw_command_verify(iw_call *call, iw_error *err) {
    const char *unused = call->settings.against ? "" : IW_KEYS_OF_ARRAYS IW_KEYS_OF_WALLS IW_KEYS_OF_TABLES;
    if (iw_refuse_flags(call, unused, "says how to read --against, which is missing", err) != IW_OK)
        return IW_ERR_USAGE;
    iw_status worst = IW_OK;
    for (size_t i = 0; i < call->operand_count; i++) {
        iw_begin_stage(&call->resources.monitor, "checking");
        const iw_status status = verify_file(call, call->operands[i], err);
        if (status == IW_ERR_CANCELLED || status == IW_ERR_USAGE) return status;
        if (status == IW_OK) continue;
        (void)fflush(stdout);
        iw_say(call->console, "isowave: %s", err->message);
        worst = status;
    }
    *err->message = 0;
    return worst;
}
