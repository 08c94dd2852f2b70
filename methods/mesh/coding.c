#include "methods/mesh/coding.h"

#include "coding/wavelet/encoder/encode_mesh.h"
#include "coding/wavelet/encoder/stages.h"
#include "io/container/record.h"

enum { MOST_TRIANGLES = 10000000 };
enum { MESH_BYTES_PER_TRIANGLE = 250 }; /* besides what the encoder takes */

/* In the coding's cells. Floats hold the mesh to a small part of this. */
static const double finest_rms = 0.001, finest_max_error = 0.004;

static bool is_subdivided(const iw_settings *settings) {
    return settings->subdivision.lossless || settings->basis > IW_BASIS_AUTO;
}

/* The encoder is at its best where edges are a little under a cell long and the RMS a twentieth of one. */
static double cell_for(iw_bounds bounds, double mean_edge) {
    const double rms = fmin(bounds.rms, bounds.max_error / 6);
    return fmin(fmax(1.1 * mean_edge, 5 * rms), 100 * rms);
}

static iw_status check_bounds(iw_bounds bounds, const iw_brick_frame *frame, iw_error *err) {
    const double cell = iw_frame_cell(frame) / (1 << frame->zoom);
    const bool by_rms = bounds.rms < finest_rms * cell;
    if (!by_rms && bounds.max_error >= finest_max_error * cell) return IW_OK;
    return iw_fail(err, IW_ERR_USAGE,
                   "%s %g is finer than the format can hold at this size: the finest is %.2g",
                   by_rms ? "rms" : "max_error", by_rms ? bounds.rms : bounds.max_error,
                   1.05 * (by_rms ? finest_rms : finest_max_error) * cell);
}

static iw_status check_size(const iw_mesh_coding *coding, iw_error *err) {
    const size_t triangles = coding->mesh.triangle_count, limit = coding->request->resources->memory;
    const size_t each = iw_bicubic_encoder.bytes_per_triangle[IW_EFFORT_BEST] + MESH_BYTES_PER_TRIANGLE;
    const size_t megabytes = (triangles * each >> 20) + 48;
    if (triangles > MOST_TRIANGLES)
        return iw_fail(err, IW_ERR_INPUT, "it has %zu triangles, and the most is %d", triangles,
                       MOST_TRIANGLES);
    if (limit > 0 && megabytes > limit >> 20)
        return iw_fail(err, IW_ERR_USAGE, "a mesh is coded in one piece, and this one needs --memory %zuM",
                       megabytes);
    return iw_mesh_area(&coding->mesh) > 0 ? IW_OK : iw_fail(err, IW_ERR_INPUT, "its faces have no area");
}

static iw_status place(iw_mesh_coding *coding, iw_bounds bounds, double mean_edge, iw_error *err) {
    const bool subdivided = is_subdivided(coding->request->settings);
    if (!iw_frame_round(coding->surface, subdivided ? 0 : cell_for(bounds, mean_edge), &coding->frame))
        return iw_fail(err, IW_ERR_INPUT, "its size is not between 1e-100 and 1e100");
    const iw_geometry *geometry = &coding->frame.geometry;
    const double cell = iw_frame_cell(&coding->frame);
    coding->header.geometry = *geometry;
    coding->header.grid = (iw_grid){{geometry->samples[0], geometry->samples[1], geometry->samples[2]},
                                    .brick_cells = IW_BRICK_CELLS};
    coding->bounds = (iw_bounds){bounds.rms / cell, bounds.max_error / cell};
    coding->mean_edge = mean_edge / cell;
    if (!iw_frame_mesh(geometry, coding->surface, &coding->mesh)) return iw_fail_memory(err);
    const iw_status status = check_size(coding, err);
    return status == IW_OK && !coding->request->settings->subdivision.lossless
               ? check_bounds(bounds, &coding->frame, err)
               : status;
}

/* Keeps the result if it is the first or the smallest. */
static iw_status code_by_wavelets(iw_mesh_coding *coding, iw_coding basis, iw_error *err) {
    const iw_settings *settings = coding->request->settings;
    const iw_mesh_input task = {.mesh = &coding->mesh,
                                .brick = iw_grid_brick(&coding->header.grid, 0),
                                .zoom = coding->frame.zoom,
                                .basis = iw_encoder_of(basis)->basis,
                                .goal = {.rms = coding->bounds.rms,
                                         .max_error = fmin(0.99 * coding->bounds.max_error, 256),
                                         .effort = (iw_effort)settings->effort,
                                         .keep = settings->keep,
                                         .published_cost = settings->collapse == IW_COLLAPSE_PUBLISHED,
                                         .lifted = settings->coefficients == IW_COEFFICIENTS_LIFTED},
                                .mean_edge = coding->mean_edge,
                                .crease_angle = settings->mesh.crease_angle};
    iw_coded_brick coded = {0};
    iw_brick_report report = {0};
    const iw_status status = iw_wavelet_encode_mesh(&task, &coded, &report, err);
    const size_t before = iw_coded_size(&coding->coded);
    const bool better = status == IW_OK && (before == 0 || iw_coded_size(&coded) < before);
    iw_coded_brick_free(better ? &coding->coded : &coded);
    if (!better) return status;
    coding->coded = coded;
    coding->header.coding = basis;
    coding->header.totals = (iw_totals){.base_vertices = report.base_vertices,
                                        .largest_patch = report.decoded_triangles,
                                        .levels = report.levels,
                                        .rms = iw_round_bound(iw_distances_rms(&report.distances)),
                                        .max_error = iw_round_bound(report.distances.largest)};
    return IW_OK;
}

static iw_status code(iw_mesh_coding *coding, iw_error *err) {
    const int basis = coding->request->settings->basis;
    if (is_subdivided(coding->request->settings)) return iw_code_by_subdivision(coding, err);
    if (basis != IW_BASIS_AUTO) return code_by_wavelets(coding, (iw_coding)basis, err);
    const iw_status status = code_by_wavelets(coding, IW_CODING_BICUBIC, err);
    return status == IW_OK && iw_tries_both_wavelets(coding->request->settings)
               ? code_by_wavelets(coding, IW_CODING_BILINEAR, err)
               : status;
}

iw_status iw_write_mesh_record(const iw_mesh_coding *coding, const iw_writer *out, iw_error *err) {
    iw_entry entry = {0};
    iw_bytes chunks = {0};
    iw_gather_chunks(&coding->coded, entry.sizes, &chunks);
    const iw_reader reader = iw_memory_reader(iw_bytes_span(&chunks));
    const iw_status status =
        chunks.failed ? iw_fail_memory(err)
                      : iw_record_write(&coding->header, &(iw_directory){.count = 1, .entries = &entry},
                                        &reader, 0, out, err);
    iw_bytes_free(&chunks);
    return status;
}

iw_status iw_code_surface(iw_mesh_coding *coding, iw_bounds bounds, double mean_edge, iw_error *err) {
    iw_status status = mean_edge < 0 ? iw_fail_memory(err) : place(coding, bounds, mean_edge, err);
    if (status == IW_OK) status = code(coding, err);
    return status == IW_OK && !iw_describe_mesh(coding) ? iw_fail_memory(err) : status;
}

void iw_mesh_coding_clear(iw_mesh_coding *coding) {
    iw_header_free(&coding->header);
    iw_coded_brick_free(&coding->coded);
    iw_mesh_free(&coding->mesh);
    *coding =
        (iw_mesh_coding){.request = coding->request, .surface = coding->surface, .warning = coding->warning};
}
