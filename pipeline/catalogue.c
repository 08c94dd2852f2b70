#include "pipeline/catalogue.h"

#include "core/alloc.h"
#include "io/container/labelling.h"
#include "io/container/surface.h"
#include "io/file/path.h"
#include "io/mesh/export.h"
#include "pipeline/provenance.h"
#include "pipeline/replace.h"
#include "settings/kinds.h"

#include <stdlib.h>
#include <string.h>

static const iw_header *header_of(const iw_card *card) {
    return &card->listing->header;
}

static const char *text_of(const iw_card *card, iw_text_kind text) {
    return iw_header_text(header_of(card), text);
}

/* Seven digits are enough to name an isovalue that came from a percentile. */
static double isovalue_distance(const iw_card *card, const char *text) {
    double value = 0;
    bool percentile = false;
    if (!iw_parse_isovalue(text, &value, &percentile)) return INFINITY;
    if (percentile)
        return header_of(card)->has_percentile && header_of(card)->percentile == value ? 0 : INFINITY;
    const double gap = fabs(header_of(card)->isovalue - value);
    return gap <= 1e-6 * fabs(value) ? gap : INFINITY;
}

static double dataset_distance(const iw_card *card, const char *name) {
    const char *dataset = text_of(card, IW_TEXT_DATASET);
    if (strcmp(dataset + (*dataset == '/'), name + (*name == '/')) == 0) return 0;
    return strcmp(iw_path_name(dataset), name + (*name == '/')) == 0 ? 1 : INFINITY;
}

static double step_distance(const iw_card *card, const char *text) {
    return header_of(card)->step == strtoll(text, NULL, 10) ? 0 : INFINITY;
}

static double index_distance(const iw_card *card, const char *text) {
    return card->index == strtoull(text, NULL, 10) ? 0 : INFINITY;
}

static double time_distance(const iw_card *card, const char *text) {
    return header_of(card)->has_time ? fabs(header_of(card)->time - strtod(text, NULL)) : INFINITY;
}

/* Marks the cards that are nearest to `item`; false if none can be meant. */
static bool mark_nearest(const iw_catalogue *catalogue, const char *item,
                         double (*distance)(const iw_card *, const char *), bool *marks) {
    double least = INFINITY;
    for (size_t i = 0; i < catalogue->count; i++) least = fmin(least, distance(&catalogue->cards[i], item));
    for (size_t i = 0; i < catalogue->count; i++) marks[i] |= distance(&catalogue->cards[i], item) == least;
    return isfinite(least);
}

static iw_status choose(iw_catalogue *catalogue, const iw_settings *settings, const char *key,
                        double (*distance)(const iw_card *, const char *), iw_error *err) {
    const iw_setting *row = iw_setting_find(key);
    const char *text = settings->texts[row - IW_SETTINGS];
    if (!text) return IW_OK;
    iw_list items = {0};
    bool *marks = NULL;
    iw_status status =
        iw_list_split(&items, text) && IW_NEW_ZERO(marks, catalogue->count) ? IW_OK : iw_fail_memory(err);
    for (size_t i = 0; i < items.count && status == IW_OK; i++)
        if (!mark_nearest(catalogue, items.items[i], distance, marks))
            status = iw_fail(err, IW_ERR_INPUT, "%s%s: no surface has --%s %s; `isowave info` lists them",
                             catalogue->cards->path, catalogue->file_count > 1 ? " and the others" : "", key,
                             items.items[i]);
    size_t kept = 0;
    for (size_t i = 0; i < catalogue->count && status == IW_OK; i++)
        if (marks[i]) catalogue->cards[kept++] = catalogue->cards[i];
    if (status == IW_OK) catalogue->count = kept;
    iw_list_free(&items);
    iw_free(marks);
    return status;
}

static iw_status add_file(iw_catalogue *catalogue, const char *path, const iw_settings *settings,
                          size_t *capacity, iw_error *err) {
    iw_file file;
    iw_status status = iw_file_open(path, &file, err);
    if (status != IW_OK) return status;
    iw_archive *archive = &catalogue->archives[catalogue->file_count++];
    do {
        iw_archive_close(archive);
        status = settings->salvage
                     ? iw_archive_salvage(iw_file_reader(&file), archive, err)
                     : iw_archive_open(iw_file_reader(&file), settings->bytes > 0, archive, err);
    } while (status == IW_ERR_TRUNCATED && iw_file_catch_up(&file));
    archive->file = (iw_reader){.size = file.size};
    iw_file_close(&file);
    if (status != IW_OK) return iw_card_blame(&(iw_card){.path = path}, status, err);
    iw_recall_named_times(archive);
    if (!IW_RESERVE(catalogue->cards, *capacity, catalogue->count + archive->count))
        return iw_fail_memory(err);
    for (size_t i = 0; i < archive->count; i++, catalogue->count++)
        catalogue->cards[catalogue->count] =
            (iw_card){.path = path, .listing = &archive->surfaces[i], .found = catalogue->count};
    return IW_OK;
}

/* An attribute of that name comes first. */
static bool colors_by(const iw_catalogue *catalogue, const iw_settings *settings, const char *label) {
    return settings->exports.color && strcmp(settings->exports.color, label) == 0 &&
           iw_attribute_find(header_of(catalogue->cards), label) < 0;
}

static iw_status add_labels(iw_catalogue *catalogue, bool tracks, iw_error *err) {
    iw_status status = IW_OK;
    for (const iw_card *card = catalogue->cards;
         card < catalogue->cards + catalogue->count && status == IW_OK; card++) {
        iw_header *header = (iw_header *)header_of(card); /* the catalogue owns it */
        status = iw_label_components(header, err);
        if (status == IW_OK && tracks) status = iw_label_tracks(&catalogue->tracks, card, header, err);
        status = iw_card_blame(card, status, err);
    }
    return status;
}

static iw_status choose_steps(iw_catalogue *catalogue, const iw_settings *settings, iw_error *err) {
    const bool tracks = settings->exports.track || colors_by(catalogue, settings, "track"),
               labels = tracks || settings->exports.label || colors_by(catalogue, settings, "component") ||
                        colors_by(catalogue, settings, "size");
    iw_status status = IW_OK;
    if (tracks || settings->stats.track) {
        (void)iw_cards_group(catalogue->cards, catalogue->count, false);
        status = iw_track(catalogue->cards, catalogue->count, &catalogue->tracks, err);
    }
    if (status == IW_OK) status = choose(catalogue, settings, "step", step_distance, err);
    if (status == IW_OK) status = choose(catalogue, settings, "index", index_distance, err);
    if (status == IW_OK) status = choose(catalogue, settings, "time", time_distance, err);
    return status == IW_OK && labels ? add_labels(catalogue, tracks, err) : status;
}

iw_status iw_catalogue_make(const char *const *paths, size_t count, const iw_settings *settings,
                            iw_catalogue *catalogue, iw_error *err) {
    *catalogue = (iw_catalogue){.paths = paths};
    if (!IW_NEW_ZERO(catalogue->archives, count)) return iw_fail_memory(err);
    iw_status status = IW_OK;
    size_t capacity = 0;
    for (size_t i = 0; i < count && status == IW_OK; i++)
        status = add_file(catalogue, paths[i], settings, &capacity, err);
    if (status != IW_OK || !catalogue->cards) return status;
    iw_archives_share_clock(catalogue->archives, catalogue->file_count);
    iw_cards_sort(catalogue->cards, catalogue->count);
    status = choose(catalogue, settings, "dataset", dataset_distance, err);
    if (status == IW_OK) status = choose(catalogue, settings, "iso", isovalue_distance, err);
    return status == IW_OK ? choose_steps(catalogue, settings, err) : status;
}

void iw_catalogue_free(iw_catalogue *catalogue) {
    for (size_t i = 0; i < catalogue->file_count; i++) iw_archive_close(&catalogue->archives[i]);
    iw_free(catalogue->archives);
    iw_free(catalogue->cards);
    iw_tracks_free(&catalogue->tracks);
    *catalogue = (iw_catalogue){0};
}

iw_status iw_catalogue_require_one(const iw_catalogue *catalogue, iw_error *err) {
    if (catalogue->count == 1) return IW_OK;
    const iw_card *first = catalogue->cards;
    bool steps = false, numbers = false, isovalues = false, fields = false;
    for (const iw_card *card = first; card < first + catalogue->count; card++) {
        steps |= card->index != first->index;
        numbers |= header_of(card)->step != header_of(first)->step;
        isovalues |= header_of(card)->isovalue != header_of(first)->isovalue;
        fields |= strcmp(text_of(card, IW_TEXT_DATASET), text_of(first, IW_TEXT_DATASET)) != 0;
    }
    return iw_fail(err, IW_ERR_USAGE,
                   "%s: %zu surfaces could be meant; choose with%s%s%s (`isowave info` lists them)",
                   first->path, catalogue->count,
                   !steps    ? ""
                   : numbers ? " --step, --index or --time"
                             : " --index",
                   !isovalues ? ""
                   : steps    ? ", and --iso"
                              : " --iso",
                   !fields              ? ""
                   : steps || isovalues ? ", and --dataset"
                                        : " --dataset");
}

iw_status iw_catalogue_protect(const iw_catalogue *catalogue, const char *path, iw_error *err) {
    return iw_protect_inputs(path, catalogue->paths, catalogue->file_count, err);
}

iw_status iw_card_blame(const iw_card *card, iw_status status, iw_error *err) {
    if (status != IW_OK && status != IW_ERR_OUTPUT && status != IW_ERR_CANCELLED)
        iw_error_prefix(err, "%s", card->path);
    return status;
}

iw_status iw_card_open(const iw_card *card, iw_file *file, iw_error *err) {
    const iw_status status = iw_file_open(card->path, file, err);
    if (status != IW_OK) return status;
    const iw_reader reader = iw_file_reader(file);
    return iw_card_blame(card, iw_surface_check(&reader, card->listing, err), err);
}

static iw_status copy_surface(const iw_card *card, uint64_t following, const iw_writer *out, iw_error *err) {
    iw_file file;
    iw_status status = iw_card_open(card, &file, err);
    const iw_reader reader = iw_file_reader(&file);
    if (status == IW_OK)
        status = iw_card_blame(card, iw_archive_copy(&reader, card->listing, following, out, err), err);
    iw_file_close(&file);
    return status;
}

void iw_catalogue_drop_copies(iw_catalogue *catalogue) {
    iw_card *cards = catalogue->cards;
    size_t kept = 0;
    for (size_t i = 0; i < catalogue->count; i++) {
        bool copy = false;
        for (size_t k = kept; k-- > 0 && !copy && iw_cards_compare_steps(&cards[k], &cards[i]) == 0;)
            copy = iw_same_listing(cards[k].listing, cards[i].listing);
        if (!copy) cards[kept++] = cards[i];
    }
    catalogue->count = kept;
}

iw_status iw_catalogue_merge(const iw_catalogue *catalogue, const char *path, bool force,
                             const iw_monitor *monitor, uint64_t *bytes, iw_error *notice, iw_error *err) {
    iw_output output;
    iw_status status = iw_output_open(path, &output, err);
    const iw_writer out = iw_file_writer(&output.file);
    iw_begin_stage(monitor, "merging");
    for (size_t i = 0; i < catalogue->count && status == IW_OK; i++) {
        iw_tell_progress(monitor, (int64_t)i, (int64_t)catalogue->count);
        status = copy_surface(&catalogue->cards[i], catalogue->count - 1 - i, &out, err);
    }
    if (status == IW_OK)
        status = iw_commit_surfaces(&output, &(iw_replacing){.force = force, .copied = true}, notice, err);
    *bytes = output.file.size;
    iw_output_close(&output);
    return status;
}
