/* The command stats: tables and plots of what was measured on the contours. */
#include "cli/command.h"

#include "cli/tables.h"
#include "core/alloc.h"
#include "pipeline/export/patches.h"
#include "view/charts.h"

typedef enum { SURFACES, COMPONENTS, HISTOGRAM } table_kind;

typedef struct {
    const iw_call *call;
    iw_inquiry inquiry;
    iw_time_axis axis;
    iw_histogram histogram;
} studying;

typedef struct {
    const iw_header *header;
    iw_patch_taker taker;
} handover;

static iw_status hand_over(void *context, iw_portion *portion, iw_error *err) {
    const handover *self = context;
    return self->taker.take(self->taker.context, self->header, &portion->brick, &portion->patch)
               ? IW_OK
               : iw_fail_memory(err);
}

static iw_status decode(const void *context, const iw_card *card, iw_patch_taker taker, iw_error *err) {
    const studying *self = context;
    const iw_call *call = self->call;
    iw_series_progress progress = {&call->resources, (size_t)(card - self->inquiry.cards),
                                   self->inquiry.count};
    iw_resources resources = iw_series_resources(&progress);
    if (card->listing->bricks == 1) resources.threads = 1;
    const iw_patch_consumer consumer = {.context = &(handover){&card->listing->header, taker},
                                        .in_order = hand_over};
    return iw_decode_patches(card, &call->settings, &consumer, &resources, err);
}

static iw_status add_rows(studying *self, table_kind kind, const iw_card *card, iw_table *table,
                          iw_error *err) {
    if (kind == HISTOGRAM) return iw_histogram_rows(&self->inquiry, &self->histogram, card, table, err);
    return (kind == COMPONENTS ? iw_component_rows : iw_surface_rows)(&self->inquiry, card, table, err);
}

static iw_status plot(const studying *self, table_kind kind, const iw_table *table, iw_error *err) {
    const iw_settings *settings = &self->call->settings;
    const iw_export_settings *figure = &settings->exports;
    const iw_plot look = {(int)figure->size[0], (int)figure->size[1], (int)figure->font_size,
                          figure->background != 0, .title = figure->title};
    return kind == HISTOGRAM
               ? iw_plot_histogram(&self->inquiry, self->axis, &self->histogram, table, look,
                                   settings->stats.plot, err)
               : iw_plot_totals(&self->inquiry, self->axis, table, look, settings->stats.plot, err);
}

/* A table of components may be huge, so it is printed surface by surface. The others are made whole first. */
static iw_status present(studying *self, table_kind kind, bool prints, iw_error *err) {
    iw_table_printer printer = {.json = self->call->settings.json};
    iw_table table = {0};
    iw_status status = IW_OK;
    iw_begin_stage(&self->call->resources.monitor, "measuring");
    for (size_t c = 0; c < self->inquiry.count && status == IW_OK; c++) {
        iw_tell_progress(&self->call->resources.monitor, (int64_t)c, (int64_t)self->inquiry.count);
        status = add_rows(self, kind, &self->inquiry.cards[c], &table, err);
        if (status != IW_OK || kind != COMPONENTS) continue;
        iw_console_clear(self->call->console);
        status = iw_print_rows(&printer, &table, err);
        iw_table_empty(&table);
    }
    if (status == IW_OK && kind != COMPONENTS && self->call->settings.stats.plot)
        status = plot(self, kind, &table, err);
    iw_console_clear(self->call->console);
    if (status == IW_OK && prints) status = iw_print_rows(&printer, &table, err);
    if (status == IW_OK && prints) iw_print_table_end(&printer);
    iw_table_release(&table);
    return status;
}

/* The plot of a table of components is the histogram of their diameters. */
static iw_status study(studying *self, table_kind kind, iw_error *err) {
    const iw_settings *settings = &self->call->settings;
    const iw_stats_settings *wanted = &settings->stats;
    const bool sizes = kind == COMPONENTS && wanted->plot;
    self->histogram = (iw_histogram){sizes ? "diameter" : wanted->histogram, (size_t)wanted->bins,
                                     .log = settings->exports.log};
    iw_status status =
        kind == COMPONENTS ? iw_require_tables(self->inquiry.cards, self->inquiry.count, err) : IW_OK;
    if (status == IW_OK && self->histogram.name)
        status =
            iw_histogram_plan(&self->inquiry, settings->exports.has_range ? settings->exports.range : NULL,
                              &self->histogram, err);
    if (status == IW_OK && sizes) status = present(self, HISTOGRAM, false, err);
    return status == IW_OK ? present(self, kind, true, err) : status;
}

static iw_status check_flags(const iw_call *call, table_kind kind, iw_error *err) {
    static const char *const PICTURE[] = {".png", NULL};
    const char *path = call->settings.stats.plot;
    const iw_status status =
        path ? iw_check_output(call, path, PICTURE, err)
             : iw_refuse_flags(call, "size title font_size background", "needs --plot", err);
    if (status != IW_OK || kind == HISTOGRAM || (kind == COMPONENTS && path)) return status;
    return iw_refuse_flags(call, "bins range log", "needs --histogram", err);
}

iw_status iw_command_stats(iw_call *call, iw_error *err) {
    const iw_settings *settings = &call->settings;
    const table_kind kind = settings->stats.histogram                       ? HISTOGRAM
                            : settings->components || settings->stats.track ? COMPONENTS
                                                                            : SURFACES;
    iw_catalogue catalogue = {0};
    studying self = {.call = call};
    iw_status status = check_flags(call, kind, err);
    if (status == IW_OK)
        status = iw_catalogue_make(call->operands, call->operand_count, settings, &catalogue, err);
    if (status == IW_OK) {
        self.axis = iw_cards_group(catalogue.cards, catalogue.count, false);
        self.inquiry = (iw_inquiry){catalogue.cards, catalogue.count,
                                    .tracks = settings->stats.track ? &catalogue.tracks : NULL,
                                    .decoder = {decode, &self}};
        status = iw_inquiry_list_attributes(&self.inquiry) ? study(&self, kind, err) : iw_fail_memory(err);
    }
    iw_histogram_free(&self.histogram);
    iw_free((void *)self.inquiry.names);
    iw_catalogue_free(&catalogue);
    return status;
}
