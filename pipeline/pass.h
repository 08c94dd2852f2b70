/* One pass over a field: reads each brick once, and hands it on when there is memory for its surfaces. */
#ifndef IW_PIPELINE_PASS_H
#define IW_PIPELINE_PASS_H

#include "contour/samples.h"
#include "pipeline/schedule.h"
#include "volume/sampling/fingerprint.h"

typedef struct {
    iw_field *field;
    iw_grid grid;
    const double *isovalues; /* whose contours `work` makes, one after another */
    size_t isovalue_count;
    size_t bytes_per_triangle;
    size_t fixed_bytes; /* that the caller holds throughout */
    bool slow;          /* the work outweighs reading, so it pays to read ahead and start with large bricks */
    iw_claims claims;
    bool sees_part; /* other ranks hold the rest, so a refusal of the memory limit goes by the bricks seen */
    void *context;

    /* Null, or asked before each brick is read: whether the caller has what it needs of it already, and then
     * of how many triangles. Such a brick comes to `work` without samples. */
    bool (*has_brick)(void *context, int64_t brick, size_t *triangles);

    /* As in schedule.h. While `work` runs, an item's `input` is the brick's iw_samples. */
    size_t state_size;
    iw_phase_function *work, *in_order, *finish;
    iw_release_function *release;

    const struct iw_carried *attributes; /* that `work` reads too */
    size_t attribute_count;
    size_t attribute_bytes; /* that a thread holds for that */
} iw_pass;

/* Refuses a grid beyond the format's limits. */
iw_status iw_check_grid(const iw_grid *grid, iw_error *err);

/* Refuses a surface that touches samples which were never written. Refuses a memory limit that some brick
 * does not fit, naming the least that all do. */
iw_status iw_pass_run(const iw_pass *pass, const iw_resources *resources, iw_error *err);

/* Memory that is enough for the pass on that many threads, whatever the samples, besides the program's own.
 */
size_t iw_pass_most_bytes(const iw_pass *pass, int threads);

/* A pass for the field's fingerprint alone. */
iw_status iw_sum_field(iw_field *field, int brick_cells, const iw_resources *resources, iw_sample_sum *sum,
                       iw_error *err);

iw_grid iw_grid_of_field(const iw_field *field, int brick_cells);

/* What the samples of the largest brick take. */
size_t iw_block_bytes(const iw_field_info *info, const iw_grid *grid);

#endif
