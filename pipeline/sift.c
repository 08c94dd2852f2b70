#include "pipeline/sift.h"

#include "core/alloc.h"

typedef struct {
    iw_sieve *sieves;
    iw_census *censuses;
    size_t count;
    iw_geometry gauge; /* borrowed: the map under which volumes are measured */
} sifting;

typedef struct {
    iw_brick brick;
    size_t count;
    iw_brick_parts parts[];
} brick_state;

static iw_status measure(void *context, iw_item *item, iw_error *err) {
    const iw_samples *samples = item->input;
    const sifting *self = context;
    brick_state *brick = item->state;
    brick->brick = samples->brick;
    brick->count = self->count;
    iw_status status = IW_OK;
    for (size_t i = 0; i < self->count && status == IW_OK; i++) {
        const iw_sieve open = {.isovalue = self->sieves[i].isovalue};
        iw_contour contour;
        status = iw_sieve_contour(&open, samples, &contour, err);
        if (status == IW_OK)
            status = iw_measure_parts(&contour, samples, open.isovalue, &self->gauge, false, &brick->parts[i],
                                      err);
        iw_contour_free(&contour);
    }
    return status;
}

static iw_status enter(void *context, iw_item *item, iw_error *err) {
    const sifting *self = context;
    const brick_state *brick = item->state;
    iw_status status = IW_OK;
    for (size_t i = 0; i < self->count && status == IW_OK; i++) {
        status = iw_census_add(&self->censuses[i], &brick->brick, &brick->parts[i], err);
        self->sieves[i].first_parts[brick->brick.index + 1] = self->censuses[i].count;
    }
    return status;
}

static void release(void *context, iw_item *item) {
    (void)context;
    brick_state *brick = item->state;
    for (size_t i = 0; i < brick->count; i++) iw_brick_parts_free(&brick->parts[i]);
}

iw_status iw_sieves_make(const iw_pass *next, const iw_settings *settings, iw_sieve *sieves,
                         const iw_resources *resources, iw_error *err) {
    const size_t count = next->isovalue_count;
    for (size_t i = 0; i < count; i++) sieves[i] = (iw_sieve){.isovalue = next->isovalues[i]};
    if (settings->min_volume == 0) return IW_OK;
    const iw_geometry *geometry = &iw_field_describe(next->field)->geometry;
    sifting self = {sieves, NULL, count,
                    settings->units == IW_UNITS_WORLD ? *geometry : iw_geometry_identity(geometry->samples)};
    self.gauge.capped = geometry->capped;
    self.gauge.periodic = geometry->periodic;
    bool room = IW_NEW_ZERO(self.censuses, count);
    for (size_t i = 0; i < count && room; i++) {
        self.censuses[i].itemised = true;
        room = IW_NEW_ZERO(sieves[i].first_parts, (size_t)iw_grid_brick_count(&next->grid) + 1);
    }
    iw_pass pass = *next;
    pass.context = &self;
    pass.state_size = sizeof(brick_state) + count * sizeof(iw_brick_parts);
    pass.work = measure;
    pass.in_order = enter;
    pass.finish = NULL;
    pass.release = release;
    iw_status status = room ? iw_pass_run(&pass, resources, err) : iw_fail_memory(err);
    for (size_t i = 0; i < count && self.censuses; i++) {
        if (status == IW_OK) iw_census_gather(&self.censuses[i], geometry);
        if (status == IW_OK && !iw_sieve_judge(&sieves[i], &self.censuses[i], iw_domain_volume(&self.gauge),
                                               settings->min_volume))
            status = iw_fail_memory(err);
        iw_census_free(&self.censuses[i]);
    }
    iw_free(self.censuses);
    return status;
}

bool iw_was_sieved_in_pieces(const iw_header *header, const iw_settings *settings) {
    return header->fingerprint.brief && header->geometry.periodic && settings->min_volume > 0;
}
