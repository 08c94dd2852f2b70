#include "view/frames.h"

#include "core/alloc.h"
#include "io/file/path.h"
#include "io/file/staging.h"
#include "io/mesh/pvd.h"
#include "pipeline/export/patches.h"
#include "view/cast.h"
#include "view/framing.h"
#include "view/picture/figure.h"
#include "view/seeing.h"
#include "view/subjects.h"

#include <stdio.h>

/* Of an orbit round a single step, in degrees. */
static const double TURN_OF_A_FRAME = 3, MOST_FRAMES = 100000;

_Static_assert((int)IW_MOST_CLIPS <= (int)IW_MOST_CUTS, "the raster takes every plane");

typedef struct {
    const iw_catalogue *catalogue;
    const iw_series *series;
    const iw_settings *settings;
    iw_framing framing;
    iw_figure figure;
    iw_painter painter;
    iw_cast cast;
    iw_series_progress progress; /* counts the surfaces that are drawn, in all frames */
    size_t fixed_bytes;
    uint64_t triangles;
} rendering;

static iw_status draw_piece(void *context, iw_portion *portion, iw_error *err) {
    iw_facets held = {0};
    const bool room =
        iw_painter_draw(&((rendering *)context)->painter, &portion->brick, &portion->patch, &held);
    portion->kept = held.items;
    portion->kept_count = held.count;
    return room ? IW_OK : iw_fail_memory(err);
}

static iw_status keep_piece(void *context, iw_portion *portion, iw_error *err) {
    rendering *self = context;
    self->triangles += portion->patch.mesh.triangle_count;
    return iw_painter_keep(&self->painter, &(iw_facets){.items = portion->kept, .count = portion->kept_count})
               ? IW_OK
               : iw_fail_memory(err);
}

static iw_status draw_surface(rendering *self, size_t number, iw_error *err) {
    const iw_export_settings *wanted = &self->settings->exports;
    const iw_card *card = &self->catalogue->cards[number];
    const iw_header *header = &card->listing->header;
    self->painter = (iw_painter){&self->figure.raster,
                                 header,
                                 wanted->has_region ? wanted->region : NULL,
                                 &self->framing.copies,
                                 iw_framing_coloring(&self->framing, header),
                                 .brush = self->cast.brushes[number]};
    const iw_patch_consumer consumer = {self, self->fixed_bytes, draw_piece, keep_piece, NULL, NULL};
    const iw_resources resources = iw_series_resources(&self->progress);
    iw_sight sight;
    iw_status status = iw_sight_of_figure(&self->figure.raster.camera, &self->framing.copies, wanted, &sight)
                           ? iw_supply_subject(card, self->settings, &sight, &consumer, &resources, err)
                           : iw_fail_memory(err);
    iw_free(sight.copies);
    if (status == IW_OK && !iw_painter_flush(&self->painter)) status = iw_fail_memory(err);
    iw_painter_free(&self->painter);
    return status;
}

/* The cards of one step. */
typedef struct {
    size_t first, end;
} step_cards;

/* Searches on from those of an earlier step. */
static step_cards cards_of(const rendering *self, size_t step, step_cards earlier) {
    step_cards cards = {earlier.first, earlier.first};
    while (self->series->parts[cards.first].step < step) cards.first++;
    while (cards.end < self->catalogue->count && self->series->parts[cards.end].step <= step) cards.end++;
    return cards;
}

static iw_status draw_surfaces(rendering *self, step_cards cards, iw_error *err) {
    iw_status status = IW_OK;
    do {
        const bool again = self->figure.raster.peeled;
        for (size_t c = cards.first; c < cards.end && status == IW_OK; c++) {
            const int opacity = self->cast.brushes[c].opacity;
            if (opacity > 0 && (opacity < IW_OPAQUE || !again)) status = draw_surface(self, c, err);
            self->progress.done += !again && self->progress.done + 1 < self->progress.count;
        }
    } while (status == IW_OK && iw_shader_peel(self->figure.shader, self->progress.resources->threads));
    return status;
}

static iw_date_text moment_of(const rendering *self, const iw_header *header) {
    const bool several = self->series->step_count > 1;
    if (!self->cast.captioned && !several) return (iw_date_text){""};
    iw_date_text moment =
        header->has_time ? iw_date_text_of(&header->clock, header->time) : (iw_date_text){""};
    if (*moment.text) return moment;
    if (header->has_time)
        (void)snprintf(moment.text, sizeof moment.text, "t = %s", iw_number_label(header->time, 7).text);
    else if (header->step != 0 || (several && self->series->clock == IW_BY_STEP_NUMBERS))
        (void)snprintf(moment.text, sizeof moment.text, "step %lld", (long long)header->step);
    return moment;
}

/* `progress` is the camera's, from 0 to 1. */
static iw_status draw_frame(rendering *self, step_cards cards, double progress, const char *path,
                            iw_error *err) {
    const iw_export_settings *wanted = &self->settings->exports;
    iw_figure_begin(&self->figure, progress,
                    &(iw_clipping){wanted->clips.count, wanted->clips.planes, wanted->cutaway});
    const iw_status status = draw_surfaces(self, cards, err);
    if (status != IW_OK) return status;
    return iw_figure_write(&self->figure, self->cast.captions + cards.first,
                           self->cast.captioned ? cards.end - cards.first : 0,
                           moment_of(self, self->series->parts[cards.first].header).text, path,
                           self->progress.resources->threads, err);
}

size_t iw_frame_count(const iw_series *series, const iw_export_settings *wanted) {
    if (wanted->frames > 0) return (size_t)wanted->frames;
    if (series->step_count > 1 || wanted->orbit == 0) return series->step_count;
    return (size_t)fmin(ceil(fabs(wanted->orbit) / TURN_OF_A_FRAME) + (fmod(wanted->orbit, 360) != 0),
                        MOST_FRAMES);
}

/* A film with fewer frames than steps still ends on the last. */
static size_t step_of(size_t frame, size_t frames, size_t steps) {
    return frames >= steps || frames == 1 ? frame * steps / frames : frame * (steps - 1) / (frames - 1);
}

static iw_status draw_frames(rendering *self, const char *path, iw_error *err) {
    const size_t count = iw_frame_count(self->series, &self->settings->exports);
    /* Whole turns stop a frame short of their start, so that the film loops. */
    const size_t moves = count - (count > 1 && fmod(self->settings->exports.orbit, 360) != 0);
    iw_staging staging = iw_staging_of(path);
    iw_status status = IW_OK;
    step_cards cards = {0};
    iw_begin_stage(&self->progress.resources->monitor, "drawing");
    self->progress.count = (self->catalogue->count * count - 1) / self->series->step_count + 1;
    for (size_t frame = 0; frame < count && status == IW_OK; frame++) {
        char *name =
            count > 1 ? iw_path_numbered(path, frame, count, iw_path_extension(path)) : iw_print("%s", path);
        const char *written = name;
        cards = cards_of(self, step_of(frame, count, self->series->step_count), cards);
        status = name ? iw_catalogue_protect(self->catalogue, name, err) : iw_fail_memory(err);
        if (status == IW_OK && count > 1) status = iw_staging_add(&staging, name, &written, err);
        if (status == IW_OK) status = draw_frame(self, cards, (double)frame / (double)moves, written, err);
        iw_free(name);
    }
    if (status == IW_OK && count > 1) status = iw_staging_publish(&staging, err);
    return iw_staging_close(&staging, status, err);
}

static size_t fixed_bytes_of(const rendering *self) {
    const iw_catalogue *catalogue = self->catalogue;
    const int64_t *size = self->settings->exports.size;
    size_t largest = 0;
    for (const iw_card *card = catalogue->cards; card < catalogue->cards + catalogue->count; card++) {
        const size_t bytes = iw_painter_bytes(&card->listing->header, card->listing->bricks);
        if (bytes > largest) largest = bytes;
    }
    return largest + iw_figure_bytes((int)size[0], (int)size[1], self->cast.translucent) +
           catalogue->count * (sizeof(iw_caption) + sizeof(iw_brush));
}

static bool make_figure(rendering *self) {
    iw_figure_plan *plan = &self->framing.plan;
    step_cards cards = {0};
    for (size_t step = 0; step < self->series->step_count && self->cast.captioned; step++) {
        cards = cards_of(self, step, cards);
        if (cards.end - cards.first <= plan->caption_count) continue;
        plan->captions = self->cast.captions + cards.first;
        plan->caption_count = cards.end - cards.first;
    }
    self->cast.palette.scale = plan->scale;
    return iw_figure_make(plan, &self->cast.palette, self->cast.translucent, &self->figure);
}

iw_status iw_render_frames(const iw_catalogue *catalogue, const iw_series *series,
                           const iw_settings *settings, const char *path, const iw_resources *resources,
                           uint64_t *triangles, iw_error *err) {
    rendering self = {catalogue, series, settings, .progress = {.resources = resources}};
    iw_status status = iw_cast_make(catalogue, series, &settings->exports, &self.cast, err);
    self.fixed_bytes = fixed_bytes_of(&self);
    if (status == IW_OK) status = iw_check_decoding_memory(catalogue, self.fixed_bytes, resources, err);
    if (status == IW_OK) status = iw_framing_make(catalogue, settings, resources, &self.framing, err);
    if (status == IW_OK) status = make_figure(&self) ? draw_frames(&self, path, err) : iw_fail_memory(err);
    *triangles = self.triangles;
    iw_figure_free(&self.figure);
    iw_cast_free(&self.cast);
    return status;
}
