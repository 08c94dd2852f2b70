#include "api/decoder/ordering.h"

#include "core/alloc.h"

#include <math.h>

/* `origins` get only their `file` and `surface`. */
static void gather(iw_decoder *const *decoders, const char *const *names, int64_t count, iw_ordering *s,
                   iw_timeline_entry *origins) {
    for (int64_t file = 0; file < count; file++)
        for (size_t surface = 0; surface < decoders[file]->archive.count; surface++) {
            const size_t at = s->all.count++;
            iw_listing *copy = &s->all.surfaces[at];
            *copy = decoders[file]->archive.surfaces[surface];
            copy->header.attribute_count = iw_header_stored_attributes(&copy->header);
            copy->header.labels = (iw_labelling){0};
            s->cards[at] = (iw_card){.path = names ? names[file] : NULL, .listing = copy, .found = at};
            origins[at] = (iw_timeline_entry){.file = file, .surface = (int64_t)surface};
        }
}

static void put_in_order(iw_ordering *s, const iw_timeline_entry *origins) {
    iw_archives_share_clock(&s->all, 1);
    iw_cards_sort(s->cards, s->all.count);
    (void)iw_cards_group(s->cards, s->all.count, false);
    for (size_t i = 0; i < s->all.count; i++) {
        const iw_card *card = &s->cards[i];
        const iw_header *header = &card->listing->header;
        s->entries[i] = (iw_timeline_entry){.file = origins[card->found].file,
                                            .surface = origins[card->found].surface,
                                            .series = (int64_t)card->series,
                                            .index = (int64_t)card->index,
                                            .step = (int64_t)card->step,
                                            .time = header->has_time ? header->time : NAN,
                                            .step_time = card->step_time};
    }
}

iw_status iw_order_surfaces(iw_decoder *const *decoders, const char *const *names, int64_t count,
                            iw_ordering *ordering, iw_error *err) {
    *ordering = (iw_ordering){0};
    if (!decoders || count < 1) return iw_fail(err, IW_ERR_USAGE, "a timeline needs at least one decoder");
    size_t total = 0;
    for (int64_t file = 0; file < count; file++) {
        if (!decoders[file] || (names && !names[file])) return iw_fail_null(err, "a decoder or its name");
        total += decoders[file]->archive.count;
    }
    iw_timeline_entry *origins = NULL;
    if (!IW_NEW(ordering->entries, total) || !IW_NEW(ordering->all.surfaces, total) ||
        !IW_NEW(ordering->cards, total) || !IW_NEW(origins, total))
        return iw_fail_memory(err);
    gather(decoders, names, count, ordering, origins);
    put_in_order(ordering, origins);
    iw_free(origins);
    return IW_OK;
}

void iw_ordering_free(iw_ordering *ordering) {
    IW_FREE(ordering->all.surfaces, ordering->cards, ordering->entries);
    *ordering = (iw_ordering){0};
}
