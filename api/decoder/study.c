/* The public face of study/. */
#include "api/decoder/ordering.h"
#include "core/alloc.h"
#include "io/container/labelling.h"
#include "io/container/selection.h"
#include "study/histogram.h"

#include <fenv.h>

struct iw_study {
    iw_decoder **decoders;
    iw_ordering ordering;
    iw_tracks tracks;
    iw_inquiry inquiry;
};

/* Missing numbers are NaN, which a caller's traps must not see. Its rounding must not change a track. */
static fenv_t leave_callers_arithmetic(void) {
    fenv_t callers;
    (void)fegetenv(&callers);
    (void)fesetenv(FE_DFL_ENV);
    return callers;
}

/* Without a name of its own, a file goes by its decoder's in messages. */
static bool keep_decoders(iw_study *study, iw_decoder *const *decoders, int64_t count) {
    study->decoders = (iw_decoder **)iw_alloc((size_t)count, sizeof(iw_decoder *));
    for (int64_t file = 0; study->decoders && file < count; file++) study->decoders[file] = decoders[file];
    for (size_t c = 0; c < study->ordering.all.count; c++)
        if (!study->ordering.cards[c].path)
            study->ordering.cards[c].path = decoders[study->ordering.entries[c].file]->source.name;
    return study->decoders != NULL;
}

static iw_status label_tracks(const iw_study *study, iw_error *err) {
    iw_status status = IW_OK;
    for (size_t c = 0; c < study->inquiry.count && status == IW_OK; c++) {
        const iw_timeline_entry *entry = &study->ordering.entries[c];
        iw_decoder *decoder = study->decoders[entry->file];
        iw_header *header = &decoder->archive.surfaces[entry->surface].header;
        if (header->labels.count == 0) continue;
        iw_labels_keep(header, IW_COMPONENT_LABELS);
        status = iw_label_tracks(&study->tracks, &study->inquiry.cards[c], header, err);
        iw_decoder_list_attributes(decoder, (size_t)entry->surface);
    }
    return status;
}

static iw_status decode(const void *context, const iw_card *card, iw_patch_taker taker, iw_error *err) {
    const iw_study *study = context;
    const iw_decoder *decoder = study->decoders[study->ordering.entries[card - study->ordering.cards].file];
    const iw_limits all = {.level = IW_MAX_LEVELS};
    iw_selection selection = {0};
    iw_status status = card->listing->end > decoder->source.reader.size
                           ? iw_fail(err, IW_ERR_TRUNCATED, "truncated")
                           : iw_select(&decoder->source.reader, card->listing, &all, NULL, &selection, err);
    for (size_t piece = 0; status == IW_OK && piece < selection.count; piece++) {
        const iw_brick brick = iw_selection_box(&selection, piece);
        iw_patch patch;
        status = iw_selection_decode(&selection, piece, &patch, NULL, err);
        if (status == IW_OK && !taker.take(taker.context, &card->listing->header, &brick, &patch))
            status = iw_fail_memory(err);
        iw_patch_free(&patch);
    }
    iw_selection_free(&selection);
    if (status != IW_OK && card->path) iw_error_prefix(err, "%s", card->path);
    return status;
}

iw_status iw_study_open(iw_decoder *const *decoders, const char *const *names, int64_t count, int flags,
                        iw_study **study, iw_error *err) {
    if (!study) return iw_fail_null(err, "the place for the study");
    *study = NULL;
    if (flags & ~IW_STUDY_TRACKS) return iw_fail(err, IW_ERR_USAGE, "unknown flags %d", flags);
    iw_study *made = NULL;
    if (!IW_NEW_ZERO(made, 1)) return iw_fail_memory(err);
    const fenv_t callers = leave_callers_arithmetic();
    iw_status status = iw_order_surfaces(decoders, names, count, &made->ordering, err);
    iw_inquiry *inquiry = &made->inquiry;
    *inquiry = (iw_inquiry){made->ordering.cards, made->ordering.all.count,
                            .tracks = flags ? &made->tracks : NULL, .decoder = {decode, made}};
    if (status == IW_OK && !(keep_decoders(made, decoders, count) && iw_inquiry_list_attributes(inquiry)))
        status = iw_fail_memory(err);
    if (status == IW_OK && flags) status = iw_track(inquiry->cards, inquiry->count, &made->tracks, err);
    if (status == IW_OK && flags) status = label_tracks(made, err);
    (void)fesetenv(&callers);
    if (status == IW_OK)
        *study = made;
    else
        iw_study_close(made);
    return status;
}

void iw_study_close(iw_study *study) {
    if (!study) return;
    iw_ordering_free(&study->ordering);
    iw_tracks_free(&study->tracks);
    IW_FREE((void *)study->decoders, (void *)study->inquiry.names, study);
}

/* Narrows the inquiry to one place, or leaves it whole, and makes an empty table. */
static iw_status begin_table(const iw_study *study, int64_t place, iw_inquiry *chosen, iw_table **table,
                             iw_error *err) {
    if (!table) return iw_fail_null(err, "the place for the table");
    *table = NULL;
    if (!study) return iw_fail_null(err, "the study");
    *chosen = study->inquiry;
    if (place < IW_ALL_SURFACES || place >= (int64_t)chosen->count)
        return iw_fail(err, IW_ERR_USAGE, "there is no surface %lld: they run from 0 to %zu",
                       (long long)place, chosen->count - 1);
    if (place != IW_ALL_SURFACES) {
        chosen->cards += place;
        chosen->count = 1;
    }
    return IW_NEW_ZERO(*table, 1) ? IW_OK : iw_fail_memory(err);
}

static iw_status end_table(iw_table **table, const fenv_t *callers, iw_status status) {
    (void)fesetenv(callers);
    if (status == IW_OK || !table) return status;
    iw_table_free(*table);
    *table = NULL;
    return status;
}

static iw_status tabulate(const iw_study *study, int64_t place, bool itemised, iw_table **table,
                          iw_error *err) {
    const fenv_t callers = leave_callers_arithmetic();
    iw_inquiry chosen;
    iw_status status = begin_table(study, place, &chosen, table, err);
    for (size_t c = 0; status == IW_OK && c < chosen.count; c++)
        status = (itemised ? iw_component_rows : iw_surface_rows)(&chosen, &chosen.cards[c], *table, err);
    return end_table(table, &callers, status);
}

iw_status iw_study_surfaces(const iw_study *study, int64_t place, iw_table **table, iw_error *err) {
    return tabulate(study, place, false, table, err);
}

iw_status iw_study_components(const iw_study *study, int64_t place, iw_table **table, iw_error *err) {
    return tabulate(study, place, true, table, err);
}

iw_status iw_study_histogram(const iw_study *study, int64_t place, const char *name, int64_t bins,
                             const double *range, int flags, iw_table **table, iw_error *err) {
    const fenv_t callers = leave_callers_arithmetic();
    iw_inquiry chosen;
    iw_histogram histogram = {name,
                              bins == 0                      ? IW_DEFAULT_BINS
                              : bins < 0 || bins > INT32_MAX ? 0
                                                             : (size_t)bins,
                              .log = flags & IW_LOG_BINS};
    iw_status status = begin_table(study, place, &chosen, table, err);
    if (status == IW_OK && !name) status = iw_fail_null(err, "the name");
    if (status == IW_OK && flags & ~IW_LOG_BINS)
        status = iw_fail(err, IW_ERR_USAGE, "unknown flags %d", flags);
    if (status == IW_OK) status = iw_histogram_plan(&chosen, range, &histogram, err);
    for (size_t c = 0; status == IW_OK && c < chosen.count; c++)
        status = iw_histogram_rows(&chosen, &histogram, &chosen.cards[c], *table, err);
    iw_histogram_free(&histogram);
    return end_table(table, &callers, status);
}

int64_t iw_table_row_count(const iw_table *table) {
    return table ? (int64_t)table->rows : 0;
}

int64_t iw_table_column_count(const iw_table *table) {
    return table ? (int64_t)table->count : 0;
}

const iw_table_column *iw_table_column_at(const iw_table *table, int64_t column) {
    return column >= 0 && column < iw_table_column_count(table) ? &table->columns[column].shown : NULL;
}

const iw_table_column *iw_table_find(const iw_table *table, const char *name) {
    return table && name ? iw_table_named(table, name) : NULL;
}

void iw_table_free(iw_table *table) {
    if (table) iw_table_release(table);
    iw_free(table);
}
