/* The command stats: CSV of what was measured on the contours. */
#include "cli/command.h"

#include "core/utf8.h"
#include "pipeline/catalogue.h"

#include <stdio.h>
#include <string.h>

/* Quoted where needed, and never so that a spreadsheet takes it for a formula, even one that parts cells at
 * semicolons. */
static void print_text(const char *text) {
    const char *quote = strpbrk(text, ",;\"") ? "\"" : "";
    printf(",%s", quote);
    for (const char *next = text, *c = text; *next; c = next) {
        const char first = c[strspn(c, " \"")];
        if ((c == text || c[-1] == ';') && first && strchr("=+-@", first)) printf("'");
        if (iw_is_control(iw_utf8_next(&next)))
            printf("?");
        else
            printf("%.*s%s", (int)(next - c), c, *c == '"' ? "\"" : "");
    }
    printf("%s", quote);
}

static void print_measure(double value, int digits) {
    printf(",");
    if (!isnan(value)) printf("%.*g", digits, value);
}

static void start_row(const iw_header *header) {
    printf("%lld,%s,%s", (long long)header->step, header->has_time ? iw_numeral_of(header->time).text : "",
           header->of_mesh ? "" : iw_numeral_of(header->isovalue).text);
}

static void end_row(const iw_header *header) {
    print_text(iw_header_text(header, IW_TEXT_DATASET));
    print_text(iw_header_text(header, IW_TEXT_SOURCE));
    printf("\n");
}

static void print_totals(const iw_listing *surface) {
    const iw_totals *totals = &surface->header.totals;
    start_row(&surface->header);
    print_measure(totals->area, 6);
    print_measure(totals->volume, 6);
    printf(",%llu,%llu,%llu,%llu", (unsigned long long)totals->components,
           (unsigned long long)totals->vertices, (unsigned long long)totals->triangles,
           (unsigned long long)(surface->end - surface->offset));
    end_row(&surface->header);
}

static void print_components(const iw_header *header) {
    double first[3];
    iw_geometry_place(&header->geometry, (const double[3]){0}, first);
    for (uint64_t i = 0; i < header->totals.components; i++) {
        const iw_component *component = &header->components[i];
        start_row(header);
        print_measure(component->area, 6);
        print_measure(component->volume, 6);
        printf(",%llu", (unsigned long long)i);
        for (int c = 0; c < 3; c++) /* six digits are kept of its distance from the first sample */
            print_measure(component->centroid[c],
                          fabs(first[c]) > 10 * fabs(component->centroid[c] - first[c]) ? 15 : 7);
        printf(",%d", component->closed);
        end_row(header);
    }
}

static iw_status require_tables(const iw_catalogue *catalogue, iw_error *err) {
    for (const iw_card *card = catalogue->cards; card < catalogue->cards + catalogue->count; card++)
        if (!card->listing->header.components && card->listing->header.totals.components > 0)
            return iw_fail(err, IW_ERR_INPUT,
                           "%s: it has no table of components; compress with --components, or "
                           "with `components = yes` in [output]",
                           card->path);
    return IW_OK;
}

iw_status iw_command_stats(iw_call *call, iw_error *err) {
    const bool itemised = call->settings.components;
    iw_catalogue catalogue;
    iw_status status =
        iw_catalogue_make(call->operands, call->operand_count, &call->settings, &catalogue, err);
    if (status == IW_OK && itemised) status = require_tables(&catalogue, err);
    if (status == IW_OK)
        printf("step,time,isovalue,area,volume,%s,dataset,source\n",
               itemised ? "component,centroid_x,centroid_y,centroid_z,closed"
                        : "components,vertices,triangles,bytes");
    for (size_t i = 0; i < catalogue.count && status == IW_OK; i++)
        if (itemised)
            print_components(&catalogue.cards[i].listing->header);
        else
            print_totals(catalogue.cards[i].listing);
    iw_catalogue_free(&catalogue);
    return status;
}
