#include "pipeline/census/sieve.h"

#include "core/alloc.h"
#include "pipeline/census/census.h"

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
    const sifting *job = context;
    brick_state *brick = item->state;
    brick->brick = samples->brick;
    brick->count = job->count;
    iw_status status = IW_OK;
    for (size_t i = 0; i < job->count && status == IW_OK; i++) {
        const iw_sieve open = {.isovalue = job->sieves[i].isovalue};
        iw_contour contour;
        status = iw_sieve_contour(&open, samples, &contour, err);
        if (status == IW_OK)
            status =
                iw_measure_parts(&contour, samples, open.isovalue, &job->gauge, false, &brick->parts[i], err);
        iw_contour_free(&contour);
    }
    return status;
}

static iw_status enter(void *context, iw_item *item, iw_error *err) {
    const sifting *job = context;
    const brick_state *brick = item->state;
    iw_status status = IW_OK;
    for (size_t i = 0; i < job->count && status == IW_OK; i++) {
        status = iw_census_add(&job->censuses[i], &brick->brick, &brick->parts[i], err);
        job->sieves[i].first_parts[brick->brick.index + 1] = job->censuses[i].count;
    }
    return status;
}

static void release(void *context, iw_item *item) {
    (void)context;
    brick_state *brick = item->state;
    for (size_t i = 0; i < brick->count; i++) iw_brick_parts_free(&brick->parts[i]);
}

/* Of a component that has a volume: 1 if what would go with it is inside and holds the domain's corner, and
 * -1 if that is outside. One that is not closed takes its smaller side with it. */
static int corners_of(const iw_part *whole, double domain_volume) {
    if (iw_part_is_closed(whole)) return whole->corners;
    return fabs(whole->flux) <= domain_volume / 2 ? 0 : whole->flux < 0 ? 1 : -1;
}

static bool judge(iw_census *census, double domain_volume, double min_volume, iw_sieve *sieve) {
    if (!IW_NEW(sieve->keep, census->count)) return false;
    for (size_t i = 0; i < census->count; i++) {
        const iw_part *whole = &census->parts[census->nodes[i].parent];
        const int corners = corners_of(whole, domain_volume);
        sieve->keep[i] =
            !iw_part_has_volume(whole) || fabs(whole->flux + corners * domain_volume) >= min_volume;
        if (sieve->keep[i]) sieve->triangles += census->parts[i].triangles;
        if (sieve->keep[i] || census->nodes[i].parent != i) continue;
        sieve->dropped++;
        sieve->corner_shift -= corners;
    }
    return true;
}

iw_status iw_sieves_make(const iw_pass *next, const iw_settings *settings, iw_sieve *sieves,
                         const iw_resources *resources, iw_error *err) {
    const size_t count = next->isovalue_count;
    for (size_t i = 0; i < count; i++) sieves[i] = (iw_sieve){.isovalue = next->isovalues[i]};
    if (settings->min_volume == 0) return IW_OK;
    const iw_geometry *geometry = &iw_field_describe(next->field)->geometry;
    sifting job = {sieves, NULL, count,
                   settings->units == IW_UNITS_WORLD ? *geometry : iw_geometry_identity(geometry->samples)};
    job.gauge.capped = geometry->capped;
    job.gauge.periodic = geometry->periodic;
    bool room = IW_NEW_ZERO(job.censuses, count);
    for (size_t i = 0; i < count && room; i++) {
        job.censuses[i].itemised = true;
        room = IW_NEW_ZERO(sieves[i].first_parts, (size_t)iw_grid_brick_count(&next->grid) + 1);
    }
    iw_pass pass = *next;
    pass.context = &job;
    pass.state_size = sizeof(brick_state) + count * sizeof(iw_brick_parts);
    pass.work = measure;
    pass.in_order = enter;
    pass.finish = NULL;
    pass.release = release;
    iw_status status = room ? iw_pass_run(&pass, resources, err) : iw_fail_memory(err);
    for (size_t i = 0; i < count && job.censuses; i++) {
        if (status == IW_OK) iw_census_gather(&job.censuses[i], geometry);
        if (status == IW_OK &&
            !judge(&job.censuses[i], iw_domain_volume(&job.gauge), settings->min_volume, &sieves[i]))
            status = iw_fail_memory(err);
        iw_census_free(&job.censuses[i]);
    }
    iw_free(job.censuses);
    return status;
}

void iw_sieve_free(iw_sieve *sieve) {
    iw_free(sieve->first_parts);
    iw_free(sieve->keep);
    *sieve = (iw_sieve){0};
}

bool iw_was_sieved_in_pieces(const iw_header *header, const iw_settings *settings) {
    return header->fingerprint.brief && header->geometry.periodic && settings->min_volume > 0;
}

static iw_status drop_parts(const iw_sieve *sieve, iw_contour *contour, iw_error *err) {
    const size_t *first = &sieve->first_parts[contour->brick.index];
    uint32_t *labels = NULL;
    uint8_t *keep = NULL;
    iw_status status = IW_OK;
    if (!IW_NEW(labels, contour->mesh.vertex_count) || !IW_NEW(keep, contour->mesh.vertex_count)) {
        status = iw_fail_memory(err);
    } else if (iw_mesh_components(&contour->mesh, labels) != first[1] - first[0]) {
        status = iw_fail(err, IW_ERR_INPUT, "the field changed while it was being read");
    } else {
        for (uint32_t v = 0; v < contour->mesh.vertex_count; v++) keep[v] = sieve->keep[first[0] + labels[v]];
        status = iw_contour_keep(contour, keep, err);
    }
    iw_free(labels);
    iw_free(keep);
    return status;
}

iw_status iw_sieve_contour(const iw_sieve *sieve, const iw_samples *samples, iw_contour *contour,
                           iw_error *err) {
    *contour = (iw_contour){.brick = samples->brick};
    if (!samples->block.values) return IW_OK;
    const iw_status status =
        iw_contour_brick(&samples->brick, &samples->block, sieve->isovalue, contour, err);
    return status == IW_OK && sieve->dropped > 0 ? drop_parts(sieve, contour, err) : status;
}
