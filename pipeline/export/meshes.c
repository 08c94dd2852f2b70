#include "pipeline/export/meshes.h"

#include "core/alloc.h"
#include "core/curvilinear.h"
#include "io/file/path.h"
#include "io/file/staging.h"
#include "io/mesh/pvd.h"
#include "pipeline/encode/pinches.h"
#include "pipeline/encode/sift.h"
#include "pipeline/export/patches.h"
#include "pipeline/memory.h"
#include "pipeline/schedule.h"
#include "pipeline/survey.h"

#include "volume/sampling/unwritten.h"

#include <strings.h>

/* How far, in cells, writing a coordinate may move a vertex. */
static const double ROUNDING = 1e-3;

static iw_status conclude(iw_export *mesh, iw_status status, iw_mesh_size *size, iw_error *err) {
    if (status == IW_OK) status = iw_export_commit(mesh, err);
    size->vertices += mesh->earlier_vertices;
    size->triangles += mesh->earlier_triangles;
    iw_export_close(mesh);
    return status;
}

typedef struct {
    iw_export mesh;
    iw_sieve sieve;
    const iw_source *source;
} contouring;

static iw_status sample_attributes(const iw_source *source, const iw_brick *brick, iw_patch *patch,
                                   iw_error *err) {
    const size_t count = patch->mesh.vertex_count;
    if (count == 0 || source->attribute_count == 0) return IW_OK;
    iw_status status = IW_NEW(patch->values, source->attribute_count * count) ? IW_OK : iw_fail_memory(err);
    for (size_t a = 0; a < source->attribute_count && status == IW_OK; a++) {
        double *values = patch->values + a * count;
        status = iw_sample_attribute(source->attributes + a, &(iw_samples){.brick = *brick}, &patch->mesh,
                                     patch->edges, values, err);
        if (status == IW_OK)
            status = iw_check_values_written(source->attributes + a, brick, patch, values, err);
    }
    return status;
}

static iw_status contour_piece(void *context, iw_item *item, iw_error *err) {
    const iw_samples *samples = item->input;
    iw_portion *portion = item->state;
    iw_contour contour;
    iw_status status = iw_sieve_contour(&((contouring *)context)->sieve, samples, &contour, err);
    portion->brick = samples->brick;
    portion->last = item->index + 1 == iw_grid_brick_count(&samples->brick.grid);
    if (status == IW_OK && contour.mesh.triangle_count > 0)
        status = iw_contour_to_patch(&contour, &portion->patch, err);
    iw_contour_free(&contour);
    const iw_curvilinear *curved = ((contouring *)context)->mesh.geometry->curved;
    if (status == IW_OK && curved && portion->patch.mesh.vertex_count > 0)
        status = iw_curvilinear_place(curved, &samples->brick, &portion->patch, err);
    return status == IW_OK
               ? sample_attributes(((contouring *)context)->source, &samples->brick, &portion->patch, err)
               : status;
}

static iw_status place_contour(void *context, iw_item *item, iw_error *err) {
    return iw_export_place(&((contouring *)context)->mesh, item->state, err);
}

static iw_status write_contour(void *context, iw_item *item, iw_error *err) {
    return iw_export_write(&((contouring *)context)->mesh, item->state, err);
}

static void free_piece(void *context, iw_item *item) {
    (void)context;
    iw_portion_free(item->state);
}

iw_status iw_contour_to_file(const iw_source *source, const iw_settings *settings, double isovalue,
                             const char *path, const iw_resources *resources, iw_mesh_size *size,
                             iw_error *err) {
    contouring self = {.source = source};
    iw_field *field = source->field;
    iw_status status = iw_survey_grid(field, (int)settings->brick_cells, &IW_ALONE, resources, err);
    iw_attribute attributes[IW_MOST_ATTRIBUTES];
    const iw_header header = {.geometry = iw_field_describe(field)->geometry,
                              .attributes = attributes,
                              .attribute_count = source->attribute_count};
    iw_export_part part = {.header = &header, .rounding = ROUNDING};
    size_t reading = 0;
    const iw_grid grid = iw_grid_of_field(field, (int)settings->brick_cells);
    for (size_t a = 0; a < source->attribute_count && status == IW_OK; a++) {
        const iw_field_info *info = iw_field_describe(source->attributes[a].field);
        attributes[a] = (iw_attribute){.name = source->attributes[a].name,
                                       .unit = (char *)info->value_unit,
                                       .scale = {.low = -INFINITY, .high = INFINITY}};
        reading = (size_t)iw_max((int64_t)reading, (int64_t)(info->read_bytes + iw_block_bytes(info, &grid)));
        if (resources->memory) iw_field_limit_cache(source->attributes[a].field, 1);
        status = iw_field_open_twin(source->attributes[a].field, err);
    }
    const iw_pass pass = {
        .field = field,
        .grid = grid,
        .isovalues = &isovalue,
        .isovalue_count = 1,
        .bytes_per_triangle = IW_CONTOUR_BYTES_PER_TRIANGLE + source->attribute_count * sizeof(double),
        .fixed_bytes = iw_frontier_bytes(&grid, SIZE_MAX) + reading * (size_t)resources->threads,
        .context = &self,
        .state_size = sizeof(iw_portion),
        .work = contour_piece,
        .in_order = place_contour,
        .finish = write_contour,
        .release = free_piece};
    const iw_mesh_format *format = iw_export_format(path);
    if (source->attribute_count > 0 && format && !format->holds_values)
        return iw_fail(err, IW_ERR_USAGE, "%s: it cannot hold attributes; write .ply, .vtp, .vtkhdf or .glb",
                       path);
    if (status == IW_OK)
        status = iw_export_open_parts(path, &part, 1, &(iw_export_options){.up = 2}, &self.mesh, err);
    if (status == IW_OK) status = iw_sieves_make(&pass, settings, &self.sieve, resources, err);
    if (status == IW_OK) status = iw_share_pinches(&pass, &self.sieve, &IW_ALONE, resources, err);
    iw_begin_stage(&resources->monitor, "contouring");
    if (status == IW_OK) status = iw_pass_run(&pass, resources, err);
    *size = (iw_mesh_size){0};
    iw_sieve_free(&self.sieve);
    return conclude(&self.mesh, status, size, err);
}

static iw_status prepare_piece(void *mesh, iw_portion *portion, iw_error *err) {
    return iw_export_prepare(mesh, portion, err);
}

static iw_status place_piece(void *mesh, iw_portion *portion, iw_error *err) {
    return iw_export_place(mesh, portion, err);
}

static iw_status write_piece(void *mesh, iw_portion *portion, iw_error *err) {
    return iw_export_write(mesh, portion, err);
}

typedef struct {
    const iw_catalogue *catalogue;
    const iw_settings *settings;
    iw_export_part *parts;
    iw_export_options options;
    const iw_resources *resources;
    const iw_staged *members; /* of a collection, by card */
    iw_mesh_size size;
    atomic_size_t fates[IW_BRICK_FATES];
} exporting;

static iw_status check_salvage(const exporting *self, iw_error *err) {
    if (self->fates[IW_BRICK_LOST] == 0 || self->fates[IW_BRICK_WHOLE] + self->fates[IW_BRICK_ROUGH] > 0)
        return IW_OK;
    return iw_fail(err, IW_ERR_CORRUPT, "%s: damaged or truncated, and no brick can be salvaged",
                   self->catalogue->cards->path);
}

/* Writes `count` parts to one file, from the one that `progress` has come to, and adds to `size`. */
static iw_status export_parts(exporting *self, iw_series_progress progress, size_t count, const char *path,
                              iw_mesh_size *size, iw_error *err) {
    iw_export mesh;
    const iw_patch_consumer writer = {.context = &mesh,
                                      .prepare = prepare_piece,
                                      .in_order = place_piece,
                                      .finish = write_piece,
                                      .fates = self->fates};
    const iw_resources resources = iw_series_resources(&progress);
    iw_status status =
        iw_export_open_parts(path, self->parts + progress.done, count, &self->options, &mesh, err);
    for (size_t p = 0; p < count && status == IW_OK; p++, progress.done++) {
        if (p > 0) status = iw_export_next_part(&mesh, err);
        if (status == IW_OK)
            status = iw_decode_patches(&self->catalogue->cards[progress.done], self->settings, &writer,
                                       &resources, err);
    }
    if (status == IW_OK && count == self->catalogue->count) status = check_salvage(self, err);
    return conclude(&mesh, status, size, err);
}

static iw_status export_member(void *context, iw_item *item, iw_error *err) {
    exporting *self = context;
    const iw_resources quietly = iw_without_progress(self->resources);
    const iw_series_progress progress = {&quietly, (size_t)item->index, self->catalogue->count};
    return export_parts(self, progress, 1, self->members[item->index].hidden, item->state, err);
}

static iw_status count_member(void *context, iw_item *item, iw_error *err) {
    (void)err;
    iw_mesh_size *all = &((exporting *)context)->size;
    const iw_mesh_size *own = item->state;
    all->vertices += own->vertices;
    all->triangles += own->triangles;
    return IW_OK;
}

/* Surfaces of a few bricks would leave threads idle, so they go side by side unless memory is limited. */
static iw_status export_members(exporting *self, iw_error *err) {
    const iw_resources *resources = self->resources;
    const size_t count = self->catalogue->count;
    bool small = !resources->memory;
    for (size_t p = 0; p < count; p++)
        small &= self->catalogue->cards[p].listing->bricks < 2 * (size_t)resources->threads;
    if (small)
        return iw_schedule_run(&(iw_schedule){.count = (int64_t)count,
                                              .context = self,
                                              .state_size = sizeof(iw_mesh_size),
                                              .phases = {NULL, export_member, count_member},
                                              .threads = resources->threads,
                                              .window = 2 * resources->threads,
                                              .budget = SIZE_MAX,
                                              .monitor = resources->monitor},
                               err);
    iw_status status = IW_OK;
    for (size_t p = 0; p < count && status == IW_OK; p++)
        status = export_parts(self, (iw_series_progress){resources, p, count}, 1, self->members[p].hidden,
                              &self->size, err);
    return status;
}

static bool names_collection(const char *path) {
    return strcasecmp(iw_path_extension(path), ".pvd") == 0;
}

static iw_status export_collection(exporting *self, const char *path, iw_error *err) {
    const size_t count = self->catalogue->count;
    if (!iw_is_printable(iw_path_name(path)))
        return iw_fail(err, IW_ERR_USAGE,
                       "%s: a .pvd file can list only names in UTF-8, without control characters", path);
    iw_staging staging = iw_staging_of(path);
    const char *list = NULL, *hidden = NULL;
    iw_status status = iw_staging_add(&staging, path, &list, err);
    if (status == IW_OK) status = iw_pvd_write(list, iw_path_name(list), self->parts, count, err);
    for (size_t p = 0; p < count && status == IW_OK; p++) {
        char *member = iw_path_numbered(path, p, count, ".vtp");
        status = member ? iw_catalogue_protect(self->catalogue, member, err) : iw_fail_memory(err);
        if (status == IW_OK) status = iw_staging_add(&staging, member, &hidden, err);
        iw_free(member);
    }
    if (status == IW_OK) {
        self->members = staging.files + 1;
        status = export_members(self, err);
    }
    if (status == IW_OK) status = check_salvage(self, err);
    if (status == IW_OK) status = iw_staging_add(&staging, path, &list, err);
    if (status == IW_OK) status = iw_pvd_write(list, iw_path_name(path), self->parts, count, err);
    if (status == IW_OK) status = iw_staging_publish_indexed(&staging, err);
    return iw_staging_close(&staging, status, err);
}

static iw_status require_one(const iw_catalogue *catalogue, iw_error *err) {
    iw_error cause;
    const iw_status status = iw_catalogue_require_one(catalogue, &cause);
    return status == IW_OK ? IW_OK
                           : iw_fail(err, status, "%s, or write them all to .pvd or .vtkhdf", cause.message);
}

iw_status iw_decode_to_file(const iw_catalogue *catalogue, iw_series *series, const iw_settings *settings,
                            const char *path, const iw_resources *resources, iw_mesh_size *size,
                            iw_error *err) {
    const iw_export_settings *wanted = &settings->exports;
    exporting self = {.catalogue = catalogue,
                      .settings = settings,
                      .parts = series->parts,
                      .options = {.normals = wanted->normals == IW_NORMALS_YES,
                                  .timed = series->clock == IW_BY_TIMES || series->step_count > 1,
                                  .up = wanted->up,
                                  .color = wanted->color,
                                  .range = wanted->has_range ? wanted->range : NULL,
                                  .colormap = wanted->colormap,
                                  .log = wanted->log},
                      .resources = resources};
    for (iw_export_part *part = self.parts; part < self.parts + catalogue->count; part++) {
        const double rms = part->header->totals.rms;
        part->rounding = rms > 0 ? fmin(ROUNDING, rms / 20) : ROUNDING;
        self.options.normals |= wanted->normals == IW_NORMALS_AUTO && !part->header->of_mesh;
    }
    const iw_mesh_format *format = iw_export_format(path);
    iw_status status = format && !format->holds_series ? require_one(catalogue, err) : IW_OK;
    if (status == IW_OK) status = iw_check_decoding_memory(catalogue, 0, resources, err);
    iw_begin_stage(&resources->monitor, "decoding");
    if (status == IW_OK)
        status = names_collection(path)
                     ? export_collection(&self, path, err)
                     : export_parts(&self, (iw_series_progress){resources, 0, catalogue->count},
                                    catalogue->count, path, &self.size, err);
    *size = self.size;
    for (int fate = 0; fate < IW_BRICK_FATES; fate++) size->bricks[fate] = self.fates[fate];
    return status;
}
