/* The command view. */
#include "cli/command.h"

#include "cli/link.h"
#include "cli/page_figure.h"
#include "core/alloc.h"
#include "core/order.h"
#include "io/file/output.h"
#include "io/mesh/export.h"
#include "pipeline/export/patches.h"
#include "view/cast.h"
#include "view/page/page.h"

#include <stdio.h>
#include <stdlib.h>

/* A browser reads all of a page before it shows anything, and holds it. */
enum { MOST_EMBEDDED_MEGABYTES = 128 };

/* How much of each surface fits into a page, unless the user has set a limit. */
static double share_that_fits(const iw_catalogue *catalogue, const iw_settings *settings) {
    double bytes = 0;
    for (const iw_card *card = catalogue->cards; card < catalogue->cards + catalogue->count; card++)
        bytes += (double)(card->listing->end - card->listing->offset);
    const bool limited = settings->bytes > 0 || settings->triangles > 0 || settings->overview > 0;
    return limited ? 1 : fmin(MOST_EMBEDDED_MEGABYTES * 1e6 / bytes, 1);
}

/* The finest form that has no more than that share, or else the coarsest. */
static iw_form form_within(const iw_listing *listing, double share) {
    iw_form forms[IW_MOST_FORMS];
    int form = iw_forms_of(&listing->header, forms) - 1;
    const double most = share * (double)(listing->end - listing->offset);
    while (form > 0 && (double)iw_listing_form_bytes(listing, forms[form]) > most) form--;
    return forms[form];
}

/* The page gets only the bytes of the form that the limits leave. `level` just sets its slider. */
static iw_status add_surface(const iw_card *card, const char *name, const iw_call *call, double share,
                             const iw_writer *out, iw_error *err) {
    iw_settings limits = call->settings;
    limits.level = IW_MAX_LEVELS;
    iw_form form = form_within(card->listing, share);
    iw_file file;
    iw_status status = share < 1 ? IW_OK : iw_choose_form(card, &limits, &call->resources, &form, err);
    if (status == IW_OK) status = iw_file_open(card->path, &file, err);
    if (status != IW_OK) return status;
    const iw_reader reader = iw_file_reader(&file);
    uint64_t bytes = iw_listing_form_bytes(card->listing, form);
    if (limits.bytes > 0 && limits.bytes < bytes) bytes = limits.bytes;
    if (bytes > file.size - card->listing->offset) bytes = file.size - card->listing->offset;
    status = iw_surface_check_prefix(&reader, card->listing, bytes, err);
    if (status == IW_OK)
        status = iw_page_add(name, &reader, card->listing, bytes, form.tier ? 0 : form.level, out, err);
    iw_file_close(&file);
    return iw_card_blame(card, status, err);
}

/* The page knows an attribute only as its file spells it. */
static const char *full_name(const iw_header *header, const char *color) {
    const int attribute = color ? iw_attribute_find(header, color) : -1;
    return attribute < 0 ? color : header->attributes[attribute].name;
}

static iw_status check_color(const iw_card *card, const char *color, iw_error *err) {
    if (!color || (*color >= 'x' && *color <= 'z' && !color[1])) return IW_OK;
    return iw_card_blame(card, iw_attribute_require(&card->listing->header, color, &(int){0}, err), err);
}

iw_status iw_begin_page(const iw_call *call, const char *color, const char *list, const iw_writer *out,
                        iw_error *err) {
    char *figure = NULL;
    iw_status status = iw_page_figure(&call->settings, color, &figure, err);
    if (status == IW_OK)
        status = iw_page_begin(&(iw_page_options){figure, (int)call->settings.level, list}, out, err);
    iw_free(figure);
    return status;
}

/* Refuses lists that `render --overlay` would. */
static iw_status check_lists(const iw_catalogue *catalogue, iw_export_settings wanted, iw_error *err) {
    iw_series series = {0};
    iw_cast cast = {0};
    wanted.overlay = true;
    const iw_status status = iw_series_make(catalogue, false, &series)
                                 ? iw_cast_make(catalogue, &series, &wanted, &cast, err)
                                 : iw_fail_memory(err);
    iw_cast_free(&cast);
    iw_free(series.parts);
    return status;
}

static int as_named(const void *first, const void *second) {
    return IW_COMPARE(((const iw_card *)first)->found, ((const iw_card *)second)->found);
}

static iw_status write_page(const iw_catalogue *catalogue, const iw_call *call, uint64_t *bytes,
                            iw_error *err) {
    const iw_settings *settings = &call->settings;
    const char *color = full_name(&catalogue->cards->listing->header, settings->exports.color);
    const bool linked = settings->exports.link;
    const double share = linked ? 1 : share_that_fits(catalogue, settings);
    char *list = NULL;
    iw_output output;
    iw_status status = iw_output_open(settings->path, &output, err);
    const iw_writer out = iw_file_writer(&output.file);
    if (status == IW_OK && linked) status = iw_write_links(catalogue, settings->path, &list, err);
    if (status == IW_OK) status = iw_begin_page(call, color, list, &out, err);
    iw_free(list);
    iw_begin_stage(&call->resources.monitor, "writing");
    for (size_t i = 0; !linked && i < catalogue->count && status == IW_OK; i++) {
        iw_tell_progress(&call->resources.monitor, (int64_t)i, (int64_t)catalogue->count);
        status = add_surface(&catalogue->cards[i], iw_name_in_page(catalogue, catalogue->cards[i].path), call,
                             share, &out, err);
    }
    if (status == IW_OK) status = iw_page_end(&out, err);
    if (status == IW_OK) status = iw_output_commit(&output, err);
    *bytes = output.file.size;
    iw_output_close(&output);
    if (status == IW_OK && share < 1)
        iw_say(call->console,
               "isowave: the surfaces have over %d MB, so the page holds coarser forms. For all the detail, "
               "open "
               "the files in the page, or use `isowave serve`",
               MOST_EMBEDDED_MEGABYTES);
    return status;
}

iw_status iw_command_view(iw_call *call, iw_error *err) {
    const iw_settings *settings = &call->settings;
    iw_catalogue catalogue = {0};
    uint64_t bytes = 0;
    iw_status status = settings->exports.link
                           ? iw_refuse_flags(call, IW_KEYS_OF_CHOOSING "iso overview triangles bytes",
                                             "does not go with --link, whose page has the whole files", err)
                           : IW_OK;
    if (status == IW_OK) status = iw_open_surfaces(call, &catalogue, err);
    for (size_t i = 0; i < catalogue.count && status == IW_OK; i++)
        status = check_color(&catalogue.cards[i], settings->exports.color, err);
    if (status == IW_OK) status = check_lists(&catalogue, settings->exports, err);
    /* The lists count surfaces in that order, so the page must know it. */
    if (status == IW_OK) qsort(catalogue.cards, catalogue.count, sizeof *catalogue.cards, as_named);
    if (status == IW_OK) status = write_page(&catalogue, call, &bytes, err);
    iw_console_clear(call->console);
    if (status == IW_OK && !settings->quiet)
        printf("%s: %zu surface%s, %llu bytes\n", settings->path, catalogue.count,
               catalogue.count == 1 ? "" : "s", (unsigned long long)bytes);
    iw_catalogue_free(&catalogue);
    return status;
}
