#include "pipeline/export/series.h"

#include "core/alloc.h"

bool iw_series_make(const iw_catalogue *catalogue, bool by_file, iw_series *series) {
    iw_card *cards = catalogue->cards;
    *series = (iw_series){.clock = iw_cards_group(cards, catalogue->count, by_file)};
    series->step_count = cards[catalogue->count - 1].step + 1;
    if (!IW_NEW(series->parts, catalogue->count)) return false;
    for (size_t c = 0; c < catalogue->count; c++)
        series->parts[c] = (iw_export_part){
            .header = &cards[c].listing->header, .step = cards[c].step, .time = cards[c].step_time};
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
    if (progress->count > 1) resources.monitor = (iw_monitor){progress, report, .should_stop = should_stop};
    return resources;
}
