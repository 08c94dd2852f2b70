#include "pipeline/verify/surface.h"

#include "coding/distortion.h"
#include "core/curvilinear.h"
#include "fit/measure.h"
#include "io/container/surface.h"
#include "pipeline/encode/pinches.h"
#include "pipeline/encode/sift.h"
#include "pipeline/goal.h"
#include "pipeline/provenance.h"
#include "pipeline/survey.h"
#include "pipeline/verify/shape.h"
#include "volume/sampling/fingerprint.h"
#include "volume/sampling/unwritten.h"

enum { BYTES_PER_TRIANGLE = 550 }; /* as for the wavelet encoder, which also holds and measures both meshes */

typedef struct {
    iw_comparison meshes;
    iw_sample_sum samples;
    iw_brick_shape shape;
} finding;

typedef struct {
    iw_field *field;
    iw_surface *surface;
    iw_sieve sieve;
    double bound;
    bool in_finest_cells;      /* as in iw_goal */
    bool shaped;               /* the coding promises a real surface */
    const iw_geometry *uneven; /* as in iw_goal */
    finding sum;
    iw_surface_shape shape;
} verifier;

/* Only the RMS of the whole surface is judged. On a refined mesh a triangle says little about its area. */
static iw_portion portion_of(const verifier *self, const iw_contour *contour) {
    const iw_header *header = iw_surface_header(self->surface);
    const double sharing = (double)header->totals.triangles / (contour->mesh.triangle_count + 1.0);
    return (iw_portion){header->grid.refinement ? 1 : fmax(sharing, 1), (uint64_t)contour->brick.index};
}

static iw_status compare_brick(void *context, iw_item *item, iw_error *err) {
    const iw_samples *samples = item->input;
    const verifier *self = context;
    const iw_directory *directory = iw_surface_directory(self->surface);
    const size_t entry = iw_directory_find(directory, samples->brick.index);
    finding *found = item->state;
    iw_contour contour;
    iw_patch patch = {0};
    iw_status status = iw_sieve_contour(&self->sieve, samples, &contour, err);
    if (status == IW_OK) status = iw_sum_brick(self->field, samples, &found->samples, err);
    if (status == IW_OK && entry < directory->count)
        status = iw_surface_decode(self->surface, entry, IW_MAX_LEVELS, &patch, err);
    if (status == IW_OK && self->shaped &&
        !iw_check_brick_shape(&patch, &contour, self->uneven, &found->shape))
        status = iw_fail_memory(err);
    if (status == IW_OK && patch.places)
        status = iw_curvilinear_unplace(iw_field_describe(self->field)->geometry.curved, &samples->brick,
                                        &patch, err);
    const double scale = self->in_finest_cells ? iw_brick_scale(&samples->brick) : 1;
    if (status == IW_OK &&
        !(contour.dual ? iw_compare_places : iw_compare_meshes)(
            &patch.mesh, &contour.mesh, self->bound / scale, portion_of(self, &contour), &found->meshes))
        status = iw_fail_memory(err);
    iw_distances_scale(&found->meshes.distances, scale);
    iw_patch_free(&patch);
    iw_contour_free(&contour);
    return status;
}

static iw_status add_finding(void *context, iw_item *item, iw_error *err) {
    finding *sum = &((verifier *)context)->sum;
    const finding *found = item->state;
    iw_comparison_add(&sum->meshes, &found->meshes);
    iw_sum_add(&sum->samples, &found->samples);
    return iw_add_brick_shape(&((verifier *)context)->shape, ((verifier *)context)->uneven, &found->shape)
               ? IW_OK
               : iw_fail_memory(err);
}

static void release_finding(void *context, iw_item *item) {
    (void)context;
    iw_brick_shape_free(&((finding *)item->state)->shape);
}

iw_status iw_verify_against(const iw_reader *file, const iw_listing *listing, const iw_source *source,
                            const iw_settings *settings, const iw_resources *resources, iw_verdict *verdict,
                            iw_error *err) {
    const iw_header *header = &listing->header;
    iw_field *field = source->field;
    iw_status status = iw_source_require_written(source, err);
    if (status == IW_OK) status = iw_survey_grid(field, header->grid.brick_cells, &IW_ALONE, resources, err);
    if (status == IW_OK) status = iw_check_source(header, source, err);
    if (status != IW_OK) return status;
    /* The bounds in cells depend on the coding, which `auto` may have chosen. */
    iw_settings as_coded = *settings;
    as_coded.basis = (int)iw_coding_successor(header->coding);
    iw_goal goal;
    status = iw_goal_of(&as_coded, &iw_field_describe(field)->geometry, &goal, &(iw_coding){0}, err);
    goal = iw_goal_as_placed(&header->geometry, goal);
    verifier self = {.field = field,
                     .bound = goal.max_error,
                     .uneven = goal.geometry,
                     .in_finest_cells = goal.in_finest_cells,
                     .shaped = goal.keep == 0 && !iw_decoder_of(header->coding)->retired};
    const iw_pass pass = {.field = field,
                          .grid = header->grid,
                          .isovalues = &header->isovalue,
                          .isovalue_count = 1,
                          .bytes_per_triangle = BYTES_PER_TRIANGLE,
                          .context = &self,
                          .state_size = sizeof(finding),
                          .work = compare_brick,
                          .in_order = add_finding,
                          .release = release_finding};
    if (status == IW_OK) status = iw_surface_open(file, listing, UINT64_MAX, &self.surface, err);
    if (status == IW_OK) status = iw_sieves_make(&pass, settings, &self.sieve, resources, err);
    if (status == IW_OK && header->fingerprint.missing > 0)
        status = iw_share_pinches(&pass, &self.sieve, &IW_ALONE, resources, err);
    iw_begin_stage(&resources->monitor, "verifying");
    if (status == IW_OK) status = iw_pass_run(&pass, resources, err);
    *verdict = (iw_verdict){
        .goal = goal,
        .rms = iw_distances_rms(&self.sum.meshes.distances),
        .largest = self.sum.meshes.distances.largest,
        .within = !self.sum.meshes.beyond,
        .same_topology = !self.sum.meshes.other_topology,
        .shaped = self.shaped,
        .embedded = !self.shape.intersects,
        .in_indices = !goal.geometry && header->geometry.coordinates != IW_CARTESIAN,
        .same_volumes = status != IW_OK ||
                        iw_bodies_agree(&self.shape.bodies[0], &self.shape.bodies[1], 2 * self.bound + 1),
        .cut_at_walls =
            iw_was_sieved_in_pieces(header, settings) && self.sieve.triangles != header->totals.triangles,
        .same_samples = iw_sum_fits(&self.sum.samples, &header->fingerprint)};
    iw_surface_close(&self.surface);
    iw_sieve_free(&self.sieve);
    iw_surface_shape_free(&self.shape);
    return status;
}

iw_status iw_judge_surface(const iw_verdict *verdict, iw_error *err) {
    const iw_goal *goal = &verdict->goal;
    if (verdict->cut_at_walls && verdict->same_samples)
        return iw_fail(err, IW_ERR_INPUT,
                       "it lacks parts of components that cross a periodic wall, which isowave 0.1.0 "
                       "measured apart for min_volume; make it again");
    if (goal->keep == 0 && verdict->rms > goal->rms * IW_SAMPLING_SLACK)
        return iw_fail(err, IW_ERR_INPUT, "the RMS distance is over its bound of %g cells", goal->rms);
    if (goal->keep == 0 && !verdict->within)
        return iw_fail(err, IW_ERR_INPUT, "the largest distance is over its bound of %g cells",
                       goal->max_error);
    if (!verdict->same_topology) return iw_fail(err, IW_ERR_INPUT, "its topology is not the contour's");
    if (!verdict->embedded)
        return iw_fail(err, IW_ERR_INPUT, "it passes through itself, or through a wall of the domain");
    if (!verdict->same_volumes) return iw_fail(err, IW_ERR_INPUT, "a closed component has lost its volume");
    return verdict->same_samples ? IW_OK : iw_fail(err, IW_ERR_INPUT, "it was made from other samples");
}
