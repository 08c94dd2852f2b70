#include "pipeline/forms.h"

#include "core/alloc.h"
#include "core/parallel.h"
#include "fit/spot_check.h"

/* The sample has bricks of about so many triangles in all, and so many points each way on each form. */
enum { SAMPLE_TRIANGLES = 400000, LEAST_SAMPLE_BRICKS = 2, SAMPLE_POINTS = 4096, LEAST_POINTS = 64 };

static iw_form_facts facts_of(const iw_listing *listing, iw_form form) {
    const iw_header *header = &listing->header;
    const iw_tier *tier = iw_tier_at(&header->tiers, form.tier);
    const bool whole = form.tier == 0 && form.level == tier->last_level;
    iw_form_facts facts = {.form = form,
                           .bytes = iw_listing_form_bytes(listing, form),
                           .triangles = tier->counted ? (double)tier->triangles[form.level] : NAN,
                           .rms = whole ? header->totals.rms : NAN};
    facts.halvings = iw_form_halvings(header, form);
    if (facts.halvings == 0) facts.triangles = (double)header->totals.triangles;
    return facts;
}

int iw_list_forms(const iw_listing *listing, iw_form_facts facts[IW_MOST_FORMS]) {
    iw_form forms[IW_MOST_FORMS];
    const int count = iw_forms_of(&listing->header, forms);
    for (int k = 0; k < count; k++) facts[k] = facts_of(listing, forms[k]);
    return count;
}

/* Some of the bricks, which are measured as one mesh. */
typedef struct {
    size_t first, end; /* among the sample's pieces */
    iw_brick box;
    double weight;
    uint32_t points;
} group;

typedef struct {
    iw_selection tiers[IW_MOST_HALVINGS + 1]; /* that of the bricks has only the sample */
    const iw_form_facts *facts;
    int count;
    double triangles[IW_MOST_FORMS];
    iw_distances distances[IW_MOST_FORMS];
} measurer;

/* The pieces of a form that hold the group, in cells from its origin. */
static iw_status decode_group(const measurer *self, iw_form form, const group *bricks, iw_patch *whole,
                              iw_error *err) {
    iw_selection selection = self->tiers[form.tier];
    selection.form = form;
    const size_t first = form.tier ? 0 : bricks->first, end = form.tier ? selection.count : bricks->end;
    iw_patch *parts = NULL;
    size_t count = 0;
    iw_status status = IW_NEW_ZERO(parts, end - first) ? IW_OK : iw_fail_memory(err);
    for (size_t piece = first; piece < end && status == IW_OK; piece++) {
        const iw_brick box = iw_selection_box(&selection, piece);
        if (!iw_bricks_overlap(&box, &bricks->box)) continue;
        iw_patch *part = &parts[count++];
        status = iw_selection_decode(&selection, piece, part, NULL, err);
        iw_vec shift = {0};
        for (int axis = 0; axis < 3; axis++)
            shift[axis] = (float)(box.origin[axis] - bricks->box.origin[axis]);
        for (uint32_t v = 0; v < part->mesh.vertex_count; v++) part->mesh.points[v] += shift;
    }
    if (status == IW_OK && !iw_patch_gather(parts, count, whole)) status = iw_fail_memory(err);
    for (size_t k = 0; k < count; k++) iw_patch_free(&parts[k]);
    iw_free(parts);
    return status;
}

/* Every form of one group. They are taken from the finest down, so that the longest work starts first. */
typedef struct {
    measurer *all;
    const group *bricks;
    iw_patch patches[IW_MOST_FORMS];
    iw_locator locators[IW_MOST_FORMS];
} group_forms;

static iw_status prepare_form(void *context, size_t turn, size_t end, iw_error *err) {
    (void)end;
    group_forms *self = context;
    const int k = self->all->count - 1 - (int)turn;
    const iw_mesh *mesh = &self->patches[k].mesh;
    const iw_status status =
        decode_group(self->all, self->all->facts[k].form, self->bricks, &self->patches[k], err);
    self->all->triangles[k] += self->bricks->weight * mesh->triangle_count;
    if (status != IW_OK || mesh->triangle_count == 0 || self->all->count == 1) return status;
    return iw_locator_create(&self->locators[k], mesh) ? IW_OK : iw_fail_memory(err);
}

static void measure_form(void *context, uint32_t k, uint32_t end) {
    (void)end;
    const group_forms *self = context;
    const group *bricks = self->bricks;
    const iw_vec everywhere[2] = {{-INFINITY, -INFINITY, -INFINITY}, {INFINITY, INFINITY, INFINITY}};
    const int32_t *cells = bricks->box.cells;
    const iw_vec within[2] = {{0}, {(float)cells[0], (float)cells[1], (float)cells[2]}};
    const iw_locator *coarse = &self->locators[k], *finest = &self->locators[self->all->count - 1];
    if (coarse->mesh.triangle_count == 0 || finest->mesh.triangle_count == 0) return;
    iw_distances *sum = &self->all->distances[k];
    iw_spot_check(&coarse->mesh, self->all->facts[k].form.tier ? within : everywhere, finest, bricks->points,
                  bricks->weight, 0, sum);
    iw_spot_check(&finest->mesh, everywhere, coarse, bricks->points, bricks->weight, 1, sum);
}

static iw_status measure_group(measurer *self, const group *bricks, iw_error *err) {
    group_forms forms = {self, .bricks = bricks};
    const iw_status status = iw_parallel_try((size_t)self->count, 1, prepare_form, &forms, err);
    if (status == IW_OK) iw_parallel_for((uint32_t)self->count - 1, 1, measure_form, &forms);
    for (int k = 0; k < self->count; k++) {
        iw_locator_free(&forms.locators[k]);
        iw_patch_free(&forms.patches[k]);
    }
    return status;
}

/* A small surface is measured as one, since the nearest point may lie in another brick. */
static iw_status measure_sample(measurer *self, const iw_listing *listing, bool *all, iw_error *err) {
    iw_selection *sample = &self->tiers[0];
    const iw_header *header = &listing->header;
    const double each = (double)header->totals.triangles / (double)sample->count;
    const double wanted = fmax(SAMPLE_TRIANGLES / fmax(each, 1), LEAST_SAMPLE_BRICKS);
    const bool small = listing->end - listing->body_offset < IW_LEAST_DESCRIBED_BYTES;
    const size_t most = small || wanted >= (double)sample->count ? sample->count : (size_t)wanted;
    double *weights = NULL;
    if (!IW_NEW(weights, most)) return iw_fail_memory(err);
    *all = iw_selection_sample(sample, most, weights);
    group bricks = {0, sample->count, .weight = 1, .points = SAMPLE_POINTS};
    for (int axis = 0; axis < 3; axis++) bricks.box.cells[axis] = (int32_t)header->grid.samples[axis] - 1;
    iw_status status = *all ? measure_group(self, &bricks, err) : IW_OK;
    for (size_t piece = 0; !*all && piece < sample->count && status == IW_OK; piece++) {
        bricks = (group){piece, piece + 1, iw_selection_box(sample, piece), weights[piece],
                         (uint32_t)(LEAST_POINTS + SAMPLE_POINTS / sample->count)};
        status = measure_group(self, &bricks, err);
    }
    iw_free(weights);
    return status;
}

/* The contour is gone, but the finest form's small errors are unrelated to a coarser one's, so squares add.
 */
static void take_results(const measurer *self, bool all, iw_form_facts *facts) {
    const double finest = facts[self->count - 1].rms;
    for (int k = 0; k < self->count; k++) {
        const iw_distances *found = &self->distances[k];
        if (found->area[0] > 0 && found->area[1] > 0) facts[k].rms = hypot(iw_distances_rms(found), finest);
        facts[k].estimated = isnan(facts[k].triangles) && !all;
        if (isnan(facts[k].triangles)) facts[k].triangles = round(self->triangles[k]);
    }
}

iw_status iw_measure_forms(const iw_card *card, iw_form_facts *facts, int count, int threads, iw_error *err) {
    const iw_listing *listing = card->listing;
    /* The overviews of a refined mesh have no one cell to measure errors in. */
    if ((count == 1 || listing->header.grid.refinement) && !isnan(facts->triangles)) return IW_OK;
    measurer *self = NULL;
    if (!IW_NEW_ZERO(self, 1)) return iw_fail_memory(err);
    self->facts = facts;
    self->count = count;
    iw_file file;
    iw_status status = iw_file_open(card->path, &file, err);
    const iw_reader reader = iw_file_reader(&file);
    const int tiers = listing->header.tiers.overview_count + 1;
    for (int t = 0; t < tiers && status == IW_OK; t++)
        status = iw_select_form(&reader, listing, &(iw_limits){0}, (iw_form){t, 0}, &self->tiers[t], err);
    bool all = true;
    if (status == IW_OK && self->tiers[0].count > 0) {
#pragma omp parallel num_threads(threads < count ? threads : count)
#pragma omp single
        status = measure_sample(self, listing, &all, err);
    }
    if (status == IW_OK) take_results(self, all, facts);
    for (int t = 0; t < tiers; t++) iw_selection_free(&self->tiers[t]);
    iw_file_close(&file);
    iw_free(self);
    return iw_is_damage(status) ? IW_OK : status;
}
