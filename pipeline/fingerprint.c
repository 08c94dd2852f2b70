#include "pipeline/fingerprint.h"

#include "pipeline/pass.h"

#include <pthread.h>

typedef struct {
    iw_field *field;
    iw_sample_sum *sum;
    pthread_mutex_t lock;
} summing;

static iw_status add_brick(void *context, iw_item *item, iw_error *err) {
    const iw_samples *samples = item->input;
    summing *self = context;
    const iw_status status = iw_sum_brick(self->field, samples, item->state, err);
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
                          .work = add_brick};
    const iw_status status = iw_pass_run(&pass, resources, err);
    iw_field_trim(field);
    return status;
}
