#include "view/frames.h"

#include "core/alloc.h"
#include "io/file/path.h"
#include "io/file/staging.h"
#include "io/mesh/pvd.h"
#include "pipeline/export/patches.h"
#include "view/framing.h"

#include <stdio.h>

typedef struct {
    const iw_catalogue *catalogue;
    const iw_series *series;
    const iw_settings *settings;
    iw_framing framing;
    iw_figure figure;
    iw_painter painter;
    iw_caption *captions;        /* one for each surface */
    iw_series_progress progress; /* counts the surfaces that are drawn */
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

static iw_status draw_surface(rendering *self, iw_error *err) {
    const iw_export_settings *wanted = &self->settings->exports;
    const iw_card *card = &self->catalogue->cards[self->progress.done];
    const iw_header *header = &card->listing->header;
    self->painter = (iw_painter){
        &self->figure.raster, header, wanted->has_region ? wanted->region : NULL,
        .coloring = iw_framing_coloring(&self->framing, header, self->captions[self->progress.done].paint)};
    const iw_patch_consumer consumer = {self, self->fixed_bytes, draw_piece, keep_piece, NULL, NULL};
    const iw_resources resources = iw_series_resources(&self->progress);
    iw_status status = iw_decode_patches(card, self->settings, &consumer, &resources, err);
    if (status == IW_OK && !iw_painter_flush(&self->painter)) status = iw_fail_memory(err);
    iw_painter_free(&self->painter);
    return status;
}

static void name_surface(const iw_card *card, iw_caption *caption) {
    const iw_header *header = &card->listing->header;
    const char *dataset = iw_header_text(header, IW_TEXT_DATASET),
               *source = iw_header_text(header, IW_TEXT_SOURCE),
               *unit = iw_header_text(header, IW_TEXT_VALUE_UNIT);
    if (header->of_mesh)
        (void)snprintf(caption->text, sizeof caption->text, "%s",
                       iw_path_name(*source ? source : card->path));
    else
        (void)snprintf(caption->text, sizeof caption->text, "%.160s = %.6g%s%s",
                       *dataset ? dataset + (*dataset == '/') : "isovalue", header->isovalue,
                       *unit ? " " : "", unit);
}

/* Where surfaces share a frame, each field and isovalue keeps one paint throughout. */
static void make_captions(rendering *self) {
    const iw_export_part *parts = self->series->parts;
    const iw_header *leaders[IW_PLAIN_PAINTS];
    const bool shared = self->series->step_count < self->catalogue->count;
    int known = 0;
    for (size_t p = 0; p < self->catalogue->count; p++) {
        int paint = 0;
        while (shared && paint < known && !iw_same_series(leaders[paint], parts[p].header)) paint++;
        if (paint == known && known < IW_PLAIN_PAINTS) leaders[known++] = parts[p].header;
        paint = IW_PAINT_PLAIN + (paint < IW_PLAIN_PAINTS ? paint : IW_PLAIN_PAINTS - 1);
        self->captions[p].paint = self->settings->exports.color ? IW_PAINT_BY_POSITION : paint;
        name_surface(&self->catalogue->cards[p], &self->captions[p]);
    }
}

static iw_status draw_frame(rendering *self, const char *path, iw_error *err) {
    const iw_export_part *parts = self->series->parts;
    const size_t first = self->progress.done;
    const iw_header *header = parts[first].header;
    iw_status status = IW_OK;
    if (first > 0) iw_raster_clear(&self->figure.raster);
    for (size_t *p = &self->progress.done;
         *p < self->catalogue->count && parts[*p].step == parts[first].step && status == IW_OK; ++*p)
        status = draw_surface(self, err);
    char moment[64] = "";
    if (header->has_time)
        (void)snprintf(moment, sizeof moment, "t = %.7g", header->time);
    else if (header->step != 0 || (self->series->step_count > 1 && self->series->clock == IW_BY_STEP_NUMBERS))
        (void)snprintf(moment, sizeof moment, "step %lld", (long long)header->step);
    return status != IW_OK
               ? status
               : iw_figure_write(&self->figure, self->captions + first, self->progress.done - first, moment,
                                 path, self->progress.resources->threads, err);
}

static iw_status draw_frames(rendering *self, const char *path, iw_error *err) {
    const size_t count = self->series->step_count;
    iw_staging staging = iw_staging_of(path);
    iw_status status = IW_OK;
    for (size_t step = 0; step < count && status == IW_OK; step++) {
        char *name =
            count > 1 ? iw_path_numbered(path, step, count, iw_path_extension(path)) : iw_print("%s", path);
        const char *written = name;
        status = name ? iw_catalogue_protect(self->catalogue, name, err) : iw_fail_memory(err);
        if (status == IW_OK && count > 1) status = iw_staging_add(&staging, name, &written, err);
        if (status == IW_OK) status = draw_frame(self, written, err);
        iw_free(name);
    }
    if (status == IW_OK && count > 1) status = iw_staging_publish(&staging, err);
    return iw_staging_close(&staging, status, err);
}

static size_t fixed_bytes_of(const iw_catalogue *catalogue, const iw_export_settings *wanted) {
    size_t largest = 0;
    for (const iw_card *card = catalogue->cards; card < catalogue->cards + catalogue->count; card++) {
        const size_t bytes = iw_painter_bytes(&card->listing->header, card->listing->bricks);
        if (bytes > largest) largest = bytes;
    }
    return largest + iw_figure_bytes((int)wanted->size[0], (int)wanted->size[1]) +
           catalogue->count * sizeof(iw_caption);
}

iw_status iw_render_frames(const iw_catalogue *catalogue, const iw_series *series,
                           const iw_settings *settings, const char *path, const iw_resources *resources,
                           uint64_t *triangles, iw_error *err) {
    rendering self = {catalogue, series, settings, .progress = {resources, 0, catalogue->count},
                      .fixed_bytes = fixed_bytes_of(catalogue, &settings->exports)};
    iw_status status = iw_check_decoding_memory(catalogue, self.fixed_bytes, resources, err);
    if (status == IW_OK) status = iw_framing_make(catalogue, settings, resources, &self.framing, err);
    if (status != IW_OK) return status;
    if (iw_figure_make(&self.framing.plan, &self.figure) && IW_NEW(self.captions, catalogue->count)) {
        make_captions(&self);
        status = draw_frames(&self, path, err);
    } else {
        status = iw_fail_memory(err);
    }
    *triangles = self.triangles;
    iw_free(self.captions);
    iw_figure_free(&self.figure);
    return status;
}
