/* The public face of io/container/timeline.h. */
#include "io/container/timeline.h"

#include "api/decoder/decoder.h"
#include "core/alloc.h"

#include <math.h>

struct iw_timeline {
    size_t count;
    iw_timeline_entry *entries;
};

/* What is made while the surfaces are put in order. Each array has an item for each surface. */
typedef struct {
    iw_archive all; /* shallow copies, since a common clock changes their times */
    iw_card *cards;
    iw_timeline_entry *origins; /* only `file` and `surface` */
} sorting;

static void gather(iw_decoder *const *decoders, const char *const *names, int64_t count, sorting *s) {
    for (int64_t file = 0; file < count; file++)
        for (size_t surface = 0; surface < decoders[file]->archive.count; surface++) {
            const size_t at = s->all.count++;
            s->all.surfaces[at] = decoders[file]->archive.surfaces[surface];
            s->cards[at] =
                (iw_card){.path = names ? names[file] : NULL, .listing = &s->all.surfaces[at], .found = at};
            s->origins[at] = (iw_timeline_entry){.file = file, .surface = (int64_t)surface};
        }
}

static void put_in_order(sorting *s, iw_timeline_entry *entries) {
    iw_archives_share_clock(&s->all, 1);
    iw_cards_sort(s->cards, s->all.count);
    (void)iw_cards_group(s->cards, s->all.count, false);
    for (size_t i = 0; i < s->all.count; i++) {
        const iw_card *card = &s->cards[i];
        const iw_header *header = &card->listing->header;
        entries[i] = (iw_timeline_entry){.file = s->origins[card->found].file,
                                         .surface = s->origins[card->found].surface,
                                         .series = (int64_t)card->series,
                                         .index = (int64_t)card->index,
                                         .step = (int64_t)card->step,
                                         .time = header->has_time ? header->time : NAN,
                                         .step_time = card->step_time};
    }
}

iw_status iw_timeline_open(iw_decoder *const *decoders, const char *const *names, int64_t count,
                           iw_timeline **timeline, iw_error *err) {
    if (!timeline) return iw_fail_null(err, "the place for the timeline");
    *timeline = NULL;
    if (!decoders || count < 1) return iw_fail(err, IW_ERR_USAGE, "a timeline needs at least one decoder");
    size_t total = 0;
    for (int64_t file = 0; file < count; file++) {
        if (!decoders[file] || (names && !names[file])) return iw_fail_null(err, "a decoder or its name");
        total += decoders[file]->archive.count;
    }
    iw_timeline *made = NULL;
    sorting s = {0};
    if (IW_NEW_ZERO(made, 1) && IW_NEW(made->entries, total) && IW_NEW(s.all.surfaces, total) &&
        IW_NEW(s.cards, total) && IW_NEW(s.origins, total)) {
        gather(decoders, names, count, &s);
        put_in_order(&s, made->entries);
        made->count = total;
        *timeline = made;
    } else {
        iw_timeline_close(made);
    }
    IW_FREE(s.all.surfaces, s.cards, s.origins);
    return *timeline ? IW_OK : iw_fail_memory(err);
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
