#include "pipeline/pass.h"

#include "pipeline/memory.h"
#include "volume/sampling/unwritten.h"

#include <pthread.h>
#include <stdatomic.h>

/* Bricks that a slow pass reads ahead, to start with the largest of them. */
enum { LOOK_AHEAD = 16 };

/* A sample has three edges, and a crossed edge gives about two triangles. */
enum { TRIANGLES_PER_CROSSING = 2, MOST_TRIANGLES_PER_SAMPLE = 3 * TRIANGLES_PER_CROSSING };

/* For each sample of a refined brick: its kind, its share of the level above, and its state in the coding. */
enum { SURROUND_BYTES = 4 };

/* Reading more samples than these takes over a few seconds. */
static const double MANY_SAMPLES = 0x1p28;

typedef struct {
    const iw_pass *pass;
    bool counts;   /* the triangles to come */
    size_t refuse; /* a brick that needs this much */
    atomic_size_t largest;
} passing;

static bool holds_isovalue(const iw_pass *pass, const iw_samples *samples) {
    for (size_t i = 0; i < pass->isovalue_count; i++) {
        const double threshold = iw_block_threshold(&samples->block, pass->isovalues[i]);
        if (samples->range[0] < threshold && threshold <= samples->range[1]) return true;
    }
    return false;
}

/* Sets `triangles` to about the most of any one contour, if the pass counts them. */
static iw_status read_samples(const passing *run, iw_samples *samples, size_t *triangles, iw_error *err) {
    const iw_pass *pass = run->pass;
    const double start = iw_seconds();
    samples->block.inside_below = iw_field_describe(pass->field)->inside_below;
    samples->has_range = iw_field_brick_range(pass->field, &samples->brick, samples->range);
    if (samples->has_range && !holds_isovalue(pass, samples)) return IW_OK;
    iw_status status = iw_field_read_brick(pass->field, &samples->brick, &samples->block, err);
    if (status == IW_OK)
        status = iw_check_cells_written(pass->field, samples, pass->isovalues, pass->isovalue_count, err);
    for (size_t i = 0; status == IW_OK && run->counts && i < pass->isovalue_count; i++) {
        const size_t count = TRIANGLES_PER_CROSSING * iw_samples_crossings(samples, pass->isovalues[i]);
        if (count > *triangles) *triangles = count;
    }
    samples->seconds = iw_seconds() - start;
    return status;
}

static iw_status read_brick(void *context, iw_item *item, iw_error *err) {
    passing *run = context;
    const iw_pass *pass = run->pass;
    iw_samples *samples = item->input;
    samples->brick = iw_grid_brick(&pass->grid, item->index);
    size_t triangles = 0;
    const bool had = pass->has_brick && pass->has_brick(pass->context, item->index, &triangles);
    const iw_status status = had ? IW_OK : read_samples(run, samples, &triangles, err);
    item->bytes = triangles * pass->bytes_per_triangle;
    for (size_t known = 0; known < item->bytes;)
        if (atomic_compare_exchange_weak(&run->largest, &known, item->bytes)) break;
    return status == IW_OK && item->bytes >= run->refuse ? iw_fail_memory(err) : status;
}

static void release_brick(void *context, iw_item *item) {
    iw_field_release(((passing *)context)->pass->field, &((iw_samples *)item->input)->block);
}

static size_t block_samples(const iw_grid *grid) {
    size_t most = 0;
    /* On other grids the first brick is the largest. */
    for (int64_t index = 0; index < (grid->refinement ? iw_grid_brick_count(grid) : 1); index++) {
        const iw_brick brick = iw_grid_brick(grid, index);
        size_t samples = 1;
        for (int axis = 0; axis < 3; axis++) samples *= (size_t)brick.cells[axis] + 3;
        if (samples > most) most = samples;
    }
    return most;
}

size_t iw_block_bytes(const iw_field_info *info, const iw_grid *grid) {
    return block_samples(grid) *
           ((info->wide ? sizeof(double) : sizeof(float)) + (grid->refinement ? SURROUND_BYTES : 0));
}

static iw_needs needs_of(const iw_pass *pass, int threads) {
    const iw_field_info *info = iw_field_describe(pass->field);
    size_t bookkeeping =
        info->index_bytes + 64 * (pass->isovalue_count + 1) * (size_t)iw_grid_brick_count(&pass->grid);
    for (size_t a = 0; a < pass->attribute_count; a++)
        bookkeeping += iw_field_describe(pass->attributes[a].field)->index_bytes;
    const int window = pass->slow ? (2 * threads > LOOK_AHEAD ? 2 * threads : LOOK_AHEAD) : 2 * threads;
    /* Contouring and coding keep about a byte for each sample. */
    return (iw_needs){.fixed = pass->fixed_bytes + bookkeeping,
                      .item = block_samples(&pass->grid) + iw_block_bytes(info, &pass->grid),
                      .thread = info->read_bytes + pass->attribute_bytes,
                      .window = window};
}

size_t iw_pass_most_bytes(const iw_pass *pass, int threads) {
    const int64_t bricks = iw_grid_brick_count(&pass->grid);
    const size_t at_once = (size_t)(bricks < threads ? bricks : threads);
    const iw_needs needs = needs_of(pass, threads);
    return iw_ample_memory(&needs, threads,
                           at_once * block_samples(&pass->grid) * MOST_TRIANGLES_PER_SAMPLE *
                               pass->bytes_per_triangle);
}

/* Reads the whole field, only to learn what its largest brick needs; but no large one for a hopeless limit.
 */
static iw_status refuse_limit(iw_schedule survey, const iw_needs *needs, size_t limit, iw_error *err) {
    passing *run = survey.feed.context;
    const iw_grid *grid = &run->pass->grid;
    if ((double)iw_grid_brick_count(grid) * (double)block_samples(grid) > MANY_SAMPLES) {
        if (run->refuse == 0)
            return iw_refuse_memory_at_once(needs, limit, run->pass->bytes_per_triangle, err);
        iw_announce(&survey.monitor,
                    "the memory limit is too small; reading on, to find the least that works");
    }
    run->refuse = SIZE_MAX;
    survey.claims = (iw_claims){0};
    for (int phase = 0; phase < IW_PHASES; phase++) survey.phases[phase] = NULL;
    const iw_status status = iw_schedule_run(&survey, err);
    return status == IW_OK ? iw_refuse_memory(needs, limit, run->largest, err) : status;
}

iw_status iw_check_grid(const iw_grid *grid, iw_error *err) {
    for (int axis = 0; axis < 3; axis++)
        if (grid->samples[axis] > INT32_MAX)
            return iw_fail(err, IW_ERR_INPUT,
                           "with caps or a periodic layer, an axis has %lld samples: the limit is 2^31 - 1",
                           (long long)grid->samples[axis]);
    const int64_t bricks = iw_grid_brick_count(grid);
    return bricks <= (int64_t)1 << 37
               ? IW_OK
               : iw_fail(err, IW_ERR_INPUT, "the grid makes %lld bricks of %d cells: the limit is 2^37",
                         (long long)bricks, grid->brick_cells);
}

iw_status iw_pass_run(const iw_pass *pass, const iw_resources *resources, iw_error *err) {
    iw_status status = iw_check_grid(&pass->grid, err);
    if (status == IW_OK) status = iw_field_open_twin(pass->field, err);
    for (size_t a = 0; a < pass->attribute_count && status == IW_OK; a++)
        status = iw_field_open_twin(pass->attributes[a].field, err);
    if (status != IW_OK) return status;
    const iw_needs needs = needs_of(pass, resources->threads);
    const iw_shares shares = iw_share_memory(&needs, resources);
    passing run = {.pass = pass,
                   .counts = resources->memory || pass->slow,
                   .refuse = resources->memory ? shares.budget : SIZE_MAX};
    const iw_schedule schedule = {.count = iw_grid_brick_count(&pass->grid),
                                  .claims = pass->claims,
                                  .feed = {read_brick, release_brick, &run, sizeof(iw_samples)},
                                  .context = pass->context,
                                  .state_size = pass->state_size,
                                  .phases = {NULL, pass->work, pass->in_order, pass->finish},
                                  .release = pass->release,
                                  .threads = shares.threads,
                                  .window = shares.window,
                                  .budget = shares.budget,
                                  .largest_first = pass->slow && !pass->in_order && !pass->claims.next,
                                  .monitor = resources->monitor};
    const size_t cache = (shares.cache + pass->attribute_count) / (1 + pass->attribute_count);
    iw_field_limit_cache(pass->field, cache);
    for (size_t a = 0; a < pass->attribute_count; a++) iw_field_limit_cache(pass->attributes[a].field, cache);
    status = run.refuse > 0 ? iw_schedule_run(&schedule, err) : IW_ERR_MEMORY;
    if (status != IW_ERR_MEMORY || run.largest < run.refuse) return status;
    if (pass->sees_part) return iw_refuse_memory(&needs, resources->memory, run.largest, err);
    return refuse_limit(schedule, &needs, resources->memory, err);
}

iw_grid iw_grid_of_field(const iw_field *field, int brick_cells) {
    const iw_geometry *geometry = &iw_field_describe(field)->geometry;
    const int64_t *samples = geometry->samples;
    return (iw_grid){{samples[0], samples[1], samples[2]}, brick_cells, geometry->refinement};
}

typedef struct {
    iw_field *field;
    iw_sample_sum *sum;
    pthread_mutex_t lock;
} summing;

static iw_status sum_brick(void *context, iw_item *item, iw_error *err) {
    summing *self = context;
    const iw_status status = iw_sum_brick(self->field, item->input, item->state, err);
    pthread_mutex_lock(&self->lock);
    iw_sum_add(self->sum, item->state);
    pthread_mutex_unlock(&self->lock);
    return status;
}

iw_status iw_sum_field(iw_field *field, int brick_cells, const iw_resources *resources, iw_sample_sum *sum,
                       iw_error *err) {
    *sum = (iw_sample_sum){0};
    summing self = {field, sum, PTHREAD_MUTEX_INITIALIZER};
    const iw_pass pass = {.field = field,
                          .grid = iw_grid_of_field(field, brick_cells),
                          .context = &self,
                          .state_size = sizeof(iw_sample_sum),
                          .work = sum_brick};
    const iw_status status = iw_pass_run(&pass, resources, err);
    iw_field_trim(field);
    return status;
}
