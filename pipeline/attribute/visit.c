#include "pipeline/attribute/visit.h"

#include "core/alloc.h"
#include "pipeline/memory.h"
#include "pipeline/pass.h"
#include "volume/sampling/unwritten.h"

enum { MOST_KEPT_BYTES = 64 << 20 };

typedef struct {
    iw_bytes bytes;
    iw_surface *surface;
} excerpt;

typedef struct {
    size_t count;
    iw_visit *visits;
    excerpt *excerpts; /* of each surface, if they are fetched */
    uint32_t most_vertices;
} brick_state;

static size_t entry_of(const iw_surface *surface, int64_t brick, bool *found) {
    const iw_directory *directory = iw_surface_directory(surface);
    const size_t entry = iw_directory_find(directory, brick);
    *found = entry < directory->count;
    return entry;
}

static iw_status reserve(void *context, iw_item *item, iw_error *err) {
    const iw_visitor *visitor = context;
    size_t decoding = 0;
    for (size_t s = 0; s < visitor->surface_count; s++) {
        const iw_header *header = iw_surface_header(visitor->surfaces[s]);
        bool found = false;
        (void)entry_of(visitor->surfaces[s], item->index, &found);
        found |= visitor->fetch != NULL;
        if (found) item->bytes += (size_t)header->totals.largest_patch * IW_ATTRIBUTE_BYTES_PER_TRIANGLE;
        if (found && iw_decoding_bytes(header) > decoding) decoding = iw_decoding_bytes(header);
    }
    item->bytes += decoding;
    (void)err;
    return IW_OK;
}

static uint64_t key_of(const iw_visitor *visitor, const iw_visit *visit) {
    return (uint64_t)visit->brick.index * visitor->surface_count + visit->surface;
}

static iw_status offer_room(const iw_visitor *visitor, iw_visit *visit, iw_error *err) {
    iw_kept_patches *kept = visitor->kept;
    const iw_patch *patch = &visit->patch;
    const size_t values = visitor->source->attribute_count * patch->mesh.vertex_count;
    const size_t bytes = patch->mesh.vertex_count * sizeof(iw_vec) + patch->joint_count * sizeof(iw_joint) +
                         patch->mesh.triangle_count * (3 * sizeof(uint32_t) + sizeof(bool)) +
                         values * sizeof(double);
    pthread_mutex_lock(&kept->lock);
    const bool fits = values > 0 && kept->bytes + bytes <= kept->room;
    if (fits) kept->bytes += bytes;
    pthread_mutex_unlock(&kept->lock);
    return !fits || IW_NEW(visit->values, values) ? IW_OK : iw_fail_memory(err);
}

static iw_status get_patch(const iw_visitor *visitor, iw_visit *visit, iw_error *err) {
    const iw_kept_patches *kept = visitor->kept;
    const uint32_t number =
        kept && !kept->filling ? iw_key_set_find(&kept->keys, key_of(visitor, visit)) : IW_NONE;
    if (number == IW_NONE) {
        const iw_status status =
            iw_surface_decode(visit->bare, visit->entry, IW_MAX_LEVELS, &visit->patch, err);
        return status == IW_OK && kept && kept->filling ? offer_room(visitor, visit, err) : status;
    }
    visit->patch = kept->patches[number].patch;
    visit->values = kept->patches[number].values;
    kept->patches[number] = (iw_kept_patch){0};
    return IW_OK;
}

static void keep_patch(const iw_visitor *visitor, iw_visit *visit) {
    iw_kept_patches *kept = visitor->kept;
    pthread_mutex_lock(&kept->lock);
    const size_t count = kept->keys.count + 1;
    if (IW_RESERVE(kept->patches, kept->capacity, count) && iw_key_set_reserve(&kept->keys, count)) {
        kept->patches[iw_key_set_add(&kept->keys, key_of(visitor, visit))] =
            (iw_kept_patch){visit->patch, visit->values};
        visit->patch = (iw_patch){0};
        visit->values = NULL;
    }
    pthread_mutex_unlock(&kept->lock);
}

static bool is_sampled(const iw_visitor *visitor, const iw_visit *visit) {
    return visit->values && !visitor->kept->filling;
}

void iw_kept_patches_free(iw_kept_patches *kept) {
    for (size_t k = 0; k < kept->keys.count; k++) {
        iw_patch_free(&kept->patches[k].patch);
        iw_free(kept->patches[k].values);
    }
    iw_free(kept->patches);
    iw_key_set_free(&kept->keys);
}

static iw_status fetch_excerpt(const iw_visitor *visitor, size_t s, int64_t brick, excerpt *into,
                               iw_error *err) {
    const iw_status status = visitor->fetch(visitor->context, s, brick, &into->bytes, err);
    return status == IW_OK ? iw_surface_open_excerpt(iw_surface_header(visitor->surfaces[s]),
                                                     iw_bytes_span(&into->bytes), &into->surface, err)
                           : status;
}

static iw_status decode_patches(const iw_visitor *visitor, const iw_brick *brick, brick_state *state,
                                iw_error *err) {
    const bool room = IW_NEW_ZERO(state->visits, visitor->surface_count) &&
                      (!visitor->fetch || IW_NEW_ZERO(state->excerpts, visitor->surface_count));
    iw_status status = room ? IW_OK : iw_fail_memory(err);
    for (size_t s = 0; s < visitor->surface_count && status == IW_OK; s++) {
        if (visitor->fetch) status = fetch_excerpt(visitor, s, brick->index, &state->excerpts[s], err);
        if (status != IW_OK) break;
        const iw_surface *bare = visitor->fetch ? state->excerpts[s].surface : visitor->surfaces[s];
        bool found = false;
        const size_t entry = entry_of(bare, brick->index, &found);
        if (!found) continue;
        iw_visit *visit = &state->visits[state->count++];
        *visit = (iw_visit){s, entry, *brick, bare, .state = iw_alloc_zero(1, visitor->state_size)};
        status = visit->state ? get_patch(visitor, visit, err) : iw_fail_memory(err);
        if (visit->patch.mesh.vertex_count > state->most_vertices)
            state->most_vertices = visit->patch.mesh.vertex_count;
    }
    return status;
}

static iw_status see_attribute(const iw_visitor *visitor, const iw_brick *brick, const brick_state *state,
                               size_t a, iw_sample_sum *sum, iw_error *err) {
    const iw_carried *attribute = &visitor->source->attributes[a];
    iw_samples samples = {.brick = *brick};
    samples.has_range = iw_field_brick_range(attribute->field, brick, samples.range);
    double *values = NULL;
    iw_status status = IW_NEW(values, state->most_vertices) ? IW_OK : iw_fail_memory(err);
    bool reads = visitor->identify && !samples.has_range;
    for (size_t i = 0; i < state->count; i++) reads |= !is_sampled(visitor, &state->visits[i]);
    if (status == IW_OK && reads) status = iw_field_read_brick(attribute->field, brick, &samples.block, err);
    if (status == IW_OK && visitor->identify) status = iw_sum_brick(attribute->field, &samples, sum, err);
    for (iw_visit *visit = state->visits; visit < state->visits + state->count && status == IW_OK; visit++) {
        const iw_patch *patch = &visit->patch;
        double *own = visit->values ? visit->values + a * patch->mesh.vertex_count : values;
        if (!is_sampled(visitor, visit)) {
            status = iw_sample_attribute(attribute, &samples, &patch->mesh, patch->edges, own, err);
            if (status == IW_OK) status = iw_check_values_written(attribute, brick, patch, own, err);
        }
        if (status == IW_OK) status = visitor->see(visitor->context, visit, a, own, err);
    }
    iw_field_release(attribute->field, &samples.block);
    iw_free(values);
    return status;
}

static iw_status visit_brick(void *context, iw_item *item, iw_error *err) {
    const iw_visitor *visitor = context;
    brick_state *state = item->state;
    const iw_brick brick = iw_grid_brick(&iw_surface_header(visitor->surfaces[0])->grid, item->index);
    iw_sample_sum sums[IW_MOST_ATTRIBUTES] = {0};
    iw_status status = decode_patches(visitor, &brick, state, err);
    for (size_t a = 0; a < visitor->source->attribute_count && status == IW_OK; a++)
        status = see_attribute(visitor, &brick, state, a, &sums[a], err);
    for (size_t i = 0; i < state->count && status == IW_OK; i++)
        status = visitor->leave(visitor->context, &state->visits[i], err);
    return status == IW_OK && visitor->identify ? visitor->identify(visitor->context, sums, err) : status;
}

static void release(void *context, iw_item *item) {
    const iw_visitor *visitor = context;
    brick_state *state = item->state;
    for (size_t i = 0; i < state->count; i++) {
        if (visitor->release && state->visits[i].state) visitor->release(state->visits[i].state);
        iw_free(state->visits[i].state);
        if (state->visits[i].values && visitor->kept->filling) keep_patch(visitor, &state->visits[i]);
        iw_free(state->visits[i].values);
        iw_patch_free(&state->visits[i].patch);
    }
    for (size_t s = 0; state->excerpts && s < visitor->surface_count; s++) {
        iw_surface_close(&state->excerpts[s].surface);
        iw_bytes_free(&state->excerpts[s].bytes);
    }
    IW_FREE(state->visits, state->excerpts);
}

/* A quarter of the budget, if the rest is ample for any brick. */
static size_t room_to_keep(const iw_visitor *visitor, size_t budget) {
    size_t most = 0;
    for (size_t s = 0; s < visitor->surface_count; s++) {
        const iw_header *header = iw_surface_header(visitor->surfaces[s]);
        most += (size_t)header->totals.largest_patch * IW_ATTRIBUTE_BYTES_PER_TRIANGLE +
                iw_decoding_bytes(header);
    }
    return budget / 2 < most ? 0 : budget / 4 < MOST_KEPT_BYTES ? budget / 4 : MOST_KEPT_BYTES;
}

size_t iw_visit_fixed_bytes(const iw_source *source, const iw_grid *grid) {
    size_t blocks = 0, reading = 0;
    for (size_t a = 0; a < source->attribute_count; a++) {
        const iw_field_info *info = iw_field_describe(source->attributes[a].field);
        blocks += iw_block_bytes(info, grid);
        if (info->read_bytes > reading) reading = info->read_bytes;
    }
    return blocks + reading;
}

iw_status iw_visit_surfaces(const iw_visitor *visitor, const iw_resources *resources, iw_error *err) {
    const iw_source *source = visitor->source;
    const iw_grid *grid = &iw_surface_header(visitor->surfaces[0])->grid;
    const iw_needs needs = {.fixed = 256 * visitor->surface_count * (size_t)iw_grid_brick_count(grid),
                            .thread = iw_visit_fixed_bytes(source, grid),
                            .window = resources->threads};
    const iw_shares shares = iw_share_memory(&needs, resources);
    if (visitor->kept) visitor->kept->room = room_to_keep(visitor, shares.budget);
    iw_field_trim(source->field);
    for (size_t a = 0; a < source->attribute_count; a++)
        iw_field_limit_cache(source->attributes[a].field, shares.cache / source->attribute_count + 1);
    const iw_schedule schedule = {.count = iw_grid_brick_count(grid),
                                  .claims = visitor->claims,
                                  .context = (void *)visitor,
                                  .state_size = sizeof(brick_state),
                                  .phases = {reserve, visit_brick},
                                  .release = release,
                                  .threads = shares.threads,
                                  .window = shares.window,
                                  .budget = shares.budget - (visitor->kept ? visitor->kept->room : 0),
                                  .monitor = resources->monitor};
    iw_status status = IW_OK;
    for (size_t a = 0; a < source->attribute_count && status == IW_OK; a++)
        status = iw_field_open_twin(source->attributes[a].field, err);
    if (status == IW_OK) status = iw_schedule_run(&schedule, err);
    for (size_t a = 0; a < source->attribute_count; a++) iw_field_trim(source->attributes[a].field);
    return status;
}
