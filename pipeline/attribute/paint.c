#include "pipeline/attribute/paint.h"

#include "core/alloc.h"
#include "io/file/path.h"
#include "pipeline/attribute/visit.h"
#include "pipeline/settings/tolerance.h"

#include <string.h>

typedef struct {
    uint64_t offset; /* in the surface's spool */
    uint32_t sizes[2];
} painted_brick;

typedef struct {
    iw_bytes copy; /* of the bare file, where there are several ranks */
    iw_archive archive;
    iw_bytes scales; /* an iw_scale for each attribute */
    iw_spool chunks;
    uint64_t spooled;
    painted_brick *bricks;
} surface_state;

typedef struct {
    iw_visitor visitor;
    const iw_resources *resources;
    iw_round round;
    surface_state *states;
    iw_surface **surfaces;
    iw_sample_sum sums[IW_MOST_ATTRIBUTES];
} painting;

/* What a rank tells the leader, laid out as in memory. Chunks follow. */
typedef struct {
    enum { FINGERPRINTS, RANGES, CHUNKS } kind;
    size_t surface, entry;
    union {
        iw_sample_sum sums[IW_MOST_ATTRIBUTES];
        double ranges[IW_MOST_ATTRIBUTES][2];
        uint32_t sizes[2];
    };
} message;

typedef struct {
    message report;
    iw_attribute_writer writer;
} brick_state;

static iw_scale *scales_of(const surface_state *one) {
    return (iw_scale *)(void *)one->scales.data;
}

static iw_status post(const painting *self, const message *report, const iw_bytes *chunks, iw_error *err) {
    iw_bytes all = {0};
    iw_bytes_append(&all, report, sizeof *report);
    for (int k = 0; k < 2 && chunks; k++) {
        iw_bytes_append(&all, chunks[k].data, chunks[k].size);
        all.failed |= chunks[k].failed;
    }
    const iw_status status = all.failed
                                 ? iw_fail_memory(err)
                                 : self->round.post.write(self->round.post.context, iw_bytes_span(&all), err);
    iw_bytes_free(&all);
    return status;
}

static iw_status post_fingerprints(void *context, const iw_sample_sum *sums, iw_error *err) {
    message report = {.kind = FINGERPRINTS};
    memcpy(report.sums, sums, sizeof report.sums);
    return post(context, &report, NULL, err);
}

static iw_status find_range(void *context, iw_visit *visit, size_t attribute, double *values, iw_error *err) {
    message *report = &((brick_state *)visit->state)->report;
    double low = INFINITY, high = -INFINITY;
    for (const double *value = values; value < values + visit->patch.mesh.vertex_count; value++) {
        if (*value < low) low = *value;
        if (*value > high) high = *value;
    }
    report->kind = RANGES;
    report->ranges[attribute][0] = low;
    report->ranges[attribute][1] = high;
    (void)context;
    (void)err;
    return IW_OK;
}

static iw_status code_attribute(void *context, iw_visit *visit, size_t attribute, double *values,
                                iw_error *err) {
    const painting *self = context;
    const double quantum = scales_of(&self->states[visit->surface])[attribute].quantum;
    const bool has_levels = iw_surface_header(self->surfaces[visit->surface])->totals.levels > 0;
    brick_state *b = visit->state;
    b->report.kind = CHUNKS;
    const bool room =
        iw_attribute_write(&b->writer, &visit->brick, &visit->patch, has_levels, quantum, values);
    return room ? IW_OK : iw_fail_memory(err);
}

static iw_status post_visit(void *context, iw_visit *visit, iw_error *err) {
    brick_state *b = visit->state;
    b->report.surface = visit->surface;
    b->report.entry = visit->entry;
    iw_attribute_writer_finish(&b->writer);
    for (int k = 0; k < 2 && b->report.kind == CHUNKS; k++)
        b->report.sizes[k] = (uint32_t)b->writer.chunks[k].size;
    return post(context, &b->report, b->writer.chunks, err);
}

static void release_brick(void *state) {
    iw_attribute_writer_free(&((brick_state *)state)->writer);
}

static iw_status receive(void *context, iw_span bytes, iw_error *err) {
    painting *self = context;
    message report;
    memcpy(&report, bytes.data, sizeof report);
    surface_state *one = &self->states[report.surface];
    for (size_t a = 0; a < self->visitor.source->attribute_count; a++) {
        iw_scale *scale = &scales_of(one)[a];
        if (report.kind == FINGERPRINTS) iw_sum_add(&self->sums[a], &report.sums[a]);
        if (report.kind != RANGES) continue;
        /* Adding zero makes the result the same whichever of 0 and -0 came first. */
        scale->low = fmin(scale->low, report.ranges[a][0]) + 0.0;
        scale->high = fmax(scale->high, report.ranges[a][1]) + 0.0;
    }
    if (report.kind != CHUNKS) return IW_OK;
    one->bricks[report.entry] = (painted_brick){one->spooled, {report.sizes[0], report.sizes[1]}};
    one->spooled += bytes.size - sizeof report;
    return iw_spool_append(&one->chunks, (iw_span){bytes.data + sizeof report, bytes.size - sizeof report},
                           err);
}

static iw_status visit_bricks(painting *self, const iw_ranks *ranks, iw_error *err) {
    self->round = (iw_round){iw_grid_brick_count(&iw_surface_header(self->surfaces[0])->grid), receive,
                             .context = self};
    ranks->open_round(ranks->context, &self->round);
    self->visitor.claims = self->round.claims;
    const iw_resources resources = iw_without_progress(self->resources);
    return ranks->close_round(ranks->context, &self->round,
                              iw_visit_surfaces(&self->visitor, &resources, err), err);
}

static iw_status open_surface(painting *self, size_t s, iw_unpainted *surface, const iw_ranks *ranks,
                              iw_error *err) {
    surface_state *one = &self->states[s];
    iw_reader bare = {0};
    iw_status status = ranks->rank == 0 ? iw_spool_reader(&surface->bare, &bare, err) : IW_OK;
    if (ranks->count > 1) {
        const iw_writer copier = iw_memory_writer(&one->copy);
        if (status == IW_OK) status = iw_stream_copy(&bare, 0, bare.size, &copier, NULL, err);
        status = ranks->agree(ranks->context, status, err);
        if (status == IW_OK) status = ranks->broadcast(ranks->context, &one->copy, err);
        bare = iw_memory_reader(iw_bytes_span(&one->copy));
    }
    if (status == IW_OK) status = iw_archive_open(bare, false, &one->archive, err);
    if (status == IW_OK)
        status =
            iw_surface_open(&one->archive.file, one->archive.surfaces, UINT64_MAX, &self->surfaces[s], err);
    for (size_t a = 0; a < self->visitor.source->attribute_count; a++)
        iw_bytes_append(&one->scales, &(iw_scale){.low = INFINITY, .high = -INFINITY}, sizeof(iw_scale));
    one->chunks.beside = surface->bare.beside;
    if (status == IW_OK &&
        (one->scales.failed || !IW_NEW_ZERO(one->bricks, iw_surface_directory(self->surfaces[s])->count)))
        status = iw_fail_memory(err);
    return ranks->agree(ranks->context, status, err);
}

static bool describe(const painting *self, size_t s, iw_header *header) {
    const iw_source *source = self->visitor.source;
    if (!IW_NEW_ZERO(header->attributes, source->attribute_count)) return false;
    header->attribute_count = source->attribute_count;
    bool whole = true;
    for (size_t a = 0; a < source->attribute_count; a++) {
        const iw_scale *scale = &scales_of(&self->states[s])[a];
        header->attributes[a] =
            (iw_attribute){.name = iw_print("%s", source->attributes[a].name),
                           .unit = iw_print("%s", iw_field_describe(source->attributes[a].field)->value_unit),
                           .low = scale->low,
                           .high = scale->high,
                           .error = scale->error,
                           .quantum = scale->quantum,
                           .fingerprint = iw_fingerprint_of(&self->sums[a])};
        whole &= header->attributes[a].name && header->attributes[a].unit;
    }
    return whole;
}

/* Puts each brick's attribute chunks after its others, as iw_record_write takes them. */
static iw_status gather_chunks(const iw_surface *surface, surface_state *one, iw_directory *directory,
                               iw_spool *all, iw_error *err) {
    iw_reader painted;
    iw_status status = iw_spool_reader(&one->chunks, &painted, err);
    iw_bytes brick = {0};
    const iw_writer copier = iw_memory_writer(&brick);
    for (size_t e = 0; e < directory->count && status == IW_OK; e++) {
        const painted_brick *added = &one->bricks[e];
        directory->entries[e] = iw_surface_directory(surface)->entries[e];
        memcpy(&directory->entries[e].sizes[IW_SLOT_SKETCHES], added->sizes, sizeof added->sizes);
        brick.size = 0;
        for (int slot = 0; slot < IW_SLOT_SKETCHES && status == IW_OK; slot++)
            status = iw_surface_copy_chunk(surface, e, slot, &brick, err);
        if (status == IW_OK)
            status = iw_stream_copy(&painted, added->offset, (uint64_t)added->sizes[0] + added->sizes[1],
                                    &copier, NULL, err);
        if (status == IW_OK) status = iw_spool_append(all, iw_bytes_span(&brick), err);
    }
    iw_bytes_free(&brick);
    return status;
}

static iw_status write_painted(const painting *self, size_t s, iw_unpainted *surface, iw_error *err) {
    iw_directory directory = {.count = iw_surface_directory(self->surfaces[s])->count};
    iw_spool all = {.beside = surface->bare.beside};
    iw_reader chunks;
    iw_status status = describe(self, s, &surface->header) && IW_NEW(directory.entries, directory.count)
                           ? IW_OK
                           : iw_fail_memory(err);
    if (status == IW_OK) status = gather_chunks(self->surfaces[s], &self->states[s], &directory, &all, err);
    if (status == IW_OK) status = iw_spool_reader(&all, &chunks, err);
    if (status == IW_OK)
        status = iw_record_write(&surface->header, &directory, &chunks, 0, &surface->out, err);
    iw_spool_free(&all);
    iw_free(directory.entries);
    return status;
}

static iw_status paint(painting *self, const iw_settings *settings, iw_unpainted *unpainted,
                       const iw_ranks *ranks, iw_error *err) {
    const size_t count = self->visitor.surface_count, attributes = self->visitor.source->attribute_count;
    iw_status status = IW_OK;
    for (size_t s = 0; s < count && status == IW_OK; s++)
        status = open_surface(self, s, &unpainted[s], ranks, err);
    if (status != IW_OK) return status;
    self->visitor.see = find_range;
    self->visitor.identify = post_fingerprints;
    status = visit_bricks(self, ranks, err);
    for (size_t s = 0; s < count && status == IW_OK; s++) {
        status = ranks->agree(ranks->context,
                              iw_settle_scales(settings, scales_of(&self->states[s]), attributes, err), err);
        if (status == IW_OK) status = ranks->broadcast(ranks->context, &self->states[s].scales, err);
    }
    self->visitor.see = code_attribute;
    self->visitor.identify = NULL;
    if (status == IW_OK) status = visit_bricks(self, ranks, err);
    for (size_t s = 0; s < count && ranks->rank == 0 && status == IW_OK; s++)
        status = write_painted(self, s, &unpainted[s], err);
    return status;
}

iw_status iw_paint(const iw_source *source, const iw_settings *settings, iw_unpainted *unpainted,
                   size_t count, const iw_ranks *ranks, const iw_resources *resources, iw_error *err) {
    painting self = {.resources = resources};
    const bool room = IW_NEW_ZERO(self.states, count) &&
                      (self.surfaces = iw_alloc_zero(count, sizeof(iw_surface *))) != NULL;
    self.visitor = (iw_visitor){source,
                                count,
                                self.surfaces,
                                .context = &self,
                                .state_size = sizeof(brick_state),
                                .leave = post_visit,
                                .release = release_brick};
    iw_status status = ranks->agree(ranks->context, room ? IW_OK : iw_fail_memory(err), err);
    if (status == IW_OK && room) status = paint(&self, settings, unpainted, ranks, err);
    for (size_t s = 0; s < count && room; s++) {
        surface_state *one = &self.states[s];
        iw_surface_close(&self.surfaces[s]);
        iw_archive_close(&one->archive);
        iw_spool_free(&one->chunks);
        iw_bytes_free(&one->copy);
        iw_bytes_free(&one->scales);
        iw_free(one->bricks);
    }
    iw_free(self.states);
    iw_free(self.surfaces);
    return status;
}
