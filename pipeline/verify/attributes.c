#include "pipeline/verify/surface.h"

#include "pipeline/attribute/visit.h"
#include "volume/sampling/unwritten.h"

#include <pthread.h>

typedef struct {
    pthread_mutex_t lock;
    double *largest;
    iw_sample_sum sums[IW_MOST_ATTRIBUTES];
    const iw_attribute *attributes;
} findings;

static double difference(const iw_scale *scale, double truth, double decoded) {
    if (isnan(truth) || isnan(decoded)) return isnan(truth) && isnan(decoded) ? 0 : INFINITY;
    const double miss = fabs(truth - decoded);
    return scale->relative > 0 && miss > 0 ? miss / fabs(truth) * 100 : miss;
}

static iw_status compare(void *context, iw_visit *visit, size_t attribute, double *values, iw_error *err) {
    const iw_scale *scale = &((const findings *)context)->attributes[attribute].scale;
    const size_t count = visit->patch.mesh.vertex_count;
    const double *decoded = visit->patch.values + attribute * count;
    double *largest = (double *)visit->state + attribute;
    for (size_t v = 0; v < count; v++) *largest = fmax(*largest, difference(scale, values[v], decoded[v]));
    (void)err;
    return IW_OK;
}

static iw_status add(void *context, iw_visit *visit, iw_error *err) {
    findings *all = context;
    const double *found = visit->state;
    pthread_mutex_lock(&all->lock);
    for (size_t a = 0; a < IW_MOST_ATTRIBUTES; a++) all->largest[a] = fmax(all->largest[a], found[a]);
    pthread_mutex_unlock(&all->lock);
    (void)err;
    return IW_OK;
}

static iw_status add_sums(void *context, const iw_sample_sum *sums, iw_error *err) {
    findings *all = context;
    pthread_mutex_lock(&all->lock);
    for (size_t a = 0; a < IW_MOST_ATTRIBUTES; a++) iw_sum_add(&all->sums[a], &sums[a]);
    pthread_mutex_unlock(&all->lock);
    (void)err;
    return IW_OK;
}

iw_status iw_check_attributes(const iw_reader *file, const iw_listing *listing, const iw_source *source,
                              const iw_resources *resources, double largest[IW_MOST_ATTRIBUTES],
                              iw_error *err) {
    for (size_t a = 0; a < IW_MOST_ATTRIBUTES; a++) largest[a] = 0;
    if (source->attribute_count != listing->header.attribute_count)
        return iw_fail(err, IW_ERR_INPUT, "it does not record where its attributes came from");
    iw_surface *surface = NULL;
    iw_status status = iw_source_require_written(source, err);
    if (status == IW_OK) status = iw_surface_open(file, listing, UINT64_MAX, &surface, err);
    findings all = {
        .lock = PTHREAD_MUTEX_INITIALIZER, .largest = largest, .attributes = listing->header.attributes};
    const iw_visitor visitor = {source,
                                1,
                                &surface,
                                .context = &all,
                                .state_size = IW_MOST_ATTRIBUTES * sizeof(double),
                                .see = compare,
                                .leave = add,
                                .identify = add_sums};
    iw_begin_stage(&resources->monitor, "verifying attributes");
    if (status == IW_OK) status = iw_visit_surfaces(&visitor, resources, err);
    iw_surface_close(&surface);
    for (size_t a = 0; a < source->attribute_count && status == IW_OK; a++) {
        const iw_attribute *recorded = &listing->header.attributes[a];
        const char *name = source->attributes[a].name, *unit = iw_bound_unit(&recorded->scale);
        if (!iw_sum_fits(&all.sums[a], &recorded->fingerprint))
            status = iw_fail(err, IW_ERR_INPUT, "the attribute %s was made from other samples", name);
        else if (!(largest[a] <= iw_bound_of(&recorded->scale)))
            status = iw_fail(err, IW_ERR_INPUT, "the attribute %s is off by %.3g%s, over its bound of %.3g%s",
                             name, largest[a], unit, iw_bound_of(&recorded->scale), unit);
    }
    return status;
}
