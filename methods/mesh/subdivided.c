/* From the settings to coding/subdivision/encoder, and from its result to the header. */
#include "methods/mesh/coding.h"

#include "coding/subdivision/encoder/encode.h"
#include "core/alloc.h"
#include "io/container/wire.h"
#include "transform/families/cascade.h"

/* A brick's floats hold multiples of 2^-16 cells, and the diagonal spans a hundred cells or more. */
static const double finest_precision = 2e-7, coarsest_precision = 0.01;

/* A share of the diagonal. Beyond it, a base mesh no longer shows its surface. */
static const double most_stray = 0.25;

iw_status iw_check_subdivision_settings(const iw_settings *settings, iw_error *err) {
    const double precision = settings->subdivision.precision;
    const bool lossless = settings->subdivision.lossless;
    if (!lossless && iw_settings_given(settings, "precision"))
        return iw_fail(err, IW_ERR_USAGE,
                       "precision is for --lossless; a lossy file takes rms and max_error");
    if (lossless && (iw_settings_given(settings, "rms") || settings->max_error > 0))
        return iw_fail(err, IW_ERR_USAGE, "--lossless takes a precision, not rms or max_error");
    if (settings->keep > 0 && (lossless || settings->basis > IW_BASIS_AUTO))
        return iw_fail(err, IW_ERR_USAGE, "keep is for lossy files in the bases bicubic and bilinear");
    if (precision >= finest_precision && precision <= coarsest_precision) return IW_OK;
    return iw_fail(err, IW_ERR_USAGE, "precision %g is not between %g and %g", precision, finest_precision,
                   coarsest_precision);
}

static iw_basis basis_of(const iw_settings *settings) {
    if (settings->basis > IW_BASIS_AUTO)
        return (iw_basis)(IW_BASIS_BIQUINTIC + (settings->basis - IW_CHOSE_BIQUINTIC));
    return settings->basis == IW_BASIS_AUTO ? IW_BASIS_BICUBIC
                                            : iw_encoder_of((iw_coding)settings->basis)->basis;
}

static double diagonal_in_cells(const iw_mesh_coding *coding) {
    double low[3], high[3];
    return iw_polymesh_bounds(coding->surface, low, high) / iw_frame_cell(&coding->frame);
}

/* Without a triangle there is no pole, and polar repeats bicubic. */
static iw_status try_every_basis(const iw_subject *subject, uint32_t grid, double diagonal,
                                 iw_subdivided *best, iw_error *err) {
    const iw_polygons *polygons = &subject->links->polygons;
    bool has_triangle = false;
    for (uint32_t face = 0; face < polygons->face_count; face++)
        has_triangle |= polygons->starts[face + 1] - polygons->starts[face] == 3;
    iw_status status = IW_OK;
    for (iw_basis basis = 0; status == IW_OK && (int)basis < IW_BASIS_COUNT; basis++) {
        if (basis == IW_BASIS_POLAR && !has_triangle) continue;
        iw_subdivided trial = {0};
        status = iw_encode_lossless(subject, basis, IW_EVERY_FORM, grid, &trial, err);
        if (basis == IW_BASIS_BIQUINTIC && trial.stray > most_stray * diagonal) trial.size = 0;
        iw_keep_smaller(best, &trial);
    }
    return status;
}

static iw_status code_exactly(const iw_mesh_coding *coding, const iw_subject *subject, uint32_t grid,
                              iw_subdivided *best, iw_error *err) {
    const iw_settings *settings = coding->request->settings;
    const double diagonal = diagonal_in_cells(coding);

    const bool named = iw_settings_given(settings, "basis") && settings->basis != IW_BASIS_AUTO;
    iw_status status =
        named ? iw_encode_lossless(subject, basis_of(settings), IW_EVERY_FORM, grid, best, err) : IW_OK;
    if (status != IW_OK || best->size > 0) return status;
    status = try_every_basis(subject, grid, diagonal, best, err);
    if (status != IW_OK || (best->size > 0 && !named)) return status;
    if (best->size > 0)
        return iw_fail(
            err, IW_ERR_INPUT,
            "it has no %s subdivision connectivity, which --lossless needs; it has that of --basis %s",
            iw_basis_name(basis_of(settings)), iw_basis_name(best->basis));
    const iw_polygons *polygons = &subject->links->polygons;
    return iw_fail(err, IW_ERR_INPUT,
                   "it has no subdivision connectivity, which --lossless needs%s; give --rms instead",
                   iw_fan_count(polygons) == polygons->face_count
                       ? " (all its faces are triangles, and subdivision makes quads)"
                       : "");
}

static void warn(const iw_mesh_coding *coding, const iw_subdivided *result) {
    const double stray = result->stray / diagonal_in_cells(coding);
    const char *name = iw_basis_name(result->basis);
    if (result->basis == IW_BASIS_BIQUINTIC && result->levels > 0 &&
        (!coding->request->settings->subdivision.lossless || stray > most_stray))
        iw_error_set(
            coding->warning,
            "biquintic wavelets are unstable: the whole file keeps its bounds, but coarser levels and "
            "prefixes may lie far off (without details, by %.3g %% of the diagonal); bicubic is safer%s",
            100 * stray, result->remeshed ? " and smaller" : "");
    else if (result->levels == 0)
        iw_error_set(coding->warning,
                     "no %s hierarchy keeps these bounds on it, so it is stored without levels; bicubic "
                     "gives a smaller file",
                     name);
    else if (result->remeshed)
        iw_error_set(
            coding->warning,
            "it has no %s subdivision connectivity, so it was remeshed; bicubic usually gives a smaller file",
            name);
}

/* The quantum follows the whole mesh's diagonal, so small parts can vanish. This outweighs other warnings. */
static void warn_of_lost_edges(const iw_mesh_coding *coding, const iw_subject *subject, uint32_t grid) {
    const iw_links *links = subject->links;
    uint32_t edges = 0, lost = 0;
    for (uint32_t c = 0; c < iw_polygons_corner_count(&links->polygons); c++) {
        if (links->twins[c] < c) continue;
        const iw_xyz from = subject->points[iw_links_vertex(links, c)],
                     to = subject->points[iw_links_end(links, c)];
        edges++;
        lost += iw_fix_is_zero(iw_fix_sub(iw_snap(from, grid), iw_snap(to, grid))) &&
                iw_xyz_length(iw_xyz_add(to, -1, from)) > 0;
    }
    if (lost > 0)
        iw_error_set(coding->warning,
                     "rounding to steps of %.3g shrinks %u of its %u edges to points; see --precision",
                     iw_frame_cell(&coding->frame) * grid / IW_FIXED_ONE, lost, edges);
}

iw_status iw_code_by_subdivision(iw_mesh_coding *coding, iw_error *err) {
    const iw_settings *settings = coding->request->settings;
    const iw_polymesh *mesh = coding->surface;
    iw_links links = {0};
    iw_xyz *points = NULL;
    iw_subdivided result = {0};
    iw_status status = iw_require_subdivisible(&mesh->polygons, err);
    if (status == IW_OK &&
        !(iw_links_create(&links, &mesh->polygons) && IW_NEW(points, mesh->polygons.vertex_count)))
        status = iw_fail_memory(err);
    for (uint32_t v = 0; status == IW_OK && v < mesh->polygons.vertex_count; v++)
        points[v] = iw_frame_exactly(&coding->frame.geometry, mesh->points[v]);
    const iw_subject subject = {&links, points, &coding->mesh};
    const uint32_t grid = iw_frame_grid(&coding->frame.geometry, mesh, settings->subdivision.precision);
    if (status == IW_OK)
        status = settings->subdivision.lossless
                     ? code_exactly(coding, &subject, grid, &result, err)
                     : iw_encode_lossy(&subject, basis_of(settings), coding->bounds.rms,
                                       coding->bounds.max_error, &result, err);
    if (status == IW_OK) warn(coding, &result);
    if (status == IW_OK && settings->subdivision.lossless) warn_of_lost_edges(coding, &subject, grid);
    coding->coded = result.coded;
    coding->header.coding = IW_CODING_SUBDIVISION;
    coding->header.basis = result.basis;
    coding->header.totals = (iw_totals){.base_vertices = result.base_vertices,
                                        .largest_patch = result.triangles,
                                        .levels = result.levels,
                                        .rms = iw_round_bound(result.rms),
                                        .max_error = iw_round_bound(result.max_error)};
    iw_links_free(&links);
    iw_free(points);
    return status;
}
