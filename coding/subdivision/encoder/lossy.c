/* Searches for the coarsest quantiser whose decoded mesh keeps both bounds. */
#include "coding/subdivision/encoder/draft.h"
#include "fit/measure.h"
#include "fit/shrink_wrap.h"
#include "simplify/edge_collapse.h"

enum {
    TRIALS = 9,       /* of quanta, for each base */
    TANGENT_LOG = 24, /* details along the surface hardly move it, so their quantum is 2^(24/16) coarser */
    LEAST_BASE = 8    /* vertices */
};

/* The RMS is sampled, and the proof of the largest distance has a slack. */
static const double margin = 0.98;
/* Under a half, so that more details become zeros, which cost least. */
static const double dead_zone_rounding = 0.36;
/* The search ends when a quantum that passed and one that failed are this near, as a ratio. */
static const double bracket = 1.05;
/* A trial is first measured with this share of the samples, and in full only if it is the smallest and within
 * the latter share of the RMS. */
static const float rough_share = 1.0f / 16;
static const double promising_load = 1.03;

typedef struct {
    const iw_subject *subject;
    const iw_locator *surface;
    iw_basis basis;
    double rms, max_error;
    iw_subdivided *best;
    iw_error *err;
} lossy_search;

static double tolerance_of(const lossy_search *q) {
    return fmin(q->rms, q->max_error / 4);
}

/* The proof of the largest distance is made only once. */
static bool measure(const lossy_search *q, const iw_mesh *decoded, iw_subdivided *trial, bool *within) {
    const float trusted = 2 * (float)tolerance_of(q);
    iw_distances distances = {0};
    bool ok = iw_measure_trial(decoded, q->surface, rough_share, trusted, q->max_error, &distances, within);
    trial->max_error = distances.largest;
    if (q->best->size && trial->size >= q->best->size) trial->size = 0;
    if (ok && *within && trial->size && iw_distances_rms(&distances) < promising_load * q->rms)
        ok = iw_measure_trial(decoded, q->surface, 1, trusted, INFINITY, &distances, &(bool){false});
    trial->rms = iw_distances_rms(&distances);
    trial->max_error = fmax(trial->max_error, distances.largest);
    return ok;
}

/* `*load` is the larger of the errors' shares of their bounds, and above 1 for a failure. */
static bool try_quantum(const lossy_search *q, const iw_draft *draft, iw_scheme scheme, double quantum,
                        double *load) {
    const iw_layer_source source = iw_draft_source(draft, quantum, 1, dead_zone_rounding);
    iw_subdivided trial;
    iw_patch decoded;
    bool within = false;
    const bool ok = iw_draft_write(draft, scheme, &source, &trial, &decoded) &&
                    measure(q, &decoded.mesh, &trial, &within);
    *load = fmax(fmax(trial.rms / q->rms, trial.max_error / q->max_error), within ? 0 : 1.01);
    if (!ok || *load > 1) trial.size = 0;
    iw_keep_smaller(q->best, &trial);
    iw_patch_free(&decoded);
    return ok;
}

static iw_status search_quanta(const lossy_search *q, const iw_draft *draft) {
    iw_scheme scheme = {.tangent_log = TANGENT_LOG};
    double passed = tolerance_of(q) / 16, failed = INFINITY, quantum = 4 * tolerance_of(q), load = 0;
    bool ok = try_quantum(q, draft, scheme, passed, &load);
    /* A polygon that is not flat differs from itself when it is cut another way. */
    scheme.turned = draft->turns && load > 0.6;
    if (ok && scheme.turned) ok = try_quantum(q, draft, scheme, passed, &load);
    for (int k = load > 1 ? TRIALS : 0; ok && k < TRIALS && failed > bracket * passed; k++) {
        ok = try_quantum(q, draft, scheme, quantum, &load);
        *(load > 1 ? &failed : &passed) = quantum;
        quantum = isfinite(failed) ? fmax(sqrt(passed * failed), failed / 2)
                                   : quantum * fmin(fmax(1 / load, 1.5), 8);
    }
    return ok ? IW_OK : iw_fail_memory(q->err);
}

static iw_status keep_connectivity(const lossy_search *q) {
    iw_status status = IW_OK;
    for (int levels = IW_MAX_LEVELS; status == IW_OK && levels > 0;) {
        iw_draft draft;
        status = iw_draft_recognise(&draft, q->subject, q->basis, levels, q->err);
        levels = draft.cascade.levels;
        if (status == IW_OK && levels > 0) status = search_quanta(q, &draft);
        levels = iw_next_depth(q->best, levels);
        iw_draft_free(&draft);
    }
    return status;
}

/* A base that is too large for its levels, or has too high a valence, is passed over. */
static iw_status wrap_base(const lossy_search *q, const iw_mesh *base, int levels) {
    iw_polygons polygons = {0};
    iw_draft draft = {0};
    iw_status status = iw_polygons_from_triangles(&polygons, base) ? IW_OK : iw_fail_memory(q->err);
    if (status == IW_OK) status = iw_require_subdivisible(&polygons, q->err);
    if (status == IW_OK) status = iw_draft_start(&draft, q->basis, &polygons, levels, q->err);
    for (uint32_t c = 0; status == IW_OK && c < 3 * base->triangle_count; c++)
        draft.points[draft.base.polygons.corners[c]] =
            iw_xyz_from_vec(base->points[base->corners[draft.base.heirs[c]]]);
    if (status == IW_OK &&
        !(iw_shrink_wrap_cascade(&draft.cascade, q->surface, 2 * tolerance_of(q), draft.points) &&
          iw_draft_analyse(&draft)))
        status = iw_fail_memory(q->err);
    if (status == IW_OK) status = search_quanta(q, &draft);
    iw_draft_free(&draft);
    iw_polygons_free(&polygons);
    return status == IW_ERR_INPUT ? IW_OK : status;
}

/* A first refinement gives a triangle mesh six times its vertices, and each other four times. These rise in
 * fineness, up to the mesh itself, which always serves. */
static iw_status remesh(const lossy_search *q) {
    static const struct {
        uint32_t thinning;
        int levels;
    } BASES[] = {{64, 2}, {24, 2}, {10, 1}, {10, 2}, {3, 1}, {1, 0}};
    const iw_mesh *mesh = q->subject->triangles;
    iw_status status = IW_OK;
    for (size_t k = 0; status == IW_OK && k < sizeof BASES / sizeof *BASES; k++) {
        const size_t before = q->best->size;
        if (before && BASES[k].levels == 0) break;
        iw_mesh base = {0};
        const bool thinned = BASES[k].thinning > 1;
        if (thinned &&
            !iw_simplify(mesh, &(iw_collapse_rules){.cost = IW_COLLAPSE_QUADRIC}, INFINITY,
                         (uint32_t)iw_max(mesh->vertex_count / BASES[k].thinning, LEAST_BASE), &base))
            status = iw_fail_memory(q->err);
        if (status == IW_OK) status = wrap_base(q, thinned ? &base : mesh, BASES[k].levels);
        iw_mesh_free(&base);
        if (before && q->best->size == before) break;
    }
    return status;
}

iw_status iw_encode_lossy(const iw_subject *subject, iw_basis basis, double rms, double max_error,
                          iw_subdivided *best, iw_error *err) {
    iw_locator surface;
    if (!iw_locator_create(&surface, subject->triangles)) return iw_fail_memory(err);
    const lossy_search q = {subject, &surface, basis, margin * rms, margin * fmin(max_error, 256), best, err};
    iw_status status = keep_connectivity(&q);
    if (status == IW_OK && best->size == 0) status = remesh(&q);
    iw_locator_free(&surface);
    if (status != IW_OK || best->size > 0) return status;
    return iw_fail(err, IW_ERR_INPUT, "the basis %s cannot keep these bounds on it; try bicubic",
                   iw_basis_name(basis));
}
