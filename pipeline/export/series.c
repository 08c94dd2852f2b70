#include "pipeline/export/series.h"

#include "core/alloc.h"
#include "core/placer.h"

#include <string.h>

bool iw_same_series(const iw_header *a, const iw_header *b) {
    return a->isovalue == b->isovalue &&
           strcmp(iw_header_text(a, IW_TEXT_DATASET), iw_header_text(b, IW_TEXT_DATASET)) == 0;
}

typedef struct {
    double low[3], high[3];
} domain;

static bool holds_centre(const domain *a, const domain *b) {
    bool inside = true;
    for (int axis = 0; axis < 3; axis++) {
        const double centre = b->low[axis] / 2 + b->high[axis] / 2;
        inside &= centre >= a->low[axis] && centre <= a->high[axis];
    }
    return inside;
}

/* As the blocks are that a simulation's ranks write. */
static bool side_by_side(const domain *a, const domain *b) {
    return !holds_centre(a, b) && !holds_centre(b, a);
}

/* `domains` starts at that of `first`. */
static bool joins_step(const iw_card *first, const iw_card *card, const domain *domains, bool by_file) {
    const iw_header *header = &card->listing->header, *leader = &first->listing->header;
    if (card->timed ? header->time != leader->time : header->step != leader->step) return false;
    for (const domain *own = domains + (card - first); first < card; first++, domains++) {
        if (by_file && first->path != card->path) return false;
        if ((header->of_mesh || !side_by_side(domains, own)) &&
            iw_same_series(&first->listing->header, header))
            return false;
    }
    return true;
}

static double reading_of(iw_timeline clock, const iw_export_part *part) {
    return clock == IW_BY_TIMES          ? part->header->time
           : clock == IW_BY_STEP_NUMBERS ? (double)part->header->step
                                         : (double)part->step;
}

/* Sets the times, and yields whether they rise. */
static bool set_times(iw_export_part *parts, size_t count, iw_timeline clock) {
    bool rising = true;
    for (size_t p = 0; p < count; p++) {
        const bool shared = p > 0 && parts[p].step == parts[p - 1].step;
        parts[p].time = shared ? parts[p - 1].time : reading_of(clock, &parts[p]);
        rising &= shared || (isfinite(parts[p].time) && (p == 0 || parts[p].time > parts[p - 1].time));
    }
    return rising;
}

bool iw_series_make(const iw_catalogue *catalogue, bool by_file, iw_series *series) {
    const iw_card *cards = catalogue->cards;
    *series = (iw_series){.step_count = 1, .clock = cards->timed ? IW_BY_TIMES : IW_BY_STEP_NUMBERS};
    domain *domains = NULL;
    if (!IW_NEW(domains, catalogue->count) || !IW_NEW(series->parts, catalogue->count)) {
        iw_free(domains);
        return false;
    }
    for (size_t c = 0, first = 0; c < catalogue->count; c++) {
        iw_domain_bounds(&cards[c].listing->header.geometry, domains[c].low, domains[c].high);
        if (c > 0 && !joins_step(cards + first, cards + c, domains + first, by_file)) {
            first = c;
            series->step_count++;
        }
        series->parts[c] =
            (iw_export_part){.header = &cards[c].listing->header, .step = series->step_count - 1};
    }
    iw_free(domains);
    while (!set_times(series->parts, catalogue->count, series->clock) && series->clock < IW_BY_POSITIONS)
        series->clock++;
    return true;
}

static void report(void *context, int64_t done, int64_t total) {
    enum { SHARES = 1000 };
    const iw_series_progress *progress = context;
    const iw_monitor *monitor = &progress->resources->monitor;
    if (monitor->progress && total > 0)
        monitor->progress(monitor->context, (int64_t)progress->done * SHARES + done * SHARES / total,
                          (int64_t)progress->count * SHARES);
}

static bool should_stop(void *context) {
    return iw_should_stop(&((const iw_series_progress *)context)->resources->monitor);
}

iw_resources iw_series_resources(iw_series_progress *progress) {
    iw_resources resources = *progress->resources;
    if (progress->count > 1) resources.monitor = (iw_monitor){progress, report, should_stop};
    return resources;
}
