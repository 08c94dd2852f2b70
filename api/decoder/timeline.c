/* The public face of io/container/timeline.h. */
#include "api/decoder/ordering.h"
#include "core/alloc.h"

struct iw_timeline {
    size_t count;
    iw_timeline_entry *entries;
};

iw_status iw_timeline_open(iw_decoder *const *decoders, const char *const *names, int64_t count,
                           iw_timeline **timeline, iw_error *err) {
    if (!timeline) return iw_fail_null(err, "the place for the timeline");
    *timeline = NULL;
    iw_ordering ordering;
    iw_status status = iw_order_surfaces(decoders, names, count, &ordering, err);
    if (status == IW_OK && !IW_NEW(*timeline, 1)) status = iw_fail_memory(err);
    if (status == IW_OK) {
        **timeline = (iw_timeline){ordering.all.count, ordering.entries};
        ordering.entries = NULL;
    }
    iw_ordering_free(&ordering);
    return status;
}

void iw_timeline_close(iw_timeline *timeline) {
    if (timeline) iw_free(timeline->entries);
    iw_free(timeline);
}

int64_t iw_timeline_count(const iw_timeline *timeline) {
    return timeline ? (int64_t)timeline->count : 0;
}

const iw_timeline_entry *iw_timeline_at(const iw_timeline *timeline, int64_t place) {
    return place >= 0 && place < iw_timeline_count(timeline) ? &timeline->entries[place] : NULL;
}
