#include "pipeline/attribute/paint.h"

#include "core/alloc.h"
#include "io/file/path.h"
#include "pipeline/attribute/nodes.h"
#include "pipeline/attribute/visit.h"
#include "settings/tolerance.h"

#include <string.h>

typedef struct {
    iw_archive archive; /* the leader's, of the bare file */
    iw_header header;   /* all that the other ranks have of it */
    iw_extent *extents; /* of each attribute */
    iw_bytes scales;    /* an iw_scale for each */
    iw_canvas canvas;
} surface_state;

typedef struct {
    iw_visitor visitor;
    const iw_ranks *ranks;
    const iw_resources *resources;
    iw_round round;
    surface_state *states;
    iw_surface **surfaces;
    iw_kept_patches kept;
    iw_attribute_bound bounds[IW_MOST_ATTRIBUTES];
    iw_sample_sum sums[IW_MOST_ATTRIBUTES];
} painting;

/* What a rank tells the leader, laid out as in memory. A painted entry's parts follow. */
typedef struct {
    enum { FINGERPRINTS, EXTENTS, PAINTED } kind;
    size_t surface;
    int64_t brick;
    union {
        iw_sample_sum sums[IW_MOST_ATTRIBUTES];
        iw_extent extents[IW_MOST_ATTRIBUTES];
        iw_painted_entry painted;
    };
} message;

typedef struct {
    message report;
    iw_brush brush;
    uint32_t *swatches, swatch_count;
} brick_state;

static iw_status post(const painting *self, const message *report, const iw_bytes *parts, iw_error *err) {
    iw_bytes all = {.failed = parts->failed};
    iw_bytes_append(&all, report, sizeof *report);
    iw_bytes_append(&all, parts->data, parts->size);
    const iw_status status = all.failed
                                 ? iw_fail_memory(err)
                                 : self->round.post.write(self->round.post.context, iw_bytes_span(&all), err);
    iw_bytes_free(&all);
    return status;
}

static iw_status post_fingerprints(void *context, const iw_sample_sum *sums, iw_error *err) {
    message report = {.kind = FINGERPRINTS};
    memcpy(report.sums, sums, sizeof report.sums);
    return post(context, &report, &(iw_bytes){0}, err);
}

static iw_status find_extent(void *context, iw_visit *visit, size_t attribute, double *values,
                             iw_error *err) {
    const painting *self = context;
    message *report = &((brick_state *)visit->state)->report;
    report->kind = EXTENTS;
    report->extents[attribute] = iw_extent_of(&visit->patch.mesh, values, self->bounds[attribute].kind);
    (void)err;
    return IW_OK;
}

static iw_status begin_brick(const iw_canvas *canvas, const iw_visit *visit, iw_error *err) {
    brick_state *b = visit->state;
    b->brush = (iw_brush){canvas, visit->bare, .entry = visit->entry};
    const iw_shape shape = iw_brush_shape(&b->brush);
    if (!iw_pick_swatches(&b->brush, &visit->brick, &visit->patch.mesh, &b->swatches, &b->swatch_count))
        return iw_fail_memory(err);
    return iw_begin_brick_colours(&visit->brick, &shape, &visit->patch, &b->brush.colouring, err);
}

static iw_status code_attribute(void *context, iw_visit *visit, size_t attribute, double *values,
                                iw_error *err) {
    const painting *self = context;
    const iw_canvas *canvas = &self->states[visit->surface].canvas;
    brick_state *b = visit->state;
    b->report.kind = PAINTED;
    if (visit->patch.mesh.vertex_count == 0) return IW_OK;
    const iw_status status = attribute == 0 ? begin_brick(canvas, visit, err) : IW_OK;
    if (status != IW_OK) return status;
    iw_fill_swatches(&b->brush, b->swatches, b->swatch_count, values);
    return iw_colouring_code(&b->brush.colouring, &canvas->scales[attribute], values) ? IW_OK
                                                                                      : iw_fail_memory(err);
}

static iw_status post_visit(void *context, iw_visit *visit, iw_error *err) {
    brick_state *b = visit->state;
    b->report.surface = visit->surface;
    b->report.brick = visit->brick.index;
    iw_bytes parts = {0};
    if (b->report.kind == PAINTED) {
        b->report.painted = iw_brush_finish(&b->brush, &parts);
        b->report.painted.vertices = visit->patch.mesh.vertex_count;
    }
    const iw_status status = post(context, &b->report, &parts, err);
    iw_bytes_free(&parts);
    return status;
}

static void release_brick(void *state) {
    brick_state *b = state;
    iw_brush_free(&b->brush);
    iw_free(b->swatches);
}

static iw_status receive(void *context, iw_span bytes, iw_error *err) {
    painting *self = context;
    message report;
    memcpy(&report, bytes.data, sizeof report);
    surface_state *one = &self->states[report.surface];
    for (size_t a = 0; a < self->visitor.source->attribute_count; a++) {
        if (report.kind == FINGERPRINTS) iw_sum_add(&self->sums[a], &report.sums[a]);
        if (report.kind == EXTENTS) iw_extent_add(&one->extents[a], &report.extents[a]);
    }
    if (report.kind != PAINTED) return IW_OK;
    const size_t entry = iw_directory_find(iw_surface_directory(one->canvas.bare), report.brick);
    return iw_canvas_add(&one->canvas, entry, report.painted,
                         (iw_span){bytes.data + sizeof report, bytes.size - sizeof report}, err);
}

static iw_status ask_for_excerpt(void *context, size_t surface, int64_t brick, iw_bytes *excerpt,
                                 iw_error *err) {
    const iw_ranks *ranks = ((const painting *)context)->ranks;
    return ranks->ask(ranks->context, (const int64_t[2]){(int64_t)surface, brick}, excerpt, err);
}

static iw_status give_excerpt(void *context, const int64_t question[2], iw_bytes *excerpt, iw_error *err) {
    const iw_surface *bare = ((const painting *)context)->surfaces[question[0]];
    const size_t entry = iw_directory_find(iw_surface_directory(bare), question[1]);
    return entry < iw_surface_directory(bare)->count ? iw_surface_excerpt(bare, entry, excerpt, err) : IW_OK;
}

static iw_status visit_bricks(painting *self, const iw_ranks *ranks, iw_error *err) {
    const iw_grid *grid = &iw_surface_header(self->surfaces[0])->grid;
    self->round = (iw_round){iw_grid_brick_count(grid), receive, self, give_excerpt, .grid = grid};
    ranks->open_round(ranks->context, &self->round);
    self->visitor.claims = self->round.claims;
    const iw_resources resources =
        iw_in_stage(self->resources, self->visitor.identify ? "reading attributes" : "coding attributes");
    /* No rank's own count of bricks tells the progress of all. */
    const iw_resources own = ranks->count > 1 ? iw_without_progress(&resources) : resources;
    return ranks->close_round(ranks->context, &self->round, iw_visit_surfaces(&self->visitor, &own, err),
                              err);
}

static iw_status open_bare(surface_state *one, iw_spool *bare, iw_surface **surface, iw_error *err) {
    iw_reader reader;
    iw_status status = iw_spool_reader(bare, &reader, err);
    if (status == IW_OK) status = iw_archive_open(reader, false, &one->archive, err);
    if (status == IW_OK)
        status = iw_surface_open(&one->archive.file, one->archive.surfaces, UINT64_MAX, surface, err);
    if (status != IW_OK) return status;
    return IW_NEW_ZERO(one->canvas.entries, iw_surface_directory(*surface)->count) ? IW_OK
                                                                                   : iw_fail_memory(err);
}

/* The other ranks get the head without its tables, and later ask for each brick that they paint. */
static iw_status share_head(surface_state *one, iw_header header, iw_surface **surface, const iw_ranks *ranks,
                            iw_error *err) {
    iw_bytes head = {0};
    iw_directory none = {0};
    header.components = NULL;
    header.row_measures = (iw_bytes){0};
    if (ranks->rank == 0) iw_header_write(&header, &none, &head);
    iw_status status = ranks->broadcast(ranks->context, &head, err);
    if (status == IW_OK && ranks->rank > 0)
        status = iw_header_read(iw_bytes_span(&head), &one->header, &none, err);
    if (status == IW_OK && ranks->rank > 0)
        status = iw_surface_open_excerpt(&one->header, (iw_span){0}, surface, err);
    iw_free(none.entries);
    iw_bytes_free(&head);
    return status;
}

static iw_status open_surface(painting *self, size_t s, iw_unpainted *surface, const iw_ranks *ranks,
                              iw_error *err) {
    surface_state *one = &self->states[s];
    const size_t attributes = self->visitor.source->attribute_count;
    one->canvas = (iw_canvas){.attribute_count = attributes, .spool.beside = surface->bare.beside};
    iw_status status = ranks->rank == 0 ? open_bare(one, &surface->bare, &self->surfaces[s], err) : IW_OK;
    status = ranks->agree(ranks->context, status, err);
    if (status == IW_OK && ranks->count > 1)
        status = share_head(one, surface->header, &self->surfaces[s], ranks, err);
    one->canvas.bare = self->surfaces[s];
    if (status == IW_OK && !IW_NEW(one->extents, attributes)) status = iw_fail_memory(err);
    for (size_t a = 0; a < attributes && one->extents; a++) one->extents[a] = IW_NO_EXTENT;
    return ranks->agree(ranks->context, status, err);
}

/* From the leader's extents. */
static iw_status settle_scales(const painting *self, surface_state *one, const iw_ranks *ranks,
                               iw_error *err) {
    for (size_t a = 0; a < one->canvas.attribute_count; a++) {
        const iw_scale scale = iw_scale_for(&one->extents[a], self->bounds[a]);
        iw_bytes_append(&one->scales, &scale, sizeof scale);
    }
    iw_status status = ranks->agree(ranks->context, one->scales.failed ? iw_fail_memory(err) : IW_OK, err);
    if (status == IW_OK) status = ranks->broadcast(ranks->context, &one->scales, err);
    one->canvas.scales = (const void *)one->scales.data;
    return status;
}

static bool describe(const painting *self, size_t s, iw_header *header) {
    const iw_source *source = self->visitor.source;
    if (!IW_NEW_ZERO(header->attributes, source->attribute_count)) return false;
    header->attribute_count = source->attribute_count;
    bool whole = true;
    for (size_t a = 0; a < source->attribute_count; a++) {
        header->attributes[a] =
            (iw_attribute){.name = iw_print("%s", source->attributes[a].name),
                           .unit = iw_print("%s", iw_field_describe(source->attributes[a].field)->value_unit),
                           .scale = self->states[s].canvas.scales[a],
                           .fingerprint = iw_fingerprint_of(&self->sums[a])};
        whole &= header->attributes[a].name && header->attributes[a].unit;
    }
    return whole;
}

static iw_status write_painted(const painting *self, size_t s, iw_unpainted *surface, iw_error *err) {
    iw_canvas *canvas = &self->states[s].canvas;
    const iw_status status =
        describe(self, s, &surface->header) ? iw_paint_nodes(canvas, err) : iw_fail_memory(err);
    return status == IW_OK ? iw_canvas_write(canvas, &surface->header, &surface->out, err) : status;
}

static iw_status paint(painting *self, const iw_settings *settings, iw_unpainted *unpainted,
                       const iw_ranks *ranks, iw_error *err) {
    const size_t count = self->visitor.surface_count, attributes = self->visitor.source->attribute_count;
    iw_status status =
        ranks->agree(ranks->context, iw_attribute_bounds(settings, self->bounds, attributes, err), err);
    for (size_t s = 0; s < count && status == IW_OK; s++)
        status = open_surface(self, s, &unpainted[s], ranks, err);
    if (status != IW_OK) return status;
    self->visitor.see = find_extent;
    self->visitor.identify = post_fingerprints;
    status = visit_bricks(self, ranks, err);
    for (size_t s = 0; s < count && status == IW_OK; s++)
        status = settle_scales(self, &self->states[s], ranks, err);
    self->visitor.see = code_attribute;
    self->visitor.identify = NULL;
    self->kept.filling = false;
    if (status == IW_OK) status = visit_bricks(self, ranks, err);
    for (size_t s = 0; s < count && ranks->rank == 0 && status == IW_OK; s++)
        status = write_painted(self, s, &unpainted[s], err);
    return status;
}

iw_status iw_paint(const iw_source *source, const iw_settings *settings, iw_unpainted *unpainted,
                   size_t count, const iw_ranks *ranks, const iw_resources *resources, iw_error *err) {
    painting self = {
        .ranks = ranks, .resources = resources, .kept = {true, .lock = PTHREAD_MUTEX_INITIALIZER}};
    const bool room = IW_NEW_ZERO(self.states, count) &&
                      (self.surfaces = iw_alloc_zero(count, sizeof(iw_surface *))) != NULL;
    self.visitor = (iw_visitor){source,
                                count,
                                self.surfaces,
                                .kept = &self.kept,
                                .context = &self,
                                .state_size = sizeof(brick_state),
                                .fetch = ranks->rank > 0 ? ask_for_excerpt : NULL,
                                .leave = post_visit,
                                .release = release_brick};
    iw_status status = ranks->agree(ranks->context, room ? IW_OK : iw_fail_memory(err), err);
    if (status == IW_OK && room) status = paint(&self, settings, unpainted, ranks, err);
    for (size_t s = 0; s < count && room; s++) {
        surface_state *one = &self.states[s];
        iw_surface_close(&self.surfaces[s]);
        iw_archive_close(&one->archive);
        iw_spool_free(&one->canvas.spool);
        iw_header_free(&one->header);
        iw_bytes_free(&one->scales);
        IW_FREE(one->extents, one->canvas.entries);
    }
    iw_kept_patches_free(&self.kept);
    IW_FREE(self.states, self.surfaces);
    return status;
}
