#include "coding/lattice/encoder/encode.h"

#include "coding/lattice/encoder/correct.h"
#include "coding/lattice/encoder/steering.h"
#include "coding/lattice/encoder/volumes.h"
#include "core/alloc.h"
#include "fit/sliding.h"

#include <omp.h>
#include <stdlib.h>

/* A pass aims just under the squared error allowed, since falling short costs less than correcting. */
static const double aim = 0.996;
/* `--effort fast` aims so low that it seldom has to measure twice. */
static const double fast_aim = 0.95;
/* The distance is sampled, so the estimate must hold with this many standard errors added. */
static const double confidence = 1.5;
/* The true squared distance over the metric's, until it has been measured. Found by trial. */
static const double usual_excess = 1.024, excess_per_roughness = 0.0006;
/* Areas within this share of each other count as one. */
static const double area_tolerance = 0.05;
/* How near the bound a pass must land, as a share of it: the more a further pass costs, the wider. */
static const double best_window = 0.004, small_window = 0.02, large_window = 0.04;
/* The share of the squared error that may go to undoing crossings. The second is for the last resort, which
 * is kept whatever it measures. */
static const double untwisting_share = 0.5, safe_untwisting_share = 0.15;

enum {
    CORRECTION_ROUNDS = 3,
    PARTS_FOR_A_LOOK = 6,
    SMALL_BRICK = 20000,   /* vertices; below this another pass takes little time */
    FEWEST_SAMPLES = 2500, /* of the distance, and one more for so many vertices: */
    VERTICES_A_SAMPLE = 50
};

/* One way of going on from the signs, with a copy of the stream of its own. */
typedef struct {
    iw_bytes bytes;
    iw_coder coder;
    iw_vec *points;
    iw_cell_distance distance;
    double qp;
    double load;       /* the mean squared distance over the one allowed */
    double first_load; /* the same before improving it */
    int32_t largest_slide;
} attempt;

typedef struct {
    const iw_lattice_model *model;
    const iw_contour *contour;
    const iw_goal *goal;
    const iw_twisted_grid *twisted; /* or null */
    iw_coder *const *coders;        /* by layer */
    iw_brick_report *report;
    iw_written_signs signs;
    iw_rounding rounding;
    iw_steering steering;
    iw_regions regions;
    double excess; /* the true squared distance over the metric's */
    bool measured; /* whether that is more than a forecast */
} encoder;

static void free_attempt(attempt *a) {
    iw_bytes_free(&a->bytes);
    iw_free(a->points);
    *a = (attempt){0};
}

/* The surface's two directions are averaged over different areas, so where those differ each must hold alone.
 */
static double load_of(const iw_cell_distance *d, double rms) {
    const double *area = d->sums.area, *squared = d->sums.squared_distance;
    double means[2];
    for (int s = 0; s < 2; s++)
        means[s] = area[s] > 0 ? (squared[s] + confidence * d->standard_error[s]) / area[s] : 0;
    const bool alike = fabs(area[0] - area[1]) < area_tolerance * area[1];
    return (alike ? (means[0] + means[1]) / 2 : fmax(means[0], means[1])) / (rms * rms);
}

static bool measure_points(const encoder *e, attempt *a) {
    const uint32_t count = e->rounding.crossings.count;
    const uint32_t samples =
        16 * count < FEWEST_SAMPLES ? 16 * count : FEWEST_SAMPLES + count / VERTICES_A_SAMPLE;
    if (!iw_cell_distance_measure(&e->rounding.contour, a->points, samples, &a->distance)) return false;
    a->load = load_of(&a->distance, e->goal->rms);
    return true;
}

static bool measure(const encoder *e, attempt *a) {
    const iw_rounding *r = &e->rounding;
    const uint32_t count = r->crossings.count;
    a->largest_slide = 0;
    for (uint32_t v = 0; v < count; v++) {
        const int32_t slide = (int32_t)(r->metric.slides[v] * IW_FIXED_ONE);
        a->points[v] = iw_crossing_point(&r->crossings, v, r->exact[v] + slide);
        a->largest_slide = abs(slide) > a->largest_slide ? abs(slide) : a->largest_slide;
    }
    return measure_points(e, a);
}

/* Nudges go towards the contour, so only a small brick's distance can suffer from them, unless they undo
 * crossings. */
static bool nudge(const encoder *e, attempt *a, bool last_resort) {
    const iw_mesh *contour = &e->rounding.contour.mesh;
    bool moved = false;
    const double rms = fmin(e->goal->rms, 2),
                 allowance = (last_resort ? safe_untwisting_share : untwisting_share) * rms * rms *
                             contour->vertex_count;
    iw_untwisting untwisting = {e->twisted, allowance};
    if (!iw_write_nudges(&e->rounding, &e->regions, e->goal, &untwisting, a->points, &a->coder, &moved))
        return false;
    if (!moved) return true;
    float largest2 = 0;
    for (uint32_t v = 0; v < contour->vertex_count; v++)
        largest2 = iw_maxf(largest2, iw_length2(a->points[v] - contour->points[v]));
    a->largest_slide = (int32_t)(sqrtf(largest2) * IW_FIXED_ONE);
    return (contour->vertex_count >= SMALL_BRICK && untwisting.allowance == allowance) ||
           measure_points(e, a);
}

/* The metric's total that would just meet the RMS. */
static double allowance(const encoder *e) {
    const double rms = fmin(e->goal->rms, 2);
    return rms * rms * fmax(e->rounding.metric.area, 1e-20) / e->excess;
}

static void learn_excess(encoder *e, const attempt *a) {
    if (a->load > 0 && e->rounding.metric.total > 0)
        e->excess *= a->load * allowance(e) / e->rounding.metric.total;
    e->measured = true;
}

/* Makes one pass and corrects it. */
static iw_status try_once(encoder *e, const iw_coder *start, double ceiling, attempt *a, iw_error *err) {
    iw_rounding *r = &e->rounding;
    iw_bytes_append(&a->bytes, start->out->data, start->out->size);
    a->coder = *start;
    a->coder.out = &a->bytes;
    if (a->bytes.failed || !IW_NEW(a->points, r->crossings.count)) return iw_fail_memory(err);
    const uint32_t parts = e->steering.parts;
    const bool fast = e->goal->effort == IW_EFFORT_FAST;
    iw_steering_begin(&e->steering, r, &a->coder, ceiling);
    /* A look at the true distance on the way lets the last parts land the pass, in place of corrections. */
    if (!fast && !e->measured && parts >= PARTS_FOR_A_LOOK) {
        iw_steering_run(&e->steering, r, &a->coder, aim * allowance(e), parts - parts / 3);
        if (!measure(e, a)) return iw_fail_memory(err);
        learn_excess(e, a);
    }
    iw_steering_run(&e->steering, r, &a->coder, (fast ? fast_aim : aim) * allowance(e), parts);
    a->qp = e->steering.mean_qp;
    iw_corrector corrector;
    bool done = iw_corrector_start(&corrector, r, a->qp) && measure(e, a);
    a->first_load = a->load;
    learn_excess(e, a);
    for (int round = 0; done && a->load > 1 && round < CORRECTION_ROUNDS; round++)
        done = iw_corrector_improve(&corrector, aim * r->metric.total / a->load) && measure(e, a);
    const bool written = done && iw_corrector_write(&corrector, &a->coder);
    iw_free(corrector.chosen);
    done = done && nudge(e, a, ceiling == 0);
    if (done && e->twisted && a->load > 1) learn_excess(e, a);
    if (!done || a->bytes.failed) return iw_fail_memory(err);
    return written ? IW_OK : iw_fail(err, IW_ERR_INTERNAL, "the cell coder could not write its corrections");
}

/* Whether another pass would save too little to be worth its time. */
static bool near_enough(const encoder *e, int passes, double qp, double load) {
    const iw_effort effort = e->goal->effort;
    const bool small = e->rounding.crossings.count < SMALL_BRICK;
    const int most = effort == IW_EFFORT_BEST ? 5 : effort == IW_EFFORT_FAST ? 1 : small ? 3 : 2;
    const double window = effort == IW_EFFORT_BEST ? best_window : small ? small_window : large_window;
    return passes >= most || (load <= 1 && qp > IW_TOP_QP - 1) ||
           (load > 1 - 1.5 * window && load < 1 + window);
}

/* Keeps the shortest attempt that meets the goal. While none does the ceiling sinks, down to the QP that
 * is exact. */
static iw_status search(encoder *e, const iw_coder *start, attempt *best, iw_error *err) {
    double ceiling = IW_TOP_QP;
    for (int passes = 1;; passes++) {
        attempt a = {0};
        const iw_status status = try_once(e, start, ceiling, &a, err);
        if (status != IW_OK) {
            free_attempt(&a);
            return status;
        }
        const double qp = a.qp, load = a.first_load;
        if ((a.load <= 1 || ceiling == 0) &&
            (!best->points || iw_coder_bits(&a.coder) < iw_coder_bits(&best->coder))) {
            free_attempt(best);
            *best = a;
            best->coder.out = &best->bytes;
        } else {
            free_attempt(&a);
        }
        if (best->points && near_enough(e, passes, qp, load)) return IW_OK;
        if (!best->points && passes >= 3) ceiling = fmax(fmin(qp, ceiling) - 4 * (passes - 2), 0);
        e->rounding.quantiser.polish &= ceiling > 0;
    }
}

static iw_status write_crossings(encoder *e, iw_error *err) {
    iw_coder *coder = e->coders[IW_CROSSINGS_LAYER];
    iw_brick_report *report = e->report;
    attempt best = {0};
    if (!iw_rounding_start(&e->rounding, &e->signs, coder) || coder->out->failed) return iw_fail_memory(err);
    e->excess = usual_excess +
                excess_per_roughness * ((double)e->signs.refiner->texture.roughness - IW_USUAL_ROUGHNESS);
    iw_steering_start(&e->steering, &e->rounding);
    const iw_status status = search(e, coder, &best, err);
    if (status == IW_OK) {
        iw_bytes *out = coder->out;
        const iw_bytes before = *out;
        *out = best.bytes;
        best.bytes = before;
        *coder = best.coder;
        coder->out = out;
        report->distances = best.distance.sums;
        report->distances.largest = (double)best.largest_slide / IW_FIXED_ONE;
        report->cell_coded_area = best.distance.sums.area[1];
    }
    free_attempt(&best);
    return status;
}

/* One range writes the signs, and meanwhile the other prepares for the crossings. */
static iw_status begin(void *context, size_t range, size_t end, iw_error *err) {
    (void)end;
    encoder *e = context;
    if (range == 0)
        return iw_write_signs(&e->signs, e->model, e->contour, e->coders,
                              e->report->levels ? e->report->level_triangles : NULL, err);
    return iw_rounding_prepare(&e->rounding, e->contour, e->goal) &&
                   iw_regions_create(&e->regions, &e->rounding.contour, e->goal->periodic)
               ? IW_OK
               : iw_fail_memory(err);
}

/* To a coder for each layer. The contour has a triangle. */
static iw_status encode(const iw_contour *contour, const iw_goal *goal, const iw_twisted_grid *twisted,
                        iw_coder *const coders[], iw_brick_report *report, iw_error *err) {
    const double began = omp_get_wtime();
    const iw_lattice_model model = iw_lattice_model_trained(goal->effort == IW_EFFORT_FAST);
    encoder *e = NULL;
    if (!IW_NEW(e, 1)) return iw_fail_memory(err);
    *e = (encoder){&model, contour, goal, twisted, coders, report, .measured = false};
    iw_status status = iw_parallel_try(goal->signs_only ? 1 : 2, 1, begin, e, err);
    if (status == IW_OK && !goal->signs_only) status = write_crossings(e, err);
    iw_regions_free(&e->regions);
    iw_rounding_free(&e->rounding);
    iw_written_signs_free(&e->signs);
    iw_free(e);
    report->decoded_vertices = contour->mesh.vertex_count;
    report->decoded_triangles = report->level_triangles[report->levels] = contour->mesh.triangle_count;
    report->seconds[IW_STAGE_CODE] = omp_get_wtime() - began;
    return status;
}

iw_status iw_lattice_encode(const iw_contour *contour, const iw_goal *goal, iw_coded_brick *coded,
                            iw_brick_report *report, iw_error *err) {
    if (!goal->tapered) return iw_lattice_encode_twisted(contour, goal, NULL, coded, report, err);
    const iw_placer placer = iw_placer_of(goal->tapered, &contour->brick);
    const iw_twisted_grid grid = iw_tapered_grid(&placer);
    return iw_lattice_encode_twisted(contour, goal, &grid, coded, report, err);
}

iw_status iw_lattice_encode_twisted(const iw_contour *contour, const iw_goal *goal,
                                    const iw_twisted_grid *twisted, iw_coded_brick *coded,
                                    iw_brick_report *report, iw_error *err) {
    iw_coder writers[IW_CROSSINGS_LAYER + 1], *coders[IW_CROSSINGS_LAYER + 1];
    *report = (iw_brick_report){0};
    if (contour->mesh.triangle_count == 0) return IW_OK;
    for (int layer = 0; layer <= IW_CROSSINGS_LAYER; layer++) {
        writers[layer] = iw_coder_writer(&coded->layers[layer]);
        coders[layer] = &writers[layer];
    }
    report->levels = goal->signs_only ? IW_ALL_SIGNS_LAYER : IW_CROSSINGS_LAYER;
    iw_status status = encode(contour, goal, twisted, coders, report, err);
    for (int layer = 0; layer <= report->levels && status == IW_OK; layer++) {
        iw_coder_finish(coders[layer]);
        if (coded->layers[layer].failed) status = iw_fail_memory(err);
    }
    return status;
}

iw_status iw_lattice_encode_whole(const iw_contour *contour, const iw_goal *goal, iw_coder *coder,
                                  iw_brick_report *report, iw_error *err) {
    *report = (iw_brick_report){0};
    return encode(contour, goal, NULL, (iw_coder *const[]){coder, coder, coder, coder, coder}, report, err);
}
