#include "pipeline/wavelet/whole.h"

#include "core/alloc.h"
#include "core/elementary.h"
#include "pipeline/wavelet/stages.h"
#include "simplify/mesh/creases.h"

enum { CELL_LOG = 16 * IW_FIXED_BITS };

/* The stages expect neighbouring triangles to lie close in memory, as a contour's do. */
static bool sort_by_place(const iw_mesh *mesh, float scale, iw_mesh *sorted) {
    iw_locator locator;
    uint32_t *names = NULL;
    if (!iw_locator_create(&locator, mesh)) return false;
    const bool ok = IW_NEW_ZERO(names, mesh->vertex_count) &&
                    iw_mesh_create(sorted, mesh->vertex_count, mesh->triangle_count);
    for (uint32_t c = 0, named = 0; ok && c < 3 * mesh->triangle_count; c++) {
        const uint32_t v = mesh->corners[3 * locator.order[c / 3] + c % 3];
        if (!names[v]) {
            sorted->points[named] = mesh->points[v] * scale;
            names[v] = ++named;
        }
        sorted->corners[c] = names[v] - 1;
    }
    iw_free(names);
    iw_locator_free(&locator);
    return ok;
}

static void shrink_report(iw_brick_report *report, double scale) {
    for (int side = 0; side < 2; side++) {
        report->area[side] /= scale * scale;
        report->squared_distance[side] /= scale * scale * scale * scale;
    }
    report->max_error /= scale;
}

iw_status iw_wavelet_encode_mesh(const iw_whole_task *task, iw_coded_brick *coded, iw_brick_report *report,
                                 iw_error *err) {
    const double scale = 1 << task->zoom;
    iw_contour contour = {.brick = task->brick};
    iw_goal goal = task->goal;
    goal.rms *= scale;
    goal.max_error *= scale;
    double sine = 0, cosine = -1;
    if (task->crease_angle < 180) iw_sine_cosine(task->crease_angle * IW_PI / 180, &sine, &cosine);
    uint8_t *marks = sort_by_place(task->mesh, (float)scale, &contour.mesh)
                         ? iw_find_creases(&contour.mesh, (float)cosine, (float)(8 * task->mean_edge * scale))
                         : NULL;
    iw_status status = marks ? IW_OK : IW_ERR_MEMORY;
    if (status == IW_OK) {
        const iw_whole_mesh whole = {{task->zoom, false}, marks, false, 2.1f, 3.8f};
        iw_wavelet_plan plan = iw_wavelet_plan_for(goal.effort);
        iw_wavelet_job job = iw_job_for(&contour, task->basis, &goal, plan);
        job.whole = &whole;
        if (whole.exact) job.curve_quality.spacing = CELL_LOG + 16 * 12;
        status = iw_job_encode(job, NULL, coded, report);
        shrink_report(report, scale);
    }
    iw_free(marks);
    iw_mesh_free(&contour.mesh);
    if (status == IW_OK) return IW_OK;
    return status == IW_ERR_MEMORY
               ? iw_fail_memory(err)
               : iw_fail(err, IW_ERR_INTERNAL, "the wavelet coder could not keep the bounds");
}
